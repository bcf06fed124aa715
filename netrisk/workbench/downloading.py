"""`netrisk fetch`, for the workbench."""

from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any

from netrisk.analysis.fetch.download_folder import DownloadFolder, FetchedFiles, FileInTheWayError
from netrisk.analysis.fetch.event_grids import fetch_shakemap
from netrisk.analysis.fetch.gauge_peaks import fetch_peaks
from netrisk.analysis.fetch.state_files import fetch_nbi, fetch_zones
from netrisk.version import CACHE_NAME, LATEST_NBI_YEAR
from netrisk.workbench.study_folder import StudyFolder

# By kind, what fetches the file of a state, an event's id or a gauge's number.
_FETCHERS: dict[str, Callable[[str, DownloadFolder], FetchedFiles]] = {
    "nbi": lambda state, folder: fetch_nbi(state, LATEST_NBI_YEAR, folder),
    "zones": fetch_zones,
    "peaks": fetch_peaks,
    "shakemap": fetch_shakemap,
    "scenario": lambda event, folder: fetch_shakemap(event, folder, scenario=True),
}


def download(folder: StudyFolder, kind: str, name: str) -> dict[str, Any]:
    """Fetch some files, and name them by study key. A revised ShakeMap goes into ``version-2``, as an upload would."""
    for version in count(1):
        downloads = DownloadFolder(folder.path if version == 1 else folder.inside(f"version-{version}"))
        folder.require_holds(downloads.path / CACHE_NAME)
        with suppress(FileInTheWayError):
            fetched = _FETCHERS[kind](name.strip(), downloads)
            break
    files = {key: path.relative_to(folder.path).as_posix() for key, path in fetched.files.items()}
    return {"files": files, "warnings": downloads.notes.warnings}
