"""The study's file, and what the page is told about it. The seven bridges' links are named in bridges.csv."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import netrisk
from netrisk.analysis.fetch import state_files
from netrisk.workbench import loaded_inputs, study_file
from tests.stand_in import Reply, standing_in

CENSUS = b"STATEFP,COUNTYFP,TRACTCE,BLKGRPCE,POPULATION,LATITUDE,LONGITUDE\n01,001,020100,1,575,+54.7,+020.5\n"


def problems(workbench, level):
    return {each["text"]: each["section"] for each in workbench.ask("check")["problems"] if each["level"] == level}


def columns(workbench, section):
    table = next(table for table in workbench.ask("check")["tables"] if table["section"] == section)
    return {column["header"]: column for column in table["columns"]}


def test_an_empty_folder_has_no_problem_and_gets_no_file_until_an_edit(serve, tmp_path):
    workbench = serve(tmp_path / "new")
    assert workbench.get("studies/study.toml")["mistakes"] == []
    assert workbench.ask("check")["problems"] == []
    assert list(workbench.folder.iterdir()) == []
    workbench.edit({"name": "Ours"})
    assert netrisk.load_study(workbench.folder / "study.toml").name == "Ours"


def test_a_mistake_is_refused_and_the_file_stays(workbench, seven):
    before = seven.read_bytes()
    cause = workbench.refusal("edit", changes=[(["name"], "New"), (["recovery", "crews"], "many")])
    assert cause == 'study.toml, "recovery.crews": expected a valid integer, found "many".'
    assert seven.read_bytes() == before


def test_edits_from_several_tabs_and_from_an_editor_all_stay(workbench, seven, edit):
    workbench.edit({"name": "First"})
    edit(seven, "crews = 2", "crews = 3  # agreed on Monday")
    with ThreadPoolExecutor(7) as tabs:
        list(tabs.map(lambda bridge: workbench.ask("closure", bridge=bridge, closed=True), "1234567"))
    assert sorted(netrisk.load_study(seven).what_if.closed) == list("1234567")
    assert "crews = 3  # agreed on Monday" in seven.read_text()


def test_what_an_editor_saves_during_an_edit_is_not_overwritten(workbench, seven, edit, monkeypatch):
    edited = study_file.edited
    monkeypatch.setattr(study_file, "edited", lambda *given: edit(seven, "crews = 2", "crews = 3") or edited(*given))
    assert "changed elsewhere" in workbench.refusal("edit", changes=[(["name"], "New")])
    assert "crews = 3" in seven.read_text()


def test_an_edit_waits_for_a_reader_as_it_must_on_windows(workbench, seven, monkeypatch):
    refusals = [PermissionError(13, "Access is denied")] * 2
    replace = Path.replace

    def replace_once_free(*paths):
        if refusals:
            raise refusals.pop()
        return replace(*paths)

    monkeypatch.setattr(Path, "replace", replace_once_free)
    workbench.edit({"name": "New"})
    assert netrisk.load_study(seven).name == "New"


def test_a_link_to_a_study_in_another_folder_is_refused(serve, seven, tmp_path):
    (tmp_path / "study.toml").symlink_to(seven)
    assert "symbolic link" in serve(tmp_path).refusal("check")


def test_undo_takes_back_our_edits_but_not_an_editors(workbench, seven, edit):
    before = seven.read_text()
    workbench.edit({"facilities": None})
    assert workbench.ask("undo")["text"] == seven.read_text() == before
    workbench.edit({"name": "Ours"})
    edit(seven, "Ours", "Theirs")
    assert "changed since" in workbench.refusal("undo")


def test_a_broken_file_can_be_mended_as_text(workbench, seven, edit):
    edit(seven, "crews = 2", "crews = two")
    state = workbench.get("studies/study.toml")
    assert "not valid TOML" in state["mistakes"][0]
    assert "not valid TOML" in workbench.refusal("edit", changes=[(["name"], "New")])
    assert "changed elsewhere" in workbench.refusal("text", before="", after="")
    assert workbench.ask("text", before=state["text"], after=state["text"].replace("two", "2"))["mistakes"] == []


def test_a_click_is_taken_once_a_file_is_mended(workbench, edit):
    edit(workbench.folder / "bridges.csv", "60,11,HWB17,AD", "sixty,11,HWB17,AD")
    assert "sixty" in workbench.refusal("closure", bridge="1", closed=True)
    edit(workbench.folder / "bridges.csv", "sixty", "60")
    assert workbench.ask("closure", bridge="1", closed=True)["keys"]["what_if"] == {"closed": ["1"]}


def test_a_study_from_notepad_keeps_its_comments(workbench, seven):
    seven.write_bytes(("# Brücken\n" + seven.read_text()).replace("\n", "\r\n").encode("utf-16"))
    workbench.edit({"recovery.crews": 5})
    assert seven.read_text(encoding="utf-8").startswith("# Brücken\nformat = 1\n")


def test_each_problem_names_its_section(workbench, edit):
    edit(workbench.folder / "bridges.csv", "60,11,HWB17,AD", "sixty,11,HWB17,AD")
    edit(workbench.folder / "facilities.csv", "hospital,D", "hospital,Z")
    found = problems(workbench, "error")
    assert {text.partition(",")[0]: section for text, section in found.items()} == {
        "bridges.csv": "bridges",
        "facilities.csv": "facilities",
    }


def test_a_column_is_shown_as_it_was_understood_and_can_be_corrected(workbench, edit):
    edit(workbench.folder / "bridges.csv", "length_m", "LGTH")
    assert columns(workbench, "bridges")["LGTH"] == {
        "header": "LGTH",
        "name": None,
        "unit": "",
        "examples": ["60"],
        "strangeWords": [],
    }
    workbench.edit({"bridges.columns.length_ft": "LGTH", "bridges.ignore": ["spans"]})
    read = columns(workbench, "bridges")
    assert (read["LGTH"]["name"], read["LGTH"]["unit"], read["spans"]["name"]) == ("length_m", "ft", None)
    assert netrisk.check(workbench.folder / "study.toml").layers["bridges"]["length_m"][0] == pytest.approx(18.288)


def test_words_that_were_not_understood_are_offered(workbench, edit):
    edit(workbench.folder / "roads.csv", "2.5,true", "2.5,beide")
    assert columns(workbench, "roads")["two_way"]["strangeWords"] == ["beide"]
    workbench.edit({"roads.values.two_way": {"beide": "true"}})
    assert problems(workbench, "error") == {}


def test_the_region_is_read_again_only_when_it_may_have_changed(workbench, monkeypatch, edit):
    readings = []
    read = loaded_inputs.load_inputs
    monkeypatch.setattr(loaded_inputs, "load_inputs", lambda *given: readings.append(1) or read(*given))
    workbench.ask("check")
    workbench.edit({"recovery.crews": 9, "damage": None})
    workbench.ask("check")
    assert len(readings) == 1
    edit(workbench.folder / "bridges.csv", "7,20.5175,54.703,3,60,11,HWB17,CD,\n", "")
    assert workbench.ask("check")["counts"]["bridges"] == 6


def test_a_mended_match_is_what_the_command_uses(workbench, seven):
    roads = {road["title"]: road["links"] for road in workbench.ask("roads", bridge="6")}
    assert [link["role"] for link in roads["Link DE"] + roads["Link EB"]] == ["on", "on", "under", "under"]
    assert [link["heading"] for link in roads["Link CD"]] == ["north-east", "south-west"]
    workbench.ask("match", bridge="6", links={"on": ["CD:backward", "AD:forward", "AD:backward"], "under": []})
    mended = netrisk.check(seven).layers["bridges"].set_index("id").loc["6"]
    assert (mended["links"], mended["links_under"]) == ("AD;CD:backward", "")
    assert mended["match_reason"] == "corrected in study.toml"
    assert "is not a link" in workbench.refusal("match", bridge="6", links={"on": ["XY"], "under": []})
    assert "matches" not in workbench.ask("match", bridge="6", links=None)["keys"]["bridges"]


def test_the_users_own_files_are_brought_over_and_left_alone(workbench, seven):
    (workbench.folder / "mine.csv").write_text("id,links\n6,CD\n1,AB1\n")
    workbench.edit({"bridges.matches": "mine.csv"})
    damage_before = netrisk.sample_damage(seven).set_index("id")
    workbench.ask("match", bridge="2", links={"on": [], "under": []})
    workbench.ask("inspection", bridge="4", state="slight")
    bridges = netrisk.check(seven).layers["bridges"].set_index("id")
    assert bridges.loc[["1", "2", "6"], ["links", "links_under"]].to_numpy().tolist() == [
        ["AB1", ""],
        ["", ""],
        ["CD", "EB"],
    ]
    damage = netrisk.sample_damage(seven).set_index("id")
    assert damage.loc["4", "state"] == "slight"
    assert damage["repair_days"].drop("4").equals(damage_before["repair_days"].drop("4"))
    assert (workbench.folder / "mine.csv").read_text() == "id,links\n6,CD\n1,AB1\n"


def test_closing_both_bridges_to_b_sends_its_trips_by_d(workbench):
    """A to B takes 2.5 + 4 minutes for 2, and C to B 4 + 4 for 4: (550 × 4.5 + 1,250 × 4) / 60 hours a day."""
    for bridge in "12":
        workbench.ask("closure", bridge=bridge, closed=True)
    assert dict(workbench.ask("free-flow")["figures"])["Vehicle-hours of delay a day"] == "125"
    workbench.ask("closure", bridge="6", closed=True)
    effect = workbench.ask("free-flow")
    assert [(zone["id"], zone["population"]) for zone in effect["zones"] if zone["isolated"]] == [("B", 9000)]


def test_a_download_lands_in_the_folder(serve, tmp_path, monkeypatch):
    workbench = serve(tmp_path)
    with standing_in(monkeypatch) as census:
        monkeypatch.setattr(state_files, "CENSUS_SERVER", census.url)
        assert workbench.send("POST", "downloads", json={"kind": "zones", "name": "AL"}).status_code == 422
        assert workbench.get("folder")["files"] == []
        census.replies[census.asked[0]] = [Reply(CENSUS)]
        assert workbench.post("downloads", kind="zones", name="al")["files"] == {"zones.file": "zones_AL_2020.csv"}
    assert (tmp_path / "zones_AL_2020.csv").read_text() == "id,population,lon,lat\n010010201001,575,20.5,54.7\n"


def test_a_download_goes_beside_a_file_that_differs(serve, tmp_path, monkeypatch):
    (tmp_path / "zones_AL_2020.csv").write_text("edited")
    with standing_in(monkeypatch) as census:
        monkeypatch.setattr(state_files, "CENSUS_SERVER", census.url)
        census.replies["/geo/docs/reference/cenpop2020/blkgrp/CenPop2020_Mean_BG01.txt"] = [Reply(CENSUS)]
        files = serve(tmp_path).post("downloads", kind="zones", name="AL")["files"]
    assert files == {"zones.file": "version-2/zones_AL_2020.csv"}
    assert (tmp_path / "zones_AL_2020.csv").read_text() == "edited"


def test_a_date_and_a_nan_reach_the_page(workbench, seven):
    seven.write_text(seven.read_text() + "seed = nan\n[report]\ndate = 2031-05-06\n")
    assert workbench.get("studies/study.toml")["keys"]["run"] == {"samples": 1, "seed": None}
    assert workbench.get("studies/study.toml")["keys"]["report"] == {"date": "2031-05-06"}
