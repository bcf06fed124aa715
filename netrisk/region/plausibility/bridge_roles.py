"""Whether the bridges lie on the network, and carry traffic that their closing would disturb."""

import numpy as np
import pandas as pd

from netrisk.arrays import Bools, Floats, Ints
from netrisk.network.importance import metrics_alone
from netrisk.network.travel import build_routing
from netrisk.problems import Notes, Severity, plural, some
from netrisk.region.intact_travel import IntactTravel
from netrisk.region.matching.bridge_match import Match
from netrisk.region.roads.network import RoadNetwork
from netrisk.study.schema import Study

# Assumptions: the limits of a network that can be believed. A share of bridges is weighted by their counted traffic.
_AMID_ROADS_KM = 2.0  # a bridge farther from every road is beyond the network, rather than missed by it
_MOST_BEYOND = 0.2
_MOST_UNMATCHED = 0.4
_MOST_OFFSET_M = 40  # from the median bridge to the nearest road
_LEAST_BRIDGES_FOR_OFFSET = 10
BUSY_VEHICLES = 10_000  # a day
_MOST_UNUSED = 0.5  # of the busy bridges
_MOST_BYPASSED = 0.25
_NO_DELAY_S = 1.0  # for each trip that used the bridge
_NO_TRIPS = 1e-6
_MODELLED_TO_COUNTED = (0.05, 10)

_MOST_TRIED = 50  # bridges that are closed in turn
_REVIEW = "`netrisk check STUDY --out DIR` maps the matches, and bridges.matches corrects them."


class BridgeRoles:
    """What each bridge does in the intact network. The arrays are by bridge."""

    def __init__(
        self, study: Study, bridges: pd.DataFrame, matches: list[Match], roads: RoadNetwork, travel: IntactTravel
    ) -> None:
        self._study = study
        self._bridges = bridges
        self._roads = roads
        self._travel = travel
        self._carried = [match.carried for match in matches]
        flows = travel.modelled_flows if study.network.traffic == "equilibrium" else travel.flows
        self._any_passed_under = any(flows[match.under].any() for match in matches)
        self._on_network = np.array([match.on_network for match in matches])
        self._automatic = np.array([match.confidence != "given" for match in matches])
        self._counted: Floats = bridges["traffic"].fillna(0.0).to_numpy()
        self._modelled = np.array([flows[links].max(initial=0) for links in self._carried])
        self._at_free_flow = np.array([travel.flows[links].max(initial=0) for links in self._carried])

    def judge(self, notes: Notes) -> None:
        """Raise an alarm where closing the bridges would cost the traffic far less than it really does."""
        if not self._on_network.any():
            message = f"No bridge is on a road of {self._roads.name}, so no damage to one can slow the traffic."
            notes.warn(f"{message} {self._why_unmatched()}", Severity.ALARM)
            return
        self._judge_matches(notes)
        if not self._modelled.any() and not self._any_passed_under:
            message = "No route crosses any bridge, so no damage to one can slow the traffic."
            notes.warn(f"{message} {self._why_unused()}", Severity.ALARM)
            return
        busy = self._on_network & (self._counted >= BUSY_VEHICLES)
        self._judge_unused(busy, notes)
        self._judge_ways_round(busy, notes)
        self._doubt_volume(busy & (self._modelled > 0), notes)

    def _judge_matches(self, notes: Notes) -> None:
        if not self._automatic.any():
            return
        distance_km = np.zeros(len(self._bridges))
        to_place = self._bridges[self._automatic]
        distance_km[self._automatic] = self._roads.distances_km(to_place["lon"].to_numpy(), to_place["lat"].to_numpy())
        missed = self._automatic & ~self._on_network
        beyond = missed & (distance_km > _AMID_ROADS_KM)
        if beyond.mean() > _MOST_BEYOND:
            what = (
                f"over {_AMID_ROADS_KM:g} km from every road, yet in the totals and the queue of repairs. "
                "To leave them out, set area.margin_km or area.polygon."
            )
            notes.count(self._bridges["id"][beyond], "bridge", what)

        # The share of traffic forgives a coarse network for the small bridges that it lacks.
        has_counts = np.mean(self._counted[~beyond] > 0) >= 0.5
        weight = np.where(beyond, 0.0, self._counted if has_counts else 1.0)
        missed_share = weight[missed].sum() / weight.sum()
        offsets_m = 1000 * distance_km[self._automatic & self._on_network]
        if missed_share > _MOST_UNMATCHED:
            share = f"{missed_share:.0%} of the counted traffic" if has_counts else f"{missed_share:.0%} of the bridges"
            what = f"amid the roads but on none. That is {share}, whose loss would not show. {self._why_unmatched()}"
            notes.count(self._busiest_first(missed & ~beyond), "bridge", what, Severity.ALARM)
        elif len(offsets_m) >= _LEAST_BRIDGES_FOR_OFFSET and np.median(offsets_m) > _MOST_OFFSET_M:
            message = (
                f"Half of the matched bridges lie over {np.median(offsets_m):.0f} m from any road, so many may be "
                "on the wrong one."
            )
            notes.warn(f"{message} {self._why_unmatched()}", Severity.ALARM)

    def _judge_unused(self, busy: Bools, notes: Notes) -> None:
        unused = busy & (self._modelled == 0)
        if not unused.any():
            return
        share = self._counted[unused].sum() / self._counted[busy].sum()
        what = (
            f"counted at {BUSY_VEHICLES:,} vehicles a day or more ({share:.0%} of the traffic on such bridges), "
            f"but on no route, so closing them costs nothing. {self._why_unused()}"
        )
        severity = Severity.ALARM if share > _MOST_UNUSED else Severity.WARNING
        notes.count(self._busiest_first(unused), "bridge", what, severity)

    def _judge_ways_round(self, busy: Bools, notes: Notes) -> None:
        """Find the busiest bridges whose closing delays no one. Without counts, the modelled traffic picks them."""
        used = self._at_free_flow > 0
        if not used.any():
            return
        has_counts = (busy & used).any()
        traffic = self._counted * (busy & used) if has_counts else self._at_free_flow
        tried = np.argsort(-traffic, kind="stable")[: min(_MOST_TRIED, np.count_nonzero(traffic))]
        bypassed = tried[self._changes_nothing(tried)]
        if has_counts:
            is_alarming = traffic[bypassed].sum() > _MOST_BYPASSED * traffic[tried].sum()
        else:
            is_alarming = len(bypassed) == len(tried)
        if is_alarming or has_counts:
            what = (
                "among the busiest, but closing one delays no one, as another way is as quick. The likely cause is "
                f"a second line on its deck, or a zone's connectors (zones.centroids). {_REVIEW}"
            )
            severity = Severity.ALARM if is_alarming else Severity.WARNING
            notes.count(self._bridges["id"].iloc[bypassed], "bridge", what, severity)

    def _changes_nothing(self, chosen: Ints) -> Bools:
        """Close each of some bridges alone, and mark those whose traffic is neither cut off nor delayed."""
        travel = self._travel
        routing = build_routing(travel.graph, travel.hierarchy, travel.nodes, travel.trips)
        closed = metrics_alone(travel.graph, routing, [self._carried[bridge] for bridge in chosen], speeds=np.zeros(1))
        delay_each_s = 3600 * closed["delay_hours"][:, 0] / self._at_free_flow[chosen]
        return np.asarray((delay_each_s < _NO_DELAY_S) & (closed["trips_lost"][:, 0] < _NO_TRIPS))

    def _doubt_volume(self, compared: Bools, notes: Notes) -> None:
        if not compared.any():
            return
        ratio = self._modelled[compared].sum() / self._counted[compared].sum()
        least, most = _MODELLED_TO_COUNTED
        if not least < ratio < most:
            key = "demand.factor" if self._study.demand else "the zones' population and gravity.trips_per_person"
            notes.warn(
                f"The modelled traffic on {plural(int(compared.sum()), 'busy bridge')} "
                f"({some(self._busiest_first(compared))}) is {ratio:.2g} times the count, and the cost to traffic may "
                f"be as far off. Check {key}."
            )

    def _busiest_first(self, chosen: Bools) -> list[str]:
        order = np.argsort(-self._counted[chosen], kind="stable")
        return list(self._bridges["id"][chosen].iloc[order])

    def _why_unmatched(self) -> str:
        if self._roads.extent is None:
            return "The roads have no positions: give roads.nodes, or a `links` column in the inventory."
        return (
            f"{self._filter_advice()}Positions may be shifted or swapped (bridges.crs, roads.crs) or rough "
            f"(bridges.match_radius_m), or the network may lack their roads (area.margin_km leaves them out). {_REVIEW}"
        )

    def _why_unused(self) -> str:
        is_merged = len(self._travel.nodes) >= self._study.network.max_zones
        zones = "too few (network.max_zones)" if is_merged else "all on one side ([zones], [demand])"
        return (
            f"{self._filter_advice()}Their roads may be cut (roads.snap_m, roads.two_way), routes may take a zone's "
            f"connectors (zones.centroids), or the zones may be {zones}. {_REVIEW}"
        )

    def _filter_advice(self) -> str:
        roads = self._study.roads
        return "roads.where may leave out roads that they need. " if roads and roads.where else ""
