"""A GIS layer of fault traces, such as that of the USGS National Seismic Hazard Model."""

import numpy as np
import pandas as pd
import shapely

from netrisk.arrays import Floats
from netrisk.formats.fault_traces import JoinedTrace, join_parts
from netrisk.formats.headers import Schema
from netrisk.formats.positions import POSITION, read_shapes
from netrisk.formats.read import read_table
from netrisk.formats.table import Table
from netrisk.geometry import GEOD
from netrisk.hazard.earthquake.surfaces import Fault
from netrisk.hazard.earthquake.tectonics import TECTONIC_SETTINGS, setting_named
from netrisk.problems import InputError, Notes, Severity
from netrisk.study.base import TableFile

FAULTS = Schema(
    noun="fault",
    plain={
        "name": "fault_name",
        "dip": "dip_deg",
        "dip_direction": "dip_dir",
        "rake": "",
        "setting": "tectonic_setting tectonic_region",
        "top_km": "up_depth upper_depth_km",
        "bottom_km": "low_depth lower_depth_km",
        "slip_rate_mm_yr": "pref_rate slip_mm_yr",
        "recurrence_years": "return_period_years",
        "creep_share": "aseismic_share",
        "aseismicity": "aseismicity_factor aseismicity_mean aseismic_slip_factor aseis",
        "parent": "parent_name parent_fault",
        "magnitude": "max_magnitude",
        "wkt": POSITION["wkt"],
    },
    max_bad_percent=0,
)
# The least and greatest value that is believed.
_RANGES: dict[str, tuple[float, float]] = {
    "dip": (1, 90),
    "top_km": (0, 700),
    "bottom_km": (0.1, 700),
    "slip_rate_mm_yr": (0, 200),
    "recurrence_years": (1, 1e8),
    "magnitude": (3, 9.5),
    "creep_share": (0, 1),
    "aseismicity": (0, 1),
}
_SLIGHT_GAP_M = 100  # an assumption: a gap up to this is a slip of the drawing
_ALONG_STRIKE_DEG = 10  # an assumption: a dip direction this close to the strike tells no side
_COMPASS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
# Each way to write a dip direction, in degrees clockwise from north.
_BEARINGS = {
    **{point: step * 360 / len(_COMPASS) for step, point in enumerate(_COMPASS)},
    **{str(degrees): degrees for degrees in range(361)},
    "north": 0,
    "east": 90,
    "south": 180,
    "west": 270,
    "vertical": np.nan,
}


def read_faults(source: TableFile, notes: Notes, usual: dict[str, float]) -> pd.DataFrame:
    """Return a row for each fault, with NaN for what the layer does not give.

    The columns are `name`, `fault` (its surface), `rake`, `bearing` (of its dip), `line`, `mended_m` (to join its
    parts), `parent`, `assumed`, and those of `_RANGES`. `usual` gives the `dip`, `top_km` and `bottom_km` for a
    fault that lacks its own, and `assumed` lists which of them were used.
    """
    table = read_table(source, FAULTS, notes)
    traces = _read_traces(table)
    rake = table.numbers("rake", -180, 360)
    faults = pd.DataFrame(
        {
            "name": table.ids("name"),
            "parent": table.ids("parent", required=False),
            "rake": np.where(rake > 180, rake - 360, rake),
            "setting": _read_settings(table),
            "bearing": table.choices("dip_direction", _BEARINGS, np.nan, "a compass point or whole degrees"),
            **{name: table.numbers(name, low, high) for name, (low, high) in _RANGES.items()},
            "line": [trace.line for trace in traces],
            "mended_m": [trace.mended_m for trace in traces],
        }
    )
    faults = faults[table.finish()]
    faults["assumed"] = [[name for name in usual if np.isnan(row[name])] for row in faults.to_dict("records")]

    surfaces = []
    for row_number, row in faults.fillna(usual).iterrows():
        trace = _with_dip_on_right(shapely.get_coordinates(row["line"]), row["bearing"])
        try:
            surfaces.append(Fault(trace=trace, dip=row["dip"], top_km=row["top_km"], bottom_km=row["bottom_km"]))
        except InputError as error:
            raise InputError(f"{table.name}, row {row_number}: {error}") from None
    return faults.assign(fault=surfaces)


def _read_settings(table: Table) -> list[str]:
    """Return each row's tectonic setting, or "" if it has none. A row with an unknown one is marked as bad."""
    names = table.text("setting")
    settings: list[str] = [setting_named(name) or "" for name in names]
    is_unknown = [bool(name) and not setting for name, setting in zip(names, settings, strict=True)]
    table.reject(is_unknown, "setting", f"one of {', '.join(TECTONIC_SETTINGS)}")
    return settings


def _read_traces(table: Table) -> list[JoinedTrace]:
    """Return each row's trace. A row that has none is marked as bad."""
    traces = []
    for row, shape in zip(table.rows, read_shapes(table), strict=True):
        try:
            traces.append(join_parts(shape))
        except InputError as error:
            table.sheet.bad_rows.setdefault(row, f": {error}")
            traces.append(JoinedTrace(line=shapely.LineString()))
    return traces


def _with_dip_on_right(trace: Floats, dip_bearing_deg: float) -> Floats:
    """Reverse a trace if its fault dips to the left of it, since layers draw them in either direction."""
    return trace[::-1] if _share_to_right(trace, dip_bearing_deg) < 0 else trace


def _share_to_right(trace: Floats, bearing_deg: float) -> float:
    """Return the sine of the angle from a trace's strike to a bearing: 1 square to its right, and 0 along it."""
    strike_deg, _back_azimuth, _length = GEOD.inv(*trace[0], *trace[-1])
    return float(np.sin(np.radians(bearing_deg - strike_deg)))


def report_assumptions(faults: pd.DataFrame, usual: dict[str, float], notes: Notes) -> None:
    """Warn of what was assumed about some rows of `read_faults`: those that a study really uses."""
    names = faults["name"]
    for column, value in usual.items():
        lacks_value = [column in assumed for assumed in faults["assumed"]]
        notes.count(names[lacks_value], "fault", f"no {column}; {value:g} was used.")
    side_unknown = (faults["dip"] < 90) & faults["bearing"].isna()
    notes.count(names[side_unknown], "fault", "no dip_direction, so it dips to the right of its line as drawn.")
    to_right = [_share_to_right(row.fault.trace, row.bearing) for row in faults.itertuples()]
    along_strike = (faults["dip"] < 90) & (np.abs(to_right) < np.sin(np.radians(_ALONG_STRIKE_DEG)))
    notes.count(names[along_strike], "fault", "its dip_direction runs along its line, so it may dip to the wrong side.")
    mended_m = faults["mended_m"]
    is_slight = mended_m <= _SLIGHT_GAP_M
    notes.count(names[(mended_m > 0) & is_slight], "fault", "its parts were joined into one line.", Severity.ROUTINE)
    notes.count(
        names[~is_slight],
        "fault",
        f"its parts were joined into one line, over gaps or overlaps of up to {mended_m.max() / 1000:.1f} km.",
    )
    notes.count(names[faults["rake"].isna()], "fault", "no rake, so the style of faulting is unspecified.")
