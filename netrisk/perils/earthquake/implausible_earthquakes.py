"""Whether a rupture fits its magnitude and the crust, and whether a map's shaking can be believed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.formats.ranges import declared
from netrisk.formats.ranges.judging import unit_hint
from netrisk.hazard.earthquake.bssa14 import BSSA14
from netrisk.hazard.earthquake.intensity_measures import name_of
from netrisk.hazard.earthquake.rupture import Rupture, surface_km2
from netrisk.hazard.earthquake.scaling import area_km2, magnitude_filling
from netrisk.problems import Notes, Severity

# Assumptions: the earthquakes that are taken to be of a subduction zone.
_CRUST_KM = 35  # a rupture whose middle lies deeper is below the crust
_DEEPEST_STRIKE_SLIP_KM = 25
_GREAT_THRUST_MAGNITUDE = 8.0
_, _GREATEST_CRUSTAL_MAGNITUDE = BSSA14.ranges["magnitude"]  # of any style
_DEEP_THRUST_MAGNITUDE = 7.5  # if it also reaches below the crust

_SAME_PLACE_DEG = 0.01
_LEAST_KM2 = 1e-6  # so that a rupture of no area has a logarithm


def judge_rupture_area(rupture: Rupture, source: str, notes: Notes) -> None:
    """Warn if a rupture's area is far from that of its magnitude. `source` is the key or file that gives its shape."""
    drawn_km2 = surface_km2(rupture.patches)
    implied = magnitude_filling(max(drawn_km2, _LEAST_KM2), rupture.rake)
    gap = abs(implied - rupture.magnitude)
    if gap <= declared.MAGNITUDE_GAP_WARNING:
        return
    usual_km2 = area_km2(rupture.magnitude, rupture.rake)
    notes.warn(
        f"{source}: the rupture's area of {drawn_km2:,.0f} km2 implies magnitude {implied:.1f}, but magnitude "
        f"{rupture.magnitude:g} breaks about {usual_km2:,.0f} km2. Check the sign and the digits of each "
        "[longitude, latitude], the dip, and that the depths are in km.",
        magnitude_gap_severity(gap),
    )


def magnitude_gap_severity(gap: float) -> Severity:
    """Return how much it matters that a magnitude lies so far from that which its rupture's area implies."""
    return Severity.ALARM if gap > declared.MAGNITUDE_GAP_ALARM else Severity.WARNING


def judge_fault_sizes(faults: pd.DataFrame, notes: Notes) -> None:
    """Warn of the rows of `read_faults` that are too long for any fault, or too small for their stated magnitude."""
    lengths_km = np.array([fault.length_km for fault in faults["fault"]])
    what = f"over {declared.LONGEST_FAULT_KM:,} km long. Check the sign and the digits of each vertex."
    notes.count(faults["name"][lengths_km > declared.LONGEST_FAULT_KM], "fault", what, Severity.ALARM)

    areas_km2 = lengths_km * [fault.width_km for fault in faults["fault"]]
    implied = [magnitude_filling(km2, rake) for km2, rake in zip(areas_km2, faults["rake"], strict=True)]
    too_small = faults["magnitude"] - implied > declared.MAGNITUDE_GAP_ALARM
    notes.count(faults["name"][too_small], "fault", "far too small for its `magnitude`. Check its line and depths.")


def is_below_crust(rupture: Rupture) -> bool:
    """Return whether a rupture's middle is too deep for a crustal earthquake."""
    return bool(rupture.patches[..., 2].mean() > _CRUST_KM)


def looks_like_subduction(rupture: Rupture) -> bool:
    """Return whether a rupture is too deep or too large for an earthquake of the active crust."""
    may_be_thrust = 45 < rupture.rake < 135
    if np.isnan(rupture.rake):
        top_corner, _, _, corner_below = rupture.patches[0, :, :2]
        is_vertical = np.allclose(top_corner, corner_below, rtol=0, atol=_SAME_PLACE_DEG)
        may_be_thrust = not is_vertical or rupture.bottom_km > _DEEPEST_STRIKE_SLIP_KM
    reaches_mantle = rupture.bottom_km > _CRUST_KM
    least_magnitude = _DEEP_THRUST_MAGNITUDE if reaches_mantle else _GREAT_THRUST_MAGNITUDE
    return bool(
        is_below_crust(rupture)
        or rupture.magnitude > _GREATEST_CRUSTAL_MAGNITUDE
        or (may_be_thrust and rupture.magnitude >= least_magnitude)
    )


def judge_mapped_shaking(
    file_name: str, period_s: float, values_g: Floats, notes: Notes, *, severity: Severity
) -> None:
    """Warn if a map's strongest value at the bridges is too weak to damage any, or stronger than real shaking."""
    shaken_g = values_g[values_g > 0]
    if not len(shaken_g):
        return
    peak_g = float(shaken_g.max())
    weakest_g, strongest_g = declared.PEAK_SHAKING.believable
    if 0 < period_s < 1:
        strongest_g = declared.PEAK_SHORT_PERIOD_SHAKING_G
    weakest_g /= max(period_s, 1) ** 2  # a spectrum falls as fast as this at long periods
    peak_range = replace(declared.PEAK_SHAKING, believable=(weakest_g, strongest_g))
    if not peak_range.is_unbelievable(peak_g):
        return
    doubt = "implausibly strong" if peak_g > strongest_g else "too weak to damage one"
    notes.warn(
        f"{file_name}: the strongest {name_of(period_s)} at any bridge is {peak_range.written(peak_g)}, which is "
        f"{doubt}.{unit_hint(peak_range, peak_g)} Check the map's unit, and that it is of this region.",
        severity,
    )
