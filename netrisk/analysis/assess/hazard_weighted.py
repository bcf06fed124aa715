"""Resilience weighted by the hazard, with and without near-fault effects: Liu et al. (2024), Eqs. 4 and 8."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from netrisk.analysis.assess.assessed_bridge import AssessedBridge
from netrisk.analysis.assess.expected_recovery import ExpectedRecovery
from netrisk.analysis.assess.recovery_samples import with_only_undermining
from netrisk.arrays import Floats
from netrisk.formats.hazard_curve import read_hazard_curve
from netrisk.hazard.earthquake.curves import LEVELS_G
from netrisk.hazard.earthquake.near_fault import MOTIONS, near_share
from netrisk.hazard.earthquake.psha import HazardIntegral
from netrisk.montecarlo.batches import run_batches
from netrisk.perils.earthquake.model_choice import models_by_setting
from netrisk.perils.earthquake.shaking import near_fault_of
from netrisk.perils.earthquake.sites import HazardSites
from netrisk.perils.earthquake.source_model import study_catalogue
from netrisk.perils.earthquake.unsuited_models import warn_of_long_shaking
from netrisk.problems import Notes
from netrisk.study.base import TableFile
from netrisk.study.earthquake import Earthquake
from netrisk.vulnerability.damage import STATES
from netrisk.vulnerability.functionality import system_exceedance

_CURVE_POINTS = 120  # on how many days the expected functionality is reported


class _SiteHazard(NamedTuple):
    """The hazard curve at the bridge. A band of shaking runs from each level to the next, and the last has no end."""

    levels_g: Floats
    rates: Floats  # of exceeding each level, a year
    near_share: Floats  # of the shaking in each band


def hazard_weighted(assessed: AssessedBridge, notes: Notes) -> tuple[dict[str, pd.DataFrame], dict[str, float]]:
    """Return the tables by name, and the measures over all bands of shaking.

    The "near_fault" measures are the paper's refined method: they mix the three kinds of motion, and recover as the
    near-fault share says. The "plain" ones are its simplified method, which does neither.
    """
    study = assessed.study
    settings = study.assess
    quake = study.earthquake or Earthquake()
    if settings.hazard_curve:
        hazard = _hazard_from_file(settings.hazard_curve, settings.near_share, notes)
    else:
        hazard = _hazard_from_sources(assessed, quake, notes)

    # Earthquakes are a Poisson process, so a level is exceeded within t years with the chance 1 − exp(−λ t).
    p_exceeded = -np.expm1(-hazard.rates * settings.years)
    p_in_band = -np.diff(p_exceeded, append=0)
    bands_g = hazard.levels_g
    if settings.band_at == "middle":
        # The last band has no middle.
        bands_g = np.append(np.sqrt(bands_g[1:] * bands_g[:-1]), bands_g[-1])
    # Axes: band, motion, damage state.
    by_motion = np.array([[_state_chances(assessed, im_g, k) for k in range(len(MOTIONS))] for im_g in bands_g])

    def refined(near_shares: Floats) -> ExpectedRecovery:
        motion_shares = near_fault_of(quake).shares(near_shares, bands_g)
        chances = np.einsum("bm,bms->bs", motion_shares, by_motion)
        return ExpectedRecovery(study, p_in_band, chances, list(near_shares))

    plain_chances = np.array([_state_chances(assessed, im_g, motion=None) for im_g in bands_g])
    methods = {
        "near_fault": refined(hazard.near_share),
        "plain": ExpectedRecovery(study, p_in_band, plain_chances, [None] * len(bands_g)),
    }
    bands = pd.DataFrame({"im": bands_g, "probability": p_in_band, "near_share": hazard.near_share})
    states = pd.MultiIndex.from_product([bands_g, STATES[1:]], names=["im", "state"]).to_frame(index=False)
    days = np.linspace(0, max(method.longest_days for method in methods.values()), _CURVE_POINTS)
    curves = pd.DataFrame({"day": days})
    summary: dict[str, float] = {}
    for name, method in methods.items():
        bands = bands.join(method.by_band().add_suffix(f"_{name}"))
        states = states.join(method.by_band_and_state().add_suffix(f"_{name}"))
        curves[f"functionality_{name}"] = method.functionality(days)
        # A bridge that is never damaged has no rapidity.
        summary |= {f"{measure}_{name}": value for measure, value in method.overall().items() if not np.isnan(value)}
    sensitivity = [
        {"near_share_factor": factor, **refined(np.minimum(factor * hazard.near_share, 1)).overall()}
        for factor in sorted(set(settings.near_share_factors))
    ]
    if summary["resilience_near_fault"] > summary["resilience_plain"]:
        notes.warn(
            "The resilience is higher with near-fault effects than without. Where less than half of the shaking is "
            "near-fault, Liu et al.'s Eq. 7 gives a quicker recovery than their usual one: prefer the plain figure."
        )
    tables = {
        "hazard_weighted": bands,
        "hazard_weighted_states": states,
        "hazard_weighted_recovery": curves,
        "near_share_sensitivity": pd.DataFrame(sensitivity),
    }
    return tables, summary


def _state_chances(assessed: AssessedBridge, im_g: float, motion: int | None) -> Floats:
    """Return the chance that the structure is in each of `STATES`, at the least scour: Eq. 11."""
    modes = assessed.modes(im_g, scour_m=assessed.scour_depths_m[0], motion=motion)
    exceedance = system_exceedance(with_only_undermining(modes)).ravel()
    return np.maximum(-np.diff(exceedance, prepend=1, append=0), 0)


def _hazard_from_file(file: TableFile, default_near_share: float | None, notes: Notes) -> _SiteHazard:
    levels_g, rates, near = read_hazard_curve(file, notes)
    if np.isnan(near).any() and default_near_share is None:
        notes.warn("The hazard curve has no `near_share`, nor has [assess], so all shaking counts as far-field.")
    notes.warn(f"The hazard curve starts at {levels_g[0]:g} g. Weaker shaking counts as harmless.")
    return _SiteHazard(levels_g=levels_g, rates=rates, near_share=np.nan_to_num(near, nan=default_near_share or 0.0))


def _hazard_from_sources(assessed: AssessedBridge, quake: Earthquake, notes: Notes) -> _SiteHazard:
    """Run a PSHA at the bridge, for the intensity measure of its curves."""
    sites = HazardSites(assessed.study, assessed.inventory, notes).sites()
    catalogue = study_catalogue(assessed.study, sites, notes)
    warn_of_long_shaking(catalogue.ruptures, notes)
    integral = HazardIntegral(
        catalogue=catalogue,
        models=models_by_setting(assessed.study),
        periods_s=(float(assessed.components.period_s[0]),),
        map_batches=run_batches,
    )
    curves = integral.curves(sites, near_km=quake.near_fault.distance_km)
    # There is one period and one site. A rate of 0 closes the last band.
    rates = curves.rates[0, 0]
    near_rates = curves.near_rates[0, 0]
    near = near_share(np.append(rates, 0), np.append(near_rates, 0))
    return _SiteHazard(levels_g=LEVELS_G, rates=rates, near_share=np.nan_to_num(near))
