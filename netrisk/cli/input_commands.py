"""The commands that start a study, and show how netrisk understands its files."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from netrisk.cli.console import show_alarms, show_notes, show_summary, show_warnings
from netrisk.cli.options import Settings, StudyFile, open_study
from netrisk.problems import InputError, Notes

Units = Annotated[
    Literal["metric", "us"] | None,
    typer.Option(case_sensitive=False, help="Use metric or us units for headers that give none."),
]


def init_command(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="Name the bridges and then the roads, or else the roads alone."),
    ],
    out: Annotated[Path, typer.Option(metavar="TOML", help="Write the study to this file.")] = Path("study.toml"),
    nodes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Read the roads' nodes from this file, if they have their own.")
    ] = None,
    units: Units = None,
) -> None:
    """Write a commented study for your own files.

    With roads alone, their tags give the bridges.
    """
    from netrisk.analysis.init import start_study

    if len(files) > 2:
        raise InputError(f"Expected the roads, or the bridges and then the roads, but found {len(files)} files.")
    bridges = files[0] if len(files) == 2 else None
    start_study(out, bridges, files[-1], nodes, units)
    rows = [("Edit", str(out)), ("Run", f"netrisk run {out} --out results")]
    show_summary("A study with a placeholder earthquake", rows)


def check_command(
    study: StudyFile,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the matches and layers here.")] = None,
    settings: Settings = None,
) -> None:
    """Check the inputs and report every problem. Nothing is simulated."""
    loaded = open_study(study, settings)
    from netrisk.analysis.check import check
    from netrisk.output.folder import require_replaceable

    if out:
        require_replaceable(out, "check")
    checked = check(loaded)
    summary = checked.summary
    notes = Notes.from_summary(summary)
    show_notes(notes, list_routine=True)
    rows = [(name.capitalize(), f"{count:,}") for name, count in summary["counts"].items()]
    if "matches" in summary:
        matches = [f"{count:,} {name}" for name, count in summary["matches"].items()]
        rows.append(("Matches", ", ".join(matches)))
    if traffic := summary.get("traffic"):
        fitted = ", to which it was fitted" if loaded.gravity.fit_to_counts and not loaded.demand else ""
        rows.append(
            (
                "Traffic",
                f"{traffic['modelled_over_counted']:.2f} times that counted on {traffic['bridges']:,} bridges{fitted}; "
                f"the root mean square error is {traffic['relative_rmse']:.0%} of the mean count",
            )
        )
    if out:
        written = checked.write(out)
        rows.append(("To review", str(written)))
    verdict = "the inputs can be read, but not believed" if summary["alarms"] else "the inputs can be used"
    show_summary(f"{loaded.name}: {verdict}", rows)
    show_alarms(notes)


def bridges_command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Read this bridge inventory.")],
    out: Annotated[Path | None, typer.Option(metavar="CSV", help="Write the table here.")] = None,
    units: Units = None,
    crs: Annotated[str | None, typer.Option(help="Name the CRS of projected positions, as in EPSG:32610.")] = None,
    layer: Annotated[str | None, typer.Option(help="Read this layer or sheet.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Name the text's encoding, as in cp1250.")] = None,
    decimal: Annotated[
        Literal[".", ","] | None, typer.Option(help="Use this decimal mark: a point or a comma.")
    ] = None,
    state: Annotated[str | None, typer.Option(help="Name the US state, in place of the file's own.")] = None,
) -> None:
    """Show an inventory as netrisk understands it."""
    from netrisk.output.writers import csv_text, write_new_csv
    from netrisk.region.bridges.inventory import read_bridges
    from netrisk.study.region import Bridges

    if out and out.exists() and file.exists() and out.samefile(file):
        raise InputError(f"{out}: this is the inventory itself. Choose another name for --out.")
    notes = Notes()
    source = Bridges(file=file, units=units, crs=crs, layer=layer, encoding=encoding, decimal=decimal, state=state)
    table = read_bridges(source, notes).drop(columns=["file_row", "retrofit_as_written"])  # they only repeat the file
    show_warnings(notes.warnings)
    if out:
        write_new_csv(table, out)
        typer.echo(f"Wrote {out}: {len(table):,} rows.")
    else:
        typer.echo(csv_text(table).encode(), nl=False)  # as bytes, so it is UTF-8 on any console


def schema_command() -> None:
    """Print the JSON Schema of study files, for editors."""
    from netrisk.study.editors import schema_text

    typer.echo(schema_text(), nl=False)
