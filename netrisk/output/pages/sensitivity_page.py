"""The report of `netrisk sensitivity`."""

from functools import partial

import pandas as pd

from netrisk.output.findings import KeyFigure, NumberWriter, money_writer, plain
from netrisk.output.page import BRIDGE_ID_AND_NAME, Page, ReportColumn, ReportSection, ReportTable, name_bridges
from netrisk.output.result_set import ResultSet
from netrisk.output.scenario_charts import tornado
from netrisk.problems import plural

_HEADLINE_ASSUMPTIONS = 3


def sensitivity_page(results: ResultSet) -> Page:
    """Describe which assumptions move the cost most, and which bridges rank first whatever is assumed."""
    money = money_writer(results.summary)
    table = results.tables["sensitivity"]
    metric = table["metric"].iloc[0]
    cost_name = "total cost" if metric == "total_loss" else "cost of repairs"
    swings = table[table["metric"] == metric]
    top = results.tables["top_bridges"]

    ranges = {row["assumption"]: _range(row, money) for row in swings.head(_HEADLINE_ASSUMPTIONS).to_dict("records")}
    widest = swings["assumption"].iloc[0]
    return Page(
        kind=f"Sensitivity · {plural(results.summary['samples'], 'sample')}",
        title=results.summary["name"],
        findings=[f'The {cost_name} depends most on "{widest}": it is {ranges[widest]}.', *_top_findings(top)],
        figures=[
            KeyFigure(label=f"The {cost_name}", value=money(swings["base"].iloc[0])),
            *(KeyFigure(label=assumption, value=words) for assumption, words in ranges.items()),
        ],
        note="One assumption is varied at a time, on the same samples. The ranges tried are assumptions too.",
        sections=[_swing_section(swings, cost_name, money), _top_section(top)],
    )


def _range(row: dict[str, float], money: NumberWriter) -> str:
    means = [row["base"], row["at_low"], row["at_high"]]
    return f"{money(min(means))} to {money(max(means))}"


def _top_findings(top: pd.DataFrame) -> list[str]:
    staying = top[top["stays_on_top"]]
    if staying.empty:
        return ["No bridge stays among the first ten whatever is assumed."] if len(top) else []
    return [
        f"Whatever is assumed, the first ten include {plural(len(staying), 'bridge')}, led by {name_bridges(staying)}."
    ]


def _swing_section(swings: pd.DataFrame, cost_name: str, money: NumberWriter) -> ReportSection:
    columns = [
        ReportColumn("assumption", "Assumption"),
        ReportColumn("key", "Key"),
        ReportColumn("low_value", "Low value"),
        ReportColumn("at_low", "Cost with it", money),
        ReportColumn("high_value", "High value"),
        ReportColumn("at_high", "Cost with it", money),
        ReportColumn("swing", "Swing", money),
    ]
    return ReportSection(
        title="What drives the answer",
        pictures={f"The mean {cost_name}": partial(tornado, swings, money)},
        table=ReportTable(frame=swings, columns=columns, file="sensitivity.csv"),
    )


def _top_section(top: pd.DataFrame) -> ReportSection:
    columns = [
        ReportColumn("rank", "Rank", plain),
        *BRIDGE_ID_AND_NAME,
        ReportColumn("best_rank", "At best", plain),
        ReportColumn("worst_rank", "At worst", plain),
    ]
    table = ReportTable(frame=top, columns=columns, file="top_bridges.csv")
    return ReportSection(title="Which bridges stay on top", note="All that are ever among the first ten.", table=table)
