"""Cells as they stand in a file, before any of them has a meaning."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from functools import cached_property
from itertools import compress, islice
from typing import Any

from pillion.model.errors import InputError

Row = list[str]
SEPARATORS = "\t;|, "
"""In order of preference: commas and spaces also occur inside numbers and names."""
LOOK_AHEAD = 50
"""The header is among so many rows."""
SAMPLE = 250
"""So many rows tell what a column holds."""


class Number(str):
    """A cell that a workbook or DataFrame holds as a number, so its point is a decimal point."""

    __slots__ = ()


class Formula(str):
    """A workbook's cell whose formula was never calculated. The text is its address."""

    __slots__ = ()


class Grid:
    """The rows that are not blank, and where each stood."""

    separator = ""
    """Empty for anything but a text file."""
    sheet = ""
    is_hidden = False
    hidden_lines: frozenset[int] = frozenset()
    has_formulas = False
    has_header = False
    """Whether the source itself says that the first row is one."""
    values: Callable[[int], Sequence[Any]] | None = None
    """Of a caller's own table: a column as it was before it became text, by line from 1."""

    def __init__(self, name: str, rows: list[Row], lines: Sequence[int], noun: str = "row") -> None:
        self.name, self.noun, self._whole = name, noun, (rows, lines)
        self.start, self._start_lines = rows[:SAMPLE], lines[:SAMPLE]

    @property
    def rows(self) -> list[Row]:
        return self._whole[0]

    @property
    def lines(self) -> Sequence[int]:
        return self._whole[1]

    def exceeds(self, limit: int) -> bool:
        """Whether there are more rows than that."""
        return len(self.rows) > limit

    def first_rows(self, count: int) -> tuple[list[Row], Sequence[int]]:
        """And their lines."""
        is_at_hand = count <= len(self.start)
        rows, lines = (self.start, self._start_lines) if is_at_hand else self._whole
        return rows[:count], lines[:count]

    def where(self, row: int) -> str:
        return self.at_line(self._start_lines[row] if row < len(self.start) else self.lines[row])

    def at_line(self, line: int) -> str:
        return f"{self.name}, {self.noun} {line}" if line else self.name

    def at_lines(self, lines: Sequence[int]) -> str:
        if len(lines) == 1:
            return self.at_line(lines[0])
        more = f" and {len(lines) - 8:,} more" * (len(lines) > 8)
        return f"{self.name}, {self.noun}s {', '.join(map(str, lines[:8]))}{more}"

    def refuse_formulas(self, cells: list[str]) -> None:
        for cell in cells if self.has_formulas else ():
            if type(cell) is Formula:
                raise InputError(
                    f"{self.name}: the formula in cell {cell} was never calculated; "
                    "open the workbook in a spreadsheet program and save it again"
                )


class TextGrid(Grid):
    """Split in full only when its rows are asked for, so that a limit can be checked first."""

    def __init__(self, text: str, name: str, separator: str) -> None:
        if '"' in text and separator != " ":
            text = re.sub(f'" +(?={re.escape(separator)}|\n|$)', '"', text)
        self.name, self.noun, self.separator, self._text = name, "line", separator, text
        numbered = list(islice(_rows(text[: 2**23], separator, name, False), SAMPLE))
        self.start, self._start_lines = [row for _, row in numbered], [n for n, _ in numbered]

    @cached_property
    def _whole(self) -> tuple[list[Row], Sequence[int]]:  # type: ignore[override]
        lines = self._text.removesuffix("\n").split("\n")
        try:
            rows = list(
                csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)
            )
        except (csv.Error, ValueError):
            rows = []
        if len(rows) != len(lines):  # a fault, or a cell of several lines
            numbered = list(_rows(self._text, self.separator, self.name, True))
            return [row for _, row in numbered], [line for line, _ in numbered]
        del lines
        filled, numbers = (
            list(map(bool, map(str.strip, map("".join, rows)))),
            range(1, len(rows) + 1),
        )
        if all(filled):
            return rows, numbers
        return list(compress(rows, filled)), list(compress(numbers, filled))

    def exceeds(self, limit: int) -> bool:
        text = self._text
        if (lines := text.count("\n") + (not text.endswith("\n"))) <= limit:
            return False
        if '"' in text:
            return any(islice(_rows(text, self.separator, self.name, False), limit, None))
        blanks = re.finditer(f"\n[ \t{re.escape(self.separator)}]*(?=\n)", "\n" + text)
        return lines - sum(1 for _ in blanks) > limit


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return Number(
            int(value) if value.is_integer() and abs(value) < 1e16 else repr(float(value))
        )
    if isinstance(value, timedelta) and (total := round(value.total_seconds(), 3)) >= 0:
        minutes, seconds = divmod(total, 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return Number(value) if type(value) is int else str(value)


def split_text(text: str, name: str, width: int, is_header: Callable[[Row], bool]) -> Grid:
    """Split by the separator that gives a header, or else rows of at least `width` cells."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if declared := re.match(r'\s*"?sep=(.)"?[;,\t ]*\n', text, re.IGNORECASE):
        return TextGrid("\n" * declared[0].count("\n") + text[declared.end() :], name, declared[1])
    start = text[: 2**20]

    def merit(separator: str) -> tuple[bool, ...]:
        rows = [row for _, row in islice(_rows(start, separator, name, False), LOOK_AHEAD)]
        has_header = any(map(is_header, rows))
        if separator == " " and not has_header and re.search("[\t;|]|,\\D|\\D,", start[:5000]):
            return ()
        # A title or a note is no reason to prefer a separator that happens to split it.
        wide = sum(len(row) >= width for row in rows)
        splits = 2 * sum(len(row) > 1 for row in rows) > len(rows)
        return has_header and separator != " ", 2 * wide > len(rows), wide > 0, splits

    return TextGrid(text, name, max(SEPARATORS, key=merit))


def _rows(text: str, separator: str, name: str, strict: bool) -> Iterator[tuple[int, Row]]:
    line = 1
    try:
        reader = csv.reader(
            io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
        )
        for row in reader:
            if "".join(row).strip():
                yield line, row
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        if strict:
            cause = f"a quotation mark is not closed, or a cell is far too long ({error})"
            raise InputError(f"{name}, line {line}: {cause}") from None


def filled_cells(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def used_width(row: Row) -> int:
    return next((at for at in range(len(row), 0, -1) if row[at - 1].strip()), 0)


def cell_at(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""
