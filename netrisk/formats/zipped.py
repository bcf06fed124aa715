"""A table in a zip archive, as FHWA ships the National Bridge Inventory. Zipped GIS layers are left to `gis`."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from netrisk.formats.files import archive_members, require_file, unpack_archive
from netrisk.problems import InputError, Notes, some, suggestion
from netrisk.study.base import TableFile

_TABLE_SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".xlsx", ".xlsm", ".json", ".geojson")
_GIS_MEMBER = re.compile(r"(?i)\.(shp|gpkg|kml|gml|sqlite|fgb|map|mif)$|\.gdb/")
_NOT_DATA = re.compile(r"(?i)read[ _-]?me|licen[cs]e|metadata|\.|~\$")  # how their names start
_MEMBERS_LISTED = 8


def tables_in_archive(path: Path, notes: Notes) -> list[str]:
    """List the members that may be tables; none if the archive holds a GIS layer."""
    require_file(path, notes)
    members = archive_members(path)
    if any(_GIS_MEMBER.search(member) for member in members):
        return []
    tables = [member for member in members if member.lower().endswith(_TABLE_SUFFIXES)]
    return [member for member in tables if not _NOT_DATA.match(_file_name(member))]


@contextmanager
def unpacked(archive_path: Path, source: TableFile, tables: list[str], notes: Notes) -> Iterator[TableFile]:
    """Copy one of an archive's `tables` to a file that lasts for the block. `layer` chooses among several."""
    member, layer = _chosen_member(source, tables)
    with tempfile.TemporaryDirectory(prefix="netrisk-") as folder:
        copy = unpack_archive(archive_path, Path(folder), only=member)[-1]  # a name may stand twice in an archive
        try:
            yield source.model_copy(update={"file": copy, "layer": layer})
        finally:
            # The archive is the input, and not its copy.
            notes.files[:] = [path for path in notes.files if path != copy]


def _chosen_member(source: TableFile, tables: list[str]) -> tuple[str, str | None]:
    """Return the member to read, and the `layer` if that is still to be found within it."""
    name = source.file.name
    if source.layer is not None:
        named = [member for member in tables if source.layer.casefold() in _spellings(member)]
        if len(named) == 1:
            return named[0], None
        is_one_workbook = len(tables) == 1 and tables[0].lower().endswith((".xlsx", ".xlsm"))
        if not named and not is_one_workbook:
            raise InputError(f'{name}: it holds no table "{source.layer}". {suggestion(source.layer, tables)}')
    if len(tables) > 1:
        listed = some(tables, _MEMBERS_LISTED)
        raise InputError(f'{name}: it holds the tables {listed}. Choose one, as in layer = "{tables[0]}".')
    return tables[0], source.layer


def _spellings(member: str) -> set[str]:
    name = _file_name(member)
    return {member.casefold(), name.casefold(), PurePosixPath(name).stem.casefold()}


def _file_name(member: str) -> str:
    return re.split(r"[/\\:]", member)[-1]
