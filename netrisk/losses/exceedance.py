"""Sums and exceedance curves over events that come in pairs: events 2k and 2k + 1 are from one stratum."""

import numpy as np
import pandas as pd

from netrisk.arrays import TINY, Floats

RETURN_PERIODS = (5, 10, 25, 50, 100, 250, 500, 1000, 2500, 10_000)

# A rate is supported by the sample if enough events exceed its level, and its error is a small enough share of it.
# Both limits are assumptions.
LEAST_EVENTS = 10
MOST_RELATIVE_ERROR = 0.3

# A curve has this many levels, even in their logarithm, from the largest value over `_CURVE_RANGE` to just below it.
_CURVE_LEVELS = 60
_CURVE_RANGE = 1e4
_JUST_BELOW = 1 - 1e-12


def paired_sum(terms: Floats) -> tuple[Floats, Floats]:
    """Return the sum over the events, which are the first axis, and its standard error.

    With two draws from each stratum, the variance of the sum is estimated by Σ (first - second)² over the strata.
    """
    differences = terms[::2] - terms[1::2]
    return terms.sum(axis=0), np.sqrt((differences**2).sum(axis=0))


def exceedance_table(values: Floats, annual_rates: Floats) -> pd.DataFrame:
    """Return the exceedance curve of some result of the events. Both arrays are by event and age."""
    largest = max(float(values.max(initial=0, where=annual_rates > 0)), TINY)
    levels = np.geomspace(largest / _CURVE_RANGE, largest, _CURVE_LEVELS + 1)[:-1]
    table = _exceedance_rates(values, annual_rates, levels)
    table["annual_probability"] = -np.expm1(-table["annual_rate"])  # Poisson: 1 - exp(-rate)
    return table[table["annual_rate"] > 0]


def return_period_table(values: Floats, annual_rates: Floats) -> pd.DataFrame:
    """Return the value that is reached once in each of `RETURN_PERIODS`. Both arrays are by event and age.

    Its error is that of its rate, carried along the exceedance curve.
    """
    largest_first = np.argsort(-values.ravel(), kind="stable")
    falling_values = np.append(values.ravel()[largest_first], 0)  # 0 for a rate above that of all events together
    cumulative_rates = annual_rates.ravel()[largest_first].cumsum()

    def value_at(rates: Floats) -> Floats:
        return np.asarray(falling_values[np.searchsorted(cumulative_rates, rates)])

    target_rates = 1 / np.array(RETURN_PERIODS)
    levels = value_at(target_rates)
    # Just below each level, so that the events on it count.
    curve = _exceedance_rates(values, annual_rates, levels * _JUST_BELOW)
    rate_se = curve["annual_rate_se"].to_numpy()
    high = value_at(target_rates - rate_se)
    low = value_at(target_rates + rate_se)
    return pd.DataFrame(
        {
            "return_period_years": RETURN_PERIODS,
            "value": levels,
            "value_se": (high - low) / 2,
            "supported": curve["supported"] | (levels == 0),
        }
    )


def _exceedance_rates(values: Floats, annual_rates: Floats, levels: Floats) -> pd.DataFrame:
    """Return how often each level is exceeded, and whether the sample supports that rate."""
    by_event_and_level = np.column_stack([(annual_rates * (values > level)).sum(axis=1) for level in levels])
    rate, rate_se = paired_sum(by_event_and_level)
    enough_events = np.count_nonzero(by_event_and_level, axis=0) >= LEAST_EVENTS
    supported = enough_events & (rate_se <= MOST_RELATIVE_ERROR * rate)
    return pd.DataFrame({"value": levels, "annual_rate": rate, "annual_rate_se": rate_se, "supported": supported})
