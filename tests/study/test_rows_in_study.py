"""Tables that stand in the study, and columns that it ignores."""

import openpyxl
import pandas as pd
import pytest

import netrisk
from netrisk.montecarlo.checkpoint import fingerprint


def test_rows_give_what_their_file_gives(seven):
    rows = pd.read_csv(seven.parent / "damage.csv").to_dict("records")
    from_rows = netrisk.run(netrisk.load_study(seven, {"damage": rows}))
    pd.testing.assert_frame_equal(from_rows.timeline, netrisk.run(seven).timeline)
    assert from_rows.summary["study"]["damage"]["file"] == rows


def test_other_rows_are_another_study_to_a_checkpoint(seven):
    studies = [netrisk.load_study(seven, {"damage": [{"id": "1", "state": state}]}) for state in ("slight", "complete")]
    assert len({fingerprint(netrisk.check(study).summary) for study in studies}) == 2


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([{"id": "1", "state": "none"}, {"id": "2"}], 'study.toml, row 2, "state": expected none, slight'),
        (["damage.csv"], 'study.toml, "damage": expected a file\'s name, or rows'),
        ([{"id": ["1"]}], 'study.toml, "damage": expected text, a number'),
    ],
)
def test_a_bad_row_is_named(seven, rows, cause):
    with pytest.raises(netrisk.InputError) as error:
        netrisk.check(netrisk.load_study(seven, {"damage": rows}))
    assert str(error.value).startswith(cause)


@pytest.mark.parametrize(("checked", "reason"), [(True, "checked in study.toml"), (False, "named in the inventory")])
def test_an_unchanged_match_is_confirmed_only_if_it_is_checked(seven, checked, reason):
    study = netrisk.load_study(seven, {"bridges.matches": [{"id": "7", "links": "CD", "checked": checked}]})
    assert netrisk.check(study).layers["bridges"]["match_reason"][6].startswith(reason)


def test_an_ignored_column_is_not_read(seven, edit):
    edit(seven.parent / "bridges.csv", ",60,", ",long,")
    checked = netrisk.check(netrisk.load_study(seven, {"bridges.ignore": "Length m"}))
    assert "length" in checked.layers["bridges"]["assumed"][0]
    with pytest.raises(netrisk.InputError, match='no column "lenght_m", which `ignore` names'):
        netrisk.check(netrisk.load_study(seven, {"bridges.ignore": ["lenght_m"]}))


def test_true_in_a_workbook_is_no_number(seven):
    workbook = openpyxl.Workbook()
    for row in [("id", "state", "repair_days"), ("1", "slight", 3), ("2", "slight", True)]:
        workbook.active.append(row)
    workbook.save(seven.parent / "seen.xlsx")
    with pytest.raises(netrisk.InputError, match='row 3, "repair_days": expected a number, found "True"'):
        netrisk.check(netrisk.load_study(seven, {"damage": "seen.xlsx"}))
