"""Runs, which are processes of their own."""

import re
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

import netrisk
from netrisk.montecarlo.checkpoint import saved_progress
from tests.folder_contents import contents

pytestmark = pytest.mark.long
SHAKEN = {"damage": None, "earthquake": {"magnitude": 7, "epicentre": [20.5, 54.7], "vs30": 250}, "run.samples": 20}


def test_the_command_gives_the_same_bytes(workbench, seven, command, tmp_path):
    workbench.edit(SHAKEN | {"name": None})
    workbench.ask("match", bridge="7", links={"on": ["CD:forward"], "under": []})
    workbench.ask("inspection", bridge="5", state="complete")
    workbench.ask("closure", bridge="1", closed=True)
    for number, name in enumerate(["run", "respond", "what-if"], 1):
        workbench.ask("runs", command=name)
        assert workbench.wait_for_run()["status"] == "done"
        assert command(name, seven, "--out", tmp_path / name).status == 0
        assert contents(workbench.folder / f"runs/{number}/results") == contents(tmp_path / name)
    closures, _, scenario = workbench.get("runs")
    state = workbench.get("studies/study.toml")
    assert (closures["digest"], scenario["digest"]) == (state["closuresDigest"], state["digest"])
    state = workbench.ask("closure", bridge="2", closed=True)
    assert (closures["digest"] == state["closuresDigest"], scenario["digest"] == state["digest"]) == (False, True)
    response = netrisk.load_results(tmp_path / "respond")
    assert [bridge["id"] for bridge in workbench.ask("priorities")["toInspect"]] == response.inspections["id"].tolist()

    report = workbench.send("GET", "runs/1/results/report.html")
    assert report.headers["Content-Security-Policy"].startswith("sandbox")
    (workbook,) = workbench.post("runs/1/export", format="xlsx")["files"]
    assert workbench.send("GET", f"runs/1/{workbook}").content.startswith(b"PK")


def test_two_runs_are_compared_as_their_studies_were(workbench):
    for crews in (1, 3):
        workbench.edit(SHAKEN | {"recovery.crews": crews})
        workbench.ask("runs", command="run")
        workbench.wait_for_run()
    workbench.edit({"recovery.crews": 7})
    assert workbench.post("differences", runs=[1, 2]) == [{"key": "recovery.crews", "values": [1, 3]}]
    workbench.post("comparisons", runs=[1, 2])
    workbench.wait_for_run()
    one, three, compared = (netrisk.load_results(workbench.folder / f"runs/{number}/results") for number in (1, 2, 3))
    difference = compared.differences.set_index("metric").loc["total_loss", "difference"]
    assert difference == pytest.approx(three.samples["total_loss"].mean() - one.samples["total_loss"].mean())
    assert difference < 0


def test_a_run_that_fails_says_why(workbench):
    workbench.edit({"damage": None})
    workbench.ask("runs", command="run")
    run = workbench.wait_for_run()
    assert run["status"] == "failed"
    assert 'study.toml, "earthquake": a scenario needs an event' in run["error"]


def test_runs_whose_files_have_changed_are_not_compared(workbench, edit):
    """Both would be run on the later file, and so found to be the same."""
    for _ in range(2):
        edit(workbench.folder / "demand.csv", "A,B,", "A,B,1")
        workbench.ask("runs", command="run")
        workbench.wait_for_run()
    workbench.post("comparisons", runs=[1, 2])
    assert "demand.csv has changed since run 1" in workbench.wait_for_run()["error"]


def test_two_workbenches_on_one_folder_take_turns(workbench, serve):
    other = serve(workbench.folder)
    workbench.ask("runs", command="run")
    assert "Another workbench" in other.refusal("runs", command="run")
    assert "Another workbench" in other.send("POST", "runs/1/resume").text
    workbench.post("runs/1/cancel")
    assert other.ask("runs", command="run") == {"number": 2}


def test_a_study_without_a_file_is_not_run(serve, tmp_path):
    workbench = serve(tmp_path)
    assert "Choose its files first" in workbench.refusal("runs", command="run")
    assert workbench.get("runs") == []


@pytest.mark.parametrize(("saves", "status"), [(True, "done"), (False, "failed")])
def test_a_process_that_dies_has_failed_unless_its_results_are_written(workbench, monkeypatch, saves, status):
    record = workbench.folder / "runs/1/run.json"
    save = f"p = pathlib.Path({str(record)!r}); p.write_text(p.read_text().replace('null', '[1]')); " if saves else ""
    start = subprocess.Popen
    dying = [sys.executable, "-c", f"import pathlib; {save}raise SystemExit(9)"]
    monkeypatch.setattr(subprocess, "Popen", lambda _, **options: start(dying, **options))
    workbench.ask("runs", command="run")
    assert workbench.wait_for_run()["status"] == status


@contextmanager
def served_apart(folder, client_of):
    """Yield a client of `netrisk serve`, and at the end kill that without warning."""
    command = [sys.executable, "-m", "netrisk", "serve", str(folder), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = next(found[0] for line in server.stdout if (found := re.search(r"http://\S+", line)))
            yield client_of(address, folder)
        finally:
            server.kill()


def test_a_cancelled_run_and_a_killed_server_lose_nothing(seven, client_of, tmp_path):
    folder = seven.parent
    checkpoint = folder / "runs/1/checkpoint/samples.npz"
    with served_apart(folder, client_of) as workbench:
        workbench.edit(SHAKEN | {"run.samples": 6000})
        expected = netrisk.load_study(seven)
        workbench.ask("runs", command="run")
        assert "Run 1 is still going" in workbench.refusal("runs", command="run")
        workbench.wait_for_run(lambda _: checkpoint.exists())
        assert workbench.post("runs/1/cancel")[0]["status"] == "stopped"
        workbench.edit({"earthquake.magnitude": 6})
        workbench.post("runs/1/resume")
        workbench.wait_for_run(lambda run: run["progress"])
    time.sleep(0.5)
    last_saved = checkpoint.stat().st_mtime_ns

    with served_apart(folder, client_of) as workbench:
        assert workbench.get("studies/study.toml")["keys"]["earthquake"]["magnitude"] == 6
        assert workbench.get("runs")[0]["status"] == "stopped"
        assert checkpoint.stat().st_mtime_ns == last_saved
        saved = saved_progress(checkpoint).done
        workbench.post("runs/1/resume")
        assert workbench.wait_for_run(lambda run: run.get("progress"))["progress"][0] > saved > 0
        assert workbench.wait_for_run()["status"] == "done"
    netrisk.run(expected).write(tmp_path / "unbroken")
    assert contents(folder / "runs/1/results") == contents(tmp_path / "unbroken")
