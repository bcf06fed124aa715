"""Perils whose events differ only in their return period, such as floods and storm surges."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.hazard.flood.frequency import LEAST_YEARS
from netrisk.perils.events import (
    DamageSampler,
    EventDescription,
    EventSample,
    EventSetSize,
    EventSource,
    RatedEvent,
    ScenarioEvent,
)
from netrisk.perils.protocol import Peril
from netrisk.problems import Notes
from netrisk.region.assemble import BridgeStock
from netrisk.streams import Stage, stream
from netrisk.vulnerability.condition import Condition

# The return periods of a life cycle, where nothing else bounds them. It starts below the ordinary two-year event
# because severity varies from place to place, so that even a region's smaller events exceed the ordinary somewhere.
COMMONEST_YEARS = 1.25
RAREST_YEARS = 10_000
MAPPED_YEARS = [10.0, 100.0, 500.0]  # where the study asks for none, and gives no maps


class ReturnPeriodModel(ABC):
    """What a peril does to a region, at any return period."""

    # The return periods between which it is known, in rising order. None if it is known at all of them.
    known_years: Floats | None = None
    commonest_years: float = COMMONEST_YEARS  # where a life cycle starts, if it is known at all of them

    @abstractmethod
    def describe(self, years: float) -> EventDescription:
        """Describe the event of one return period."""

    @abstractmethod
    def sample_damage(self, years: float, seed: int, sample: int, condition: Condition) -> EventSample:
        """Return one sample of that event."""

    def years_at_median_place(self, years: float) -> float:
        """Return what to give `sample_damage`, so that each place meets a return period as often as it should."""
        return years

    def sensitive_to(self, condition: Condition) -> Floats:
        """See `EventSource.sensitive_to`."""
        return condition.factors


class ReturnPeriodPeril(Peril):
    """A peril that gets its scenario and its rated events from a `ReturnPeriodModel`."""

    @abstractmethod
    def model(self, region: BridgeStock) -> ReturnPeriodModel:
        """Read the peril's files, and apply them to a region."""

    @property
    @abstractmethod
    def scenario_years(self) -> float | None:
        """The return period of the study's scenario, if it has one."""

    @property
    def strata_stream(self) -> int:
        """Which stream of the stage `PERIODS` places its rated events within their strata."""
        return self.stream

    @property
    def has_scenario(self) -> bool:
        """Whether the study gives a return period."""
        return self.scenario_years is not None

    @property
    def missing_scenario_key(self) -> str | None:
        """The key `return_period`, if it is not set."""
        return None if self.has_scenario else f"{self.sections[0]}.return_period"

    def scenario(self, region: BridgeStock, earlier: list[ScenarioEvent]) -> list[ScenarioEvent]:
        """Add the event of the study's return period, on day 0."""
        assert self.scenario_years
        return [*earlier, ReturnPeriodEvent(self.model(region), self.scenario_years)]

    def event_source(self, region: BridgeStock) -> EventSource:
        """Return its events of every return period."""
        return ReturnPeriodSource(self.name, self.model(region), self.strata_stream, self.notes)

    def years_to_map(self, known_years: Floats | None, usual: list[float] | None = None) -> list[float]:
        """Return the return periods that `netrisk hazard` maps, and count those that are asked for but not known."""
        hazard = self.study.hazard
        if "return_periods" in hazard.model_fields_set:
            wanted = set(hazard.return_periods)
        else:
            wanted = set(usual or (MAPPED_YEARS if known_years is None else known_years))
        if self.scenario_years:
            wanted.add(self.scenario_years)
        least, most = (LEAST_YEARS, RAREST_YEARS) if known_years is None else known_years[[0, -1]]
        unknown = [f"{years:g}" for years in sorted(wanted) if not least <= years <= most]
        self.notes.count(unknown, "return period", f"outside {least:g} to {most:,g} years, so it was not mapped.")
        return [years for years in sorted(wanted) if least <= years <= most]


@dataclass
class ReturnPeriodEvent(ScenarioEvent):
    """The event of one return period."""

    model: ReturnPeriodModel
    years: float

    def describe(self) -> EventDescription:
        """Describe the event."""
        return self.model.describe(self.years)

    def sample_damage(self, seed: int, sample: int, condition: Condition) -> EventSample:
        """Return one sample."""
        return self.model.sample_damage(self.years, seed, sample, condition)


@dataclass
class ReturnPeriodSource(EventSource):
    """The events of every return period."""

    name: str
    model: ReturnPeriodModel
    strata_stream: int
    notes: Notes

    common_events_are_sparse = True

    def draw_events(self, size: EventSetSize, seed: int) -> list[RatedEvent]:
        """Cut the annual rate of exceedance into strata that are even in its log, and draw two events in each."""
        known = self.model.known_years
        if known is not None:
            self.notes.warn(
                f"The {self.name} is known from {known[0]:g} to {known[-1]:g} years. More frequent ones are left out, "
                "and rarer ones count as the rarest, so its losses are understated."
            )
        commonest = self.model.commonest_years if known is None else known[0]
        rarest = max(RAREST_YEARS, 10 * commonest)
        edges = np.append(np.geomspace(1 / commonest, 1 / rarest, size.strata), 0)  # falling rates of exceedance
        upper = np.repeat(edges[:-1], 2)
        lower = np.repeat(edges[1:], 2)
        return_periods = 1 / stream(seed, self.strata_stream, Stage.PERIODS).uniform(lower, upper)
        return [
            RatedEvent(source=self.name, annual_rate=rate, return_period_years=float(years))
            for rate, years in zip((upper - lower) / 2, return_periods, strict=True)
        ]

    def sampler(self, event: RatedEvent) -> DamageSampler:
        """Fix the model's return period."""
        return partial(self.model.sample_damage, self.model.years_at_median_place(event.return_period_years))

    def sensitive_to(self, condition: Condition) -> Floats:
        """Ask the model."""
        return self.model.sensitive_to(condition)


def by_return_period(bridges: pd.DataFrame, tables: dict[float, pd.DataFrame]) -> pd.DataFrame:
    """Stack a table for each return period, each indexed by row of the inventory, into one long table."""
    ids = bridges[["id"]]
    parts = [ids.assign(return_period_years=years).join(table, how="inner") for years, table in tables.items()]
    return pd.concat(parts, ignore_index=True)
