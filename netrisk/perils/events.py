"""What every kind of event yields, so that nothing after it need know which peril struck."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from netrisk.arrays import Floats, Ints
from netrisk.network.changes import LinkRestrictions
from netrisk.output.rasters import Raster
from netrisk.vulnerability.condition import NO_SCOUR_HOLES, Condition, ScourHoles
from netrisk.vulnerability.damage import Damage

Outline = list[list[list[float]]]  # lines of [longitude, latitude], such as a rupture's top edge


@dataclass(frozen=True)
class EventSample:
    """One Monte Carlo sample of what an event does."""

    damage: Damage
    by_bridge: dict[str, Floats] = field(default_factory=dict)  # the table of bridges gets the mean of each
    road_restrictions: LinkRestrictions = field(default_factory=LinkRestrictions.none)  # such as water on a road
    scour: ScourHoles = NO_SCOUR_HOLES  # what it leaves for a later event to meet
    sa_g: Mapping[float, Floats] = field(default_factory=dict)  # the shaking at each bridge, by period in seconds


# Samples one event, given the seed, the sample's number and the bridges' condition.
DamageSampler = Callable[[int, int, Condition], EventSample]


@dataclass(frozen=True)
class TimedEvent:
    """An event on some day, with its random numbers fixed. Only the condition that it meets is still open."""

    day: float
    sample_damage: Callable[[Condition], EventSample]

    @classmethod
    def of(cls, sample: EventSample) -> "TimedEvent":
        """Place on day 0 an event that has been sampled already."""
        return cls(day=0.0, sample_damage=lambda _: sample)


@dataclass(frozen=True)
class EventDescription:
    """What the results say about a scenario's event."""

    model: object  # the name of the model of damage: one for all bridges, or an array with one for each
    columns: pd.DataFrame = field(default_factory=pd.DataFrame)  # by bridge
    outline: Outline = field(default_factory=list)
    maps: dict[str, Raster] = field(default_factory=dict)
    road_depth_m: Floats | None = None  # by link, of the water that it brings


class ScenarioEvent(ABC):
    """The event that a scenario is about, or one of several."""

    day: float = 0

    @abstractmethod
    def describe(self) -> EventDescription:
        """Describe the event."""

    @abstractmethod
    def sample_damage(self, seed: int, sample: int, condition: Condition) -> EventSample:
        """Return one sample."""


@dataclass(frozen=True)
class RatedEvent:
    """One of the events that stand for all that a peril may bring. What does not apply to it is NaN."""

    source: str
    annual_rate: float
    magnitude: float = np.nan
    return_period_years: float = np.nan


@dataclass(frozen=True)
class RateTrend:
    """How the rate of some events changes over a service life."""

    events: Ints  # their numbers
    relative_rate: Floats  # by time: their rate then, over their annual rate


@dataclass(frozen=True)
class EventSetSize:
    """About how many events to draw."""

    from_sources: int  # from a model of earthquake sources
    otherwise: int  # for each other peril

    @property
    def strata(self) -> int:
        """The strata of each other peril, with two events in each."""
        return -(-self.otherwise // 2)


class EventSource(ABC):
    """A peril's events of every size, at one region."""

    # Whether the common events are as thinly drawn as the rare, so that an estimate of their damage needs more samples.
    common_events_are_sparse = False

    @abstractmethod
    def draw_events(self, size: EventSetSize, seed: int) -> list[RatedEvent]:
        """Draw events in pairs. Each pair shares a stratum, so that its difference measures the sampling error."""

    @abstractmethod
    def sampler(self, event: RatedEvent) -> DamageSampler:
        """Make one of those events ready to be sampled, as often as needed."""

    def rate_trends(self, _events: list[RatedEvent], _years_from_now: Floats) -> list[RateTrend]:
        """Return the trends of those of its drawn events whose rates change in a way of their own."""
        return []

    def bridge_columns(self) -> pd.DataFrame:
        """Return what the table of bridges says about their vulnerability to this peril."""
        return pd.DataFrame()

    def sensitive_to(self, condition: Condition) -> Floats:
        """Return the factors of a condition that can change this peril's damage, to spare runs where none differs."""
        return condition.factors
