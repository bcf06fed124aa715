"""Shaking that is given as a map: a ShakeMap, or a user's rasters."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from netrisk.arrays import Bools, Floats
from netrisk.formats.ranges.declared import PEAK_SHAKING
from netrisk.formats.ranges.judging import unit_hint
from netrisk.formats.shakemap import ShakeMap, read_shakemap
from netrisk.hazard.earthquake.bssa14 import BSSA14
from netrisk.hazard.earthquake.horizontal_components import larger_over_geometric_mean
from netrisk.hazard.earthquake.intensity_measures import name_of, period_of
from netrisk.hazard.earthquake.models import ground_motion
from netrisk.hazard.earthquake.motion import GroundMotion
from netrisk.perils.earthquake.implausible_earthquakes import judge_mapped_shaking
from netrisk.perils.earthquake.shaking_rasters import GREATEST_DISPERSION, may_be_shakemap, open_deviation, open_median
from netrisk.perils.earthquake.sites import HazardSites
from netrisk.problems import InputError, Notes, Severity
from netrisk.study.earthquake import Rasters
from netrisk.study.schema import Study
from netrisk.vulnerability.hazus import STANDARD_SHAPE

# A map's value beyond this is a mistake. A study's own keys have the same limit.
_STRONGEST_G = PEAK_SHAKING.possible[1]

# Where a map gives no dispersion, BSSA14's is taken for this earthquake and site. They are assumptions.
USUAL_MAGNITUDE = 7.0  # if neither the study nor the map gives one
_USUAL_DISTANCE_KM = 10
_USUAL_VS30 = 760


class MappedEvent(NamedTuple):
    """The earthquake that a ShakeMap says it is of. What it does not give is NaN."""

    lon: float
    lat: float
    depth_km: float
    magnitude: float


class _MapReading(NamedTuple):
    """One map's accelerations at some places."""

    file_name: str
    values_g: Floats
    outside: Bools  # the places beyond its edges


class _ShakeMapMedians:
    """The accelerations of a ShakeMap."""

    def __init__(self, grid: ShakeMap) -> None:
        self._grid = grid
        self._fields = grid.periods()
        self.name = grid.name
        self.periods_s = list(self._fields)

    def read(self, period_s: float, places: HazardSites) -> _MapReading:
        field = self._fields[period_s]
        values = self._grid.at(field, places.lon, places.lat, positive=True)
        return _MapReading(
            file_name=self.name,
            values_g=values * self._grid.g_per_unit(field, places.notes),
            outside=self._grid.outside(places.lon, places.lat),
        )


class _RasterMedians:
    """The accelerations of a user's rasters, one to a period. Each is opened when it is first needed."""

    def __init__(self, rasters: Rasters, notes: Notes) -> None:
        sources = {period_of(im): source for im, source in rasters.files.items()}
        self._open = cache(lambda period_s: open_median(sources[period_s], period_s, rasters, notes))
        self.name = "earthquake.rasters"
        self.periods_s = list(sources)

    def read(self, period_s: float, places: HazardSites) -> _MapReading:
        raster = self._open(period_s)
        sampled = raster.sample(places.lon, places.lat)
        return _MapReading(file_name=raster.name, values_g=sampled.values, outside=sampled.outside)


class GivenShaking:
    """The maps of a study's [earthquake], which has either a `shakemap` or `rasters`."""

    def __init__(self, study: Study, notes: Notes) -> None:
        assert study.earthquake
        self._settings = settings = study.earthquake
        self._is_larger_component = _is_larger_component(study, notes)
        self._medians: _ShakeMapMedians | _RasterMedians
        self._errors: ShakeMap | None  # the grid whose fields may give the dispersion
        if settings.shakemap:
            grid = read_shakemap(settings.shakemap, notes)
            self._medians = _ShakeMapMedians(grid)
            self._errors = grid
            self.event = _mapped_event(grid.event)
            if settings.uncertainty:
                self._errors = read_shakemap(settings.uncertainty, notes)
                _check_uncertainty_grid(self._errors, grid, notes)
        else:
            assert settings.rasters
            self._medians = _RasterMedians(settings.rasters, notes)
            self._errors = None
            self.event = _mapped_event({})

    @property
    def periods_s(self) -> list[float]:
        """The periods that are mapped."""
        return self._medians.periods_s

    def motion(self, period_s: float, places: HazardSites) -> GroundMotion:
        """Return the map's median at some places, and the dispersion around it.

        Of a map's dispersion, only what exceeds a model's phi is taken as tau, and so shared by all sites.
        """
        median_g = self._median_g(period_s, places)
        total, phi = self._total_and_within_event(period_s, places)
        phi = np.minimum(phi, total)
        return GroundMotion(median=median_g, tau=np.sqrt(total**2 - phi**2), phi=phi)

    def _median_g(self, period_s: float, places: HazardSites) -> Floats:
        """Read the map of a period, or else estimate it from the maps of others."""
        name = self._medians.name
        mapped_s = self._medians.periods_s
        if period_s in mapped_s:
            return self._checked_g(period_s, places)

        shorter_s = [other_s for other_s in mapped_s if 0 < other_s < period_s]
        longer_s = [other_s for other_s in mapped_s if other_s > period_s]
        if shorter_s and longer_s:
            low_s = max(shorter_s)
            high_s = min(longer_s)
            places.notes.warn(
                f"{name}: {name_of(period_s)} was interpolated between {low_s:g} and {high_s:g} s.", Severity.ROUTINE
            )
            # ln Sa is linear in the log of the period.
            fraction = np.log(period_s / low_s) / np.log(high_s / low_s)
            low_g = self._checked_g(low_s, places)
            high_g = self._checked_g(high_s, places)
            return np.asarray(low_g ** (1 - fraction) * high_g**fraction)

        if period_s == 0.3 and 1.0 in mapped_s:
            places.notes.warn(f"{name}: there is no SA(0.3), so it was taken as {STANDARD_SHAPE:g} times SA(1.0).")
            return STANDARD_SHAPE * self._checked_g(1.0, places)

        held = ", ".join(map(name_of, mapped_s)) or "no acceleration"
        raise InputError(f"{name}: {name_of(period_s)} is needed, but it has only {held}.")

    def _checked_g(self, period_s: float, places: HazardSites) -> Floats:
        """Read one map, and fill its gaps with the study's default. No bridge is ever taken as unshaken."""
        name, values_g, outside = self._medians.read(period_s, places)
        if places.are_bridges and outside.all():
            raise InputError(f"{name}: no bridge lies within it. Is it of this region, and is its CRS right?")
        if places.are_bridges and (values_g > _STRONGEST_G).any():
            peak_g = float(np.nanmax(values_g))
            hint = unit_hint(PEAK_SHAKING, peak_g)
            raise InputError(f"{name}: {peak_g:.0f} g is not a possible acceleration. Check its unit.{hint}")
        # A ShakeMap states its own unit, and may well be of a small or distant earthquake.
        severity = Severity.WARNING if self._settings.shakemap else Severity.ALARM
        judge_mapped_shaking(name, period_s, values_g, places.notes, severity=severity)
        im = name_of(period_s)
        usable = (values_g > 0) & (values_g <= _STRONGEST_G)
        gaps = {f"outside {name}": outside, f"no {im} in {name}": ~outside & ~usable}
        if self._is_larger_component:
            values_g = values_g / larger_over_geometric_mean(period_s)
        defaults_g = self._settings.default_g
        default_g = defaults_g.get(im, defaults_g.get("all"))
        return places.fill(values_g, gaps, default=default_g, key="earthquake.default_g", unit="g")

    def _total_and_within_event(self, period_s: float, places: HazardSites) -> tuple[Floats, Floats]:
        """Return the total dispersion and phi, by place: from the study's `sigma`, else the map, else BSSA14."""
        usual = self._usual_motion(period_s)
        usual_total = np.hypot(usual.tau, usual.phi)
        phi = np.full(len(places.lon), usual.phi)
        if self._settings.sigma is not None:
            return np.full(len(places.lon), self._settings.sigma, float), phi

        default = float(np.round(usual_total, 2))
        rasters = self._settings.rasters
        if rasters and rasters.uncertainty:
            return _dispersion_from_rasters(rasters, period_s, places, default), phi

        errors = self._errors
        if errors is None or not errors.periods("STD"):
            key = "earthquake.rasters.uncertainty" if rasters else "earthquake.uncertainty"
            places.notes.warn(
                "The map of shaking has no errors, so those of BSSA14 were used. That overstates them near "
                f"instruments: give {key} or earthquake.sigma."
            )
            return np.full(len(places.lon), usual_total), phi

        field = _nearest_error_field(errors, period_s, places.notes)
        mapped_total = errors.at(field, places.lon, places.lat)
        usable = mapped_total <= GREATEST_DISPERSION
        gaps = {f"no {field} in {errors.name}": ~usable}
        total = places.fill(mapped_total, gaps, default=default, key="BSSA14's error", unit="in natural logs")
        phi_field = f"GMPE_INTRA_{field}"
        if phi_field in errors.fields:
            mapped_phi = errors.at(phi_field, places.lon, places.lat, positive=True)
            phi = np.where(np.isnan(mapped_phi), phi, mapped_phi)
        return total, phi

    def _usual_motion(self, period_s: float) -> GroundMotion:
        mapped_magnitude = np.nan_to_num(self.event.magnitude, nan=USUAL_MAGNITUDE)
        magnitude = np.clip(self._settings.magnitude or mapped_magnitude, *BSSA14.ranges["magnitude"])
        return ground_motion(
            BSSA14.name, name_of(period_s), magnitude=magnitude, rake=None, rjb_km=_USUAL_DISTANCE_KM, vs30=_USUAL_VS30
        )


def _dispersion_from_rasters(rasters: Rasters, period_s: float, places: HazardSites, default: float) -> Floats:
    """Read the total dispersion at a period, or else at the nearest one that is mapped."""
    sources = {period_of(im): source for im, source in (rasters.uncertainty or {}).items()}
    nearest_s = min(sources, key=lambda other_s: abs(other_s - period_s))
    raster = open_deviation(sources[nearest_s], nearest_s, rasters, places.notes)
    if nearest_s != period_s:
        places.notes.warn(
            f"No raster gives the error of {name_of(period_s)}, so {raster.name} was used.", Severity.ROUTINE
        )
    total = raster.sample(places.lon, places.lat).values
    usable = (total >= 0) & (total <= GREATEST_DISPERSION)
    gaps = {f"no usable standard deviation in {raster.name}": ~usable}
    return places.fill(total, gaps, default=default, key="BSSA14's error", unit="in natural logs")


def _is_larger_component(study: Study, notes: Notes) -> bool:
    """Tell whether the map must be converted to the geometric mean, in which netrisk's curves are."""
    assert study.earthquake
    if study.earthquake.component:
        return study.earthquake.component == "larger"
    # Hazus takes a ShakeMap as it is.
    if study.fragility.model == "hazus":
        return False
    if study.earthquake.rasters:
        if may_be_shakemap(study.earthquake.rasters):
            notes.warn(
                "The rasters were taken as the geometric mean of the two horizontal components. For ShakeMap's, "
                f'set earthquake.component = "larger", which divides SA(1.0) by {larger_over_geometric_mean(1.0):g}.'
            )
        return False
    notes.warn(
        f"A ShakeMap gives the larger horizontal component, so its SA(1.0) was divided by "
        f"{larger_over_geometric_mean(1.0):g} to give the geometric mean (earthquake.component).",
        Severity.ROUTINE,
    )
    return True


def _mapped_event(attributes: Mapping[str, str]) -> MappedEvent:
    """Read the attributes of a ShakeMap's event. If one is not a number, none is trusted."""
    texts = [attributes.get(name) or "nan" for name in ("lon", "lat", "depth", "magnitude")]
    try:
        lon, lat, depth_km, magnitude = np.array(texts, float)
    except ValueError:
        return MappedEvent(lon=np.nan, lat=np.nan, depth_km=np.nan, magnitude=np.nan)
    return MappedEvent(lon=lon, lat=lat, depth_km=depth_km, magnitude=magnitude)


def _check_uncertainty_grid(errors: ShakeMap, medians: ShakeMap, notes: Notes) -> None:
    if not errors.periods("STD"):
        raise InputError(f"{errors.name}: it has no field such as STDPSA10, so it is no uncertainty grid.")
    median_event = medians.event.get("event_id")
    error_event = errors.event.get("event_id")
    if median_event != error_event:
        notes.warn(f'{medians.name} is of the event "{median_event}", but {errors.name} of "{error_event}".')


def _nearest_error_field(errors: ShakeMap, period_s: float, notes: Notes) -> str:
    """Name the field that gives the dispersion at a period, or else at the nearest one."""
    fields = errors.periods("STD")
    nearest_s = min(fields, key=lambda other_s: abs(other_s - period_s))
    if nearest_s != period_s:
        notes.warn(
            f"{errors.name}: it gives no error of {name_of(period_s)}, so {fields[nearest_s]} was used.",
            Severity.ROUTINE,
        )
    return fields[nearest_s]
