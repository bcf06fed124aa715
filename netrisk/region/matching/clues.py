"""What a bridge's inventory record says about the road on it and what lies beneath."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from netrisk.arrays import Ints
from netrisk.formats import nbi
from netrisk.geometry import LocalFrame
from netrisk.region.matching import words
from netrisk.region.matching.layout import RoadKind

# Codes of the National Bridge Inventory.
_STATE_HIGHWAY = 3  # item 5B; the codes above it are county, city and other roads
_RAMP = 7  # item 5C
_FREEWAY_CLASSES = (1, 11, 12)  # item 26
_RURAL_PRINCIPAL_ARTERIAL = 2  # item 26; it may or may not be a freeway


class RoadClues(NamedTuple):
    """One bridge's clues. Where its record is silent, both flags of an opposite pair are false."""

    point: shapely.Point  # in metres
    length_m: float
    length_stated: bool  # or else it is an assumption
    width_m: float
    width_stated: bool
    carries: str
    crosses: str
    kind: int  # the `RoadKind` of the road carried
    routes: frozenset[str]  # the route numbers of the road carried
    local_road: bool
    one_way: bool
    two_way: bool
    heading: complex  # the direction of travel as east + north·i, or 0 if none is stated
    carries_no_road: bool  # a railway, a path or a building
    over_road: bool
    not_over_road: bool
    closed: bool  # before any event


def clue_table(bridges: pd.DataFrame, frame: LocalFrame) -> pd.DataFrame:
    """Return a row for each bridge, with a column for each field of `RoadClues`."""
    # A name such as "Oak Street over I-5" starts with the road carried.
    start_of_name = bridges["name"].str.split(r"(?i) over ").str[0]
    carries = bridges["carries"].mask(bridges["carries"] == "", start_of_name)
    is_ramp = (bridges["route_level"] == _RAMP) | carries.map(words.is_ramp).astype(bool)

    # Counties and cities number their roads too, but networks do not show those numbers.
    local_road = bridges["route_prefix"] > _STATE_HIGHWAY
    signed_routes = bridges["route"].mask(local_road, "")
    routes = [
        words.route_numbers(route) | words.routes_named(text)
        for route, text in zip(signed_routes, carries, strict=True)
    ]

    heading = np.array([words.heading(text, ramp=ramp) for text, ramp in zip(carries, is_ramp, strict=True)], complex)
    traffic_direction = bridges["traffic_direction"]
    seems_one_way = traffic_direction.isna() & (is_ramp | (heading != 0))
    two_way = traffic_direction.isin(nbi.TWO_WAY)
    over_road = bridges["service_under"].isin(nbi.OVER_ROAD)
    return pd.DataFrame(
        {
            "point": shapely.points(frame.metres(bridges["lon"], bridges["lat"])),
            "length_m": bridges["length_m"],
            "length_stated": ~bridges["assumed"].str.contains("length_m"),
            "width_m": bridges["width_m"],
            "width_stated": ~bridges["assumed"].str.contains("width_m"),
            "carries": carries,
            "crosses": bridges["crosses"],
            "kind": _kinds_carried(bridges["functional_class"], is_ramp, local_road),
            "routes": routes,
            "local_road": local_road,
            "one_way": (traffic_direction == nbi.ONE_WAY) | seems_one_way,
            "two_way": two_way,
            "heading": np.where(two_way, 0, heading),
            "carries_no_road": bridges["service_on"].isin(nbi.CARRIES_NO_ROAD),
            "over_road": over_road,
            "not_over_road": bridges["service_under"].gt(nbi.OTHER_UNDER) & ~over_road,  # "other" could be a road
            "closed": bridges["closed"],
        }
    )


def clue_records(table: pd.DataFrame) -> list[RoadClues]:
    """Return the rows of a `clue_table`."""
    return [RoadClues(**row) for row in table.to_dict("records")]


def _kinds_carried(functional_class: pd.Series, is_ramp: pd.Series, local_road: pd.Series) -> Ints:
    """Return the `RoadKind` of the road on each bridge."""
    freeway_class = functional_class.isin(_FREEWAY_CLASSES)
    is_freeway = freeway_class & ~local_road
    is_street = functional_class.notna() & ~freeway_class & (functional_class != _RURAL_PRINCIPAL_ARTERIAL)
    return np.select(
        [is_ramp, is_freeway, is_street], [RoadKind.RAMP, RoadKind.FREEWAY, RoadKind.STREET], RoadKind.UNKNOWN
    )
