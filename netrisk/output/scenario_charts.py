"""Pictures of one event: the network's recovery, the crews' work, the losses and what drives them."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from netrisk.output.charts import (
    ACCENT,
    BAND_ALPHA,
    GRID,
    INK,
    MUTED,
    SERIES,
    SEVERITY,
    day_axis,
    embedded,
    few_ticks,
    literal,
    percent_labels,
    plain_axes,
    tick_labels,
)
from netrisk.output.findings import NumberWriter, count
from netrisk.vulnerability.damage import STATES

# With more crews the bars are so thin that white outlines would hide them.
_MAX_OUTLINED_CREWS = 40
# An axis ends this far beyond its greatest value.
_HEADROOM = 1.05
_TORNADO_BAR = 0.36  # its thickness, as a share of a row


def recovery_band(curve: pd.DataFrame, metric: str) -> str:
    """Draw a metric's mean and its 5 to 95% band against the days since the event."""
    figure, axes = plain_axes()
    day = curve["day"]
    mean = curve[metric]
    p05 = curve[f"{metric}_p05"]
    p95 = curve[f"{metric}_p95"]
    axes.fill_between(day, p05, p95, color=ACCENT, alpha=BAND_ALPHA, linewidth=0)
    axes.plot(day, mean, color=ACCENT, linewidth=2)
    if f"free_flow_{metric}" in curve:
        axes.plot(day, curve[f"free_flow_{metric}"], color=MUTED, linestyle="--", linewidth=1.2, label="On empty roads")
        axes.legend(frameon=False, fontsize=9)
    day_axis(axes, day.max())
    if metric == "performance":
        # Performance stays near 100%, so the axis starts at a round tenth below the curve, and at 90% at most.
        lowest = min(p05.min(), mean.min(), 0.9)
        bottom = np.floor(10 * lowest) / 10
        axes.set_ylim(bottom, 1 + 0.03 * (1 - bottom))
        axes.yaxis.set_major_formatter(percent_labels())
    else:
        axes.set_ylim(0, max(1.0, _HEADROOM * p95.max(), _HEADROOM * mean.max()))
        axes.yaxis.set_major_formatter(tick_labels(count))
    return embedded(figure)


def recovery_lines(lines: pd.DataFrame, *, shares: bool) -> str:
    """Draw each column against the index, which is the days since the event."""
    figure, axes = plain_axes()
    for (name, values), colour in zip(lines.items(), cycle(SERIES)):
        axes.plot(values.dropna(), color=colour, linewidth=2, label=literal(str(name)))
    day_axis(axes, lines.index.max())
    axes.yaxis.set_major_formatter(percent_labels() if shares else tick_labels(count))
    axes.legend(frameon=False, fontsize=8)
    return embedded(figure)


def crew_schedule(schedule: pd.DataFrame) -> str:
    """Draw a Gantt chart: a row of jobs for each crew, coloured by damage state."""
    figure, axes = plain_axes()
    jobs = schedule.dropna(subset="finish_day")
    crew_codes, _ = pd.factorize(jobs["crew"], sort=False)
    crew_rows = crew_codes + 1
    outline_width = 0.4 if crew_rows.max(initial=0) <= _MAX_OUTLINED_CREWS else 0
    for state, colour in zip(STATES[1:], SEVERITY[1:], strict=True):
        in_state = (jobs["state"] == state).to_numpy()
        if not in_state.any():
            continue
        start_day = jobs["start_day"][in_state]
        finish_day = jobs["finish_day"][in_state]
        axes.barh(
            crew_rows[in_state],
            width=finish_day - start_day,
            height=0.8,
            left=start_day,
            color=colour,
            edgecolor="white",
            linewidth=outline_width,
            label=state,
        )
    axes.grid(visible=False)
    last_row = crew_rows.max(initial=1)
    axes.set(xlim=(0, None), ylim=(last_row + 0.6, 0.4))  # the first crew at the top
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set_xlabel("Days after the event", color=MUTED, fontsize=9)
    axes.set_ylabel("Crew", color=MUTED, fontsize=9)
    if len(jobs):
        axes.legend(frameon=False, ncols=4, loc="lower left", bbox_to_anchor=(0, 1), fontsize=8)
    return embedded(figure)


def damage_state_bars(samples: pd.DataFrame) -> str:
    """Draw the mean number of bridges in each damaged state, with its 5 to 95% range."""
    figure, axes = plain_axes()
    states = STATES[1:]
    counts = samples[[f"bridges_{state}" for state in states]]
    axes.bar(states, counts.mean(), width=0.6, color=SEVERITY[1:])
    axes.vlines(states, counts.quantile(0.05), counts.quantile(0.95), color=MUTED, linewidth=1.5)
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(tick_labels(count))
    return embedded(figure)


def loss_exceedance(samples: pd.DataFrame, money: NumberWriter) -> str:
    """Draw the share of the samples in which each loss is exceeded."""
    figure, axes = plain_axes()
    labels = {"direct_loss": "Repairs", "indirect_loss": "Traffic", "total_loss": "Both"}
    labels = {name: label for name, label in labels.items() if name in samples}
    greatest_loss = samples[list(labels)[-1]]
    share_exceeding = np.linspace(1, 0, len(samples) + 1)
    for (name, label), colour in zip(labels.items(), SERIES, strict=False):
        losses = [0, *np.sort(samples[name])]
        axes.step(losses, share_exceeding, where="post", color=colour, label=label)
    # The worst hundredth of the samples would squeeze all the others to the left.
    axes.set_xlim(0, max(_HEADROOM * greatest_loss.quantile(0.99), 1))
    few_ticks(axes.xaxis, money)
    axes.yaxis.set_major_formatter(percent_labels())
    if len(labels) > 1:
        axes.legend(frameon=False, fontsize=9)
    return embedded(figure)


def tornado(swings: pd.DataFrame, money: NumberWriter) -> str:
    """Draw bars from the study's own mean to that at each end of each range, with the widest on top."""
    figure, axes = plain_axes(width_in=6.5, height_in=1 + 0.36 * len(swings))
    base = swings["base"].iloc[0]
    rows = np.arange(len(swings))
    for end, side, colour in (("low", -1, SERIES[0]), ("high", 1, SERIES[1])):
        offset = side * _TORNADO_BAR / 2
        change = swings[f"at_{end}"] - base
        axes.barh(rows + offset, change, height=_TORNADO_BAR, left=base, color=colour, label=f"with its {end} value")
    axes.axvline(base, color=INK, linewidth=1)
    axes.set_yticks(rows, [literal(assumption) for assumption in swings["assumption"]])
    axes.invert_yaxis()
    axes.grid(visible=False, axis="y")
    axes.grid(axis="x", color=GRID)
    few_ticks(axes.xaxis, money)
    axes.legend(frameon=False, fontsize=9, loc="lower right")
    return embedded(figure)
