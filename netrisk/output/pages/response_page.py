"""The report of `netrisk respond`."""

from functools import partial

import pandas as pd

from netrisk.output import scenario_charts as charts
from netrisk.output.findings import (
    RANGE_NOTE,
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
    ReportColumn,
    ReportSection,
    ReportTable,
    columns_present,
    name_bridges,
)
from netrisk.output.result_set import ResultSet
from netrisk.problems import plural

_KEY_METRICS = {
    "bridges_damaged": MetricWording("Bridges damaged", count),
    "bridges_closed": MetricWording("Closed to the public", count),
    "performance": MetricWording("Travel performance", percent),
    "zones_isolated": MetricWording("Zones cut off", count),
    "people_isolated": MetricWording("People cut off", count),
    "people_without_access": MetricWording("People without access", count),
}
_COLOUR_BY = {"p_closed": "Chance of being closed", "p_damaged": "Chance of damage"}


def response_page(results: ResultSet) -> Page:
    """Describe the first hours after an event."""
    summary = results.summary
    sections = [
        ReportSection(title="Where the damage is likely", map=partial(interactive_map, results, _COLOUR_BY)),
        _inspection_section(results.inspections, money_writer(summary)),
        _communities_section(results.zones),
    ]
    if len(results.schedule):
        sections.append(_schedule_section(results.schedule))
    return Page(
        kind=f"First response · {plural(summary['samples'], 'sample')}",
        title=summary["name"],
        findings=[*_findings(results), *_learned_from_inspections(results.bridges)],
        figures=means_with_ranges(summary["metrics"], _KEY_METRICS),
        note=RANGE_NOTE,
        sections=sections,
    )


def _learned_from_inspections(bridges: pd.DataFrame) -> list[str]:
    if "updated_strength" not in bridges:
        return []
    return [
        f"The inspections suggest that the bridges are {bridges['updated_strength'].median():.2f} times as strong as "
        "their curves say, and the estimates allow for that. It holds only if intact bridges are reported too."
    ]


def _findings(results: ResultSet) -> list[str]:
    damaged = results.summary["metrics"]["bridges_damaged"]["mean"]
    slightly_damaged = results.bridges["p_slight"].sum()
    zones_cut_off = (results.zones["p_isolated"] > 0.5).sum()
    if results.inspections["p_damaged"].any():
        advice = f"Inspect these first: {name_bridges(results.inspections)}."
    else:
        advice = "Nothing suggests damage at any other bridge."
    return [
        f"Of {plural(len(results.bridges), 'bridge')}, {results.summary['inspected']:,} have been inspected.",
        f"About {count(damaged)} are damaged, {count_among(slightly_damaged)} of them slightly.",
        advice,
        f"Zones that are more likely than not cut off from the main network: {zones_cut_off:,}.",
    ]


def _inspection_section(uninspected: pd.DataFrame, money: NumberWriter) -> ReportSection:
    columns = [
        ReportColumn("rank", "Rank", plain),
        *BRIDGE_ID_AND_NAME,
        ReportColumn("p_damaged", "Chance of damage", percent),
        ReportColumn("p_closed", "Chance of closing", percent),
        ReportColumn("traffic", "Vehicles a day", count),
        ReportColumn("at_risk_per_day", "At risk each day", money),
    ]
    return ReportSection(
        title="What to inspect",
        note="Ranked by the chance of each level of service, times what a day of it costs.",
        table=ReportTable(frame=uninspected, columns=columns, file="inspections.csv"),
    )


def _communities_section(zones: pd.DataFrame) -> ReportSection:
    columns = [
        ReportColumn("id", "Zone"),
        ReportColumn("name", "Name"),
        ReportColumn("population", "People", count),
        ReportColumn("p_isolated", "Chance of being cut off", percent),
        ReportColumn("p_without_access_day0", "Chance of losing access", percent),
        ReportColumn("route_to", "Surest route leads to"),
        ReportColumn("route_min", "Its usual minutes", count),
        ReportColumn("route_p_open", "Chance that it is open", percent),
    ]
    worst_first = zones.sort_values(["p_isolated", "route_p_open"], ascending=[False, True])
    return ReportSection(
        title="Communities",
        note="Routes are for emergency vehicles.",
        table=ReportTable(frame=worst_first, columns=columns_present(columns, zones), file="zones.csv"),
    )


def _schedule_section(schedule: pd.DataFrame) -> ReportSection:
    columns = [
        ReportColumn("crew", "Crew"),
        *BRIDGE_ID_AND_NAME,
        ReportColumn("state", "Damage"),
        ReportColumn("basis", "Basis"),
        ReportColumn("start_day", "From day", count),
        ReportColumn("finish_day", "To day", count),
    ]
    return ReportSection(
        title="A first schedule",
        note="For the damage that was seen, and the median damage of the other bridges. Redo it as reports come in.",
        pictures={"The crews' work": partial(charts.crew_schedule, schedule)},
        table=ReportTable(frame=schedule, columns=columns, file="schedule.csv"),
    )
