"""Which ground-motion models a study uses for the earthquakes of each tectonic setting."""

from collections.abc import Collection

from netrisk.hazard.earthquake.models import DEFAULT_MODELS, weighted_models
from netrisk.hazard.earthquake.motion import WeightedModels
from netrisk.hazard.earthquake.parker import PARKER_INTERFACE, PARKER_INTRASLAB, REGIONS_WITH_BASINS
from netrisk.hazard.earthquake.tectonics import TECTONIC_SETTINGS, TectonicSetting
from netrisk.problems import Notes, Severity
from netrisk.study.earthquake import Earthquake
from netrisk.study.schema import Study


def implied_setting(quake: Earthquake) -> TectonicSetting:
    """Return the setting of earthquakes that state none: that of the named models if they agree, else active crust."""
    settings = {model.setting for model, _ in _named_models(quake)}
    only = settings.pop() if len(settings) == 1 else None
    return only or "active_crust"


def scenario_setting(quake: Earthquake) -> TectonicSetting:
    """Return the setting of the study's own earthquake."""
    return quake.setting or implied_setting(quake)


def models_by_setting(study: Study) -> dict[TectonicSetting, WeightedModels]:
    """Return the logic tree of every setting."""
    quake = study.earthquake or Earthquake()
    return {setting: _own_models(study, quake, setting) or _default(setting) for setting in TECTONIC_SETTINGS}


def _own_models(study: Study, quake: Earthquake, setting: TectonicSetting) -> WeightedModels:
    """Return the models that the study names for a setting, if any.

    A source model may mix settings, so beside one each model of `gmpe` serves only the setting that it is made for.
    """
    if setting in quake.gmpe_by_setting:
        return weighted_models(quake.gmpe_by_setting[setting])
    named = _named_models(quake)
    if not study.sources:
        return named
    usual = study.sources.setting or "active_crust"
    suited = [(model, weight) for model, weight in named if (model.setting or usual) == setting]
    if len(suited) == len(named):
        return named
    total = sum(weight for _, weight in suited)
    return [(model, weight / total) for model, weight in suited]


def _named_models(quake: Earthquake) -> WeightedModels:
    return weighted_models(quake.gmpe) if "gmpe" in quake.model_fields_set else []


def _default(setting: TectonicSetting) -> WeightedModels:
    return [(DEFAULT_MODELS[setting], 1.0)]


def report_models(study: Study, settings: Collection[TectonicSetting], notes: Notes) -> None:
    """Say which models serve the settings that a study has, wherever it did not simply get those that it names."""
    quake = study.earthquake or Earthquake()
    trees = models_by_setting(study)
    named = [model.name for model, _ in _named_models(quake)]
    for setting in sorted(settings):
        used = [model.name for model, _ in trees[setting]]
        said = f'The shaking of "{setting}" earthquakes is that of {" and ".join(used)}.'
        if named and used != named and setting not in quake.gmpe_by_setting:
            left_out = " or ".join(name for name in named if name not in used)
            notes.warn(f"{said} To use {left_out} for them too, set earthquake.gmpe_by_setting.{setting}.")
        elif setting != "active_crust":
            notes.warn(said, Severity.ROUTINE)
    if any(model in (PARKER_INTERFACE, PARKER_INTRASLAB) for setting in settings for model, _ in trees[setting]):
        _report_region(quake, notes)


def _report_region(quake: Earthquake, notes: Notes) -> None:
    if quake.region is None:
        notes.warn('No earthquake.region is given, such as "cascadia", so Parker et al.\'s global model was used.')
    if quake.region in REGIONS_WITH_BASINS and quake.z2p5_m is None:
        notes.warn(
            "No earthquake.z2p5_m is given, so there is no basin term. In a deep basin, such as Seattle's, that "
            "understates the shaking at long periods."
        )
