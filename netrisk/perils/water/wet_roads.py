"""How water on the roads, and on the decks of bridges, slows and closes links."""

import numpy as np
import pandas as pd

from netrisk.arrays import Floats, Ints
from netrisk.network.changes import LinkRestrictions
from netrisk.network.depth_disruption import WET_M, DepthDisruption
from netrisk.perils.along_roads import warn_of_links
from netrisk.perils.water.water_depths import DepthSource
from netrisk.perils.water.wet_links import LinkSurvey, WetLinks, survey_links
from netrisk.problems import Notes
from netrisk.recovery.closures import BridgeLinks
from netrisk.region.assemble import BridgeStock, Region
from netrisk.region.roads.link_roles import links_at
from netrisk.study.consequences import LEAST_SPEED_SHARE
from netrisk.study.schema import Study
from netrisk.study.water import Flood, Surge


class WetRoads:
    """The links that water can reach. One on a bridge over water is judged by the deck, not by the map.

    `water` gives the depths on land, if anything does. `over_water` holds the rows of the bridges that cross water.
    """

    def __init__(
        self,
        study: Study,
        settings: Flood | Surge,
        water: DepthSource | None,
        region: Region,
        over_water: Ints,
        notes: Notes,
    ) -> None:
        links = region.roads.links
        self.road_height_m = settings.road_height_m
        usual_kmh = 60 * links["length_km"] / links["time_min"].where(links["time_min"] > 0)
        self.depth_disruption = DepthDisruption(
            usual_kmh=usual_kmh.fillna(0).to_numpy(),
            closed_m=settings.closed_depth_m,
            fall_m_per_day=settings.fall_m_per_day,
            slowest=LEAST_SPEED_SHARE,
        )

        carried = [region.carried[row] for row in over_water]
        no_links = np.zeros(0, int)  # so that the list is never empty
        self.on_decks = BridgeLinks.of([*carried, no_links])
        deck_km = region.bridges["length_m"].to_numpy()[over_water][self.on_decks.bridge] / 1000
        link_km = links["length_km"].to_numpy()[self.on_decks.link]
        self.deck_share = deck_km / np.maximum(link_km, deck_km)  # of the link's length

        if water is None:
            notes.warn("Nothing gives the depth of water on land, so only bridges are flooded, and no road.")
            survey = LinkSurvey(wet=WetLinks.none(), any_covered=False, no_data_count=0)
        else:
            at_grade = _links_at_grade(region, self.on_decks.link, notes)
            survey = survey_links(water, at_grade, region, notes)
        if isinstance(settings, Flood) and settings.no_data == "refuse" and survey.no_data_count:
            raise study.error("flood.no_data", f"there is no data along all or part of {survey.no_data_count:,} links.")
        wet_above_ground = np.isin(links.index, survey.wet.link) & np.asarray((links["level"] > 0) & ~links["bridge"])
        what = "wet although its `layer` is above 0. If it is a viaduct, tag it as a `bridge`."
        warn_of_links(links, wet_above_ground, what, notes)
        self.on_ground = survey.wet
        self.any_covered = survey.any_covered

    def restrictions(self, years: Floats | float, over_deck_m: Floats) -> LinkRestrictions:
        """Return which links one event closes or slows, and for how long.

        `years` is its return period: one for all, or one for each link of `on_ground`. `over_deck_m` is its depth on
        the deck of each bridge over water.
        """
        link, depth_m = self._depths(years, over_deck_m)
        wet_share = np.concatenate([self.on_ground.wet_share.at(years), self.deck_share])
        wet = depth_m > WET_M
        return self.depth_disruption.restrictions(link[wet], depth_m[wet], wet_share[wet])

    def depth_by_link(self, years: float, over_deck_m: Floats) -> Floats | None:
        """Return the deepest water on each link of the network. The arguments are those of `restrictions`."""
        deepest_m = np.zeros(len(self.depth_disruption.usual_kmh))
        np.fmax.at(deepest_m, *self._depths(years, over_deck_m))
        return deepest_m

    def _depths(self, years: Floats | float, over_deck_m: Floats) -> tuple[Ints, Floats]:
        """Return the links on the ground and then those on decks, and the water on each."""
        on_road_m = self.on_ground.depth_m.at(years) - self.road_height_m
        link = np.concatenate([self.on_ground.link, self.on_decks.link])
        return link, np.concatenate([on_road_m, over_deck_m[self.on_decks.bridge]])


class NoRoads:
    """Stands for `WetRoads` where there is no network. `any_covered` tells whether the water's map holds any bridge."""

    def __init__(self, water: DepthSource | None, bridges: pd.DataFrame) -> None:
        self.on_ground = WetLinks.none()
        self.any_covered = False
        if water is not None:
            depths = water.depths_at(bridges["lon"].to_numpy(), bridges["lat"].to_numpy())
            self.any_covered = not depths.outside.all()

    def restrictions(self, _years: Floats | float, _over_deck_m: Floats) -> LinkRestrictions:
        """Return none."""
        return LinkRestrictions.none()

    def depth_by_link(self, _years: float, _over_deck_m: Floats) -> Floats | None:
        """Return none."""
        return None


def water_on_roads(
    study: Study,
    settings: Flood | Surge,
    water: DepthSource | None,
    region: BridgeStock,
    over_water: Ints,
    notes: Notes,
) -> WetRoads | NoRoads:
    """Bring the water to the roads, if the bridges stand in a network. See `WetRoads` for the arguments."""
    if isinstance(region, Region):
        return WetRoads(study, settings, water, region, over_water, notes)
    return NoRoads(water, region.bridges)


def _links_at_grade(region: Region, on_decks: Ints, notes: Notes) -> Ints:
    """Return the links to which a map of water applies: real roads on the ground, whose position is known."""
    links = region.roads.links
    is_centroid = region.roads.nodes["no_through"].to_numpy()
    candidate = ~links_at(region.roads, is_centroid)
    candidate[on_decks] = False

    # `layer` only orders the roads that cross, and says nothing of their height.
    off_the_ground = np.asarray((links["bridge"] & ~links["ford"]) | links["tunnel"])
    unplaced = np.asarray(links["geometry"].isna())
    not_applied = "tagged as a bridge or a tunnel, so the water mapped there was not applied."
    warn_of_links(links, candidate & off_the_ground, not_applied, notes)
    in_part = "merged from several ways, so a bridge or a tunnel only in part, but kept dry throughout. Use the .pbf."
    warn_of_links(links, candidate & off_the_ground & links["merged"].to_numpy(), in_part, notes)
    warn_of_links(links, candidate & unplaced, "no position, so not assessed for water.", notes)
    return np.flatnonzero(candidate & ~off_the_ground & ~unplaced)
