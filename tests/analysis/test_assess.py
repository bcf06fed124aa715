import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import netrisk
from netrisk.analysis.assess.assessment import assess

QUICK = {"assess.levels_g": [0.3, 1.0], "assess.scour_m": [0, 4]}


@pytest.mark.long
def test_the_command_on_a_real_bridge(shared, command, tmp_path):
    study = shared / "cases" / "hayward.toml"
    arguments = ("assess", study, "--set", "fragility.model=auto", "--out", tmp_path / "out", "--bridge")
    assert command(*arguments, "33 0232K").status == 0
    assert netrisk.load_results(tmp_path / "out").summary["fragility"].startswith("archetype:")
    joint = pd.read_csv(tmp_path / "out" / "functionality.csv")
    assert list(joint) == ["im", "scour_m", "level", "repair_days", "probability"]
    assert joint.groupby(["im", "scour_m"])["probability"].sum().to_numpy() == pytest.approx(1, abs=1e-8)
    refused = command(*arguments, "33 0232X")
    assert (refused.status, "33 0232K" in refused.err) == (2, True)


def test_a_hazus_bridge_matches_the_closed_form(seven):
    settings = QUICK | {
        "assess.samples": 40_000,
        "assess.traffic": 1000,
        "assess.detour_km": 10,
        "fragility.model": "hazus",
    }
    tables = assess(netrisk.load_study(seven, settings), "1").tables
    # HWB17 of three spans: K3D = 1 + 0.25 / 2.
    chance = -np.diff(norm.cdf(np.log(1 / np.array([0.25, *(1.125 * np.array([0.35, 0.45, 0.7]))])) / 0.6), append=0)
    days = np.array([0.3 + 0.6, 4.3 / 3 + 8.5 / 3, 7.5 + 75, 15 + 710 / 3])
    row = "im == 1 and scour_m == 0 and motion == 'far_field'"
    lost_days = chance @ (days * [0.25, 0.5, 0.75, 1])
    assert tables["resilience"].query(row)["resilience"].item() == pytest.approx(1 - lost_days / 365, abs=0.005)
    assert tables["losses"].query(row)["running_loss"].item() == pytest.approx(lost_days * 4221, rel=0.01)
    # Nine in ten are open within this quantile of the rebuilding time, after 15 idle days or so.
    rebuilding = 360 - np.sqrt(0.1 / chance[-1] * 240 * 130)
    assert tables["capacity"].query(row)["days"].iloc[0] == pytest.approx(15 + rebuilding, abs=2)


def test_near_fault_effects_lower_the_hazard_weighted_resilience(valley, tmp_path):
    study = netrisk.load_study(valley / "hazard.toml", QUICK | {"sources.events": 40, "assess.samples": 300})
    weighted = assess(study, "AV-016").summary["hazard_weighted"]
    assert 0.5 < weighted["resilience_near_fault"] < weighted["resilience_plain"] < 1
    (tmp_path / "curve.csv").write_text("level_g,return_period,near_share\n0.2,100,0.5\n0.8,1000,0.9\n")
    own = netrisk.load_study(valley / "hazard.toml", QUICK | {"assess.hazard_curve": {"file": tmp_path / "curve.csv"}})
    chances = assess(own, "AV-016").tables["hazard_weighted"]["probability"]
    assert chances.tolist() == pytest.approx([np.exp(-0.05) - np.exp(-0.5), 1 - np.exp(-0.05)])


def test_floods_enter_the_same_way(seven):
    flood = {"river": {"discharges_m3s": {"10": 300, "100": 900}}}
    results = assess(netrisk.load_study(seven, QUICK | {"flood": flood}), "1")
    joint = results.tables["flood_functionality"]
    assert joint.groupby("return_period_years")["probability"].sum().to_numpy() == pytest.approx(1)
    closed = joint.query("level == 'closed'").groupby("return_period_years")["probability"].sum()
    assert closed[100] == pytest.approx(0.05, abs=0.03)
    assert results.write(seven.parent / "out").is_file()


def test_reopening_in_stages_raises_resilience(seven):
    step, staged = (
        netrisk.run(netrisk.load_study(seven, {"recovery.reopening": shape})) for shape in ("step", "linear")
    )
    assert staged.samples["resilience"][0] > step.samples["resilience"][0]
    assert staged.samples["direct_loss"][0] == step.samples["direct_loss"][0]


@pytest.mark.parametrize("times", ["components", "states", "liu"])
def test_scour_that_leaves_a_bridge_open_costs_traffic_nothing(seven, times):
    settings = {"levels_g": [0.001, 0.002], "scour_m": [6], "times": times, "traffic": 20_000}
    losses = assess(netrisk.load_study(seven, {"assess": settings}), "1").losses
    assert (losses["indirect_loss"] == 0).all()
    assert (losses["scour_loss"] > 0).all()


def test_a_bridge_s_own_figures_are_not_left_out_silently(tmp_path):
    (tmp_path / "bridges.csv").write_text("id,lon,lat,spans,complete_days\na,-122,37,3,31\nb,-122,37.1,3,\n")
    (tmp_path / "study.toml").write_text('bridges.file = "bridges.csv"\nfragility.model = "hazus"\n')

    def said(bridge, keys):
        study = netrisk.load_study(tmp_path / "study.toml", QUICK | {"assess.samples": 200} | keys)
        return " ".join(assess(study, bridge).summary["warnings"])

    assert "leaves out the bridge's complete_days, recovery.time_factor." in said("a", {"recovery.time_factor": 2})
    assert "leaves out" not in said("b", {})
