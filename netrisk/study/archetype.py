"""The file that defines an archetype: its bridges, its study, and the limits of its components."""

from itertools import pairwise
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from netrisk.study.base import Count, NonNegative, Number, Positive, Section
from netrisk.study.consequences import State
from netrisk.version import ARCHETYPE_FORMAT

Era = Literal["early", "middle", "modern"]
Direction = Literal["along", "across"]  # the bridge
ComponentKind = Literal["pier", "pile", "bearing", "joint", "active", "passive", "cable"]
Range = tuple[NonNegative, NonNegative]


class ParameterDistribution(Section):
    """A parameter that varies: evenly over a range, lognormally by median and log spread, or among choices."""

    uniform: tuple[Number, Number] | None = None
    """The `[least, greatest]` of a uniform distribution."""
    lognormal: tuple[Positive, NonNegative] | None = None
    """The `[median, dispersion]` of a lognormal distribution."""
    choice: Annotated[list[int | Number | str], Field(min_length=1)] | None = None
    """Values that are equally likely."""

    @model_validator(mode="after")
    def _one(self) -> Self:
        if len(self.model_fields_set) != 1:
            raise ValueError("expected one of uniform, lognormal and choice")
        return self


Values = dict[str, dict[str, int | Number | str | ParameterDistribution | list[dict[str, Number]]]]


class Applies(Section):
    """The inventory's bridges that it stands for. `types` are ranges of 100 × NBI item 43A + item 43B."""

    types: list[tuple[int, int]] = Field(default=[])
    """Ranges of 100 × NBI item 43A + item 43B. With none, it serves only the bridges that name it."""
    spans: Range = (1, 30)
    """The least and greatest number of spans."""
    max_span_m: Range = (0, 10_000)
    """The least and greatest length of the longest span, in m."""
    eras: Annotated[list[Era], Field(min_length=1)] = Field(default=list(get_args(Era)))
    """The eras of design, each of which gets curves of its own."""


class Plan(Section):
    """Each of `bridges` is shaken once without scour, and once with up to `scour_m`."""

    bridges: Annotated[Count, Field(le=100_000)] = 152
    """How many bridges to draw. Each is shaken once without scour, and once with it."""
    sa_g: tuple[Positive, Positive] = (0.04, 2.5)
    """The least and greatest Sa(1.0 s) to which the records are scaled, in g."""
    scour_m: Positive = 6.0
    """The deepest scour to analyse, in m."""
    scour_states_m: tuple[Positive, Positive] = (1.0, 3.6)
    """The depths that part the three states of scour, in m. Each has its own correlation of components."""
    step_s: Annotated[Positive, Field(le=0.1)] = 0.02
    """The time step of an analysis, in s."""
    target_spectrum: Annotated[list[tuple[Positive, Positive]], Field(min_length=2)] | None = None
    """Points of `[period in s, Sa]` to which every record is matched. Only the spectrum's shape counts."""

    @model_validator(mode="after")
    def _periods_rise(self) -> Self:
        periods_s = [period_s for period_s, _ in self.target_spectrum or []]
        if periods_s != sorted(set(periods_s)) or any(not 0.02 <= period_s <= 20 for period_s in periods_s):
            raise ValueError("expected the periods of target_spectrum in rising order, from 0.02 to 20 s")
        return self


class FitOptions(Section):
    """What the library holds beyond the usual curves. Changing these needs no new analysis."""

    dispersion_by_scour: bool = False
    """Whether the dispersion may change with scour, as in the railway paper's Eq. 9."""
    keep_resamples: bool = False
    """Whether the library keeps each bootstrap resample's curves, for `assess.resamples`."""


class Component(Section):
    """A kind of part, and the demands at which it enters each of its `states`. `limits` may differ by era."""

    demand: str
    """The column of `demands.csv` that damages it."""
    kind: ComponentKind
    """The kind of component, which decides its service levels and repairs."""
    states: Annotated[list[State], Field(min_length=1, max_length=4)] = Field(default=list(get_args(State)))
    """The damage states that it can reach, in rising order."""
    limits: list[Positive] | dict[Era, list[Positive]]
    """The median demand at which each state begins, in the demand's unit: one list, or one for each era."""
    spread: Positive = 0.35
    """The dispersion of those limits, in natural logs."""
    eras: Annotated[list[Era], Field(min_length=1)] | None = None
    """The eras in which it can fail. By default, all."""
    cost_share: Annotated[Number, Field(ge=0, le=1)]
    """Its share of the cost of a new bridge."""
    source: str
    """Where its limits come from."""
    by_direction: Annotated[dict[Direction, str], Field(min_length=1)] | None = None
    """Its demand in each direction in which it can fail. Without this, `demand` counts in both."""

    @property
    def state_columns(self) -> list[int]:
        """The places of its `states` among the four damaged ones."""
        return [get_args(State).index(state) for state in self.states]

    def eras_among(self, eras: list[Era]) -> list[Era]:
        """Return those of an archetype's eras in which it can fail."""
        return [era for era in eras if self.eras is None or era in self.eras]

    def limits_in(self, era: Era) -> list[float]:
        """Return the limits for bridges of one era."""
        return self.limits[era] if isinstance(self.limits, dict) else self.limits

    @model_validator(mode="after")
    def _rising(self) -> Self:
        for limits in self.limits.values() if isinstance(self.limits, dict) else [self.limits]:
            if len(limits) != len(self.states) or any(low >= high for low, high in pairwise(limits)):
                raise ValueError("expected one limit for each state, in rising order")
        if self.states != sorted(set(self.states), key=get_args(State).index):
            raise ValueError("expected the states in rising order")
        return self


class Archetype(Section):
    """One archetype. Its parameters are `published` in its `source`, or else `assumed`."""

    format: Annotated[Count, Field(le=ARCHETYPE_FORMAT)] = ARCHETYPE_FORMAT
    """The version of the archetype file's format."""
    name: Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$")]
    """Its name in small letters, digits and `_`, by which an inventory's `fragility` column asks for it."""
    title: str
    """What it stands for, in words."""
    source: str = ""
    """The publication that its `published` parameters come from."""
    applies: Applies = Applies()
    """The inventory's bridges that it stands for."""
    plan: Plan = Plan()
    """The analyses to run."""
    fit_by_motion: Literal["sa10_g", "sa_t1_g"] | None = None
    """Also fit each kind of motion apart, in Sa(1.0 s) or in Sa at the first period."""
    fit: FitOptions | None = None
    """What the library holds beyond the usual curves. Changing these needs no new analysis."""
    published: Values = Field(default={})
    """The model's parameters that its source gives, by group. Each is a value, or one of
    `{ uniform = [least, greatest] }`, `{ lognormal = [median, dispersion] }` and `{ choice = [...] }`."""
    assumed: Values = Field(default={})
    """The parameters that are assumed, in the same form. `netrisk archetype show` lists both kinds."""
    components: Annotated[dict[str, Component], Field(min_length=1, max_length=12)]
    """The parts that can be damaged, by name."""

    @property
    def directions(self) -> list[Direction]:
        """The directions that have curves of their own."""
        return [
            direction
            for direction in get_args(Direction)
            if any(direction in (part.by_direction or {}) for part in self.components.values())
        ]

    def in_direction(self, direction: Direction) -> Self:
        """Keep the components that can fail in one direction, each with its demand there."""
        components = {}
        for name, part in self.components.items():
            demands = part.by_direction or {direction: part.demand}
            if direction in demands:
                components[name] = part.model_copy(update={"demand": demands[direction], "by_direction": None})
        return self.model_copy(update={"components": components})

    @model_validator(mode="after")
    def _every_era(self) -> Self:
        for name, part in self.components.items():
            if isinstance(part.limits, dict) and not set(part.eras_among(self.applies.eras)) <= set(part.limits):
                raise ValueError(f"components.{name} needs limits for each of applies.eras, or `eras` of its own")
        return self
