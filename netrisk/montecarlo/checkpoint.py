"""Saving a run's tally as it grows, so that it can go on after a stop. Nothing here is a pickle.

A checkpoint is a NumPy `.npz` file. Its entry `about` is JSON, which says whose work it is and lists the keys of the
tally's rows and sums. Their arrays follow in that order, as `rows0`, `rows1`... and `sums0`, `sums1`...
"""

import hashlib
import json
import os
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from netrisk.montecarlo.tally import Tally
from netrisk.problems import InputError
from netrisk.version import CHECKPOINT_FORMAT, VERSION

_UNNAMED_VERSION = "0.1.0"  # the only one that did not write its number
_KEYS_THAT_CHANGE_NO_NUMBER = ("name", "report", "what_if")  # of the study
# What reading a truncated or garbled file may raise.
_UNREADABLE = (OSError, EOFError, ValueError, KeyError, TypeError, RuntimeError, zipfile.BadZipFile)


def fingerprint(summary: dict[str, Any], *more: object) -> str:
    """Hash all that a run's numbers depend on: the version, the study, and the content of its files.

    `summary` is the run's provenance, and `more` holds any arguments beside the study, such as a budget.
    """
    study = {key: value for key, value in summary["study"].items() if key not in _KEYS_THAT_CHANGE_NO_NUMBER}
    file_hashes = list(summary["inputs"].values())
    inputs = [summary["version"], summary["analysis"], study, file_hashes, more]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()


class SavedProgress(NamedTuple):
    """Whose work a checkpoint holds, and how much. Another version may not say all of it."""

    version: str
    fingerprint: str
    done: int


def saved_progress(path: Path) -> SavedProgress | None:
    """Read what a checkpoint says of itself. Return None if it is missing or damaged."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
            about = dict(json.loads(saved["about"].item()))
    except _UNREADABLE:
        return None
    return SavedProgress(
        version=about.get("version", _UNNAMED_VERSION),
        fingerprint=about.get("fingerprint", ""),
        done=about.get("done", 0),
    )


def refuse_other_versions(folder: Path) -> None:
    """Raise if a folder holds work that another version saved, since its models may differ. Nothing is changed."""
    for path in sorted(folder.rglob("*.npz")):
        saved = saved_progress(path)
        if saved is None:
            continue  # reported if it is ever loaded
        version = saved.version
        if version != VERSION:
            raise InputError(
                f"{folder}: this stopped run was saved by netrisk {version}, and its samples must not be mixed with "
                f"those of {VERSION}. Finish it with {version}, write the new run elsewhere, or delete that folder."
            )


@dataclass(frozen=True)
class Checkpoint:
    """One file, for one step of a run."""

    path: Path
    fingerprint: str  # of the run, from the function of that name

    def load(self) -> tuple[int, Tally]:
        """Return the number of samples that were done, and their tally. With no file, there are none."""
        if not self.path.exists():
            return 0, Tally()
        try:
            with self.path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
                about = json.loads(saved["about"].item())
                self._refuse_if_foreign(about)
                rows = {tuple(key): [saved[f"rows{k}"]] for k, key in enumerate(about["rows"])}
                sums = {tuple(key): saved[f"sums{k}"] for k, key in enumerate(about["sums"])}
                return about["done"], Tally(count=about["count"], rows=rows, sums=sums)
        except InputError:
            raise
        except _UNREADABLE:
            raise InputError(f"{self.path}: it is damaged. Start afresh without --resume.") from None

    def save(self, done: int, tally: Tally) -> None:
        """Save the tally of the first `done` samples."""
        about = {
            "format": CHECKPOINT_FORMAT,
            "version": VERSION,
            "fingerprint": self.fingerprint,
            "done": done,
            "count": tally.count,
            "rows": list(tally.rows),
            "sums": list(tally.sums),
        }
        arrays: dict[str, Any] = {"about": json.dumps(about)}
        arrays |= {f"rows{k}": np.concatenate(chunks) for k, chunks in enumerate(tally.rows.values())}
        arrays |= {f"sums{k}": total for k, total in enumerate(tally.sums.values())}
        self._replace_file(arrays)

    def _refuse_if_foreign(self, about: dict[str, Any]) -> None:
        """Raise if the file is in a newer format, or is the work of another run."""
        if about["format"] > CHECKPOINT_FORMAT:
            raise InputError(f"{self.path}: format {about['format']} needs a newer netrisk than this one.")
        if about["fingerprint"] != self.fingerprint:
            raise InputError(
                f"{self.path.parent}: the study, its files or netrisk have changed since this run was stopped. "
                "Undo that, or start afresh without --resume."
            )

    def _replace_file(self, arrays: dict[str, Any]) -> None:
        """Write beside the file and then rename, so that a stop at any moment leaves the last checkpoint whole."""
        partial = self.path.with_suffix(".partial")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                np.savez(file, **arrays)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(self.path)
        except OSError as error:
            partial.unlink(missing_ok=True)
            raise InputError(
                f"{self.path.parent}: could not be written ({error.strerror}). Make room, and go on with --resume."
            ) from None
