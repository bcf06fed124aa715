"""Trips that are given up when they take longer than usual (USDOT Volpe Center, RDR 2025.1)."""

from typing import NamedTuple

import numpy as np

from netrisk.arrays import TINY, Floats
from netrisk.network.bpr import SLOPE, add_flows
from netrisk.network.route_sets import Routes, link_flows


class PairDemand(NamedTuple):
    """By pair of nodes, the trips between them."""

    trips: Floats
    usual: Floats  # the minutes above which trips are given up
    elasticity: float = 0.0  # 0 is fixed demand

    def wanted(self, minutes: Floats) -> Floats:
        """Return trips · (usual / minutes)^elasticity, at most all of them, and none where there is no route."""
        trips = np.where(np.isfinite(minutes), self.trips, 0.0)
        if self.elasticity:
            slower = np.flatnonzero((minutes > self.usual) & (self.usual > 0))
            trips[slower] *= (self.usual[slower] / minutes[slower]) ** self.elasticity
        return trips


def meet_demand(demand: PairDemand, routes: Routes, traffic: Floats, fastest_minutes: Floats) -> None:
    """Move every pair's trips towards those that it wants. It changes `routes.flow` and `traffic` in place.

    All pairs move together, by Newton's step on the objective of the equilibrium. Each added trip slows the roads and
    so puts others off, which makes the step less than the whole way.
    """
    served = routes.by_pair(routes.flow)
    wanted = demand.wanted(fastest_minutes)
    moving = np.flatnonzero(served > 0)
    growth = np.zeros(len(served))
    growth[moving] = wanted[moving] / served[moving] - 1
    added_by_route = routes.flow * growth[routes.pair]
    added_by_link = link_flows(routes, added_by_route, len(traffic))

    # The objective's curvature along the move has a part from the demand curves, and one from the links.
    added = (growth * served)[moving]
    of_demand = np.sum(added**2 * fastest_minutes[moving] / (demand.elasticity * wanted[moving]))
    of_links = np.sum(added_by_link**2 * traffic[:, SLOPE])
    step = of_demand / max(of_demand + of_links, TINY)
    routes.flow[:] += step * added_by_route
    add_flows(traffic, step * added_by_link)
