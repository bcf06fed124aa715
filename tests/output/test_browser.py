"""The report in Chromium."""

import copy
from dataclasses import replace

import numpy as np
import pytest

from netrisk.output.report import report_html

pytestmark = pytest.mark.xdist_group("output")


@pytest.fixture
def page(browser, saved):
    page, problems, address = browser.new_page(), [], (saved[1] / "report.html").as_uri()
    page.on("console", lambda message: problems.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda r: None if r.url == address or r.url.startswith("data:") else problems.append(r.url))
    page.goto(address)
    yield page
    assert page.evaluate("window.hit") is None
    assert not problems
    page.close()


def drawn(page):
    """What the map's canvases and pictures hold."""
    layers = "layers => layers.map(layer => layer.src ?? layer.toDataURL()).join()"
    return page.eval_on_selector_all("#map canvas, #map img", layers)


def in_view(page, ids):
    count = """ids => ids.map(id => atlas.where(id)).filter(([x, y]) =>
        x > 0 && y > 0 && x < map.clientWidth && y < map.clientHeight).length"""
    return page.evaluate(count, list(ids))


def positions(page, ids):
    return np.array(page.evaluate("ids => ids.map(id => atlas.where(id))", list(ids)))


def test_the_slider_and_each_layer_change_the_map(page):
    pictures = [drawn(page)]
    page.fill("#day", "8")
    assert page.inner_text("#today") == "Day 180"
    pictures.append(drawn(page))
    for box in page.locator("#layers input").all():
        box.click()
        pictures.append(drawn(page))
    page.select_option("#scale", index=2)
    pictures.append(drawn(page))
    assert len(set(pictures)) == len(pictures) > 4


def test_a_click_tells_of_its_bridge(page, saved):
    top = saved[0].bridges.nsmallest(1, "rank").iloc[0]
    page.evaluate("id => atlas.visit(id)", top["id"])
    page.click("#card button")
    assert page.is_hidden("#card")
    page.click("#map", position=dict(zip("xy", page.evaluate("id => atlas.where(id)", top["id"]), strict=True)))
    assert page.inner_text("#card h3") == top["name"]
    assert top["match_reason"] in page.inner_text("#card")
    assert page.locator("#card canvas").count() == 2


def test_the_table_sorts_by_value(page, saved):
    page.click("th[data-key=expected_loss]")
    shown = page.locator(".linked tr:visible td:nth-child(2)").all_inner_texts()
    assert shown == list(saved[0].bridges.nlargest(20, "expected_loss")["id"])


def test_names_stay_text_in_the_search_and_on_the_map(page, names):
    for name in names:
        page.fill(".table input", name)
        page.locator(".linked tr:visible").click()
        assert page.inner_text("#card h3") == name


def test_a_phone_needs_no_sideways_scrolling(page):
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_map_opens_on_the_damage_and_can_show_all(browser, saved, tmp_path):
    bridges = saved[0].bridges
    local = bridges.assign(p_closed=(bridges["rank"] == 1) * 1.0)
    tables = saved[0].tables | {"bridges": local, "roads": saved[0].roads.assign(p_closed=0.0)}
    page = browser.new_page()
    page.goto(replace(saved[0], tables=tables).write(tmp_path / "out").as_uri())
    at_first = in_view(page, bridges["id"])
    assert at_first < len(bridges) / 2
    assert in_view(page, bridges["id"][bridges["rank"] == 1]) == 1
    page.click("#home")
    assert in_view(page, bridges["id"]) == len(bridges)
    page.click("#damage")
    assert in_view(page, bridges["id"]) == at_first
    page.close()


def test_the_keyboard_moves_the_map_and_the_wheel_zooms_only_with_ctrl(page, saved):
    ids = saved[0].bridges["id"][:2]
    page.focus("#map")
    at_first = positions(page, ids)
    page.keyboard.press("ArrowLeft")
    page.wait_for_function("([id, x]) => atlas.where(id)[0] === x + 80", arg=[ids[0], int(at_first[0, 0])])
    is_taken = """ctrlKey =>
        !map.dispatchEvent(new WheelEvent("wheel", { ctrlKey, deltaY: -100, bubbles: true, cancelable: true }))"""
    assert not page.evaluate(is_taken, False)
    assert page.evaluate(is_taken, True)


def test_paper_holds_the_whole_view(page, saved):
    ids = saved[0].bridges["id"]
    page.click("#home")
    on_screen = page.evaluate("map.clientWidth")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 1000})  # A4, within its margins
    assert page.evaluate("[map.clientWidth, document.documentElement.scrollWidth]") == [on_screen, 688]
    assert in_view(page, ids) == len(ids)


def test_tiles_are_asked_for_only_on_request(browser, saved):
    summary = copy.deepcopy(saved[0].summary)
    summary["study"]["report"]["tiles"] = "http://localhost/tiles/{z}/{x}/{y}.png"
    page, asked = browser.new_page(), []
    page.route("**/tiles/**", lambda route: (asked.append(route.request.url), route.fulfill(status=204)))
    page.set_content(report_html(replace(saved[0], summary=summary)))
    assert not asked
    with page.expect_response("**/tiles/**"):
        page.get_by_label("Background").check()
    zoom, column, _ = map(int, asked[0].removesuffix(".png").split("/")[-3:])
    assert column / 2**zoom * 360 - 180 == pytest.approx(saved[0].bridges["lon"].mean(), abs=1)
    page.close()


def test_the_map_works_in_a_sandboxed_frame_that_is_shown_later(browser, saved):
    page, problems = browser.new_page(), []
    page.on("pageerror", lambda error: problems.append(error))
    page.set_content('<iframe sandbox="allow-scripts" width="900" height="700" hidden></iframe>')
    load = "(frame, report) => new Promise(onload => Object.assign(frame, { onload, srcdoc: report }))"
    page.eval_on_selector("iframe", load, (saved[1] / "report.html").read_text("utf-8"))
    page.eval_on_selector("iframe", "frame => { frame.hidden = false }")
    frame, ids = page.frames[1], saved[0].bridges["id"]
    frame.locator("#map").hover()
    assert in_view(frame, ids) > len(ids) / 2
    assert np.ptp(positions(frame, ids)[:, 0]) > 600
    assert not problems
    page.close()


def test_a_region_across_the_antimeridian_stays_whole(browser, page, saved):
    bridges = saved[0].bridges
    eastward = 180 - bridges["lon"].median()
    moved = {}
    for name, layer in saved[0].layers.items():
        shapes = layer.geometry.transform(
            lambda xy: np.column_stack([(xy[:, 0] + eastward + 180) % 360 - 180, xy[:, 1]])
        )
        moved[name] = layer.set_geometry(shapes)
    across = browser.new_page()
    across.set_content(report_html(replace(saved[0], tables=saved[0].tables | moved)))
    for each in (page, across):
        each.click("#home")
    assert positions(across, bridges["id"]) == pytest.approx(positions(page, bridges["id"]), abs=1)
    across.close()
