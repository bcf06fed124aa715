"""The commands that download public US data."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from netrisk.analysis.fetch.download_folder import DownloadFolder, FetchedFiles
from netrisk.cli.console import show_summary, show_warnings
from netrisk.version import LATEST_NBI_YEAR

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Download public US data for a study.")

State = Annotated[str, typer.Argument(metavar="STATE", help="Name the state by its two letters, as in PA.")]
Folder = Annotated[Path, typer.Option(metavar="DIR", help="Write the files, and keep the cache, in this folder.")]
Server = Annotated[str | None, typer.Option(metavar="URL", help="Use this mirror in place of the agency's server.")]
Refresh = Annotated[bool, typer.Option("--refresh", help="Download it again, even if it is in the cache.")]


@app.command("nbi")
def nbi_command(
    state: State,
    year: Annotated[int, typer.Option(min=1992, max=2099, help="Take the inventory of this year.")] = LATEST_NBI_YEAR,
    out: Folder = Path(),
    server: Server = None,
    refresh: Refresh = False,
) -> None:
    """Download a state's National Bridge Inventory."""
    from netrisk.analysis.fetch.state_files import fetch_nbi

    _fetch_and_report(partial(fetch_nbi, state, year, server=server), out, refresh)


@app.command("shakemap")
def shakemap_command(
    event: Annotated[str, typer.Argument(metavar="EVENT", help="Name the event by its USGS id, as in nc216859.")],
    scenario: Annotated[bool, typer.Option("--scenario", help="Find it among the USGS's scenarios.")] = False,
    out: Folder = Path(),
    server: Server = None,
    refresh: Refresh = False,
) -> None:
    """Download the ShakeMap of an earthquake or a scenario."""
    from netrisk.analysis.fetch.event_grids import fetch_shakemap

    _fetch_and_report(partial(fetch_shakemap, event, server=server, scenario=scenario), out, refresh)


@app.command("zones")
def zones_command(state: State, out: Folder = Path(), server: Server = None, refresh: Refresh = False) -> None:
    """Download a state's Census block groups as zones."""
    from netrisk.analysis.fetch.state_files import fetch_zones

    _fetch_and_report(partial(fetch_zones, state, server=server), out, refresh)


@app.command("peaks")
def peaks_command(
    gauge: Annotated[str, typer.Argument(metavar="GAUGE", help="Name the gauge by its USGS number, as in 01570500.")],
    out: Folder = Path(),
    server: Server = None,
    refresh: Refresh = False,
) -> None:
    """Download a river gauge's annual peak discharges."""
    from netrisk.analysis.fetch.gauge_peaks import fetch_peaks

    _fetch_and_report(partial(fetch_peaks, gauge, server=server), out, refresh)


def _fetch_and_report(fetch: Callable[[DownloadFolder], FetchedFiles], out: Path, refresh: bool) -> None:
    folder = DownloadFolder(out, refresh=refresh)
    fetched = fetch(folder)
    show_warnings(folder.notes.warnings)
    rows = [("File", str(file)) for file in fetched.files.values()]
    if fetched.cached_on:
        rows.append(("From the cache", f"of {fetched.cached_on}; --refresh downloads it again"))
    for key, file in fetched.files.items():
        section, _, name = key.rpartition(".")
        rows.append((f"Under [{section}]", f'{name} = "{file.as_posix()}"'))
    show_summary(fetched.title, rows)
