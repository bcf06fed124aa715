"""Accelerograms: PEER's AT2 files in both header styles, and two columns of time and acceleration."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.constants import g

from netrisk.arrays import Floats
from netrisk.formats.files import read_text
from netrisk.formats.headers import LENGTH
from netrisk.problems import InputError, Notes

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"  # Fortran may write an exponent with D
_LINE_OF_NUMBERS = r"[-+.\deE\s,;]*\d[\s,;]*"
# The line that gives the number of points and the time step: "NPTS= 4000, DT= .005", or "4000 .005 NPTS, DT".
_AT2_SIZE_LINES = (rf"NPTS\s*=\s*(\d+)[\s,]*DT\s*=\s*({_NUMBER})", rf"^\s*(\d+)[\s,]+({_NUMBER})\s+NPTS\s*,\s*DT")
_AT2_TITLE_LINES = 2  # the database and the earthquake, whose words must not be taken for a unit
# The acceleration of gravity in each unit that a header may name.
_G_IN_UNIT: dict[str, float] = {
    r"cm\s*/\s*s|\bgals?\b": 980.665,
    r"\bm\s*/\s*s": g,
    r"\bmm\s*/\s*s": 9806.65,
    r"\bin(ch|ches)?\s*/\s*s": g / LENGTH["in"],
    r"\b(ft|feet)\s*/\s*s": g / LENGTH["ft"],
    r"%\s*g\b": 100.0,
    r"\bmg\b|\bmilli-?g\b": 1000.0,
    r"\bg\s*/\s*10\b": 10.0,
    r"(?<![a-z])g\b": 1.0,
}
# The words that state the values' unit. The rest of the header may go on to give the peak velocity in cm/s.
_STATED_UNIT = r"units\s+of\s+(.+?)(?:[,;]|\.\s|\s\s|\sPG[AVD]|$)"

# Our own limits.
_AT2_HEADER_WITHIN_LINES = 12
_NUMBERS_WITHIN_LINES = 50
_STEP_TOLERANCE = 0.1  # share by which one time step may differ from the mean, as times are rounded
_MIN_POINTS = 50
_MIN_STEP_S = 1e-4
_MAX_STEP_S = 0.1
_MAX_PEAK_G = 5.0  # beyond any that has been recorded, so it must be in another unit


class _RecordAsWritten(NamedTuple):
    """A file's values in their own unit, and the text above them, which may name that unit."""

    values: Floats
    step_s: float
    header: str


def read_record(path: Path, notes: Notes) -> tuple[Floats, float]:
    """Return accelerations in g, and their time step in seconds."""
    lines = read_text(path, notes).split("\n")
    record = _read_at2(path.name, lines) or _read_two_columns(path.name, lines)
    if _is_other_motion(record.header):
        raise InputError(f"{path.name}: this is not a record of acceleration.")
    accelerations_g = record.values / _g_in_unit_of(path.name, record.header, notes)
    usable_step = _MIN_STEP_S <= record.step_s <= _MAX_STEP_S
    if len(accelerations_g) < _MIN_POINTS or not usable_step or not accelerations_g.any():
        raise InputError(
            f"{path.name}: expected at least {_MIN_POINTS} accelerations, from {_MIN_STEP_S} to {_MAX_STEP_S} s apart."
        )
    peak_g = np.abs(accelerations_g).max()
    if peak_g > _MAX_PEAK_G:
        raise InputError(
            f"{path.name}: a peak of {peak_g:g} g. Give the values in g, or name cm/s2 or m/s2 above them."
        )
    return accelerations_g, record.step_s


def _read_at2(file_name: str, lines: list[str]) -> _RecordAsWritten | None:
    """Read PEER's format, or return None if the file is not in it."""
    size_line = _find_at2_size_line(lines)
    if size_line is None:
        return None
    row, match = size_line
    stated_count, step_s = match.groups()
    values = []
    for data_row in range(row + 1, len(lines)):
        values += _numbers_in_line(file_name, lines, data_row)
    if len(values) != int(stated_count):
        raise InputError(f"{file_name}, line {row + 1}: NPTS is {stated_count}, but {len(values)} values follow.")
    header = " ".join(lines[_AT2_TITLE_LINES:row])
    return _RecordAsWritten(values=np.array(values), step_s=_fortran_float(step_s), header=header)


def _find_at2_size_line(lines: list[str]) -> tuple[int, re.Match[str]] | None:
    for row, line in enumerate(lines[:_AT2_HEADER_WITHIN_LINES]):
        for pattern in _AT2_SIZE_LINES:
            if match := re.search(pattern, line, re.IGNORECASE):
                return row, match
    return None


def _read_two_columns(file_name: str, lines: list[str]) -> _RecordAsWritten:
    """Read lines of time and acceleration, below any lines of text."""
    first_row = _first_row_of_numbers(lines)
    rows = [row for row in range(first_row, len(lines)) if lines[row].strip(" \t,;")]
    pairs = [_numbers_in_line(file_name, lines, row) for row in rows]
    for row, pair in zip(rows, pairs, strict=True):
        if len(pair) != 2:
            raise InputError(
                f"{file_name}, line {row + 1}: expected a time and an acceleration, or an AT2 header with NPTS."
            )
    time_s, values = np.array(pairs).reshape(-1, 2).T
    step_s = float(time_s[-1] - time_s[0]) / (len(time_s) - 1) if len(time_s) > 1 else 0.0
    uneven = np.abs(np.diff(time_s) - step_s) > _STEP_TOLERANCE * abs(step_s)
    if uneven.any():
        row_after_step = rows[uneven.argmax() + 1]
        raise InputError(f"{file_name}, line {row_after_step + 1}: the time steps are not equal.")
    return _RecordAsWritten(values=values, step_s=step_s, header=" ".join(lines[:first_row]))


def _first_row_of_numbers(lines: list[str]) -> int:
    for row, line in enumerate(lines[:_NUMBERS_WITHIN_LINES]):
        if re.fullmatch(_LINE_OF_NUMBERS, line):
            return row
    return 0


def _numbers_in_line(file_name: str, lines: list[str], row: int) -> list[float]:
    """Read one line. In fixed columns, a minus sign may touch the number before it."""
    line = lines[row]
    if ";" in line:  # then commas are decimal marks
        line = line.replace(",", ".")
    leftover = re.sub(rf"{_NUMBER}|[\s,;\x1a]", "", line)
    if leftover:
        raise InputError(f'{file_name}, line {row + 1}: expected numbers, found "{leftover[:30]}".')
    return [_fortran_float(text) for text in re.findall(_NUMBER, line)]


def _fortran_float(text: str) -> float:
    return float(text.upper().replace("D", "E"))


def _is_other_motion(header: str) -> bool:
    """Tell whether a header speaks of a history of velocity or displacement, or heads its second column so."""
    words = header.casefold()
    is_column = re.search(r"\b(time|t)\b.{0,10}\b(vel|velocity|disp|displacement)\b", words) and "acc" not in words
    return bool(is_column or re.search(r"(velocity|displacement) time", words))


def _g_in_unit_of(file_name: str, header: str, notes: Notes) -> float:
    """Return the acceleration of gravity in the unit that a header names. If it names none, the unit is g."""
    stated = re.search(_STATED_UNIT, header, re.IGNORECASE)
    for pattern, gravity in _G_IN_UNIT.items():
        if re.search(pattern, stated[1] if stated else header, re.IGNORECASE):
            return gravity
    if stated:
        notes.warn(f'{file_name}: the unit "{stated[1]}" is not known, so g was assumed. Name g, cm/s2 or m/s2.')
    else:
        notes.warn("Records that name no unit were taken to be in g. To change that, name cm/s2 or m/s2 above them.")
    return 1.0
