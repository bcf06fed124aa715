"""Writing a folder whole or not at all, and never over anyone else's files.

Each folder that netrisk writes has a manifest with the checksum of every file in it. That is how a later run tells its
own files, which it may replace, from those that a user has added or edited.
"""

import hashlib
import json
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from netrisk.output.folder_kinds import refuse_another_kind
from netrisk.problems import InputError, some
from netrisk.version import RESULTS_FORMAT

MANIFEST = ".netrisk.json"
_PARTIAL = ".netrisk.partial"  # a file that is being written, and will then be renamed
# Those two, and what file browsers leave behind. None of them is anybody's work.
_IGNORED_FILES = {MANIFEST, _PARTIAL, ".DS_Store", "Thumbs.db", "desktop.ini"}


def require_replaceable(folder: str | os.PathLike[str], kind: str | None) -> Path:
    """Raise unless the folder is new, empty, or holds only what netrisk wrote there, unchanged. Return its path.

    `kind` is the analysis that will be written, if any. Only the same kind may replace earlier results.
    """
    path = Path(folder).resolve()
    nearest_existing = next(parent for parent in (path, *path.parents) if parent.exists())
    is_new = nearest_existing != path
    if not nearest_existing.is_dir():
        raise InputError(f"{nearest_existing}: this is a file, so it cannot hold results.")
    # An existing folder is replaced by renaming it, which writes to its parent.
    written_to = nearest_existing if is_new else path.parent
    if not os.access(written_to, os.W_OK):
        raise InputError(f"{folder}: no permission to write there.")
    if is_new:
        return path
    if path in (Path.cwd(), *Path.cwd().parents):
        raise InputError(f"{folder}: results replace their whole folder, so it cannot be the current one.")

    checksums = _recorded_checksums(path)
    present = _file_names(path)
    advice = "Move them, or choose another folder."
    foreign = [name for name in present if name not in checksums]
    if foreign:
        raise InputError(f"{folder}: it holds files that netrisk did not write ({some(foreign)}). {advice}")
    edited = [name for name in present if sha256(path / name) != checksums[name]]
    if edited:
        cause = f"it holds files that were changed after netrisk wrote them ({some(edited)})"
        raise InputError(f"{folder}: {cause}. {advice}")
    refuse_another_kind(path, kind, as_typed=folder)
    return path


def changed_files(folder: Path, names: list[str]) -> list[str]:
    """Return those of some files that are not as netrisk wrote them, or of which it has no record."""
    checksums = _recorded_checksums(folder)
    return [name for name in names if not (folder / name).is_file() or sha256(folder / name) != checksums.get(name)]


@contextmanager
def replacing(folder: str | os.PathLike[str], kind: str | None = None, *, adding: bool = False) -> Iterator[Path]:
    """Yield an empty folder to fill. It takes the place of `folder` only if all goes well.

    Other results within the folder stay. While `adding`, so do its files of other types than the new ones.
    """
    path = require_replaceable(folder, kind)
    with locked(folder), _swapped_in(folder, path, kind) as fresh:
        yield fresh
        nested_results = [manifest.parent for manifest in sorted(path.rglob(MANIFEST)) if manifest.parent != path]
        if adding:
            _keep_other_file_types(path, fresh, nested_results)
        # Nested results have manifests of their own, so they are copied after this one is written.
        _write_manifest(fresh, {name: sha256(fresh / name) for name in _file_names(fresh)})
        _keep_nested_results(path, fresh, nested_results)


def _keep_other_file_types(old: Path, fresh: Path, nested_results: list[Path]) -> None:
    """Copy the old files whose suffix no new file has, so that exports in several formats can share a folder."""
    new_suffixes = {Path(name).suffix for name in _file_names(fresh)}
    for name in _file_names(old):
        is_nested = any((old / name).is_relative_to(nested) for nested in nested_results)
        if Path(name).suffix not in new_suffixes and not is_nested:
            (fresh / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(old / name, fresh / name)


def _keep_nested_results(old: Path, fresh: Path, nested_results: list[Path]) -> None:
    for nested in nested_results:
        if any(parent in nested_results for parent in nested.parents):
            continue  # copied with that parent
        destination = fresh / nested.relative_to(old)
        if destination.exists():
            raise InputError(f"{nested}: the new results need this name. Move it, or choose another folder.")
        shutil.copytree(nested, destination)


@contextmanager
def _swapped_in(folder: str | os.PathLike[str], path: Path, kind: str | None) -> Iterator[Path]:
    """Yield a hidden folder, and then rename it to `path`. `folder` is that path as the user wrote it."""
    fresh = hidden_sibling(path, f"new-{uuid.uuid4().hex[:8]}")
    old = hidden_sibling(path, f"old-{uuid.uuid4().hex[:8]}")
    try:
        fresh.mkdir(parents=True)
        yield fresh
        # The user may have put a file there in the meantime.
        if require_replaceable(folder, kind).exists():
            path.rename(old)
        fresh.rename(path)
    except OSError as error:
        raise InputError(f"{folder}: could not be written ({error.strerror or error}). Nothing was changed.") from None
    finally:
        stopped_between_renames = old.exists() and not path.exists()
        if stopped_between_renames:
            old.rename(path)
        shutil.rmtree(fresh, ignore_errors=True)
        shutil.rmtree(old, ignore_errors=True)


def renew_file(folder: Path, name: str, content: bytes) -> Path:
    """Replace one of netrisk's files in a folder, unless someone has changed it."""
    path = folder / name
    partial = folder / _PARTIAL
    with locked(folder):
        checksums = _recorded_checksums(folder)
        if path.exists() and sha256(path) != checksums.get(name):
            raise InputError(f"{path}: it was changed after netrisk wrote it. Move it first.")
        try:
            partial.write_bytes(content)
            partial.replace(path)
            _write_manifest(folder, checksums | {name: sha256(path)})
        except OSError as error:
            partial.unlink(missing_ok=True)
            raise InputError(f"{path}: could not be written ({error.strerror}).") from None
    return path


def hidden_sibling(folder: str | os.PathLike[str], kind: str) -> Path:
    """Return the hidden path next to a folder in which something about it is kept, such as ``.results.lock``."""
    path = Path(folder).resolve()
    return path.with_name(f".{path.name}.{kind}")


@contextmanager
def locked(folder: str | os.PathLike[str]) -> Iterator[None]:
    """Keep other runs from a folder. The system drops the lock when the process ends, however it ends."""
    # As a singleton, the lock can be taken again by the run that holds it.
    lock = FileLock(hidden_sibling(folder, "lock"), blocking=False, is_singleton=True)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"{folder}: another run is writing there. Wait for it, or choose another folder.") from None
    except OSError as error:
        raise InputError(f"{folder}: could not be written ({error.strerror}).") from None
    is_outermost = lock.lock_counter == 1
    try:
        if is_outermost:
            _clear_after_killed_run(Path(folder).resolve())
        yield
    finally:
        if is_outermost:
            with suppress(OSError):
                Path(lock.lock_file).unlink()
        lock.release()


def _clear_after_killed_run(path: Path) -> None:
    """Remove the hidden folders of a run that was killed within `_swapped_in`. The lock shows that none is in use."""
    pattern = re.compile(re.escape(f".{path.name}.") + r"(?P<age>new|old)-[0-9a-f]{8}")
    with suppress(OSError):
        left = {other: match["age"] for other in path.parent.iterdir() if (match := pattern.fullmatch(other.name))}
        for hidden, age in left.items():
            killed_between_renames = age == "old" and "new" in left.values() and not path.exists()
            if killed_between_renames:
                hidden.rename(path)
        for hidden in left:
            shutil.rmtree(hidden, ignore_errors=True)


def sha256(path: Path) -> str:
    """Return a file's checksum."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _write_manifest(folder: Path, checksums: dict[str, str]) -> None:
    manifest = {"format": RESULTS_FORMAT, "files": checksums}
    (folder / _PARTIAL).write_text(json.dumps(manifest, indent=1), "utf-8")
    (folder / _PARTIAL).replace(folder / MANIFEST)


def _recorded_checksums(folder: Path) -> dict[str, str]:
    """Return the checksums that netrisk recorded in a folder and in those within it, by relative path."""
    checksums = {}
    for path in folder.rglob(MANIFEST):
        # A damaged manifest vouches for nothing, so its files count as the user's.
        with suppress(OSError, ValueError, KeyError, TypeError):
            manifest = json.loads(path.read_text(encoding="utf-8"))
            for name, checksum in dict(manifest["files"]).items():
                relative_path = (path.parent / name).relative_to(folder)
                checksums[relative_path.as_posix()] = checksum
    return checksums


def _file_names(folder: Path) -> list[str]:
    """Return the relative path of every file and symbolic link in a folder, at any depth."""
    paths = [path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir()]
    return sorted(path.relative_to(folder).as_posix() for path in paths if path.name not in _IGNORED_FILES)
