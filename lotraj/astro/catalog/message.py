"""The keywords of one CCSDS message (502.0-B), whichever notation they came in."""

import math
import re
from dataclasses import dataclass, field

from lotraj.astro.catalog.records import RecordError
from lotraj.astro.catalog.values import quoted
from lotraj.astro.timescales import SCALES, parse_date
from lotraj.errors import InputError

NUMBER = re.compile(r"([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?) *(?:\[(.*)\])?")
HOW_TO_GIVE = {"OMM": "Give it as {catalog: FILE}.", "OPM": "Give it as {opm: FILE}."}


@dataclass
class Message:
    """Every method that reads a keyword raises RecordError if it cannot."""

    kind: str
    """OMM, OPM, or another of the CCSDS's three-letter names."""
    line: int
    implied: dict[str, str] = field(default_factory=dict)
    """Values for the keywords that this notation may leave out."""
    fault: RecordError | None = None
    """The first fault of notation."""
    entries: dict[str, list[tuple[str, int]]] = field(default_factory=dict)
    """The text and line of each occurrence of a keyword. A unit follows its number, in brackets."""

    def add(self, keyword: str, text: str, line: int) -> None:
        if text := text.strip():
            self.entries.setdefault(normal_keyword(keyword), []).append((text, line))

    def spoil(self, line: int, reason: str) -> None:
        self.fault = self.fault or RecordError(line, reason)

    def require(self, kind: str) -> None:
        """That the message is of this kind, and sound in its notation."""
        if self.kind != kind:
            remedy = HOW_TO_GIVE.get(self.kind, "Give a TLE, an OMM or an OPM instead.")
            raise RecordError(self.line, f"this is an {self.kind}, not an {kind}. {remedy}")
        if self.fault:
            raise self.fault

    def error(self, keyword: str, reason: str) -> RecordError:
        line = self.entries[keyword][-1][1] if keyword in self.entries else self.line
        return RecordError(line, f"{keyword} {reason}")

    def first(self, keyword: str) -> str:
        """The text if there is any, even in a faulty message."""
        return self.entries[keyword][0][0] if keyword in self.entries else ""

    def text(self, keyword: str) -> str:
        if len(self.entries.get(keyword, ())) > 1:
            raise self.error(keyword, f"is given twice (first on line {self.entries[keyword][0][1]}). Keep one.")
        if text := self.first(keyword) or self.implied.get(keyword):
            return text
        raise self.error(keyword, f"is missing from this {self.kind}. Add it, or get the message again.")

    def word(self, keyword: str) -> str:
        return " ".join(self.text(keyword).upper().split())

    def number(self, keyword: str, unit: str) -> float:
        text = self.text(keyword)
        match = NUMBER.fullmatch(text.replace("−", "-"))
        # Fortran writes a double's exponent with a D.
        if not match or not math.isfinite(value := float(match[1].upper().replace("D", "E"))):
            raise self.error(keyword, f"is {quoted(text)}, not a number. Write one, with a point for decimals.")
        if match[2] and match[2].strip().lower() not in (unit.lower(), "n/a"):
            raise self.error(
                keyword, f"is in {quoted(match[2])}, but the standard has {unit or 'no unit'}. Convert it."
            )
        return value

    def instant(self, keyword: str) -> float:
        if (scale := self.word("TIME_SYSTEM")) not in SCALES:
            reason = f"{quoted(scale)} is not supported. Convert the dates to one of {', '.join(SCALES)}."
            raise self.error("TIME_SYSTEM", reason)
        text = self.text(keyword)
        try:
            instant = parse_date(text, scale)
        except InputError as error:
            raise self.error(keyword, str(error)) from None
        # A spreadsheet drops them, and with them hundreds of kilometres along the orbit.
        if keyword == "EPOCH" and not re.search(r"[T ][0-9]+:[0-9]+:[0-9]", text.upper()):
            raise self.error(keyword, f"{quoted(text)} has no seconds. Give the time in full, as hh:mm:ss.ssssss.")
        return instant


def normal_keyword(text: str) -> str:
    return "_".join(text.upper().split())
