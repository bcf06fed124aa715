"""The routing graph: directed links, zones that carry no through traffic, and travel times in whole ticks.

A tick is a small fraction of a minute. Sums of whole numbers are exact in any order, so a repaired network has the
travel times of the intact one to the last bit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from netrisk.arrays import Bools, Floats, Ints

MINUTES_AN_HOUR = 60

# The ticks of a closed link, or of a trip that has no route. Twice this value still fits 32 bits.
CLOSED = 2**30 - 1
# A minute has one of these times a power of ten ticks. Such a round number holds times like 2.5 minutes exactly.
_ROUND_FACTORS = (1, 2, 3, 6)


@dataclass(frozen=True)
class Graph:
    """Directed links between numbered nodes.

    A node that no route may pass through is split in two: links leave from the node itself, and
    arrive at `arrival[node]`, which has no way out. Any other node is its own arrival node.
    """

    tail: Ints  # by link: the node that it leaves
    head: Ints  # by link: the node that it enters
    minutes: Floats  # by link, at free flow
    arrival: Ints
    size: int  # the number of nodes, with the added arrival nodes
    ticks_per_minute: float

    def ticks(self, links: Ints | slice = slice(None), speed: Floats | float = 1.0) -> Ints:
        """Return the times of links that run at a share of their usual speed; 0 closes them."""
        passable = np.asarray(speed) > 0
        usual_ticks = self.minutes[links] * self.ticks_per_minute
        ticks = np.rint(usual_ticks / np.where(passable, speed, 1.0))
        return np.where(passable, ticks, CLOSED).astype(np.int32)

    def to_minutes(self, ticks: Ints) -> Floats:
        """Convert ticks, with infinity where there is no route."""
        return np.where(ticks < CLOSED, ticks / self.ticks_per_minute, np.inf)

    def feeds(self, links: Ints) -> Bools:
        """Mark which of some links (rows) lead on to which (columns), without turning back."""
        tail = self.tail[links]
        head = self.head[links]
        leads_on = head[:, None] == tail
        turns_back = tail[:, None] == head
        return np.asarray(leads_on & ~turns_back)

    def fastest_links(self) -> Ints:
        """Return the fastest link from each node to each neighbour, ordered by tail and then head."""
        order = np.lexsort((self.minutes, self.head, self.tail))
        pair_keys = self.pair_keys(self.tail[order], self.head[order])
        _, first_of_pair = np.unique(pair_keys, return_index=True)
        return order[first_of_pair]

    def pair_keys(self, tail: Ints, head: Ints) -> Ints:
        """Give each pair of nodes one number, which sorts by tail and then head."""
        return tail.astype(np.int64) * self.size + head

    def sparse(self) -> csr_array:
        """Return the intact network for SciPy, in minutes."""
        links = self.fastest_links()
        return csr_array((self.minutes[links], (self.tail[links], self.head[links])), shape=(self.size, self.size))


def build_graph(tail: Ints, head: Ints, minutes: Floats, *, nodes: int, no_through: Ints, slowest: float) -> Graph:
    """Make a graph of so many `nodes`, in which routes may start or end at `no_through` but not pass there.

    Its links may slow to the share `slowest` of their speed without overflow.
    """
    split_nodes = np.unique(no_through).astype(np.int32)
    arrival = np.arange(nodes, dtype=np.int32)
    arrival[split_nodes] = nodes + np.arange(len(split_nodes))
    return Graph(
        tail=tail.astype(np.int32),
        head=arrival[head],
        minutes=np.array(minutes, float),
        arrival=arrival,
        size=nodes + len(split_nodes),
        ticks_per_minute=_ticks_per_minute(tail, minutes, nodes, slowest),
    )


def _ticks_per_minute(tail: Ints, minutes: Floats, nodes: int, slowest: float) -> float:
    """Return the greatest round number at which no fastest route takes as long as `CLOSED`."""
    # A fastest route leaves each node at most once, which bounds its time.
    longest_exit_min = np.zeros(nodes)
    np.maximum.at(longest_exit_min, tail, minutes)
    longest_route_min = max(longest_exit_min.sum() / slowest, 1.0)
    # Rounding may add a tick on each of its links.
    most = (CLOSED - nodes - 1) / longest_route_min
    power_of_ten: float = 10.0 ** np.floor(np.log10(most))
    return max(factor * power_of_ten for factor in _ROUND_FACTORS if factor * power_of_ten <= most)


def ticks_for(longest_minutes: float, link_count: int) -> float:
    """Return the most ticks a minute at which a route of some minutes is not `CLOSED`. Each link may round up."""
    return (CLOSED - link_count - 1) / max(longest_minutes, 1e-9)


def to_ticks(minutes: Floats, ticks_per_minute: float) -> Ints:
    """Round some times to ticks. One that is too long, or infinite, becomes `CLOSED`."""
    return np.asarray(np.rint(np.minimum(minutes * ticks_per_minute, CLOSED)), np.int32)
