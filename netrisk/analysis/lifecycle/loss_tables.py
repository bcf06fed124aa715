"""The tables of `netrisk lifecycle`."""

import numpy as np
import pandas as pd

from netrisk.analysis.lifecycle.overlaps import bias_table
from netrisk.analysis.lifecycle.sampling import LifecycleSampler, bridge_loss_columns
from netrisk.arrays import Floats
from netrisk.losses.exceedance import exceedance_table, return_period_table
from netrisk.losses.life_cycle_sums import (
    DIRECT_ONLY,
    INDIRECT_ONLY,
    LifeCycleLosses,
    LossDistribution,
    estimate_columns,
)
from netrisk.losses.statistics import rank_by_loss
from netrisk.montecarlo.tally import Tally
from netrisk.output.layers import match_columns, point_layer

DISCOUNTS = (0.0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.07)  # those of discount.csv, beside the study's own
CURVES = ("total_loss", "direct_loss", "indirect_loss", "connectivity_loss", "disrupted_days")


def network_tables(
    *,
    events: pd.DataFrame,
    event_results: dict[str, Floats],
    losses: LifeCycleLosses,
    distribution: LossDistribution,
    discount: float,
) -> dict[str, pd.DataFrame]:
    """Return the tables about the whole network. Each of `event_results` is by event and age."""
    by_cause = _losses_by_cause(events, losses, discount)
    is_whole_hazard = by_cause["source"].isna()

    curve_values = event_results | {"indirect_loss": losses.indirect_losses_with_growth()}
    curve_values["total_loss"] = curve_values["direct_loss"] + curve_values["indirect_loss"]
    annual_rates = losses.life.mean_annual_rates()

    tables = {
        "hazards": by_cause[is_whole_hazard].drop(columns="source"),
        "sources": by_cause[~is_whole_hazard],
        "exceedance": _exceedance_curves(curve_values, annual_rates, events["hazard"]),
        "return_periods": _return_periods(curve_values, annual_rates),
        "distribution": _distribution_table(distribution),
        "discount": _discount_table(losses, discount),
        "events": events,
    }
    if losses.overlaps:
        tables["bias"] = bias_table(losses, event_results["connectivity_loss"], events["hazard"].to_numpy())
    return {name: table.reset_index(drop=True) for name, table in tables.items()}


def bridge_table(sampler: LifecycleSampler, tally: Tally) -> pd.DataFrame:
    """Return the bridges with their expected losses, ranked by the annual loss."""
    inventory = sampler.region.bridges
    loss_columns = bridge_loss_columns(tally)
    rank = rank_by_loss(loss_columns["annual_loss"])
    bridges = inventory[["id", "name"]].assign(rank=rank, **loss_columns)
    bridges = bridges.assign(replacement_cost=sampler.restoration.replacement, **match_columns(sampler.region))
    for source in sampler.sources.values():
        bridges = bridges.assign(**source.bridge_columns())
    return point_layer(bridges.join(inventory[["lon", "lat"]]))


def _losses_by_cause(events: pd.DataFrame, losses: LifeCycleLosses, discount: float) -> pd.DataFrame:
    """Return a row for each hazard, with no source, and one for each source. The costliest come first."""
    whole_hazards = [((hazard, None), group) for hazard, group in events.groupby("hazard")]
    single_sources = list(events.groupby(["hazard", "source"]))
    rows = []
    for (hazard, source), group in whole_hazards + single_sources:
        caused = losses.of_events(events.index.isin(group.index))
        estimates = {
            "annual_loss": caused.annual_loss(),
            "annual_direct_loss": caused.annual_loss(DIRECT_ONLY),
            "annual_indirect_loss": caused.annual_loss(INDIRECT_ONLY),
            "life_cycle_loss": caused.life_cycle_loss(discount),
        }
        cause = {"hazard": hazard, "source": source, "annual_rate": group["annual_rate"].sum()}
        rows.append(cause | estimate_columns(estimates))
    return pd.DataFrame(rows).sort_values("annual_loss", ascending=False)


def _exceedance_curves(values: dict[str, Floats], annual_rates: Floats, hazards: pd.Series) -> pd.DataFrame:
    """Stack the curve of each metric, under all hazards together and under each alone."""
    rates_by_hazard = {"all": annual_rates}
    for hazard in hazards.unique():
        of_hazard = (hazards == hazard).to_numpy()
        rates_by_hazard[hazard] = np.where(of_hazard[:, None], annual_rates, 0.0)
    curves = {
        (metric, hazard): exceedance_table(values[metric], rates)
        for metric in CURVES
        for hazard, rates in rates_by_hazard.items()
    }
    return pd.concat(curves, names=["metric", "hazard"]).reset_index(["metric", "hazard"])


def _return_periods(values: dict[str, Floats], annual_rates: Floats) -> pd.DataFrame:
    tables = {metric: return_period_table(values[metric], annual_rates) for metric in CURVES}
    return pd.concat(tables, names=["metric"]).reset_index("metric")


def _distribution_table(distribution: LossDistribution) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "probability": distribution.probabilities,
            "life_cycle_loss": distribution.quantiles,
            "se": distribution.quantile_se,
        }
    )


def _discount_table(losses: LifeCycleLosses, study_discount: float) -> pd.DataFrame:
    rows = []
    for discount in sorted({*DISCOUNTS, study_discount}):
        loss = losses.life_cycle_loss(discount)
        rows.append({"discount": discount, "life_cycle_loss": loss.mean, "se": loss.se})
    return pd.DataFrame(rows)
