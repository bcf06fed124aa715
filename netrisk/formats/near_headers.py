"""Headers that are nearly ours. Reading one would be a guess, so it is named, with the line that would use it."""

import difflib
import re

from netrisk.formats.headers import Schema, header_key, word_set
from netrisk.formats.table import Table

# Tuning choices: how alike a misspelt header is, and how long a word must be for that to mean anything.
_LEAST_LIKENESS = 0.82
_SHORTEST_COMPARED = 5
_SHORTEST_CUT_HEADER = 8

# Many headers hold one of these words and mean something else, as "state_number" and "county_name" do.
_COMMON_WORDS = word_set(
    "id name state status open closed from to node zone x y lon lat long o d u v bridge number class type group use "
    "route ref links tags total mode period layer access vehicle area service power direction street geometry geom "
    "date code site flow rate im kind level osmid"
)
# What GIS programs add to every layer, and OpenStreetMap's tags about a tag, such as "lanes:bus".
_NEVER_OURS = r"(?i)shape_.*|st_.*|[a-z_]+:[a-z_:]+"
# A table does not lack a column if it has one that does the same job.
_SAME_JOB = (
    ("year", "date"),
    ("lon", "lat", "x", "y", "wkt", "packed_lon", "packed_lat"),
    ("annual_rate", "return_period_years"),
)
_STAND_INS = {
    **{name: group for group in _SAME_JOB for name in group},
    **dict.fromkeys(("deck_area_ft2", "roadway_width_m", "approach_width_m"), ("width_m",)),
    "speed_kmh": ("time_min",),
}


def name_near_headers(table: Table) -> None:
    """Warn of each unread header that resembles a column which the table lacks."""
    schema = table.schema
    headers = table.sheet.headers
    lacking = [name for name in (*schema.plain, *schema.measures) if _lacks(table, name)]
    wordings = {name: _wordings(schema, name) for name in lacking}
    read = {column.position for column in table.columns.values()}
    filters = set(map(header_key, table.source.where))
    translated = schema.dialect(headers) if schema.dialect else None
    for position, header in enumerate(headers):
        key = header_key(header)
        is_accounted_for = position in read or key in filters or key in schema.spellings
        # The NBI numbers its items, and those that are not read are known not to be ours.
        is_standard = translated is not None and re.search(r"(?:^|_)(?:cat)?\d{1,3}[a-e]?(?:_|$)", key)
        if is_accounted_for or is_standard or table.is_ignored(header) or re.fullmatch(_NEVER_OURS, header):
            continue
        likeness = {name: max(_likeness(key, wording, schema) for wording in wordings[name]) for name in lacking}
        best = max(likeness, key=likeness.__getitem__, default=None)
        if best and likeness[best] > 0:
            unit = ", with its unit in place of ours" if best in schema.measures else ""
            table.notes.warn(
                f'{table.name}: the column "{header}" was not used. If it is `{best}`, say so{unit}: '
                f'columns = {{ {best} = "{header}" }}.'
            )


def _lacks(table: Table, name: str) -> bool:
    return not any(map(table.has, (name, *_STAND_INS.get(name, ()))))


def _wordings(schema: Schema, name: str) -> list[str]:
    """List the ways to head a column, without their units."""
    known = schema.measures[name].stems if name in schema.measures else schema.plain[name]
    return [name, *known.split(), *schema.hints.get(name, "").split()]


def _likeness(key: str, wording: str, schema: Schema) -> float:
    """Score a header against one wording: 0 if it is unlike, and the higher the more of it the wording explains."""
    words = key.split("_")
    our_words = set(wording.split("_"))
    joined = key.replace("_", "")
    ours = wording.replace("_", "")
    is_telling = len(our_words) > 1 or not our_words <= _COMMON_WORDS
    share_explained = min(len(ours), len(joined)) / max(len(ours), len(joined))
    if is_telling and len(ours) > 1 and our_words <= {*words, *(word.rstrip("0123456789") for word in words)}:
        return share_explained
    if min(len(ours), len(joined)) < _SHORTEST_COMPARED:
        return 0.0
    is_cut_short = len(joined) >= _SHORTEST_CUT_HEADER and ours.startswith(joined)
    is_run_together = is_telling and len(words) == 1 and (joined.startswith(ours) or joined.endswith(ours))
    if is_cut_short or is_run_together:
        return share_explained
    # The last word may be a unit, as in "lenght_ft".
    ends_in_unit = any(words[-1] in measure.units for measure in schema.measures.values())
    forms = (joined, "".join(words[:-1])) if ends_in_unit else (joined,)
    alike = max(difflib.SequenceMatcher(None, form, ours).ratio() for form in forms)
    return alike if alike >= _LEAST_LIKENESS else 0.0
