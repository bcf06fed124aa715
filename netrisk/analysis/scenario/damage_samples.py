"""A scenario's shaking and damage by sample and bridge, for those who carry the analysis on themselves."""

import warnings

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from netrisk.hazard.earthquake.intensity_measures import label_of
from netrisk.output.provenance import warn_about_study
from netrisk.perils.registry import load_inputs
from netrisk.problems import Notes, Severity
from netrisk.simulation.unrepaired_damage import UnrepairedScenario
from netrisk.study.schema import Study
from netrisk.vulnerability.damage import STATES


def damage_samples(study: Study) -> pd.DataFrame:
    """Return a row for each sample and bridge."""
    notes = Notes()
    with threadpool_limits(1):
        stock = load_inputs(study, notes)
        scenario = UnrepairedScenario(study, stock, notes)
        by_sample = []
        for number in range(study.run.samples):
            sample = scenario.sample(number)
            shaking = {f"{label_of(period_s)}_g": sa_g for period_s, sa_g in sorted(sample.sa_g.items())}
            damage = {
                "state": sample.damage.state,
                "closed": scenario.closed_to_public[sample.damage.first_level],
                "repair_days": sample.damage.repair_days,
                "repair_cost": sample.damage.cost,
            }
            by_sample.append(shaking | damage)

    rows = pd.MultiIndex.from_product([range(study.run.samples), stock.bridges["id"]], names=["sample", "id"])
    columns = {name: np.concatenate([values[name] for values in by_sample]) for name in by_sample[0]}
    table = pd.DataFrame(columns, index=rows).reset_index()
    table["state"] = pd.Categorical.from_codes(table["state"], STATES, ordered=True)

    warn_about_study(study, notes)
    if scenario.has_later_events:
        notes.warn("Nothing is repaired between the events here, so a run with crews may have less damage.")
    for alarm in notes.of(Severity.ALARM):
        warnings.warn(alarm, stacklevel=3)
    table.attrs["warnings"] = notes.warnings
    return table
