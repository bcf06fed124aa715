"""The workbench's last screen, with two of the demo's bridges closed."""

from pathlib import Path
from tempfile import TemporaryDirectory

import netrisk
from manual.workbench_browser import workbench_page

_CLOSED = ("AV-007", "AV-006")


def draw(path: Path) -> None:
    """Take the picture."""
    with TemporaryDirectory() as folder:
        netrisk.write_demo(folder)
        with workbench_page(Path(folder), "?study=earthquake.toml#what-if", width=1180, height=720) as page:
            page.wait_for_selector("#map")
            for bridge_id in _CLOSED:
                page.fill("#closure-search", bridge_id)
                page.keyboard.press("Enter")
                page.wait_for_selector(f"#reopen-{bridge_id}")
            page.wait_for_selector("#effect[aria-busy=false]")
            page.wait_for_selector(".working", state="detached")
            page.locator("#see-detours").dispatch_event("click")
            page.get_by_role("button", name="Zoom out").dispatch_event("click")
            page.locator("h1").focus()
            page.screenshot(path=path, animations="disabled")
