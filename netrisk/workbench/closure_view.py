"""The effect of closing some bridges, as the What if screen shows it."""

from typing import Any

import numpy as np

from netrisk.analysis.what_if.closure_model import ClosureEffect, CongestedEffect
from netrisk.arrays import Floats
from netrisk.output.pages.what_if_page import figure_rows
from netrisk.study.schema import Study
from netrisk.workbench.map_view import RegionMap, records

# The roads that gain traffic are drawn in classes, from these shares of the greatest gain up.
_GAIN_SHARES = (0.02, 0.1, 0.3, 0.6)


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
