"""`netrisk compare`: alternatives on the same samples.

With common random numbers, most of the sampling error cancels in the differences.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Unpack

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from netrisk.analysis.scenario.run import run
from netrisk.arrays import Floats
from netrisk.losses.state_regression import JACKKNIFE_GROUPS, jackknife_error
from netrisk.losses.statistics import LEAST_BLOCKS, standard_error
from netrisk.montecarlo.execution import Options
from netrisk.output.results import Results
from netrisk.problems import InputError, Notes
from netrisk.streams import STRATA
from netrisk.study.schema import Study

BASE = "as it stands"
_UPPER_QUANTILE = 0.975  # of a two-sided 95% interval


def compare(study: Study, alternatives: Mapping[str, Study], **options: Unpack[Options]) -> Results:
    """Run a study and each alternative, and take their differences sample by sample. See `run` for options."""
    if BASE in alternatives:
        raise InputError(f'An alternative cannot be named "{BASE}", as the study itself is. Give it another name.')
    has_target = any(variant.run.target_se for variant in (study, *alternatives.values()))
    runs = dict(on_the_same_samples(study, alternatives, options))
    base = runs[BASE]
    others = {name: runs[name] for name in alternatives}

    tables = {"differences": _difference_table(base, others)}
    for table in ("curve", "samples"):
        if all(table in results.tables for results in runs.values()):  # a study without roads has no curve
            tables[table] = _stacked(runs, table)
    notes = _all_notes(base, others)
    if has_target:
        notes.warn("run.target_se has no effect in a comparison, whose runs all need the same samples.")
    summary = base.summary | {
        "analysis": "comparison",
        **notes.summary(),
        "alternatives": list(alternatives),
    }
    return Results(summary, tables)


def on_the_same_samples(
    study: Study, alternatives: Mapping[str, Study], options: Options
) -> Iterator[tuple[str, Results]]:
    """Run a study and then each alternative, and yield their names and results."""
    # No run may stop early, as all need the same samples.
    run_settings = study.run.model_copy(update={"target_se": None})
    study = study.model_copy(update={"run": run_settings})
    _check_same_samples(study, alternatives)

    for number, (name, variant) in enumerate({BASE: study, **alternatives}.items()):
        yield name, run(variant.model_copy(update={"run": run_settings}), **_with_own_checkpoint(options, number))


def _check_same_samples(study: Study, alternatives: Mapping[str, Study]) -> None:
    if study.run.samples < 2:
        raise study.error("run.samples", "an interval needs at least 2.")
    for name, alternative in alternatives.items():
        if alternative.run.seed != study.run.seed or alternative.run.samples != study.run.samples:
            raise InputError(f'The alternative "{name}" changes [run], so it would not meet the same samples.')


def _with_own_checkpoint(options: Options, number: int) -> Options:
    """Give one of the runs a folder of its own within the checkpoint, if there is one."""
    folder = options.get("checkpoint")
    return options | Options(checkpoint=Path(folder) / f"alternative{number}" if folder else None)


def _all_notes(base: Results, others: Mapping[str, Results]) -> Notes:
    """Return the study's warnings, and those that each alternative adds."""
    notes = Notes.from_summary(base.summary)
    for name, other in others.items():
        for message, severity in Notes.from_summary(other.summary).severities.items():
            if message not in notes.severities:
                notes.warn(f"With {name}: {message}", severity)
        if not other.bridges["id"].equals(base.bridges["id"]):
            notes.warn(f"With {name}, the bridges differ, so the samples are not alike and the intervals are wider.")
    return notes


def _stacked(runs: Mapping[str, Results], table: str) -> pd.DataFrame:
    """Stack one table of every run, with a first column that names the alternative."""
    stacked = pd.concat({name: results.tables[table] for name, results in runs.items()}, names=["alternative"])
    return stacked.reset_index(level="alternative").reset_index(drop=True)


def _difference_table(base: Results, others: Mapping[str, Results]) -> pd.DataFrame:
    """Return a row for each alternative, and each metric that it shares with the study."""
    rows = []
    for name, other in others.items():
        for metric in base.summary["metrics"]:
            if metric in other.samples:
                difference = difference_of_runs(base, other, metric)
                rows.append({"alternative": name, "metric": metric, **difference})
    return pd.DataFrame(rows)


def difference_of_runs(base: Results, other: Results, metric: str) -> dict[str, float]:
    """Describe the change in a metric. With congestion, its error includes that from solving only some states."""
    congestion_error = float(jackknife_error(_jackknife_shifts(other, metric) - _jackknife_shifts(base, metric)))
    return paired_difference(base.samples[metric], other.samples[metric], congestion_error)


def _jackknife_shifts(results: Results, metric: str) -> Floats:
    """Return how a metric's mean moves without each group of solved states. At free flow it does not."""
    by_metric = results.summary.get("congestion", {}).get("jackknife", {})
    return np.array(by_metric.get(metric, np.zeros(JACKKNIFE_GROUPS)), float)


def paired_difference(base: pd.Series, other: pd.Series, further_error: float = 0.0) -> dict[str, float]:
    """Describe the change in a metric from sample to same sample, with Student's 95% interval of its mean."""
    change = other - base
    error = standard_error(change.to_numpy())
    # As in `standard_error`, blocks of stratified samples are the independent units if there are enough of them.
    blocks = len(change) // STRATA
    independent_units = blocks if blocks >= LEAST_BLOCKS else len(change)
    degrees_of_freedom = max(independent_units - 1, 1)
    further_half_width = further_error * stdtrit(JACKKNIFE_GROUPS - 1, _UPPER_QUANTILE)
    half_width = np.hypot(error * stdtrit(degrees_of_freedom, _UPPER_QUANTILE), further_half_width)
    return {
        "base": base.mean(),
        "mean": other.mean(),
        "difference": change.mean(),
        "se": np.hypot(error, further_error),
        "low": change.mean() - half_width,
        "high": change.mean() + half_width,
        "p_lower": (change < 0).mean(),
        "p_higher": (change > 0).mean(),
    }
