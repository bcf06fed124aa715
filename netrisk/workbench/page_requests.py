"""What the page may ask for."""

from typing import Annotated, Literal, TypeVar

from flask import abort, request
from pydantic import BaseModel, ConfigDict, Field, JsonValue, ValidationError

_MAX_BYTES = 5_000_000  # of anything but an upload


class PageRequest(BaseModel):
    """The JSON of a request."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class EditRequest(PageRequest):
    """Keys of the study, each as the names that lead to it, with their new values. Null takes a key out."""

    changes: list[tuple[Annotated[tuple[str, ...], Field(min_length=1)], JsonValue]]


class TextRequest(PageRequest):
    """The study's text as the page had it, and as the user has typed it."""

    before: str
    after: str


class BridgeRequest(PageRequest):
    """Something about the bridge of an id."""

    bridge: str


class RoadsRequest(BridgeRequest):
    """The roads near a bridge, and the one at a longitude and latitude."""

    clicked: tuple[float, float] | None = None


class ChosenLinks(PageRequest):
    """The names of the links on a bridge, and under it."""

    on: list[str]
    under: list[str]


class MatchRequest(BridgeRequest):
    """A bridge's links, or null to leave them to the matcher."""

    links: ChosenLinks | None


class ClosureRequest(BridgeRequest):
    """Whether a bridge is to be closed."""

    closed: bool


class InspectionRequest(BridgeRequest):
    """The damage state in which a bridge was found, or null if it was not inspected after all."""

    state: str | None


class RunRequest(PageRequest):
    """A command to run on the study."""

    command: Literal["run", "respond", "what-if"]


class PairRequest(PageRequest):
    """The numbers of two runs."""

    runs: tuple[int, int]


class ExportRequest(PageRequest):
    """The format of an export."""

    format: Annotated[str, Field(pattern=r"^[a-z]+$")]


class DownloadRequest(PageRequest):
    """One of the downloads of `netrisk fetch`. `name` is a state, an event's id or a gauge's number."""

    kind: Literal["nbi", "zones", "shakemap", "scenario", "peaks"]
    name: str


AnyRequest = TypeVar("AnyRequest", bound=PageRequest)


def asked(form: type[AnyRequest]) -> AnyRequest:
    """Read the body of the request that is being answered."""
    request.max_content_length = _MAX_BYTES
    try:
        return form.model_validate_json(request.get_data())
    except ValidationError as error:
        first = error.errors()[0]
        abort(400, f"The request was not understood: {'.'.join(map(str, first['loc']))} {first['msg']}.")
