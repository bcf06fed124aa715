"""The report of `netrisk compare`."""

from functools import partial
from typing import Any

import pandas as pd

from netrisk.output import scenario_charts as charts
from netrisk.output.findings import KeyFigure, MetricWording, NumberWriter, count, money_writer
from netrisk.output.page import Page, Pictures, ReportColumn, ReportSection, ReportTable
from netrisk.output.pages.damage_page import WITHOUT_ROADS, damage_wordings
from netrisk.output.pages.scenario_page import RECOVERY_CURVE_TITLES
from netrisk.output.result_set import ResultSet
from netrisk.problems import plural

# A row of the table `differences`: one metric of one alternative, with `low` and `high` the 95% interval.
Difference = dict[str, Any]


def comparison_page(results: ResultSet) -> Page:
    """Describe how each alternative differs from the study as it stands."""
    money = money_writer(results.summary)
    differences = results.differences.to_dict("records")
    if "curve" in results.tables:
        metric = "total_loss"
        cost_name = "total cost"
        caveat = "" if "crew_cost" in results.samples else "Crews cost nothing here: costs.per_crew prices them."
        sections = [_differences_section(differences, _network_wordings(money)), _recovery_section(results.curve)]
    else:
        metric = "direct_loss"
        cost_name = "cost of repairs"
        caveat = WITHOUT_ROADS
        sections = [_differences_section(differences, damage_wordings(money))]

    costs = [row for row in differences if row["metric"] == metric]
    figures = [
        KeyFigure(label=row["alternative"], value=money(row["difference"]), spread=f"({_interval(row, money)})")
        for row in costs
    ]
    return Page(
        kind=f"Comparison · {plural(results.summary['samples'], 'sample')}",
        title=results.summary["name"],
        findings=[_verdict(row, cost_name, money) for row in costs],
        figures=figures,
        note=f"The change in the {cost_name}, with its 95% interval. All alternatives meet the same samples. {caveat}",
        sections=sections,
    )


def _interval(row: Difference, write: NumberWriter) -> str:
    return f"{write(row['low'])} to {write(row['high'])}"


def _verdict(cost: Difference, cost_name: str, money: NumberWriter) -> str:
    excludes_zero = cost["low"] * cost["high"] > 0
    if excludes_zero:
        verb = "saves" if cost["difference"] < 0 else "adds"
        effect = f"{verb} about {money(abs(cost['difference']))}"
    elif cost["low"] == cost["high"]:
        effect = "makes no clear difference"
    else:
        effect = "makes no clear difference, though more samples may show one"
    return f"In the {cost_name}, {cost['alternative']} {effect}."


def _network_wordings(money: NumberWriter) -> dict[str, MetricWording]:
    return {
        "resilience": MetricWording("Resilience, in points", lambda share: f"{100 * share:.3f}"),
        "total_loss": MetricWording("Total cost", money),
        "direct_loss": MetricWording("Cost of repairs", money),
        "indirect_loss": MetricWording("Cost to traffic", money),
        "crew_cost": MetricWording("Cost of having the crews", money),
        "recovery_days": MetricWording("Days to the last repair", count),
        "person_days_without_access": MetricWording("Person-days without access", count),
    }


def _differences_section(differences: list[Difference], wordings: dict[str, MetricWording]) -> ReportSection:
    # Each row has a unit of its own, so the numbers are written here and the columns are text.
    rows = []
    for row in differences:
        if row["metric"] not in wordings:
            continue
        label, write = wordings[row["metric"]]
        worded = {
            "name": row["alternative"],
            "label": label,
            "base": write(row["base"]),
            "mean": write(row["mean"]),
            "difference": write(row["difference"]),
            "range": _interval(row, write),
        }
        rows.append(worded)
    columns = [
        ReportColumn("name", "Alternative"),
        ReportColumn("label", "Measure"),
        ReportColumn("base", "As it stands"),
        ReportColumn("mean", "With it"),
        ReportColumn("difference", "Difference"),
        ReportColumn("range", "95% interval"),
    ]
    table = ReportTable(frame=pd.DataFrame(rows), columns=columns, file="differences.csv")
    return ReportSection(title="Differences", table=table)


def _recovery_section(curve: pd.DataFrame) -> ReportSection:
    pictures: Pictures = {}
    for metric, title in RECOVERY_CURVE_TITLES.items():
        by_alternative = curve.pivot(index="day", columns="alternative", values=metric)
        if by_alternative.notna().any(axis=None):
            pictures[title] = partial(charts.recovery_lines, by_alternative, shares=metric == "performance")
    return ReportSection(title="Recovery", note="Means.", pictures=pictures)
