"""A study's file, which is all that the workbench remembers. Each edit is on the disk before it is answered."""

import threading
import tomllib
from collections.abc import Callable, Sequence
from typing import Any

from netrisk.problems import InputError, Notes
from netrisk.study.load import load_origin, origin_of_file
from netrisk.study.schema import Study, StudyOrigin
from netrisk.study.toml_text import parse_toml, read_toml, read_toml_text
from netrisk.version import STUDY_FORMAT
from netrisk.workbench.study_folder import StudyFolder, written_whole
from netrisk.workbench.toml_edits import KeyChange, edited

_NEW_STUDY = f"""\
# A netrisk study. Change it with `netrisk serve` or in any editor, and run it with `netrisk run`.
format = {STUDY_FORMAT}

[run]
samples = 200
"""


class EditedStudy:
    """A study file, which need not exist until its first edit. It is read afresh each time: others may edit it too."""

    def __init__(self, folder: StudyFolder, name: str) -> None:
        if not name.endswith(".toml") or "/" in name:
            raise InputError(f'"{name}": expected the name of a study, which ends in .toml.')
        if folder.inside(name).is_symlink():
            # The command would look for its files beside the original, and an edit would part it from that.
            raise InputError(f"{name}: it is a symbolic link. Open the workbench in the folder of the study itself.")
        self.folder = folder
        self.name = name
        self._lock = threading.Lock()
        self._history: list[tuple[str, str]] = []  # the text before and after each edit

    def text(self) -> str:
        """Return the file's text."""
        path = self.folder.inside(self.name)
        return read_toml_text(path, Notes()).rstrip("\n") + "\n" if path.exists() else _NEW_STUDY

    def keys(self) -> dict[str, Any]:
        """Return the keys as they are written."""
        path = self.folder.inside(self.name)
        return read_toml(path) if path.exists() else tomllib.loads(_NEW_STUDY)

    def load(self) -> Study:
        """Load the study as the command would, but refuse one that reaches outside the folder."""
        path = self.folder.inside(self.name)
        return self._confined(origin_of_file(path) if path.exists() else self._origin(_NEW_STUDY))

    def edit(self, choose_changes: Callable[[], Sequence[KeyChange]]) -> None:
        """Save the changes that a function chooses, while no other edit runs. One that adds a mistake is refused."""
        with self._lock:
            before = self.text()
            parse_toml(before, self.name, Notes())  # which explains a text that is no TOML
            if changes := choose_changes():
                self._replace(before, edited(before, changes))

    def rewrite(self, before: str, after: str) -> None:
        """Save a text that the user typed over `before`, unless the file has changed meanwhile."""
        with self._lock:
            self._replace(before, after.replace("\r\n", "\n").rstrip("\n") + "\n")

    @property
    def can_undo(self) -> bool:
        """Whether the file is as our last edit left it."""
        return bool(self._history) and self._history[-1][1] == self.text()

    def undo(self) -> None:
        """Take back the last edit."""
        with self._lock:
            if not self.can_undo:
                raise InputError(f"{self.name}: there is no edit to take back, or the file was changed since.")
            before, _ = self._history[-1]
            self._save(before)
            self._history.pop()

    def _replace(self, before: str, after: str) -> None:
        earlier_mistakes = self._mistakes(before)
        added = [mistake for mistake in self._mistakes(after) if mistake not in earlier_mistakes]
        # A text that is no TOML hides its other mistakes, so an edit that brings them to light has not added them.
        if added and self._is_toml(before):
            raise InputError("\n".join(added))
        if before != self.text():
            raise InputError(f"{self.name}: it was changed elsewhere meanwhile, so this was not saved.")
        self._save(after)
        if after != before:
            self._history.append((before, after))

    def _is_toml(self, text: str) -> bool:
        try:
            parse_toml(text, self.name, Notes())
        except InputError:
            return False
        return True

    def _save(self, text: str) -> None:
        with written_whole(self.folder.inside(self.name)) as file:
            file.write(text.encode())

    def _origin(self, text: str) -> StudyOrigin:
        document = {"name": self.name.removesuffix(".toml")} | parse_toml(text, self.name, Notes())
        return StudyOrigin(name=self.name, folder=self.folder.path, document=document)

    def _confined(self, origin: StudyOrigin) -> Study:
        study = load_origin(origin)
        self.folder.inputs_of(study)
        return study

    def _mistakes(self, text: str) -> list[str]:
        try:
            self._confined(self._origin(text))
        except InputError as error:
            return str(error).splitlines()
        return []
