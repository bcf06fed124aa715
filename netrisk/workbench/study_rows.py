"""The rows about single bridges that the workbench keeps in a study: corrected matches, and inspections.

The user may have typed some of them, with any spelling of a key or an id that the study's readers take.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from netrisk.formats.cells import as_ids, find_ids
from netrisk.formats.headers import Schema
from netrisk.problems import InputError, Notes
from netrisk.region.bridges.tagged import current_ids

StudyRow = dict[str, Any]


def row_of_bridge(bridges: pd.DataFrame, bridge_id: str) -> int:
    """Return a bridge's row in the inventory."""
    row = int(find_ids([bridge_id], bridges["id"])[0])
    if row < 0:
        raise InputError(f'No bridge of the study has the id "{bridge_id}".')
    return row


@dataclass(frozen=True)
class BridgeRows:
    """Rows as they stand in a study, which a `schema` reads, about some of the `bridges`."""

    rows: Sequence[StudyRow]
    schema: Schema
    bridges: pd.DataFrame

    def cells_of(self, bridge_id: str) -> list[StudyRow]:
        """Return the rows about a bridge, with our names for their keys."""
        return [
            {name: self.rows[place][key] for name, key in self._keys.items() if key in self.rows[place]}
            for place in self._places_of(bridge_id)
        ]

    def with_bridge(self, bridge_id: str, cells: StudyRow | None) -> list[StudyRow] | None:
        """Put a bridge's new cells in place of its old ones, or with None take its rows out. None means no rows.

        Keys that netrisk does not read, such as a remark, stay in the row.
        """
        places = self._places_of(bridge_id)
        rows = [row for place, row in enumerate(self.rows) if place not in places]
        if cells is not None:
            old = self.rows[places[0]] if places else {}
            remarks = {key: cell for key, cell in old.items() if key not in self._keys.values()}
            new = {self._keys.get(name, name): cell for name, cell in ({"id": bridge_id} | cells).items()}
            rows.insert(places[0] if places else len(rows), new | remarks)
        return rows or None

    @cached_property
    def _keys(self) -> dict[str, str]:
        """The rows' own key for each of our columns."""
        keys = list(dict.fromkeys(key for row in self.rows for key in row))
        return {name: keys[column.position] for name, column in self.schema.recognise(keys, {}).items()}

    def _places_of(self, bridge_id: str) -> list[int]:
        bridge = row_of_bridge(self.bridges, bridge_id)
        written = pd.Series([str(row.get(self._keys.get("id", "id"), "")) for row in self.rows], dtype="str")
        ids = current_ids(as_ids(written), self.bridges, "", Notes())
        return [place for place, found in enumerate(find_ids(ids, self.bridges["id"])) if found == bridge]
