"""Ground failure as a step of an earthquake's sample: it adds damage to that of the shaking, and restricts roads."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.hazard.earthquake.catalogue import Catalogue
from netrisk.hazard.earthquake.fields import Shaking
from netrisk.hazard.earthquake.ground_deformation import GREATEST_OFFSET_MAGNITUDE, SUSCEPTIBILITIES, greatest_offset_m
from netrisk.hazard.earthquake.rupture import Rupture
from netrisk.network.changes import LinkRestrictions
from netrisk.perils.earthquake.given_shaking import USUAL_MAGNITUDE
from netrisk.perils.earthquake.ground.displaced_bridges import DisplacedBridges
from netrisk.perils.earthquake.ground.fault_crossings import SURFACE_KM, FaultCrossings, FaultExposure, surface_patches
from netrisk.perils.earthquake.ground.ground_roads import GroundRoads
from netrisk.perils.earthquake.ground.liquefaction_sampling import PGA, EarthquakeAtGround, LiquefactionSampler
from netrisk.perils.earthquake.ground.liquefiable_sites import liquefiable_sites
from netrisk.perils.earthquake.shaking import ScenarioEarthquake
from netrisk.perils.earthquake.sites import HazardSites
from netrisk.perils.events import EventSample
from netrisk.problems import Notes, plural
from netrisk.region.assemble import BridgeStock, Region
from netrisk.streams import Stage, stream
from netrisk.study.base import assumptions
from netrisk.study.earthquake import Earthquake
from netrisk.study.ground_failure import FaultOffset, Liquefaction
from netrisk.study.schema import Study
from netrisk.vulnerability.damage import combined
from netrisk.vulnerability.inventory_curves import Spectrum

# Columns of the table of bridges.
GROUND_DAMAGE = "p_ground_damage"
GROUND_LOSS = "expected_ground_loss"
_AS_RIGHT_AS_TRACE = (
    "Which bridges and roads it offsets is only as right as the trace, which must be mapped to tens of metres."
)


def ground_failure_of(study: Study, region: BridgeStock, notes: Notes) -> "GroundFailure | None":
    """Return the ground failure that the inputs describe, if they describe any."""
    quake = study.earthquake or Earthquake()
    has_column = bool(region.bridges["liquefaction"].notna().any())
    liquefaction = quake.liquefaction or Liquefaction(enabled=has_column)
    offset = quake.fault_offset or FaultOffset(enabled=False)
    if not (liquefaction.enabled or offset.enabled):
        return None
    return GroundFailure(study, liquefaction, offset, region, notes)


class GroundFailure:
    """A region's ground, ready to meet any earthquake. `sites` and `exposure` are None for what is switched off."""

    def __init__(
        self, study: Study, liquefaction: Liquefaction, offset: FaultOffset, region: BridgeStock, notes: Notes
    ) -> None:
        self.liquefaction = liquefaction
        self.offset = offset
        self._notes = notes
        self._places = HazardSites(study, region.bridges, notes)
        self.bridges = DisplacedBridges(study, liquefaction, region.bridges)

        has_map = bool(liquefaction.raster or liquefaction.polygons or liquefaction.usgs)
        liquefies_roads = liquefaction.enabled and liquefaction.roads and has_map
        offsets_roads = offset.enabled and offset.roads
        self.roads = None
        if isinstance(region, Region):
            if liquefies_roads or offsets_roads:
                self.roads = GroundRoads(study, region, notes)
            if liquefaction.enabled and liquefaction.roads and not has_map:
                notes.warn("Only the inventory describes liquefaction, so it damages bridges, and no road.")

        self.sites = None
        if liquefaction.enabled:
            roads = self.roads if liquefies_roads else None
            self.sites = liquefiable_sites(study, liquefaction, region.bridges, roads, notes)
            notes.assumed += assumptions(liquefaction, "earthquake.liquefaction")
        self.exposure = None
        if offset.enabled:
            self.exposure = FaultExposure(offset, region.bridges, self.roads if offsets_roads else None)

    @property
    def all_places(self) -> list[HazardSites]:
        """The places at which liquefaction asks for the shaking."""
        road_places = self.sites.road_places if self.sites else None
        return [self._places, road_places] if road_places else [self._places]

    def bridge_columns(self) -> pd.DataFrame:
        """Return each bridge's susceptibility, which is blank where nothing gives it."""
        if self.sites is None:
            return pd.DataFrame()
        codes = pd.Series(self.sites.ground.susceptibility[: len(self._places.lon)])
        return pd.DataFrame({"liquefaction": codes.map(dict(enumerate(SUSCEPTIBILITIES))).fillna("").astype("str")})

    def in_earthquake(self, quake: EarthquakeAtGround, rupture: Rupture | None) -> "GroundStep":
        """Do the work that all samples of one earthquake share."""
        sampler = None
        if self.sites:
            sampler = LiquefactionSampler(self.sites, self.liquefaction, quake, self._places)
        crossings = self.exposure.crossings(rupture) if self.exposure and rupture else None
        return GroundStep(ground=self, liquefaction=sampler, crossings=crossings)

    def in_scenario(self, scenario: ScenarioEarthquake, shaking: Shaking) -> "GroundStep":
        """Do the same for the study's own earthquake, and say what it lacks. `shaking` is that at the bridges."""
        has_pga = scenario.maps is None or PGA in scenario.maps.periods_s
        if self.sites and not has_pga:
            self._notes.warn("The map of shaking has no PGA, so liquefaction takes it as half of SA(0.3).")
        quake = EarthquakeAtGround(
            magnitude=self._magnitude(scenario),
            shaking=shaking,
            shaking_at=scenario.shaking,
            has_pga=has_pga,
            is_scenario=True,
        )
        # A rectangle around an epicentre is no trace.
        is_placed = len(scenario.ruptures) == 1 and scenario.ruptures[0].hypocentre_km is None
        step = self.in_earthquake(quake, scenario.ruptures[0] if is_placed else None)
        if self.exposure:
            self._notes.warn(_offset_note(step.crossings, is_placed=is_placed))
        if step.crossings:
            self._warn_of_held_offset(scenario.ruptures)
        return step

    def judge_catalogue(self, catalogue: Catalogue) -> None:
        """Say which sources offset the ground, if the study asks for that."""
        if self.exposure is None:
            return
        events = [event for event, rupture in enumerate(catalogue.ruptures) if len(surface_patches(rupture))]
        names = np.array(catalogue.names)
        breaks_ground = np.isin(range(len(names)), catalogue.source[events])
        self._notes.count(names[breaks_ground], "source", f"it breaks the ground. {_AS_RIGHT_AS_TRACE}")
        what = f"no fault offset, as it is an area or a point, or its earthquakes stay over {SURFACE_KM:g} km deep."
        self._notes.count(names[~breaks_ground], "source", what)
        self._warn_of_held_offset([catalogue.ruptures[event] for event in events])

    def _warn_of_held_offset(self, ruptures: list[Rupture]) -> None:
        if any(rupture.magnitude > GREATEST_OFFSET_MAGNITUDE for rupture in ruptures):
            self._notes.warn(
                f"Above magnitude {GREATEST_OFFSET_MAGNITUDE:g}, the greatest offset of a fault was held at "
                f"{greatest_offset_m(GREATEST_OFFSET_MAGNITUDE):.1f} m."
            )

    def _magnitude(self, scenario: ScenarioEarthquake) -> float:
        if scenario.settings.magnitude:
            return scenario.settings.magnitude
        if scenario.ruptures:
            return scenario.ruptures[0].magnitude
        if self.sites:
            self._notes.warn(
                f"Liquefaction depends on the magnitude, which was taken as {USUAL_MAGNITUDE:g}. "
                "Give earthquake.magnitude."
            )
        return USUAL_MAGNITUDE


def _offset_note(crossings: FaultCrossings | None, *, is_placed: bool) -> str:
    if not is_placed:
        return "earthquake.fault_offset has no effect without a trace, segments, fault, or rupture with a surface."
    if crossings is None:
        return f"The rupture's top is over {SURFACE_KM:g} km deep, so earthquake.fault_offset has no effect."
    return (
        f"The fault's trace passes under {plural(int(crossings.bridge_crosses.sum()), 'bridge')}. {_AS_RIGHT_AS_TRACE}"
    )


@dataclass(frozen=True)
class GroundStep:
    """The ground in one earthquake."""

    ground: GroundFailure
    liquefaction: LiquefactionSampler | None
    crossings: FaultCrossings | None

    def after(self, shaken: EventSample, sa_g: Spectrum, seed: int, sample: int) -> EventSample:
        """Add the failure of the ground to a sample of damage, under the field of shaking that caused it."""
        ground = self.ground
        count = len(shaken.damage.state)
        by_bridge = {}
        restrictions = LinkRestrictions.none()

        liquefaction_m: Floats = np.zeros(count)
        if self.liquefaction and ground.sites:
            sampled = self.liquefaction.draw(sa_g, stream(seed, sample, Stage.LIQUEFACTION))
            liquefaction_m = sampled.displacement_m[:count]
            by_bridge["p_liquefied"] = sampled.liquefied[:count].astype(float)
            if ground.roads:
                pieces = np.flatnonzero(sampled.liquefied[count:])
                restrictions += ground.roads.restrictions(
                    link=ground.sites.link[pieces],
                    displacement_m=sampled.displacement_m[count + pieces],
                    uniform=sampled.of_pavement[count + pieces],
                    road_days=ground.liquefaction.road_days,
                )

        offset_m: Floats = np.zeros(count)
        if self.crossings:
            offset_m, at_links_m, of_pavement = self.crossings.draw(stream(seed, sample, Stage.FAULT_OFFSET))
            by_bridge["mean_fault_offset_m"] = offset_m
            if ground.roads:
                road_days = ground.offset.road_days
                restrictions += ground.roads.restrictions(self.crossings.link, at_links_m, of_pavement, road_days)

        rng = stream(seed, sample, Stage.GROUND_DAMAGE)
        by_ground = ground.bridges.draw(liquefaction_m=liquefaction_m, offset_m=offset_m, rng=rng)
        damage = combined(shaken.damage, by_ground, ground.bridges.replacement_cost)
        by_bridge[GROUND_DAMAGE] = (by_ground.state > 0).astype(float)
        by_bridge[GROUND_LOSS] = damage.cost - shaken.damage.cost
        return replace(shaken, damage=damage, by_bridge=shaken.by_bridge | by_bridge, road_restrictions=restrictions)
