"""Finding the codes for no data, or for permanent water, that a raster fails to declare."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from netrisk.arrays import Floats
from netrisk.problems import Notes, Severity, plural
from netrisk.study.raster_files import RasterFile

# No depth, level, speed or acceleration has these values.
_NEGATIVE_CODES = (-999, -9999, -32767, -32768, -99999, -999999)
# These could be true values: 9999 is a level in feet in the Rockies. So the cells around them decide.
_LONG_CODES = (8888, 9998, 9999, 32767, 65535, 99999, 999999, 9999999, 2**31 - 1, 2**32 - 1)
# And these could even be the one level of a flat sheet of water.
_SHORT_CODES = (-99, 99, 255, 999)
# Tuning choices: the share of a code within which other values are near it, and how many times commoner than any of
# those it must be to stand out among them.
_NEAR_SHARE = 0.1
_HEAP_RATIO = 20
_SEARCHED_BYTES = 20_000_000  # of a text grid; a tuning choice
_HEADER_LINE = re.compile(
    rb"^\s*(ncols|nrows|[xy]llc\w+|cellsize|d[xy]|nodata_value)\b[^\r\n]*", re.IGNORECASE | re.MULTILINE
)
_WORD = re.compile(rb"(?<!\S)(?![-+]?[.,]?\d|-?nan\b|null\b|\x1a)\S+(?=\s)", re.IGNORECASE)


def check_ascii_grid(path: Path, cell_count: int, notes: Notes) -> None:
    """Warn of what GDAL reads as 0 in an ESRI ASCII grid: a word such as NA, or a last value that is missing."""
    with path.open("rb") as file:
        start = file.read(_SEARCHED_BYTES)
    values = _HEADER_LINE.sub(b"", start.replace(b"\r", b"\n"))
    if len(start) < _SEARCHED_BYTES:  # so it is the whole file
        values = values.rstrip(b"\0\x1a\n") + b"\n"
        value_count = len(values.split())
        if value_count != cell_count:
            notes.warn(
                f"{path.name}: it announces {plural(cell_count, 'cell')} but holds {plural(value_count, 'value')}, "
                "so cells may be shifted, or read as 0. Export it again."
            )
    word = _WORD.search(values)
    if word:
        notes.warn(
            f'{path.name}: cells such as "{word[0].decode(errors="replace")}" are not numbers, and were read as 0. '
            "Write the file's NODATA_value in their place."
        )


class UndeclaredCodes:
    """The codes of one raster. Each is judged once, when it is first met."""

    def __init__(
        self, source: RasterFile, dtype: str, is_believable: Callable[[float], bool], notes: Notes, *, is_packed: bool
    ) -> None:
        """`is_believable` tells whether the quantity can have a value, which is given as the file stores it.

        A raster `is_packed` if it has an offset, with which its true values may fill the whole range of their type.
        """
        self._name = source.file.name
        self._is_believable = is_believable
        self._notes = notes
        self._stated = np.array(source.no_data_codes or [], float)
        if dtype == "float32":  # which stores -99.9 as another number than the study does
            self._stated = self._stated.astype(dtype).astype(float)
        self._certain = [code for code in _NEGATIVE_CODES if not (is_packed and is_believable(code))]
        long_codes = set(_LONG_CODES)
        if dtype.startswith(("int", "uint")):
            limits = np.iinfo(dtype)
            long_codes |= {limits.min, limits.max} - {0}
        self._strong_suspects = set() if is_packed else long_codes
        self._suspects = [] if source.no_data_codes == [] else sorted(long_codes.union(_SHORT_CODES))
        self._verdicts: dict[float, bool] = {}

    def blank(self, stored: Floats, cells_around: Callable[[int], Floats]) -> None:
        """Put NaN for the codes among some stored values. `cells_around` reads the raster around one, by its index."""
        stored[np.isin(stored, self._stated)] = np.nan
        for code in np.unique(stored[np.isin(stored, self._certain)]):
            self._notes.warn(f"{self._name}: {code:.0f} was taken as its mark for no data.", Severity.ROUTINE)
            stored[stored == code] = np.nan
        for code in np.unique(stored[np.isin(stored, self._suspects)]):
            has_code = stored == code
            if code not in self._verdicts:
                self._verdicts[code] = self._is_code(code, cells_around(int(has_code.argmax())))
            if self._verdicts[code]:
                stored[has_code] = np.nan

    def _is_code(self, suspect: float, cells: Floats) -> bool:
        """Judge a value by the cells around it: a true one has others near it, and is no commoner than they are."""
        is_near = np.abs(cells - suspect) <= _NEAR_SHARE * abs(suspect)
        near = cells[is_near & ~np.isin(cells, self._suspects)]
        is_likely = suspect in self._strong_suspects or not self._is_believable(suspect)
        stands_apart = len(near) == 0
        if stands_apart and is_likely:
            self._notes.warn(
                f"{self._name}: {suspect:.0f} stands far from its other values, so it was taken as a code for no data. "
                f"Confirm it with no_data_codes = [{suspect:.0f}], or read it as a value with no_data_codes = []."
            )
            return True
        commonest_near = np.unique(near, return_counts=True)[1].max(initial=0)
        is_heaped = (cells == suspect).sum() > _HEAP_RATIO * commonest_near
        if stands_apart or (is_heaped and is_likely):
            self._notes.warn(
                f"{self._name}: cells of exactly {suspect:.0f} were read as values, but may be a code for no data. "
                f"If so, give no_data_codes = [{suspect:.0f}]; if not, no_data_codes = []."
            )
        return False
