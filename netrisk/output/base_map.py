"""What every map in a browser starts from. `templates/base_map.js` reads these keys and draws them with Leaflet."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from xstatic.pkg import leaflet

from netrisk.arrays import Floats
from netrisk.output.background import (
    BACKGROUND_LAYERS,
    FROM_OSM,
    LAND_COLOUR,
    OUTSIDE_COLOUR,
    OUTSIDE_LABEL,
    WATER_COLOUR,
    WATER_LABEL,
)
from netrisk.output.map_frame import MercatorFrame
from netrisk.output.ordinary_case import ordinary_case

# Holds leaflet.js and leaflet.css.
LEAFLET_FOLDER = Path(leaflet.BASE_DIR)
_BUSIEST_QUANTILE = 0.99  # so that one outlier does not leave all other roads thin


def base_map(layers: Mapping[str, gpd.GeoDataFrame], frame: MercatorFrame) -> dict[str, Any]:
    """Describe the frame, and whichever of the `BACKGROUND_LAYERS` are among `layers`, ready for JSON."""
    background = {name: layers[name] for name in BACKGROUND_LAYERS if name in layers}
    return {
        "frame": {"origin": frame.origin.tolist(), "step": frame.step, "size": frame.size_steps.tolist()},
        "colours": {"land": LAND_COLOUR, "water": WATER_COLOUR, "outside": OUTSIDE_COLOUR},
        "labels": {"outside": OUTSIDE_LABEL, "water": WATER_LABEL},
        "isOsm": any((layer["drawn_from"] == FROM_OSM).any() for layer in background.values()),
        "land": _rings(background.get("land"), frame),
        "water": _rings(background.get("water"), frame),
        "waterways": _lines(background.get("waterways"), frame),
        "places": _places(background.get("place_names"), frame),
    }


def relative_widths(trips: Floats, usual_trips: Floats) -> Floats:
    """Return the roads' widths, which grow with the root of their trips. The usually busiest have 1."""
    busiest = max(float(np.quantile(usual_trips, _BUSIEST_QUANTILE)), 1.0)
    return np.asarray(np.sqrt(trips / busiest))


def _rings(areas: gpd.GeoDataFrame | None, frame: MercatorFrame) -> list[list[int]]:
    """List the rings of some areas. Holes wind against their outlines, which leaves them unfilled."""
    if areas is None:
        return []
    polygons = shapely.get_parts(areas.geometry.to_numpy())
    rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
    is_outline = np.diff(polygon_of_ring, prepend=-1) > 0
    rings = np.where(shapely.is_ccw(rings) == is_outline, rings, shapely.reverse(rings))
    return [path for path in frame.paths(rings) if len(path) > 2]


def _lines(lines: gpd.GeoDataFrame | None, frame: MercatorFrame) -> list[list[int]]:
    return [] if lines is None else frame.paths(shapely.get_parts(lines.geometry.to_numpy()))


def _places(places: gpd.GeoDataFrame | None, frame: MercatorFrame) -> list[tuple[str, list[int]]]:
    if places is None:
        return []
    return list(zip(places["name"].map(ordinary_case), frame.paths(places.geometry.to_numpy()), strict=True))
