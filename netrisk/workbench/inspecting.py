"""Entering inspections, which stand in the study as `[[damage]]`, and the priorities that follow from them."""

from typing import Any

import pandas as pd

from netrisk.analysis.respond import respond_in
from netrisk.formats.code_words import damage_state
from netrisk.formats.read import read_table
from netrisk.output.ordinary_case import ordinary_case
from netrisk.output.report import page_of
from netrisk.problems import InputError, Notes, Severity
from netrisk.region.bridges.own_figures import MAX_DAYS
from netrisk.region.inspections import DAMAGE, damage_states
from netrisk.study.base import TableFile
from netrisk.study.frame_tables import StudyRows
from netrisk.study.load import load_study
from netrisk.study.schema import Study
from netrisk.vulnerability.damage import STATES
from netrisk.workbench.loaded_inputs import LoadedInputs
from netrisk.workbench.map_view import records
from netrisk.workbench.study_rows import BridgeRows, StudyRow
from netrisk.workbench.toml_edits import KeyChange

_MOST_SAMPLES = 200  # so that an inspection is answered in seconds
_LISTED = 10  # bridges to inspect, and to repair


def inspection_changes(study: Study, bridges: pd.DataFrame, bridge_id: str, state: str | None) -> list[KeyChange]:
    """Record the damage state in which a bridge was found. None takes its inspection back.

    Any days of repair that were given for the bridge go with its earlier state.
    """
    if state not in (None, *STATES):
        raise InputError(f'Expected a damage state ({", ".join(STATES)}), found "{state}".')
    if state and (study.flood or study.surge):
        raise InputError("Inspections can go with an earthquake, but not with a flood or a surge.")
    rows = BridgeRows(_rows_of(study.damage) if study.damage else [], DAMAGE, bridges)
    if state and [damage_state(str(row.get("state"))) for row in rows.cells_of(bridge_id)] == [state]:
        return []
    return [KeyChange(("damage",), rows.with_bridge(bridge_id, {"state": state} if state else None))]


def _rows_of(source: TableFile) -> list[StudyRow]:
    """Return the study's own rows, or bring over those of the user's file, which is never changed.

    Rows about closed bridges, and about others that the study leaves out, are among them.
    """
    if isinstance(source.file, StudyRows):
        return source.file.rows
    table = read_table(source, DAMAGE, Notes())
    days = {duration: table.numbers(duration, 0, MAX_DAYS) for duration in DAMAGE.measures}
    rows = pd.DataFrame({"id": table.ids("id"), "state": [STATES[state] for state in damage_states(table)], **days})
    return [{key: cell for key, cell in row.items() if cell is not None} for row in records(rows[table.finish()])]


def priorities_view(study: Study, inputs: LoadedInputs) -> dict[str, Any]:
    """Do as `netrisk respond` on the study's first samples: give its figures, and what to inspect and repair first."""
    samples = min(study.run.samples, _MOST_SAMPLES)
    response = respond_in(load_study(study, {"run.samples": samples}), inputs.region, inputs.notes)
    bridges = response.bridges.assign(name=response.bridges["name"].map(ordinary_case)).set_index("id")
    to_inspect = bridges.dropna(subset="rank").sort_values("rank")
    # Every crew's first job, and then their second. By day, the worst damage would come last, as it awaits a contract.
    jobs = response.schedule.dropna(subset="start_day")
    to_repair = jobs.assign(turn=jobs.groupby("crew").cumcount()).sort_values("turn", kind="stable")
    return {
        "samples": samples,
        "figures": [vars(figure) for figure in page_of(response).figures],
        "alarms": Notes.from_summary(response.summary).of(Severity.ALARM),
        "inspected": bridges["inspected"][bridges["inspected"] != ""].to_dict(),
        "chancesClosed": bridges["p_closed"].round(2).tolist(),
        "ranks": to_inspect["rank"].astype(int).to_dict(),
        "toInspect": records(to_inspect[["name", "p_damaged", "p_closed"]].head(_LISTED).reset_index()),
        "toRepair": records(to_repair[["id", "state", "basis", "start_day"]].head(_LISTED)),
    }
