"""One run, as a process of its own, so that it can be stopped at any moment and leaves the server quick.

It is started with the workbench's folder and the run's number. It prints its progress, and writes the run's record.
"""

import os
import shutil
import sys
import threading
from dataclasses import replace
from pathlib import Path

import netrisk
from netrisk.montecarlo.execution import Options
from netrisk.output.report import page_of
from netrisk.output.results import Results
from netrisk.problems import InputError
from netrisk.workbench.run_record import RunRecord
from netrisk.workbench.study_folder import StudyFolder


def carry_out(folder: StudyFolder, record: RunRecord) -> None:
    """Run from the checkpoint, if there is one, and write the results."""
    checkpoint = record.path(folder, "checkpoint")
    try:
        results = _analyse(folder, record, Options(progress=_print_progress, checkpoint=checkpoint))
        results.write(record.path(folder, "results"))
    except InputError as error:
        replace(record, error=str(error)).save(folder)
        return
    figures = [vars(figure) for figure in page_of(results).figures]
    headline = {"figures": figures, "alarms": results.summary["alarms"]}
    replace(record, headline=headline, error="").save(folder)
    shutil.rmtree(checkpoint, ignore_errors=True)


def _analyse(folder: StudyFolder, record: RunRecord, options: Options) -> Results:
    if record.command == "compare":
        first, second = (RunRecord.read(folder, number) for number in record.compared)
        first.require_same_files(folder)
        second.require_same_files(folder)
        study = first.load_study(folder)
        same_samples = {"run.samples": study.run.samples, "run.seed": study.run.seed}
        alternative = netrisk.load_study(second.load_study(folder), same_samples)
        return netrisk.compare(study, {f"run {second.number}": alternative}, **options)
    study = record.load_study(folder)
    if record.command == "what-if":
        return netrisk.what_if(study)
    analysis = netrisk.respond if record.command == "respond" else netrisk.run
    return analysis(study, **options)


def _print_progress(done: int, total: int) -> None:
    sys.stdout.write(f"{done} {total}\n")
    sys.stdout.flush()


def _end_with_the_server(pipe: int) -> None:
    """Wait until the server's end of the pipe closes, as it does however the server ends."""
    os.read(pipe, 1)
    os._exit(1)  # checkpoints and results are written whole or not at all


if __name__ == "__main__":
    # On Windows, a library that is being loaded touches the standard input, and would wait behind a read of it.
    from_server = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    threading.Thread(target=_end_with_the_server, args=[from_server], daemon=True).start()
    study_folder = StudyFolder(Path(sys.argv[1]))
    carry_out(study_folder, RunRecord.read(study_folder, int(sys.argv[2])))
