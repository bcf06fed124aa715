"""The worked examples of the pages on earthquakes print what netrisk computes."""

import numpy as np
import pytest

import netrisk
from manual.pictures.fragility import COLUMN, column_chances, middle_bridge
from netrisk.geometry import GEOD
from netrisk.hazard.earthquake import ground_deformation as ground
from netrisk.hazard.earthquake.bssa14 import BSSA14
from netrisk.hazard.earthquake.correlation import across_distance, jayaram_baker_range_km
from netrisk.hazard.earthquake.curves import exceedance
from netrisk.hazard.earthquake.horizontal_components import larger_over_geometric_mean
from netrisk.hazard.earthquake.rupture import Rupture, Sites
from netrisk.hazard.earthquake.scaling import area_km2, magnitude_filling, moment_nm
from netrisk.hazard.earthquake.sources import Recurrence
from netrisk.hazard.earthquake.surfaces import Fault
from netrisk.vulnerability.displacement_curves import road_curves
from tests.manual.printed_pages import assert_says

MODERATE = 1  # among the damaged states


def test_shaking_and_its_correlation():
    motion = netrisk.ground_motion("BSSA14", "SA(1.0)", magnitude=7, rake=180, rjb_km=[20], vs30=360)
    median_g, tau, phi = motion.median[0], motion.tau[0], motion.phi[0]
    sigma = np.hypot(tau, phi)
    near, far = across_distance("JayaramBaker2009", 1.0, np.array([5.0, 20.0]))
    assert_says(
        "earthquakes",
        f"median Sa(1.0 s) of {median_g:.2f} g. With τ = {tau:.3f} and φ = {phi:.3f}, σ is {sigma:.2f}",
        f"between {median_g / np.exp(sigma):.2f} and {median_g * np.exp(sigma):.2f} g",
        f"b is {jayaram_baker_range_km(1.0):.1f} km, so ρ is {near:.2f} for bridges 5 km apart, and {far:.2f} for",
        f"breaks {area_km2(7, 180):.0f} km², or {area_km2(7, 180) / 15:.0f} km",
        f"0.60 g becomes {0.6 / larger_over_geometric_mean(1.0):.2f} g",
    )


def test_a_faults_rate_and_its_hazard():
    north_end = GEOD.fwd(0, 0, 0, 50_000)[:2]
    fault = Fault(trace=np.array([(0, 0), north_end]), dip=90, top_km=0, bottom_km=15)
    magnitude = magnitude_filling(fault.length_km * fault.width_km, 180)
    balance = {"slip_mm_yr": 9, "b": 1, "least": 5, "greatest": magnitude}
    stored = Recurrence.from_slip(fault, **balance, characteristic_share=1).moment_rate
    rate = Recurrence.from_slip(fault, **balance, characteristic_share=0.94).rates[-1]

    lon, lat, _ = GEOD.fwd(0, north_end[1] / 2, 90, 20_000)
    site = Sites(lon=np.array([lon]), lat=np.array([lat]), vs30=np.array([360.0]))
    context = Rupture(magnitude=magnitude, rake=180, patches=fault.patches()).seen_from(site)
    motion = BSSA14.predict(1.0, context)
    chance = exceedance([(BSSA14, 1.0)], 1.0, context, np.array([0.4])).item()
    assert_says(
        "seismic-hazard",
        f"stores {stored / 1e17:.1f} × 10¹⁷ N·m a year. Magnitude {magnitude:.2f} fills it",
        f"releases {moment_nm(magnitude) / 1e19:.1f} × 10¹⁹ N·m, once in {1 / rate:.0f} years",
        f"of {motion.median[0]:.2f} g, and σ is {np.hypot(motion.tau, motion.phi)[0]:.2f}",
        f"a chance of {chance:.3f}, and so about once in {round(1 / (rate * chance), -2):,.0f} years",
    )


def test_liquefaction_and_offset():
    high = np.array([ground.SUSCEPTIBILITIES.index("high")])
    pga_g = np.array([0.3])
    chance = ground.liquefaction_chance(high, pga_g, 7, ground.USUAL_GROUNDWATER_M).item()
    spread_m = ground.lateral_spread_m(high, pga_g, 7, ground.GREATEST_PGA_RATIO)
    restricted, halved, closed = road_curves(np.array([True])).exceedance(spread_m)[0]
    assert_says(
        "ground-failure",
        f"P = 0.20 / (1.10 × 1.04) = {chance:.3f}",
        f"spreads {spread_m[0] / ground.INCH_M / 21:.3f} × 21 inches, or {spread_m[0]:.2f} m",
        f"settlement of {ground.settlement_m(high)[0]:.2f} m",
        f"a chance of {restricted:.0%}, at least halved with {halved:.0%}, and closed with {closed:.0%}",
        f"That is {ground.greatest_offset_m(7):.1f} m at magnitude 7",
    )


@pytest.mark.parametrize("name", ground.SUSCEPTIBILITIES[1:])
def test_the_table_of_susceptibility(name):
    code = ground.SUSCEPTIBILITIES.index(name)
    cells = [f"{ground.class_values(key)[code]:.2f}" for key in ("slope", "intercept", "map_share", "threshold_g")]
    settlement_in = ground.class_values("settlement_in")[code]
    assert_says("ground-failure", f"| {name.capitalize()} | {' | '.join(cells)} | {settlement_in:.0f} |")


def test_a_column_before_and_after_calibration():
    bridges = [middle_bridge(calibrated=False), middle_bridge(calibrated=True)]
    median_g, moved_g = (np.exp(bridge.log_median[0, COLUMN, MODERATE]) for bridge in bridges)
    beta, widened = (bridge.dispersion[0, COLUMN] for bridge in bridges)
    before, after = (column_chances(bridge, 0.5)[MODERATE] for bridge in bridges)
    assert_says(
        "archetypes",
        f"median is {median_g:.3f} g, with β = {beta:.3f} and w = {bridges[0].shape_effect[0, COLUMN]:.2f}",
        f"Φ(ln(0.5 / {median_g:.3f}) / {beta:.3f}) = {before:.0%}",
        f"With a shape of 3 it is {column_chances(bridges[0], 0.5, shape=3)[MODERATE]:.0%}",
    )
    assert_says(
        "calibration",
        f"s₂ = {np.log(moved_g / median_g):.3f}, a factor of {moved_g / median_g:.2f}, and t = {widened - beta:.3f}",
        f"from {median_g:.3f} to {moved_g:.3f} g, and its dispersion from {beta:.3f} to {widened:.3f}",
        f"falls from {before:.0%} to {after:.0%}",
    )
