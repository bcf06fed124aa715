"""Earthquakes, as a peril."""

import pandas as pd

from netrisk.montecarlo.batches import MapBatches
from netrisk.perils.earthquake.ground.ground_step import ground_failure_of
from netrisk.perils.earthquake.rated_earthquakes import EarthquakeSource
from netrisk.perils.earthquake.scenario_event import EarthquakeEvent
from netrisk.perils.earthquake.shaking_maps import shaking_maps
from netrisk.perils.earthquake.sites import HazardSites
from netrisk.perils.earthquake.source_model import study_catalogue
from netrisk.perils.events import EventSource, ScenarioEvent
from netrisk.perils.protocol import HazardMaps, Peril
from netrisk.region.assemble import BridgeStock
from netrisk.streams import Stage
from netrisk.study.schema import Study


class EarthquakePeril(Peril):
    """A study's [earthquake] and [sources]."""

    name = "earthquake"
    sections = ("earthquake",)
    rate_sections = ("sources",)
    stream = Stage.SHAKING
    turn = 1  # after the water, so that the shaking meets its scour
    slows_roads = False  # failed ground slows a road only to the speed of a damaged bridge

    @classmethod
    def is_in(cls, study: Study) -> bool:
        """Count a return period without an earthquake too, so that it gets its error."""
        return super().is_in(study) or study.lifecycle.earthquake_years is not None

    @classmethod
    def damage_sections(cls, study: Study) -> tuple[str, ...]:
        """Add [fragility] if the curves are calibrated, since all its assumptions are about that."""
        is_calibrated = study.fragility.model == "auto" and study.fragility.calibration != "none"
        return (*cls.sections, "fragility") if is_calibrated else cls.sections

    @property
    def has_scenario(self) -> bool:
        """Whether the study gives a rupture, or a map of its shaking."""
        return bool(self.study.earthquake and self.study.earthquake.is_scenario)

    def scenario(self, region: BridgeStock, earlier: list[ScenarioEvent]) -> list[ScenarioEvent]:
        """Add the earthquake: on day 0, or as long after a flood as the study says."""
        flood = self.study.flood
        day = flood.days_before_earthquake if flood and flood.return_period else 0
        ground = ground_failure_of(self.study, region, self.notes)
        return [*earlier, EarthquakeEvent(self.study, region.bridges, self.notes, day or 0, ground)]

    def event_source(self, region: BridgeStock) -> EventSource | None:
        """Return the earthquakes of [sources], and the scenario's own if it has a return period."""
        recurs = self.study.lifecycle.earthquake_years is not None
        if recurs and not self.has_scenario:
            cause = "this is the return period of a scenario in [earthquake]."
            raise self.study.error("lifecycle.earthquake_years", cause)
        if self.has_scenario and not recurs:
            self.notes.warn("The scenario earthquake has no lifecycle.earthquake_years, so it is left out.")
        if not (self.study.sources or recurs):
            return None
        ground = ground_failure_of(self.study, region, self.notes)
        return EarthquakeSource(self.study, region.bridges, self.notes, ground)

    @property
    def has_maps(self) -> bool:
        """Whether there are sources or a scenario, and not only the models."""
        return bool(self.study.sources) or self.has_scenario

    def maps(self, bridges: pd.DataFrame | None, map_batches: MapBatches) -> HazardMaps:
        """Return hazard curves, and fields of shaking."""
        return shaking_maps(self.study, bridges, self.notes, map_batches)

    def check(self, region: BridgeStock) -> None:
        """Read the sources, and draw the fewest earthquakes from them."""
        study = self.study
        if study.sources:
            sites = HazardSites(study, region.bridges, self.notes).sites()
            study_catalogue(study, sites, self.notes, events=2)
            ground_failure_of(study, region, self.notes)
