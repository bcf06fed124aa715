"""From one sample's events to its repairs, its network timeline and its losses."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.losses.money import Prices, indirect_losses
from netrisk.network.access import Access
from netrisk.network.graph import MINUTES_AN_HOUR
from netrisk.network.timeline import Timeline, TrafficNetwork
from netrisk.network.travel import build_routing
from netrisk.perils.events import TimedEvent
from netrisk.problems import Notes, Severity
from netrisk.recovery.acceleration import AcceleratedContracts
from netrisk.recovery.closures import BridgeLinks, Closures
from netrisk.recovery.history import OngoingRepairs, RepairHistory
from netrisk.recovery.schedule import NO_CREW, Schedule
from netrisk.region.assemble import Region
from netrisk.region.valuation import TRAFFIC_PRICES, public_speeds, replacement_costs, warn_of_dollar_prices
from netrisk.simulation.congestion.estimator import CongestionEstimator
from netrisk.simulation.congestion.outages import Outages
from netrisk.simulation.congestion.state_solver import StateSolver
from netrisk.simulation.criticality import Criticality
from netrisk.simulation.loss_shares import traffic_loss_by_bridge
from netrisk.simulation.planning import Planner
from netrisk.simulation.road_stock import RoadStock
from netrisk.study.schema import Study
from netrisk.vulnerability.condition import Condition
from netrisk.vulnerability.damage import LEVELS, STATES, Damage, Pace

# The totals that are given at free flow too, beside the congested ones.
_BESIDE = ("resilience", "indirect_loss", "total_loss", "delay_hours_total", "performance_day0", "delay_hours_day0")


@dataclass(frozen=True)
class RecoverySample:
    """How one sample's damage is undone."""

    history: RepairHistory
    timeline: Timeline
    totals: dict[str, float]  # its row in the table of samples
    by_bridge: dict[str, Floats]  # columns that only some perils and settings have; the results give their means
    # With congestion: the timeline without it, and how each of some `totals` shifts in the estimator's jackknife.
    free_flow: Timeline | None = None
    shifts: dict[str, Floats] = field(default_factory=dict)


class Restoration:
    """The network, the crews and the prices of a study. It does not know which peril struck.

    `intact` is the condition of sound bridges, and `replacement` is each bridge's replacement cost.
    `on_network` marks the bridges that carry a link. `solver` is None where traffic flows freely.
    """

    def __init__(self, study: Study, region: Region, notes: Notes) -> None:
        self.settings = study.recovery
        self._bridges = region.bridges
        self.on_network = np.array([match.on_network for match in region.matches])
        self._last_report_day = max(study.recovery.days_to_report())
        warn_of_dollar_prices(study, region.bridges, notes, also_used=TRAFFIC_PRICES)
        self.network = traffic_network(study, region, notes)
        self.closures = bridge_closures(study, region)
        self.road_stock = RoadStock(region.roads)
        self.intact = Condition.intact(len(region.bridges))
        self.replacement = replacement_costs(study, region.bridges)
        self.criticality = Criticality(study, region, self.network, self.closures, notes)
        self.planner = Planner(study, region, self.network, self.closures, self.criticality, notes)
        self.contracts = _accelerated_contracts(study, self.closures, self.criticality)
        self._price_of_a_crew = study.costs.per_crew
        self.solver = StateSolver(study, region, self.closures) if study.network.traffic == "equilibrium" else None

    def repair(
        self, events: list[TimedEvent], condition: Condition | None = None
    ) -> tuple[RepairHistory, dict[str, Floats]]:
        """Let some events strike, and repair their damage. The first meets the bridges in `condition`, or intact.

        Return the history, and further columns by bridge: the events' own, and those of accelerated contracts.
        """
        condition = condition or self.intact
        repairs = OngoingRepairs(self.closures, self.planner.plan, self.replacement, self.settings.reopening)
        by_bridge: dict[str, Floats] = {}
        accelerated = np.zeros(len(self.replacement), bool)
        premium = np.zeros(len(self.replacement))
        for event in events:
            unrepaired_scour_m = repairs.advance(event.day)
            sample = event.sample_damage(replace(condition, scour_m=unrepaired_scour_m))
            damage = self.contracts.awarded(sample.damage)
            repairs.add_damage(damage, sample.scour, sample.road_restrictions)
            accelerated |= damage.pace == Pace.ACCELERATED
            premium += self.contracts.premiums(damage)
            by_bridge |= sample.by_bridge
            if event is not events[0]:
                by_bridge["mean_unrepaired_scour_m"] = unrepaired_scour_m
        return repairs.finish(), by_bridge | {"p_accelerated": accelerated.astype(float), "expected_premium": premium}

    def recover(
        self,
        events: list[TimedEvent],
        condition: Condition | None = None,
        *,
        to_the_end: bool = False,
        congestion: CongestionEstimator | None = None,
    ) -> RecoverySample:
        """Repair the damage of some events, and follow the network to the study's horizon.

        With `to_the_end`, the horizon counts from the last event, and lasts at least until all is mended.
        Traffic flows freely, unless there is an estimator of `congestion`.
        """
        history, by_bridge = self.repair(events, condition)
        horizon_days = self.settings.horizon_days
        if to_the_end:
            end_days = history.restrictions.end_day
            last_reopening_day = float(end_days.max(initial=0, where=np.isfinite(end_days)))
            horizon_days = max(horizon_days + events[-1].day, last_reopening_day + 1)
        timeline = self.network.follow(history.restrictions, horizon_days, self._last_report_day)
        if self.settings.budget is not None:
            by_bridge["p_unrepaired"] = history.unrepaired.astype(float)
        if self.settings.temporary is not None:
            by_bridge["p_temporary"] = history.had_temporary.astype(float)
        totals = self._totals(history, timeline, horizon_days)
        totals["bridges_accelerated"] = float(by_bridge["p_accelerated"].sum())
        totals["acceleration_premium"] = float(by_bridge["expected_premium"].sum())
        recovery = RecoverySample(history=history, timeline=timeline, totals=totals, by_bridge=by_bridge)
        return recovery if congestion is None else self._congested(recovery, congestion, horizon_days)

    def outages(self, history: RepairHistory) -> Outages:
        """Return what the public meets in a recovery. The study must have congestion."""
        assert self.solver is not None
        return Outages.of(history, self.solver.public_level, self.on_network)

    def cost_alone(self, congestion: CongestionEstimator | None) -> Floats:
        """Return the daily cost to traffic by bridge and service level, with every other bridge open."""
        return self.criticality.cost_per_day if congestion is None else congestion.rough.alone

    def shared_losses(self, recovery: RecoverySample) -> Floats:
        """Return each bridge's part of a recovery's cost to traffic."""
        return traffic_loss_by_bridge(recovery.timeline, recovery.history.intervals, self.criticality)

    def schedule_table(self, damage: Damage, plan: Schedule, day: float = 0.0) -> pd.DataFrame:
        """List the jobs of a plan made on some day, crew by crew. Those without money come last, and have no days."""
        crew_names = np.array([*self.planner.crew_names, ""])  # `NO_CREW` indexes the last
        jobs = self._bridges[["id", "name"]].assign(
            crew=crew_names[plan.crew],
            state=np.array(STATES)[damage.state],
            level=np.array(LEVELS)[damage.level],
            start_day=day + plan.start_day,
            finish_day=day + plan.finish_day,
            cost=damage.cost,
            contract=np.where(damage.pace == Pace.ACCELERATED, "accelerated", "ordinary"),
            shored_day=np.where(
                (damage.shored_day < plan.finish_day) & np.isfinite(plan.finish_day), day + damage.shored_day, np.nan
            ),
        )
        if plan.temporary_day is not None:
            jobs["temporary_day"] = day + plan.temporary_day
        order = np.lexsort((plan.start_day, plan.crew, plan.crew == NO_CREW))
        damaged_in_order = order[damage.state[order] > 0]
        return jobs.iloc[damaged_in_order].replace(np.inf, np.nan)

    def _congested(
        self, free_flow: RecoverySample, congestion: CongestionEstimator, horizon_days: float
    ) -> RecoverySample:
        timeline = congestion.congested(self.outages(free_flow.history), free_flow.timeline)
        totals = free_flow.totals | self._totals(free_flow.history, timeline, horizon_days)
        replicates = _traffic_totals(
            timeline.replicates, timeline.durations_days, self.criticality.prices, horizon_days
        )
        shifts = {name: values - totals[name] for name, values in replicates.items()}
        return replace(
            free_flow,
            timeline=timeline,
            totals=totals | {f"free_flow_{name}": free_flow.totals[name] for name in _BESIDE},
            free_flow=free_flow.timeline,
            shifts=shifts | {"total_loss": shifts["indirect_loss"]},
        )

    def _totals(self, history: RepairHistory, timeline: Timeline, horizon_days: float) -> dict[str, float]:
        of_traffic = _traffic_totals(timeline.metrics, timeline.durations_days, self.criticality.prices, horizon_days)
        direct_loss = float(history.cost.sum())
        totals = {
            "resilience": float(of_traffic["resilience"]),
            "direct_loss": direct_loss,
            "indirect_loss": float(of_traffic["indirect_loss"]),
            "total_loss": direct_loss + float(of_traffic["indirect_loss"]),
            **{name: float(total) for name, total in of_traffic.items()},
            "recovery_days": float(history.finish_day.max()),
            "bridges_damaged": float(np.count_nonzero(history.state)),
            "bridges_closed": float(np.count_nonzero(self.closures.closed_to_public[history.level])),
        }
        if self._price_of_a_crew is not None:
            totals["crew_cost"] = self._price_of_a_crew * len(self.planner.crew_names)
            totals["total_loss"] += totals["crew_cost"]
        if self.network.access is not None:
            totals["person_days_without_access"] = timeline.integral("people_without_access")
        if self.settings.budget is not None:
            totals["bridges_unrepaired"] = float(history.unrepaired.sum())
            totals["unfunded_loss"] = float(history.outstanding.cost @ history.unrepaired)
        if self.settings.temporary is not None:
            totals["temporary_bridges"] = float(history.had_temporary.sum())
        return totals


def _traffic_totals(
    metrics: dict[str, Floats], durations_days: Floats, prices: Prices, horizon_days: float
) -> dict[str, Floats]:
    """Sum up the metrics of a recovery, whose last axis is the state."""
    to_horizon = {name: np.sum(by_state * durations_days, axis=-1) for name, by_state in metrics.items()}
    traffic_losses = indirect_losses(to_horizon, prices)
    counted = [name for name in ("delay_hours", "trips_lost", "trips_forgone") if name in metrics]
    return {
        "resilience": np.minimum(to_horizon["performance"] / horizon_days, 1.0),
        "indirect_loss": np.asarray(sum(traffic_losses.values())),
        **traffic_losses,
        **{f"{name}_total": to_horizon[name] for name in counted},
        "performance_least": metrics["performance"].min(axis=-1),
        **{f"{name}_day0": by_state[..., 0] for name, by_state in metrics.items()},
    }


def _accelerated_contracts(study: Study, closures: Closures, criticality: Criticality) -> AcceleratedContracts:
    """Price each outage for the choice of contracts.

    A bridge may cost nothing alone, and much once its neighbour is shut too. So its closure is taken to delay each of
    its vehicles by at least `recovery.least_detour_min`.
    """
    settings = study.recovery
    least_hours = criticality.traffic * settings.least_detour_min / MINUTES_AN_HOUR
    least_per_day = np.outer(least_hours * criticality.prices.per_hour, closures.closed_to_public)
    return AcceleratedContracts(
        count=0 if settings.accelerated is None and settings.budget is not None else settings.accelerated,
        speed=settings.accelerated_speed,
        premium=settings.accelerated_premium,
        cost_per_day=np.maximum(criticality.cost_per_day, least_per_day),
    )


def bridge_closures(study: Study, region: Region) -> Closures:
    """Return how the bridges act on the links at each service level."""
    # The study describes every level but the first, "open".
    levels = [getattr(study.levels, name) for name in LEVELS[1:]]
    emergency_speeds = [level.speed if level.emergency else 0.0 for level in levels]
    return Closures(
        carried=BridgeLinks.of(region.carried),
        under=BridgeLinks.of([match.under for match in region.matches]),
        public_speed=public_speeds(study),
        emergency_speed=np.array([1.0, *emergency_speeds]),
        debris_days=study.recovery.debris_days,
    )


def traffic_network(study: Study, region: Region, notes: Notes) -> TrafficNetwork:
    """Return the roads with their trips, and with the access to any facilities."""
    travel = region.travel
    access = _facility_access(study, region, notes)
    all_pairs = study.network.pairs == "all"
    routing = build_routing(travel.graph, travel.hierarchy, travel.nodes, travel.trips, all_pairs=all_pairs)
    return TrafficNetwork(travel.graph, routing, access)


def _facility_access(study: Study, region: Region, notes: Notes) -> Access | None:
    if study.facilities is None or region.facilities is None:
        return None
    population = region.zones["population"].to_numpy()
    reach_min = study.facilities.reach_min
    access = Access(
        region.travel.graph,
        zone_nodes=region.zones["node"].to_numpy(),
        population=population,
        facility_nodes=region.facilities["node"].to_numpy(),
        reach_min=reach_min,
    )
    too_far = ~access.had_access
    notes.count(
        region.zones["id"][too_far],
        "zone",
        f"over {reach_min:g} minutes from a facility even before the event. The "
        f"{population[too_far].sum():,.0f} people there are not counted as losing access.",
        Severity.ROUTINE,
    )
    return access
