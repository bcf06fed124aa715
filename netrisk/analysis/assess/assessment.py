"""`netrisk assess`: all that can be said of one bridge without its network."""

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from netrisk.analysis.assess.assessed_bridge import AssessedBridge, find_bridge
from netrisk.analysis.assess.bootstrap_bands import bootstrap_bands
from netrisk.analysis.assess.flood_functionality import flood_functionality
from netrisk.analysis.assess.functionality_curves import functionality_curves
from netrisk.analysis.assess.hazard_weighted import hazard_weighted
from netrisk.analysis.assess.load_surfaces import surfaces
from netrisk.formats import nbi
from netrisk.formats.headers import MILE_KM
from netrisk.hazard.earthquake.intensity_measures import name_of
from netrisk.losses.one_bridge import Route, screening_score
from netrisk.output.provenance import provenance
from netrisk.output.results import Results
from netrisk.problems import Notes
from netrisk.region.bridges.own_figures import OWN_COLUMNS
from netrisk.region.valuation import traffic_prices
from netrisk.study.schema import Study
from netrisk.vulnerability.fits import REFERENCE_SHAPE

WU_DETOUR_KM = 2.0  # that of the example in Wu et al.


def assess(study: Study, bridge: str) -> Results:
    """Assess the bridge that has an id."""
    if study.costs.detour_speed_kmh == 0:
        raise study.error("costs.detour_speed_kmh", "to time one bridge's detour, this must be above 0.")
    settings = study.assess
    notes = Notes()
    assessed = AssessedBridge(study, find_bridge(study, bridge, notes), notes)
    _warn_of_unused_repair_figures(assessed, notes)
    route = _route(assessed, notes)
    summary = {
        "seed": study.run.seed,
        "samples": settings.samples,
        "bridge": {name: assessed.row[name] for name in ("id", "name", "hazus_class")},
        "fragility": assessed.fragility,
        "im": name_of(assessed.components.period_s[0]),
        "spectral_shape": REFERENCE_SHAPE,
        "replacement_cost": assessed.replacement_cost,
        "traffic": route.traffic,
        "detour_km": route.detour_km,
    }
    # With one thread, sums come out the same whatever the number of cores.
    with threadpool_limits(1):
        tables = surfaces(assessed, route, traffic_prices(study))
        tables["functionality_curves"] = functionality_curves(tables["functionality"])
        if settings.hazard_curve or study.sources:
            weighted_tables, summary["hazard_weighted"] = hazard_weighted(assessed, notes)
            tables |= weighted_tables
        if study.flood:
            flood_table = flood_functionality(assessed, study.flood, notes)
            if flood_table is not None:
                tables["flood_functionality"] = flood_table
        if settings.resamples:
            tables |= bootstrap_bands(assessed, route, traffic_prices(study), notes, resamples=settings.resamples)
    scores = settings.minaie_moon
    if scores:
        robustness, resilience = screening_score(scores.hazards, scores.importance, scores.recovery_days)
        summary["minaie_moon"] = {"robustness": robustness, "resilience": resilience}
    return Results(provenance("assessment", study, notes, ["assess", "flood"]) | summary, tables)


def _warn_of_unused_repair_figures(assessed: AssessedBridge, notes: Notes) -> None:
    """Name the stated times and costs that a scenario would use for this bridge."""
    unused = [f"the bridge's {name}" for name in OWN_COLUMNS if pd.notna(assessed.row.get(name))]
    if assessed.study.recovery.time_factor != 1:
        unused.append("recovery.time_factor")
    if unused:
        notes.warn(f"`netrisk assess` keeps to the repairs of its papers, and leaves out {', '.join(unused)}.")


def _route(assessed: AssessedBridge, notes: Notes) -> Route:
    """Describe the bridge's road. The traffic and the detour in [assess] come before those of the inventory."""
    settings = assessed.study.assess
    traffic = assessed.row["traffic"] if settings.traffic is None else settings.traffic
    if np.isnan(traffic):
        notes.warn("The bridge has no traffic count, so its cost to traffic is left at 0. Set assess.traffic.")
        traffic = 0
    detour_km = settings.detour_km
    if detour_km is None:
        detour_km = _inventory_detour_km(assessed.row["detour_km"], notes)
    return Route(
        traffic=float(traffic),
        detour_km=float(detour_km),
        link_km=settings.link_km,
        intact_kmh=settings.intact_kmh,
        damaged_kmh=settings.damaged_kmh,
    )


def _inventory_detour_km(detour_km: float, notes: Notes) -> float:
    """Return the detour to price, with a warning if the inventory has none, or has one of the NBI's codes for it."""
    if np.isnan(detour_km):
        notes.warn(f"The bridge has no detour length, so that of Wu's example, {WU_DETOUR_KM:g} km, was used.")
        return WU_DETOUR_KM
    if _is_detour_code(detour_km, nbi.DETOUR_NO_DISTANCE):
        notes.warn(
            f"The inventory's detour of {nbi.DETOUR_NO_DISTANCE} is a code, which may mean that there is no way round. "
            f"That of Wu's example, {WU_DETOUR_KM:g} km, was used, which may be far too short. Set assess.detour_km."
        )
        return WU_DETOUR_KM
    if _is_detour_code(detour_km, nbi.DETOUR_CEILING):
        notes.warn(
            f"The inventory's detour of {nbi.DETOUR_CEILING} is the NBI's code for that far or farther, and there may "
            f"be no way round. It was priced as {detour_km:.0f} km. Set assess.detour_km."
        )
    elif detour_km > nbi.DETOUR_CEILING:
        notes.warn(
            f"The inventory's detour of {detour_km:,.0f} km is beyond the NBI's range, so it may be a code. It was "
            "priced as it stands. Set assess.detour_km."
        )
    return detour_km


def _is_detour_code(detour_km: float, code: int) -> bool:
    """Tell whether a detour is a code, in a column of km or of miles. Converting it may have rounded it."""
    return round(detour_km) == code or round(detour_km / MILE_KM) == code
