"""What must be mended after water has covered a bridge, taken its deck, or brought it down."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netrisk.arrays import Bools, Floats
from netrisk.region.repair_works import state_consequences
from netrisk.study.schema import Study
from netrisk.study.water import Deck
from netrisk.vulnerability.damage import COMPLETE, STATES, Damage, combined

_OVERTOPPED_STATE = STATES.index("slight")  # an assumption


class WaterRepairs:
    """The consequences that floods and surges share. The arrays are by bridge of the whole inventory."""

    def __init__(self, study: Study, deck: Deck, bridges: pd.DataFrame) -> None:
        self.consequences = state_consequences(study, bridges)
        works = self.consequences.works
        stated_ratio = study.states.complete.cost_ratio
        whole_bridge = works.replacement * (1.0 if stated_ratio is None else stated_ratio)
        own_cost = works.own.cost[:, COMPLETE]
        self._deck_cost = np.where(np.isnan(own_cost), deck.cost_share * whole_bridge, own_cost)
        self._overtopped_cost = self.consequences.cost[:, _OVERTOPPED_STATE]
        self._replacement = works.replacement

    def draw(
        self, *, overtopped: Bools, deck_lost: Bools, support_lost: Bools, beside: Damage, rng: np.random.Generator
    ) -> Damage:
        """Sample the repairs, with those of other damage `beside` them.

        A deck that is lost closes the bridge as a collapse does, but its piers stand and may need their own repair.
        A collapse stands for all the rest, and so costs at least as much.
        """
        state = np.where(deck_lost | support_lost, COMPLETE, np.where(overtopped, _OVERTOPPED_STATE, 0))
        damage = self.consequences.draw(state, rng)
        overtopped_cost = overtopped * self._overtopped_cost
        of_deck = np.select([deck_lost, support_lost], [self._deck_cost, overtopped_cost], damage.cost)
        if_standing = np.minimum(of_deck + beside.cost, np.maximum(self._replacement, of_deck))
        cost = np.where(support_lost, np.maximum(damage.cost, if_standing), if_standing)
        return replace(combined(damage, beside, self._replacement), cost=cost)


def after_the_water(damage: Damage, falling_days: Floats) -> Damage:
    """Make the repairs wait until the water is down."""
    return replace(damage, idle_days=damage.idle_days + np.where(damage.state > 0, falling_days, 0.0))
