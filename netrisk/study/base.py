"""Building blocks of the study file's sections."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from netrisk.study.choices import with_our_spellings
from netrisk.study.frame_tables import FrameTable, StudyRows
from netrisk.study.typed_paths import absolute_path, refuse_swallowed_backslash


class Section(BaseModel):
    """A table of the study file. It refuses unknown keys and does not change."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _choices_in_any_case(cls, given: Any) -> Any:
        return with_our_spellings(cls, given) if isinstance(given, dict) else given


def _beside_study(path: Path, info: ValidationInfo) -> Path:
    """Make a path absolute, from the study's folder."""
    context = info.context or {}
    folder: Path = context.get("folder", Path.cwd())
    if "folder" in context:  # the path was typed in a file
        refuse_swallowed_backslash(path, folder)
    return absolute_path(path, folder)


def as_list(value: object) -> list[Any]:
    """Let one value stand for a list of one."""
    return list(value) if isinstance(value, list | tuple) else [value]


def _frame_or_path(given: object, as_path: ValidatorFunctionWrapHandler) -> object:
    return given if isinstance(given, FrameTable) else as_path(given)


def _for_summary(source: Path | FrameTable) -> object:
    return source.for_summary() if isinstance(source, FrameTable) else str(source)


def rows_as_table(given: object, info: ValidationInfo) -> object:
    """Let rows that stand in the study, as ``[[damage]]`` does, take the place of a file."""
    if not isinstance(given, list):
        return given
    return StudyRows.of_rows(given, (info.context or {}).get("name", "study"))


File = Annotated[Path, AfterValidator(_beside_study)]
# A table's file, or from Python the table itself. Messages and editors know only of the file.
if TYPE_CHECKING:
    FileOrFrame = Path | FrameTable
else:
    FileOrFrame = Annotated[File, WrapValidator(_frame_or_path), PlainSerializer(_for_summary, when_used="json")]
Number = Annotated[float, Field(strict=True)]  # strict, so that neither true nor "3" passes for a number
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[int, Field(strict=True, ge=1)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
LonLat = tuple[Longitude, Latitude]
TableRows = list[dict[str, str | bool | float]]
# Header -> the values that a row may have under it.
Where = dict[str, Annotated[list[str | bool | float], BeforeValidator(as_list)]]


def assumed(default: Any, meaning: str) -> Any:
    """Declare a default that no publication backs. The report lists those that a study leaves unset."""
    return Field(default, description=meaning, json_schema_extra={"assumed": True})


def assumptions(section: BaseModel, prefix: str) -> Iterator[str]:
    """Describe each assumed default that is in force within a section, whose dotted name is `prefix`."""
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        is_assumed = field.json_schema_extra == {"assumed": True}
        if isinstance(value, BaseModel):
            yield from assumptions(value, f"{prefix}.{name}")
        elif is_assumed and name not in section.model_fields_set:
            yield f"{field.description}: {prefix}.{name} = {value}"


class TableOptions(Section):
    """How to read a table."""

    layer: str | None = None
    """The layer of a GIS file, the sheet of a workbook, the matrix of an OMX file, or the file within a zip."""
    crs: str | int | None = None
    """The coordinate system of its positions, such as `"EPSG:32610"`."""
    where: Where = {}
    """The rows to keep, by the values that they may have under a header: `{ STATUS = ["OPEN"] }`."""
    columns: dict[str, str] = {}
    """Your header for each of netrisk's columns: `{ from = "A", length_mi = "DISTANCE" }`."""
    ignore: Annotated[list[str], BeforeValidator(as_list)] | None = None
    """Headers that are not to be read, though netrisk knows them."""
    values: dict[str, dict[str, str | bool | float]] = {}
    """What your own words mean, by column: `{ design = { "Ponte a travi" = "girder" } }`."""
    units: Literal["metric", "us"] | None = None
    """The system of units, for headers that give no unit."""
    encoding: str | None = None
    """The encoding of a text file that does not show it, such as `"cp1250"`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the file leaves it open."""
    max_bad_percent: Annotated[Number, Field(ge=0, le=100)] | None = None
    """The percentage of rows that may be set aside as bad. By default 0 to 5, by the kind of table."""

    @model_validator(mode="before")
    @classmethod
    def _accept_file_alone(cls, given: Any) -> Any:
        """Let ``damage = "seen.csv"`` stand for ``damage = { file = "seen.csv" }``."""
        return {"file": given} if isinstance(given, str | Path | FrameTable) else given

    def at(self, file: FileOrFrame) -> "TableFile":
        """Apply these options to a file."""
        options = {name: getattr(self, name) for name in TableOptions.model_fields}
        return TableFile(file=file, **options)


class TableFile(TableOptions):
    """Where a table is, and how to read it."""

    file: FileOrFrame
    """The table's file. A relative path starts from the study's folder."""
