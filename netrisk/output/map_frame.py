"""The coordinates of the interactive map: web Mercator, in whole numbers so that they take few characters."""

from itertools import pairwise

import numpy as np
import shapely

from netrisk.arrays import Floats, Objects

# Along the region's longer side. In a region of 100 km, a step is 2.5 m.
STEPS = 40_000
# Web Mercator ends here, where the world is as tall as it is wide.
MAX_LATITUDE_DEG = 85
# Gives a lone bridge a region too: 400 m at the equator, as a share of the world's width.
MIN_REGION_SIZE = 1e-5


class MercatorFrame:
    """A grid over some shapes, with `steps` along its longer side.

    `origin` is its north-west corner and `step` its spacing, in a world of size 1.
    """

    def __init__(self, shapes: Objects, steps: int = STEPS) -> None:
        first_lon = float(shapely.get_coordinates(shapes[0])[0, 0])
        # The world is cut open opposite the region, so that one across the antimeridian stays whole.
        self._seam_lon = first_lon - 180
        points = self._web_mercator(shapely.get_coordinates(shapes))
        extent = np.ptp(points, axis=0)
        self.origin = points.min(axis=0)
        self.step = max(float(extent.max()), MIN_REGION_SIZE) / steps
        self.size_steps = (extent / self.step).round()

    def _web_mercator(self, lon_lat: Floats) -> Floats:
        """Project to a world of size 1, with y downward: x = 1/2 + lon / 360°, y = 1/2 - asinh(tan lat) / 2π."""
        lon = (lon_lat[:, 0] - self._seam_lon) % 360 + self._seam_lon
        lat_rad = np.radians(np.clip(lon_lat[:, 1], -MAX_LATITUDE_DEG, MAX_LATITUDE_DEG))
        x = lon / 360 + 0.5
        y = 0.5 - np.arcsinh(np.tan(lat_rad)) / (2 * np.pi)
        return np.column_stack([x, y])

    def to_steps(self, lon_lat: Floats) -> Floats:
        """Turn rows of longitude and latitude into whole steps east and south of the origin."""
        steps = (self._web_mercator(lon_lat) - self.origin) / self.step
        return np.asarray(steps.round())

    def paths(self, shapes: Objects, tolerance_steps: float = 2) -> list[list[int]]:
        """Simplify each shape, and write it as ``[x, y, dx, dy, ...]``: its first point and the moves to the others."""
        if not len(shapes):
            return []
        on_grid = shapely.transform(shapes, self.to_steps)
        simplified = shapely.simplify(on_grid, tolerance_steps, preserve_topology=False)
        points, shape_of_point = shapely.get_coordinates(simplified, return_index=True)
        # Shape k has the points from offsets[k] up to offsets[k + 1]. Simplifying may have left it none.
        offsets = np.searchsorted(shape_of_point, np.arange(len(shapes) + 1))
        has_points = np.diff(offsets) > 0
        first_points = offsets[:-1][has_points]

        moves = np.diff(points, axis=0, prepend=0)
        moves[first_points] = points[first_points]
        numbers = moves.astype(int).ravel().tolist()
        return [numbers[2 * start : 2 * end] for start, end in pairwise(offsets)]
