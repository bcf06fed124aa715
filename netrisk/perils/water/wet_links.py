"""Reading the depth of water along the road links that lie on the ground."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from netrisk.arrays import Floats, Ints
from netrisk.hazard.flood.frequency import ByReturnPeriod
from netrisk.network.depth_disruption import WET_M
from netrisk.perils.along_roads import on_overpass, points_along, warn_of_links
from netrisk.perils.water.water_depths import DepthSource
from netrisk.problems import Notes, Severity
from netrisk.region.assemble import Region

# Tuning choices, which bound the memory and the time that a fine raster takes.
_CHUNK_LINKS = 5_000
_LEAST_SPACING_M = 5.0


@dataclass(frozen=True)
class WetLinks:
    """The links that are wet at some return period."""

    link: Ints
    lon: Floats  # of each link's first point
    lat: Floats
    depth_m: ByReturnPeriod  # at its deepest point
    wet_share: ByReturnPeriod  # of its points

    @classmethod
    def none(cls) -> Self:
        """Return no links."""
        nothing = ByReturnPeriod(years=np.ones(1), values=np.zeros((1, 0)))
        return cls(link=np.zeros(0, np.int32), lon=np.zeros(0), lat=np.zeros(0), depth_m=nothing, wet_share=nothing)

    @classmethod
    def joined(cls, chunks: list[Self]) -> Self:
        """Put together some links that have the same return periods."""
        if not chunks:
            return cls.none()
        years = chunks[0].depth_m.years
        return cls(
            link=np.concatenate([chunk.link for chunk in chunks]).astype(np.int32),
            lon=np.concatenate([chunk.lon for chunk in chunks]),
            lat=np.concatenate([chunk.lat for chunk in chunks]),
            depth_m=ByReturnPeriod(years, np.hstack([chunk.depth_m.values for chunk in chunks])),
            wet_share=ByReturnPeriod(years, np.hstack([chunk.wet_share.values for chunk in chunks])),
        )


class LinkSurvey(NamedTuple):
    """What a source of depths says about the links."""

    wet: WetLinks
    any_covered: bool  # whether any link is within the source
    no_data_count: int  # the links along all or part of which it has no data


def survey_links(water: DepthSource, at_grade: Ints, region: Region, notes: Notes) -> LinkSurvey:
    """Read the water at points along some links, and warn of those where it is unknown or permanent."""
    links = region.roads.links
    partly_outside = np.zeros(len(links), bool)
    on_permanent_water = np.zeros(len(links), bool)
    no_data = np.zeros(len(links), bool)
    always_dry = np.zeros(len(links), bool)
    any_covered = False
    wet_chunks = []

    spacing_m = max(water.spacing_m, _LEAST_SPACING_M)
    for chunk in _in_chunks(at_grade):
        points, link_of_point = points_along(links["geometry"].to_numpy()[chunk], spacing_m)
        lon, lat = points.T
        depths = water.depths_at(lon, lat)
        over_permanent_water = depths.permanent & ~links["ford"].to_numpy()[chunk[link_of_point]]
        passes_over = over_permanent_water | on_overpass(region, chunk[link_of_point], points)
        on_road_m = np.where(passes_over, 0.0, depths.depth_m.values)  # axes: return period, point

        # Each link's points are in one run, so `reduceat` from its first point gives one value for each link.
        first_point = np.searchsorted(link_of_point, np.arange(len(chunk)))
        deepest_m = np.maximum.reduceat(on_road_m, first_point, axis=1)
        wet_points = np.add.reduceat(on_road_m > WET_M, first_point, axis=1, dtype=float)
        wet_share = wet_points / np.bincount(link_of_point)
        partly_outside[chunk] = np.logical_or.reduceat(depths.outside, first_point)
        on_permanent_water[chunk] = np.logical_or.reduceat(over_permanent_water, first_point)
        no_data[chunk] = np.logical_or.reduceat(depths.no_data & ~passes_over, first_point)
        always_dry[chunk] = ~deepest_m.any(axis=0)
        any_covered |= not depths.outside.all()

        ever_wet = deepest_m.max(axis=0) > WET_M
        wet_chunks.append(
            WetLinks(
                link=chunk[ever_wet],
                lon=lon[first_point[ever_wet]],
                lat=lat[first_point[ever_wet]],
                depth_m=ByReturnPeriod(depths.depth_m.years, deepest_m[:, ever_wet]),
                wet_share=ByReturnPeriod(depths.depth_m.years, wet_share[:, ever_wet]),
            )
        )

    wet = WetLinks.joined(wet_chunks)
    dry_count = (always_dry & ~partly_outside & ~no_data).sum()
    notes.warn(
        f"Of the links at ground level, {len(wet.link):,} are wet in some flood and {dry_count:,} are dry.",
        Severity.ROUTINE,
    )
    warn_of_links(links, partly_outside, f"wholly or partly outside {water.name}, and not assessed there.", notes)
    warn_of_links(links, no_data, f"no data in {water.name}, wholly or in part; taken as dry there.", notes)
    warn_of_links(links, on_permanent_water, "on permanent water without a bridge; taken to pass over it.", notes)
    return LinkSurvey(wet=wet, any_covered=any_covered, no_data_count=int(no_data.sum()))


def _in_chunks(links: Ints) -> list[Ints]:
    if not len(links):
        return []
    return np.array_split(links, math.ceil(len(links) / _CHUNK_LINKS))
