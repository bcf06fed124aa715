"""A map of closed bridges, and of the roads that gain and lose their traffic."""

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from netrisk.arrays import Floats
from netrisk.output.charts import GRID, INK, SERIES, SEVERITY, embedded
from netrisk.output.findings import count
from netrisk.output.result_set import ResultSet

# These are choices of looks.
_ROAD_COLOUR = "#c3cbd4"
_LOSS_COLOUR = SERIES[0]
_GAIN_COLOUR = SERIES[3]
_ZONE_COLOUR = SEVERITY[-1]
_WIDEST_POINTS = 5
_LEAST_SHARE_DRAWN = 0.01  # of the greatest change in traffic
_LEAST_SHARE_IN_VIEW = 0.2
_MARGIN = 0.12  # of the view
_LEAST_VIEW_DEGREES = 0.02
_HEIGHT_OVER_WIDTH = 0.8


def detour_map(results: ResultSet, column: str) -> str:
    """Draw the change in traffic that a `column` of the roads holds. Some closed bridge must have a position."""
    figure = Figure((5.2, 5.2 * _HEIGHT_OVER_WIDTH))
    axes = figure.add_axes((0, 0, 1, 1))
    roads = results.roads
    closed = results.bridges[results.bridges["closed"]]
    change = roads[column]
    greatest = max(change.abs().max(), 1)
    share = change / greatest

    _draw_lines(axes, roads[~roads["backward"]], _ROAD_COLOUR, widths=0.4)
    keys = []
    for sign, colour, verb in ((-1, _LOSS_COLOUR, "Loses"), (1, _GAIN_COLOUR, "Gains")):
        drawn = sign * share >= _LEAST_SHARE_DRAWN
        if drawn.any():
            _draw_lines(axes, roads[drawn], colour, widths=0.3 + _WIDEST_POINTS * share[drawn].abs().to_numpy())
            label = f"{verb} up to {count(change[drawn].abs().max())} a day, one way"
            keys.append(Line2D([], [], color=colour, linewidth=3, label=label))
    if results.closures.geometry.notna().any():
        _draw_lines(axes, results.closures, INK, widths=0.9).set_linestyle("--")
        keys.append(Line2D([], [], color=INK, linewidth=0.9, linestyle="--", label="Shortest way round"))
    for places, marker, colour, label in (
        (results.zones, "o", _ZONE_COLOUR, "Zone cut off or without access"),
        (closed, "X", INK, "Closed bridge"),
    ):
        if len(places):
            keys += axes.plot(places["lon"], places["lat"], marker, color=colour, mec="white", ms=8, label=label)

    in_view = [closed, results.zones, results.closures, roads[share.abs() >= _LEAST_SHARE_IN_VIEW]]
    _frame(axes, np.vstack([shapely.get_coordinates(layer.geometry.to_numpy()) for layer in in_view]))
    axes.legend(handles=keys, frameon=False, ncols=2, loc="upper left", bbox_to_anchor=(0, 0), fontsize=8)
    return embedded(figure)


def _draw_lines(axes: Axes, layer: gpd.GeoDataFrame, colour: str, widths: Floats | float) -> LineCollection:
    lines = [shapely.get_coordinates(line) for line in layer.geometry]
    collection = LineCollection(lines, colors=colour, linewidths=widths, capstyle="round", zorder=1)
    axes.add_collection(collection, autolim=False)
    return collection


def _frame(axes: Axes, lon_lat: Floats) -> None:
    """Show some points with their surroundings, at one scale in both directions."""
    lon, lat = (lon_lat.min(axis=0) + lon_lat.max(axis=0)) / 2
    lon_span, lat_span = np.ptp(lon_lat, axis=0)
    lat_per_lon = np.cos(np.radians(lat)) * _HEIGHT_OVER_WIDTH
    half_height = (0.5 + _MARGIN) * max(lat_span, lon_span * lat_per_lon, _LEAST_VIEW_DEGREES)
    half_width = half_height / lat_per_lon
    axes.set(xlim=(lon - half_width, lon + half_width), ylim=(lat - half_height, lat + half_height))
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set_color(GRID)
