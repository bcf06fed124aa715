"""A day's traffic between all zones: an equilibrium for each period, before an event and in any state after it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netrisk.arrays import Floats, Ints
from netrisk.network.bpr import Links
from netrisk.network.elastic_demand import PairDemand
from netrisk.network.equilibrium import Equilibrium, Solver, equilibrate
from netrisk.network.graph import MINUTES_AN_HOUR
from netrisk.network.labels import PairRouter
from netrisk.network.route_sets import compacted, route_sums

# A delay is a small difference between two large sums of time, so the gap alone does not make it precise. These are
# tuning choices. The intact network is solved this many times finer than the gap that is asked for,
_FINER_BEFORE = 100
# and a later state goes on towards that gap until its excess time is at most this share of the time that is lost.
_EXCESS_SHARE_OF_LOSS = 0.1


class DayPeriod(NamedTuple):
    """Some hours of the day, and their share of its trips."""

    hours: float
    share: float


class ZonePairs(NamedTuple):
    """The pairs of zones between which people travel, sorted by origin."""

    origin: Ints
    destination: Ints
    trips: Floats  # a day


class LinkState(NamedTuple):
    """By link, the shares of its usual speed and capacity that are left. A link with none of either is closed."""

    speed: Floats
    capacity: Floats


@dataclass(frozen=True)
class DailyTraffic:
    """The roads, their trips, and by period the equilibrium `before` any event. Its flows are vehicles an hour."""

    router: PairRouter
    links: Links
    pairs: ZonePairs
    periods: Sequence[DayPeriod]
    gap: float
    most_rounds: int
    before: Sequence[Equilibrium] = ()

    def solved(self, *, finely: bool = True) -> "DailyTraffic":
        """Return the traffic with its equilibria before the event, in which every trip is made."""
        gap = self.gap / _FINER_BEFORE if finely else self.gap
        before = []
        for period in self.periods:
            demand = PairDemand(trips=self._hourly_trips(period), usual=np.zeros(len(self.pairs.trips)))
            solution = equilibrate(self.router, self.links, demand, gap, self.most_rounds)
            before.append(replace(solution, routes=compacted(solution.routes, room=0)))
        return replace(self, before=before)

    @property
    def busiest(self) -> int:
        """The number of the period that has the most trips an hour."""
        return int(np.argmax([period.share / period.hours for period in self.periods]))

    @property
    def flows(self) -> Floats:
        """The vehicles a day on each link, before the event."""
        return self.over_the_day([solution.flow for solution in self.before])

    def over_the_day(self, hourly: Sequence[Floats]) -> Floats:
        """Sum a quantity that is given for an hour of each period."""
        return np.asarray(sum(period.hours * values for period, values in zip(self.periods, hourly, strict=True)))

    def shares_passing(self, counted: csr_array) -> csr_array:
        """Return the share of each pair's trips that passes each counting place. `counted` is by link and place."""
        shares = csr_array((len(self.pairs.trips), counted.shape[1]))
        for period, solution in zip(self.periods, self.before, strict=True):
            routes = solution.routes
            uses = (np.ones(len(routes.links), np.float32), routes.links.astype(np.int32), np.append(0, routes.stop))
            passes = csr_array(uses, shape=(len(routes.flow), counted.shape[0])) @ counted.astype(np.float32)
            route_share = period.hours * routes.flow / self.pairs.trips[routes.pair]
            shares += csr_array((route_share, np.arange(len(route_share)), routes.first)) @ passes
        return shares

    def links_in(self, state: LinkState) -> Links:
        """Return the links as the public meets them: slowed, narrowed or closed."""
        passable = state.speed * state.capacity > 0
        closed = np.full(len(passable), np.inf)
        return self.links._replace(
            minutes=np.divide(self.links.minutes, state.speed, out=closed, where=passable),
            capacity=self.links.capacity * np.where(passable, state.capacity, 1),
        )

    def after(self, links: Links, period: int, elasticity: float) -> Equilibrium:
        """Solve one period on changed links. Trips are given up as they take longer than before the event."""
        before = self.before[period]
        demand = PairDemand(self._hourly_trips(self.periods[period]), usual=before.fastest, elasticity=elasticity)
        finest_gap = self.gap / _FINER_BEFORE
        solver = Solver(self.router, links, demand, start=before)
        while solver.gap > finest_gap and solver.rounds < self.most_rounds:
            connected = np.isfinite(solver.fastest)
            lost_minutes = np.sum(demand.trips[connected] * np.abs(solver.fastest - before.fastest)[connected])
            if solver.gap <= self.gap and solver.excess <= _EXCESS_SHARE_OF_LOSS * lost_minutes:
                break
            solver.improve()
        return solver.solution()

    def losses_by_origin(self, links: Links, period: int, after: Equilibrium, zones: int) -> dict[str, Floats]:
        """Return what an hour of one period loses, by zone of origin. q0 trips took t0 before, and q now take t.

        trips_unserved:  q0 − q · t0/t, whose share of all trips is the loss of performance
        delay_hours:     q · (t − t0)
        forgone_hours:   ½ (q0 − q) · (t − t0), by the rule of a half
        driving_hours:   the part of the delay that is no queueing: the rise in the routes' times on empty roads
        """
        before = self.before[period]
        trips = self._hourly_trips(self.periods[period])
        connected = np.isfinite(after.fastest)
        # A pair that is cut off serves no trip, so any finite time will do for it.
        minutes = np.where(connected, after.fastest, before.fastest)
        hours_longer = (minutes - before.fastest) / MINUTES_AN_HOUR
        speed_ratio = np.divide(before.fastest, minutes, out=np.ones(len(minutes)), where=minutes > 0)
        forgone = np.where(connected, np.maximum(trips - after.served, 0), 0.0)
        usual_driving = _empty_road_minutes(before, self.links) * after.served / trips
        by_pair = {
            "trips_unserved": trips - after.served * speed_ratio,
            "delay_hours": after.served * hours_longer,
            "trips_lost": np.where(connected, 0.0, trips),
            "trips_forgone": forgone,
            "forgone_hours": forgone * np.maximum(hours_longer, 0) / 2,
            "driving_hours": (_empty_road_minutes(after, links) - usual_driving) / MINUTES_AN_HOUR,
        }
        return {name: np.bincount(self.pairs.origin, values, zones).astype(float) for name, values in by_pair.items()}

    def _hourly_trips(self, period: DayPeriod) -> Floats:
        return self.pairs.trips * (period.share / period.hours)


def _empty_road_minutes(solution: Equilibrium, links: Links) -> Floats:
    """Return by pair the vehicle-minutes that its routes would take at free flow."""
    routes = solution.routes
    return routes.by_pair(routes.flow * route_sums(routes.links, routes.start, routes.stop, links.minutes))
