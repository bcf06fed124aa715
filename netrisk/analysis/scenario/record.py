"""What a scenario keeps of each sample.

To add a result column, add one sample's value to `_totals` or to `_by_bridge`, and describe it in
`output/tables/fields.csv`.
"""

import numpy as np

from netrisk.analysis.scenario.damage_results import bridges_in_each_state, damage_by_bridge
from netrisk.arrays import Bools, Floats, Ints
from netrisk.montecarlo.tally import Tally
from netrisk.network.changes import LinkRestrictions, count_in_force
from netrisk.recovery.priorities import at_level
from netrisk.recovery.service_levels import ServiceInterval
from netrisk.simulation.restoration import RecoverySample, Restoration


def record(
    tally: Tally, recovery: RecoverySample, restoration: Restoration, cost_alone: Floats, curve_days: Floats
) -> None:
    """Add one sample to the tally, with its metrics on the days of the recovery curve.

    `cost_alone` is from `Restoration.cost_alone`.
    """
    timeline = recovery.timeline
    intervals = recovery.history.intervals
    closed_to_public = restoration.closures.closed_to_public
    report_days = np.array(restoration.settings.days_to_report())
    curves = timeline.at(curve_days)
    curves["bridges_closed"] = _count_closed(intervals, closed_to_public, curve_days)
    if recovery.free_flow is not None:
        free_flow = recovery.free_flow.at(curve_days)
        curves |= {f"free_flow_{name}": free_flow[name] for name in ("performance", "delay_hours")}

    tally.count += 1
    tally.add("shifts", recovery.shifts)
    closed_links, days_closed = recovery.history.restrictions.days_closed(restoration.settings.horizon_days)
    tally.keep("totals", _totals(recovery, restoration) | restoration.road_stock.closed(closed_links))
    tally.keep("curves", curves)
    tally.add("bridges", _by_bridge(recovery, restoration, cost_alone))
    tally.add("bridge_status", {"p_closed": _closed_on(intervals, closed_to_public, report_days)})
    tally.add("groups", timeline.by_origin)  # the merged zones between which trips are routed
    tally.add("zones", timeline.by_zone)
    link_count = len(restoration.network.graph.tail)
    _add_closed_links(tally, recovery.history.restrictions, link_count, report_days)
    _add_days_closed(tally, closed_links, days_closed, link_count)


def _totals(recovery: RecoverySample, restoration: Restoration) -> dict[str, float]:
    """Return one sample's totals. Each becomes a column of `samples`, and a figure of the summary."""
    return recovery.totals | _on_and_off_network(recovery, restoration) | bridges_in_each_state(recovery.history.state)


def _on_and_off_network(recovery: RecoverySample, restoration: Restoration) -> dict[str, float]:
    """Split the totals of damage between the bridges that carry a link and those that carry none."""
    history = recovery.history
    by_bridge = {
        "bridges_damaged": history.state > 0,
        "bridges_closed": restoration.closures.closed_to_public[history.level],
        "direct_loss": history.cost,
    }
    totals = {}
    for name, values in by_bridge.items():
        totals[f"{name}_on_network"] = float(values[restoration.on_network].sum())
        totals[f"{name}_off_network"] = float(values[~restoration.on_network].sum())
    return totals


def _by_bridge(recovery: RecoverySample, restoration: Restoration, cost_alone: Floats) -> dict[str, Floats | Bools]:
    """Return one sample's values by bridge. The mean of each becomes a column of `bridges.csv`."""
    history = recovery.history
    closed_to_public = restoration.closures.closed_to_public
    horizon_days = restoration.settings.horizon_days
    columns = {
        **damage_by_bridge(state=history.state, closed=closed_to_public[history.level], cost=history.cost),
        "expected_traffic_loss": _traffic_loss_alone(history.intervals, cost_alone, horizon_days),
        "shared_traffic_loss": restoration.shared_losses(recovery),
        "expected_days_closed": _days_closed(history.intervals, closed_to_public, horizon_days),
        "start_day": history.start_day,
        "finish_day": history.finish_day,
        **recovery.by_bridge,
    }
    if recovery.free_flow is not None:
        free_flow_cost = restoration.criticality.cost_per_day
        columns["free_flow_expected_traffic_loss"] = _traffic_loss_alone(
            history.intervals, free_flow_cost, horizon_days
        )
    return columns


def _traffic_loss_alone(intervals: list[ServiceInterval], daily_cost_by_level: Floats, horizon_days: float) -> Floats:
    """Return what each bridge's outage would cost the traffic up to the horizon, were every other bridge open."""
    loss = np.zeros(len(daily_cost_by_level))
    for interval in intervals:
        days_out = np.minimum(interval.end_day, horizon_days) - np.minimum(interval.start_day, horizon_days)
        loss += at_level(daily_cost_by_level, interval.level) * days_out
    return loss


def _days_closed(intervals: list[ServiceInterval], closed_to_public: Bools, horizon_days: float) -> Floats:
    """Return the days for which each bridge is closed. One that never reopens counts up to the horizon."""
    days = np.zeros(len(intervals[0].level))
    for interval in intervals:
        closed = np.flatnonzero(closed_to_public[interval.level])
        start_day = np.nan_to_num(interval.start_day[closed], posinf=horizon_days)
        end_day = np.nan_to_num(interval.end_day[closed], posinf=horizon_days)
        days[closed] += end_day - start_day
    return days


def _count_closed(intervals: list[ServiceInterval], closed_to_public: Bools, days: Floats) -> Floats:
    """Return the number of bridges that are closed on each of some days."""
    count = np.zeros(len(days))
    for interval in intervals:
        closed = closed_to_public[interval.level]
        count += count_in_force(interval.start_day[closed], interval.end_day[closed], days)
    return count


def _closed_on(intervals: list[ServiceInterval], closed_to_public: Bools, days: Floats) -> Floats:
    """Return 1 where a bridge (column) is closed on a day (row), and otherwise 0."""
    day = days[:, None]
    closed_on_day = np.zeros((len(days), len(intervals[0].level)))
    for interval in intervals:
        closed = np.flatnonzero(closed_to_public[interval.level])
        closed_on_day[:, closed] += (interval.start_day[closed] <= day) & (day < interval.end_day[closed])
    return closed_on_day


def _add_closed_links(tally: Tally, restrictions: LinkRestrictions, link_count: int, report_days: Floats) -> None:
    """Count the links that are closed on each report day (a row each), and in a last row those that ever are.

    Few of a large network's links close, so they are counted in place rather than through `Tally.add`.
    """
    ever_closed = restrictions.closed_to_public & (restrictions.end_day > restrictions.start_day)
    closed_by_day = ever_closed & restrictions.in_force(report_days[:, None])
    row, restriction = np.nonzero(np.vstack([closed_by_day, ever_closed]))
    if ("links", "p_closed") not in tally.sums:
        tally.sums["links", "p_closed"] = np.zeros((len(report_days) + 1, link_count), np.float32)
    # An index that is repeated counts once, as it should for a link that two restrictions close.
    tally.sums["links", "p_closed"][row, restrictions.link[restriction]] += 1


def _add_days_closed(tally: Tally, links: Ints, days_closed: Floats, link_count: int) -> None:
    if ("links", "days_closed") not in tally.sums:
        tally.sums["links", "days_closed"] = np.zeros(link_count)
    tally.sums["links", "days_closed"][links] += days_closed
