"""One bridge of an SNBI inventory: from its span sets, features and statuses to the older NBI's items."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from netrisk.formats import cells, nbi
from netrisk.tables import coefficients

Items = Mapping[str, Any]  # by tag

DATASETS = ("SPANSETS", "FEATURES", "POSTINGSTATUSES")  # the lists within a bridge that are read

# The letter of BSP01. Culvert extensions and widenings lie beside the other spans.
_MAIN_SETS = ("M", "C")
_CULVERT_SET = "C"
_APPROACH_SET = "A"
_SETS_ALONGSIDE = ("V", "W")
# The letter of BF01.
_HIGHWAY = "H"
_RAILWAY = "R"
_PATH = "P"
_WATERWAY = "W"
_RELIEF = "F"
_FEATURE_TYPES = (_HIGHWAY, _RAILWAY, _PATH, _WATERWAY, _RELIEF, "B", "D", "X")
# BF02.
_CARRIED = ("C", "T", "L")  # on the deck, the top deck or the lower one
_BELOW = "B"
_ABOVE = "A"

_SERVICE_ON = {_HIGHWAY: "1", _RAILWAY: "2", _PATH: "3"}  # item 42A; the first that is carried decides
# Item 42B: the first of these whose features are all below the bridge.
_SERVICE_UNDER = {
    "HRW": "8",
    "HW": "6",
    "RW": "7",
    "W": "5",
    "HRF": "8",
    "HF": "6",
    "RF": "7",
    "F": "9",
    "HR": "4",
    "H": "1",
    "R": "2",
    "P": "3",
    "": "0",
}
_SIMPLE_MATERIALS = [str(code) for code in nbi.HAS_CONTINUOUS_FORM]
_OPPOSITE_DIRECTIONS = ({"NB", "SB"}, {"EB", "WB"})
_RETROFITTED = ("B", "C")  # BAP05: wholly, or in part
_NO_BRIDGE = ("", "unit", "units")  # the id of a row of units


class Doubt(NamedTuple):
    """Something in an item that could not be used. `what` continues a sentence that starts with its tag."""

    tag: str
    what: str


@cache
def item_tag(header: str) -> str:
    """Reduce ``B.G.02``, ``b_g_02`` and ``B.G.02 Total Bridge Length`` to ``BG02``, and any other to its capitals."""
    capitals = header.strip().upper()
    if item := re.match(r"B[._ ]?([A-Z]{1,2})[._ ]?(\d\d)(?!\d)", capitals):
        return f"B{item[1]}{item[2]}"
    return re.sub(r"[\W_]", "", capitals)


def item_text(value: object) -> str:
    """Return a value as text, with "" for the missing and no ``.0`` on whole numbers."""
    text = "" if value is None or value is pd.NA else str(value).strip()
    return "" if text.lower() in cells.BLANKS else re.sub(r"^(\d+)\.0$", r"\1", text)


def _code(items: Items, tag: str) -> str:
    """Return an item's code, without the meaning that may follow it: ``S02 - Steel, welded``."""
    return item_text(items.get(tag)).upper().split(" - ")[0]


@cache
def _nbi_code_of() -> dict[tuple[str, str], str]:
    rows = coefficients(__package__, "snbi_codes").itertuples()
    return {(tag, code): str(nbi_code) for tag, codes, nbi_code in rows for code in codes.split()}


class SnbiRecord:
    """A bridge's items. In a table without lists, the row itself is its one span set, feature and status."""

    def __init__(self, items: Items) -> None:
        self.items = items
        self.id = item_text(items.get("BID01"))
        self.doubts: dict[Doubt, object] = {}  # each with the value that raised it

    def is_led_by_neighbour(self) -> bool:
        """Tell whether this is the short record of a border bridge that another state reports."""
        states = [_code(self.items, tag) for tag in ("BL01", "BL10")]
        if not all(state.isdecimal() for state in states):
            return False
        own, lead = map(int, states)
        return lead not in (0, own)

    def columns(self) -> dict[str, str]:
        """Return the bridge's cells under our names, in the NBI's codes."""
        carried, below = self._features()
        highways = [feature for feature in carried if _feature_type(feature) == _HIGHWAY]
        types_carried = {_feature_type(feature) for feature in carried}
        if self.id.lower().strip("():") in _NO_BRIDGE:
            types_carried = set()  # a code would make the row look like data
        service_under = _service_under(below)
        if _code(self.items, "BAP05") in _RETROFITTED:
            what = "records a seismic retrofit, but not its kind, so it has no effect. Name it in `retrofit`."
            self.doubts[Doubt("BAP05", what)] = self.items["BAP05"]
        return {
            **self._spans(),
            **self._road(highways),
            "carries": _names(highways or carried),
            "crosses": _names(below),
            "service_on": next((code for letter, code in _SERVICE_ON.items() if letter in types_carried), ""),
            "service_under": service_under,
            "scour_rating": self._scour_rating(service_under),
            "open_status": self._latest_status(),
        }

    def _dataset(self, parent: Items, name: str) -> list[Items]:
        """Return the entries of a list within a bridge or a feature, or else the parent as the only one."""
        value = parent.get(name)
        if isinstance(value, dict):
            value = [value]
        if not isinstance(value, list):
            if item_text(value):
                self.doubts[Doubt(name.title(), "is not a list of items, and was not read.")] = str(value)[:20]
            return [parent]
        if not all(isinstance(entry, dict) for entry in value):
            self.doubts[Doubt(name.title(), "has entries that are not items, and were not read.")] = str(value)[:20]
        entries = [entry for entry in value if isinstance(entry, dict)]
        return [{item_tag(key): item for key, item in entry.items()} for entry in entries]

    def _nbi_code(self, items: Items, tag: str) -> str:
        """Translate a code. One that is not known becomes a blank, and a doubt."""
        code = _code(items, tag)
        if code and (tag, code) not in _nbi_code_of():
            self.doubts[Doubt(tag, "is not a known SNBI code, and was taken as a blank.")] = code
        return _nbi_code_of().get((tag, code), "")

    def _total(self, entries: list[Items], tag: str) -> str:
        """Add up a count. If one is no whole number, the sum stays written out, for the table to refuse."""
        counts = [count for entry in entries if (count := item_text(entry.get(tag)))]
        if 0 < len(counts) < len(entries):
            self.doubts[Doubt(tag, "is missing from some of its entries, so the sum may be too low.")] = ""
        if counts and all(count.isdecimal() for count in counts):
            return str(sum(map(int, counts)))
        return " + ".join(counts)

    def _spans(self) -> dict[str, str]:
        """Count the spans. The main set with the most of them gives the material and the design."""
        main = []
        approach = []
        span_sets = self._dataset(self.items, "SPANSETS")
        for span_set in span_sets:
            designation = _code(span_set, "BSP01")
            letter = _letter(designation)
            if letter in _MAIN_SETS or (not designation and len(span_sets) == 1):
                main.append(span_set)
            elif letter == _APPROACH_SET:
                approach.append(span_set)
            elif letter not in _SETS_ALONGSIDE:
                self.doubts[Doubt("BSP01", "is no known kind of span set, so its spans were left out.")] = designation
        chief = max(main, key=lambda span_set: _number(span_set, "BSP02"), default={})
        continuity = self._nbi_code(chief, "BSP05")
        material = self._nbi_code(chief, "BSP04")
        if material in _SIMPLE_MATERIALS and continuity == "continuous":
            material = str(int(material) + 1)
        if material in _SIMPLE_MATERIALS and not continuity and _number(chief, "BSP02") != 1:
            self.doubts[Doubt("BSP05", "gives no continuity, so the spans were taken as simple.")] = chief.get("BSP05")
        is_culvert = continuity == "buried" or _letter(_code(chief, "BSP01")) == _CULVERT_SET
        return {
            "spans": self._total(main, "BSP02"),
            "approach_spans": self._total(approach, "BSP02"),
            "material": material,
            "design": str(nbi.CULVERT) if is_culvert else self._nbi_code(chief, "BSP06"),
        }

    def _features(self) -> tuple[list[Items], list[Items]]:
        """Return the features that the bridge carries, and those below it."""
        carried: list[Items] = []
        below = []
        features = self._dataset(self.items, "FEATURES")
        for feature in features:
            feature_type = _feature_type(feature)
            is_water = feature_type in (_WATERWAY, _RELIEF)
            location = _code(feature, "BF02") or (_BELOW if is_water else "")
            is_whole_row = feature is self.items
            if is_whole_row and not location:
                # Traffic in a bridge's own row is that of the road on it.
                if _code(feature, "BF01") or any(_code(feature, tag) for tag in ("BH08", "BH09", "BH17")):
                    carried.append({**feature, "BF01": _code(feature, "BF01") or _HIGHWAY})
            elif feature_type not in _FEATURE_TYPES:
                self.doubts[Doubt("BF01", "is no known type of feature, so it was left out.")] = feature.get("BF01")
            elif location in _CARRIED:
                carried.append(feature)
            elif location == _BELOW:
                below.append(feature)
            elif location != _ABOVE:
                self.doubts[Doubt("BF02", "is no known place for a feature, so it was left out.")] = location
        return carried, below

    def _road(self, highways: list[Items]) -> dict[str, str]:
        """Add up the highways that are carried. The busiest gives the route and the detour."""
        busiest = max(highways, key=lambda highway: _number(highway, "BH09"), default={})
        first_route = next(iter(self._dataset(busiest, "ROUTES")), {})
        routes = [route for highway in highways for route in self._dataset(highway, "ROUTES")]
        directions = {_code(route, "BRT03") for route in routes}
        direction_codes = {self._nbi_code(route, "BRT03") for route in routes}
        # Each carriageway of a divided road may be a feature. Two routes on one, though, may be signed opposite ways.
        if len(highways) > 1 and any(pair <= directions for pair in _OPPOSITE_DIRECTIONS):
            direction_codes.add("2")
        return {
            "lanes": self._total(highways, "BH08"),
            "traffic": self._total(highways, "BH09"),
            "detour": item_text(busiest.get("BH17")),
            "functional_class": self._nbi_code(busiest, "BH01"),
            "route": item_text(first_route.get("BRT02")),
            "route_prefix": self._nbi_code(first_route, "BRT04"),
            "route_level": self._nbi_code(first_route, "BRT05"),
            "traffic_direction": max(direction_codes, default=""),
        }

    def _scour_rating(self, service_under: str) -> str:
        """Return item 113. The SNBI's 0 is "not appraised", where the NBI's is "failed"."""
        if not _code(self.items, "BAP03"):
            is_over_land = service_under != "" and int(service_under) not in nbi.OVER_WATER
            return "N" if is_over_land else ""
        rating = self._nbi_code(self.items, "BAP03")
        has_major_scour = _code(self.items, "BC11") == "MA-T"
        return "2" if rating == "3" and has_major_scour else rating

    def _latest_status(self) -> str:
        statuses = [status for status in self._dataset(self.items, "POSTINGSTATUSES") if _code(status, "BPS01")]
        codes = [_code(status, "BPS01") for status in statuses]
        if len(set(codes)) <= 1:
            return "".join(set(codes))
        days = []
        for status in statuses:
            written = _code(status, "BPS02")
            try:
                days.append(date.fromisoformat(written[: len("YYYY-MM-DD")]))
            except ValueError:
                self.doubts[Doubt("BPS02", "is no date as YYYYMMDD, so the last status listed was taken.")] = written
                return codes[-1]
        _, _, code = max(zip(days, range(len(codes)), codes, strict=True))
        return code


def _letter(designation: str) -> str:
    """Return the M of ``M01``; nothing if it has another form."""
    return designation[0] if re.fullmatch(r"[A-Z]\d*(-T)?", designation) else ""


def _feature_type(feature: Items) -> str:
    return _letter(_code(feature, "BF01"))


def _service_under(below: list[Items]) -> str:
    if not below:
        return ""
    types = {_feature_type(feature) for feature in below}
    return next(code for letters, code in _SERVICE_UNDER.items() if set(letters) <= types)


def _names(features: list[Items]) -> str:
    names = [item_text(feature.get("BF03")).replace("|", ", ") for feature in features]
    return ", ".join(name for name in dict.fromkeys(names) if name)


def _number(items: Items, tag: str) -> float:
    """Return a number to rank entries by, or 0."""
    with suppress(ValueError):
        return float(item_text(items.get(tag)))
    return 0
