"""Choosing a bridge's roads by hand. The choices stand in the study, as `[[bridges.matches]]`."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from netrisk.arrays import Floats, Ints, Objects
from netrisk.formats.cells import find_ids
from netrisk.formats.read import read_table
from netrisk.geometry import GEOD
from netrisk.problems import InputError, Notes
from netrisk.region.assemble import Region
from netrisk.region.matching.bridge_match import NO_LINKS
from netrisk.region.matching.matches import CORRECTIONS
from netrisk.region.roads.network import RoadNetwork
from netrisk.study.base import TableFile
from netrisk.study.schema import Study
from netrisk.workbench.map_view import RegionMap
from netrisk.workbench.page_requests import ChosenLinks
from netrisk.workbench.study_file import StudyKeys
from netrisk.workbench.study_rows import StudyRow, row_of_bridge, with_row
from netrisk.workbench.toml_edits import KeyChange

_NEAREST_LINKS = 24  # offered at first; a click on the map offers any other
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def bridge_roads(
    keys: StudyKeys, region: Region, region_map: RegionMap, bridge_id: str, clicked: tuple[float, float] | None
) -> list[dict[str, Any]]:
    """List the roads on, under and near a bridge, and any at a `clicked` place. Its own come first, then the nearest.

    A road is the links that share a line. Each link has its `name`, its `heading` and its `role`: on, under or "".
    """
    roads = region.roads
    bridge = row_of_bridge(region, bridge_id)
    carried, under = _chosen_links(keys, region, bridge)
    lines = roads.links["geometry"].to_numpy()
    lon, lat = region.bridges[["lon", "lat"]].iloc[bridge]
    distance_m = _distances_m(lines, lon, lat)
    offered = [carried, under, region.matches[bridge].left_open, np.argsort(distance_m)[:_NEAREST_LINKS]]
    if clicked:
        offered.append(np.argsort(_distances_m(lines, *clicked))[:1])

    described = []
    for links in _whole_roads(roads, np.unique(np.concatenate(offered)).astype(int)):
        first = roads.links.iloc[links[0]]
        kind = [first["route"] and f"route {first['route']}", first["road_class"].replace("_", " ")]
        roles = np.select([np.isin(links, carried), np.isin(links, under)], ["on", "under"], "")
        described.append(
            {
                "title": first["name"] or f"Link {first['id']}",
                "kind": ", ".join(filter(None, kind)),
                "distance": float(np.nan_to_num(distance_m[links[0]])),
                "path": region_map.link_paths(links[:1])[0],
                "links": [
                    {"name": roads.name_links(np.array([link])), "heading": _heading(lines[link]), "role": str(role)}
                    for link, role in zip(links, roles, strict=True)
                ],
            }
        )
    return sorted(described, key=lambda road: (not any(link["role"] for link in road["links"]), road["distance"]))


def match_changes(
    keys: StudyKeys, study: Study, region: Region, bridge_id: str, chosen: ChosenLinks | None
) -> list[KeyChange]:
    """Record the links `on` and `under` a bridge, by their names. None leaves the bridge to the matcher again."""
    row_of_bridge(region, bridge_id)
    row = None
    if chosen is not None:
        row = {
            "id": bridge_id,
            "links": _written(region.roads, _found(region.roads, chosen.on)),
            "links_under": _written(region.roads, _found(region.roads, chosen.under)),
            "checked": True,
        }
    stated = keys.get("bridges", {})
    rows = stated.get("matches", []) if isinstance(stated, dict) else []
    if not isinstance(rows, list):
        rows = _rows_of_file(study, region)
    return [KeyChange(("bridges", "matches"), with_row(rows, bridge_id, row))]


def _chosen_links(keys: StudyKeys, region: Region, bridge: int) -> tuple[Ints, Ints]:
    """Return the links on and under a bridge. The study's rows come first, as the region may not have them yet."""
    stated = keys.get("bridges", {})
    rows = stated.get("matches") if isinstance(stated, dict) else None
    match = region.matches[bridge]
    for row in rows if isinstance(rows, list) else []:
        if row.get("id") == region.bridges["id"][bridge] and "links_under" in row:
            on, under = (str(row.get(column, "")).split(";") for column in ("links", "links_under"))
            return _known(region.roads, on), _known(region.roads, under)
    return match.carried, match.under


def _rows_of_file(study: Study, region: Region) -> list[StudyRow]:
    """Bring over the corrections of the user's own file, which is never changed."""
    assert study.bridges.matches is not None
    ids = read_table(TableFile(file=study.bridges.matches), CORRECTIONS, Notes()).ids("id")
    rows: list[StudyRow] = []
    for bridge in np.unique(find_ids(ids, region.bridges["id"])):
        if bridge >= 0 and (match := region.matches[bridge]).by_user:
            links = {"links": _written(region.roads, match.carried), "links_under": _written(region.roads, match.under)}
            rows.append({"id": region.bridges["id"][bridge], **links, "checked": True})
    return rows


def _known(roads: RoadNetwork, names: list[str]) -> Ints:
    return np.unique(np.concatenate([NO_LINKS, *roads.find_links(pd.Series(names, dtype="str").str.strip())]))


def _found(roads: RoadNetwork, names: list[str]) -> Ints:
    for name, links in zip(names, roads.find_links(pd.Series(names, dtype="str")), strict=True):
        if not len(links):
            raise InputError(f'"{name}" is not a link of {roads.name}.')
    return _known(roads, names)


def _written(roads: RoadNetwork, links: Ints) -> str:
    return roads.name_links(links) or "none"


def _distances_m(lines: Objects, lon: float, lat: float) -> Floats:
    """Measure from a point to each line, on a plane that is true near the point. A missing line is at NaN."""
    metres_per_degree = np.radians(GEOD.a) * np.array([np.cos(np.radians(lat)), 1])

    def around_point(points: Floats) -> Floats:
        east_deg = (points[:, 0] - lon + 180) % 360 - 180
        return np.asarray(np.column_stack([east_deg, points[:, 1] - lat]) * metres_per_degree)

    if np.isnan(lon):
        return np.full(len(lines), np.nan)
    return np.asarray(shapely.distance(shapely.transform(lines, around_point), shapely.Point(0, 0)))


def _whole_roads(roads: RoadNetwork, links: Ints) -> list[Ints]:
    """Group links with those that run along the same line, either way. One with no line cannot be shown."""
    lines = roads.links["geometry"].to_numpy()
    tails = roads.links["tail"].to_numpy()
    heads = roads.links["head"].to_numpy()
    groups = {}
    for link in links[~shapely.is_missing(lines[links])]:
        ends = (tails[link], heads[link])
        between_same_nodes = np.flatnonzero(np.isin(tails, ends) & np.isin(heads, ends))
        same_line = between_same_nodes[shapely.equals(lines[between_same_nodes], lines[link])]
        group = np.union1d(same_line, [link])
        groups[group[0]] = group
    return list(groups.values())


def _heading(line: shapely.LineString) -> str:
    start, *_, end = shapely.get_coordinates(line)
    azimuth_deg, _, _ = GEOD.inv(*start, *end)
    return _COMPASS[round(float(azimuth_deg) / 45) % len(_COMPASS)]
