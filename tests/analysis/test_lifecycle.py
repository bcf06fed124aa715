from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
from rasterio.transform import Affine
from scipy.stats import norm

import netrisk
from netrisk.analysis.infer import infer
from netrisk.analysis.lifecycle.sampling import LifecycleSampler
from netrisk.output.findings import money
from netrisk.output.report import page_of
from netrisk.vulnerability.condition import steel_left

KONIGSBERG = Path(__file__).parents[2] / "data" / "konigsberg" / "study.toml"
MEDIANS = np.array([0.2, 0.57, 0.83, 1.17])
RATIOS = np.array([0.03, 0.25, 0.75, 1])


@pytest.fixture
def li(tmp_path):
    """Li's bridge, shaken at a known PGA every 75 years."""
    files = {
        "nodes.csv": "id,lon,lat\nA,1,1\nB,1.01,1",
        "roads.csv": "id,from,to,length_km,time_min\n1,A,B,1,1",
        "trips.csv": "origin,destination,trips\nA,B,100",
        "bridges.csv": "id,links,spans,replacement_cost,fragility,year\n1,1,2,963908,li,1990",
        "curves.csv": "name,im,slight,moderate,extensive,complete,spread\nli,PGA,0.2,0.57,0.83,1.17,0.65",
        "study.toml": """
            bridges = { file = "bridges.csv" }
            roads = { file = "roads.csv", nodes = { file = "nodes.csv" } }
            demand = { file = "trips.csv" }
            fragility = { tables = { file = "curves.csv" } }
            earthquake.rasters = { files = { PGA = "a.tif", "SA(0.3)" = "a.tif", "SA(1.0)" = "a.tif" } }
            earthquake.sigma = 0
            recovery.accelerated = 0
            states = { moderate = { cost_ratio = 0.25 }, extensive = { cost_ratio = 0.75 } }
            lifecycle = { years = 100, earthquake_years = 75, events = 1000, overlaps = 0, histories = 5000 }""",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with rasterio.open(
        tmp_path / "a.tif", "w", "GTiff", 1, 1, 1, "EPSG:4326", Affine(2, 0, 0, 0, -2, 2), "float32"
    ) as file:
        file.write(np.full((1, 1), 0.6), 1)
    return lambda **keys: netrisk.load_study(tmp_path / "study.toml", {f"lifecycle.{k}": v for k, v in keys.items()})


def event_loss(pga):
    return 963_908 * -np.diff(norm.cdf(np.log(pga / MEDIANS) / 0.65), append=0) @ RATIOS


def test_the_expected_values_used_here_are_lis():
    # With the chances rounded to four places it is 19,070.
    assert event_loss(0.1605) == pytest.approx(19_090, rel=1e-3)
    assert steel_left(np.array([10, 70, 900]), 30, 0.1, 32) == pytest.approx([1, (28 / 32) ** 2, 0])


def test_a_renewal_process_gives_lis_life_cycle_loss(li):
    results = netrisk.lifecycle(li(renewal=[{"source": "scenario", "cov": 1, "elapsed_years": 0}]))
    metrics, events = results.summary["metrics"], results.events
    direct, whole, simulated = (
        metrics[f"{name}_loss"] for name in ("life_cycle_direct", "life_cycle", "simulated_life_cycle")
    )
    assert direct["mean"] == pytest.approx(0.329475 * event_loss(0.6), abs=3 * direct["se"])
    assert direct["mean"] == pytest.approx(0.329475 * events["direct_loss"].mean(), rel=1e-3)
    assert direct["se"] == pytest.approx(0.329475 * events["direct_loss"].sem(), rel=0.15)
    assert metrics["long_term_resilience"]["mean"] == pytest.approx(1.28890 * events["resilience"].mean(), rel=1e-3)
    assert simulated["mean"] == pytest.approx(whole["mean"], abs=3 * simulated["se"])
    assert results.bridges["life_cycle_loss"].sum() == pytest.approx(whole["mean"])


def test_growth_and_corrosion(li):
    plain, grown = (netrisk.lifecycle(li(events=40, traffic_growth=rate)).summary["metrics"] for rate in (0, 0.03))
    assert grown["life_cycle_indirect_loss"]["mean"] == pytest.approx(100 * plain["annual_indirect_loss"]["mean"])
    assert grown["annual_direct_loss"] == plain["annual_direct_loss"]
    rusty = netrisk.lifecycle(li(corrosion={"rate_mm_yr": 0.15, "present_year": 2020})).summary["metrics"][
        "annual_direct_loss"
    ]
    expected = np.mean([event_loss(0.6 / (1 - 0.15 * year / 32)) for year in np.arange(0.5, 100)]) / 75
    assert rusty["mean"] == pytest.approx(expected, abs=3 * rusty["se"])


@pytest.mark.long
def test_overlaps_agree_with_a_long_history(li):
    """Every two years, a third of the earthquakes strike a bridge that is still being mended."""
    study = li(earthquake_years=2, overlaps=1500)
    bias = netrisk.lifecycle(study).bias.iloc[0]
    job = LifecycleSampler(study)
    rng = np.random.default_rng(1)
    added = []
    for _ in range(25):
        days = rng.exponential(730.5, 100).cumsum()
        events = rng.integers(1000, size=100)
        timed = [job.events.prepare(k).on(day) for k, day in zip(events, days, strict=True)]
        apart = sum(
            job.restoration.recover([replace(event, day=0)], to_the_end=True).totals["total_loss"] for event in timed
        )
        added.append(job.restoration.recover(timed, to_the_end=True).totals["total_loss"] / apart - 1)
    assert bias["bias"] < -5 * bias["bias_se"]
    assert bias["bias"] == pytest.approx(np.mean(added), abs=3 * np.hypot(bias["bias_se"], pd.Series(added).sem()))


@pytest.mark.long
def test_the_simulation_agrees_with_exact_inference():
    study = netrisk.load_study(KONIGSBERG, {"sources.events": 3000, "lifecycle.events": 20, "lifecycle.overlaps": 0})
    exact = infer(study.model_copy(update={"sources": study.sources.model_copy(update={"events": 600})})).connectivity
    quakes = netrisk.lifecycle(study).events.query("hazard == 'earthquake'")
    assert exact["probability"].sum() == pytest.approx(1)
    for row in exact.iloc[1:].itertuples():
        terms = (quakes["annual_rate"] * (quakes["connectivity_loss"] > row.connectivity_loss - 1e-6)).to_numpy()
        assert terms.sum() == pytest.approx(
            row.annual_rate, abs=3 * np.hypot(np.linalg.norm(terms[::2] - terms[1::2]), row.annual_rate_se)
        )


@pytest.mark.long
def test_evidence(command, tmp_path):
    study = netrisk.load_study(KONIGSBERG, {"sources.events": 100})
    chances = [infer(study, **given).bridges["p_closed"] for given in ({}, {"closed": ["1"]}, {"magnitude": (7, 8)})]
    assert chances[1][0] == pytest.approx(1)
    assert chances[0][1] < min(chances[1][1], chances[2][1])
    # With bridge 5 down, D is cut off only if the flood takes both 6 and 7, which it does independently.
    flooded = infer(study, earthquake=False, flood_years=100).bridges["p_closed"]
    assert flooded[:5].max() == 0 < flooded[5:].min()
    arguments = "--set", "sources.events=40", "--flood", 25, "--closed", 1, "--open", 2, "--out", tmp_path / "out"
    assert "Chance of a cut" in command("infer", KONIGSBERG, *arguments).out
    with pytest.raises(netrisk.InputError, match="cannot occur"):
        infer(study, closed=["1"], still_open=["1"])


@pytest.mark.long
def test_the_demo_keeps_every_share_between_0_and_1(valley, tmp_path):
    quick = {"sources.events": 80, "lifecycle.events": 40, "lifecycle.overlaps": 10, "lifecycle.histories": 1000}
    results = netrisk.lifecycle(netrisk.load_study(valley / "lifecycle.toml", quick | {"lifecycle.flood_growth": 0.05}))
    for table in results.tables.values():
        # The long-term resilience is a sum over events, and no share.
        shares = table.filter(regex="^p_|probability|(?<!long_term_)resilience|connectivity_loss").to_numpy()
        assert ((shares >= 0) & (shares <= 1)).all()
    assert 0 <= results.summary["metrics"]["mean_performance"]["mean"] <= 1
    assert results.hazards["annual_loss"].sum() == pytest.approx(results.bias["apart"][0])
    assert results.hazards.set_index("hazard")["annual_rate"]["flood"] == pytest.approx(0.8)
    assert not results.return_periods["supported"].all()
    assert results.write(tmp_path / "out").is_file()


@pytest.mark.long
def test_a_portfolio_keeps_to_its_budget_and_beats_the_rankings(valley, tmp_path):
    study = netrisk.load_study(valley / "lifecycle.toml", {"retrofit.stages": 2, "retrofit.events": 200})
    results = netrisk.retrofit(study, 10e6)
    assert 9.5e6 < results.portfolio["cost"].sum() <= 10e6
    assert (results.benefits["cost"] <= 10e6).all()
    assert (results.benefits.query("portfolio != 'chosen'")["shortfall"] > 0).all()
    results.write(tmp_path / "out")
    own = netrisk.load_study(
        valley / "lifecycle.toml", {"retrofit": {"measures": {"file": tmp_path / "out" / "measures.csv"}, "events": 20}}
    )
    assert netrisk.retrofit(own, 1).measures["name"].tolist() == results.measures["name"].tolist()


@pytest.mark.long
def test_a_large_budget_says_where_it_stops_paying(valley):
    study = netrisk.load_study(valley / "lifecycle.toml", {"retrofit.stages": 1, "retrofit.events": 100})
    results = netrisk.retrofit(study, 200e6)
    portfolio = results.portfolio
    # In one stage, the measures come by falling ratio, but for small ones that use up the last of the money.
    paying = portfolio.loc[portfolio["benefit_cost_ratio"] > 1, "cost"].sum()
    assert 0 < paying < portfolio["cost"].sum()
    assert portfolio["cumulative_cost"][portfolio["cumulative_net_benefit"].idxmax()] == pytest.approx(paying)
    assert f"More money stops paying at about {money(paying, 'USD')}" in " ".join(page_of(results).findings)


def test_a_price_of_crews_is_not_left_out_silently(li):
    study = li(events=20, histories=1000)
    warnings = netrisk.lifecycle(netrisk.load_study(study, {"costs.per_crew": 1e5})).summary["warnings"]
    assert [warning for warning in warnings if "costs.per_crew has no effect" in warning]
