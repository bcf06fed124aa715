"""Which maps and bridge columns hold a hazard's intensity, and what reports call them.

A map's name says what it shows, as in ``gust_100yr``, and its `Quantity` gives the unit. The bridge column that goes
with it has the same name and then the unit, as in ``gust_100yr_ms``. A peril that follows this needs no code here.
"""

import re
import unicodedata
from dataclasses import dataclass

import pandas as pd
from pandas.api.types import is_any_real_numeric_dtype

from netrisk.output.data_dictionary import capitalised, describe_field, number_writer
from netrisk.output.rasters import SHAKING, WATER, Raster
from netrisk.output.result_set import ResultSet

# A chance of 10% in 50 years, which seismic hazard maps customarily show.
USUAL_SHAKING_YEARS = 475
_USUAL_OTHER_YEARS = 100
# The numbers of a hazard analysis that describe the site, or the uncertainty of an intensity.
_NOT_AN_INTENSITY = re.compile(r"id|name|lon|lat|vs30|sigma_.*|.*_se")
_WITH_RETURN_PERIOD = re.compile(r"(?P<stem>.*\dyr)(_(?P<unit>.*))?")
_GROUND_MOTION = re.compile(r"(pga|sa\d+)_")


@dataclass(frozen=True)
class IntensityColumn:
    """A column of the bridges that holds the intensity of a hazard."""

    name: str
    stem: str  # the name without its unit, which is also that of its map if it has one
    unit: str

    @property
    def title(self) -> str:
        """What it is, in words."""
        return map_title(self.stem)

    @property
    def label(self) -> str:
        """What it is, and its unit."""
        return with_unit(self.title, self.unit)

    @property
    def has_usual_return_period(self) -> bool:
        """Whether it is for the return period that maps of its hazard customarily show."""
        years = USUAL_SHAKING_YEARS if _GROUND_MOTION.match(self.stem) else _USUAL_OTHER_YEARS
        return self.stem.endswith(f"_{years}yr")

    def write(self, value: float) -> str:
        """Write a value without the unit."""
        return number_writer(self.unit)(value)

    def write_with_unit(self, value: float) -> str:
        """Write a value and the unit."""
        return f"{self.write(value)} {self.unit}".rstrip()


def intensity_columns(results: ResultSet) -> list[IntensityColumn]:
    """Return the bridges' intensities that have any values.

    In a hazard analysis, nearly every number is one. In the others, only a column that goes with a map is.
    """
    bridges = results.tables.get("bridges", pd.DataFrame())
    is_hazard_analysis = results.summary.get("analysis") == "hazard"
    columns = []
    for name, values in bridges.items():
        if not is_any_real_numeric_dtype(values) or values.isna().all() or _NOT_AN_INTENSITY.fullmatch(str(name)):
            continue
        stem, unit_in_name = _split_off_unit(str(name), results.maps)
        if is_hazard_analysis or stem in results.maps:
            unit = describe_field(name).unit or _spelled_out(unit_in_name, results.maps.get(stem))
            columns.append(IntensityColumn(name=name, stem=stem, unit=unit))
    return columns


def main_intensity(columns: list[IntensityColumn]) -> IntensityColumn:
    """Choose the column to show first: the last that has the usual return period, or else the last of all."""
    usual = [column for column in columns if column.has_usual_return_period]
    return usual[-1] if usual else columns[-1]


def other_maps(results: ResultSet) -> dict[str, Raster]:
    """Return the maps that are neither of shaking nor of water, which have drawings of their own."""
    return {name: raster for name, raster in results.maps.items() if raster.quantity not in (SHAKING, WATER)}


def map_title(name: str) -> str:
    """Word ``sa10_475yr`` as ``SA(1.0) once in 475 years``."""
    text = name.replace("_", " ")
    text = re.sub(r"\bpga\b", "PGA", text)
    text = re.sub(r"\bsa(\d)(\d+)", r"SA(\1.\2)", text)
    text = re.sub(r"([\d.]+)yr", lambda years: f"once in {float(years[1]):,g} years", text)
    return capitalised(text)


def map_label(name: str, raster: Raster) -> str:
    """Word a map's name and unit, as in ``SA(1.0) once in 475 years, in g``."""
    return with_unit(map_title(name), raster.unit)


def with_unit(title: str, unit: str) -> str:
    """Add the unit to a title, if there is one."""
    return f"{title}, in {unit}" if unit else title


def _split_off_unit(column: str, maps: dict[str, Raster]) -> tuple[str, str]:
    """Split a column's name into its stem and its unit, which is what follows the return period, or the last word."""
    if column in maps or "_" not in column:
        return column, ""
    match = _WITH_RETURN_PERIOD.fullmatch(column)
    if match:
        return match["stem"], match["unit"] or ""
    stem, _, unit = column.rpartition("_")
    return stem, unit


def _spelled_out(unit_in_name: str, raster: Raster | None) -> str:
    """Spell a column's unit as its map does, ``m/s`` for ``ms``, unless the two are in different units."""
    if raster is None:
        return unit_in_name
    if not unit_in_name or _letters_and_digits(unit_in_name) == _letters_and_digits(raster.unit):
        return raster.unit
    return unit_in_name


def _letters_and_digits(unit: str) -> str:
    """Reduce both ``kN/m²`` and ``kn_m2`` to ``knm2``."""
    without_superscripts = unicodedata.normalize("NFKC", unit)
    return re.sub(r"[^a-z0-9]", "", without_superscripts.lower())
