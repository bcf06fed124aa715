"""The worked examples on methods, repairs, priorities, traffic and matching print what netrisk gives."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import netrisk
from manual.pictures import congestion, matching, recovery
from netrisk.analysis.compare import paired_difference
from netrisk.losses.money import indirect_losses
from netrisk.losses.statistics import describe
from netrisk.network.graph import CLOSED
from netrisk.network.sums import SUM_COUNT, baseline_of, sum_pairs, travel_metrics
from netrisk.recovery.acceleration import AcceleratedContracts
from netrisk.recovery.shapes import LEAST_FUNCTIONALITY
from netrisk.region.matching.candidates import MatchSign
from netrisk.region.repair_works import USUAL_REPAIR_DAYS, state_consequences
from netrisk.region.valuation import traffic_prices
from netrisk.vulnerability.damage import COMPLETE, LEVELS, Pace
from netrisk.vulnerability.hazus import hazus_fragility
from tests.manual.printed_pages import page

LOSSES = np.array([10.0, 20, 30, 40, 100])


def seven_bridges(**recovery_keys):
    study = netrisk.load_study(recovery.STUDY, {f"recovery.{key}": value for key, value in recovery_keys.items()})
    return netrisk.run(study, workers=1)


@pytest.fixture(scope="module")
def two_crews():
    return seven_bridges(report_days=list(range(366)))


@pytest.fixture(scope="module")
def four_zones():
    """The metrics of three zones that send trips to a fourth."""
    before = np.full((4, 4), CLOSED, np.int32)
    before[:3, 3] = 10
    now = before.copy()
    now[:3, 3] = (10, 20, CLOSED)
    trips = np.zeros((4, 4))
    trips[:3, 3] = (600, 300, 100)
    baseline = baseline_of(before, trips)
    intact, damaged = np.zeros((2, SUM_COUNT))
    for ticks, sums in ((before, intact), (now, damaged)):
        sum_pairs(baseline.ticks.ravel(), ticks.ravel(), baseline.trips.ravel(), np.tile(baseline.reach_share, 4), sums)
    return travel_metrics(damaged, intact, ticks_per_minute=1)


@pytest.fixture(scope="module")
def collapse():
    """The ten-span bridge that loses three, with no spread in its times."""
    study = netrisk.load_study(
        recovery.STUDY, {"costs.collapse_share": [0.25] * 3, "recovery.inspection_days": [1] * 3}
    )
    bridge = pd.DataFrame(
        {"hazus_class": ["HWB17"], "length_m": 200.0, "width_m": 10.0, "replacement_cost": 10e6, "spans": 10.0}
    ).assign(approach_spans=0.0, assumed="")
    usual = state_consequences(study, bridge)
    most_likely = replace(usual, repair_days=usual.repair_days[:, [1, 1, 1]])
    damage = most_likely.draw(np.array([COMPLETE]), np.random.default_rng(0))
    standing = most_likely.draw(np.array([COMPLETE - 1]), np.random.default_rng(0))
    contract_days = np.array([36.0])
    idle_days = damage.idle_days - damage.contract_days + contract_days
    return study.recovery, replace(damage, contract_days=contract_days, idle_days=idle_days), standing


def test_the_chance_of_damage():
    curves = hazus_fragility(np.array(["HWB17"]), spans=np.array([3.0]), skew_deg=np.zeros(1))
    chance = curves.exceedance(sa03_g=np.ones(1), sa10_g=np.array([0.4]))[0, 2]
    sentence = f"to {curves.median_g[0, 2]:.3f} g. At 0.4 g, the chance of extensive damage or worse is {chance:.0%}."
    assert sentence in page("methods")


def test_the_metrics(four_zones):
    for name, value in four_zones.items():
        printed = re.search(rf"\| `{name}` \|[^|]+\|[^|]+\| ([\d.]+) \|", page("methods"))[1]
        assert float(printed) == round(float(value), 2), name


def test_the_cost_of_a_day(four_zones):
    prices = traffic_prices(netrisk.load_study(recovery.STUDY, {"costs.year": 2025}), km_per_delay_hour=30)
    delay, distance, lost = indirect_losses(four_zones | {"detour_hours": four_zones["delay_hours"]}, prices).values()
    text = page("methods")
    assert f"${prices.per_hour:.2f} in 2025" in text
    assert f"${prices.per_km:.3f} in 2025" in text
    assert f"${delay:,.0f} in delay, ${distance:,.0f} in distance and ${lost:,.0f} in lost trips" in text


def test_resilience_is_the_area(two_crews):
    days_at = two_crews.timeline["performance"][:365].round(3).value_counts().sort_index()
    steps = " + ".join(f"{days} × {performance:.3f}" for performance, days in days_at.items())
    resilience = two_crews.samples["resilience"][0]
    longer = seven_bridges(horizon_days=730).samples["resilience"][0]
    text = page("methods")
    assert f"{steps} = {365 * resilience:.1f} days" in text
    assert f"resilience is {resilience:.3f}. Over 730 days the same recovery has {longer:.3f}" in text
    assert f"last repair ends, here {two_crews.samples['recovery_days'][0]:.0f}." in text


def test_the_standard_error():
    figures = describe(LOSSES)
    deviation = LOSSES.std(ddof=1)
    sentence = f"is {figures['mean']:.0f}, their standard deviation {deviation:.1f}, and the standard error "
    assert f"{sentence}{figures['se']:.1f}." in page("methods")


def test_the_cost_and_days_of_a_collapse(collapse):
    _, damage, standing = collapse
    text = page("repairs")
    assert f"0.7 × {standing.cost[0] / 1e6:g} = ${damage.cost[0] / 1e6:g} million" in text
    assert f"= {damage.repair_days[0]:.0f} days, and the rest 75 × 2^0.33 = {standing.repair_days[0]:.0f}." in text
    assert f"reopens on day {damage.idle_days[0] + damage.repair_days[0]:.0f}." in text
    for least, likely, greatest in USUAL_REPAIR_DAYS[1:]:
        assert f"| {least}, {likely}, {greatest} |" in text


def test_when_an_accelerated_contract_pays(collapse):
    settings, damage, _ = collapse
    text = page("repairs")
    threshold = float(re.search(r"costs \$([\d,]+) a day or more", text)[1].replace(",", ""))
    pays, falls_short = (
        AcceleratedContracts(
            count=None,
            speed=settings.accelerated_speed,
            premium=settings.accelerated_premium,
            cost_per_day=np.full((1, len(LEVELS)), daily_cost),
        ).awarded(damage)
        for daily_cost in (threshold, threshold - 100)
    )
    assert (pays.pace[0], falls_short.pace[0]) == (Pace.ACCELERATED, Pace.ORDINARY)
    sooner = (damage.idle_days + damage.repair_days - pays.idle_days - pays.repair_days)[0]
    assert f"{sooner:.0f} days sooner for ${(pays.cost - damage.cost)[0] / 1e6:.2f} million" in text


@pytest.mark.parametrize("order", ["severity", "traffic", "importance", "optimised"])
def test_the_orders(order):
    results = seven_bridges(priority=order, crews=1, horizon_days=730)
    bridges = ", ".join(results.schedule["id"])
    assert f"| `{order}` | {bridges} | {results.samples['resilience'][0]:.3f} |" in page("priorities")


def test_the_critical_bridges(two_crews):
    bridges = two_crews.bridges.set_index("id")
    importance = bridges["importance"]
    share = bridges["traffic_loss_share"]
    text = page("priorities")
    assert f"bridge 3 alone loses {importance['3']:.3f}" in text
    assert f"needs 40 days: {importance['3'] / 40:.4f} a day" in text
    assert f"Bridge 1 loses {importance['1']:.3f} and needs 50: {importance['1'] / 50:.4f} a day" in text
    assert f"bridge {importance.idxmax()} has the greatest `importance`, but {share['3']:.0%} of the loss" in text
    assert f"Bridge 1 has {share['1']:.0%}" in text


def test_the_levels_of_a_staged_reopening():
    assert " | ".join(f"{least:g}" for least in LEAST_FUNCTIONALITY) in page("priorities")


def test_the_paired_difference():
    change = paired_difference(pd.Series(LOSSES), pd.Series([9.0, 18, 28, 36, 94]))
    half_width = (change["high"] - change["low"]) / 2
    assert f"the saving is {-change['difference']:.1f} ± {half_width:.1f}." in page("priorities")


def test_the_time_on_a_link():
    half = netrisk.load_study(recovery.STUDY).levels.half
    full, overloaded, narrowed = congestion.link_minutes(np.array([1, 1.5, 1 / half.capacity]))
    text = page("traffic")
    assert f"takes {full:.1f} at its capacity, and {overloaded:.1f} with half as much" in text
    assert f"would take {narrowed / half.speed:.0f}." in text


def test_the_rule_of_a_half():
    (made,) = congestion.trips_made(np.array([15.0]))
    given_up = 1000 - made
    text = page("traffic")
    assert f"Then {made:.0f} are still made, and lose {made * 5 / 60:.0f} hours." in text
    assert f"The other {given_up:.0f} count as {given_up * 5 / 60 / 2:.0f} hours." in text


def test_the_points_of_every_sign():
    printed = {
        wording: float(points.replace("−", "-"))
        for wordings, points in re.findall(r"\| ([a-z; -]+) \| ([+−][\d.]+) (?=\|)", page("matching"))
        for wording in wordings.split("; ")
    }
    assert printed == {sign.wording: sign.points for sign in MatchSign}


def test_the_scores_at_an_overpass():
    scene = matching.matched_scene()
    for road, points, distance_m in (("Oak Street", 6, 30), ("I-80 east", -7.5, 10)):
        score = scene.overpass_scores[road]
        assert score == pytest.approx(points - 2.5 * distance_m / 220 - np.log(1 + distance_m / 25), abs=0.01)
        assert f"{points} points, and a score of {score:+.1f}".replace("-", "−") in page("matching")
    carried = [{scene.road_of_link[link] for link in match.carried} for match in scene.matches]
    assert carried == [{"Oak Street"}, {"east at creek"}, {"west at creek"}]
