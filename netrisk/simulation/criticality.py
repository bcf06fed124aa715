"""Criticality: what the network loses when one bridge alone is restricted or closed."""

from functools import cached_property

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.losses.money import daily_cost
from netrisk.network.detour_distance import RouteMeter, km_per_delay_hour
from netrisk.network.detours import detours_km
from netrisk.network.importance import metrics_alone
from netrisk.network.shortest import Outgoing
from netrisk.network.timeline import TrafficNetwork
from netrisk.problems import Notes, Severity
from netrisk.recovery.closures import Closures
from netrisk.recovery.service_levels import WORST_LEVEL
from netrisk.region.assemble import Region
from netrisk.region.valuation import traffic_prices
from netrisk.study.schema import Study

# Rounding error must not order bridges whose losses are equal.
_PERFORMANCE_DECIMALS = 12


class Criticality:
    """How much each bridge matters.

    By bridge and service level, with every other bridge open:
        performance_lost: the fall in the network's performance.
        metrics_alone: the travel metrics.
        cost_per_day: the cost to traffic for each day.
        people_lost: those who lose their access to a facility.

    On the intact network, in vehicles a day:
        flows: by link, as modelled.
        traffic: by bridge, as counted in the inventory, or else as modelled.
    """

    def __init__(self, study: Study, region: Region, network: TrafficNetwork, closures: Closures, notes: Notes) -> None:
        self._region = region
        self._network = network
        self._closures = closures
        self.flows = region.travel.flows

        # No trip is slowed by a bridge that none crosses, so its links need not be tried.
        no_links = np.zeros(0, np.int32)
        links_to_try = [links if self.flows[links].any() else no_links for links in region.carried]
        self.prices = traffic_prices(study, measured_detours(study, region, notes))
        self.metrics_alone = metrics_alone(network.graph, network.routing, links_to_try, closures.public_speed)
        self.performance_lost = np.maximum(1 - self.metrics_alone["performance"], 0).round(_PERFORMANCE_DECIMALS)
        self.cost_per_day = daily_cost(self.metrics_alone, self.prices)

        if study.recovery.priority == "traffic":
            uncounted = region.bridges["id"][region.bridges["traffic"].isna()]
            notes.count(uncounted, "bridge", "no traffic count; the modelled trips on its links set its priority.")
        self.traffic = region.traffic

    @cached_property
    def people_lost(self) -> Floats:
        """Those who lose their access to a facility. It takes many searches, so it is computed only if asked for."""
        speeds = self._closures.emergency_speed
        by_speed = {speed: self._people_lost_at(speed) for speed in set(speeds)}
        return np.column_stack([by_speed[speed] for speed in speeds])

    def table(self) -> pd.DataFrame:
        """Return the effects of closing each bridge, as columns for the table of bridges."""
        columns: dict[str, Floats] = {
            "importance": self.performance_lost[:, WORST_LEVEL],
            "alone_delay_hours": self.metrics_alone["delay_hours"][:, WORST_LEVEL],
            "alone_trips_lost": self.metrics_alone["trips_lost"][:, WORST_LEVEL],
            "alone_cost_per_day": self.cost_per_day[:, WORST_LEVEL],
        }
        if self._network.access is not None:
            columns["alone_people_without_access"] = self._people_lost_at(self._closures.emergency_speed[WORST_LEVEL])
        columns["detour_km"] = self._detours_km()
        columns["traffic"] = self.traffic
        columns["modelled_traffic"] = self._region.modelled_traffic
        return pd.DataFrame(columns)

    def _people_lost_at(self, speed: float) -> Floats:
        access = self._network.access
        if access is None or speed == 1:
            return np.zeros(len(self._region.bridges))
        return access.people_lost_alone(self._region.carried, speed)

    def _detours_km(self) -> Floats:
        graph = self._network.graph
        length_km = self._region.roads.links["length_km"].to_numpy()
        if not np.isfinite(length_km).any():
            return np.full(len(self._region.bridges), np.nan)
        return detours_km(Outgoing.of(graph.tail, graph.head, graph.size), length_km, self.flows, self._region.carried)


def measured_detours(study: Study, region: Region, notes: Notes) -> float | None:
    """Return the extra km for each hour of delay, or None if the study's detour speed is to serve."""
    if study.costs.detour_speed_kmh is not None or study.costs.prices == "wu":
        return None
    travel = region.travel
    links = region.roads.links
    km_per_hour = None
    if links["length_km"][travel.flows > 0].notna().all():
        meter = RouteMeter(travel.graph, links["time_min"].to_numpy(), links["length_km"].to_numpy(), travel.nodes)
        in_use = [carried for carried in region.carried if travel.flows[carried].any()]
        km_per_hour = km_per_delay_hour(meter, travel.trips, in_use, len(links))
    if km_per_hour is None:
        message = "No detour could be measured on the roads, so any delay is taken as driven at costs.detour_speed_kmh."
    else:
        message = f"On these roads, closures add {km_per_hour:.0f} km of driving for each hour of delay."
    notes.warn(message, Severity.ROUTINE)
    return km_per_hour
