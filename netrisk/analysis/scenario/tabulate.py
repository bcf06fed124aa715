"""A scenario's tally, arranged as the summary, tables and layers that users read."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from netrisk.analysis.scenario.congested_results import SolvedCongestion, congested_zones, link_traffic_layer
from netrisk.analysis.scenario.damage_results import sample_statistics, scour_tables
from netrisk.analysis.scenario.equity import equity_table
from netrisk.analysis.scenario.scenario_sampling import Scenario
from netrisk.arrays import Floats
from netrisk.losses.statistics import rank_by_loss
from netrisk.montecarlo.tally import Tally
from netrisk.output.background import background_layers
from netrisk.output.layers import match_columns, place_layer, point_layer, timed_layer, traffic_layer
from netrisk.output.provenance import provenance
from netrisk.output.results import Results
from netrisk.perils.events import EventDescription
from netrisk.region.bridges.major_bridges import why_major
from netrisk.simulation.exposure import scenario_sections

CURVE_METRICS = (
    "performance",
    "connectivity_loss",
    "travel_time_index",
    "trips_lost",
    "delay_hours",
    "people_without_access",
    "bridges_closed",
)
_WITH_CONGESTION = ("trips_forgone", "free_flow_performance", "free_flow_delay_hours")
_LINK_DECIMALS = 7  # the links' chances are counted in 32 bits, which hold no more
_NEGLIGIBLE = 1e-9  # of a chance, a sum of money or a population


def scenario_results(scenario: Scenario, tally: Tally, congestion: SolvedCongestion | None) -> Results:
    """Summarise the samples. `congestion` is None where traffic flows freely."""
    samples = pd.DataFrame(tally.kept("totals"))
    description = scenario.sequence.describe()
    _warn_of_horizon(scenario, samples)
    summary = _summary(scenario, samples, description)
    if congestion:
        _add_congestion_error(scenario, summary, congestion.summary(tally.means("shifts")))
    typical_sample = _sample_of_median_loss(samples)
    summary["schedule_sample"] = typical_sample

    region = scenario.region
    report_days = np.array(scenario.study.recovery.days_to_report())
    schedule = _schedule_table(scenario, typical_sample)
    curve = _curve_table(scenario.curve_days, tally)
    bridges = _bridge_layer(scenario, description, tally)
    zones = _zone_layer(scenario, tally)
    if congestion and region.travel.all_zones:
        horizon_days = scenario.study.recovery.horizon_days
        merged = len(region.travel.nodes) < len(zones)
        zones = congested_zones(
            zones, congestion.survey, region.travel.all_zones, samples.mean(), horizon_days, merged=merged
        )
    link_p_closed = tally.means("links")["p_closed"].astype(float).round(_LINK_DECIMALS)
    p_closed_by_day = link_p_closed[:-1]
    p_ever_closed = link_p_closed[-1]
    roads = traffic_layer(region).assign(
        p_closed=p_ever_closed, expected_days_closed=tally.means("links")["days_closed"]
    )
    if description.road_depth_m is not None:
        roads["road_depth_m"] = description.road_depth_m
    traffic_loss_share = bridges["shared_traffic_loss"] / max(samples["indirect_loss"].mean(), _NEGLIGIBLE)
    date = scenario.study.report.date
    tables = {
        "bridges": bridges.assign(traffic_loss_share=traffic_loss_share),
        "timeline": curve[curve["day"].isin(report_days)].reset_index(drop=True),
        "curve": curve,
        "zones": zones,
        "equity": equity_table(zones),
        "schedule": schedule,
        "roads": roads,
        "link_status": timed_layer(roads, report_days, p_closed_by_day > 0, {"p_closed": p_closed_by_day}, date),
        "bridge_status": _bridge_status_table(bridges, report_days, tally),
        "samples": samples.rename_axis("sample").reset_index(),
    }
    if region.facilities is not None:
        tables["facilities"] = place_layer(region, region.facilities)
    tables |= scour_tables(bridges)
    if congestion:
        tables["congestion"] = congestion.report_days.peak_hour
        tables["link_traffic"] = link_traffic_layer(roads, report_days, congestion.report_days, date)
    return Results(summary, tables | background_layers(region), description.maps)


def _warn_of_horizon(scenario: Scenario, samples: pd.DataFrame) -> None:
    horizon_days = scenario.study.recovery.horizon_days
    late_share = float((samples["recovery_days"] > horizon_days).mean())
    if late_share > 0:
        scenario.notes.warn(
            f"In {late_share:.1%} of the samples, repairs go on after day {horizon_days:g}. "
            "Resilience and indirect loss stop there (recovery.horizon_days)."
        )


def _summary(scenario: Scenario, samples: pd.DataFrame, description: EventDescription) -> dict[str, Any]:
    study = scenario.study
    travel = scenario.region.travel
    trips = travel.trips
    if study.network.traffic == "equilibrium" and travel.all_zones:
        trips = travel.all_zones.pairs.trips
    return provenance("scenario", study, scenario.notes, scenario_sections(study)) | {
        "seed": study.run.seed,
        "samples": len(samples),
        "outline": description.outline,
        "trips": float(trips.sum()),
        **sample_statistics(samples),
    }


def _add_congestion_error(scenario: Scenario, summary: dict[str, Any], congestion: dict[str, Any]) -> None:
    """Join the error from solving only some states to that from drawing only some samples."""
    summary["congestion"] = congestion
    for name, error in congestion["se"].items():
        metric = summary["metrics"][name]
        metric["se"] = float(np.hypot(metric["se"], error))
    target_se = scenario.study.run.target_se
    if target_se and congestion["se"]["total_loss"] > target_se * summary["metrics"]["total_loss"]["mean"] / 2:
        scenario.notes.warn("run.target_se limits the error of the samples alone. Raise network.congestion.states too.")
        summary |= scenario.notes.summary()


def _sample_of_median_loss(samples: pd.DataFrame) -> int:
    by_rising_loss = np.argsort(samples["total_loss"].to_numpy(), kind="stable")
    return int(by_rising_loss[(len(samples) - 1) // 2])


def _schedule_table(scenario: Scenario, sample: int) -> pd.DataFrame:
    """Return the jobs that follow one sample's last event. The tally keeps no schedule, so the sample is run again."""
    events = scenario.sequence.draw(scenario.study.run.seed, sample)
    history, _ = scenario.restoration.repair(events)
    jobs = scenario.restoration.schedule_table(history.outstanding, history.schedule, history.last_event_day)
    return jobs.reset_index(drop=True)


def _curve_table(days: Floats, tally: Tally) -> pd.DataFrame:
    """Return each metric's mean and 90% range by day. A metric that the study lacks has empty columns."""
    curves = tally.kept("curves")
    missing = np.full((tally.count, len(days)), np.nan)
    columns = {"day": days}
    for name in [*CURVE_METRICS, *(name for name in _WITH_CONGESTION if name in curves)]:
        by_sample_and_day = curves.get(name, missing)
        p05, p95 = np.percentile(by_sample_and_day, [5, 95], axis=0)
        columns[name] = by_sample_and_day.mean(axis=0)
        columns[f"{name}_p05"] = p05
        columns[f"{name}_p95"] = p95
    return pd.DataFrame(columns)


def _bridge_status_table(bridges: pd.DataFrame, report_days: Floats, tally: Tally) -> pd.DataFrame:
    by_day_and_bridge = tally.means("bridge_status")["p_closed"]
    rows = pd.MultiIndex.from_product([bridges["id"], report_days], names=["id", "day"])
    return pd.DataFrame({"p_closed": by_day_and_bridge.T.ravel()}, index=rows).reset_index()


def _bridge_layer(scenario: Scenario, description: EventDescription, tally: Tally) -> gpd.GeoDataFrame:
    inventory = scenario.region.bridges
    means = tally.means("bridges")
    # The days of work are means over the samples in which the bridge is repaired. The others have added 0.
    p_repaired = 1 - means["p_none"] - means.get("p_unrepaired", 0)
    for name in ("start_day", "finish_day"):
        means[name] = means[name] / np.where(p_repaired > _NEGLIGIBLE, p_repaired, np.nan)
    loss_at_stake = means["expected_loss"] + means["expected_traffic_loss"]
    bridges = inventory[["id", "name", "hazus_class"]].assign(
        fragility=description.model,
        **match_columns(scenario.region),
        **means,
        rank=rank_by_loss(loss_at_stake),
        replacement_cost=scenario.restoration.replacement,
        major=why_major(inventory),
    )
    bridges = bridges.join(scenario.restoration.criticality.table())
    bridges = bridges.join(description.columns)
    bridges = bridges.join(inventory[["assumed", "lon", "lat"]])
    return point_layer(bridges)


def _zone_layer(scenario: Scenario, tally: Tally) -> gpd.GeoDataFrame:
    """Return the study's zones. Trips are routed between groups of merged zones, so each zone takes its group's."""
    zones = scenario.region.zones
    travel = scenario.region.travel
    group = travel.groups.of_zone

    # A group's totals are shared among its zones by population, so that the column adds up; equally if it has none.
    weight = zones["population"].fillna(0.0).to_numpy() + _NEGLIGIBLE
    share_of_group = weight / travel.groups.total(weight)[group]
    travel_means = {name: by_group[group] for name, by_group in tally.means("groups").items()}
    for name in ("delay_hours_total", "trips_lost_total"):
        travel_means[name] *= share_of_group

    group_trips = travel.trips.sum(axis=1)
    group_minutes = (travel.trips * np.where(travel.trips > 0, travel.minutes, 0)).sum(axis=1)
    minutes_per_trip = group_minutes / np.where(group_trips > 0, group_trips, np.nan)
    zones = zones.assign(
        merged_into=zones["id"].to_numpy()[travel.groups.leader[group]],
        trips=group_trips[group] * share_of_group,
        trip_min_before=minutes_per_trip[group],
        **travel_means,
    )
    access = scenario.restoration.network.access
    if access is not None:
        facility_min_before = pd.Series(access.minutes_before).replace(np.inf, np.nan)
        zones = zones.assign(facility_min_before=facility_min_before, **tally.means("zones"))
    return place_layer(scenario.region, zones)
