"""Time networkx, SciPy and netrisk on the same recovery, on one core.

python -m benchmarks.timeline STUDY
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from threadpoolctl import threadpool_limits

import netrisk
from netrisk.analysis.scenario.scenario_sampling import Scenario
from netrisk.arrays import Floats
from netrisk.network.changes import LinkRestrictions
from netrisk.network.graph import Graph

SAMPLES = 40
Answer = TypeVar("Answer")


def timed(work: Callable[..., Answer], *arguments: object) -> tuple[Answer, float]:
    """Return the answer of some work, and the seconds that it took."""
    start = time.perf_counter()
    answer = work(*arguments)
    return answer, time.perf_counter() - start


def roads_on(day: float, graph: Graph, restrictions: LinkRestrictions) -> csr_array:
    """Return the network that the public can use on a day."""
    speed = restrictions.public_speed_on(day, len(graph.tail))
    usable = speed > 0
    minutes = graph.minutes[usable] / speed[usable]
    return replace(graph, tail=graph.tail[usable], head=graph.head[usable], minutes=minutes).sparse()


def main(path: str) -> None:
    """Check that the three agree, and print their times."""
    scenario, preparing_s = timed(Scenario, netrisk.load_study(path))
    travel = scenario.region.travel
    seed = scenario.study.run.seed
    ends = travel.graph.arrival[travel.nodes]
    recoveries = [scenario.restoration.recover(scenario.sequence.draw(seed, k)) for k in range(SAMPLES)]
    states = [len(recovery.timeline.days) for recovery in recoveries]
    typical = int(np.argsort(states)[SAMPLES // 2])
    timeline = recoveries[typical].timeline
    restrictions = recoveries[typical].history.restrictions

    def with_scipy(roads: csr_array) -> Floats:
        return dijkstra(roads, indices=travel.nodes)[:, ends]

    def with_networkx(roads: nx.DiGraph) -> Floats:
        by_origin = (nx.single_source_dijkstra_path_length(roads, origin) for origin in travel.nodes)
        return np.array([[times.get(end, np.inf) for end in ends] for times in by_origin])

    def checked_seconds(route: Callable[..., Floats], roads: object, state: int) -> float:
        minutes, seconds = timed(route, roads)
        used = travel.trips > 0
        performance = np.average(travel.minutes[used] / minutes[used], weights=travel.trips[used])
        np.testing.assert_allclose(performance, timeline.metrics["performance"][state], atol=1e-4)
        return seconds

    scipy_times = [
        checked_seconds(with_scipy, roads_on(timeline.days[state], travel.graph, restrictions), state)
        for state in np.linspace(0, states[typical] - 1, 7).astype(int)
    ]
    scipy_s = np.median(scipy_times)
    on_day_0 = nx.from_scipy_sparse_array(roads_on(0, travel.graph, restrictions), create_using=nx.DiGraph)
    scenario.simulate(range(1))  # loads the compiled kernels
    _, sampling_s = timed(scenario.simulate, range(SAMPLES))
    rows = {
        "networkx, one state": checked_seconds(with_networkx, on_day_0, 0),
        "SciPy, one state": scipy_s,
        "netrisk, a whole sample": sampling_s / SAMPLES,
    }
    print(f"{len(travel.graph.tail):,} links and {len(ends)} zones, prepared in {preparing_s:.0f} s.")
    print(f"A sample has {np.mean(states):.0f} states on average. Its time includes the damage and every metric.")
    for name, taken in rows.items():
        print(f"{name:<30}{taken * 1000:>9,.0f} ms{taken / scipy_s:>8.2f} x SciPy's one state")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1])
