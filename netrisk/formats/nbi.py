"""The National Bridge Inventory's headers and codes, from FHWA's Recording and Coding Guide (1995)."""

import re
from collections.abc import Sequence

import numpy as np

from netrisk.arrays import Floats
from netrisk.formats.headers import header_key
from netrisk.formats.ntad import restore_headers

# Our name for each item that is read, by its number in the guide.
ITEMS = {
    "1": "state",
    "5a": "record_type",
    "5b": "route_prefix",
    "5c": "route_level",
    "5d": "route",
    "6a": "crosses",
    "7": "carries",
    "8": "id",
    "16": "lat",
    "17": "lon",
    "26": "functional_class",
    "27": "year",
    "28a": "lanes",
    "29": "traffic",
    "34": "skew_deg",
    "41": "open_status",
    "42a": "service_on",
    "42b": "service_under",
    "43a": "material",
    "43b": "design",
    "45": "spans",
    "46": "approach_spans",
    "102": "traffic_direction",
    "113": "scour_rating",
}
# The items whose header may also give a unit.
LENGTH_ITEMS = {
    "19": "detour",
    "32": "approach_width",
    "48": "max_span",
    "49": "length",
    "51": "roadway_width",
    "52": "width",
}

# Items 43A and 43B, in the order of their codes from 0. "|" parts the ways to write one code in words.
MATERIALS = (
    "other",
    "concrete|reinforced concrete|rc",
    "concrete continuous|reinforced concrete continuous|continuous concrete",
    "steel",
    "steel continuous|continuous steel",
    "prestressed concrete|prestressed",
    "prestressed concrete continuous|prestressed continuous",
    "wood or timber|wood|timber",
    "masonry",
    "aluminum wrought iron or cast iron|aluminum|aluminium|iron",
)
DESIGNS = (
    "other",
    "slab",
    "stringer multi beam or girder|stringer|girder|multi beam|multi girder|beam",
    "girder and floorbeam system",
    "tee beam|t beam",
    "box beam or girders multiple|box girder|box beam|box",
    "box beam or girders single or spread",
    "frame|frame except frame culverts",
    "orthotropic",
    "truss deck",
    "truss thru|truss",
    "arch deck|arch",
    "arch thru",
    "suspension",
    "stayed girder|cable stayed",
    "movable lift",
    "movable bascule",
    "movable swing",
    "tunnel",
    "culvert|culvert includes frame culverts",
    "mixed types",
    "segmental box girder",
    "channel beam",
)
# Item 42B.
SERVICES_UNDER = (
    "other",
    "highway|highway with or without pedestrian|road",
    "railroad|railway",
    "pedestrian bicycle",
    "highway railroad",
    "waterway|water|river",
    "highway waterway",
    "railroad waterway",
    "highway waterway railroad",
    "relief for waterway",
)
HAS_CONTINUOUS_FORM = (1, 3, 5)  # item 43A: the next code is the same material, continuous
CARRIES_NO_ROAD = (2, 3, 9)  # item 42A: a railway, a path, a building
OVER_ROAD = (1, 4, 6, 8)  # item 42B
OVER_WATER = (5, 6, 7, 8, 9)  # item 42B
OTHER_UNDER = 0  # item 42B
CULVERT = 19  # item 43B
SKEW_VARIES = 99  # item 34
ONE_WAY = 1  # item 102
TWO_WAY = (2, 3)  # item 102
DETOUR_CEILING = 199  # item 19: this many km or more
DETOUR_NO_DISTANCE = 999  # beyond the range of item 19, and the top of the SNBI's


def translate_headers(headers: Sequence[str]) -> list[str] | None:
    """Rename ``YEAR_BUILT_027``, ``27 - Year Built`` and a shapefile's cut names alike, if this is an NBI table."""
    keys = [header_key(header) for header in restore_headers(headers)]
    if not any("struc" in key and _item_number(key) == "8" for key in keys):  # item 8 is the structure number
        return None
    return [_our_name(key) for key in keys]


def _our_name(key: str) -> str:
    item = _item_number(key)
    if item in LENGTH_ITEMS:
        unit = re.search(r"_(mt|m|meters|ft|feet|kilos|km|mi|miles)(?:_|$)", key)
        return f"{LENGTH_ITEMS[item]}_{unit[1]}" if unit else LENGTH_ITEMS[item]
    if key in ("lat_016", "long_017"):  # FHWA's own headers, whose angles need `unpack_degrees`
        return f"packed_{ITEMS[item]}"
    return ITEMS.get(item, key)


def _item_number(key: str) -> str:
    """Return the item at the start or the end of a header, such as "43a", or "" if it has none."""
    match = re.match(r"(\d{1,3}[a-e]?)_", key) or re.search(r"_(\d{1,3}[a-e]?)$", key)
    return match[1].lstrip("0") if match else ""


def unpack_degrees(packed: Floats) -> Floats:
    """Convert DDDMMSSss to degrees without a sign, with NaN for 0 and for what cannot be an angle."""
    digits = np.abs(packed)
    whole_degrees = digits // 10**6
    minutes = digits // 10**4 % 100
    seconds = digits % 10**4 / 100
    is_angle = (minutes <= 60) & (seconds <= 60)
    degrees = np.where(is_angle, whole_degrees + minutes / 60 + seconds / 3600, np.nan)
    # A re-saved file may hold plain degrees under the same header.
    degrees = np.where(digits <= 180, digits, degrees)
    return np.where(degrees > 0, degrees, np.nan)


def code_of(cell: str, words: Sequence[str]) -> float:
    """Read ``5``, ``05``, ``5 - Waterway`` or ``Waterway`` as the code 5, and anything else as NaN.

    `words` is a list such as `MATERIALS`. If it is empty, any number is a code.
    """
    leading_number = re.match(r"(\d{1,3})(?:[.,]0+)?(?:$|\s*-)", cell)
    if leading_number:
        code = int(leading_number[1])
        return code if not words or code < len(words) else np.nan
    plain_words = header_key(cell).replace("_", " ")
    for code, spellings in enumerate(words):
        if plain_words in spellings.split("|"):
            return code
    return np.nan
