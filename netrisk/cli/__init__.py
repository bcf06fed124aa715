"""The `netrisk` command. Each subcommand imports its work when it runs, so that help is quick."""

import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from netrisk.cli import archetype_commands, fetch_commands
from netrisk.cli.input_commands import bridges_command, check_command, init_command, schema_command
from netrisk.cli.lifecycle_commands import lifecycle_command, retrofit_command
from netrisk.cli.result_commands import export_command, report_command
from netrisk.cli.scenario_commands import (
    compare_command,
    demo_command,
    respond_command,
    run_command,
    sensitivity_command,
)
from netrisk.cli.serve_command import serve_command
from netrisk.cli.standalone_commands import (
    assess_command,
    assign_command,
    calibrate_command,
    hazard_command,
    infer_command,
    what_if_command,
)
from netrisk.cli.stop_signals import tidy_when_killed
from netrisk.problems import InputError
from netrisk.version import VERSION

EXIT_BAD_INPUT = 2

# In the order of the help. A command's docstring is its help text.
COMMANDS: dict[str, Callable[..., None]] = {
    "demo": demo_command,
    "serve": serve_command,
    "init": init_command,
    "check": check_command,
    "run": run_command,
    "respond": respond_command,
    "what-if": what_if_command,
    "compare": compare_command,
    "sensitivity": sensitivity_command,
    "lifecycle": lifecycle_command,
    "retrofit": retrofit_command,
    "infer": infer_command,
    "hazard": hazard_command,
    "assess": assess_command,
    "calibrate": calibrate_command,
    "report": report_command,
    "export": export_command,
    "bridges": bridges_command,
    "assign": assign_command,
    "schema": schema_command,
}

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for name, command in COMMANDS.items():
    app.command(name)(command)
app.add_typer(fetch_commands.app, name="fetch")
app.add_typer(archetype_commands.app, name="archetype")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"netrisk {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Estimate the risk and recovery of a region's bridge network. If you are new here, try netrisk demo."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command, and turn bad input into a message."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page lacks most letters
    try:
        with tidy_when_killed():
            app(arguments, prog_name="netrisk")
    except InputError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(EXIT_BAD_INPUT)
