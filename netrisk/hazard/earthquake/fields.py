"""Correlated fields of shaking around a median.

ln Sa = ln median + τ η + φ ε. The between-event residual η is shared by all sites, and the within-event residual ε
varies among them. Both are standard normal, and τ (tau) and φ (phi) are their standard deviations in ln Sa. Sa is the
spectral acceleration at a period of vibration; period 0 stands for the peak ground acceleration.

Residuals are made from "noise": independent standard normal numbers. A "mixing" matrix correlates the noise between
periods, and a "factor" between places. Each is a square root of a correlation matrix. A model's "range" is the
distance at which the correlation has fallen to 5%.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Protocol, Self

import numpy as np

from netrisk.arrays import Floats, Ints
from netrisk.geometry import cartesian_km
from netrisk.hazard.correlated_fields import Factor, correlation_factors
from netrisk.hazard.earthquake.correlation import (
    LOTH_BAKER_RANGES_KM,
    RANGES_KM,
    between_periods,
    loth_baker,
    matrix_root,
)
from netrisk.hazard.earthquake.motion import GmpeContext, WeightedModels
from netrisk.hazard.numerics import probit

_TRIAL_FIELDS = 50  # for the estimate in `_correlation_from_same_noise`: a tuning choice


class Residuals(Protocol):
    """Standard normal within-event residuals."""

    def draw(self, rng: np.random.Generator) -> Floats:
        """Return one sample, by period and site."""


def within_event(model: str, periods_s: Sequence[float], lon: Floats, lat: Floats) -> Residuals:
    """Prepare the residuals of a correlation model at some sites."""
    # Sites within about a metre share one point. Apart, they would make the correlation matrix singular.
    points_km, point_of_site = np.unique(cartesian_km(lon, lat).round(3), axis=0, return_inverse=True)
    if model == "LothBaker2013":
        return _LothBakerResiduals(periods_s, points_km, point_of_site)
    ranges_km = None if model == "none" else [RANGES_KM[model](period_s) for period_s in periods_s]
    return _ExponentialResiduals(periods_s, ranges_km, points_km, point_of_site)


class _ExponentialResiduals:
    """Each period has its own range, or none. The periods are correlated by Baker & Jayaram (2008)."""

    def __init__(
        self, periods_s: Sequence[float], ranges_km: list[float] | None, points_km: Floats, point_of_site: Ints
    ) -> None:
        self._point_of_site = point_of_site
        self._point_count = len(points_km)
        self._factors: list[Factor] = []
        noise_correlation = between_periods(periods_s)
        if ranges_km:
            self._factors = correlation_factors(points_km, ranges_km)
            # Applying a different factor to each period weakens the correlation between periods. Raise that of the
            # noise by the same ratio beforehand, so that the fields end up near the published one.
            noise_correlation = noise_correlation / _correlation_from_same_noise(self._factors, self._point_count)
        self._mixing = _with_unit_variance(matrix_root(noise_correlation))

    def draw(self, rng: np.random.Generator) -> Floats:
        residuals: Floats = self._mixing @ rng.standard_normal((len(self._mixing), self._point_count))
        for period, factor in enumerate(self._factors):
            residuals[period] = factor @ residuals[period]
        return residuals[:, self._point_of_site]


class _LothBakerResiduals:
    """All periods mix the same short-range, long-range and local fields: Loth & Baker (2013)."""

    def __init__(self, periods_s: Sequence[float], points_km: Floats, point_of_site: Ints) -> None:
        self._point_of_site = point_of_site
        self._point_count = len(points_km)
        self._factors = correlation_factors(points_km, list(LOTH_BAKER_RANGES_KM))
        self._mixing = _with_unit_variance(np.hstack([matrix_root(matrix) for matrix in loth_baker(periods_s)]))

    def draw(self, rng: np.random.Generator) -> Floats:
        # Axes: scale (short range, long range, local), period, point. The local fields stay as plain noise.
        fields = rng.standard_normal((len(self._factors) + 1, len(self._mixing), self._point_count))
        for scale, factor in enumerate(self._factors):
            fields[scale] = [factor @ noise for noise in fields[scale]]
        residuals = self._mixing @ fields.reshape(-1, self._point_count)
        return np.asarray(residuals[:, self._point_of_site])


def _with_unit_variance(mixing: Floats) -> Floats:
    """Scale each row of weights, so that it mixes standard normal numbers into another."""
    return np.asarray(mixing / np.linalg.norm(mixing, axis=1, keepdims=True))


def _correlation_from_same_noise(factors: list[Factor], point_count: int) -> Floats:
    """Return the mean correlation at a site between fields that are made from the same noise, by pair of factors."""
    # The fields A z and B z have the covariance Σ_j A_ij B_ij at site i. Summed over the sites, that is the dot product
    # of the flattened matrices ("K" flattens in memory order, without a copy). With many sites a factor is Vecchia's
    # approximation, which is no matrix, so the same sum is estimated from trial fields.
    vectors = [factor.ravel("K") for factor in factors if isinstance(factor, np.ndarray)]
    if not vectors:
        trials = np.random.default_rng(0).standard_normal((_TRIAL_FIELDS, point_count))
        vectors = [np.concatenate([factor @ noise for noise in trials]) for factor in factors]
    products = np.array([[first @ second for second in vectors] for first in vectors])
    return np.asarray(products / np.sqrt(np.outer(products.diagonal(), products.diagonal())))


@cache
def _between_event_root(periods_s: tuple[float, ...]) -> Floats:
    return matrix_root(between_periods(periods_s))


class OverallShaking(NamedTuple):
    """The shaking over all branches of the logic tree, by period and site."""

    median_g: Floats  # the geometric mean
    dispersion: Floats  # of ln Sa: tau, phi, and the branches' disagreement


@dataclass(frozen=True)
class Shaking:
    """The distribution of one earthquake's shaking.

    A branch of the logic tree is one rupture with one model, or one of that model's own branches. Each sample
    follows one branch. Axes, unless noted: branch, period, site.
    """

    periods_s: tuple[float, ...]
    weights: Floats  # by branch
    median_g: Floats
    tau: Floats
    phi: Floats
    rrup_km: Floats  # by branch and site; NaN where no rupture is known

    @classmethod
    def predicted(cls, contexts: Sequence[GmpeContext], models: WeightedModels, periods_s: tuple[float, ...]) -> Self:
        """Apply each of some weighted models to each of some equally likely ruptures."""
        weights = []
        motions = []
        rrup_km = []
        for context in contexts:
            for model, weight in models:
                for branch in model.branches(periods_s, context):
                    weights.append(weight * branch.weight / len(contexts))
                    motions.append(branch.motions)
                    rrup_km.append(context.rrup_km)
        return cls(
            periods_s=periods_s,
            weights=np.array(weights),
            median_g=np.array([[motion.median for motion in branch] for branch in motions]),
            tau=np.array([[motion.tau for motion in branch] for branch in motions]),
            phi=np.array([[motion.phi for motion in branch] for branch in motions]),
            rrup_km=np.array(rrup_km),
        )

    def overall(self) -> OverallShaking:
        """Return the median and the dispersion of the branches' mixture."""
        ln_median = np.log(self.median_g)
        mean = np.tensordot(self.weights, ln_median, axes=1)
        variance = np.tensordot(self.weights, self.tau**2 + self.phi**2 + (ln_median - mean) ** 2, axes=1)
        return OverallShaking(median_g=np.exp(mean), dispersion=np.sqrt(variance))

    def draw(
        self, residuals: Residuals, rng: np.random.Generator, share: float | None = None
    ) -> tuple[dict[float, Floats], Floats]:
        """Sample one field. Return the sites' accelerations in g for each period, and their distances to the rupture.

        `share`, from 0 to 1, fixes the quantile of the between-event residual: near 1, the earthquake shakes unusually
        hard for its magnitude. It lets samples be stratified. Without it, that residual is drawn freely.
        """
        between_event = self._draw_between_event(rng, share)
        within = residuals.draw(rng)
        branch = rng.choice(len(self.weights), p=self.weights)
        sa_g = self.median_g[branch] * np.exp(self.tau[branch] * between_event[:, None] + self.phi[branch] * within)
        return dict(zip(self.periods_s, sa_g, strict=True)), self.rrup_km[branch]

    def _draw_between_event(self, rng: np.random.Generator, quantile: float | None) -> Floats:
        """Sample η, by period. Given a `quantile`, the sum over the periods is at that quantile."""
        root = _between_event_root(self.periods_s)
        noise = rng.standard_normal(len(self.periods_s))
        if quantile is not None:
            # Replace the noise's component in the one direction that changes the sum.
            direction = root.sum(axis=0) / np.linalg.norm(root.sum(axis=0))
            noise += direction * (probit(quantile) - direction @ noise)
        return np.asarray(root @ noise)
