"""Plot the archetypes' medians beside published ones: python -m benchmarks.published CHEN_SYSTEM_CSV OUT_PNG.

The first argument is the table of system fragilities by Chen et al. (2025), DesignSafe PRJ-5910.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.papers import liu, railway
from netrisk.archetypes.fitting import Demands
from netrisk.output.charts import INK, SERIES
from netrisk.vulnerability import hazus
from netrisk.vulnerability.damage import STATES
from netrisk.vulnerability.fits import fit_probit

STUDIES = Path(__file__).parent.parent / "data" / "archetypes"
# Liu et al., Table 3, all motions: the chance of being in each state (column) at each level (row).
LIU = [[0.050, 0.001, 0, 0], [0.630, 0.260, 0.001, 0], [0.140, 0.751, 0.103, 0.005]]


def ours(name: str, era: str, im: str, component: int | None = None) -> np.ndarray:
    """Fit the medians of the whole sampled class, without scour."""
    study = Demands(STUDIES / name)
    rows = (study.table["scour_m"] == 0).to_numpy()
    reached = study.series(era) if component is None else study.reached(era)[component]
    return fit_probit(
        study.table[im][rows].to_numpy(), np.zeros((rows.sum(), 0)), reached[rows], study.cut_short[rows]
    ).median_g


def main(chen_file: str, out: str) -> None:
    """Draw a panel for each comparison, and print the ratios."""
    chen = pd.read_csv(chen_file, index_col="ID").filter(like="Theta_0")

    def california(pattern: str) -> dict[str, np.ndarray]:
        return {"Chen et al.: median of its classes": chen[chen.index.str.contains(pattern)].median().to_numpy()}

    def hazus_class(name: str) -> dict[str, np.ndarray]:
        return {f"Hazus {name}": hazus.classes().loc[name, [f"{state}_g" for state in STATES[1:]]].to_numpy(float)}

    panels = [
        (
            "Simple concrete, PGA",
            ours("simple_concrete", "early", "pga_g"),
            {"Nielson & DesRoches": [0.2, 0.57, 0.83, 1.17]},
        ),
        ("Simple concrete, Sa(1.0)", ours("simple_concrete", "early", "sa10_g"), hazus_class("HWB17")),
        ("Simple steel, Sa(1.0)", ours("simple_steel", "early", "sa10_g"), hazus_class("HWB12")),
        (
            "Box to 1971, Sa(1.0)",
            ours("box_early", "early", "sa10_g"),
            california(r"\.E1\..*Box") | hazus_class("HWB10"),
        ),
        ("Box to 1989, Sa(1.0)", ours("box_seismic", "middle", "sa10_g"), california(r"\.E2\.") | hazus_class("HWB11")),
        (
            "Box from 1990, Sa(1.0)",
            ours("box_seismic", "modern", "sa10_g"),
            california(r"\.E3\.") | hazus_class("HWB11"),
        ),
        (
            "Single span, Sa(1.0)",
            ours("single_span", "early", "sa10_g"),
            california(r"S1\.C0\.S\.") | hazus_class("HWB3"),
        ),
        (
            "Railway bearings, PGA",
            ours("railway_isolated", "early", "pga_g", 1),
            {"The paper": railway.MEDIANS_G["bearing", 0]},
        ),
        (
            "Railway piers, PGA",
            ours("railway_isolated", "early", "pga_g", 0),
            {"The paper": railway.MEDIANS_G["column", 0]},
        ),
        (
            "Wall pier, Sa(T1)",
            ours("composite_wall", "early", "sa_t1_g"),
            {"Liu's Table 3": liu.published_medians_g(LIU)},
        ),
    ]
    figure = Figure((10, 10), layout="constrained")
    grid = figure.subplots(4, 3, sharey=True).ravel()
    for axes, (title, own, published) in zip(grid, panels, strict=False):
        axes.fill_between(STATES[1:], own / 1.5, own * 1.5, color=INK, alpha=0.08, linewidth=0)
        axes.semilogy(STATES[1:], own, "o-", color=INK, label="netrisk, within a factor of 1.5")
        for (source, medians), colour in zip(published.items(), SERIES, strict=False):
            axes.plot(STATES[1:], medians, "s--", color=colour, label=source, markersize=5)
            print(title, own.round(2), "over", source, (own / medians).round(1))
        axes.set(
            title=title,
            ylim=(0.05, 20),
            yticks=[0.1, 0.3, 1, 3, 10],
            yticklabels=["0.1 g", "0.3 g", "1 g", "3 g", "10 g"],
        )
        axes.legend(frameon=False, fontsize=7.5, loc="upper left")
        axes.spines[["top", "right"]].set_visible(False)
    for axes in grid[len(panels) :]:
        axes.remove()
    figure.savefig(out, dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    main(*sys.argv[1:])
