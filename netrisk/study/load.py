"""Reading a study file, with overrides, and saying plainly what is wrong with it."""

import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from pydantic import BaseModel, ValidationError

from netrisk.problems import InputError, Notes, type_of
from netrisk.study.frame_tables import FrameTable
from netrisk.study.python_values import plain_copy
from netrisk.study.schema import Study, StudyOrigin
from netrisk.study.toml_text import CURLY_QUOTE_ADVICE, CURLY_QUOTES, read_toml
from netrisk.study.validation_messages import explain_mistakes
from netrisk.version import STUDY_FORMAT

Model = TypeVar("Model", bound=BaseModel)

_KEYS_OF_ONE_FILE = ("file", "layer", "encoding", "decimal")  # they are rightly lost with the file


# Whatever a function of the public API takes for a study.
AnyStudy = Study | str | os.PathLike[str] | Mapping[str, Any]


def load_study(path: AnyStudy, overrides: Mapping[str, object] | None = None) -> Study:
    """Read and check a study. The files that it names are read later, by an analysis or by `check`.

    Parameters
    ----------
    path : str, Path, dict or study
        A study file, a dict with the same keys, or a study that is loaded already. Paths start from the file's folder,
        and in a dict from the working folder. A DataFrame or GeoDataFrame may stand for any table, or for its `file`.
        It is copied, and then checked as a file would be.
    overrides : dict, optional
        Keys to replace, by their dotted names. None leaves out a section such as `flood`. A section's own name replaces
        all of it, so give `"bridges.file"` a table to keep the other keys of `bridges`.

    Returns
    -------
    study
        The study with its defaults filled in, each section as an attribute. It does not change.

    Raises
    ------
    InputError
        With every mistake that was found.

    Examples
    --------
    >>> study = netrisk.load_study("earthquake.toml", {"recovery.crews": 20})
    >>> study.recovery.crews
    20
    """
    return load_origin(_origin_of(path), overrides)


def load_origin(origin: StudyOrigin, overrides: Mapping[str, object] | None = None) -> Study:
    """Check a study's keys, wherever they came from."""
    document = plain_copy(origin.document)
    if not isinstance(overrides, Mapping | None):
        raise InputError(f'overrides: expected a dict such as {{"recovery.crews": 20}}, found {type_of(overrides)}.')
    for key, value in (overrides or {}).items():
        override(document, key, value)
    lost_keys = _warnings_of_lost_keys(origin.document, document, overrides or {})
    refuse_newer(document, STUDY_FORMAT, origin.name)
    study = validated(Study, document, origin.folder / origin.name)
    study._origin = replace(origin, document=document, warnings=(*origin.warnings, *lost_keys))
    return study


def _warnings_of_lost_keys(
    before: dict[str, Any], after: dict[str, Any], overrides: Mapping[str, object]
) -> Iterator[str]:
    """Name the keys that went when a section was replaced whole, as the user may have meant to change only a part."""
    for name, value in overrides.items():
        old = before.get(name)
        new = after.get(name)
        is_cleared = value is None or (isinstance(value, Mapping) and not value)
        if is_cleared or not isinstance(old, dict):
            continue
        given = list(new) if isinstance(new, dict) else ["file"]
        lost = [f"{name}.{key}" for key in old if key not in given and key not in _KEYS_OF_ONE_FILE]
        if lost:
            yield (
                f"[{name}] was replaced whole, so the study no longer states {', '.join(lost)}. "
                f'To change only a part, name it, as in "{name}.{given[0]}".'
            )


def as_study(study: AnyStudy) -> Study:
    """Load a study, unless it is loaded already."""
    return study if isinstance(study, Study) else load_study(study)


def _origin_of(given: object) -> StudyOrigin:
    if isinstance(given, Study):
        return given.origin
    if isinstance(given, Mapping):
        document: dict[str, Any] = {}
        for key, value in given.items():
            override(document, key, value)
        return StudyOrigin(folder=Path.cwd(), document=document)
    if isinstance(given, pd.DataFrame):
        raise InputError('study: a table is only a part of a study. Give it in a dict, as in {"bridges": table, ...}.')
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"study: expected the path of a study file, or a dict of its keys, found {type_of(given)}.")
    return origin_of_file(Path(given))


def origin_of_file(path: Path) -> StudyOrigin:
    """Read a study file's keys, unchecked."""
    notes = Notes()
    document = {"name": path.stem} | read_toml(path, notes)
    return StudyOrigin(name=path.name, warnings=tuple(notes.warnings), folder=path.resolve().parent, document=document)


def refuse_newer(document: object, newest: int, file_name: str) -> None:
    """Raise if a file's format number is beyond the newest that we read."""
    number = document.get("format") if isinstance(document, dict) else None
    if isinstance(number, int) and number > newest:
        raise InputError(f'{file_name}, "format": format {number} needs a newer netrisk than this one.')


def validated(schema: type[Model], document: object, path: Path) -> Model:
    """Check a file's content against a schema, and explain every mistake. Paths in it start from its folder."""
    try:
        return schema.model_validate(document, context={"folder": path.resolve().parent, "name": path.name})
    except ValidationError as error:
        messages = explain_mistakes(schema, path.name, error.errors())
        raise InputError("\n".join(messages)) from None


def parse_override(text: str) -> tuple[str, object]:
    """Split ``KEY=VALUE``. The value is TOML; a bare word is text, as shells strip quotes."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f'--set "{text}": expected KEY=VALUE, such as recovery.crews=20.')
    if value.strip().startswith(tuple(CURLY_QUOTES)):
        raise InputError(f"--set {text}: {CURLY_QUOTE_ADVICE}")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key.strip(), value.strip()


def override(document: dict[str, Any], key: str, value: object) -> None:
    """Set a key by its dotted name, and make the tables above it if they are missing."""
    *parents, last = str(key).split(".")
    table = document
    for parent in parents:
        if isinstance(table.get(parent), FrameTable):
            table[parent] = {"file": table[parent]}
        table = table.setdefault(parent, {})
        if not isinstance(table, dict):
            raise InputError(f'Cannot set "{key}": "{parent}" is a value, not a table. Set "{parent}" whole.')
    table[last] = plain_copy(value, key)
