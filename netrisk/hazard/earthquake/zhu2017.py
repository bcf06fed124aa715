"""The liquefaction models of Zhu, Baise & Thompson (2017), with which the USGS makes its ground-failure maps.

Each has an index X, which is a site's own index plus a term in ln PGV. The probability is P = 1 / (1 + exp(−X)), and
the share of the area that liquefies is a / (1 + b exp(−c P))².
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from netrisk.arrays import Floats, Ints
from netrisk.hazard.earthquake.ground_deformation import class_values

_LEAST_PROBABILITY = 1e-3  # keeps the index finite for a share at either end of the curve


@dataclass(frozen=True, kw_only=True)
class ZhuModel:
    """How one model's share of area follows from a site's index and the peak ground velocity."""

    pgv_slope: float
    a: float
    b: float
    c: float

    def probability(self, site_index: Floats, pgv_cm_s: Floats) -> Floats:
        """Return P."""
        return np.asarray(expit(site_index + self.pgv_slope * np.log(pgv_cm_s)))

    def area_share(self, site_index: Floats, pgv_cm_s: Floats) -> Floats:
        """Return the share of the area that liquefies."""
        return np.asarray(self.a / (1 + self.b * np.exp(-self.c * self.probability(site_index, pgv_cm_s))) ** 2)

    def site_index(self, area_share: Floats, pgv_cm_s: Floats) -> Floats:
        """Undo `area_share`."""
        share = np.clip(area_share, 1e-12, self.a * (1 - 1e-12))
        probability = -np.log((np.sqrt(self.a / share) - 1) / self.b) / self.c
        index = logit(np.clip(probability, _LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY))
        return np.asarray(index - self.pgv_slope * np.log(pgv_cm_s))


ZHU_MODELS = {
    "general": ZhuModel(pgv_slope=0.334, a=0.4915, b=42.4, c=9.165),
    "coastal": ZhuModel(pgv_slope=0.301, a=0.4208, b=62.59, c=11.43),
}


def usgs_pgv_cm_s(pgv_cm_s: Floats, magnitude: float) -> Floats:
    """Return the velocity that the USGS puts into the model: capped, and lowered for a short earthquake."""
    return np.asarray(np.minimum(pgv_cm_s, 150) * expit(2 * (magnitude - 6)))


def susceptibility_of(site_index: Floats) -> Ints:
    """Return the Hazus class that a site's index stands for."""
    return np.asarray(np.searchsorted(class_values("zhu_index_above"), site_index) - 1)
