"""The travel metrics, from sums over pairs of zones.

T0 is a pair's fastest time before the event, and T its time now. The last axis of an array of sums has the columns
below.
"""

from typing import NamedTuple

import numpy as np

from netrisk.arrays import Floats, Ints
from netrisk.jit import compiled
from netrisk.network.graph import CLOSED, MINUTES_AN_HOUR

TRIPS_SERVED = 0  # Σ trips · T0/T over connected pairs
TRIPS_LOST = 1  # Σ trips over cut-off pairs
DELAY_TICKS = 2  # Σ trips · (T − T0) over connected pairs
REACH_LOST = 3  # Σ `Baseline.reach_share` over cut-off pairs
PAIRS_CONNECTED = 4  # the number of connected pairs
TIME_RATIOS = 5  # Σ T/T0 over connected pairs
SUM_COUNT = 6

NOT_COUNTED = -1


class Baseline(NamedTuple):
    """The pairs that count: those of different zones that were connected before the event."""

    ticks: Ints  # T0 by origin and destination, or `NOT_COUNTED`
    trips: Floats  # likewise, or 0
    reach_share: Floats  # by destination: the connectivity loss when one origin is cut off from it


def baseline_of(ticks: Ints, trips: Floats) -> Baseline:
    """Select the pairs that count, given the intact travel times and the trips by origin and destination."""
    counted = (ticks < CLOSED) & ~np.eye(len(ticks), dtype=bool)
    origins_by_destination = counted.sum(axis=0)
    destination_count = np.count_nonzero(origins_by_destination)
    return Baseline(
        ticks=np.where(counted, ticks, NOT_COUNTED).astype(np.int32),
        trips=np.where(counted, trips, 0.0),
        reach_share=1 / (np.maximum(origins_by_destination, 1) * max(destination_count, 1)),
    )


@compiled
def sum_pairs(ticks_before: Ints, ticks_now: Ints, trips: Floats, reach_share: Floats, sums: Floats) -> None:
    """Write the sums over some pairs into `sums`. The other arrays are by pair, with the meanings of `Baseline`."""
    trips_served = trips_lost = delay_ticks = reach_lost = pairs_connected = time_ratios = 0.0
    # Every sum takes a term from every pair, if only a 0: a loop without branches runs on vectors.
    for pair in range(len(ticks_before)):
        before = np.float64(ticks_before[pair])
        now = np.float64(ticks_now[pair])
        connected = (before >= 0) & (now < CLOSED)
        cut_off = (before >= 0) & (now >= CLOSED)
        unchanged = before == now  # so that 0/0 counts as 1
        trips_served += trips[pair] * (1.0 if unchanged else before / now) if connected else 0.0
        time_ratios += (1.0 if unchanged else now / before) if connected else 0.0
        delay_ticks += trips[pair] * (now - before) if connected else 0.0
        pairs_connected += 1.0 if connected else 0.0
        trips_lost += trips[pair] if cut_off else 0.0
        reach_lost += reach_share[pair] if cut_off else 0.0
    sums[TRIPS_SERVED] = trips_served
    sums[TRIPS_LOST] = trips_lost
    sums[DELAY_TICKS] = delay_ticks
    sums[REACH_LOST] = reach_lost
    sums[PAIRS_CONNECTED] = pairs_connected
    sums[TIME_RATIOS] = time_ratios


def travel_metrics(sums: Floats, intact_sums: Floats, ticks_per_minute: float) -> dict[str, Floats]:
    """Turn sums into metrics. `intact_sums` are the same sums before the event."""
    return {
        "performance": _performance(sums, intact_sums),
        "connectivity_loss": gehl_dayala_connectivity_loss(sums),
        "travel_time_index": gehl_dayala_travel_time_index(sums),
        "trips_lost": sums[..., TRIPS_LOST],
        "delay_hours": sums[..., DELAY_TICKS] / ticks_per_minute / MINUTES_AN_HOUR,
    }


def gehl_dayala_connectivity_loss(sums: Floats) -> Floats:
    """Return the connectivity loss of Gehl & D'Ayala (2018), Eq. 4.

    SCL = 1 − (1/n) Σ_i N_s,i / N_0,i

    Of n destinations, the i-th is reached from N_0,i origins before the event and from N_s,i now. So each pair that
    is cut off adds 1 / (n N_0,i), which is its destination's `Baseline.reach_share`.
    """
    # Rounding can carry the sum of all the shares just over 1.
    return np.minimum(sums[..., REACH_LOST], 1.0)


def gehl_dayala_travel_time_index(sums: Floats) -> Floats:
    """Return the performance indicator of Gehl & D'Ayala (2018), Eq. 6.

    Q(t) = 1 / ((1/n) Σ_i TT_i(t) / TT_i,0)

    Of n journeys, the i-th takes TT_i,0 before the event and TT_i(t) now. Here they are those that are still
    connected, as Q would otherwise fall to 0 with the first cut. It is 0 if none is.
    """
    time_ratios = sums[..., TIME_RATIOS]
    return np.asarray(
        np.divide(sums[..., PAIRS_CONNECTED], time_ratios, out=np.zeros_like(time_ratios), where=time_ratios > 0)
    )


def _performance(sums: Floats, intact_sums: Floats) -> Floats:
    """Return Σ trips · T0/T ÷ Σ trips, in which a cut-off pair counts 0. It is 1 where there are no trips."""
    served = sums[..., TRIPS_SERVED]
    trips = intact_sums[..., TRIPS_SERVED]
    return np.asarray(np.divide(served, trips, out=np.ones_like(served), where=trips > 0))
