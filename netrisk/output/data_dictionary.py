"""What each field of the results means, and its unit. `tables/fields.csv` holds the words."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from netrisk.output.findings import NumberWriter, count, percent, two_decimals
from netrisk.tables import coefficients


class FieldDescription(NamedTuple):
    """A field's meaning and unit. Text has a blank unit."""

    meaning: str
    unit: str


@cache
def describe_field(name: str) -> FieldDescription:
    """Describe a field. One that the table lacks, such as that of a new peril, has its name in words and no unit."""
    meaning, unit = listed_description(name) or (name, "")
    meaning = meaning.replace("_", " ")
    meaning = re.sub(r"\bsa(\d)(\d+)", r"Sa(\1.\2 s)", meaning)  # sa10 is Sa(1.0 s)
    meaning = meaning.replace("pga", "PGA")
    return FieldDescription(meaning=capitalised(meaning), unit=unit)


def listed_description(name: str) -> FieldDescription | None:
    """Return what the first pattern that matches a name says, or None if none does."""
    patterns = coefficients(__package__, "fields").fillna("")
    for pattern, meaning, unit in patterns.itertuples():
        if match := re.fullmatch(pattern, name):
            return FieldDescription(meaning=match.expand(meaning), unit=unit)
    return None


def field_table(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """List the fields of some tables."""
    rows = []
    for table_name, table in tables.items():
        for field in table:
            if field != "geometry":
                meaning, unit = describe_field(field)
                rows.append({"table": table_name, "field": field, "meaning": meaning, "unit": unit})
    return pd.DataFrame(rows, columns=["table", "field", "meaning", "unit"])


def number_writer(unit: str) -> NumberWriter:
    """Return a function that rounds a physical value as suits its unit."""
    return two_decimals if unit in ("g", "m") else count


def value_writer(unit: str, money: NumberWriter) -> Callable[[Any], str]:
    """Return a function that words the values of a field, with their unit if that is a physical one."""
    without_unit: dict[str, Callable[[Any], str]] = {
        "": str,
        "share": percent,
        "money": money,
        "count": "{:,.0f}".format,
        "ratio": count,
    }
    if unit in without_unit:
        return without_unit[unit]
    write_number = number_writer(unit)
    return lambda value: f"{write_number(value)} {unit}"


def capitalised(text: str) -> str:
    """Make the first letter a capital. Unlike `str.capitalize`, this leaves the others as they are."""
    return text[:1].upper() + text[1:]
