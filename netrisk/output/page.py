"""The parts that every report is made of. `templates/page.html` draws them, and reads their attributes by name."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from netrisk.output.findings import KeyFigure, NumberWriter
from netrisk.output.ordinary_case import ordinary_case

# Keeps the page small and quick to sort. The table's CSV file holds every row.
MAX_TABLE_ROWS = 2500

# By title, functions that each draw a chart and return it as a data URL.
Pictures = dict[str, Callable[[], str]]


class ReportCell(NamedTuple):
    """What a cell shows, and the number by which it sorts: blank if that is missing, and None in a column of text."""

    text: str
    sort_value: str | None


@dataclass(frozen=True)
class ReportColumn:
    """A column of a table. Without a way to `write` its numbers, it is text."""

    key: str
    label: str
    write: NumberWriter | None = None

    def cells(self, values: pd.Series) -> list[ReportCell]:
        """Write the column's values."""
        if self.write is None:
            return [ReportCell(text="" if pd.isna(value) else str(value), sort_value=None) for value in values]
        return [
            ReportCell(text=self.write(value), sort_value="" if pd.isna(value) else f"{value:.6g}")
            for value in values.astype(float)
        ]


_BRIDGE_ID = ReportColumn("id", "Id")
BRIDGE_ID_AND_NAME = [_BRIDGE_ID, ReportColumn("name", "Bridge")]


@dataclass(frozen=True)
class ReportTable:
    """Rows that readers can sort and search. `file` names the CSV file that holds them all."""

    frame: pd.DataFrame
    columns: list[ReportColumn]
    file: str = ""

    @property
    def shown(self) -> list[ReportColumn]:
        """The columns, without those of text that are blank throughout."""
        if self.frame.empty:
            return self.columns
        return [column for column in self.columns if column.write or self.frame[column.key].ne("").any()]

    @property
    def is_of_bridges(self) -> bool:
        """Whether each row is a bridge, which a click shows on the map."""
        return _BRIDGE_ID in self.columns

    def rows(self) -> list[list[ReportCell]]:
        """Return the cells of the rows that the page holds."""
        by_column = [column.cells(self.frame[column.key].iloc[:MAX_TABLE_ROWS]) for column in self.shown]
        return [list(row) for row in zip(*by_column, strict=True)]


@dataclass(frozen=True)
class ReportSection:
    """A heading, and what stands under it.

    The pictures and the interactive map are functions, so that the console can read a page without drawing them.
    """

    title: str
    note: str = ""
    pictures: Pictures = field(default_factory=dict)
    table: ReportTable | None = None
    map: Callable[[], dict[str, Any]] | None = None


@dataclass(frozen=True)
class Page:
    """A report: its findings in sentences, a few figures, and then the detail."""

    kind: str  # the line above the title, such as "Scenario · 200 samples"
    title: str
    findings: list[str]
    figures: list[KeyFigure]
    note: str  # how to read the figures
    sections: list[ReportSection]


def columns_present(columns: list[ReportColumn], table: pd.DataFrame) -> list[ReportColumn]:
    """Leave out the columns that a table lacks."""
    return [column for column in columns if column.key in table]


def name_bridges(bridges: pd.DataFrame, most: int = 3) -> str:
    """Name the first few bridges, for use in a sentence."""
    first = bridges[["id", "name"]].head(most).to_numpy()
    return "; ".join(f"{ordinary_case(name)} ({bridge_id})" if name else bridge_id for bridge_id, name in first)
