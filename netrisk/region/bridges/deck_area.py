"""An inventory's deck areas, whose header may not tell square feet from square metres."""

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.formats.headers import FOOT_M, header_key
from netrisk.formats.ranges.declared import BRIDGE_COLUMNS
from netrisk.formats.ranges.ranged_columns import ranged_numbers
from netrisk.formats.table import Table
from netrisk.problems import Severity
from netrisk.region.bridges.defaults import USUAL_WIDTH_M


def deck_areas_m2(table: Table) -> Floats:
    """Read the areas. Where the header names no unit, take the one that better fits length times width.

    FHWA's own files have square metres under `DECK_AREA`, and a shapefile cuts `deck_area_ft2` to the same name.
    """
    as_written = _column(table, "deck_area_ft2")
    if np.isnan(as_written).all():
        return as_written
    header = table.columns["deck_area_ft2"].header
    per_length = pd.Series(as_written / _column(table, "length_m"))
    if "ft" in header_key(header) or per_length.isna().all():
        return as_written * FOOT_M**2

    over_stated_sizes = (per_length / _column(table, "width_m")).dropna()
    has_widths = not over_stated_sizes.empty
    over_sizes = over_stated_sizes.median() if has_widths else per_length.median() / USUAL_WIDTH_M
    # That ratio is 1 for square metres and 1 / FOOT_M**2 for square feet. This is halfway, in logs.
    in_feet = over_sizes > 1 / FOOT_M
    unit = "square feet" if in_feet else "square metres"
    table.notes.warn(
        f'{table.name}: "{header}" names no unit. It was read as {unit}, which fit the bridges\' sizes.',
        Severity.ROUTINE if has_widths else Severity.WARNING,
    )
    return as_written * FOOT_M**2 if in_feet else as_written


def _column(table: Table, name: str) -> Floats:
    return ranged_numbers(table, name, BRIDGE_COLUMNS[name], zero_is_blank=True)
