"""Edits to a study's text."""

import random
import re
import tomllib

import pytest

from netrisk.study.starter import starter_text
from netrisk.workbench.toml_edits import KeyChange, edited

STUDY = """\
# Für den Rat
name = "Route #9"  # the title
zones = "zones.csv"  # from the model

[bridges]  # of 2024
# Ask the county about these.
file = 'bridges.csv'
columns = { id = "NO" }  # not the FID

[earthquake]
magnitude = 7  # as in 1868
trace = [
  [-122.0, 37.5],  # Fremont
  [-122.3, 37.9],  # Richmond
]
vs30 = 360

# Crews are from the mutual aid plan.
[recovery]
crews = 4
"""


def change(text, **changes):
    return edited(text, [KeyChange(tuple(key.split("__")), value) for key, value in changes.items()])


def comments(text):
    return set(re.findall(r"# .*", text))


def test_a_value_changes_and_nothing_else():
    assert change(STUDY, earthquake__magnitude=6.5) == STUDY.replace("= 7 ", "= 6.5 ")


def test_a_key_joins_a_table_on_its_line():
    expected = STUDY.replace('{ id = "NO" }', '{ id = "NO", length_ft = "Länge" }')
    assert change(STUDY, bridges__columns__length_ft="Länge") == expected


def test_short_forms_are_written_out():
    keys = tomllib.loads(change(STUDY, zones__crs="EPSG:2227", earthquake__vs30__file="vs30.tif"))
    assert keys["zones"] == {"file": "zones.csv", "crs": "EPSG:2227"}
    assert keys["earthquake"]["vs30"] == {"default": 360, "file": "vs30.tif"}


def test_the_comments_of_a_section_that_goes_stay_before_the_next():
    text = change(STUDY, earthquake=None)
    assert "earthquake" not in tomllib.loads(text)
    assert "# as in 1868\n# Fremont\n# Richmond\n# Crews are from the mutual aid plan.\n[recovery]" in text


@pytest.mark.parametrize("text", ['a"b', "back\\slash", "two\nlines\n[roads]", "# hash", "'''", "橋 <b>", "\x7f\x1b"])
def test_text_stays_text_as_a_key_and_as_a_value(text):
    keys = tomllib.loads(change(STUDY, name=text, bridges__where={text: [text]}, damage=[{"id": text}]))
    assert (keys["name"], keys["bridges"]["where"], keys["damage"]) == (text, {text: [text]}, [{"id": text}])


LAYOUTS = {
    "commented": STUDY,
    "starter": starter_text("s.toml", {"file": "b.csv"}, {"file": "r.csv"}, [1.0, 2.0], has_capacities=True),
    "dotted": 'bridges.file = "b.csv"  # ours\nname = "x"\nbridges.units = "us"\nearthquake.vs30.default = 3\n',
    "inline": 'bridges = { file = "b.csv", matches = [{ id = "1" }] }  # ours\ndamage = "seen.csv"  # day 1\n',
    "apart": "[earthquake.vs30]\ndefault = 3  # soft\n[run]\n[earthquake]\nmagnitude = 6\n[[damage]]  # seen\nid = 1\n",
    "empty": "\n",
}
CHANGES = [
    {"name": "New"},
    {"bridges__file": "other.csv"},
    {"bridges__file": None},
    {"bridges__columns": {"year": "BUILT"}},
    {"bridges__matches": [{"id": "1", "links": "5;6", "checked": True}, {"id": "2", "links": "none"}]},
    {"bridges__matches": None},
    {"damage": [{"id": "1", "state": "slight"}]},
    {"damage": None},
    {"earthquake": None, "flood__maps": [{"return_period": 100, "depth": "d.tif"}]},
    {"earthquake__trace": [[1.5, 2], [3, 4]], "earthquake__epicentre": None, "flood": None},
    {"earthquake__vs30__default": 250},
    {"flood__river__peaks": "peaks.csv"},
    {"zones__columns__id": "TAZ"},
    {"what_if__closed": ["1"]},
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_run_of_edits_loses_a_comment_or_misses_its_key(layout):
    chance = random.Random(1)
    for _ in range(12):
        text = LAYOUTS[layout]
        for changes in chance.choices(CHANGES, k=8):
            text = change(text, **changes)
            for key, value in changes.items():
                found = tomllib.loads(text)
                for name in key.split("__"):
                    found = (found or {}).get(name)
                assert found == value
        assert comments(text) >= comments(LAYOUTS[layout])
