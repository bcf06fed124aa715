"""The protocol that every peril follows."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import pandas as pd

from netrisk.arrays import Floats
from netrisk.montecarlo.batches import MapBatches
from netrisk.output.rasters import Raster
from netrisk.perils.events import EventSource, Outline, ScenarioEvent
from netrisk.problems import Notes
from netrisk.region.assemble import BridgeStock
from netrisk.study.schema import Study


@dataclass(frozen=True)
class HazardMaps:
    """What `netrisk hazard` shows of one peril. A column that is a Series may cover only some bridges."""

    columns: dict[str, pd.Series | Floats] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    rasters: dict[str, Raster] = field(default_factory=dict)
    outline: Outline = field(default_factory=list)


class Peril(ABC):
    """One cause of damage, as a study describes it. Building it reads no file: its methods do, when they are asked."""

    # What results call it, in their column `hazard`.
    name: ClassVar[str]
    # Its sections of the study. Reports list their assumptions; those of `rate_sections` only where rates are used.
    sections: ClassVar[tuple[str, ...]]
    rate_sections: ClassVar[tuple[str, ...]] = ()
    # The stage from which its samples draw their random numbers. No two perils share one.
    stream: ClassVar[int]
    # In a scenario, perils take their turns in rising order, and each is shown the events of those before it.
    turn: ClassVar[int] = 0
    # Whether it can slow a road to a crawl. The routing graph then leaves room for such times.
    slows_roads: ClassVar[bool] = True
    # Whether `lifecycle.flood_growth` applies to its rates.
    grows_with_climate: ClassVar[bool] = False
    maps_need_bridges: ClassVar[bool] = True

    def __init__(self, study: Study, notes: Notes) -> None:
        self.study = study
        self.notes = notes

    @classmethod
    def is_in(cls, study: Study) -> bool:
        """Tell whether a study has anything to say about this peril."""
        return any(getattr(study, name) is not None for name in (*cls.sections, *cls.rate_sections))

    @classmethod
    def damage_sections(cls, study: Study) -> tuple[str, ...]:  # noqa: ARG003
        """Name the sections whose assumptions its damage relies on."""
        return cls.sections

    @property
    @abstractmethod
    def has_scenario(self) -> bool:
        """Whether the study describes one particular event."""

    @property
    def missing_scenario_key(self) -> str | None:
        """The one key that would make a scenario of it, if there is such a key and it is not set."""
        return None

    @abstractmethod
    def scenario(self, region: BridgeStock, earlier: list[ScenarioEvent]) -> list[ScenarioEvent]:
        """Return the scenario's events: usually the `earlier` ones, and then this peril's own."""

    @abstractmethod
    def event_source(self, region: BridgeStock) -> EventSource | None:
        """Return its events of every size. If the study gives no rates, warn that it is left out, and return None."""

    @property
    def has_maps(self) -> bool:
        """Whether `netrisk hazard` has anything to show of it."""
        return True

    @abstractmethod
    def maps(self, bridges: pd.DataFrame | None, map_batches: MapBatches) -> HazardMaps:
        """Return its intensities. `bridges` is None only if `maps_need_bridges` is false."""

    def check(self, region: BridgeStock) -> None:  # noqa: B027
        """Read, for `netrisk check`, the files that its scenario does not."""


def require_positions(study: Study, bridges: pd.DataFrame) -> None:
    """Refuse an inventory in which some bridge has no position. Only known damage can do without."""
    if bridges["lon"].isna().any():
        raise study.error("bridges", "a hazard needs the position of every bridge.")
