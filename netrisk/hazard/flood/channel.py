"""Uniform flow, by Manning's equation: V = R^(2/3) √S / n, for a hydraulic radius R, a slope S and a roughness n."""

import numpy as np
from numpy.typing import ArrayLike

from netrisk.arrays import Floats
from netrisk.hazard.gravity import G

# In a wide channel, depth goes with (Q n)^(3/5).
DEPTH_EXPONENT = 0.6
# Each pass cuts the error to less than 0.4 of itself, so these reach the precision of a float.
_PASSES = 40


def normal_depth_m(discharge_m3s: ArrayLike, width_m: ArrayLike, manning_n: ArrayLike, slope: ArrayLike) -> Floats:
    """Return the depth y of uniform flow in a rectangular channel of width b.

    With R = b y / (b + 2y), Manning's equation is y = (Q n / (b √S))^0.6 (1 + 2y / b)^0.4, solved by iteration.
    """
    width = np.asarray(width_m)
    wide_channel_depth = (np.asarray(discharge_m3s) * manning_n / (width * np.sqrt(slope))) ** DEPTH_EXPONENT
    depth = wide_channel_depth
    for _ in range(_PASSES):
        depth = wide_channel_depth * (1 + 2 * depth / width) ** 0.4
    return np.asarray(depth)


def strip_velocity_ms(depth_m: ArrayLike, manning_n: ArrayLike, slope: ArrayLike) -> Floats:
    """Return V = y^(2/3) √S / n: the velocity over a bed so wide that its banks do not matter."""
    return np.asarray(np.asarray(depth_m) ** (2 / 3) * np.sqrt(slope) / np.asarray(manning_n))


def froude(depth_m: Floats, velocity_ms: Floats) -> Floats:
    """Return the Froude number, V / √(g y), and 0 where it is dry."""
    return np.asarray(velocity_ms / np.sqrt(G * np.where(depth_m > 0, depth_m, np.inf)))
