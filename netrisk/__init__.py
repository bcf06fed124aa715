"""Risk and recovery of a region's bridge network.

The names below are the whole public API. They load on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from netrisk.problems import InputError
from netrisk.version import VERSION

if TYPE_CHECKING:
    from netrisk.api.exporting import export
    from netrisk.api.one_study import (
        assess,
        check,
        hazard_maps,
        lifecycle,
        respond,
        retrofit,
        run,
        sample_damage,
        what_if,
    )
    from netrisk.api.several_studies import calibrate, compare, sensitivity
    from netrisk.demo.write import write_demo
    from netrisk.hazard.earthquake.models import ground_motion
    from netrisk.hazard.flood.scour import pier_scour
    from netrisk.hazard.occurrence import expected_events
    from netrisk.output.results import Results, load_results
    from netrisk.study.load import load_study

__all__ = [
    "InputError",
    "Results",
    "assess",
    "calibrate",
    "check",
    "compare",
    "expected_events",
    "export",
    "ground_motion",
    "hazard_maps",
    "lifecycle",
    "load_results",
    "load_study",
    "pier_scour",
    "respond",
    "retrofit",
    "run",
    "sample_damage",
    "sensitivity",
    "what_if",
    "write_demo",
]
__version__ = VERSION

# Where each public name is defined.
_MODULE_OF = {
    "Results": "output.results",
    "assess": "api.one_study",
    "calibrate": "api.several_studies",
    "check": "api.one_study",
    "compare": "api.several_studies",
    "expected_events": "hazard.occurrence",
    "export": "api.exporting",
    "ground_motion": "hazard.earthquake.models",
    "hazard_maps": "api.one_study",
    "lifecycle": "api.one_study",
    "load_results": "output.results",
    "load_study": "study.load",
    "pier_scour": "hazard.flood.scour",
    "respond": "api.one_study",
    "retrofit": "api.one_study",
    "run": "api.one_study",
    "sample_damage": "api.one_study",
    "sensitivity": "api.several_studies",
    "what_if": "api.one_study",
    "write_demo": "demo.write",
}


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'netrisk' has no attribute {name!r}")
    module = import_module(f"netrisk.{_MODULE_OF[name]}")
    return getattr(module, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
