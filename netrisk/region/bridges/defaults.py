"""What is assumed where an inventory is silent. Each assumption is warned of, and listed on its bridge."""

import numpy as np
import pandas as pd

from netrisk.formats.nbi import SKEW_VARIES
from netrisk.problems import Notes, Severity
from netrisk.vulnerability import hazus

# Assumptions.
SPAN_M = 25.0
LANE_M = 3.7
SHOULDERS_M = 3.0
LANES = 2
USUAL_WIDTH_M = LANES * LANE_M + SHOULDERS_M
VARYING_SKEW_DEG = 45.0
_SPARE_SPAN_SHARE = 0.25  # a length may exceed a whole number of spans by this much of one before another is added

# 6 is California's FIPS code.
_CALIFORNIA = r"(?i)0?6(\.0|9? - .*)?|ca|us-ca|calif.*"
_BLANK_OR_STATE_CODE = r"|\d+( - .*)?|(US-)?[A-Za-z]{2}"
_LEADING_COLUMNS = ("id", "name", "lon", "lat", "hazus_class", "year", "spans", "length_m", "width_m", "max_span_m")


def in_california(bridges: pd.DataFrame) -> pd.Series:
    """Mark the bridges whose state is California, however it is written."""
    return bridges["state"].str.fullmatch(_CALIFORNIA)


def complete_inventory(bridges: pd.DataFrame, default_class: str | None, notes: Notes) -> pd.DataFrame:
    """Fill the gaps that the models cannot do without, and give each bridge its Hazus class.

    A new column, `assumed`, lists what was assumed for each bridge: ``skew_deg;width_m``.
    """
    bridges = bridges.assign(assumed="")
    _fill_skew(bridges, notes)
    _fill_spans_and_length(bridges, notes)
    _fill_width(bridges, notes)
    _fill_hazus_class(bridges, default_class, notes)
    _fill_name(bridges)
    bridges["assumed"] = bridges["assumed"].str.rstrip(";")
    other_columns = [column for column in bridges if column not in _LEADING_COLUMNS]
    return bridges[[*_LEADING_COLUMNS, *other_columns]]


def _fill_skew(bridges: pd.DataFrame, notes: Notes) -> None:
    varies = bridges["skew_deg"] == SKEW_VARIES
    warning = f'skew 99 is the code for "varies"; {VARYING_SKEW_DEG:g}° was used.'
    _note_assumption(bridges, varies, "skew_deg", warning, notes, Severity.ROUTINE)
    bridges.loc[varies, "skew_deg"] = VARYING_SKEW_DEG
    _fill_gaps(bridges, "skew_deg", 0.0, "no skew; 0° was assumed.", notes)


def _fill_spans_and_length(bridges: pd.DataFrame, notes: Notes) -> None:
    """Estimate each from the other. A bridge with neither has one span."""
    span_m = bridges["max_span_m"].fillna(SPAN_M)
    spans_that_fit = np.ceil(bridges["length_m"] / span_m - _SPARE_SPAN_SHARE)
    spans = np.maximum(1, spans_that_fit).fillna(1)
    warning = f"no number of spans; it was estimated from the length and the longest span or {SPAN_M:g} m."
    _fill_gaps(bridges, "spans", spans, warning, notes)
    warning = f"no length; the spans were taken as the longest or {SPAN_M:g} m each."
    _fill_gaps(bridges, "length_m", bridges["spans"] * span_m, warning, notes)


def _fill_width(bridges: pd.DataFrame, notes: Notes) -> None:
    """Use the deck area, the roadway, its approach or the lanes, in that order. The first three columns are dropped."""
    deck_area_m2 = bridges.pop("deck_area_m2")
    roadway_m = bridges.pop("roadway_width_m")
    approach_m = bridges.pop("approach_width_m")
    bridges["width_m"] = bridges["width_m"].fillna(deck_area_m2 / bridges["length_m"])
    warning = "no deck width; that of the roadway or its approach was used."
    _fill_gaps(bridges, "width_m", roadway_m.fillna(approach_m), warning, notes, Severity.ROUTINE)
    from_lanes_m = bridges["lanes"].fillna(LANES) * LANE_M + SHOULDERS_M
    warning = f"no width; {LANE_M:g} m a lane ({LANES} if unknown) and {SHOULDERS_M:g} m were assumed."
    _fill_gaps(bridges, "width_m", from_lanes_m, warning, notes)


def _fill_hazus_class(bridges: pd.DataFrame, default_class: str | None, notes: Notes) -> None:
    """Class the bridges that state no class by Hazus's rules, or by `default_class` if their type is unknown."""
    type_unknown = bridges[["material", "design"]].isna().any(axis=1)
    if default_class:
        defaulted = (bridges["hazus_class"] == "") & type_unknown
        warning = f"no material or design, so the class is {default_class} (default_class)."
        _note_assumption(bridges, defaulted, "hazus_class", warning, notes)
        bridges.loc[defaulted, "hazus_class"] = default_class

    by_rules = bridges["hazus_class"] == ""
    california = in_california(bridges)
    # A state that is written in words could be California misspelt.
    state_in_words = ~california & ~bridges["state"].str.fullmatch(_BLANK_OR_STATE_CODE)
    doubtful_states = bridges.loc[by_rules & state_in_words, "state"].unique()
    notes.count(doubtful_states, "state", "taken to be outside California, for the Hazus classes.")
    bridges["hazus_class"] = bridges["hazus_class"].mask(by_rules, hazus.classify(bridges, california.to_numpy()))

    no_year = by_rules & bridges["year"].isna()
    _note_assumption(bridges, no_year, "year", "no year; classed as built before seismic design.", notes)
    no_state = by_rules & (bridges["state"] == "")
    warning = 'no state; classed as outside California. If they are within it, set state = "CA" under [bridges].'
    _note_assumption(bridges, no_state, "state", warning, notes)
    classed_as_other = by_rules & type_unknown & (bridges["hazus_class"] == hazus.OTHER)
    warning = (
        f'no material or design, so the class is {hazus.OTHER} ("other"). It is among the strongest: '
        "their damage may be understated. To choose another, set bridges.default_class."
    )
    _note_assumption(bridges, classed_as_other, "hazus_class", warning, notes)


def _fill_name(bridges: pd.DataFrame) -> None:
    """Call a nameless bridge "Oak Street over I-5", or by whichever of the two is known."""
    carries = bridges["carries"]
    crosses = bridges["crosses"]
    both_known = (carries != "") & (crosses != "")
    either = carries.mask(carries == "", crosses)
    description = (carries + " over " + crosses).where(both_known, either)
    bridges["name"] = bridges["name"].mask(bridges["name"] == "", description)


def _fill_gaps(
    bridges: pd.DataFrame,
    column: str,
    estimate: pd.Series | float,
    warning: str,
    notes: Notes,
    severity: Severity = Severity.WARNING,
) -> None:
    """Put an estimate into the gaps of a column, and note the bridges that got one."""
    filled = bridges[column].fillna(estimate)
    _note_assumption(bridges, bridges[column].isna() & filled.notna(), column, warning, notes, severity)
    bridges[column] = filled


def _note_assumption(
    bridges: pd.DataFrame,
    affected: pd.Series,
    column: str,
    warning: str,
    notes: Notes,
    severity: Severity = Severity.WARNING,
) -> None:
    notes.count(bridges.loc[affected, "id"], "bridge", warning, severity)
    bridges.loc[affected, "assumed"] += f"{column};"
