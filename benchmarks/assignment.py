"""Time AequilibraE and netrisk to the same gap, on one core: on TNTP files, or on the peak of a study's intact network.

pip install aequilibrae
python -m benchmarks.assignment ChicagoSketch_net.tntp ChicagoSketch_trips.tntp
python -m benchmarks.assignment hayward.toml
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import netrisk
from netrisk.analysis.assign import read_problem
from netrisk.arrays import Floats, Ints
from netrisk.network.bpr import Links
from netrisk.network.elastic_demand import PairDemand
from netrisk.network.equilibrium import Equilibrium, equilibrate
from netrisk.network.labels import PairRouter
from netrisk.problems import Notes
from netrisk.region.assemble import load_region

TNTP_GAP = 1e-6
STUDY_GAP = 1e-3
EVERY_PAIR = 10**9


def with_aequilibrae(tail: Ints, head: Ints, links: Links, router: PairRouter, trips: Floats, gap: float) -> Floats:
    """Print the time of its bi-conjugate Frank-Wolfe, and return its flows. The nodes are those of our graph."""
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    # It numbers nodes and links from 1, and refuses links of no time or of infinite capacity.
    rank = router.hierarchy.rank
    zones = np.union1d(router.origin, router.destination)
    ids = np.arange(len(tail)) + 1
    graph = Graph()
    columns = {"minutes": np.maximum(links.minutes, 1e-6), "capacity": np.minimum(links.capacity, 1e9)}
    columns |= {"b": links.b, "power": links.power, "link_id": ids, "direction": 1}
    graph.network = pd.DataFrame({"a_node": rank[tail] + 1, "b_node": rank[head] + 1, **columns})
    graph.prepare_graph(zones + 1)
    graph.set_graph("minutes")
    graph.set_blocked_centroid_flows(False)
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    matrix.index[:] = zones + 1
    matrix.matrices[:] = 0
    matrix.matrices[np.searchsorted(zones, router.origin), np.searchsorted(zones, router.destination), 0] = trips
    matrix.computational_view(["trips"])
    job = TrafficAssignment()
    job.set_classes([TrafficClass("car", graph, matrix)])
    job.set_vdf("BPR")
    job.set_vdf_parameters({"alpha": "b", "beta": "power"})
    job.set_capacity_field("capacity")
    job.set_time_field("minutes")
    job.set_algorithm("bfw")
    job.set_cores(1)
    job.max_iter = 5000
    job.rgap_target = gap
    start = time.process_time()
    job.execute()
    print(f"AequilibraE, {len(trips):>9,} pairs: {time.process_time() - start:6.2f} s to {job.assignment.rgap:.1e}")
    return job.results()["PCE_tot"].reindex(ids).fillna(0).to_numpy()


def with_netrisk(links: Links, router: PairRouter, trips: Floats, gap: float) -> Equilibrium:
    """Print our time, without compiling, and return the solution."""
    demand = PairDemand(trips=trips, usual=np.zeros(len(trips)))
    equilibrate(router, links, demand, gap, most_rounds=1)
    start = time.process_time()
    solution = equilibrate(router, links, demand, gap)
    print(f"netrisk,     {len(trips):>9,} pairs: {time.process_time() - start:6.2f} s to {solution.gap:.1e}")
    return solution


def print_difference(ours: Floats, theirs: Floats) -> None:
    """Say how far two sets of flows are apart."""
    print(f"The flows differ by {np.abs(ours - theirs).sum() / theirs.sum():.3%}.")


def on_tntp(network: str, trips: str) -> None:
    """Compare the two on a network whose routes may pass through its zones."""
    ends, router, links, demand = read_problem(Path(network), Path(trips), Notes())
    tail, head = np.searchsorted(np.unique(ends), ends.to_numpy().T)
    ours = with_netrisk(links, router, demand.trips, TNTP_GAP)
    print_difference(ours.flow, with_aequilibrae(tail, head, links, router, demand.trips, TNTP_GAP))


def on_study(path: str) -> None:
    """Solve the peak as a run does, on thinned pairs, and then compare the two on every pair."""
    flows = []
    for pairs in ({}, {"network.max_pairs": EVERY_PAIR}):
        settings = {"network.traffic": "equilibrium", "network.congestion.rounds": 1} | pairs
        travel = load_region(netrisk.load_study(path, settings), Notes()).travel
        traffic = travel.all_zones
        peak_trips = traffic.before[traffic.busiest].served
        links = traffic.links._replace(straight_above=np.inf)
        flows.append(with_netrisk(links, traffic.router, peak_trips, STUDY_GAP).flow)
    theirs = with_aequilibrae(travel.graph.tail, travel.graph.head, links, traffic.router, peak_trips, STUDY_GAP)
    for ours in flows:
        print_difference(ours, theirs)


if __name__ == "__main__":
    with threadpool_limits(1):
        (on_tntp if len(sys.argv) == 3 else on_study)(*sys.argv[1:])
