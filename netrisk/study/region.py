"""Sections that describe the region."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

import shapely
from pydantic import BeforeValidator, Field, field_validator, model_validator

from netrisk.study.base import (
    Count,
    File,
    FileOrFrame,
    LonLat,
    NonNegative,
    Number,
    Positive,
    Section,
    TableFile,
    TableOptions,
    TableRows,
    Where,
    as_list,
    assumed,
    rows_as_table,
)
from netrisk.version import CACHE_NAME

# Generous limits, chosen only to catch mistakes.
FIRST_RETROFIT_YEAR = 1900
LAST_RETROFIT_YEAR = 2100
# Assumptions: two peaks of two hours, and a night that carries next to nothing.
PEAK_HOURS = 4
OFF_PEAK_HOURS = 14
_SHARES_ROUNDING = 0.011  # so that three periods may have 0.33 each
CalendarYear = Annotated[int, Field(strict=True, ge=1000, le=2200)]
HazusClass = Annotated[
    str,
    Field(pattern=r"^HWB([1-9]|1\d|2[0-8])$"),
    BeforeValidator(lambda name: name.strip().upper() if isinstance(name, str) else name),
]


class AssumedRetrofit(Section):
    """A retrofit for those bridges of a group for which the inventory states none."""

    retrofit: Annotated[str, Field(pattern=r"\w")]
    """The measures, such as `"column jackets; restrainers"`."""
    where: Where = Field(default={})
    """The bridges of the group, by any column of the inventory, as in `bridges.where`."""
    built_before: CalendarYear | None = None
    """Only bridges built before this year are in the group. One with no year counts as old."""
    year: Annotated[int, Field(strict=True, ge=FIRST_RETROFIT_YEAR, le=LAST_RETROFIT_YEAR)] | None = None
    """The year of the retrofit. A bridge that was built later is passed over."""


class Bridges(TableOptions):
    """The bridge inventory. Without a file, the bridges are the roads that are tagged as such."""

    file: FileOrFrame | None = None
    """The inventory's file."""
    state: str | None = None
    """The US state, such as `"CA"`, in place of the inventory's own. Hazus classes differ in California."""
    default_class: HazusClass | None = None
    """The Hazus class of bridges with no material or design, from `"HWB1"` to `"HWB28"`."""
    as_of: CalendarYear | None = None
    """Leave out the bridges and retrofits that were made after this year."""
    reopen_closed: bool = False
    """Whether to take as open the bridges that the inventory records as closed."""
    assume_retrofit: Annotated[list[AssumedRetrofit], BeforeValidator(as_list)] = Field(default=[])
    """Retrofits for groups of bridges for which the inventory states none."""
    matches: Annotated[FileOrFrame | None, BeforeValidator(rows_as_table, Path | TableRows | None)] = None
    """Your corrected matches of bridges to roads: a file, or its rows as `[[bridges.matches]]`."""
    match_radius_m: Annotated[Positive, Field(le=5000)] = assumed(150, "How far a bridge may lie from its road")


class Roads(TableOptions):
    """The road network: a file, a download of OpenStreetMap, or a networkx graph."""

    file: FileOrFrame | None = None
    """The network's file or folder: OpenStreetMap, GraphML, GMNS, TNTP, AequilibraE, or a table of links."""
    nodes: TableFile | None = None
    """A table of the nodes, with `id` and a position, for links that have no lines."""
    place: str | None = None
    """In place of `file`: the name of a place to download from OpenStreetMap."""
    bbox: tuple[Number, Number, Number, Number] | None = None
    """In place of `file`: the `[west, south, east, north]` to download, in degrees."""
    cache: File = Field(Path(CACHE_NAME), validate_default=True)
    """The folder in which a download is kept."""
    overpass_url: str | None = None
    """The server from which to download. By default, that of OSMnx."""
    nominatim_url: str | None = None
    """The server that finds a `place`. By default, that of OSMnx."""
    graph: Any = Field(None, exclude=True, repr=False)
    """In place of `file`, and only from Python: a networkx graph."""
    speeds_kmh: dict[str, Annotated[Positive, Field(le=300)]] = Field(default_factory=dict)
    """The speeds of roads that have none, by class, in km/h: `{ residential = 40 }`. Other classes have assumed
    ones."""
    two_way: bool = False
    """Whether every road is two-way, whatever its file says. One whose return is already a row is not doubled."""
    join_crossings: bool = False
    """Whether bare lines that cross on one level join, even with no shared vertex."""
    snap_m: Annotated[Positive, Field(le=50)] = 1.0
    """The widest gap across which bare lines join, in m."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        sources = [source for source in (self.file, self.place, self.bbox) if source is not None]
        if self.graph is None and len(sources) != 1:
            raise ValueError("expected one of `file`, `place` and `bbox`")
        if self.bbox:
            west, south, east, north = self.bbox
            if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
                raise ValueError("expected bbox = [west, south, east, north], in degrees")
        return self


class StudyArea(TableOptions):
    """The bridges to study: those within a polygon and its margin, or else within a margin of the roads."""

    polygon: Annotated[list[LonLat], Field(min_length=3)] | None = None
    """The area's corners in order, each `[longitude, latitude]`."""
    file: FileOrFrame | None = None
    """In place of `polygon`: a layer of polygons."""
    margin_km: Annotated[NonNegative, Field(le=1000)] | None = None
    """Also keep the bridges this far outside the area, in km. With no area, keep those this close to a road."""

    @model_validator(mode="after")
    def _one_outline(self) -> Self:
        if self.polygon and self.file:
            raise ValueError("expected `polygon` or `file`, not both")
        if not (self.polygon or self.file or self.margin_km):
            raise ValueError("expected `polygon`, `file`, or a `margin_km` above 0")
        if not self.file and (self.crs or self.where or self.layer):
            raise ValueError("`crs`, `layer` and `where` are about a `file`; a `polygon` is in degrees")
        if self.polygon and not shapely.Polygon(self.polygon).is_valid:
            raise ValueError("expected the corners of `polygon` in order around it, so that no edges cross")
        return self


class Zones(TableOptions):
    """Where trips start and end. Without a file, they are the nodes that the demand names."""

    file: FileOrFrame | None = None
    """The zones' file. Without it, they are the nodes that the demand names, or are placed over the streets."""
    centroids: bool | None = None
    """Whether routes are barred from passing through the zones' nodes. By default, those that only connectors reach."""
    groups: dict[Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$")], str] = Field(default={})
    """Groups of residents for `equity.csv`, each with the header that counts it: `{ low_income = "HHINCQ1" }`."""


class Demand(TableFile):
    """Daily vehicle trips between zones, or between districts of zones."""

    between: Literal["zones", "districts"] = "zones"
    """Whether the table's ids are those of zones, or those in the zones' `district` column."""
    factor: Positive = 1.0
    """A factor on the trips, as from a peak hour to a day. Stating it, even as 1, ends the doubts about their label."""
    lookup: str | None = None
    """In an OMX file, the mapping that holds the zones' ids."""


class Gravity(Section):
    """The trips that are assumed when there is no demand table."""

    trips_per_person: Positive = assumed(1.6, "Vehicle trips that a resident starts each day")
    decay_min: Positive = assumed(8.0, "Travel time over which a destination's pull falls to 37%")
    people_per_road_km: Positive = assumed(100, "Residents for each kilometre of road, where there are no zones")
    """The residents for each km of road, where there is no file of zones."""
    fit_to_counts: bool = False
    """Whether to fit the trips to the traffic that the inventory counts on its bridges."""


class Facilities(TableFile):
    """Hospitals, or other places that people must be able to reach."""

    reach_min: Positive = assumed(30, "Driving time within which a facility counts as reachable")


class TrafficPeriod(Section):
    """Some hours of the day in which traffic is alike, and their share of the day's trips."""

    hours: Annotated[Positive, Field(le=24)]
    """The period's length, in hours."""
    share: Annotated[Positive, Field(le=1)]
    """Its share of the day's trips. The shares of all periods add up to 1."""


class Congestion(Section):
    """The day's traffic at equilibrium, and how many states of the network are solved."""

    states: Annotated[Count, Field(ge=20, le=1_000_000)] = 200
    """How many damaged states of the network are solved. The others are estimated from them."""
    samples: Count = 3
    """How many samples are also solved on every report day."""
    gap: Annotated[Positive, Field(le=1)] = 1e-3
    """The relative gap to reach: the share of all travel time that may exceed that of the fastest routes."""
    rounds: Annotated[Count, Field(le=10_000)] = 100
    """The most rounds in which to reach that gap."""
    periods: Annotated[list[TrafficPeriod], Field(min_length=1, max_length=24)] | None = None
    """The periods of the day. By default a peak and an off-peak, from `peak_share`."""
    peak_share: Annotated[Positive, Field(le=1)] = assumed(
        0.08, f"Share of the day's trips in each of {PEAK_HOURS} peak hours; the rest take {OFF_PEAK_HOURS} hours"
    )
    # The USDOT Volpe Center's short-run value (RDR 2025.1). It was not measured after disasters.
    elasticity: Annotated[Number, Field(ge=0, le=5)] = assumed(
        0.5, "Percent by which trips fall for each percent of delay"
    )
    lane_capacity: Positive = assumed(1000, "Vehicles an hour on a lane of unknown capacity")
    b: Positive = 0.15
    """b in the BPR curve, time = free-flow time × (1 + b × (flow / capacity)^power), unless the roads have `bpr_b`."""
    power: Annotated[Number, Field(ge=1, le=20)] = 4.0
    """The power in that curve, unless the roads have `bpr_power`."""

    @field_validator("periods")
    @classmethod
    def _make_one_day(cls, periods: list[TrafficPeriod] | None) -> list[TrafficPeriod] | None:
        if periods:
            hours = sum(period.hours for period in periods)
            shares = sum(period.share for period in periods)
            if hours > 24 + 1e-9:
                raise ValueError(f"expected hours that add up to at most 24, and they make {hours:g}")
            if abs(shares - 1) > _SHARES_ROUNDING:
                raise ValueError(f"expected shares of the day's trips that add up to 1, and they make {shares:g}")
        return periods

    def day(self) -> list[tuple[float, float]]:
        """Return each period's hours, and its share of the day's trips."""
        if self.periods:
            total = sum(period.share for period in self.periods)
            return [(period.hours, period.share / total) for period in self.periods]
        in_peak = PEAK_HOURS * self.peak_share
        if in_peak >= 1:
            return [(1 / self.peak_share, 1.0)]
        return [(PEAK_HOURS, in_peak), (OFF_PEAK_HOURS, 1 - in_peak)]


class Network(Section):
    """How travel is computed."""

    max_zones: Annotated[Count, Field(ge=2, le=5000)] = 200
    """Zones are merged to this many for travel at free flow. Access and congestion use every zone."""
    max_pairs: Annotated[Count, Field(ge=100)] = 100_000
    """Where more pairs of zones than this have trips, congestion rounds the small cells up or down without bias."""
    traffic: Literal["free_flow", "equilibrium"] = "free_flow"
    """Whether roads are empty, or congested at a user equilibrium."""
    pairs: Literal["all", "with_trips"] = "all"
    """The pairs of zones that count in `connectivity_loss` and `travel_time_index`. `"with_trips"` needs free flow."""
    congestion: Congestion = Congestion()
    """The day's traffic at equilibrium, and how closely it is solved."""

    @model_validator(mode="after")
    def _congestion_counts_all_pairs(self) -> Self:
        if self.pairs != "all" and self.traffic != "free_flow":
            raise ValueError('pairs = "with_trips" needs traffic = "free_flow"')
        return self
