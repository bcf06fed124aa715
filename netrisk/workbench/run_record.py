"""The folder of one run: a copy of its study, a record of how it went, and its results."""

import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any, Literal, Self

from netrisk.output.folder import sha256
from netrisk.problems import InputError
from netrisk.study.load import load_origin, origin_of_file, refuse_newer
from netrisk.study.schema import Study
from netrisk.version import WORKBENCH_RUN_FORMAT
from netrisk.workbench.study_folder import RUNS_FOLDER, StudyFolder, written_whole

Command = Literal["run", "respond", "what-if", "compare"]


@dataclass(frozen=True)
class RunRecord:
    """What ``runs/NUMBER/run.json`` holds."""

    number: int
    command: Command
    study: str  # the name of the file that was copied
    started: str  # in ISO 8601
    digest: str = ""  # of that study and its files, to tell whether they have changed since
    compared: list[int] = field(default_factory=list)  # for a comparison, the numbers of its two runs
    headline: dict[str, Any] | None = None  # the figures and alarms of its report, once that is written
    error: str = ""
    format: int = WORKBENCH_RUN_FORMAT

    @classmethod
    def read(cls, folder: StudyFolder, number: int) -> Self:
        """Read the record of a run."""
        name = f"{RUNS_FOLDER}/{number}/run.json"
        try:
            keys = json.loads(folder.inside(name).read_bytes())
            refuse_newer(keys, WORKBENCH_RUN_FORMAT, name)
            return cls(**keys | {"number": number})
        except InputError:
            raise
        except (OSError, ValueError, TypeError):
            raise InputError(f"{name}: it is missing, or is not the record of a run.") from None

    def save(self, folder: StudyFolder) -> None:
        """Write the record."""
        with written_whole(self.path(folder, "run.json")) as file:
            file.write(json.dumps(asdict(self), indent=1).encode())

    def path(self, folder: StudyFolder, name: str) -> Path:
        """Return a path within the run's own folder."""
        return folder.inside(f"{RUNS_FOLDER}/{self.number}/{name}")

    def copy_study(self, folder: StudyFolder) -> None:
        """Keep the study as it stands, so that later edits neither change the run nor stop it from being resumed."""
        try:
            content = folder.inside(self.study).read_bytes()
        except OSError as error:
            raise InputError(f"{self.study}: it cannot be run ({error.strerror}). Choose its files first.") from None
        with written_whole(self.path(folder, self.study)) as copy:
            copy.write(content)

    def require_same_files(self, folder: StudyFolder) -> None:
        """Raise unless the input files are as the run's results had them. Only its study is kept, and not those."""
        try:
            read = json.loads(self.path(folder, "results/summary.json").read_bytes())["inputs"]
        except (OSError, ValueError, KeyError):
            raise InputError(f"Run {self.number} has no results to compare.") from None
        # By name, as the whole folder may have been moved.
        files = [file for file in folder.inputs_of(self.load_study(folder)) if file.is_file()]
        names = {PureWindowsPath(path).name for path in read}  # which takes the separators of any system
        for file in files:
            if file.name in names and sha256(file) not in read.values():
                raise InputError(
                    f"{file.name} has changed since run {self.number}, so that run cannot be repeated. "
                    "To compare two versions of a file, keep each under a name of its own."
                )

    def load_study(self, folder: StudyFolder) -> Study:
        """Load that copy as if it lay where its original does."""
        study = load_origin(replace(origin_of_file(self.path(folder, self.study)), folder=folder.path))
        folder.inputs_of(study)
        return study
