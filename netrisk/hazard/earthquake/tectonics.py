"""Tectonic settings: the kinds of earthquake that need ground-motion models of their own."""

from typing import Literal, get_args

TectonicSetting = Literal["active_crust", "stable_continent", "subduction_interface", "subduction_intraslab"]
TECTONIC_SETTINGS: tuple[TectonicSetting, ...] = get_args(TectonicSetting)

# Source models name their regions freely. The first of these words that a name holds decides.
_SETTING_OF_WORD: dict[str, TectonicSetting] = {
    "interface": "subduction_interface",
    "slab": "subduction_intraslab",
    "stable": "stable_continent",
    "craton": "stable_continent",
    "active": "active_crust",
}


def setting_named(name: str) -> TectonicSetting | None:
    """Return the setting that a name such as "Subduction IntraSlab" means, or None if it is none of ours."""
    return next((setting for word, setting in _SETTING_OF_WORD.items() if word in name.casefold()), None)


def is_subduction(setting: TectonicSetting | None) -> bool:
    """Tell whether a setting is one of a subduction zone's."""
    return setting in ("subduction_interface", "subduction_intraslab")
