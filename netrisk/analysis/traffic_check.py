"""The modelled traffic beside the inventory's counts, for `netrisk check`."""

import numpy as np
import pandas as pd

from netrisk.network.count_fitting import misfit
from netrisk.problems import Notes, Severity
from netrisk.region.assemble import Region
from netrisk.region.plausibility.bridge_roles import BUSY_VEHICLES

# Assumptions: a count and its model are too far apart if they differ by so many usual errors, and by this factor.
_MISFIT_ERRORS = 1.0
_MISFIT_FACTOR = 3.0


def misfit_table(region: Region, notes: Notes) -> pd.DataFrame:
    """List the bridges whose count is far from the modelled traffic, the worst first."""
    bridges = region.bridges[["id", "name", "traffic"]].assign(
        modelled_traffic=region.modelled_traffic,
        match=[match.confidence for match in region.matches],
        links=[region.roads.name_links(match.carried) for match in region.matches],
    )[region.counts.usable]
    counted = bridges["traffic"].to_numpy(float)
    modelled = bridges["modelled_traffic"].to_numpy()
    errors = np.abs(misfit(modelled, counted))
    far_apart = np.maximum(modelled, counted) > _MISFIT_FACTOR * np.minimum(modelled, counted)
    worst_first = np.argsort(-errors, kind="stable")
    listed = bridges.iloc[worst_first[(far_apart & (errors > _MISFIT_ERRORS))[worst_first]]]
    notes.count(
        listed["id"],
        "bridge",
        f"the count and the modelled traffic differ over {_MISFIT_FACTOR:g} times. Each is likely a bad match, a wrong "
        "count, or a road to places beyond the zones (misfits.csv).",
        Severity.ROUTINE,
    )
    return listed.reset_index(drop=True)


def agreement_with_counts(region: Region) -> dict[str, float] | None:
    """Measure the model on the busy bridges, or on all if none is busy. Return None without counts."""
    counts = region.counts
    busy = counts.usable & (counts.counted > BUSY_VEHICLES)
    compared = busy if busy.any() else counts.usable
    if not compared.any():
        return None
    counted = counts.counted[compared]
    modelled = region.modelled_traffic[compared]
    return {
        "bridges": int(compared.sum()),
        "over": BUSY_VEHICLES if busy.any() else 0,
        "modelled_over_counted": float(modelled.sum() / counted.sum()),
        "relative_rmse": float(np.sqrt(np.mean((modelled - counted) ** 2)) / counted.mean()),
    }
