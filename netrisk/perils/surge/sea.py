"""A study's storms: the level of the surge and the height of the waves, at any points."""

import numpy as np
import pandas as pd

from netrisk.arrays import Floats
from netrisk.formats.raster import InputRaster, RasterSample
from netrisk.formats.raster_units import LENGTHS
from netrisk.hazard.flood.frequency import ByReturnPeriod
from netrisk.output.rasters import WATER, Grid, Raster
from netrisk.perils.surge.hurricane_storms import raised_storms
from netrisk.perils.water.raster_lengths import DEPTHS, open_terrain, open_water
from netrisk.perils.water.water_depths import WaterDepths
from netrisk.problems import InputError, Notes, span
from netrisk.study.raster_files import RasterFile
from netrisk.study.schema import Study
from netrisk.study.water import Surge

HIGHEST_M = 30  # a higher surge or wave is taken to be in the wrong unit
MAP_CELLS = 1000  # along a side of a map in the results


def map_grid(bridges: pd.DataFrame) -> Grid:
    """Return the grid on which a surge is mapped."""
    return Grid.around(bridges["lon"].to_numpy(), bridges["lat"].to_numpy(), MAP_CELLS)


class Sea:
    """The storms of a study, in the order of their return periods. Levels are from the usual sea level."""

    name = "the surge's maps or terrain"

    def __init__(self, study: Study, surge: Surge, notes: Notes) -> None:
        self.settings = surge
        self.notes = notes
        self._raised = None
        if surge.storms:
            storms = sorted(surge.storms, key=lambda storm: storm.return_period)
            self.years = np.array([storm.return_period for storm in storms])
            self._levels = [self._open(storm.level, storm.return_period) for storm in storms]
            self._waves = [self._open(storm.waves, storm.return_period) for storm in storms]
        else:
            assert surge.hurricanes
            self._raised = raised_storms(surge.hurricanes, [surge.return_period] if surge.return_period else [])
            self.years = self._raised.years
            self._levels = self._raised.level_m.tolist()
            self._waves = self._raised.wave_m.tolist()
            highest_m = max(self._raised.level_m[-1], self._raised.wave_m[-1])
            if highest_m > HIGHEST_M:
                cause = f"the rarest storm's surge or waves would be {highest_m:.0f} m high. Check the wind and fetch."
                raise study.error("surge.hurricanes", cause)
        self._terrain = open_terrain(surge.dem, "surge", notes) if surge.dem else None

        level_maps = [level for level in self._levels if isinstance(level, InputRaster)]
        self.has_uniform_level = len(level_maps) < len(self.years)  # some storm has one level everywhere
        finest_maps = [self._terrain] if self._terrain else level_maps
        self.spacing_m = min((raster.middle_cell().shorter_side_m for raster in finest_maps), default=0.0)

        commonest, rarest = self.years[[0, -1]]
        if surge.scenario_years and not commonest <= surge.scenario_years <= rarest:
            raise study.error("surge.return_period", f"the storms cover only {span(commonest, rarest)} years.")

    def levels_m(self, lon: Floats, lat: Floats) -> RasterSample:
        """Return the level of still water. Axes of its values: storm, point."""
        return self._sample_storms(self._levels, lon, lat)

    def waves_m(self, lon: Floats, lat: Floats) -> RasterSample:
        """Return the height of the greatest waves. Axes of its values: storm, point."""
        return self._sample_storms(self._waves, lon, lat)

    def raised_wave_period_s(self, years: float) -> float:
        """Return the period of the waves, in a study whose hurricanes raise them."""
        assert self._raised
        return float(np.interp(np.log(years), np.log(self.years), self._raised.wave_period_s))

    def ground_m(self, lon: Floats, lat: Floats) -> RasterSample:
        """Return the terrain's level, in a study that has terrain."""
        assert self._terrain
        return self._terrain.sample(lon, lat)

    def depths_at(self, lon: Floats, lat: Floats) -> WaterDepths:
        """Flood all land that is lower than the surge. Ground at or below sea level counts as permanent water."""
        level = self.levels_m(lon, lat)
        ground = self.ground_m(lon, lat)
        depth_m = np.maximum(level.values - ground.values, 0)
        outside = level.outside | ground.outside
        return WaterDepths(
            depth_m=ByReturnPeriod(self.years, np.nan_to_num(depth_m)),
            outside=outside,
            no_data=~outside & np.isnan(depth_m).all(axis=0),
            permanent=ground.values <= 0,
        )

    def rasters(self, return_periods: list[float], grid: Grid) -> dict[str, Raster]:
        """Map the depth on land, or without terrain the surge's level."""
        lon, lat = grid.centres()
        if self.settings.dem is None:
            level_m = ByReturnPeriod(self.years, self.levels_m(lon, lat).values)
            return {f"surge_level_{years:g}yr": grid.of(level_m.at(years), WATER) for years in return_periods}
        depths = self.depths_at(lon, lat)
        return {f"surge_depth_{years:g}yr": grid.of(depths.known_depth_m(years), WATER) for years in return_periods}

    def _open(self, given: float | RasterFile, years: float) -> float | InputRaster:
        """Open a storm's raster, or turn its one number into metres."""
        if isinstance(given, RasterFile):
            return open_water(given, DEPTHS, self.settings, "surge", years, self.notes)
        unit = LENGTHS.parse(self.settings.units or "m")
        assert unit
        return given * unit.size

    def _sample_storms(self, sources: list[float | InputRaster], lon: Floats, lat: Floats) -> RasterSample:
        """Stack one source for each storm. A point is outside if it is outside any of them."""
        by_storm = [self._sample_m(source, lon, lat) for source in sources]
        return RasterSample(
            values=np.array([sampled.values for sampled in by_storm]),
            outside=np.any([sampled.outside for sampled in by_storm], axis=0),
        )

    def _sample_m(self, source: float | InputRaster, lon: Floats, lat: Floats) -> RasterSample:
        """Return a raster's values, or one number at every point, in metres."""
        if isinstance(source, InputRaster):
            name = source.name
            sampled = source.sample(lon, lat)
        else:
            name = "surge.storms"
            sampled = RasterSample(values=np.full(len(lon), source), outside=np.zeros(len(lon), bool))
        if (sampled.values > HIGHEST_M).any():
            raise InputError(f"{name}: {np.nanmax(sampled.values):g} m is too high for a storm. Check surge.units.")
        return sampled
