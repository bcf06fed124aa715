"""The length of the way round each bridge.

It is measured along the bridge's busiest direction, from the last fork before it to the first merge after it. Where
those only join the same road again, as at a toll plaza, it is measured from farther off.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrisk.arrays import Floats, Ints
from netrisk.network.shortest import Outgoing, fastest_tree

# Tuning choices: the junctions to pass on each side of the bridge in each try, and the most links to follow.
_JUNCTIONS_TO_PASS = (0, 1, 3, 7)
_MOST_LINKS = 200
_ROUNDING_KM = 1e-9


def detours_km(graph: Outgoing, km: Floats, flows: Floats, link_sets: Sequence[Ints]) -> Floats:
    """Return how much longer the shortest way is without each bridge, or NaN if there is none.

    `km` and `flows` are by link, and `link_sets` holds the links that each bridge carries.
    """
    finder = DetourFinder(graph, km, flows)
    return np.array([finder.way_round(links, closed=links).extra_km for links in link_sets], float)


class WayRound(NamedTuple):
    """How much longer a detour is, and its links in the order of driving. Where there is none, NaN and no links."""

    extra_km: float
    links: Ints


NO_WAY_ROUND = WayRound(extra_km=np.nan, links=np.zeros(0, int))


class DetourFinder:
    """A network that can be walked in both directions, and searched without some of its links."""

    def __init__(self, graph: Outgoing, km: Floats, flows: Floats) -> None:
        node_count = len(graph.first) - 1
        self._forward = graph
        self._backward = Outgoing.of(graph.head, graph.tail, node_count)
        self._km = np.nan_to_num(km)
        self._flows = flows
        self._km_to = np.empty(node_count)
        self._last_link = np.empty(node_count, np.int32)

    def way_round(self, links: Ints, closed: Ints) -> WayRound:
        """Find the way round one bridge's links, when they and perhaps others are `closed`."""
        if not len(links):
            return NO_WAY_ROUND
        on_bridge = set(links.tolist())
        busiest = int(links[self._flows[links].argmax()])
        for junctions in _JUNCTIONS_TO_PASS:
            fork = self._junction_beyond(self._backward, self._forward, on_bridge, busiest, junctions)
            merge = self._junction_beyond(self._forward, self._backward, on_bridge, busiest, junctions)
            usual_km = self._shortest_km(fork, merge)
            around_km = self._shortest_km_without(closed, fork, merge)
            # From farther off, the shortest way need not cross the bridge at all. A detour must then be longer.
            least_km = usual_km + _ROUNDING_KM if junctions else usual_km
            if least_km <= around_km < np.inf:
                return WayRound(extra_km=around_km - usual_km, links=self._last_route(fork, merge))
        return NO_WAY_ROUND

    def _last_route(self, start: int, end: int) -> Ints:
        """Return the links of the route that the last search found."""
        backwards = []
        while end != start:
            backwards.append(self._last_link[end])
            end = self._forward.tail[backwards[-1]]
        return np.array(backwards[::-1], int)

    def _shortest_km(self, start: int, end: int) -> float:
        fastest_tree(self._forward, self._km, start, end, np.inf, self._km_to, self._last_link)
        return float(self._km_to[end])

    def _shortest_km_without(self, links: Ints, start: int, end: int) -> float:
        true_km = self._km[links]
        self._km[links] = np.inf
        shortest_km = self._shortest_km(start, end)
        self._km[links] = true_km
        return shortest_km

    def _junction_beyond(
        self, ahead: Outgoing, behind: Outgoing, on_bridge: set[int], link: int, junctions_to_pass: int
    ) -> int:
        """Follow the busiest road from `link` off the bridge, to a junction: a node that another road leads to.

        `ahead` is the network in the direction of the walk, and `behind` is its reverse. A dead end stops the walk.
        """
        for _ in range(_MOST_LINKS):
            node = int(ahead.head[link])
            previous_node = ahead.tail[link]
            exits = [other for other in ahead.leaving(node) if ahead.head[other] != previous_node]
            if not exits:
                break
            next_link = max(exits, key=lambda other: (other in on_bridge, self._flows[other]))
            other_entries = [other for other in behind.leaving(node) if other not in on_bridge and other != link]
            # The opposite lane of the road ahead is no other road.
            has_side_road = any(behind.head[other] != ahead.head[next_link] for other in other_entries)
            if has_side_road and next_link not in on_bridge:
                if junctions_to_pass == 0:
                    break
                junctions_to_pass -= 1
            link = next_link
        return node
