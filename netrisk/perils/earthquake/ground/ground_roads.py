"""The roads that lie on the ground, and how its displacement slows and closes them."""

import numpy as np

from netrisk.arrays import Floats, Ints
from netrisk.network.changes import LinkRestrictions
from netrisk.perils.along_roads import warn_of_links
from netrisk.problems import Notes
from netrisk.region.assemble import Region
from netrisk.region.roads.link_roles import connector_links, freeway_links, links_at
from netrisk.region.valuation import public_speeds
from netrisk.study.schema import Study
from netrisk.vulnerability.damage import LEVELS
from netrisk.vulnerability.displacement_curves import road_curves

# The service level of a road or an approach in each of its states, from undamaged up: an assumption.
ROAD_LEVELS = np.array([LEVELS.index(name) for name in ("open", "restricted", "half", "closed")])
_MAJOR_LANES = 4  # in both directions together, as in Hazus


class GroundRoads:
    """A network's real roads. `placed` are the links whose course is known, and `at_grade` those not built off it."""

    def __init__(self, study: Study, region: Region, notes: Notes) -> None:
        self.region = region
        roads = region.roads
        links = roads.links
        is_real = ~connector_links(roads) & ~links_at(roads, roads.nodes["no_through"].to_numpy())
        unplaced = np.asarray(links["geometry"].isna())
        warn_of_links(links, is_real & unplaced, "no position, so not assessed for failure of the ground.", notes)
        off_the_ground = np.asarray((links["bridge"] | links["tunnel"]) & ~links["merged"])
        self.placed = np.flatnonzero(is_real & ~unplaced)
        self.at_grade = np.flatnonzero(is_real & ~unplaced & ~off_the_ground)

        # A one-way road is taken as one half of a divided one. `lanes` are those of one direction.
        has_many_lanes = 2 * links["lanes"].to_numpy(float) >= _MAJOR_LANES
        self._is_major = freeway_links(roads) | has_many_lanes
        self._public_speed = public_speeds(study)[ROAD_LEVELS]
        levels = [getattr(study.levels, LEVELS[level]) for level in ROAD_LEVELS[1:]]
        self._emergency_speed = np.array([1.0, *(level.speed * level.emergency for level in levels)])
        self._time_factor = study.recovery.time_factor
        notes.warn(
            "The repair of roads on failed ground is not priced, and takes none of the crews. Only its cost to "
            "traffic is counted, from Hazus's curves, which probably close too many roads on level ground."
        )

    def restrictions(
        self, link: Ints, displacement_m: Floats, uniform: Floats, road_days: tuple[float, ...]
    ) -> LinkRestrictions:
        """Sample the damage where some links are displaced. A link may come more than once: its worst state holds."""
        state = road_curves(self._is_major[link]).states(displacement_m, uniform)
        damaged, place = np.unique(link[state > 0], return_inverse=True)
        worst = np.zeros(len(damaged), int)
        np.maximum.at(worst, place, state[state > 0])
        return LinkRestrictions(
            link=damaged.astype(np.int32),
            start_day=np.zeros(len(damaged)),
            end_day=self._time_factor * np.array([0.0, *road_days])[worst],
            public_speed=self._public_speed[worst],
            emergency_speed=self._emergency_speed[worst],
        )
