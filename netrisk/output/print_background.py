"""Land, water and place names on a printed map."""

import geopandas as gpd
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from netrisk.arrays import Floats
from netrisk.output.background import LAND_COLOUR, OUTSIDE_COLOUR, OUTSIDE_LABEL, WATER_COLOUR, WATER_LABEL
from netrisk.output.charts import INK, literal
from netrisk.output.ordinary_case import ordinary_case
from netrisk.output.print_layout import TOP_ZORDER

# Land lies beneath the coloured zones, and water between those and a raster.
_LAND_ZORDER = -1
_WATER_ZORDER = 0.5
_MAX_NAMES = 25
_NAME_POINTS = 7
# The room that a name is given, as shares of the map's width and height.
_LETTER_WIDTH = 0.009
_LINE_HEIGHT = 0.05
_SHIFT = 0.018


def draw_background(axes: Axes, layers: dict[str, gpd.GeoDataFrame]) -> list[Artist]:
    """Draw what the results have of a background, and return its keys for the legend."""
    keys: list[Artist] = []
    if "land" in layers:
        axes.set_facecolor(OUTSIDE_COLOUR)
        layers["land"].plot(ax=axes, color=LAND_COLOUR, linewidth=0, aspect=None, zorder=_LAND_ZORDER)
        keys.append(Patch(color=OUTSIDE_COLOUR, label=OUTSIDE_LABEL.replace(", ", ",\n")))
    waters = [layers[name] for name in ("water", "waterways") if name in layers]
    for water in waters:
        water.plot(ax=axes, color=WATER_COLOUR, linewidth=0.8, aspect=None, zorder=_WATER_ZORDER)
    if waters:
        keys.append(Patch(color=WATER_COLOUR, label=WATER_LABEL.replace(", ", ",\n")))
    if "place_names" in layers:
        marks = [layers[name].get_coordinates().to_numpy() for name in ("bridges", "facilities") if name in layers]
        _write_names(axes, layers["place_names"], axes.transLimits.transform(np.concatenate(marks)))
    return keys


def _clearest_height(place_y: float, marks_y: Floats) -> float:
    """Move a name up or down to where it hides the fewest marks."""
    heights = place_y + _SHIFT * np.array([1, -1, 2, -2])
    hiding = (abs(marks_y - heights[:, None]) < _SHIFT).sum(axis=1)
    return float(heights[hiding.argmin()])


def _write_names(axes: Axes, places: gpd.GeoDataFrame, marks: Floats) -> None:
    """Write the names in their order, leaving out any that would touch another or the map's edge."""
    on_map = axes.transLimits.transform(places.get_coordinates().to_numpy())
    written: list[tuple[float, float, float]] = []
    for name, (x, place_y) in zip(places["name"], on_map, strict=True):
        half_width = _LETTER_WIDTH * (len(name) + 2) / 2
        y = _clearest_height(place_y, marks[abs(marks[:, 0] - x) < half_width, 1])
        fits = half_width < x < 1 - half_width and _LINE_HEIGHT < y < 1 - _LINE_HEIGHT
        other_x, other_y, other_half_width = np.reshape(written, (-1, 3)).T
        touches = (abs(other_x - x) < other_half_width + half_width) & (abs(other_y - y) < _LINE_HEIGHT)
        if fits and not touches.any() and len(written) < _MAX_NAMES:
            written.append((x, y, half_width))
            axes.text(
                x,
                y,
                literal(ordinary_case(name)),
                size=_NAME_POINTS,
                weight="bold",
                color=INK,
                ha="center",
                va="center",
                transform=axes.transAxes,
                path_effects=[withStroke(linewidth=2.5, foreground="white")],
                zorder=TOP_ZORDER,
            )
