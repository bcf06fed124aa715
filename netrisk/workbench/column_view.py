"""How each column of a user's table was understood, and what else it could be read as."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from netrisk.formats import cells
from netrisk.formats.headers import Measure
from netrisk.formats.read import read_sheet
from netrisk.formats.table import Table
from netrisk.problems import InputError, Notes

_EXAMPLES = 3
_ROWS_SEARCHED = 200  # for examples
_MAX_BYTES_READ_AGAIN = 20_000_000
_MAX_WORDS = 20  # that were not understood, of one column


def describe_table(table: Table) -> dict[str, Any]:
    """Describe a table once it has been read, as only then are its units settled."""
    name_at = {column.position: name for name, column in table.columns.items()}
    schema = table.schema
    first_rows = _first_rows(table)
    return {
        "file": table.name,
        "noun": schema.noun,
        "columns": [
            _describe_column(table, position, name_at.get(position), first_rows)
            for position, header in enumerate(table.sheet.headers)
            if header.strip()
        ],
        # For each of our columns, how a study's `columns` spells it in each unit. A plain one has the one unit "".
        "spellings": {name: {"": name} for name in schema.plain}
        | {name: _spelling_by_unit(measure) for name, measure in schema.measures.items()},
    }


def _describe_column(table: Table, position: int, name: str | None, first_rows: pd.DataFrame) -> dict[str, Any]:
    header = table.sheet.headers[position].strip()
    return {
        "header": header,
        "name": name,
        "unit": _unit(table, name) if name and name in table.schema.measures else "",
        "examples": _examples(first_rows, position),
        "strangeWords": table.words_not_understood(name)[:_MAX_WORDS] if name else [],
    }


def _first_rows(table: Table) -> pd.DataFrame:
    """Return the first cells of each column. Readers keep only those in use, so a small file is read again whole."""
    sheet = table.sheet
    file = getattr(table.source, "file", None)
    lacks_columns = len(sheet.cells.columns) < len(sheet.headers)
    if lacks_columns and isinstance(file, Path) and file.stat().st_size <= _MAX_BYTES_READ_AGAIN:
        with suppress(InputError):  # as for a format that only its own reader knows
            whole = read_sheet(table.source.at(file), table.schema, Notes(), also_keep=lambda _: True)
            if whole.headers == sheet.headers:
                sheet = whole
    return sheet.cells.iloc[:_ROWS_SEARCHED]


def _examples(rows: pd.DataFrame, position: int) -> list[str]:
    """Return a column's first different values, if its cells were kept."""
    if position not in rows:
        return []
    written = cells.as_text(rows[position])
    return [value[:40] for value in written[written != ""].unique()[:_EXAMPLES]]


def _unit(table: Table, name: str) -> str:
    """Name the unit in which a measure was read, or return "" if nothing has settled it."""
    measure = table.schema.measures[name]
    if table.columns[name].factor is None and table.units is None:
        return ""
    factor = table.unit_factor(name)
    return next((unit for unit in measure.units if math.isclose(measure.factor_from(unit), factor)), "")


def _spelling_by_unit(measure: Measure) -> dict[str, str]:
    """Give each unit once, by its first spelling."""
    unit_of_size: dict[float, str] = {}
    for unit, size in measure.units.items():
        unit_of_size.setdefault(size, unit)
    stem = measure.stems.split()[0]
    return {unit: f"{stem}_{unit}" for unit in unit_of_size.values()}
