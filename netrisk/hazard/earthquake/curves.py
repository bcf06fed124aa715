"""Hazard curves: how often each level of shaking is exceeded (Li et al. 2020, Eqs. B5 and B6)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from netrisk.arrays import Floats
from netrisk.hazard.earthquake.motion import GmpeContext, WeightedModels

LEVELS_G = np.geomspace(0.001, 10, 33)  # eight to each factor of ten
LEAST_RATE = 1e-300  # stands for a rate of 0, which has no logarithm


def exceedance(models: WeightedModels, period_s: float, context: GmpeContext, levels_g: Floats) -> Floats:
    """Return the chance that one earthquake exceeds some levels, by site and level.

    Eq. B5 is P(IM > x) = Φ((ln median − ln x) / σ). It is averaged over the logic tree's weighted `models`.
    """
    chance = 0.0
    for model, weight in models:
        for branch in model.branches([period_s], context):
            (motion,) = branch.motions
            ln_excess = np.log(motion.median)[:, None] - np.log(levels_g)
            dispersion = np.hypot(motion.tau, motion.phi)[:, None]
            chance = chance + weight * branch.weight * ndtr(ln_excess / dispersion)
    return np.asarray(chance)


def at_return_periods(rates: Floats, values: Floats, return_periods: Sequence[float]) -> Floats:
    """Interpolate `values` to where each site's hazard curve has some return periods; NaN beyond its ends.

    `rates` are by site and level, and `values` by level or by both. The result is by site and return period.
    """
    ln_years = -np.log(np.maximum(rates, LEAST_RATE))
    wanted_ln_years = np.log(return_periods)
    by_site = np.broadcast_to(values, rates.shape)
    return np.array(
        [
            np.interp(wanted_ln_years, site_ln_years, site_values, left=np.nan, right=np.nan)
            for site_ln_years, site_values in zip(ln_years, by_site, strict=True)
        ]
    )


def return_levels_g(rates: Floats, return_periods: Sequence[float]) -> Floats:
    """Return the shaking by site and return period, from the rates of exceeding `LEVELS_G`."""
    return np.asarray(np.exp(at_return_periods(rates, np.log(LEVELS_G), return_periods)))
