"""A study's scenario earthquake, as an event."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netrisk.hazard.earthquake.intensity_measures import label_of
from netrisk.output.rasters import SHAKING
from netrisk.perils.earthquake.ground.ground_step import GROUND_DAMAGE, GROUND_LOSS, GroundFailure
from netrisk.perils.earthquake.inspected import InspectionUpdate
from netrisk.perils.earthquake.shaken_bridges import Field, ShakenBridges, calibration_normals
from netrisk.perils.earthquake.shaking import ScenarioEarthquake
from netrisk.perils.events import EventDescription, EventSample, ScenarioEvent
from netrisk.perils.known_damage import InspectableEvent, KnownDamage
from netrisk.problems import Notes
from netrisk.streams import Stage, stratified_share, stream
from netrisk.study.schema import Study
from netrisk.vulnerability.condition import Condition


class EarthquakeEvent(InspectableEvent):
    """One earthquake's distribution of shaking, and the bridges that it shakes."""

    def __init__(
        self, study: Study, bridges: pd.DataFrame, notes: Notes, day: float = 0, ground: GroundFailure | None = None
    ) -> None:
        self.day = day
        self.quake = ScenarioEarthquake(study, notes)
        self.quake.warn_of_long_shaking(notes)
        self.bridges = ShakenBridges(study, bridges, notes)
        self.shaking = self.quake.shaking(self.bridges.places, self.bridges.periods_s)
        self.ground_step = ground.in_scenario(self.quake, self.shaking) if ground else None
        self._ground_columns = ground.bridge_columns() if ground else pd.DataFrame()

    def describe(self) -> EventDescription:
        """Give the models, the median shaking, and the distance to the rupture."""
        shaking = self.shaking
        assigned = self.bridges.assigned
        medians = zip(shaking.periods_s, shaking.overall().median_g, strict=True)
        columns = {f"median_{label_of(period)}_g": median for period, median in medians}
        columns |= {"rrup_km": shaking.weights @ shaking.rrup_km, "fragility_reason": assigned.reason}
        grid, cells = self.bridges.places.grid(self.quake.study.hazard.cells)
        (mapped_g,) = self.quake.shaking(cells, (1.0,)).overall().median_g
        return EventDescription(
            model=assigned.model,
            columns=pd.DataFrame(columns).join(self.bridges.curves()).join(self._ground_columns),
            outline=self.quake.outline,
            maps={"sa10_median": grid.of(mapped_g, SHAKING)},
        )

    def sample_damage(self, seed: int, sample: int, condition: Condition) -> EventSample:
        """Return one sample."""
        normals = calibration_normals(seed, sample)
        return self.bridges.damage_from_field(
            self.field(seed, sample), normals, seed, sample, condition, self.ground_step
        )

    def field(self, seed: int, sample: int) -> Field:
        """Return one sample of the shaking. The between-event term is stratified over the samples."""
        rng = stream(seed, sample, Stage.SHAKING)
        return self.shaking.draw(self.bridges.residuals, rng, stratified_share(seed, sample))

    def given(self, known: KnownDamage, notes: Notes) -> ScenarioEvent:
        """Return the earthquake, given the damage that was seen."""
        return InspectedEarthquake(self, known, notes)


class InspectedEarthquake(ScenarioEvent):
    """Inspected bridges are as they were seen, and move the shaking and the curves of all the others."""

    def __init__(self, event: EarthquakeEvent, known: KnownDamage, notes: Notes) -> None:
        self.event = event
        self.known = known
        state = known.known["state"].to_numpy(float)
        self.inspected = ~np.isnan(state)
        self.update = InspectionUpdate(event.shaking, event.bridges, event.quake.settings.correlation, state, notes)

    def describe(self) -> EventDescription:
        """Describe the earthquake, and the shaking given the inspections."""
        before = self.event.describe()
        return replace(
            before,
            model=np.where(self.inspected, "known damage", np.asarray(before.model)),
            columns=pd.concat([before.columns, self.update.columns()], axis=1),
        )

    def sample_damage(self, seed: int, sample: int, condition: Condition) -> EventSample:
        """Return one sample."""
        field = self.event.field(seed, sample)
        field, normals = self.update.updated(field, calibration_normals(seed, sample), seed, sample)
        sampled = self.event.bridges.damage_from_field(field, normals, seed, sample, condition, self.event.ground_step)
        seen = self.known.sample_damage(seed, sample, condition).damage
        sampled.damage.overwrite(self.inspected, seen.of(self.inspected))
        if self.event.ground_step:
            # An inspection does not say what did the damage.
            for column in (GROUND_DAMAGE, GROUND_LOSS):
                sampled.by_bridge[column][self.inspected] = 0
        return sampled
