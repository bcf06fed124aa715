"""The formulas of ground failure, against published check values."""

import numpy as np
import pandas as pd
import pytest

from netrisk.hazard.earthquake import ground_deformation as hazus
from netrisk.hazard.earthquake import zhu2017
from netrisk.vulnerability.displacement_curves import bridge_curves, road_curves

HALF_PERCENT = 0.005


def test_hazus_check_values(shared):
    checks = pd.read_csv(shared / "reference/ground_failure/hazus_liquefaction_checks.csv")
    for row in checks.to_dict("records"):
        code = np.array([hazus.SUSCEPTIBILITIES.index(row["class"])])
        pga_g = np.array([row["pga_g"]])
        found = [
            hazus.liquefaction_chance(code, pga_g, row["mag"], row["water_depth_m"]),
            hazus.lateral_spread_m(code, pga_g, row["mag"]) / 0.0254,
            hazus.settlement_m(code) / 0.0254,
        ]
        expected = [row["p_liquefaction"], row["spread_if_liquefied_in"], row["settlement_if_liquefied_in"]]
        assert np.ravel(found) == pytest.approx(expected, rel=HALF_PERCENT), row


def general_index(*, vs30, rain_mm, to_water_km, groundwater_m):
    """A site's index in Zhu's general model. `rain_mm` is a year's."""
    return 8.801 - 1.918 * np.log(vs30) + 0.0005408 * rain_mm - 0.2054 * to_water_km - 0.0333 * groundwater_m


def coastal_index(*, vs30, rain_mm, to_coast_km, to_river_km):
    """A site's index in Zhu's coastal model."""
    root_coast = np.sqrt(to_coast_km)
    of_distances = -0.0287 * root_coast + 0.0666 * to_river_km - 0.0369 * root_coast * to_river_km
    return 12.435 - 2.615 * np.log(vs30) + 0.0005556 * rain_mm + of_distances


def test_zhu_general_check_values_and_their_inverse(shared):
    checks = pd.read_csv(shared / "reference/ground_failure/zhu2017_checks.csv")
    site = {"vs30": "vs30", "rain_mm": "precip_mm", "to_water_km": "dw_km", "groundwater_m": "wtd_m"}
    index = general_index(**{ours: checks[theirs].to_numpy() for ours, theirs in site.items()})
    pgv = zhu2017.usgs_pgv_cm_s(checks["pgv_cm_s"].to_numpy(), 6.9)
    model = zhu2017.ZHU_MODELS["general"]
    shares = checks["openquake_area_share"].to_numpy()
    assert model.probability(index, pgv) == pytest.approx(checks["openquake_P"].to_numpy(), rel=HALF_PERCENT)
    assert model.area_share(index, pgv) == pytest.approx(shares, rel=HALF_PERCENT)
    assert model.site_index(shares, pgv) == pytest.approx(index, abs=1e-3)


def test_zhu_coastal_example_and_classes():
    index = coastal_index(vs30=220, rain_mm=600, to_coast_km=4, to_river_km=1.5)
    assert zhu2017.ZHU_MODELS["coastal"].area_share(index, 30) == pytest.approx(0.163568, rel=HALF_PERCENT)
    assert list(zhu2017.susceptibility_of(np.array([-40, -5, -3.17, -2, -1.5, 0]))) == [0, 1, 2, 3, 4, 5]


def test_a_major_road_on_high_susceptibility():
    high, pga_g = np.array([4]), np.array([0.4])
    chance = hazus.liquefaction_chance(high, pga_g, 7, hazus.USUAL_GROUNDWATER_M)
    exceedance = road_curves(np.array([True])).exceedance(hazus.lateral_spread_m(high, pga_g, 7))
    assert chance * exceedance[0] == pytest.approx([0.16840, 0.13695, 0.05220], rel=HALF_PERCENT)


def test_the_modifiers_of_a_bridge():
    size = {"spans": 3, "length_m": 56, "width_m": 10, "skew_deg": 32}
    curves = bridge_curves(np.array(["HWB1", "HWB5", "HWB10"]), **{key: np.full(3, size[key]) for key in size})
    assert curves.median_m[:, 3] / (13.8 * 0.0254) == pytest.approx([1, 0.90862, 0.84805], rel=HALF_PERCENT)


def test_fault_offset():
    assert [hazus.greatest_offset_m(m) for m in (6, 6.5, 7)] == pytest.approx([0.302, 0.750, 1.862], rel=HALF_PERCENT)
