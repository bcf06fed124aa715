"""Starting, stopping and listing the runs of a folder. One runs at a time, as it may use every core."""

import re
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from datetime import datetime
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

import netrisk
from netrisk.problems import InputError
from netrisk.workbench.run_record import Command, RunRecord
from netrisk.workbench.study_folder import RUNS_FOLDER, StudyFolder

_PROGRESS_LINE = re.compile(r"(\d+) (\d+)")


class RunningProcess:
    """The process of one run, and the work that it has reported done. At its end it gives up the `turn`."""

    def __init__(self, folder: StudyFolder, record: RunRecord, turn: BaseFileLock) -> None:
        self.number = record.number
        self.progress: tuple[int, int] | None = None
        self._folder = folder
        self._is_stopped = False
        # With -P, a file in the working folder cannot pass for a module.
        command = [sys.executable, "-P", "-m", "netrisk.workbench.run_process", str(folder.path), str(record.number)]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
        )
        self._listener = threading.Thread(target=self._follow, args=[turn], daemon=True)
        self._listener.start()

    @property
    def is_running(self) -> bool:
        """Whether its record may still change."""
        return self._listener.is_alive()

    def stop(self) -> None:
        """End it at once. Its checkpoint stays."""
        self._is_stopped = True
        self._process.kill()
        self._listener.join()

    def _follow(self, turn: BaseFileLock) -> None:
        try:
            with suppress(InputError):  # the run's folder was deleted
                self._listen()
        finally:
            turn.release()

    def _listen(self) -> None:
        last_words = ""
        with self._process as process:
            assert process.stdout is not None
            for line in process.stdout:
                if progress := _PROGRESS_LINE.fullmatch(line.strip()):
                    self.progress = (int(progress[1]), int(progress[2]))
                else:
                    last_words = line.strip()
                    sys.stderr.write(line)
            process.wait()
        record = RunRecord.read(self._folder, self.number)
        # A process that fails only as it closes down has written its results, or its error.
        if not (self._is_stopped or record.headline or record.error):
            cause = last_words or "The computer may have run out of memory."
            replace(record, error=f"The run ended unexpectedly. {cause}").save(self._folder)


class RunList:
    """The runs in ``runs/1``, ``runs/2`` and so on."""

    def __init__(self, folder: StudyFolder) -> None:
        self._folder = folder
        self._process: RunningProcess | None = None
        self._starting = threading.Lock()
        self._exporting = threading.Lock()  # matplotlib serves one thread at a time

    def describe(self) -> list[dict[str, Any]]:
        """List the runs, the latest first. Each is running, done, failed or stopped."""
        running = self._process if self._process and self._process.is_running else None
        runs = []
        for number in sorted(self._numbers(), reverse=True):
            with suppress(InputError):  # the user's own folder, or a run that is only just starting
                record = RunRecord.read(self._folder, number)
                status = "done" if record.headline else "failed" if record.error else "stopped"
                if running and running.number == number:
                    runs.append(asdict(record) | {"status": "running", "progress": running.progress})
                else:
                    runs.append(asdict(record) | {"status": status})
        return runs

    def start(self, command: Command, study_name: str, *, digest: str = "", compared: Sequence[int] = ()) -> int:
        """Start a run of a study as it stands, or a comparison of two earlier runs, and return its number."""
        with self._next_turn() as turn:
            record = RunRecord(
                number=max(self._numbers(), default=0) + 1,
                command=command,
                study=study_name,
                started=datetime.now().astimezone().isoformat(timespec="seconds"),
                digest=digest,
                compared=list(compared),
            )
            if not compared:
                record.copy_study(self._folder)
            self._launch(record, turn)
            return record.number

    def resume(self, number: int) -> None:
        """Go on with a run that was stopped, from the work that it saved."""
        with self._next_turn() as turn:
            record = RunRecord.read(self._folder, number)
            if record.headline:
                raise InputError(f"Run {number} is done already.")
            self._launch(replace(record, error=""), turn)

    def stop(self, number: int) -> None:
        """Stop a run, if it is running."""
        if self._process and self._process.number == number:
            self._process.stop()

    def stop_all(self) -> None:
        """Stop whatever runs."""
        if self._process:
            self._process.stop()

    def differences(self, first: int, second: int) -> list[dict[str, Any]]:
        """List the keys in which the studies of two runs differ."""
        studies = [RunRecord.read(self._folder, number).load_study(self._folder) for number in (first, second)]
        before, after = (dict(_dotted(study.origin.document)) for study in studies)
        return [
            {"key": key, "values": [before.get(key), after.get(key)]}
            for key in before | after
            if before.get(key) != after.get(key)
        ]

    def export(self, number: int, kind: str) -> dict[str, list[str]]:
        """Export a run's results beside them. Return the `files`, by their paths from its folder, and `warnings`."""
        record = RunRecord.read(self._folder, number)
        out = record.path(self._folder, f"export-{kind}")
        warnings: list[str] = []
        with self._exporting:
            files = netrisk.export(record.path(self._folder, "results"), kind, out, warn=warnings.append)
        return {"files": [file.relative_to(out.parent).as_posix() for file in files], "warnings": warnings}

    def _numbers(self) -> list[int]:
        names = [path.name for path in self._folder.inside(RUNS_FOLDER).glob("*")]
        return [int(name) for name in names if re.fullmatch(r"[1-9][0-9]*", name)]

    @contextmanager
    def _next_turn(self) -> Iterator[BaseFileLock]:
        """Take the lock that keeps any other workbench on the folder from running. An error gives it up again."""
        with self._starting:
            if self._process and self._process.is_running:
                raise InputError(f"Run {self._process.number} is still going. Wait for it, or cancel it.")
            path = self._folder.inside(RUNS_FOLDER) / ".lock"
            self._folder.require_holds(path)
            turn = FileLock(path, blocking=False, thread_local=False)
            try:
                turn.acquire()
            except Timeout:
                raise InputError("Another workbench has a run going in this folder. Wait for it.") from None
            except OSError as error:
                raise InputError(f"{RUNS_FOLDER}: could not be written ({error.strerror}).") from None
            try:
                yield turn
            except BaseException:
                turn.release()
                raise

    def _launch(self, record: RunRecord, turn: BaseFileLock) -> None:
        record.save(self._folder)
        self._process = RunningProcess(self._folder, record, turn)


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value
