"""Tables that take the place of a file: a program's DataFrames, and rows that stand in the study itself."""

import hashlib
from dataclasses import dataclass, field
from typing import Any, Self

import pandas as pd


@dataclass(frozen=True, repr=False)
class FrameTable:
    """A copy of a DataFrame or GeoDataFrame. Its `name`, `stem` and `suffix` stand in for those of a file."""

    stem: str  # the study's key for it, such as "roads.nodes"
    sha256: str  # of its content, so that a summary says what was run and a checkpoint knows its study
    frame: pd.DataFrame = field(compare=False)
    suffix = ""

    @classmethod
    def of(cls, frame: pd.DataFrame, key: str) -> Self:
        """Copy a frame, so that the study does not change when the frame does."""
        frame = with_index_as_columns(frame.copy())
        return cls(stem=key.removesuffix(".file"), sha256=_digest(frame), frame=frame)

    @property
    def name(self) -> str:
        """What messages call it."""
        return f"{self.stem} (DataFrame)"

    def __repr__(self) -> str:
        return "a DataFrame"

    def for_summary(self) -> object:
        """Return what a run's summary shows in place of a path."""
        return self.name


@dataclass(frozen=True, repr=False)
class StudyRows(FrameTable):
    """Rows of a study file. Its `stem` is that file's name."""

    rows: list[dict[str, Any]] = field(default_factory=list, compare=False)

    @classmethod
    def of_rows(cls, rows: list[Any], study_name: str) -> Self:
        """Make the table. A key that a row lacks is a blank cell."""
        if not rows or not all(isinstance(row, dict) for row in rows):
            raise ValueError("expected a file's name, or rows that are each a table of keys")
        if not all(isinstance(cell, str | int | float) for row in rows for cell in row.values()):
            raise ValueError("expected text, a number, true or false in each cell of the rows")
        as_text = [{header: str(cell) for header, cell in row.items()} for row in rows]
        frame = pd.DataFrame(as_text).fillna("")
        return cls(stem=study_name, sha256=_digest(frame), frame=frame, rows=rows)

    @property
    def name(self) -> str:
        """What messages call it."""
        return self.stem

    def for_summary(self) -> object:
        """Return the rows themselves, as no file keeps them."""
        return self.rows


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """Keep an index that holds data: one with a name, which is often the ids, or the origins of a square matrix."""
    new_names = [name for name in frame.index.names if name is not None and name not in frame.columns]
    is_square_matrix = len(frame) > 1 and set(map(str, frame.index)) == set(map(str, frame.columns))
    if is_square_matrix:
        return frame.reset_index(names="")
    return (frame.reset_index(new_names) if new_names else frame).reset_index(drop=True)


def _digest(frame: pd.DataFrame) -> str:
    digest = hashlib.sha256()
    for header, column in frame.items():
        crs = getattr(column.array, "crs", None)
        digest.update(repr((header, crs and crs.to_wkt())).encode())
        if column.dtype == object or column.dtype.name == "geometry":
            # Cells may be lists, which pandas cannot hash, or shapes, whose repr is cut short.
            column = pd.Series([getattr(cell, "wkb_hex", None) or repr(cell) for cell in column], dtype=object)
        digest.update(pd.util.hash_pandas_object(column, index=False).to_numpy().tobytes())
    return digest.hexdigest()
