"""The extra loss from overlaps. An overlap is an event that strikes during the recovery from another.

Two events "apart" each strike an undamaged network. What an overlap "adds" is its result less theirs, and may be
negative. The axes event, age and kind of loss are those of `losses.service_life`.
"""

import numpy as np
import pandas as pd

from netrisk.analysis.lifecycle.sampling import CONNECTIVITY_LEVELS, LifecycleSampler
from netrisk.arrays import Floats, Objects
from netrisk.losses.life_cycle_sums import LifeCycleLosses, annual_exceedance_rates
from netrisk.losses.overlap_sampling import SimulatedOverlaps, draw_overlaps
from netrisk.losses.service_life import DIRECT
from netrisk.montecarlo.execution import Execution
from netrisk.simulation.congestion.estimator import CongestionEstimator
from netrisk.streams import Stage, stream


def sample_overlaps(
    execution: Execution[LifecycleSampler], events: pd.DataFrame, congestion: CongestionEstimator | None
) -> SimulatedOverlaps | None:
    """Draw and simulate the study's overlaps. Return None if there are too few for a standard error.

    `events` has a row for each event, with its results when it strikes alone.
    """
    sampler = execution.job
    draws = draw_overlaps(
        sampler.study.lifecycle.overlaps,
        stream(sampler.study.run.seed, sample=0, stage=Stage.OVERLAPS),
        hazards=events["hazard"].to_numpy(),
        annual_rates=sampler.life.annual_rates,
        losses=events["total_loss"].to_numpy(),
        recovery_days=events["recovery_days"].to_numpy(),
    )
    count = len(draws.first)
    if count < 2:
        return None
    tally = execution.gather(LifecycleSampler.simulate_overlaps, count, draws, congestion, step="overlaps")
    added = tally.kept("overlaps")
    return SimulatedOverlaps(draws=draws, added_losses=added["loss"], added_exceedances=added["exceeds"])


def bias_table(losses: LifeCycleLosses, connectivity_loss: Floats, hazards: Objects) -> pd.DataFrame:
    """Return the multi-hazard bias of Gehl & D'Ayala (2018), Eq. 5, for all overlaps and for each order of hazards.

        bias = (risk with overlaps - risk of the events apart) / risk of the events apart

    The risks are the annual loss, and the annual rate of exceeding each of `CONNECTIVITY_LEVELS`.
    `connectivity_loss` is by event and age, and `hazards` names each event's hazard.
    """
    life = losses.life
    overlaps = losses.overlaps
    assert overlaps is not None
    draws = overlaps.draws

    metrics = ["annual loss"] + [f"annual rate of connectivity loss over {level:g}" for level in CONNECTIVITY_LEVELS]
    loss_apart = losses.without_overlaps().annual_loss().mean
    rates_apart = annual_exceedance_rates(life, connectivity_loss, CONNECTIVITY_LEVELS)
    apart = np.append(loss_apart, rates_apart)  # by metric

    annual_weights = draws.weights(life) / life.years  # by draw and kind of loss
    added_loss = (annual_weights * overlaps.added_losses).sum(axis=1)
    # The weights of indirect losses include the growth of traffic. A count must not, so it takes the direct ones.
    added_rates = annual_weights[:, DIRECT, None] * overlaps.added_exceedances
    added = np.column_stack([added_loss, added_rates])  # by draw and metric

    sequences = hazards[draws.first] + " then " + hazards[draws.second]
    groups = {"all": np.ones(len(sequences), bool)}
    groups |= {sequence: sequences == sequence for sequence in sorted(set(sequences))}
    tables = []
    for sequence, in_group in groups.items():
        # The other draws count as 0, so that the sequences add up to the whole.
        added_by_group = added * in_group[:, None]
        columns = {
            "sequence": sequence,
            "metric": metrics,
            "apart": apart,
            "added": added_by_group.mean(axis=0),
            "added_se": added_by_group.std(axis=0, ddof=1) / np.sqrt(len(added)),
        }
        tables.append(pd.DataFrame(columns))
    table = pd.concat(tables, ignore_index=True).query("apart > 0")
    return table.assign(bias=table["added"] / table["apart"], bias_se=table["added_se"] / table["apart"])
