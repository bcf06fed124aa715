"""No slip on the command line, and no failure, costs finished or saved work."""

import json
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import netrisk
from netrisk.montecarlo import execution
from netrisk.montecarlo.checkpoint import Checkpoint, saved_progress
from tests.folder_contents import contents

# The command, but waiting to be killed while it writes its results.
STALLING = """
import sys, time
from netrisk.output import results
from netrisk.cli import main
results.report_html = lambda _: (print("writing", flush=True), time.sleep(120))
main(sys.argv[1:])
"""


def beside(out):
    return sorted(path.name for path in out.parent.iterdir())


@pytest.fixture
def out(tmp_path):
    return tmp_path / "work" / "out"


@pytest.fixture
def finished(seven, command, out):
    assert command("run", seven, "--out", out).status == 0
    return out


def test_results_are_replaced_only_by_their_own_kind(seven, command, finished):
    before = contents(finished)
    for arguments in (
        ["check", seven, "--out"],
        ["compare", seven, "--with", "recovery.crews=2", "--out"],
        ["assess", seven, "--bridge", 1, "--out"],
        ["archetype", "show", "single_span", "--out"],
        ["demo"],
    ):
        ended = command(*arguments, finished)
        assert ended.status == 2
        assert "it holds results of `netrisk run`" in ended.err
    assert contents(finished) == before


def test_a_run_may_replace_a_check_or_a_run(seven, command, out):
    assert command("check", seven, "--out", out).status == 0
    assert "holds a check" in command("report", out).err
    assert [command("run", seven, "--out", out).status for _ in range(2)] == [0, 0]


def test_the_demos_studies_are_not_replaced_by_results(seven, command, tmp_path):
    command("demo", tmp_path / "demo", "--files-only")
    assert "it holds studies" in command("run", seven, "--out", tmp_path / "demo").err


class TestForgottenResume:
    @pytest.fixture
    def run(self, seven, command, out, monkeypatch):
        """Run 30 samples, with Ctrl-C once `stop_at` of them are saved."""
        save = Checkpoint.save
        monkeypatch.setattr(execution, "SAVE_EVERY_S", 0)
        monkeypatch.setattr(execution, "MOST_SAVING_SHARE", float("inf"))

        def run(*more, stop_at=None):
            def save_and_stop(checkpoint, done, tally):
                save(checkpoint, done, tally)
                if done == stop_at:
                    raise KeyboardInterrupt

            monkeypatch.setattr(Checkpoint, "save", save_and_stop)
            return command("run", seven, "--samples", 30, "--out", out, *more)

        assert run(stop_at=15).status == 130
        return run

    @pytest.mark.parametrize(
        ("settings", "stop_at", "kept"),
        [
            (["--set", "zones.file=typo.csv"], None, 15),
            ([], 5, 15),
            ([], 20, 20),
            (["--set", "recovery.crews=5"], 5, 5),
        ],
        ids=["cannot start", "behind", "ahead", "another study"],
    )
    def test_keeps_the_work_until_there_is_other_work(self, run, out, settings, stop_at, kept):
        assert "--resume would go on" in run(*settings, stop_at=stop_at).err
        assert beside(out) == [".out.unfinished"]
        assert saved_progress(out.with_name(".out.unfinished") / "samples.npz").done == kept

    def test_leaves_nothing_once_it_finishes(self, run, out):
        assert run("--seed", 2).status == 0
        assert beside(out) == ["out"]

    def test_goes_on_with_a_restart_that_was_killed(self, run, out):
        out.with_name(".out.unfinished").rename(out.with_name(".out.restarted"))
        ended = run("--resume", stop_at=5)
        assert (ended.status, "afresh" in ended.err) == (0, False)
        assert beside(out) == ["out"]


@pytest.mark.skipif(os.name == "nt", reason="needs signals")
@pytest.mark.parametrize("stop", ["SIGTERM", "SIGKILL"])
def test_a_run_killed_while_it_writes_leaves_no_litter(seven, command, finished, stop):
    before = contents(finished)
    arguments = ["run", seven, "--out", finished]
    with subprocess.Popen([sys.executable, "-c", STALLING, *arguments], stdout=subprocess.PIPE) as child:
        try:
            assert child.stdout.readline().strip() == b"writing"
        finally:
            child.send_signal(getattr(signal, stop))
    assert child.returncode == -getattr(signal, stop)
    assert contents(finished) == before
    if stop == "SIGTERM":
        assert beside(finished) == [".out.unfinished", "out"]
    assert command(*arguments, "--resume").status == 0
    assert beside(finished) == ["out"]


def test_results_come_back_after_a_kill_between_the_renames(seven, command, finished):
    before = contents(finished)
    finished.rename(finished.with_name(".out.old-0123abcd"))
    finished.with_name(".out.new-4567cdef").mkdir()
    assert command("run", seven, "--out", finished, "--set", "zones.file=typo.csv").status == 2
    assert beside(finished) == ["out"]
    assert contents(finished) == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda summary: summary.pop("warnings"),
        lambda summary: summary.pop("name"),
        lambda summary: summary["study"].pop("costs"),
        lambda summary: summary.update(warnings=None),
        lambda summary: summary.update(metrics=3),
    ],
)
def test_a_damaged_summary_gets_a_message(command, finished, damage):
    summary = json.loads((finished / "summary.json").read_text())
    damage(summary)
    (finished / "summary.json").write_text(json.dumps(summary))
    for ended in (command("report", finished), command("export", finished, "--format", "xlsx")):
        assert ended.status == 2
        assert "its files have been changed" in ended.err
    assert beside(finished) == ["out"]


def test_a_changed_table_is_named(command, finished):
    assert command("report", finished).err == ""
    path = finished / "tables" / "curve.parquet"
    curve = pd.read_parquet(path)
    curve.iloc[:-1].to_parquet(path)
    assert "(tables/curve.parquet): in" in command("report", finished).err
    curve.iloc[:, :1].to_parquet(path)
    assert "have been changed (tables/curve.parquet)" in command("report", finished).err


def test_a_scheduler_that_stays_away_gets_a_message(seven):
    study = netrisk.load_study(seven, {"run.samples": 2000})
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=1, processes=False, threads_per_worker=1, **options) as cluster:
        client = Client(cluster.scheduler_address, timeout=1, set_as_default=False)

        def lose_scheduler(*_):
            cluster.close()
            deadline = time.monotonic() + 20
            while client.status != "closed" and time.monotonic() < deadline:
                time.sleep(0.1)

        message = r"The cluster failed \(.*\)\. Mend it, and go on with --resume"
        with pytest.raises(netrisk.InputError, match=message):
            netrisk.run(study, client=client, progress=lose_scheduler)
        with pytest.raises(netrisk.InputError, match=message):
            netrisk.run(study, client=client)
