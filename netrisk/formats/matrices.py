"""Square matrices of trips, in a table or in OMX, as tables with one row for each pair of zones."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from netrisk.arrays import Objects
from netrisk.formats import cells
from netrisk.formats.files import MAX_ROWS, require_file
from netrisk.formats.read import sheet_from_file
from netrisk.formats.sheet_rows import SheetRequest
from netrisk.formats.table import Sheet
from netrisk.problems import InputError, Notes, some, suggestion
from netrisk.study.region import Demand

MATRIX_ADVICE = (
    "If it is a matrix, the origins must be its first column or its named index, and at least half of its "
    "destinations must head a row too: add empty rows for them."
)
_PAIR_HEADERS = ["origin", "destination", "trips"]
_TOTALS = ("total", "totals", "sum", "grand total")
_NO_TRIPS = ["", "-", "–"]
_MAX_OMX_BYTES = 100e9  # a file may hold many matrices, and only one is read


def read_matrix(source: Demand, notes: Notes) -> Sheet | None:
    """Read origins down the first column and destinations along the header; None if it is no such table."""
    sheet = sheet_from_file(source, SheetRequest(score_header=lambda _: 0, is_matrix=True), notes)
    label_column = _first_filled_column(sheet)
    row_labels = cells.as_ids(sheet.cells[label_column])
    column_labels = cells.as_ids(pd.Series(sheet.headers[label_column + 1 :], dtype="str"))
    zone_rows = ~row_labels.str.casefold().isin(_TOTALS).to_numpy()
    zone_columns = ~column_labels.str.casefold().isin(_TOTALS).to_numpy()
    origins = row_labels[zone_rows]
    destinations = column_labels[zone_columns]

    origin_zones = set(cells.loose_ids(origins))
    destination_zones = set(cells.loose_ids(destinations))
    # It counts as a matrix if two of its columns or more, and at least half of them, also label a row.
    if len(origin_zones & destination_zones) < max(2, len(destination_zones) / 2):
        return None
    _refuse_repeated_zones(sheet.name, origins)
    _refuse_repeated_zones(sheet.name, destinations)
    if not zone_rows.all() or not zone_columns.all():
        notes.warn(f"{sheet.name}: the matrix's totals were left out.")
    one_sided = sorted(origin_zones ^ destination_zones)
    if one_sided:
        notes.warn(f"{sheet.name}: the matrix is not square. Only a row or only a column is headed {some(one_sided)}.")

    matrix = sheet.cells.iloc[zone_rows, label_column + 1 :].iloc[:, zone_columns]
    return Sheet(
        name=sheet.name,
        headers=_PAIR_HEADERS,
        cells=_without_unknown_trips(sheet.name, _matrix_as_pairs(matrix, origins, destinations), notes),
        usual_decimal=sheet.usual_decimal,
        bad_rows=sheet.bad_rows,
    )


def _first_filled_column(sheet: Sheet) -> int:
    for position in sheet.cells.columns:
        if (cells.as_text(sheet.cells[position]) != "").any():
            return int(position)
    return 0


def _refuse_repeated_zones(file_name: str, zones: pd.Series) -> None:
    repeated = zones[zones.duplicated()]
    if len(repeated):
        raise InputError(f'{file_name}: the matrix has the zone "{repeated.iloc[0]}" twice.')


def _matrix_as_pairs(matrix: pd.DataFrame, origins: pd.Series, destinations: pd.Series) -> pd.DataFrame:
    """Give each cell a row of origin, destination and trips, which keeps the number of its row in the file."""
    row_count, column_count = matrix.shape
    trips = pd.Series(matrix.to_numpy(object).ravel(), index=matrix.index.repeat(column_count))
    trips = trips.mask(cells.as_text(trips).isin(_NO_TRIPS), "0")
    return pd.DataFrame({0: origins.repeat(column_count), 1: np.tile(destinations, row_count), 2: trips})


def _without_unknown_trips(file_name: str, pairs: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Drop and name the pairs of different zones whose cell is NaN or the like. Empty cells often become that."""
    trips = pairs[2]
    unknown = (
        trips.isna() if pd.api.types.is_numeric_dtype(trips) else cells.as_text(trips).str.casefold().isin(cells.BLANKS)
    )
    unknown &= (pairs[0] != pairs[1]).to_numpy()
    names = pairs[0][unknown].astype("str") + " to " + pairs[1][unknown].astype("str")
    notes.count(names, "pair", f"NaN or no number in {file_name}, so no trips were taken.")
    return pairs[~unknown]


def read_omx(path: Path, source: Demand, notes: Notes) -> Sheet:
    """Read the Open Matrix called `layer`, with the zone ids of the mapping called `lookup`."""
    name = source.file.name
    require_file(path, notes, max_bytes=_MAX_OMX_BYTES)
    try:
        import openmatrix
    except ImportError:
        raise InputError(f'{name}: OMX needs an extra. In netrisk\'s folder, run: pip install ".[omx]"') from None
    try:
        with openmatrix.open_file(str(path)) as file:
            title = _choose(name, "layer", source.layer, file.list_matrices())
            trips = _omx_trips(name, file[title])
            zone_ids = _omx_zone_ids(file, source, len(trips), notes)
        origin, destination = np.nonzero(trips)
        columns = {0: zone_ids[origin], 1: zone_ids[destination], 2: trips[origin, destination]}
        pairs = pd.DataFrame(columns, index=origin + 1)
    except (OSError, RuntimeError, LookupError) as error:
        cause = str(error).strip().splitlines()[-1]  # HDF5 puts a whole traceback before it
        raise InputError(f"{name}: cannot be read as OMX ({cause}).") from None
    return Sheet(name=name, headers=_PAIR_HEADERS, cells=_without_unknown_trips(name, pairs, notes), title=title)


def _omx_trips(name: str, matrix: Any) -> Any:
    is_square = len(matrix.shape) == 2 and matrix.shape[0] == matrix.shape[1]
    if not is_square or matrix.shape[0] ** 2 > MAX_ROWS:
        raise InputError(f"{name}: expected a square matrix of at most {MAX_ROWS:,} cells.")
    return matrix[:]


def _omx_zone_ids(file: Any, source: Demand, zone_count: int, notes: Notes) -> Objects:
    name = source.file.name
    if not source.lookup and not file.list_mappings():
        notes.warn(f"{name}: it names no zones, so they were numbered from 1.")
        return np.arange(1, zone_count + 1).astype(str)
    mapping = _choose(name, "lookup", source.lookup, file.list_mappings())
    return np.array(file.map_entries(mapping)).astype(str)


def _choose(file_name: str, key: str, asked: str | None, available: list[str]) -> str:
    """Return the name that the study asks for under `key`, or else the only one that the file holds."""
    if asked is None and len(available) != 1:
        raise InputError(f"{file_name}: it holds {some(available, 20) or 'no matrix'}. Choose one with `{key}`.")
    if asked is not None and asked not in available:
        raise InputError(f'{file_name}: it holds no "{asked}". {suggestion(asked, available)}')
    return asked or available[0]
