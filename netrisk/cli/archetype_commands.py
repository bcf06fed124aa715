"""The commands for OpenSees studies of typical bridges."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from netrisk.cli.console import progress_bar, show_summary, show_warnings
from netrisk.cli.options import Scheduler, Settings, Workers
from netrisk.problems import InputError, Notes, suggestion

if TYPE_CHECKING:
    from netrisk.study.archetype import Archetype
    from netrisk.study.library import Library

app = typer.Typer(no_args_is_help=True, help="Study typical bridges in OpenSees, and fit their fragility.")
# The finished studies behind the shipped libraries. Only a copy of the repository has them.
SHIPPED_STUDIES = Path(__file__).parents[2] / "data" / "archetypes"
_ANALYSES_PER_BRIDGE = 2  # one without scour, and one with


@app.command("list")
def list_command() -> None:
    """List the archetypes that ship with netrisk."""
    from netrisk.formats.library_files import shipped_libraries

    rows = []
    for name, library in shipped_libraries().items():
        analyses = sum(library.analyses.values())
        rows.append((name, f"{library.archetype.title} ({analyses} analyses)"))
    show_summary("Archetypes", rows)


@app.command("run")
def run_command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Name a shipped archetype, or a TOML file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the demands to this folder. A stopped run goes on.")],
    records: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Read the ground motions from this folder. By default they are synthetic."),
    ] = None,
    method: Annotated[str, typer.Option(help="Choose the method of analysis: cloud, stripes or ida.")] = "cloud",
    analyses: Annotated[int | None, typer.Option(metavar="N", min=2, help="Run about this many analyses.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Use this random seed.")] = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
) -> None:
    """Run an archetype's nonlinear analyses."""
    from netrisk.archetypes.runner import run_archetype
    from netrisk.archetypes.suite import read_suite, synthetic_suite
    from netrisk.montecarlo.cluster import connected

    notes = Notes()
    archetype = _open_archetype(name, settings, analyses)
    with progress_bar("Analysing") as progress, connected(scheduler) as client:
        suite = read_suite(records, notes) if records else synthetic_suite(seed, notes)
        table = run_archetype(
            archetype,
            suite,
            out,
            method=method.lower(),
            seed=seed,
            workers=workers,
            client=client,
            notes=notes,
            progress=progress,
        )
    show_warnings(notes.warnings)
    rows = [(str(status), str(count)) for status, count in table["status"].value_counts().items()]
    rows.append(("Next", f"netrisk archetype fit {out}"))
    show_summary(archetype.title, rows)


@app.command("fit")
def fit_command(
    folders: Annotated[
        list[Path] | None, typer.Argument(metavar="DIR", help="Name the folders of finished studies.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the libraries to this folder, in place of each study's own."),
    ] = None,
) -> None:
    """Fit fragility libraries. With no folder, rebuild the shipped ones from data/archetypes."""
    from threadpoolctl import threadpool_limits

    from netrisk.archetypes.fitting import fit_library
    from netrisk.formats.library_files import SHIPPED

    studies = folders or sorted(path.parent for path in SHIPPED_STUDIES.glob("*/demands.csv"))
    if not studies:
        raise InputError("Name the folder of a study. The shipped ones are only in a copy of the repository.")
    for folder in studies:
        with threadpool_limits(1):  # so that the number of cores changes no digit
            library = fit_library(folder)
        default_folder = folder if folders else SHIPPED
        path = (out or default_folder) / f"{library.archetype.name}.json"
        _write_library(library, path)
        show_warnings(library.warnings)
        typer.echo(f"Wrote {path}")


@app.command("show")
def show_command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Name a shipped archetype, or a library file.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write its curves to this folder too, as tables.")
    ] = None,
) -> None:
    """Show an archetype's curves, its periods, and all that it assumes."""
    from netrisk.archetypes.describe import BUILT_IN, median_table, parameter_table, system_table
    from netrisk.output.folder import replacing
    from netrisk.output.writers import write_csv

    library = _open_library(name)
    medians = median_table(library)
    parameters = parameter_table(library.archetype)
    show_warnings(library.warnings)
    show_summary(library.archetype.title, _summary_rows(library))
    typer.echo(
        "\nMedians in Sa(1.0 s), where Sa(0.3 s) is twice that, before calibration and with their 95% intervals.\n"
        " Those above the strongest analysis are extrapolated."
    )
    for table in (medians, parameters):
        typer.echo(table.to_string(index=False, float_format="{:.3g}".format) + "\n")
    typer.echo("\n  ".join(["Also assumed:", *BUILT_IN]))
    if out:
        with replacing(out) as new_folder:
            write_csv(medians, new_folder / "medians.csv")
            write_csv(parameters, new_folder / "parameters.csv")
            write_csv(system_table(library), new_folder / "system.csv")


def _summary_rows(library: "Library") -> list[tuple[str, str]]:
    """Return the counts of analyses, the periods of vibration, and the source of each component's limit states."""
    counts = [f"{count} {status}" for status, count in library.analyses.items()]
    rows = [("Analyses", ", ".join(counts))]
    for scour_m, periods_s in library.periods_s.items():
        periods = [f"{period_s:g} s" for period_s in periods_s]
        rows.append((f"Periods at {scour_m} m of scour", ", ".join(periods)))
    for name, component in library.archetype.components.items():
        rows.append((f"Limits of {name}", component.source))
    return rows


def _open_archetype(name: str, settings: list[str] | None, analyses: int | None) -> "Archetype":
    """Load a TOML file or a shipped archetype, with the overrides of the command line."""
    from netrisk.study.archetype import Archetype
    from netrisk.study.load import override, parse_override, validated
    from netrisk.study.toml_text import read_toml

    path = Path(name)
    if path.suffix == ".toml":
        notes = Notes()
        document = read_toml(path, notes)
        show_warnings(notes.warnings)
    else:
        shipped = _open_library(name).archetype
        document = shipped.model_dump(exclude_none=True)
    overrides = [parse_override(setting) for setting in settings or []]
    if analyses:
        overrides.append(("plan.bridges", analyses // _ANALYSES_PER_BRIDGE))
    for key, value in overrides:
        override(document, key, value)
    return validated(Archetype, document, path)


def _write_library(library: "Library", path: Path) -> None:
    from netrisk.archetypes.fitting import library_text
    from netrisk.formats.library_files import read_library

    if path.exists():
        read_library(path, Notes())  # raises unless it is a library, the only thing that may be replaced
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(library_text(library).encode())
    except OSError as error:
        raise InputError(f"{path}: could not be written ({error.strerror}).") from None


def _open_library(name: str) -> "Library":
    """Load a JSON file or a shipped library."""
    from netrisk.formats.library_files import read_library, shipped_libraries

    if name.endswith(".json"):
        return read_library(Path(name), Notes())
    if name not in shipped_libraries():
        raise InputError(f'No archetype is named "{name}". {suggestion(name, shipped_libraries())}')
    return shipped_libraries()[name]
