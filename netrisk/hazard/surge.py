"""How high storm waves reach on a deck, and their uplift in kN for each metre of span."""

import numpy as np

from netrisk.arrays import Floats
from netrisk.hazard.gravity import G

SEA_KN_M3 = 1025 * G / 1000  # the unit weight of sea water, γ
_NEWTON_STEPS = 6  # the first guess is within about 5%, and each step doubles the correct digits


def crest_over_soffit_m(surge_m: Floats, wave_m: Floats, soffit_m: Floats, crest_share: float) -> Floats:
    """Return how far the waves' crest rises above each soffit: surge + crest_share × wave height - soffit.

    Levels are from the usual sea level, and `crest_share` is the share of a wave's height that stands above still
    water. The result is negative where the crest passes under the deck, and 0 where there is no surge.
    """
    return np.where(surge_m > 0, surge_m + crest_share * wave_m - soffit_m, 0.0)


def surge_over_deck_m(surge_m: Floats, soffit_m: Floats, deck_depth_m: Floats) -> Floats:
    """Return how far still water stands above each road: surge - soffit - deck depth, and 0 where there is no surge."""
    return np.where(surge_m > 0, surge_m - soffit_m - deck_depth_m, 0)


def hydrostatic_uplift_kn_m(crest_m: Floats, still_water_m: Floats, width_m: Floats) -> Floats:
    """Return F = γ Δz W: the pressure of a crest Δz above the soffit, on the whole underside of a deck W wide.

    This is the form of Douglass et al. (2006). Both heights are above the soffit. Once still water reaches that, it
    presses on the deck from above as well and only buoys it, so Δz is then the crest's height above still water.
    """
    return np.asarray(SEA_KN_M3 * np.maximum(crest_m - np.maximum(still_water_m, 0), 0) * width_m)


def wave_length_m(period_s: float, depth_m: Floats) -> Floats:
    """Return 2π / k, where the wave number k solves the linear dispersion relation, ω² = g k tanh(k d)."""
    deep_water_kd = (2 * np.pi / period_s) ** 2 * depth_m / G
    kd = deep_water_kd / np.sqrt(np.tanh(deep_water_kd))
    for _ in range(_NEWTON_STEPS):
        tanh_kd = np.tanh(kd)
        residual = kd * tanh_kd - deep_water_kd
        derivative = tanh_kd + kd * (1 - tanh_kd**2)
        kd -= residual / derivative
    return np.asarray(2 * np.pi * depth_m / kd)


def aashto_beta_m(crest_m: Floats, deck_depth_m: Floats, given_m: float | None) -> Floats:
    """Return β for `aashto_uplift`: as given, or else the deck's wetted height. It is 0 unless the crest reaches it."""
    if given_m is None:
        return np.clip(crest_m, 0, deck_depth_m)
    return np.where(crest_m > 0, given_m, 0.0)


def aashto_uplift(
    wave_m: Floats,
    period_s: float,
    depth_m: Floats,
    width_m: Floats,
    beta_m: Floats,
    b: tuple[float, ...],
    trapped_air_factor: float,
) -> Floats:
    """Return AASHTO's (2008) greatest quasi-static uplift in kN/m, as in Li et al. (2020), Eq. 18.

    F = γ W β (1.8 - 1.3 H / d) (1.35 + 0.35 tanh(1.2 T - 8.5)) (b0 + b1 x + b2/y + b3 x² + b4/y² + b5 x/y + b6 x³) TAF

    Waves of height H and period T, in water of depth d, meet a deck W wide. x and y are H and W over the wave length.
    Far outside the formula's range its factors turn negative; there is then no uplift.
    """
    length_m = wave_length_m(period_s, depth_m)
    x = wave_m / length_m
    y = width_m / length_m
    sea_factor = (1.8 - 1.3 * wave_m / depth_m) * (1.35 + 0.35 * np.tanh(1.2 * period_s - 8.5))
    shape_factor = b[0] + b[1] * x + b[2] / y + b[3] * x**2 + b[4] / y**2 + b[5] * x / y + b[6] * x**3
    without_air = SEA_KN_M3 * width_m * beta_m * np.maximum(sea_factor, 0) * np.maximum(shape_factor, 0)
    return np.asarray(without_air * trapped_air_factor)
