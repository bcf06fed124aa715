"""Pictures of losses over a service life, and of what retrofits save."""

import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter

from netrisk.output.charts import (
    ACCENT,
    BAND_ALPHA,
    INK,
    MUTED,
    SERIES,
    embedded,
    few_ticks,
    literal,
    percent_labels,
    plain_axes,
    tick_labels,
)
from netrisk.output.findings import NumberWriter

# Bands and error bars reach this many standard errors each way, which holds about 95%.
STANDARD_ERRORS = 2
_LONGEST_RETURN_PERIOD_YEARS = 10_000
# Curves are drawn to twice that, so that they run off the chart.
_RAREST_ANNUAL_RATE = 1 / (2 * _LONGEST_RETURN_PERIOD_YEARS)
# Stands for the lower end of a band that reaches a rate of zero.
_TINY_ANNUAL_RATE = 1e-6
_MAX_SOURCES = 8
_MAX_NAME_LETTERS = 28
_PORTFOLIO_MARKERS = ("o", "s", "D")


def exceedance_curves(curves: pd.DataFrame, write: NumberWriter) -> str:
    """Draw each hazard's level of a metric against its return period, dotted where too few events support it."""
    figure, axes = plain_axes()
    hazards = list(curves["hazard"].unique())
    if len(hazards) <= 2:
        # The curve of all hazards would only repeat that of the one.
        hazards = [hazard for hazard in hazards if hazard != "all"]
    colours = (INK, *SERIES) if "all" in hazards else SERIES
    for hazard, colour in zip(hazards, colours, strict=False):
        curve = curves[(curves["hazard"] == hazard) & (curves["annual_rate"] > _RAREST_ANNUAL_RATE)]
        rate = curve["annual_rate"]
        error = STANDARD_ERRORS * curve["annual_rate_se"]
        shortest_years = 1 / (rate + error)
        longest_years = 1 / (rate - error).clip(lower=_TINY_ANNUAL_RATE)
        axes.fill_betweenx(curve["value"], shortest_years, longest_years, color=colour, alpha=0.15, lw=0)
        axes.semilogx(1 / rate, curve["value"], ":", color=colour)
        axes.plot(1 / rate.where(curve["supported"]), curve["value"], color=colour, linewidth=2, label=hazard)
    axes.set(xlim=(1, _LONGEST_RETURN_PERIOD_YEARS), ylim=(0, None))
    axes.xaxis.set_major_formatter(tick_labels("{:,.0f}".format))
    axes.set_xlabel("Return period in years", color=MUTED, fontsize=9)
    few_ticks(axes.yaxis, write)
    axes.legend(frameon=False, fontsize=9, loc="upper left")
    return embedded(figure)


def loss_by_source(sources: pd.DataFrame, money: NumberWriter) -> str:
    """Draw the first few sources, which are the costliest."""
    figure, axes = plain_axes(width_in=4.2)
    costliest = sources.head(_MAX_SOURCES).iloc[::-1]  # bars are counted from the bottom
    rows = range(len(costliest))
    names = [literal(name[:_MAX_NAME_LETTERS]) for name in costliest["source"]]
    direct_loss = costliest["annual_direct_loss"]
    axes.barh(rows, width=direct_loss, height=0.6, color=SERIES[0], label="Repairs", tick_label=names)
    axes.barh(
        rows,
        width=costliest["annual_indirect_loss"],
        height=0.6,
        left=direct_loss,
        color=SERIES[1],
        label="Traffic",
        xerr=STANDARD_ERRORS * costliest["annual_loss_se"],
        ecolor=MUTED,
    )
    axes.grid(visible=False)
    few_ticks(axes.xaxis, money, intervals=3)
    axes.legend(frameon=False, fontsize=9, loc="lower right")
    return embedded(figure)


def loss_distribution(distribution: pd.DataFrame, money: NumberWriter) -> str:
    """Draw the chance that each life-cycle loss is exceeded."""
    figure, axes = plain_axes()
    loss = distribution["life_cycle_loss"]
    error = STANDARD_ERRORS * distribution["se"]
    p_exceeded = 1 - distribution["probability"]
    axes.fill_betweenx(p_exceeded, (loss - error).clip(lower=0), loss + error, color=ACCENT, alpha=BAND_ALPHA, lw=0)
    axes.plot(loss, p_exceeded, color=ACCENT, linewidth=2)
    axes.yaxis.set_major_formatter(percent_labels())
    few_ticks(axes.xaxis, money)
    return embedded(figure)


def loss_by_discount_rate(table: pd.DataFrame, money: NumberWriter) -> str:
    """Draw how the discount rate changes the life-cycle loss."""
    figure, axes = plain_axes()
    error = STANDARD_ERRORS * table["se"]
    axes.errorbar(table["discount"], table["life_cycle_loss"], yerr=error, color=ACCENT, marker="o", markersize=4)
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_formatter(PercentFormatter(xmax=1, decimals=0))
    few_ticks(axes.yaxis, money)
    return embedded(figure)


def benefit_against_cost(benefits: pd.DataFrame, paying_budget: float, money: NumberWriter) -> str:
    """Draw each portfolio's measured benefit against the money spent."""
    figure, axes = plain_axes()
    portfolios = benefits.groupby("portfolio", sort=False)
    for (name, stages), colour, marker in zip(portfolios, SERIES, _PORTFOLIO_MARKERS, strict=False):
        error = STANDARD_ERRORS * stages["benefit_se"]
        axes.errorbar(stages["cost"], stages["benefit"], yerr=error, color=colour, marker=marker, label=name)
    break_even = [0, benefits["cost"].max()]
    axes.plot(break_even, break_even, ":", color=MUTED, label="break-even")
    spent = portfolios.get_group("chosen")["cost"].max()
    if paying_budget > 0 and not np.isclose(paying_budget, spent):
        axes.axvline(paying_budget, linestyle="--", linewidth=1, color=MUTED, label="stops paying")
    few_ticks(axes.xaxis, money)
    few_ticks(axes.yaxis, money)
    axes.set_xlabel("Cost", color=MUTED, fontsize=9)
    axes.legend(frameon=False, fontsize=9)
    return embedded(figure)
