"""Choosing a bridge's roads by hand. The choices stand in the study, as `[[bridges.matches]]`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from netrisk.arrays import Floats, Ints, Objects
from netrisk.formats.cells import BLANKS, find_ids
from netrisk.formats.read import read_table
from netrisk.geometry import GEOD
from netrisk.problems import InputError, Notes
from netrisk.region.assemble import Region
from netrisk.region.matching.bridge_match import NO_LINKS, Match
from netrisk.region.matching.matches import CORRECTIONS
from netrisk.region.roads.network import RoadNetwork
from netrisk.study.base import TableFile
from netrisk.study.frame_tables import StudyRows
from netrisk.study.schema import Study
from netrisk.workbench.map_view import RegionMap, records
from netrisk.workbench.page_requests import ChosenLinks
from netrisk.workbench.study_rows import BridgeRows, StudyRow, row_of_bridge
from netrisk.workbench.toml_edits import KeyChange

_NEAREST_LINKS = 24  # offered at first; a click on the map offers any other
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def bridge_roads(
    study: Study, region: Region, region_map: RegionMap, bridge_id: str, clicked: tuple[float, float] | None
) -> list[dict[str, Any]]:
    """List the roads on, under and near a bridge, and any at a `clicked` place. Its own come first, then the nearest.

    A road is the links that share a line. Each link has its `name`, its `heading` and its `role`: on, under or "".
    """
    roads = region.roads
    bridge = row_of_bridge(region.bridges, bridge_id)
    carried, under = _chosen_links(study, region, bridge)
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


def match_changes(study: Study, region: Region, bridge_id: str, chosen: ChosenLinks | None) -> list[KeyChange]:
    """Record the links `on` and `under` a bridge, by their names. None leaves the bridge to the matcher again."""
    cells = None
    if chosen is not None:
        roads = region.roads
        cells = {"links": _written(roads, chosen.on), "links_under": _written(roads, chosen.under), "checked": True}
    source = study.bridges.matches
    rows = _rows_of_file(source, region) if isinstance(source, Path) else _own_rows(study)
    new_rows = BridgeRows(rows, CORRECTIONS, region.bridges).with_bridge(bridge_id, cells)
    return [KeyChange(("bridges", "matches"), new_rows)]


def _own_rows(study: Study) -> list[StudyRow]:
    return study.bridges.matches.rows if isinstance(study.bridges.matches, StudyRows) else []


def _chosen_links(study: Study, region: Region, bridge: int) -> tuple[Ints, Ints]:
    """Return the links on and under a bridge. The study's rows come first, as the region may not have them yet."""
    rows = BridgeRows(_own_rows(study), CORRECTIONS, region.bridges).cells_of(region.bridges["id"][bridge])

    def links_of(column: str, otherwise: Ints) -> Ints:
        cells = [str(row[column]) for row in rows if column in row]
        return _links_in(region.roads, ";".join(cells)) if cells else otherwise

    match = region.matches[bridge]
    return links_of("links", match.carried), links_of("links_under", match.under)


def _rows_of_file(file: Path, region: Region) -> list[StudyRow]:
    """Bring over the rows of the user's own file, which is never changed, but for those that only repeat the matcher.

    Rows about closed bridges, and about others that the study leaves out, are among them.
    """
    table = read_table(TableFile(file=file), CORRECTIONS, Notes())
    table.require("links")
    links = {column: table.text(column) for column in ("links", "links_under") if table.has(column)}
    rows = pd.DataFrame({"id": table.ids("id"), **links, "checked": table.flags("checked")})
    table.finish()
    bridge_of_row = find_ids(rows["id"], region.bridges["id"])
    return [
        row
        for row, bridge in zip(records(rows), bridge_of_row, strict=True)
        if bridge < 0 or not _repeats(row, region.matches[bridge], region.roads)
    ]


def _repeats(row: StudyRow, match: Match, roads: RoadNetwork) -> bool:
    matched = {"links": roads.name_links(match.carried), "links_under": roads.name_links(match.under), "checked": False}
    return not match.by_user and all(row.get(key, cell) == cell for key, cell in matched.items())


def _links_in(roads: RoadNetwork, cell: str) -> Ints:
    """Return the links that a cell such as ``12;13:forward`` names."""
    names = pd.Series(cell.split(";"), dtype="str").str.strip()
    return np.unique(np.concatenate([NO_LINKS, *roads.find_links(names)]))


def _written(roads: RoadNetwork, names: list[str]) -> str:
    """Write some links as one cell."""
    found = roads.find_links(pd.Series(names, dtype="str"))
    for name, links in zip(names, found, strict=True):
        if not len(links):
            raise InputError(f'"{name}" is not a link of {roads.name}.')
        written = roads.name_links(links)
        if written.casefold() in BLANKS or not np.array_equal(_links_in(roads, written), np.sort(links)):
            raise InputError(f'{roads.name}: the link "{name}" cannot be named in a match. Give it a plainer id.')
    return roads.name_links(np.unique(np.concatenate([NO_LINKS, *found]))) or "none"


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
