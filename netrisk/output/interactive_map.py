"""The data of a report's interactive map, small enough to embed. `templates/report_map.js` draws it."""

import io
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.image import imsave

from netrisk.arrays import Floats, Ints, Objects
from netrisk.output.base_map import base_map, relative_widths
from netrisk.output.charts import OTHER_QUANTITY_COLOURMAP, WATER_COLOURS, WATER_DEPTHS_M, colour_limits, png_data_url
from netrisk.output.damage_view import damage_points
from netrisk.output.data_dictionary import describe_field, number_writer, value_writer
from netrisk.output.findings import NumberWriter, count, money_writer, percent
from netrisk.output.hazard_intensities import IntensityColumn, intensity_columns, map_label
from netrisk.output.map_frame import MercatorFrame
from netrisk.output.ordinary_case import ordinary_case
from netrisk.output.rasters import SHAKING, WATER, Raster
from netrisk.output.result_set import ResultSet
from netrisk.output.styles import LOAD_EDGES


def _ramp(colourmap: str, start: float, end: float, colours: int) -> list[str]:
    """Take evenly spaced colours from a part of a matplotlib colour map, which runs from 0 to 1."""
    return [to_hex(colormaps[colourmap](position)) for position in np.linspace(start, end, colours)]


BRIDGE_RAMP = _ramp("magma_r", start=0.03, end=0.9, colours=7)
# Pale, so that roads and bridges show on top.
SHAKING_RAMP = _ramp("BuGn", start=0.02, end=0.5, colours=8)
OTHER_QUANTITY_RAMP = _ramp(OTHER_QUANTITY_COLOURMAP, start=0.1, end=0.6, colours=8)
LOAD_RAMP = ["#a9c3d6", "#4f93c0", "#f2b134", "#e3592b", "#8f0d21"]
ZONE_RAMP = ["#f3f6fa", "#d5e2f0", "#adc6e3", "#82a5d1", "#5c7fb8"]

# These keep the report to a few megabytes.
MAX_ROADS = 60_000
MAX_TRAFFIC_LINKS = 20_000
RASTER_CELLS = 1000
ZONE_TOLERANCE_STEPS = 8
# A scale ends at a high quantile, so that one outlier does not leave all the rest pale.
COLOUR_TOP_QUANTILE = 0.98
WIDEST_ROAD_CLASS = 4
# The least width and height of a view, so that a few bridges are seen with their surroundings.
LEAST_VIEW_OF_ALL_STEPS = 15_000
LEAST_VIEW_OF_DAMAGE_STEPS = 5000

# What a click on a bridge tells, as far as the results have it.
_CARD_FIELDS = (
    "rank",
    "p_closed",
    "p_damaged",
    "expected_days_closed",
    "expected_loss",
    "expected_traffic_loss",
    "traffic_loss_share",
    "annual_loss",
    "annual_direct_loss",
    "annual_indirect_loss",
    "measure",
    "cost",
    "benefit",
    "median_sa10_g",
    "total_scour_m",
    "traffic",
    "modelled_traffic",
    "detour_km",
    "inspected",
    "fragility",
    "fragility_reason",
    "match",
    "match_reason",
    "links",
)
_FRAGILITY_FIELDS = r"^median_(slight|moderate|extensive|complete)_g$|^curve_spread$"


def interactive_map(results: ResultSet, colour_by: dict[str, str]) -> dict[str, Any]:
    """Describe the map's layers, or return nothing if no bridge has a position.

    `colour_by` gives the columns that can colour the bridges, with their labels. The map opens on the first.
    """
    bridges = results.bridges[results.bridges.geometry.notna()]
    if bridges.empty:
        return {}
    roads = results.tables.get("roads")
    zones = results.tables.get("zones")
    shapes = bridges.geometry.to_numpy()
    if roads is not None:
        shapes = np.concatenate([shapes, roads.geometry.dropna().to_numpy()])
    frame = MercatorFrame(shapes)

    intensities = {column.name: column for column in intensity_columns(results)}
    first_column = next(iter(colour_by))
    map_name = _hazard_map_name(results, intensities.get(first_column))
    rupture_lines = np.array([shapely.LineString(line) for line in results.summary.get("outline", [])])
    return {
        "base": base_map(results.layers, frame),
        "tiles": results.summary["study"].get("report", {}).get("tiles"),
        "ramp": BRIDGE_RAMP,
        "views": {
            "all": _view_of(bridges.geometry.to_numpy(), frame, LEAST_VIEW_OF_ALL_STEPS),
            "damage": _view_of(damage_points(results), frame, LEAST_VIEW_OF_DAMAGE_STEPS),
        },
        "bridges": _bridges(results, bridges, colour_by, intensities, frame),
        "roads": None if roads is None else _roads(results, roads, frame),
        "traffic": _traffic(results, frame) if "link_traffic" in results.tables else None,
        "zones": None if zones is None else _zones(zones, frame),
        "facilities": _paths_of(results.tables.get("facilities"), frame) or [],
        "routes": _paths_of(results.tables.get("routes"), frame),
        "rupture": frame.paths(rupture_lines),
        "hazard": None if map_name is None else _hazard_picture(map_name, results.maps[map_name], frame),
        "days": results.tables["timeline"]["day"].tolist() if "link_status" in results.tables else [],
    }


def _view_of(points: Objects, frame: MercatorFrame, least_steps: float) -> list[list[float]] | None:
    """Return the north-west and south-east corners of a box around some points, if there are any."""
    if not len(points):
        return None
    steps = frame.to_steps(shapely.get_coordinates(points))
    centre = (steps.min(axis=0) + steps.max(axis=0)) / 2
    half_size = np.maximum(np.ptp(steps, axis=0), least_steps) / 2
    return [(centre - half_size).tolist(), (centre + half_size).tolist()]


def _paths_of(layer: pd.DataFrame | None, frame: MercatorFrame) -> list[list[int]] | None:
    return None if layer is None else frame.paths(layer.geometry.dropna().to_numpy())


def _colour_scale(label: str, values: pd.Series, write: NumberWriter, top: float | None = None) -> dict[str, Any]:
    """Turn values into percents of a scale from 0 to `top`, and -1 where there are none."""
    if top is None:
        positive = values[values > 0]
        top = float(positive.quantile(COLOUR_TOP_QUANTILE)) if len(positive) else 1.0
    percents = (100 * (values / top).clip(0, 1)).round().fillna(-1)
    return {"label": label, "ends": [write(0), write(top)], "values": percents.astype(int).tolist()}


def _percents_by_day(chances: pd.DataFrame) -> list[list[int]]:
    """Turn a table with a column for each day into a list for each day."""
    percents = (100 * chances.fillna(0)).round().astype(int)
    return list(percents.to_numpy().T.tolist())


def _bridges(
    results: ResultSet,
    bridges: pd.DataFrame,
    colour_by: dict[str, str],
    intensities: dict[str, IntensityColumn],
    frame: MercatorFrame,
) -> dict[str, Any]:
    """Describe where the bridges are, their colours, and the card that a click opens."""
    money = money_writer(results.summary)
    fields = [name for name in dict.fromkeys([*_CARD_FIELDS, *colour_by, *intensities]) if name in bridges]
    labels = {name: describe_field(name).meaning for name in fields}
    writers = {name: value_writer(describe_field(name).unit, money) for name in fields}
    for name, column in intensities.items():
        labels[name] = column.label
        writers[name] = column.write_with_unit
    labels |= colour_by

    scales = []
    for name, label in colour_by.items():
        is_chance = name.startswith("p_")
        scales.append(_colour_scale(label, bridges[name], writers[name], top=1.0 if is_chance else None))
    cards = [
        ["" if pd.isna(value) else writers[name](value) for name, value in zip(fields, row, strict=True)]
        for row in bridges[fields].to_numpy()
    ]
    fragility = bridges.filter(regex=_FRAGILITY_FIELDS)
    closed_by_day = None
    if "bridge_status" in results.tables:
        p_closed = results.bridge_status.pivot(index="id", columns="day", values="p_closed")
        closed_by_day = _percents_by_day(p_closed.reindex(bridges["id"]))
    return {
        "at": frame.paths(bridges.geometry.to_numpy()),
        "ids": bridges["id"].tolist(),
        "names": [ordinary_case(name) for name in bridges["name"].fillna("")],
        "scales": scales,
        "labels": [labels[name] for name in fields],
        "facts": cards,
        "curves": fragility.fillna(0).round(3).to_numpy().tolist() if len(fragility.columns) else None,
        "byDay": closed_by_day,
    }


def _roads(results: ResultSet, roads: pd.DataFrame, frame: MercatorFrame) -> dict[str, Any]:
    """Describe the roads. Those that can close come first, and only they have a chance for each day."""
    roads = roads.assign(p_closed=roads["p_closed"].fillna(0) if "p_closed" in roads else 0.0)
    # The return of a two-way road is drawn only if it can close. On a huge network, the idlest roads are left out.
    is_needed = ~roads["backward"] | (roads["p_closed"] > 0)
    drawn = roads[roads.geometry.notna() & is_needed]
    drawn = drawn.sort_values(["p_closed", "trips"], ascending=False).head(MAX_ROADS)

    closable = drawn[drawn["p_closed"] > 0]
    if "link_status" in results.tables:
        p_closed = results.link_status.pivot(index="link", columns="day", values="p_closed")
        p_closed = p_closed.reindex(index=closable.index, columns=results.timeline["day"])
    else:
        p_closed = closable[["p_closed"]]

    widths = _width_classes(drawn["trips"].to_numpy(), usual_trips=drawn["trips"].to_numpy())
    return {
        "paths": frame.paths(drawn.geometry.to_numpy()),
        "widths": widths.tolist(),
        "byDay": _percents_by_day(p_closed),
    }


def _width_classes(trips: Floats, usual_trips: Floats) -> Ints:
    widths = WIDEST_ROAD_CLASS * relative_widths(trips, usual_trips)
    return np.asarray(widths.clip(max=WIDEST_ROAD_CLASS).round(), int)


def _traffic(results: ResultSet, frame: MercatorFrame) -> dict[str, Any]:
    """Describe the links that are ever well loaded: their flow and their load, before the event and on each day."""
    roads = results.roads
    days = results.timeline["day"]
    by_day = {}
    for name in ("flow", "volume_capacity"):
        after = results.link_traffic.pivot(index="link", columns="day", values=name)
        after = after.reindex(index=roads.index, columns=days).to_numpy(float)
        before = roads[[name]].to_numpy()
        by_day[name] = np.hstack([before, np.where(np.isnan(after), before, after)])  # by link, and before or day
    loads = np.searchsorted(LOAD_EDGES[1:], by_day["volume_capacity"])
    widths = _width_classes(by_day["flow"], usual_trips=by_day["flow"][:, 0])
    is_drawn = roads.geometry.notna() & (by_day["volume_capacity"].max(axis=1) > 0) & (widths + loads).any(axis=1)
    drawn = np.flatnonzero(is_drawn)
    drawn = drawn[np.argsort(-by_day["flow"][drawn].max(axis=1), kind="stable")[:MAX_TRAFFIC_LINKS]]
    # One letter holds both classes of a link, which keeps the report small.
    letters = (ord("A") + (WIDEST_ROAD_CLASS + 1) * loads[drawn] + widths[drawn]).astype(np.uint8)
    return {
        "paths": frame.paths(roads.geometry.to_numpy()[drawn]),
        "classes": [of_day.tobytes().decode() for of_day in letters.T],
        "widths": WIDEST_ROAD_CLASS + 1,
        "ramp": LOAD_RAMP,
        "label": "Peak volume over capacity",
        "ends": [f"under {LOAD_EDGES[1]:g}", f"over {LOAD_EDGES[-1]:g}"],
    }


def _zones(zones: pd.DataFrame, frame: MercatorFrame) -> dict[str, Any] | None:
    """Describe the outline of each piece of each zone, coloured by the most telling result that the zones have."""
    pieces, zone_of_piece = shapely.get_parts(zones.geometry.to_numpy(), return_index=True)
    if not len(pieces):
        return None
    is_polygon = shapely.get_dimensions(pieces) == 2
    outlines = np.where(is_polygon, shapely.get_exterior_ring(pieces), pieces)

    by_piece = zones.iloc[zone_of_piece]
    if "p_isolated" in zones:
        scale = _colour_scale("Zones: chance of being cut off", by_piece["p_isolated"], percent)
    elif "performance_day0" in zones:
        scale = _colour_scale("Zones: performance lost on day 0", 1 - by_piece["performance_day0"], percent)
    else:
        scale = _colour_scale("Zones: people", by_piece["population"], count)
    return {"paths": frame.paths(outlines, ZONE_TOLERANCE_STEPS), "ramp": ZONE_RAMP, **scale}


def _hazard_map_name(results: ResultSet, intensity: IntensityColumn | None) -> str | None:
    """Choose the one raster that is drawn: that of the bridges' intensity, or else the first that is not a sample."""
    if intensity is not None:
        # Scour has no map. It goes with that of the flood which causes it.
        stem = intensity.stem.replace("total_scour", "depth")
        # A surge is mapped as its depth on land, or without terrain as its level.
        for name in (stem, stem.replace("surge", "surge_depth"), stem.replace("surge", "surge_level")):
            if name in results.maps:
                return name
    names = [name for name in results.maps if "sample" not in name]
    return names[0] if names else None


class _ShadedCells(NamedTuple):
    """A raster's cells as colours."""

    shades: Ints  # 0 is transparent, and 1 the ramp's first colour
    ramp: list[str]
    legend_ends: list[str]


def _hazard_picture(name: str, raster: Raster, frame: MercatorFrame) -> dict[str, Any]:
    """Draw a raster as a picture, and say where on the map it goes."""
    raster = raster.in_degrees(RASTER_CELLS)
    edges = raster.edges
    _, row_edge_lats = raster.cell_edges()
    west_side = frame.to_steps(np.column_stack([np.full(len(row_edge_lats), edges.west), row_edge_lats]))
    left, top = west_side[0].tolist()
    bottom = west_side[-1, 1]
    right = frame.to_steps(np.array([[edges.east, edges.north]]))[0, 0]

    # The raster's rows are evenly spaced in latitude, and the picture's must be so in Mercator's y.
    rows = len(raster.values)
    source_rows = np.interp(np.linspace(top, bottom, rows), west_side[:, 1], np.arange(rows + 1))
    values = raster.values[source_rows.astype(int).clip(max=rows - 1)]

    if raster.quantity == WATER:
        shaded = _shade_water(values)
    elif raster.quantity == SHAKING:
        shaded = _shade_evenly(values, raster.unit, SHAKING_RAMP)
    else:
        shaded = _shade_evenly(values, raster.unit, OTHER_QUANTITY_RAMP)
    return {
        "src": _png_of(shaded),
        "corners": [[left, top], [float(right), float(bottom)]],
        "label": map_label(name, raster),
        "isWater": raster.quantity == WATER,
        "ramp": shaded.ramp,
        "ends": shaded.legend_ends,
    }


def _shade_water(depth_m: Floats) -> _ShadedCells:
    lower_edges_m = WATER_DEPTHS_M[:-1]
    shades = np.searchsorted(lower_edges_m, np.nan_to_num(depth_m))
    return _ShadedCells(shades=shades, ramp=WATER_COLOURS, legend_ends=["0", f"over {lower_edges_m[-1]} m"])


def _shade_evenly(values: Floats, unit: str, ramp: list[str]) -> _ShadedCells:
    low, high = colour_limits(values)
    shades = np.ceil(len(ramp) * np.nan_to_num(values - low) / (high - low)).astype(int)
    # The low end is transparent only where it means "none".
    shades[(shades == 0) & (values < 0)] = 1
    write = number_writer(unit)
    legend_ends = [write(low) if low < 0 else "0", f"{write(high)} {unit}".rstrip()]
    return _ShadedCells(shades=shades, ramp=ramp, legend_ends=legend_ends)


def _png_of(shaded: _ShadedCells) -> str:
    transparent = (0, 0, 0, 0)
    opaque = [(*bytes.fromhex(colour.removeprefix("#")), 255) for colour in shaded.ramp]
    rgba_palette = np.array([transparent, *opaque], np.uint8)
    buffer = io.BytesIO()
    imsave(buffer, rgba_palette[shaded.shades], format="png")
    return png_data_url(buffer.getvalue())
