"""Cells as they stand in a file, before any of them has a meaning."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from pillion.model.errors import InputError

Row = list[str]
SEPARATORS = "\t;|, "
"""In order of preference: commas and spaces also occur inside numbers and names."""
LOOK_AHEAD = 50


class Number(str):
    """A cell that a workbook or DataFrame holds as a number, so its point is a decimal point."""

    __slots__ = ()


@dataclass
class Grid:
    """The rows that are not blank, and where each stood."""

    name: str
    rows: list[Row]
    lines: list[int]
    separator: str = ""
    """Empty for anything but a text file."""
    sheet: str = ""

    def where(self, row: int) -> str:
        return f"{self.name}, {'line' if self.separator else 'row'} {self.lines[row]}"


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return Number(
            int(value) if value.is_integer() and abs(value) < 1e16 else repr(float(value))
        )
    return Number(value) if type(value) is int else str(value)


def split_text(text: str, name: str, width: int, is_header: Callable[[Row], bool]) -> Grid:
    """Split by the separator that gives a header, or else rows of at least `width` cells."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if declared := re.match(r'\s*"?sep=(.)"?[;,\t ]*\n', text, re.IGNORECASE):
        separator, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    else:

        def merit(separator: str) -> tuple[bool, ...]:
            start = text[: 2**22]
            rows = [row for _, row in islice(_rows(start, separator, name, False), LOOK_AHEAD)]
            has_header = any(map(is_header, rows))
            if separator == " " and not has_header and re.search("[\t;|]|,\\D|\\D,", start[:5000]):
                return ()
            # A title or a note is no reason to prefer a separator that happens to split it.
            wide = sum(len(row) >= width for row in rows)
            splits = 2 * sum(len(row) > 1 for row in rows) > len(rows)
            return has_header and separator != " ", 2 * wide > len(rows), wide > 0, splits

        separator = max(SEPARATORS, key=merit)
    if '"' in text and separator != " ":
        text = re.sub(f'" +(?={re.escape(separator)}|\n|$)', '"', text)
    numbered = list(_rows(text, separator, name, True))
    return Grid(name, [row for _, row in numbered], [line for line, _ in numbered], separator)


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
    return max((at for at, cell in enumerate(row, 1) if cell.strip()), default=0)
