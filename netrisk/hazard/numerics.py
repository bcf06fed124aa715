"""Small numerical steps that several models share."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from netrisk.arrays import Floats, Ints

LEAST_CHANCE = 1e-12  # stands for 0, whose logarithm and whose normal quantile would be infinite


def probit(chance: ArrayLike) -> Floats:
    """Return the standard normal quantile Φ⁻¹(chance), kept finite at 0 and at 1."""
    return np.asarray(ndtri(np.clip(chance, LEAST_CHANCE, 1 - LEAST_CHANCE)))


def bracket(values: ArrayLike, nodes: Floats) -> tuple[Ints, Floats]:
    """Return the node below each value, and the share of the way to the next. Values are held at the ends."""
    position = np.interp(np.asarray(values, float), nodes, np.arange(len(nodes)))
    below = np.minimum(position.astype(int), len(nodes) - 2)
    return below, position - below
