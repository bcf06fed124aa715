"""Lists of trips, as surveys and simulations write them: a row for each trip, and no count."""

from collections.abc import Sequence

import numpy as np

from netrisk.formats import cells
from netrisk.formats.headers import word_set
from netrisk.formats.matrices import MATRIX_ADVICE
from netrisk.formats.read import sheet_from_file
from netrisk.formats.sheet_rows import SheetRequest
from netrisk.formats.table import Table
from netrisk.problems import InputError, some
from netrisk.study.region import Demand

# Words in the headers of numbers that describe one trip, and so count nothing.
_DESCRIBES_A_TRIP = word_set(
    "id index unnamed fid row time depart departure arrive arrival start end date hour minute purpose mode period type "
    "x y lon lat longitude latitude node zone taz distance length duration age income"
)
_COUNTS = word_set("trips count volume flow total demand weight factor vehicles cars per")


def require_single_trips(table: Table, source: Demand) -> None:
    """Say that each row of a table with no column of trips is one trip. Raise if another column may be the count."""
    counts = _possible_counts(table, source)
    if counts:
        quoted = some([f'"{header}"' for header in counts], 15)
        if_matrix = f" {MATRIX_ADVICE}" if len(counts) > 1 else ""
        raise InputError(
            f'{table.name}: no column "trips", but there are numbers under {quoted}. If yours has another name, say '
            f'so: columns = {{ trips = "{counts[0]}" }}. If each row is one trip, add a column "trips" of ones.'
            f"{if_matrix}"
        )
    table.notes.warn(
        f'{table.name}: no column "trips", so each of its {len(table):,} rows was taken as one vehicle trip of a day, '
        f"times {source.factor:g} (demand.factor). If only some rows are by car, keep those with `where`."
    )


def _possible_counts(table: Table, source: Demand) -> list[str]:
    """Return the headers of the columns of numbers that nothing explains."""
    understood = {column.position for column in table.columns.values()}
    headers = table.sheet.headers
    doubtful = [
        position for position, header in enumerate(headers) if position not in understood and _may_count(header)
    ]
    if not doubtful:
        return []

    def count_recognised(row: Sequence[str]) -> int:
        return len(table.schema.recognise(row, source.columns))

    # The table holds only the columns that are used.
    request = SheetRequest(score_header=count_recognised, positions_to_keep=lambda _: doubtful)
    others = sheet_from_file(source, request, table.notes).cells
    counts = []
    for position in doubtful:
        numbers = cells.number_text(cells.as_text(others[position]))
        if np.isfinite(cells.parse_numbers(numbers.str.replace(r"[.,]", "", regex=True), ".")).any():
            counts.append(headers[position])
    return counts


def _may_count(header: str) -> bool:
    words = word_set(header)
    return bool(words & _COUNTS or (words and not words & _DESCRIBES_A_TRIP))
