"""Entering inspections, which stand in the study as `[[damage]]`, and the priorities that follow from them."""

from copy import deepcopy
from typing import Any

import pandas as pd

from netrisk.analysis.respond import respond_in
from netrisk.output.ordinary_case import ordinary_case
from netrisk.output.report import page_of
from netrisk.problems import InputError, Notes, Severity
from netrisk.region.assemble import with_known_damage
from netrisk.study.load import load_study
from netrisk.study.schema import Study
from netrisk.vulnerability.damage import STATES
from netrisk.workbench.loaded_inputs import LoadedInputs
from netrisk.workbench.map_view import records
from netrisk.workbench.study_file import StudyKeys
from netrisk.workbench.study_rows import StudyRow, row_of_bridge, with_row
from netrisk.workbench.toml_edits import KeyChange

_MOST_SAMPLES = 200  # so that an inspection is answered in seconds
_LISTED = 10  # bridges to inspect, and to repair


def inspection_changes(
    keys: StudyKeys, study: Study, inputs: LoadedInputs, bridge_id: str, state: str | None
) -> list[KeyChange]:
    """Record the damage state in which a bridge was found. None takes its inspection back."""
    row_of_bridge(inputs.region, bridge_id)
    if state not in (None, *STATES):
        raise InputError(f'Expected a damage state ({", ".join(STATES)}), found "{state}".')
    if study.flood or study.surge:
        raise InputError("Inspections can go with an earthquake, but not with a flood or a surge.")
    rows = keys.get("damage", [])
    if not isinstance(rows, list):
        rows = _rows_of_file(study, inputs)
    row = None if state is None else {"id": bridge_id, "state": state}
    return [KeyChange(("damage",), with_row(rows, bridge_id, row))]


def _rows_of_file(study: Study, inputs: LoadedInputs) -> list[StudyRow]:
    """Bring over the damage of the user's own file, which is never changed."""
    known = with_known_damage(inputs.region, study, deepcopy(inputs.notes)).known_damage
    assert known is not None
    rows = pd.DataFrame(
        {
            "id": inputs.region.bridges["id"].to_numpy()[known["bridge"]],
            "state": [STATES[state] for state in known["state"]],
        }
    ).join(known.drop(columns=["bridge", "state"]))
    return [{header: cell for header, cell in row.items() if cell is not None} for row in records(rows)]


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
