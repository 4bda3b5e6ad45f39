"""Numbers as people write them. Cells that are clear about the decimal mark settle the others."""

import re
from collections.abc import Callable, Collection

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.limits import MAX_LENGTH
from pillion.model.units import SECONDS, UNITS, ratio
from pillion.read.clock.durations import exact_seconds
from pillion.read.patterns import regex
from pillion.read.tables.grid import Number
from pillion.read.tables.reading import Reading, quoted

_PLAIN = {
    mark: regex(rf"[+-]?(?:[0-9]+(?:\{mark}[0-9]*)?|\{mark}[0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?")
    for mark in ".,"
}
_GROUPED = {
    mark: regex(
        rf"[+-]?[1-9][0-9]{{0,2}}([{other} '’])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:\{mark}[0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
_NUMERIC = b"-0123456789.,\n"
_WITH_UNIT = regex(r"(.*[0-9]) ?([a-z]+)\.?", re.IGNORECASE)
_SIXTIETHS = r"([0-5]?[0-9](?:[.,][0-9]+)?)"
_MINUTES = regex(rf"([0-9]{{1,3}})° ?{_SIXTIETHS}['′] ?(?:{_SIXTIETHS}(?:[\"″]|''))? ?([NESW])")
_DEGREES = regex(r"([0-9.,]+) ?°? ?([NESW]?)|(-[0-9.,]+) ?°")


class NumberReader:
    """Reads cells that share one decimal mark. All are converted to `unit`, or the first seen."""

    def __init__(self, reading: Reading, separator: str, unit: str = "") -> None:
        self._reading, self._separator = reading, separator
        self.unit, self._has_own_unit = unit, bool(unit)
        self._suffixes: dict[str, str] = {}

    def read(
        self,
        cells: list[str],
        where: Callable[[int], str],
        what: str,
        *,
        blanks: Collection[str] = (),
        degrees: bool = False,
    ) -> Floats:
        """The numbers. NaN for `blanks`, and for cells that are reported as faults."""
        if (plain := self._read_plain(cells, "" in blanks, degrees)) is not None:
            return plain
        texts = dict.fromkeys(cell for cell in cells if type(cell) is not Number)
        readings = {cell: self._readings(cell, degrees) for cell in texts}
        mark = self._reading.decimal or self._implied_mark(readings.values())
        chosen = {cell: self._choose(found, mark) for cell, found in readings.items()}
        values = np.array([float(c) if type(c) is Number else chosen[c] for c in cells], np.float64)
        for at in np.flatnonzero(np.isnan(values)).tolist():
            if (cell := cells[at]).strip().casefold() not in blanks:
                cause = self._cause(cell.strip(), readings.get(cell, {}))
                self._reading.fault(where(at), f"the {what} {cause}")
        if len(units := sorted(set(self._suffixes.values()))) > 1 and not self._has_own_unit:
            for at in np.flatnonzero(np.abs(values) > 0).tolist():
                if cells[at] not in self._suffixes:
                    cause = f"has no unit, and others are in {' or '.join(units)}"
                    self._reading.fault(where(at), f"the {what} {quoted(cells[at])} {cause}")
        return values

    def _read_plain(self, cells: list[str], allows_blanks: bool, degrees: bool) -> Floats | None:
        """The numbers at once, where there are only digits and one mark that is clearly decimal."""
        text, kinds = "\n".join(cells), set(map(type, cells))
        if len(kinds) > 1:  # a workbook's own numbers say nothing about its text
            return None
        marks = [] if kinds == {Number} else [mark for mark in ".," if mark in text]
        others = kinds != {Number} and text.encode(errors="replace").translate(None, _NUMERIC)
        if others or len(marks) > 1:
            return None
        for mark in marks:
            is_clear = degrees or re.search(rf"\{mark}(?![0-9]{{3}}\b)", text)
            if (self._reading.decimal or (is_clear and mark)) != mark:
                return None
        texts = text.replace(",", ".").split("\n") if "," in marks else cells
        if allows_blanks and not all(texts):
            texts = [cell or "nan" for cell in texts]
        try:
            return np.fromiter(map(float, texts), np.float64) if len(texts) == len(cells) else None
        except ValueError:
            return None

    def _readings(self, cell: str, degrees: bool) -> dict[str, float]:
        """The cell's value under each decimal mark that makes it a number."""
        text = " ".join(cell.split()).replace("−", "-").removeprefix("'")
        if degrees and (parts := _MINUTES.fullmatch(text)):
            whole, minutes, seconds = (float(n.replace(",", ".")) for n in parts.groups("0")[:3])
            sign = -1 if parts[4] in "SW" else 1
            return dict.fromkeys(".,", sign * (whole + minutes / 60 + seconds / 3600))
        size = 1.0
        if degrees and (angle := _DEGREES.fullmatch(text)):
            text = angle[3] or ("-" if angle[2] in ("S", "W") else "") + angle[1]
        elif text[-1:] > "9" and (suffixed := _WITH_UNIT.fullmatch(text)):
            unit = UNITS.get(suffixed[2].lower(), "")
            if factor := ratio(unit, self.unit or unit):
                text, size, self.unit = suffixed[1], float(factor), self.unit or unit
                self._suffixes[cell] = unit
        found = {}
        for mark in ".,":
            if _PLAIN[mark].fullmatch(text):
                found[mark] = float(text.replace(mark, "."))
            elif not degrees and (grouped := _GROUPED[mark].fullmatch(text)):
                found[mark] = float(text.replace(grouped[1], "").replace(mark, "."))
        return found if size == 1 else {m: float(f"{n * size:.15g}") for m, n in found.items()}

    def _implied_mark(self, readings: Collection[dict[str, float]]) -> str | None:
        if certain := {mark for found in readings if len(found) == 1 for mark in found}:
            return certain.pop() if len(certain) == 1 else None
        doubtful = [found for found in readings if len(set(found.values())) > 1]
        if any(abs(found["."]) > abs(found[","]) for found in doubtful):
            return None  # 1,234
        # 1.234 is a decimal, unless the file could come from where that means a thousand.
        has_whole = any(len(set(found.values())) == 1 for found in readings)
        is_continental = self._separator == ";" or (self._separator != "," and has_whole)
        return None if is_continental else "."

    def _choose(self, found: dict[str, float], mark: str | None) -> float:
        if mark:
            return found.get(mark, np.nan)
        return next(iter(found.values())) if len(set(found.values())) == 1 else np.nan

    def _cause(self, cell: str, found: dict[str, float]) -> str:
        if not cell:
            return "is missing"
        if len(found) == 2:
            return (
                f"{quoted(cell)} could be {found['.']:.15g} or {found[',']:.15g}; "
                "say which with --decimal point or --decimal comma"
            )
        unit = f" in {self.unit}" if self.unit in UNITS else ""
        rule = " with that --decimal mark" if found else unit
        return f"{quoted(cell)} is not a number{rule}"


def read_seconds(
    cells: list[str],
    where: Callable[[int], str],
    unit: str,
    separator: str,
    reading: Reading,
    blanks: Collection[str] = (),
) -> Floats:
    """Durations: those that show their units, and bare numbers in `unit`."""
    marked = {}
    for cell in set(cells):
        if not cell.replace(".", "").isdecimal() and (exact := exact_seconds(cell)) is not None:
            marked[cell] = float(exact)
    bare = ["" if cell in marked else cell for cell in cells] if marked else cells
    numbers = NumberReader(reading, separator).read(bare, where, "time", blanks=[*blanks, ""])
    if not unit and (is_bare := np.abs(numbers) > 0).any():
        at = int(np.argmax(is_bare))
        cause = "has no unit; say it with --time-unit s, min or h"
        reading.fault(where(at), f"the time {quoted(cells[at])} {cause}")
    seconds = numbers * SECONDS.get(unit, 1)
    for at in np.flatnonzero(np.isnan(seconds)).tolist():
        seconds[at] = marked.get(cells[at], np.nan)
        if "" not in blanks and not cells[at].strip():
            reading.fault(where(at), "the time is missing")
    return seconds


def check_lengths(
    lengths: Floats, where: Callable[[int], str], reading: Reading, what: str = "length"
) -> None:
    for at in np.flatnonzero((lengths < 0) | (lengths > MAX_LENGTH)).tolist():
        cause = "is negative" if lengths[at] < 0 else f"is over the limit of {MAX_LENGTH:,}"
        reading.fault(where(at), f"the {what} {lengths[at]:.15g} {cause}")
