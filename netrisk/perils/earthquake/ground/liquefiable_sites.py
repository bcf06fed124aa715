"""The bridges and the pieces of road that stand on ground which can liquefy, and the patches that they share."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from netrisk.arrays import Floats, Ints
from netrisk.geometry import LocalFrame
from netrisk.perils.along_roads import on_overpass, points_along
from netrisk.perils.earthquake.ground.ground_maps import GroundMaps, GroundReading
from netrisk.perils.earthquake.ground.ground_roads import GroundRoads
from netrisk.perils.earthquake.sites import HazardSites
from netrisk.problems import Notes
from netrisk.study.earthquake import Earthquake
from netrisk.study.ground_failure import Liquefaction
from netrisk.study.schema import Study

_SPACING_M = 100  # of the points at which a road's ground is read; a tuning choice
_KEY = "earthquake.liquefaction"


@dataclass(frozen=True)
class LiquefiableSites:
    """A site is a bridge, or the piece of a link within one patch. The bridges come first, in the inventory's order.

    Shaking is predicted at places: every bridge, and then `road_places`, one for each patch that has such a piece.
    """

    ground: GroundReading  # by site
    patch: Ints  # by site
    place: Ints  # by site
    link: Ints  # by piece of road
    patch_count: int
    road_places: HazardSites | None
    nearest_bridge: Ints  # by place
    to_bridge_km: Floats  # by place


def liquefiable_sites(
    study: Study, settings: Liquefaction, bridges: pd.DataFrame, roads: GroundRoads | None, notes: Notes
) -> LiquefiableSites:
    """Read the ground under the bridges and along the roads."""
    maps = GroundMaps(settings, notes)
    at_bridges = maps.at_bridges(bridges)
    _judge_coverage(study, maps, at_bridges, bridges, notes)
    points = _road_points(maps, roads, notes)

    # The bridges' patches are numbered first, so that they draw the same numbers with roads and without.
    frame = LocalFrame(bridges["lon"], bridges["lat"])
    bridges_m = frame.metres(bridges["lon"], bridges["lat"])
    points_m = frame.metres(points["lon"], points["lat"])
    column, row = np.floor(np.vstack([bridges_m, points_m]) / settings.patch_m).T
    patch, patches = pd.factorize(column + 1j * row)
    count = len(bridges)
    points["patch"] = patch[count:]

    # Of a link's points in a patch, and of a patch's pieces, the one on the worst ground stands for all.
    can_liquefy = (points["susceptibility"] > 0) | (points["area_share"] > 0)
    worst_first = points[can_liquefy].sort_values(["area_share", "susceptibility"], ascending=False, kind="stable")
    pieces = worst_first.drop_duplicates(["link", "patch"])
    places = pieces.drop_duplicates("patch")
    to_bridge_m, nearest = KDTree(bridges_m).query(points_m[places.index])
    return LiquefiableSites(
        ground=GroundReading(
            susceptibility=np.append(at_bridges.susceptibility, pieces["susceptibility"]),
            area_share=np.append(at_bridges.area_share, pieces["area_share"]),
        ),
        patch=np.append(patch[:count], pieces["patch"]),
        place=np.append(np.arange(count), count + pd.Index(places["patch"]).get_indexer(pd.Index(pieces["patch"]))),
        link=pieces["link"].to_numpy(),
        patch_count=len(patches),
        road_places=_hazard_sites(study, places, bridges.iloc[nearest], notes) if len(places) else None,
        nearest_bridge=np.append(np.arange(count), nearest),
        to_bridge_km=np.append(np.zeros(count), to_bridge_m / 1000),
    )


def _judge_coverage(study: Study, maps: GroundMaps, ground: GroundReading, bridges: pd.DataFrame, notes: Notes) -> None:
    if not ground.is_unknown.all():
        where = f"in {maps.names}" if maps.names else "in the inventory"
        what = f"nothing is known of their ground {where}, so they were taken not to liquefy."
        notes.count(bridges["id"][ground.is_unknown], "bridge", what)
    elif maps.names:
        raise study.error(_KEY, f"no bridge lies on the ground of {maps.names}. Check the region and the CRS.")
    else:
        raise study.error(_KEY, "this needs a raster, polygons, usgs, or a `liquefaction` column in the inventory.")


def _road_points(maps: GroundMaps, roads: GroundRoads | None, notes: Notes) -> pd.DataFrame:
    """Return points along the roads at grade, with their `link`, their position and their ground."""
    link: Ints = np.zeros(0, int)
    lon_lat: Floats = np.zeros((0, 2))
    if roads and len(roads.at_grade):
        lon_lat, line = points_along(roads.region.roads.links["geometry"].to_numpy()[roads.at_grade], _SPACING_M)
        link = roads.at_grade[line]
        on_the_ground = ~on_overpass(roads.region, link, lon_lat)
        link = link[on_the_ground]
        lon_lat = lon_lat[on_the_ground]
    lon, lat = lon_lat.T
    ground = maps.at(lon, lat)
    if roads:
        unmapped = np.setdiff1d(link, link[~ground.is_unknown])
        ids = roads.region.roads.links["id"].iloc[unmapped].unique()
        notes.count(ids, "link", f"on no ground of {maps.names}, so taken not to liquefy.")
    return pd.DataFrame({"link": link, "lon": lon, "lat": lat, **vars(ground)})


def _hazard_sites(study: Study, places: pd.DataFrame, nearest_bridges: pd.DataFrame, notes: Notes) -> HazardSites:
    """Where the study has no map of Vs30, a road takes that of the nearest bridge."""
    has_map = (study.earthquake or Earthquake()).vs30.file
    vs30 = np.nan if has_map else nearest_bridges["vs30"].to_numpy()
    return HazardSites(study, places[["lon", "lat"]].assign(vs30=vs30), notes, are_bridges=False)
