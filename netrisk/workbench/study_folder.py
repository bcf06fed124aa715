"""The one folder in which the workbench reads and writes."""

import os
import re
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self

from pydantic import BaseModel

from netrisk.formats.linked_files import linked_files
from netrisk.output.folder import MANIFEST
from netrisk.problems import InputError
from netrisk.study.raster_files import RasterOptions
from netrisk.study.schema import Study

MAX_UPLOAD_BYTES = 2 * 10**9  # the national bridge inventory is a fifth of this
RUNS_FOLDER = "runs"
_MAX_LISTED_FILES = 2000
_MAX_NAME_BYTES = 255  # as most file systems have it
_TRIES_TO_REPLACE = 20
_PAUSE_S = 0.05
# No hidden name, none that climbs out of a folder, and no character that Windows refuses.
_PLAIN_NAME = re.compile(r'[^.\0-\x1f/\\:*?"<>|][^\0-\x1f/\\:*?"<>|]*')


@dataclass(frozen=True)
class StudyFolder:
    """A folder of studies and their files. Its `path` is absolute, and has no symbolic link in it."""

    path: Path

    @classmethod
    def opened(cls, path: Path) -> Self:
        """Use a folder, and make it if it is new."""
        try:
            path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path}: it cannot be used as a folder ({error.strerror}).") from None
        return cls(path.resolve())

    def inside(self, name: str) -> Path:
        """Return the path of a name such as ``data/bridges.csv``, or raise if it would lead elsewhere."""
        if not all(_PLAIN_NAME.fullmatch(part) for part in name.split("/")):
            raise InputError(f'"{name}": expected the name of a file, with no dot at its start and none of \\:*?"<>|')
        if any(len(part.encode()) > _MAX_NAME_BYTES for part in name.split("/")):
            raise InputError(f'"{name}": the name is too long.')
        path = self.path / name
        self.require_holds(path)
        return path

    def holds(self, path: Path) -> bool:
        """Tell whether a path is within the folder, wherever its symbolic links lead."""
        return Path(os.path.realpath(path)).is_relative_to(self.path)

    def require_holds(self, path: Path) -> None:
        """Raise unless a path is within the folder."""
        if not self.holds(path):
            raise InputError(f"{path}: it lies outside {self.path}, the workbench's folder. Copy it there.")

    def inputs_of(self, study: Study) -> list[Path]:
        """Return every file that reading a study may open. Raise, naming each key, if any is outside the folder."""
        files = []
        refusals = []
        for key, path, is_raster in _paths_within(study, ""):
            try:
                self.require_holds(path)
                opened = [path, *linked_files(path, is_raster=is_raster)]
                for linked in opened:
                    self.require_holds(linked)
                files += opened
            except InputError as error:
                refusals.append(str(study.error(key, str(error))))
            except OSError as error:
                refusals.append(str(study.error(key, f"{path.name} cannot be opened ({error.strerror}).")))
        if refusals:
            raise InputError("\n".join(refusals))
        return files

    def study_names(self) -> list[str]:
        """List the study files, the one that was changed last first."""
        paths = [path for path in self.path.glob("[!.]*.toml") if path.is_file() and self.holds(path)]
        return [path.name for path in sorted(paths, key=lambda path: (-path.stat().st_mtime, path.name))]

    def file_names(self) -> list[str]:
        """List what a study could name as an input, by its path from the folder. Results are passed over."""
        names: list[str] = []
        for parent, folders, files in os.walk(self.path):
            here = Path(parent)
            geodatabases = [name for name in folders if name.lower().endswith(".gdb")]  # each is one input
            folders[:] = sorted(name for name in folders if name not in geodatabases and self._has_inputs(here / name))
            inputs = [here / name for name in files + geodatabases if not name.startswith(".")]
            names += sorted(path.relative_to(self.path).as_posix() for path in inputs if self.holds(path))
            if len(names) > _MAX_LISTED_FILES:
                break
        return [name for name in names[:_MAX_LISTED_FILES] if not name.endswith(".toml")]

    def _has_inputs(self, folder: Path) -> bool:
        is_ours = folder == self.path / RUNS_FOLDER or (folder / MANIFEST).exists()
        return not (is_ours or folder.name.startswith("."))

    def receive(self, name: str, content: IO[bytes]) -> None:
        """Save an upload. No file is ever replaced, and a broken upload leaves nothing."""
        path = self.inside(name)
        if os.path.lexists(path):
            raise InputError(f"{name}: there is a file of that name already, and it was left as it is.")
        with written_whole(path) as file:
            shutil.copyfileobj(content, file)


@contextmanager
def written_whole(path: Path) -> Iterator[IO[bytes]]:
    """Yield a file that takes the place of `path` once it is all on the disk, so that a crash leaves old or new."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            _replace_patiently(partial, path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path.name}: could not be written ({error.strerror}). Nothing was changed.") from None


def _replace_patiently(partial: Path, path: Path) -> None:
    """Rename a file over another. Windows refuses for as long as a request, or a virus scanner, is reading that."""
    for _ in range(_TRIES_TO_REPLACE - 1):
        with suppress(PermissionError):
            partial.replace(path)
            return
        time.sleep(_PAUSE_S)
    partial.replace(path)


def _paths_within(value: object, key: str, *, is_raster: bool = False) -> Iterator[tuple[str, Path, bool]]:
    """Yield each path in a part of a study, with its dotted key, and whether it is read as a raster."""
    if isinstance(value, Path):
        yield key, value, is_raster
    elif isinstance(value, BaseModel | dict):
        for name, inner in dict(value).items():
            yield from _paths_within(inner, f"{key}.{name}".lstrip("."), is_raster=isinstance(value, RasterOptions))
    elif isinstance(value, list | tuple):
        for number, inner in enumerate(value, 1):
            yield from _paths_within(inner, f"{key}[{number}]")
