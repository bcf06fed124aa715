"""Links and nodes from a table whose rows name the nodes at their ends, in `from` and `to`."""

import numpy as np
import pandas as pd
import shapely

from netrisk.arrays import Bools, Floats, Objects
from netrisk.formats.cells import YES, find_ids
from netrisk.formats.osm import numbered_parts
from netrisk.formats.positions import has_positions, has_shapes, read_positions
from netrisk.formats.table import Table
from netrisk.geometry import cartesian_km, line_lengths_km
from netrisk.problems import InputError, some
from netrisk.region.roads.line_ends import end_points, nodes_at_ends
from netrisk.region.roads.link_columns import link_attributes
from netrisk.region.roads.link_ids import shared_ids
from netrisk.study import region

# Tuning choices.
_ONE_PLACE_DEG = 0.001  # about 100 m: the ends that name one node should lie this close
_MAX_SCATTERED_SHARE = 0.3
_SAME_POINT_DECIMALS = 6  # of a degree: about 0.1 m
_STRAIGHT_RATIO = 1.05  # a link that is no longer than this, over the distance between its nodes, is straight
_ROUNDING_KM = 0.01  # of a stated length


def ends_are_nodes(table: Table, lines: Objects) -> bool:
    """Tell whether `from` and `to` are nodes. In a layer of lines they may be cross streets or mileposts."""
    if not table.has("from", "to"):
        return False
    from_ids = table.ids("from", required=False)
    to_ids = table.ids("to", required=False)
    points = _points_of_named_ends(lines, from_ids, to_ids)
    by_id = pd.DataFrame(points).groupby(pd.concat([from_ids, to_ids]).to_numpy())
    extent_deg = (by_id.max() - by_id.min()).max(axis=1)
    # Only an id that several ends share can show whether it stands for one place.
    scattered = extent_deg[by_id.size() > 1] > _ONE_PLACE_DEG
    no_links_meet = scattered.empty and len(table) > 2
    if scattered.mean() > _MAX_SCATTERED_SHARE or no_links_meet:
        table.notes.warn(
            f"{table.name}: its from and to do not name places on the map, so the lines give the junctions."
        )
        return False
    return True


def links_from_named_ends(
    table: Table, lines: Objects, node_table: Table | None, source: region.Roads
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the links, one for each good row, and the nodes. Without a `node_table`, the lines place the nodes."""
    if not (table.has("from") or table.has("to")):
        raise InputError(
            f'{table.name}: no column "from" or "to". It has: {some(table.sheet.headers, 15)}. Name yours, with the '
            'length and the time or speed, as in columns = { from = "A", to = "B", length_km = "L", time_min = "T" }.'
        )
    from_ids = table.ids("from")
    to_ids = table.ids("to")

    if node_table is None:
        nodes = nodes_at_ends(pd.concat([from_ids, to_ids]), _points_of_named_ends(lines, from_ids, to_ids))
        nodes = nodes[nodes["id"] != ""].reset_index(drop=True)
    else:
        # The nodes of a graph, which come in the same file as its links, need no positions.
        nodes = _read_nodes(node_table, positions_optional=node_table.name == table.name)
    tail = find_ids(from_ids, nodes["id"])
    head = find_ids(to_ids, nodes["id"])
    expected = f"the id of a node of {node_table.name}" if node_table else "the id of a node"
    table.reject(tail < 0, "from", expected)
    table.reject(head < 0, "to", expected)

    node_points = nodes[["lon", "lat"]].to_numpy()
    without_line = shapely.is_missing(lines)
    lines, was_reversed = _from_tail_to_head(lines, node_points[tail], node_points[head])
    drawn_km = line_lengths_km(lines)
    links = link_attributes(table, drawn_km, source, bare_lines=False)
    _report_missing_lines(table, links, without_line, drawn_km)
    if table.has("id"):
        links["id"] = table.ids("id")
    else:
        node_ids = nodes["id"].to_numpy()
        links["id"] = numbered_parts(pd.Series(node_ids[tail] + "-" + node_ids[head], index=links.index, dtype="str"))
    from_osmnx = table.has("oneway") and table.columns["from"].header.casefold() == "u"
    if from_osmnx:
        # In an undirected graph of osmnx, u and v are in any order, and only the line shows the way.
        links.loc[was_reversed, "direction"] *= -1
    links = links.assign(tail=tail, head=head, geometry=lines)[table.finish()]
    links["shared_id"] = shared_ids(table, links["id"], links[["tail", "head"]])
    links["id"] = numbered_parts(links["id"])
    table.unique(links["id"])
    if table.has("ab_direction") and node_table is not None:
        nodes = _with_centroids(nodes, links)
    return links, nodes.drop(columns="is_centroid", errors="ignore")


def _report_missing_lines(table: Table, links: pd.DataFrame, without_line: Bools, drawn_km: Floats) -> None:
    """Count the rows that lack the line which their table is meant to give, unless their lengths show them straight."""
    if not has_shapes(table):
        return
    length_km = links["length_km"].to_numpy()
    roads = without_line & np.asarray(links["road_class"] != "connector")
    measured = roads & (length_km == drawn_km) & (drawn_km > 0)
    no_line = f"no line in {table.name}"
    table.notes.count(
        table.rows[measured], "row", f"{no_line}, so it was drawn and measured straight between its nodes."
    )
    if without_line.all():
        return  # the network is one of straight links
    winding = roads & (length_km > _STRAIGHT_RATIO * drawn_km + _ROUNDING_KM)
    table.notes.count(
        table.rows[winding],
        "row",
        f"{no_line}, so it was drawn straight, though it is longer. It may meet the wrong bridges and water.",
    )
    table.notes.count(table.rows[roads & np.isnan(drawn_km)], "row", f"{no_line}, so it is not on the map.")


def _with_centroids(nodes: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """Make a zone of each of AequilibraE's centroids. One that a road joins to another is also a junction."""
    is_centroid = nodes["is_centroid"].to_numpy()
    road_ends = links.loc[links["road_class"] != "connector", ["tail", "head"]].to_numpy()
    is_junction = nodes.index.isin(road_ends[is_centroid[road_ends].all(axis=1)].ravel())
    return nodes.assign(
        zone=nodes["zone"].mask(is_centroid & (nodes["zone"] == ""), nodes["id"]),
        no_through=nodes["no_through"] | (is_centroid & ~is_junction),
    )


def _read_nodes(table: Table, *, positions_optional: bool) -> pd.DataFrame:
    unplaced = not has_positions(table) and positions_optional
    lon, lat = (np.nan, np.nan) if unplaced else read_positions(table)
    nodes = pd.DataFrame(
        {
            "id": table.ids("id"),
            "lon": lon,
            "lat": lat,
            "zone": table.ids("zone", required=False),
            "no_through": table.text("node_type").str.casefold() == "centroid",
            "is_centroid": table.ids("is_centroid", required=False).str.lower().isin(YES),
        }
    )
    nodes = nodes[table.finish()]
    table.unique(nodes["id"])
    return nodes.reset_index(drop=True)


def _points_of_named_ends(lines: Objects, from_ids: pd.Series, to_ids: pd.Series) -> Floats:
    """Return the position of each line's `from` end, and then that of each line's `to` end.

    A line may be drawn either way. So each votes for both of its ends as the position of both of its nodes, and is
    then taken the way round that has more votes from all the lines.
    """
    first, last = end_points(lines)
    lon, lat = np.concatenate([first, last, last, first]).round(_SAME_POINT_DECIMALS).T
    node_ids = pd.concat([from_ids, to_ids, from_ids, to_ids]).to_numpy()
    claims = pd.DataFrame({"node": node_ids, "lon": lon, "lat": lat})
    votes = claims.groupby(["node", "lon", "lat"], dropna=False)["node"].transform("size").to_numpy()
    from_at_first, to_at_last, from_at_last, to_at_first = np.split(votes, 4)
    drawn_backwards = from_at_last + to_at_first > from_at_first + to_at_last
    oriented = np.where(drawn_backwards, shapely.reverse(lines), lines)
    return np.concatenate(end_points(oriented))


def _from_tail_to_head(lines: Objects, tail_points: Floats, head_points: Floats) -> tuple[Objects, Bools]:
    """Return lines that run from tail to head, and mark those that were reversed. Missing ones are drawn straight."""
    first, last = end_points(lines)
    along_line = cartesian_km(*last.T) - cartesian_km(*first.T)
    tail_to_head = cartesian_km(*head_points.T) - cartesian_km(*tail_points.T)
    drawn_backwards = np.sum(along_line * tail_to_head, axis=1) < 0
    lines = np.where(drawn_backwards, shapely.reverse(lines), lines)

    nodes_placed = ~np.isnan(tail_to_head).any(axis=1)
    to_draw = shapely.is_missing(lines) & nodes_placed
    ends = np.stack([tail_points, head_points], axis=1)  # by link, end and coordinate
    lines[to_draw] = shapely.linestrings(ends[to_draw])
    return lines, drawn_backwards
