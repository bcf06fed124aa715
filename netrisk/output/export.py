"""A run's layers and tables in the formats of other programs. A format is one function, listed in `WRITERS`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from netrisk.formats.positions import parse_crs
from netrisk.geometry import WGS84
from netrisk.output.data_dictionary import field_table
from netrisk.output.folder import replacing
from netrisk.output.fonts import missing_letters_reported, save_figure
from netrisk.output.geojson_writer import is_lon_lat, write_geojson
from netrisk.output.print_maps import print_maps
from netrisk.output.rasters import write_maps
from netrisk.output.result_set import ResultSet
from netrisk.output.styles import style_table
from netrisk.output.workbook import write_workbook
from netrisk.output.writers import GIS_WRITE_ERRORS, write_csv, write_layer, write_layers
from netrisk.problems import InputError, Notes, suggestion

# The limits of a Shapefile's table.
SHAPEFILE_NAME_LETTERS = 10
SHAPEFILE_TEXT_BYTES = 254
PRINT_DOTS_PER_INCH = 200
# These come with fields.csv, which explains their fields.
_VECTOR_FORMATS = ("gpkg", "geojson", "geoparquet", "kml", "shapefile")


@dataclass(frozen=True)
class ExportJob:
    """What the writer of a format is given."""

    results: ResultSet
    crs: CRS | None  # None if the user chose none
    layers: dict[str, gpd.GeoDataFrame]  # in that CRS, or else in longitude and latitude
    folder: Path
    notes: Notes


def export(results: ResultSet, kind: str, folder: Path, crs: str | None, notes: Notes) -> list[str]:
    """Write the format `kind` into a folder, and return the names of the files."""
    if kind not in WRITERS:
        raise InputError(f'format: "{kind}" is unknown. {suggestion(kind, WRITERS)}')
    if (folder / "summary.json").exists():
        raise InputError(f"{folder}: it holds results. Choose another folder.")
    chosen_crs = _checked_crs(crs, kind) if crs else None
    layers = {name: layer.to_crs(chosen_crs or WGS84) for name, layer in results.layers.items()}
    for name, layer in layers.items():
        if np.isinf(layer.total_bounds).any():
            raise InputError(f'crs: "{crs}" does not reach the layer {name}.')
    if kind == "geotiff" and not results.maps:
        raise InputError("These results have no maps. Try the format xlsx.")
    if kind not in ("geotiff", "xlsx") and not layers:
        raise InputError("These results have no layers. Try the format xlsx.")

    with replacing(folder, adding=True) as fresh, missing_letters_reported(notes.warn):
        try:
            WRITERS[kind](ExportJob(results=results, crs=chosen_crs, layers=layers, folder=fresh, notes=notes))
        except GIS_WRITE_ERRORS as error:
            raise OSError(str(error)) from None  # which `replacing` words for the user
        if kind in _VECTOR_FORMATS:
            write_csv(_field_key(layers), fresh / "fields.csv")
        return sorted(path.relative_to(fresh).as_posix() for path in fresh.rglob("*.*"))


def _checked_crs(text: str, kind: str) -> CRS:
    """Read a CRS, and refuse one that the format cannot hold."""
    crs = parse_crs("crs", text)
    if kind == "kml" and not is_lon_lat(crs):
        raise InputError("crs: KML is always in longitude and latitude on WGS 84.")
    if kind == "geojson" and not (is_lon_lat(crs) or crs.to_epsg()):
        raise InputError("crs: GeoJSON can name only a CRS that has an EPSG code.")
    return crs


def short_names(names: list[str]) -> dict[str, str]:
    """Give each field a name that fits a Shapefile and that no other has. Those that already fit keep theirs."""
    short = {name: name for name in names if len(name) <= SHAPEFILE_NAME_LETTERS}
    for name in names:
        if name in short:
            continue
        abbreviation = _abbreviated(name)
        candidate = abbreviation
        number = 1
        while candidate in short.values():
            room = SHAPEFILE_NAME_LETTERS - len(str(number))
            candidate = f"{abbreviation[:room]}{number}"
            number += 1
        short[name] = candidate
    return short


def _abbreviated(name: str) -> str:
    """Take the last letter off the longest word until the name fits, so that every word can still be guessed."""
    words = name.split("_")
    while len("_".join(words)) > SHAPEFILE_NAME_LETTERS:
        longest = max(words, key=len)
        if len(longest) <= 1:
            break
        words[words.index(longest)] = longest[:-1]
    return "_".join(words)[:SHAPEFILE_NAME_LETTERS]


def _field_key(layers: dict[str, gpd.GeoDataFrame]) -> pd.DataFrame:
    """Explain each field, and give its name in a Shapefile. So one key serves every format in a folder."""
    key = field_table(layers)
    short = key.groupby("table")["field"].transform(lambda names: names.map(short_names(list(names))))
    return key.assign(short_name=short)


def _dates_as_text(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Copy a layer for a format that cannot hold a time of day."""
    dates = {name: layer[name].dt.strftime("%Y-%m-%dT%H:%M:%S") for name in layer.select_dtypes("datetime")}
    return layer.assign(**dates)


def _write_geopackage(job: ExportJob) -> None:
    write_layers({**job.layers, "layer_styles": style_table(job.results)}, job.folder / "results.gpkg")


def _write_geojson(job: ExportJob) -> None:
    for name, layer in job.layers.items():
        write_geojson(layer, job.folder / f"{name}.geojson", job.notes)


def _write_geoparquet(job: ExportJob) -> None:
    for name, layer in job.layers.items():
        layer.to_parquet(job.folder / f"{name}.parquet", index=False)


def _write_kml(job: ExportJob) -> None:
    for name, layer in job.layers.items():
        has_position = layer.geometry.notna()
        job.notes.count(layer["id"][~has_position], "row", f"no position, so left out of {name}.kml.")
        placemarks = _dates_as_text(layer[has_position])
        # Google Earth reads a placemark's name as HTML, so that is only the id, and the name is plain data.
        labels = placemarks["id"].str.replace("[<>&]", " ", regex=True)
        placemarks = placemarks.rename(columns={"name": "full_name"}).assign(label=labels)
        write_layer(placemarks, job.folder / f"{name}.kml", "KML", dataset_options={"NameField": "label"})


def _write_shapefiles(job: ExportJob) -> None:
    for name, layer in job.layers.items():
        short = short_names(list(layer.columns.drop("geometry")))
        rows = _with_text_cut(_dates_as_text(layer), name, job.notes)
        # A Shapefile holds one kind of shape. A row without a shape goes with its neighbour.
        shape_types = rows.geom_type.astype("str").str.removeprefix("Multi")
        shape_types = shape_types.ffill().bfill().fillna("Point")
        for shape_type, rows_of_type in rows.groupby(shape_types):
            stem = name if shape_types.nunique() == 1 else f"{name}_{shape_type.lower()}s"
            path = job.folder / f"{stem}.shp"
            write_layer(rows_of_type.rename(columns=short), path, "ESRI Shapefile", encoding="UTF-8")


def _with_text_cut(layer: gpd.GeoDataFrame, name: str, notes: Notes) -> gpd.GeoDataFrame:
    """Cut text to what a Shapefile holds, without leaving half a letter, and say where."""
    layer = layer.copy()
    for column in layer.select_dtypes("str"):
        text = layer[column]
        first_bytes = text.str.encode("utf-8").str[:SHAPEFILE_TEXT_BYTES]
        cut = first_bytes.str.decode("utf-8", "ignore")
        was_cut = cut.str.len() < text.str.len()
        notes.count(layer["id"][was_cut], "row", f"{name}.{column} was cut to {SHAPEFILE_TEXT_BYTES} bytes.")
        layer[column] = cut
    return layer


def _write_excel(job: ExportJob) -> None:
    write_workbook(job.results, job.layers, job.crs, job.folder / "results.xlsx", job.notes)


def _write_geotiffs(job: ExportJob) -> None:
    maps = job.results.maps
    if job.crs:
        maps = {name: raster.to_crs(job.crs.to_wkt()) for name, raster in maps.items()}
    write_maps(maps, job.folder)


def _write_png(job: ExportJob) -> None:
    for name, figure in print_maps(job.results, job.crs).items():
        save_figure(figure, job.folder / f"{name}.png", dpi=PRINT_DOTS_PER_INCH)


def _write_pdf(job: ExportJob) -> None:
    for name, figure in print_maps(job.results, job.crs).items():
        # Without a date, the same results give the same bytes.
        save_figure(figure, job.folder / f"{name}.pdf", dpi=PRINT_DOTS_PER_INCH, metadata={"CreationDate": None})


WRITERS: dict[str, Callable[[ExportJob], None]] = {
    "gpkg": _write_geopackage,
    "geojson": _write_geojson,
    "shapefile": _write_shapefiles,
    "geoparquet": _write_geoparquet,
    "kml": _write_kml,
    "xlsx": _write_excel,
    "geotiff": _write_geotiffs,
    "png": _write_png,
    "pdf": _write_pdf,
}
