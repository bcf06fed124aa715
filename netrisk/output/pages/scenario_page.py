"""The report of `netrisk run`."""

from functools import partial
from typing import Any

import pandas as pd

from netrisk.output import scenario_charts as charts
from netrisk.output.findings import (
    KeyFigure,
    MetricWording,
    NumberWriter,
    count,
    count_among,
    means_with_ranges,
    money_writer,
    percent,
    plain,
)
from netrisk.output.interactive_map import interactive_map
from netrisk.output.page import (
    BRIDGE_ID_AND_NAME,
    Page,
    Pictures,
    ReportColumn,
    ReportSection,
    ReportTable,
    columns_present,
)
from netrisk.output.pages.damage_page import damage_finding, damage_page, most_at_stake_findings
from netrisk.output.pages.ground_section import ground_colours, ground_findings, ground_sections
from netrisk.output.pages.major_section import major_findings, major_sections
from netrisk.output.result_set import ResultSet
from netrisk.problems import plural

RECOVERY_CURVE_TITLES = {
    "performance": "Travel performance",
    "bridges_closed": "Bridges closed to the public",
    "trips_lost": "Daily trips that cannot be made",
    "people_without_access": "People who have lost access to a facility",
}
_UNTRUSTED_TRAVEL = "No conclusion about travel can be drawn until the problems at the top are mended."
_WITHOUT_CONGESTION = "These figures leave out congestion, so real delays would be longer."
_WITH_CONGESTION = "These figures include congestion, and the trips that people give up because of it."
_COLOUR_BY = {
    "p_closed": "Chance of closing",
    "expected_days_closed": "Expected days closed",
    "expected_loss": "Expected cost of repair",
}


def scenario_page(results: ResultSet) -> Page:
    """Describe one event and the recovery from it."""
    if "roads" not in results.tables:
        return damage_page(results)
    summary = results.summary
    money = money_writer(summary)
    map_section = ReportSection(
        title="Where the damage is",
        note="Move the slider to follow the recovery. Click a bridge to see why it ranks where it does.",
        map=partial(interactive_map, results, _COLOUR_BY | ground_colours(results.bridges)),
    )
    sections = [map_section, _recovery_section(results, money), _ranking_section(results.bridges, money)]
    sections += ground_sections(results.bridges, money)
    sections += major_sections(results.bridges, money)
    if "congestion" in results.tables:
        sections.append(_congestion_section(results))
    has_groups_to_compare = len(results.equity) >= 2
    if has_groups_to_compare:
        sections.append(_equity_section(results.equity))

    horizon_days = summary["study"]["recovery"]["horizon_days"]
    note = (
        "Means, with the range that holds nine samples in ten. Performance is 100% when every trip is as quick as "
        f"before. Resilience is its mean over {horizon_days:,g} days. "
    ) + (_WITH_CONGESTION if _is_congested(summary["metrics"]) else _WITHOUT_CONGESTION)
    return Page(
        kind=f"Scenario · {plural(summary['samples'], 'sample')}",
        title=summary["name"],
        findings=_findings(results, money),
        figures=_figures(summary["metrics"], money, is_flooded="road_depth_m" in results.roads),
        note=note,
        sections=sections,
    )


def _figures(metrics: dict[str, Any], money: NumberWriter, *, is_flooded: bool) -> list[KeyFigure]:
    has_budget = "unfunded_loss" in metrics
    last_repair = "Days to the last funded repair" if has_budget else "Days to the last repair"
    cost_of_repairs = "Cost of repairs, funded or not" if has_budget else "Cost of repairs"
    wordings = {
        "bridges_damaged": MetricWording("Bridges damaged", count),
        "bridges_closed": MetricWording("Closed to the public", count),
        **({"roads_closed_share": MetricWording("Roads closed", percent)} if is_flooded else {}),
        "performance_least": MetricWording("Travel performance at its worst", percent),
        "people_without_access_day0": MetricWording("People without access, day 0", count),
        "recovery_days": MetricWording(last_repair, count),
        "resilience": MetricWording("Resilience", percent),
        "direct_loss": MetricWording(cost_of_repairs, money),
        "indirect_loss": MetricWording("Cost to traffic", money),
        "free_flow_indirect_loss": MetricWording("The same at free flow", money),
        "crew_cost": MetricWording("Cost of having the crews", money),
        "bridges_unrepaired": MetricWording("Left unrepaired for lack of money", count),
        "unfunded_loss": MetricWording("Cost of those repairs", money),
    }
    if _has_damage_off_network(metrics):
        wordings |= {
            "bridges_closed_on_network": MetricWording("Closed, on the network", count),
            "bridges_closed_off_network": MetricWording("Closed, off the network", count),
            "direct_loss_on_network": MetricWording("Repairs on the network", money),
            "direct_loss_off_network": MetricWording("Repairs off the network", money),
        }
    return means_with_ranges(metrics, wordings)


def _is_congested(metrics: dict[str, Any]) -> bool:
    """Tell whether the headline includes congestion. That of release 0.1 never does."""
    return "free_flow_indirect_loss" in metrics


def _has_damage_off_network(metrics: dict[str, Any]) -> bool:
    """Tell whether the totals hold bridges that carry no link. Results of release 0.1 do not say."""
    return "bridges_damaged_off_network" in metrics and metrics["bridges_damaged_off_network"]["mean"] > 0


def _findings(results: ResultSet, money: NumberWriter) -> list[str]:
    mean = {name: metric["mean"] for name, metric in results.summary["metrics"].items()}
    findings = [
        *_water_findings(results, mean),
        damage_finding(results),
        _UNTRUSTED_TRAVEL if results.summary.get("alarms") else _travel_finding(results.curve, mean),
        f"Repairs would cost about {money(mean['direct_loss'])}, and delays and lost trips "
        f"{money(mean['indirect_loss'])}.",
        *ground_findings(results, money),
    ]
    if _is_congested(mean):
        merged = (results.zones["merged_into"] != results.zones["id"]).any()
        basis = ", and without the short trips that merging the zones hides," if merged else ""
        findings.append(
            f"The cost to traffic has a standard error of {money(results.summary['metrics']['indirect_loss']['se'])}. "
            f"On empty roads{basis} it would be {money(mean['free_flow_indirect_loss'])}."
        )
    if _has_damage_off_network(results.summary["metrics"]):
        off_network = plural(int((~results.bridges["on_network"]).sum()), "bridge")
        findings.append(
            f"The bridges on the network account for {count_among(mean['bridges_closed_on_network'])} of the closures "
            f"and {money(mean['direct_loss_on_network'])} of the repairs. The rest is at {off_network} off the "
            "network, whose own traffic is not counted."
        )
    if mean.get("bridges_accelerated"):
        findings.append(
            f"Accelerated contracts speed up {count_among(mean['bridges_accelerated'])} of the bridges, for "
            f"{money(mean['acceleration_premium'])} of the cost of repairs."
        )
    if mean.get("unfunded_loss"):
        funded = mean["direct_loss"] - mean["unfunded_loss"]
        findings.append(
            f"The budget pays for {money(funded)} of that. About "
            f"{count(mean['bridges_unrepaired'])} bridges are never repaired."
        )
    return findings + most_at_stake_findings(results.bridges) + major_findings(results.bridges)


def _water_findings(results: ResultSet, mean: dict[str, float]) -> list[str]:
    """Say how many roads a flood or a surge closes, and how many bridges are closed with no damage to show."""
    if "road_depth_m" not in results.roads:
        return []
    length = f", or {count(mean['roads_closed_km'])} km" if mean["roads_closed_km"] else ""
    findings = [
        f"About {percent(mean['roads_closed_share'])} of the roads close: "
        f"{count(mean['roads_closed'])} stretches between junctions{length}."
    ]
    if precautions := results.bridges.get("p_closed_as_precaution", pd.Series(0.0)).sum():
        findings.append(
            f"About {count(precautions)} of the scour-critical bridges stay closed until they are inspected."
        )
    return findings


def _travel_finding(curve: pd.DataFrame, mean: dict[str, float]) -> str:
    """Say how far performance falls, as the key figure does, and when the mean curve has nearly recovered."""
    worst = curve.loc[curve["performance"].idxmin()]
    # Samples are at their worst on different days, so the key figure lies below the curve. Release 0.1 has none.
    least = mean.get("performance_least", worst["performance"])
    if least >= 1:
        return "Travel is not slowed."
    fall = f"Travel performance falls to {percent(least)}"
    tenth_of_loss = (1 - least) / 10
    is_recovered = (curve["day"] >= worst["day"]) & (curve["performance"] >= 1 - tenth_of_loss)
    if not is_recovered.any():
        return f"{fall}, and is not back by the horizon."
    recovery_day = curve.loc[is_recovered, "day"].iloc[0]
    return f"{fall}, and nine tenths of that loss is made good by day {count(recovery_day)}."


def _recovery_section(results: ResultSet, money: NumberWriter) -> ReportSection:
    pictures: Pictures = {}
    for metric, title in RECOVERY_CURVE_TITLES.items():
        if results.curve[metric].notna().any():
            pictures[title] = partial(charts.recovery_band, results.curve, metric)
    if len(results.schedule):
        pictures["The crews' work in one typical sample"] = partial(charts.crew_schedule, results.schedule)
    pictures["Chance that the cost is exceeded"] = partial(charts.loss_exceedance, results.samples, money)
    priority = results.summary["study"]["recovery"]["priority"]
    return ReportSection(
        title="How the network recovers",
        note=f"Order of repair: {priority}. The line is the mean, and the band holds nine samples in ten.",
        pictures=pictures,
    )


def _ranking_section(bridges: pd.DataFrame, money: NumberWriter) -> ReportSection:
    columns = [
        ReportColumn("rank", "Rank", plain),
        *BRIDGE_ID_AND_NAME,
        ReportColumn("p_closed", "Chance of closing", percent),
        ReportColumn("expected_days_closed", "Days closed", count),
        ReportColumn("expected_loss", "Cost of repair", money),
        ReportColumn("expected_traffic_loss", "Cost to traffic alone", money),
        ReportColumn("traffic_loss_share", "Share of the network's loss", percent),
        ReportColumn("detour_km", "Detour in km", count),
    ]
    note = "Ranked by the expected cost of repair, plus the expected cost to traffic if that bridge alone were damaged."
    table = ReportTable(frame=bridges.sort_values("rank"), columns=columns, file="bridges.csv")
    return ReportSection(title="The bridges with the most at stake", note=note, table=table)


def _congestion_section(results: ResultSet) -> ReportSection:
    equilibrium = results.summary["congestion"]
    note = (
        f"Traffic in the peak hour at equilibrium, in {plural(equilibrium['samples'], 'sample')}, against the "
        f"congested network before the event. The gap was at most {equilibrium['gap']:.1e}."
    )
    columns = [
        ReportColumn("day", "Day", plain),
        ReportColumn("performance", "Performance", percent),
        ReportColumn("free_flow_performance", "Without congestion", percent),
        ReportColumn("delay_hours", "Hours of delay", count),
        ReportColumn("trips_lost", "Trips cut off", count),
        ReportColumn("trips_forgone", "Trips given up", count),
    ]
    table = ReportTable(frame=results.congestion, columns=columns, file="congestion.csv")
    return ReportSection(title="The peak hour", note=note, table=table)


def _equity_section(equity: pd.DataFrame) -> ReportSection:
    columns = [
        ReportColumn("group", "Group"),
        ReportColumn("size", "Size", count),
        ReportColumn("delay_hours_each", "Hours of delay each", count),
        ReportColumn("trips_lost_each", "Trips lost each", count),
        ReportColumn("p_without_access_day0", "Without access, day 0", percent),
        ReportColumn("days_without_access", "Days without access", "{:.2f}".format),
    ]
    note = "What a resident meets, on average, in the zones where each group lives."
    table = ReportTable(frame=equity, columns=columns_present(columns, equity), file="equity.csv")
    return ReportSection(title="Who bears it", note=note, table=table)
