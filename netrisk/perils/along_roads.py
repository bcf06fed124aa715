"""Points along road links, at which to read a map of water or of the ground."""

import numpy as np
import pandas as pd
import shapely

from netrisk.arrays import Bools, Floats, Ints, Objects
from netrisk.geometry import LocalFrame, cartesian_km
from netrisk.problems import Notes
from netrisk.recovery.closures import BridgeLinks
from netrisk.region.assemble import Region


def points_along(lines: Objects, spacing_m: float) -> tuple[Floats, Ints]:
    """Return points at most `spacing_m` apart as rows of longitude and latitude, and the line that each is on."""
    frame = LocalFrame(*shapely.get_coordinates(lines).T)
    in_metres = frame.shapes(lines)
    too_long = shapely.length(in_metres) > spacing_m
    in_metres[too_long] = shapely.segmentize(in_metres[too_long], spacing_m)
    points_m, line_of_point = shapely.get_coordinates(in_metres, return_index=True)
    return frame.degrees(points_m), line_of_point


def on_overpass(region: Region, link_of_point: Ints, points: Floats) -> Bools:
    """Mark the points that are within the length of a bridge that carries their link. They are sorted by link."""
    bridges = region.bridges
    bridge_xyz_km = cartesian_km(bridges["lon"], bridges["lat"])
    length_km = bridges["length_m"].to_numpy() / 1000

    # For each pair of a bridge and a link that it carries: the run of that link's points.
    carried = BridgeLinks.of(region.carried)
    starts = np.searchsorted(link_of_point, carried.link)
    stops = np.searchsorted(link_of_point, carried.link, side="right")

    is_on_bridge = np.zeros(len(points), bool)
    for pair in np.flatnonzero(stops > starts):
        bridge = carried.bridge[pair]
        run = slice(starts[pair], stops[pair])
        distance_km = np.linalg.norm(cartesian_km(*points[run].T) - bridge_xyz_km[bridge], axis=1)
        is_on_bridge[run] |= distance_km <= length_km[bridge]
    return is_on_bridge


def warn_of_links(links: pd.DataFrame, which: Bools, what: str, notes: Notes) -> None:
    """Warn about some links, if there are any. The two directions of a road share an id, and count once."""
    notes.count(links["id"][which].unique(), "link", what)
