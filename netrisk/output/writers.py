"""Tables, layers and summaries as files."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio

from netrisk.formats.gdal_paths import path_to_write
from netrisk.problems import InputError

# What a spreadsheet would run as a formula. A negative number starts like one, but is harmless.
_FORMULA_START = r"\s*[=+\-@]"
_NEGATIVE_NUMBER = r"-\d+(\.\d+)?"
# Longer than any header that netrisk writes, so that a huge file of another kind is not read whole.
_MAX_HEADER_CHARACTERS = 10_000
# A GeoPackage records when it was written. A fixed date gives the same results the same bytes.
_GEOPACKAGE_DATE = "2000-01-01T00:00:00.000Z"
GIS_WRITE_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError)


def without_geometry(table: pd.DataFrame) -> pd.DataFrame:
    """Return a plain copy of a table or a layer."""
    return pd.DataFrame(table.drop(columns="geometry", errors="ignore"))


def csv_text(table: pd.DataFrame) -> str:
    """Write a table without its geometry. Text that a spreadsheet would run as a formula gets a leading '."""
    plain = without_geometry(table)
    for name in plain.select_dtypes(["object", "str"]):
        text = plain[name].fillna("").astype("str")
        is_formula = text.str.match(_FORMULA_START) & ~text.str.fullmatch(_NEGATIVE_NUMBER)
        plain[name] = text.mask(is_formula, "'" + text)
    return str(plain.to_csv(index=False, lineterminator="\n", float_format="%.12g"))


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write `csv_text`. Excel reads accented letters properly only after a byte-order mark."""
    text = csv_text(table)
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def write_new_csv(table: pd.DataFrame, path: Path) -> None:
    """Write one table whole or not at all. It may replace only an earlier table of the same columns."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        has_content = path.is_file() and path.stat().st_size > 0
        if has_content and not _has_header_of(table, path):
            raise InputError(f"{path}: it exists, and netrisk did not write it. Choose another name.")
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            write_csv(table, partial)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: could not be written ({error.strerror}).") from None


def _has_header_of(table: pd.DataFrame, path: Path) -> bool:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        header = file.readline(_MAX_HEADER_CHARACTERS)
    return header == csv_text(table.iloc[:0])


def write_json(summary: Mapping[str, Any], path: Path) -> None:
    """Write strict JSON, with the same line ends on every system."""
    text = json.dumps(summary, indent=1, allow_nan=False) + "\n"
    path.write_bytes(text.encode())


def write_layer(layer: pd.DataFrame, path: Path, driver: str, **options: Any) -> None:
    """Write a GIS file of one layer, which takes the file's name. The `options` are pyogrio's."""
    with path_to_write(path) as file:
        pyogrio.write_dataframe(layer, file, layer=path.stem, driver=driver, **options)


def write_layers(layers: Mapping[str, pd.DataFrame | None], path: Path) -> None:
    """Write a GeoPackage of the layers that are not None."""
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": _GEOPACKAGE_DATE})
    try:
        with path_to_write(path) as file:
            for name, layer in layers.items():
                if layer is not None:
                    # Version 1.2 opens without a warning in the older QGIS that many offices run.
                    pyogrio.write_dataframe(layer, file, layer=name, driver="GPKG", dataset_options={"VERSION": "1.2"})
    except GIS_WRITE_ERRORS as error:
        raise OSError(str(error)) from None
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": None})
