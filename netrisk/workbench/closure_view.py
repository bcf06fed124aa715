"""Closing bridges, which stand in the study as `what_if.closed`, and the effect as the What if screen shows it."""

from typing import Any

import numpy as np
import pandas as pd

from netrisk.analysis.what_if.closure_model import ClosureEffect, CongestedEffect
from netrisk.arrays import Floats
from netrisk.formats.cells import find_ids
from netrisk.output.pages.what_if_page import figure_rows
from netrisk.study.schema import Study
from netrisk.workbench.map_view import RegionMap, records
from netrisk.workbench.study_rows import row_of_bridge
from netrisk.workbench.toml_edits import KeyChange

# The roads that gain traffic are drawn in classes, from these shares of the greatest gain up.
_GAIN_SHARES = (0.02, 0.1, 0.3, 0.6)


def closed_bridges(study: Study) -> list[str]:
    """Return the ids of the closed bridges, as the study spells them."""
    return list(study.what_if.closed) if study.what_if else []


def closure_changes(study: Study, bridges: pd.DataFrame, bridge_id: str, *, is_closed: bool) -> list[KeyChange]:
    """Close a bridge, or reopen it. An id that no bridge has any longer can still be taken out."""
    listed = closed_bridges(study)
    bridge = row_of_bridge(bridges, bridge_id) if is_closed else find_ids([bridge_id], bridges["id"])[0]
    others = [
        other_id
        for other_id, other in zip(listed, find_ids(listed, bridges["id"]), strict=True)
        if other_id != bridge_id and (other < 0 or other != bridge)
    ]
    closed = [*others, bridge_id] if is_closed else others
    return [KeyChange(("what_if", "closed"), closed) if closed else KeyChange(("what_if",), None)]


def free_flow_view(effect: ClosureEffect, study: Study, region_map: RegionMap | None) -> dict[str, Any]:
    """Describe the figures, the detours and who is cut off."""
    zones = effect.zones.sort_values(["isolated", "population"], ascending=False)
    view = {
        "figures": figure_rows(effect.figures, study.costs.currency),
        "cautions": effect.cautions,
        "bridges": records(effect.bridges),
        "zones": records(zones),
    }
    if region_map:
        view["drawn"] = {
            "closed": region_map.link_paths(effect.closed_links),
            "detours": [path for links in effect.detours.values() for path in region_map.link_paths(links)],
            "gains": _gains(effect.flow_change, region_map),
            "greatestGain": float(effect.flow_change.max()),
            "zones": region_map.points(zones),
        }
    return view


def congested_view(effect: CongestedEffect, study: Study) -> dict[str, Any]:
    """Describe the figures with congestion."""
    return {"figures": figure_rows(effect.figures, study.costs.currency), "cautions": effect.cautions}


def _gains(flow_change: Floats, region_map: RegionMap) -> list[list[list[int]]]:
    """Draw the links that gain traffic, by class. Less than a vehicle a day is rounding."""
    least_gains = np.maximum(np.array(_GAIN_SHARES) * flow_change.max(), 1)
    gain_class = np.searchsorted(least_gains, flow_change, side="right") - 1
    return [region_map.link_paths(np.flatnonzero(gain_class == each)) for each in range(len(_GAIN_SHARES))]
