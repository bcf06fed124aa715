"""The worked examples on floods, one bridge, the life cycle and the first response print what netrisk computes."""

import re
import tomllib

import numpy as np
from scipy.special import ndtr, ndtri

import netrisk
from manual import DOCS
from manual.pictures import annual_loss, scour_section
from netrisk.analysis.assess.recovery_samples import resilience_measures
from netrisk.analysis.assess.stated_demands import wu_exceedance
from netrisk.hazard.earthquake.evidence import DEVIATIONS, weigh_evidence
from netrisk.hazard.flood.channel import froude
from netrisk.hazard.flood.frequency import PiecewiseLognormal, normal_score, scale_by_drainage_area
from netrisk.hazard.gravity import G
from netrisk.hazard.surge import SEA_KN_M3, crest_over_soffit_m, hydrostatic_uplift_kn_m
from netrisk.losses.money import Prices
from netrisk.losses.one_bridge import Route, daily_losses
from netrisk.network.depth_disruption import DepthDisruption, pregnolato_speed_kmh
from netrisk.perils.surge.hurricane_storms import raised_storms
from netrisk.recovery.shapes import RecoveryPaths, liu_values
from netrisk.simulation.emergency_routes import RISK_PER_MINUTE
from netrisk.study.assess import Assess
from netrisk.study.hurricanes import Hurricanes
from netrisk.study.lifecycle import Corrosion
from netrisk.study.own_bridge import DemandModels
from netrisk.study.water import Deck, Flood, Piers, River, Scour, Surge
from netrisk.vulnerability.condition import steel_left
from netrisk.vulnerability.damage import COMPLETE, STATES
from netrisk.vulnerability.decks import Decks
from netrisk.vulnerability.foundations import Foundations
from netrisk.vulnerability.functionality import series_exceedance
from netrisk.vulnerability.pier_push import PierPush
from tests.manual.printed_pages import assert_says

SAMPLES = 100_000


def keys_of(page, section):
    """Return the keys that a page's own TOML block gives a section."""
    blocks = re.findall(r"```toml\n(.*?)```", (DOCS / f"{page}.md").read_text("utf-8"), re.DOTALL)
    keys = tomllib.loads(next(block for block in blocks if f"[{section}]" in block))
    for name in section.split("."):
        keys = keys[name]
    return keys


def foundations(count, depth_m=np.nan, rating="U"):
    scour = Scour()
    return Foundations(
        depth_m=np.full(count, depth_m),
        rating=np.full(count, rating, object),
        continuous=np.zeros(count, bool),
        stable_share=scour.stable_share,
        threat_shares=scour.threat_shares,
        threat_factors=scour.threat_factors,
    )


def concrete_decks():
    """Return many samples' worth of the default deck, 10 m wide."""
    deck = Deck()
    each = np.ones(SAMPLES)
    return Decks(
        width_m=10 * each,
        slab_m=deck.slab_m * each,
        girders_m2=10 * deck.concrete_girders_m * each,
        depth_m=(deck.slab_m + deck.girder_depth_m) * each,
        steel=np.zeros(SAMPLES, bool),
        connection_kn_m=deck.connection_kn_m * each,
        buried=np.zeros(SAMPLES, bool),
        water_kn_m3=SEA_KN_M3,
        drag=deck.drag,
        friction=deck.friction,
        trapped_air=deck.trapped_air,
    )


def test_discharges():
    river = River(**keys_of("floods", "flood.river"))
    years, given_m3s = np.array(list(river.discharges_m3s.items())).T
    at_gauge = PiecewiseLognormal(years=years, given_m3s=given_m3s).discharge_m3s([50])
    tributary = scale_by_drainage_area(at_gauge, river.area_km2, np.array([340]), river.area_exponent)
    assert_says(
        "floods",
        f"z = {normal_score(50):.2f} and Q = {at_gauge.item():,.0f} m³/s",
        f"carries {tributary.item():.0f} m³/s",
    )


def test_water_on_a_road():
    flood = Flood(river=keys_of("floods", "flood.river"))
    water = DepthDisruption(
        usual_kmh=np.array([50.0]), closed_m=flood.closed_depth_m, fall_m_per_day=flood.fall_m_per_day, slowest=0.01
    )
    restrictions = water.restrictions(np.array([0]), depth_m=np.ones(1), wet_share=np.ones(1))
    assert_says(
        "floods",
        f"moves at {pregnolato_speed_kmh(0.15):.0f} km/h",
        f"reopens after {restrictions.end_day[restrictions.closed_to_public].item():.1f} days",
    )


def test_the_scoured_pier():
    flood = scour_section.example_flood()
    depth_m = flood["water_depth_m"]
    velocity_ms = flood["velocity_ms"]
    assert_says(
        "scour",
        f"y = {depth_m:.2f} m, V = {velocity_ms:.2f} m/s and Fr = {froude(depth_m, velocity_ms):.2f}",
        f"leaves {flood['freeboard_m']:.2f} m of freeboard",
        f"Each digs {flood['pier_scour_m']:.3f} m",
        f"adds {flood['contraction_scour_m']:.3f} m",
        f"sum is {flood['total_scour_m']:.2f} m, and the best estimate {flood['best_scour_m']:.2f} m",
    )

    count = 10_000
    errors = ndtri((np.arange(count) + 0.5) / count)
    best_m = np.full(count, flood["best_scour_m"])
    state = foundations(count, depth_m=scour_section.BRIDGE["foundation_depth_m"]).damage_state(
        scour_m=best_m * np.exp(Scour().model_spread * errors),
        best_scour_m=best_m,
        years=np.full(count, 100.0),
        quantile=np.ones(count),
        protection=np.ones(count),
    )
    assert_says("scour", f"a {np.mean(state > 0):.0%} chance of damage, and {np.mean(state == COMPLETE):.1%} of")

    piers = Piers()
    push = PierPush(
        width_m=4,
        span_m=52,
        deck_depth_m=1.35,
        raft_m=piers.raft_m,
        pier_drag=piers.drag,
        debris_drag=piers.debris_drag,
        deck_drag=Deck().drag,
    )
    push_kn = push.force_kn(depth_m, velocity_ms, -flood["freeboard_m"], has_raft=True)
    weight_kn_m = round(concrete_decks().draw_resistance(np.random.default_rng(1)).weight_kn_m.mean())
    strength_kn = piers.strength_share * weight_kn_m * push.span_m
    assert_says("scour", f"with {push_kn:.0f} kN", f"the {strength_kn:,.0f} kN", f"of {weight_kn_m} kN/m")


def test_chances_of_undermining():
    for rating, label in (("U", "0 or 1"), ("2", "| 2"), ("3", "| 3")):
        chances = foundations(3, rating=rating).undermining_chance(np.array([5.0, 100, 1000]))
        assert_says("scour", " | ".join([label, *(f"{100 * chance:g}%" for chance in chances)]))


def test_uplift():
    surge = Surge(storms=keys_of("surge", "surge")["storms"])
    storm = surge.storms[0]
    crest_m = crest_over_soffit_m(storm.level, storm.waves, surge.clearance_m, surge.crest_share)
    still_water_m = storm.level - surge.clearance_m
    uplift_kn_m = hydrostatic_uplift_kn_m(crest_m, still_water_m, 10)
    rng = np.random.default_rng(1)
    decks = concrete_decks()
    resistance = decks.draw_resistance(rng)
    sampled_kn_m = uplift_kn_m * rng.lognormal(0, surge.uplift_spread, SAMPLES)
    lost = decks.unseated(resistance, still_water_m, wave_uplift_kn_m=sampled_kn_m)
    assert_says(
        "surge",
        f"({SEA_KN_M3:.2f} kN/m³)",
        f"Δz = {crest_m:.2f} m",
        f"F = {uplift_kn_m:.0f} kN/m against a weight of {resistance.weight_kn_m.mean():.0f} kN/m",
        f"lost in {lost.mean():.0%} of",
    )


def test_hurricane():
    hurricanes = Hurricanes(**keys_of("surge", "surge.hurricanes"))
    storms = raised_storms(hurricanes, also_years=[])
    row = storms.years.tolist().index(100)
    assert_says(
        "surge",
        f"wind is {hurricanes.climate.wind_ms(100):.1f} m/s",
        f"by {storms.level_m[row]:.2f} m, with greatest waves of {storms.wave_m[row]:.2f} m",
    )


def test_components_that_fail_together():
    score = ndtri([0.3, 0.4]).reshape(1, 2, 1)
    apart, together = (series_exceedance(score, np.full((1, 2), r)).item() for r in (0, 0.8))
    assert_says("assess", f"a chance of {apart:.0%}; with r = 0.8 for both, {together:.0%}")


def test_recovery():
    one = np.ones(1)
    paths = RecoveryPaths(shape="linear", idle_days=45 * one, work_days=110 * one, residual=0.25 * one, cov=one)
    measures = resilience_measures(paths, horizon_days=365)
    best, usual, worst = (liu_values(share).work_days[STATES.index("moderate")] for share in (0, 0.5, 1))
    assert_says(
        "assess",
        f"resilience is {measures.resilience:.3f}, and its rapidity {measures.rapidity_per_day:.4f} a day",
        f"{best:.0f} days at s = 0, {usual:.0f} at 0.5, and {worst:.0f} at 1",
    )


def test_cost_to_traffic():
    slowing = Assess()
    route = Route(
        traffic=10_000,
        detour_km=5,
        link_km=slowing.link_km,
        intact_kmh=slowing.intact_kmh,
        damaged_kmh=slowing.damaged_kmh,
    )
    prices = Prices(
        truck_share=0,
        car_per_km=0.4,
        truck_per_km=0,
        car_wage_per_hour=30,
        truck_wage_per_hour=0,
        car_occupancy=1,
        truck_occupancy=1,
        detour_speed_kmh=50,
        lost_trip_hours=0,
    )
    assert_says("assess", f"costs ${sum(daily_losses(np.array(0.5), route, prices)):,.0f}")


def test_demand_model():
    bearing = DemandModels(**keys_of("assess", "assess.demand_models")).components["bearing"]
    chances = wu_exceedance(bearing, bearing.near_fault["along"], im=0.3 * G, scour_m=4)
    dispersion = np.hypot(bearing.near_fault["along"].sigma, bearing.spread)
    demand = bearing.limits[0] * np.exp(dispersion * ndtri(chances[0]))
    assert_says("assess", f"D = {demand:.2f}, and a {chances[0]:.0%} chance of slight damage")


def test_annual_and_life_cycle_loss():
    losses = annual_loss.example_losses()
    lives = losses.life.simulate_losses(losses.event_losses, 0.03, 4 * SAMPLES, np.random.default_rng(1))
    median, rare = np.quantile(lives, [0.5, 0.95])
    assert_says(
        "lifecycle",
        f"The EAL is ${losses.annual_loss().mean:.1f} million",
        f"${losses.life_cycle_loss(0).mean:.1f} million, or ${losses.life_cycle_loss(0.03).mean:.1f} million when",
        f"loses ${median:.0f} million, and one in twenty over ${rare:.0f} million",
    )


def test_renewal():
    fresh, due = (netrisk.expected_events("bpt", 150, 75, cov=0.5, elapsed=years) for years in (0, 150))
    assert_says(
        "lifecycle",
        f"expect {fresh:.2f} earthquakes if it has just broken, and {due:.2f} if",
        f"expects {netrisk.expected_events('poisson', 150, 75):.2f}",
    )


def test_corrosion_and_retrofit():
    bars = Corrosion(rate_mm_yr=0.1, present_year=2025)
    steel = steel_left(80, bars.start_years, bars.rate_mm_yr, bars.bar_mm)
    benefit = 25_000 * netrisk.expected_events("poisson", 1, 75, discount=0.03)
    assert_says(
        "lifecycle",
        f"{steel:.0%} of its steel, and {steel**bars.exponent:.2f} of its medians",
        f"${benefit:,.0f}, or {benefit / 500_000:.1f} times",
    )


def test_inspection_and_route():
    covariance = 0.6**2 * np.array([[1.0], [0.5]])
    p_damaged = ndtr((np.log(0.3 / 0.5) + 0.6 * DEVIATIONS) / 0.4)
    evidence = weigh_evidence(covariance, seen=np.array([0]), likelihood=p_damaged[None])
    here_g, nearby_g = 0.3 * np.exp(evidence.gain @ evidence.measured)
    assert_says(
        "respond",
        f"rises to {here_g:.2f} g, and the other's to {nearby_g:.2f} g",
        f"minutes − {1 / RISK_PER_MINUTE:.0f} Σ",
        f"counts as {10 - np.log(0.9) / RISK_PER_MINUTE:.0f} minutes",
    )
