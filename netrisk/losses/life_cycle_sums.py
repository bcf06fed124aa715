"""Expected annual and life-cycle losses, and their distribution, from the losses of single events.

Events 2k and 2k + 1 come from one stratum, which gives the standard errors. `service_life` explains the axes.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from netrisk.arrays import TINY, Bools, Floats
from netrisk.losses.exceedance import paired_sum
from netrisk.losses.overlap_sampling import SimulatedOverlaps
from netrisk.losses.service_life import DIRECT, INDIRECT, ServiceLife
from netrisk.losses.state_regression import jackknife_error

# Which kinds of loss a sum takes in, as factors on the direct and the indirect loss.
LossKinds = tuple[int, int]
BOTH_KINDS = (1, 1)
DIRECT_ONLY = (1, 0)
INDIRECT_ONLY = (0, 1)

_HALF_SAMPLES = 20  # a tuning choice: each costs as much as the distribution itself


class Expectation(NamedTuple):
    """An estimate of an expected value, and its standard error."""

    mean: float
    se: float

    def times(self, factor: float) -> "Expectation":
        """Multiply both by a positive factor."""
        return Expectation(mean=self.mean * factor, se=self.se * factor)

    def divided_by(self, divisor: float) -> "Expectation":
        """Divide both by a positive number."""
        return Expectation(mean=self.mean / divisor, se=self.se / divisor)


def estimate_columns(estimates: dict[str, Expectation]) -> dict[str, float]:
    """Lay out some estimates as a row of a table: each mean, and then its error as `NAME_se`."""
    row = {}
    for name, estimate in estimates.items():
        row[name] = estimate.mean
        row[f"{name}_se"] = estimate.se
    return row


@dataclass(frozen=True)
class LossDistribution:
    """The distribution of the discounted loss of a whole life."""

    probabilities: Floats  # 0.01 to 0.99
    quantiles: Floats
    quantile_se: Floats
    simulated_mean: Expectation  # its error is that of the number of histories alone


@dataclass(frozen=True)
class LifeCycleLosses:
    """The losses of the simulated events, and the life over which they are summed."""

    life: ServiceLife
    event_losses: Floats  # by event, age and kind
    overlaps: SimulatedOverlaps | None = None
    indirect_shifts: Floats | None = None  # in the jackknife of congestion: by event, age and group

    def without_overlaps(self) -> Self:
        """Return the losses if every event met a repaired network."""
        return replace(self, overlaps=None)

    def of_events(self, chosen: Bools) -> Self:
        """Return the losses that some of the events cause. Overlaps belong to no one event, and are left out."""
        is_chosen = chosen[:, None, None]
        shifts = None if self.indirect_shifts is None else self.indirect_shifts * is_chosen
        return replace(self, event_losses=self.event_losses * is_chosen, overlaps=None, indirect_shifts=shifts)

    def life_cycle_loss(self, discount: float, kinds: LossKinds = BOTH_KINDS) -> Expectation:
        """Return the expected present value of the losses: Σ expected count × loss, plus what overlaps add."""
        counts = self.life.expected_counts(discount)
        by_event_and_age = (counts * self.event_losses) @ kinds
        mean, se = paired_sum(by_event_and_age.sum(axis=1))
        se = np.hypot(se, _congestion_error(counts[..., INDIRECT] * kinds[INDIRECT], self.indirect_shifts))
        if self.overlaps is None:
            return Expectation(mean=float(mean), se=float(se))

        added = (self.overlaps.draws.weights(self.life, discount) * self.overlaps.added_losses) @ kinds
        added_se = added.std(ddof=1) / np.sqrt(len(added))
        return Expectation(mean=float(mean + added.mean()), se=float(np.hypot(se, added_se)))

    def annual_loss(self, kinds: LossKinds = BOTH_KINDS) -> Expectation:
        """Return the expected loss of an average year of the life, without a discount."""
        return self.life_cycle_loss(0, kinds).divided_by(self.life.years)

    def indirect_losses_with_growth(self) -> Floats:
        """Return the indirect losses by event and age, with the traffic as it has grown by that age."""
        counts = self.life.expected_counts()
        growth = counts[..., INDIRECT] / np.maximum(counts[..., DIRECT], TINY)
        return np.asarray(self.event_losses[..., INDIRECT] * growth)

    def distribution(self, discount: float, histories: int, rng: np.random.Generator) -> LossDistribution:
        """Simulate histories of the life, without overlaps, and return the quantiles of their loss.

        The errors come from half-sample replication: they are the standard deviation of the quantiles over sets of
        events that keep one of each pair.
        """
        probabilities = np.arange(1, 100) / 100
        losses = self.life.simulate_losses(self.event_losses, discount, histories, rng)
        replicates = []
        for _ in range(_HALF_SAMPLES):
            half = _half_sample(self.life, rng)
            half_losses = half.simulate_losses(self.event_losses, discount, histories, rng)
            replicates.append(np.quantile(half_losses, probabilities))
        return LossDistribution(
            probabilities=probabilities,
            quantiles=np.quantile(losses, probabilities),
            quantile_se=np.std(replicates, axis=0, ddof=1),
            simulated_mean=Expectation(mean=float(losses.mean()), se=float(losses.std() / np.sqrt(histories))),
        )


def annual_total(life: ServiceLife, values: Floats, shifts: Floats | None = None) -> Expectation:
    """Return the expected sum in an average year of any result of the events, given by event and age."""
    mean, se = paired_sum((life.mean_annual_rates() * values).sum(axis=1))
    return Expectation(mean=float(mean), se=float(np.hypot(se, _congestion_error(life.mean_annual_rates(), shifts))))


def _congestion_error(counts: Floats, shifts: Floats | None) -> float:
    """Return the error of Σ count × value from solving only some states. The axes are event, age and group."""
    return 0.0 if shifts is None else float(jackknife_error(np.tensordot(counts, shifts, axes=2)))


def annual_exceedance_rates(life: ServiceLife, values: Floats, levels: Floats) -> Floats:
    """Return how often in an average year a result, given by event and age, exceeds each level."""
    rates = life.mean_annual_rates()
    return np.array([(rates * (values > level)).sum() for level in levels])


def _half_sample(life: ServiceLife, rng: np.random.Generator) -> ServiceLife:
    """Keep one event of each pair at random, at twice its rate."""
    pairs = len(life.annual_rates) // 2
    kept = 2 * np.arange(pairs) + rng.integers(2, size=pairs)
    rates = np.zeros(2 * pairs)
    rates[kept] = 2 * life.annual_rates[kept]
    return replace(life, annual_rates=rates)
