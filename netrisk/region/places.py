"""Reading zones and facilities, and tying each to a node of the road network."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from netrisk.arrays import Bools, Floats, Ints
from netrisk.formats.headers import Schema
from netrisk.formats.positions import POSITION, has_positions, has_shapes, read_positions, read_shapes
from netrisk.formats.read import read_table
from netrisk.formats.table import Table
from netrisk.geometry import cartesian_km
from netrisk.problems import InputError, Notes
from netrisk.region.roads.link_roles import neighbour_counts, nodes_of, nodes_without_frontage, two_way_links
from netrisk.region.roads.network import RoadNetwork
from netrisk.study.base import TableFile
from netrisk.study.region import Facilities

# Tuning choices.
_FAR_FROM_ROAD_KM = 2.0
_STREET_PREFERENCE_KM = 0.5  # how much farther than the nearest node a node on a two-way road may be
_FRONTAGE_PREFERENCE_KM = 5.0  # and how much farther than a freeway's node a street's may be
_AT_NODE_KM = 0.001  # a place this close to a node was put on it on purpose

# Each of our column names, with the other headers that are understood for it.
_PLACE = {"name": "", "node": "node_id", **POSITION}
ZONES = Schema(
    noun="zone", plain={"id": "zone zone_id taz", **_PLACE, "population": "pop", "jobs": "employment", "district": ""}
)
FACILITIES = Schema(
    noun="facility", plain={"id": "facility_id", **_PLACE, "town": "city municipality"}, max_bad_percent=5
)


def read_zones(
    source: TableFile, roads: RoadNetwork, notes: Notes, *, centroids: bool, groups: Mapping[str, str]
) -> pd.DataFrame:
    """Return `id`, `name`, `node`, `lon`, `lat`, `population`, `jobs` (NaN if not given), any `district`, `geometry`.

    `centroids` says that the zones' nodes carry no through traffic. `groups` names groups of people, each with the
    header of the column that counts them; they are returned as `group_NAME`.
    """
    group_headers = {f"group_{name}": header for name, header in groups.items()}
    schema = replace(ZONES, plain={**ZONES.plain, **dict.fromkeys(group_headers, "")})
    source = source.model_copy(update={"columns": source.columns | group_headers})
    table = read_table(source, schema, notes)
    if centroids and not table.has("node"):
        raise InputError(
            f'{table.name}: `centroids = true` needs a "node" column. Without one, zones are tied to '
            "ordinary junctions, and closing those to through traffic would cut the roads."
        )
    zones = _read_places(table, roads, roads.nodes["no_through"].to_numpy(), id_required=True)
    counts = ("population", "jobs", *group_headers)
    for column in counts:
        zones[column] = table.numbers(column)
    if table.has("district"):
        zones["district"] = table.ids("district")
    zones["geometry"] = read_shapes(table) if has_shapes(table) else None
    zones = zones[table.finish()]
    table.unique(zones["id"])

    for column in counts:
        if table.has(column):
            notes.count(zones.loc[zones[column].isna(), "id"], "zone", f"no {column} in {table.name}; 0 was used.")
            zones[column] = zones[column].fillna(0.0)
    if len(zones) < 2:
        raise InputError(f"{table.name}: travel needs at least two zones.")
    return zones.reset_index(drop=True)


def read_facilities(source: Facilities, roads: RoadNetwork, no_through: Bools, notes: Notes) -> pd.DataFrame:
    """Return `id`, `name`, `node`, `lon`, `lat` and any `town`. If the file has no ids, the names serve."""
    table = read_table(source, FACILITIES, notes)
    facilities = _read_places(table, roads, no_through, id_required=False)
    if table.has("town"):
        facilities["town"] = table.text("town")
    return facilities[table.finish()].reset_index(drop=True)


def nearest_junctions(roads: RoadNetwork, no_through: Bools, lon: Floats, lat: Floats) -> tuple[Ints, Floats]:
    """Return each point's nearest node of the main network, other than the `no_through`, and its distance in km.

    A hospital is not tied to the motorway beside it, unless no street is near. A point right on a motorway's dead end
    stays there, as it stands for the traffic from beyond the region. Of streets, two-way ones are preferred.
    """
    usable = roads.on_main_network & ~no_through & roads.nodes["lon"].notna().to_numpy()
    if not usable.any():
        raise InputError(f"{roads.name}: its nodes have no positions, so zones and facilities need a `node` column.")
    node_points = cartesian_km(roads.nodes["lon"], roads.nodes["lat"])
    points = cartesian_km(lon, lat)

    def nearest_among(wanted: Bools) -> tuple[Ints, Floats]:
        distance_km, position = KDTree(node_points[wanted]).query(points)
        return np.flatnonzero(wanted)[position], distance_km

    def prefer(
        wanted: Bools, extra_km: float, node: Ints, distance_km: Floats, *, settled: Bools
    ) -> tuple[Ints, Floats]:
        """Move the points that are not `settled` to a wanted node, if one is at most `extra_km` farther."""
        if not wanted.any():
            return node, distance_km
        other_node, other_km = nearest_among(wanted)
        moves = ~settled & (other_km <= distance_km + extra_km)
        return np.where(moves, other_node, node), np.where(moves, other_km, distance_km)

    node, distance_km = nearest_among(usable)
    at_gateway = (distance_km <= _AT_NODE_KM) & (neighbour_counts(roads)[node] == 1)
    with_frontage = usable & ~nodes_without_frontage(roads)
    node, distance_km = prefer(with_frontage, _FRONTAGE_PREFERENCE_KM, node, distance_km, settled=at_gateway)
    on_street = with_frontage & nodes_of(roads, two_way_links(roads))
    return prefer(on_street, _STREET_PREFERENCE_KM, node, distance_km, settled=distance_km <= _AT_NODE_KM)


def _read_places(table: Table, roads: RoadNetwork, no_through: Bools, *, id_required: bool) -> pd.DataFrame:
    """Return `id`, `name`, `node`, `lon` and `lat`. A row names its node, or else its position picks one."""
    if not table.has("node") and not has_positions(table):
        table.require("node", "lon")
    names_node = np.asarray(table.text("node") != "")
    lon: Floats = np.full(len(table), np.nan)
    lat: Floats = np.full(len(table), np.nan)
    if has_positions(table) and not names_node.all():
        with table.excusing(names_node):
            lon, lat = read_positions(table)
        if roads.extent is not None:
            kept = roads.extent.drop_distant_rows(table, lon, lat, exempt=names_node)
            lon = lon[kept]
            lat = lat[kept]
            names_node = names_node[kept]

    ids = table.ids("id") if id_required or table.has("id") else table.text("name")
    node = roads.find_nodes(table.ids("node", required=False))
    by_position = ~names_node & ~np.isnan(lon)
    table.reject((node < 0) & ~by_position, "node", f"the id of a node of {roads.name}")
    if by_position.any():
        nearest, distance_km = nearest_junctions(roads, no_through, lon[by_position], lat[by_position])
        node[by_position] = nearest
        table.notes.count(
            ids[by_position][distance_km > _FAR_FROM_ROAD_KM],
            table.schema.noun,
            f"over {_FAR_FROM_ROAD_KM:g} km from the nearest junction; the drive to it is not counted.",
        )
    within_freeway = nodes_without_frontage(roads) & (neighbour_counts(roads) > 1)
    table.notes.count(
        ids[(node >= 0) & within_freeway[node]],
        table.schema.noun,
        "on a freeway, ramp, bridge or tunnel, where one closure may cut it off. Give it the `node` of a street.",
    )
    return pd.DataFrame(
        {
            "id": ids,
            "name": table.text("name"),
            "node": node,
            "lon": np.where(names_node, roads.nodes["lon"].to_numpy()[node], lon),
            "lat": np.where(names_node, roads.nodes["lat"].to_numpy()[node], lat),
        }
    )
