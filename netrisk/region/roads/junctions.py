"""Finding the junctions of a layer of bare lines, and cutting the lines there. All geometry is in metres.

A *cut* is a place on a line where a link may end. Cuts are the rows of a table with the columns `line`, `along_m`
(from the start of the line) and `is_end` (of the line).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from netrisk.arrays import Bools, Floats, Ints, Objects

_SHARED_VERTEX_DECIMALS = 2  # vertices that agree to the centimetre are the same
_SNAP_TOLERANCE = 1.001  # so that rounding does not part cuts that are exactly `snap_m` apart
_ARM_M = 1  # an arm is the first metre of road that leads away from a cut
_THROUGH_ROAD_MEAN_ARM_M = 0.75  # a tuning choice: the mean of two arms is shorter if they are over 83° apart


@dataclass(frozen=True)
class LinePieces:
    """Lines cut at their junctions. The arrays have an entry for each piece."""

    line: Ints
    share: Floats  # of its line's length
    tail: Ints  # nodes are numbered from 0
    head: Ints
    shapes: Objects
    unjoined_crossings: int  # places where lines cross on one level and were left apart


class _LineVertices(NamedTuple):
    """The vertices of all the lines, one line after another."""

    coordinates: Floats
    line: Ints
    along_m: Floats
    is_end: Bools


class _LineCrossings(NamedTuple):
    """The places where two lines cross on one level."""

    first_line: Ints
    second_line: Ints
    points: Objects


def cut_at_junctions(lines: Objects, level: Floats, snap_m: float, *, join_crossings: bool) -> LinePieces:
    """Join lines where they share a vertex, or one ends within `snap_m` of another.

    Lines that merely cross are an overpass, unless `join_crossings`. Lines that both carry on through a
    point on different levels never join.
    """
    tree = shapely.STRtree(lines)
    length_m = shapely.length(lines)
    vertices = _vertices(lines)
    crossings = _crossings_on_one_level(tree, level)

    meetings = [_at_shared_vertices(vertices), _at_ends_of_lines(tree, vertices, snap_m)]
    if join_crossings:
        meetings.append(_located_on(lines, crossings.first_line, crossings.points))
        meetings.append(_located_on(lines, crossings.second_line, crossings.points))
    inner_cuts = _distinct_inner_cuts(pd.concat(meetings, ignore_index=True), length_m, snap_m)
    end_cuts = pd.DataFrame({"line": vertices.line, "along_m": vertices.along_m})[vertices.is_end]
    cuts = pd.concat([end_cuts.assign(is_end=True), inner_cuts.assign(is_end=False)])
    cuts = cuts.sort_values(["line", "along_m"], ignore_index=True)
    cuts["node"] = _node_of_each_cut(cuts, lines, level, snap_m)
    # An inner cut that has a node to itself joins nothing: the other road is on another level.
    cuts = cuts[cuts["is_end"] | cuts.duplicated("node", keep=False)]

    line = cuts["line"].to_numpy()
    along_m = cuts["along_m"].to_numpy()
    node, _ = pd.factorize(cuts["node"])
    cut_coordinates = _coordinates_at(lines[line], along_m)
    # A piece runs from one cut to the next on the same line.
    start = np.flatnonzero(line[:-1] == line[1:])
    end = start + 1
    cut_before_vertex = _cut_before_each_vertex(vertices, line, along_m, length_m)
    to_nearest_cut_m, _ = KDTree(cut_coordinates).query(shapely.get_coordinates(shapely.centroid(crossings.points)))
    return LinePieces(
        line=line[start],
        share=(along_m[end] - along_m[start]) / length_m[line[start]],
        tail=node[start],
        head=node[end],
        shapes=_piece_shapes(vertices, cut_before_vertex, cut_coordinates, start),
        unjoined_crossings=int((to_nearest_cut_m > snap_m).sum()),
    )


def _vertices(lines: Objects) -> _LineVertices:
    coordinates, line = shapely.get_coordinates(lines, return_index=True)
    steps_m = np.linalg.norm(np.diff(coordinates, axis=0), axis=1)
    running_m = np.append(0, steps_m.cumsum())
    first_of_its_line = np.searchsorted(line, line)
    is_first = np.diff(line, prepend=-1) > 0
    is_last = np.diff(line, append=len(lines)) > 0
    return _LineVertices(
        coordinates=coordinates, line=line, along_m=running_m - running_m[first_of_its_line], is_end=is_first | is_last
    )


def _crossings_on_one_level(tree: shapely.STRtree, level: Floats) -> _LineCrossings:
    lines = tree.geometries
    first, second = tree.query(lines, "crosses")
    wanted = (first < second) & (level[first] == level[second])  # the query lists each pair twice
    first = first[wanted]
    second = second[wanted]
    points, pair = shapely.get_parts(shapely.intersection(lines[first], lines[second]), return_index=True)
    return _LineCrossings(first_line=first[pair], second_line=second[pair], points=points)


def _at_shared_vertices(vertices: _LineVertices) -> pd.DataFrame:
    """Return a cut at each vertex that coincides with another."""
    rounded = pd.DataFrame(vertices.coordinates.round(_SHARED_VERTEX_DECIMALS))
    shared = rounded.duplicated(keep=False).to_numpy()
    return pd.DataFrame({"line": vertices.line[shared], "along_m": vertices.along_m[shared]})


def _at_ends_of_lines(tree: shapely.STRtree, vertices: _LineVertices, snap_m: float) -> pd.DataFrame:
    """Return a cut wherever a line is touched by the end of a line."""
    end_points = shapely.points(vertices.coordinates[vertices.is_end])
    end, touched_line = tree.query(end_points, "dwithin", snap_m)
    return _located_on(tree.geometries, touched_line, end_points[end])


def _located_on(lines: Objects, line: Ints, points: Objects) -> pd.DataFrame:
    """Return the cut of each `line` that is nearest to its point."""
    return pd.DataFrame({"line": line, "along_m": shapely.line_locate_point(lines[line], points)})


def _distinct_inner_cuts(cuts: pd.DataFrame, length_m: Floats, snap_m: float) -> pd.DataFrame:
    """Drop the cuts that lie within `snap_m` of an end of their line, or of the cut before."""
    clear_of_ends = (cuts["along_m"] > snap_m) & (cuts["along_m"] < length_m[cuts["line"]] - snap_m)
    cuts = cuts[clear_of_ends].sort_values(["line", "along_m"])
    repeated = cuts.groupby("line")["along_m"].diff() < snap_m
    return cuts[~repeated]


def _node_of_each_cut(cuts: pd.DataFrame, lines: Objects, level: Floats, snap_m: float) -> Ints:
    """Give the cuts at one spot the same number, unless roads pass over each other there."""
    line_of_cut = lines[cuts["line"]]
    along_m = cuts["along_m"].to_numpy()
    here = _coordinates_at(line_of_cut, np.maximum(along_m, 0))
    behind = _coordinates_at(line_of_cut, np.maximum(along_m - _ARM_M, 0))
    ahead = _coordinates_at(line_of_cut, np.maximum(along_m + _ARM_M, 0))

    # A cut has one arm at the end of a line, and otherwise two. `east_m` and `north_m` are their vector sum.
    east_m, north_m = (behind + ahead - 2 * here).T
    arms = pd.DataFrame(
        {
            "spot": _spots(here, snap_m),
            "level": level[cuts["line"]],
            "count": np.where(cuts["is_end"], 1, 2),
            "east_m": east_m,
            "north_m": north_m,
        }
    )
    return joining_groups(arms)


def joining_groups(arms: pd.DataFrame) -> Ints:
    """Give the same number to the arms of road that join each other.

    A row is `count` arms, each a metre long, on one `level` at one `spot`. `east_m` and `north_m` are their vector sum.
    """
    arms = arms[["spot", "level", "count", "east_m", "north_m"]]
    # A road carries on through a spot if it has two arms there, on one level, that point apart and so nearly cancel.
    total = arms.groupby(["spot", "level"]).transform("sum")
    arms_cancel = np.hypot(total["east_m"], total["north_m"]) < _THROUGH_ROAD_MEAN_ARM_M * total["count"]
    through = (total["count"] >= 2) & arms_cancel
    # Any other arm joins the through road that is nearest the ground. If there is none, all the arms join.
    nearest_ground = arms[through].sort_values("level", key=np.abs).groupby("spot")["level"].first()
    joining_level = arms["level"].where(through, arms["spot"].map(nearest_ground)).fillna(0)
    return np.asarray(arms.groupby([arms["spot"], joining_level]).ngroup())


def _spots(coordinates: Floats, snap_m: float) -> Ints:
    """Give the same number to points that are within `snap_m` of each other, directly or through others."""
    pairs = KDTree(coordinates).query_pairs(snap_m * _SNAP_TOLERANCE, output_type="ndarray")
    return groups_of_pairs(pairs, len(coordinates))


def groups_of_pairs(pairs: ArrayLike, count: int) -> Ints:
    """Label `count` things, so that the two of each pair share a label."""
    first, second = np.array(pairs, int).reshape(-1, 2).T
    adjacency = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    _, labels = connected_components(adjacency, directed=False)
    return np.asarray(labels)


def _cut_before_each_vertex(vertices: _LineVertices, cut_line: Ints, cut_along_m: Floats, length_m: Floats) -> Ints:
    """Return the last cut before each vertex, or -1 for a vertex that is at a cut or ends its line."""
    # With the lines laid end to end, a metre apart, one search serves them all.
    line_start_m = np.append(0, (length_m + 1).cumsum())
    cut_stations_m = line_start_m[cut_line] + cut_along_m
    vertex_stations_m = line_start_m[vertices.line] + vertices.along_m
    cut = np.searchsorted(cut_stations_m, vertex_stations_m, side="right") - 1
    between_cuts = ~vertices.is_end & (vertices.along_m > cut_along_m[cut])
    return np.where(between_cuts, cut, -1)


def _piece_shapes(vertices: _LineVertices, cut_before_vertex: Ints, cut_coordinates: Floats, start: Ints) -> Objects:
    """Draw each piece: from its `start` cut, through the vertices that follow that, to the next cut."""
    inner = np.isin(cut_before_vertex, start)
    piece_of_vertex = np.searchsorted(start, cut_before_vertex[inner])
    every_piece = np.arange(len(start))
    coordinates = np.concatenate([cut_coordinates[start], vertices.coordinates[inner], cut_coordinates[start + 1]])
    piece = np.concatenate([every_piece, piece_of_vertex, every_piece])
    order = np.argsort(piece, kind="stable")
    return np.asarray(shapely.linestrings(coordinates[order], indices=piece[order]))


def _coordinates_at(lines: Objects, along_m: Floats) -> Floats:
    return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(lines, along_m)))
