"""A folder's workbench in headless Chromium, for the manual's picture and for a benchmark. It needs the extra `dev`."""

import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from netrisk.workbench.server import listening

# They keep Chromium from its own traffic in the background.
QUIET_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
_PATIENCE_MS = 300_000
_POSITION_OF_BRIDGE = """async id => {
    const [map, store] = await Promise.all([import("./static/map_pane.js"), import("./static/store.js")]);
    return map.pagePosition(store.bridgeOf(id).at);
}"""


def chromium_path() -> str | None:
    """Find Chromium on the path."""
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def workbench_page(folder: Path, ending: str, width: int = 1366, height: int = 768) -> Iterator[Page]:
    """Yield a tab that shows the workbench. `ending` follows its address, as ``#what-if`` does."""
    with listening(folder) as server, sync_playwright() as driver:
        threading.Thread(target=server.wsgi.serve_forever, daemon=True).start()
        try:
            browser = driver.chromium.launch(executable_path=chromium_path(), args=QUIET_FLAGS)
            page = browser.new_page(viewport={"width": width, "height": height})
            page.set_default_timeout(_PATIENCE_MS)
            page.goto(server.address + ending)
            yield page
        finally:
            server.wsgi.shutdown()


def position_of(page: Page, bridge_id: str) -> tuple[float, float]:
    """Return where on the page the map shows a bridge."""
    page.wait_for_selector("#map")
    x, y = page.evaluate(_POSITION_OF_BRIDGE, bridge_id)
    return x, y
