"""What a ground-motion prediction equation (GMPE) takes and gives, and how it is evaluated at any period."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from netrisk.arrays import Bools, Floats
from netrisk.hazard.earthquake.tectonics import TectonicSetting
from netrisk.problems import InputError
from netrisk.tables import coefficients

# One row of a model's table: `period`, and an attribute for each column.
Coefficients = SimpleNamespace


def not_known() -> Floats:
    """Return the value of an input that is known at no site."""
    return np.array(np.nan)


@dataclass(frozen=True)
class GmpeContext:
    """A rupture as some sites see it. Arrays broadcast together; NaN means unknown. Angles are in degrees."""

    magnitude: Floats  # moment magnitude
    rake: Floats  # 0 or 180 for strike-slip, 90 for reverse, -90 for normal
    rjb_km: Floats  # the Joyner-Boore distance: to the rupture's projection on the ground
    vs30: Floats  # the mean shear-wave velocity of the top 30 m, in m/s
    rrup_km: Floats  # to the rupture itself
    rx_km: Floats  # from its top edge, square to the strike; positive on the hanging wall
    dip: Floats
    ztor_km: Floats  # the depth to its top
    z1_m: Floats = field(default_factory=not_known)  # the depth to a shear-wave velocity of 1 km/s
    vs30_measured: Bools = field(default_factory=lambda: np.array(False))  # rather than inferred
    depth_km: Floats = field(default_factory=not_known)  # of the hypocentre
    z2p5_m: Floats = field(default_factory=not_known)  # the depth to a shear-wave velocity of 2.5 km/s
    width_km: Floats = field(default_factory=not_known)  # down the dip
    ry0_km: Floats = field(default_factory=not_known)  # beyond the rupture's ends, along its strike
    region: str = "global"  # the subduction zone
    basin: str | None = None  # in Cascadia: "seattle", or "outside" any


@dataclass(frozen=True)
class GroundMotion:
    """A lognormal intensity: `median` in g; `tau` between events and `phi` within one, in natural logs."""

    median: Floats
    tau: Floats
    phi: Floats


class ModelBranch(NamedTuple):
    """One branch of a model's own logic tree."""

    weight: float
    motions: list[GroundMotion]  # by period


# They give ln(median in g), tau and phi.
Equations = Callable[[Coefficients, GmpeContext], tuple[Floats, Floats, Floats]]


@dataclass(frozen=True)
class Gmpe:
    """One published model."""

    name: str
    table: str  # the name of its file in `tables`
    equations: Equations
    ranges: Mapping[str, tuple[float, float]]  # what its authors recommend, by field of the context
    uses_geometry: bool = False  # whether it needs Rrup, Rx, the dip and the depth
    setting: TectonicSetting | None = None  # of the earthquakes that it is made for, if that is known
    needs: tuple[str, ...] = ("rjb_km",)  # the distances and depths of the context that cannot be estimated for it
    logic_tree: Callable[[Sequence[float], GmpeContext], list[ModelBranch]] | None = None  # if it has its own

    def predict(self, period_s: float, context: GmpeContext) -> GroundMotion:
        """Evaluate the model; period 0 is PGA."""
        ln_median, tau, phi = at_period(self, self.equations, period_s, context)
        # A model's tau and phi need not vary by site, so give all three the same shape.
        ones = np.ones_like(ln_median + tau + phi)
        return GroundMotion(median=np.exp(ln_median) * ones, tau=tau * ones, phi=phi * ones)

    def branches(self, periods_s: Sequence[float], context: GmpeContext) -> list[ModelBranch]:
        """Evaluate each branch of the model's own logic tree. Most models are a single branch."""
        if self.logic_tree:
            return self.logic_tree(periods_s, context)
        return [ModelBranch(weight=1.0, motions=[self.predict(period_s, context) for period_s in periods_s])]

    def out_of_range(self, context: GmpeContext) -> dict[str, str]:
        """Return a warning for each input that lies outside the model's `ranges`, by the input's name."""
        messages = {}
        for name, (low, high) in self.ranges.items():
            values = np.asarray(getattr(context, name))
            outside = np.count_nonzero((values < low) | (values > high))
            if outside:
                where = f" at {outside:,} of {values.size:,} sites" if values.size > 1 else ""
                messages[name] = f"{self.name} is extrapolated: {name} is outside {low:g} to {high:g}{where}."
        return messages


# The branches of a logic tree, each a model and its weight.
WeightedModels = Sequence[tuple[Gmpe, float]]


def at_period(model: Gmpe, equations: Equations, period_s: float, context: GmpeContext) -> Sequence[Floats]:
    """Return ln(median in g), tau and phi. Between two tabled periods, each is linear in the log of the period."""
    tabled_s = coefficients(__package__, model.table).index.to_numpy()
    if period_s in tabled_s:
        return equations(row(model.table, period_s), context)
    shortest_s = tabled_s[1]  # the first is PGA
    longest_s = tabled_s[-1]
    if not shortest_s < period_s < longest_s:
        raise InputError(f"{model.name} covers {shortest_s:g} to {longest_s:g} s, not {period_s:g} s.")
    above = int(np.searchsorted(tabled_s, period_s))
    low_s = tabled_s[above - 1]
    high_s = tabled_s[above]
    fraction = np.log(period_s / low_s) / np.log(high_s / low_s)
    at_low = equations(row(model.table, low_s), context)
    at_high = equations(row(model.table, high_s), context)
    return [low + fraction * (high - low) for low, high in zip(at_low, at_high, strict=True)]


@cache
def row(table: str, period_s: float) -> Coefficients:
    """Return a model's coefficients at one of its periods."""
    return Coefficients(period=period_s, **coefficients(__package__, table).loc[period_s])


def ramp(value: Floats, start: float, end: float) -> Floats:
    """Rise linearly from 0 at `start` to 1 at `end`, and stay level outside."""
    return np.asarray(np.clip((value - start) / (end - start), 0.0, 1.0))
