"""Published correlations of ground-motion residuals, between sites and between periods."""

from collections.abc import Callable, Sequence

import numpy as np

from netrisk.arrays import Floats
from netrisk.hazard.numerics import bracket
from netrisk.tables import coefficients

_SAME_SITE_KM = 0.001
_PGA_PERIOD_S = 0.01  # the period that stands for PGA


def jayaram_baker_range_km(period_s: float) -> float:
    """Return the range of Jayaram & Baker (2009), where Vs30 is not clustered."""
    return 8.5 + 17.2 * period_s if period_s < 1 else 22.0 + 3.7 * period_s


def jayaram_baker_clustered_range_km(period_s: float) -> float:
    """Return the range of Jayaram & Baker (2009), where neighbouring sites have similar Vs30."""
    return 40.7 - 15.0 * period_s if period_s < 1 else jayaram_baker_range_km(period_s)


def esposito_iervolino_range_km(period_s: float) -> float:
    """Return the range of Esposito & Iervolino (2012). PGA has a value of its own."""
    return 13.5 if period_s == 0 else 11.7 + 12.7 * period_s


# The models that are one `exponential_correlation`, each with its range by period.
RANGES_KM: dict[str, Callable[[float], float]] = {
    "JayaramBaker2009": jayaram_baker_range_km,
    "JayaramBaker2009Clustered": jayaram_baker_clustered_range_km,
    "EspositoIervolino2012": esposito_iervolino_range_km,
}
LOTH_BAKER_RANGES_KM = (20.0, 70.0)
CORRELATIONS = (*RANGES_KM, "LothBaker2013", "none")


def exponential_correlation(km: Floats, range_km: float) -> Floats:
    """Return ρ = exp(−3 h / b) at the distances h. At the range b it has fallen to 5%."""
    return np.asarray(np.exp(-3 * km / range_km))


def across_distance(model: str, period_s: float, km: Floats) -> Floats:
    """Return the correlation of one period's within-event residuals, at sites that are `km` apart."""
    if model == "none":
        return np.where(km < _SAME_SITE_KM, 1.0, 0.0)
    if model == "LothBaker2013":
        variances = loth_baker([period_s])[:, 0, 0]
        short_range, long_range = (exponential_correlation(km, range_km) for range_km in LOTH_BAKER_RANGES_KM)
        same_site = km < _SAME_SITE_KM
        return np.asarray(np.tensordot(variances / variances.sum(), [short_range, long_range, same_site], axes=1))
    return exponential_correlation(km, RANGES_KM[model](period_s))


def loth_baker(periods_s: Sequence[float]) -> Floats:
    """Return B1, B2 and B3 of Loth & Baker (2013). Axes: matrix, period, period. PGA counts as 0.01 s.

    The covariance between periods at sites h km apart is B1 exp(−3h/20) + B2 exp(−3h/70), plus B3 if h is 0.
    """
    table = coefficients(__package__, "loth_baker")
    tabled_s = np.unique(table.index)
    rows = np.searchsorted(tabled_s, table.index)
    columns = np.searchsorted(tabled_s, table["second_s"])
    entries = table[["b1", "b2", "b3"]].to_numpy().T
    matrices = np.zeros((len(entries), len(tabled_s), len(tabled_s)))
    matrices[:, rows, columns] = entries
    matrices[:, columns, rows] = entries

    # Each period lies a fraction of the way from one tabled period to the next.
    below, fraction = bracket(periods_s, tabled_s)
    row = below[:, None]
    column = below[None, :]
    down = fraction[:, None]
    right = fraction[None, :]
    # Interpolate on triangles that lie along the diagonal, so that each period keeps its whole variance.
    return np.asarray(
        (1 - np.maximum(down, right)) * matrices[:, row, column]
        + np.minimum(down, right) * matrices[:, row + 1, column + 1]
        + np.maximum(down - right, 0) * matrices[:, row + 1, column]
        + np.maximum(right - down, 0) * matrices[:, row, column + 1]
    )


def baker_jayaram(first_s: float, second_s: float) -> float:
    """Return the correlation of two periods at one site, by Baker & Jayaram (2008). PGA counts as 0.01 s.

    The terms C1, C2 and C4 and their numbers are the paper's. Its C3 equals C1 wherever it is needed.
    """
    short_s = max(min(first_s, second_s), _PGA_PERIOD_S)
    long_s = max(first_s, second_s, _PGA_PERIOD_S)
    if short_s == long_s:
        return 1.0
    c1 = 1 - np.cos(np.pi / 2 - 0.366 * np.log(long_s / max(short_s, 0.109)))
    if short_s > 0.109:
        return float(c1)
    c2 = 1.0
    if long_s < 0.2:
        c2 = 1 - 0.105 * (1 - 1 / (1 + np.exp(100 * long_s - 5))) * (long_s - short_s) / (long_s - 0.0099)
    if long_s <= 0.109:
        return float(c2)
    c4 = c1 + 0.5 * (np.sqrt(c1) - c1) * (1 + np.cos(np.pi * short_s / 0.109))
    return float(min(c2, c4))


def between_periods(periods_s: Sequence[float]) -> Floats:
    """Return the matrix of `baker_jayaram`."""
    return np.array([[baker_jayaram(first_s, second_s) for second_s in periods_s] for first_s in periods_s])


def matrix_root(covariance: Floats) -> Floats:
    """Return the symmetric root of a small covariance matrix, less any negative variance from rounding."""
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    scaled = eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))
    return np.asarray(scaled @ eigenvectors.T)
