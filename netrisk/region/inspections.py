"""Damage that was observed or is supposed, in place of a hazard."""

import numpy as np
import pandas as pd

from netrisk.arrays import Ints
from netrisk.formats.cells import find_ids
from netrisk.formats.code_words import damage_state
from netrisk.formats.headers import TIME, Measure, Schema
from netrisk.formats.read import read_table
from netrisk.formats.table import Table
from netrisk.problems import Notes
from netrisk.region.bridges.left_out import drop_rows_outside_area, reject_unknown_bridges
from netrisk.region.bridges.own_figures import MAX_DAYS
from netrisk.region.bridges.tagged import current_ids
from netrisk.study.base import TableFile
from netrisk.vulnerability.damage import STATES

DAMAGE = Schema(
    noun="bridge",
    plain={"id": "bridge_id bridge structure_number", "state": "damage_state damage"},
    measures={
        "repair_days": Measure("repair repair_time", TIME, ours="days", us="days"),
        "idle_days": Measure("idle idle_time", TIME, ours="days", us="days"),
    },
    max_bad_percent=0,  # a row set aside would be a damaged bridge taken as sound
    hints={"repair_days": "duration"},
    none_is_a_value=("state",),
)


def read_known_damage(source: TableFile, bridges: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Return a row for each bridge listed, in the file's order.

    The columns are `bridge` (its row in the inventory), `state` (its damage state's place in `STATES`), and
    `repair_days` and `idle_days`, which are NaN where they are to be sampled.
    """
    table = read_table(source, DAMAGE, notes)
    drop_rows_outside_area(table, bridges["id"])
    if notes.outside_area and len(table) == 0:
        return pd.DataFrame(columns=["bridge", "state"], dtype=int).assign(**dict.fromkeys(DAMAGE.measures, np.nan))
    written_ids = table.ids("id")
    listed_ids = current_ids(written_ids, bridges, table.name, notes)
    bridge = find_ids(listed_ids, bridges["id"])
    reject_unknown_bridges(table, bridge < 0)
    known = pd.DataFrame({"bridge": bridge, "state": damage_states(table)}, index=table.rows)
    for duration in DAMAGE.measures:
        known[duration] = table.numbers(duration, 0, MAX_DAYS)
    on_shared_deck = listed_ids.isin(listed_ids[listed_ids != written_ids]).to_numpy()
    # Of the lines of one deck, the worst damaged counts.
    lesser = known.sort_values("state", ascending=False, kind="stable").duplicated("bridge").loc[known.index]
    known = known[table.finish() & ~(on_shared_deck & lesser.to_numpy())]

    # The inventory's ids, as two spellings in the file may stand for one bridge.
    ids = bridges["id"].iloc[known["bridge"]].set_axis(known.index)
    table.unique(ids)
    damaged = known["state"] > 0
    for duration in DAMAGE.measures:
        notes.count(
            ids[damaged & known[duration].isna()], "bridge", f"no {duration} in {table.name}, so it is sampled."
        )
    return known.reset_index(drop=True)


def damage_states(table: Table) -> Ints:
    """Read the number of each row's damage state. A blank is a mistake, and does not mean "none"."""
    table.require("state")
    expected = ", ".join(STATES)
    written = table.text("state")
    state_of_cell = {cell: damage_state(cell) for cell in written.unique()}
    understood = {cell: state for cell, state in state_of_cell.items() if state}
    table.reject(written == "", "state", expected)
    table.reject_words(~written.isin([*understood, ""]), "state", expected)
    table.note_readings("state", {cell: state for cell, state in understood.items() if cell.casefold() != state})
    numbers = {cell: STATES.index(state) for cell, state in understood.items()}
    return np.array([numbers.get(cell, -1) for cell in written], int)
