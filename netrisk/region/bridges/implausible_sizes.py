"""Whether an inventory's sizes and costs can be believed, each alone and beside the others.

The checks see the values after they were converted to our units, so they hold for an inventory in any format.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from netrisk.formats.ranges import declared
from netrisk.formats.ranges.judging import RangeJudge, unit_hint
from netrisk.formats.ranges.ranged_columns import as_read
from netrisk.formats.ranges.value_range import ValueRange
from netrisk.formats.table import Table
from netrisk.problems import Notes, Severity
from netrisk.region.bridges.defaults import SPAN_M, USUAL_WIDTH_M
from netrisk.study.schema import Study

_WIDTHS = ("width_m", "roadway_width_m", "approach_width_m")  # in the order in which they serve as the deck's
_COST_ADVICE = "`replacement_cost` is the cost of the whole bridge, in whole units of costs.currency."
_LANES_ADVICE = "The lengths may be in the same unit. Or else `lanes` is wrong: it counts both directions."
_SHORT_SPANS_ADVICE = "The spans do not make up the length: check their number, any `approach_spans`, and the units."


def judge_sizes(bridges: pd.DataFrame, table: Table) -> None:
    """Warn of implausible values among those that an inventory states. Its gaps must not have been filled yet."""
    bridges = bridges.set_index("id")
    # Repairs are priced by deck area, so that is how much a bridge matters.
    areas_m2 = bridges["length_m"].fillna(SPAN_M) * bridges["width_m"].fillna(USUAL_WIDTH_M)
    judge = RangeJudge(file_name=table.name, noun="bridge", notes=table.notes, weights=areas_m2)

    _judge_widths(bridges, table, judge)
    _judge_lengths(bridges, table, judge)
    others = {name: declared.BRIDGE_COLUMNS[name] for name in ("lanes", "traffic", "detour_km", "vs30")}
    for name, value_range in (others | declared.WATERWAY_LENGTHS | declared.WATERWAY_FIXED_UNITS).items():
        if name in bridges:
            judge.judge(bridges[name], as_read(table, name, value_range), _advice(table, name))


def _judge_widths(bridges: pd.DataFrame, table: Table, judge: RangeJudge) -> None:
    """Judge each width by the lanes. Only where most bridges lack them does its own median count."""
    unserved = pd.Series(data=True, index=bridges.index)
    for name in _WIDTHS:
        # A width that stands behind another one is never used.
        widths_m = bridges[name].where(unserved)
        unserved &= widths_m.isna()
        advice = _advice(table, name)
        width_range = as_read(table, name, declared.BRIDGE_COLUMNS[name])
        per_lane_m = widths_m / bridges["lanes"]
        if per_lane_m.count() <= widths_m.count() / 2:
            judge.judge(widths_m, width_range, advice)
        elif not judge.judge(per_lane_m, as_read(table, name, declared.WIDTH_PER_LANE), f"{advice} {_LANES_ADVICE}"):
            judge.judge_each(widths_m, width_range, advice)
        if name == "width_m":
            from_area_m = (bridges["deck_area_m2"] / bridges["length_m"]).where(unserved)
            unserved &= from_area_m.isna()
            judge.judge(from_area_m, declared.AREA_OVER_LENGTH, "Check the unit of the deck area.")


def _judge_lengths(bridges: pd.DataFrame, table: Table, judge: RangeJudge) -> None:
    """Judge the length and the longest span, and then how they fit each other and the number of spans."""
    doubted = [
        judge.judge(bridges[name], as_read(table, name, declared.BRIDGE_COLUMNS[name]), _advice(table, name))
        for name in ("length_m", "max_span_m")
    ]
    length_m = bridges["length_m"]
    longest_m = bridges["max_span_m"]
    all_spans = bridges["spans"] + bridges["approach_spans"].fillna(0)

    advice = "Check the units of the length and the longest span."
    if not judge.judge(longest_m / length_m, declared.SPAN_OVER_LENGTH, advice):
        judge.judge(length_m / (all_spans * longest_m), declared.LENGTH_OVER_SPANS, _SHORT_SPANS_ADVICE)
    if not any(doubted):
        mean_span_m = (length_m / all_spans).where(longest_m.isna())
        advice = f"{_advice(table, 'length_m')} Check the number of spans too."
        judge.judge(mean_span_m, as_read(table, "length_m", declared.MEAN_SPAN), advice)


def _advice(table: Table, name: str) -> str:
    header = table.columns[name].header if table.has(name) else name
    if name in table.schema.measures:
        return f'Check the unit of "{header}"; `columns` can name another.'
    return f'Check "{header}".'


def judge_prices(study: Study, bridges: pd.DataFrame, notes: Notes) -> None:
    """Warn of replacement costs that do not fit their deck areas, and of an implausible price in the study."""
    price_range = _price_range(study.costs.currency)
    price = study.costs.replacement_per_m2
    if price and bridges["replacement_cost"].isna().any() and not price_range.is_typical(price):
        notes.warn(
            f"costs.replacement_per_m2 is {price_range.written(price)}, which is implausible: a price for each m2 "
            f"of deck is expected.{unit_hint(price_range, price)}",
            Severity.ALARM if price_range.is_unbelievable(price) else Severity.WARNING,
        )

    bridges = bridges.set_index("id")
    costs = bridges["replacement_cost"]
    if study.bridges.file is None or costs.isna().all():
        return
    areas_m2 = bridges["length_m"] * bridges["width_m"]
    prices = costs / areas_m2
    median_price = prices.median()
    advice = _COST_ADVICE
    if price_range.is_typical(median_price):
        # In a currency of unknown worth, the other bridges are the only measure.
        low, high = price_range.believable
        near_median = (
            max(low, median_price / declared.PRICE_SCATTER),
            min(high, median_price * declared.PRICE_SCATTER),
        )
        price_range = replace(price_range, believable=near_median)
    elif price_range.is_typical(costs.median()):
        advice = f"They could also be prices for each m2. {advice}"
    # A cost that is far too high matters by itself, and one that is far too low by what it should have been.
    weights = np.fmax(costs, areas_m2 * median_price)
    judge = RangeJudge(file_name=study.bridges.file.name, noun="bridge", notes=notes, weights=weights)
    judge.judge(prices, price_range, advice)


def _price_range(currency: str) -> ValueRange:
    in_dollars = declared.USD_PER_M2
    if currency == "USD":
        return in_dollars
    assert in_dollars.typical
    least_rate, greatest_rate = declared.UNITS_PER_USD
    return replace(
        in_dollars,
        unit=f"{currency}/m2",
        believable=(in_dollars.believable[0] * least_rate, in_dollars.believable[1] * greatest_rate),
        typical=(in_dollars.typical[0] * least_rate, in_dollars.typical[1] * greatest_rate),
    )
