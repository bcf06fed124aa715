"""The ground-motion models by name, and the public way to evaluate them."""

import warnings
from collections.abc import Mapping
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from netrisk.arrays import Floats
from netrisk.hazard.earthquake.akkar_bommer import AKKAR_BOMMER
from netrisk.hazard.earthquake.bssa14 import BSSA14
from netrisk.hazard.earthquake.chiou_youngs import CHIOU_YOUNGS, usual_ztor_km
from netrisk.hazard.earthquake.intensity_measures import period_of
from netrisk.hazard.earthquake.motion import Gmpe, GmpeContext, GroundMotion, not_known
from netrisk.hazard.earthquake.nga_east import NGA_EAST
from netrisk.hazard.earthquake.openquake_models import is_openquake, openquake_model
from netrisk.hazard.earthquake.parker import (
    PARKER_INTERFACE,
    PARKER_INTRASLAB,
    REGIONS_WITH_BASINS,
    CascadiaBasin,
    SubductionRegion,
)
from netrisk.hazard.earthquake.tectonics import TectonicSetting
from netrisk.problems import InputError, suggestion

MODELS = {
    model.name: model for model in (BSSA14, AKKAR_BOMMER, CHIOU_YOUNGS, PARKER_INTERFACE, PARKER_INTRASLAB, NGA_EAST)
}
DEFAULT_MODELS: dict[TectonicSetting, Gmpe] = {
    "active_crust": BSSA14,
    "stable_continent": NGA_EAST,
    "subduction_interface": PARKER_INTERFACE,
    "subduction_intraslab": PARKER_INTRASLAB,
}

_WEIGHT_TOLERANCE = 0.011  # so that three weights of 0.33 pass
# Inputs beyond these limits are mistakes, whatever the model. No place is more than 20,000 km from another.
_POSSIBLE = {
    "magnitude": (0, 10),
    "rake": (-180, 180),
    "rjb_km": (0, 20_000),
    "vs30": (10, 5000),
    "z1_m": (0, 20_000),
    "rrup_km": (0, 20_000),
    "rx_km": (-20_000, 20_000),
    "dip": (0, 90),
    "ztor_km": (0, 700),
    "depth_km": (0, 700),
    "width_km": (0, 1000),
    "ry0_km": (0, 20_000),
    "z2p5_m": (10, 20_000),
}
_MAY_BE_UNKNOWN = ("rake", "z1_m", "z2p5_m")


def weighted_models(chosen: str | Mapping[str, float]) -> list[tuple[Gmpe, float]]:
    """Return the branches of a logic tree, each a model and its weight, from one name or from names with weights."""
    weights = {chosen: 1.0} if isinstance(chosen, str) else chosen
    models = {name: _model_named(name) for name in weights}
    total = sum(weights.values())
    sums_to_one = abs(total - 1) <= _WEIGHT_TOLERANCE
    if not sums_to_one or min(weights.values()) < 0:
        raise InputError(f"the models' weights must be positive and sum to 1, not {total:g}.")
    return [(models[name], weight / total) for name, weight in weights.items() if weight > 0]


def _model_named(name: str) -> Gmpe:
    if is_openquake(str(name)):
        return openquake_model(name)
    if name not in MODELS:
        raise InputError(f'there is no ground-motion model "{name}". {suggestion(name, MODELS)}')
    return MODELS[name]


def ground_motion(
    model: str | Mapping[str, float],
    im: str,
    *,
    magnitude: ArrayLike,
    vs30: ArrayLike,
    rake: ArrayLike | None = None,
    rjb_km: ArrayLike | None = None,
    rrup_km: ArrayLike | None = None,
    rx_km: ArrayLike | None = None,
    dip: ArrayLike | None = None,
    ztor_km: ArrayLike | None = None,
    z1_m: ArrayLike | None = None,
    vs30_measured: ArrayLike = False,
    depth_km: ArrayLike | None = None,
    z2p5_m: ArrayLike | None = None,
    region: str | None = None,
    basin: str | None = None,
    width_km: ArrayLike | None = None,
    ry0_km: ArrayLike | None = None,
) -> GroundMotion:
    """Predict the shaking at some sites. Numbers and arrays broadcast together.

    Inputs outside a model's range give a warning. So do those that Chiou-Youngs lacks, and has to estimate.

    Parameters
    ----------
    model : str or dict
        "BSSA14", "AkkarBommer2010", "ChiouYoungs2014", "Parker2020Interface", "Parker2020Intraslab", "NGAEast" or
        "openquake:NAME". In a dict of names and weights, their disagreement widens `tau`. "NGAEast" gives the centre of
        its 17 branches, without theirs.
    im : str
        "PGA", or a spectral acceleration such as "SA(1.0)".
    magnitude : float or array
        The moment magnitude.
    vs30 : float or array
        The mean speed of shear waves in the top 30 m, in m/s.
    rake : float or array, optional
        In degrees, for the three models of active crust.
    rjb_km : float or array, optional
        The distance to the ground above the rupture. Those three need it.
    rrup_km : float or array, optional
        The distance to the rupture. Parker's models and NGA-East need it, and Chiou-Youngs uses it.
    rx_km, dip, ztor_km : float or array, optional
        For Chiou-Youngs: the distance across strike from the top edge, the dip in degrees, and that edge's depth.
    z1_m : float or array, optional
        The depth to 1 km/s, by default that which is usual for the Vs30.
    vs30_measured : bool or array
        Whether the Vs30 was measured, rather than inferred.
    depth_km : float or array, optional
        The hypocentre's depth, which "Parker2020Intraslab" needs.
    z2p5_m : float or array, optional
        The depth to 2.5 km/s. In Cascadia and Japan it adds Parker's basin term.
    region : str, optional
        For Parker's models, such as "cascadia". By default "global".
    basin : str, optional
        In Cascadia, "seattle" or "outside".
    width_km, ry0_km : float or array, optional
        The rupture's width, and the distance along strike beyond its end, for OpenQuake's models that use them.

    Returns
    -------
    ground motion
        Its `median` is in g. `tau` and `phi` are the dispersions between and within events, in natural logs.

    Examples
    --------
    >>> shaking = netrisk.ground_motion("BSSA14", "SA(1.0)", magnitude=7, rjb_km=[5, 20], vs30=400, rake=180)
    >>> near_g, far_g = shaking.median
    """
    basics = {"magnitude": magnitude, "rake": rake, "vs30": vs30, "z1_m": z1_m, "z2p5_m": z2p5_m}
    geometry = {"rrup_km": rrup_km, "rx_km": rx_km, "dip": dip, "ztor_km": ztor_km}
    missing = [name for name, value in geometry.items() if value is None]
    optional = geometry | {"rjb_km": rjb_km, "depth_km": depth_km, "width_km": width_km, "ry0_km": ry0_km}
    given = basics | {name: value for name, value in optional.items() if value is not None}
    inputs = {name: _checked(name, value) for name, value in given.items()}
    try:
        shape = np.broadcast_shapes(np.shape(vs30_measured), *(values.shape for values in inputs.values()))
    except ValueError:
        raise InputError("ground_motion: the arrays must have the same length.") from None

    models = weighted_models(model)
    for gmpe, _ in models:
        if lacking := [name for name in gmpe.needs if name not in inputs]:
            raise InputError(f"ground_motion: {gmpe.name} needs {' and '.join(lacking)}.")
    region = _one_of("region", region, get_args(SubductionRegion)) or "global"
    may_have_basin_term = region in REGIONS_WITH_BASINS or any(is_openquake(gmpe.name) for gmpe, _ in models)
    if z2p5_m is not None and not may_have_basin_term:
        warnings.warn(f"z2p5_m: there is a basin term only for {', '.join(REGIONS_WITH_BASINS)}.", stacklevel=2)
    inputs.setdefault("rjb_km", not_known())
    if missing and any(gmpe.uses_geometry for gmpe, _ in models):
        warnings.warn(f"{', '.join(missing)}: estimated as for a vertical rupture of usual depth.", stacklevel=2)
        inputs = _usual_geometry(inputs, shape) | inputs
    context = GmpeContext(
        **{name: not_known() for name in missing} | inputs,
        vs30_measured=np.asarray(vs30_measured, bool),
        region=region,
        basin=_one_of("basin", basin, get_args(CascadiaBasin)),
    )
    for gmpe, _ in models:
        for message in gmpe.out_of_range(context).values():
            warnings.warn(message, stacklevel=2)

    motions = [gmpe.predict(period_of(im), context) for gmpe, _ in models]
    return _mixture(motions, [weight for _, weight in models], shape)


def _one_of(name: str, word: str | None, choices: tuple[str, ...]) -> str | None:
    """Return a choice in our spelling, or None for None."""
    if word is None:
        return None
    spelled = str(word).casefold().replace(" ", "_")
    if spelled not in choices:
        raise InputError(f'ground_motion, {name}: there is no "{word}". {suggestion(spelled, choices)}')
    return spelled


def _checked(name: str, value: ArrayLike | None) -> Floats:
    """Return an input as an array, with NaN for None."""
    try:
        values = np.asarray(np.nan if value is None else value, float)
    except (TypeError, ValueError):
        raise InputError(f"ground_motion, {name}: expected numbers, found {value!r}.") from None
    low, high = _POSSIBLE[name]
    wrong = (values < low) | (values > high)
    if name not in _MAY_BE_UNKNOWN:
        wrong = wrong | np.isnan(values)
    if wrong.any():
        raise InputError(f"ground_motion, {name}: expected {low:g} to {high:g}, found {values[wrong][0]:g}.")
    return values


def _usual_geometry(inputs: dict[str, Floats], shape: tuple[int, ...]) -> dict[str, Floats]:
    """Return the geometry of a vertical rupture, of the usual depth unless that is given."""
    ztor_km = inputs["ztor_km"] if "ztor_km" in inputs else usual_ztor_km(inputs["magnitude"], inputs["rake"])
    return {
        "ztor_km": ztor_km,
        "rrup_km": np.hypot(inputs["rjb_km"], ztor_km),
        "rx_km": -inputs["rjb_km"] - 1,  # always negative, so never on the hanging wall
        "dip": np.full(shape, 90.0),
    }


def _mixture(motions: list[GroundMotion], weights: list[float], shape: tuple[int, ...]) -> GroundMotion:
    """Return the lognormal that has the moments of a weighted mixture. The models' disagreement counts in tau."""
    # The first axis of each is the model.
    ln_median = np.array([np.broadcast_to(np.log(motion.median), shape) for motion in motions])
    tau = np.array([np.broadcast_to(motion.tau, shape) for motion in motions])
    phi = np.array([np.broadcast_to(motion.phi, shape) for motion in motions])

    mean = np.average(ln_median, axis=0, weights=weights)
    between_variance = np.average(tau**2 + (ln_median - mean) ** 2, axis=0, weights=weights)
    within_variance = np.average(phi**2, axis=0, weights=weights)
    return GroundMotion(median=np.exp(mean), tau=np.sqrt(between_variance), phi=np.sqrt(within_variance))
