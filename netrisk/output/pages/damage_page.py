"""The report of `netrisk run` for a study without roads, and the findings on damage that every scenario has."""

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
    Pictures,
    ReportColumn,
    ReportSection,
    ReportTable,
    name_bridges,
)
from netrisk.output.pages.ground_section import ground_colours, ground_findings, ground_sections
from netrisk.output.pages.major_section import major_findings, major_sections
from netrisk.output.result_set import ResultSet
from netrisk.problems import plural

WITHOUT_ROADS = "Without roads, only damage and the cost of repairs are given: not the traffic, nor the recovery."
_COLOUR_BY = {"p_closed": "Chance of closing", "expected_loss": "Expected cost of repair"}


def damage_page(results: ResultSet) -> Page:
    """Describe the damage of one event."""
    summary = results.summary
    money = money_writer(summary)
    findings = [
        damage_finding(results),
        _cost_finding(results, money),
        *ground_findings(results, money),
        *most_at_stake_findings(results.bridges),
        *major_findings(results.bridges),
        WITHOUT_ROADS,
    ]
    map_section = ReportSection(
        title="Where the damage is",
        note="Click a bridge to see why it ranks where it does.",
        map=partial(interactive_map, results, _COLOUR_BY | ground_colours(results.bridges)),
    )
    return Page(
        kind=f"Scenario without roads · {plural(summary['samples'], 'sample')}",
        title=summary["name"],
        findings=findings,
        figures=means_with_ranges(summary["metrics"], damage_wordings(money)),
        note=RANGE_NOTE,
        sections=[
            map_section,
            _extent_section(results, money),
            _ranking_section(results.bridges, money),
            *ground_sections(results.bridges, money),
            *major_sections(results.bridges, money),
        ],
    )


def damage_wordings(money: NumberWriter) -> dict[str, MetricWording]:
    """Word the metrics that need no roads."""
    return {
        "bridges_damaged": MetricWording("Bridges damaged", count),
        "bridges_closed": MetricWording("Closed to the public", count),
        "direct_loss": MetricWording("Cost of repairs", money),
    }


def damage_finding(results: ResultSet) -> str:
    """Say how many bridges are damaged, and how badly."""
    mean = {name: metric["mean"] for name, metric in results.summary["metrics"].items()}
    bridges_by_state = results.summary["damage"]
    return (
        f"Of {plural(len(results.bridges), 'bridge')}, about {count(mean['bridges_damaged'])} are damaged "
        f"({count_among(bridges_by_state['slight'])} of them slightly), {count(mean['bridges_closed'])} close to the "
        f"public, and {count(bridges_by_state['complete'])} must be rebuilt."
    )


def most_at_stake_findings(bridges: pd.DataFrame) -> list[str]:
    """Name the bridges that rank first, unless none is ever damaged."""
    ever_damaged = bridges.sort_values("rank").query("p_none < 1")
    return [f"The most is at stake at {name_bridges(ever_damaged)}."] if len(ever_damaged) else []


def _cost_finding(results: ResultSet, money: NumberWriter) -> str:
    direct_loss = results.summary["metrics"]["direct_loss"]["mean"]
    replacement_cost = results.bridges["replacement_cost"].sum()
    return (
        f"Repairs would cost about {money(direct_loss)}. To replace every bridge would cost {money(replacement_cost)}."
    )


def _extent_section(results: ResultSet, money: NumberWriter) -> ReportSection:
    pictures: Pictures = {
        "Bridges in each damage state": partial(charts.damage_state_bars, results.samples),
        "Chance that the cost of repairs is exceeded": partial(charts.loss_exceedance, results.samples, money),
    }
    note = "A bar is the mean, and its line holds nine samples in ten."
    return ReportSection(title="How great the damage is", note=note, pictures=pictures)


def _ranking_section(bridges: pd.DataFrame, money: NumberWriter) -> ReportSection:
    columns = [
        ReportColumn("rank", "Rank", plain),
        *BRIDGE_ID_AND_NAME,
        ReportColumn("p_damaged", "Chance of damage", percent),
        ReportColumn("p_closed", "Chance of closing", percent),
        ReportColumn("expected_loss", "Cost of repair", money),
        ReportColumn("replacement_cost", "Cost of a new bridge", money),
    ]
    ranked = bridges.assign(p_damaged=1 - bridges["p_none"]).sort_values("rank")
    table = ReportTable(frame=ranked, columns=columns, file="bridges.csv")
    note = "Ranked by the expected cost of repair."
    return ReportSection(title="The bridges with the most at stake", note=note, table=table)
