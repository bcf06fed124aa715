"""How traffic slows a link: the volume-delay function of the Bureau of Public Roads (BPR)."""

from typing import NamedTuple

import numpy as np

from netrisk.arrays import Floats
from netrisk.jit import compiled_in_order, inlined

# The columns of a table of traffic, which has a row for each link. The solver jumps from link to link, so all that it
# needs of one lies side by side in memory.
FLOW = 0
MINUTES = 1
SLOPE = 2  # the minutes that one more vehicle adds
_EMPTY_MINUTES = 3
_DELAY_AT_CAPACITY = 4
_PER_CAPACITY = 5
_POWER = 6
_STRAIGHT_ABOVE = 7

MAX_BPR_POWER = 50  # a generous limit, chosen only to catch mistakes in a file
_LEAST_SATURATION = 1e-12  # a power below 1 has no slope at 0


class Links(NamedTuple):
    """By link, the parameters of time = fixed + minutes · (1 + b · (flow / capacity)^power)."""

    minutes: Floats  # at free flow; infinity closes the link
    capacity: Floats
    b: Floats
    power: Floats
    fixed: Floats  # a cost that traffic does not change, such as a toll, in minutes
    straight_above: float = np.inf  # the flow over capacity beyond which the curve follows its tangent


def traffic_table(links: Links, flow: Floats) -> Floats:
    """Return the table of traffic for some flows. A closed link has infinite `MINUTES`."""
    traffic = np.zeros((len(flow), _STRAIGHT_ABOVE + 1))
    traffic[:, _EMPTY_MINUTES] = links.fixed + links.minutes
    traffic[:, _DELAY_AT_CAPACITY] = np.where(np.isinf(links.minutes), 0.0, links.minutes) * links.b
    traffic[:, _PER_CAPACITY] = 1 / links.capacity
    traffic[:, _POWER] = links.power
    traffic[:, _STRAIGHT_ABOVE] = links.straight_above
    add_flows(traffic, flow)
    return traffic


@compiled_in_order
def add_flows(traffic: Floats, added: Floats) -> None:
    """Add some flow to every link."""
    for link in range(len(added)):
        add_flow(traffic, link, added[link])


@inlined
def add_flow(traffic: Floats, link: int, added: float) -> None:
    """Add to one link's flow, and set its time and slope."""
    traffic[link, FLOW] += added
    saturation = max(traffic[link, FLOW] * traffic[link, _PER_CAPACITY], _LEAST_SATURATION)
    on_curve = min(saturation, traffic[link, _STRAIGHT_ABOVE])
    power = traffic[link, _POWER]
    # The usual power is 4, for which products are much faster than the general power.
    one_power_less = on_curve * on_curve * on_curve if power == 4 else on_curve ** (power - 1)
    delay_per_saturation = traffic[link, _DELAY_AT_CAPACITY] * one_power_less
    delay = delay_per_saturation * (on_curve + power * (saturation - on_curve))
    traffic[link, MINUTES] = traffic[link, _EMPTY_MINUTES] + delay
    traffic[link, SLOPE] = power * delay_per_saturation * traffic[link, _PER_CAPACITY]
