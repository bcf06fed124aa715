"""One bridge's service level and repair time after floods of some return periods."""

import numpy as np
import pandas as pd

from netrisk.analysis.assess.assessed_bridge import AssessedBridge
from netrisk.analysis.assess.load_surfaces import functionality_table, with_keys
from netrisk.arrays import concatenated
from netrisk.perils.flood.flooded_bridges import FloodedBridges
from netrisk.problems import Notes
from netrisk.streams import Stage, stream
from netrisk.study.water import Flood
from netrisk.vulnerability.components import FailureModes, given_modes
from netrisk.vulnerability.damage import COMPLETE

# Tuning choices.
_RETURN_PERIODS_YEARS = (5, 10, 25, 50, 100, 200, 500, 1000)
_SAMPLES_PER_FLOOD = 500


def flood_functionality(assessed: AssessedBridge, flood: Flood, notes: Notes) -> pd.DataFrame | None:
    """Return the joint distribution of level and repair time by return period, or None if no river reaches it."""
    flooded = FloodedBridges(assessed.study, flood, assessed.inventory, notes)
    if len(flooded.waterways.rows) == 0:
        return None
    # The study's floods are not extrapolated.
    known_years = flooded.waterways.flows.years
    return_periods = {float(np.clip(years, known_years[0], known_years[-1])) for years in _RETURN_PERIODS_YEARS}
    tables = []
    for years in sorted(return_periods):
        table = functionality_table(_flood_modes(assessed, flooded, years))
        tables.append(with_keys(table, {"return_period_years": years}))
    return pd.concat(tables, ignore_index=True)


def _flood_modes(assessed: AssessedBridge, flooded: FloodedBridges, years: float) -> FailureModes:
    """Treat the supports and the deck as two components, whose chances come from samples of one flood."""
    rng = stream(assessed.study.run.seed, sample=0, stage=Stage.FLOOD)
    samples = [flooded.modes(years, rng) for _ in range(_SAMPLES_PER_FLOOD)]
    # A sample holds an array for each quantity, with one entry for the one bridge.
    drawn = concatenated(samples)

    support_state = np.where(drawn.toppled, COMPLETE, drawn.foundation_state)
    foundation = assessed.foundation((support_state[:, None] >= np.arange(1, COMPLETE + 1)).mean(axis=0))
    # Water on the deck is slight damage, and a deck that is swept off is complete damage.
    p_damaged = ((drawn.over_deck_m > 0) | drawn.swept_off).mean()
    p_swept_off = drawn.swept_off.mean()
    deck = given_modes(assessed.as_one_component, np.array([p_damaged, p_swept_off, p_swept_off, p_swept_off]))
    return foundation.beside(deck)
