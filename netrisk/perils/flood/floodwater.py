"""Where a study's floodwater comes from: a gauge, a terrain model, flood maps, or several of them."""

import numpy as np

from netrisk.arrays import Bools
from netrisk.output.rasters import Raster
from netrisk.perils.flood.flood_maps import FloodMaps
from netrisk.perils.flood.gauge import Gauge, read_gauge
from netrisk.perils.flood.terrain_floods import NoStreamError, Valley
from netrisk.perils.water.spans import Spans
from netrisk.perils.water.surroundings import Surroundings
from netrisk.problems import Notes, span
from netrisk.study.schema import Study
from netrisk.study.water import Flood


class Floodwater:
    """The `gauge`, the `valley` and the `maps` of a study. It has a gauge or maps, and any of the three may be None."""

    def __init__(self, study: Study, flood: Flood, notes: Notes) -> None:
        gauge = read_gauge(flood, flood.river, notes) if flood.river else None
        self.valley = _valley(study, flood, gauge, notes)
        self.gauge = self.valley.gauge if self.valley else gauge  # the terrain can supply its drainage area
        self.maps = FloodMaps(flood, notes) if flood.maps else None

        # What gives the depth away from the bridges. Water levels give none without the level of the ground.
        self.on_land: FloodMaps | Valley | None = self.maps or self.valley
        if self.maps and self.maps.are_levels and not flood.dem:
            self.on_land = None

        if flood.river and flood.river.gauge and not self.valley and not (flood.dem and flood.river.area_km2):
            raise study.error("flood.river.gauge", "this needs a flood.dem that has its stream. Or give `area_km2`.")
        if self.maps and flood.return_period:
            commonest, rarest = self.maps.years[[0, -1]]
            if not commonest <= flood.return_period <= rarest:
                raise study.error("flood.return_period", f"the maps cover only {span(commonest, rarest)} years.")

    def rasters(self, return_periods: list[float]) -> dict[str, Raster]:
        """Map the depth of some floods, if anything gives it."""
        if self.on_land is None:
            return {}
        return {f"depth_{years:g}yr": self.on_land.raster(years) for years in return_periods}

    def is_under(self, bridges: Spans) -> Bools | None:
        """Mark the bridges that are by a stream, or by water in the most frequent map. None if nothing is mapped."""
        if self.on_land is None:
            return None
        if isinstance(self.on_land, Valley):
            return self.on_land.stream_near(bridges.lon, bridges.lat) >= 0
        around = Surroundings(bridges, self.on_land.spacing_m)
        most_frequent_m = self.on_land.depths_at(around.lon, around.lat).depth_m.values[0]
        return np.asarray(around.grouped(most_frequent_m).any(axis=-1))


def _valley(study: Study, flood: Flood, gauge: Gauge | None, notes: Notes) -> Valley | None:
    """Trace the terrain's streams. Beside maps they only add drainage areas and slopes, so it may have none."""
    if not (flood.dem and gauge):
        return None
    try:
        return Valley(study, flood, flood.dem, gauge, notes)
    except NoStreamError as cause:
        if not flood.maps:
            raise study.error("flood.screening.stream_km2", str(cause)) from None
        notes.warn(f"The terrain gives only the ground's level, and no drainage area or slope: {cause}")
        return None
