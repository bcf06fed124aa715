"""Maps on a grid, and their GeoTIFF files.

A grid is placed by an affine transform, as in rasterio: `c` and `f` are its west and north edges, `a` is a cell's
width, and `e` is a cell's height with a minus sign, as rows run southward.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import rasterio
from rasterio.transform import Affine
from rasterio.warp import Resampling, calculate_default_transform, reproject, transform_bounds

from netrisk.arrays import Floats
from netrisk.formats.raster import corners, open_raster, read_stored
from netrisk.geometry import WGS84
from netrisk.problems import Notes

# What a grid adds to the extent of its points, both sides together. A choice of looks.
MARGIN_SHARE = 0.1
MIN_MARGIN_DEG = 0.05
# Keeps a rounding error from adding a row or a column.
_ROUNDING_CELLS = 1e-9


@dataclass(frozen=True)
class Quantity:
    """What a raster holds. Any quantity but `SHAKING` and `WATER` is drawn under its own name and unit."""

    name: str
    unit: str


SHAKING = Quantity(name="shaking", unit="g")
WATER = Quantity(name="water", unit="m")  # a depth, or a surge's height above the sea
# A file that does not name its quantity holds the one that its unit implies, as all those of netrisk 0.1 do.
_IMPLIED_BY_UNIT = {quantity.unit: quantity for quantity in (SHAKING, WATER)}


class RasterEdges(NamedTuple):
    """The edges of a raster in its own CRS, in the order of matplotlib's `extent`."""

    west: float
    east: float
    south: float
    north: float


@dataclass(frozen=True)
class Raster:
    """Values whose first row is the northernmost, with NaN for no data."""

    values: Floats
    transform: Affine
    crs: str
    quantity: Quantity

    @property
    def unit(self) -> str:
        """The unit of the values."""
        return self.quantity.unit

    @property
    def edges(self) -> RasterEdges:
        """Its outer edges."""
        rows, columns = self.values.shape
        west = self.transform.c
        north = self.transform.f
        east = west + self.transform.a * columns
        south = north + self.transform.e * rows
        return RasterEdges(west=west, east=east, south=south, north=north)

    def cell_edges(self) -> tuple[Floats, Floats]:
        """Return the x of the lines between its columns, and the y of those between its rows, with the outer ones."""
        rows, columns = self.values.shape
        x = self.transform.c + self.transform.a * np.arange(columns + 1)
        y = self.transform.f + self.transform.e * np.arange(rows + 1)
        return x, y

    def write(self, path: Path) -> None:
        """Write a cloud-optimised GeoTIFF."""
        height, width = self.values.shape
        layout = {"width": width, "height": height, "count": 1, "dtype": "float32", "nodata": np.nan}
        with rasterio.open(
            path, "w", "COG", crs=self.crs, transform=self.transform, compress="deflate", **layout
        ) as file:
            file.write(self.values.astype("float32"), 1)
            file.units = (self.unit,)
            if self.quantity != _IMPLIED_BY_UNIT.get(self.unit):
                file.update_tags(quantity=self.quantity.name)

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read what `write` wrote."""
        with open_raster(path, Notes()) as file:
            unit = file.units[0] or ""
            name = file.tags().get("quantity", "")
            quantity = Quantity(name=name, unit=unit)
            if not name:
                quantity = _IMPLIED_BY_UNIT.get(unit, quantity)
            return cls(values=read_stored(file), transform=file.transform, crs=file.crs.to_wkt(), quantity=quantity)

    def to_crs(self, crs: str) -> Self:
        """Move to another CRS, with cells of about the same size. Each takes the nearest value."""
        rows, columns = self.values.shape
        bounds = corners(self.transform, rows, columns)
        transform, new_columns, new_rows = calculate_default_transform(self.crs, crs, columns, rows, *bounds)
        return self._resampled(transform, (new_rows, new_columns), crs, Resampling.nearest)

    def in_degrees(self, cells: int = 1200) -> Self:
        """Resample for drawing, with `cells` along the longer side, each about square on the ground.

        Each takes the greatest value that it covers, so that a narrow river does not vanish.
        """
        bounds = corners(self.transform, *self.values.shape)
        west, south, east, north = transform_bounds(self.crs, WGS84, *bounds)
        cos_lat = np.cos(np.radians((south + north) / 2))
        lat_step = max((east - west) * cos_lat, north - south) / cells
        lon_step = lat_step / cos_lat
        transform = Affine(lon_step, 0, west, 0, -lat_step, north)
        rows = round((north - south) / lat_step + 0.5)
        columns = round((east - west) / lon_step + 0.5)
        return self._resampled(transform, (rows, columns), WGS84, Resampling.max)

    def _resampled(self, transform: Affine, shape: tuple[int, int], crs: str, resampling: Resampling) -> Self:
        values = np.full(shape, np.nan)
        reproject(
            source=self.values,
            destination=values,
            src_transform=self.transform,
            src_crs=self.crs,
            src_nodata=np.nan,
            dst_transform=transform,
            dst_crs=crs,
            resampling=resampling,
        )
        return replace(self, values=values, transform=transform, crs=crs)


def map_path(folder: Path, name: str) -> Path:
    """Return where a folder of results holds a map."""
    return folder / "maps" / f"{name}.tif"


def write_maps(rasters: Mapping[str, Raster], folder: Path) -> None:
    """Write each raster into a folder of results."""
    for name, raster in rasters.items():
        path = map_path(folder, name)
        path.parent.mkdir(exist_ok=True)
        raster.write(path)


@dataclass(frozen=True)
class Grid:
    """Cells in degrees that are about square on the ground. `shape` is the number of rows and of columns."""

    transform: Affine
    shape: tuple[int, int]

    @classmethod
    def around(cls, lon: Floats, lat: Floats, cells: int) -> Self:
        """Cover some points and a margin, with `cells` along the longer side."""
        crosses_antimeridian = np.ptp(lon) > 180
        if crosses_antimeridian:
            lon = lon % 360
        # These lengths are all in degrees of latitude.
        cos_lat = np.cos(np.radians(np.mean(lat)))
        width = np.ptp(lon) * cos_lat
        height = np.ptp(lat)
        longer_side = max(width, height)
        margin = max(MARGIN_SHARE * longer_side, MIN_MARGIN_DEG)
        step = (longer_side + margin) / cells

        west = lon.min() - margin / 2 / cos_lat
        north = lat.max() + margin / 2
        rows = _cells_to_cover(height + margin, step)
        columns = _cells_to_cover(width + margin, step)
        return cls(transform=Affine(step / cos_lat, 0, west, 0, -step, north), shape=(rows, columns))

    def centres(self) -> tuple[Floats, Floats]:
        """Return the longitude and latitude of every cell, row by row."""
        row, column = np.indices(self.shape).reshape(2, -1) + 0.5
        lon = self.transform.c + self.transform.a * column
        lat = self.transform.f + self.transform.e * row
        return lon, lat

    def of(self, values: Floats, quantity: Quantity) -> Raster:
        """Make a map of values that are in the order of `centres`."""
        return Raster(values=values.reshape(self.shape), transform=self.transform, crs=WGS84, quantity=quantity)


def _cells_to_cover(length: float, step: float) -> int:
    return max(1, int(np.ceil(length / step - _ROUNDING_CELLS)))
