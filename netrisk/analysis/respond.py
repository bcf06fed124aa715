"""`netrisk respond`: what to inspect, who is cut off and which routes are open, in the first hours."""

from copy import deepcopy
from dataclasses import fields, replace
from typing import Unpack

import geopandas as gpd
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from netrisk.arrays import Bools, Floats
from netrisk.losses.statistics import describe
from netrisk.montecarlo.checkpoint import fingerprint
from netrisk.montecarlo.execution import Execution, Options
from netrisk.montecarlo.tally import Tally
from netrisk.network.changes import LinkRestrictions
from netrisk.network.timeline import Timeline
from netrisk.output.background import background_layers
from netrisk.output.layers import match_columns, place_layer, point_layer, road_layer
from netrisk.output.provenance import provenance
from netrisk.output.results import Results
from netrisk.perils.events import EventDescription
from netrisk.perils.registry import exposed_region
from netrisk.perils.sequence import scenario_sequence
from netrisk.problems import Notes
from netrisk.recovery.history import PlanningState
from netrisk.recovery.priorities import at_level
from netrisk.recovery.service_levels import ServiceInterval
from netrisk.region.assemble import Region, with_known_damage
from netrisk.simulation.emergency_routes import EmergencyRoutes
from netrisk.simulation.exposure import scenario_sections, threads_help, warn_of_free_flow
from netrisk.simulation.restoration import Restoration
from netrisk.study.schema import Study
from netrisk.vulnerability.damage import COMPLETE, STATES, Damage, combined

_INSTANT_DAYS = 1e-9  # a horizon that holds only the network's first state
_INSPECTION_COLUMNS = ["id", "name", "p_damaged", "p_closed", "at_risk_per_day", "traffic", "lon", "lat", "geometry"]


def respond(study: Study, **options: Unpack[Options]) -> Results:
    """Estimate the state of the network just after an event, given what has been inspected. See `run` for options."""
    notes = Notes()
    # Threads within BLAS would compete with ours, and could change the last bit of its sums.
    with threadpool_limits(1):
        region = exposed_region(study, notes)
    return _respond(study, region, notes, **options)


def respond_in(study: Study, region: Region, notes: Notes, **options: Unpack[Options]) -> Results:
    """Do as `respond` in a region that was loaded with these `notes`, but without the study's `damage`."""
    notes = deepcopy(notes)
    return _respond(study, with_known_damage(region, study, notes), notes, **options)


def _respond(study: Study, region: Region, notes: Notes, **options: Unpack[Options]) -> Results:
    with threadpool_limits(1):
        response = FirstResponse(study, region, notes)
        study_fingerprint = fingerprint(provenance("response", study, response.notes, []))
        execution = Execution(response, study_fingerprint, threads_help=threads_help(response.region), **options)
        tally = execution.gather(FirstResponse.simulate, study.run.samples, step="samples")
        jobs = response.schedule(_median_damage(tally.means("by_state")))
    description = response.sequence.describe()
    tables = _tables(response, description, tally, jobs)
    summary = provenance("response", study, response.notes, scenario_sections(study)) | {
        "seed": study.run.seed,
        "samples": tally.count,
        "inspected": int(response.inspected_state.count()),
        "outline": description.outline,
        "metrics": {name: describe(by_sample) for name, by_sample in tally.kept("totals").items()},
    }
    return Results(summary, tables, description.maps)


class FirstResponse:
    """A study made ready to sample its first day. `inspected_state` is NaN for a bridge that nobody has seen yet."""

    def __init__(self, study: Study, region: Region, notes: Notes) -> None:
        self.study = study
        self.notes = notes
        self.region = region
        warn_of_free_flow(study, self.notes, "respond")
        self.sequence = scenario_sequence(study, self.region, self.notes)
        if any(event.day for event in self.sequence.events):
            raise study.error("flood.days_before_earthquake", "a response is to the events of one day.")
        self.restoration = Restoration(study, self.region, self.notes)
        self.emergency_routes = EmergencyRoutes(self.region)
        self.inspected_state = pd.Series(np.nan, index=self.region.bridges.index)
        known_damage = self.region.known_damage
        if known_damage is not None:
            self.inspected_state[known_damage["bridge"]] = known_damage["state"].to_numpy(float)
            if not study.earthquake:
                self.notes.warn("There is no [earthquake], so a bridge that is not in [damage] counts as undamaged.")

    def simulate(self, samples: range) -> Tally:
        """Run the samples of some numbers."""
        tally = Tally(count=len(samples))
        for sample in samples:
            damage, water = self._sample_events(sample)
            self._record(tally, damage, self._restrictions(damage, water))
        return tally

    def schedule(self, damage: Damage) -> pd.DataFrame:
        """List the jobs for some damage, and whether each rests on an inspection or on an estimate."""
        damage = self.restoration.contracts.awarded(damage)
        debris = self.restoration.closures.debris(damage.state == COMPLETE)
        plan = self.restoration.planner.plan(damage, PlanningState(day=0, spent=0, blocked=debris))
        jobs = self.restoration.schedule_table(damage, plan)
        return jobs.assign(basis=self.inspected_state.notna().map({True: "inspected", False: "estimated"}))

    def _sample_events(self, sample: int) -> tuple[Damage, LinkRestrictions]:
        """Return the damage that all the day's events do together, and the water that they leave on the roads."""
        bridge_count = len(self.region.bridges)
        damage = Damage.none(bridge_count)
        water = LinkRestrictions.none()
        scour_m = np.zeros(bridge_count)
        for event in self.sequence.draw(self.study.run.seed, sample):
            event_sample = event.sample_damage(replace(self.restoration.intact, scour_m=scour_m))
            scour_m = np.maximum(scour_m, event_sample.scour.depth_m)
            damage = combined(damage, event_sample.damage, self.restoration.replacement)
            water += event_sample.road_restrictions
        return damage, water

    def _restrictions(self, damage: Damage, water: LinkRestrictions) -> LinkRestrictions:
        """Return all that restricts the links before any repair."""
        closures = self.restoration.closures
        bridge_count = len(damage.level)
        for_good = ServiceInterval(
            start_day=np.zeros(bridge_count), end_day=np.full(bridge_count, np.inf), level=damage.first_level
        )
        return closures.restrictions(for_good) + closures.debris(damage.state == COMPLETE) + water

    def _record(self, tally: Tally, damage: Damage, restrictions: LinkRestrictions) -> None:
        """Add one sample to the tally."""
        network = self.restoration.network
        timeline = network.follow(restrictions, horizon_days=_INSTANT_DAYS, last_day=0)
        bridge_closed = self.restoration.closures.closed_to_public[damage.first_level]
        closed_to_public = self._links_closed_now(restrictions, restrictions.closed_to_public)
        closed_to_emergency = self._links_closed_now(restrictions, restrictions.closed_to_emergency)
        isolated = self.emergency_routes.isolated(closed_to_emergency)

        by_bridge = {
            "p_damaged": damage.state > 0,
            "p_closed": bridge_closed,
            "at_risk_per_day": at_level(self.restoration.criticality.cost_per_day, damage.level),
        }
        by_zone: dict[str, Bools | Floats] = {"p_isolated": isolated}
        if network.access is not None:
            by_zone["p_without_access_day0"] = timeline.by_zone["p_without_access_day0"]
        tally.keep("totals", self._totals(damage, bridge_closed, isolated, timeline))
        tally.keep("shut", {"links": np.packbits(closed_to_emergency)})
        tally.add("bridges", by_bridge)
        tally.add("by_state", _by_damage_state(damage))
        tally.add("zones", by_zone)
        tally.add("links", {"p_closed": closed_to_public, "p_closed_to_emergency": closed_to_emergency})

    def _links_closed_now(self, restrictions: LinkRestrictions, is_closure: Bools) -> Bools:
        """Mark by link of the network those that one of the marked restrictions closes on day 0."""
        closed = np.zeros(len(self.restoration.network.graph.tail), bool)
        closed[restrictions.link[is_closure & restrictions.in_force(0)]] = True
        return closed

    def _totals(self, damage: Damage, bridge_closed: Bools, isolated: Bools, timeline: Timeline) -> dict[str, float]:
        totals = {
            "bridges_damaged": float(np.count_nonzero(damage.state)),
            "bridges_closed": float(bridge_closed.sum()),
            "zones_isolated": float(isolated.sum()),
        }
        population = self.region.zones["population"]
        if population.notna().any():
            totals["people_isolated"] = float(population[isolated].sum())
        return totals | {name: float(by_state[0]) for name, by_state in timeline.metrics.items()}


def _by_damage_state(damage: Damage) -> dict[str, Bools | Floats]:
    """Spread a sample over arrays by damage state and bridge, which are 0 except in the state that each is in.

    Over the samples, the mean of "chance" is then each state's probability. The mean of any field of `Damage`, divided
    by that, is the field's mean given the state.
    """
    in_state = damage.state == np.arange(len(STATES))[:, None]
    by_field = {field.name: np.where(in_state, getattr(damage, field.name), 0.0) for field in fields(Damage)}
    return {"chance": in_state, **by_field}


def _median_damage(means: dict[str, Floats]) -> Damage:
    """Return each bridge's median state, with that state's mean level, times and cost, from `_by_damage_state`."""
    chance = means["chance"]
    median_state = (chance.cumsum(axis=0) < 0.5).sum(axis=0)
    bridge = np.arange(chance.shape[1])

    def mean_given_state(name: str) -> Floats:
        return np.asarray(means[name][median_state, bridge] / chance[median_state, bridge])

    return Damage(
        state=median_state,
        level=mean_given_state("level").round().astype(int),
        idle_days=mean_given_state("idle_days"),
        repair_days=mean_given_state("repair_days"),
        cost=mean_given_state("cost"),
        contract_days=mean_given_state("contract_days"),
        closure_days=mean_given_state("closure_days"),
        shoring_days=mean_given_state("shoring_days"),
        pace=mean_given_state("pace").round().astype(int),
    )


def _tables(
    response: FirstResponse, description: EventDescription, tally: Tally, jobs: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    region = response.region
    bridges = _bridge_layer(response, description, tally)
    inspections = _inspection_order(bridges[response.inspected_state.isna()])
    link_means = tally.means("links")
    routes = response.emergency_routes.surest_routes(link_means["p_closed_to_emergency"], tally.kept("shut")["links"])
    route_columns = pd.DataFrame(routes).filter(like="route_")
    zones = region.zones.assign(**tally.means("zones")).join(route_columns)
    tables = {
        "bridges": bridges.assign(rank=inspections["rank"]),
        "inspections": inspections,
        "zones": place_layer(region, zones),
        "routes": routes,
        "roads": road_layer(region).assign(trips=response.restoration.criticality.flows, **link_means),
        "schedule": bridges[["geometry"]].join(jobs, how="right"),
    }
    if region.facilities is not None:
        tables["facilities"] = place_layer(region, region.facilities)
    tables |= background_layers(region)
    return {name: table.reset_index(drop=True) for name, table in tables.items()}


def _bridge_layer(response: FirstResponse, description: EventDescription, tally: Tally) -> gpd.GeoDataFrame:
    inventory = response.region.bridges
    state_names = dict(enumerate(STATES))
    chance = tally.means("by_state")["chance"]
    bridges = inventory[["id", "name"]].assign(
        inspected=response.inspected_state.map(state_names).fillna("").astype("str"),
        fragility=description.model,
        **tally.means("bridges"),
        **{f"p_{name}": chance[state] for state, name in state_names.items()},
        **match_columns(response.region),
    )
    criticality = response.restoration.criticality.table()
    return point_layer(bridges.join([criticality, description.columns, inventory[["lon", "lat"]]]))


def _inspection_order(uninspected: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Rank bridges by the expected daily cost of their damage to traffic.

    Where no trip is modelled, or nothing is likely damaged, the counted traffic and the cost of closing decide.
    """
    with_keys = uninspected.assign(traffic_at_risk=uninspected["p_damaged"] * uninspected["traffic"])
    ranked = with_keys.sort_values(["at_risk_per_day", "traffic_at_risk", "alone_cost_per_day"], ascending=False)
    inspections = ranked.filter(_INSPECTION_COLUMNS)
    inspections.insert(0, "rank", np.arange(1, len(inspections) + 1))
    return inspections
