"""Opening any table input: the format is chosen by the file's ending, and `where` is applied."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from netrisk.arrays import Bools
from netrisk.formats import cells, gis, gis_formats
from netrisk.formats.cell_units import read_row_of_units, read_units_in_cells
from netrisk.formats.delimited import read_delimited
from netrisk.formats.excel import read_excel
from netrisk.formats.headers import Schema, header_key
from netrisk.formats.nbi_fixed_width import is_fixed_width_nbi, read_fixed_width_nbi
from netrisk.formats.near_headers import name_near_headers
from netrisk.formats.sheet_rows import SheetRequest
from netrisk.formats.snbi import is_snbi_json, read_snbi_json
from netrisk.formats.table import Sheet, Table
from netrisk.formats.total_rows import drop_total_rows
from netrisk.formats.value_maps import apply_value_maps
from netrisk.formats.zipped import tables_in_archive, unpacked
from netrisk.problems import InputError, Notes, some, suggestion
from netrisk.study.base import TableFile, TableOptions
from netrisk.study.frame_tables import FrameTable

_VALUES_LISTED = 8  # of a column, where `where` misses them


def read_table(source: TableFile, schema: Schema, notes: Notes) -> Table:
    """Read the columns of a file that a schema knows."""
    sheet = read_sheet(source, schema, notes)
    return table_from_sheet(sheet, source, schema, notes)


def read_sheet(
    source: TableFile, schema: Schema, notes: Notes, also_keep: Callable[[str], bool] | None = None
) -> Sheet:
    """Read a file's cells; of a text file or a workbook, only the columns in use, and headers to `also_keep`."""
    _require_known_names(source.file.name, source, schema)

    def count_recognised(headers: Sequence[str]) -> int:
        return len(schema.recognise(headers, source.columns))

    def used_positions(headers: Sequence[str]) -> list[int]:
        recognised = {column.position for column in schema.recognise(headers, source.columns).values()}
        filter_keys = {header_key(header) for header in source.where}
        filtered = {position for position, header in enumerate(headers) if header_key(header) in filter_keys}
        wanted = {position for position, header in enumerate(headers) if also_keep and also_keep(header)}
        return sorted(recognised | filtered | wanted)

    request = SheetRequest(score_header=count_recognised, positions_to_keep=used_positions)
    try:
        return sheet_from_file(source, request, notes)
    except MemoryError:
        raise InputError(f"{source.file.name}: too large for this computer's memory. Split it, or drop rows.") from None


def sheet_from_file(source: TableFile, request: SheetRequest, notes: Notes) -> Sheet:
    """Hand a file to the reader of its format."""
    path = source.file
    if isinstance(path, FrameTable):
        return gis.sheet_from_frame(path.name, gis.with_active_geometry(path.frame))
    suffix = path.suffix.lower()
    if suffix == ".zip" and (tables := tables_in_archive(path, notes)):
        with unpacked(path, source, tables, notes) as member:
            return sheet_from_file(member, request, notes)
    if suffix in (".json", ".txt") and is_snbi_json(path):
        return read_snbi_json(path, notes, source.encoding)
    if suffix in (".xls", ".ods", ".numbers"):
        raise InputError(f"{path.name}: {suffix} files cannot be read. Save it as .xlsx or .csv.")
    if suffix in (".xlsx", ".xlsm"):
        return read_excel(path, request, notes, source.layer)
    if gis_formats.is_gis(path):
        return gis.read_gis(path, request, notes, source.layer, source.encoding)
    if is_fixed_width_nbi(path):
        return read_fixed_width_nbi(path, request, notes, source.encoding)
    return read_delimited(path, request, notes, source.encoding)


def table_from_sheet(sheet: Sheet, source: TableOptions, schema: Schema, notes: Notes) -> Table:
    """Check the headers that the study names, keep the rows that its `where` allows, and apply its `values`."""
    _require_known_names(sheet.name, source, schema)
    table = Table(sheet, schema, source, notes)
    if notes.on_table:
        notes.on_table(table)
    _check_headers(table)
    _warn_of_rival_headers(table)
    name_near_headers(table)
    read_row_of_units(table)
    drop_total_rows(table)
    for header, allowed in source.where.items():
        _keep_allowed_rows(table, header, allowed)
    apply_value_maps(table)
    read_units_in_cells(table)
    return table


def _require_known_names(file_name: str, source: TableOptions, schema: Schema) -> None:
    """Raise if the study's `columns` has a name on its left that is none of ours."""
    for ours in source.columns:
        if header_key(ours) not in schema.spellings:
            hint = suggestion(ours, [*schema.plain, *schema.measures])
            raise InputError(f'{file_name}, "columns": "{ours}" is not a column of a {schema.noun}. {hint}')


def _check_headers(table: Table) -> None:
    """Raise if the study names a header that the file lacks, or if a header that is used stands twice."""
    keys = [header_key(header) for header in table.sheet.headers]
    for header in table.source.columns.values():
        if header_key(header) not in keys:
            raise _missing_header(table, header, setting="columns")
    for header in table.source.ignore or ():
        if header_key(header) not in keys:
            raise _missing_header(table, header, setting="ignore")
    for header in table.source.where:
        # `where` may also use our name for a column.
        if header_key(header) not in keys and not table.has(header):
            raise _missing_header(table, header, setting="where")
    for column in table.columns.values():
        if keys.count(keys[column.position]) > 1:
            raise InputError(f'{table.name}: two columns are headed "{column.header}". Rename one.')


def _missing_header(table: Table, header: str, setting: str) -> InputError:
    hint = suggestion(header, table.sheet.headers)
    return InputError(f'{table.name}: no column "{header}", which `{setting}` names. {hint}')


def _warn_of_rival_headers(table: Table) -> None:
    """Say which column was taken for the ids or the trips, if another would have served and the study chose none."""
    for name in ("id", "trips"):
        if not table.has(name) or name in table.source.columns:
            continue
        used = table.columns[name]
        other_headers = list(table.sheet.headers)
        other_headers[used.position] = ""
        rival = table.schema.recognise(other_headers, table.source.columns).get(name)
        if rival and not table.is_ignored(rival.header):
            table.notes.warn(
                f'{table.name}: "{used.header}" was read as `{name}`, and not "{rival.header}". '
                "`columns` can change that."
            )


def _keep_allowed_rows(table: Table, header: str, allowed: Sequence[object]) -> None:
    """Apply one entry of the table's own `where`, which must leave a row."""
    written = _filtered_column(table, header)
    is_allowed, unused = _compare_with_allowed(written, allowed)
    if not is_allowed.any():
        examples = some(written.unique(), limit=_VALUES_LISTED)
        raise InputError(f'{table.name}, "{header}": `where` leaves no row. The column holds {examples}.')
    if unused:
        table.notes.warn(f'{table.name}, "{header}": no row has {some(unused)}, which `where` allows.')
    table.keep(is_allowed)


def allowed_rows(table: Table, where: Mapping[str, Sequence[object]]) -> Bools:
    """Mark the rows that pass every entry of a `where`. There may be none."""
    passes = np.ones(len(table), bool)
    for header, allowed in where.items():
        written = _filtered_column(table, header)
        is_allowed, unused = _compare_with_allowed(written, allowed)
        if unused:
            table.notes.warn(
                f'{table.name}, "{header}": no {table.schema.noun} of the study has {some(unused)}, which `where` '
                f"allows. The column holds {some(written.unique(), limit=_VALUES_LISTED)}."
            )
        passes &= is_allowed
    return passes


def _filtered_column(table: Table, header: str) -> pd.Series:
    """Return the column that an entry of `where` names, by the file's header or by our name for it."""
    keys = [header_key(other) for other in table.sheet.headers]
    key = header_key(header)
    if key in keys:
        return cells.as_ids(table.sheet.cells[keys.index(key)])
    if table.has(header):
        return cells.as_ids(table.raw(header))
    raise _missing_header(table, header, setting="where")


def _compare_with_allowed(written: pd.Series, allowed: Sequence[object]) -> tuple[Bools, list[str]]:
    """Mark the cells that hold an allowed value, and list the values that none holds. They compare loosely, as ids."""
    values = cells.loose_ids(written)
    # InfoBridge writes a code with its meaning: "1 - Mainline".
    codes = cells.loose_ids(written.str.replace(r"^(\w+) - .*", r"\1", regex=True))
    allowed_values = cells.loose_ids(cells.as_ids(pd.Series(allowed, dtype=object)))
    is_allowed = np.asarray(values.isin(allowed_values) | codes.isin(allowed_values))
    unused = list(allowed_values[~allowed_values.isin([*values, *codes])])
    return is_allowed, unused
