"""The commands that simulate one event and the recovery from it."""

import re
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from netrisk.cli.options import Out, Resume, Samples, Scheduler, Seed, Settings, StudyFile, Workers, open_study
from netrisk.cli.running import sample_and_report

# A semicolon parts two settings only where KEY= follows it, so a value may hold one.
_BETWEEN_SETTINGS = r";(?=\s*[\w.]+\s*=)"


def run_command(
    study: StudyFile,
    out: Out,
    samples: Samples = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    settings: Settings = None,
) -> None:
    """Simulate an event, its damage and the recovery.

    A study without roads gives only the damage and the cost of repairs.
    """
    loaded = open_study(study, settings, samples=samples, seed=seed)
    from netrisk.analysis.scenario.run import run

    sample_and_report(partial(run, loaded), out, "scenario", workers=workers, scheduler=scheduler, resume=resume)


def respond_command(
    study: StudyFile,
    out: Out,
    samples: Samples = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    settings: Settings = None,
) -> None:
    """Plan the first hours after an event.

    It says what to inspect, who is cut off, and which routes are open.
    """
    loaded = open_study(study, settings, samples=samples, seed=seed)
    from netrisk.analysis.respond import respond

    sample_and_report(partial(respond, loaded), out, "response", workers=workers, scheduler=scheduler, resume=resume)


def compare_command(
    study: StudyFile,
    alternatives: Annotated[
        list[str],
        typer.Option("--with", metavar="KEY=VALUE", help="Add an alternative. Join several keys with semicolons."),
    ],
    out: Out,
    samples: Samples = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    settings: Settings = None,
) -> None:
    """Compare alternatives with a study, on the same samples."""
    baseline = open_study(study, settings, samples=samples, seed=seed)
    variants = {}
    for alternative in alternatives:
        changes = re.split(_BETWEEN_SETTINGS, alternative)
        variants[alternative] = open_study(study, (settings or []) + changes, samples=samples, seed=seed)
    from netrisk.analysis.compare import compare

    sample_and_report(
        partial(compare, baseline, variants), out, "comparison", workers=workers, scheduler=scheduler, resume=resume
    )


def sensitivity_command(
    study: StudyFile,
    out: Out,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=[LOW,HIGH]", help="Vary one more key, or give one another range.")
    ] = None,
    samples: Samples = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    settings: Settings = None,
) -> None:
    """Show which assumptions drive the answer.

    It draws at most 200 samples, unless --samples asks for more.
    """
    baseline = open_study(study, settings, samples=samples, seed=seed)
    from netrisk.analysis.sensitivity.variations import parse_variation
    from netrisk.api.several_studies import sensitivity

    analysis = partial(sensitivity, baseline, dict(map(parse_variation, vary or [])), samples=samples)
    sample_and_report(analysis, out, "sensitivity", workers=workers, scheduler=scheduler, resume=resume)


def demo_command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Write the files here.")] = Path("netrisk-demo"),
    files_only: Annotated[bool, typer.Option("--files-only", help="Write the files, and run nothing.")] = False,
) -> None:
    """Write a fictional region's files and studies, and run one."""
    from netrisk.demo.write import write_demo

    write_demo(folder)
    typer.echo(f"Wrote the fictional Alder Valley to {folder}. Copy its files to start a study of your own.")
    if not files_only:
        run_command(study=folder / "earthquake.toml", out=folder / "results")
