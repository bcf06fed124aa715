"""A table from any file, whose columns come out typed and whose bad rows are accounted for."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from netrisk.arrays import Bools, Floats, Objects
from netrisk.formats import cells
from netrisk.formats.headers import Column, Schema, header_key
from netrisk.problems import InputError, Notes, Severity, plural, some
from netrisk.study.base import TableOptions

MAX_LISTED = 10  # bad rows in one message
_MAX_SHOWN_CHARACTERS = 60  # of a bad cell
_MAX_WORDS_LISTED = 20  # distinct words of a column, in one message
_BLANKS_THAT_MAY_BE_NAMES = ("NA", "Na", "Nan")
NO_UPPER_LIMIT = 1e15  # floats still hold every whole number up to here
_ROWS_FOR_DECIMAL_MARK = 5000  # enough to tell which mark a file uses; a tuning choice


@dataclass
class Sheet:
    """Cells as a file holds them. Columns are labelled by position, and rows as users would count them."""

    name: str  # of the file, for messages
    headers: list[str]
    cells: pd.DataFrame
    geometry: Objects | None = None  # a shapely geometry for each row of a GIS layer
    crs: Any = None
    usual_decimal: str | None = "."  # None where the file's dialect leaves it open
    bad_rows: dict[int, str] = field(default_factory=dict)  # row -> the text that follows "FILE, row N" in a message
    units: Literal["metric", "us"] | None = None  # where the format settles them
    title: str = ""  # of the matrix that was read, in a file that names it


class Table:
    """A sheet read by a schema. Its methods take our name for a column, whatever the file's header is.

    Reading a column marks the rows that are wrong in it. `finish` then sets those rows aside with a
    warning, or raises if there are more than a few.
    """

    def __init__(self, sheet: Sheet, schema: Schema, source: TableOptions, notes: Notes) -> None:
        self.sheet = sheet
        self.schema = schema
        self.source = source
        self.notes = notes
        self.name = sheet.name
        recognised = schema.recognise(sheet.headers, source.columns)
        self.columns: dict[str, Column] = {
            name: column for name, column in recognised.items() if not self.is_ignored(column.header)
        }
        self.units = source.units or sheet.units
        self._unknown_words: dict[str, pd.Series] = {}  # by our name for a column, and then by row

    def __len__(self) -> int:
        return len(self.sheet.cells)

    @property
    def rows(self) -> Objects:
        """The number of each row in its file."""
        return np.asarray(self.sheet.cells.index)

    def has(self, *names: str) -> bool:
        """Tell whether the file has all of these columns."""
        return all(name in self.columns for name in names)

    def is_ignored(self, header: str) -> bool:
        """Tell whether the study asks for one of the file's columns not to be read."""
        return header_key(header) in map(header_key, self.source.ignore or ())

    def require(self, *names: str) -> None:
        """Raise unless the file has at least one of these columns."""
        if not any(self.has(name) for name in names):
            wanted = " or ".join(f'"{name}"' for name in names)
            raise InputError(
                f"{self.name}: no column {wanted}. It has: {some(self.sheet.headers, 15)}. "
                f'If yours has another name, say so: columns = {{ {names[0]} = "YOUR HEADER" }}.'
            )

    def keep(self, wanted: Bools) -> None:
        """Narrow the table to some rows."""
        sheet = self.sheet
        sheet.cells = sheet.cells[wanted]
        sheet.bad_rows = {row: cause for row, cause in sheet.bad_rows.items() if row in sheet.cells.index}
        if sheet.geometry is not None:
            sheet.geometry = sheet.geometry[wanted]

    def raw(self, name: str) -> pd.Series:
        """Return a column as stored, or blanks if the file lacks it."""
        if name in self.columns:
            return self.sheet.cells[self.columns[name].position]
        return pd.Series("", index=self.sheet.cells.index, dtype="str")

    def replace_cells(self, name: str, values: Objects) -> None:
        """Give a column other cells: text, or numbers in the column's unit."""
        column = pd.Series(values, index=self.sheet.cells.index, dtype=object)
        self.sheet.cells = self.sheet.cells.copy(deep=False)
        self.sheet.cells[self.columns[name].position] = column

    def text(self, name: str) -> pd.Series:
        """Return a column as trimmed text, with "" for the words that mean nothing, such as ``NULL``."""
        text = cells.as_text(self.raw(name))
        return text.mask(self._is_missing(text, name), "")

    def ids(self, name: str, *, required: bool = True) -> pd.Series:
        """Return a column of ids. If they are `required`, a blank makes its row bad."""
        if required:
            self.require(name)
        ids = cells.as_ids(self.raw(name))
        missing = self._is_missing(ids, name)
        if (ids[missing] != "").any():
            missing &= ~self._named_like_a_blank(ids, missing, name)
            ids = ids.mask(missing, "")
        if required:
            self.reject(ids == "", name, "an id")
        return ids

    def _is_missing(self, text: pd.Series, name: str) -> pd.Series:
        missing = cells.is_missing(text)
        if name in self.schema.none_is_a_value:
            missing &= text.str.lower() != "none"
        return missing

    def _named_like_a_blank(self, ids: pd.Series, missing: pd.Series, name: str) -> pd.Series:
        """Mark and name the ids that may be meant: "NA" among other letters, or a row's own id that no other has."""
        among_letters = bool(ids[~missing].str.isalpha().any())
        meant = ids.isin(_BLANKS_THAT_MAY_BE_NAMES) & among_letters
        if name == "id":
            meant |= missing & (ids != "") & ~ids.duplicated(keep=False)
        for word in ids[meant].unique():
            self.notes.warn(f'{self.name}, "{self._header(name)}": "{word}" was read as a name, and not as a blank.')
        return meant

    def unique(self, ids: pd.Series, name: str = "id") -> None:
        """Raise if an id is repeated: nothing could tell which row it means."""
        repeated = ids[ids.duplicated(keep=False) & (ids != "")]
        if repeated.empty:
            return
        first = repeated.iloc[0]
        rows = some(list(repeated.index[repeated == first]))
        hint = " A spreadsheet may have rounded the ids." if "e+" in first.casefold() else ""
        raise InputError(
            f'{self.name}, rows {rows}, "{self._header(name)}": the id "{first}" is repeated '
            f"({plural(repeated.nunique(), 'id')} in all). Each {self.schema.noun} needs its own.{hint}"
        )

    def numbers(
        self, name: str, low: float = 0, high: float = NO_UPPER_LIMIT, *, whole: bool = False, required: bool = False
    ) -> Floats:
        """Return a column of numbers in our unit, with NaN for blanks.

        A row is bad if its cell is no number, lies outside `low` to `high`, or is blank though `required`.
        """
        if required:
            self.require(name)
        if name not in self.columns:
            return np.full(len(self), np.nan)
        values, blank = self.parse(self.raw(name), self._header(name))
        values = values * self.unit_factor(name)
        unreadable = np.isnan(values) if required else np.isnan(values) & ~blank
        self.reject(unreadable, name, "a whole number" if whole else "a number")
        if whole:
            self.reject(values % 1 > 0, name, "a whole number")
        outside = (values < low) | (values > high)
        self.reject(outside, name, self._describe_range(name, low, high))
        return np.where(outside, np.nan, values)

    def parse(self, raw: pd.Series, header: str) -> tuple[Floats, Bools]:
        """Return cells as numbers in the file's unit, NaN where they are not, and mark those that are blank."""
        if pd.api.types.is_numeric_dtype(raw):
            values = raw.to_numpy(float, na_value=np.nan)
            return np.where(np.isfinite(values), values, np.nan), np.isnan(values)
        written = cells.as_text(raw)
        text = cells.number_text(written)
        stored_as_number = _stored_as_number(raw)
        if self._decimal_mark is None:
            ambiguous = cells.has_ambiguous_mark(text) & ~stored_as_number
            if ambiguous.any():
                raise InputError(
                    f'{self.name}, row {raw.index[ambiguous][0]}, "{header}": "{text[ambiguous].iloc[0]}" could have '
                    'a decimal mark or a thousands separator. Say which mark is the decimal one: decimal = "," or ".".'
                )
        values = cells.parse_numbers(text, self._decimal_mark or ".")
        if stored_as_number.any():
            values[stored_as_number] = raw[stored_as_number].to_numpy(float)
        blank = np.asarray(cells.is_missing(written))
        return values, blank

    def choices(self, name: str, options: Mapping[str, Any], default: Any, expected: str) -> Objects:
        """Return what each cell stands for among `options`, in any letter case; blanks get `default`.

        Any other word makes its row bad, with a message that says what was `expected`.
        """
        words = cells.as_ids(self.raw(name)).str.casefold()
        self.reject_words(~words.isin([*options, *cells.BLANKS]), name, expected)
        word_of_row, distinct_words = pd.factorize(words)
        meanings = [options.get(word, default) for word in distinct_words]
        # The default at the end gives the array a fitting type even when there are no rows.
        return np.asarray(np.array([*meanings, default])[word_of_row])

    def flags(self, name: str, *, default: bool = False) -> Bools:
        """Return a column of true and false."""
        options = dict.fromkeys(cells.YES, True) | dict.fromkeys(cells.NO, False)
        return self.choices(name, options, default, "true or false")

    def reject(self, wrong: Iterable[bool], name: str, expected: str) -> None:
        """Mark rows whose cell in a column is not what was expected. A row keeps the first cause that is found."""
        wrong = np.asarray(wrong, bool)
        if not wrong.any():
            return
        header = self._header(name)
        wrong_cells = cells.as_text(self.raw(name)[wrong])
        for row, cell in zip(self.rows[wrong], wrong_cells, strict=True):
            self.sheet.bad_rows.setdefault(row, f', "{header}": expected {expected}, found {_quoted(cell)}.')

    def reject_words(self, unknown: Iterable[bool], name: str, expected: str) -> None:
        """Mark rows as `reject` does, for words that the study's `values` could explain."""
        unknown = np.asarray(unknown, bool)
        self.reject(unknown, name, expected)
        if unknown.any():
            self._unknown_words[name] = cells.as_text(self.raw(name)[unknown])

    def note_readings(self, name: str, readings: Mapping[str, str]) -> None:
        """Say what some everyday words of a column were taken for."""
        if readings:
            listed = some([f"{_quoted(word)} as {meaning}" for word, meaning in readings.items()], _MAX_WORDS_LISTED)
            self.notes.warn(f'{self.name}, "{self._header(name)}": read {listed}.', Severity.ROUTINE)

    def fault(self, wrong: Bools, describe: Callable[[], str]) -> None:
        """Mark rows as bad for a cause that lies in no one cell. The text of `describe` follows the row's number."""
        for row in self.rows[wrong]:
            self.sheet.bad_rows.setdefault(row, describe())

    @contextmanager
    def excusing(self, rows: Bools) -> Iterator[None]:
        """Read columns that some rows can do without: what is wrong in those rows within the block is forgiven."""
        excused = set(self.rows[rows]) - set(self.sheet.bad_rows)
        yield
        self.sheet.bad_rows = {row: cause for row, cause in self.sheet.bad_rows.items() if row not in excused}

    def finish(self) -> Bools:
        """Mark the good rows, and report the others: as a warning if they are few, else as an error."""
        messages = [f"{self.name}, row {row}{cause}" for row, cause in sorted(self.sheet.bad_rows.items())]
        if not messages and len(self) == 0:
            raise InputError(f"{self.name}: no {self.schema.noun} is left to read.")
        listed = messages[:MAX_LISTED]
        if self._is_too_many(len(messages)):
            if len(messages) > MAX_LISTED:
                listed.append(f"… and {len(messages) - MAX_LISTED:,} more bad rows.")
            raise InputError("\n".join([*listed, *self._advice_on_words()]))
        if messages:
            self.notes.set_aside += messages
            self.notes.warn(
                f"{plural(len(messages), 'bad row')} set aside. {' '.join([*listed, *self._advice_on_words()])}"
            )
        return ~np.isin(self.rows, list(self.sheet.bad_rows))

    def words_not_understood(self, name: str) -> list[str]:
        """Return the distinct words of a column that made rows bad."""
        words_by_row = self._unknown_words.get(name, pd.Series())
        return list(words_by_row[words_by_row.index.isin(list(self.sheet.bad_rows))].unique())

    def _advice_on_words(self) -> Iterator[str]:
        """List those words for each column, and show how to give them a meaning."""
        for name in self._unknown_words:
            if words := self.words_not_understood(name):
                listed = some([_quoted(word) for word in words], _MAX_WORDS_LISTED)
                yield (
                    f'{self.name}, "{self._header(name)}": not understood: {listed}. Say what each means, as in '
                    f'values = {{ {name} = {{ {_quoted(words[0])} = "…" }} }}.'
                )

    def _is_too_many(self, bad_row_count: int) -> bool:
        max_percent = self.source.max_bad_percent
        if max_percent is None:
            max_percent = self.schema.max_bad_percent
        return bad_row_count == len(self) or bad_row_count > max_percent / 100 * len(self)

    def _header(self, name: str) -> str:
        return self.columns[name].header if name in self.columns else name

    def _describe_range(self, name: str, low: float, high: float) -> str:
        unit = f" {self.schema.measures[name].ours}" if name in self.schema.measures else ""
        if high < NO_UPPER_LIMIT:
            return f"a number from {low:,g} to {high:,.10g}{unit}"
        return f"a number of at least {low:g}{unit}"

    def unit_factor(self, name: str) -> float:
        """Return what converts a column to our unit: by its header, or else by the table's `units`."""
        column = self.columns[name]
        if column.factor is not None:
            return column.factor
        measure = self.schema.measures[name]
        if self.units is None:
            raise InputError(
                f'{self.name}, "{column.header}": the header gives no unit. Name it, as in '
                f'columns = {{ {name} = "{column.header}" }}, or set units = "metric" or "us".'
            )
        return measure.factor_from(measure.us) if self.units == "us" else 1.0

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The decimal mark: as stated, else as most of the numbers that can be read only one way show."""
        if self.source.decimal:
            return self.source.decimal
        marked = _cells_with_point_or_comma(self.sheet.cells.iloc[:_ROWS_FOR_DECIMAL_MARK])
        votes = cells.decimal_votes(cells.number_text(cells.as_text(marked)))
        if votes.point == votes.comma == 0:
            votes = cells.decimal_votes(cells.number_text(self._numbers_before_units()))
        if votes.point == votes.comma == 0:
            return self.sheet.usual_decimal
        return "." if votes.point >= votes.comma else ","

    def _numbers_before_units(self) -> pd.Series:
        """Return the numbers of cells such as ``20,5 m``."""
        positions = [column.position for name, column in self.columns.items() if self.schema.takes_unit(name)]
        marked = _cells_with_point_or_comma(self.sheet.cells.iloc[:_ROWS_FOR_DECIMAL_MARK][positions])
        return cells.number_and_unit(cells.as_text(marked))["number"]


def _cells_with_point_or_comma(frame: pd.DataFrame) -> pd.Series:
    marked = []
    for position in frame.columns:
        column = frame[position]
        if not pd.api.types.is_numeric_dtype(column):
            marked += [cell for cell in column.tolist() if isinstance(cell, str) and ("." in cell or "," in cell)]
    return pd.Series(marked, dtype="str")


def _stored_as_number(raw: pd.Series) -> Bools:
    """Mark the cells that a spreadsheet holds as numbers, in a column that also holds text."""
    if raw.dtype != object:
        return np.zeros(len(raw), bool)
    return np.array(
        [isinstance(cell, int | float) and not isinstance(cell, bool) and np.isfinite(float(cell)) for cell in raw],
        bool,
    )


def _quoted(cell: str) -> str:
    return f'"{cell[:_MAX_SHOWN_CHARACTERS]}"' if cell else "a blank"
