"""`netrisk lifecycle`: expected annual loss, life-cycle loss and exceedance curves, each with its standard error."""

from typing import Unpack

import numpy as np
from threadpoolctl import threadpool_limits

from netrisk.analysis.lifecycle.by_year import by_year_table
from netrisk.analysis.lifecycle.loss_tables import bridge_table, network_tables
from netrisk.analysis.lifecycle.overlaps import sample_overlaps
from netrisk.analysis.lifecycle.sampling import LifecycleSampler
from netrisk.arrays import Floats
from netrisk.losses.life_cycle_sums import (
    DIRECT_ONLY,
    INDIRECT_ONLY,
    Expectation,
    LifeCycleLosses,
    LossDistribution,
    annual_total,
)
from netrisk.losses.service_life import DAYS_PER_YEAR
from netrisk.montecarlo.checkpoint import fingerprint
from netrisk.montecarlo.execution import Execution, Options
from netrisk.output.background import background_layers
from netrisk.output.layers import traffic_layer
from netrisk.output.provenance import provenance
from netrisk.output.results import Results
from netrisk.problems import Notes
from netrisk.simulation.congestion.survey import estimator_for_events
from netrisk.simulation.exposure import service_life_sections, threads_help
from netrisk.streams import Stage, stream
from netrisk.study.schema import Study

_PERCENTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
# Two assumptions that only decide on warnings.
_DEFAULT_TARGET_SE = 0.1  # as a share of the annual loss, where the study has no `run.target_se`
_MOST_SHARE_IN_RECOVERY = 0.25  # of the time; beyond it, three events at once are no longer rare


def lifecycle(study: Study, **options: Unpack[Options]) -> Results:
    """Estimate the losses of a service life. The options are those of `run`."""
    settings = study.lifecycle
    with threadpool_limits(1):
        sampler = LifecycleSampler(study)
        notes = sampler.notes
        run_fingerprint = fingerprint(provenance("lifecycle", study, notes, []))
        execution = Execution(sampler, run_fingerprint, threads_help=threads_help(sampler.region), **options)

        congestion = estimator_for_events(execution, sampler.discounted_counts, notes)
        tally = execution.gather(LifecycleSampler.simulate_pairs, len(sampler.events) // 2, congestion, step="events")
        shifts = tally.kept("shifts")  # each by event, age and jackknife group; none at free flow
        event_results = tally.kept("events")  # each by event and age
        event_losses = np.stack([event_results["direct_loss"], event_results["indirect_loss"]], axis=-1)
        event_results["total_loss"] = event_losses.sum(axis=-1)
        at_mid_life = {name: values[:, sampler.mid_life] for name, values in event_results.items()}
        events = sampler.events.table.assign(**at_mid_life)

        overlaps = sample_overlaps(execution, events, congestion)
        losses = LifeCycleLosses(
            life=sampler.life, event_losses=event_losses, overlaps=overlaps, indirect_shifts=shifts.get("indirect_loss")
        )
        rng = stream(study.run.seed, sample=0, stage=Stage.HISTORIES)
        distribution = losses.distribution(settings.discount, settings.histories, rng)

        tables = network_tables(
            events=events,
            event_results=event_results,
            losses=losses,
            distribution=distribution,
            discount=settings.discount,
        )
        tables["by_year"] = by_year_table(
            losses=losses,
            hazards=events["hazard"],
            resilience=event_results["resilience"],
            resilience_shifts=shifts.get("resilience"),
            discount=settings.discount,
        )
        tables["bridges"] = bridge_table(sampler, tally)
        tables["roads"] = traffic_layer(sampler.region)
        tables |= background_layers(sampler.region)
        metrics = _metrics(event_results, shifts, losses, distribution, settings.discount)
        _warn_if_often_in_recovery(annual_total(sampler.life, event_results["recovery_days"]), notes)
        _warn_if_imprecise(losses.annual_loss(), study.run.target_se or _DEFAULT_TARGET_SE, notes)

    summary = provenance("lifecycle", study, notes, service_life_sections(study))
    summary |= {"seed": study.run.seed, "events": len(sampler.events), "metrics": metrics}
    return Results(summary, tables)


def _metrics(
    event_results: dict[str, Floats],
    shifts: dict[str, Floats],
    losses: LifeCycleLosses,
    distribution: LossDistribution,
    discount: float,
) -> dict[str, dict[str, float]]:
    """Return the metrics of the summary. Each of `event_results` is by event and age."""
    life = losses.life
    lost_share = annual_total(life, event_results["lost_days"], shifts.get("lost_days")).divided_by(DAYS_PER_YEAR)
    annual_resilience = annual_total(life, event_results["resilience"], shifts.get("resilience"))
    estimates = {
        "annual_loss": losses.annual_loss(),
        "life_cycle_loss": losses.life_cycle_loss(discount),
        "annual_direct_loss": losses.annual_loss(DIRECT_ONLY),
        "life_cycle_direct_loss": losses.life_cycle_loss(discount, DIRECT_ONLY),
        "annual_indirect_loss": losses.annual_loss(INDIRECT_ONLY),
        "life_cycle_indirect_loss": losses.life_cycle_loss(discount, INDIRECT_ONLY),
        "annual_disrupted_days": annual_total(life, event_results["disrupted_days"], shifts.get("disrupted_days")),
        "annual_bridges_closed": annual_total(life, event_results["bridges_closed"]),
        "mean_performance": Expectation(mean=max(1 - lost_share.mean, 0.0), se=lost_share.se),
        # The sum of the resilience of every event in the life: Li et al. (2020), Eq. 11.
        "long_term_resilience": annual_resilience.times(life.years),
        "simulated_life_cycle_loss": distribution.simulated_mean,
    }
    if "free_flow_indirect_loss" in event_results:
        event_losses = np.stack([event_results["direct_loss"], event_results["free_flow_indirect_loss"]], axis=-1)
        free_flow = LifeCycleLosses(life=life, event_losses=event_losses)
        estimates["free_flow_annual_indirect_loss"] = free_flow.annual_loss(INDIRECT_ONLY)
        estimates["free_flow_life_cycle_indirect_loss"] = free_flow.life_cycle_loss(discount, INDIRECT_ONLY)
    metrics = {name: {"mean": estimate.mean, "se": estimate.se} for name, estimate in estimates.items()}
    for name, probability in _PERCENTILES.items():
        row = distribution.probabilities.tolist().index(probability)
        metrics["life_cycle_loss"][name] = distribution.quantiles[row]
        metrics["life_cycle_loss"][f"{name}_se"] = distribution.quantile_se[row]
    return metrics


def _warn_if_often_in_recovery(annual_recovery_days: Expectation, notes: Notes) -> None:
    share_of_time = annual_recovery_days.mean / DAYS_PER_YEAR
    if share_of_time > _MOST_SHARE_IN_RECOVERY:
        notes.warn(
            f"Repairs would be under way {min(share_of_time, 1):.0%} of the time. Events overlap only in pairs here, "
            "so that is rough. Are there really so few crews?"
        )


def _warn_if_imprecise(annual_loss: Expectation, target_se: float, notes: Notes) -> None:
    if annual_loss.se > target_se * annual_loss.mean:
        factor = (annual_loss.se / annual_loss.mean / target_se) ** 2  # the error falls with the root of the events
        notes.warn(
            f"For a standard error of {target_se:.0%}, "
            f"take {factor:.1f} times as many sources.events and lifecycle.events."
        )
