"""Sections that describe an earthquake."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, AliasChoices, BeforeValidator, Field, field_serializer, model_validator

from netrisk.hazard.earthquake.correlation import CORRELATIONS
from netrisk.hazard.earthquake.intensity_measures import name_of, period_of
from netrisk.hazard.earthquake.models import DEFAULT_MODELS, MODELS, weighted_models
from netrisk.hazard.earthquake.parker import CascadiaBasin, SubductionRegion
from netrisk.hazard.earthquake.tectonics import TectonicSetting
from netrisk.problems import suggestion
from netrisk.study.base import File, LonLat, NonNegative, Number, Positive, Section, Share, TableFile, as_list
from netrisk.study.choices import our_spelling
from netrisk.study.ground_failure import FaultOffsetOrFlag, LiquefactionOrFlag
from netrisk.study.raster_files import RasterOptions, RasterOrPath

# The keys that place a rupture, and those that give its shaking as a map. A study has at most one of each.
_RUPTURE_KEYS = ("trace", "segments", "epicentre", "fault", "rupture")
_SHAKING_MAP_KEYS = ("shakemap", "rasters")


def _standard_measure(name: str) -> str:
    """Check the name of an intensity measure, and return our spelling of it."""
    return name_of(period_of(name))


def _standard_measure_or_all(name: str) -> str:
    return "all" if name.casefold() == "all" else _standard_measure(name)


Magnitude = Annotated[Number, Field(ge=3, le=9.5)]
Rake = Annotated[Number, Field(ge=-180, le=180)]
Dip = Annotated[Number, Field(gt=0, le=90)]
Depth = Annotated[Number, Field(ge=0, le=700)]
Trace = Annotated[list[LonLat], Field(min_length=2, max_length=5000)]
IntensityMeasure = Annotated[str, AfterValidator(_standard_measure)]
MeasureOrAll = Annotated[str, AfterValidator(_standard_measure_or_all)]
Acceleration = Annotated[Positive, Field(le=10)]  # in g


class Vs30(RasterOptions):
    """Site stiffness in m/s: from the inventory's `vs30` column, else the raster, else the default."""

    file: File | None = None
    """A raster of Vs30."""
    crs: str | int | None = None
    """The raster's coordinate system, such as `"EPSG:32610"`."""
    default: Annotated[Number, Field(ge=50, le=3500)] | None = None
    """The Vs30 where neither the inventory nor the raster has one, in m/s."""
    units: Literal["m/s", "ft/s", "km/s"] | None = None
    """The unit of the raster. By default the file's own, or else m/s."""

    @model_validator(mode="after")
    def _options_have_a_raster(self) -> Self:
        given = [key for key in (*RasterOptions.model_fields, "units") if getattr(self, key) is not None]
        if given and self.file is None:
            raise ValueError(f"{given[0]} applies only to a `file`")
        return self


class BasinDepth(RasterOptions):
    """The depth to a shear-wave velocity of 2.5 km/s, in metres: from the raster, else the default."""

    file: File | None = None
    """A raster of that depth."""
    crs: str | int | None = None
    """The raster's coordinate system, such as `"EPSG:32610"`."""
    default: Annotated[Number, Field(ge=10, le=20_000)] | None = None
    """The depth where the raster has none, in m."""
    units: Literal["m", "km"] = "m"
    """The unit of the raster."""


class Segment(Section):
    """One part of a rupture. What it leaves out is taken from [earthquake]."""

    trace: Trace
    """Where its plane meets the surface, as points of `[longitude, latitude]`."""
    dip: Dip | None = None
    """Its dip, in degrees. By default, `earthquake.dip`."""
    top_km: Depth | None = None
    """The depth of its top, in km. By default, `earthquake.top_km`."""
    bottom_km: Depth | None = None
    """The depth of its bottom, in km. By default, `earthquake.bottom_km`."""


class NamedFault(TableFile):
    """One fault of a GIS layer, or several that break together."""

    name: Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)]
    """The name of the fault, or the names of several that break together."""


class Rasters(Section):
    """Maps of the median shaking, and perhaps of the standard deviation of its natural logarithm."""

    files: Annotated[dict[IntensityMeasure, RasterOrPath], Field(min_length=1)]
    """A raster of the median for each intensity measure: `{ "SA(1.0)" = "sa10.tif" }`."""
    uncertainty: dict[IntensityMeasure, RasterOrPath] | None = None
    """A raster of the standard deviation for each intensity measure, in natural logs."""
    unit: Literal["g", "%g", "m/s2", "cm/s2", "ln(g)"] | None = None
    """The unit of the medians. By default each file's own, or else g."""
    crs: str | int | None = None
    """The rasters' coordinate system, such as `"EPSG:32610"`."""


class NearFault(Section):
    """Liu et al.'s distance, and their shares of pulses by intensity, which are applied to Sa(1.0 s)."""

    distance_km: NonNegative = 20
    """A bridge this close to the rupture has near-fault motion, in km."""
    pulse_share: Annotated[list[tuple[NonNegative, Share]], Field(min_length=1), AfterValidator(sorted)] = Field(
        default=[(0.19, 0.65), (0.33, 0.70), (0.45, 0.75), (0.58, 0.80), (0.78, 0.85), (0.94, 0.90)]
    )
    """The share of near-fault motions that have a pulse, as points of `[Sa(1.0 s) in g, share]`, after Liu et al."""


def _number_or_raster(value: object) -> object:
    """Let a number stand for a property's default, and a path for its raster."""
    if isinstance(value, int | float):
        return {"default": value}
    return {"file": value} if isinstance(value, str) else value


def _logic_tree(value: object) -> object:
    """Let one GMPE's name, or a list of names, stand for a logic tree of equal weights."""
    if isinstance(value, dict):
        return {our_spelling(name, MODELS): weight for name, weight in value.items()}
    names = as_list(value)
    return {our_spelling(str(name), MODELS): 1 / len(names) for name in names}


def _known_models(weights: dict[str, float]) -> dict[str, float]:
    weighted_models(weights)  # raises if it cannot use them
    return weights


LogicTree = Annotated[
    dict[str, Share], BeforeValidator(_logic_tree, dict[str, float] | list[str] | str), AfterValidator(_known_models)
]


def _known_correlation(name: str) -> str:
    name = our_spelling(name, CORRELATIONS)
    if name not in CORRELATIONS:
        raise ValueError(f'there is no model "{name}". {suggestion(name, CORRELATIONS)}')
    return name


def _for_every_measure(value: object) -> object:
    """Let one number stand for every intensity measure."""
    return {"all": value} if isinstance(value, int | float) else value


class Earthquake(Section):
    """The models of shaking and, for a scenario, a rupture or a map of its shaking."""

    # The rupture.
    magnitude: Magnitude | None = None
    """The moment magnitude. It overrides a file's."""
    rake: Rake | None = None
    """The direction of slip, in degrees: 0 or 180 is strike-slip, 90 reverse and -90 normal. It overrides a file's."""
    dip: Dip = 90
    """The angle of the rupture's plane below the horizontal, in degrees. It dips to the right of its trace."""
    top_km: Depth = 0
    """The depth of the rupture's top, in km."""
    bottom_km: Depth = 15
    """The depth of the rupture's bottom, in km."""
    trace: Trace | None = None
    """Where the rupture's plane meets the surface, as points of `[longitude, latitude]`."""
    segments: Annotated[list[Segment], Field(min_length=1)] | None = None
    """In place of `trace`: the parts of a rupture, each with a trace of its own."""
    epicentre: LonLat | None = Field(default=None, validation_alias=AliasChoices("epicentre", "epicenter"))
    """In place of `trace`: the `[longitude, latitude]` around which a rupture of the usual size is placed."""
    depth_km: Depth | None = None
    """The depth of the hypocentre, in km. Without it or a file's, 10 is assumed."""
    strike: Annotated[Number, Field(ge=0, le=360)] | None = None
    """The direction of a rupture around an epicentre, in degrees from north. Without it, each sample draws one."""
    fault: NamedFault | None = None
    """In place of `trace`: a named fault of a GIS layer."""
    rupture: File | None = None
    """In place of `trace`: a ShakeMap `rupture.json`, or an NRML rupture."""

    # A given map of the shaking.
    shakemap: File | None = None
    """A ShakeMap `grid.xml`, which gives the median shaking in place of the models."""
    uncertainty: File | None = None
    """That ShakeMap's `uncertainty.xml`."""
    rasters: Rasters | None = None
    """In place of `shakemap`: your own maps of the shaking."""
    default_g: Annotated[
        dict[MeasureOrAll, Acceleration],
        BeforeValidator(_for_every_measure, dict[str, float] | float),
    ] = Field(default={})
    """The shaking where the map has none, in g: one number, or one for each measure. Without it, a gap stops the
    run."""
    sigma: Annotated[Number, Field(ge=0, le=2)] | None = None
    """The standard deviation of the shaking around the map, in natural logs. By default the map's, or else BSSA14's."""

    # The models of shaking.
    component: Literal["larger", "geometric_mean"] | None = None
    """The horizontal component that the map holds. By default a ShakeMap's is converted from the larger, except for
    Hazus."""
    setting: TectonicSetting | None = None
    """The scenario's tectonic setting. By default that of the models in `gmpe`, or else the active crust."""
    gmpe: LogicTree = Field(default={"BSSA14": 1.0})
    """The ground-motion models: a name, a list, or weights by name. Unless it is stated, each setting has its own."""
    gmpe_by_setting: dict[TectonicSetting, LogicTree] = Field(default={})
    """The ground-motion models of each tectonic setting. It comes before `gmpe`."""
    region: SubductionRegion | None = None
    """The subduction zone, for Parker's models. Without it they are global."""
    z2p5_m: Annotated[BasinDepth, BeforeValidator(_number_or_raster, BasinDepth | float | str)] | None = None
    """The depth to a shear-wave velocity of 2.5 km/s, for basin effects: a number in m, or a raster."""
    basin: CascadiaBasin | None = None
    """In Cascadia: whether all the bridges are in the Seattle basin, or outside any basin."""
    correlation: Annotated[str, AfterValidator(_known_correlation)] = "JayaramBaker2009"
    """The spatial correlation of the shaking: `"JayaramBaker2009"`, `"JayaramBaker2009Clustered"`,
    `"EspositoIervolino2012"`, `"LothBaker2013"` or `"none"`."""
    vs30: Annotated[Vs30, BeforeValidator(_number_or_raster, Vs30 | float | str)] = Vs30()
    """The shear-wave velocity of the top 30 m: a number in m/s, or a raster. The inventory's `vs30` comes first."""
    near_fault: NearFault = NearFault()
    """Which bridges meet near-fault motion, and how often it has a pulse."""

    # The failure of the ground.
    liquefaction: LiquefactionOrFlag | None = None
    """Where the ground can liquefy, and what that does. `false` switches it off."""
    fault_offset: FaultOffsetOrFlag | None = None
    """The offset of the ground where a rupture reaches the surface. `true` switches it on."""

    @field_serializer("gmpe")
    def _with_default_of_setting(self, gmpe: dict[str, float]) -> dict[str, float]:
        """Let a run's summary show the default model that the setting picks."""
        return {DEFAULT_MODELS[self.setting].name: 1.0} if self.setting and not self._given("gmpe") else gmpe

    @property
    def shape(self) -> str | None:
        """The key that places the rupture, if one does."""
        given = self._given(*_RUPTURE_KEYS)
        return given[0] if given else None

    @property
    def has_map(self) -> bool:
        """Whether a map gives the shaking, in place of the models."""
        return bool(self._given(*_SHAKING_MAP_KEYS))

    @property
    def is_scenario(self) -> bool:
        """Whether this describes one event, and not only the models."""
        return self.shape is not None or self.has_map

    def _given(self, *keys: str) -> list[str]:
        """Return those of some keys that the study sets."""
        return [key for key in keys if key in self.model_fields_set and getattr(self, key) is not None]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        self._require_at_most_one(*_RUPTURE_KEYS)
        self._require_at_most_one(*_SHAKING_MAP_KEYS)
        if self.bottom_km <= self.top_km:
            raise ValueError("bottom_km must be deeper than top_km")
        if self.shape in ("trace", "segments", "epicentre") and self.magnitude is None:
            raise ValueError(f"{self.shape} needs a magnitude")
        if not self.shakemap:
            self._refuse("uncertainty", only_for="a shakemap")
        if not self.has_map:
            self._refuse("default_g", "sigma", only_for="a shakemap or rasters")
        if self.shape not in ("epicentre", "rupture"):
            self._refuse("depth_km", "strike", only_for="an epicentre")
        return self

    def _require_at_most_one(self, *keys: str) -> None:
        given = self._given(*keys)
        if len(given) > 1:
            raise ValueError(f"give only one of {' and '.join(given)}")

    def _refuse(self, *keys: str, only_for: str) -> None:
        given = self._given(*keys)
        if given:
            raise ValueError(f"{given[0]} applies only to {only_for}")
