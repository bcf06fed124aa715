"""The one reader of a user's rasters. Points are read window by window, so that a file's size does not matter."""

import codecs
import math
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.transform import Affine
from rasterio.windows import Window

from netrisk.arrays import Bools, Floats, Ints
from netrisk.formats.files import require_file
from netrisk.formats.positions import parse_crs
from netrisk.formats.raster_bands import WantedBand, choose_bands, choose_variable
from netrisk.formats.raster_codes import UndeclaredCodes, check_ascii_grid
from netrisk.formats.raster_units import RasterUnit, UnitKind, own_unit
from netrisk.geometry import GEOD, WGS84
from netrisk.problems import InputError, Notes, Severity
from netrisk.study.raster_files import RasterFile

# Tuning choices that bound the memory: the side of the greatest window that is read, and GDAL's cache.
WINDOW_CELLS = 512
CACHE_MB = 128
_MAX_RASTER_BYTES = 500e9
# The extreme values of a float type are a no-data mark that many programs fail to declare.
_NO_DATA_FROM = 1e30
_SURVEY_CELLS = 1024  # how far around a suspected code the raster is searched for values like it; a tuning choice
# The projections in which x grows evenly with longitude, so that a map may run on past the 180th meridian.
_CYLINDRICAL = ("Mercator", "Popular Visualisation", "Equidistant Cylindrical")


@dataclass(frozen=True)
class RasterContent:
    """What a raster is meant to hold. Its limits are in metres, m/s or g."""

    kind: UnitKind
    believable: tuple[float, float]  # outside these, a value such as 999 is taken for a code
    no_data_below: float = -math.inf
    is_magnitude: bool = False  # a minus sign only gives a direction


@dataclass(frozen=True)
class RasterSample:
    """Cell values at points; NaN where a point is outside the raster or on no-data."""

    values: Floats
    outside: Bools

    @property
    def no_data(self) -> Bools:
        """Points within the raster whose cell has no value."""
        return np.isnan(self.values) & ~self.outside


class MiddleCell(NamedTuple):
    """Where the middle of a grid lies, and how large a cell there really is on the ground."""

    lon: float
    lat: float
    width_m: float
    height_m: float

    @property
    def shorter_side_m(self) -> float:
        """The spacing at which points miss no cell."""
        return min(self.width_m, self.height_m)


@contextmanager
def open_raster(path: Path, notes: Notes, address: str | None = None) -> Iterator[Any]:
    """Open a raster, or one grid in it by GDAL's `address`. Whatever goes wrong while it is read is a plain error."""
    require_file(path, notes, max_bytes=_MAX_RASTER_BYTES)
    try:
        with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=CACHE_MB * 2**20):
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with rasterio.open(address or path) as raster:
                yield raster
    except RasterioError as error:
        with path.open("rb") as file:
            has_mark = file.read(3).startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        cause = "it is text with a byte-order mark: save it as plain ASCII or ANSI" if has_mark else error
        raise InputError(f"{path.name}: cannot be read as a raster ({cause}).") from None


def grid_to_map(transform: Any, columns: ArrayLike, rows: ArrayLike) -> tuple[Floats, Floats]:
    """Return the x and y of some places on a grid, which are counted in cells from its first corner."""
    homogeneous = np.array([columns, rows, np.ones_like(rows)])
    x, y, _ = np.reshape(transform, (3, 3)) @ homogeneous
    return x, y


def corners(place: Any, rows: int, columns: int) -> tuple[float, float, float, float]:
    """Return the west, south, east and north of a grid, whichever way its affine transform `place` turns it."""
    x, y = grid_to_map(place, columns=[0, columns, 0, columns], rows=[0, 0, rows, rows])
    return x.min(), y.min(), x.max(), y.max()


def read_stored(raster: Any, band: int = 1, window: Window | None = None) -> Floats:
    """Read a band's numbers before any scale, with NaN for no-data."""
    stored = raster.read(band, window=window, masked=True).astype(float).filled(np.nan)
    return np.where(np.abs(stored) < _NO_DATA_FROM, stored, np.nan)


class InputRaster:
    """One map in a user's raster: the right band, in our unit, with NaN for no data.

    `unit` is the study's, else the file's own. It is None if neither names one, and values are then left as they are.
    """

    def __init__(
        self,
        source: RasterFile,
        content: RasterContent,
        notes: Notes,
        *,
        crs: str | int | None = None,
        unit: str | None = None,
        unit_key: str | None = None,
        wanted: WantedBand | None = None,
    ) -> None:
        """`crs` and `unit` are the study's, and overrule the file's. `unit_key` is what messages call the latter."""
        self.path = source.file
        self.name = source.file.name
        self._content = content
        self._notes = notes
        with open_raster(self.path, notes) as whole_file:
            self._address = choose_variable(whole_file, source, notes)
        with self._open() as raster:
            self._bands = choose_bands(raster, source, wanted or WantedBand(), notes)
            if raster.driver == "AAIGrid":
                check_ascii_grid(self.path, raster.height * raster.width, notes)
            first = self._bands[0]
            self.band_name: str = raster.descriptions[first - 1] or ""
            self.shape: tuple[int, int] = raster.shape
            self.crs = self._choose_crs(raster, crs)
            self.transform = _west_of_180(raster, self.crs)
            own_units = {own_unit(raster, band, content.kind) for band in self._bands}
            if len(own_units) > 1:
                raise InputError(f"{self.name}: its bands are in different units, so they cannot be combined.")
            self.unit = self._choose_unit(own_units.pop(), unit, unit_key)
            self._scales: tuple[float, ...] = raster.scales
            self._offsets: tuple[float, ...] = raster.offsets
            self._codes = UndeclaredCodes(
                source, raster.dtypes[first - 1], self._is_believable, notes, is_packed=raster.offsets[first - 1] != 0
            )

    def sample(self, lon: Floats, lat: Floats) -> RasterSample:
        """Return the value of the cell that holds each point."""
        row, column = self._cells_of_points(lon, lat)
        height, width = self.shape
        inside = (column >= 0) & (column < width) & (row >= 0) & (row < height)
        values = np.full(len(lon), np.nan)
        if inside.any():
            values[inside] = self._read_cells(row[inside].astype(int), column[inside].astype(int))
        return RasterSample(values=values, outside=~inside)

    def read_whole(self) -> Floats:
        """Return every cell, by row and column."""
        values = np.full(self.shape, np.nan)
        with self._open() as raster:
            for band in self._bands:
                stored = read_stored(raster, band)
                self._codes.blank(stored, partial(_cells_around, raster, band, None))
                np.fmax(values, self._in_our_unit(stored, band), out=values)
        return values

    def overview(self, cells: int) -> Floats:
        """Return the values of evenly spread cells, at most so many along each side."""
        rows, columns = (np.linspace(0, side - 1, min(side, cells)).astype(int) for side in self.shape)
        row, column = np.meshgrid(rows, columns, indexing="ij")
        return self._read_cells(row.ravel(), column.ravel())

    def middle_cell(self) -> MiddleCell:
        """Measure the cell in the middle of the grid."""
        row = self.shape[0] / 2
        column = self.shape[1] / 2
        # Three points: the middle, one column on from it, and one row on.
        x, y = grid_to_map(self.transform, columns=[column, column + 1, column], rows=[row, row, row + 1])
        lon, lat = Transformer.from_crs(self.crs, WGS84, always_xy=True).transform(x, y)
        if not (np.abs(lat) <= 90).all():
            raise InputError(f"{self.name}: its coordinates do not fit its CRS.")
        _, _, width_m = GEOD.inv(lon[0], lat[0], lon[1], lat[1])
        _, _, height_m = GEOD.inv(lon[0], lat[0], lon[2], lat[2])
        return MiddleCell(lon=lon[0], lat=lat[0], width_m=width_m, height_m=height_m)

    def _open(self) -> AbstractContextManager[Any]:
        return open_raster(self.path, self._notes, self._address)

    def _choose_crs(self, raster: Any, stated: str | int | None) -> CRS:
        """Return the CRS that the study states, or else the raster's own."""
        if raster.transform.is_identity or raster.transform.is_degenerate:
            raise InputError(
                f"{self.name}: it does not say where its cells lie. Save it as a GeoTIFF on a regular grid."
            )
        if stated is None and not raster.crs:
            west, south, east, north = corners(raster.transform, *raster.shape)
            may_be_degrees = max(-west, east) <= 361 and max(-south, north) <= 91
            example = '"EPSG:4326" for longitude and latitude' if may_be_degrees else '"EPSG:32610"'
            raise InputError(f"{self.name}: the raster has no CRS. Give it, as in crs = {example}.")
        crs = parse_crs(self.name, stated or raster.crs.to_wkt())
        if not crs.is_geographic and not crs.is_projected:
            raise InputError(f'{self.name}: its CRS is not tied to the earth. Give one, as in crs = "EPSG:32610".')
        if stated and raster.crs and _moves_the_grid(raster, crs):
            self._notes.warn(f'{self.name} names another CRS than the study\'s "{stated}", which was used.')
        return crs

    def _choose_unit(self, own: str, stated: str | None, key: str | None) -> RasterUnit | None:
        kind = self._content.kind
        own_meaning = kind.parse(own)
        if stated:
            if own and own_meaning != kind.parse(stated):
                self._notes.warn(f'{self.name} names another unit than {key}, which was used: "{own}", not "{stated}".')
            return kind.parse(stated)
        if own and own_meaning is None:
            advice = f' If it is the right file, state its unit, as in {key} = "{kind.example}".' if key else ""
            raise InputError(f'{self.name}: its unit is "{own}", which is no known unit of {kind.noun}.{advice}')
        return own_meaning

    def _cells_of_points(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Return each point's row and column, which may lie beyond the raster. NaN where the projection fails."""
        to_map = Transformer.from_crs(WGS84, self.crs, always_xy=True)
        x, y = to_map.transform(lon, lat)
        x = np.where(np.isfinite(x), x, np.nan)
        y = np.where(np.isfinite(y), y, np.nan)
        turn = _x_around_the_world(self.crs, to_map)
        if turn:
            west = corners(self.transform, *self.shape)[0]
            x = x - turn * np.floor((x - west) / turn)
        inverse = ~self.transform
        # Floor, not truncation: a point just before the first cell is outside it.
        column = np.floor(inverse.a * x + inverse.b * y + inverse.c)
        row = np.floor(inverse.d * x + inverse.e * y + inverse.f)
        return row, column

    def _read_cells(self, row: Ints, column: Ints) -> Floats:
        values = np.full(len(row), np.nan)
        with self._open() as raster:
            for band in self._bands:
                stored = _read_scattered_cells(raster, band, row, column)
                self._codes.blank(stored, partial(_cells_around, raster, band, (row, column)))
                values = np.fmax(values, self._in_our_unit(stored, band))
        return values

    def _in_our_unit(self, stored: Floats, band: int) -> Floats:
        values = self._converted(stored, band)
        lowest = self._content.no_data_below
        too_low = values < lowest
        if too_low.any():
            unit = self._content.kind.example
            self._notes.warn(f"{self.name}: values below {lowest:g} {unit} were taken as no data.", Severity.ROUTINE)
            values[too_low] = np.nan
        return np.abs(values) if self._content.is_magnitude else values

    def _converted(self, stored: Floats, band: int) -> Floats:
        scaled = stored * self._scales[band - 1] + self._offsets[band - 1]
        return self.unit.to_ours(scaled) if self.unit else scaled

    def _is_believable(self, stored: float) -> bool:
        least, greatest = self._content.believable
        return bool(least <= self._converted(np.array(stored), self._bands[0]) <= greatest)


def _west_of_180(raster: Any, crs: CRS) -> Affine:
    """Return a raster's transform, with the usual longitudes if all of its own are past 180."""
    west = corners(raster.transform, *raster.shape)[0]
    if crs.is_geographic and 180 <= west < 360:
        return Affine.translation(-360, 0) @ raster.transform
    return raster.transform


def _x_around_the_world(crs: CRS, to_map: Transformer) -> float | None:
    """Return by how much x grows in one turn of the earth, or None if the map does not repeat."""
    if crs.is_geographic:
        return 360.0
    projection = crs.coordinate_operation
    if projection is None or not projection.method_name.startswith(_CYLINDRICAL):
        return None
    x, _ = to_map.transform(np.arange(4.0), np.zeros(4))
    return 360 * float(np.median(np.diff(x)))  # the median, as the map's seam may lie between two of them


def _moves_the_grid(raster: Any, stated: CRS) -> bool:
    """Tell whether a stated CRS puts the grid more than a cell from where its own does."""
    x, y = raster.xy(raster.height // 2, raster.width // 2)
    try:
        moved = Transformer.from_crs(raster.crs.to_wkt(), stated, always_xy=True).transform(x, y)
    except ProjError:  # its own is of no use, which is a reason to state one
        return False
    return not math.dist((x, y), moved) <= max(raster.res)


def _cells_around(raster: Any, band: int, cells: tuple[Ints, Ints] | None, index: int) -> Floats:
    """Read the stored values around one of some cells, given as rows and columns. None stands for all, row by row."""
    row, column = divmod(index, raster.width) if cells is None else (cells[0][index], cells[1][index])
    rows = (max(row - _SURVEY_CELLS, 0), min(row + _SURVEY_CELLS, raster.height))
    columns = (max(column - _SURVEY_CELLS, 0), min(column + _SURVEY_CELLS, raster.width))
    return read_stored(raster, band, Window.from_slices(rows, columns))


def _read_scattered_cells(raster: Any, band: int, row: Ints, column: Ints) -> Floats:
    """Read some cells, with one window for all those that share a square tile of the raster."""
    tile = row // WINDOW_CELLS * raster.width + column // WINDOW_CELLS
    by_tile = np.argsort(tile, kind="stable")
    tile_starts = np.flatnonzero(np.diff(tile[by_tile])) + 1
    values = np.empty(len(row))
    for in_tile in np.split(by_tile, tile_starts):
        rows = row[in_tile]
        columns = column[in_tile]
        window = Window.from_slices((rows.min(), rows.max() + 1), (columns.min(), columns.max() + 1))
        values[in_tile] = read_stored(raster, band, window)[rows - rows.min(), columns - columns.min()]
    return values
