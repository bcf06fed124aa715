"""Records of annual peak discharge: the USGS's RDB files, the tables of its Water Data service, and plain tables."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from netrisk.arrays import Bools, Floats
from netrisk.formats import cells
from netrisk.formats.headers import DISCHARGE, Measure, Schema, header_key
from netrisk.formats.read import read_table
from netrisk.formats.table import Table
from netrisk.problems import InputError, Notes, Severity, plural, some
from netrisk.study.base import TableFile

MIN_YEARS = 10  # the shortest record to which a frequency curve is fitted
_MAX_DISCHARGE_M3S = 1e6  # several times the Amazon's
_ROUNDING = 0.001  # the share by which a spreadsheet's total or mean may be rounded

# The USGS's qualifiers: as the codes of its RDB files, and as the words of its Water Data service.
_CODES_LEFT_OUT: dict[str, tuple[str, ...]] = {
    "raised by a dam failure": ("3", "DAMFAILURE"),
    "historic, from outside the systematic record": ("7", "HISTORIC"),
    "opportunistic, from outside the systematic record": ("O", "OPPORTUNISTIC"),
}
_CODES_IN_DOUBT = {
    "changed by regulation or land use were fitted with the rest": (
        "5", "6", "C", "UNKNOWNREGULATION", "REGULATED", "URBAN"
    ),
    "known only as a bound were fitted as if exact": ("4", "8", "LESSTHAN", "GREATERTHAN"),
    "known only as a day's mean, which is lower, were fitted with the rest": ("1", "MAXDAILYMEAN"),
}  # fmt: skip
_CODES_WITHOUT_EFFECT = (
    *("2", "9", "A", "B", "BD", "BM", "F", "R"),
    *("ESTIMATED", "EVENT", "YEARUNKNOWN", "MONTHUNKNOWN", "DAYUNKNOWN", "OTHERAGENCY", "REVISED"),
)
_ONE_CODE = r"""\d+|[^\d\s,;.|/'"()\[\]{}]+"""  # a number, or a word between the marks of a list
_DISCHARGE_PARAMETER = "60"  # the USGS's 00060, in cubic feet a second


def _translate_usgs_headers(headers: Sequence[str]) -> list[str]:
    """Put the USGS's headers into our words, and set the calendar year aside if there is a water year."""
    keys = [header_key(header) for header in headers]
    ours = {"peak_va": "peak_cfs"}
    if {"parameter_code", "unit_of_measure", "monitoring_location_id"} & set(keys):
        ours |= {"value": "q", "time": "peak_date"}
    if {"water_year", "wy"} & set(keys):
        ours["year"] = "calendar_year"
    return [ours.get(key, key) for key in keys]


PEAKS = Schema(
    noun="peak",
    plain={
        "year": "water_year wy",
        "date": "peak_dt peak_date",
        "code": "peak_cd qualifier qualifiers",
        "site": "site_no monitoring_location_id",
        "parameter_code": "parameter_cd",
        "unit": "unit_of_measure units",
    },
    measures={
        "peak_m3s": Measure(
            stems="peak q_peak peak_flow peak_discharge discharge flow q", units=DISCHARGE, ours="m3s", us="cfs"
        )
    },
    dialect=_translate_usgs_headers,
    max_bad_percent=0,
)


def read_peaks(source: TableFile, notes: Notes) -> Floats:
    """Return one peak a year, in m³/s. Years without a flow are 0."""
    table = read_table(source, PEAKS, notes)
    table.require("peak_m3s")
    # Below its header, an RDB file has a row of column widths, such as "8s".
    is_width_row = np.asarray(table.text("peak_m3s").str.fullmatch(r"\d+[sn]"))
    table.keep(~is_width_row)
    if table.text("site").nunique() > 1:
        header = table.columns["site"].header
        raise InputError(f'{table.name}: it holds several gauges. Choose one, as in where = {{ {header} = "…" }}.')
    _keep_discharges(table)
    _leave_out(table, _is_blank(table, "peak_m3s"), "without a discharge")
    _apply_qualification_codes(table)

    peaks_m3s = _discharges_m3s(table)
    _check_undated(table, peaks_m3s)
    table.finish()
    _require_one_peak_a_year(table)
    flows_m3s = peaks_m3s[peaks_m3s > 0]
    if len(flows_m3s) < MIN_YEARS or np.ptp(flows_m3s) == 0:
        raise InputError(f"{table.name}: a fit needs {MIN_YEARS} years with a flow, and not all the same.")
    return peaks_m3s


def _keep_discharges(table: Table) -> None:
    """Drop the rows of other parameters, such as the stage, which the Water Data service lists in the same column."""
    if not table.has("parameter_code"):
        return
    parameters = cells.loose_ids(table.ids("parameter_code", required=False))
    is_other = np.asarray(parameters != _DISCHARGE_PARAMETER) & ~_is_blank(table, "parameter_code")
    others = some(table.text("parameter_code")[is_other].unique())
    if is_other.all():
        raise InputError(f"{table.name}: no row has the parameter_code of discharge, 00060. It holds {others}.")
    _leave_out(table, is_other, f"with a parameter_code ({others}) other than that of discharge", Severity.ROUTINE)


def _discharges_m3s(table: Table) -> Floats:
    """Read the discharges. The unit that a row states overrules that of the header or of the study."""
    column = table.columns["peak_m3s"]
    units = table.text("unit")
    if table.has("parameter_code"):
        units = units.mask((units == "") & ~_is_blank(table, "parameter_code"), "cfs")
    factors = np.array([_unit_factor(unit) for unit in units])
    is_unknown = np.isnan(factors)
    if is_unknown.all() and (column.factor or table.units or not table.has("unit")):
        stated = units[units != ""].unique()
        table.notes.count(stated, "unit", f"not known in {table.name}, so that of the header or study was used.")
        return table.numbers("peak_m3s", 0, _MAX_DISCHARGE_M3S, required=True)
    if column.factor is not None:
        is_overruled = ~is_unknown & ~np.isclose(factors, column.factor)
        if is_overruled.any():
            table.notes.warn(
                f'{table.name}: "{column.header}" was read in {units[is_overruled].iloc[0]}, as its rows say, '
                "and not in the unit that its header or `columns` gives."
            )
    factors[np.asarray(units == "")] = column.factor or np.nan
    table.reject(np.isnan(factors), "unit", "a unit of discharge, such as ft^3/s or m^3/s")
    table.columns["peak_m3s"] = replace(column, factor=1.0)
    peaks_m3s: Floats = table.numbers("peak_m3s", required=True) * factors
    table.reject(peaks_m3s > _MAX_DISCHARGE_M3S, "peak_m3s", f"at most {_MAX_DISCHARGE_M3S:,.0f} m3s")
    return peaks_m3s


def _unit_factor(unit: str) -> float:
    """Return the size in m³/s of a unit such as ``ft^3/s``, or NaN."""
    return DISCHARGE.get(header_key(unit).replace("_", "").replace("3sec", "3s"), np.nan)


def _apply_qualification_codes(table: Table) -> None:
    """Drop the peaks that are no part of the systematic record, and warn of the doubtful ones that stay."""
    for reason, codes in _CODES_LEFT_OUT.items():
        _leave_out(table, _has_code(table, codes), reason)
    for doubt, codes in _CODES_IN_DOUBT.items():
        if count := int(_has_code(table, codes).sum()):
            table.notes.warn(f"{table.name}: {plural(count, 'peak')} {doubt}.")
    known = set(_CODES_WITHOUT_EFFECT).union(*_CODES_LEFT_OUT.values(), *_CODES_IN_DOUBT.values())
    unknown = sorted(set().union(*_codes(table)) - known)
    table.notes.count(unknown, "qualifier", f"not known in {table.name}. Those peaks were fitted with the rest.")


def _codes(table: Table) -> pd.Series:
    """Return the list of each row's qualifiers, however they are separated."""
    text = table.ids("code", required=False).mask(_is_blank(table, "code"), "")
    text = text.str.replace(r"^c\(|^character\(0\)$", "", regex=True)  # how R writes a list
    return text.str.upper().str.replace(r"_|(?<=DAM) ", "", regex=True).str.findall(_ONE_CODE)


def _has_code(table: Table, codes: Collection[str]) -> Bools:
    return np.array([any(code in codes for code in own) for own in _codes(table)], bool)


def _is_blank(table: Table, name: str) -> Bools:
    return np.asarray(table.text(name) == "")


def _leave_out(table: Table, rows: Bools, reason: str, severity: Severity = Severity.WARNING) -> None:
    if rows.any():
        table.notes.warn(f"{table.name}: left out {plural(int(rows.sum()), 'row')} {reason}.", severity)
        table.keep(~rows)


def _check_undated(table: Table, peaks_m3s: Floats) -> None:
    """Keep the flows whose date is unknown, but for a spreadsheet's row of totals: it would be the greatest flood."""
    column = "year" if table.has("year") else "date"
    is_dated = np.asarray(table.text(column).str.contains(r"\d"))
    if not is_dated.any():
        return
    is_undated = ~is_dated & (peaks_m3s > 0)
    is_label = ~_is_blank(table, column)
    is_below_record = table.rows > table.rows[is_dated].max()
    dated_m3s = peaks_m3s[is_dated]
    summaries_m3s = [dated_m3s.sum(), dated_m3s.mean(), np.median(dated_m3s), dated_m3s.max(), dated_m3s.min()]
    is_summary = np.isclose(peaks_m3s[:, None], summaries_m3s, rtol=_ROUNDING).any(axis=1)
    may_be_total = (is_below_record & is_summary) | np.isclose(peaks_m3s, np.nansum(peaks_m3s) / 2, rtol=_ROUNDING)
    is_wrong = is_undated & (is_label | may_be_total)
    table.reject(is_wrong, column, f"a {column}")
    rows = [f"row {row}" for row in table.rows[is_undated & ~is_wrong]]
    table.notes.count(rows, "peak", f"no {column} in {table.name}. Each was fitted as a year of its own.")


def _require_one_peak_a_year(table: Table) -> None:
    """Refuse a record of days or of storms."""
    if table.has("year"):
        table.unique(table.ids("year", required=False).mask(_is_blank(table, "year"), ""), "year")
        return
    dates = table.text("date")
    table.unique(dates, "date")
    years = dates.str.extract(r"\b(\d{4})\b", expand=False).dropna().astype(int)
    if years.empty:
        return
    # A water year may start in any month. So a calendar year may have two peaks, and the record one to spare.
    calendar_years = np.ptp(years) + 1
    if years.value_counts().max() > 2 or len(years) > calendar_years + 1:
        year = years.mode()[0]
        raise InputError(f"{table.name}: {(years == year).sum()} peaks in {year}. Expected only each year's greatest.")
