"""Maps for paper: which pages some results have, and the layers on each."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from pyproj import CRS, Transformer

from netrisk.arrays import Floats
from netrisk.geometry import WGS84
from netrisk.output import print_layout as layout
from netrisk.output.charts import (
    ACCENT,
    INK,
    OTHER_QUANTITY_COLOURMAP,
    WATER_COLOURS,
    WATER_DEPTHS_M,
    colour_limits,
    water_classes,
)
from netrisk.output.damage_view import damage_points
from netrisk.output.data_dictionary import describe_field
from netrisk.output.hazard_intensities import intensity_columns, map_label, other_maps
from netrisk.output.print_background import draw_background
from netrisk.output.rasters import WATER, Raster
from netrisk.output.result_set import ResultSet
from netrisk.output.styles import Theme, intensity_theme, main_theme
from netrisk.problems import InputError, suggestion

# The layers that get a page, and what it calls them.
_LAYER_TITLES = {"bridges": "Bridges", "roads": "Roads", "zones": "Zones", "scour": "Bridges over water"}
_ROAD_COLOUR = "#8793a0"
# Of the bridges' extent, so that a lone damaged bridge is seen with its surroundings.
_DAMAGE_MARGIN = 0.03
# The class of a row without a value.
_NO_VALUE = -1
# What is drawn over what.
_AREA_ZORDER = 0
_RASTER_ZORDER = 1
_ROAD_ZORDER = 2
_LINE_ZORDER = 3
_POINT_ZORDER = 4
_FACILITY_ZORDER = 5


@dataclass(frozen=True)
class PrintedPage:
    """What one page is about."""

    subtitle: str
    layer_name: str
    theme: Theme | None  # without one, the layer is plain dots
    map_name: str | None = None  # the raster beneath it; by default the first map of water, if there is one
    bounds: Floats | None = None  # of the view, in the page's CRS; by default those of all the bridges


def print_maps(results: ResultSet, crs: CRS | None) -> dict[str, Figure]:
    """Draw the pages, by the name of their file. They are by default in the region's UTM zone."""
    return {name: draw() for name, draw in _drawable_pages(results, crs).items()}


def print_map(results: ResultSet, name: str) -> Figure:
    """Draw one of the pages."""
    pages = _drawable_pages(results, crs=None)
    if name not in pages:
        raise InputError(f'layer: these results have no map of "{name}". {suggestion(name, pages)}')
    return pages[name]()


def _drawable_pages(results: ResultSet, crs: CRS | None) -> dict[str, Callable[[], Figure]]:
    layers = {name: layer[layer.geometry.notna()] for name, layer in results.layers.items()}
    if "bridges" not in layers or layers["bridges"].empty:
        raise InputError("These results have no positions to map.")
    crs = crs or layers["bridges"].estimate_utm_crs()
    layers = {name: layer.to_crs(crs) for name, layer in layers.items()}
    pages = _layer_pages(results, layers) | _raster_pages(results, layers["bridges"])
    damage = gpd.GeoSeries(damage_points(results), crs=WGS84).to_crs(crs)
    if "bridges" in pages and len(damage):
        subtitle = f"{pages['bridges'].subtitle} · Where most of the damage is"
        bounds = _with_surroundings(damage, layers["bridges"])
        pages["damage"] = replace(pages["bridges"], subtitle=subtitle, bounds=bounds)
    if not pages:
        raise InputError("These results have nothing to map.")
    return {name: partial(_draw_page, page, results, layers, crs) for name, page in pages.items()}


def _with_surroundings(damage: gpd.GeoSeries, bridges: gpd.GeoDataFrame) -> Floats:
    west, south, east, north = bridges.total_bounds
    margin = _DAMAGE_MARGIN * max(east - west, north - south)
    return np.asarray(damage.total_bounds + margin * np.array([-1, -1, 1, 1]))


def _layer_pages(results: ResultSet, layers: dict[str, gpd.GeoDataFrame]) -> dict[str, PrintedPage]:
    """Plan a page for each layer that has something to show."""
    intensities = intensity_columns(results)
    pages = {}
    for name, title in _LAYER_TITLES.items():
        theme = main_theme(layers[name], intensities) if name in layers else None
        if theme is not None:
            pages[name] = PrintedPage(subtitle=f"{title} · {theme.title}", layer_name=name, theme=theme)
    return pages


def _raster_pages(results: ResultSet, bridges: gpd.GeoDataFrame) -> dict[str, PrintedPage]:
    """Plan a page for each map that is neither of shaking nor of water, with the bridges' values of the same."""
    columns = {column.stem: column for column in intensity_columns(results) if bridges[column.name].notna().any()}
    pages = {}
    for name, raster in other_maps(results).items():
        theme = intensity_theme(bridges, columns[name]) if name in columns else None
        subtitle = map_label(name, raster)
        pages[f"map_{name}"] = PrintedPage(subtitle=subtitle, layer_name="bridges", theme=theme, map_name=name)
    return pages


def _draw_page(page: PrintedPage, results: ResultSet, layers: dict[str, gpd.GeoDataFrame], crs: CRS) -> Figure:
    """Draw one page. Each function that draws a layer returns its keys for the legend."""
    figure, axes = layout.blank_map(layers["bridges"].total_bounds if page.bounds is None else page.bounds, crs)
    degrees_to_map = Transformer.from_crs(WGS84, crs, always_xy=True)

    layer = layers[page.layer_name]
    if page.theme is None:
        keys = _draw_plain_bridges(axes, layer)
    elif page.layer_name == "roads":
        keys = _draw_classed_roads(axes, layer, page.theme)
    else:
        keys = _draw_classed_points_and_areas(axes, layer, page.theme)
    keys.append(Patch(alpha=0))  # a blank line

    water_maps = [raster for raster in results.maps.values() if raster.quantity == WATER]
    if page.map_name is not None:
        raster = results.maps[page.map_name]
        image = _draw_other_quantity(axes, raster, crs)
        layout.add_colour_bar(figure, image, map_label(page.map_name, raster))
    elif water_maps:
        keys += _draw_water(axes, water_maps[0], crs)
    if "roads" in layers:
        keys += _draw_road_network(axes, layers["roads"])
    if results.summary.get("outline"):
        keys += _draw_rupture(axes, results.summary["outline"], degrees_to_map)
    if "facilities" in layers:
        keys += _draw_facilities(axes, layers["facilities"])
    keys += draw_background(axes, layers)

    layout.add_legend(figure, _legend_title(page.theme, results), keys)
    layout.add_titles_and_credits(figure, results.summary, page.subtitle, crs)
    axes.set(xlabel="", ylabel="")  # GeoPandas labels the axes on which it draws
    layout.add_scale_bar(axes, degrees_to_map)
    layout.add_north_arrow(axes, degrees_to_map)
    return figure


def _legend_title(theme: Theme | None, results: ResultSet) -> str:
    if theme is None:
        return ""
    if describe_field(theme.field).unit == "money":
        return f"{theme.title}, in {results.summary['study']['costs']['currency']}"
    return theme.title


def _draw_plain_bridges(axes: Axes, bridges: gpd.GeoDataFrame) -> list[Artist]:
    points = bridges.geometry.representative_point()
    return [axes.scatter(points.x, points.y, s=10, c=INK, linewidths=0, zorder=_POINT_ZORDER, label="Bridge")]


def _draw_classed_points_and_areas(axes: Axes, layer: gpd.GeoDataFrame, theme: Theme) -> list[Artist]:
    """Colour each row by its class. Points also grow with it."""
    is_blank = layer[theme.field].isna()
    is_point = (layer.geom_type == "Point").to_numpy()
    classes = np.where(is_blank, _NO_VALUE, theme.classify(layer))
    label_and_colour = dict(enumerate(zip(theme.labels, theme.colours, strict=True)))
    if is_blank.any():
        label_and_colour = {_NO_VALUE: ("None", "white")} | label_and_colour
    usual_dot_area = float(np.clip(900 / np.sqrt(len(layer)), 10, 50))  # the more rows, the smaller

    keys: list[Artist] = []
    for number, (label, colour) in label_and_colour.items():
        areas = layer[(classes == number) & ~is_point]
        if len(areas):
            areas.plot(ax=axes, color=colour, edgecolor="white", linewidth=0.2, aspect=None, zorder=_AREA_ZORDER)
        points = layer.geometry[(classes == number) & is_point]
        dot_area = usual_dot_area * (0.7 + 0.3 * number)
        dots = axes.scatter(points.x, points.y, s=dot_area, c=colour, ec=INK, lw=0.3, zorder=_POINT_ZORDER, label=label)
        keys.append(dots if is_point.any() else Patch(color=colour, label=label))
    return keys


def _draw_classed_roads(axes: Axes, roads: gpd.GeoDataFrame, theme: Theme) -> list[Artist]:
    """Colour the roads of every class but the lowest, which is left to the grey network."""
    classes = theme.classify(roads)
    keys: list[Artist] = []
    for number in range(1, len(theme.labels)):
        lines = _coordinates_by_line(roads[classes == number])
        collection = LineCollection(
            lines, colors=theme.colours[number], lw=2.2, zorder=_LINE_ZORDER, label=theme.labels[number]
        )
        keys.append(axes.add_collection(collection))
    return keys


def _draw_road_network(axes: Axes, roads: gpd.GeoDataFrame) -> list[Artist]:
    roads = roads[~roads["backward"]]
    share_of_busiest = roads["trips"] / max(roads["trips"].max(), 1)
    widths = 0.2 + 1.3 * np.sqrt(share_of_busiest)
    lines = _coordinates_by_line(roads)
    axes.add_collection(LineCollection(lines, colors=_ROAD_COLOUR, linewidths=widths, zorder=_ROAD_ZORDER))
    return [Line2D([], [], color=_ROAD_COLOUR, label="Road, wider with more trips")]


def _coordinates_by_line(roads: gpd.GeoDataFrame) -> list[Floats]:
    points, road_of_point = shapely.get_coordinates(roads.geometry.to_numpy(), return_index=True)
    first_points = np.flatnonzero(np.diff(road_of_point)) + 1
    return np.split(points, first_points)


def _draw_water(axes: Axes, depth: Raster, crs: CRS) -> list[Artist]:
    depth = _projected(depth, crs)
    colours = ListedColormap(WATER_COLOURS).with_extremes(under="none")
    axes.imshow(depth.values, colours, water_classes(), extent=depth.edges, aspect="auto", zorder=_RASTER_ZORDER)
    return [
        Patch(color=WATER_COLOURS[0], label=f"Water up to {WATER_DEPTHS_M[1]} m"),
        Patch(color=WATER_COLOURS[-1], label=f"Water over {WATER_DEPTHS_M[-2]} m"),
    ]


def _draw_other_quantity(axes: Axes, raster: Raster, crs: CRS) -> AxesImage:
    low, high = colour_limits(raster.values)
    raster = _projected(raster, crs)
    return axes.imshow(
        raster.values,
        cmap=OTHER_QUANTITY_COLOURMAP,
        vmin=low,
        vmax=high,
        alpha=0.6,  # so that roads and bridges show on its darkest parts
        extent=raster.edges,
        aspect="auto",
        zorder=_RASTER_ZORDER,
    )


def _projected(raster: Raster, crs: CRS) -> Raster:
    """Bring a raster to a size that suits a page, and then to the page's CRS."""
    return raster.in_degrees().to_crs(crs.to_wkt())


def _draw_rupture(axes: Axes, outline: list[list[list[float]]], degrees_to_map: Transformer) -> list[Artist]:
    lines = []
    for line in outline:
        lon, lat = np.transpose(line)
        lines.append(np.column_stack(degrees_to_map.transform(lon, lat)))
    return [axes.add_collection(LineCollection(lines, colors=INK, zorder=_LINE_ZORDER, label="Rupture"))]


def _draw_facilities(axes: Axes, facilities: gpd.GeoDataFrame) -> list[Artist]:
    points = facilities.geometry
    crosses = axes.scatter(
        points.x, points.y, s=34, c=ACCENT, marker="P", linewidths=0, zorder=_FACILITY_ZORDER, label="Facility"
    )
    return [crosses]
