"""OpenStreetMap extracts, as a table of links and a table of nodes."""

import bz2
import gzip
import re
from collections import Counter
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from netrisk.arrays import Bools, Floats, Ints
from netrisk.formats import osm_rules
from netrisk.formats.files import require_file
from netrisk.formats.gis import sheet_from_frame
from netrisk.formats.table import Sheet
from netrisk.formats.xml import refuse_entities
from netrisk.geometry import WGS84
from netrisk.problems import InputError, Notes

SUFFIXES = (".pbf", ".osm", ".osm.xml", ".osm.gz", ".osm.bz2")
_READ_TAGS = {*osm_rules.ROAD_TAGS, *osm_rules.ACCESS_TAGS}  # the latter get a column only if some way has them
_DELETED_WAY_ID = rb"""<way(?=[^>]* action=['"]delete)[^>]* id=['"](-?\d+)"""


class _WayVertices(NamedTuple):
    """The vertices of all the ways, one way after another. A node appears once for each time that a way visits it."""

    way: Ints  # the way's row in the table of ways
    node_id: Ints
    lon_lat: Floats  # NaN where the file lacks the node
    is_junction: Bools  # the node is visited more than once

    @property
    def is_located(self) -> Bools:
        """Whether the file has each vertex's node."""
        return ~np.isnan(self.lon_lat[:, 0])


def read_osm(path: Path, notes: Notes) -> tuple[Sheet, Sheet]:
    """Return links and nodes: the drivable ways, cut at their junctions.

    Ways are not merged, so every bridge ends at nodes. The nodes also list the barriers and fords along the links.
    """
    require_file(path, notes)
    if path.suffix.lower() != ".pbf":
        opener: Any = {".gz": gzip.open, ".bz2": bz2.open}.get(path.suffix.lower(), open)
        with opener(path, "rb") as file:
            refuse_entities(path.name, file)
    try:
        ways, nodes_of_way = _read_drivable_ways(path, notes)
        vertices = _read_vertices(path, nodes_of_way)
        node_tags = _read_barriers_and_fords(path)
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - osmium's errors share no base class
        raise InputError(f"{path.name}: cannot be read as OpenStreetMap data ({error}).") from None
    clipped_ways = np.unique(vertices.way[~vertices.is_located])
    clipped_ids = ways["id"].iloc[clipped_ways]
    notes.count(clipped_ids, "way", f"some of the nodes are missing from {path.name}, so the road is cut there.")

    first_vertex, last_vertex = _cut_into_links(path.name, vertices)
    links = _link_layer(ways, vertices, first_vertex, last_vertex)
    tagged_vertices = np.flatnonzero(np.isin(vertices.node_id, node_tags.index) & vertices.is_located)
    nodes = _node_table(vertices, np.concatenate([first_vertex, last_vertex, tagged_vertices]))
    nodes = nodes.join(node_tags, on="id")
    return sheet_from_frame(path.name, links), sheet_from_frame(path.name, nodes)


def numbered_parts(ids: pd.Series) -> pd.Series:
    """Tell apart links that would share an id: ``7``, ``7#2``, ``7#3``."""
    part_number = ids.groupby(ids.to_numpy()).cumcount() + 1
    return ids.mask(part_number > 1, ids + "#" + part_number.astype("str"))


def _cut_into_links(file_name: str, vertices: _WayVertices) -> tuple[Ints, Ints]:
    """Return the first and the last vertex of each link."""
    # Segment k runs from vertex k to vertex k + 1.
    located = vertices.is_located
    same_way = vertices.way[:-1] == vertices.way[1:]
    both_located = located[:-1] & located[1:]
    different_nodes = vertices.node_id[:-1] != vertices.node_id[1:]
    segments = np.flatnonzero(same_way & both_located & different_nodes)
    if not len(segments):
        raise InputError(f"{file_name}: it holds roads, but not their nodes.")
    follows_gap = np.append(True, np.diff(segments) > 1)
    starts_link = follows_gap | vertices.is_junction[segments]
    ends_link = np.append(starts_link[1:], True)
    return segments[starts_link], segments[ends_link] + 1


def _link_layer(ways: pd.DataFrame, vertices: _WayVertices, first_vertex: Ints, last_vertex: Ints) -> pd.DataFrame:
    """Return each link with the tags of its way, its end nodes and its line."""
    vertices_of_link = [np.arange(first, last + 1) for first, last in zip(first_vertex, last_vertex, strict=True)]
    points = vertices.lon_lat[np.concatenate(vertices_of_link)]
    link_of_point = np.repeat(np.arange(len(first_vertex)), last_vertex - first_vertex + 1)
    lines = shapely.linestrings(points, indices=link_of_point)

    end_nodes = {"from": vertices.node_id[first_vertex], "to": vertices.node_id[last_vertex]}
    links = ways.iloc[vertices.way[first_vertex]].assign(**end_nodes)
    links["osmid"] = links["id"]
    links["id"] = numbered_parts(links["id"].astype("str"))
    return gpd.GeoDataFrame(links, geometry=lines, crs=WGS84)


def _node_table(vertices: _WayVertices, listed: Ints) -> pd.DataFrame:
    lon, lat = vertices.lon_lat[listed].T
    nodes = pd.DataFrame({"id": vertices.node_id[listed], "lon": lon, "lat": lat})
    return nodes.drop_duplicates("id")


def _read_drivable_ways(path: Path, notes: Notes) -> tuple[pd.DataFrame, list[list[int]]]:
    """Return a table of the ways' ids and tags, and the ids of each way's nodes."""
    import osmium

    deleted = deleted_ways(path)
    rows = []
    nodes_of_way = []
    left_out: Counter[str] = Counter()
    all_ways: Any = osmium.FileProcessor(osmium_file(path), osmium.osm.WAY)
    for way in all_ways.with_filter(osmium.filter.KeyFilter("highway")):
        if way.id in deleted:
            continue
        tags = dict(way.tags)
        reason = _why_left_out(tags)
        if reason:
            left_out[reason] += 1
        else:
            rows.append({"id": way.id} | {name: value for name, value in tags.items() if name in _READ_TAGS})
            nodes_of_way.append([node.ref for node in way.nodes])
    if not rows:
        raise InputError(f"{path.name}: it holds no road that cars may use.")
    osm_rules.count_barred(path.name, left_out, "way", notes)
    ways = pd.DataFrame(rows)
    unused_tags = {name: "" for name in osm_rules.ROAD_TAGS if name not in ways}
    return ways.assign(**unused_tags), nodes_of_way


def _why_left_out(tags: dict[str, str]) -> str:
    """Return the class or the tag for which a way is no road for cars, or ""."""
    road_class = next(iter(osm_rules.highway_values(tags["highway"])), "blank")
    return osm_rules.why_barred(tags) if road_class in osm_rules.DRIVABLE else road_class


def _read_barriers_and_fords(path: Path) -> pd.DataFrame:
    """Return the tags of the nodes that stop a car or are fords, by id."""
    import osmium

    tags_of_node = {}
    nodes: Any = osmium.FileProcessor(osmium_file(path), osmium.osm.NODE)
    for node in nodes.with_filter(osmium.filter.KeyFilter("barrier", "ford")):
        tags = {name: node.tags[name] for name in osm_rules.NODE_TAGS if name in node.tags}
        if osm_rules.stops_cars(tags) or osm_rules.is_ford(tags):
            tags_of_node[node.id] = tags
    return pd.DataFrame(list(tags_of_node.values()), index=np.array(list(tags_of_node), np.int64))


def deleted_ways(path: Path) -> set[int]:
    """Find the ways that were deleted in JOSM, which keeps them in the file."""
    if path.suffix.lower() != ".osm":
        return set()
    return {int(way_id) for way_id in re.findall(_DELETED_WAY_ID, path.read_bytes())}


def _read_vertices(path: Path, nodes_of_way: list[list[int]]) -> _WayVertices:
    node_id = np.fromiter(chain.from_iterable(nodes_of_way), np.int64)
    distinct_ids, node_of_vertex = np.unique(node_id, return_inverse=True)
    visits = np.bincount(node_of_vertex)
    return _WayVertices(
        way=np.repeat(np.arange(len(nodes_of_way)), [len(nodes) for nodes in nodes_of_way]),
        node_id=node_id,
        lon_lat=read_locations(path, distinct_ids)[node_of_vertex],
        is_junction=visits[node_of_vertex] > 1,
    )


def read_locations(path: Path, node_ids: Ints) -> Floats:
    """Return each node's longitude and latitude, or NaN.

    Nodes are looked up in a pass of their own, as some exports list them after the ways.
    """
    import osmium

    store = osmium.index.create_map("flex_mem")
    handler = osmium.NodeLocationsForWays(store)
    handler.ignore_errors()
    osmium.apply(osmium.io.Reader(osmium_file(path), osmium.osm.NODE), handler)
    # The store is sorted only when the handler meets a way, so it is shown a dummy.
    dummy_way = osmium.io.FileBuffer(b"w1 Nn1\n", "opl")
    osmium.apply(osmium.io.Reader(dummy_way), handler)

    # Editors give new nodes negative ids, which the store does not hold.
    new_locations = {}
    if (node_ids < 0).any():
        all_nodes: Any = osmium.FileProcessor(osmium_file(path), osmium.osm.NODE)
        new_locations = {node.id: node.location for node in all_nodes if node.id < 0}

    lon_lat = np.full((len(node_ids), 2), np.nan)
    for row, node_id in enumerate(node_ids.tolist()):
        try:
            location = new_locations[node_id] if node_id < 0 else store.get(node_id)
        except KeyError:
            continue
        if location.valid():
            lon_lat[row] = location.lon, location.lat
    return lon_lat


def osmium_file(path: Path) -> Any:
    """Name a file to osmium with its format, by its ending in any letter case."""
    import osmium

    file_format = {".pbf": "pbf", ".gz": "osm.gz", ".bz2": "osm.bz2"}.get(path.suffix.lower(), "osm")
    return osmium.io.File(str(path), file_format)
