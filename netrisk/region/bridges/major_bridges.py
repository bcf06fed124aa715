"""The bridges that are beyond any generic model of damage, time and cost."""

import numpy as np
import pandas as pd

from netrisk.region.bridges.span_counts import total_spans

LONG_SPAN_M = 150  # Hazus's limit for a major bridge
GREAT_LENGTH_M = 1000  # an assumption
_REASON_OF_DESIGN = {13: "suspension", 14: "cable-stayed", 15: "movable", 16: "movable", 17: "movable"}  # NBI item 43B


def why_major(bridges: pd.DataFrame) -> pd.Series:
    """Say why each bridge is a major one, or "" if it is not."""
    longest_span_m = bridges["max_span_m"].fillna(bridges["length_m"] / total_spans(bridges))
    reasons = zip(
        bridges["design"].map(_REASON_OF_DESIGN).fillna(""),
        np.where(longest_span_m > LONG_SPAN_M, "long span", ""),
        np.where(bridges["length_m"] > GREAT_LENGTH_M, "great length", ""),
        strict=True,
    )
    return pd.Series([", ".join(filter(None, of_bridge)) for of_bridge in reasons], index=bridges.index, dtype="str")
