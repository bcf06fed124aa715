"""The columns of links and nodes, and what a link's row says about its road."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netrisk.arrays import Floats, Ints
from netrisk.formats import aequilibrae, gmns, graphs
from netrisk.formats.headers import LENGTH, SPEED, TIME, Measure, Schema
from netrisk.formats.positions import POSITION
from netrisk.formats.table import Table
from netrisk.network.bpr import MAX_BPR_POWER
from netrisk.region.roads import one_way, tags
from netrisk.region.roads.tag_columns import LINK_TAG_COLUMNS, NODE_TAG_COLUMNS
from netrisk.region.roads.travel_times import first_known, link_times
from netrisk.study import region

ADDITIVE = ["length_km", "time_min", "return_time_min"]  # shared out when a link is cut, and added when two are joined


def _translate_headers(headers: Sequence[str]) -> list[str] | None:
    return (
        graphs.translate_headers(headers) or gmns.translate_headers(headers) or aequilibrae.translate_headers(headers)
    )


# Each of our column names, with the other headers that are understood for it.
LINKS = Schema(
    noun="link",
    plain={
        "id": "link_id",
        "from": "from_node from_node_id u a_node",
        "to": "to_node to_node_id v b_node",
        "route": "ref route_number",
        "name": "road_name street",
        "road_class": "highway class fclass facility_type",
        "wkt": POSITION["wkt"],
        "osmid": "",
        **LINK_TAG_COLUMNS,
        "bpr_b": "",
        "bpr_power": "",
        **dict.fromkeys(("ab_direction", "modes", "return_lanes", "return_capacity"), ""),  # of AequilibraE
        **dict.fromkeys(("two_way", "oneway", "directed", "junction", "maxspeed", "geometry_id", "allowed_uses"), ""),
        **dict.fromkeys(("lanes", "capacity", "capacity_per_lane", "bridge", "bridge_name", "tunnel", "layer"), ""),
    },
    measures={
        "length_km": Measure("length distance", LENGTH, ours="km", us="mi"),
        "time_min": Measure("time travel_time", TIME, ours="min", us="min"),
        "speed_kmh": Measure("speed free_speed", SPEED, ours="kmh", us="mph"),
        # From `to` back to `from`, where that differs.
        "return_time_min": Measure("return_time", TIME, ours="min", us="min"),
        "return_speed_kmh": Measure("return_speed", SPEED, ours="kmh", us="mph"),
    },
    dialect=_translate_headers,
    none_is_a_value=("allowed_uses", "modes"),
)
NODES = Schema(
    noun="node",
    plain={
        "id": "node_id node osmid",
        "zone": "zone_id",
        "node_type": "",
        "is_centroid": "",
        **POSITION,
        **NODE_TAG_COLUMNS,
    },
)


def link_attributes(table: Table, drawn_km: Floats, source: region.Roads, *, bare_lines: bool) -> pd.DataFrame:
    """Return what each row says of its road: its `direction`, and the attributes that `RoadNetwork` lists.

    `drawn_km` is each row's length on the map. `bare_lines` says that the rows name no nodes: they are then
    two-way by default, and need not state a time or a speed. The columns `return_NAME` are for the direction from head
    to tail.
    """
    classes = tags.road_classes(table)
    direction = _directions(table, classes, source, bare_lines=bare_lines)
    times = link_times(table, drawn_km, classes, direction, source.speeds_kmh, bare_lines=bare_lines)
    lanes = _lanes_each_way(table, direction)
    capacity = _capacities(table, lanes)
    has_return = direction != one_way.FORWARD
    routes = tags.interpret(table.ids("route", required=False), ";".join).astype("str")
    return pd.DataFrame(
        {
            "length_km": times.length_km,
            "time_min": times.time_min,
            "return_time_min": times.return_time_min,
            "direction": direction,
            "lanes": lanes,
            "return_lanes": np.where(has_return, first_known(tags.whole_numbers(table, "return_lanes"), lanes), lanes),
            "capacity": capacity,
            "return_capacity": np.where(has_return, first_known(table.numbers("return_capacity"), capacity), capacity),
            "bpr_b": table.numbers("bpr_b"),
            "bpr_power": table.numbers("bpr_power", 0, MAX_BPR_POWER),
            "road_class": classes,
            "bridge": tags.is_tagged(table, "bridge"),
            "tunnel": tags.is_tagged(table, "tunnel"),
            "ford": tags.is_ford(table),
            "merged": tags.interpret(table.text("osmid"), lambda way_ids: len(way_ids) > 1, bool),
            "level": tags.levels(table),
            "name": tags.interpret(table.text("name"), "; ".join).astype("str"),
            "bridge_name": tags.interpret(table.text("bridge_name"), "; ".join).astype("str"),
            "route": routes.replace("0", ""),  # route 0 stands for none
        }
    )


def _directions(table: Table, classes: pd.Series, source: region.Roads, *, bare_lines: bool) -> Ints:
    """Return each row's direction. If all roads are to become two-way, it matters only for its lanes and times."""
    if source.two_way and not table.has("oneway") and not table.has("ab_direction"):
        return np.full(len(table), one_way.BOTH if bare_lines else one_way.FORWARD)
    return one_way.travel_directions(table, classes, two_way_by_default=bare_lines)


def _lanes_each_way(table: Table, direction: Ints) -> Floats:
    lanes = tags.whole_numbers(table, "lanes")
    if table.has("oneway"):
        # Such a table follows OpenStreetMap, which counts the lanes of both directions together.
        return np.where(direction == one_way.BOTH, lanes / 2, lanes)
    return lanes


def _capacities(table: Table, lanes: Floats) -> Floats:
    """Return each row's capacity, or else that of its lanes. No capacity per lane means none, even without lanes."""
    stated = table.numbers("capacity")
    per_lane = table.numbers("capacity_per_lane")
    from_lanes = np.where(per_lane == 0, 0, per_lane * lanes)
    return np.where(np.isnan(stated), from_lanes, stated)
