"""What a folder of netrisk's holds, so that one kind of work never replaces another."""

import json
from contextlib import suppress
from pathlib import Path

from netrisk.problems import InputError

DEMO = "demo"
# The other kinds are the values of "analysis" in a summary. Where its command has another name, that is here.
_COMMAND_OF = {
    "scenario": "run",
    "response": "respond",
    "what_if": "what-if",
    "comparison": "compare",
    "assessment": "assess",
    "inference": "infer",
    "calibration": "calibrate",
}


def refuse_another_kind(folder: Path, new_kind: str | None, as_typed: object) -> None:
    """Raise if a folder holds work that `new_kind` would not make again. A check or an export is no such work."""
    held = _kind_held(folder)
    if held in (None, "check", new_kind):
        return
    if held == DEMO:
        raise InputError(f"{as_typed}: it holds studies and their files. Choose another folder, such as one within it.")
    command = _COMMAND_OF.get(str(held), held)
    raise InputError(
        f"{as_typed}: it holds results of `netrisk {command}`, which would be lost. Choose another folder."
    )


def _kind_held(folder: Path) -> str | None:
    if any(folder.glob("*.toml")):
        return DEMO
    with suppress(OSError, ValueError, KeyError, TypeError):
        return str(json.loads((folder / "summary.json").read_bytes())["analysis"])
    return None
