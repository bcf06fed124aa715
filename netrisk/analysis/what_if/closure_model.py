"""A region made ready to say at once what any set of closed bridges does.

A closed bridge is shut to all traffic, emergency vehicles too. The roads beneath it stay open.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netrisk.analysis.what_if.cautions import ClosureCautions
from netrisk.analysis.what_if.rerouting import Rerouting
from netrisk.arrays import Floats, Ints
from netrisk.formats.cells import find_ids
from netrisk.losses.money import daily_cost
from netrisk.network.changes import LinkRestrictions
from netrisk.network.detours import DetourFinder, WayRound
from netrisk.network.shortest import Outgoing
from netrisk.problems import Notes
from netrisk.region.assemble import Region
from netrisk.region.bridges.left_out import why_left_out
from netrisk.region.matching.bridge_match import NO_LINKS
from netrisk.region.valuation import TRAFFIC_PRICES, traffic_prices, warn_of_dollar_prices
from netrisk.simulation.congestion.outages import Outages
from netrisk.simulation.congestion.state_solver import StateSolver, metrics_of
from netrisk.simulation.criticality import measured_detours
from netrisk.simulation.emergency_routes import EmergencyRoutes
from netrisk.simulation.restoration import bridge_closures, traffic_network
from netrisk.study.schema import Study


@dataclass(frozen=True)
class ClosureEffect:
    """What some closures do on empty roads. Links are row numbers of `region.roads.links`."""

    # delay_hours, trips_lost and cost_per_day; with a population people_isolated; with facilities people_without_access
    figures: dict[str, float]
    flow_change: Floats  # by link: the vehicles a day gained, or lost
    closed_links: Ints
    # Those that are cut off or lose their access: id, name, population, lon, lat, isolated, without_access.
    zones: pd.DataFrame
    # The closed ones: id, name, modelled_traffic, traffic, detour_km and detour, which says why any length is NaN.
    bridges: pd.DataFrame
    detours: dict[str, Ints]  # by the id of a closed bridge: the links of its way round, if it has one
    cautions: list[str]  # why the figures may miss an effect


@dataclass(frozen=True)
class CongestedEffect:
    """What some closures do to the day's traffic at equilibrium."""

    figures: dict[str, float]  # delay_hours, trips_lost and cost_per_day; with elastic demand trips_forgone
    flow_change: Floats  # by link: the vehicles a day gained, or lost
    cautions: list[str]


class ClosureModel:
    """Answers for any closed bridges of one region, which it never changes.

    `free_flow` and `congested` may run at the same time, but `free_flow` serves one thread at a time.
    """

    def __init__(self, study: Study, region: Region, notes: Notes) -> None:
        self._study = study
        self._region = region
        self._notes = notes
        warn_of_dollar_prices(study, region.bridges.iloc[:0], notes, also_used=TRAFFIC_PRICES)  # none is replaced
        self._network = traffic_network(study, region, notes)
        self._prices = traffic_prices(study, measured_detours(study, region, notes))
        self._rerouting = Rerouting(region.travel)
        self._emergency_routes = EmergencyRoutes(region)
        self._cautions = ClosureCautions(region)
        graph = region.travel.graph
        length_km = region.roads.links["length_km"].to_numpy()
        self._has_lengths = bool(np.isfinite(length_km).any())
        self._detour_finder = DetourFinder(
            Outgoing.of(graph.tail, graph.head, graph.size),
            length_km if self._has_lengths else graph.minutes,
            region.travel.flows,
        )
        congested = study.network.traffic == "equilibrium"
        self._solver = StateSolver(study, region, bridge_closures(study, region)) if congested else None

    def prepare(self) -> None:
        """Load the compiled kernels, so that the first answer is as quick as the rest."""
        on_network = [match.on_network for match in self._region.matches]
        self.free_flow(self._region.bridges["id"][on_network].head(1).tolist())
        self.congested([])

    def free_flow(self, closed: Sequence[str]) -> ClosureEffect:
        """Close the bridges of some ids, and send every trip by its fastest route."""
        bridges = self._rows_of(closed)
        links = self._links_on(bridges)
        for_good = LinkRestrictions.closed_until(links, end_day=np.full(len(links), np.inf))
        timeline = self._network.follow(for_good, horizon_days=1, last_day=0)
        metrics = {name: by_state[0] for name, by_state in timeline.metrics.items()}

        is_closed = np.zeros(len(self._region.roads.links), bool)
        is_closed[links] = True
        isolated = self._emergency_routes.isolated(is_closed)
        zones = self._region.zones[["id", "name", "population", "lon", "lat"]].assign(
            isolated=isolated, without_access=timeline.by_zone.get("p_without_access_day0", 0) > 0
        )
        figures = self._traffic_figures(metrics)
        if zones["population"].notna().any():
            figures["people_isolated"] = float(zones["population"][isolated].sum())
        if "people_without_access" in metrics:
            figures["people_without_access"] = float(metrics["people_without_access"])

        ways_round = [self._detour_finder.way_round(self._region.matches[row].carried, links) for row in bridges]
        table = self._bridge_table(bridges, ways_round)
        return ClosureEffect(
            figures=figures,
            flow_change=self._rerouting.flow_change(links),
            closed_links=links,
            zones=zones[zones["isolated"] | zones["without_access"]].reset_index(drop=True),
            bridges=table,
            detours={bridge_id: way.links for bridge_id, way in zip(table["id"], ways_round, strict=True)},
            cautions=self._cautions.at_free_flow(bridges, ways_round, isolated),
        )

    def congested(self, closed: Sequence[str]) -> CongestedEffect | None:
        """Close the bridges of some ids, and solve the day's traffic. Return None if the study has no congestion."""
        bridges = self._rows_of(closed)
        if self._solver is None:
            return None
        solved = self._solver.solve(Outages.of_closed_links(self._links_on(bridges)))
        metrics = metrics_of(solved.losses)
        figures = self._traffic_figures(metrics)
        if self._solver.settings.elasticity:
            figures["trips_forgone"] = float(metrics["trips_forgone"])
        return CongestedEffect(
            figures=figures,
            flow_change=solved.flow - self._solver.traffic.flows,
            cautions=self._cautions.with_congestion(bridges, figures["delay_hours"], solved.gap),
        )

    def _rows_of(self, closed: Sequence[str]) -> Ints:
        """Return the bridges' rows in the inventory, each once, in the order given."""
        rows = find_ids(list(closed), self._region.bridges["id"])
        for bridge_id, row in zip(closed, rows, strict=True):
            if row < 0:
                left_out = why_left_out([bridge_id], self._notes)[0]
                raise self._study.error("what_if.closed", left_out or f'no bridge has the id "{bridge_id}".')
        return np.asarray(pd.unique(rows))

    def _links_on(self, bridges: Ints) -> Ints:
        carried = [self._region.matches[row].carried for row in bridges]
        return np.unique(np.concatenate([NO_LINKS, *carried])).astype(np.int32)

    def _traffic_figures(self, metrics: Mapping[str, Floats]) -> dict[str, float]:
        return {
            "delay_hours": float(metrics["delay_hours"]),
            "trips_lost": float(metrics["trips_lost"]),
            "cost_per_day": float(daily_cost(metrics, self._prices)),
        }

    def _bridge_table(self, bridges: Ints, ways_round: list[WayRound]) -> pd.DataFrame:
        inventory = self._region.bridges.iloc[bridges].reset_index(drop=True)
        modelled = self._region.modelled_traffic[bridges]
        extra_km = np.array([way.extra_km for way in ways_round], float)
        found = "found" if self._has_lengths else "length unknown"
        return inventory[["id", "name"]].assign(
            modelled_traffic=modelled,
            traffic=self._region.traffic[bridges],
            detour_km=extra_km if self._has_lengths else np.nan,
            detour=np.select([np.isnan(modelled), np.isnan(extra_km)], ["on no road", "none found"], found),
        )
