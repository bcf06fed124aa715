"""The places at which shaking is wanted, and the stiffness of their ground."""

import numpy as np
import pandas as pd

from netrisk.arrays import Bools, Floats
from netrisk.formats.ranges.declared import BRIDGE_COLUMNS
from netrisk.formats.raster import InputRaster, RasterContent
from netrisk.formats.raster_units import LENGTHS, SPEEDS
from netrisk.hazard.earthquake.rupture import Sites
from netrisk.output.rasters import Grid
from netrisk.perils.protocol import require_positions
from netrisk.problems import Notes, Severity, plural, some
from netrisk.study.earthquake import BasinDepth, Earthquake, Vs30
from netrisk.study.schema import Study

# In m/s. A raster's value beyond these is a gap. A study's own default has the same limits.
_LEAST_VS30, _GREATEST_VS30 = BRIDGE_COLUMNS["vs30"].possible
_VS30 = RasterContent(kind=SPEEDS, believable=(_LEAST_VS30, _GREATEST_VS30))
_Z2P5 = RasterContent(kind=LENGTHS, believable=(0, 20_000))
_LEAST_Z2P5_M = 10  # rock at the surface counts as this, as the basin term takes a logarithm
_WATER_VS30 = 600  # what USGS's maps give to the sea and to lakes


class HazardSites:
    """Bridges, or the cells of a map. A gap in the data stops a run at a bridge, and leaves a cell blank."""

    def __init__(self, study: Study, table: pd.DataFrame, notes: Notes, *, are_bridges: bool = True) -> None:
        """`table` has the columns `lon`, `lat` and `vs30`, and for bridges `id`."""
        self.study = study
        self.settings = study.earthquake or Earthquake()
        self.table = table
        self.are_bridges = are_bridges
        # Warnings about a map's cells are dropped, but the files that are read for them still count.
        self.notes = notes if are_bridges else Notes(files=notes.files)
        self.lon = table["lon"].to_numpy()
        self.lat = table["lat"].to_numpy()
        require_positions(study, table)

    def fill(self, values: Floats, gaps: dict[str, Bools], *, default: float | None, key: str, unit: str) -> Floats:
        """Put a default into the gaps of some values, and warn of it. With no default, a gap at a bridge is an error.

        `gaps` marks the places that lack a value, under the words for why. `key` is what messages call the default.
        """
        for cause, is_gap in gaps.items():
            if self.are_bridges and is_gap.any():
                ids = list(self.table["id"][is_gap])
                if default is None:
                    which = f"{plural(len(ids), 'bridge')} ({some(ids)})"
                    raise self.study.error(key, f"{which}: {cause}. Give a default in {unit}.")
                self.notes.count(ids, "bridge", f"{cause}; {default:g} {unit} was used ({key}).")
            values = np.where(is_gap, np.nan if default is None else default, values)
        return values

    def grid(self, cells: int) -> tuple[Grid, "HazardSites"]:
        """Return a map around the bridges, with so many cells along its longer side, and those cells as places."""
        grid = Grid.around(self.lon, self.lat, cells)
        source = self.settings.vs30
        vs30 = np.nan
        if self.table["vs30"].notna().any() and not (source.file or source.default):
            vs30 = self.table["vs30"].median()
            self.notes.warn(f"The maps are for the bridges' median Vs30, {vs30:g} m/s.", Severity.ROUTINE)
        lon, lat = grid.centres()
        table = pd.DataFrame({"lon": lon, "lat": lat, "vs30": vs30})
        return grid, HazardSites(self.study, table, self.notes, are_bridges=False)

    def sites(self) -> Sites:
        """Give each place its Vs30: from the inventory's own column, else from the raster, else from the default."""
        quake = self.settings
        return Sites(
            lon=self.lon,
            lat=self.lat,
            vs30=self._vs30(quake.vs30),
            z2p5_m=self._z2p5_m(quake.z2p5_m or BasinDepth()),
            region=quake.region or "global",
            basin=quake.basin,
        )

    def _z2p5_m(self, source: BasinDepth) -> Floats:
        """Return the depth of the basin, with NaN where it is unknown."""
        default = np.nan if source.default is None else source.default
        if source.file is None:
            return np.array(default)
        key = "earthquake.z2p5_m.units"
        unit = source.units if "units" in source.model_fields_set else None
        raster = InputRaster(source.at(source.file), _Z2P5, self.notes, crs=source.crs, unit=unit, unit_key=key)
        depth_m = raster.sample(self.lon, self.lat).values
        known = depth_m >= 0
        if self.are_bridges:
            instead = "there is no basin term" if source.default is None else f"{default:g} m was used"
            self.notes.count(self.table["id"][~known], "bridge", f"no depth in {raster.name}, so {instead}.")
            if known.any() and depth_m[known].max() < _LEAST_Z2P5_M:
                self.notes.warn(
                    f'{raster.name}: no depth reaches {_LEAST_Z2P5_M} m. If they are in km, set {key} = "km".',
                    Severity.ALARM,
                )
        return np.where(known, np.maximum(depth_m, _LEAST_Z2P5_M), default)

    def _vs30(self, source: Vs30) -> Floats:
        vs30: Floats = self.table["vs30"].to_numpy()
        missing = np.isnan(vs30)
        if source.file:
            raster = InputRaster(
                source.at(source.file),
                _VS30,
                self.notes,
                crs=source.crs,
                unit=source.units,
                unit_key="earthquake.vs30.units",
            )
            sampled = raster.sample(self.lon, self.lat)
            self._warn_of_water(missing & (sampled.values == _WATER_VS30), raster.name)
            plausible = (sampled.values >= _LEAST_VS30) & (sampled.values <= _GREATEST_VS30)
            gaps = {
                f"outside {source.file.name}": missing & sampled.outside,
                f"no usable value in {source.file.name}": missing & ~sampled.outside & ~plausible,
            }
            vs30 = np.where(missing, sampled.values, vs30)
        elif missing.all() and source.default:
            # One value for the whole region is the study's choice, and no gap to warn of.
            return np.full(len(vs30), source.default)
        else:
            gaps = {"no Vs30": missing}
        return self.fill(vs30, gaps, default=source.default, key="earthquake.vs30", unit="m/s")

    def _warn_of_water(self, on_water: Bools, file_name: str) -> None:
        if self.are_bridges:
            self.notes.count(
                self.table["id"][on_water],
                "bridge",
                f"on exactly {_WATER_VS30} m/s in {file_name}, which marks water in USGS's maps. It was used, but "
                "ground under water is often far softer and shakes more: give their `vs30` in the inventory.",
            )
