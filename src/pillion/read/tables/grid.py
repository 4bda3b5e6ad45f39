"""Cells as they stand in a file, before any of them has a meaning."""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from functools import cache, cached_property
from itertools import accumulate, chain, compress, islice
from typing import Any

from pillion.model.errors import InputError

Row = list[str]
SEPARATORS = "\t;|, "
"""In order of preference: commas and spaces also occur inside numbers and names."""
LOOK_AHEAD = 50
"""The header is among so many rows."""
SAMPLE = 250
"""So many rows tell what a column holds."""
WIDEST = 200
"""Only so many columns are looked at for roles; a wider table is one of distances."""
_BATCH, _PIECE = 2000, 2**16
"""So many rows, or characters, at a time stay in the processor's cache."""


class Number(str):
    """A cell that a workbook or DataFrame holds as a number, so its point is a decimal point."""

    __slots__ = ()


class Formula(str):
    """A workbook's cell whose formula was never calculated. The text is its address."""

    __slots__ = ()


class Batch:
    """Some rows of a grid, and the line of each."""

    def __init__(self, rows: list[Row], lines: Sequence[int]) -> None:
        self.rows, self.lines = rows, lines

    def columns(self, width: int) -> list[Sequence[str]]:
        """The rows' columns; none unless every row is so wide."""
        return list(zip(*self.rows, strict=True)) if set(map(len, self.rows)) == {width} else []


class _EvenBatch(Batch):
    """Lines of one width, kept as one run of cells, since a list for each row is slow to make."""

    def __init__(self, cells: list[str], lines: range) -> None:
        self._cells, self.lines, self._width = cells, lines, len(cells) // len(lines)

    @cached_property
    def rows(self) -> list[Row]:  # type: ignore[override]
        return list(map(list, zip(*self.columns(self._width), strict=True)))

    def columns(self, width: int) -> list[Sequence[str]]:
        return [self._cells[at::width] for at in range(width)] if width == self._width else []


class Grid:
    """The rows that are not blank, and where each stood."""

    separator = ""
    """Empty for anything but a text file."""
    sheet = ""
    is_hidden = False
    hidden_lines: frozenset[int] = frozenset()
    struck_lines: frozenset[int] = frozenset()
    """Those with a cell that is struck through."""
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

    def batches(self, start: int) -> Iterator[Batch]:
        """The rows from `start` on, some at a time."""
        for at in range(start, len(self.rows), _BATCH):
            yield Batch(self.rows[at : at + _BATCH], self.lines[at : at + _BATCH])

    def first_rows(self, count: int) -> tuple[list[Row], Sequence[int]]:
        """So many rows from the top, and their lines."""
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
        more = f" and {len(lines) - 8:,} more" if len(lines) > 8 else ""
        return f"{self.name}, {self.noun}s {', '.join(map(str, lines[:8]))}{more}"

    def refuse_formulas(self, cells: list[str]) -> None:
        for cell in cells if self.has_formulas else ():
            if type(cell) is Formula:
                raise InputError(
                    f"{self.name}: the formula in cell {cell} was never calculated; "
                    "open the workbook in a spreadsheet program and save it again"
                )


class TextGrid(Grid):
    """Split only as its rows are asked for, so that a limit can be checked first."""

    def __init__(self, text: str, name: str, separator: str) -> None:
        if '"' in text and separator != " ":
            text = re.sub(f'" +(?={re.escape(separator)}|\n|$)', '"', text)
        self.name, self.noun, self.separator, self._text = name, "line", separator, text
        numbered = list(islice(_rows(text[: 2**23], separator, name, False), SAMPLE))
        self.start, self._start_lines = [row for _, row in numbered], [n for n, _ in numbered]

    @cached_property
    def _whole(self) -> tuple[list[Row], Sequence[int]]:  # type: ignore[override]
        batches = list(self._parsed(self._text, 1))
        lines = [line for each in batches for line in each.lines]
        return [row for each in batches for row in each.rows], lines

    def batches(self, start: int) -> Iterator[Batch]:
        is_split = "_whole" in vars(self)
        for batch in super().batches(0) if is_split else self._split():
            if start < (size := len(batch.lines)):
                yield Batch(batch.rows[start:], batch.lines[start:]) if start else batch
            start = max(0, start - size)

    def _split(self) -> Iterator[Batch]:
        if '"' in self._text:
            yield from self._parsed(self._text, 1)
            return
        first = 1
        for piece in _pieces(self._text):
            lines = range(first, first + piece.removesuffix("\n").count("\n") + 1)
            if cells := _even_cells(piece, self.separator, len(lines)):
                yield _EvenBatch(cells, lines)
            else:
                yield from self._parsed(piece, first)
            first = lines.stop

    def _parsed(self, text: str, first: int) -> Iterator[Batch]:
        """The rows of a part of the text, which begins in that line."""
        reader, above = _reader(text, self.separator, True), first - 1
        while True:
            first = above + reader.line_num + 1
            try:
                rows = list(islice(reader, _BATCH))
            except (csv.Error, ValueError):
                deque(_rows(self._text, self.separator, self.name, True), 0)  # finds the line
                raise
            if not rows:
                return
            texts = list(map("".join, rows))
            lines: Sequence[int] = range(first, above + reader.line_num + 1)
            if len(lines) != len(rows):  # a cell of several lines
                lines = list(accumulate((1 + t.count("\n") for t in texts[:-1]), initial=first))
            if not all(filled := list(map(str.strip, texts))):
                rows, lines = list(compress(rows, filled)), list(compress(lines, filled))
            yield Batch(rows, lines)

    def exceeds(self, limit: int) -> bool:
        text = self._text
        if len(text) < 2 * limit:  # a row has a character and a line break
            return False
        if (lines := text.count("\n") + (not text.endswith("\n"))) <= limit:
            return False
        if '"' in text:
            return any(islice(_rows(text, self.separator, self.name, False), limit, None))
        blanks = re.finditer(f"\n[ \t{re.escape(self.separator)}]*(?=\n)", text)
        is_first_blank = not text[: text.find("\n")].strip(f" \t{self.separator}")
        return lines - is_first_blank - sum(1 for _ in blanks) > limit


def cell_text(value: object) -> str:
    if isinstance(value, float):
        is_whole = value.is_integer() and abs(value) < 1e16
        return Number(int(value) if is_whole else repr(float(value)))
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

    @cache
    def merit(separator: str) -> tuple[bool, ...]:
        rows = [row for _, row in islice(_rows(start, separator, name, False), LOOK_AHEAD)]
        has_header = any(map(is_header, rows))
        if separator == " " and not has_header and re.search("[\t;|]|,\\D|\\D,", start[:5000]):
            return (False,)
        # A title or a note is no reason to prefer a separator that happens to split it.
        wide = sum(len(row) >= width for row in rows)
        splits = 2 * sum(len(row) > 1 for row in rows) > len(rows)
        is_even = has_header and len(set(map(len, rows))) == 1
        return has_header and separator != " ", 2 * wide > len(rows), wide > 0, splits, is_even

    present = [separator for separator in SEPARATORS if separator in start]
    # Judging is slow, so the first that has every merit ends it.
    if flawless := next((separator for separator in present if all(merit(separator))), None):
        return TextGrid(text, name, flawless)
    # Those that do not occur would all do alike, so one of them stands for the rest.
    absent = [separator for separator in SEPARATORS if separator not in present]
    return TextGrid(text, name, max((s for s in SEPARATORS if s not in absent[1:]), key=merit))


def _even_cells(piece: str, separator: str, lines: int) -> list[str]:
    """The cells of unquoted lines that have one width and need only splitting; else none."""
    if len(piece) > csv.field_size_limit():
        return []
    # Each line break becomes a cell, so that they show whether the rows are even.
    text = piece.removesuffix("\n").replace("\n", f"{separator}\n{separator}") + f"{separator}\n"
    cells = text.split(separator)
    step = cells.index("\n") + 1
    is_even = len(cells) == step * lines and cells[step - 1 :: step].count("\n") == lines
    is_padded = f"{separator} " in text or text.startswith(" ")
    if not is_even or is_padded or not all(map(str.strip, cells[::step])):  # a row may be blank
        return []
    del cells[step - 1 :: step]
    return cells


def _reader(text: str, separator: str, strict: bool) -> Any:
    lines = chain.from_iterable(map(io.StringIO, _pieces(text)))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _pieces(text: str) -> Iterator[str]:
    """Whole lines, some at a time, since a copy of a large text would be a burden."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _PIECE) + 1 or len(text)
        yield text[start:stop]
        start = stop


def _rows(text: str, separator: str, name: str, strict: bool) -> Iterator[tuple[int, Row]]:
    line = 1
    try:
        reader = _reader(text, separator, strict)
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
