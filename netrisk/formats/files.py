"""Opening a user's file: its limits, and its text in whatever encoding it was saved."""

import codecs
import re
import zipfile
import zlib
from pathlib import Path

from netrisk.problems import InputError, Notes, closest_word

# Our own limits, which turn a runaway file into a message.
MAX_BYTES = 2 * 10**9
MAX_ROWS = 30_000_000
MAX_COLUMNS = 20_000

# UTF-32 comes first: its mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PADDING_AT_END = "\0\x1a"  # zeros, and the end-of-file mark of DOS
_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # how "surrogateescape" keeps a byte that is not UTF-8
_SNIFFED_BYTES = 400
_START_BYTES = 65_536
_PIECE_BYTES = 2**22


def require_file(path: Path, notes: Notes, *, max_bytes: float = MAX_BYTES) -> None:
    """Check that a file can be read and is within the size limit, and record it as an input."""
    if path.name.startswith("~$"):
        raise InputError(
            f"{path.name}: this is Excel's lock file, which marks a workbook as open and holds no data. "
            'Name the workbook itself, without the "~$".'
        )
    if not path.is_file():
        raise InputError(_why_not_a_file(path))
    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    size = path.stat().st_size
    if size == 0:
        raise InputError(f"{path.name}: the file is empty.")
    if size > max_bytes:
        raise InputError(f"{path.name}: {size / 1e9:.1f} GB is over the limit of {max_bytes / 1e9:g} GB.")
    if path not in notes.files:
        notes.files.append(path)


def _why_not_a_file(path: Path) -> str:
    """Write the message for a missing file, with the likeliest name in its folder if there is one."""
    if path.is_dir():
        return f"{path}: this is not a file, but a folder."
    cause = "this is not a file" if path.exists() else "no such file"
    neighbours = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    closest = closest_word(path.name, neighbours)
    if closest is None:
        return f"{path}: {cause}."
    return f'{path}: {cause}. Did you mean "{closest}"?'


def archive_members(path: Path) -> list[str]:
    """List a zip archive, refusing one that would unpack past the size limit."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        raise InputError(f"{path.name}: damaged, or not really a {path.suffix} file.") from None
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise InputError(f"{path.name}: it unpacks to more than the limit of {MAX_BYTES / 1e9:g} GB.")
    return [member.filename for member in members if not member.filename.startswith("__MACOSX")]


def unpack_archive(path: Path, folder: Path, only: str | None = None) -> list[Path]:
    """Unpack a zip archive, or `only` one member, into a folder which nothing in it can leave. Return the files."""
    wanted = {member for member in archive_members(path) if only in (None, member)}
    files = []
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                if member.filename in wanted:
                    member.filename = member.filename.replace("\\", "/")  # as some Windows programs write it
                    files.append(Path(archive.extract(member, folder)))
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
        raise InputError(f"{path.name}: cannot be unpacked ({error}).") from None
    return [file for file in files if file.is_file()]


def require_few_lines(path: Path, notes: Notes) -> None:
    """Refuse a text file with too many lines. They are counted in pieces, so that this takes no memory."""
    require_file(path, notes)
    if path.stat().st_size <= MAX_ROWS:
        return
    line_feeds = 0
    returns = 0  # alone, they end the lines of old Mac files
    with path.open("rb") as file:
        while piece := file.read(_PIECE_BYTES):
            line_feeds += piece.count(b"\n")
            returns += piece.count(b"\r")
            require_few_rows(path.name, (line_feeds or returns) - 1)  # one line is the header


def require_few_rows(name: str, row_count: int) -> None:
    """Refuse a table past the limit on rows."""
    if row_count > MAX_ROWS:
        raise InputError(f"{name}: more than the limit of {MAX_ROWS:,} rows.")


def read_text(path: Path, notes: Notes, encoding: str | None = None) -> str:
    """Return a file's text, with plain line ends. A byte-order mark overrules the stated `encoding`."""
    require_file(path, notes)
    text = _decode(path.name, path.read_bytes(), encoding, notes)
    text = text.rstrip(_PADDING_AT_END).lstrip("\ufeff")
    if "\0" in text:
        raise InputError(f"{path.name}: this is not a text file, or it is damaged.")
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    return text


def start_of_file(path: Path) -> str:
    """Return the first part of a file, well enough decoded to tell its format; nothing if it cannot be read."""
    if not path.is_file():
        return ""
    try:
        with path.open("rb") as file:
            raw = file.read(_START_BYTES)
    except OSError:
        return ""
    return raw.decode(_encoding_by_mark(raw) or _guess_encoding(raw), errors="replace")


def _decode(name: str, raw: bytes, stated_encoding: str | None, notes: Notes) -> str:
    encoding = _encoding_by_mark(raw) or stated_encoding or _guess_encoding(raw)
    try:
        return raw.decode(encoding)
    except LookupError:
        raise InputError(f'{name}: "{encoding}" is not an encoding. Try "utf-8" or "cp1252".') from None
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if stated_encoding or not encoding.startswith("utf-8"):
            raise InputError(f"{name}, line {line}: this is not {encoding} text.") from None
    notes.warn(
        f"{name}, line {line}: not UTF-8, so it was read as Western European Windows text. "
        'If names look wrong, set `encoding`, such as "cp1250".'
    )
    return _decode_windows_or_mixed(raw.removeprefix(codecs.BOM_UTF8))


def _encoding_by_mark(raw: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    return None


def _guess_encoding(raw: bytes) -> str:
    """Tell UTF-16 without a mark by the zero byte that it gives every Latin letter. Anything else is UTF-8."""
    start = raw[:_SNIFFED_BYTES]
    many_zeros = len(start) / 3  # purely Latin text would have a half
    if start[1::2].count(0) > many_zeros:
        return "utf-16-le"
    if start[0::2].count(0) > many_zeros:
        return "utf-16-be"
    return "utf-8"


def _decode_windows_or_mixed(raw: bytes) -> str:
    """Decode as Windows text; in a file that is mostly UTF-8, only the stray bytes."""
    text = raw.decode("utf-8", errors="surrogateescape")
    stray_count = len(_STRAY_BYTE.findall(text))
    non_ascii_count = len(re.findall(r"[^\0-\x7f]", text))
    if stray_count > non_ascii_count / 2:
        return raw.decode("cp1252", errors="replace")
    return _STRAY_BYTE.sub(_as_windows_character, text)


def _as_windows_character(stray: re.Match[str]) -> str:
    byte = stray[0].encode(errors="surrogateescape")
    return byte.decode("cp1252", errors="replace")
