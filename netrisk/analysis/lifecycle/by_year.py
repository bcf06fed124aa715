"""How the loss and the long-term resilience build up over a service life: Li et al. (2020), Figs. 9 and 10."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.losses.life_cycle_sums import DIRECT_ONLY, LifeCycleLosses, annual_total, estimate_columns

_PARTS = 20  # of the life, each of which ends in a row


def by_year_table(
    *,
    losses: LifeCycleLosses,
    hazards: pd.Series,
    resilience: Floats,
    resilience_shifts: Floats | None,
    discount: float,
) -> pd.DataFrame:
    """Return Eqs. 11 and 12 of each hazard up to each of some years, without overlaps.

    `hazards` is by event, `resilience` by event and age, and its shifts by event, age and jackknife group.
    """
    rows = []
    for hazard in hazards.unique():
        chosen = (hazards == hazard).to_numpy()
        caused = losses.of_events(chosen)
        shifts = None if resilience_shifts is None else resilience_shifts * chosen[:, None, None]
        for year in losses.life.years * np.arange(1, _PARTS + 1) / _PARTS:
            life = losses.life.until(year)
            so_far = replace(caused, life=life)
            estimates = {
                "cumulative_loss": so_far.life_cycle_loss(discount),
                "cumulative_direct_loss": so_far.life_cycle_loss(discount, DIRECT_ONLY),
                "long_term_resilience": annual_total(life, resilience * chosen[:, None], shifts).times(life.years),
            }
            rows.append({"hazard": hazard, "service_years": year, **estimate_columns(estimates)})
    return pd.DataFrame(rows)
