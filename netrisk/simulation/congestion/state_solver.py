"""The day's traffic at equilibrium in one state of a damaged network."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netrisk.arrays import Floats
from netrisk.network.bpr import MINUTES, traffic_table
from netrisk.network.daily_traffic import LinkState
from netrisk.network.detours import detours_km
from netrisk.network.equilibrium import Equilibrium
from netrisk.network.graph import CLOSED, MINUTES_AN_HOUR, ticks_for, to_ticks
from netrisk.network.hierarchy import time_matrix
from netrisk.network.shortest import Outgoing
from netrisk.recovery.closures import Closures
from netrisk.region.assemble import Region
from netrisk.region.valuation import level_capacities
from netrisk.simulation.congestion.outages import Outages
from netrisk.study.schema import Study

# What a state loses in a day, each with the free-flow metric that is most like it. All are 0 on the intact network,
# so the two `SHARES` are kept as 1 less the metric.
LOSSES = {
    "performance": "performance",
    "travel_time_index": "travel_time_index",
    "delay_hours": "delay_hours",
    "driving_hours": "delay_hours",
    "detour_hours": "detour_hours",
    "trips_lost": "trips_lost",
    "trips_forgone": None,
    "forgone_hours": None,
}
SHARES = ("performance", "travel_time_index")
ZONE_LOSSES = ("trips_unserved", "delay_hours", "trips_lost")

_LONGEST_DETOUR_MIN = 60.0  # in `rough_delay_hours`, which only guides the choice of states and the regression


def losses_of(free_flow: Mapping[str, Floats]) -> Floats:
    """Arrange some free-flow metrics as `LOSSES`, along a new last axis."""
    nothing = np.zeros_like(free_flow["delay_hours"])
    columns = [nothing if name is None else free_flow[name] for name in LOSSES.values()]
    return np.stack(
        [1 - column if name in SHARES else column for name, column in zip(LOSSES, columns, strict=True)], -1
    )


def metrics_of(losses: Floats) -> dict[str, Floats]:
    """Turn `LOSSES`, along the last axis, into metrics."""
    columns = np.moveaxis(losses, -1, 0)
    return {name: 1 - column if name in SHARES else column for name, column in zip(LOSSES, columns, strict=True)}


class SolvedState(NamedTuple):
    """One state at equilibrium."""

    losses: Floats  # by `LOSSES`
    by_zone: Floats  # by `ZONE_LOSSES` and zone of origin
    gap: float
    peak_hour: dict[str, float]  # the metrics of congestion.csv
    flow: Floats  # by link, vehicles a day
    volume_capacity: Floats  # by link, in the peak


class StateSolver:
    """The traffic of all zones, ready to be solved in any state. `public_level` is that of `Outages.of`."""

    def __init__(self, study: Study, region: Region, closures: Closures) -> None:
        assert region.travel.all_zones is not None
        self.traffic = region.travel.all_zones
        self.settings = study.network.congestion
        self.zone_count = len(region.zones)
        self._travel = region.travel
        self._carried = region.carried
        self._closures = closures
        capacity = level_capacities(study)
        self._speed = np.where(capacity > 0, closures.public_speed, 0.0)
        self._capacity = np.where(self._speed > 0, capacity, 0.0)
        alike = (self._speed[:, None] == self._speed) & (self._capacity[:, None] == self._capacity)
        self.public_level = alike.argmax(axis=1)
        self._usual_minutes = [self._between_groups(before) for before in self.traffic.before]

    def solve(self, in_force: Outages) -> SolvedState:
        """Solve each period of the day under some outages, whatever their days."""
        traffic = self.traffic
        links = traffic.links_in(self._link_state(in_force))
        periods = range(len(traffic.periods))
        solutions = [traffic.after(links, period, self.settings.elasticity) for period in periods]
        hourly = [traffic.losses_by_origin(links, period, solutions[period], self.zone_count) for period in periods]
        by_zone = {name: traffic.over_the_day([hour[name] for hour in hourly]) for name in hourly[0]}
        losses = {name: float(values.sum()) for name, values in by_zone.items()}
        daily_trips = traffic.pairs.trips.sum()
        losses["performance"] = max(losses["trips_unserved"] / daily_trips, 0.0)
        losses["travel_time_index"] = 1 - self._travel_time_index(solutions)
        losses["detour_hours"] = losses["driving_hours"] * np.isinf(links.minutes).any()

        peak = traffic.busiest
        in_peak = {name: float(values.sum()) for name, values in hourly[peak].items()}
        return SolvedState(
            losses=np.array([losses[name] for name in LOSSES]),
            by_zone=np.array([by_zone[name] for name in ZONE_LOSSES]),
            gap=max(solution.gap for solution in solutions),
            peak_hour={
                "performance": 1 - in_peak["trips_unserved"] / traffic.before[peak].served.sum(),
                **{name: in_peak[name] for name in ("delay_hours", "trips_lost", "trips_forgone")},
            },
            flow=traffic.over_the_day([solution.flow for solution in solutions]),
            volume_capacity=solutions[peak].flow / links.capacity,
        )

    @cached_property
    def rough_delay_hours(self) -> Floats:
        """By bridge and level, a day's delay if its usual traffic either queued on it or went just round it."""
        traffic = self.traffic
        graph = self._travel.graph
        roads = Outgoing.of(graph.tail, graph.head, graph.size)
        peak_minutes = traffic.before[traffic.busiest].minutes
        detour_min = np.fmin(detours_km(roads, peak_minutes, traffic.flows, self._carried), _LONGEST_DETOUR_MIN)
        bridge, link = self._closures.carried.bridge, self._closures.carried.link
        vehicles = np.zeros(len(self._carried))
        np.maximum.at(vehicles, bridge, traffic.flows[link])

        by_level = []
        for speed, capacity in zip(self._speed, self._capacity, strict=True):
            ones = np.ones(len(graph.tail))
            links = traffic.links_in(LinkState(speed=speed * ones, capacity=capacity * ones))
            hourly = []
            for before in traffic.before:
                slower_min = traffic_table(links, before.flow)[:, MINUTES] - before.minutes
                hourly.append(before.flow[link] * np.minimum(slower_min[link], detour_min[bridge]))
            queueing = np.bincount(bridge, traffic.over_the_day(hourly), len(vehicles))
            # Links in a row would count one detour several times. Two directions rightly count it twice.
            by_level.append(np.minimum(queueing, 2 * vehicles * detour_min).clip(min=0))
        return np.column_stack(by_level) / MINUTES_AN_HOUR

    def _link_state(self, in_force: Outages) -> LinkState:
        link_count = len(self._travel.graph.tail)
        state = LinkState(speed=np.ones(link_count), capacity=np.ones(link_count))
        np.minimum.at(state.speed, in_force.link, in_force.speed)
        bridges = in_force.rows(in_force.is_bridge)
        carried = self._closures.carried
        for by_link, by_level in ((state.speed, self._speed), (state.capacity, self._capacity)):
            by_bridge = np.ones(len(self._carried))
            np.minimum.at(by_bridge, bridges.bridge, by_level[bridges.level])
            np.minimum.at(by_link, carried.link, by_bridge[carried.bridge])
        return state

    def _travel_time_index(self, solutions: list[Equilibrium]) -> float:
        """Return Gehl & D'Ayala's index, which counts all pairs of merged zones alike, as a mean over the day."""
        index = 0.0
        for period, usual, solution in zip(self.traffic.periods, self._usual_minutes, solutions, strict=True):
            minutes = self._between_groups(solution)
            counted = np.isfinite(minutes) & ~np.eye(len(minutes), dtype=bool)
            ratios = np.divide(minutes, usual, out=np.ones_like(minutes), where=counted & (usual > 0))[counted]
            index += period.share * (min(1 / ratios.mean(), 1.0) if len(ratios) else 0.0)
        return index

    def _between_groups(self, solution: Equilibrium) -> Floats:
        """Return the minutes between the merged zones."""
        travel = self._travel
        all_minutes = solution.minutes[np.isfinite(solution.minutes)].sum()
        ticks_per_minute = ticks_for(all_minutes, len(solution.minutes))
        nodes = travel.nodes.astype(np.int32)
        ticks = time_matrix(
            travel.hierarchy, to_ticks(solution.minutes, ticks_per_minute), nodes, travel.graph.arrival[nodes]
        )
        ticks[nodes[:, None] == nodes] = 0
        return np.where(ticks < CLOSED, ticks / ticks_per_minute, np.inf)
