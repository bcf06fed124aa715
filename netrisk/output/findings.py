"""A run's numbers, rounded and worded for the console and the report."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

NumberWriter = Callable[[float], str]
MISSING = "–"
# How to read the figures of `mean_with_range` and of `mean_with_error`.
RANGE_NOTE = "Means, with the range that holds nine samples in ten."
STANDARD_ERROR_NOTE = "Each ± is one standard error of the sampling. The models' own uncertainty is far larger."


@dataclass(frozen=True)
class KeyFigure:
    """One of the large numbers at the top of a report."""

    label: str
    value: str
    spread: str = ""  # the small print beside it: a range, or a standard error


class MetricWording(NamedTuple):
    """What a report calls a metric, and how it writes the metric's values."""

    label: str
    write: NumberWriter


def count_among(value: float) -> str:
    """Write how many of some things there are on average. Before "of them", a number below 1 would read as a share."""
    return "fewer than one" if 0 < value < 1 else count(value)


def count(value: float) -> str:
    """Write an estimate to three significant digits, as more would claim what the model does not know."""
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "never"  # only times are infinite
    value = float(f"{value:.3g}")
    size = abs(value)
    if size >= 1e9:
        return f"{value / 1e9:,.4g} billion"
    if size >= 1e6:
        return f"{value / 1e6:,.4g} million"
    if size >= 10:
        return f"{value:,.0f}"
    if 0.001 <= size < 1:
        return f"{value:.2g}"
    return f"{value:.1f}".removesuffix(".0")


def plain(value: float) -> str:
    """Write a number as it was given."""
    return MISSING if pd.isna(value) else f"{value:,.10g}"


def two_decimals(value: float) -> str:
    """Write a number to hundredths, as suits shaking in g and depths in m."""
    return MISSING if pd.isna(value) else f"{value:.2f}"


def percent(share: float) -> str:
    """Write a share, keeping a small one apart from none and a large one apart from all."""
    if math.isnan(share):
        return MISSING
    if 0 < share < 0.0005:
        return "<0.1%"
    if 0.9995 <= share < 1:
        return ">99.9%"
    if 0 < share < 0.1 or 0.9 < share < 1:
        return f"{share:.1%}"
    return f"{share:.0%}"


def money(value: float, currency: str) -> str:
    """Write a sum in the study's currency."""
    if value < 0:
        return "−" + money(-value, currency)
    return f"${count(value)}" if currency == "USD" else f"{count(value)} {currency}"


def money_writer(summary: Mapping[str, Any]) -> NumberWriter:
    """Return a function that writes sums in a study's currency."""
    return partial(money, currency=summary["study"]["costs"]["currency"])


def money_note(summary: Mapping[str, Any]) -> str:
    """Say of which year the sums are. Results of release 0.1 have the prices that are now called "wu"."""
    costs = summary["study"]["costs"]
    if costs.get("prices", "wu") == "wu":
        return "Default prices are US dollars as published, of different years."
    return f"Default prices are US dollars of {costs['year']}. Prices that the study states are as stated."


def mean_with_error(label: str, metric: Mapping[str, float], write: NumberWriter) -> KeyFigure:
    """Word a metric's mean, and its standard error to two significant digits."""
    mean = write(metric["mean"])
    standard_error = float(f"{metric['se']:.2g}")
    return KeyFigure(label=label, value=mean, spread=f"± {write(standard_error)}")


def mean_with_range(label: str, metric: Mapping[str, float], write: NumberWriter) -> KeyFigure:
    """Word a metric's mean, and the range from its 5th to its 95th percentile."""
    mean = write(metric["mean"])
    low = write(metric["p05"])
    high = write(metric["p95"])
    if low != high:
        return KeyFigure(label=label, value=mean, spread=f"({low} to {high})")
    if low != mean:
        return KeyFigure(label=label, value=mean, spread=f"({low} in most samples)")
    return KeyFigure(label=label, value=mean)


def means_with_ranges(metrics: Mapping[str, Any], wordings: Mapping[str, MetricWording]) -> list[KeyFigure]:
    """Word those of the metrics named in `wordings` that a summary has."""
    return [
        mean_with_range(wording.label, metrics[name], wording.write)
        for name, wording in wordings.items()
        if name in metrics
    ]
