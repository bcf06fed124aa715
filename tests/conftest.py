import gc
import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

from netrisk.cli import main
from netrisk.demo.write import write_demo
from netrisk.problems import Notes
from netrisk.region.roads.reader import read_roads
from netrisk.study.region import Roads

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session", autouse=True)
def _no_time_is_wasted():
    """Keep the collector off all that was imported, and BLAS from spinning on the cores that other tests use."""
    gc.freeze()
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, which is not ours to distribute."""
    folder = Path(os.environ.get("NETRISK_TEST_DATA", ROOT.parent / "shared"))
    if not (folder / "data").is_dir():
        reason = f"no real data in {folder}: set NETRISK_TEST_DATA"
        if "NETRISK_TEST_DATA" in os.environ:
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture
def seven(tmp_path):
    """A copy of the seven-bridge study that a test may change."""
    return shutil.copytree(ROOT / "data" / "seven_bridges", tmp_path / "seven") / "study.toml"


@pytest.fixture(scope="session")
def valley(tmp_path_factory):
    """The demo at free flow, which is quicker, for the tests of subjects other than congestion."""
    folder = tmp_path_factory.mktemp("demo") / "valley"
    write_demo(folder)
    for study in folder.glob("*.toml"):
        study.write_text(
            re.sub(r"\[network]\ntraffic = .*\n\n", "", study.read_text(encoding="utf-8")), encoding="utf-8"
        )
    return folder


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium, kept from its own traffic in the background."""
    # The oldest versions are tested without Playwright.
    from playwright.sync_api import sync_playwright

    from manual.workbench_browser import QUIET_FLAGS, chromium_path

    chromium = chromium_path()
    if not chromium:
        (pytest.fail if "NETRISK_TEST_BROWSER" in os.environ else pytest.skip)("Chromium is not installed")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=QUIET_FLAGS)


@pytest.fixture
def edit():
    def replace(path, old, new):
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new), encoding="utf-8")

    return replace


@pytest.fixture
def roads_of():
    """Read roads, and return them with the warnings as one text."""

    def read(file=None, **options):
        notes = Notes()
        return read_roads(Roads(file=file, **options), notes), "\n".join(notes.warnings)

    return read


@dataclass
class Ended:
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Ended(ended.value.code, *capsys.readouterr())

    return run
