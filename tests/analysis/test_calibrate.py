"""Calibration, on invented bridges whose true curves are known."""

import json

import numpy as np
import pandas as pd
import pytest
import rasterio
from scipy.stats import norm

import netrisk
from netrisk.analysis.calibrate.fit_events import calibrate
from netrisk.formats.library_files import SHIPPED_CALIBRATION
from netrisk.output.data_dictionary import listed_description

STATES = np.array(["none", "slight", "moderate", "extensive", "complete"])
# Hazus's class HWB28, which a timber bridge of several spans gets, has no modifiers.
HWB28_G = np.array([0.8, 1.0, 1.2, 1.7])
TIMBER = {"material": 7, "design": 2, "spans": 3, "max_span_m": 10, "length_m": 30, "width_m": 8, "year": 1960}
BOX = TIMBER | {"material": 2, "design": 5, "max_span_m": 30, "length_m": 80, "skew_deg": 20}


@pytest.fixture
def event(tmp_path):
    """Write bridges along a line on which Sa(1.0 s) rises to `most_g`, and return a function that loads their study."""

    def write(count, kind=TIMBER, least_g=0.15, most_g=3.0, lon=-118.0, state="CA"):
        sa_g = np.geomspace(least_g, most_g, count)
        step = 0.002
        bridges = pd.DataFrame({"id": [f"B{k}" for k in range(count)], "lon": lon + step * np.arange(count)})
        bridges.assign(lat=34.0, **({"skew_deg": 0} | kind)).to_csv(tmp_path / "bridges.csv", index=False)
        place = rasterio.Affine(step, 0, lon - step / 2, 0, -step, 34 + 1.5 * step)
        layout = {"width": count, "height": 3, "count": 1, "dtype": "float64", "crs": "EPSG:4326", "transform": place}
        for name, values in {"sa10": sa_g, "sa03": 2 * sa_g.clip(max=5)}.items():
            with rasterio.open(tmp_path / f"{name}.tif", "w", "GTiff", **layout) as file:
                file.write(np.tile(values, (3, 1)), 1)
        (tmp_path / "event.toml").write_text(
            f'bridges = {{ file = "bridges.csv", state = "{state}" }}\n'
            '[earthquake]\nrasters.files = { "SA(1.0)" = "sa10.tif", "SA(0.3)" = "sa03.tif" }\nsigma = 0\n'
        )
        return lambda keys=None: netrisk.load_study(tmp_path / "event.toml", keys), sa_g

    return write


@pytest.fixture
def calibration_file(tmp_path):
    """Write a calibration with given parameters, for all curves alike, whose shifts have one shared error."""

    def write(mean, shift_error=0.0):
        covariance = np.zeros((5, 5))
        covariance[:4, :4] = shift_error**2
        fit = {"mean": list(mean), "covariance": covariance.tolist()}
        document = json.loads(SHIPPED_CALIBRATION.read_text()) | {"of_archetypes": fit, "of_hazus": fit}
        document["strongly_shaken"]["hazus, early"] = 100
        (tmp_path / "own.json").write_text(json.dumps(document))
        return {"fragility.calibration": "own.json", "fragility.event_dispersion": 0}

    return write


def observe(tmp_path, state, **columns):
    table = pd.DataFrame({"id": [f"B{k}" for k in range(len(state))], "state": STATES[state], **columns})
    table.to_csv(tmp_path / "seen.csv", index=False)
    return {"observed.file": "seen.csv"}


def drawn_states(sa_g, medians_g, dispersion, seed):
    capacity = np.exp(dispersion * np.random.default_rng(seed).standard_normal(len(sa_g)))
    return (sa_g[:, None] > capacity[:, None] * medians_g).sum(axis=1)


def fitted(results, curves="of_hazus"):
    fit = results.summary["calibration_file"][curves]
    return np.array(fit["mean"]), np.sqrt(np.diagonal(fit["covariance"]))


TRUTH = np.array([-0.4, -0.2, 0.2, 0.3, 0.2])


@pytest.mark.long
def test_known_parameters_are_recovered_within_their_stated_errors(event, tmp_path):
    study, sa_g = event(400)
    misses = []
    for seed in range(12):
        state = drawn_states(sa_g, HWB28_G * np.exp(TRUTH[:4]), 0.6 + TRUTH[4], seed)
        mean, error = fitted(calibrate([study(observe(tmp_path, state))]))
        misses.append((mean - TRUTH) / error)
    assert error.max() < 0.15
    assert np.abs(np.mean(misses, axis=0)).max() < 3 / np.sqrt(12)
    assert np.std(misses) == pytest.approx(1, abs=0.3)


@pytest.mark.long
def test_the_error_of_the_map_is_not_put_down_to_the_bridges(event, tmp_path):
    study, sa_g = event(1500)
    true_sa_g = sa_g * np.exp(0.45 * np.random.default_rng(1).standard_normal(len(sa_g)))
    keys = observe(tmp_path, drawn_states(true_sa_g, HWB28_G, 0.6, 2)) | {"earthquake.correlation": "none"}
    ignored, _ = fitted(calibrate([study(keys)]))
    allowed, error = fitted(calibrate([study(keys | {"earthquake.sigma": 0.45})]))
    assert ignored[4] == pytest.approx(np.hypot(0.6, 0.45) - 0.6, abs=0.07)
    assert allowed[4] == pytest.approx(0, abs=0.08)
    # Where neighbours share their error, they are less evidence.
    _, correlated = fitted(
        calibrate([study(keys | {"earthquake.sigma": 0.45, "earthquake.correlation": "JayaramBaker2009"})])
    )
    assert correlated[0] > 2 * error[0]


def test_collapsed_bridges_that_a_later_inventory_lacks_still_count(event, tmp_path):
    study, sa_g = event(400)
    state = drawn_states(sa_g, HWB28_G, 0.6, 3)
    inventory = pd.read_csv(tmp_path / "bridges.csv")
    keys = observe(tmp_path, state, lon=inventory["lon"], lat=inventory["lat"])
    whole, _ = fitted(calibrate([study(keys)]))
    inventory[state < 4].to_csv(tmp_path / "bridges.csv", index=False)
    later = calibrate([study(keys)])
    assert later.bridges["is_stand_in"].sum() == (state == 4).sum() > 50
    assert fitted(later)[0] == pytest.approx(whole, abs=0.002)

    unplaced = calibrate([study(observe(tmp_path, state))])
    assert fitted(unplaced)[0][3] > whole[3] + 0.5
    assert any("makes the curves too strong" in warning for warning in unplaced.summary["warnings"])


def test_a_run_with_the_file_gives_back_the_totals_that_it_was_fitted_to(event, command, tmp_path):
    study, _ = event(300, BOX)
    totals = 'observed.totals=[{at_least="slight", count=150}, {at_least="complete", count=30}]'
    assert command("calibrate", tmp_path / "event.toml", "--set", totals, "--out", tmp_path / "out").status == 0
    assert all(map(listed_description, pd.read_csv(tmp_path / "out" / "fields.csv")["field"]))
    assert netrisk.load_results(tmp_path / "out").totals["calibrated"].tolist() == pytest.approx([150, 30], rel=0.03)

    file = json.loads((tmp_path / "out" / "calibration.json").read_text())
    file["of_archetypes"]["covariance"] = np.zeros((5, 5)).tolist()
    (tmp_path / "certain.json").write_text(json.dumps(file))
    keys = {"fragility.calibration": "certain.json", "fragility.event_dispersion": 0, "run.samples": 200}
    damage = netrisk.run(study(keys)).summary["damage"]
    assert [300 - damage["none"], damage["complete"]] == pytest.approx([150, 30], rel=0.05)


def test_a_total_says_little_more_for_being_split_by_district(event, tmp_path):
    """Most of its error is the map's, which the districts share."""
    study, _ = event(80, least_g=0.8, most_g=0.8)
    inventory = pd.read_csv(tmp_path / "bridges.csv")
    inventory.assign(district=np.arange(80) % 8).to_csv(tmp_path / "bridges.csv", index=False)
    whole = [{"at_least": "slight", "count": 24}]
    split = [{"at_least": "slight", "count": 3, "where": {"district": k}} for k in range(8)]
    errors = [fitted(calibrate([study({"observed.totals": t, "earthquake.sigma": 0.6})]))[1][0] for t in (whole, split)]
    assert errors[1] == pytest.approx(errors[0], rel=0.05)


def test_bridges_that_where_leaves_out_get_no_stand_ins(event, tmp_path):
    study, sa_g = event(90)
    inventory = pd.read_csv(tmp_path / "bridges.csv").assign(owner=np.arange(90) % 3)
    inventory.to_csv(tmp_path / "bridges.csv", index=False)
    keys = observe(tmp_path, drawn_states(sa_g, HWB28_G, 0.6, 5), lon=inventory["lon"], lat=inventory["lat"])
    results = calibrate([study(keys | {"bridges.where": {"owner": 0}})])
    assert (len(results.bridges), results.bridges["is_stand_in"].any()) == (30, False)
    assert results.summary["calibration_file"]["archetypes"] == {}


def test_two_events_are_fitted_together(event, tmp_path):
    study, sa_g = event(300)
    keys = observe(tmp_path, drawn_states(sa_g, HWB28_G, 0.6, 4))
    _, alone = fitted(calibrate([study(keys)]))
    _, together = fitted(calibrate([study(keys), study(keys | {"name": "Another"})]))
    assert together[:4] == pytest.approx(alone[:4] / np.sqrt(2), rel=0.05)
    with pytest.raises(netrisk.InputError, match="would count twice"):
        calibrate([study(keys), study(keys)])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, '"observed": this is required'),
        ({"observed.totals": {"at_least": "slight", "count": 11}}, "covers 10 bridges"),
        ({"observed.file": "seen.csv", "fragility.model": "hazus"}, "never calibrated"),
        ({"observed.totals": [{"at_least": "slight", "count": 2}, {"at_least": "complete", "count": 3}]}, "includes"),
        ({"observed.file": "seen.csv"}, "none of its ids is in the inventory"),
    ],
)
def test_what_cannot_be_calibrated_is_named(event, tmp_path, keys, message):
    study, _ = event(10)
    (tmp_path / "seen.csv").write_text("id,state\nX,slight\n")
    with pytest.raises(netrisk.InputError, match=message):
        calibrate([study(keys)])


def test_all_bridges_of_a_sample_share_one_draw_of_the_calibration(event, calibration_file):
    """With a shared error τ of the log capacity, the share damaged at the median has the quantiles Φ(τ z / β)."""
    study, _ = event(400, least_g=1.2, most_g=1.2)
    keys = calibration_file([np.log(1.5), 0.5, 1, 1, 0.2], shift_error=0.3) | {"run.samples": 1000}
    damaged = netrisk.run(study(keys)).summary["metrics"]["bridges_damaged"]
    expected = 400 * norm.cdf(0.3 * norm.ppf([0.05, 0.5, 0.95]) / 0.8)
    assert [damaged["p05"], damaged["p50"], damaged["p95"]] == pytest.approx(expected, abs=9)


def test_the_range_is_wider_far_from_the_calibrations_region(event, calibration_file):
    study, _ = event(400, least_g=0.8, most_g=0.8, lon=-90, state="TN")
    summary = netrisk.run(study(calibration_file([0, 0, 0, 0, 0]) | {"run.samples": 1000})).summary
    assert summary["metrics"]["bridges_damaged"]["p95"] == pytest.approx(400 * norm.cdf(0.4 * 1.645 / 0.6), abs=9)
    assert any("outside the region of the calibration" in warning for warning in summary["warnings"])


def test_hazus_stays_hazus(event, tmp_path):
    study, _ = event(2)
    assert netrisk.run(study({"run.samples": 1})).bridges["median_complete_g"][0] > 2 * HWB28_G[3]
    for keys in ({"fragility.model": "hazus"}, {"fragility.calibration": "none"}):
        medians_g = netrisk.run(study(keys | {"run.samples": 1})).bridges.filter(regex="median_[a-z]+_g")
        assert medians_g.iloc[0].tolist() == pytest.approx(HWB28_G)
    pd.read_csv(tmp_path / "bridges.csv").assign(fragility=["hazus", ""]).to_csv(tmp_path / "bridges.csv", index=False)
    assert netrisk.run(study({"run.samples": 1})).bridges["median_complete_g"][0] == pytest.approx(HWB28_G[3])


@pytest.mark.parametrize("damaged", [4, 50])
def test_inspections_teach_that_the_curves_are_too_weak_or_too_strong(event, calibration_file, tmp_path, damaged):
    """The shaking is certain, so only the curves can explain what is found. Bayes's rule is one integral."""
    study, _ = event(200, least_g=0.8, most_g=0.8)
    # Slight is the only state within reach.
    keys = calibration_file([0, 5, 5, 5, 0], shift_error=0.4) | {"run.samples": 400, "damage": "seen.csv"}
    observe(tmp_path, (np.arange(60) < damaged).astype(int))
    others = netrisk.run(study(keys)).bridges[60:]

    shift = np.linspace(-2, 2, 801)
    chance = norm.cdf(-shift / 0.6)
    posterior = norm.pdf(shift / 0.4) * chance**damaged * (1 - chance) ** (60 - damaged)
    assert 1 - others["p_none"].mean() == pytest.approx(np.average(chance, weights=posterior), abs=0.015)
    assert np.log(others["updated_strength"].mean()) == pytest.approx(np.average(shift, weights=posterior), abs=0.02)


def test_shaking_alone_collapses_no_culvert(event):
    study, _ = event(50, TIMBER | {"material": 1, "design": 19}, least_g=3, most_g=4)
    damage = netrisk.run(study({"run.samples": 20})).summary["damage"]
    assert (damage["complete"], damage["moderate"] > 0) == (0, True)
    assert netrisk.run(study({"run.samples": 20, "fragility.model": "hazus"})).summary["damage"]["complete"] > 30


def test_an_existing_retrofit_raises_the_medians(event, tmp_path):
    study, _ = event(3)
    inventory = pd.read_csv(tmp_path / "bridges.csv")
    retrofits = {"retrofit": ["", "column jackets", "column jackets"], "retrofit_year": [None, 1992, 1998]}
    inventory.assign(**retrofits).to_csv(tmp_path / "bridges.csv", index=False)
    medians_g = netrisk.run(study({"run.samples": 1, "bridges.as_of": 1993})).bridges["median_extensive_g"]
    assert (medians_g / medians_g[0]).tolist() == pytest.approx([1, 1.3, 1])
