"""The report of `netrisk what-if`."""

from collections.abc import Mapping
from functools import partial

from netrisk.output.findings import MetricWording, count, money


def figure_rows(figures: Mapping[str, float], currency: str) -> list[tuple[str, str]]:
    """Word the figures of a closure, at free flow or with congestion: each as a label and a value."""
    wordings = {
        "delay_hours": MetricWording("Vehicle-hours of delay a day", count),
        "trips_lost": MetricWording("Trips a day with no route", count),
        "trips_forgone": MetricWording("Trips a day given up", count),
        "cost_per_day": MetricWording("Cost to traffic a day", partial(money, currency=currency)),
        "people_isolated": MetricWording("People cut off", count),
        "people_without_access": MetricWording("People without access", count),
    }
    return [(wording.label, wording.write(figures[name])) for name, wording in wordings.items() if name in figures]
