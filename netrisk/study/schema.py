"""The whole study file."""

import datetime as dt
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PrivateAttr

from netrisk.problems import InputError
from netrisk.study.assess import Assess
from netrisk.study.base import Count, Positive, Section, TableFile, TableRows, as_list, rows_as_table
from netrisk.study.consequences import Costs, Fragility, Levels, Recovery, States
from netrisk.study.earthquake import Earthquake
from netrisk.study.lifecycle import Lifecycle, Retrofit
from netrisk.study.observed import Observed
from netrisk.study.region import Bridges, Demand, Facilities, Gravity, Network, Roads, StudyArea, Zones
from netrisk.study.seismic_sources import Hazard, Sources
from netrisk.study.water import Flood, Surge
from netrisk.version import STUDY_FORMAT


class Run(Section):
    """How many samples to draw."""

    samples: Annotated[Count, Field(le=10_000_000)] = 1000
    """How many Monte Carlo samples to draw. Four times as many halve the standard error."""
    seed: Annotated[int, Field(strict=True, ge=0)] = 1
    """The seed of the random numbers. The same seed gives the same results."""
    target_se: Annotated[Positive, Field(lt=1)] | None = None
    """Stop a scenario early, once the standard error of its total loss is this share of the mean."""


class WhatIf(Section):
    """The bridges that `netrisk what-if` closes. Other commands ignore this section."""

    closed: Annotated[list[Annotated[str, Field(coerce_numbers_to_str=True)]], BeforeValidator(as_list)] = Field(
        default_factory=list
    )
    """The ids of the bridges that are shut to all traffic. The roads beneath them stay open."""


class Report(Section):
    """How results are shown. `tiles` is a web map's address; it is asked only when a reader turns the layer on."""

    tiles: Annotated[str, Field(pattern=r"^https?://.*\{z\}")] | None = None
    """The address of a background web map, with `{z}`, `{x}` and `{y}`. It is asked only if a reader turns it on."""
    date: dt.date = dt.date(2030, 1, 1)
    """The date of day 0, for the layers that a GIS animates."""
    credits: Annotated[str, Field(max_length=500)] = ""
    """Who made your data, for the report and the print maps."""


@dataclass(frozen=True)
class StudyOrigin:
    """What a study was loaded from, so that it can be loaded again with some keys changed."""

    name: str = "study"  # of its file, for messages
    warnings: tuple[str, ...] = ()  # what had to be guessed to read that file, and what overrides took from it
    folder: Path = field(default=Path(), compare=False)  # where its paths start
    document: dict[str, Any] = field(default_factory=dict, compare=False)  # its keys, as they were given


class Study(Section):
    """A checked study file, with its defaults filled in and its paths made absolute."""

    format: Count = STUDY_FORMAT
    """The version of the study file's format."""
    name: str = "Untitled study"
    """The title of the report. By default, the name of the study's file."""
    bridges: Bridges = Bridges()
    """The bridge inventory. Without a file, the bridges are the roads that are tagged as such."""
    roads: Roads | None = None
    """The road network. Without it, a scenario gives only the damage and the cost of repairs."""
    area: StudyArea | None = None
    """The bridges to study. Without it, those within 10 km of the roads' extent."""
    zones: Zones = Zones()
    """Where trips start and end, and who lives there."""
    demand: Demand | None = None
    """A table of daily vehicle trips."""
    gravity: Gravity = Gravity()
    """The gravity model, which makes the trips when there is no `[demand]`."""
    facilities: Facilities | None = None
    """A table of hospitals, or of other places that people must be able to reach."""
    network: Network = Network()
    """How travel is computed."""
    earthquake: Earthquake | None = None
    """The models of shaking and, for a scenario, a rupture or a map of its shaking."""
    sources: Sources | None = None
    """All the earthquakes that the region may have, for hazard curves and life-cycle loss."""
    hazard: Hazard = Hazard()
    """What `netrisk hazard` computes."""
    flood: Flood | None = None
    """River floods, from discharges, from maps, or from both."""
    surge: Surge | None = None
    """Storm surge and waves."""
    damage: Annotated[TableFile | None, BeforeValidator(rows_as_table, TableFile | TableRows | None)] = None
    """A table of known damage: each bridge's `id` and `state`. Its rows may stand in the study, as `[[damage]]`."""
    observed: Observed | None = None
    """The damage that the study's earthquake really did, for `netrisk calibrate`."""
    fragility: Fragility = Fragility()
    """The fragility curves, which give each bridge's damage from its shaking."""
    states: States = States()
    """What each damage state means for traffic, time and cost."""
    levels: Levels = Levels()
    """What traffic can do at each service level."""
    recovery: Recovery = Recovery()
    """Who repairs what first, how long that takes, and how long the study follows it."""
    costs: Costs = Costs()
    """The prices of bridges and of travel. One that you state is used as it stands."""
    assess: Assess = Assess()
    """What `netrisk assess` computes for one bridge."""
    what_if: WhatIf | None = None
    """The bridges that `netrisk what-if` closes."""
    lifecycle: Lifecycle = Lifecycle()
    """The service life, for `netrisk lifecycle` and `netrisk retrofit`."""
    retrofit: Retrofit = Retrofit()
    """How `netrisk retrofit` chooses a portfolio of measures."""
    report: Report = Report()
    """How results are shown."""
    run: Run = Run()
    """How many samples to draw, and from which seed."""

    _origin: StudyOrigin = PrivateAttr(StudyOrigin())

    @property
    def origin(self) -> StudyOrigin:
        """What the study was loaded from."""
        return self._origin

    def error(self, key: str, cause: str) -> InputError:
        """Make an error that names this study's file and one of its keys."""
        return InputError(f'{self._origin.name}, "{key}": {cause}')

    def slowest_speed(self) -> float:
        """Return the least share of its usual speed at which a damaged bridge can still be driven."""
        open_speeds = [level.speed for _name, level in self.levels if level.speed > 0]
        return min(open_speeds, default=1.0)
