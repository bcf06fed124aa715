"""How far traffic drives for each hour that closures delay it, measured on the network's own routes.

The timeline knows only times. So trials close some bridges at random, route one zone's trips, and compare:

    km for each hour = Σ trips × (km − km before) ÷ Σ trips × (hours − hours before)
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrisk.arrays import Floats, Ints
from netrisk.jit import compiled
from netrisk.network.graph import MINUTES_AN_HOUR, Graph
from netrisk.network.shortest import NO_GOAL, Outgoing, fastest_tree

# Tuning choices. A larger network gets fewer trials, so that they take a second or two.
_SHARE_CLOSED = 0.03  # of the bridges in each trial, as in a large earthquake
_TRIALS = (100, 1000)
_LINKS_SEARCHED = 2e7
_SEED = 1  # the measure belongs to the network, and not to a run
_ROUNDING_MIN = 1e-9


class RouteLengths(NamedTuple):
    """The fastest routes from one zone, by destination."""

    minutes: Floats
    km: Floats


class RouteMeter:
    """Measures the fastest routes between zones, with any links closed. `minutes` and `km` are by link."""

    def __init__(self, graph: Graph, minutes: Floats, km: Floats, zone_nodes: Ints) -> None:
        self._links = Outgoing.of(graph.tail, graph.head, graph.size)
        self._minutes = np.array(minutes, float)
        self._km = np.nan_to_num(km)
        self._origins = zone_nodes
        self._destinations = graph.arrival[zone_nodes].astype(np.int32)
        self._minutes_to = np.empty(graph.size)
        self._last_link = np.empty(graph.size, np.int32)
        self._intact: dict[int, RouteLengths] = {}

    def extra(self, zone: int, trips: Floats, closed: Ints) -> tuple[float, float]:
        """Return the vehicle-km and vehicle-hours that closures add to those of a zone's trips that can be made."""
        if zone not in self._intact:
            self._intact[zone] = self._routes(zone, self._minutes)
        before = self._intact[zone]
        minutes = self._minutes.copy()
        minutes[closed] = np.inf
        now = self._routes(zone, minutes)
        delayed = np.isfinite(now.minutes) & (now.minutes > before.minutes + _ROUNDING_MIN)
        extra_km = trips[delayed] @ (now.km[delayed] - before.km[delayed])
        extra_minutes = trips[delayed] @ (now.minutes[delayed] - before.minutes[delayed])
        return float(extra_km), float(extra_minutes / MINUTES_AN_HOUR)

    def _routes(self, zone: int, minutes: Floats) -> RouteLengths:
        origin = int(self._origins[zone])
        fastest_tree(self._links, minutes, origin, NO_GOAL, np.inf, self._minutes_to, self._last_link)
        km = _route_km(self._links.tail, self._km, origin, self._destinations, self._minutes_to, self._last_link)
        return RouteLengths(minutes=self._minutes_to[self._destinations], km=km)


def km_per_delay_hour(meter: RouteMeter, trips: Floats, link_sets: Sequence[Ints], link_count: int) -> float | None:
    """Return the extra distance for each hour of delay, or None if no trial delays a trip.

    `trips` is by origin and destination, and `link_sets` holds the links of each bridge that a route uses.
    """
    if not link_sets:
        return None
    rng = np.random.default_rng(_SEED)
    closed_count = max(round(_SHARE_CLOSED * len(link_sets)), 1)
    zones = np.flatnonzero(trips.any(axis=1))
    trial_count = int(np.clip(_LINKS_SEARCHED / link_count, *_TRIALS))
    total = np.zeros(2)
    for zone in np.resize(rng.permutation(zones), trial_count).tolist():
        closed = rng.choice(len(link_sets), closed_count, replace=False)
        total += meter.extra(zone, trips[zone], np.concatenate([link_sets[bridge] for bridge in closed]))
    extra_km, extra_hours = total
    # A slower route may be a shorter one, but no closure is credited with a saving.
    return max(float(extra_km / extra_hours), 0.0) if extra_hours else None


@compiled
def _route_km(tail: Ints, km: Floats, origin: int, destinations: Ints, cost_to: Floats, last_link: Ints) -> Floats:
    """Walk back from each destination to the origin. One that was not reached has no length."""
    route_km = np.zeros(len(destinations))
    for position in range(len(destinations)):
        node = destinations[position]
        while node != origin and cost_to[node] < np.inf:
            route_km[position] += km[last_link[node]]
            node = tail[last_link[node]]
    return route_km
