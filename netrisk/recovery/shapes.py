"""Restoration curves: how a damaged bridge's functionality, from 0 to 1, returns over time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from netrisk.arrays import Floats
from netrisk.tables import coefficients
from netrisk.vulnerability.damage import STATES

# Wu et al., Table 1, by service level: the least functionality, and the share of traffic that passes.
LEAST_FUNCTIONALITY = np.array([0.9, 0.6, 0.4, 0.1, 0.0])
TRAFFIC_SHARE = np.array([1.0, 0.75, 0.5, 0.25, 0.0])
# Wu et al., Table 6, by damage state: the normal curve's coefficient of variation.
NORMAL_COV = np.array([1.0, 1.0, 1.0, 0.56, 0.48])
DAYS_A_MONTH = 30.0

_EXPONENTIAL_RATE = np.log(200)  # assumed: all but 1/200 of the way by the end, before scaling to reach it
_RESILIENCE_SLICES = 100
_INVERSE_POINTS = 2001  # between which a curve with no closed inverse is taken as straight
_NEARLY_ZERO = 1e-12  # keeps divisions, and the normal curve's quantiles, finite


class _RestorationShape(NamedTuple):
    """A curve from (0, 0) to (1, 1): the share of the lost functionality that a share of the work's time regains."""

    regained: Callable[[Floats], Floats]
    time_to_regain: Callable[[Floats], Floats]  # its inverse


_SHAPES = {
    "step": _RestorationShape(regained=np.floor, time_to_regain=np.ones_like),
    "linear": _RestorationShape(regained=lambda time: time, time_to_regain=lambda share: share),
    "exponential": _RestorationShape(
        regained=lambda time: np.expm1(-_EXPONENTIAL_RATE * time) / np.expm1(-_EXPONENTIAL_RATE),
        time_to_regain=lambda share: -np.log1p(share * np.expm1(-_EXPONENTIAL_RATE)) / _EXPONENTIAL_RATE,
    ),
    "sinusoidal": _RestorationShape(
        regained=lambda time: (1 - np.cos(np.pi * time)) / 2,
        time_to_regain=lambda share: np.arccos(1 - 2 * share) / np.pi,
    ),
}


def bocchini_restoration(time_share: Floats, amplitude: Floats, flex: Floats) -> Floats:
    """Return the share regained on a sinusoid about the straight line, after Bocchini et al. (2012).

    Liu et al. name its two parameters but print no equation, so this form is an assumption: half a wave up to the
    `flex` s, and half a wave after it. At s = 0.5 it is τ − A sin(2πτ). An `amplitude` A above 0 starts and ends
    slowly, and one of 0 is linear. At s = 0 or 1 it bends one way only, like an exponential.
    """
    half_wave = np.where(time_share < flex, flex, 1 - flex)
    phase = np.pi * (time_share - flex) / np.maximum(half_wave, _NEARLY_ZERO)
    return np.asarray(time_share + 2 * amplitude * half_wave * np.sin(phase))


def _bocchini_shape(parameters: Floats) -> _RestorationShape:
    """Return the shape of recoveries that each have a row of `parameters`: an amplitude and a flex."""

    def time_to_regain(share: Floats) -> Floats:
        grid = np.linspace(0, 1, _INVERSE_POINTS)
        time_share = np.empty_like(share)
        for pair in np.unique(parameters, axis=0):
            rows = (parameters == pair).all(axis=1)
            time_share[rows] = np.interp(share[rows], bocchini_restoration(grid, *pair), grid)
        return time_share

    return _RestorationShape(
        regained=lambda time: bocchini_restoration(time, parameters[:, :1], parameters[:, 1:]),
        time_to_regain=time_to_regain,
    )


def wu_normal_restoration(time_share: Floats, cov: Floats) -> Floats:
    """Return the functionality of Wu et al., Eq. 7, after ATC-13 and Hazus: Q = Φ((t − m) / (cov · m)).

    The mean m is the time of the work, and `time_share` is t / m. So the bridge is only half restored at t = m.
    """
    return np.asarray(ndtr((time_share - 1) / cov))


@dataclass(frozen=True)
class RecoveryPaths:
    """Recoveries, one to a row. Each stays at its `residual` while it is idle, and then rises to the `target`.

    The "normal" shape has no residual of its own: it follows its curve from day 0, unless the bridge is undamaged.
    """

    shape: str  # "normal", "bocchini", or a key of `_SHAPES`
    idle_days: Floats
    work_days: Floats
    residual: Floats  # the functionality just after the event
    cov: Floats  # only for the normal shape
    target: float = 1.0
    bocchini: Floats | None = None  # only for that shape: each recovery's amplitude and flex

    @property
    def _curve(self) -> _RestorationShape:
        if self.shape != "bocchini":
            return _SHAPES[self.shape]
        assert self.bocchini is not None
        return _bocchini_shape(self.bocchini)

    def at(self, days: Floats) -> Floats:
        """Return the functionality by recovery and day."""
        residual = self.residual[:, None]
        days_worked = np.maximum(days - self.idle_days[:, None], 0)
        time_share = days_worked / np.maximum(self.work_days[:, None], _NEARLY_ZERO)
        if self.shape == "normal":
            return np.where(residual < 1, self.target * wu_normal_restoration(time_share, self.cov[:, None]), 1.0)
        lost = np.maximum(self.target - residual, 0)
        return np.asarray(residual + lost * self._curve.regained(np.minimum(time_share, 1)))

    def days_until(self, functionality: Floats) -> Floats:
        """Return the day on which each recovery (row) first has each functionality (column), or infinity."""
        residual = self.residual[:, None]
        if self.shape == "normal":
            quantile = np.clip(functionality / self.target, _NEARLY_ZERO, 1 - _NEARLY_ZERO)
            time_share = 1 + self.cov[:, None] * ndtri(quantile)
            from_the_start = (time_share <= 0) | (residual >= 1)
        else:
            share_to_regain = (functionality - residual) / np.maximum(self.target - residual, _NEARLY_ZERO)
            time_share = self._curve.time_to_regain(np.clip(share_to_regain, 0, 1))
            from_the_start = share_to_regain <= 0
        days = self.idle_days[:, None] + time_share * self.work_days[:, None]
        days = np.where(functionality > self.target, np.inf, days)
        return np.where(from_the_start, 0.0, days)

    def resilience(self, horizon_days: float | Floats) -> Floats:
        """Return the resilience of Wu et al., Eq. 9: R = (1/T) ∫ Q(t) dt, from day 0 to the horizon T.

        The area above the curve is summed in slices of functionality, which need no fine steps in time.
        There is one horizon for all, or a column with one for each recovery.
        """
        slice_middles = (np.arange(_RESILIENCE_SLICES) + 0.5) / _RESILIENCE_SLICES
        share_of_horizon_below = np.minimum(self.days_until(slice_middles) / horizon_days, 1)
        return np.asarray(1 - share_of_horizon_below.mean(axis=1))

    def days_at_levels(self, horizon_days: float) -> Floats:
        """Return the days that each recovery (row) spends at each service level (column), up to a horizon."""
        day_reached = np.minimum(self.days_until(LEAST_FUNCTIONALITY), horizon_days)
        return np.asarray(-np.diff(day_reached, axis=1, prepend=horizon_days))


class LiuRecovery(NamedTuple):
    """The parameters of a recovery in Liu et al. (2024). The first axis of each is the damage state."""

    residual: Floats
    idle_days: Floats
    work_days: Floats


def liu_values(near_share: float | None) -> LiuRecovery:
    """Return their Eq. 7 for the share s of near-fault earthquakes: s · worst + (1 − s) · best, from their Table 4.

    With no share, return that table's moderate values.
    """
    table = _liu_table_4()
    if near_share is None:
        return LiuRecovery(*(likely for _, likely, _ in table))
    # A low residual functionality is bad, as is a long time.
    weights_of_most = (1 - near_share, near_share, near_share)
    return LiuRecovery(
        *(least + weight * (most - least) for (least, _, most), weight in zip(table, weights_of_most, strict=True))
    )


def liu_triangles(near_share: float | None) -> LiuRecovery:
    """Return triangular distributions, as rows of (least, most likely, most), whose means are `liu_values`.

    Each is the widest that has its mean within Table 4's range. A triangle's mean is that of its three values, so the
    peak moves first. Once that is at one end of the range, the other end follows.
    """
    triangles = []
    for (least, _, most), mean in zip(_liu_table_4(), liu_values(near_share), strict=True):
        low = np.clip(3 * mean - 2 * most, least, most)
        peak = np.clip(3 * mean - least - most, least, most)
        high = np.clip(3 * mean - 2 * least, least, most)
        triangles.append(np.column_stack([low, peak, high]))
    return LiuRecovery(*triangles)


def _liu_table_4() -> list[Floats]:
    """Return an array for each field of `LiuRecovery`. Axes: least, moderate and most; damage state."""
    table = coefficients(__package__, "liu_recovery").loc[list(STATES)]
    return [
        factor * table[[f"{name}_least", f"{name}_likely", f"{name}_most"]].to_numpy(float).T
        for name, factor in (("residual", 1), ("idle_months", DAYS_A_MONTH), ("work_months", DAYS_A_MONTH))
    ]
