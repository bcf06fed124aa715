"""The command that opens the workbench."""

import webbrowser
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from netrisk.problems import InputError

_MODULES_OF_THE_EXTRA = ("flask", "tomlkit")


def serve_command(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="Use this folder, and no other, for studies, files and runs.")
    ] = Path(),
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="Use this port. By default, any free one.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Print the address, and open nothing.")] = False,
) -> None:
    """Open the workbench, to make and run a study in the browser."""
    if not all(map(find_spec, _MODULES_OF_THE_EXTRA)):
        raise InputError('The workbench needs the extra "app". In a copy of netrisk, run: pip install ".[app]"')
    from netrisk.workbench.server import listening

    with listening(folder, port or 0) as server, suppress(KeyboardInterrupt):
        typer.echo(f"The workbench of {folder.resolve()} is at\n\n  {server.address}\n")
        typer.echo("Keep this window open while you work. Ctrl-C ends it, and every edit is saved already.")
        if not no_browser:
            webbrowser.open(server.address)
        server.wsgi.serve_forever()
