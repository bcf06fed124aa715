"""The ShakeMap of an earthquake or of a scenario, from the USGS's catalogue, ComCat."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from netrisk.analysis.fetch.download_folder import DownloadFolder, FetchedFiles, server_address
from netrisk.analysis.fetch.http_replies import ServerUnavailableError, get_reply
from netrisk.formats.shakemap import read_shakemap
from netrisk.problems import InputError, Notes

COMCAT_SERVER = "https://earthquake.usgs.gov"

# For each study key, the files that serve, the best first.
_GRID_NAMES = {
    "earthquake.shakemap": ("grid.xml", "grid.xml.zip"),
    "earthquake.uncertainty": ("uncertainty.xml", "uncertainty.xml.zip"),
}


class _EventListing(NamedTuple):
    """An event's title, and the files of its preferred ShakeMap."""

    title: str
    urls: dict[str, str]  # by the file's name


def fetch_shakemap(
    event: str, folder: DownloadFolder, server: str | None = None, *, scenario: bool = False
) -> FetchedFiles:
    """Fetch an event's preferred ShakeMap grid, and its uncertainty if there is one."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,149}", event):
        raise InputError(f'Expected an event id such as nc216859, from the address of its USGS page, found "{event}".')
    address = server_address(server or COMCAT_SERVER)
    url = f"{address}/fdsnws/{'scenario' if scenario else 'event'}/1/query?format=geojson&eventid={event}"
    listing = _latest_listing(url, event, folder)

    files = {}
    for key, names in _GRID_NAMES.items():
        if name := next((name for name in names if name in listing.urls), None):
            files[key] = _obtain_grid(_on_mirror(listing.urls[name], address), f"{event}_{name}", folder)
    if "earthquake.uncertainty" not in files:
        folder.notes.warn(f"The ShakeMap of {event} has no uncertainty.xml, so only its grid was fetched.")
    return folder.deliver(f"The ShakeMap of {listing.title or event}", files)


def _latest_listing(url: str, event: str, folder: DownloadFolder) -> _EventListing:
    """Ask each time, since a ShakeMap is revised often in its first days. The cache serves if the server does not."""
    name = f"{event}.json"
    cached = folder.cache_path(url, name)
    try:
        reply = get_reply(url, "Check the id, and whether it is of a real earthquake or of a scenario.")
    except ServerUnavailableError as error:
        if not folder.refresh:
            with suppress(OSError, InputError):  # if the cache is empty or damaged, the server's failure is the cause
                listing = _read_listing(cached)
                folder.notes.warn(f"{error} The cached ShakeMap was used, which may have been revised since.")
                return listing
        raise
    folder.keep(url, name, reply.body, _read_listing)
    return _read_listing(cached)


def _read_listing(path: Path) -> _EventListing:
    """Choose the ShakeMap of greatest weight, and of those the latest, as the USGS's libcomcat does."""
    try:
        properties = json.loads(path.read_bytes())["properties"]
        products = properties["products"]
        listed = products.get("shakemap") or products.get("shakemap-scenario") or []
        current = [each for each in listed if each.get("status") != "DELETE"]
        preferred = max(current, key=lambda each: (each["preferredWeight"], each["updateTime"]), default=None)
        contents = preferred["contents"] if preferred else {}
        urls = {key.removeprefix("download/"): str(content["url"]) for key, content in contents.items() if key}
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError("It is cut short, or is not the record of an event.") from None
    if urls.keys().isdisjoint(_GRID_NAMES["earthquake.shakemap"]):
        raise InputError("The event has no ShakeMap grid.")
    return _EventListing(title=str(properties.get("title") or ""), urls=urls)


def _on_mirror(url: str, address: str) -> str:
    """Point one of the USGS's own addresses at the server in use, as a mirror's listings are copies."""
    return address + url.removeprefix(COMCAT_SERVER) if url.startswith(f"{COMCAT_SERVER}/") else url


def _obtain_grid(url: str, name: str, folder: DownloadFolder) -> Path:
    return folder.obtain(
        url,
        name,
        download=lambda: get_reply(url, "The ShakeMap may be under revision: try again.").body,
        verify=lambda path: read_shakemap(path, Notes()),
    )
