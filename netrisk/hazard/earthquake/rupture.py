"""A finite rupture, and how it lies to some sites.

A surface is an array of four-cornered patches, whose axes are: patch, corner, coordinate. The corners run along the top
edge and back along the bottom edge. The coordinates are longitude, latitude and depth in km.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from netrisk.arrays import Floats
from netrisk.geometry import LocalFrame
from netrisk.hazard.earthquake.motion import GmpeContext, not_known
from netrisk.hazard.earthquake.rupture_distances import beyond_ends_km, gc2_across_strike_km, nearest_patch_km
from netrisk.hazard.earthquake.tectonics import TectonicSetting

_DEPTH = 2  # the index of that coordinate


@dataclass(frozen=True)
class Sites:
    """Places on the ground."""

    lon: Floats
    lat: Floats
    vs30: Floats  # in m/s
    # As in `GmpeContext`.
    z2p5_m: Floats = field(default_factory=not_known)
    region: str = "global"
    basin: str | None = None

    @cached_property
    def first(self) -> "Sites":
        """The first place alone, from which a rupture's own shape is quick to measure."""
        return Sites(lon=self.lon[:1], lat=self.lat[:1], vs30=self.vs30[:1])

    @cached_property
    def frame(self) -> LocalFrame:
        """The map in which ruptures are measured."""
        return LocalFrame(self.lon, self.lat)

    @cached_property
    def km(self) -> Floats:
        """East and north in that map."""
        return self.frame.metres(self.lon, self.lat) / 1000


@dataclass(frozen=True)
class Rupture:
    """One earthquake's size, style and surface."""

    magnitude: float
    rake: float  # NaN if unknown
    patches: Floats  # axes: patch, corner, longitude or latitude or depth in km
    buried: int = 0  # how many patches, at the end, lie below others
    setting: TectonicSetting = "active_crust"
    hypocentre_km: float | None = None  # its depth, if the surface is only a rectangle around it
    creeping_km: Floats | float = 0.0  # by top edge: the height of the creeping part that was cut from its fault

    @property
    def depth_km(self) -> float:
        """The depth of the hypocentre, or else of the middle of the surface."""
        return float(self.patches[..., _DEPTH].mean()) if self.hypocentre_km is None else self.hypocentre_km

    @property
    def bottom_km(self) -> float:
        """The depth of its deepest corner."""
        return float(self.patches[..., _DEPTH].max())

    @property
    def top_edges(self) -> Floats:
        """The two upper corners of each uppermost patch."""
        return self.patches[: len(self.patches) - self.buried, :2]

    def nearest_site_km(self, sites: Sites) -> float:
        """Return the least Joyner-Boore distance of some sites."""
        return float(self.seen_from(sites).rjb_km.min())

    def seen_from(self, sites: Sites) -> GmpeContext:
        """Measure the distances, the dip and the depth that ground-motion models use."""
        corners = _in_km(self.patches, sites.frame)
        on_the_ground = corners * (1.0, 1.0, 0.0)
        normals = _normals(corners)

        # Turn each top edge so that its patch dips to the right of it. Axes: edge, start or end, coordinate.
        top_count = len(self.top_edges)
        edges = corners[:top_count, :2]
        dips_left = normals[:top_count, _DEPTH] > 0
        edges = np.where(dips_left[:, None, None], edges[:, ::-1], edges)
        edges_in_plan = edges[..., :_DEPTH]
        lengths_km = np.linalg.norm(edges_in_plan[:, 1] - edges_in_plan[:, 0], axis=1)
        depths_km = edges[..., _DEPTH].mean(axis=1)

        return GmpeContext(
            magnitude=np.array(self.magnitude),
            rake=np.array(self.rake),
            rjb_km=nearest_patch_km(on_the_ground, sites.km),
            vs30=sites.vs30,
            rrup_km=nearest_patch_km(corners, sites.km),
            rx_km=gc2_across_strike_km(edges_in_plan[lengths_km > 0], sites.km),
            dip=np.array(_mean_dip_deg(normals)),
            ztor_km=np.array(np.average(depths_km, weights=lengths_km)),
            depth_km=np.array(self.depth_km),
            width_km=np.array(np.linalg.norm(normals, axis=1).sum() / lengths_km.sum()),
            ry0_km=beyond_ends_km(edges_in_plan, sites.km),
            z2p5_m=sites.z2p5_m,
            region=sites.region,
            basin=sites.basin,
        )


def surface_km2(patches: Floats) -> float:
    """Return the area of some patches."""
    frame = LocalFrame(lon=patches[..., 0], lat=patches[..., 1])
    areas_km2 = np.linalg.norm(_normals(_in_km(patches, frame)), axis=1)
    return float(areas_km2.sum())


def patches_between(edges: Sequence[Floats]) -> Floats:
    """Join edges into patches. The edges come from the top down, and have the same number of points."""
    points = np.array(edges)  # axes: edge, point, coordinate
    upper = points[:-1]
    lower = points[1:]
    corners = [upper[:, :-1], upper[:, 1:], lower[:, 1:], lower[:, :-1]]
    return np.stack(corners, axis=2).reshape(-1, len(corners), 3)


def _in_km(patches: Floats, frame: LocalFrame) -> Floats:
    """Return the patches with their coordinates as km east, north and down."""
    east_north_km = frame.metres(lon=patches[..., 0], lat=patches[..., 1]) / 1000
    return np.dstack([east_north_km, patches[..., _DEPTH]])


def _normals(corners: Floats) -> Floats:
    """Return vectors square to the patches, as long as their areas: half the cross product of their diagonals."""
    return np.asarray(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]) / 2)


def _mean_dip_deg(normals: Floats) -> float:
    """Return the patches' dip, weighted by their areas."""
    areas_km2 = np.linalg.norm(normals, axis=1)
    horizontal = np.linalg.norm(normals[:, :_DEPTH], axis=1)
    vertical = np.abs(normals[:, _DEPTH])
    dips_deg = np.degrees(np.arctan2(horizontal, vertical))
    return float(dips_deg @ areas_km2 / areas_km2.sum())
