"""Any ground-motion model of OpenQuake's hazardlib, named "openquake:NAME". OpenQuake is an optional extra."""

import threading
import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from netrisk.arrays import Floats
from netrisk.hazard.earthquake.intensity_measures import name_of
from netrisk.hazard.earthquake.motion import Coefficients, Gmpe, GmpeContext, GroundMotion
from netrisk.hazard.earthquake.tectonics import is_subduction, setting_named
from netrisk.problems import InputError, suggestion

_PREFIX = "openquake:"
_UNKNOWN_DEPTH = -999  # of a basin: the model then takes that which is usual for the Vs30
_TAU_OVER_SIGMA = 0.5  # an assumption, where a model does not divide its σ. BSSA14 has 0.4 to 0.6 at magnitude 7

# OpenQuake's name of each distance and dimension, with the field of `GmpeContext` that holds it in the same unit.
_GEOMETRY = {
    "rjb": "rjb_km",
    "rrup": "rrup_km",
    "rx": "rx_km",
    "ry0": "ry0_km",
    "dip": "dip",
    "ztor": "ztor_km",
    "width": "width_km",
    "hypo_depth": "depth_km",
}
_OTHER_INPUTS = ("mag", "rake", "vs30", "vs30measured", "z1pt0", "z2pt5", "backarc")
# These are within a few percent of the geometric mean of the two horizontal components, which our curves take.
_MEAN_COMPONENTS = ("GEOMETRIC_MEAN", "RotD50", "GMRotI50", "MEDIAN_HORIZONTAL", "RANDOM_HORIZONTAL", "HORIZONTAL")

# An earthquake and a site on which a model's habits are tried.
_TRIAL: dict[str, Any] = dict.fromkeys(_GEOMETRY, 30) | {"mag": 7, "vs30": 400, "z1pt0": 300, "z2pt5": 1}

# A model that is a table keeps the magnitude of its last call, so threads take turns.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class OpenQuakeGmpe(Gmpe):
    """A model that OpenQuake evaluates, between its periods too. OpenQuake states no ranges."""

    inputs: frozenset[str] = frozenset()  # by OpenQuake's names
    cautions: tuple[str, ...] = ()  # that hold for any earthquake
    is_global_subduction: bool = False

    def predict(self, period_s: float, context: GmpeContext) -> GroundMotion:
        """Evaluate the model; period 0 is PGA."""
        ln_median, tau, phi = self.equations(Coefficients(period=period_s), context)
        return GroundMotion(median=np.exp(ln_median), tau=tau, phi=phi)

    def out_of_range(self, context: GmpeContext) -> dict[str, str]:
        """Return a warning for each thing that is assumed for the model, or that it ignores."""
        messages = {f"caution {number}": caution for number, caution in enumerate(self.cautions)}
        if "rake" in self.inputs and np.isnan(context.rake).any():
            messages["rake"] = "it needs a rake, so strike-slip was assumed."
        if "z2pt5" not in self.inputs and np.isfinite(context.z2p5_m).any():
            messages["z2p5_m"] = "it takes no z2p5_m, so that was not used."
        if self.is_global_subduction and context.region != "global":
            messages["region"] = f'the region "{context.region}" was not used. A regional model has a name of its own.'
        return {key: f"{self.name}: {message}" for key, message in messages.items()}


def is_openquake(name: str) -> bool:
    """Say whether a model's name asks for OpenQuake."""
    return name.casefold().startswith(_PREFIX)


def openquake_model(name: str) -> Gmpe:
    """Return the model that "openquake:NAME" means, if netrisk can use it."""
    return _model(name[len(_PREFIX) :].strip())


@cache
def _model(name: str) -> OpenQuakeGmpe:
    gsim, cautions = _load(name)
    inputs = _inputs_of(gsim)
    lacking = sorted(inputs - {*_GEOMETRY, *_OTHER_INPUTS})
    if lacking:
        raise InputError(
            f"{_PREFIX}{name} needs {', '.join(lacking)}, which netrisk cannot give. Choose another model."
        )
    component = getattr(gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT, "name", "unstated")
    if component not in _MEAN_COMPONENTS:
        raise InputError(
            f"{_PREFIX}{name} predicts the {component} component, but netrisk's curves take the mean horizontal one."
        )
    if "backarc" in inputs:
        cautions += ("every site was taken to lie in the fore-arc, on the trench's side of the volcanoes.",)
    if not _divides_sigma(name):
        cautions += (f"it states only a total σ, so τ between earthquakes was assumed to be {_TAU_OVER_SIGMA} σ.",)
    if "vs30" not in inputs:
        cautions += ("it takes no Vs30, so every site shakes as the model's own ground does, which is often rock.",)

    region_type = gsim.DEFINED_FOR_TECTONIC_REGION_TYPE
    setting = setting_named(str(getattr(region_type, "value", region_type)))
    return OpenQuakeGmpe(
        name=_PREFIX + name,
        table="",
        equations=partial(_equations, name),
        ranges={},
        setting=setting,
        needs=tuple(ours for theirs, ours in _GEOMETRY.items() if theirs in inputs),
        inputs=inputs,
        cautions=cautions,
        is_global_subduction=is_subduction(setting) and getattr(gsim, "region", None) in (None, "GLO"),
    )


def _hazardlib(module: str) -> ModuleType:
    try:
        return import_module(f"openquake.hazardlib.{module}")
    except ImportError as error:
        raise InputError(
            f"this model needs OpenQuake ({error}). In your copy of netrisk, run: "
            'pip install ".[openquake]". If that fails on GDAL, see docs/openquake.md.'
        ) from None


@cache
def _load(name: str) -> tuple[Any, tuple[str, ...]]:
    """Return OpenQuake's model (a "GSIM"), and what OpenQuake warns of it."""
    # Only plain names pass: OpenQuake would also take settings, some of which open files.
    known = _hazardlib("gsim").get_available_gsims()
    if name not in known:
        raise InputError(f'OpenQuake has no model "{name}". {suggestion(name, known)}')
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            gsim = _hazardlib("valid").gsim(name)
        except Exception as error:  # noqa: BLE001 - each model fails in its own way
            raise InputError(f"OpenQuake cannot make {name} from its name alone ({error}).") from None
    own = [warning for warning in caught if name in str(warning.message) or "openquake" in warning.category.__module__]
    return gsim, tuple(dict.fromkeys(f'OpenQuake says "{warning.message}".' for warning in own))


def _inputs_of(gsim: Any) -> frozenset[str]:
    return frozenset({*gsim.REQUIRES_RUPTURE_PARAMETERS, *gsim.REQUIRES_DISTANCES, *gsim.REQUIRES_SITES_PARAMETERS})


def _equations(name: str, row: Coefficients, context: GmpeContext) -> tuple[Floats, Floats, Floats]:
    """Return ln(median in g), tau and phi. Their total is always the model's own σ."""
    z2p5 = context.z2p5_m if _takes_z2p5_in_metres(name) else context.z2p5_m / 1000
    inputs = {theirs: getattr(context, ours) for theirs, ours in _GEOMETRY.items()} | {
        "mag": context.magnitude,
        "rake": np.nan_to_num(context.rake),
        "vs30": context.vs30,
        "vs30measured": context.vs30_measured,
        "z1pt0": np.nan_to_num(context.z1_m, nan=_UNKNOWN_DEPTH),
        "z2pt5": np.nan_to_num(z2p5, nan=_UNKNOWN_DEPTH),
        "backarc": False,
    }
    ln_median, sigma, tau, phi = _evaluate(name, row.period, inputs)
    if not (np.isfinite([ln_median, sigma]).all() and (sigma > 0).all()):
        raise InputError(f"{_PREFIX}{name} gives no median or no σ of {name_of(row.period)} for this earthquake.")
    is_divided = (tau > 0) & (phi > 0)
    tau_share = np.divide(tau, np.hypot(tau, phi), out=np.full(np.shape(sigma), _TAU_OVER_SIGMA), where=is_divided)
    return ln_median, sigma * tau_share, sigma * np.sqrt(1 - tau_share**2)


def _divides_sigma(name: str) -> bool:
    """Say whether a model gives τ and φ. It is tried, as some do otherwise than they declare."""
    for period_s in (1.0, 0.0):
        with suppress(InputError):
            _, _, tau, phi = _evaluate(name, period_s, _TRIAL)
            return bool(tau > 0 and phi > 0)
    return False


@cache
def _takes_z2p5_in_metres(name: str) -> bool:
    """Say whether a model reads Z2.5 in metres, against OpenQuake's rule of km. In 3.26, Parker et al.'s do.

    That may be mended, so it is tried: 1 and 5 km shake differently, but 1 and 5 m are both no basin at all.
    """
    gsim, _ = _load(name)
    if "z2pt5" not in _inputs_of(gsim) or not any("parker" in kind.__module__ for kind in type(gsim).__mro__):
        return False
    shallow, deep = _evaluate(name, 1.0, _TRIAL | {"z2pt5": np.array([1, 5])})[0]
    return bool(shallow == deep)


def _evaluate(name: str, period_s: float, inputs: dict[str, Any]) -> Floats:
    """Return OpenQuake's ln median, σ, τ and φ on the first axis. The other axes are those of the inputs."""
    gsim, _ = _load(name)
    measure = name_of(period_s)
    if measure.split("(")[0] not in {kind.__name__ for kind in gsim.DEFINED_FOR_INTENSITY_MEASURE_TYPES}:
        raise InputError(f"{_PREFIX}{name} does not predict {measure}.")
    by_input = dict(zip(inputs, np.broadcast_arrays(*inputs.values()), strict=True))
    magnitudes = by_input["mag"]
    results = np.empty((4, *magnitudes.shape))
    # One magnitude a call, as OpenQuake would sort several.
    for magnitude in np.unique(magnitudes):
        chosen = magnitudes == magnitude
        try:
            with _ONE_AT_A_TIME, np.errstate(all="ignore"):
                maker = _hazardlib("contexts").simple_cmaker([gsim], [measure], mags=[f"{magnitude:.2f}"])
                rows = maker.new_ctx(np.count_nonzero(chosen))
                for column in by_input.keys() & set(rows.dtype.names):
                    rows[column] = by_input[column][chosen]
                results[:, chosen] = maker.get_mean_stds([rows])[:, 0, 0]
        except Exception as error:  # noqa: BLE001 - each model fails in its own way
            raise InputError(
                f"{_PREFIX}{name} cannot give {measure} at magnitude {magnitude:.2f}, which may lie outside its "
                f"periods or magnitudes. OpenQuake says: {error!r}."
            ) from None
    return results
