"""File names as people type them in a study."""

import os
import re
from pathlib import Path

from netrisk.study.toml_text import BACKSLASH_ADVICE

# Between double quotes, TOML reads each of these pairs as one control character.
_AS_TYPED = str.maketrans({"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r", "\x1b": r"\e", "\0": r"\0"})


def absolute_path(typed: Path, folder: Path) -> Path:
    """Find a path from a folder. Windows separators work on any system, and ``~/`` is the home folder."""
    path = Path(str(typed).replace("\\", "/"))
    # "~name/" is another user's home only if nothing here has that name, and "~bridges.csv" never is.
    starts_at_unknown_folder = len(path.parts) > 1 and not os.path.exists(folder / path.parts[0])  # noqa: PTH110
    if path.parts[:1] == ("~",) or starts_at_unknown_folder:
        path = Path(os.path.expanduser(path))  # noqa: PTH111 - unlike Path's, this leaves an unknown name as it is
    return (folder / path).resolve()


def refuse_swallowed_backslash(typed: Path, folder: Path) -> None:
    r"""Raise if TOML has read part of a path, such as the ``\b`` of ``data\bridges.csv``, as a control character."""
    if re.search(r"[\0-\x1f]", str(typed)) and not os.path.exists(folder / typed):  # noqa: PTH110 - it never raises
        as_typed = str(typed).translate(_AS_TYPED)
        raise ValueError(f'in "{as_typed}", a backslash and its letter were read as one character. {BACKSLASH_ADVICE}')
