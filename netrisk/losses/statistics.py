"""The figures that describe a Monte Carlo sample, and the ranks of its losses."""

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.streams import STRATA

# A tuning choice: with fewer blocks of samples, the variance between them is itself too uncertain to use.
LEAST_BLOCKS = 20


def standard_error(values: Floats) -> float:
    """Return the error of the mean, or 0 for a single value.

    Samples are stratified within blocks of `STRATA`, and the blocks are independent. With too few blocks the samples
    are taken as independent, which errs on the safe side.
    """
    count = len(values)
    if count <= 1:
        return 0.0
    blocks = count // STRATA
    if blocks < LEAST_BLOCKS:
        return float(values.std(ddof=1) / np.sqrt(count))

    # The variance of the sum has a part from the whole blocks, and one from the samples that are left over.
    in_blocks = blocks * STRATA
    block_means = values[:in_blocks].reshape(blocks, STRATA).mean(axis=1)
    variance_of_blocks = blocks * STRATA**2 * block_means.var(ddof=1)
    variance_of_rest = (count - in_blocks) * values.var(ddof=1)
    return float(np.sqrt(variance_of_blocks + variance_of_rest) / count)


def describe(values: Floats) -> dict[str, float]:
    """Return the mean, its standard error and three percentiles."""
    p05, p50, p95 = np.percentile(values, [5, 50, 95]).tolist()
    return {"mean": float(values.mean()), "se": standard_error(values), "p05": p05, "p50": p50, "p95": p95}


def rank_by_loss(loss: Floats) -> pd.Series:
    """Rank the bridges, from 1 for the greatest loss. Ties keep the inventory's order."""
    return pd.Series(loss).rank(method="first", ascending=False).astype(int)
