"""Which way each road may be driven, and the directed links that follow from that."""

import numpy as np
import pandas as pd
import shapely

from netrisk.arrays import Ints
from netrisk.formats import aequilibrae, cells
from netrisk.formats.table import Table
from netrisk.problems import plural
from netrisk.region.roads import tags

# The direction of a row, relative to its line or its from and to. Changing the sign reverses it.
FORWARD = 1
BACKWARD = -1
BOTH = 0

_ONEWAY_WORDS = {
    **dict.fromkeys((*cells.YES, "ft"), FORWARD),
    **dict.fromkeys(("-1", "reverse", "tf"), BACKWARD),
    **dict.fromkeys((*cells.NO, "b", "both", "reversible", "alternating"), BOTH),
}
# In Geofabrik's shapefiles, F and T do not mean false and true.
_GEOFABRIK_LETTERS = {"f": FORWARD, "t": BACKWARD}
SAME_LENGTH_DECIMALS = 5  # of a kilometre: to the centimetre
_SAME_ROAD_SHARE = 0.05  # a tuning choice: by how much the lengths of a road's two directions may differ
_BY_DIRECTION = ("time_min", "lanes", "capacity")  # each has a column `return_NAME`


def travel_directions(table: Table, classes: pd.Series, *, two_way_by_default: bool) -> Ints:
    """Return FORWARD, BACKWARD or BOTH for each row, from its `two_way`, `directed` or `oneway` column.

    What OpenStreetMap's tags say of cars alone, which `car_access` has put into `car_oneway`, comes first.
    """
    for_all = _directions_of_all_traffic(table, classes, two_way_by_default=two_way_by_default)
    for_cars = np.asarray(table.text("car_oneway").map(_ONEWAY_WORDS), float)
    return np.where(np.isnan(for_cars), for_all, for_cars).astype(int)


def _directions_of_all_traffic(table: Table, classes: pd.Series, *, two_way_by_default: bool) -> Ints:
    if table.has("two_way"):
        return np.where(table.flags("two_way", default=two_way_by_default), BOTH, FORWARD)
    if table.has("directed"):
        blanks = int((table.text("directed") == "").sum())
        if blanks:
            table.notes.warn(f'{table.name}: "directed" is blank on {plural(blanks, "link")}; each is one direction.')
        return np.where(table.flags("directed", default=True), FORWARD, BOTH)
    if table.has("oneway"):
        return _from_oneway_tags(table, classes)
    if table.has("ab_direction"):
        table.reject(table.text("ab_direction") == "", "ab_direction", "1, 0 or -1")
        return table.choices("ab_direction", aequilibrae.DIRECTIONS, BOTH, "1, 0 or -1").astype(int)
    if two_way_by_default:
        return _from_classes(table, classes)
    return np.full(len(table), FORWARD)


def without_listed_returns(links: pd.DataFrame) -> pd.DataFrame:
    """Keep two-way roads from being doubled where, as osmnx may, the file already lists each direction."""
    two_way = links[(links["direction"] == BOTH) & (links["tail"] != links["head"])]
    length_km = two_way["length_km"].round(SAME_LENGTH_DECIMALS)
    # Lines of which only one is tagged as a bridge are a street drawn twice, and not its two directions.
    as_listed = pd.MultiIndex.from_arrays([two_way["tail"], two_way["head"], length_km, two_way["bridge"]])
    returns = pd.MultiIndex.from_arrays([two_way["head"], two_way["tail"], length_km, two_way["bridge"]])
    links.loc[two_way.index[as_listed.isin(returns)], "direction"] = FORWARD
    return links


def all_two_way(links: pd.DataFrame) -> pd.DataFrame:
    """Make every road two-way. One whose return is already a row of its own is not doubled."""
    single = links[links["direction"] != BOTH]
    is_forward = single["direction"] == FORWARD
    driven = pd.DataFrame(
        {
            "start": single["tail"].where(is_forward, single["head"]),
            "end": single["head"].where(is_forward, single["tail"]),
            "length_km": single["length_km"],
            "row": single.index,
        }
    )
    pairs = driven.merge(driven, left_on=["start", "end"], right_on=["end", "start"], suffixes=("", "_back"))
    same_road = np.isclose(pairs["length_km"], pairs["length_km_back"], rtol=_SAME_ROAD_SHARE, equal_nan=True)
    has_return = links.index.isin(pairs["row"][same_road & (pairs["row"] != pairs["row_back"])])
    return links.assign(direction=np.where(has_return, links["direction"], BOTH))


def directed_links(links: pd.DataFrame) -> pd.DataFrame:
    """Make a row for each direction of travel. The return of a two-way road follows it, and is marked `backward`."""
    along = links[links["direction"] != BACKWARD].assign(backward=False)
    against = links[links["direction"] != FORWARD].rename(columns={"tail": "head", "head": "tail"})
    against["geometry"] = shapely.reverse(against["geometry"].to_numpy())
    return_columns = [f"return_{name}" for name in _BY_DIRECTION]
    against[list(_BY_DIRECTION)] = against[return_columns].to_numpy()
    against["backward"] = against["direction"] == BOTH
    in_file_order = pd.concat([along, against]).sort_index(kind="stable")
    return in_file_order.drop(columns=["direction", *return_columns]).reset_index(drop=True)


def _from_oneway_tags(table: Table, classes: pd.Series) -> Ints:
    """Read the `oneway` column. Where it is blank or not understood, the class of road decides."""
    tag = cells.as_ids(table.raw("oneway"))
    words = tags.interpret(tag, lambda values: values[0].casefold() if values else "").astype("str")
    from_geofabrik = (words == "b").any() or _class_header(table) == "fclass"
    meanings = _ONEWAY_WORDS | _GEOFABRIK_LETTERS if from_geofabrik else _ONEWAY_WORDS
    unknown = ~words.isin([*meanings, ""])
    table.notes.count(table.rows[unknown], "row", f'"oneway" in {table.name} is not understood; the class decided.')
    stated = np.asarray(words.map(meanings), float)
    return np.where(np.isnan(stated), _implied_directions(table, classes), stated).astype(int)


def _from_classes(table: Table, classes: pd.Series) -> Ints:
    """Guess the directions of lines that have no column for them, and warn of it."""
    from_openstreetmap = table.has("junction") or _class_header(table) == "highway"
    # In other data, a motorway may as well be drawn as one centre line.
    direction = _implied_directions(table, classes) if from_openstreetmap else np.full(len(table), BOTH)
    table.notes.warn(
        f'{table.name}: no "oneway" or "two_way" column, so {plural(int((direction == BOTH).sum()), "road")} of '
        f"{len(table):,} were taken as two-way."
    )
    return direction


def _implied_directions(table: Table, classes: pd.Series) -> Ints:
    """Take roundabouts, motorways and their ramps as one-way, and other roads as two-way."""
    roundabout = table.text("junction").str.contains("roundabout|circular", case=False)
    motorway_ramp = table.text("road_class").str.casefold() == "motorway_link"
    return np.where(roundabout | (classes == "motorway") | motorway_ramp, FORWARD, BOTH)


def _class_header(table: Table) -> str:
    """Return the file's own header for the class of road, which shows where the file came from."""
    return table.columns["road_class"].header.casefold() if table.has("road_class") else ""
