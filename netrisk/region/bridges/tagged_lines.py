"""Which tagged links make one structure.

A line is a run of tagged links along one road. A ramp that branches off is another line, and another structure.
Lines so close together that they cannot have a deck each are one structure.
"""

from itertools import combinations

import numpy as np
import pandas as pd
import shapely

from netrisk.arrays import Bools, Ints, Objects
from netrisk.geometry import LocalFrame
from netrisk.region.bridges.defaults import LANE_M, LANES, SHOULDERS_M
from netrisk.region.roads.junctions import groups_of_pairs

# Tuning choices.
_TANGENT_M = 10
_SHARPEST_TURN_COSINE = -0.5  # beyond 120°, two links that meet are the two carriageways of a road
_MERIT_OF_SAME_NAME = 0.5  # added to the cosine of a turn
_SHARE_BESIDE = 0.75  # of the shorter line, for two lines to share a deck
_ONE_BRIDGE_WITHIN_M = 30  # for main lines that meet, or have one bridge's name
_COPY_WITHIN_M = 1.5


def tagged_structures(links: pd.DataFrame, frame: LocalFrame) -> pd.DataFrame:
    """Return each tagged link's `line` and `structure`, as labels, and whether its line `is_copy` of another.

    `links` also has `low_node`, `high_node` and `is_return`, as `tagged.tagged_bridges` gives them.
    """
    links = links.assign(shape=frame.shapes(links["geometry"].to_numpy()))
    # A link and its return are one stretch of road. So are all the merged links between two nodes.
    stretch_m = (1000 * links["length_km"]).round(2).mask(links["merged"], -1)
    links["stretch"] = links.groupby(["low_node", "high_node", stretch_m], sort=False, dropna=False).ngroup()
    stretches = links.drop_duplicates("stretch").set_index("stretch")
    line = groups_of_pairs(_continuations(stretches), len(stretches))[links["stretch"]]
    structure, is_copy = _shared_decks(links.assign(line=line))
    return pd.DataFrame({"line": line, "structure": structure[line], "is_copy": is_copy[line]}, index=links.index)


def _continuations(stretches: pd.DataFrame) -> list[tuple[int, int]]:
    """Pair the stretches that meet at each node, the straightest first. A ramp continues only a ramp.

    A link that was merged from several ways has a bridge somewhere along it, so touching it means nothing.
    """
    ends: dict[tuple[int, bool], list[tuple[int, complex]]] = {}
    for stretch, link in zip(stretches.index, stretches.itertuples(), strict=True):
        if not link.merged:
            is_ramp = link.road_class == "ramp"
            ends.setdefault((link.tail, is_ramp), []).append((stretch, _leaving(link.shape)))
            ends.setdefault((link.head, is_ramp), []).append((stretch, _leaving(link.shape.reverse())))

    names = stretches["name"].to_numpy(object)
    pairs = []
    for at_node in ends.values():
        turns = []
        for (first, one_way), (second, other_way) in combinations(at_node, 2):
            straightness = -(one_way * other_way.conjugate()).real
            if straightness > _SHARPEST_TURN_COSINE:
                turns.append((straightness + _MERIT_OF_SAME_NAME * (names[first] == names[second]), first, second))
        paired: set[int] = set()
        for _, first, second in sorted(turns, reverse=True):
            if paired.isdisjoint((first, second)):
                paired.update((first, second))
                pairs.append((first, second))
    return pairs


def _leaving(line: shapely.LineString) -> complex:
    """Return the direction in which a line leaves its start, as east + north·i."""
    step = complex(*line.interpolate(_TANGENT_M).coords[0][:2]) - complex(*line.coords[0][:2])
    return step / abs(step) if step else 0


def _shared_decks(links: pd.DataFrame) -> tuple[Ints, Bools]:
    """Return, by line, the label of its structure, and whether it only draws another line again."""
    by_line = links.groupby("line")
    drawn_once = links.drop_duplicates("stretch").sort_values("line")
    shapes = shapely.multilinestrings(drawn_once["shape"].to_numpy(), indices=drawn_once["line"].to_numpy())
    lanes = links.groupby(["line", "stretch"])["lanes"].sum(min_count=1).groupby("line").max().fillna(LANES)
    half_width_m = (lanes.to_numpy() * LANE_M + SHOULDERS_M) / 2
    merged = by_line["merged"].any().to_numpy()
    is_ramp = (by_line["road_class"].first() == "ramp").to_numpy()
    bridge_name = by_line["bridge_name"].max().to_numpy(object)

    short, long = shapely.STRtree(shapes).query(shapes, "dwithin", _ONE_BRIDGE_WITHIN_M)
    rank = np.argsort(np.argsort(shapely.length(shapes), kind="stable"))
    kept = (rank[short] < rank[long]) & ~merged[short] & ~merged[long]
    short = short[kept]
    long = long[kept]

    ends = shapely.boundary(shapes)
    meet = shapely.intersects(ends[short], shapes[long]) | shapely.intersects(ends[long], shapes[short])
    one_name = (bridge_name[short] == bridge_name[long]) & (bridge_name[short] != "")
    one_bridge = (meet | one_name) & ~is_ramp[short] & ~is_ramp[long]
    reach_m = np.where(one_bridge, _ONE_BRIDGE_WITHIN_M, half_width_m[short] + half_width_m[long])
    beside = _runs_beside(shapes[short], shapes[long], reach_m)

    is_copy = np.zeros(len(shapes), bool)
    is_copy[short[_runs_beside(shapes[short], shapes[long], _COPY_WITHIN_M)]] = True
    return groups_of_pairs(np.column_stack([short, long])[beside], len(shapes)), is_copy


def _runs_beside(short: Objects, long: Objects, reach_m: Objects | float) -> Bools:
    """Mark the short lines that lie mostly within reach to the side of the long ones. Beyond an end is not beside."""
    strips = shapely.buffer(shapely.line_merge(long), reach_m, cap_style="flat")
    return np.asarray(shapely.length(shapely.intersection(short, strips)) >= _SHARE_BESIDE * shapely.length(short))
