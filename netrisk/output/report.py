"""The report: one HTML file that needs no network."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from netrisk.output.base_map import LEAFLET_FOLDER
from netrisk.output.findings import money_note
from netrisk.output.page import MAX_TABLE_ROWS, Page
from netrisk.output.pages.assessment_page import assessment_page
from netrisk.output.pages.calibration_page import calibration_page
from netrisk.output.pages.comparison_page import comparison_page
from netrisk.output.pages.hazard_page import hazard_page
from netrisk.output.pages.inference_page import inference_page
from netrisk.output.pages.lifecycle_page import lifecycle_page
from netrisk.output.pages.response_page import response_page
from netrisk.output.pages.retrofit_page import retrofit_page
from netrisk.output.pages.scenario_page import scenario_page
from netrisk.output.pages.sensitivity_page import sensitivity_page
from netrisk.output.pages.what_if_page import what_if_page
from netrisk.output.result_set import ResultSet
from netrisk.problems import InputError, Notes, Severity

# By the summary's "analysis".
PAGES: dict[str, Callable[[ResultSet], Page]] = {
    "scenario": scenario_page,
    "hazard": hazard_page,
    "assessment": assessment_page,
    "response": response_page,
    "what_if": what_if_page,
    "comparison": comparison_page,
    "sensitivity": sensitivity_page,
    "lifecycle": lifecycle_page,
    "retrofit": retrofit_page,
    "inference": inference_page,
    "calibration": calibration_page,
}
_TEMPLATES = Path(__file__).parent / "templates"
_WITHOUT_MONEY = ("hazard", "inference", "calibration")


def page_of(results: ResultSet) -> Page:
    """Return what the report of some results says."""
    analysis = str(results.summary["analysis"])
    if analysis not in PAGES:
        raise InputError(f'summary.json, "analysis": expected one of {", ".join(PAGES)}, found "{analysis}".')
    page = PAGES[analysis](results)
    if analysis in _WITHOUT_MONEY:
        return page
    return replace(page, note=f"{page.note} {money_note(results.summary)}".strip())


def report_html(results: ResultSet) -> str:
    """Fill the page."""
    return _template("page.html").render(
        summary=results.summary, page=page_of(results), most_rows=MAX_TABLE_ROWS, **_notes_by_kind(results.summary)
    )


def notebook_html(page: Page, summary: Mapping[str, Any], tables: Iterable[str]) -> str:
    """Write the head of a page, with the warnings and the names of the tables, for a notebook's cell."""
    return _template("notebook.html").render(**vars(page), **_notes_by_kind(summary), tables=list(tables))


def _notes_by_kind(summary: Mapping[str, Any]) -> dict[str, list[str]]:
    notes = Notes.from_summary(summary)
    return {
        "alarms": notes.of(Severity.ALARM),
        "caveats": notes.caveats,
        "warnings": notes.of(Severity.WARNING),
        "routine_notes": notes.of(Severity.ROUTINE),
    }


def _template(name: str) -> Template:
    """Load a template. It escapes every value, so users' text stays text."""
    templates = Environment(
        loader=FileSystemLoader(_TEMPLATES), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    # The map's data is most of the file, so it is written without spaces. Browsers cannot parse NaN.
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.globals["verbatim"] = _verbatim
    return templates.get_template(name)


def _verbatim(name: str) -> str:
    """Return a script or a style sheet of ours or of Leaflet's, to stand in the page as it is."""
    folder = _TEMPLATES if (_TEMPLATES / name).exists() else LEAFLET_FOLDER
    text = (folder / name).read_text("utf-8")
    # A browser's debugger would ask for the source map.
    return re.sub(r"//# sourceMappingURL=.*", "", text)
