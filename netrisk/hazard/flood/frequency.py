"""Flood frequency: how the year's greatest discharge grows with its return period, and with the drainage area."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainccinv, gammaincinv, ndtr, ndtri, stdtrit

from netrisk.arrays import Bools, Floats
from netrisk.hazard.numerics import LEAST_CHANCE

# A flood that is no rarer than this is taken as a river's ordinary high water, which does no harm. An assumption.
ORDINARY_YEARS = 2.0
LEAST_YEARS = 1.01  # the shortest return period that is computed: the annual peak that every year exceeds would be 0

_NEGLIGIBLE_SKEW = 1e-4  # below it, the gamma distribution's shape is so large that the normal stands for it
_OUTLIER_SIGNIFICANCE = 0.1


def normal_score(years: ArrayLike) -> Floats:
    """Return z = Φ⁻¹(1 - 1/T): the standard normal value that a year exceeds with a chance of 1 in `years`."""
    return np.asarray(-ndtri(1 / np.asarray(years, float)))


def return_period_years(score: ArrayLike) -> Floats:
    """Return T = 1 / (1 - Φ(z)), kept finite: the inverse of `normal_score`."""
    annual_chance = ndtr(-np.asarray(score, float))
    return np.asarray(1 / np.maximum(annual_chance, 1e-300))


def pearson3_frequency_factor(chance: Floats, skew: float) -> Floats:
    """Return K: the value that a Pearson III variable of mean 0 and variance 1 exceeds with some chance.

    K = (x - α) skew / 2, where x is a quantile of the gamma distribution of shape α = 4 / skew².
    """
    if abs(skew) > _NEGLIGIBLE_SKEW:
        shape = 4 / skew**2
        # A negative skew mirrors the distribution, so that its upper tail is the gamma's lower one.
        quantile = gammainccinv(shape, chance) if skew > 0 else gammaincinv(shape, chance)
        return np.asarray((quantile - shape) * skew / 2)
    return np.asarray(-ndtri(chance))


@dataclass(frozen=True)
class LogPearson3:
    """A log-Pearson III distribution of annual peaks. With no skew it is lognormal.

    The moments are those of ln Q, with Q in m³/s, among the years that have a flood.
    """

    log_mean: float
    log_std: float
    skew: float = 0.0
    dry_share: float = 0.0  # of all years, those without a flood

    def discharge_m3s(self, years: ArrayLike) -> Floats:
        """Return Q = exp(mean + K std) for each return period: Li et al. (2020), Eq. 26, given a year with a flood."""
        chance_in_wet_year = 1 / np.asarray(years, float) / (1 - self.dry_share)
        factor = pearson3_frequency_factor(np.clip(chance_in_wet_year, LEAST_CHANCE, 1 - LEAST_CHANCE), self.skew)
        return np.where(chance_in_wet_year < 1, np.exp(self.log_mean + self.log_std * factor), 0.0)


@dataclass(frozen=True)
class PiecewiseLognormal:
    """A lognormal through each two neighbouring discharges: Li et al. (2020), Eqs. 24 and 25."""

    years: Floats  # in rising order
    given_m3s: Floats

    def discharge_m3s(self, years: ArrayLike) -> Floats:
        """Interpolate ln Q linearly in the normal score. The outermost pairs extend beyond the given discharges."""
        given_scores = normal_score(self.years)
        given_logs = np.log(self.given_m3s)
        slopes = np.diff(given_logs) / np.diff(given_scores)
        score = normal_score(years)
        piece = np.clip(np.searchsorted(given_scores, score) - 1, 0, len(slopes) - 1)
        return np.asarray(np.exp(given_logs[piece] + (score - given_scores[piece]) * slopes[piece]))


def low_outliers(peaks_m3s: Floats) -> Bools:
    """Mark the peaks that fail Grubbs's one-sided test at 10%. They would bend the fit for large floods.

    Of N logs, one fails if it is over (N - 1) / √N × t / √(N - 2 + t²) standard deviations below their mean, where
    Student's distribution with N - 2 degrees of freedom exceeds t with a chance of 0.1 / N.
    """
    flowing = peaks_m3s > 0
    logs = np.log(peaks_m3s[flowing])
    count = len(logs)
    t = -stdtrit(count - 2, _OUTLIER_SIGNIFICANCE / count)
    deviations = (count - 1) / np.sqrt(count) * t / np.sqrt(count - 2 + t**2)
    threshold_m3s = np.exp(logs.mean() - deviations * logs.std(ddof=1))
    return np.asarray(flowing & (peaks_m3s < threshold_m3s))


def fit_peaks(peaks_m3s: Floats, *, skewed: bool) -> LogPearson3:
    """Fit annual peaks by the moments of their logs. Dry years and low outliers count as years without a flood."""
    is_flood = (peaks_m3s > 0) & ~low_outliers(peaks_m3s)
    logs = np.log(peaks_m3s[is_flood])
    return LogPearson3(
        log_mean=float(logs.mean()),
        log_std=float(logs.std(ddof=1)),
        skew=_station_skew(logs) if skewed else 0.0,
        dry_share=1 - len(logs) / len(peaks_m3s),
    )


def _station_skew(logs: Floats) -> float:
    """Return the skew of a sample of N values: N Σ ((x - mean) / std)³ / ((N - 1) (N - 2))."""
    count = len(logs)
    standardised = (logs - logs.mean()) / logs.std(ddof=1)
    return float(np.sum(standardised**3) * count / (count - 1) / (count - 2))


def scale_by_drainage_area(gauge_m3s: Floats, gauge_km2: float, area_km2: Floats, exponent: float) -> Floats:
    """Carry a gauge's discharges to other places, by Q = Q_gauge (A / A_gauge)^exponent. Axes: discharge, place."""
    return np.outer(gauge_m3s, (area_km2 / gauge_km2) ** exponent)


def drainage_area_from_width_km2(
    width_m: Floats, *, width_per_root_m3s: float, gauge_100yr_m3s: Floats, gauge_km2: float, exponent: float
) -> Floats:
    """Return the drainage area that a channel's width suggests, up to that of the gauge.

    The width b = k √Q gives the 100-year discharge, and the inverse of `scale_by_drainage_area` gives the area.
    """
    discharge_100yr_m3s = (width_m / width_per_root_m3s) ** 2
    share_of_gauge = np.minimum(discharge_100yr_m3s / gauge_100yr_m3s, 1)
    return np.asarray(gauge_km2 * share_of_gauge ** (1 / exponent))


@dataclass(frozen=True)
class ByReturnPeriod:
    """A quantity at some sites. It is linear in the log of the return period, and constant beyond the given ones."""

    years: Floats  # in rising order
    values: Floats  # axes: return period, site

    def at(self, years: ArrayLike) -> Floats:
        """Return each site's value. `years` is one return period for all sites, or one for each."""
        sites = np.arange(self.values.shape[1])
        fractional_row = np.interp(np.log(years), np.log(self.years), np.arange(len(self.years)))
        row_below = np.floor(fractional_row).astype(int)
        row_above = np.ceil(fractional_row).astype(int)
        below = self.values[row_below, sites]
        above = self.values[row_above, sites]
        return np.asarray(below + (fractional_row - row_below) * (above - below))
