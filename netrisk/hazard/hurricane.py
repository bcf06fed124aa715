"""A site's hurricanes: how often each wind comes, and the surge and the waves that it raises."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netrisk.arrays import Floats
from netrisk.hazard.gravity import G


@dataclass(frozen=True)
class WindClimate:
    """Hurricanes come as a Poisson process, and the wind V of each is Weibull: Li et al. (2020), Eq. 17.

        P(V < v) = 1 − exp(−(v / u(t))^α(t))

    The paper leaves open how the scale u and the shape α change. Here each grows as exp(growth × years).
    """

    per_year: float
    scale_ms: float
    shape: float
    scale_growth: float = 0.0
    shape_growth: float = 0.0

    def annual_rate_above(self, wind_ms: ArrayLike, years_from_now: ArrayLike = 0.0) -> Floats:
        """Return how often a hurricane exceeds some wind."""
        scale_ms = self.scale_ms * np.exp(self.scale_growth * np.asarray(years_from_now))
        shape = self.shape * np.exp(self.shape_growth * np.asarray(years_from_now))
        with np.errstate(over="ignore"):  # a wind far beyond the scale never comes
            return np.asarray(self.per_year * np.exp(-((np.asarray(wind_ms) / scale_ms) ** shape)))

    def wind_ms(self, return_period_years: ArrayLike) -> Floats:
        """Return the wind of some return period today. It is 0 where even the weakest hurricane is rarer."""
        hurricanes_in_period = np.maximum(self.per_year * np.asarray(return_period_years), 1)
        return np.asarray(self.scale_ms * np.log(hurricanes_in_period) ** (1 / self.shape))


def wind_setup_m(wind_ms: Floats, fetch_m: float, depth_m: float, stress_coefficient: float) -> Floats:
    """Return the rise η at the shore of a shelf of even depth d, under a steady onshore wind V over a fetch F.

    The slope of the sea balances the wind's stress, g (d + η) dη/dx = k V², so η = √(d² + 2 k V² F / g) − d.
    """
    return np.asarray(np.sqrt(depth_m**2 + 2 * stress_coefficient * wind_ms**2 * fetch_m / G) - depth_m)


class WindWaves(NamedTuple):
    """The significant waves."""

    height_m: Floats
    period_s: Floats


def shallow_water_waves(wind_ms: Floats, fetch_m: float, depth_m: Floats) -> WindWaves:
    """Return the waves that fetch and depth allow under a wind above 0: the Shore Protection Manual (USACE 1984).

    With the wind-stress factor U = 0.71 V^1.23, d' = g d / U² and F' = g F / U²:

        g H / U² = 0.283 a tanh(0.00565 F'^(1/2) / a),  a = tanh(0.530 d'^(3/4))
        g T / U  = 7.54 b tanh(0.0379 F'^(1/3) / b),    b = tanh(0.833 d'^(3/8))
    """
    stress_ms = 0.71 * wind_ms**1.23
    depth = G * depth_m / stress_ms**2
    fetch = G * fetch_m / stress_ms**2
    a = np.tanh(0.530 * depth**0.75)
    b = np.tanh(0.833 * depth**0.375)
    return WindWaves(
        height_m=0.283 * a * np.tanh(0.00565 * np.sqrt(fetch) / a) * stress_ms**2 / G,
        period_s=7.54 * b * np.tanh(0.0379 * np.cbrt(fetch) / b) * stress_ms / G,
    )
