"""A pilot: some recoveries at free flow, from whose states those to solve are chosen."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from netrisk.arrays import Floats, Ints, concatenated
from netrisk.montecarlo.batches import BATCH_SAMPLES
from netrisk.montecarlo.execution import Execution
from netrisk.montecarlo.tally import Tally
from netrisk.simulation.congestion.estimator import NetworkStates, RoughCosts
from netrisk.simulation.congestion.outages import Outages, StateKeys
from netrisk.simulation.congestion.state_solver import LOSSES, ZONE_LOSSES, StateSolver, losses_of
from netrisk.simulation.restoration import RecoverySample, Restoration

PILOT_RECOVERIES = 250  # a tuning choice


class HasRecoveries(Protocol):
    """An analysis that can carry congestion."""

    restoration: Restoration

    def pilot_recovery(self, number: int) -> RecoverySample:
        """Return one of its samples or events, at free flow."""


class Pilot:
    """Some recoveries, each with a `weight`, and the solutions of states so far.

    `recovery`, `day`, `duration_days` and `free_flow` are by state, of all the recoveries in turn.
    """

    def __init__(
        self, execution: Execution[Any], numbers: Ints, weight: Floats, batch_size: int = BATCH_SAMPLES
    ) -> None:
        self.execution = execution
        self.restoration: Restoration = execution.job.restoration
        self.solver = solver_of(execution.job)
        self.weight = weight / weight.sum()
        tally = execution.gather(_follow, len(numbers), numbers, step="pilot", size=batch_size)
        self.traffic_loss = tally.kept("recoveries")["indirect_loss"]  # by recovery

        outages = tally.kept("outages")
        self.all_outages = Outages(**{name: outages[name] for name in Outages._fields})
        self.recovery_of_outage = outages["recovery"]
        states = tally.kept("states")
        self.recovery = states["recovery"]
        self.day = states["day"]
        self.duration_days = states["duration_days"]
        self.free_flow = states["free_flow"]

        # By key, of every state that has been solved.
        self.losses: dict[int, Floats] = {}
        self.by_zone: dict[int, Floats] = {}
        self.worst_gap = max(before.gap for before in self.solver.traffic.before)

    def outages(self, recovery: int) -> Outages:
        """Return the outages of one recovery."""
        return self.all_outages.rows(np.arange(*np.searchsorted(self.recovery_of_outage, [recovery, recovery + 1])))

    def states(self, rough: RoughCosts) -> NetworkStates:
        """Describe all the states."""
        parts = []
        for recovery in range(len(self.weight)):
            rows = slice(*np.searchsorted(self.recovery, [recovery, recovery + 1]))
            parts.append(rough.states(self.outages(recovery), self.day[rows], self.free_flow[rows]))
        return concatenated(parts)

    def solve(self, keys: StateKeys, in_force: Sequence[Outages], step: str) -> None:
        """Solve those of some states that are new. `step` names the work in a checkpoint."""
        new = {key: outages for key, outages in zip(keys.tolist(), in_force, strict=True) if key not in self.losses}
        solved = self.execution.gather(_solve, len(new), tuple(new.values()), step=step, size=1).kept("solved")
        for row, key in enumerate(new):
            self.losses[key] = solved["losses"][row]
            self.by_zone[key] = solved["by_zone"][row]
            self.worst_gap = max(self.worst_gap, float(solved["gap"][row]))

    def losses_at(self, keys: StateKeys) -> Floats:
        """Return the losses of some solved states, by state and `LOSSES`."""
        return np.array([self.losses[key] for key in keys.tolist()]).reshape(len(keys), len(LOSSES))

    def zone_sums(self, keys: StateKeys, weight: Floats) -> Floats:
        """Return a weighted sum over some solved states, by `ZONE_LOSSES` and zone."""
        total = np.zeros((len(ZONE_LOSSES), self.solver.zone_count))
        for key, its_weight in zip(keys.tolist(), weight, strict=True):
            total += its_weight * self.by_zone[key]
        return total


def solver_of(job: HasRecoveries) -> StateSolver:
    """Return the solver of an analysis whose study has congestion."""
    assert job.restoration.solver is not None
    return job.restoration.solver


def _follow(job: HasRecoveries, places: range, numbers: Ints) -> Tally:
    tally = Tally(len(places))
    for place in places:
        recovery = job.pilot_recovery(int(numbers[place]))
        outages = job.restoration.outages(recovery.history)
        timeline = recovery.timeline
        states = {
            "recovery": np.full(len(timeline.days), place),
            "day": timeline.days,
            "duration_days": timeline.durations_days,
            "free_flow": losses_of(timeline.metrics),
        }
        tally.keep_rows("states", states)
        tally.keep_rows("outages", outages._asdict() | {"recovery": np.full(len(outages.bridge), place)})
        tally.keep("recoveries", {"indirect_loss": recovery.totals["indirect_loss"]})
    return tally


def _solve(job: HasRecoveries, places: range, in_force: Sequence[Outages]) -> Tally:
    tally = Tally(len(places))
    for place in places:
        solved = solver_of(job).solve(in_force[place])
        tally.keep("solved", {"losses": solved.losses, "by_zone": solved.by_zone, "gap": solved.gap})
    return tally
