"""In the seven-bridge study, the usual minutes are AB 2, AC 2, AD 2.5, BC 4, BD 4 (by E) and CD 4."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import netrisk
from netrisk.analysis.respond import respond_in
from netrisk.analysis.what_if.closure_model import ClosureModel
from netrisk.perils.registry import exposed_region
from netrisk.problems import Notes


def loaded(path, overrides=None):
    study = netrisk.load_study(path, overrides or {})
    notes = Notes()
    return study, exposed_region(study, notes), notes


def with_column(path, **columns):
    pd.read_csv(path, dtype="str").assign(**columns).to_csv(path, index=False)


def test_trips_move_to_the_next_bridge(seven):
    study, region, notes = loaded(seven)
    effect = ClosureModel(study, region, notes).free_flow(["1"])
    # A-B and B-C take AB2, which is a minute and half a km longer. 350 + 550 trips go towards B, and 200 + 700 back.
    assert effect.figures["delay_hours"] == pytest.approx(1800 / 60)
    assert effect.figures["trips_lost"] == effect.figures["people_isolated"] == 0
    link_ids = region.roads.links["id"]
    changed = effect.flow_change != 0
    assert sorted(zip(link_ids[changed], effect.flow_change[changed], strict=True)) == (
        [("AB1", -900)] * 2 + [("AB2", 900)] * 2
    )
    assert link_ids[effect.closed_links].tolist() == ["AB1", "AB1"]
    assert link_ids[effect.detours["1"]].tolist() == ["AB2"]
    assert effect.bridges["detour_km"].tolist() == [0.5]
    assert effect.zones.empty
    assert effect.cautions == []


def test_a_way_round_avoids_every_closure(seven):
    study, region, notes = loaded(seven)
    effect = ClosureModel(study, region, notes).free_flow(["1", "2", "1"])
    assert sorted(region.roads.links["id"][effect.detours["1"]]) == ["AD", "DE", "EB"]
    assert effect.bridges["detour_km"].tolist() == [3.25 - 1, pytest.approx(3.25 - 1)]


def test_two_closures_cut_off_a_zone_only_together(seven, edit):
    edit(seven.with_name("roads.csv"), "AB2,A,B,1.5,3,true\n", "")
    edit(seven.with_name("bridges.csv"), "HWB17,AB2,", "HWB17,none,")
    model = ClosureModel(*loaded(seven))
    for alone in ("1", "6"):
        figures = model.free_flow([alone]).figures
        assert figures["trips_lost"] == figures["people_isolated"] == figures["people_without_access"] == 0
    effect = model.free_flow(["1", "6"])
    assert effect.figures["trips_lost"] == 350 + 550 + 650 + 200 + 700 + 950
    assert effect.figures["people_isolated"] == effect.figures["people_without_access"] == 9000
    assert effect.zones[["id", "isolated", "without_access"]].to_numpy().tolist() == [["B", True, True]]
    assert effect.bridges["detour"].tolist() == ["none found"] * 2
    assert (effect.flow_change <= 0).all()


def test_a_zero_is_explained(seven, edit):
    edit(seven.with_name("bridges.csv"), "HWB17,AC2,", "HWB17,none,")
    with_column(seven.with_name("bridges.csv"), traffic=[9000, 5000, None, None, None, None, None])
    model = ClosureModel(*loaded(seven))
    idle = model.free_flow(["2", "4"])
    assert idle.figures["cost_per_day"] == 0
    assert idle.bridges["detour"].tolist() == ["found", "on no road"]
    assert "no modelled trips at free flow, though 5,000 vehicles" in idle.cautions[0]
    assert "on no road" in idle.cautions[1]
    assert "1,800 modelled trips a day at free flow, but 9,000" in model.free_flow(["1"]).cautions[0]


def test_merging_hides_nobody_who_is_cut_off(seven):
    study, region, notes = loaded(seven, {"network.max_zones": 2})
    assert region.travel.groups.leader[region.travel.groups.of_zone].tolist() == [2, 3, 2, 3]  # A with C, B with D
    model = ClosureModel(study, region, notes)
    effect = model.free_flow(["1", "2", "6"])
    assert effect.zones.query("isolated")["id"].tolist() == ["B"]
    assert effect.figures["people_isolated"] == 9000
    assert effect.figures["trips_lost"] == 0
    assert "leave out 1 zone cut off" in effect.cautions[-1]
    assert "include 1 zone not cut off" in model.free_flow(["3", "4", "7"]).cautions[-1]


def test_each_bridge_alone_is_as_in_a_run(valley):
    study, region, notes = loaded(valley / "known_damage.toml", {"run.samples": 1})
    model = ClosureModel(study, region, notes)
    bridges = netrisk.run(study).bridges.nlargest(25, "alone_cost_per_day")
    assert bridges["alone_people_without_access"].any()
    for _, bridge in bridges.iterrows():
        effect = model.free_flow([bridge["id"]])
        for name in ("delay_hours", "trips_lost", "cost_per_day", "people_without_access"):
            assert effect.figures[name] == pytest.approx(bridge[f"alone_{name}"], abs=1e-6)
        for name in ("detour_km", "traffic", "modelled_traffic"):
            np.testing.assert_equal(effect.bridges[name][0], bridge[name])
        if not effect.figures["trips_lost"]:  # the added driving is then the delay
            added_hours = effect.flow_change @ region.travel.graph.minutes / 60
            assert added_hours == pytest.approx(effect.figures["delay_hours"], rel=1e-3)


def test_congestion_is_as_on_the_first_day_of_a_run(seven):
    with_column(seven.with_name("roads.csv"), capacity=200)
    seven.with_name("damage.csv").write_text("id,state,repair_days,idle_days\n1,complete,9,0\n7,complete,9,0\n")
    study, region, notes = loaded(seven, {"network.traffic": "equilibrium", "run.samples": 1})
    model = ClosureModel(study, region, notes)
    model.prepare()
    with ThreadPoolExecutor(2) as threads:
        answers = [threads.submit(answer, ["1", "7"]) for answer in (model.free_flow, model.congested)]
    free_flow, congested = (answer.result() for answer in answers)
    metrics = netrisk.run(study).summary["metrics"]
    for name in ("delay_hours", "trips_lost", "trips_forgone"):
        assert congested.figures[name] == pytest.approx(metrics[f"{name}_day0"]["mean"])
    assert free_flow.figures["delay_hours"] == pytest.approx(metrics["free_flow_delay_hours_day0"]["mean"])
    assert congested.figures["trips_forgone"] > 0


def test_the_command_needs_no_hazard_and_its_results_export(seven, edit, command, tmp_path):
    edit(seven, '[damage]\nfile = "damage.csv"', "[what_if]\nclosed = [1, 2, 6]")
    out = tmp_path / "out"
    assert command("what-if", seven, "--out", out).status == 0
    results = netrisk.load_results(out)
    assert results.summary["figures"] == netrisk.what_if(seven).summary["figures"]
    assert results.zones["id"].tolist() == ["B"]
    # The road under bridge 6 stays open.
    assert set(results.roads.query("closed")["id"]) == {"AB1", "AB2", "DE"}
    assert pd.read_csv(out / "fields.csv")["meaning"].notna().all()

    ended = command("what-if", seven, "--close", "1", "--out", out)
    assert "1 bridge closed" in ended.out
    for kind in ("xlsx", "png", "shapefile"):
        assert command("export", out, "--format", kind, "--out", tmp_path / kind).status == 0


@pytest.mark.parametrize(
    ("arguments", "cause"), [(["--close", 'x"y'], 'no bridge has the id "x"y"'), ([], "name at least one bridge")]
)
def test_the_bridges_must_be_named_and_known(seven, command, tmp_path, arguments, cause):
    ended = command("what-if", seven, *arguments, "--out", tmp_path / "out")
    assert ended.status == 2
    assert f'"what_if.closed": {cause}' in ended.err


@pytest.mark.long
def test_a_loaded_region_serves_for_new_inspections(valley):
    path = valley / "earthquake.toml"
    _, region, notes = loaded(path, {"run.samples": 10})
    warnings = notes.warnings
    inspected = netrisk.load_study(path, {"run.samples": 10, "damage": "inspections.csv"})
    expected = netrisk.respond(inspected)
    results = respond_in(inspected, region, notes)
    assert results.summary["inspected"] > 0
    assert results.summary["metrics"] == expected.summary["metrics"]
    for name, table in expected.tables.items():
        pd.testing.assert_frame_equal(results.tables[name], table, check_exact=True)
    assert notes.warnings == warnings


def test_new_inspections_may_list_a_bridge_that_was_closed_before(seven):
    with_column(seven.with_name("bridges.csv"), status=["open", "closed", *["open"] * 5])
    study, region, notes = loaded(seven, {"run.samples": 2})
    assert "2" not in region.bridges["id"].tolist()
    seven.with_name("damage.csv").write_text("id,state\n2,complete\n5,slight\n")
    bridges = respond_in(study, region, notes).bridges
    assert bridges.query("inspected != ''")[["id", "inspected"]].to_numpy().tolist() == [["5", "slight"]]
    with pytest.raises(netrisk.InputError, match="left out: the inventory records it as closed"):
        ClosureModel(study, region, notes).free_flow(["2"])
