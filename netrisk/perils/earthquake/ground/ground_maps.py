"""Reading what a study's maps say about liquefaction at some points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from netrisk.arrays import Bools, Floats
from netrisk.formats.headers import Schema
from netrisk.formats.positions import POSITION, read_polygons
from netrisk.formats.raster import InputRaster, RasterContent
from netrisk.formats.raster_units import RasterUnit, UnitKind
from netrisk.formats.read import read_table
from netrisk.geometry import GEOD
from netrisk.hazard.earthquake.ground_deformation import SUSCEPTIBILITIES
from netrisk.problems import InputError, Notes, Severity, some
from netrisk.region.bridges.ground_columns import CODE_OF_WORD, EXPECTED_WORDS, susceptibility_codes, warn_of_flags
from netrisk.study.base import TableFile
from netrisk.study.ground_failure import GroundRaster, Liquefaction, SusceptibilityRaster, UsgsRaster

PointReader = Callable[[Floats, Floats], Floats]  # from longitudes and latitudes to values, with NaN for none

_POLYGONS = Schema(
    noun="polygon",
    plain={"wkt": POSITION["wkt"], "liquefaction": "liquefaction_susceptibility susceptibility liq"},
    max_bad_percent=5,
    none_is_a_value=("liquefaction",),
)
_USUAL_CODES = dict(enumerate((*SUSCEPTIBILITIES, "water")))
_SHARE_UNITS = {"proportion": 1.0, "fraction": 1.0, "probability": 1.0, "percent": 0.01}
_CLASSES = UnitKind(noun="class", example="class", parse_words=lambda _: RasterUnit(size=1.0))
_SHARES = UnitKind(
    noun="share",
    example="proportion",
    parse_words=lambda words: RasterUnit(size=_SHARE_UNITS[words]) if words in _SHARE_UNITS else None,
)
# A bridge over water takes the ground of its banks, which are looked for this far beyond its ends: an assumption.
_BANK_REACH_M = 100
# Tuning choices: the rings of that search, as shares of its radius, and the directions on each.
_RINGS = (0.25, 0.5, 0.75, 1.0)
_AZIMUTHS_DEG = np.arange(0, 360, 30.0)


@dataclass(frozen=True)
class GroundReading:
    """What is known of the ground at some points. Both arrays are NaN where nothing is."""

    susceptibility: Floats  # Hazus's code
    area_share: Floats  # that liquefies in the scenario, by the USGS

    @property
    def is_unknown(self) -> Bools:
        """The points of which nothing is known."""
        return np.asarray(np.isnan(self.susceptibility) & np.isnan(self.area_share))


class GroundMaps:
    """A study's maps of liquefaction. Polygons come before the raster."""

    def __init__(self, settings: Liquefaction, notes: Notes) -> None:
        self._notes = notes
        self._of_classes: list[PointReader] = []
        if settings.polygons:
            self._of_classes.append(_polygon_reader(settings.polygons, notes))
        if settings.raster:
            self._of_classes.append(_class_reader(settings.raster, notes))
        self._of_shares = [_share_reader(settings.usgs, notes)] if settings.usgs else []
        sources = (settings.polygons, settings.raster, settings.usgs)
        self.names = " or ".join(source.file.name for source in sources if source)

    def at(self, lon: Floats, lat: Floats) -> GroundReading:
        """Read the maps at some points."""
        return GroundReading(
            susceptibility=_first_known(self._of_classes, lon, lat), area_share=_first_known(self._of_shares, lon, lat)
        )

    def at_bridges(self, bridges: pd.DataFrame) -> GroundReading:
        """Read the inventory's column, and else the maps. A bridge on a gap, such as water, takes its worse bank."""
        lon = bridges["lon"].to_numpy()
        lat = bridges["lat"].to_numpy()
        own = bridges["liquefaction"].to_numpy(float)
        mapped = self.at(lon, lat)
        susceptibility = np.where(np.isnan(own), mapped.susceptibility, own)
        area_share = mapped.area_share.copy()

        reach_m = bridges["length_m"].to_numpy() / 2 + _BANK_REACH_M
        from_bank = np.zeros(len(bridges), bool)
        for values, readers in ((susceptibility, self._of_classes), (area_share, self._of_shares)):
            was_gap = np.isnan(values)
            for ring in _RINGS if readers else ():
                gaps = np.flatnonzero(np.isnan(values))
                values[gaps] = _greatest_around(readers, lon[gaps], lat[gaps], ring * reach_m[gaps])
            from_bank |= was_gap & ~np.isnan(values)
        what = f"on water or a gap in {self.names}, so the nearest ground was used."
        self._notes.count(bridges["id"][from_bank], "bridge", what, Severity.ROUTINE)
        return GroundReading(susceptibility=susceptibility, area_share=area_share)


def _first_known(readers: list[PointReader], lon: Floats, lat: Floats) -> Floats:
    values = np.full(len(lon), np.nan)
    for read in readers:
        gaps = np.isnan(values)
        if gaps.any():
            values[gaps] = read(lon[gaps], lat[gaps])
    return values


def _greatest_around(readers: list[PointReader], lon: Floats, lat: Floats, radius_m: Floats) -> Floats:
    """Return the greatest value on a ring around each point."""
    count = len(_AZIMUTHS_DEG)
    azimuths_deg = np.tile(_AZIMUTHS_DEG, len(lon))
    ring_lon, ring_lat, _ = GEOD.fwd(lon.repeat(count), lat.repeat(count), azimuths_deg, radius_m.repeat(count))
    return np.asarray(np.fmax.reduce(_first_known(readers, ring_lon, ring_lat).reshape(-1, count), axis=1))


def _open(source: GroundRaster, kind: UnitKind, greatest: float, notes: Notes) -> InputRaster:
    return InputRaster(source, RasterContent(kind=kind, believable=(0, greatest)), notes, crs=source.crs)


def _class_reader(source: SusceptibilityRaster, notes: Notes) -> PointReader:
    words = source.codes or _USUAL_CODES
    code_of_value = {value: CODE_OF_WORD[word.replace(" ", "")] for value, word in words.items()}
    raster = _open(source, _CLASSES, max(words), notes)
    if not source.codes:
        notes.warn(f"{raster.name}: 1 was read as very low, 5 as very high, and 6 as water.", Severity.ROUTINE)
        warn_of_flags(raster.overview(cells=100), raster.name, "codes", notes)

    def read(lon: Floats, lat: Floats) -> Floats:
        values = pd.Series(raster.sample(lon, lat).values)
        unknown = values[values.notna() & ~values.isin(list(code_of_value))].unique()
        if len(unknown):
            raise InputError(
                f"{raster.name}: {some([f'{value:g}' for value in unknown])} is no class of susceptibility. Say what "
                'each value means, as in codes = { 10 = "low", 20 = "high" }. A map of the share of the area that '
                "liquefies goes in earthquake.liquefaction.usgs."
            )
        return np.asarray(values.map(code_of_value), float)

    return read


def _share_reader(source: UsgsRaster, notes: Notes) -> PointReader:
    raster = _open(source, _SHARES, 1, notes)

    def read(lon: Floats, lat: Floats) -> Floats:
        shares = raster.sample(lon, lat).values
        wrong = shares[(shares < 0) | (shares >= 1)]
        if len(wrong):
            raise InputError(
                f"{raster.name}: expected the share of each cell that liquefies, from 0 to below 1, found "
                f"{wrong[0]:g}. A map of classes goes in earthquake.liquefaction.raster."
            )
        return shares

    return read


def _polygon_reader(source: TableFile, notes: Notes) -> PointReader:
    table = read_table(source, _POLYGONS, notes)
    table.require("liquefaction")
    if table.sheet.geometry is None:
        table.require("wkt")
    shapes = read_polygons(table)
    codes = susceptibility_codes(table)
    usable = table.finish() & ~np.isnan(codes)
    if not usable.any():
        raise InputError(f"{table.name}: no polygon is {EXPECTED_WORDS}. `values` can say what its words mean.")
    polygons = shapely.make_valid(shapes[usable])
    codes = codes[usable]

    def read(lon: Floats, lat: Floats) -> Floats:
        polygon, point = shapely.STRtree(shapely.points(lon, lat)).query(polygons, predicate="intersects")
        values = np.full(len(lon), np.nan)
        np.fmax.at(values, point, codes[polygon])  # where polygons overlap, the worse holds
        return values

    return read
