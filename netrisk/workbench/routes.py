"""The workbench's addresses. Each hands a request to the part that does the work."""

import datetime as dt
import json
import threading
from pathlib import Path

from flask import Blueprint, Response, current_app, request, send_file, send_from_directory
from werkzeug.exceptions import HTTPException, NotFound, RequestEntityTooLarge

import netrisk.output
from netrisk.output.base_map import LEAFLET_FOLDER
from netrisk.problems import InputError
from netrisk.study.earthquake import Earthquake
from netrisk.study.schema import Study
from netrisk.workbench import page_requests as forms
from netrisk.workbench.closure_view import closure_changes
from netrisk.workbench.downloading import download
from netrisk.workbench.guard import REPORT_POLICY
from netrisk.workbench.inspecting import inspection_changes
from netrisk.workbench.match_mending import bridge_roads, match_changes
from netrisk.workbench.open_study import OpenStudy
from netrisk.workbench.page_requests import asked
from netrisk.workbench.run_list import RunList
from netrisk.workbench.run_record import RunRecord
from netrisk.workbench.study_file import EditedStudy
from netrisk.workbench.study_folder import MAX_UPLOAD_BYTES, StudyFolder
from netrisk.workbench.toml_edits import KeyChange

WORKBENCH = "NETRISK_WORKBENCH"  # its key in Flask's settings
_ASSET_FOLDERS = {
    "static": Path(__file__).parent / "static",
    "leaflet": LEAFLET_FOLDER,
    "report": Path(netrisk.output.__file__).parent / "templates",
}
# Windows takes these from its registry, where other programs often spoil them.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}

routes = Blueprint("workbench", __name__)


class Workbench:
    """A folder, its runs, and the studies that have been opened in it."""

    def __init__(self, folder: StudyFolder) -> None:
        self.folder = folder
        self.runs = RunList(folder)
        self._studies: dict[str, OpenStudy] = {}
        self._opening = threading.Lock()

    def study(self, name: str) -> OpenStudy:
        """Return the study of a file's name."""
        with self._opening:
            if name not in self._studies:
                self._studies[name] = OpenStudy(EditedStudy(self.folder, name))
            return self._studies[name]


def _workbench() -> Workbench:
    workbench: Workbench = current_app.config[WORKBENCH]
    return workbench


def _json(answer: object, status: int = 200) -> Response:
    """Answer in JSON. A study may hold a date, or TOML's nan, for which JSON has no form."""
    text = json.dumps(answer, separators=(",", ":"), default=_date_as_text)
    if "NaN" in text or "Infinity" in text:
        text = json.dumps(json.loads(text, parse_constant=lambda _: None))
    return Response(text, status, mimetype="application/json")


def _date_as_text(value: dt.date | dt.time) -> str:
    return value.isoformat()


@routes.app_errorhandler(InputError)
def _refused(error: InputError) -> Response:
    return _json({"errors": str(error).splitlines()}, 422)


@routes.app_errorhandler(HTTPException)
def _failed(error: HTTPException) -> Response:
    cause = error.description
    if isinstance(error, RequestEntityTooLarge):
        cause = f"It is too large. A file may have {MAX_UPLOAD_BYTES / 10**9:g} GB; copy a larger one into the folder."
    elif unexpected := getattr(error, "original_exception", None):
        cause = f"netrisk met a fault of its own: {unexpected!r}. The terminal has the details."
    return _json({"errors": [cause]}, error.code or 500)


# The page.


@routes.get("/")
def _page() -> Response:
    return _asset("static", "index.html")


@routes.get("/<any(static, leaflet, report):folder>/<name>")
def _asset(folder: str, name: str) -> Response:
    return send_from_directory(_ASSET_FOLDERS[folder], name, mimetype=_MEDIA_TYPES.get(Path(name).suffix))


# The folder.


@routes.get("/folder")
def _folder() -> Response:
    folder = _workbench().folder
    defaults = Study(earthquake=Earthquake()).model_dump(mode="json", include={"earthquake", "recovery", "run"})
    return _json(
        {
            "path": str(folder.path),
            "studies": folder.study_names(),
            "files": folder.file_names(),
            "maxUploadBytes": MAX_UPLOAD_BYTES,
            "defaults": defaults,
        }
    )


@routes.put("/files/<path:name>")
def _upload(name: str) -> Response:
    _workbench().folder.receive(name, request.stream)
    return _json({})


@routes.post("/downloads")
def _download() -> Response:
    wanted = asked(forms.DownloadRequest)
    return _json(download(_workbench().folder, wanted.kind, wanted.name))


# A study's file. Every change answers with its new state.


@routes.get("/studies/<name>")
def _state(name: str) -> Response:
    return _json(_workbench().study(name).state())


@routes.post("/studies/<name>/edit")
def _edit(name: str) -> Response:
    changes = [KeyChange(*change) for change in asked(forms.EditRequest).changes]
    _workbench().study(name).file.edit(lambda: changes)
    return _state(name)


@routes.post("/studies/<name>/text")
def _rewrite(name: str) -> Response:
    wanted = asked(forms.TextRequest)
    _workbench().study(name).file.rewrite(wanted.before, wanted.after)
    return _state(name)


@routes.post("/studies/<name>/undo")
def _undo(name: str) -> Response:
    _workbench().study(name).file.undo()
    return _state(name)


@routes.post("/studies/<name>/match")
def _match(name: str) -> Response:
    wanted = asked(forms.MatchRequest)
    study = _workbench().study(name)
    region = study.latest_inputs().region
    study.file.edit(lambda: match_changes(study.file.load(), region, wanted.bridge, wanted.links))
    return _state(name)


@routes.post("/studies/<name>/closure")
def _closure(name: str) -> Response:
    wanted = asked(forms.ClosureRequest)
    study = _workbench().study(name)
    bridges = study.latest_inputs().region.bridges
    study.file.edit(lambda: closure_changes(study.file.load(), bridges, wanted.bridge, is_closed=wanted.closed))
    return _state(name)


@routes.post("/studies/<name>/inspection")
def _inspection(name: str) -> Response:
    wanted = asked(forms.InspectionRequest)
    study = _workbench().study(name)
    bridges = study.latest_inputs().region.bridges
    study.file.edit(lambda: inspection_changes(study.file.load(), bridges, wanted.bridge, wanted.state))
    return _state(name)


# What follows from a study.


@routes.post("/studies/<name>/check")
def _check(name: str) -> Response:
    study = _workbench().study(name)
    study.forget_failure()
    return _json(study.check())


@routes.post("/studies/<name>/background")
def _background(name: str) -> Response:
    region_map = _workbench().study(name).latest_inputs().map
    return Response(region_map.background_json if region_map else "null", mimetype="application/json")


@routes.post("/studies/<name>/roads")
def _roads(name: str) -> Response:
    wanted = asked(forms.RoadsRequest)
    study = _workbench().study(name)
    inputs = study.latest_inputs()
    if inputs.map is None:
        raise InputError("The roads have no positions, so they cannot be shown.")
    return _json(bridge_roads(study.file.load(), inputs.region, inputs.map, wanted.bridge, wanted.clicked))


@routes.post("/studies/<name>/free-flow")
def _free_flow(name: str) -> Response:
    return _json(_workbench().study(name).free_flow())


@routes.post("/studies/<name>/congested")
def _congested(name: str) -> Response:
    return _json(_workbench().study(name).congested())


@routes.post("/studies/<name>/priorities")
def _priorities(name: str) -> Response:
    return _json(_workbench().study(name).priorities())


# Runs.


@routes.get("/runs")
def _runs() -> Response:
    return _json(_workbench().runs.describe())


@routes.post("/studies/<name>/runs")
def _start(name: str) -> Response:
    command = asked(forms.RunRequest).command
    digest = _workbench().study(name).digest_for(command)  # it loads the study, so a mistake is told at once
    return _json({"number": _workbench().runs.start(command, name, digest=digest)})


@routes.post("/differences")
def _differences() -> Response:
    return _json(_workbench().runs.differences(*asked(forms.PairRequest).runs))


@routes.post("/comparisons")
def _compare() -> Response:
    workbench = _workbench()
    first, second = (RunRecord.read(workbench.folder, number) for number in asked(forms.PairRequest).runs)
    return _json({"number": workbench.runs.start("compare", first.study, compared=[first.number, second.number])})


@routes.post("/runs/<int:number>/cancel")
def _cancel(number: int) -> Response:
    _workbench().runs.stop(number)
    return _runs()


@routes.post("/runs/<int:number>/resume")
def _resume(number: int) -> Response:
    _workbench().runs.resume(number)
    return _runs()


@routes.post("/runs/<int:number>/export")
def _export(number: int) -> Response:
    return _json(_workbench().runs.export(number, asked(forms.ExportRequest).format))


@routes.get("/runs/<int:number>/<path:name>")
def _run_file(number: int, name: str) -> Response:
    folder = _workbench().folder
    path = RunRecord.read(folder, number).path(folder, name)
    if not path.is_file():
        raise NotFound
    is_shown = name == "results/report.html"
    response = send_file(path, mimetype=_MEDIA_TYPES.get(path.suffix), as_attachment=not is_shown)
    response.headers["Content-Security-Policy"] = REPORT_POLICY
    return response
