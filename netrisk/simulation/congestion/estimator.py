"""Congested metrics for any recovery, from the states that were solved."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from netrisk.arrays import Bools, Floats, Ints, rows_of
from netrisk.losses.money import Prices, daily_cost
from netrisk.losses.state_regression import StateRegression
from netrisk.network.timeline import Timeline
from netrisk.simulation.congestion.outages import INTACT_KEY, Outages, StateKeys
from netrisk.simulation.congestion.state_solver import LOSSES, SHARES, losses_of, metrics_of

# What congestion adds may change with the days since the event: it is linear in their logarithm between these.
_KNOT_DAYS = np.array([1.0, 10.0, 100.0, 1000.0])
# The figures of day 0 have a regression of their own. It holds for this long, which adds nothing to any total.
_INSTANT_DAYS = 1e-9
_LEAST_SIZE = 1e-6  # of money a day; a rough cost is never quite 0, so that every state has a chance to be solved


class NetworkStates(NamedTuple):
    """Some states of the network, with all that is known of them before they are solved."""

    key: StateKeys
    day: Floats  # on which it starts
    free_flow: Floats  # by state and `LOSSES`
    rough_costs: Floats  # by state: the daily cost at free flow, of its bridges each alone, and of its blocked roads

    @property
    def size(self) -> Floats:
        """One rough cost of each state."""
        return np.asarray(self.rough_costs.sum(axis=1) + _LEAST_SIZE)

    def rows(self, chosen: Bools | Ints) -> Self:
        """Return some of the states."""
        return rows_of(self, chosen)

    def traits(self, prices: Prices) -> Floats:
        """Return the terms of the regression, by state: when it comes, how large it is, and what it is made of."""
        log_day = np.log(np.maximum(self.day, _KNOT_DAYS[0]))
        near_knots = [np.interp(log_day, np.log(_KNOT_DAYS), at_knots) for at_knots in np.eye(len(_KNOT_DAYS))[1:]]
        cut_off = daily_cost(metrics_of(self.free_flow * (np.array(list(LOSSES)) == "trips_lost")), prices)
        made_of = np.column_stack([self.rough_costs, cut_off]) / self.size[:, None]
        return np.column_stack([*near_knots, np.log(self.size), made_of])


@dataclass(frozen=True)
class RoughCosts:
    """Daily costs that are quick to add up in any state."""

    prices: Prices
    alone: Floats  # by bridge and level, with congestion, when every other bridge is open
    of_blocking: Floats  # by link

    def states(self, outages: Outages, state_days: Floats, free_flow: Floats) -> NetworkStates:
        """Describe the states of one recovery, whose losses at `free_flow` are by state and `LOSSES`."""
        is_bridge = outages.is_bridge
        of_bridges = np.where(is_bridge, self.alone[outages.bridge, outages.level], 0.0)
        of_roads = self.of_blocking[outages.link] * (1 - outages.speed)
        costs = [outages.sum_by_state(by_row, state_days) for by_row in (of_bridges, of_roads)]
        rough_costs = np.column_stack([daily_cost(metrics_of(free_flow), self.prices), *costs]).clip(min=0)
        return NetworkStates(key=outages.keys(state_days), day=state_days, free_flow=free_flow, rough_costs=rough_costs)


@dataclass(frozen=True)
class CongestionEstimator:
    """All that a sample needs to follow its recovery with congestion."""

    rough: RoughCosts
    exact_keys: StateKeys  # in rising order, of the states that were solved for certain
    exact_losses: Floats  # by those and `LOSSES`
    least_losses: Floats  # by `LOSSES`: 0, or less if a solved state had less, as when cut-off trips relieve the roads
    over_time: StateRegression
    on_day0: StateRegression | None

    def congested(self, outages: Outages, timeline: Timeline) -> Timeline:
        """Return a free-flow timeline with congested metrics, and with their jackknife `replicates`."""
        if self.on_day0 is not None:
            timeline = _with_first_instant(timeline)
        states = self.rough.states(outages, timeline.days, losses_of(timeline.metrics))
        size = states.size
        traits = states.traits(self.rough.prices)
        added = self.over_time.added(size, traits)  # by fit, state and loss
        if self.on_day0 is not None:
            added[:, :1] = self.on_day0.added(size[:1], traits[:1])
        most_losses = np.where(np.isin(list(LOSSES), SHARES), 1.0, np.inf)
        losses = (states.free_flow + added).clip(self.least_losses, most_losses)

        position = np.searchsorted(self.exact_keys, states.key).clip(max=len(self.exact_keys) - 1)
        is_exact = self.exact_keys[position] == states.key
        losses[:, is_exact] = self.exact_losses[position[is_exact]]
        losses[:, states.key == INTACT_KEY] = 0.0
        return replace(timeline, metrics=timeline.metrics | metrics_of(losses[0]), replicates=metrics_of(losses[1:]))


def _with_first_instant(timeline: Timeline) -> Timeline:
    """Split an instant off the start of the first state."""
    instant = min(_INSTANT_DAYS, timeline.durations_days[0] / 2)
    durations_days = np.insert(timeline.durations_days, 0, instant)
    durations_days[1] -= instant
    return replace(
        timeline,
        days=np.insert(timeline.days, 1, instant),
        durations_days=durations_days,
        metrics={name: np.insert(by_state, 0, by_state[0]) for name, by_state in timeline.metrics.items()},
    )
