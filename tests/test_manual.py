"""The manual's commands and programs run as they are written, on the demo with fewer samples."""

import re
import shlex
import shutil
from pathlib import Path

import osmium
import pandas as pd
import pytest

from netrisk.output.data_dictionary import listed_description

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FEWER = "events = 20\noverlaps = 10\nhistories = 1000\n[retrofit]\nevents = 20\nstages = 1\n"


@pytest.fixture
def folder(valley, tmp_path, monkeypatch):
    shutil.copytree(valley, tmp_path / "netrisk-demo")
    shutil.copytree(ROOT / "data" / "konigsberg", tmp_path / "data" / "konigsberg")
    for study in tmp_path.rglob("*.toml"):
        text = re.sub(r"events = \d+", "events = 40", re.sub(r"samples = \d+", "samples = 5", study.read_text()))
        study.write_text(text + FEWER * (study.stem == "lifecycle"))
    monkeypatch.chdir(tmp_path / "netrisk-demo")
    return tmp_path


def follow(blocks, command):
    for language, code in blocks:
        if language == "python":
            exec(code, {})
        for line in code.splitlines():
            if line.startswith("netrisk "):
                ended = command(*shlex.split(line, comments=True)[1:])
                assert ended.status == 0, f"{line}\n{ended.err}"


@pytest.mark.long
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text("utf-8")) and page.stem != "walkthrough"],
    ids=lambda page: page.stem,
)
def test_a_page_runs_and_every_field_it_makes_is_explained(page, folder, command):
    follow(BLOCK.findall(page.read_text("utf-8")), command)
    for key in folder.rglob("fields.csv"):
        assert [field for field in pd.read_csv(key)["field"] if not listed_description(field)] == []


def test_the_walk_through(tmp_path, monkeypatch, command):
    shutil.copytree(ROOT / "tests" / "formats" / "samples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    with osmium.SimpleWriter("roads.osm.pbf") as writer:
        osmium.apply("town.osm", writer)
    text = (ROOT / "docs" / "walkthrough.md").read_text("utf-8")
    first, *rest = BLOCK.findall(text)
    follow([first], command)
    study, section = tmp_path / "study.toml", re.search(r"```toml\n(.*?)```", text, re.DOTALL)[1]
    study.write_text(re.sub(r"\[earthquake\]\n.*?\n\n", section, study.read_text(), flags=re.DOTALL))
    follow(rest, command)
    # The middle of the ShakeMap's east edge has 30% of g, and its west edge 20%, in the larger component.
    assert pd.read_csv("results/bridges.csv")["median_sa10_g"][0] == pytest.approx((0.2 + 0.1 * 5 / 6) / 1.21, abs=1e-4)
    assert Path("maps/bridges.pdf").exists()


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]:
        for file, anchor in re.findall(r"\]\((?!https?://)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
                assert anchor in anchors, f"{page.name}: {file}#{anchor}"
