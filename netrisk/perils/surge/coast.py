"""A study's surge hazard at its bridges: the water, the waves, and their uplift on each deck."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.formats.forces import read_uplift
from netrisk.hazard.flood.frequency import ByReturnPeriod
from netrisk.hazard.surge import SEA_KN_M3, aashto_beta_m, aashto_uplift, crest_over_soffit_m, hydrostatic_uplift_kn_m
from netrisk.perils.protocol import require_positions
from netrisk.perils.surge.sea import Sea
from netrisk.perils.water.spans import DEFAULT, INVENTORY, Spans, given_or, over_water
from netrisk.perils.water.surroundings import Surroundings
from netrisk.problems import Notes
from netrisk.study.schema import Study


class StormLoad(NamedTuple):
    """One storm at each bridge over water. Where the ground is higher than the surge, there is none, and no waves."""

    surge_m: Floats  # still water, above the usual sea level
    wave_m: Floats  # the height of the greatest waves
    crest_m: Floats  # their crest, above the soffit
    buoying_m: Floats  # still water above the soffit, unless the uplift of the waves includes its buoyancy
    uplift_kn_m: Floats  # of the waves: the median, for each metre of span


class Coast:
    """The bridges over water, and the highest sea around each. `rows` gives their rows in the inventory."""

    def __init__(self, study: Study, sea: Sea, bridges: pd.DataFrame, notes: Notes) -> None:
        self.settings = settings = sea.settings
        self._sea = sea
        require_positions(study, bridges)
        self.rows = np.flatnonzero(over_water(bridges, water_on_map=None, notes=notes))
        self.spans = spans = Spans(bridges.iloc[self.rows], notes)
        self.decks = spans.decks(settings.deck, SEA_KN_M3)

        around = Surroundings(spans, sea.spacing_m)
        levels = sea.levels_m(around.lon, around.lat)
        level_m = around.highest(levels.values)  # axes: storm, bridge
        wave_m = around.highest(sea.waves_m(around.lon, around.lat).values)
        no_level = np.isnan(level_m).all(axis=0)
        self.outside = no_level & around.at_centre(levels.outside)
        spans.warn(self.outside, "outside the surge's maps, so not assessed.")
        spans.warn(no_level & ~self.outside, "no data in the surge's maps; taken as beyond its reach.")
        spans.warn(~np.isnan(level_m[-1]) & np.isnan(wave_m[-1]), "no wave height; taken as calm.")
        self.level_m = ByReturnPeriod(sea.years, np.fmax(level_m, 0))  # fmax also turns NaN into 0
        self.wave_m = ByReturnPeriod(sea.years, np.fmax(wave_m, 0))

        self.ground_m = _lowest_ground_m(sea, spans, around)
        highest_level_m = np.fmax.reduce(level_m, axis=0)
        spans.warn((self.ground_m > 0) & (self.ground_m >= highest_level_m), "on ground above every surge.")
        self.soffit_m = _soffit_level_m(spans, self.ground_m, self.decks.depth_m, settings.clearance_m)

        self.force_table = read_uplift(settings.forces, spans.table["id"], notes) if settings.forces else None
        # Loading every storm now also refuses a table of forces that does not reach them all.
        loads = [self.load(years) for years in sea.years]
        if settings.aashto:
            reached_but_unloaded = [(load.crest_m > 0) & (load.uplift_kn_m == 0) for load in loads]
            spans.warn(
                np.any(reached_but_unloaded, axis=0),
                "the waves reach the deck, but Eq. 18 gives no uplift. Check surge.aashto's `b` and `water_depth_m`.",
            )

    def load(self, years: float) -> StormLoad:
        """Return the best estimates for the storm of one return period."""
        level_m = self.level_m.at(years)
        reached = level_m > self.ground_m
        surge_m = np.where(reached, level_m, 0.0)
        wave_m = np.where(reached, self.wave_m.at(years), 0.0)
        crest_m = crest_over_soffit_m(surge_m, wave_m, self.soffit_m, self.settings.crest_share)
        uplift_kn_m = self._uplift_kn_m(years, surge_m, wave_m, crest_m)
        includes_buoyancy = bool(self.force_table or self.settings.aashto)
        buoying_m = np.where(reached & (not includes_buoyancy), surge_m - self.soffit_m, 0.0)
        return StormLoad(surge_m=surge_m, wave_m=wave_m, crest_m=crest_m, buoying_m=buoying_m, uplift_kn_m=uplift_kn_m)

    def table(self, years: float) -> pd.DataFrame:
        """Return the best estimates for one storm, by row of the inventory."""
        load = self.load(years)
        columns = {
            "surge_m": load.surge_m,
            "wave_height_m": load.wave_m,
            "clearance_m": self.soffit_m,
            "uplift_kn_m": load.uplift_kn_m + self.decks.buoyancy_kn_m(load.buoying_m),
        }
        if self.settings.hurricanes:
            columns["wind_ms"] = np.full(len(self.rows), self.settings.hurricanes.climate.wind_ms(years))
        return pd.DataFrame(columns, index=self.rows)

    def _uplift_kn_m(self, years: float, surge_m: Floats, wave_m: Floats, crest_m: Floats) -> Floats:
        """Return the uplift from the user's table, else by AASHTO's formula, else from the crest's pressure."""
        if self.force_table:
            return self.force_table.at(surge_m, wave_m)
        aashto = self.settings.aashto
        if aashto:
            return aashto_uplift(
                wave_m=wave_m,
                period_s=aashto.wave_period_s or self._sea.raised_wave_period_s(years),
                depth_m=aashto.water_depth_m + surge_m,
                width_m=self.decks.width_m,
                beta_m=aashto_beta_m(crest_m, self.decks.depth_m, aashto.beta_m),
                b=aashto.b,
                trapped_air_factor=aashto.trapped_air_factor,
            )
        return self.settings.uplift_factor * hydrostatic_uplift_kn_m(
            crest_m, surge_m - self.soffit_m, self.decks.width_m
        )


def _lowest_ground_m(sea: Sea, spans: Spans, around: Surroundings) -> Floats:
    """Return the lowest ground around each bridge, and 0 where that is under the sea or unknown."""
    if sea.settings.dem is None:
        if sea.has_uniform_level:
            spans.notes.warn(
                "The surge has one level and no terrain, so it reaches every bridge over water, however far inland."
            )
        return np.zeros(len(spans))
    ground_m = around.lowest(sea.ground_m(around.lon, around.lat).values)
    if sea.has_uniform_level:
        spans.warn(np.isnan(ground_m), "no terrain there, so the surge was taken to reach it.")
    return np.fmax(ground_m, 0)


def _soffit_level_m(spans: Spans, ground_m: Floats, deck_depth_m: Floats, default_clearance_m: float) -> Floats:
    """Return each soffit's height above the usual sea level: from `clearance_m`, `deck_level_m` or the default."""
    # A clearance is from the water under the bridge, which inland stands above the sea.
    from_clearance_m = spans.given("clearance_m") + ground_m
    from_deck_level_m = spans.given("deck_level_m") - deck_depth_m
    known_m = given_or(from_clearance_m, from_deck_level_m)
    spans.origins["clearance_m"] = np.where(np.isnan(known_m), DEFAULT, INVENTORY)
    spans.warn(known_m < 0, "the soffit is below the usual sea level. Is `deck_level_m` measured from that?")
    return given_or(known_m, default_clearance_m + ground_m)
