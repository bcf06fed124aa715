"""From a folder of demands to a fragility library."""

import json
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from netrisk.archetypes.motion_fits import fit_by_motion
from netrisk.archetypes.runner import DEMANDS, RUN
from netrisk.arrays import Floats
from netrisk.formats.files import require_file
from netrisk.formats.library_files import read_json
from netrisk.hazard.earthquake.near_fault import MOTIONS
from netrisk.problems import InputError, Notes
from netrisk.study.archetype import Archetype, Component, Direction, Era, FitOptions
from netrisk.study.library import Library
from netrisk.study.load import validated
from netrisk.version import LIBRARY_FORMAT
from netrisk.vulnerability.damage import COMPLETE, uncrossed
from netrisk.vulnerability.fits import (
    REFERENCE_SHAPE,
    USUAL_DISPERSION,
    FragilitySurface,
    common_factor,
    effect_terms,
    fit_demand,
    fit_probit,
    safety_correlation,
)

RESAMPLES = 200
LEAST_ANALYSES = 8
ENOUGH_ANALYSES = 300
LEAST_IN_SCOUR_STATE = 12
MOST_FAILED_SHARE = 0.05
_MATCHED_DISPERSION = 0.15  # an assumption: the middle of the prior, where records share one spectrum
_NO_DEMAND = 1e-5  # stands for 0, whose logarithm would be infinite


class Demands:
    """A finished archetype study: `table` has a row for each analysis, and `demands` a column for each component.

    An analysis that stopped after some part had failed completely counts as a collapse. Any other that stopped is
    `cut_short`: it shows only that the damage was at least what it had reached.
    """

    def __init__(self, folder: Path, direction: Direction | None = None) -> None:
        about: Any = read_json(folder / RUN, Notes())
        if not isinstance(about, dict) or "periods_s" not in about:
            raise InputError(f"{folder}: the study is not finished. Run it again to go on.")
        self.about = about
        self.archetype = validated(Archetype, about.get("archetype"), folder / RUN)
        if direction:
            self.archetype = self.archetype.in_direction(direction)
        self.options = self.archetype.fit or FitOptions()
        self.table = table = _read_table(folder / DEMANDS, self.archetype)
        self.im_g = table["sa10_g"].to_numpy()
        names = [component.demand for component in self.archetype.components.values()]
        self.demands = np.column_stack([table[name].fillna(0).clip(lower=_NO_DEMAND) for name in names])

        strongest_era = self.archetype.applies.eras[-1]
        had_failed = self.reached(strongest_era)[..., -1].max(axis=0) > 0.5
        self.status = table["status"].mask((table["status"] == "failed") & had_failed, "collapse")
        self.cut_short = self.status.isin(["failed", "crashed"]).to_numpy()

        self.sampled = {name: tuple(table[name].quantile([0, 0.5, 1])) for name in ("spans", "span_m", "skew_deg")}
        # Older studies did not record Sa(0.3 s), so their curves get no effect of the spectrum's shape.
        # Nor can matched records show one, as they all have the same shape.
        has_shapes = "sa03_g" in table and not self.archetype.plan.target_spectrum
        shapes = table["sa03_g"] / table["sa10_g"] if has_shapes else np.full(len(table), REFERENCE_SHAPE)
        self.spectral_shapes = np.min(shapes), np.max(shapes)
        self.terms = effect_terms(
            scour_share=table["scour_m"] / self.archetype.plan.scour_m,
            spans_ratio=table["spans"] / self.sampled["spans"][1],
            span_ratio=table["span_m"] / self.sampled["span_m"][1],
            skew_deg=table["skew_deg"],
            motion=table["motion"].map(MOTIONS.index),
            spectral_shape=shapes,
        )

    def reached(self, era: Era) -> Floats:
        """Return the chance that a demand exceeds its uncertain limit. Axes: component, analysis, damaged state."""
        chances = np.zeros((len(self.archetype.components), len(self.table), COMPLETE))
        for k, component in enumerate(self.archetype.components.values()):
            if not component.eras_among([era]):
                continue
            over_limit = np.log(self.demands[:, k, None] / component.limits_in(era))
            chances[k][:, component.state_columns] = ndtr(over_limit / component.spread)
        return uncrossed(chances)

    def series(self, era: Era) -> Floats:
        """Return the chance that some component is in each state: the railway paper's Eq. 12, from paired demands."""
        return np.asarray(1 - np.prod(1 - self.reached(era), axis=0))

    def parallel(self, era: Era) -> Floats:
        """Return the chance that every component that can bring the bridge down is in each state."""
        components = self.archetype.components.values()
        present = np.array([bool(component.eras_among([era])) for component in components])
        vital = present & np.array(["complete" in component.states for component in components])
        return np.asarray(np.prod(self.reached(era)[vital if vital.any() else present], axis=0))

    def surface(self, reached: Floats, weight: Floats | None = None) -> FragilitySurface:
        """Fit a surface to the chances that each analysis reached some states."""
        return fit_probit(
            self.im_g,
            self.terms,
            reached,
            self.cut_short,
            weight,
            dispersion_by_scour=self.options.dispersion_by_scour,
            usual_dispersion=_MATCHED_DISPERSION if self.archetype.plan.target_spectrum else USUAL_DISPERSION,
        )


def fit_library(folder: Path, direction: Direction | None = None) -> Library:
    """Fit every curve of a finished study, or those of one direction."""
    study = Demands(folder, direction)
    archetype = study.archetype
    eras = archetype.applies.eras
    finished = ~study.cut_short
    bootstrap_weights = _bootstrap_weights(study.table["record"])
    curve = partial(_curve, study, bootstrap_weights)

    warnings = list(study.about["warnings"])
    correlation = _correlations(study, warnings)
    factors = np.array([common_factor(matrix) for matrix in correlation]).T  # by component and state of scour
    if len(study.table) < ENOUGH_ANALYSES:
        warnings.append(f"Only {len(study.table)} analyses stand behind these curves, so they are rough.")
    if study.cut_short.mean() > MOST_FAILED_SHARE:
        warnings.append(f"{study.cut_short.mean():.0%} of the analyses failed numerically.")

    components = {}
    for k, (name, component) in enumerate(archetype.components.items()):
        components[name] = {
            "probit": _component_curves(study, bootstrap_weights, k, component),
            "demand": fit_demand(study.im_g[finished], study.terms[finished], study.demands[finished, k])._asdict(),
            "factor": factors[k],
        }
    by_direction = {way: fit_library(folder, way).model_dump()["components"] for way in archetype.directions}
    document = {
        "format": LIBRARY_FORMAT,
        "analyses": {str(status): int(count) for status, count in study.status.value_counts().items()},
        "warnings": warnings,
        "periods_s": study.about["periods_s"],
        "sampled": study.sampled,
        "spectral_shapes": study.spectral_shapes,
        "components": components,
        "by_direction": by_direction or None,
        "correlation": correlation,
        "series": {era: [curve(state) for state in np.hsplit(study.series(era), COMPLETE)] for era in eras},
        "parallel": {era: [curve(state) for state in np.hsplit(study.parallel(era), COMPLETE)] for era in eras},
    }
    if archetype.fit_by_motion:
        demands = dict(zip(archetype.components, study.demands[finished].T, strict=True))
        document["by_motion"] = fit_by_motion(
            folder / DEMANDS,
            study.table[finished],
            study.terms[finished],
            demands,
            im=archetype.fit_by_motion,
            first_period_s=study.about["periods_s"]["0"][0],
        )
    return Library.model_validate(_to_four_digits(document) | {"archetype": archetype})


def _bootstrap_weights(records: pd.Series) -> Floats:
    """Resample whole records, as the analyses of one record go together. Axes: resample, analysis."""
    record, names = pd.factorize(records)
    counts = np.random.default_rng(0).multinomial(len(names), np.full(len(names), 1 / len(names)), RESAMPLES)
    return np.asarray(counts[:, record])


def _curve(
    study: Demands, bootstrap_weights: Floats, reached: Floats, *, keep_resamples: bool = False
) -> dict[str, Any]:
    """Fit one surface, with the 95% intervals of its medians."""
    resampled = [study.surface(reached, weight=weight) for weight in bootstrap_weights]
    low_g, high_g = np.percentile([surface.median_g for surface in resampled], [2.5, 97.5], axis=0)
    return _coefficients(study.surface(reached)) | {
        "low_g": low_g,
        "high_g": high_g,
        "resamples": [_coefficients(surface) for surface in resampled] if keep_resamples else None,
    }


def _coefficients(surface: FragilitySurface) -> dict[str, Any]:
    return {
        "median_g": surface.median_g,
        "spread": surface.dispersion,
        "effects": surface.effects,
        "dispersion_growth": surface.dispersion_growth or None,
    }


def _component_curves(
    study: Demands, bootstrap_weights: Floats, index: int, component: Component
) -> dict[Era, dict[str, Any]]:
    """Fit one component in all eras at once. They differ only in their medians, so that their curves never cross."""
    eras = component.eras_among(study.archetype.applies.eras)
    if not eras:
        return {}
    reached = np.hstack([study.reached(era)[index][:, component.state_columns] for era in eras])
    together = _curve(study, bootstrap_weights, reached, keep_resamples=study.options.keep_resamples)
    curves = {era: dict(together) for era in eras}
    for key in ("median_g", "low_g", "high_g"):
        for era, by_state in zip(eras, np.split(together[key], len(eras)), strict=True):
            curves[era][key] = np.maximum.accumulate(by_state)
    if together["resamples"]:
        for place, era in enumerate(eras):
            curves[era]["resamples"] = [
                resample | {"median_g": np.maximum.accumulate(np.split(resample["median_g"], len(eras))[place])}
                for resample in together["resamples"]
            ]
    return curves


def _correlations(study: Demands, warnings: list[str]) -> list[Floats]:
    """Return the correlation between the components' safety margins, in each of the three states of scour."""
    archetype = study.archetype
    capacity_dispersion = np.array([component.spread for component in archetype.components.values()])
    scour_state = np.searchsorted(archetype.plan.scour_states_m, study.table["scour_m"], side="right")
    matrices = []
    for state in range(3):
        rows = ~study.cut_short & (scour_state == state)
        if rows.sum() < LEAST_IN_SCOUR_STATE:
            rows = ~study.cut_short
            warnings.append(f"Too few analyses in state {state} of scour: its correlation is that of all.")
        matrices.append(safety_correlation(study.im_g[rows], study.demands[rows], capacity_dispersion))
    return matrices


def _to_four_digits(document: dict[str, Any]) -> dict[str, Any]:
    """Round every number, so that a library does not depend on a machine's last bits."""
    text = json.dumps(document, default=np.ndarray.tolist)
    return dict(json.loads(text, parse_float=lambda number: float(f"{float(number):.4g}")))


def library_text(library: Library) -> str:
    """Write a library as JSON, with each list of numbers on one line."""
    text = library.model_dump_json(indent=1, exclude_none=True)
    return re.sub(r"\[[-+.,\de\s]*\]", lambda numbers: json.dumps(json.loads(numbers[0])), text) + "\n"


def _demand_names(table: pd.DataFrame) -> list[str]:
    """Name the columns that follow those about the analysis itself."""
    names = list(table.columns)
    return names[names.index("retries") + 1 :] if "retries" in names else names


def _read_table(path: Path, archetype: Archetype) -> pd.DataFrame:
    require_file(path, Notes())
    numbers = ["sa10_g", "scour_m", "spans", "span_m", "skew_deg"]
    try:
        table = pd.read_csv(path, dtype=dict.fromkeys(numbers, float))
    except ValueError as error:
        raise InputError(f"{path}: not a table of demands ({error}).") from None
    needed = [*numbers, "record", "motion", "status", *(part.demand for part in archetype.components.values())]
    if "sa03_g" in table:
        table["sa03_g"] = pd.to_numeric(table["sa03_g"], errors="coerce")
        numbers.append("sa03_g")
    if missing := [name for name in needed if name not in table]:
        raise InputError(f'{path}: no column "{missing[0]}". The demands are: {", ".join(_demand_names(table))}.')
    wrong = table[numbers].isna().any(axis=1) | ~table["motion"].isin(MOTIONS) | (table["sa10_g"] <= 0)
    for part in archetype.components.values():
        table[part.demand] = pd.to_numeric(table[part.demand], errors="coerce")
        wrong |= table[part.demand].isna() & (table["status"] == "ok")
    if wrong.any():
        raise InputError(f"{path}, row {wrong.argmax() + 2}: a value is missing or wrong.")
    if table["status"].isin(["ok", "collapse"]).sum() < LEAST_ANALYSES:
        raise InputError(f"{path}: a fit needs at least {LEAST_ANALYSES} analyses that ran to their end.")
    return table
