"""The analyses of one study."""

from collections.abc import Callable
from numbers import Real
from typing import Unpack

import pandas as pd

from netrisk.analysis import check as checking
from netrisk.analysis import hazard_maps as mapping
from netrisk.analysis import respond as responding
from netrisk.analysis.assess import assessment
from netrisk.analysis.lifecycle import estimate
from netrisk.analysis.retrofit import choice
from netrisk.analysis.scenario import run as scenario
from netrisk.analysis.scenario.damage_samples import damage_samples
from netrisk.analysis.what_if import closure_results
from netrisk.api.run_options import check_options
from netrisk.montecarlo.execution import Options
from netrisk.output.input_check import Check
from netrisk.output.results import Results
from netrisk.problems import InputError
from netrisk.study.load import AnyStudy, as_study


def check(study: AnyStudy) -> Check:
    """Read and match a study's inputs, and say how they were understood. Nothing is simulated.

    Parameters
    ----------
    study : study, path or dict
        As for `load_study`.

    Returns
    -------
    check
        Its `summary` holds the `counts`, the `warnings`, and the `alarms` with which no answer can be believed. Its
        `layers` are GeoDataFrames: `bridges`, and with roads `matches`, `roads` and `zones`. `misfits` lists the
        bridges whose modelled traffic is furthest from their count, or is None. `write(folder)` saves it all.

    Raises
    ------
    InputError
        If an input cannot be used.

    Examples
    --------
    >>> netrisk.check("earthquake.toml").summary["alarms"]
    []
    """
    return checking.check(as_study(study))


def run(study: AnyStudy, **options: Unpack[Options]) -> Results:
    """Simulate a study's event many times: the damage, the repairs, and the travel meanwhile.

    No option changes the results.

    Parameters
    ----------
    study : study, path or dict
        As for `load_study`.
    workers : int, optional
        How many cores to use. By default, all that help.
    progress : function, optional
        Is called with the work done and its total.
    client : dask.distributed.Client, optional
        A cluster to use instead of this computer's cores.
    checkpoint : str or Path, optional
        A folder in which the work is saved as it goes, and from which a stopped run goes on.

    Returns
    -------
    Results
        `summary["metrics"]` has each metric's mean, standard error and percentiles. The tables include `bridges`
        (chances of damage, losses and rank), `samples` (each sample's totals), `curve` and `timeline` (the network
        by day), `roads` and `zones`. A study without roads gives only the damage and the cost of repairs.

    Examples
    --------
    >>> results = netrisk.run("earthquake.toml")
    >>> first_to_retrofit = results.bridges.nsmallest(5, "rank")
    """
    loaded = as_study(study)
    check_options(options, [loaded])
    return scenario.run(loaded, **options)


def sample_damage(study: AnyStudy) -> pd.DataFrame:
    """Return the shaking and the damage of every sample and bridge. They are the samples that `run` draws.

    Nothing is repaired, so where events are days apart, their damage adds up in full. The study's warnings are in
    the table's `attrs["warnings"]`, and its alarms are also raised as Python's warnings.

    Parameters
    ----------
    study : study, path or dict
        As for `load_study`. Its `run.samples` and `run.seed` choose the samples.

    Returns
    -------
    DataFrame
        A row for each `sample`, from 0, and each bridge's `id`. `state` is the damage state, from none to complete,
        and `closed` says whether the bridge is closed to the public at once. `repair_days` and `repair_cost`, in the
        study's currency, come before any contract speeds the work. In an earthquake, columns such as `sa03_g` and
        `sa10_g` hold the spectral acceleration that the curves met, in g, at 0.3 s and 1.0 s.

    Examples
    --------
    >>> damage = netrisk.sample_damage("earthquake.toml")
    >>> shaking = damage.pivot(index="sample", columns="id", values="sa10_g")
    """
    return damage_samples(as_study(study))


def respond(study: AnyStudy, **options: Unpack[Options]) -> Results:
    """Estimate the state of the network just after an event, given what has been inspected.

    Parameters
    ----------
    study : study, path or dict
        As for `load_study`. Its `damage` table lists the bridges that have been seen.
    **options
        As for `run`.

    Returns
    -------
    Results
        The tables include `inspections` (what to inspect first), `bridges` (chances of damage) and `zones` (who may be
        cut off, and their surest route to a facility).

    Examples
    --------
    >>> response = netrisk.respond(netrisk.load_study("earthquake.toml", {"damage": "inspections.csv"}))
    >>> next_to_inspect = response.inspections.head()
    """
    loaded = as_study(study)
    check_options(options, [loaded])
    return responding.respond(loaded, **options)


def what_if(study: AnyStudy) -> Results:
    """Close some bridges to all traffic, and find the detours, the delay and who is cut off. It needs no hazard.

    Parameters
    ----------
    study : study, path or dict
        As for `load_study`. Its `what_if.closed` lists the bridges' ids. The roads beneath them stay open.

    Returns
    -------
    Results
        `summary["figures"]` has a day's delay, lost trips and cost on empty roads, and the people cut off. A study with
        congestion has `summary["congested_figures"]` too. The tables include `closures` (each way round), `zones`
        (those cut off or without access) and `roads` (the traffic that each gains or loses).

    Examples
    --------
    >>> closure = netrisk.what_if(netrisk.load_study("earthquake.toml", {"what_if.closed": ["AV-002"]}))
    >>> cost_per_day = closure.summary["figures"]["cost_per_day"]
    """
    return closure_results.what_if(as_study(study))


def lifecycle(study: AnyStudy, **options: Unpack[Options]) -> Results:
    """Estimate the losses of a service life, from events of every size.

    Parameters
    ----------
    study : study, path or dict
        As for `load_study`. It needs hazards that have rates, such as `sources` or `flood`.
    **options
        As for `run`.

    Returns
    -------
    Results
        `summary["metrics"]` has the annual and the discounted life-cycle loss, in the study's currency. The tables
        include `events`, `sources` (the loss from each), `exceedance` (how often a year a loss is passed), `by_year`
        and `bridges`.

    Examples
    --------
    >>> life = netrisk.lifecycle("lifecycle.toml")
    >>> by_source = life.sources[["source", "annual_loss"]]
    """
    loaded = as_study(study)
    check_options(options, [loaded])
    return estimate.lifecycle(loaded, **options)


def retrofit(study: AnyStudy, budget: float, **options: Unpack[Options]) -> Results:
    """Choose the retrofits that save the network most over its life, and measure them on fresh events.

    Parameters
    ----------
    study : study, path or dict
        As for `lifecycle`.
    budget : float
        The most to spend, in the study's currency.
    **options
        As for `run`.

    Returns
    -------
    Results
        The tables include `portfolio` (the chosen bridges and measures, in order), `benefits` (the discounted saving
        and its standard error, beside two simpler rankings) and `measures`.

    Examples
    --------
    >>> plan = netrisk.retrofit("lifecycle.toml", budget=10e6)
    >>> chosen = plan.portfolio[["name", "measure", "cost"]]
    """
    if not isinstance(budget, Real):
        raise InputError(f"budget: expected a number, found {budget!r}.")
    loaded = as_study(study)
    check_options(options, [loaded])
    return choice.retrofit(loaded, float(budget), **options)


def assess(study: AnyStudy, bridge: str) -> Results:
    """Assess one bridge over the range of shaking and scour. It needs no roads.

    Parameters
    ----------
    study : study, path or dict
        As for `load_study`. Its `assess` section chooses the levels.
    bridge : str
        The bridge's id in the inventory.

    Returns
    -------
    Results
        The tables include `fragility` (the chance of each damage state, by component, shaking `im` in g and `scour_m`)
        and `functionality` (the service that is left, by day).

    Examples
    --------
    >>> first = netrisk.check("earthquake.toml").layers["bridges"]["id"][0]
    >>> curves = netrisk.assess("earthquake.toml", first).fragility
    """
    return assessment.assess(as_study(study), str(bridge))


def hazard_maps(
    study: AnyStudy, *, workers: int | None = None, progress: Callable[[int, int], None] | None = None
) -> Results:
    """Compute the shaking, floods, scour and surge that a study describes, with no damage.

    Parameters
    ----------
    study : study, path or dict
        As for `load_study`.
    workers : int, optional
        How many cores to use. By default, all.
    progress : function, optional
        Is called with the work done and its total.

    Returns
    -------
    Results
        The table `bridges` has each intensity, with its unit in its name, and `maps` has the rasters.

    Examples
    --------
    >>> shaking_g = netrisk.hazard_maps("earthquake.toml").bridges["median_sa10_g"]
    """
    check_options(Options(workers=workers, progress=progress), [])
    return mapping.hazard_maps(as_study(study), workers=workers, progress=progress)
