"""The reference of the commands, from their help."""

import inspect
from collections.abc import Iterator
from typing import Any

import typer

from manual.reference.markup import link, table
from netrisk.cli import app

_INTRODUCTION = """\
`netrisk COMMAND --help` prints the same, and `netrisk --version` the version. Bad input ends a command with a message
and the exit status 2."""


def blocks() -> Iterator[str]:
    """Yield the page's headings, paragraphs and tables."""
    commands = {name: command for name, command in every_command() if not hasattr(command, "commands")}
    yield "# Commands"
    yield _INTRODUCTION
    yield table(
        ["Command", "What it does"],
        [(link(f"`{name}`", name), command.get_short_help_str(limit=200)) for name, command in commands.items()],
    )
    for name, command in commands.items():
        yield f"## `{name}`"
        yield inspect.cleandoc(command.help)
        needed = [_as_typed(each) for each in command.params if each.required or _is_argument(each)]
        yield f"```text\n{' '.join([name, *needed])}\n```"
        if command.params:
            rows = [(f"`{_as_typed(each)}`", _default(each), each.help) for each in command.params]
            yield table(["Argument or option", "Default", "Meaning"], rows)


def every_command(name: str = "netrisk", command: Any = None) -> Iterator[tuple[str, Any]]:
    """Yield each command and group of commands, with the words that call it."""
    command = command or typer.main.get_command(app)
    yield name, command
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from every_command(f"{name} {word}", subcommand)


def _is_argument(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "argument")


def _as_typed(parameter: Any) -> str:
    """Return an argument's placeholder, or an option's flag with that of its value."""
    if _is_argument(parameter):
        placeholder = parameter.metavar if parameter.required else f"[{parameter.metavar}]"
        return str(placeholder) if parameter.nargs == 1 else f"{placeholder}..."
    flags = " / ".join([*parameter.opts, *parameter.secondary_opts])
    return flags if parameter.is_flag else f"{flags} {parameter.metavar or parameter.name.upper()}"


def _default(parameter: Any) -> str:
    if parameter.required:
        return "required"
    if parameter.default is True:
        return f"`{parameter.opts[0]}`"
    return "" if parameter.default is None or parameter.default is False else f"`{parameter.default}`"
