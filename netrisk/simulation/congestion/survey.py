"""Choosing the pilot's states to solve, and fitting the estimator to them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from netrisk.arrays import Bools, Floats, Ints
from netrisk.losses.state_regression import JACKKNIFE_GROUPS, StateRegression
from netrisk.montecarlo.execution import Execution
from netrisk.network.graph import MINUTES_AN_HOUR
from netrisk.network.thinning import inclusion_chances, systematic_sample
from netrisk.problems import Notes
from netrisk.simulation.congestion.bridges_alone import bridges_alone
from netrisk.simulation.congestion.estimator import CongestionEstimator, NetworkStates, RoughCosts
from netrisk.simulation.congestion.outages import INTACT_KEY, StateKeys
from netrisk.simulation.congestion.pilot import Pilot
from netrisk.streams import Stage, stream

# Tuning choices: the shares of `network.congestion.states` that go to single bridges, and to day 0.
_SHARE_ALONE = 0.3
_SHARE_DAY0 = 0.15
_PILOT_EVENTS = 400  # more than the samples of a scenario's pilot, as most events do little
_BLOCKING_HOURS = 1 / MINUTES_AN_HOUR  # the rough delay to each vehicle of a blocked link
_LEAST_UNSEEN = 1e-9  # so that there is always a fit, even if nothing will need it


@dataclass(frozen=True)
class Survey:
    """An estimator, and what else the solved states tell. The zones' means are by `ZONE_LOSSES` and zone."""

    estimator: CongestionEstimator
    zones_over_time: Floats
    zones_on_day0: Floats | None
    states_solved: int
    worst_gap: float


class _Chosen(NamedTuple):
    """Some of the pilot's states, which have been solved."""

    rows: Ints
    weight: Floats  # the days (or, for day 0, the share of the recoveries) that each stands for
    is_certain: Bools  # whether it was sure to be solved, wherever it occurs


def survey(pilot: Pilot, seed: int, notes: Notes, *, with_day0: bool, share_unseen: float) -> Survey:
    """Solve the study's number of states. `share_unseen` of the analysis's recoveries are not in the pilot."""
    settings = pilot.solver.settings
    prices = pilot.restoration.criticality.prices
    offsets = stream(seed, 0, Stage.CONGESTION).random(3)
    alone = bridges_alone(pilot, round(_SHARE_ALONE * settings.states), offsets[0])
    of_blocking = pilot.solver.traffic.flows * _BLOCKING_HOURS * prices.per_hour
    rough = RoughCosts(prices=prices, alone=alone.cost_per_day, of_blocking=of_blocking)
    states = pilot.states(rough)

    weight = pilot.weight[pilot.recovery]
    is_first = np.diff(pilot.recovery, prepend=-1) > 0
    exact_keys = alone.solved.key
    on_day0 = None
    if with_day0:
        count = round(_SHARE_DAY0 * settings.states)
        on_day0 = _choose(pilot, states, weight * is_first, states.size, exact_keys, count, offsets[1], "day0")
        exact_keys = np.union1d(exact_keys, states.key[on_day0.rows[on_day0.is_certain]])
    # The early days add little to the totals, but the curves need them.
    interest = states.size / np.sqrt(1 + states.day + pilot.duration_days / 2)
    count = settings.states - len(pilot.losses)
    over_time = _choose(pilot, states, weight * pilot.duration_days, interest, exact_keys, count, offsets[2], "states")
    exact_keys = np.union1d(exact_keys, states.key[over_time.rows[over_time.is_certain]])
    exact_keys = np.union1d(exact_keys, np.array([INTACT_KEY], np.uint64))

    if pilot.worst_gap > settings.gap:
        notes.warn(f"The equilibrium reached a gap of only {pilot.worst_gap:.1e} (network.congestion.rounds).")
    solved_count = len(pilot.losses)
    pilot.losses[INTACT_KEY] = np.zeros(states.free_flow.shape[1])
    estimator = CongestionEstimator(
        rough=rough,
        exact_keys=exact_keys,
        exact_losses=pilot.losses_at(exact_keys),
        least_losses=np.min(list(pilot.losses.values()), axis=0),
        over_time=_regression(pilot, states, over_time, alone.solved, share_unseen),
        on_day0=_regression(pilot, states, on_day0, alone.solved, share_unseen) if on_day0 else None,
    )
    return Survey(
        estimator=estimator,
        zones_over_time=pilot.zone_sums(states.key[over_time.rows], over_time.weight),
        zones_on_day0=pilot.zone_sums(states.key[on_day0.rows], on_day0.weight) if on_day0 else None,
        states_solved=solved_count,
        worst_gap=pilot.worst_gap,
    )


def _choose(
    pilot: Pilot,
    states: NetworkStates,
    weight: Floats,
    interest: Floats,
    known: StateKeys,
    count: int,
    offset: float,
    step: str,
) -> _Chosen:
    """Solve `count` more states, with chances in proportion to their `weight` times their `interest`.

    A state that recurs so often that its chances add up to 1 is certain, like those that are `known` already.
    """
    size = np.where(states.key == INTACT_KEY, 0.0, weight * interest)
    is_known = np.isin(states.key, known)
    _, distinct = np.unique(states.key, return_inverse=True)
    certain = inclusion_chances(np.bincount(distinct, size * ~is_known).astype(float), count) >= 1
    is_certain = (is_known | certain[distinct]) & (size > 0)
    chances = inclusion_chances(size * ~is_certain, max(count - int(certain.sum()), 1))
    chances[is_certain] = 1.0

    # Taking them in order of day and size spreads the sample over both.
    order = np.lexsort((states.size, states.day))
    rows = order[systematic_sample(chances[order], offset)]
    keys, first = np.unique(states.key[rows], return_index=True)
    pilot.solve(keys, [pilot.outages(pilot.recovery[row]).on(states.day[row]) for row in rows[first]], step)
    return _Chosen(rows=rows, weight=weight[rows] / chances[rows], is_certain=is_certain[rows])


def _regression(
    pilot: Pilot, states: NetworkStates, chosen: _Chosen, alone: NetworkStates, share_unseen: float
) -> StateRegression:
    """Fit to the states that stand for unsolved ones.

    Those are the sampled ones, and also certain ones that the pilot met only once: as Good and Turing showed, these
    are as common as the states that it never met. States that recur count far less, and single bridges only where
    there is nothing else.
    """
    keys = states.key[chosen.rows]
    _, distinct, occurrences = np.unique(keys, return_inverse=True, return_counts=True)
    for_unseen = max(share_unseen, _LEAST_UNSEEN) / occurrences[distinct].astype(float) ** 3
    weight = chosen.weight * np.where(chosen.is_certain, for_unseen, 1.0)
    fitted = states.rows(chosen.rows)
    recovery = pilot.recovery[chosen.rows]
    if not len(keys):
        fitted = alone if len(alone.key) else states.rows(np.flatnonzero(states.key == INTACT_KEY)[:1])
        weight = np.ones(len(fitted.key))
        recovery = np.arange(len(fitted.key))
    # States of one recovery are alike, so they are left out together if there are enough recoveries.
    enough_recoveries = len(np.unique(recovery)) >= JACKKNIFE_GROUPS
    return StateRegression.fit(
        added=pilot.losses_at(fitted.key) - fitted.free_flow,
        size=fitted.size,
        traits=fitted.traits(pilot.restoration.criticality.prices),
        weight=weight,
        group=(recovery if enough_recoveries else np.arange(len(weight))) % JACKKNIFE_GROUPS,
    )


def estimator_for_events(execution: Execution[Any], counts: Floats, notes: Notes) -> CongestionEstimator | None:
    """Fit an estimator for a service life, in which each event comes `counts` times. Return None at free flow."""
    if execution.job.restoration.solver is None:
        return None
    # Events are listed by stratum, so an even spread of them covers every source and size.
    numbers = np.unique(np.linspace(0, len(counts) - 1, _PILOT_EVENTS).round().astype(int))
    pilot = Pilot(execution, numbers, weight=counts[numbers])
    return survey(pilot, execution.job.study.run.seed, notes, with_day0=False, share_unseen=1.0).estimator
