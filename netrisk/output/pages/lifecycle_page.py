"""The report of `netrisk lifecycle`."""

from functools import partial

import pandas as pd

from netrisk.output import lifecycle_charts as charts
from netrisk.output.findings import (
    STANDARD_ERROR_NOTE,
    MetricWording,
    NumberWriter,
    count,
    mean_with_error,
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
from netrisk.output.result_set import ResultSet

_COLOUR_BY = {
    "annual_loss": "Annual loss",
    "annual_direct_loss": "Annual cost of repairs",
    "annual_indirect_loss": "Annual cost to traffic",
}


def lifecycle_page(results: ResultSet) -> Page:
    """Describe the losses of a service life."""
    summary = results.summary
    money = money_writer(summary)
    years = summary["study"]["lifecycle"]["years"]
    metrics = summary["metrics"]
    ranked_bridges = results.bridges.sort_values("rank")
    figures = [
        mean_with_error("Expected annual loss", metrics["annual_loss"], money),
        mean_with_error("Of which repairs", metrics["annual_direct_loss"], money),
        mean_with_error(f"Loss over {years:g} years", metrics["life_cycle_loss"], money),
        mean_with_error("Disrupted days a year", metrics["annual_disrupted_days"], count),
    ]
    sections = [
        ReportSection(title="Where the losses are", map=partial(interactive_map, results, _COLOUR_BY)),
        _charts_section(results, money),
        _return_period_section(results.return_periods, money),
        _hazard_section(results.hazards, money),
        _bridge_section(ranked_bridges, money),
    ]
    if "bias" in results.tables:
        sections.append(_overlap_section(results.bias, money))
    return Page(
        kind=f"Life cycle · {summary['events']:,} events",
        title=summary["name"],
        findings=_findings(results, ranked_bridges, money),
        figures=figures,
        note=STANDARD_ERROR_NOTE,
        sections=sections,
    )


def _findings(results: ResultSet, ranked_bridges: pd.DataFrame, money: NumberWriter) -> list[str]:
    settings = results.summary["study"]["lifecycle"]
    metrics = results.summary["metrics"]
    life_loss = metrics["life_cycle_loss"]
    costliest = results.sources.iloc[0]
    return [
        f"These hazards cost about {money(metrics['annual_loss']['mean'])} a year on average: "
        f"{money(metrics['annual_direct_loss']['mean'])} in repairs, and the rest in delays and lost trips.",
        f"Over {settings['years']:g} years, discounted at {percent(settings['discount'])}, that is "
        f"{money(life_loss['mean'])}. The outcome is between {money(life_loss['p05'])} and "
        f"{money(life_loss['p95'])} nine times in ten.",
        f"The costliest source is {costliest['source']}, at {money(costliest['annual_loss'])} a year.",
        f"The greatest losses are at {name_bridges(ranked_bridges)}.",
    ]


def _charts_section(results: ResultSet, money: NumberWriter) -> ReportSection:
    wordings = {
        "total_loss": MetricWording("Total cost", money),
        "connectivity_loss": MetricWording("Connectivity loss", percent),
        "disrupted_days": MetricWording("Days of disruption", count),
    }
    pictures: Pictures = {}
    for metric, wording in wordings.items():
        curves = results.exceedance[results.exceedance["metric"] == metric]
        if len(curves):
            pictures[f"{wording.label}, by return period"] = partial(charts.exceedance_curves, curves, wording.write)
    distribution_chart = partial(charts.loss_distribution, results.distribution, money)
    pictures["Annual loss, by source"] = partial(charts.loss_by_source, results.sources, money)
    pictures["Chance that the loss of the whole life is exceeded"] = distribution_chart
    pictures["Loss of the whole life, by discount rate"] = partial(
        charts.loss_by_discount_rate, results.discount, money
    )
    return ReportSection(
        title="How large, how often",
        note="Bands are two standard errors. Dotted lines are beyond what the sample supports.",
        pictures=pictures,
    )


def _return_period_section(return_periods: pd.DataFrame, money: NumberWriter) -> ReportSection:
    losses = return_periods.query("metric == 'total_loss'")
    remarks = losses["supported"].map({True: "", False: "beyond what the sample supports"})
    columns = [
        ReportColumn("return_period_years", "Once in, years", plain),
        ReportColumn("value", "Cost of one event", money),
        ReportColumn("value_se", "Standard error", money),
        ReportColumn("remark", "Remark"),
    ]
    table = ReportTable(frame=losses.assign(remark=remarks), columns=columns, file="return_periods.csv")
    return ReportSection(title="By return period", table=table)


def _loss_columns(money: NumberWriter) -> list[ReportColumn]:
    return [
        ReportColumn("annual_loss", "Annual loss", money),
        ReportColumn("annual_loss_se", "Standard error", money),
        ReportColumn("annual_direct_loss", "Repairs", money),
        ReportColumn("annual_indirect_loss", "Traffic", money),
    ]


def _hazard_section(hazards: pd.DataFrame, money: NumberWriter) -> ReportSection:
    columns = [ReportColumn("hazard", "Hazard"), *_loss_columns(money)]
    return ReportSection(title="By hazard", table=ReportTable(frame=hazards, columns=columns, file="hazards.csv"))


def _bridge_section(bridges: pd.DataFrame, money: NumberWriter) -> ReportSection:
    columns = [ReportColumn("rank", "Rank", plain), *BRIDGE_ID_AND_NAME, *_loss_columns(money)]
    return ReportSection(title="By bridge", table=ReportTable(frame=bridges, columns=columns, file="bridges.csv"))


def _overlap_section(bias: pd.DataFrame, money: NumberWriter) -> ReportSection:
    columns = [
        ReportColumn("sequence", "Sequence"),
        ReportColumn("added", "Added each year", money),
        ReportColumn("bias", "Bias", "{:+.2%}".format),
        ReportColumn("bias_se", "Standard error", "{:.2%}".format),
    ]
    note = "What it adds that one event may strike before another's damage is mended. The totals at the top include it."
    table = ReportTable(frame=bias.query("metric == 'annual loss'"), columns=columns, file="bias.csv")
    return ReportSection(title="When events overlap", note=note, table=table)
