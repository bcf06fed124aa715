"""The National Bridge Inventory in fixed width: no header, and a line of 445 characters for each record.

Positions up to item 34 are from FHWA's "NBI Record Format". The later ones are from a third party's copy of it.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from netrisk.formats.files import read_text, require_few_rows, start_of_file
from netrisk.formats.sheet_rows import NumberedRow, SheetRequest, sheet_from_rows
from netrisk.formats.table import Sheet
from netrisk.problems import Notes


class RecordField(NamedTuple):
    """An item's first and last position, counted from 1."""

    first: int
    last: int
    in_tenths: bool = False  # the Guide's "assumed decimal point"


# By their headers in FHWA's delimited files. Some are here only for `where`.
FIELDS = {
    "STATE_CODE_001": RecordField(1, 2),  # the third digit is FHWA's region
    "STRUCTURE_NUMBER_008": RecordField(4, 18),
    "RECORD_TYPE_005A": RecordField(19, 19),
    "ROUTE_PREFIX_005B": RecordField(20, 20),
    "SERVICE_LEVEL_005C": RecordField(21, 21),
    "ROUTE_NUMBER_005D": RecordField(22, 26),
    "HIGHWAY_DISTRICT_002": RecordField(28, 29),
    "COUNTY_CODE_003": RecordField(30, 32),
    "PLACE_CODE_004": RecordField(33, 37),
    "FEATURES_DESC_006A": RecordField(38, 61),
    "FACILITY_CARRIED_007": RecordField(63, 80),
    "LAT_016": RecordField(130, 137),
    "LONG_017": RecordField(138, 146),
    "DETOUR_KILOS_019": RecordField(147, 149),
    "MAINTENANCE_021": RecordField(151, 152),
    "OWNER_022": RecordField(153, 154),
    "FUNCTIONAL_CLASS_026": RecordField(155, 156),
    "YEAR_BUILT_027": RecordField(157, 160),
    "TRAFFIC_LANES_ON_028A": RecordField(161, 162),
    "ADT_029": RecordField(165, 170),
    "APPR_WIDTH_MT_032": RecordField(176, 179, in_tenths=True),
    "DEGREES_SKEW_034": RecordField(181, 182),
    "OPEN_CLOSED_POSTED_041": RecordField(199, 199),
    "SERVICE_ON_042A": RecordField(200, 200),
    "SERVICE_UND_042B": RecordField(201, 201),
    "STRUCTURE_KIND_043A": RecordField(202, 202),
    "STRUCTURE_TYPE_043B": RecordField(203, 204),
    "MAIN_UNIT_SPANS_045": RecordField(208, 210),
    "APPR_SPANS_046": RecordField(211, 214),
    "MAX_SPAN_LEN_MT_048": RecordField(218, 222, in_tenths=True),
    "STRUCTURE_LEN_MT_049": RecordField(223, 228, in_tenths=True),
    "ROADWAY_WIDTH_MT_051": RecordField(235, 238, in_tenths=True),
    "DECK_WIDTH_MT_052": RecordField(239, 242, in_tenths=True),
    "TRAFFIC_DIRECTION_102": RecordField(358, 358),
    "HIGHWAY_SYSTEM_104": RecordField(360, 360),
    "SCOUR_CRITICAL_113": RecordField(375, 375),
}
_RECORD_LENGTH = 445
# A state, a record type at position 19, and only numbers from the latitude to the traffic.
_RECORD = re.compile(r"\d\d[\d ].{15}[12A-Z].{110}[\d ]{41}")
_CUTS_AN_ITEM = {length for field in FIELDS.values() for length in range(field.first, field.last)}


def is_fixed_width_nbi(path: Path) -> bool:
    """Tell whether a file has a record of this format among its first lines."""
    return any(_RECORD.match(line) for line in start_of_file(path).splitlines())


def read_fixed_width_nbi(path: Path, request: SheetRequest, notes: Notes, encoding: str | None) -> Sheet:
    """Read the records, under the headers and in the units of FHWA's delimited files."""
    lines = read_text(path, notes, encoding).split("\n")
    require_few_rows(path.name, len(lines))
    sheet = sheet_from_rows(path.name, list(FIELDS), _rows(lines), request, dtype="str")
    usual_length = median_low(len(line) for line in lines if line.strip())
    longest = max(usual_length, _RECORD_LENGTH)
    for number in sheet.cells.index:
        line = lines[number - 1]
        if not _RECORD.match(line) or len(line) in _CUTS_AN_ITEM or len(line) > longest:
            sheet.bad_rows[number] = (
                ": this does not fit the NBI's fixed-width record; its items are shifted or cut off. "
                "FHWA's delimited file of the same year can be read instead."
            )
    return sheet


def _rows(lines: list[str]) -> Iterator[NumberedRow]:
    for number, line in enumerate(lines, 1):
        yield number, [_cell(line, field) for field in FIELDS.values()]


def _cell(line: str, field: RecordField) -> str:
    text = line[field.first - 1 : field.last].strip()
    if field.in_tenths and text.isdecimal():
        return f"{text[:-1]}.{text[-1]}"
    return text
