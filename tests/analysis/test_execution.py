"""Where and in how many sittings a run is done changes no byte of it."""

import os
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import netrisk
from netrisk.losses.statistics import standard_error
from netrisk.montecarlo import execution
from netrisk.output.folder import hidden_sibling
from netrisk.streams import stratified_share
from tests.folder_contents import contents

SAMPLES = 60
# The command, but saving after every batch and then waiting to be stopped.
STALLING = """
import signal, sys, time
from netrisk.montecarlo.checkpoint import Checkpoint
from netrisk.montecarlo import execution
from netrisk.cli import main
save, execution.SAVE_EVERY_S = Checkpoint.save, 0
Checkpoint.save = lambda *given: (save(*given), print("saved", flush=True), time.sleep(120))
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
main(sys.argv[1:])
"""


@pytest.fixture(scope="module")
def study(valley):
    return netrisk.load_study(valley / "earthquake.toml", {"run.samples": SAMPLES})


@pytest.fixture(scope="module")
def expected(study, tmp_path_factory):
    return contents(netrisk.run(study, workers=1).write(tmp_path_factory.mktemp("one") / "out").parent)


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as started:
        yield started


@pytest.fixture
def run(command, valley, tmp_path):
    return lambda *more: command(
        "run", valley / "earthquake.toml", "--samples", SAMPLES, "--out", tmp_path / "out", *more
    )


@pytest.mark.xdist_group("execution")
class TestSameBytes:
    def test_on_two_workers(self, run, expected, tmp_path):
        assert run("--workers", 2).status == 0
        assert contents(tmp_path / "out") == expected
        assert [path.name for path in tmp_path.iterdir()] == ["out"]

    def test_on_a_cluster(self, run, expected, cluster, tmp_path):
        assert run("--scheduler", cluster.scheduler_address).status == 0
        assert contents(tmp_path / "out") == expected

    def test_of_a_life_cycle_on_a_cluster(self, cluster, seven):
        quake = {"magnitude": 6.5, "epicentre": [20.5, 54.7], "vs30": 300}
        life = {"earthquake_years": 50, "events": 20, "overlaps": 10, "histories": 1000}
        seven.write_text(seven.read_text().replace('[damage]\nfile = "damage.csv"', ""))
        own = netrisk.load_study(seven, {"earthquake": quake, "lifecycle": life})
        with Client(cluster) as client:
            assert netrisk.lifecycle(own, client=client).summary == netrisk.lifecycle(own).summary

    def test_of_an_archetype_on_a_cluster(self, command, cluster, tmp_path):
        arguments = "archetype", "run", "single_span", "--analyses", 4, "--out"
        assert command(*arguments, tmp_path / "here").status == 0
        assert command(*arguments, tmp_path / "there", "--scheduler", cluster.scheduler_address).status == 0
        assert contents(tmp_path / "here") == contents(tmp_path / "there")

    def test_when_a_worker_is_killed(self, study, expected, cluster, tmp_path):
        with Client(cluster) as client:
            victim = next(iter(client.run(os.getpid).values()))
            results = netrisk.run(
                study, client=client, progress=lambda done, _: done == 10 and os.kill(victim, signal.SIGTERM)
            )
            assert victim not in client.run(os.getpid, on_error="ignore").values()
        assert contents(results.write(tmp_path / "out").parent) == expected

    @pytest.mark.long
    @pytest.mark.skipif(os.name == "nt", reason="needs signals")
    @pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
    def test_when_stopped_and_resumed(self, run, valley, expected, tmp_path, stop):
        arguments = ["run", valley / "earthquake.toml", "--samples", str(SAMPLES), "--out", tmp_path / "out"]
        with subprocess.Popen([sys.executable, "-c", STALLING, *arguments], stdout=subprocess.PIPE) as child:
            try:
                assert child.stdout.readline().strip() == b"saved"
                assert "another run is writing" in run().err
            finally:
                child.send_signal(getattr(signal, stop))
        assert child.returncode == {"SIGKILL": -9, "SIGINT": 130}[stop]
        assert "have changed since" in run("--resume", "--set", "recovery.crews=3").err
        ended = run("--resume")
        assert (ended.status, "afresh" in ended.err) == (0, False)
        assert contents(tmp_path / "out") == expected

    def test_after_a_full_disk(self, run, expected, tmp_path, monkeypatch):
        def fill(_, calls=[]):  # noqa: B006
            calls.append(1)
            if len(calls) > 1:
                raise OSError(28, "No space left on device")

        with monkeypatch.context() as patch:
            patch.setattr(execution, "SAVE_EVERY_S", 0)
            patch.setattr(os, "fsync", fill)
            assert "No space left on device). Make room" in run().err
        assert hidden_sibling(tmp_path / "out", "unfinished").exists()
        assert run("--resume").status == 0
        assert contents(tmp_path / "out") == expected


def test_resuming_does_only_what_is_left_and_refuses_a_changed_file(seven, edit, tmp_path, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(execution, "SAVE_EVERY_S", 0)
    study, seen = netrisk.load_study(seven, {"run.samples": 15}), []
    with pytest.raises(KeyboardInterrupt):
        netrisk.run(study, checkpoint=tmp_path / "saved", progress=stop)
    netrisk.run(study, checkpoint=tmp_path / "saved", progress=lambda done, _: seen.append(done))
    assert seen == [10, 15]
    edit(seven.with_name("damage.csv"), "moderate", "slight")
    with pytest.raises(netrisk.InputError, match="have changed since"):
        netrisk.run(study, checkpoint=tmp_path / "saved")


@pytest.mark.long
def test_a_target_stops_the_run_at_the_same_sample_on_any_cores(seven):
    seven.with_name("damage.csv").write_text("id,state\n1,complete\n2,complete\n")
    as_published = {"recovery.times": "wu", "costs.prices": "wu", "costs.rebuild_two_spans": True}
    study = netrisk.load_study(seven, {"run.samples": 5000, "run.target_se": 0.001} | as_published)
    one, two = (netrisk.run(study, workers=count) for count in (1, 2))
    loss = one.summary["metrics"]["total_loss"]
    assert 200 < len(one.samples) < 5000
    assert 0.0009 < loss["se"] / loss["mean"] <= 0.001
    pd.testing.assert_frame_equal(one.samples, two.samples, check_exact=True)


def test_the_standard_error_of_stratified_samples_is_their_spread_between_seeds():
    runs = [np.array([stratified_share(seed, k) ** 3 for k in range(200)]) for seed in range(150)]
    means = [run.mean() for run in runs]
    assert np.mean(means) == pytest.approx(1 / 4, abs=3 * np.std(means) / np.sqrt(len(runs)))
    assert np.mean([standard_error(run) for run in runs]) == pytest.approx(np.std(means), rel=0.15)
    # Independent samples would have the variance 1/7 - 1/16.
    assert np.std(means) < np.sqrt((1 / 7 - 1 / 16) / 200) / 4


def test_help_loads_none_of_the_numerical_libraries():
    code = "import sys, netrisk.cli; print(*{'numpy', 'pandas', 'pydantic', 'distributed'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
