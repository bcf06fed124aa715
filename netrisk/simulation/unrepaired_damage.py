"""The damage of one sample's events, where nothing is repaired between them."""

from dataclasses import replace

import numpy as np

from netrisk.arrays import Floats
from netrisk.perils.events import EventSample, TimedEvent
from netrisk.perils.sequence import scenario_sequence
from netrisk.problems import Notes
from netrisk.region.assemble import BridgeStock
from netrisk.region.valuation import public_speeds, replacement_costs
from netrisk.study.schema import Study
from netrisk.vulnerability.condition import Condition
from netrisk.vulnerability.damage import combined


class UnrepairedScenario:
    """A scenario's events on its bridges, with no crews. `closed_to_public` is by service level."""

    def __init__(self, study: Study, stock: BridgeStock, notes: Notes) -> None:
        self.sequence = scenario_sequence(study, stock, notes)
        self.has_later_events = any(event.day for event in self.sequence.events)
        self.replacement_cost = replacement_costs(study, stock.bridges)
        self.closed_to_public = public_speeds(study) == 0
        self._intact = Condition.intact(len(stock.bridges))
        self._seed = study.run.seed

    def sample(self, number: int) -> EventSample:
        """Return all the damage of one sample."""
        return accumulated_damage(self.sequence.draw(self._seed, number), self._intact, self.replacement_cost)


def accumulated_damage(events: list[TimedEvent], intact: Condition, replacement_cost: Floats) -> EventSample:
    """Let some events strike in turn, and add up their damage.

    This is what `Restoration.repair` gives when no crew starts work before the last event.
    """
    so_far = events[0].sample_damage(intact)
    day = events[0].day
    for event in events[1:]:
        scour = so_far.scour
        if event.day > day:
            scour = scour.after(event.day - day, damaged=so_far.damage.state > 0)
        scour_m = np.maximum(intact.scour_m, scour.depth_m)
        day = event.day
        sample = event.sample_damage(replace(intact, scour_m=scour_m))
        so_far = EventSample(
            damage=combined(so_far.damage, sample.damage, replacement_cost),
            by_bridge=so_far.by_bridge | sample.by_bridge | {"mean_unrepaired_scour_m": scour_m},
            scour=scour.joined(sample.scour),
            sa_g=sample.sa_g or so_far.sa_g,
        )
    return so_far
