"""Daily trips between zones, from a table or from a gravity model."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from netrisk.arrays import Floats, Ints
from netrisk.formats import matrices, tntp, trip_lists
from netrisk.formats.cells import as_ids, find_ids, loose_ids
from netrisk.formats.headers import Schema, header_key
from netrisk.formats.read import read_sheet, table_from_sheet
from netrisk.formats.table import Sheet, Table
from netrisk.problems import InputError, Notes, Severity, plural
from netrisk.region.merging import ZoneGroups
from netrisk.region.trip_labels import check_trip_labels
from netrisk.study.region import Demand, Gravity

# Each of our column names, with the other headers that are understood for it.
_COLUMNS = {
    "origin": "o_zone_id orig_taz from_zone orig from o",
    "destination": "d_zone_id dest_taz to_zone dest to d",
    "trips": "volume total flow demand",
}
_LABELS = {"period": "time_period time_of_day tod", "mode": "trip_mode vehicle_type vehicle_class"}
_LEAST_ZONE_SIZE = 1e-9  # so that the zones of a district with no people or jobs share its trips equally


def _translate_headers(headers: Sequence[str]) -> list[str]:
    """Read ``origin_taz`` or ``car_trips`` as ours, if no other header has that word or is a known spelling."""
    keys = [header_key(header) for header in headers]
    for name, spellings in _COLUMNS.items():
        with_the_word = [position for position, key in enumerate(keys) if name in key.split("_")]
        has_known_spelling = any(spelling in keys for spelling in spellings.split())
        if len(with_the_word) == 1 and not has_known_spelling:
            keys[with_the_word[0]] = name
    return keys


DEMAND = Schema(noun="pair of zones", plain=_COLUMNS | _LABELS, dialect=_translate_headers)


@dataclass(frozen=True)
class TripTable:
    """Daily trips between places. A place is a zone, or a district whose trips are shared among its zones."""

    matrix: coo_array  # by place of origin and of destination
    place_of_zone: Ints
    share_of_zone: Floats  # of the trips of its place

    def by_zone(self) -> Floats:
        """Return the trips that start or end in each zone."""
        by_place = self.matrix.sum(axis=0) + self.matrix.sum(axis=1)
        return np.asarray(by_place[self.place_of_zone] * self.share_of_zone)

    def from_zones(self, origins: Ints) -> Floats:
        """Return the trips from some zones (rows) to all."""
        between_places = self.matrix.tocsr()[self.place_of_zone[origins]].toarray()[:, self.place_of_zone]
        return np.asarray(between_places * self.share_of_zone[origins, None] * self.share_of_zone)

    def between(self, groups: ZoneGroups) -> Floats:
        """Return the matrix of trips between groups of merged zones."""
        shape = (len(groups.leader), self.matrix.shape[0])
        shares = coo_array((self.share_of_zone, (groups.of_zone, self.place_of_zone)), shape)  # by group and place
        return np.asarray((shares @ self.matrix @ shares.T).toarray())


def read_demand(source: Demand, notes: Notes) -> Table:
    """Open the demand, whatever its format, as a long table: origin, destination, trips.

    A list of single trips has no column of trips.
    """
    path = source.file
    if isinstance(path, Path) and path.suffix.lower() == ".tntp":
        sheet = tntp.read_trips(path, notes)
        notes.warn(f"{sheet.name}: its trips, times {source.factor:g} (demand.factor), were taken as those of a day.")
    elif isinstance(path, Path) and path.suffix.lower() == ".omx":
        sheet = matrices.read_omx(path, source, notes)
    else:
        sheet = _read_long_or_square(source, notes)
    table = table_from_sheet(sheet, source, DEMAND, notes)
    try:
        table.require("origin")
        table.require("destination")
    except InputError as error:
        raise InputError(f"{error} {matrices.MATRIX_ADVICE}") from None
    if table.has("trips"):
        _drop_unknown_trips_within(table, source)
    else:
        trip_lists.require_single_trips(table, source)
    check_trip_labels(table, source)
    return table


def _drop_unknown_trips_within(table: Table, source: Demand) -> None:
    """Drop the diagonal where it holds NaN, a blank or a code. Models often leave it so."""
    origins = table.ids("origin", required=False)
    within = np.asarray((origins != "") & (loose_ids(origins) == loose_ids(table.ids("destination", required=False))))
    trips, _ = table.parse(table.raw("trips"), table.columns["trips"].header)
    unknown = within & ~(trips >= 0)
    if source.between == "districts":
        table.notes.count(origins[unknown], "district", f"no number of trips within it in {table.name}; 0 was used.")
    else:
        effect = f"no number of trips within it in {table.name}. Such trips are not used."
        table.notes.count(origins[unknown], "zone", effect, Severity.ROUTINE)
    table.keep(~unknown)


def table_trips(table: Table, zones: pd.DataFrame, source: Demand) -> TripTable:
    """Tie a table of trips to the zones. A district's trips are shared by its zones' people and jobs."""
    if source.between == "districts":
        if "district" not in zones:
            raise InputError(f'{table.name}: trips between districts need zones that have a "district" column.')
        place_of_zone, district_ids = pd.factorize(zones["district"])
        zone_size = zones[["population", "jobs"]].sum(axis=1).to_numpy() + _LEAST_ZONE_SIZE
        district_size = np.bincount(place_of_zone, weights=zone_size)
        share_of_zone = zone_size / district_size[place_of_zone]
        matrix = _trip_matrix(table, district_ids, "district", source.factor)
    else:
        place_of_zone = np.arange(len(zones))
        share_of_zone = np.ones(len(zones))
        matrix = _trip_matrix(table, zones["id"], "zone", source.factor)
    trips = TripTable(matrix=matrix, place_of_zone=place_of_zone, share_of_zone=share_of_zone)

    without_trips = trips.by_zone() == 0
    hint = ' If its ids are districts, set between = "districts".' if without_trips.mean() > 0.5 else ""
    table.notes.count(zones["id"][without_trips], "zone", f"no trips in {table.name}.{hint}")
    return trips


def gravity_trips(
    minutes: Floats, population: Floats, jobs: Floats, gravity: Gravity, origins: Ints | None = None
) -> Floats:
    """Return the daily trips between zones by a production-constrained gravity model.

        T_ij = r P_i A_j exp(-t_ij / τ) / Σ_k A_k exp(-t_ik / τ)

    P is the population, r `trips_per_person`, t the `minutes` and τ `decay_min`. A zone's attraction A is its
    share of all people plus its share of all jobs. A trip within a zone takes half the time to its nearest neighbour.
    With `origins`, both matrices have only the rows of those zones.
    """
    origins = np.arange(len(minutes)) if origins is None else origins
    within_zone = (np.arange(len(origins)), origins)
    minutes = minutes.copy()
    minutes[within_zone] = np.inf
    to_neighbour_min = minutes.min(axis=1)
    minutes[within_zone] = np.where(np.isfinite(to_neighbour_min), to_neighbour_min / 2, 0.0)

    attraction = sum(count / count.sum() for count in (population, jobs) if count.sum() > 0)
    # Taking each origin's least time off its row changes no share, and keeps the exponential from underflowing.
    least_min = minutes.min(axis=1, keepdims=True)
    appeal = attraction * np.exp((least_min - minutes) / gravity.decay_min)
    total_appeal = appeal.sum(axis=1, keepdims=True)
    shares = np.divide(appeal, total_appeal, out=np.zeros_like(appeal), where=total_appeal > 0)
    return np.asarray(gravity.trips_per_person * population[origins, None] * shares)


def _read_long_or_square(source: Demand, notes: Notes) -> Sheet:
    """Read a file as a long table if it has our columns, and otherwise as a square matrix."""
    with suppress(InputError):
        sheet = read_sheet(source, DEMAND, notes)
        if source.columns or _is_long(sheet):
            return sheet
    # If it is no matrix either, read it as a long table again, so that the error says what that lacks.
    return matrices.read_matrix(source, notes) or read_sheet(source, DEMAND, notes)


def _is_long(sheet: Sheet) -> bool:
    columns = DEMAND.recognise(sheet.headers, {})
    if "origin" not in columns or "destination" not in columns:
        return False
    # In a matrix, what looks like the header of the destinations is a zone, such as "D", and zones head rows too.
    origins = as_ids(sheet.cells[columns["origin"].position])
    return "trips" in columns or not origins.isin([header for header in sheet.headers if header]).any()


def _trip_matrix(table: Table, place_ids: pd.Series, place_noun: str, factor: float) -> coo_array:
    """Return the trips of the table's good rows, times `factor`, by place of origin and of destination."""
    trips = table.numbers("trips", required=True) if table.has("trips") else np.ones(len(table))
    pairs = pd.DataFrame({"trips": trips * factor})
    for end in ("origin", "destination"):
        pairs[end] = find_ids(table.ids(end), place_ids)
        table.reject((pairs[end] < 0) & (pairs["trips"] != 0), end, f"the id of a {place_noun}")
    good = table.finish()
    if not good.all():
        table.notes.warn(f"{table.name}: the rows set aside hold {pairs['trips'][~good].sum():,.0f} trips.")
    pairs = pairs[good & (pairs["trips"] > 0)]
    repeats = int(pairs.duplicated(["origin", "destination"]).sum())
    if repeats and table.has("trips"):
        table.notes.warn(f"{table.name}: {plural(repeats, 'row')} repeat a pair of zones; their trips were added up.")
    return coo_array((pairs["trips"], (pairs["origin"], pairs["destination"])), shape=(len(place_ids), len(place_ids)))
