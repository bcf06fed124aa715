"""A study that is open in the workbench, with the slow things that are kept between requests."""

import threading
from collections.abc import Callable
from copy import deepcopy
from typing import Any

from netrisk.analysis.what_if.closure_model import ClosureModel
from netrisk.problems import InputError
from netrisk.region.assemble import Region
from netrisk.study.schema import Study
from netrisk.workbench.check_view import check_view
from netrisk.workbench.closure_view import closed_bridges, congested_view, free_flow_view
from netrisk.workbench.inspecting import priorities_view
from netrisk.workbench.loaded_inputs import LoadedInputs, digest_of, region_digest, region_only
from netrisk.workbench.study_file import EditedStudy

_NOT_CHECKED = ("name", "what_if")  # no change to these alters the check or the priorities
_NOT_IN_A_CLOSURE = ("name", "run", "damage")


class OpenStudy:
    """Answers for a study as its file stands when their turn comes, so requests that queued up share one answer."""

    def __init__(self, file: EditedStudy) -> None:
        self.file = file
        self._inputs: LoadedInputs | None = None
        self._closure_model: tuple[str, ClosureModel] | None = None  # with the id of its inputs
        self._answers: dict[str, tuple[object, dict[str, Any]]] = {}  # by question, the last case and its answer
        self._reading = threading.Lock()
        self._preparing = threading.Lock()
        self._turns = {question: threading.Lock() for question in ("check", "free_flow", "congested", "priorities")}

    def state(self) -> dict[str, Any]:
        """Describe the file, which is quick. The `digest` changes whenever the study must be checked again."""
        state: dict[str, Any] = {"name": self.file.name, "keys": {}, "text": "", "mistakes": [], "closed": []}
        try:
            state |= {"text": self.file.text(), "canUndo": self.file.can_undo}
            state["keys"] = self.file.keys()
            study = self.file.load()
            files = self.file.folder.inputs_of(study)
            state |= {
                "digest": digest_of(study, files, without=_NOT_CHECKED),
                "closuresDigest": digest_of(study, files, without=_NOT_IN_A_CLOSURE),
                "closed": closed_bridges(study),
            }
        except InputError as error:
            state["mistakes"] = str(error).splitlines()
        return state

    def digest_for(self, command: str) -> str:
        """Sum up all that a command's figures rest on: the study and its files."""
        return self._digest(self.file.load(), without=_NOT_IN_A_CLOSURE if command == "what-if" else _NOT_CHECKED)

    def current(self) -> tuple[Study, LoadedInputs]:
        """Return the study and its inputs, which are read again if they have changed."""
        with self._reading:
            study = self.file.load()
            digest = region_digest(study, self.file.folder.inputs_of(region_only(study)))
            if self._inputs is None or self._inputs.digest != digest:
                self._inputs = LoadedInputs.read(study, digest)
            return study, self._inputs

    def latest_inputs(self) -> LoadedInputs:
        """Return the inputs that were read last, without waiting for any that are being read, if they had roads."""
        inputs = self._inputs
        return inputs if inputs and isinstance(inputs.stock, Region) else self.current()[1]

    def forget_failure(self) -> None:
        """Read the inputs again next time if they failed, as a download may do only once."""
        if self._inputs and self._inputs.errors:
            self._inputs = None

    def check(self) -> dict[str, Any]:
        """Check the study."""
        with self._turns["check"]:
            study, inputs = self.current()
            return self._answer("check", (inputs.id, self._digest(study)), lambda: check_view(study, inputs))

    def free_flow(self) -> dict[str, Any]:
        """Close the bridges of `what_if.closed`, on empty roads."""
        with self._turns["free_flow"]:
            study, inputs = self.current()
            effect = self._model(study, inputs).free_flow(closed_bridges(study))
            return free_flow_view(effect, study, inputs.map)

    def congested(self) -> dict[str, Any]:
        """Close the same bridges, with congestion."""
        with self._turns["congested"]:
            study, inputs = self.current()
            effect = self._model(study, inputs).congested(closed_bridges(study))
            if effect is None:
                raise study.error("network.traffic", 'congestion needs "equilibrium".')
            return congested_view(effect, study)

    def priorities(self) -> dict[str, Any]:
        """Say what to inspect and repair first, given the study's inspections."""
        with self._turns["priorities"]:
            study, inputs = self.current()
            return self._answer("priorities", (inputs.id, self._digest(study)), lambda: priorities_view(study, inputs))

    def _answer(self, question: str, case: object, compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        if question not in self._answers or self._answers[question][0] != case:
            self._answers[question] = (case, compute())
        return self._answers[question][1]

    def _model(self, study: Study, inputs: LoadedInputs) -> ClosureModel:
        with self._preparing:
            if self._closure_model is None or self._closure_model[0] != inputs.id:
                model = ClosureModel(study, inputs.region, deepcopy(inputs.notes))
                model.prepare()
                self._closure_model = (inputs.id, model)
            return self._closure_model[1]

    def _digest(self, study: Study, without: tuple[str, ...] = _NOT_CHECKED) -> str:
        return digest_of(study, self.file.folder.inputs_of(study), without)
