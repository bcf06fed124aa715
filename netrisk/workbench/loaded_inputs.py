"""A study's region, read once and kept while the keys and files on which it rests stay the same."""

import hashlib
import uuid
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from threadpoolctl import threadpool_limits

from netrisk.formats.table import Table
from netrisk.perils.registry import load_inputs, slows_roads
from netrisk.problems import InputError, Notes
from netrisk.region.assemble import BridgeStock, Region
from netrisk.study.schema import Study
from netrisk.workbench.column_view import describe_table
from netrisk.workbench.map_view import RegionMap

# Reading a region never looks into these sections. Any other, a new one too, makes it be read again.
_NOT_OF_THE_REGION = ("name", "run", "report", "what_if", "damage", "recovery", "earthquake", "flood", "surge")


def digest_of(study: Study, files: list[Path], without: Collection[str]) -> str:
    """Sum up a study's sections, but for some, and the size and times of its files."""
    keys = {name: value for name, value in study.origin.document.items() if name not in without}
    stamps = []
    for path in files:
        with suppress(OSError):
            if path.is_file():
                status = path.stat()
                # A copy or an archive brings its own mtime along, but not its ctime.
                stamps.append((path, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return hashlib.sha256(repr((keys, stamps)).encode()).hexdigest()


def region_only(study: Study) -> Study:
    """Leave out the sections in which no file of the region is named."""
    return study.model_copy(update=dict.fromkeys(_NOT_OF_THE_REGION))


def region_digest(study: Study, files: list[Path]) -> str:
    """Sum up all that a region rests on. `files` are those of `region_only`."""
    of_the_hazard = (slows_roads(study), study.flood is None)
    return f"{digest_of(study, files, without=_NOT_OF_THE_REGION)} {of_the_hazard}"


@dataclass
class LoadedInputs:
    """What came of reading a region: its `stock`, which has no known damage, or else the `errors`."""

    digest: str
    notes: Notes
    stock: BridgeStock | None = None
    errors: list[str] = field(default_factory=list)
    tables: list[dict[str, Any]] = field(default_factory=list)  # see `describe_table`
    id: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def read(cls, study: Study, digest: str) -> Self:
        """Read a study's region. A study that names no file yet has no region, and no error."""
        opened: list[tuple[str, Table]] = []
        notes = Notes(on_table=lambda table: opened.append((notes.section, table)))
        loaded = cls(digest=digest, notes=notes)
        if study.roads or study.bridges.file:
            try:
                with threadpool_limits(1):
                    loaded.stock = load_inputs(study.model_copy(update={"damage": None}), notes)
            except InputError as error:
                loaded.errors = str(error).splitlines()
        notes.on_table = None
        loaded.tables = [{"section": section, **describe_table(table)} for section, table in opened]
        return loaded

    @property
    def region(self) -> Region:
        """The stock with its roads. Raise if there are none."""
        if not isinstance(self.stock, Region):
            raise InputError("\n".join(self.errors) or "This needs roads. Choose them under Data.")
        return self.stock

    @cached_property
    def map(self) -> RegionMap | None:
        """How the region is drawn, if it was read and has positions."""
        return RegionMap.of(self.stock) if self.stock else None
