"""A scenario without roads: the damage to the bridges, and what their repair would cost."""

import geopandas as gpd
import numpy as np
import pandas as pd

from netrisk.analysis.scenario.damage_results import (
    bridges_in_each_state,
    damage_by_bridge,
    sample_statistics,
    scour_tables,
)
from netrisk.analysis.scenario.sampled_scenario import SampledScenario
from netrisk.losses.statistics import rank_by_loss
from netrisk.montecarlo.tally import Tally
from netrisk.output.layers import point_layer
from netrisk.output.provenance import provenance
from netrisk.output.results import Results
from netrisk.perils.events import EventDescription, EventSample
from netrisk.perils.registry import peril_sections
from netrisk.region.assemble import load_bridge_stock
from netrisk.region.bridges.major_bridges import why_major
from netrisk.region.road_settings import ROAD_KEYS
from netrisk.region.valuation import warn_of_dollar_prices
from netrisk.simulation.unrepaired_damage import UnrepairedScenario
from netrisk.study.schema import Study

# With fewer, most of the time is the interpreter's, for which threads would only fight. A tuning choice.
LEAST_BRIDGES_FOR_THREADS = 3000


class DamageOnlyScenario(SampledScenario):
    """A study without roads, made ready to sample."""

    target_metric = "direct_loss"

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        stock = load_bridge_stock(study, self.notes)
        self.bridges = stock.bridges
        self.unrepaired = UnrepairedScenario(study, stock, self.notes)
        self.threads_help = len(self.bridges) >= LEAST_BRIDGES_FOR_THREADS
        warn_of_dollar_prices(study, self.bridges, self.notes)
        if self.unrepaired.has_later_events:
            self.notes.warn("Without [roads] no crews are scheduled, so nothing is repaired between the events.")

    def simulate(self, samples: range) -> Tally:
        """Run the samples of some numbers."""
        tally = Tally()
        for sample in samples:
            self._record(tally, self.unrepaired.sample(sample))
        return tally

    def _record(self, tally: Tally, sample: EventSample) -> None:
        damage = sample.damage
        closed = self.unrepaired.closed_to_public[damage.first_level]
        totals = {
            "direct_loss": float(damage.cost.sum()),
            "bridges_damaged": float(np.count_nonzero(damage.state)),
            "bridges_closed": float(np.count_nonzero(closed)),
        }
        tally.count += 1
        tally.keep("totals", totals | bridges_in_each_state(damage.state))
        tally.add("bridges", damage_by_bridge(state=damage.state, closed=closed, cost=damage.cost))
        tally.add("bridges", sample.by_bridge)


def damage_only_results(scenario: DamageOnlyScenario, tally: Tally) -> Results:
    """Summarise the samples."""
    study = scenario.study
    samples = pd.DataFrame(tally.kept("totals"))
    description = scenario.unrepaired.sequence.describe()
    sections = ["bridges", *peril_sections(study), "costs"]
    summary = provenance("scenario", study, scenario.notes, sections, unused_keys=ROAD_KEYS) | {
        "seed": study.run.seed,
        "samples": len(samples),
        "outline": description.outline,
        **sample_statistics(samples),
    }
    bridges = _bridge_layer(scenario, description, tally)
    tables = {"bridges": bridges, "samples": samples.rename_axis("sample").reset_index(), **scour_tables(bridges)}
    return Results(summary, tables, description.maps)


def _bridge_layer(scenario: DamageOnlyScenario, description: EventDescription, tally: Tally) -> gpd.GeoDataFrame:
    inventory = scenario.bridges
    means = tally.means("bridges")
    bridges = inventory[["id", "name", "hazus_class"]].assign(
        fragility=description.model,
        **means,
        rank=rank_by_loss(means["expected_loss"]),
        replacement_cost=scenario.unrepaired.replacement_cost,
        major=why_major(inventory),
    )
    bridges = bridges.join(description.columns)
    bridges = bridges.join(inventory[["assumed", "lon", "lat"]])
    return point_layer(bridges)
