"""The inventory's columns that give a bridge its own days and cost of repair, by damage state."""

import numpy as np

from netrisk.arrays import Floats
from netrisk.formats.table import NO_UPPER_LIMIT, Table
from netrisk.vulnerability.damage import STATES

MAX_DAYS = 36_500  # a century: anything longer is taken for a mistake
_GREATEST = {"days": MAX_DAYS, "cost": NO_UPPER_LIMIT}
OWN_COLUMNS = {f"{state}_{figure}": "" for figure in _GREATEST for state in STATES[1:]}


def own_figures(table: Table) -> dict[str, Floats]:
    """Read those of the columns that the table has, and reject a figure that is below that of a lesser state."""
    columns = {}
    for figure, greatest in _GREATEST.items():
        of_lesser_states = np.full(len(table), np.nan)
        for name in (f"{state}_{figure}" for state in STATES[1:]):
            if table.has(name):
                columns[name] = table.numbers(name, 0, greatest)
                table.reject(columns[name] < of_lesser_states, name, f"at least the {figure} of a lesser damage state")
                of_lesser_states = np.fmax(of_lesser_states, columns[name])
    return columns
