"""The railway paper's bridge: the medians of its bearings and piers (§4.1, §4.2), and its periods (Table 3)."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import ndtri

import netrisk
from benchmarks.papers.comparison import STUDIES, Compared, Reproduction
from netrisk.formats.library_files import read_library
from netrisk.output.charts import SERIES
from netrisk.problems import Notes
from netrisk.vulnerability.damage import STATES

FOLDER = STUDIES / "railway"
COLUMNS = [f"p_{state}_or_worse" for state in STATES[1:]]
DEEPEST_M = 6.8
# Median PGA in g, by component and depth of scour.
MEDIANS_G = {
    ("bearing", 0): (0.20, 0.34, 0.44, 0.55),
    ("bearing", DEEPEST_M): (0.21, 0.30, 0.41, 0.52),
    ("column", 0): (0.35, 0.59, 0.84, 1.29),
    ("column", DEEPEST_M): (0.32, 0.54, 0.82, 1.22),
}
FIRST_PERIODS_S = {0: 1.96, DEEPEST_M: 2.0503}
NAMES = {"bearing": "Bearing", "column": "Pier"}


def pga_over_sa() -> float:
    """Return PGA / Sa(1.0 s) of the matched records, as the paper's curves are in PGA."""
    demands = pd.read_csv(FOLDER / "analyses" / "demands.csv")
    return float((demands["pga_g"] / demands["sa10_g"]).median())


def assessed(**settings: object) -> dict[str, pd.DataFrame]:
    """Assess the bridge, with some keys of [assess] changed."""
    overrides = {f"assess.{key}": value for key, value in settings.items()}
    return netrisk.assess(netrisk.load_study(FOLDER / "study.toml", overrides), "railway").tables


def median_g(curve: pd.DataFrame, column: str) -> float:
    """Return the level at which a lognormal curve passes a half."""
    rising = curve[curve[column].between(1e-6, 1 - 1e-6)]
    return float(np.exp(np.polyfit(ndtri(rising[column]), np.log(rising["im"]), 1)[1]))


def reproduce() -> Reproduction:
    """Compare the medians of `fragility.csv`, without scour and with the deepest."""
    fragility = assessed(scour_m=[0, DEEPEST_M], resamples=None)["fragility"].query("motion == 'far_field'")
    to_pga = pga_over_sa()
    figures = []
    for (component, scour_m), published in MEDIANS_G.items():
        curve = fragility[(fragility["component"] == component) & (fragility["scour_m"] == scour_m)]
        for state, column, theirs_g in zip(STATES[1:], COLUMNS, published, strict=True):
            what = f"{NAMES[component]}, {state}, {scour_m:g} m of scour: median PGA in g (§4)"
            figures.append(Compared(what, theirs_g, to_pga * median_g(curve, column)))
    periods_s = read_library(FOLDER / "analyses" / "railway_matched.json", Notes()).periods_s
    for scour_m, theirs_s in FIRST_PERIODS_S.items():
        what = f"First period in s, {scour_m:g} m of scour (Table 3)"
        figures.append(Compared(what, theirs_s, periods_s[f"{scour_m:g}"][0]))
    return Reproduction("The railway bridge", figures, partial(_draw, to_pga))


def _draw(to_pga: float, axes: Axes) -> None:
    """Draw the piers' curves and their bands, as in the paper's Figs. 10 and 14."""
    levels_g = (np.linspace(0.2, 1.4, 37) / to_pga).tolist()
    tables = assessed(levels_g=levels_g, scour_m=[0], resamples=100, samples=100)
    scoured = assessed(levels_g=levels_g, scour_m=[DEEPEST_M], resamples=None, samples=100)["fragility"]
    piers = "component == 'column' and motion == 'far_field'"
    intact = tables["fragility"].query(piers)
    low, high = (tables["fragility_bands"].query(f"{piers} and bound == '{bound}'") for bound in ("low", "high"))
    pga_g = to_pga * intact["im"].to_numpy()
    for state, column, theirs_g, colour in zip(STATES[1:], COLUMNS, MEDIANS_G["column", 0], SERIES, strict=False):
        axes.fill_between(pga_g, low[column], high[column], color=colour, alpha=0.18, linewidth=0)
        axes.plot(pga_g, intact[column], color=colour, label=state.capitalize())
        axes.plot(pga_g, scoured.query(piers)[column], "--", color=colour)
        axes.plot(theirs_g, 0.5, "o", color=colour, markeredgecolor="black")
    axes.plot([], [], "--", color="grey", label=f"{DEEPEST_M} m of scour")
    axes.plot([], [], "o", color="white", markeredgecolor="black", label="Paper's median")
    axes.set(xlabel="PGA (g)", ylabel="Chance of the state or worse", title="Piers, with 95% bootstrap bands")
    axes.legend(frameon=False, fontsize=8, loc="lower right")
    axes.spines[["top", "right"]].set_visible(False)
