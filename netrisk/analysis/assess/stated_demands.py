"""One bridge's components from the demand models that its study states: Wu et al., Eqs. 1, 4 and 5."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd
from scipy.special import ndtr

from netrisk.arrays import Floats, Ints
from netrisk.formats.fragility import DAYS
from netrisk.hazard.earthquake.intensity_measures import period_of
from netrisk.hazard.gravity import G
from netrisk.study.own_bridge import DemandModels, ModelledComponent, Regression
from netrisk.vulnerability.components import NO_SHAKING_G, FailureModes, given_modes
from netrisk.vulnerability.damage import COMPLETE, STATES
from netrisk.vulnerability.fits import FAR_FIELD


class StatedDemands:
    """Stands in for the `Components` of one bridge. They fail independently: the upper bound of Eq. 5."""

    def __init__(self, models: DemandModels, direction: str, repairs: pd.DataFrame, whole: FailureModes) -> None:
        """`repairs` says what damage means, by kind of component and state. `whole` is the bridge as one component."""
        self.period_s = np.array([period_of(models.im)])
        self.scour_range_m = np.array([models.deepest_scour_m])
        self._models = models
        self._direction = direction
        self._unloaded = {
            name: _with_repairs(whole, repairs.loc[component.kind]) for name, component in models.components.items()
        }

    def under(self, im_g: Floats, scour_m: Floats, motion: Ints) -> FailureModes:
        """Load the bridge. Each argument has one value, and `motion` indexes `MOTIONS`."""
        models = self._models
        im = max(im_g.item(), NO_SHAKING_G) * (G if models.im_unit == "m/s2" else 1)
        held_scour_m = float(np.clip(scour_m.item(), models.least_scour_m, models.deepest_scour_m))
        loaded = []
        for name, component in models.components.items():
            regressions = component.far_field if motion.item() == FAR_FIELD else component.near_fault
            # With both directions, the worse one counts. In a direction that it lacks, a component never fails.
            exceedance = np.zeros(COMPLETE)
            for direction, regression in regressions.items():
                if self._direction in (direction, "both"):
                    exceedance = np.maximum(exceedance, wu_exceedance(component, regression, im, held_scour_m))
            loaded.append(given_modes(self._unloaded[name], exceedance))
        return reduce(FailureModes.beside, loaded)


def wu_exceedance(component: ModelledComponent, regression: Regression, im: float, scour_m: float) -> Floats:
    """Return Eq. 4 for each damaged state: Φ((ln D − ln limit) / √(sigma² + spread²))."""
    log_demand = regression.p0 + regression.p_im * np.log(im) + regression.p_scour * np.log(scour_m)
    dispersion = np.hypot(regression.sigma, component.spread)
    return np.asarray(ndtr((log_demand - np.log(component.limits)) / dispersion))


def _with_repairs(whole: FailureModes, repairs_of_kind: pd.DataFrame) -> FailureModes:
    """Give a lone component the service levels and days of its kind. Its cost comes from `assess.unit_costs`."""
    by_state = repairs_of_kind.loc[list(STATES[1:])]
    level = np.array([0, *by_state["level"]], int)
    days = np.vstack([np.zeros(3), by_state[DAYS]])
    return replace(whole, level=level[None, None], days=days[None, None])
