"""OpenStreetMap's tags as the columns of a table: one column a tag, or many tags packed into `other_tags`."""

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from netrisk.arrays import Objects
from netrisk.formats import osm_rules
from netrisk.formats.headers import Column, header_key
from netrisk.formats.table import Table

OTHER_FEATURES = ("waterway", "railway", "aerialway", "power", "barrier")  # lines that are no roads
# These extend the schemas of links and of nodes. A layer of links may hold points too.
NODE_TAG_COLUMNS = {**dict.fromkeys(osm_rules.NODE_TAGS, ""), "other_tags": "tags all_tags"}
LINK_TAG_COLUMNS = {
    **dict.fromkeys(map(header_key, (*osm_rules.ACCESS_TAGS, *OTHER_FEATURES, "reversed")), ""),
    **NODE_TAG_COLUMNS,
}

_OUR_NAMES = {"highway": "road_class", "ref": "route"}
_UNPACKED = {*osm_rules.ROAD_TAGS, *osm_rules.ACCESS_TAGS, *osm_rules.NODE_TAGS, *OTHER_FEATURES}
# "key"=>"value" as GDAL and PostGIS write it, or "key": "value" as JSON and Python do.
_PACKED_TAG = re.compile(r"""["']([\w:]+)["']\s*(?:=>|:)\s*(?:"((?:[^"\\]|\\.)*)"|'([^']*)')""")


def unpack_other_tags(table: Table) -> None:
    """Give a column to each tag in `other_tags` that we read. A value in the tag's own column comes first."""
    if not table.has("other_tags"):
        return
    tags_of_row = [
        {tag: in_double or in_single for tag, in_double, in_single in _PACKED_TAG.findall(str(cell))}
        for cell in table.raw("other_tags")
    ]
    for tag in sorted(_UNPACKED & set().union(*tags_of_row)):
        name = _column_name(tag)
        packed = pd.Series([tags.get(tag, "") for tags in tags_of_row], index=table.rows, dtype="str")
        own = table.text(name)
        set_column(table, name, header=tag, values=own.mask(own == "", packed))


def set_column(table: Table, name: str, *, header: str, values: Iterable[str]) -> None:
    """Add a column of text to a table, in place of any that has this name."""
    position = len(table.sheet.headers)
    table.sheet.headers = [*table.sheet.headers, header]
    table.sheet.cells[position] = pd.Series(values, index=table.rows, dtype="str")
    table.columns[name] = Column(position=position, header=header)


def apply_rule(table: Table, tags: Sequence[str], rule: Callable[[osm_rules.Tags], object]) -> Objects:
    """Return what a rule says of each row's tags. For speed, each distinct set of values is judged once."""
    present = [tag for tag in tags if table.has(_column_name(tag))]
    columns = [table.text(_column_name(tag)).tolist() for tag in present]
    values_of_row = list(zip(*columns, strict=True)) if present else [()] * len(table)
    verdicts = {values: rule(dict(zip(present, values, strict=True))) for values in set(values_of_row)}
    return np.fromiter((verdicts[values] for values in values_of_row), object, len(table))


def _column_name(tag: str) -> str:
    return _OUR_NAMES.get(tag, header_key(tag))
