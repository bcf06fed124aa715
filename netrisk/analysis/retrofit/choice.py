"""`netrisk retrofit`: which measures to buy with a budget."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from netrisk.analysis.retrofit.portfolio import BenefitEstimate, Retrofits
from netrisk.arrays import TINY, Bools, Floats
from netrisk.losses.exceedance import paired_sum
from netrisk.losses.retrofit import RetrofitPick, with_picks
from netrisk.losses.service_life import DIRECT, INDIRECT
from netrisk.losses.state_regression import jackknife_error
from netrisk.montecarlo.checkpoint import fingerprint
from netrisk.montecarlo.execution import Execution, Options
from netrisk.output.background import background_layers
from netrisk.output.layers import match_columns, point_layer, traffic_layer
from netrisk.output.provenance import provenance
from netrisk.output.results import Results
from netrisk.problems import InputError, Notes
from netrisk.simulation.congestion.estimator import CongestionEstimator
from netrisk.simulation.congestion.survey import estimator_for_events
from netrisk.simulation.exposure import service_life_sections, threads_help
from netrisk.study.schema import Study

_DO_NOTHING = 0  # the first of the portfolios that are measured


@dataclass(frozen=True)
class StagedChoice:
    """How a budget was spent."""

    portfolios: list[Bools]  # the empty one, and then that after each stage
    picks: list[RetrofitPick]  # in the order of choice
    estimated_benefits: list[float]  # of each pick, when it was chosen
    first_estimate: BenefitEstimate  # with no retrofit yet


def retrofit(study: Study, budget: float, **options: Unpack[Options]) -> Results:
    """Choose retrofits by their benefit to the network over its life, and measure them on fresh events.

    The budget is spent in stages, and the benefits are estimated anew before each. The options are those of `run`.
    """
    if not 0 < budget < np.inf:
        raise InputError(f"budget: expected a sum above 0, found {budget:g}.")
    with threadpool_limits(1):
        job = Retrofits(study)
        run_fingerprint = fingerprint(provenance("retrofit", study, job.notes, []), budget)
        execution = Execution(job, run_fingerprint, threads_help=threads_help(job.region), **options)
        congestion = estimator_for_events(execution, job.discounted_counts, job.notes)
        choice = _spend_in_stages(execution, budget, study.retrofit.stages, congestion)
        rivals = _rival_portfolios(job, choice.first_estimate, budget)
        portfolios = np.array([*choice.portfolios, *rivals.values()])  # by portfolio, bridge and measure
        tally = execution.gather(
            Retrofits.simulate_fresh_events, len(job.fresh_events), portfolios, congestion, step="fresh"
        )
    losses = tally.kept("events")["loss"]  # by event, portfolio and kind of loss
    shifts = tally.sums["jackknife", "shifts"]  # by portfolio and group

    names = ["chosen"] * len(choice.portfolios) + list(rivals)
    final = len(choice.portfolios) - 1
    benefits = _benefits_table(names, portfolios, job.options.cost, losses, shifts, final)
    chosen = _chosen_measures(job, choice, measured_benefit=benefits["benefit"][final])
    _warn_of_poor_value(chosen, job.notes)
    tables = {
        "portfolio": point_layer(chosen),
        "benefits": benefits,
        "measures": job.measures,
        "bridges": point_layer(_bridges_table(job, chosen)),
        "roads": traffic_layer(job.region),
        **background_layers(job.region),
    }

    loss, loss_se = paired_sum(losses[:, _DO_NOTHING].sum(axis=1))
    loss_se = np.hypot(loss_se, jackknife_error(shifts[_DO_NOTHING]))
    metrics = {"life_cycle_loss": {"mean": float(loss), "se": float(loss_se)}}
    summary = provenance("retrofit", study, job.notes, service_life_sections(study))
    summary |= {"seed": study.run.seed, "budget": budget, "events": len(losses), "metrics": metrics}
    return Results(summary, tables)


def _spend_in_stages(
    execution: Execution[Retrofits], budget: float, stages: int, congestion: CongestionEstimator | None
) -> StagedChoice:
    """Spend an equal part of the budget in each stage, on the measures that then save the most for their cost."""
    job = execution.job
    portfolio = job.options.empty_portfolio()
    portfolios = [portfolio]
    estimates = []
    picks = []
    estimated_benefits = []
    for stage in range(1, stages + 1):
        tally = execution.gather(
            Retrofits.simulate_choosing_events, len(job.choosing_events), portfolio, congestion, step=f"stage{stage}"
        )
        estimate = job.estimate_benefits(tally, congestion)
        bought = job.options.buy(portfolio, estimate.benefit, budget, until=budget * stage / stages)
        portfolio = with_picks(portfolio, bought)

        portfolios.append(portfolio)
        estimates.append(estimate)
        picks += bought
        estimated_benefits += [float(estimate.benefit[pick]) for pick in bought]
    return StagedChoice(
        portfolios=portfolios, picks=picks, estimated_benefits=estimated_benefits, first_estimate=estimates[0]
    )


def _rival_portfolios(job: Retrofits, estimate: BenefitEstimate, budget: float) -> dict[str, Bools]:
    """Spend the same budget down two simple rankings of the bridges, for comparison."""
    priorities = {"by traffic": job.restoration.criticality.traffic, "by fragility": estimate.closures}
    return {name: job.options.by_ranking(priority, estimate.benefit, budget) for name, priority in priorities.items()}


def _benefits_table(
    names: list[str], portfolios: Bools, cost: Floats, losses: Floats, shifts: Floats, final: int
) -> pd.DataFrame:
    """Compare each portfolio, event by event, with doing nothing and with the `final` one of the stages.

    `portfolios` is by portfolio, bridge and measure, and `losses` by event, portfolio and kind of loss.
    `shifts` is how each portfolio's loss moves in the jackknife of congestion.
    """
    table = pd.DataFrame(
        {
            "portfolio": names,
            "cost": (portfolios * cost).sum(axis=(1, 2)),
            "measures": portfolios.sum(axis=(1, 2)),
        }
    )
    saved_by_kind = losses[:, _DO_NOTHING, None] - losses
    saved = saved_by_kind.sum(axis=2)
    by_event_and_portfolio = {
        "benefit": saved,
        "direct_benefit": saved_by_kind[..., DIRECT],
        "indirect_benefit": saved_by_kind[..., INDIRECT],
        "shortfall": saved[:, [final]] - saved,
    }
    for name, terms in by_event_and_portfolio.items():
        table[name], table[f"{name}_se"] = paired_sum(terms)
    for name, compared_with in (("benefit", _DO_NOTHING), ("indirect_benefit", _DO_NOTHING), ("shortfall", final)):
        table[f"{name}_se"] = np.hypot(table[f"{name}_se"], jackknife_error(shifts - shifts[compared_with]))
    spent = table["cost"].where(table["cost"] > 0)  # a portfolio that costs nothing has no ratio
    return table.assign(benefit_cost_ratio=table["benefit"] / spent, benefit_cost_ratio_se=table["benefit_se"] / spent)


def _chosen_measures(job: Retrofits, choice: StagedChoice, measured_benefit: float) -> pd.DataFrame:
    """List the picks in the order of choice.

    Estimates that won a choice run high, so they are scaled to add up to the benefit that the fresh events measured.
    """
    bridges = np.array([pick.bridge for pick in choice.picks], int)
    measures = np.array([pick.measure for pick in choice.picks], int)
    cost = job.options.cost[bridges, measures]
    estimated = np.array(choice.estimated_benefits)
    benefit = estimated * (measured_benefit / max(estimated.sum(), TINY))

    table = job.region.bridges[["id", "name", "lon", "lat"]].iloc[bridges].reset_index(drop=True)
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    return table.assign(
        measure=job.measures["name"].to_numpy()[measures],
        cost=cost,
        benefit=benefit,
        benefit_cost_ratio=benefit / cost,
        cumulative_cost=cost.cumsum(),
        cumulative_net_benefit=(benefit - cost).cumsum(),
    )


def _bridges_table(job: Retrofits, chosen: pd.DataFrame) -> pd.DataFrame:
    """Return every bridge, with the sum of its chosen measures."""
    totals = chosen.groupby("id").agg({"rank": "min", "measure": "; ".join, "cost": "sum", "benefit": "sum"})
    bridges = job.region.bridges[["id", "name", "lon", "lat"]].assign(**match_columns(job.region))
    bridges = bridges.join(totals, on="id")
    return bridges.assign(benefit_cost_ratio=bridges["benefit"] / bridges["cost"])


def _warn_of_poor_value(chosen: pd.DataFrame, notes: Notes) -> None:
    if chosen.empty:
        notes.warn("No measure that the budget can buy has any benefit.")
    poor = chosen[chosen["benefit_cost_ratio"] < 1]
    notes.count(
        poor["id"],
        "measure",
        f"they cost {poor['cost'].sum():,.0f}, which is more than they are expected to save. Lives are not counted.",
    )
