"""Static user equilibrium: the flows at which no driver can gain by taking another route.

Each round finds every pair's fastest route, which also measures the gap. It then shifts flow among the routes that
each pair already has, several times over, as that is cheaper than finding them.
"""

from dataclasses import dataclass

import numpy as np

from netrisk.arrays import TINY, Floats, Ints
from netrisk.network.bpr import FLOW, MINUTES, Links, add_flows, traffic_table
from netrisk.network.elastic_demand import PairDemand, meet_demand
from netrisk.network.gradient_projection import shift_flows
from netrisk.network.graph import CLOSED, ticks_for, to_ticks
from netrisk.network.labels import PairRouter, label, pair_ticks, trace_routes
from netrisk.network.route_sets import (
    Routes,
    compacted,
    least_by_pair,
    link_flows,
    no_routes,
    renewed,
    route_sums,
    where_they_differ,
)

# Tuning choices. The first rounds still lack most routes, so they are not worth many passes of shifting.
_EARLY_ROUNDS = 3
_EARLY_PASSES = 3
_LATER_PASSES = 40
# Shifting gives way to a new search once it has cut the last search's excess time to this share.
_ENOUGH_EXCESS_SHARE = 0.02
# A new route is not worth having unless it saves this share of the gap.
_LEAST_SAVING_OF_GAP = 0.1
_ROUNDING_TICKS = 16  # some parts in a hundred million of the longest trip


@dataclass(frozen=True)
class Equilibrium:
    """A solution. A closed link, and a pair that is cut off, have infinite time."""

    flow: Floats  # by link
    minutes: Floats  # by link
    fastest: Floats  # by pair, in minutes
    served: Floats  # by pair: the trips that are made
    gap: float  # the relative gap that was reached
    rounds: int
    routes: Routes


def equilibrate(
    router: PairRouter,
    links: Links,
    demand: PairDemand,
    gap: float,
    most_rounds: int = 300,
    start: Equilibrium | None = None,
) -> Equilibrium:
    """Solve to a relative `gap`: the share of all travel time that exceeds the fastest routes' time.

    The solution for a similar state of the network, as a `start`, saves rounds.
    """
    solver = Solver(router, links, demand, start)
    while solver.gap > gap and solver.rounds < most_rounds:
        solver.improve()
    return solver.solution()


class Solver:
    """An equilibrium under way.

    `excess` is the vehicle-minutes by which the flows miss an equilibrium, and `gap` is its share of all of them.
    """

    def __init__(self, router: PairRouter, links: Links, demand: PairDemand, start: Equilibrium | None) -> None:
        self._router = router
        self._demand = demand
        self._routes = start.routes if start else no_routes(len(demand.trips))
        self._links_used = len(self._routes.links)
        self._traffic = traffic_table(links, start.flow if start else np.zeros(len(links.minutes)))
        self.rounds = 0
        self._load_stranded_trips()
        self._search()

    def improve(self) -> None:
        """Do one round."""
        if self._demand.elasticity:
            meet_demand(self._demand, self._routes, self._traffic, self.fastest)
        passes = _EARLY_PASSES if self.rounds < _EARLY_ROUNDS else _LATER_PASSES
        choices = where_they_differ(self._routes, len(self._traffic))
        shift_flows(choices, self._traffic, passes, _ENOUGH_EXCESS_SHARE * self.excess)
        self.rounds += 1
        self._search()

    def solution(self) -> Equilibrium:
        """Return the flows and times as they stand."""
        minutes = self._traffic[:, MINUTES].copy()
        return Equilibrium(
            flow=np.where(np.isfinite(minutes), np.maximum(self._traffic[:, FLOW], 0), 0.0),
            minutes=minutes,
            fastest=self.fastest,
            served=self.served,
            gap=self.gap,
            rounds=self.rounds,
            routes=self._routes._replace(links=self._routes.links[: self._links_used]),
        )

    def _load_stranded_trips(self) -> None:
        """Put the trips that have no open route, as at first all do, on their fastest one."""
        routes = self._routes
        minutes = self._traffic[:, MINUTES].copy()
        is_open = np.isfinite(route_sums(routes.links, routes.start, routes.stop, minutes))
        stranded = routes.by_pair(is_open * routes.flow) == 0
        displaced = routes.by_pair(~is_open * routes.flow)
        pairs = np.flatnonzero(stranded | (displaced > 0))
        if not len(pairs):
            return
        # No fastest route takes a link twice.
        ticks_per_minute = ticks_for(minutes[np.isfinite(minutes)].sum(), len(minutes))
        labels = label(self._router, to_ticks(minutes, ticks_per_minute))
        ticks = pair_ticks(self._router, labels)
        pairs = pairs[ticks[pairs] < CLOSED]
        wanted = self._demand.wanted(ticks / ticks_per_minute)
        new = self._new_routes(pairs, *trace_routes(self._router, labels, pairs, ticks))
        new.flow[:] = np.where(stranded, wanted, displaced)[pairs]
        left = link_flows(routes, ~is_open * routes.flow, len(minutes))
        add_flows(self._traffic, link_flows(new, new.flow, len(minutes)) - left)
        self._routes = renewed(self._routes, is_open, new)

    def _search(self) -> None:
        """Find each pair's fastest time, and measure the gap. Drop unused routes, and add faster ones."""
        routes = self._routes
        minutes = self._traffic[:, MINUTES].copy()
        route_minutes = route_sums(routes.links, routes.start, routes.stop, minutes)
        in_use = routes.flow > 0
        known_minutes = least_by_pair(routes.first, np.where(in_use, route_minutes, np.inf))
        connected = np.isfinite(known_minutes)

        ticks_per_minute = ticks_for(known_minutes[connected].max(initial=0), len(minutes))
        labels = label(self._router, to_ticks(minutes, ticks_per_minute))
        ticks = pair_ticks(self._router, labels)
        # Ticks are rounded, so a route that seems faster by only a few of them may be one that the pair has.
        is_faster = connected & (ticks + _ROUNDING_TICKS < known_minutes * ticks_per_minute)
        self.fastest = np.where(is_faster, ticks / ticks_per_minute, known_minutes)

        self.served = routes.by_pair(routes.flow)
        fastest = np.where(connected, self.fastest, 0.0)
        total_minutes = float(np.sum(routes.flow * route_minutes))
        on_slower_routes = total_minutes - np.sum(self.served * fastest)
        off_demand_curve = np.sum(np.abs(self._demand.wanted(self.fastest) - self.served) * fastest)
        self.excess = max(float(on_slower_routes + off_demand_curve), 0.0)
        self.gap = self.excess / max(total_minutes, TINY)

        pairs = np.flatnonzero(self.fastest < known_minutes * (1 - _LEAST_SAVING_OF_GAP * self.gap))
        new = self._new_routes(pairs, *trace_routes(self._router, labels, pairs, ticks))
        self._routes = renewed(self._routes, in_use, new)

    def _new_routes(self, pairs: Ints, start: Ints, links: Ints) -> Routes:
        """Store one route, with no flow, for each of some pairs. Their links follow those of the earlier routes.

        To make room, the earlier routes may move.
        """
        if self._links_used + len(links) > len(self._routes.links):
            live_links = int(np.sum(self._routes.stop - self._routes.start))
            self._routes = compacted(self._routes, room=len(links) + live_links)
            self._links_used = live_links
        used = self._links_used
        store = self._routes.links
        store[used : used + len(links)] = links
        self._links_used += len(links)
        route_counts = np.bincount(pairs + 1, minlength=len(self._routes.first))
        return Routes(
            first=route_counts.cumsum(),
            start=used + start[:-1],
            stop=used + start[1:],
            links=store,
            flow=np.zeros(len(pairs)),
        )
