"""The report of `netrisk what-if`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from netrisk.output.detour_chart import detour_map
from netrisk.output.findings import KeyFigure, MetricWording, count, money
from netrisk.output.ordinary_case import ordinary_case
from netrisk.output.page import BRIDGE_ID_AND_NAME, Page, ReportColumn, ReportSection, ReportTable, name_bridges
from netrisk.output.result_set import ResultSet
from netrisk.problems import plural

_MAP_TITLES = {"flow_change": "On empty roads", "congested_flow_change": "With congestion"}
_MOST_NAMED = 5


def figure_rows(figures: Mapping[str, float], currency: str) -> list[tuple[str, str]]:
    """Word the figures of a closure, at free flow or with congestion: each as a label and a value."""
    wordings = {
        "delay_hours": MetricWording("Vehicle-hours of delay a day", count),
        "trips_lost": MetricWording("Trips a day with no route", count),
        "trips_forgone": MetricWording("Trips a day given up", count),
        "cost_per_day": MetricWording("Cost to traffic a day", partial(money, currency=currency)),
        "people_isolated": MetricWording("People cut off", count),
        "people_without_access": MetricWording("People without access", count),
    }
    return [(wording.label, wording.write(figures[name])) for name, wording in wordings.items() if name in figures]


def what_if_page(results: ResultSet) -> Page:
    """Describe what some closures do."""
    summary = results.summary
    sections = [_closure_section(results.closures)]
    if results.bridges[results.bridges["closed"]].geometry.notna().any():
        sections.insert(0, _traffic_section(results))
    if len(results.zones):
        sections.append(_zone_section(results.zones))
    traffic = "with congestion" if "congested_figures" in summary else "that of empty roads, with no congestion"
    return Page(
        kind=f"What if · {plural(len(results.closures), 'bridge')} closed",
        title=summary["name"],
        findings=_findings(results),
        figures=_key_figures(summary),
        note=f"A closed bridge is shut to all traffic, and the roads beneath it stay open. Traffic is {traffic}.",
        sections=sections,
    )


def _key_figures(summary: Mapping[str, Any]) -> list[KeyFigure]:
    """Lead with the congested figures, if there are any, and give those of empty roads beside them."""
    currency = summary["study"]["costs"]["currency"]
    free_flow = dict(figure_rows(summary["figures"], currency))
    congested = dict(figure_rows(summary.get("congested_figures", {}), currency))
    beside = {label: f"({value} on empty roads)" for label, value in free_flow.items() if label in congested}
    leading = figure_rows(summary["figures"] | summary.get("congested_figures", {}), currency)
    return [KeyFigure(label=label, value=value, spread=beside.get(label, "")) for label, value in leading]


def _findings(results: ResultSet) -> list[str]:
    closures = results.closures
    zones = results.zones
    others = f"; and {len(closures) - _MOST_NAMED:,} more" if len(closures) > _MOST_NAMED else ""
    findings = [
        f"Closed: {name_bridges(closures, _MOST_NAMED)}{others}.",
        f"Zones that are cut off from the main network: {zones['isolated'].sum():,}.",
    ]
    if "people_without_access" in results.summary["figures"]:
        reach_min = results.summary["study"]["facilities"]["reach_min"]
        findings.append(
            f"Zones that are no longer within {reach_min:g} minutes of a facility: {zones['without_access'].sum():,}."
        )
    return findings


def _traffic_section(results: ResultSet) -> ReportSection:
    columns = [column for column in _MAP_TITLES if column in results.roads]
    return ReportSection(
        title="Where the traffic goes",
        note="The wider a road, the more vehicles it gains or loses. North is up.",
        pictures={_MAP_TITLES[column]: partial(detour_map, results, column) for column in columns},
    )


def _closure_section(closures: pd.DataFrame) -> ReportSection:
    columns = [
        *BRIDGE_ID_AND_NAME,
        ReportColumn("traffic", "Vehicles a day", count),
        ReportColumn("modelled_traffic", "As modelled", count),
        ReportColumn("detour", "Way round"),
        ReportColumn("detour_km", "Its extra km", count),
    ]
    named = closures.assign(name=closures["name"].map(ordinary_case))
    return ReportSection(
        title="The closed bridges",
        note="Each way round is the shortest with all the closures in force. Most trips turn off earlier.",
        table=ReportTable(frame=named, columns=columns, file="closures.csv"),
    )


def _zone_section(zones: pd.DataFrame) -> ReportSection:
    columns = [
        ReportColumn("id", "Zone"),
        ReportColumn("name", "Name"),
        ReportColumn("population", "People", count),
        ReportColumn("effect", "What happens"),
    ]
    described = zones.assign(effect=zones["isolated"].map({True: "Cut off", False: "Loses access to a facility"}))
    largest_first = described.sort_values("population", ascending=False, kind="stable")
    return ReportSection(title="Communities", table=ReportTable(frame=largest_first, columns=columns, file="zones.csv"))
