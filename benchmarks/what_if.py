"""Time the answers to closing bridges: python benchmarks/what_if.py STUDY [REPEATS].

It closes the long bridge that carries the most traffic, such as a toll crossing, then the bridge of median traffic, and
then the five busiest long ones at once. Beside those it times SciPy's Dijkstra, which gives only the times between the
merged zones in one state. Each figure is the median of some repeats, by the clock and of the processor.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
from scipy.sparse.csgraph import dijkstra
from threadpoolctl import threadpool_limits

import netrisk
from netrisk.analysis.what_if.closure_model import ClosureModel
from netrisk.perils.registry import exposed_region
from netrisk.problems import Notes

LONGEST_BRIDGES = 10
T = TypeVar("T")


def timed(label: str, work: Callable[[], T], repeats: int = 1) -> T:
    """Print how long some work takes, and return its result."""
    seconds = []
    for _ in range(repeats):
        start = np.array([time.perf_counter(), time.process_time()])
        result = work()
        seconds.append(np.array([time.perf_counter(), time.process_time()]) - start)
    clock, processor = np.median(seconds, axis=0)
    print(f"{label:<50}{clock:8.3f} s{processor:8.3f} s of CPU")
    return result


def main(path: str, repeats: str = "3") -> None:
    """Print the times."""
    study = netrisk.load_study(path)
    notes = Notes()
    region = timed("Reading the region", partial(exposed_region, study, notes))
    model = timed("Making the model", partial(ClosureModel, study, region, notes))
    timed("Loading the kernels", model.prepare)

    bridges = region.bridges.assign(modelled=region.modelled_traffic).query("modelled > 0")
    by_traffic = bridges.sort_values("modelled", ascending=False, kind="stable")
    long_ids = by_traffic["id"][
        by_traffic["length_m"].rank(ascending=False, method="first") <= LONGEST_BRIDGES
    ].tolist()
    median_id = by_traffic["id"].iloc[len(by_traffic) // 2]
    clicks = {
        f"Long bridge {long_ids[0]}": long_ids[:1],
        f"Median bridge {median_id}": [median_id],
        "Five": long_ids[:5],
    }
    for label, closed in clicks.items():
        timed(f"{label}, at free flow", partial(model.free_flow, closed), int(repeats))
        if study.network.traffic == "equilibrium":
            timed(f"{label}, with congestion", partial(model.congested, closed), int(repeats))
    travel = region.travel
    search = partial(dijkstra, travel.graph.sparse(), indices=travel.nodes)
    timed(f"SciPy's Dijkstra from {len(travel.nodes)} zones", search, int(repeats))


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
