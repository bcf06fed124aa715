"""How netrisk tells users what is wrong with their input, and what it assumed."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import Any, Self

_MAX_KNOWN_LISTED = 20


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cause. It is a ValueError.

    Examples
    --------
    >>> try:
    ...     netrisk.load_study("earthquake.toml", {"recovery.crew": 20})
    ... except netrisk.InputError as error:
    ...     print(error)
    earthquake.toml, "recovery.crew": unknown key. Did you mean "crews"?
    """


class Severity(IntEnum):
    """How much a warning matters. They are shown in this order."""

    ALARM = 0  # the answer cannot be believed until this is mended
    WARNING = 1  # it could change the answer
    ROUTINE = 2  # it says how the input was understood, or its effect is small


@dataclass
class Notes:
    """What a run read, and all that it defaulted, skipped or could not match."""

    severities: dict[str, Severity] = field(default_factory=dict)  # by message
    files: list[Path] = field(default_factory=list)  # every input file that was opened
    set_aside: list[str] = field(default_factory=list)  # one message for each bad row that was skipped
    left_out: dict[str, str] = field(default_factory=dict)  # the id of a bridge that the study excludes -> why
    outside_area: list[str] = field(default_factory=list)  # the ids of those that lie outside the study area
    caveats: list[str] = field(default_factory=list)  # the warnings that are shown beside the headline too
    assumed: list[str] = field(default_factory=list)  # assumed defaults that an input, and no section, brought in
    section: str = ""  # of the study, whose input is being read
    section_of: dict[str, str] = field(default_factory=dict)  # by warning, and by line of an error
    on_table: Callable[[Any], None] | None = None  # is shown each table that is opened

    @property
    def warnings(self) -> list[str]:
        """Every message, the most severe first."""
        return sorted(self.severities, key=self.severities.__getitem__)

    def of(self, severity: Severity) -> list[str]:
        """Return the messages of one severity."""
        return [message for message, own in self.severities.items() if own == severity]

    def summary(self) -> dict[str, list[str]]:
        """Return the keys of a run's summary: every message, and then those at either end of the scale again."""
        return {
            "warnings": self.warnings,
            "alarms": self.of(Severity.ALARM),
            "routine_notes": self.of(Severity.ROUTINE),
            **({"caveats": list(self.caveats)} if self.caveats else {}),
        }

    @classmethod
    def from_summary(cls, summary: Mapping[str, Any]) -> Self:
        """Undo `summary`. Results of 0.1 have only `warnings`."""
        severities = dict.fromkeys(summary["warnings"], Severity.WARNING)
        severities |= dict.fromkeys(summary.get("alarms", []), Severity.ALARM)
        severities |= dict.fromkeys(summary.get("routine_notes", []), Severity.ROUTINE)
        return cls(severities=severities, caveats=list(summary.get("caveats", [])))

    def warn(self, message: str, severity: Severity = Severity.WARNING) -> None:
        """Record a warning once."""
        self.severities[message] = min(severity, self.severities.get(message, severity))
        self.section_of.setdefault(message, self.section)

    @contextmanager
    def about(self, section: str) -> Iterator[None]:
        """Record that the warnings and errors of a step concern one section of the study."""
        outer_section = self.section
        self.section = section
        try:
            yield
        except InputError as error:
            for line in str(error).splitlines():
                self.section_of.setdefault(line, section)
            raise
        finally:
            self.section = outer_section

    def caveat(self, message: str) -> None:
        """Record a warning that no reader of the headline should miss, though it does not void the answer."""
        self.warn(message)
        if message not in self.caveats:
            self.caveats.append(message)

    def count(self, names: Iterable[object], noun: str, what: str, severity: Severity = Severity.WARNING) -> None:
        """Warn about some things, if there are any: ``3 bridges (a, b, c): what``."""
        listed = list(names)
        if listed:
            self.warn(f"{plural(len(listed), noun)} ({some(listed)}): {what}", severity)


class Problems:
    """Gathers the errors of independent steps, so that users can mend them all at once."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    @contextmanager
    def gathered(self) -> Iterator[None]:
        """Run a step, and keep its error for later."""
        try:
            yield
        except InputError as error:
            self.messages.append(str(error))

    def raise_any(self) -> None:
        """Raise all that was gathered as one error."""
        if self.messages:
            without_repeats = dict.fromkeys(self.messages)
            raise InputError("\n".join(without_repeats))


def plural(count: int, noun: str) -> str:
    """Write ``1 bridge``, ``1,200 bridges`` or ``2 facilities``."""
    if count == 1:
        return f"{count:,} {noun}"
    if noun.endswith("ty"):
        return f"{count:,} {noun.removesuffix('y')}ies"
    return f"{count:,} {noun}s"


def some(names: Sequence[object], limit: int = 3) -> str:
    """List the first few names, with an ellipsis if there are more."""
    listed = ", ".join(str(name) for name in names[:limit])
    return f"{listed}, …" if len(names) > limit else listed


def span(least: float, greatest: float) -> str:
    """Write ``10 to 500``, or ``100`` where the two are the same."""
    return f"{least:g}" if least == greatest else f"{least:g} to {greatest:g}"


def type_of(value: object) -> str:
    """Say what kind of thing a program passed by mistake."""
    return "None" if value is None else f"a value of type {type(value).__name__}"


def closest_word(word: str, known: Iterable[str]) -> str | None:
    """Return the known word that a mistyped one most resembles, in any letter case, or None if none does."""
    as_written = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), as_written, n=1)
    return as_written[close[0]] if close else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """Write a sentence that points to the known word nearest to a mistyped one, or else lists some."""
    choices = list({name.casefold(): name for name in known}.values())
    closest = closest_word(word, choices)
    if closest is not None:
        return f'Did you mean "{closest}"?'
    return f"Known: {some(choices, _MAX_KNOWN_LISTED)}."
