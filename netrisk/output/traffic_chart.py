"""The picture of modelled traffic against the inventory's counts."""

from pathlib import Path

import pandas as pd

from netrisk.output.charts import ACCENT, MUTED, SEVERITY, plain_axes, tick_labels
from netrisk.output.findings import count
from netrisk.output.fonts import save_figure

_LEAST_VEHICLES = 100  # a day; less is drawn on the edge, as the axes are logarithmic


def save_traffic_chart(bridges: pd.DataFrame, misfit_ids: pd.Series, path: Path) -> None:
    """Draw each counted bridge that is on the network, with the misfits marked."""
    bridges = bridges[(bridges["traffic"] > 0) & bridges["modelled_traffic"].notna()]
    vehicles = bridges[["traffic", "modelled_traffic"]].clip(lower=_LEAST_VEHICLES)
    is_misfit = bridges["id"].isin(misfit_ids)
    figure, axes = plain_axes(width_in=6, height_in=6)
    figure.set_layout_engine("constrained")
    limits = (0.8 * _LEAST_VEHICLES, 1.5 * vehicles.to_numpy().max())
    axes.plot(limits, limits, color=MUTED, linewidth=1, label="Equal")
    for rows, colour, label in ((~is_misfit, ACCENT, "A bridge"), (is_misfit, SEVERITY[3], "Listed in misfits.csv")):
        counted, modelled = vehicles[rows].to_numpy().T
        axes.scatter(counted, modelled, s=12, color=colour, alpha=0.55, linewidths=0, label=label)
    axes.set(xscale="log", yscale="log", xlim=limits, ylim=limits)
    axes.xaxis.set_major_formatter(tick_labels(count))
    axes.yaxis.set_major_formatter(tick_labels(count))
    axes.set_xlabel("Counted vehicles a day", color=MUTED)
    axes.set_ylabel(f"Modelled vehicles a day, at least {_LEAST_VEHICLES}", color=MUTED)
    axes.legend(frameon=False, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    save_figure(figure, path, dpi=130)
