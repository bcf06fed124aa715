"""Predict Loma Prieta with liquefaction: python -m benchmarks.ground_failure DATA_FOLDER.

This prints the table of docs/validation.md.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import netrisk


def main(folder: Path) -> None:
    """Run each map with each model of damage."""
    maps = {
        "Bay Area map": {"raster": str(folder / "data/bay_area/liquefaction.tif")},
        "USGS raster": {"usgs": str(folder / "data/shakemap/loma_prieta_zhu2017_general.tif")},
    }
    cases: dict[str, object] = {"Shaking alone": False}
    for name, keys in maps.items():
        cases |= {f"{name}, {model}": keys | {"bridges": model} for model in ("approaches", "hazus")}

    rows = {}
    for name, liquefaction in cases.items():
        study = netrisk.load_study(folder / "cases/loma_prieta.toml", {"earthquake.liquefaction": liquefaction})
        results = netrisk.run(study)
        samples = results.samples
        rows[name] = {
            "liquefied": np.sum(results.bridges.get("p_liquefied", 0)),
            "% damaged": 100 * samples["bridges_damaged"].mean() / len(results.bridges),
            "closed": samples["bridges_closed"].mean(),
            "closed, 5%": samples["bridges_closed"].quantile(0.05),
            "closed, 95%": samples["bridges_closed"].quantile(0.95),
            "collapsed": samples["bridges_complete"].mean(),
            "repairs, $ million": samples["direct_loss"].mean() / 1e6,
        }
    print(pd.DataFrame(rows).T.round(1).to_string())


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
