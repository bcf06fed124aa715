"""A study's flood hazard at its bridges: the water, how near it comes to each deck, and the scour that it digs."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from netrisk.arrays import Bools, Floats
from netrisk.formats.nbi import CULVERT
from netrisk.hazard.flood.crossing import MOST_BLOCKED, Crossings, ScourMethod, contraction_width_ratio
from netrisk.hazard.flood.frequency import ORDINARY_YEARS, ByReturnPeriod
from netrisk.hazard.flood.hydraulics import Flow, with_roughness_error
from netrisk.hazard.flood.scour import NOSES
from netrisk.network.depth_disruption import WET_M
from netrisk.perils.flood.bridge_flows import Channels, Flows, flows_from_gauge
from netrisk.perils.flood.floodwater import Floodwater
from netrisk.perils.flood.gauge import YEARS
from netrisk.perils.flood.mapped_flows import flows_from_maps
from netrisk.perils.protocol import require_positions
from netrisk.perils.water.spans import DEFAULT, INVENTORY, Spans, given_or, over_water
from netrisk.problems import Notes
from netrisk.region.bridges.retrofits import existing_retrofits
from netrisk.region.bridges.span_counts import total_spans
from netrisk.study.schema import Study
from netrisk.study.water import Channel, Flood, Scour
from netrisk.vulnerability.decks import FRESH_WATER_KN_M3
from netrisk.vulnerability.foundations import NO_SCOUR

# Assumed limits of what can be believed of one flood.
_JUDGED_YEARS = 100
_DEEPEST_RIVER_M = 40
DEEPEST_SCOUR_M = 25


class RiverErrors(NamedTuple):
    """By bridge, the standard normal errors of its river's roughness, its scour formulas and any assumed freeboard."""

    roughness: Floats
    formula: Floats
    freeboard: Floats


class WaterwaySample(NamedTuple):
    """One sample of a flood, at each bridge over water."""

    flow: Flow
    soffit_m: Floats  # above the bed
    scour_m: Floats  # at the worst support, without countermeasures


class Waterways:
    """The bridges over water. `rows` gives their rows in the inventory.

    Where a method takes `years`, that is one return period for all of them, or one for each.
    """

    def __init__(self, study: Study, flood: Flood, water: Floodwater, bridges: pd.DataFrame, notes: Notes) -> None:
        self.settings = flood
        require_positions(study, bridges)
        water_on_map = water.is_under(Spans(bridges, notes))
        self.rows = np.flatnonzero(over_water(bridges, water_on_map, notes))
        self.spans = spans = Spans(bridges.iloc[self.rows], notes)

        channels = Channels(flood.channel, spans, water.valley)
        self.depth_is_mapped = water.maps is not None
        if water.maps:
            self.flows = flows_from_maps(study, channels, water.maps, water.gauge)
        else:
            assert water.gauge
            self.flows = flows_from_gauge(channels, water.gauge)

        self.peak_flows = self.flows.at_their_peak()
        # The floods through which a greater one rises, closely enough spaced to interpolate their scour.
        commonest, rarest = self.flows.years[[0, -1]]
        self._stages = np.union1d(self.flows.years, np.clip(YEARS, commonest, rarest))
        self._flow_by_stage = Flow(*np.array([self.flows.at(years) for years in self._stages]).swapaxes(0, 1))

        self.decks = spans.decks(flood.deck, FRESH_WATER_KN_M3)
        self.method = _scour_method(flood.scour)
        self.crossings = _crossings(spans, flood.channel, self.flows.channel_width_m, self.decks.depth_m)

        # A deck of unknown level is taken to clear the design flood.
        self._known_soffit_m = _known_soffit_m(spans, self.flows, self.decks.depth_m)
        design_flood = self.flows.at(flood.channel.design_years)
        self._design_depth_m = np.maximum(design_flood.depth_m, self.flows.normal_depth_m)
        self._warn_of_unmapped_design_flood()

        is_culvert = np.asarray(spans.table["design"] == CULVERT)
        spans.warn(is_culvert, "a culvert, which can be overtopped but is not assessed for scour.")
        self.has_piers = ~is_culvert & (self.crossings.piers > 0)
        self.can_scour = ~is_culvert & ~np.asarray(spans.table["scour_rating"].isin(NO_SCOUR))
        # The share of the scour that the countermeasures already in place let through.
        self.scour_factor = existing_retrofits(study, bridges, notes).scour_factor[self.rows]
        self._median_scour_m = self._scour_by_flood(np.zeros(len(spans)), self.soffit_m())

        self._warn_of_implausible_rivers()

    def _warn_of_unmapped_design_flood(self) -> None:
        design_years = self.settings.channel.design_years
        nearest_years = np.clip(design_years, self.flows.years[0], self.flows.years[-1])
        if self.depth_is_mapped and nearest_years != design_years:
            self.spans.warn(
                np.isnan(self._known_soffit_m),
                f"no level for the deck, and the maps do not span the {design_years:g}-year flood, so it was taken to "
                f"clear the {nearest_years:g}-year flood.",
            )

    def _warn_of_implausible_rivers(self) -> None:
        too_deep = (self.flows.at(_JUDGED_YEARS).depth_m > _DEEPEST_RIVER_M) & (not self.depth_is_mapped)
        self.spans.warn(
            too_deep | (self.unprotected_scour_m(_JUDGED_YEARS) > DEEPEST_SCOUR_M),
            f"over {_DEEPEST_RIVER_M} m of water or {DEEPEST_SCOUR_M} m of scour, which is implausible. Its river is "
            "too large for it: check flood.river.area_km2, and its `drainage_km2` and `channel_width_m`.",
        )

    def soffit_m(self, freeboard_error: Floats | float = 0.0) -> Floats:
        """Return each soffit's height above the bed.

        An unknown one clears the design flood by a lognormal freeboard, whose standard normal error is given.
        """
        defaults = self.settings.channel
        freeboard_m = defaults.freeboard_m * np.exp(defaults.freeboard_spread * np.asarray(freeboard_error))
        return given_or(self._known_soffit_m, self._design_depth_m + freeboard_m)

    def in_flood(self, years: Floats | float) -> Bools:
        """Mark the bridges at which the river is above its ordinary high water."""
        depth_m = self.flows.interpolate(self.peak_flows.flow.depth_m, years)
        return np.asarray(depth_m > self.flows.ordinary_depth_m + WET_M)

    def flood_at(self, errors: RiverErrors, years: Floats | float) -> WaterwaySample:
        """Return a flood at sites with some errors, which are lognormal."""
        soffit_m = self.soffit_m(errors.freeboard)
        scour_m = self._scour_by_flood(errors.roughness, soffit_m).at(years) * self.is_scoured(years)
        scour_m = scour_m * np.exp(self.settings.scour.model_spread * errors.formula)
        flow = self._with_error(self.peak_flows.at(years), errors.roughness)
        return WaterwaySample(flow=flow, soffit_m=soffit_m, scour_m=scour_m)

    def unprotected_scour_m(self, years: Floats | float) -> Floats:
        """Return the median scour of one flood, without countermeasures."""
        return np.asarray(self._median_scour_m.at(years) * self.is_scoured(years))

    def _scour_by_flood(self, roughness_error: Floats, soffit_m: Floats) -> ByReturnPeriod:
        """Return the deepest scour of any stage that a flood passes, as a formula may give less for more water."""
        flow = self._with_error(self._flow_by_stage, roughness_error)
        by_stage_m = self.crossings.scour_m(flow, soffit_m, self.method)["total"] * self.settings.scour.median_factor
        return ByReturnPeriod(self._stages, np.maximum.accumulate(by_stage_m, axis=0))

    def _with_error(self, flow: Flow, roughness_error: Floats) -> Flow:
        spread = self.settings.scour.roughness_spread
        return with_roughness_error(flow, spread, roughness_error, depth_is_known=self.depth_is_mapped)

    def table(self, years: float) -> pd.DataFrame:
        """Describe one flood, with the existing countermeasures, by row of the inventory.

        Each kind of scour is that of the design formulas, and `best_scour_m` is the median of the samples.
        """
        flow = self.flows.at(years)
        soffit_m = self.soffit_m()
        columns = {
            "discharge_m3s": self.flows.interpolate(self.flows.discharge_m3s, years),
            "water_depth_m": flow.depth_m,
            "velocity_ms": flow.velocity_ms,
            "freeboard_m": soffit_m - flow.depth_m,
        }
        scour = self.settings.scour
        stated_bias = scour.bias if "bias" in scour.model_fields_set else 1.0
        model_factor = np.where(self.is_scoured(years), stated_bias * self.scour_factor, 0.0)
        for kind, computed_m in self.crossings.scour_m(flow, soffit_m, self.method).items():
            columns[f"{kind}_scour_m"] = computed_m * model_factor
        columns["best_scour_m"] = self.unprotected_scour_m(years) * self.scour_factor
        return pd.DataFrame(columns, index=self.rows)

    def is_scoured(self, years: Floats | float) -> Bools:
        """Mark the bridges that a flood scours. Ordinary high water scours none."""
        return np.asarray(self.can_scour & self.in_flood(years) & (years > ORDINARY_YEARS))


def _scour_method(settings: Scour) -> ScourMethod:
    return ScourMethod(
        formula=settings.formula,
        wide_pier=settings.wide_pier,
        factor=settings.factor,
        k3=settings.k3,
        k4=settings.k4,
        contraction_exponent=settings.contraction_exponent,
        abutment_amplification=settings.abutment_amplification,
        debris_m=settings.debris_m,
        debris_shape=settings.debris_shape,
    )


def _crossings(spans: Spans, defaults: Channel, channel_width_m: Floats, deck_depth_m: Floats) -> Crossings:
    """Describe the piers and the beds. By default a pier is a round column."""
    piers = total_spans(spans.table) - 1
    length_m = spans.given("length_m")
    pier_width_m = spans.resolve("pier_width_m", defaults.pier_width_m)
    blocked_share = piers * pier_width_m / length_m
    spans.warn(blocked_share > MOST_BLOCKED, "the piers would block over half of the opening; half was used.")
    return Crossings(
        piers=piers,
        pier_width_m=pier_width_m,
        pier_length_m=spans.resolve("pier_length_m", pier_width_m),
        nose_factor=spans.resolve("nose_factor", NOSES["round"]),
        attack_deg=spans.resolve("attack_deg", 0.0),
        d50_m=spans.resolve("d50_m", defaults.d50_m),
        width_ratio=contraction_width_ratio(channel_width_m, length_m, blocked_share),
        deck_depth_m=deck_depth_m,
    )


def _known_soffit_m(spans: Spans, flows: Flows, deck_depth_m: Floats) -> Floats:
    """Return each soffit's height above the bed, from `deck_height_m`, `deck_level_m` or `clearance_m`, or else NaN."""
    deck_level_m = spans.given("deck_level_m")
    road_height_m = given_or(spans.given("deck_height_m"), deck_level_m - flows.bed_level_m)
    road_is_unknown = np.isnan(road_height_m)
    from_clearance_m = spans.given("clearance_m") + flows.normal_depth_m
    soffit_m = np.where(road_is_unknown, from_clearance_m, road_height_m - deck_depth_m)
    spans.warn(
        np.isnan(soffit_m) & ~np.isnan(deck_level_m),
        "`deck_level_m` was not used, as the level of the bed is unknown.",
    )
    spans.warn(
        road_is_unknown & ~np.isnan(soffit_m) & (flows.normal_depth_m == 0),
        "no normal water is known there, so `clearance_m` was taken from the bed. Over deep water that sets the "
        "deck far too low: give `deck_height_m`, or with maps flood.normal_water.",
    )
    spans.warn(
        flows.bed_is_unchecked & ~np.isnan(deck_level_m - flows.bed_level_m) & ~np.isnan(soffit_m),
        "the maps' depths were taken from its `bed_level_m`. If they are from a surface above that, such as the "
        "river's own, its freeboard is overstated: give flood.dem, or maps of `level`.",
    )
    always_submerged = soffit_m <= flows.normal_depth_m
    spans.warn(always_submerged, "the deck would be under water on an ordinary day, so its level was not used.")
    soffit_m = np.where(always_submerged, np.nan, soffit_m)
    spans.origins["deck_level"] = np.where(np.isnan(soffit_m), DEFAULT, INVENTORY)
    return soffit_m
