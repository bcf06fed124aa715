"""The commands that answer one narrower question: the hazards, one bridge, closures, connectivity, curves, or traffic.

None of them runs on a cluster or can be resumed.
"""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from netrisk.cli.console import show_summary, show_warnings
from netrisk.cli.options import Out, Seed, Settings, StudyFile, Workers, open_study
from netrisk.cli.running import run_and_report
from netrisk.problems import Notes


def hazard_command(
    study: StudyFile, out: Out, seed: Seed = None, workers: Workers = None, settings: Settings = None
) -> None:
    """Map the shaking, floods, scour and surge."""
    loaded = open_study(study, settings, seed=seed)
    from netrisk.analysis.hazard_maps import hazard_maps

    run_and_report(partial(hazard_maps, loaded, workers=workers), out, "hazard")


def assess_command(
    study: StudyFile,
    bridge: Annotated[str, typer.Option(metavar="ID", help="Assess the bridge that has this id in the inventory.")],
    out: Out,
    seed: Seed = None,
    settings: Settings = None,
) -> None:
    """Assess one bridge over intensity and scour. It needs no roads."""
    loaded = open_study(study, settings, seed=seed)
    from netrisk.analysis.assess.assessment import assess

    run_and_report(lambda **_ignored: assess(loaded, bridge), out, "assessment")


def what_if_command(
    study: StudyFile,
    out: Out,
    close: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Name a bridge to close, in place of what_if.closed."),
    ] = None,
    settings: Settings = None,
) -> None:
    """Show what happens if some bridges close.

    They are shut to all traffic, and the roads beneath them stay open. It needs roads, but no hazard.
    """
    closures = [f"what_if.closed={json.dumps(close, ensure_ascii=False)}"] if close else []
    loaded = open_study(study, (settings or []) + closures)
    from netrisk.analysis.what_if.closure_results import what_if

    run_and_report(lambda **_ignored: what_if(loaded), out, "what_if")


def infer_command(
    study: StudyFile,
    out: Out,
    magnitude: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", help="Take the earthquake's magnitude to lie in this range."),
    ] = None,
    earthquake: Annotated[bool, typer.Option(help="Say whether an earthquake has struck.")] = True,
    flood: Annotated[
        float | None,
        typer.Option(metavar="YEARS", min=1, help="Add a flood of this return period, which has just struck."),
    ] = None,
    closed: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Name a bridge that was seen to be closed.")
    ] = None,
    still_open: Annotated[
        list[str] | None, typer.Option("--open", metavar="ID", help="Name a bridge that was seen to be open.")
    ] = None,
    overlaps: Annotated[bool, typer.Option("--overlaps", help="Add the bias from earthquakes after floods.")] = False,
    settings: Settings = None,
) -> None:
    """Find the exact distribution of connectivity loss.

    It takes up to 16 bridges.
    """
    loaded = open_study(study, settings)
    from netrisk.analysis.infer import infer

    analysis = partial(
        infer,
        loaded,
        magnitude=magnitude,
        earthquake=earthquake,
        flood_years=flood,
        closed=closed or (),
        still_open=still_open or (),
        overlaps=overlaps,
    )
    run_and_report(lambda **_ignored: analysis(), out, "inference")


def calibrate_command(
    events: Annotated[
        list[Path], typer.Argument(metavar="EVENT", help="Name the studies that have [observed] damage.")
    ],
    out: Out,
    settings: Settings = None,
) -> None:
    """Fit the fragility curves to real earthquakes' damage."""
    studies = [open_study(event, settings) for event in events]
    from netrisk.analysis.calibrate.fit_events import calibrate

    run_and_report(lambda **_ignored: calibrate(studies), out, "calibration")


def assign_command(
    network: Annotated[Path, typer.Argument(metavar="NET", help="Read this TNTP network.")],
    trips: Annotated[Path, typer.Argument(metavar="TRIPS", help="Read these TNTP trips.")],
    out: Annotated[Path, typer.Option(metavar="CSV", help="Write each link's flow and time to this file.")],
    gap: Annotated[float, typer.Option(metavar="G", min=1e-14, max=1, help="Stop at this relative gap.")] = 1e-6,
    distance_weight: Annotated[
        float, typer.Option(min=0, max=1e6, help="Count a unit of length as this much time.")
    ] = 0,
    toll_weight: Annotated[float, typer.Option(min=0, max=1e6, help="Count a unit of toll as this much time.")] = 0,
) -> None:
    """Find the traffic's user equilibrium on TNTP files."""
    from netrisk.analysis.assign import assign
    from netrisk.output.writers import write_new_csv

    notes = Notes()
    links, solution = assign(network, trips, gap, notes, distance_weight, toll_weight)
    write_new_csv(links, out)
    show_warnings(notes.warnings)
    total_time = links["flow"] @ links["time"]
    rows = [
        ("Relative gap", f"{solution.gap:.1e}"),
        ("Rounds", str(solution.rounds)),
        ("Total time", f"{total_time:,.2f}"),
        ("Flows", str(out)),
    ]
    show_summary(network.name, rows)
