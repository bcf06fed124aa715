"""Where the trips go at free flow when their usual route is closed."""

import numpy as np

from netrisk.arrays import Floats, Ints
from netrisk.network.graph import CLOSED
from netrisk.network.labels import build_router, label, pair_ticks, trace_routes
from netrisk.region.intact_travel import IntactTravel


class Rerouting:
    """The usual route of each pair of zones that has trips. Only those that a closure cuts are traced again."""

    def __init__(self, travel: IntactTravel) -> None:
        self._graph = travel.graph
        nodes = travel.nodes
        # Zones that share a node reach each other without using the roads.
        origin, destination = np.nonzero((travel.trips > 0) & (nodes[:, None] != nodes))
        self._trips = travel.trips[origin, destination]
        self._router = build_router(travel.hierarchy, nodes[origin], travel.graph.arrival[nodes[destination]])
        self._usual_pair, self._usual_link = self._routes(np.arange(len(origin)), self._graph.ticks())

    def flow_change(self, closed_links: Ints) -> Floats:
        """Return the vehicles a day that each link gains, or loses. A trip that has no route left is not made."""
        link_ticks = self._graph.ticks()
        link_ticks[closed_links] = CLOSED
        is_cut = np.zeros(len(self._trips), bool)
        is_cut[self._usual_pair[(link_ticks == CLOSED)[self._usual_link]]] = True
        given_up = is_cut[self._usual_pair]
        lost = self._flows(self._usual_pair[given_up], self._usual_link[given_up])
        gained = self._flows(*self._routes(np.flatnonzero(is_cut), link_ticks))
        return gained - lost

    def _routes(self, pairs: Ints, link_ticks: Ints) -> tuple[Ints, Ints]:
        """Return the pair and the link of each step on the fastest routes of some pairs."""
        labels = label(self._router, link_ticks)
        fastest_ticks = pair_ticks(self._router, labels)
        connected = pairs[fastest_ticks[pairs] < CLOSED]
        start, links = trace_routes(self._router, labels, connected, fastest_ticks)
        return np.repeat(connected.astype(np.int32), np.diff(start)), links.astype(np.int32)

    def _flows(self, pair: Ints, link: Ints) -> Floats:
        return np.bincount(link, self._trips[pair], len(self._graph.tail)).astype(float)
