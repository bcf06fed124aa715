"""Whether each site liquefies in a sample of the shaking, and how far it then moves.

The field of shaking holds spectral accelerations at the bridges. The PGA is drawn given the field's Sa(0.3 s) at the
nearest bridge, from a stream of its own, so the damage by shaking is the same with liquefaction and without:

    ln PGA = ln median + σ (ρ z + √(1 − ρ²) e)

z is the standard score of that Sa, and ρ its correlation with the PGA at the place, across periods and distance.
The rest, e, is standard normal. Its between-event part is shared by all patches.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.constants import g

from netrisk.arrays import Bools, Floats
from netrisk.hazard.earthquake import ground_deformation as deformation
from netrisk.hazard.earthquake.correlation import across_distance, between_periods
from netrisk.hazard.earthquake.fields import Shaking
from netrisk.hazard.earthquake.zhu2017 import ZHU_MODELS, susceptibility_of, usgs_pgv_cm_s
from netrisk.hazard.numerics import probit
from netrisk.perils.earthquake.ground.liquefiable_sites import LiquefiableSites
from netrisk.perils.earthquake.sites import HazardSites
from netrisk.study.ground_failure import Liquefaction
from netrisk.vulnerability.inventory_curves import Spectrum

ShakingAt = Callable[[HazardSites, tuple[float, ...]], Shaking]  # one earthquake's, at some places and periods

PGA = 0.0  # its period
SHORT_PERIOD_S = 0.3
_SHORT_PERIOD_OVER_PGA = 2  # where a map has no PGA: an assumption, as for the approach slabs
# The spectral velocity at 1 s is taken as 1.65 times the PGV. That assumption only picks a class from a USGS raster.
_PGV_CM_S_PER_G = 100 * g / (2 * np.pi) / 1.65


@dataclass(frozen=True)
class LiquefiedGround:
    """One sample, by site."""

    liquefied: Bools
    displacement_m: Floats  # the greater of the spread and the settlement, as in Hazus
    of_pavement: Floats  # a uniform number that picks the damage of a road; both of its directions share it


@dataclass(frozen=True, kw_only=True)
class EarthquakeAtGround:
    """What ground failure needs to know of one earthquake."""

    magnitude: float
    shaking: Shaking  # at the bridges, from which the field is drawn
    shaking_at: ShakingAt
    has_pga: bool = True
    is_scenario: bool = False  # a USGS raster describes no other earthquake


class LiquefactionSampler:
    """One earthquake, at the sites that can liquefy."""

    def __init__(
        self, sites: LiquefiableSites, settings: Liquefaction, quake: EarthquakeAtGround, bridge_places: HazardSites
    ) -> None:
        self._sites = sites
        self._settings = settings
        self._magnitude = quake.magnitude
        short_period = quake.shaking.periods_s.index(SHORT_PERIOD_S)
        self._short_median_g, self._short_dispersion = (values[short_period] for values in quake.shaking.overall())

        period_s = PGA if quake.has_pga else SHORT_PERIOD_S
        median_g, self._dispersion, self._between_share = self._at_places(quake, bridge_places, period_s)
        self._median_g = median_g if quake.has_pga else median_g / _SHORT_PERIOD_OVER_PGA
        within_event = across_distance(bridge_places.settings.correlation, SHORT_PERIOD_S, sites.to_bridge_km)
        across_space = self._between_share + (1 - self._between_share) * within_event
        self._correlation = between_periods((PGA, SHORT_PERIOD_S))[0, 1] * across_space

        susceptibility = sites.ground.susceptibility.copy()
        self._by_usgs = np.flatnonzero(~np.isnan(sites.ground.area_share) & quake.is_scenario)
        if len(self._by_usgs):
            assert settings.usgs
            self._zhu = ZHU_MODELS[settings.usgs.model]
            sa10_g, _, _ = self._at_places(quake, bridge_places, 1.0)
            self._pgv_cm_s = usgs_pgv_cm_s(_PGV_CM_S_PER_G * sa10_g[sites.place[self._by_usgs]], quake.magnitude)
            self._site_index = self._zhu.site_index(sites.ground.area_share[self._by_usgs], self._pgv_cm_s)
            stated = susceptibility[self._by_usgs]
            susceptibility[self._by_usgs] = np.where(np.isnan(stated), susceptibility_of(self._site_index), stated)
        self._susceptibility = np.nan_to_num(susceptibility).astype(int)

    def _at_places(self, quake: EarthquakeAtGround, bridge_places: HazardSites, period_s: float) -> Floats:
        """Return the median, the dispersion, and the between-event share of the variance (rows), by place.

        A road for which the study's maps give no shaking, or no Vs30, takes the nearest bridge's shaking.
        """
        parts = []
        for places in (bridge_places, self._sites.road_places):
            if places is not None:
                shaking = quake.shaking_at(places, (period_s,))
                (median_g,), (dispersion,) = shaking.overall()
                between_variance = shaking.weights @ shaking.tau[:, 0] ** 2
                share = np.divide(between_variance, dispersion**2, out=np.zeros_like(dispersion), where=dispersion > 0)
                parts.append([median_g, dispersion, np.minimum(share, 1)])
        values = np.hstack(parts)
        is_gap = np.isnan(values).any(axis=0)
        if is_gap.any():
            bridge_places.notes.warn(
                f"In {is_gap.sum():,} of the patches of road that can liquefy, the maps give no shaking or no Vs30, "
                "so the nearest bridge's shaking was used."
            )
        return np.where(is_gap, values[:, self._sites.nearest_bridge], values)

    def draw(self, sa_g: Spectrum, rng: np.random.Generator) -> LiquefiedGround:
        """Sample the ground, given the field of shaking at the bridges."""
        sites = self._sites
        between_event = rng.standard_normal()
        of_pga, of_liquefaction, of_pavement = rng.random((sites.patch_count, 3)).T
        within_event = probit(of_pga)
        over_median = self._over_median(sa_g[SHORT_PERIOD_S], between_event, within_event[sites.patch])
        pga_g = self._median_g[sites.place] * over_median

        liquefied = of_liquefaction[sites.patch] < self._chance(pga_g, over_median)
        susceptibility = self._susceptibility[liquefied]
        spread_m = deformation.lateral_spread_m(
            susceptibility, pga_g[liquefied], self._magnitude, deformation.GREATEST_PGA_RATIO
        )
        displacement_m = np.zeros(len(liquefied))
        displacement_m[liquefied] = np.maximum(spread_m, deformation.settlement_m(susceptibility))
        return LiquefiedGround(liquefied=liquefied, displacement_m=displacement_m, of_pavement=of_pavement[sites.patch])

    def _over_median(self, short_g: Floats, between_event: float, within_event: Floats) -> Floats:
        """Return each site's PGA over its median."""
        place = self._sites.place
        deviation = np.log(short_g / self._short_median_g)
        is_uncertain = self._short_dispersion > 0
        score = np.divide(deviation, self._short_dispersion, out=np.zeros_like(deviation), where=is_uncertain)
        shared = self._between_share[place]
        rest = np.sqrt(shared) * between_event + np.sqrt(1 - shared) * within_event
        correlation = self._correlation[place]
        own_score = correlation * score[self._sites.nearest_bridge[place]] + np.sqrt(1 - correlation**2) * rest
        return np.asarray(np.exp(self._dispersion[place] * own_score))

    def _chance(self, pga_g: Floats, over_median: Floats) -> Floats:
        """Return Hazus's chance, or the USGS's share. That is of the median shaking, and moves as its model says."""
        groundwater_m = self._settings.groundwater_m
        chance = deformation.liquefaction_chance(self._susceptibility, pga_g, self._magnitude, groundwater_m)
        if len(mapped := self._by_usgs):
            at_median = self._zhu.area_share(self._site_index, self._pgv_cm_s)
            as_sampled = self._zhu.area_share(self._site_index, self._pgv_cm_s * over_median[mapped])
            can_liquefy = self._susceptibility[mapped] > 0
            chance[mapped] = can_liquefy * self._sites.ground.area_share[mapped] * as_sampled / at_median
        return chance
