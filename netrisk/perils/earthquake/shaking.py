"""One earthquake's shaking, predicted from its rupture or taken from a map."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netrisk.arrays import Floats
from netrisk.hazard.correlated_fields import EXACT_SITES, NEIGHBOURS
from netrisk.hazard.earthquake.fields import Residuals, Shaking, within_event
from netrisk.hazard.earthquake.near_fault import NearFaultModel
from netrisk.hazard.earthquake.rupture import Rupture, Sites
from netrisk.perils.earthquake.given_shaking import GivenShaking, MappedEvent
from netrisk.perils.earthquake.model_choice import models_by_setting, report_models, scenario_setting
from netrisk.perils.earthquake.scenario_rupture import around_hypocentre, is_possible_magnitude, scenario_ruptures
from netrisk.perils.earthquake.sites import HazardSites
from netrisk.perils.earthquake.unsuited_models import LONG_SHAKING, judge_scenario_models, warn_of_long_shaking
from netrisk.perils.events import Outline
from netrisk.problems import Notes, Severity
from netrisk.study.earthquake import Earthquake
from netrisk.study.schema import Study

# A rupture this far from every bridge is taken to be misplaced, unless a model's own range reaches farther.
FAR_RUPTURE_KM = 400


class ScenarioEarthquake:
    """One earthquake, whose shaking can be asked for anywhere."""

    def __init__(self, study: Study, notes: Notes, ruptures: Sequence[Rupture] = ()) -> None:
        """Read the study's own earthquake, unless `ruptures` are given in its place."""
        self.study = study
        self.settings = study.earthquake or Earthquake()
        self.ruptures = list(ruptures)  # equally likely; there may be none beside a map
        self.maps: GivenShaking | None = None
        if ruptures:
            return

        self.ruptures = self._in_setting(scenario_ruptures(study, self.settings, notes))
        if self.settings.shakemap or self.settings.rasters:
            self.maps = GivenShaking(study, notes)
            if self.ruptures:
                notes.warn(
                    "The map gives the shaking. The rupture only decides which bridges are near the fault.",
                    Severity.ROUTINE,
                )
            else:
                self.ruptures = self._in_setting(_estimated_ruptures(self.maps.event, self.settings, notes))
            return
        if self.settings.component == "larger":
            raise study.error("earthquake.component", "this describes a shakemap or rasters, and there are none.")
        if np.isnan(self.ruptures[0].rake) and self.ruptures[0].setting == "active_crust":
            notes.warn("The earthquake has no rake, so its style of faulting is unspecified, or else strike-slip.")

    def _in_setting(self, ruptures: list[Rupture]) -> list[Rupture]:
        return [replace(rupture, setting=scenario_setting(self.settings)) for rupture in ruptures]

    def warn_of_long_shaking(self, notes: Notes) -> None:
        """Say what the bridges' curves leave out, if this is a great subduction earthquake or may be one."""
        warn_of_long_shaking(self.ruptures, notes)
        if not self.ruptures and self.settings.setting == "subduction_interface":
            notes.caveat(LONG_SHAKING)

    @property
    def outline(self) -> Outline:
        """The rupture's top edge as lines in degrees, if it is known."""
        if len(self.ruptures) != 1:
            return []
        lon_lat = self.ruptures[0].top_edges[..., :2]
        return list(lon_lat.round(5).tolist())

    def shaking(self, places: HazardSites, periods_s: tuple[float, ...]) -> Shaking:
        """Return the distribution of shaking at some places."""
        if self.maps:
            return self._mapped(self.maps, places, periods_s)
        return self._predicted(places, periods_s)

    def _mapped(self, maps: GivenShaking, places: HazardSites, periods_s: tuple[float, ...]) -> Shaking:
        """Make a branch for each rupture. All have the map's shaking, and differ only in their distances."""
        unknown = np.full(len(places.lon), np.nan)
        sites = Sites(lon=places.lon, lat=places.lat, vs30=unknown)
        rrup_km = [rupture.seen_from(sites).rrup_km for rupture in self.ruptures] or [unknown]
        branches = len(rrup_km)
        motions = [maps.motion(period_s, places) for period_s in periods_s]

        def in_every_branch(by_period: list[Floats]) -> Floats:
            return np.broadcast_to(np.array(by_period, float), (branches, len(periods_s), len(places.lon)))

        return Shaking(
            periods_s=periods_s,
            weights=np.full(branches, 1 / branches),
            median_g=in_every_branch([motion.median for motion in motions]),
            tau=in_every_branch([motion.tau for motion in motions]),
            phi=in_every_branch([motion.phi for motion in motions]),
            rrup_km=np.array(rrup_km),
        )

    def _predicted(self, places: HazardSites, periods_s: tuple[float, ...]) -> Shaking:
        sites = places.sites()
        contexts = [rupture.seen_from(sites) for rupture in self.ruptures]
        # The ruptures differ only in their strike, so the first stands for all in these checks.
        nearest_km = contexts[0].rjb_km.min()
        setting = self.ruptures[0].setting
        models = models_by_setting(self.study)[setting]
        reach_km = max(FAR_RUPTURE_KM, *(model.ranges.get("rrup_km", (0, 0))[1] for model, _ in models))
        if places.are_bridges and nearest_km > reach_km:
            cause = f"the rupture is {nearest_km:,.0f} km from the nearest bridge. Points are [longitude, latitude]."
            raise self.study.error("earthquake", cause)
        report_models(self.study, [setting], places.notes)
        judge_scenario_models(self.ruptures[0], contexts[0], models, places.notes)
        return Shaking.predicted(contexts, models, periods_s)


def _estimated_ruptures(event: MappedEvent, settings: Earthquake, notes: Notes) -> list[Rupture]:
    """Place ruptures around a ShakeMap's hypocentre, if it gives one and a magnitude."""
    if not (np.isfinite(event).all() and is_possible_magnitude(event.magnitude)):
        return []
    notes.warn(
        "Nearness to the fault is estimated from the epicentre. Give earthquake.rupture if you can.", Severity.ROUTINE
    )
    hypocentre = np.array([event.lon, event.lat, event.depth_km])
    # That warning stands for those about the rupture's shape, which are dropped.
    return around_hypocentre(settings, hypocentre, magnitude=event.magnitude, rake=np.nan, notes=Notes())


def residuals_at(places: HazardSites, periods_s: tuple[float, ...]) -> Residuals:
    """Prepare the correlated residuals, and say where they are not exactly the model's."""
    correlation = places.settings.correlation
    if correlation == "none":
        places.notes.warn('With correlation = "none", the chance of many bridges failing together is understated.')
    elif len(places.lon) > EXACT_SITES:
        places.notes.warn(
            f"With over {EXACT_SITES:,} sites, the shaking at each is drawn given its {NEIGHBOURS} nearest.",
            Severity.ROUTINE,
        )
    return within_event(correlation, periods_s, places.lon, places.lat)


def near_fault_of(quake: Earthquake) -> NearFaultModel:
    """Arrange the study's near-fault settings as arrays."""
    levels_g, pulse_share = np.array(quake.near_fault.pulse_share).T
    return NearFaultModel(distance_km=quake.near_fault.distance_km, levels_g=levels_g, pulse_share=pulse_share)
