"""The earthquakes of a service life: a catalogue from the sources, and a scenario that recurs."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from netrisk.arrays import Floats
from netrisk.hazard.earthquake.fields import Shaking
from netrisk.hazard.earthquake.rupture import Rupture, Sites
from netrisk.perils.earthquake.ground.ground_step import GroundFailure, GroundStep
from netrisk.perils.earthquake.ground.liquefaction_sampling import EarthquakeAtGround
from netrisk.perils.earthquake.model_choice import models_by_setting
from netrisk.perils.earthquake.shaken_bridges import ShakenBridges
from netrisk.perils.earthquake.shaking import ScenarioEarthquake
from netrisk.perils.earthquake.sites import HazardSites
from netrisk.perils.earthquake.source_model import study_catalogue
from netrisk.perils.earthquake.unsuited_models import warn_of_long_shaking
from netrisk.perils.events import DamageSampler, EventSetSize, EventSource, RatedEvent
from netrisk.problems import Notes
from netrisk.study.schema import Study
from netrisk.vulnerability.condition import Condition


@dataclass(frozen=True, kw_only=True)
class RatedRupture(RatedEvent):
    """An earthquake of the catalogue."""

    rupture: Rupture


class EarthquakeSource(EventSource):
    """A study's earthquakes, at its bridges."""

    def __init__(self, study: Study, bridges: pd.DataFrame, notes: Notes, ground: GroundFailure | None = None) -> None:
        self.study = study
        self.notes = notes
        self.bridges = ShakenBridges(study, bridges, notes)
        self.ground = ground
        if study.sources:
            self._sites = self.bridges.places.sites()
            self._models = models_by_setting(study)
            if ground:
                self._sites_of = {places: places.sites() for places in ground.all_places}
                if ground.liquefaction.usgs:
                    notes.warn(
                        "earthquake.liquefaction.usgs is of one earthquake, so those of [sources] do not use it."
                    )
        if study.lifecycle.earthquake_years:
            scenario = ScenarioEarthquake(study, notes)
            scenario.warn_of_long_shaking(notes)
            self._scenario_shaking = scenario.shaking(self.bridges.places, self.bridges.periods_s)
            self._scenario_ground = ground.in_scenario(scenario, self._scenario_shaking) if ground else None

    def draw_events(self, size: EventSetSize, seed: int) -> list[RatedEvent]:
        """Draw a catalogue. A recurring scenario is many equal events, each a sample of its shaking."""
        events: list[RatedEvent] = []
        if self.study.sources:
            catalogue = study_catalogue(self.study, self._sites, self.notes, events=size.from_sources, seed=seed)
            warn_of_long_shaking(catalogue.ruptures, self.notes)
            if self.ground:
                self.ground.judge_catalogue(catalogue)
            events += [
                RatedRupture(
                    source=catalogue.names[source], annual_rate=rate, magnitude=rupture.magnitude, rupture=rupture
                )
                for rupture, rate, source in zip(catalogue.ruptures, catalogue.rates, catalogue.source, strict=True)
            ]
        if years := self.study.lifecycle.earthquake_years:
            events += [RatedEvent(source="scenario", annual_rate=0.5 / size.strata / years)] * (2 * size.strata)
        return events

    def shaking(self, event: RatedEvent) -> Shaking:
        """Return an earthquake's distribution of shaking."""
        if isinstance(event, RatedRupture):
            return self._predicted(event, self._sites, self.bridges.periods_s)
        return self._scenario_shaking

    def _predicted(self, event: RatedRupture, sites: Sites, periods_s: tuple[float, ...]) -> Shaking:
        return Shaking.predicted([event.rupture.seen_from(sites)], self._models[event.rupture.setting], periods_s)

    def sampler(self, event: RatedEvent) -> DamageSampler:
        """Predict the shaking once, for all samples."""
        shaking = self.shaking(event)
        return partial(self.bridges.sample_damage, shaking, ground=self._ground_step(event, shaking))

    def _ground_step(self, event: RatedEvent, shaking: Shaking) -> GroundStep | None:
        if self.ground is None:
            return None
        if not isinstance(event, RatedRupture):
            return self._scenario_ground

        def shaking_at(places: HazardSites, periods_s: tuple[float, ...]) -> Shaking:
            return self._predicted(event, self._sites_of[places], periods_s)

        quake = EarthquakeAtGround(magnitude=event.magnitude, shaking=shaking, shaking_at=shaking_at)
        return self.ground.in_earthquake(quake, event.rupture)

    def bridge_columns(self) -> pd.DataFrame:
        """Return each bridge's fragility curves, and where they come from."""
        assigned = self.bridges.assigned
        origin = pd.DataFrame({"fragility": assigned.model, "fragility_reason": assigned.reason})
        columns = origin.join(self.bridges.curves())
        return columns.join(self.ground.bridge_columns()) if self.ground else columns

    def sensitive_to(self, condition: Condition) -> Floats:
        """Shaking digs no scour, so countermeasures change nothing."""
        return condition.strength
