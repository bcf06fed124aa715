"""A click must change its own bridge and no other, however the user has written the rest of the study."""

import os
import shutil

import pytest

import netrisk


def add(study, text):
    study.write_text(study.read_text() + text)


def links(study):
    bridges = netrisk.check(study).layers["bridges"]
    return {bridge.id: (bridge.links, bridge.links_under) for bridge in bridges.itertuples()}


def states(study):
    return netrisk.sample_damage(study).set_index("id")["state"].to_dict()


@pytest.fixture
def typed_damage(seven, edit):
    return lambda rows: edit(seven, '[damage]\nfile = "damage.csv"\n', rows)


@pytest.fixture
def closed_seventh(seven):
    """Let the inventory record bridge 7 as closed."""
    inventory = seven.with_name("bridges.csv")
    header, *rows = inventory.read_text().splitlines()
    inventory.write_text("\n".join([f"{header},closed", *(f"{row},{row[0] == '7'}" for row in rows)]))


@pytest.mark.parametrize("written", ['"12"', "12", "[12]", '["012"]'])
def test_a_closure_that_was_typed_stays_one_bridge_and_can_be_reopened(workbench, seven, edit, written):
    edit(workbench.folder / "bridges.csv", "7,20.5175", "12,20.5175")
    add(seven, f"[what_if]\nclosed = {written}\n")
    workbench.ask("closure", bridge="5", closed=True)
    assert [bridge["id"] for bridge in workbench.ask("free-flow")["bridges"]] == ["12", "5"]
    assert workbench.ask("closure", bridge="12", closed=False)["keys"]["what_if"] == {"closed": ["5"]}


def test_a_bridge_that_is_gone_can_be_reopened_but_not_closed(workbench, seven):
    add(seven, '[what_if]\nclosed = ["gone"]\n')
    assert "what_if" not in workbench.ask("closure", bridge="gone", closed=False)["keys"]
    assert "No bridge" in workbench.refusal("closure", bridge="gone", closed=True)


@pytest.mark.parametrize("row", ['id = "06"', "id = 6.0", 'bridge_id = "6"', 'ID = " 6"'])
def test_a_mended_match_takes_the_place_of_a_typed_one(workbench, seven, row):
    add(seven, f'[[bridges.matches]]\n{row}\nlinks = "CD"\n')
    workbench.ask("check")
    workbench.ask("match", bridge="6", links={"on": ["AD"], "under": []})
    assert {road["title"] for road in workbench.ask("roads", bridge="6") if road["links"][0]["role"]} == {"Link AD"}
    assert links(seven)["6"] == ("AD", "")
    workbench.ask("match", bridge="6", links=None)
    assert links(seven)["6"] == ("DE", "EB")


def test_a_key_that_a_typed_match_leaves_out_is_left_to_the_matcher(workbench, seven):
    add(seven, '[[bridges.matches]]\nid = "6"\nlinks = "CD"\n[[bridges.matches]]\nid = "5"\nchecked = true\n')
    workbench.ask("match", bridge="1", links={"on": ["AB2"], "under": []})
    assert [links(seven)[bridge] for bridge in "165"] == [("AB2", ""), ("CD", "EB"), ("AD", "")]


def test_a_link_whose_name_would_be_read_as_others_is_refused(workbench, edit):
    edit(workbench.folder / "roads.csv", "kA2,", "AB1;CD,")
    assert "cannot be named" in workbench.refusal("match", bridge="1", links={"on": ["AB1;CD"], "under": []})


def test_an_inspection_takes_the_place_of_a_typed_one(workbench, seven, typed_damage):
    typed_damage('[[damage]]\nbridge = "05"\ndamage_state = "Minor"\nrepair_days = 3\nseen_by = "Jo"\n')
    assert workbench.ask("inspection", bridge="5", state="slight")["keys"]["damage"][0]["repair_days"] == 3
    workbench.ask("inspection", bridge="2", state="moderate")
    rows = workbench.ask("inspection", bridge="5", state="complete")["keys"]["damage"]
    assert rows[0] == {"bridge": "5", "damage_state": "complete", "seen_by": "Jo"}
    assert (states(seven)["5"], states(seven)["2"]) == ("complete", "moderate")


def test_comments_stay_with_their_rows(workbench, seven, typed_damage):
    rows = [f'# Report {bridge}\n[[damage]]\nid = "{bridge}"  # by Jo\nstate = "slight"\n\n' for bridge in "123"]
    typed_damage("".join(rows) + "# Agreed on Monday")
    workbench.ask("inspection", bridge="2", state="complete")
    workbench.ask("inspection", bridge="4", state="none")
    assert "".join(rows).replace('2"  # by Jo\nstate = "slight', '2"  # by Jo\nstate = "complete') in seven.read_text()
    assert "# Agreed on Monday\n[recovery]" in seven.read_text()
    text = workbench.ask("inspection", bridge="2", state=None)["text"]
    assert rows[0] in text
    assert rows[2] in text
    assert (text.count("# by Jo"), text.count("# Report")) == (3, 3)


@pytest.mark.usefixtures("closed_seventh")
def test_the_match_of_a_closed_bridge_is_brought_over(workbench, seven):
    (workbench.folder / "mine.csv").write_text("id,links\n7,AC2\n")
    workbench.edit({"bridges.matches": "mine.csv"})
    workbench.ask("match", bridge="1", links={"on": ["AB2"], "under": []})
    assert (links(seven)["4"], links(seven)["1"]) == (("", ""), ("AB2", ""))


def test_matches_that_were_not_read_yet_are_brought_over(workbench, seven):
    workbench.ask("check")
    (workbench.folder / "mine.csv").write_text("id,links\n5,CD\n")
    workbench.edit({"bridges.matches": "mine.csv"})
    (workbench.folder / "mine.csv").write_text("id,links\n5,EB\n")
    workbench.ask("match", bridge="1", links={"on": ["AB2"], "under": []})
    assert links(seven)["5"] == ("EB", "")


@pytest.mark.usefixtures("closed_seventh")
def test_the_damage_of_a_bridge_that_is_left_out_is_brought_over(workbench, seven):
    workbench.ask("inspection", bridge="4", state="complete")
    workbench.edit({"bridges.reopen_closed": True})
    assert states(seven)["7"] == "slight"


def test_a_file_that_keeps_its_size_and_date_is_read_again(workbench, edit):
    """Unpacking an archive sets the date. The 1,800 trips of bridge 1 lose a minute on AB2, and then two."""
    roads = workbench.folder / "roads.csv"
    original = shutil.copy2(roads, workbench.folder / "original.csv")
    workbench.ask("closure", bridge="1", closed=True)
    before = dict(workbench.ask("free-flow")["figures"])["Vehicle-hours of delay a day"]
    edit(roads, "1.5,3,true\nAC1", "1.5,4,true\nAC1")
    shutil.copystat(original, roads)
    if os.name != "nt":  # which keeps no time of the last change but that date
        after = dict(workbench.ask("free-flow")["figures"])["Vehicle-hours of delay a day"]
        assert (float(before), float(after)) == pytest.approx((1800 / 60, 3600 / 60), rel=0.01)
