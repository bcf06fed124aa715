"""What floods leave for an earthquake to meet, and for how long: Gehl & D'Ayala (2018), §4.2, nodes FL, T and CF."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netrisk.arrays import Bools, Floats
from netrisk.losses.service_life import DAYS_PER_YEAR
from netrisk.perils.flood.flood_damage import FloodModel
from netrisk.vulnerability.condition import Condition

SCOUR_STATES = 3  # negligible, minor and significant
# The sizes of the numerical integrals are tuning choices.
_FLOOD_BANDS = 6
SAMPLES_PER_BAND = 250
_INTERVALS = 10


class FloodAftermath(NamedTuple):
    """A phase is one interval of the time after a flood of one band of return periods."""

    annual_rates: Floats  # by band
    p_closed_at_once: Floats  # by band and bridge
    time_share: Floats  # by phase: the share of all time that is spent in it
    p_closed: Floats  # by phase and bridge
    p_open_with_scour: Floats  # by phase, state of scour and bridge
    scour_m: Floats  # by state of scour and bridge: its mean depth


class _FloodSamples(NamedTuple):
    """Arrays are by band, sample and bridge."""

    closed_days: Floats
    scour_m: Floats
    scour_days: Floats  # until the hole is repaired, or has filled in


def flood_aftermath(flood: FloodModel, level_closes: Bools, seed: int) -> FloodAftermath:
    """Sample floods of all the study's return periods. As in the paper, each bridge has a crew of its own.

    A band is taken at its geometric middle, and the last, which has no end, at its start.
    """
    known_years = flood.waterways.flows.years
    starts_years = np.geomspace(known_years[0], known_years[-1], _FLOOD_BANDS)
    annual_rates = -np.diff(1 / starts_years, append=0)
    bands_years = np.append(np.sqrt(starts_years[1:] * starts_years[:-1]), starts_years[-1])
    samples = _sample_floods(flood, bands_years, level_closes, seed)

    scour_state = np.searchsorted(flood.settings.scour.state_depths_m, samples.scour_m, side="right")
    longest_days = max(samples.closed_days.max(), samples.scour_days.max(), 2)
    edges_days = np.append(0, np.geomspace(1, longest_days, _INTERVALS))
    p_closed, p_open_with_scour = [], []
    for start, end in pairwise(edges_days):
        # The shares of this interval for which each sample is closed, and is open but scoured.
        closed = np.clip((samples.closed_days - start) / (end - start), 0, 1)
        scoured = np.maximum(np.clip((samples.scour_days - start) / (end - start), 0, 1) - closed, 0)
        minor, significant = ((scoured * (scour_state == state)).mean(axis=1) for state in (1, 2))
        p_closed.append(closed.mean(axis=1))
        p_open_with_scour.append(np.stack([1 - p_closed[-1] - minor - significant, minor, significant], axis=1))

    scour_m = np.zeros((SCOUR_STATES, samples.scour_m.shape[-1]))
    for state in (1, 2):
        weights = annual_rates[:, None, None] * (scour_state == state)
        total = weights.sum(axis=(0, 1))
        np.divide((weights * samples.scour_m).sum(axis=(0, 1)), total, out=scour_m[state], where=total > 0)
    return FloodAftermath(
        annual_rates=annual_rates,
        p_closed_at_once=(samples.closed_days > 0).mean(axis=1),
        time_share=np.outer(np.diff(edges_days) / DAYS_PER_YEAR, annual_rates).ravel(),
        p_closed=np.concatenate(p_closed),
        p_open_with_scour=np.concatenate(p_open_with_scour),
        scour_m=scour_m,
    )


def _sample_floods(flood: FloodModel, bands_years: Floats, level_closes: Bools, seed: int) -> _FloodSamples:
    bridges = len(flood.replacement_cost)
    intact = Condition.intact(bridges)
    samples = _FloodSamples(*np.zeros((3, len(bands_years), SAMPLES_PER_BAND, bridges)))
    for number, (band, sample) in enumerate(np.ndindex(len(bands_years), SAMPLES_PER_BAND)):
        event = flood.sample_damage(float(bands_years[band]), seed, number, intact)
        damage = event.damage
        mended_days = np.where(damage.state > 0, damage.idle_days + damage.repair_days, 0.0)
        samples.closed_days[band, sample] = np.maximum(mended_days * level_closes[damage.level], damage.closure_days)
        samples.scour_m[band, sample] = event.scour.depth_m
        # As in a scenario, mending a bridge also fills its hole.
        samples.scour_days[band, sample] = np.where(damage.state > 0, mended_days, event.scour.days)
    return samples
