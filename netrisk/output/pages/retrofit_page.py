"""The report of `netrisk retrofit`."""

from functools import partial
from typing import Any

import pandas as pd

from netrisk.output.findings import (
    STANDARD_ERROR_NOTE,
    KeyFigure,
    NumberWriter,
    count,
    mean_with_error,
    money_writer,
    plain,
)
from netrisk.output.interactive_map import interactive_map
from netrisk.output.lifecycle_charts import STANDARD_ERRORS, benefit_against_cost
from netrisk.output.page import BRIDGE_ID_AND_NAME, Page, ReportColumn, ReportSection, ReportTable, name_bridges
from netrisk.output.result_set import ResultSet
from netrisk.problems import plural

_COLOUR_BY = {"benefit_cost_ratio": "Benefit over cost", "cost": "Cost"}


def retrofit_page(results: ResultSet) -> Page:
    """Describe the chosen portfolio of retrofits, and how simpler rankings compare with it."""
    money = money_writer(results.summary)
    # Each portfolio is measured at several stages of spending. The chosen portfolio comes first.
    at_full_budget = results.benefits.drop_duplicates("portfolio", keep="last")
    map_section = ReportSection(
        title="Where to retrofit",
        note="White bridges get nothing.",
        map=partial(interactive_map, results, _COLOUR_BY),
    )
    return Page(
        kind="Retrofit",
        title=results.summary["name"],
        findings=_findings(results, at_full_budget, money),
        figures=_figures(results.summary, at_full_budget.iloc[0], money),
        note=STANDARD_ERROR_NOTE,
        sections=[
            map_section,
            _budget_section(results.benefits, at_full_budget, _paying_budget(results.portfolio), money),
            _portfolio_section(results.portfolio, money),
        ],
    )


def _findings(results: ResultSet, at_full_budget: pd.DataFrame, money: NumberWriter) -> list[str]:
    measures = results.portfolio
    chosen = at_full_budget.iloc[0]
    years = results.summary["study"]["lifecycle"]["years"]
    findings = [
        f"{money(chosen['cost'])} buys {plural(len(measures), 'measure')}, which save about "
        f"{money(chosen['benefit'])} over {years:g} years."
    ]
    for rival in at_full_budget.iloc[1:].to_dict("records"):
        sentence = f"Ranking the bridges {rival['portfolio']} would save {money(rival['benefit'])}."
        is_significant = abs(rival["shortfall"]) > STANDARD_ERRORS * rival["shortfall_se"]
        if not is_significant:
            sentence += " That difference is within the sampling error."
        findings.append(sentence)
    uneconomic = int((measures["benefit_cost_ratio"] < 1).sum())
    if uneconomic:
        findings.append(f"For {plural(uneconomic, 'measure')}, the cost is more than the expected saving.")
    if len(measures):
        findings.append(_where_it_stops_paying(measures, money))
        findings.append(f"Start with {name_bridges(measures.drop_duplicates('id'))}.")
    return findings


def _paying_budget(measures: pd.DataFrame) -> float:
    """Return the spending, down the list of measures, at which the benefit exceeds the cost by the most."""
    # The same as the column cumulative_net_benefit, which results of release 0.1 lack.
    net_benefit = (measures["benefit"] - measures["cost"]).cumsum()
    return float(measures["cumulative_cost"][net_benefit.idxmax()]) if (net_benefit > 0).any() else 0.0


def _where_it_stops_paying(measures: pd.DataFrame, money: NumberWriter) -> str:
    budget = _paying_budget(measures)
    if budget == 0:
        return "No part of this budget pays for itself in repairs and travel. Lives are not counted."
    if budget == measures["cumulative_cost"].iloc[-1]:
        return "The money pays to the last measure, so a larger budget may pay too."
    return f"More money stops paying at about {money(budget)}: beyond that, the measures cost more than they save."


def _figures(summary: dict[str, Any], chosen: pd.Series, money: NumberWriter) -> list[KeyFigure]:
    benefit = {"mean": chosen["benefit"], "se": chosen["benefit_se"]}
    ratio = {"mean": chosen["benefit_cost_ratio"], "se": chosen["benefit_cost_ratio_se"]}
    return [
        KeyFigure(label="Spent", value=money(chosen["cost"]), spread=f"(of {money(summary['budget'])})"),
        mean_with_error("Saved", benefit, money),
        mean_with_error("Benefit over cost", ratio, count),
        mean_with_error("Loss without retrofits", summary["metrics"]["life_cycle_loss"], money),
    ]


def _cost_and_benefit_columns(money: NumberWriter) -> list[ReportColumn]:
    return [
        ReportColumn("cost", "Cost", money),
        ReportColumn("benefit", "Benefit", money),
        ReportColumn("benefit_cost_ratio", "Benefit over cost", count),
    ]


def _budget_section(
    benefits: pd.DataFrame, at_full_budget: pd.DataFrame, paying_budget: float, money: NumberWriter
) -> ReportSection:
    columns = [
        ReportColumn("portfolio", "Portfolio"),
        *_cost_and_benefit_columns(money),
        ReportColumn("shortfall", "Less than the chosen", money),
        ReportColumn("shortfall_se", "Its standard error", money),
    ]
    return ReportSection(
        title="What a budget buys",
        note="Measured on events that played no part in the choice.",
        pictures={"Benefit against cost": partial(benefit_against_cost, benefits, paying_budget, money)},
        table=ReportTable(frame=at_full_budget, columns=columns, file="benefits.csv"),
    )


def _portfolio_section(measures: pd.DataFrame, money: NumberWriter) -> ReportSection:
    columns = [
        ReportColumn("rank", "Rank", plain),
        *BRIDGE_ID_AND_NAME,
        ReportColumn("measure", "Measure"),
        *_cost_and_benefit_columns(money),
    ]
    return ReportSection(
        title="The portfolio",
        note="Each benefit is a rough estimate. They are scaled to add up to what was measured for the whole.",
        table=ReportTable(frame=measures, columns=columns, file="portfolio.csv"),
    )
