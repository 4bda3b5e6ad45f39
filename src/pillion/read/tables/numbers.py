"""Numbers as people write them. Cells that are clear about the decimal mark settle the others."""

import re
from collections.abc import Callable, Collection

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.units import UNITS
from pillion.read.tables.grid import Number
from pillion.read.tables.reading import Reading, quoted

_PLAIN = {
    mark: re.compile(rf"[+-]?(?:[0-9]+(?:\{mark}[0-9]*)?|\{mark}[0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?")
    for mark in ".,"
}
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9][0-9]{{0,2}}([{other} '’])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:\{mark}[0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
_NOT_PLAIN = re.compile("[^-0-9.,\n]")
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([a-z]+)\.?", re.IGNORECASE)
_SIXTIETHS = r"([0-5]?[0-9](?:[.,][0-9]+)?)"
_MINUTES = re.compile(
    rf"([0-9]{{1,3}})° ?{_SIXTIETHS}['′] ?(?:{_SIXTIETHS}(?:[\"″]|''))? ?([NESW])"
)
_DEGREES = re.compile(r"([0-9.,]+) ?°? ?([NESW]?)|(-[0-9.,]+) ?°")


class NumberReader:
    """Reads cells that share one decimal mark and one unit."""

    def __init__(self, reading: Reading, separator: str, unit: str = "") -> None:
        self._reading, self._separator = reading, separator
        self.unit = unit

    def read(
        self,
        cells: list[str],
        where: Callable[[int], str],
        what: str,
        *,
        blanks: Collection[str] = (),
        degrees: bool = False,
    ) -> Floats:
        """NaN for `blanks`, and for cells that are reported as faults."""
        if (plain := self._read_plain(cells, "" in blanks, degrees)) is not None:
            return plain
        texts = dict.fromkeys(cell for cell in cells if type(cell) is not Number)
        readings = {cell: self._readings(cell, degrees) for cell in texts}
        mark = self._reading.decimal or self._implied_mark(readings.values())
        values = np.full(len(cells), np.nan)
        for at, cell in enumerate(cells):
            if type(cell) is Number:
                values[at] = float(cell)
            elif (value := self._choose(readings[cell], mark)) is not None:
                values[at] = value
            elif cell.strip().casefold() not in blanks:
                self._reading.fault(where(at), self._cause(cell.strip(), readings[cell], what))
        return values

    def _read_plain(self, cells: list[str], allows_blanks: bool, degrees: bool) -> Floats | None:
        """All at once, where there are only digits and one mark that is clearly decimal."""
        text = "\n".join(cells)
        if len(set(map(type, cells))) > 1:  # a workbook's own numbers say nothing about its text
            return None
        marks = [mark for mark in ".," if mark in text]
        if _NOT_PLAIN.search(text) or len(marks) > 1 or text.count("\n") != len(cells) - 1:
            return None
        for mark in marks:
            is_clear = degrees or re.search(rf"\{mark}(?![0-9]{{3}}\b)", text)
            if (self._reading.decimal or (is_clear and mark)) != mark:
                return None
        blank = "nan" if allows_blanks else ""
        try:
            return np.array([float(cell or blank) for cell in text.replace(",", ".").split("\n")])
        except ValueError:
            return None

    def _readings(self, cell: str, degrees: bool) -> dict[str, float]:
        """The cell's value under each decimal mark that makes it a number."""
        text = " ".join(cell.split()).replace("−", "-").removeprefix("'")
        if degrees and (parts := _MINUTES.fullmatch(text)):
            whole, minutes, seconds = (
                float((n or "0").replace(",", ".")) for n in parts.groups()[:3]
            )
            sign = -1 if parts[4] in "SW" else 1
            return dict.fromkeys(".,", sign * (whole + minutes / 60 + seconds / 3600))
        if degrees and (angle := _DEGREES.fullmatch(text)):
            text = angle[3] or "-" * (angle[2] in ("S", "W")) + angle[1]
        elif text[-1:] > "9" and (suffixed := _WITH_UNIT.fullmatch(text)):
            unit = UNITS.get(suffixed[2].lower())
            if unit and unit == (self.unit or unit):
                text, self.unit = suffixed[1], unit
        found = {}
        for mark in ".,":
            if _PLAIN[mark].fullmatch(text):
                found[mark] = float(text.replace(mark, "."))
            elif not degrees and (grouped := _GROUPED[mark].fullmatch(text)):
                found[mark] = float(text.replace(grouped[1], "").replace(mark, "."))
        return found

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

    def _choose(self, found: dict[str, float], mark: str | None) -> float | None:
        if mark:
            return found.get(mark)
        return next(iter(found.values())) if len(set(found.values())) == 1 else None

    def _cause(self, cell: str, found: dict[str, float], what: str) -> str:
        if not cell:
            return f"the {what} is missing"
        if len(found) == 2:
            return (
                f"the {what} {quoted(cell)} could be {found['.']:.15g} or {found[',']:.15g}; "
                "say which with --decimal point or --decimal comma"
            )
        rule = " with that --decimal mark" if found else f" in {self.unit}" if self.unit else ""
        return f"the {what} {quoted(cell)} is not a number{rule}"
