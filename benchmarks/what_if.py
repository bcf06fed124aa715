"""Time a click on a bridge in the workbench: python -m benchmarks.what_if STUDY.

Each time runs in Chromium, from the click until the figures show, so it includes saving the study and drawing the map.
It closes the busiest long bridge, such as a toll crossing, then the bridge of median traffic, and then the fifth of
the five busiest long ones. Beside those it times SciPy's Dijkstra, which gives only the times between the merged zones.
"""

import re
import shutil
import sys
import time
import timeit
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page
from scipy.sparse.csgraph import dijkstra

import netrisk
from manual.workbench_browser import position_of, workbench_page
from netrisk.perils.registry import exposed_region
from netrisk.problems import Notes

LONGEST_BRIDGES = 10
# True once the figures of so many closed bridges show: on empty roads, and then all of them.
AT_FREE_FLOW = """count => document.querySelectorAll(".closed li").length === count
    && document.querySelector("#effect[aria-busy=false]")"""
ALL_SOLVED = """() => !document.querySelector(".working")"""
# So that a click meets no neighbour.
ZOOM_TO_BRIDGE = """async id => {
    const [map, store] = await Promise.all([import("./static/map_pane.js"), import("./static/store.js")]);
    map.fitMap([store.bridgeOf(id).at], 2000);
}"""


def copy_with_files(study: Path, folder: Path) -> None:
    """Put a study and the files that it names into one folder, as the workbench reads no other."""

    def copied(quoted: re.Match[str]) -> str:
        file = study.parent / quoted[1]
        return f'"{Path(shutil.copy(file, folder)).name}"' if file.is_file() else quoted[0]

    (folder / "study.toml").write_text(re.sub(r'"([^"]+)"', copied, study.read_text("utf-8")), "utf-8")


def time_click(page: Page, closed: list[str]) -> tuple[float, float]:
    """Return the seconds from a click on the last of some bridges to each of the two answers."""
    for count, bridge_id in enumerate(closed[:-1], 1):
        page.fill("#closure-search", bridge_id)
        page.keyboard.press("Enter")
        page.wait_for_function(AT_FREE_FLOW, arg=count)
        page.wait_for_function(ALL_SOLVED)
    page.evaluate(ZOOM_TO_BRIDGE, closed[-1])
    position = position_of(page, closed[-1])

    start = time.perf_counter()
    page.mouse.click(*position)
    page.wait_for_function(AT_FREE_FLOW, arg=len(closed))
    free_flow_s = time.perf_counter() - start
    page.wait_for_function(ALL_SOLVED)
    return free_flow_s, time.perf_counter() - start


def main(path: str) -> None:
    """Print the times."""
    region = exposed_region(netrisk.load_study(path), Notes())
    bridges = region.bridges.assign(modelled=region.modelled_traffic).query("modelled > 0")
    by_traffic = bridges.sort_values("modelled", ascending=False, kind="stable")
    is_long = by_traffic["length_m"].rank(ascending=False, method="first") <= LONGEST_BRIDGES
    long_ids = by_traffic["id"][is_long].tolist()
    median_id = by_traffic["id"].iloc[len(by_traffic) // 2]
    cases = {
        f"Long bridge {long_ids[0]}": long_ids[:1],
        f"Median bridge {median_id}": [median_id],
        "Five": long_ids[:5],
    }

    with TemporaryDirectory() as folder:
        copy_with_files(Path(path), Path(folder))
        start = time.perf_counter()
        with workbench_page(Path(folder), "#what-if") as page:
            page.wait_for_selector("#map")
            page.wait_for_function(ALL_SOLVED)
            print(f"Opening the study: {time.perf_counter() - start:.1f} s")
            for label, closed in cases.items():
                free_flow_s, congested_s = time_click(page, closed)
                print(f"{label}: {free_flow_s:.2f} s at free flow, and {congested_s:.2f} s with congestion")
                for left in reversed(range(len(closed))):
                    page.locator(".closed button").last.click()
                    page.locator(".closed li").nth(left).wait_for(state="detached")

    travel = region.travel
    search_s = min(timeit.repeat(lambda: dijkstra(travel.graph.sparse(), indices=travel.nodes), number=1, repeat=3))
    print(f"SciPy's Dijkstra from {len(travel.nodes)} zones: {search_s:.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
