"""The workbench in Chromium. No test may log an unexpected error, or ask anything of another server."""

import re
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

import netrisk
from manual.workbench_browser import position_of
from netrisk.analysis.fetch import state_files
from tests.folder_contents import contents
from tests.stand_in import Reply, standing_in

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("workbench")]
PATIENCE_MS = 240_000  # the first run on a machine compiles the kernels
HOSTILE = "<img src=x onerror='console.error(1)'> & co"
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture
def visit(browser, serve):
    """Open a folder's workbench in a new tab."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE_MS)
    addresses = []
    problems = []
    refusals_expected = False

    def log(message):
        is_refusal = "status of 422" in message.text  # Chromium logs those too
        if message.type == "error" and not (is_refusal and refusals_expected):
            problems.append(message.text)

    context.on("console", log)
    context.on("weberror", lambda error: problems.append(error.error))
    context.on("request", lambda sent: sent.url.startswith((*addresses, "data:")) or problems.append(sent.url))

    def open_tab(folder, ending="", *, with_refusals=False):
        nonlocal refusals_expected
        refusals_expected = with_refusals
        addresses.append(serve(folder).address)
        page = context.new_page()
        page.goto(addresses[-1] + ending)
        settle(page)
        return page

    yield open_tab
    context.close()
    assert problems == []


@pytest.fixture
def region(valley, tmp_path):
    """The demo's folder, with study.toml for its earthquake, and a bridge whose name is markup."""
    folder = shutil.copytree(valley, tmp_path / "valley", ignore=shutil.ignore_patterns("*.toml"))
    text = (valley / "earthquake.toml").read_text(encoding="utf-8")
    (folder / "study.toml").write_text(text.replace("samples = 500", "samples = 40"), encoding="utf-8")
    bridges = pd.read_csv(folder / "bridges.csv", dtype=str)
    bridges.loc[bridges["id"] == "AV-002", "name"] = HOSTILE
    bridges.to_csv(folder / "bridges.csv", index=False)
    return folder


def by_id(page, name):
    return page.locator(f'[id="{name}"]')


def settle(page):
    expect(by_id(page, "status")).to_have_text("Saved")
    expect(page.locator(".working")).to_have_count(0)


def keys(folder):
    return tomllib.loads((folder / "study.toml").read_text(encoding="utf-8"))


def drop(page, field, path):
    script = """([name, bytes]) => {
        const dropped = new DataTransfer();
        dropped.items.add(new File([new Uint8Array(bytes)], name));
        return dropped;
    }"""
    dropped = page.evaluate_handle(script, [path.name, list(path.read_bytes())])
    by_id(page, field).dispatch_event("drop", {"dataTransfer": dropped})


def test_from_an_empty_folder_to_a_report(visit, valley, tmp_path, command):
    folder = tmp_path / "empty"
    inventory = pd.read_csv(valley / "bridges.csv", dtype=str).rename(columns={"id": "KENNUNG"})
    inventory.to_csv(tmp_path / "our bridges.csv", index=False)
    page = visit(folder)

    by_id(page, "roads.file-picker").set_input_files(valley / "roads.gpkg")
    expect(page.locator("#bridges-card .message.error")).to_contain_text("needs an inventory")
    drop(page, "bridges.file", tmp_path / "our bridges.csv")
    expect(page.locator("#bridges-card .message.error")).to_contain_text('no column "id"')
    page.get_by_label('What "KENNUNG" is').select_option("id")
    expect(page.locator("#bridges-card .badge")).to_have_text(f"{len(inventory)} bridges read")

    page.get_by_role("link", name="3 Hazard").click()
    for number, bridge_id in enumerate(inventory["KENNUNG"].iloc[[0, -1]]):
        page.mouse.click(*position_of(page, bridge_id))
        expect(by_id(page, f"point-{number}-0")).to_be_visible()
    drawn_between = inventory[["lon", "lat"]].iloc[[0, -1]].to_numpy(float)
    assert keys(folder)["earthquake"]["trace"] == pytest.approx(drawn_between, abs=0.002)
    expect(page.locator(".legend")).to_contain_text("SA(1.0)")

    page.get_by_role("link", name="Next: Run").click()
    page.get_by_label("Title of the report").fill(HOSTILE)
    page.get_by_label("Samples").fill("20")
    page.get_by_role("button", name="Run the study").click()  # with the last field not yet left
    expect(page.frame_locator("iframe").locator("h1")).to_have_text(HOSTILE)
    expect(page.frame_locator("iframe").locator(".kind")).to_contain_text("20 samples")
    assert command("run", folder / "study.toml", "--out", tmp_path / "again").status == 0
    assert contents(folder / "runs/1/results") == contents(tmp_path / "again")

    page.get_by_role("button", name="Export").click()
    with page.expect_download() as download:
        page.locator(".exported a").click()
    assert Path(download.value.path()).read_bytes().startswith(b"PK")

    page.get_by_label("Repair crews").fill("1")
    page.get_by_role("button", name="Run the study").click()
    page.get_by_label("Compare with").select_option("1")
    expect(page.locator("#side-by-side table").last).to_contain_text("recovery.crewsnot stated1")


def test_a_match_is_mended_by_clicking_a_bridge_and_a_road(visit, region):
    before = netrisk.check(region / "study.toml").layers["bridges"].set_index("id")
    page = visit(region, "#matches")
    page.get_by_role("button", name="Likely").click()
    listed = [text.split(" · ")[-2] for text in page.locator("#match-list small").all_inner_texts()]
    busiest_first = before[before["match"] == "medium"].sort_values("traffic", ascending=False, kind="stable")
    assert listed == busiest_first.index[:25].tolist() != []

    page.mouse.click(*position_of(page, "AV-002"))
    expect(page.locator("h1")).to_have_text(HOSTILE)
    expect(page.locator(".roads select").first).to_have_value(re.compile("on"))
    roads = page.locator(".roads select").count()
    for role in page.locator(".roads select").all():
        role.select_option(index=0)
    settle(page)
    assert keys(region)["bridges"]["matches"][0]["links"] == "none"
    page.mouse.click(*position_of(page, "AV-002"))  # on its road
    expect(page.locator(".roads select").first).to_have_value(re.compile("on"))
    settle(page)
    assert page.locator(".roads select").count() == roads
    after = netrisk.check(region / "study.toml").layers["bridges"].set_index("id").loc["AV-002"]
    assert after["match"] == "given"
    assert after["links"] in before.loc["AV-002", "links"].split(";")
    assert "# Hazus classes depend on the state" in (region / "study.toml").read_text(encoding="utf-8")


def test_a_click_closes_a_bridge_and_congestion_follows(visit, region):
    page = visit(region, "#what-if")
    page.mouse.move(*position_of(page, "AV-002"))
    expect(page.locator(".leaflet-tooltip")).to_have_text(HOSTILE)
    page.mouse.click(*position_of(page, "AV-002"))
    page.get_by_label("Traffic").select_option("equilibrium")
    delays = page.get_by_role("row", name="Vehicle-hours").locator("td")
    expect(delays.nth(1)).to_have_text(re.compile(r"\d"))
    summary = netrisk.what_if(region / "study.toml").summary
    expected = [summary[figures]["delay_hours"] for figures in ("figures", "congested_figures")]
    assert [float(text.replace(",", "")) for text in delays.all_inner_texts()] == pytest.approx(expected, rel=0.005)
    expect(page.locator(".legend")).to_contain_text("More traffic")
    page.mouse.click(*position_of(page, "AV-002"))
    expect(by_id(page, "effect")).to_be_hidden()
    assert "what_if" not in keys(region)


def tab_to(page, name):
    for _ in range(80):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.id").startswith(name):
            return
    pytest.fail(f"the keyboard does not reach {name}")


def test_an_inspection_by_keyboard_changes_the_priorities(visit, region):
    page = visit(region, "#what-if")
    tab_to(page, "mode-inspections")
    page.keyboard.press("Enter")
    expect(page.locator("#to-inspect button")).to_have_count(10)

    def listed():
        return [
            button.get_attribute("id").removeprefix("inspect-") for button in page.locator("#to-inspect button").all()
        ]

    before = listed()
    tab_to(page, "inspect-")
    page.keyboard.press("Enter")
    tab_to(page, "found-complete")
    page.keyboard.press("Space")
    expect(page.locator("#to-repair")).to_contain_text("inspected")
    assert keys(region)["damage"] == [{"id": before[0], "state": "complete"}]
    assert listed() == netrisk.respond(region / "study.toml").inspections["id"].head(10).tolist() != before


def test_closing_the_tab_saves_what_was_being_typed(visit, seven):
    page = visit(seven.parent, "#run")
    page.get_by_label("Repair crews").fill("17")
    page.close(run_before_unload=True)
    expect(visit(seven.parent, "#run").get_by_label("Repair crews")).to_have_value("17")


def test_flood_maps_replace_the_earthquake_and_undo_brings_it_back(visit, region, valley):
    netrisk.hazard_maps(valley / "flood.toml").write(region.parent / "floods")
    before = (region / "study.toml").read_text(encoding="utf-8")
    page = visit(region, "#hazard")
    page.get_by_role("button", name="Flood").click()
    page.get_by_label("Years").fill("100")
    by_id(page, "new-map-picker").set_input_files(region.parent / "floods/maps/depth_100yr.tif")
    expect(page.locator(".legend")).to_contain_text("epth")
    assert keys(region)["flood"] == {"return_period": 100, "maps": [{"return_period": 100, "depth": "depth_100yr.tif"}]}
    assert "earthquake" not in keys(region)
    page.get_by_role("button", name="Undo").click()
    expect(page.locator(".legend")).to_contain_text("SA(1.0)")
    assert (region / "study.toml").read_text(encoding="utf-8") == before


def test_an_inventory_is_downloaded_and_a_second_of_its_name_replaces_nothing(visit, tmp_path, monkeypatch):
    nbi = Path(__file__).parents[1] / "formats/samples/nbi.txt"
    folder = tmp_path / "folder"
    page = visit(folder)
    with standing_in(monkeypatch) as fhwa:
        monkeypatch.setattr(state_files, "FHWA_SERVER", fhwa.url)
        fhwa.replies["/bridge/nbi/2025/delimited/CA25.txt"] = [Reply(nbi.read_bytes())]
        page.get_by_text("Or download the National Bridge Inventory").click()
        by_id(page, "nbi").fill("ca")
        page.keyboard.press("Enter")
        expect(page.locator("#bridges-card .badge")).to_contain_text("read")
    drop(page, "bridges.file", Path(shutil.copy(nbi, tmp_path / "nbi_CA_2025.txt")))
    expect(by_id(page, "bridges.file")).to_have_value("version-2/nbi_CA_2025.txt")


def test_undo_shows_in_the_roads_of_the_bridge_being_mended(visit, region):
    page = visit(region, "#matches")
    page.mouse.click(*position_of(page, "AV-002"))
    role = by_id(page, "road-0")
    matched = role.input_value()
    role.select_option(index=0)
    expect(by_id(page, "unmend")).to_be_visible()
    page.get_by_role("button", name="Undo").click()
    expect(role).to_have_value(matched)


def test_a_double_click_acts_once(visit, region):
    page = visit(region, "#hazard")
    trace = keys(region)["earthquake"]["trace"]
    by_id(page, "remove-point-0").dblclick()
    settle(page)
    assert keys(region)["earthquake"]["trace"] == trace[1:]
    page.mouse.dblclick(*position_of(page, "AV-002"))
    settle(page)
    assert len(keys(region)["earthquake"]["trace"]) == len(trace)


def test_a_refusal_is_seen_after_its_field_is_left_behind(visit, region):
    page = visit(region, "#hazard", with_refusals=True)
    page.get_by_label("Magnitude").fill("seven")
    page.get_by_role("link", name="4 Run").click()
    expect(by_id(page, "banner")).to_contain_text("not done, under Hazard")
    page.get_by_role("link", name="3 Hazard").click()
    expect(page.locator(".message.error")).to_have_count(0)

    by_id(page, "study").click()
    by_id(page, "study-text").fill("no study")
    page.keyboard.press("Escape")
    expect(by_id(page, "banner")).to_contain_text("not saved")


def test_a_long_study_can_be_typed_in(visit, seven):
    page = visit(seven.parent)
    by_id(page, "study").click()
    text = seven.read_text(encoding="utf-8") + "# a remark\n" * 7000
    by_id(page, "study-text").evaluate("(box, text) => { box.value = text; box.onchange({ target: box }) }", text)
    settle(page)
    assert seven.read_text(encoding="utf-8") == text


def test_another_study_shows_none_of_the_last_ones_figures(visit, region):
    study = (region / "study.toml").read_text(encoding="utf-8") + '\n[what_if]\nclosed = ["AV-002"]\n'
    for name in ("study.toml", "two.toml"):
        (region / name).write_text(study, encoding="utf-8")
    page = visit(region, "?study=study.toml#what-if")
    expect(by_id(page, "effect")).to_be_visible()
    page.route("**/two.toml/free-flow", lambda _: None)  # it is never answered
    by_id(page, "study").click()
    by_id(page, "other-study").select_option("two.toml")
    expect(page.get_by_text("Routing the usual trips")).to_be_visible()
    expect(by_id(page, "effect")).to_have_count(0)
    page.unroute_all(behavior="ignoreErrors")


def test_a_messy_inventory_is_corrected_in_place(visit, valley, tmp_path):
    inventory = pd.read_csv(valley / "bridges.csv", dtype=str).rename(columns={"id": "KENNUNG"})
    inventory.to_csv(tmp_path / "ours.csv", index=False)
    (tmp_path / "ours.prj").write_text("", encoding="utf-8")
    page = visit(tmp_path / "folder")
    drop(page, "bridges.file", tmp_path / "ours.csv")
    meaning = page.get_by_label('What "KENNUNG" is')
    expect(meaning).to_be_visible()
    meaning.focus()
    meaning.select_option("id")
    expect(page.locator("#bridges-card .badge")).to_be_visible()
    expect(meaning).to_be_visible()
    expect(meaning).to_be_focused()
    expect(page.locator("#bridges-options summary")).to_contain_text("you set: columns")

    drop(page, "bridges.file", tmp_path / "ours.prj")
    expect(page.locator("#bridges-card .message.error")).to_contain_text("only a part")
    assert keys(tmp_path / "folder")["bridges"]["file"] == "ours.csv"


def test_a_wrong_shakemap_is_told_in_sight(visit, region):
    page = visit(region, "#hazard")
    page.get_by_role("button", name="ShakeMap").click()
    by_id(page, "earthquake.shakemap").select_option("bridges.csv")
    expect(page.locator(".message.error")).to_be_in_viewport(ratio=1)
    expect(by_id(page, "earthquake.default_g")).to_have_attribute("placeholder", "")


def test_the_focus_stays_near_a_button_that_goes(visit, region):
    page = visit(region)
    page.locator("#roads-options summary").click()
    by_id(page, "roads-forget").press("Enter")
    expect(by_id(page, "roads-forget")).to_have_count(0)
    expect(by_id(page, "roads-options")).to_be_focused()


def test_no_screen_scrolls_sideways_on_a_tablet(visit, region):
    page = visit(region)
    page.set_viewport_size({"width": 768, "height": 1024})
    for step in page.locator("nav a").all():
        step.click()
        expect(step).to_have_attribute("aria-current", "step")
        overflows = "[document.documentElement, panel].map(box => box.scrollWidth - box.clientWidth)"
        assert page.evaluate(overflows) == [0, 0]
        # A header that wrapped as its status changed would move the map under the pointer.
        assert by_id(page, "study").bounding_box()["y"] < step.bounding_box()["height"] / 2
