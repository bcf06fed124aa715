"""Whether the ground-motion models and the bridges' curves suit a study's earthquakes."""

from collections.abc import Iterable, Mapping

import numpy as np

from netrisk.hazard.earthquake.catalogue import Catalogue
from netrisk.hazard.earthquake.motion import Gmpe, GmpeContext, WeightedModels
from netrisk.hazard.earthquake.rupture import Rupture, Sites
from netrisk.hazard.earthquake.tectonics import TectonicSetting, is_subduction
from netrisk.perils.earthquake.implausible_earthquakes import is_below_crust, looks_like_subduction
from netrisk.problems import Notes, Severity, plural, some

# The inputs of a model that describe the earthquake, and not the site.
_OF_EARTHQUAKE = ("magnitude", "depth_km", "ztor_km", "dip")
_LONG_SHAKING_MAGNITUDE = 7.5  # an assumption: a subduction earthquake of this size shakes for long
_SUBDUCTION_SETTINGS = '"subduction_interface" or "subduction_intraslab"'

LONG_SHAKING = (
    "A great subduction earthquake shakes for minutes. netrisk's fragility curves and their calibration know nothing "
    "of such long shaking, so they may understate its damage."
)


def judge_scenario_models(rupture: Rupture, context: GmpeContext, models: WeightedModels, notes: Notes) -> None:
    """Raise an alarm for each model that does not suit an earthquake's setting, magnitude, depth or dip."""
    for model, _ in models:
        if _is_crustal_model_of_subduction(model, rupture):
            notes.warn(
                f"A rupture of magnitude {rupture.magnitude:.1f} that reaches {rupture.bottom_km:.0f} km "
                f"deep looks like a subduction earthquake, but {model.name} can only predict shallow crustal "
                f"earthquakes. Set earthquake.setting to {_SUBDUCTION_SETTINGS}, with no gmpe. Or give its shaking "
                "as a ShakeMap (earthquake.shakemap).",
                Severity.ALARM,
            )
        elif _is_of_other_family(model, rupture.setting):
            notes.warn(_other_setting(model, rupture.setting), Severity.ALARM)
        elif model.setting not in (None, rupture.setting):
            notes.caveat(_other_setting(model, rupture.setting))
        for name, message in model.out_of_range(context).items():
            if name in _OF_EARTHQUAKE:
                notes.warn(f"{message} This earthquake's is {float(getattr(context, name)):.3g}.", Severity.ALARM)
            else:
                notes.warn(message)


def judge_source_models(
    catalogue: Catalogue, models: Mapping[TectonicSetting, WeightedModels], sites: Sites, notes: Notes
) -> None:
    """Say where a model does not suit the earthquakes of its setting. They are a part of the hazard, so it is no alarm.

    Magnitudes, depths and dips are checked for every earthquake, and the sites only for the largest.
    """
    names = np.array(catalogue.names)[catalogue.source]
    for setting, tree in models.items():
        events = [event for event, rupture in enumerate(catalogue.ruptures) if rupture.setting == setting]
        if events:
            ruptures = [catalogue.ruptures[event] for event in events]
            for model, _ in tree:
                _judge_on_sources(model, ruptures, list(names[events]), sites, notes)


def _judge_on_sources(model: Gmpe, ruptures: list[Rupture], sources: list[str], sites: Sites, notes: Notes) -> None:
    """Judge a model on ruptures of one setting. `sources` names the source of each."""

    def which(is_unsuited: Iterable[bool]) -> str:
        names = list(dict.fromkeys(name for name, unsuited in zip(sources, is_unsuited, strict=True) if unsuited))
        return f"{plural(len(names), 'source')} ({some(names)})" if names else ""

    if model.setting not in (None, ruptures[0].setting):
        notes.caveat(_other_setting(model, ruptures[0].setting))
    elif subducting := which(_is_crustal_model_of_subduction(model, rupture) for rupture in ruptures):
        notes.caveat(
            f"{subducting}: some earthquakes look like those of a subduction zone, but {model.name} is for shallow "
            f"crustal earthquakes. Give such a source the setting {_SUBDUCTION_SETTINGS}."
        )
    for name, (low, high) in model.ranges.items():
        if name in _OF_EARTHQUAKE:
            values = np.array([_measure(rupture, name, sites) for rupture in ruptures])
            outside = (values < low) | (values > high)
            if outside.any():
                notes.caveat(
                    f"{model.name} is extrapolated: {outside.sum():,} earthquakes are outside {name} {low:g} to "
                    f"{high:g}. They are of {which(outside)}."
                )
    largest = max(ruptures, key=lambda rupture: rupture.magnitude)
    for name, message in model.out_of_range(largest.seen_from(sites)).items():
        if name not in _OF_EARTHQUAKE:
            notes.warn(message)


def _measure(rupture: Rupture, name: str, sites: Sites) -> float:
    """Return one of `_OF_EARTHQUAKE`."""
    if name == "magnitude":
        return rupture.magnitude
    return float(getattr(rupture.seen_from(sites.first), name))


def _other_setting(model: Gmpe, setting: TectonicSetting) -> str:
    return f'{model.name} is a model of "{model.setting}" earthquakes, but is used for "{setting}" ones.'


def _is_of_other_family(model: Gmpe, setting: TectonicSetting) -> bool:
    """Tell a mistake from the mixing of active and stable crust, which is usual where they meet."""
    return model.setting not in (None, setting) and (is_subduction(model.setting) or is_subduction(setting))


def _is_crustal_model_of_subduction(model: Gmpe, rupture: Rupture) -> bool:
    if model.setting == "stable_continent":
        return is_below_crust(rupture)  # great thrusts happen within continents too, as at New Madrid
    return model.setting == "active_crust" and looks_like_subduction(rupture)


def warn_of_long_shaking(ruptures: Iterable[Rupture], notes: Notes) -> None:
    """Say what the bridges' curves leave out, if any of some earthquakes is a great one of a subduction zone."""
    for rupture in ruptures:
        if rupture.magnitude >= _LONG_SHAKING_MAGNITUDE:
            may_subduct = rupture.setting == "active_crust" and looks_like_subduction(rupture)
            if may_subduct or is_subduction(rupture.setting):
                notes.caveat(LONG_SHAKING)
                return
