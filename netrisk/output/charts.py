"""The colours and the axes that all charts share. Each chart is drawn with matplotlib and embedded in the page."""

import base64
import io
import math
from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, FuncFormatter, MaxNLocator, PercentFormatter

from netrisk.arrays import Floats
from netrisk.output.findings import NumberWriter, count
from netrisk.output.fonts import save_figure

INK = "#1d2733"
MUTED = "#5b6775"
GRID = "#e1e5ea"
ACCENT = "#17628f"
# Okabe and Ito's colours, and a ramp that darkens with the damage state: both hold for colour-blind readers.
SERIES = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#5b6775", "#000000")
SEVERITY = ("#cfd8e0", "#f2c14e", "#e8833a", "#c0364e", "#4a1259")
# Each colour is for the water between two depths. Less than the first counts as dry.
WATER_COLOURS = ["#bfe0f2", "#86bfe3", "#4b96cc", "#2468ad", "#123a73"]
WATER_DEPTHS_M = (0.01, 0.3, 1, 2, 4, 20)
# For a map that is neither of water nor of shaking, and must not look like either.
OTHER_QUANTITY_COLOURMAP = "Purples"
# The opacity of a band of uncertainty around a line.
BAND_ALPHA = 0.17

_DOTS_PER_INCH = 170
_DAY_TICKS = (0, 1, 3, 7, 14, 30, 90, 180, 365, 730, 1825, 3650)
# Gives a map of zeros a colour scale too.
_LEAST_SCALE_TOP = 1e-3


def embedded(figure: Figure) -> str:
    """Return a chart as a data URL. It omits matplotlib's version, so that the same chart has the same bytes."""
    buffer = io.BytesIO()
    save_figure(figure, buffer, format="png", dpi=_DOTS_PER_INCH, bbox_inches="tight", metadata={"Software": None})
    return png_data_url(buffer.getvalue())


def png_data_url(png: bytes) -> str:
    """Write a picture so that it can stand in the page itself."""
    return "data:image/png;base64," + base64.b64encode(png).decode()


def literal(text: str) -> str:
    """Keep matplotlib from reading text as mathematics."""
    return text.replace("$", r"\$")


def plain_axes(width_in: float = 5.2, height_in: float = 2.9) -> tuple[Figure, Axes]:
    """Start a chart in the report's style."""
    figure = Figure((width_in, height_in))
    axes = figure.subplots()
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(MUTED)
    axes.tick_params(colors=MUTED, labelsize=9, length=0, which="both")
    axes.grid(axis="y", color=GRID)
    axes.set_axisbelow(True)
    return figure, axes


def day_axis(axes: Axes, last_day: float) -> None:
    """Stretch the early days, in which the most happens. The scale is like a logarithmic one, but has a day 0."""
    axes.set_xscale("function", functions=(np.arcsinh, np.sinh))
    axes.set_xticks([tick for tick in _DAY_TICKS if tick <= last_day])
    axes.set_xlim(0, last_day)
    axes.set_xlabel("Days after the event (early days stretched)", color=MUTED, fontsize=9)


def tick_labels(write: NumberWriter) -> Formatter:
    """Label an axis as the report's text writes such numbers."""
    return FuncFormatter(lambda value, _position: literal(write(value)))


def few_ticks(axis: Axis, write: NumberWriter, intervals: int = 4) -> None:
    """Leave room for long labels, such as "$1.5 million"."""
    axis.set_major_locator(MaxNLocator(intervals))
    axis.set_major_formatter(tick_labels(write))


def percent_labels() -> Formatter:
    """Label an axis of shares, from 0 to 1, in percent."""
    return PercentFormatter(xmax=1)


def line_chart(
    lines: pd.DataFrame, x_label: str, *, colours: Sequence[str] = SERIES, shares: bool = False, stacked: bool = False
) -> str:
    """Draw each column against the index. `shares` are labelled in percent."""
    figure, axes = plain_axes()
    names = [literal(str(name).replace("_", " ")) for name in lines]
    columns = lines.to_numpy().T
    if stacked and names:
        axes.stackplot(lines.index, columns, labels=names, colors=colours)
    else:
        for name, values, colour in zip(names, columns, cycle(colours)):
            axes.plot(lines.index, values, color=colour, linewidth=2, label=name)
    axes.yaxis.set_major_formatter(percent_labels() if shares else tick_labels(count))
    axes.set_xlabel(x_label, color=MUTED, fontsize=9)
    axes.margins(x=0)
    if len(names) > 1:
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), fontsize=9, reverse=stacked)
    return embedded(figure)


def water_classes() -> BoundaryNorm:
    """Return the scale that gives each depth its colour among `WATER_COLOURS`."""
    return BoundaryNorm(WATER_DEPTHS_M, ncolors=len(WATER_COLOURS))


def colour_limits(values: Floats) -> tuple[float, float]:
    """Return the ends of a colour scale that covers some values and zero."""
    low = float(np.nanmin(values, initial=0))
    high = float(np.nanmax(values, initial=_LEAST_SCALE_TOP))
    return low, high


def round_length(most: float) -> float:
    """Return the length of a scale bar: the greatest of 1, 2 or 5 times a power of ten that fits."""
    power = 10.0 ** math.floor(math.log10(most))
    return max(step * power for step in (1, 2, 5) if step * power <= most)
