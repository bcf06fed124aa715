"""XML files, without the entities through which a small file can grow without end or read others."""

import io
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, NoReturn
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers import expat

from netrisk.formats.files import archive_members, read_text, require_file, unpack_archive
from netrisk.problems import InputError, Notes

MAX_XML_BYTES = 5 * 10**8  # lower than for other files, as the whole tree is held in memory


class _DoctypeError(Exception):
    """Stops the parser at a document type."""


class _RootReached(Exception):  # noqa: N818 - not an error
    """Stops the parser at the first element, after which no document type can come."""


def read_xml(path: Path, notes: Notes) -> Element:
    """Parse a file, or the one XML file in a zip archive. Tags lose their namespaces."""
    require_file(path, notes, max_bytes=MAX_XML_BYTES)
    text = _unzipped_text(path) if path.suffix.lower() == ".zip" else read_text(path, notes)
    raw = without_declaration(text).encode()
    refuse_entities(path.name, io.BytesIO(raw))
    try:
        root = fromstring(raw)
    except ParseError as error:
        raise InputError(f"{path.name}: not valid XML ({error}). Is it cut short?") from None
    for element in root.iter():
        element.tag = element.tag.split("}")[-1]  # "{namespace}tag"
    return root


def without_declaration(text: str) -> str:
    """Drop the line that names an encoding. The text is decoded already, and may have been re-saved in another."""
    return re.sub(r"^\s*<\?xml[^>]*\?>", "", text)


def _unzipped_text(path: Path) -> str:
    members = [name for name in archive_members(path) if name.lower().endswith(".xml")]
    if len(members) != 1:
        raise InputError(f"{path.name}: expected one XML file in the archive, found {len(members)}.")
    with TemporaryDirectory() as folder:
        file = unpack_archive(path, Path(folder), only=members[0])[-1]
        return file.read_bytes().decode("utf-8-sig", errors="replace")


def refuse_entities(name: str, file: IO[bytes]) -> None:
    """Raise if XML has a document type, where entities are declared. Only the file's start is read."""

    def stop_at_doctype(*_: object) -> NoReturn:
        raise _DoctypeError

    def stop_at_root(*_: object) -> NoReturn:
        raise _RootReached

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = stop_at_doctype
    parser.StartElementHandler = stop_at_root
    try:
        parser.ParseFile(file)
    except _RootReached:
        return
    except _DoctypeError:
        raise InputError(f"{name}: XML with a DOCTYPE or entities is refused, as it can be used to do harm.") from None
    except (expat.ExpatError, ValueError, LookupError, OSError, EOFError) as error:
        raise InputError(f"{name}: not valid XML ({error}).") from None
