"""The depth and velocity of the flow that approaches a bridge.

    Q  discharge, m³/s        y  depth, m               S  slope of the bed
    V  mean velocity, m/s     b  channel's width, m     n  Manning's roughness

The suffix `_ms` means m/s. A reach is a length of stream with one rating curve, which gives the stage (the water's
height above the stream's bed) for each discharge.
"""

from typing import NamedTuple

import numpy as np

from netrisk.arrays import Floats, Ints
from netrisk.hazard.flood.channel import DEPTH_EXPONENT, normal_depth_m, strip_velocity_ms
from netrisk.hazard.flood.drainage import RatingCurves
from netrisk.hazard.gravity import G

_LEAST_DIVISOR = 1e-9  # stands for a depth or a flow of 0


class Flow(NamedTuple):
    """The water just upstream of each bridge. All four arrays have one shape, whose last axis is the bridge."""

    depth_m: Floats
    velocity_ms: Floats
    # The discharge through the opening, over that of a strip of channel as wide as it. It is above 1 where the
    # approaches funnel a floodplain's water under the bridge.
    flow_ratio: Floats
    bank_depth_m: Floats  # at the abutments


def confined_flow(depth_m: Floats, velocity_ms: Floats) -> Flow:
    """Return a flow that has no floodplain, and is as deep at its banks as in its middle."""
    return Flow(
        depth_m=depth_m, velocity_ms=velocity_ms, flow_ratio=np.ones(depth_m.shape), bank_depth_m=depth_m.copy()
    )


def mean_velocity_ms(discharge_m3s: Floats, width_m: Floats, depth_m: Floats) -> Floats:
    """Return V = Q / (b y), by continuity in a rectangular channel."""
    return np.asarray(discharge_m3s / width_m / np.maximum(depth_m, _LEAST_DIVISOR))


def subcritical_velocity_ms(discharge_m3s: Floats, width_m: Floats, depth_m: Floats) -> Floats:
    """Return V = min(Q / (b y), √(g y)), for a depth and a discharge that come from different sources.

    The two need not agree, and continuity alone would drive a large discharge through shallow water at any speed.
    """
    critical_ms = np.sqrt(G * depth_m)
    return np.asarray(np.minimum(mean_velocity_ms(discharge_m3s, width_m, depth_m), critical_ms))


def velocity_from_rise_ms(depth_m: Floats, ordinary_depth_m: Floats, manning_n: Floats, slope: Floats) -> Floats:
    """Return V = (y - y_ordinary)^(2/3) √S / n: a rough velocity, for a depth without a discharge.

    Only the flood's rise counts, as the water that is always there may be a still lake or an estuary.
    """
    rise_m = np.maximum(depth_m - ordinary_depth_m, 0)
    return strip_velocity_ms(rise_m, manning_n, slope)


def rectangular_channel_flow(discharge_m3s: Floats, width_m: Floats, manning_n: Floats, slope: Floats) -> Flow:
    """Return uniform flow in a rectangular channel: Manning's normal depth, and the velocity by continuity."""
    depth_m = normal_depth_m(discharge_m3s, width_m, manning_n, slope)
    return confined_flow(depth_m, mean_velocity_ms(discharge_m3s, width_m, depth_m))


def valley_flow(
    ratings: RatingCurves,
    reach_stage_m: Floats,
    *,
    stream: Ints,
    discharge_m3s: Floats,
    opening_m: Floats,
    greatest_flow_ratio: float,
) -> Flow:
    """Return one flood's flow at bridges on the streams of a terrain model.

    A bridge's discharge Q gives a stage h on the rating curve of its reach, and by Manning a discharge for each metre
    of width in the main channel, q = h^(5/3) √S / n. Backwater deepens that flow and slows it: y = h + backwater, and
    V = q / y. The flow ratio is Q / (q L) for an opening of length L, up to `greatest_flow_ratio`; the rest of the
    water crosses the road. The abutments stand in the valley's mean depth.

    `reach_stage_m` is the flood's stage in every reach, which sets the backwater. The other arrays are by bridge, and
    `stream` indexes `Drainage.streams`.
    """
    reach = ratings.reach[stream]
    cell = ratings.drainage.streams[stream]
    stage_m = ratings.stage_m(discharge_m3s, reach)
    # Higher water downstream may hold the level above the reach's own stage.
    backwater_m = ratings.depth_m(reach_stage_m, cell) - reach_stage_m[reach]
    depth_m = stage_m + np.maximum(backwater_m, 0)
    unit_discharge_m2s = stage_m * strip_velocity_ms(stage_m, ratings.manning_n, ratings.slope[reach])
    flow_ratio = discharge_m3s / np.maximum(unit_discharge_m2s * opening_m, _LEAST_DIVISOR)
    return Flow(
        depth_m=depth_m,
        velocity_ms=unit_discharge_m2s / np.maximum(depth_m, _LEAST_DIVISOR),
        flow_ratio=np.clip(flow_ratio, 1, greatest_flow_ratio),
        bank_depth_m=ratings.mean_depth_m(reach, stage_m),
    )


def with_roughness_error(flow: Flow, dispersion: float, error: Floats, *, depth_is_known: bool) -> Flow:
    """Return the flow if Manning's n is r = exp(dispersion × error) times its estimate; `error` is standard normal.

    At the same discharge in a wide channel, the depth becomes y r^0.6 and the velocity V / r^0.6. A depth that is
    known, as from a map, stays as it is.
    """
    factor = np.exp(DEPTH_EXPONENT * dispersion * error)
    depth_factor = 1.0 if depth_is_known else factor
    return Flow(
        depth_m=flow.depth_m * depth_factor,
        velocity_ms=flow.velocity_ms / factor,
        flow_ratio=flow.flow_ratio,
        bank_depth_m=flow.bank_depth_m * depth_factor,
    )
