"""Northridge's costs and days to reopen: python -m benchmarks.rebuilds DATA_FOLDER.

This prints the figures on repairs in docs/validation.md.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import netrisk
from benchmarks.hindcasts import NORTHRIDGE_STATE_BRIDGES
from netrisk.problems import Notes
from netrisk.recovery.acceleration import AcceleratedContracts
from netrisk.region.assemble import load_bridges
from netrisk.region.repair_works import state_consequences
from netrisk.vulnerability.damage import COMPLETE, LEVELS

# Each contract's days to reopen, and the bridges that it built. They stand in for those that fell.
CONTRACTS = {
    "I-10": (84, ["53 2791", "53 2792"]),
    "I-5 at Gavin Canyon": (121, ["53 2790L", "53 2790R"]),
    "I-5 and SR-14, first phase": (172, ["53 2795F", "53 2795G"]),
    "SR-118 west": (229, ["53 2793L", "53 2794L"]),
    "SR-118 east": (233, ["53 2793R", "53 2794R"]),
    "I-5 and SR-14, second phase": (291, ["53 2796F", "53 2797F"]),
}
SAMPLES = 2000


def days_to_reopen(folder: Path) -> pd.DataFrame:
    """Return by contract the observed days, and the range that holds nine of its bridges' samples in ten."""
    study = netrisk.load_study(folder / "cases" / "northridge.toml", {"bridges.as_of": 1995})
    inventory = load_bridges(study, Notes()).set_index("id")
    rows = {}
    for name, (observed, ids) in CONTRACTS.items():
        bridges = inventory.loc[ids * SAMPLES].reset_index()
        ordinary = state_consequences(study, bridges).draw(np.full(len(bridges), COMPLETE), np.random.default_rng(1))
        for_all = AcceleratedContracts(
            count=len(bridges),
            speed=study.recovery.accelerated_speed,
            premium=study.recovery.accelerated_premium,
            cost_per_day=np.ones((len(bridges), len(LEVELS))),
        )
        rows[name] = {"observed": float(observed)}
        for kind, damage in {"accelerated": for_all.awarded(ordinary), "ordinary": ordinary}.items():
            least, low, high = np.percentile(damage.idle_days + damage.repair_days, [0, 5, 95])
            rows[name] |= {f"{kind}_least": least, f"{kind}_low": low, f"{kind}_high": high}
    return pd.DataFrame(rows).T


def state_bridges_cost(folder: Path, model: str = "auto") -> dict[str, float]:
    """Describe the cost of repairing the state's bridges, in dollars of 1994."""
    keys = NORTHRIDGE_STATE_BRIDGES | {"costs.year": 1994, "fragility.model": model}
    results = netrisk.run(netrisk.load_study(folder / "cases" / "northridge.toml", keys))
    return dict(results.summary["metrics"]["direct_loss"])


def main(data: Path) -> None:
    """Print the days by contract, and the cost in millions by each model."""
    print(days_to_reopen(data).round().to_string())
    for fragility in ("auto", "hazus"):
        print(fragility, {name: round(value / 1e6) for name, value in state_bridges_cost(data, fragility).items()})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
