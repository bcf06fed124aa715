"""What every scenario says of its bridges' damage, with roads or without: in one sample, and over all of them."""

from typing import Any

import numpy as np
import pandas as pd

from netrisk.arrays import Bools, Floats, Ints
from netrisk.losses.statistics import describe
from netrisk.vulnerability.damage import STATES

_STATE_COLUMNS = {state: f"bridges_{state}" for state in STATES}
_SCOUR_COLUMNS = "^(id|name|geometry|flood_data)$|scour|foundation|undermined"


def bridges_in_each_state(state: Ints) -> dict[str, float]:
    """Count one sample's bridges by damage state, as columns of `samples`."""
    counts = np.bincount(state, minlength=len(STATES))
    return {column: float(count) for column, count in zip(_STATE_COLUMNS.values(), counts, strict=True)}


def damage_by_bridge(*, state: Ints, closed: Bools, cost: Floats) -> dict[str, Floats | Bools]:
    """Return one sample's damage, under the names that its means have in `bridges.csv`."""
    return {
        **{f"p_{name}": state == number for number, name in enumerate(STATES)},
        "p_closed": closed,
        "expected_loss": cost,
    }


def sample_statistics(samples: pd.DataFrame) -> dict[str, Any]:
    """Return the summary's `damage` and `damage_se` by state, and its `metrics`: every other column of `samples`."""
    metric_columns = [name for name in samples if name not in _STATE_COLUMNS.values()]
    return {
        "damage": {state: float(samples[column].mean()) for state, column in _STATE_COLUMNS.items()},
        "damage_se": {state: describe(samples[column].to_numpy())["se"] for state, column in _STATE_COLUMNS.items()},
        "metrics": {name: describe(samples[name].to_numpy()) for name in metric_columns},
    }


def scour_tables(bridges: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the table `scour`, of the bridges over water, or nothing if no flood struck."""
    if "total_scour_m" not in bridges:
        return {}
    scoured = bridges.dropna(subset="total_scour_m").reset_index(drop=True)
    return {"scour": scoured.filter(regex=_SCOUR_COLUMNS)}
