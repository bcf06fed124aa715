"""What could change the answer comes first, and routine notes keep out of its way."""

import pytest

import netrisk
from netrisk.analysis.scenario import scenario_sampling
from netrisk.perils import registry
from netrisk.problems import Severity


@pytest.fixture(autouse=True)
def one_of_each(monkeypatch):
    for module in (registry, scenario_sampling):

        def region_with_notes(study, notes, read=module.exposed_region):
            notes.warn("A trifle.", Severity.ROUTINE)
            notes.warn("A doubt.")
            notes.warn("A <b>disaster</b>.", Severity.ALARM)
            return read(study, notes)

        monkeypatch.setattr(module, "exposed_region", region_with_notes)


def test_a_run_ranks_them_on_the_console_and_in_the_report(command, seven, tmp_path):
    ended = command("run", seven, "--out", tmp_path / "out")
    assert ended.err.startswith("Warning: A <b>disaster</b>.\nWarning: A doubt.\n")
    assert "trifle" not in ended.err
    assert "routine note" in ended.err.splitlines()[-1]
    assert ended.out.endswith("do not rely on these figures.\n  A <b>disaster</b>.\n")

    report = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert report.index("A &lt;b&gt;disaster") < report.index('class="findings"') < report.index("A doubt.")
    assert report.index("A doubt.") < report.index("Routine notes") < report.index("A trifle.")
    assert "A trifle." in netrisk.load_results(tmp_path / "out").summary["warnings"]


def test_check_lists_them_all_and_does_not_pass_the_inputs(command, seven):
    ended = command("check", seven)
    assert ended.err.startswith("Warning: A <b>disaster</b>.")
    assert "Note: A trifle." in ended.err
    assert "but not believed" in ended.out


def test_a_comparison_keeps_their_ranks(command, seven, tmp_path):
    command("compare", seven, "--samples", 2, "--with", "recovery.crews=1", "--out", tmp_path / "out")
    summary = netrisk.load_results(tmp_path / "out").summary
    assert (summary["alarms"], summary["routine_notes"][0]) == (["A <b>disaster</b>."], "A trifle.")
