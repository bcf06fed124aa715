"""GIS layers, from a file, a file geodatabase or a zip archive. `gis_formats` says which formats there are."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow.parquet
import pyogrio
import shapely

from netrisk.formats import gis_formats
from netrisk.formats.files import require_few_rows, require_file
from netrisk.formats.gdal_paths import path_to_read
from netrisk.formats.geojson import read_geojson
from netrisk.formats.kml import read_kml
from netrisk.formats.sheet_rows import SheetRequest
from netrisk.formats.table import Sheet
from netrisk.problems import InputError, Notes, Severity, some, suggestion
from netrisk.study.frame_tables import with_index_as_columns

# Keep GDAL to the one GML file, and its values as written, so that the id 007 stays what it is.
_GML_OPTIONS = {
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_FIELDTYPES": "ALWAYS_STRING",
}


class _GdalLayer(NamedTuple):
    """A layer, and the file or folder that holds it."""

    dataset: Path
    name: str


def read_gis(path: Path, request: SheetRequest, notes: Notes, layer: str | None, encoding: str | None) -> Sheet:
    """Read a layer. Its rows are numbered from 1."""
    for file in gis_formats.files_of(path):
        require_file(file, notes)
    try:
        with warnings.catch_warnings(), TemporaryDirectory() as scratch:
            warnings.simplefilter("ignore")  # GDAL's remarks on types; values are checked as they are used
            frame = _read_frame(path, Path(scratch), request, notes, layer, encoding)
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - GDAL, GEOS and Arrow share no base class
        raise InputError(f"{path.name}: cannot be read as a {path.suffix} file ({error}).") from None
    return sheet_from_frame(path.name, frame)


def layer_names(path: Path) -> set[str]:
    """List the layers of a GeoPackage or a SpatiaLite file; none if it cannot be read."""
    try:
        gis_formats.require_self_contained(path, gis_formats.SQLITE)
        with path_to_read(path) as readable:
            return {name for name, _geometry_type in pyogrio.list_layers(readable)}
    except (OSError, pyogrio.errors.DataSourceError):
        return set()


def layer_has_rows(path: Path, layer: str) -> bool:
    """Tell whether a GeoPackage has a layer of this name, with something in it."""
    with path_to_read(path) as readable:
        return layer in layer_names(readable) and pyogrio.read_info(readable, layer=layer)["features"] > 0


def with_active_geometry(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a GeoDataFrame if a frame holds shapes, and else a DataFrame, whichever of the two it came as.

    Merging, renaming and choosing columns each leave frames whose class and content disagree.
    """
    with_shapes = [header for header, column in frame.items() if _holds_shapes(column)]
    if not with_shapes:
        return pd.DataFrame(frame)
    active = frame.active_geometry_name if isinstance(frame, gpd.GeoDataFrame) else None
    return gpd.GeoDataFrame(pd.DataFrame(frame), geometry=active if active in with_shapes else with_shapes[0])


def _holds_shapes(column: pd.Series) -> bool:
    return any(isinstance(cell, shapely.Geometry) for cell in column.dropna().head(1))


def sheet_from_frame(name: str, frame: pd.DataFrame) -> Sheet:
    """Turn a DataFrame or GeoDataFrame into a sheet."""
    if frame.empty:
        raise InputError(f"{name}: there are no rows.")
    geometry = None
    crs = None
    if isinstance(frame, gpd.GeoDataFrame):
        geometry = np.asarray(frame.geometry.force_2d())
        crs = frame.crs
        frame = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    headers = [str(header) for header in frame]
    cells = frame.set_axis(range(len(headers)), axis="columns")
    cells = cells.set_axis(range(1, len(frame) + 1), axis="index")
    for position in cells.columns:
        # True and False are spelled out as a text file has them, or they would pass for the numbers 1 and 0.
        if pd.api.types.infer_dtype(cells[position]) == "boolean":
            cells[position] = cells[position].astype("string")
    return Sheet(name=name, headers=headers, cells=cells, geometry=geometry, crs=crs)


def _read_frame(
    path: Path, scratch: Path, request: SheetRequest, notes: Notes, layer: str | None, encoding: str | None
) -> pd.DataFrame:
    """Hand a dataset to the reader of its format. `scratch` is a folder for what is unpacked or copied."""
    is_archive = path.suffix.lower() == ".zip"
    datasets = gis_formats.unpack_datasets(path, scratch) if is_archive else [path]
    # The archive is the input, and what is unpacked from it will be gone.
    notes = Notes(severities=notes.severities)
    kind = gis_formats.format_of(datasets[0])
    if kind in gis_formats.WITH_OWN_READER and len(datasets) > 1:
        names = some([dataset.name for dataset in datasets])
        raise InputError(f"{path.name}: the archive holds several files ({names}). Unpack it, and name one.")
    if kind == gis_formats.GEOJSON:
        return read_geojson(datasets[0], notes, encoding)
    if kind == gis_formats.KML:
        return read_kml(datasets[0], request, notes, layer)
    if kind == gis_formats.PARQUET:
        return _read_parquet(datasets[0])
    options = {}
    if kind == gis_formats.GML:
        datasets = [gis_formats.isolated_gml(datasets[0], scratch, notes)]
        # GDAL's own list of national schemas has some of them on the web.
        registry = scratch / "registry.xml"
        registry.write_text("<gml_registry/>")
        options = _GML_OPTIONS | {"GML_REGISTRY": str(registry)}
    with _gdal_options(options), ExitStack() as copies:
        datasets = [copies.enter_context(path_to_read(dataset)) for dataset in datasets]
        layers = _list_layers(path.name, datasets, notes)
        return _read_layer(_choose_layer(path.name, layers, layer, request, notes), encoding)


@contextmanager
def _gdal_options(options: dict[str, str]) -> Iterator[None]:
    earlier = {name: pyogrio.get_gdal_config_option(name) for name in options}
    pyogrio.set_gdal_config_options(options)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(earlier)


def _read_parquet(path: Path) -> pd.DataFrame:
    footer = pyarrow.parquet.read_metadata(path)
    require_few_rows(path.name, footer.num_rows)
    has_geometry = b"geo" in (footer.metadata or {})
    return with_index_as_columns(gpd.read_parquet(path) if has_geometry else pd.read_parquet(path))


def _read_layer(layer: _GdalLayer, encoding: str | None) -> pd.DataFrame:
    info = pyogrio.read_info(layer.dataset, layer=layer.name)
    require_few_rows(layer.dataset.name, info["features"])
    frame = pyogrio.read_dataframe(layer.dataset, layer=layer.name, encoding=encoding, fid_as_index=True)
    # A GeoPackage may keep the user's id as its primary key, which is not among the fields.
    primary_key = info["fid_column"]
    if primary_key and primary_key.lower() != "fid" and primary_key not in frame:
        frame[primary_key] = frame.index
    return frame


def _list_layers(file_name: str, datasets: list[Path], notes: Notes) -> dict[str, _GdalLayer]:
    """Return the layers of some datasets, by name."""
    layers = {}
    for dataset in datasets:
        kind = gis_formats.format_of(dataset)
        if kind and dataset.is_file():
            gis_formats.require_self_contained(dataset, kind)
        for name, _geometry_type in pyogrio.list_layers(dataset):
            if name == "layer_styles":  # where QGIS saves its styles
                continue
            if name in layers:
                where = f"{dataset.parent.name}/{dataset.name}"
                notes.warn(f'{file_name}: several layers are called "{name}". That name stands for the one in {where}.')
            layers[name] = _GdalLayer(dataset=dataset, name=name)
    if not layers:
        raise InputError(f"{file_name}: it holds no layer of features.")
    return layers


def _choose_layer(
    file_name: str, layers: dict[str, _GdalLayer], wanted: str | None, request: SheetRequest, notes: Notes
) -> _GdalLayer:
    """Return the layer of the wanted name, or else the one whose fields fit best."""
    if wanted is not None:
        if wanted not in layers:
            raise InputError(f'{file_name}: no layer "{wanted}". {suggestion(wanted, layers)}')
        return layers[wanted]
    if len(layers) == 1:
        return next(iter(layers.values()))
    scores = {}
    for name, layer in layers.items():
        fields = pyogrio.read_info(layer.dataset, layer=name)["fields"]
        scores[name] = request.score_header(list(fields))
    best = max(layers, key=lambda name: scores[name])
    tied = [name for name in layers if scores[name] == scores[best]]
    if len(tied) > 1:
        raise InputError(f'{file_name}: it has the layers {", ".join(layers)}. Choose: layer = "{best}".')
    notes.warn(f'{file_name}: the layer "{best}" was read, as its columns fit best.', Severity.ROUTINE)
    return layers[best]
