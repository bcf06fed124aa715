"""The analyses that set studies side by side."""

from collections.abc import Mapping, Sequence
from typing import Unpack

from netrisk.analysis import compare as comparing
from netrisk.analysis.calibrate import fit_events
from netrisk.analysis.sensitivity import swings
from netrisk.analysis.sensitivity.variations import stated_variation, usual_variations
from netrisk.api.run_options import check_options
from netrisk.montecarlo.execution import Options
from netrisk.output.results import Results
from netrisk.problems import InputError, type_of
from netrisk.study.load import AnyStudy, as_study, load_study
from netrisk.study.schema import Study

_SENSITIVITY_SAMPLES = 200  # paired samples settle a difference long before they settle a mean


def compare(study: AnyStudy, alternatives: Mapping[str, AnyStudy], **options: Unpack[Options]) -> Results:
    """Run a study and some alternatives on the same samples, so that most of the sampling error cancels.

    Parameters
    ----------
    study : study, path or dict
        As for `load_study`.
    alternatives : dict
        By a name of your choice, a dict of the keys that change, as in `load_study`'s overrides. A loaded study or the
        path of one will do too.
    **options
        As for `run`.

    Returns
    -------
    Results
        `differences` has a row for each alternative and metric: its mean `difference` from the study, in the metric's
        unit, and the 95% interval from `low` to `high`. `samples` and `curve` hold those of every run.

    Examples
    --------
    >>> compared = netrisk.compare("earthquake.toml", {"more crews": {"recovery.crews": 50}})
    >>> saving = compared.differences.query("metric == 'total_loss'")
    """
    loaded = as_study(study)
    if not isinstance(alternatives, Mapping) or not alternatives:
        raise InputError('alternatives: expected a dict such as {"more crews": {"recovery.crews": 50}}.')
    variants = {str(name): _variant(loaded, str(name), given) for name, given in alternatives.items()}
    check_options(options, [loaded, *variants.values()])
    return comparing.compare(loaded, variants, **options)


def _variant(study: Study, name: str, given: AnyStudy) -> Study:
    section, dot, _key = name.partition(".")
    is_dotted_key = dot and section in Study.model_fields
    if is_dotted_key and not isinstance(given, Mapping):
        raise InputError(f'alternatives: give each one a name, as in {{"my change": {{"{name}": {given!r}}}}}.')
    try:
        return load_study(study, given) if isinstance(given, Mapping) else as_study(given)
    except InputError as error:
        raise InputError(f'The alternative "{name}": {error}') from None


def sensitivity(
    study: AnyStudy,
    vary: Mapping[str, Sequence[object]] | None = None,
    *,
    samples: int | None = None,
    **options: Unpack[Options],
) -> Results:
    """Vary the main assumptions one at a time, on the same samples, and find those that drive the answer.

    Parameters
    ----------
    study : study, path or dict
        As for `load_study`.
    vary : dict, optional
        By dotted key, a low and a high value. These add to the usual assumptions, or replace the range of one.
    samples : int, optional
        For each of the runs. By default the study's own, but at most 200.
    **options
        As for `run`.

    Returns
    -------
    Results
        `sensitivity` has a row for each metric and assumption, with the metric `at_low` and `at_high`, and the `swing`
        between them. `top_bridges` says which bridges stay among the first ten.

    Examples
    --------
    >>> swings = netrisk.sensitivity("earthquake.toml", {"earthquake.magnitude": (6.7, 7.1)}, samples=20).sensitivity
    """
    loaded = as_study(study)
    if not isinstance(vary, Mapping | None):
        raise InputError(
            f'vary: expected a dict such as {{"earthquake.magnitude": (6.8, 7.2)}}, found {type_of(vary)}.'
        )
    if samples is None:
        samples = min(loaded.run.samples, _SENSITIVITY_SAMPLES)
    loaded = load_study(loaded, {"run.samples": samples})
    check_options(options, [loaded])
    stated = [stated_variation(key, ends) for key, ends in (vary or {}).items()]
    by_key = {variation.key: variation for variation in [*usual_variations(loaded), *stated]}
    return swings.sensitivity(loaded, list(by_key.values()), **options)


def calibrate(studies: AnyStudy | Sequence[AnyStudy]) -> Results:
    """Fit the fragility curves to the damage that past earthquakes did.

    Parameters
    ----------
    studies : list of studies, paths or dicts
        One for each earthquake, with its `observed` damage. One alone needs no list.

    Returns
    -------
    Results
        `parameters` has the fitted factors, and the other tables set predicted beside observed damage. `write(folder)`
        also saves `calibration.json`, which a study names as its `fragility.calibration`.

    Examples
    --------
    >>> past = netrisk.load_study("earthquake.toml", {"observed": "inspections.csv"})
    >>> factors = netrisk.calibrate(past).parameters
    """
    listed = studies if isinstance(studies, Sequence) and not isinstance(studies, str) else [studies]
    if not listed:
        raise InputError("studies: expected at least one.")
    return fit_events.calibrate([as_study(study) for study in listed])
