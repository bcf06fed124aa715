"""Liu et al. (2024): the resilience of a steel and concrete overpass near a fault."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import ndtri

import netrisk
from benchmarks.papers.comparison import STUDIES, Compared, Reproduction
from netrisk.arrays import Floats
from netrisk.output.charts import SERIES
from netrisk.recovery.shapes import DAYS_A_MONTH
from netrisk.vulnerability.damage import STATES

DAMAGED = STATES[1:]
MOTION_NAMES = {"pulse": "pulse", "no_pulse": "no pulse", "far_field": "far field"}
METHOD_NAMES = {"near_fault": "refined", "plain": "simplified"}
# Table 3: the chance of being in each state (column) at each level (row).
TABLE_3_G = np.array([0.19, 0.45, 0.94])
TABLE_3: dict[str, list[list[float]]] = {
    "pulse": [[0.051, 0.001, 0, 0], [0.656, 0.298, 0, 0], [0.046, 0.712, 0.223, 0.018]],
    "no_pulse": [[0.227, 0.017, 0, 0], [0.570, 0.351, 0.003, 0], [0.096, 0.775, 0.124, 0.005]],
    "far_field": [[0.005, 0, 0, 0], [0.572, 0.036, 0, 0], [0.391, 0.598, 0.006, 0]],
}
# Table 5, for slight damage: the residual functionality in %, and the months idle and at work.
TABLE_5 = {0.19: (73, 1.5, 2.8), 0.94: (52, 2.0, 4.8)}
# Tables 6 and 7: the expected resilience in %. The first is by state, at each level, for the refined method.
TABLE_6 = {"slight": [98.98, 96.92, 98.85, 99.89, 100, 100], "moderate": [99.66, 99.42, 99.26, 99.71, 99.98, 100]}
TABLE_7 = {"near_fault": {0.19: 98.70, 0.33: 95.42, 0.45: 97.49}, "plain": {0.19: 99.62, 0.33: 98.89, 0.45: 99.40}}
TABLE_7_AGGREGATE = {"near_fault": 94.01, "plain": 97.77}
# In %: the simplified method's excess over the refined (Table 7), and the greatest change in Fig. 12.
EXCESS = {"resilience": 4.00, "robustness": 2.12, "rapidity_per_day": 8.95}
SENSITIVITY = {"resilience": 1.8, "robustness": 2, "rapidity_per_day": 15}


def reproduce() -> Reproduction:
    """Assess their bridge."""
    results = netrisk.assess(netrisk.load_study(STUDIES / "liu" / "study.toml"), "overpass")
    tables = results.tables
    fragility = tables["fragility"].query("component == 'system'")
    figures = [
        *_medians(fragility),
        *_table_5(tables["hazard_weighted_states"]),
        *_table_6(tables["hazard_weighted_states"]),
        *_table_7(tables["hazard_weighted"], results.summary["hazard_weighted"]),
        *_sensitivity(tables["near_share_sensitivity"]),
    ]
    return Reproduction(title="Liu et al.", figures=figures, draw=partial(_draw, fragility))


def _exceedance(in_state: list[list[float]]) -> Floats:
    """Turn a part of Table 3 into the chance of each state (column) or a worse one."""
    return np.array(in_state)[:, ::-1].cumsum(axis=1)[:, ::-1]


def published_medians_g(in_state: list[list[float]]) -> list[float]:
    """Read each state's median off a part of Table 3, extrapolating with the dispersion of the slight state."""
    exceedance = _exceedance(in_state)
    slight_dispersion = np.log(TABLE_3_G[1] / TABLE_3_G[0]) / np.diff(ndtri(exceedance[:2, 0]))[0]
    return [_median_g(TABLE_3_G, chances, slight_dispersion) for chances in exceedance.T]


def _median_g(levels_g: Floats, exceedance: Floats, dispersion: float = np.nan) -> float:
    """Return where a curve passes a half. Beyond its last level, it goes on as a lognormal one of some dispersion."""
    score = ndtri(np.clip(exceedance, 1e-9, 1 - 1e-9))
    if score[-1] < 0:
        return float(levels_g[-1] * np.exp(-dispersion * score[-1]))
    return float(np.exp(np.interp(0, score, np.log(levels_g))))


def _medians(fragility: pd.DataFrame) -> list[Compared]:
    figures = []
    for motion, name in MOTION_NAMES.items():
        ours = fragility[fragility["motion"] == motion]
        published = TABLE_3[motion]
        for state, chances, median_g in zip(
            DAMAGED, _exceedance(published).T, published_medians_g(published), strict=True
        ):
            if not chances.any():
                continue
            origin = "Table 3" if chances[-1] > 0.5 else "Table 3, extrapolated"
            figures.append(
                Compared(
                    what=f"Median, {name}, {state}, g ({origin})",
                    published=median_g,
                    ours=_median_g(ours["im"].to_numpy(), ours[f"p_{state}_or_worse"].to_numpy()),
                )
            )
    return figures


def _table_5(states: pd.DataFrame) -> list[Compared]:
    slight = states.query("state == 'slight'").set_index("im")
    figures = []
    for im_g, (residual, idle_months, work_months) in TABLE_5.items():
        ours = slight.loc[im_g]
        where = f"slight, at {im_g} g (Table 5)"
        figures += [
            Compared(f"Residual functionality, %, {where}", residual, 100 * ours["residual_near_fault"]),
            Compared(f"Months idle, {where}", idle_months, ours["idle_days_near_fault"] / DAYS_A_MONTH),
            Compared(f"Months of work, {where}", work_months, ours["work_days_near_fault"] / DAYS_A_MONTH),
        ]
    return figures


def _table_6(states: pd.DataFrame) -> list[Compared]:
    """Compare what is lost, as resiliences near 100% would agree however wrong they were."""
    lost = (1 - states["expected_resilience_near_fault"]).groupby(states["state"]).sum()
    return [
        Compared(
            what=f"Resilience lost to {state} damage, points, refined (Table 6, summed)",
            published=sum(100 - resilience for resilience in by_level),
            ours=100 * lost[state],
        )
        for state, by_level in TABLE_6.items()
    ]


def _table_7(bands: pd.DataFrame, overall: dict[str, float]) -> list[Compared]:
    figures = []
    for method, name in METHOD_NAMES.items():
        lost = 100 * (1 - bands.set_index("im")[f"expected_resilience_{method}"])
        figures += [
            Compared(f"Resilience lost at {im_g} g, points, {name} (Table 7)", 100 - resilience, lost[im_g])
            for im_g, resilience in TABLE_7[method].items()
        ]
        ours = 100 * overall[f"resilience_{method}"]
        figures.append(Compared(f"Resilience, %, {name} (Table 7)", TABLE_7_AGGREGATE[method], ours))
    for measure, published in EXCESS.items():
        excess = 100 * (overall[f"{measure}_plain"] / overall[f"{measure}_near_fault"] - 1)
        what = f"Simplified above refined, %: {measure.removesuffix('_per_day')} (Table 7)"
        figures.append(Compared(what, published, excess))
    return figures


def _sensitivity(table: pd.DataFrame) -> list[Compared]:
    by_factor = table.set_index("near_share_factor")
    change = 100 * (by_factor / by_factor.loc[1.0] - 1).abs().max()
    return [
        Compared(
            what=f"Greatest change with the near-fault share ± 50%, %: {measure.removesuffix('_per_day')} (Fig. 12)",
            published=published,
            ours=change[measure],
        )
        for measure, published in SENSITIVITY.items()
    ]


def _draw(fragility: pd.DataFrame, axes: Axes) -> None:
    """Draw curves like their Fig. 11, but of the whole bridge, with Table 3's points."""
    styles = {"slight": ("-", "o"), "moderate": ("--", "s"), "extensive": (":", "^")}
    for (motion, name), colour in zip(MOTION_NAMES.items(), SERIES, strict=False):
        ours = fragility[fragility["motion"] == motion]
        axes.fill([], [], color=colour, label=name.capitalize())
        for (state, (line, marker)), chances in zip(styles.items(), _exceedance(TABLE_3[motion]).T, strict=False):
            axes.plot(ours["im"], ours[f"p_{state}_or_worse"], line, color=colour)
            axes.plot(TABLE_3_G, chances, marker, color=colour, markersize=5, clip_on=False)
    for state, (line, marker) in styles.items():
        axes.plot([], [], linestyle=line, marker=marker, color="grey", label=state.capitalize())
    axes.set(xlim=(0.1, 1.2), ylim=(0, 1), xlabel="Sa(T1), g", ylabel="Chance of the state or a worse one")
    axes.set_title("Lines: netrisk. Points: Liu et al., Table 3", fontsize=10)
    axes.legend(frameon=False, fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5))
    axes.spines[["top", "right"]].set_visible(False)
