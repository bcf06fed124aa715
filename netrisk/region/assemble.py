"""Reading all of a study's inputs into one region."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from netrisk.arrays import Floats, Ints
from netrisk.problems import Notes, Problems
from netrisk.region.bridge_counts import BridgeCounts
from netrisk.region.bridges.implausible_sizes import judge_prices
from netrisk.region.bridges.inventory import read_bridges
from netrisk.region.centroids import with_centroids
from netrisk.region.closed_bridges import CLOSED_BY_INVENTORY, close_their_roads, without_closed_bridges
from netrisk.region.demand import read_demand, table_trips
from netrisk.region.inspections import read_known_damage
from netrisk.region.intact_travel import IntactTravel, intact_travel
from netrisk.region.matching.bridge_match import Match
from netrisk.region.matching.matches import match_bridges
from netrisk.region.places import read_facilities
from netrisk.region.plausibility.bridge_roles import BridgeRoles
from netrisk.region.plausibility.trips import judge_trips
from netrisk.region.road_settings import warn_of_no_roads
from netrisk.region.roads.diagnosis import judge_connections
from netrisk.region.roads.network import RoadNetwork
from netrisk.region.roads.reader import read_roads
from netrisk.region.usual_traffic import with_all_zones
from netrisk.region.zoning import require_population, study_zones
from netrisk.study.consequences import LEAST_SPEED_SHARE
from netrisk.study.schema import Study


@dataclass(frozen=True)
class BridgeStock:
    """The bridges, and what is known of their damage. A peril needs no more than this to damage them."""

    bridges: pd.DataFrame
    known_damage: pd.DataFrame | None


@dataclass(frozen=True)
class Region(BridgeStock):
    """A study's inputs, read, checked and tied to each other. Bridges, links and zones are known by row number."""

    roads: RoadNetwork
    matches: list[Match]  # one for each bridge
    zones: pd.DataFrame
    facilities: pd.DataFrame | None
    travel: IntactTravel
    counts: BridgeCounts

    @property
    def carried(self) -> list[Ints]:
        """The links on each bridge."""
        return [match.carried for match in self.matches]

    @property
    def modelled_traffic(self) -> Floats:
        """The vehicles a day on each bridge before the event; NaN if it is off the network."""
        return self.counts.modelled(self.travel.modelled_flows)

    @property
    def traffic(self) -> Floats:
        """The vehicles a day on each bridge: as counted, or else as modelled, or else 0."""
        counted = self.bridges["traffic"]
        return np.where(counted.isna(), np.nan_to_num(self.modelled_traffic), counted)


AnyStock = TypeVar("AnyStock", bound=BridgeStock)


def load_region(study: Study, notes: Notes, *, slow_roads: bool = False) -> Region:
    """Read every input. The errors of different files are raised together, so that all can be mended at once.

    A network that cannot be believed raises alarms in the `notes`.
    `slow_roads` says that something other than a damaged bridge, such as water, can slow a link.
    """
    if study.roads is None:
        cause = (
            "this analysis follows the traffic, so it needs a road network. Without one, `netrisk run` and "
            "`netrisk compare` give the damage and the cost of repairs, and `netrisk hazard` maps the hazard."
        )
        raise study.error("roads", cause)
    problems = Problems()

    roads = None
    with problems.gathered(), notes.about("roads"):
        roads = read_roads(study.roads, notes)
        judge_connections(roads, study.roads, notes)

    bridges = None
    known_damage = None
    with problems.gathered(), notes.about("bridges"):
        if roads is not None or study.bridges.file:
            bridges = read_bridges(
                study.bridges,
                notes,
                roads,
                study.area,
                roads_unread=roads is None,
                follows_traffic=True,
                uses_scour=study.flood is not None,
            )
            judge_prices(study, bridges, notes)
            if study.damage:
                known_damage = read_known_damage(study.damage, bridges, notes)

    if roads is None:
        problems.raise_any()  # nothing else can be checked without them
    assert roads is not None

    given_trips = None
    with problems.gathered(), notes.about("zones"):
        with notes.about("demand"):
            demand_table = read_demand(study.demand, notes) if study.demand else None
        zones = study_zones(study, roads, demand_table, notes)
        roads = with_centroids(roads, zones, study.zones.centroids, notes)
        if study.demand and demand_table:
            with notes.about("demand"):
                given_trips = table_trips(demand_table, zones, study.demand)
        require_population(study, zones)

    no_through = roads.nodes["no_through"].to_numpy()
    facilities = None
    with problems.gathered(), notes.about("facilities"):
        if study.facilities:
            facilities = read_facilities(study.facilities, roads, no_through, notes)

    with problems.gathered(), notes.about("bridges.matches"):
        if bridges is not None:
            matches = match_bridges(bridges, roads, no_through, study.bridges, notes)

    problems.raise_any()
    assert bridges is not None
    roads, matches = close_their_roads(bridges, roads, matches, notes)
    bridges, known_damage = without_closed_bridges(bridges, known_damage, notes)
    slowest = LEAST_SPEED_SHARE if slow_roads else study.slowest_speed()
    travel = intact_travel(study, roads, zones, given_trips, notes, no_through=no_through, slowest=slowest)
    counts = BridgeCounts(bridges, [match.carried for match in matches], travel.graph)
    with threadpool_limits(1):  # threads within BLAS could change the last bit of a fit
        travel = with_all_zones(study, travel, roads, zones, given_trips, counts, notes)
    judge_trips(study, roads, zones, travel, notes)
    BridgeRoles(study, bridges, matches, roads, travel).judge(notes)
    return Region(
        bridges=bridges,
        roads=roads,
        matches=matches,
        zones=zones,
        facilities=facilities,
        known_damage=known_damage,
        travel=travel,
        counts=counts,
    )


def load_bridge_stock(study: Study, notes: Notes) -> BridgeStock:
    """Read the inputs of a study that has no roads, and say what it must do without."""
    if study.bridges.file is None:
        raise study.error("bridges.file", "this is required, unless there are [roads] on which bridges are tagged.")
    warn_of_no_roads(study, notes)
    with notes.about("bridges"):
        bridges = read_bridges(study.bridges, notes, area=study.area, uses_scour=study.flood is not None)
        judge_prices(study, bridges, notes)
    known_damage = read_known_damage(study.damage, bridges, notes) if study.damage else None
    bridges, known_damage = without_closed_bridges(bridges, known_damage, notes)
    return BridgeStock(bridges=bridges, known_damage=known_damage)


def with_known_damage(stock: AnyStock, study: Study, notes: Notes) -> AnyStock:
    """Add a study's `damage` to bridges that were loaded without it, and with these `notes`."""
    if not study.damage:
        return stock
    # As in loading, it may list the bridges that were closed before the event.
    closed_ids = [bridge_id for bridge_id, cause in notes.left_out.items() if cause == CLOSED_BY_INVENTORY]
    closed = pd.DataFrame({"id": closed_ids, "links": ""}, dtype="str").assign(closed=True)
    inventory = pd.concat([stock.bridges[closed.columns], closed], ignore_index=True)
    _, known_damage = without_closed_bridges(inventory, read_known_damage(study.damage, inventory, notes), notes)
    return replace(stock, known_damage=known_damage)


def load_bridges(study: Study, notes: Notes) -> pd.DataFrame:
    """Read the bridges alone. Roads are optional here: they clip the inventory, or stand in for it."""
    if study.roads is None and study.bridges.file is None:
        raise study.error("bridges.file", "this is required.")
    # The roads' files count among the inputs, but warnings about the roads do not matter here.
    road_notes = Notes(files=notes.files)
    roads = read_roads(study.roads, road_notes) if study.roads else None
    bridges = read_bridges(study.bridges, notes, roads, study.area, uses_scour=study.flood is not None)
    judge_prices(study, bridges, notes)
    return bridges
