"""Where OpenStreetMap's tags let a private car go. These rules serve every format that carries such tags.

The order of the access tags, and most of the values and barriers, are those of OSRM's car profile (profiles/car.lua)
and of openrouteservice's "Tag Filtering". The other values are our reading of their names.
"""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from netrisk.formats.cells import BLANKS, NO, YES
from netrisk.problems import Notes, Severity, plural, some

Tags = Mapping[str, str]

MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
# Values of the tag "highway".
DRIVABLE = {
    *MAIN_ROADS,
    *(f"{name}_link" for name in MAIN_ROADS),
    *("unclassified", "residential", "living_street", "road", "service"),
}
NOT_DRIVABLE = re.compile(
    "footway|path|steps|pedestrian|cycleway|bridleway|track.*|corridor|platform|elevator|via_ferrata"
    "|busway|bus_guideway|bus_stop|raceway|escape|emergency_bay|rest_area|services"
    "|construction|proposed|planned|abandoned|disused|razed|demolished|dismantled|removed|destroyed"
)

_ACCESS_TAGS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
_ACCESS_TAGS_BY_DIRECTION = {
    direction: tuple(name for tag in _ACCESS_TAGS for name in (f"{tag}:{direction}", tag))
    for direction in ("forward", "backward")
}
_ONEWAY_TAGS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle")
_NOT_FOR_THE_PUBLIC = {
    *("no", "private", "restricted", "permit", "military", "emergency", "official", "employees"),
    *("agricultural", "forestry", "delivery", "psv", "bus", "taxi", "hgv", "goods", "foot", "bicycle"),
}
# Tags that put a road out of use, whatever its access.
_OUT_OF_USE = {
    **dict.fromkeys(("area", "impassable", "disused", "abandoned", "razed"), "yes"),
    "smoothness": "impassable",
}
_FOR_SOME_SERVICES = ("emergency_access", "bus")  # values of "service"
_PASSABLE_BARRIERS = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate", "sally_port", "entrance"),
    *("toll_booth", "border_control", "checkpoint", "cattle_grid", "height_restrictor", "arch", "kerb", "no"),
}
_REASONS_LISTED = 8

# The tags that describe a road.
ROAD_TAGS = (
    *("highway", "oneway", "junction", "maxspeed", "lanes", "name", "ref"),
    *("bridge", "tunnel", "layer", "bridge:name", "ford"),
)
# The tags that the rules read.
DIRECTION_TAGS = (*_ONEWAY_TAGS, *(f"{tag}:{side}" for tag in _ACCESS_TAGS for side in _ACCESS_TAGS_BY_DIRECTION))
ACCESS_TAGS = (*_ACCESS_TAGS, *DIRECTION_TAGS, *_OUT_OF_USE, "service")
NODE_TAGS = (*_ACCESS_TAGS, "barrier", "bollard", "locked", "ford")


class OpenDirections(NamedTuple):
    """Whether cars may drive along a way as it is drawn, and against that."""

    forward: bool
    backward: bool


def stretches(cell: str) -> list[list[str]]:
    """Return a tag's values, in lower case, for each stretch of a road.

    ``a;b`` gives one stretch two values. ``['a', 'b']`` is how OSMnx writes two stretches that it has merged.
    """
    text = cell.strip().casefold()
    is_list = text.startswith("[") and text.endswith("]")
    written = re.split(r"""[,'"]""", text[1:-1]) if is_list else [text]
    split = [[value.strip() for value in re.split("[;|,]", stretch)] for stretch in written]
    stated = [[value for value in values if value not in BLANKS] for values in split]
    return [values for values in stated if values]


def highway_values(cell: str) -> list[str]:
    """Return the class of each stretch of a road. Of ``a;b``, the first counts."""
    return [values[0] for values in stretches(cell)]


def why_barred(tags: Tags) -> str:
    """Return the tag that keeps cars off a road of a drivable class, such as "access=private", or "" if none does."""
    for name, value in _OUT_OF_USE.items():
        if _has_value(tags, name, value):
            return f"{name}={value}"
    forward = _barring_tag(tags, "forward")
    backward = _barring_tag(tags, "backward")
    if forward and backward:
        return forward
    if forward or backward:
        return "" if any(open_directions(tags) or ()) else forward or backward
    if _deciding_tag(tags, _ACCESS_TAGS) is None:
        return next((f"service={value}" for value in _FOR_SOME_SERVICES if _has_value(tags, "service", value)), "")
    return ""


def open_directions(tags: Tags) -> OpenDirections | None:
    """Return the directions that are open to cars, or None if no tag says more of that than `oneway` does."""
    forward = not _barring_tag(tags, "forward")
    backward = not _barring_tag(tags, "backward")
    oneway_tag = _deciding_tag(tags, _ONEWAY_TAGS)
    if oneway_tag is None and forward and backward:
        return None
    oneway = tags.get(oneway_tag or "oneway", "").casefold()
    return OpenDirections(forward=forward and oneway not in ("-1", "reverse"), backward=backward and oneway not in YES)


def stops_cars(tags: Tags) -> bool:
    """Tell whether a node is a barrier that a car cannot pass. Its access tags count for more than its kind."""
    kinds = {value for values in stretches(tags.get("barrier", "")) for value in values}
    if not kinds:
        return False
    if _has_value(tags, "locked", "yes"):
        return True
    access_tag = _deciding_tag(tags, _ACCESS_TAGS)
    if access_tag is not None:
        return _bars_the_public(tags[access_tag])
    return not (kinds <= _PASSABLE_BARRIERS or _has_value(tags, "bollard", "rising"))


def is_ford(tags: Tags) -> bool:
    """Tell whether a road runs through the water at a node."""
    return any(values[0] not in NO for values in stretches(tags.get("ford", "")))


def count_barred(file_name: str, reasons: Counter[str], noun: str, notes: Notes) -> None:
    """Say how many roads were left out, and for which tags."""
    if reasons:
        listed = some([f"{count:,} {reason}" for reason, count in reasons.most_common()], _REASONS_LISTED)
        left_out = plural(reasons.total(), noun)
        notes.warn(f"{file_name}: left out {left_out} that cars may not use: {listed}.", Severity.ROUTINE)


def _barring_tag(tags: Tags, direction: str) -> str:
    """Return the access tag that bars one direction, with its value, or ""."""
    name = _deciding_tag(tags, _ACCESS_TAGS_BY_DIRECTION[direction])
    return f"{name}={tags[name]}" if name and _bars_the_public(tags[name]) else ""


def _deciding_tag(tags: Tags, names: tuple[str, ...]) -> str | None:
    """Return the first of some tags that has a value."""
    for name in names:
        if tags.get(name) and stretches(tags[name]):
            return name
    return None


def _bars_the_public(cell: str) -> bool:
    """One barred stretch bars a road, and a stretch is barred unless one of its values admits the public."""
    return any(_NOT_FOR_THE_PUBLIC.issuperset(values) for values in stretches(cell))


def _has_value(tags: Tags, name: str, value: str) -> bool:
    return bool(tags.get(name)) and any(value in values for values in stretches(tags[name]))
