"""Rasters of shaking and of its dispersion: a user's own, or those of ShakeMap 4, which hold ln(g)."""

import re

import numpy as np

from netrisk.formats.raster import InputRaster, RasterContent
from netrisk.formats.raster_bands import WantedBand, spectral_period_in_name
from netrisk.formats.raster_units import ACCELERATIONS, DISPERSIONS
from netrisk.hazard.earthquake.intensity_measures import name_of
from netrisk.problems import InputError, Notes, Severity
from netrisk.study.earthquake import Rasters
from netrisk.study.raster_files import RasterFile

GREATEST_DISPERSION = 2  # a map's value beyond this is a mistake. A study's own `sigma` has the same limit

_MEDIANS = RasterContent(kind=ACCELERATIONS, believable=(0, 10))
_DEVIATIONS = RasterContent(kind=DISPERSIONS, believable=(0, GREATEST_DISPERSION))
_UNIT_KEY = "earthquake.rasters.unit"
_SHAKEMAP_NAME = re.compile(r"(pga|psa\dp\d)_(?P<statistic>mean|std)", re.IGNORECASE)
# Tuning choices. A map holds logarithms if this share of it is within this range. Values nearer to 0 may be left by
# resampling, and lower ones are codes.
_OVERVIEW_CELLS = 100
_LEAST_SHARE_OF_LOGS = 0.01
_NEGATIVE_LOGS = (-20, -0.05)


def open_median(source: RasterFile, period_s: float, rasters: Rasters, notes: Notes) -> InputRaster:
    """Open the map of the median at one period, which is then read in g."""
    raster = InputRaster(
        source, _MEDIANS, notes, crs=rasters.crs, unit=rasters.unit, unit_key=_UNIT_KEY, wanted=_band_of(period_s)
    )
    _check_name(raster, period_s, "mean", notes)
    _check_logarithms(raster, notes)
    return raster


def open_deviation(source: RasterFile, period_s: float, rasters: Rasters, notes: Notes) -> InputRaster:
    """Open the map of the standard deviation of ln Sa at one period."""
    raster = InputRaster(source, _DEVIATIONS, notes, crs=rasters.crs, wanted=_band_of(period_s))
    _check_name(raster, period_s, "std", notes)
    return raster


def may_be_shakemap(rasters: Rasters) -> bool:
    """Tell whether some maps have the unit or the names of ShakeMap's."""
    return rasters.unit == "ln(g)" or any(_SHAKEMAP_NAME.search(source.file.stem) for source in rasters.files.values())


def _band_of(period_s: float) -> WantedBand:
    return WantedBand(purpose=name_of(period_s), fits_name=lambda name: spectral_period_in_name(name) == period_s)


def _check_name(raster: InputRaster, period_s: float, statistic: str, notes: Notes) -> None:
    """Warn where the name of a band, or ShakeMap's for a file, says that it is another map than the study does."""
    shakemap_name = _SHAKEMAP_NAME.search(raster.path.stem)
    name = raster.band_name or (shakemap_name[0] if shakemap_name else "")
    is_other_period = spectral_period_in_name(name) not in (None, period_s)
    is_other_statistic = shakemap_name and shakemap_name["statistic"].casefold() != statistic
    if is_other_period or is_other_statistic:
        meaning = "median" if statistic == "mean" else "standard deviation"
        notes.warn(
            f'{raster.name}: "{name}" was read as the {meaning} of {name_of(period_s)}, which its name says it is not.',
            Severity.ALARM,
        )


def _check_logarithms(raster: InputRaster, notes: Notes) -> None:
    """Refuse logarithms that are given as accelerations, and warn of the reverse."""
    values_g = raster.overview(_OVERVIEW_CELLS)
    values_g = values_g[~np.isnan(values_g)]
    if not len(values_g):
        return
    if raster.unit and raster.unit.is_log:
        if values_g.min() >= 1:
            notes.warn(f"{raster.name}: read as logarithms, it is 1 g or more everywhere. Check {_UNIT_KEY}.")
        return
    as_written = values_g / (raster.unit.size if raster.unit else 1)
    least, greatest = _NEGATIVE_LOGS
    is_whole = np.isclose(as_written, np.round(as_written))  # as a code such as -1 is
    like_logs = (as_written > least) & (as_written < greatest) & ~is_whole
    advice = f'as ShakeMap 4\'s rasters do. If so, set {_UNIT_KEY} = "ln(g)"'
    if like_logs.mean() >= _LEAST_SHARE_OF_LOGS:
        example = as_written[like_logs][0]
        raise InputError(
            f"{raster.name}: it has negative accelerations, such as {example:.3g}, so it likely holds logarithms, "
            f"{advice}. If that is a code for no data, list it in `no_data_codes`."
        )
    if _SHAKEMAP_NAME.search(raster.path.stem) and (raster.unit is None or raster.path.suffix.casefold() == ".flt"):
        notes.warn(f"{raster.name}: by its name it may hold logarithms, {advice}.")
