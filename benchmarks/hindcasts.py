"""Predict two real earthquakes with three models: python -m benchmarks.hindcasts DATA_FOLDER OUT_PNG.

This prints the table of docs/validation.md, and draws its picture.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import netrisk
from netrisk.output.charts import ACCENT, GRID, INK, SERIES

NORTHRIDGE_STATE_BRIDGES = {"bridges.where": {"county": [37, 111], "state_number": [1]}}
MODELS = {
    "netrisk's default": ({}, ACCENT),
    "Without calibration": ({"fragility.calibration": "none"}, SERIES[1]),
    "Hazus": ({"fragility.model": "hazus"}, SERIES[4]),
}


class Hindcast(NamedTuple):
    """One observed total, and the column of the samples that predicts it."""

    title: str
    column: str
    observed: float


# By study, and the NBI rows that the totals cover.
EVENTS = [
    (
        "northridge",
        NORTHRIDGE_STATE_BRIDGES,
        [
            Hindcast("Northridge\nstate bridges damaged", "bridges_damaged", 200),
            Hindcast("Northridge\nstate bridges collapsed", "bridges_complete", 7),
        ],
    ),
    (
        "northridge",
        {"bridges.where": {"county": [37], "state_number": [0]}},
        [Hindcast("Northridge\nlocal bridges closed", "bridges_closed", 6)],
    ),
    (
        "loma_prieta",
        {},
        [
            Hindcast("Loma Prieta\n% damaged (observed: under 5)", "percent_damaged", 5),
            Hindcast("Loma Prieta\nbridges closed", "bridges_closed", 18),
        ],
    ),
]


def predictions(folder: Path) -> pd.DataFrame:
    """Return a row for each total and model."""
    rows = []
    for study, selection, hindcasts in EVENTS:
        for model, (keys, _) in MODELS.items():
            results = netrisk.run(netrisk.load_study(folder / "cases" / f"{study}.toml", selection | keys))
            count = len(results.bridges)
            samples = results.samples.assign(percent_damaged=100 * results.samples["bridges_damaged"] / count)
            for title, column, observed in hindcasts:
                low, high = np.percentile(samples[column], [5, 95])
                about = {"title": title, "bridges": count, "model": model, "observed": observed}
                rows.append(about | {"mean": samples[column].mean(), "low": low, "high": high})
    return pd.DataFrame(rows)


def draw(axes: Axes, table: pd.DataFrame) -> None:
    """Draw each model's mean and range beside what was observed, on a scale of ratios."""
    titles = list(table["title"].unique())
    for offset, (model, (_, colour)) in zip((-0.22, 0, 0.22), MODELS.items(), strict=True):
        rows = table[table["model"] == model]
        place = rows["title"].map(titles.index) + offset
        axes.hlines(place, rows["low"].clip(lower=0.7), rows["high"], color=colour, linewidth=2)
        axes.plot(rows["mean"], place, "o", color=colour, label=model)
    observed = table.groupby("title", sort=False)["observed"].first()
    axes.vlines(observed, np.arange(len(titles)) - 0.38, np.arange(len(titles)) + 0.38, color=INK, label="Observed")
    axes.set_xscale("log")
    axes.set_xticks([1, 3, 10, 30, 100, 300, 1000], ["1", "3", "10", "30", "100", "300", "1,000"])
    axes.set_yticks(range(len(titles)), titles)
    axes.invert_yaxis()
    axes.set_xlabel("The mean, and the range that holds nine samples in ten")
    axes.grid(axis="x", color=GRID)
    axes.spines[["top", "right"]].set_visible(False)


def main(folder: str, out: str) -> None:
    """Print the table and save the picture."""
    table = predictions(Path(folder))
    print(table.assign(title=table["title"].str.replace("\n", ": ")).round(1).to_string(index=False))
    figure = Figure((8.5, 4.6), layout="constrained")
    draw(figure.subplots(), table)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(out, dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    main(*sys.argv[1:])
