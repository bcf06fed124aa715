"""The rows about single bridges that the workbench keeps in a study: corrected matches, and inspections."""

from typing import Any

import pandas as pd

from netrisk.formats.cells import find_ids
from netrisk.problems import InputError
from netrisk.region.assemble import BridgeStock

StudyRow = dict[str, Any]


def row_of_bridge(stock: BridgeStock, bridge_id: str) -> int:
    """Return a bridge's row in the inventory."""
    row = int(find_ids(pd.Series([bridge_id], dtype="str"), stock.bridges["id"])[0])
    if row < 0:
        raise InputError(f'No bridge of the study has the id "{bridge_id}".')
    return row


def with_row(rows: list[StudyRow], bridge_id: str, new: StudyRow | None) -> list[StudyRow] | None:
    """Put a bridge's new row in place of its old one, or with None take that out. Return None if no row is left."""
    places = [place for place, row in enumerate(rows) if str(row.get("id")) == bridge_id]
    place = places[0] if places else len(rows)
    return [*rows[:place], *([new] if new else []), *rows[place + 1 :]] or None
