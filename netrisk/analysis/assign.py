"""`netrisk assign`: user equilibrium on TNTP files."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.formats import tntp
from netrisk.formats.headers import Schema
from netrisk.formats.table import Table
from netrisk.network.bpr import MAX_BPR_POWER, Links
from netrisk.network.elastic_demand import PairDemand
from netrisk.network.equilibrium import Equilibrium, equilibrate
from netrisk.network.graph import build_graph
from netrisk.network.hierarchy import build_hierarchy
from netrisk.network.labels import PairRouter, build_router
from netrisk.problems import InputError, Notes, Severity
from netrisk.study.base import TableOptions

# TNTP's columns in their order. The names carry no unit, so nothing is converted.
_LINK_COLUMNS = ("from", "to", "capacity", "length", "time", "b", "power")
_LINKS = Schema(noun="link", plain=dict.fromkeys((*_LINK_COLUMNS, "toll"), ""), max_bad_percent=0)
_PAIRS = Schema(noun="pair", plain={"origin": "", "destination": "", "trips": ""}, max_bad_percent=0)
# Our own limits, far beyond any real problem.
MAX_NODE_ID = 50_000_000
MAX_ROUNDS = 1000


class AssignmentProblem(NamedTuple):
    """A network and its trips, ready for the solver. `link_ends` has the file's `from` and `to` of each link."""

    link_ends: pd.DataFrame
    router: PairRouter
    links: Links
    demand: PairDemand


class _TntpLinks(NamedTuple):
    """Each link's nodes by their ids in the file, and its BPR function of travel time."""

    tail: Floats
    head: Floats
    bpr: Links


class _TntpTrips(NamedTuple):
    """Trips between nodes, by their ids in the file."""

    origin: Floats
    destination: Floats
    trips: Floats


def assign(
    network: Path, trips: Path, gap: float, notes: Notes, distance_weight: float = 0.0, toll_weight: float = 0.0
) -> tuple[pd.DataFrame, Equilibrium]:
    """Solve to a relative `gap`. Return a table of each link's flow and time, and the whole solution.

    The weights turn a link's length and toll into time. They steer the routes, but are not in the table's times.
    """
    problem = read_problem(network, trips, notes, distance_weight, toll_weight)
    solution = equilibrate(problem.router, problem.links, problem.demand, gap, MAX_ROUNDS)
    no_route = np.isinf(solution.fastest)
    if no_route.any():
        lost_trips = problem.demand.trips[no_route].sum()
        notes.warn(f"{lost_trips:,.0f} trips, of {no_route.sum():,} pairs of zones, have no route and are left out.")
    if solution.gap > gap:
        notes.warn(f"After {solution.rounds} rounds the gap is still {solution.gap:.1e}.")
    travel_time = np.maximum(solution.minutes - problem.links.fixed, 0)
    return problem.link_ends.assign(flow=solution.flow, time=travel_time), solution


def read_problem(
    network: Path, trips: Path, notes: Notes, distance_weight: float = 0.0, toll_weight: float = 0.0
) -> AssignmentProblem:
    """Read a network and its trips, in the files' own units."""
    network_file = tntp.read_network(network, notes)
    links = _read_links(network_file, notes, distance_weight, toll_weight)
    node_ids = np.unique([links.tail, links.head])
    pairs = _read_pairs(trips, node_ids, network.name, notes)

    graph = build_graph(
        np.searchsorted(node_ids, links.tail),
        np.searchsorted(node_ids, links.head),
        links.bpr.minutes,
        nodes=len(node_ids),
        no_through=np.flatnonzero(node_ids < network_file.first_through_node),
        slowest=1,
    )
    origin = np.searchsorted(node_ids, pairs.origin)
    destination = graph.arrival[np.searchsorted(node_ids, pairs.destination)]
    return AssignmentProblem(
        link_ends=pd.DataFrame({"from": links.tail, "to": links.head}).astype(int),
        router=build_router(build_hierarchy(graph), origin, destination),
        links=links.bpr,
        demand=PairDemand(trips=pairs.trips, usual=np.zeros(len(pairs.trips))),
    )


def _read_links(network: tntp.TntpNetwork, notes: Notes, distance_weight: float, toll_weight: float) -> _TntpLinks:
    """Check the links. A capacity of 0 means that a link never congests."""
    network.links.headers[: len(_LINK_COLUMNS)] = _LINK_COLUMNS
    table = Table(network.links, _LINKS, TableOptions(), notes)
    tail = table.numbers("from", 1, MAX_NODE_ID, whole=True, required=True)
    head = table.numbers("to", 1, MAX_NODE_ID, whole=True, required=True)
    capacity = table.numbers("capacity", required=True)
    length = table.numbers("length", required=True)
    free_flow_time = table.numbers("time", required=True)
    b = table.numbers("b", required=True)
    power = table.numbers("power", required=True)
    table.reject(power > MAX_BPR_POWER, "power", f"a number up to {MAX_BPR_POWER}")
    toll = np.nan_to_num(table.numbers("toll"))
    table.finish()
    bpr = Links(
        minutes=free_flow_time,
        capacity=np.where(capacity > 0, capacity, np.inf),
        b=b,
        power=power,
        fixed=distance_weight * length + toll_weight * toll,
    )
    return _TntpLinks(tail=tail, head=head, bpr=bpr)


def _read_pairs(path: Path, node_ids: Floats, network_name: str, notes: Notes) -> _TntpTrips:
    """Return the pairs of different zones that have trips, sorted by origin as the solver needs them."""
    table = Table(tntp.read_trips(path, notes), _PAIRS, TableOptions(), notes)
    origin = table.numbers("origin", whole=True, required=True)
    destination = table.numbers("destination", whole=True, required=True)
    trips = table.numbers("trips", required=True)
    has_trips = trips > 0
    table.reject(has_trips & ~np.isin(origin, node_ids), "origin", f"a node of {network_name}")
    table.reject(has_trips & ~np.isin(destination, node_ids), "destination", f"a node of {network_name}")
    table.finish()

    intrazonal = origin == destination
    intrazonal_trips = trips[intrazonal].sum()
    if intrazonal_trips:
        notes.warn(f"{intrazonal_trips:,.0f} trips stay within a zone and are left out.", Severity.ROUTINE)
    rows = np.flatnonzero(has_trips & ~intrazonal)
    if not len(rows):
        raise InputError(f"{path.name}: there are no trips between different zones.")
    rows = rows[np.argsort(origin[rows], kind="stable")]
    return _TntpTrips(origin=origin[rows], destination=destination[rows], trips=trips[rows])
