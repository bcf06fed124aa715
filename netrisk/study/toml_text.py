"""Reading TOML as editors save it, naming what people mistype in it, and writing its values."""

import codecs
import datetime as dt
import json
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from netrisk.problems import InputError, Notes

MAX_BYTES = 5_000_000  # far more than any study needs
BACKSLASH_ADVICE = 'In paths, write / for \\, as in "data/bridges.csv".'
CURLY_QUOTES = "“”„‟‘’‚‛«»″"
CURLY_QUOTE_ADVICE = 'Its quotes are curly, as a word processor makes them. Retype them as straight quotes (").'

_MAX_SHOWN_CHARACTERS = 100
# UTF-32 comes first: its mark starts with that of UTF-16.
_ENCODING_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DOCUMENT_STARTS = (b"{\\rtf", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # RTF, .docx or .xlsx, and .doc or .xls
_QUOTED = re.compile(r""""[^"]*"|'[^']*'""")
# What a line that TOML refuses may hold outside its quotes and comment, and the advice for it. The first match counts.
_TYPING_MISTAKES = (
    (f"[{CURLY_QUOTES}]", CURLY_QUOTE_ADVICE),
    (r"(?i)=\s*(true|false)\s*$", "Write true and false in small letters."),
    (r"=\s*-?\d+(,\d+)+\s*$", "Write a number with a decimal point, and with no comma between its thousands."),
    (r"=\s*-?\.\d", "Write a 0 before the decimal point."),
    (r"=\s*-?[\d.]+\s*(%|[A-Za-z/]+)\s*$", "Write a number without a unit, and a share as 0.5, not 50%."),
    (r"=\s*[A-Za-z.~/\\][^=]*$", 'Put text in straight quotes (").'),
)


def read_toml(path: Path, notes: Notes | None = None) -> dict[str, Any]:
    """Read a TOML file's keys."""
    notes = notes or Notes()
    return parse_toml(read_toml_text(path, notes), path.name, notes)


def parse_toml(text: str, file_name: str, notes: Notes) -> dict[str, Any]:
    """Return the keys of a text that ends in a new line. `notes` has what was guessed in reading it."""
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        lines = text.split("\n")[:-1]
        refusal = f"{file_name}: not valid TOML: {error}.{_about_line(error, lines)}"
        # A wrong guess at the code page may be the cause: in Shift JIS, half of a letter can be a backslash.
        raise InputError("\n".join([refusal, *notes.warnings])) from None


def read_toml_text(path: Path, notes: Notes) -> str:
    """Read a TOML file's text. One that is not Unicode is taken as Western European Windows text, with a warning."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read the study file ({error.strerror}).{_hidden_ending(path)}") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path.name}: larger than {MAX_BYTES // 10**6} MB, so it is not a study file.")
    if raw.startswith(_DOCUMENT_STARTS):
        raise InputError(f"{path.name}: this is a document or a workbook. Save the study as plain text, in UTF-8.")
    text = _decoded(raw, path.name, notes).lstrip("\ufeff").rstrip("\0\x1a")  # \x1a ends a file in DOS
    return re.sub(r"\r\r\n|\r\n|\r", "\n", text) + "\n"


def toml_assignments(table: dict[str, Any]) -> list[str]:
    """Write each key of a table as ``key = value``."""
    return [f"{_toml_key(key)} = {toml_value(value)}" for key, value in table.items()]


def toml_value(value: object) -> str:
    """Write a value on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(toml_assignments(value)) + " }" if value else "{}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, dt.date):
        return value.isoformat()
    # JSON's text and numbers are valid TOML, but for the character DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def _hidden_ending(path: Path) -> str:
    """Notepad adds .txt to a name, and Windows hides it."""
    as_saved = Path(f"{path}.txt")
    return f' Did you mean "{as_saved.name}"?' if as_saved.is_file() else ""


def _decoded(raw: bytes, file_name: str, notes: Notes) -> str:
    for mark, encoding in _ENCODING_BY_MARK.items():
        if raw.startswith(mark):
            try:
                return raw.decode(encoding)
            except UnicodeDecodeError:
                raise InputError(f"{file_name}: it is damaged {encoding} text. Save the file as UTF-8.") from None
    if b"\0" in raw.rstrip(b"\0"):
        raise InputError(f"{file_name}: not UTF-8 text. Save the file as UTF-8.")

    # Line by line, since a line that was added in another editor may be the only one in a code page.
    lines = []
    guessed = []
    for number, line in enumerate(raw.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True), start=1):
        try:
            lines.append(line.decode("utf-8"))
        except UnicodeDecodeError:
            lines.append(line.decode("cp1252", errors="replace"))
            if not line.lstrip().startswith(b"#"):
                guessed.append(number)
    if guessed:
        notes.warn(
            f"{file_name}, line {guessed[0]}: not UTF-8, so it was read as Western European Windows text: "
            f"{_shown(lines[guessed[0] - 1])}. If that looks wrong, save the file as UTF-8."
        )
    return "".join(lines)


def _about_line(error: Exception, lines: list[str]) -> str:
    """Show the line at which the parser stopped, with its likely mistake."""
    # Before Python 3.14, only the message has the place.
    place = re.search(r"at line (\d+)", str(error))
    if place is None or int(place[1]) > len(lines):
        return ""
    line = lines[int(place[1]) - 1]
    return f" {_likely_mistake(line)}".rstrip() + f" The line reads: {_shown(line)}"


def _likely_mistake(line: str) -> str:
    unquoted = _QUOTED.sub('""', line).partition("#")[0]
    advice = [advice for pattern, advice in _TYPING_MISTAKES if re.search(pattern, unquoted)][:1]
    foreign = re.search(r"[^\w\t -~]", unquoted)
    if foreign and not advice:
        name = unicodedata.name(foreign[0], "control character").lower()
        advice.append(f'It holds a special character, the "{name}". Retype it as a plain one.')
    if "\\" in line:
        advice.append(BACKSLASH_ADVICE)
    return " ".join(advice)


def _shown(line: str) -> str:
    """Cut a line to length, without the characters that a console would obey."""
    start = line.strip()[:_MAX_SHOWN_CHARACTERS]
    return "".join(character if character.isprintable() else " " for character in start)
