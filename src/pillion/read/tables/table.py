"""The rows of a table, and the columns that have roles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from operator import itemgetter
from typing import Any

from pillion.model.errors import InputError
from pillion.model.messages import warn
from pillion.model.units import UNITS
from pillion.read.tables.columns import Found
from pillion.read.tables.content import is_number
from pillion.read.tables.grid import Grid, Row, filled_cells, used_width
from pillion.read.tables.headers import plain, words_of
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.vocabulary import TOTALS, Kind

_NO_UNITS = frozenset(
    "- ° deg degrees text string name id pcs szt t kg hh:mm hh:mm:ss yes/no".split()
)


@dataclass(eq=False)
class Table:
    """The rows below the header, all as wide as it is."""

    kind: Kind
    grid: Grid
    header: Row | None
    found: Found
    rows: list[Row] = field(default_factory=list)
    lines: Sequence[int] = ()
    flagged: frozenset[str] = frozenset()
    """The roles that --column gave."""
    units: Row = field(default_factory=list)
    """From a row of units below the header."""
    used: dict[str, int] = field(default_factory=dict)
    """The columns that have been read."""

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, role: str) -> bool:
        return role in self.found

    @property
    def name(self) -> str:
        return self.grid.name

    @property
    def separator(self) -> str:
        return self.grid.separator

    def where(self, row: int) -> str:
        return self.grid.at_line(self.lines[row])

    def where_all(self, rows: Sequence[int]) -> str:
        return self.grid.at_lines([self.lines[row] for row in rows])

    def title(self, role: str) -> str:
        return self.header[self.found[role][0]] if self.header else role

    def unit(self, role: str) -> str:
        below = self.units[self.found[role][0]] if self.units else ""
        return words_of(self.title(role))[1] or UNITS.get(below, "")

    def cells(self, column: int) -> list[str]:
        return list(map(itemgetter(column), self.rows))

    def column(self, role: str) -> list[str]:
        """A doubt between columns is an error only now that one is needed."""
        at, *others = self.found[role]
        # Any of several labels serves as a name.
        if self.header and others and role != "name":
            names = " and ".join(f"{n + 1} {quoted(self.header[n])}" for n in (at, *others))
            raise InputError(
                f"{self.name}: columns {names} could each be the {role!r}; "
                f"choose with --column {self.kind.name}.{role}=HEADER (or its number)"
            )
        self.used[role] = at
        self.grid.refuse_formulas(cells := self.cells(at))
        return cells

    def values(self, role: str) -> list[Any] | None:
        """Of a caller's own table, the column as it was before it became text."""
        if self.grid.values is None:
            return None
        values = self.grid.values(self.found[role][0])
        return [values[line - 1] for line in self.lines]

    def keep(self, rows: Sequence[bool]) -> None:
        self.rows, self.lines = list(compress(self.rows, rows)), list(compress(self.lines, rows))


def blank_table(name: str, kind: Kind) -> Table:
    """One row with no cells, so that flags say everything."""
    return Table(kind, Grid(name, [], []), None, {}, [[]], [0])


def units_in(row: Row) -> Row:
    """The units, if that is all that the row holds."""
    cells = [plain(cell).strip("()[] ") for cell in row]
    is_units = all(not cell or cell in UNITS or cell in _NO_UNITS for cell in cells)
    return (
        cells
        if is_units and any(cell in UNITS or (cell[:1] in "°d" and cell) for cell in cells)
        else []
    )


def fill_body(table: Table, start: int, width: int, reading: Reading) -> None:
    """Takes the grid's rows from `start` on, and says which of them hold no data."""
    grid, header = table.grid, table.header
    rows = table.rows = grid.rows[start:]
    table.lines = grid.lines[start:]
    needed = next((roles for roles in table.kind.required if all(r in table for r in roles)), ())
    keys = [table.found[role][0] for role in needed[:2]] or [0]
    first, last = keys[0], keys[-1]
    again = grid.rows[start - 1] if header else []
    mark = again[first] if first < len(again) else None
    odd = [
        at
        for at, row in enumerate(rows)
        if len(row) != width
        or row[first] == mark
        or not row[first].strip()
        or not row[last].strip()
    ]
    left: dict[str, list[int]] = {}
    if header and rows and (units := units_in(rows[0])):
        table.units, left["units"] = units + [""] * width, [0]
    kept = [True] * len(rows)
    for at in sorted({*odd, *range(len(rows))[-1:]} - set(left.get("units", ()))):
        row = rows[at]
        rows[at] = row + [""] * (width - len(row))
        if row == again:
            left.setdefault("the header again", []).append(at)
        elif row[0].startswith("#") and filled_cells(row) == 1 and width > 1:
            left.setdefault("a note", []).append(at)
        elif used_width(row) > width:
            hint = "; put quotes round a cell that has a comma in it" * (grid.separator == ",")
            reading.fault(table.where(at), f"{used_width(row)} cells under {width} headers{hint}")
            kept[at] = False
        elif _is_total(table, at, keys):
            left.setdefault("a total", []).append(at)
    for what, skipped in left.items():
        say = warn if what == "a total" else reading.notes.append
        say(f"{table.where_all(skipped)}: taken as {what}, not as data")
        for at in skipped:
            kept[at] = False
    if not all(kept):
        table.keep(kept)
    if (
        hidden := [line for line in table.lines if line in grid.hidden_lines]
        if grid.hidden_lines
        else []
    ):
        warn(
            f"{grid.at_lines(hidden)}: hidden or filtered out in the workbook, but read like the "
            f"rest"
        )


def is_total(cell: str) -> bool:
    words = re.findall(r"[^\W_]+", plain(cell[:40]))
    return 0 < len(words) <= 4 and bool(TOTALS & {words[0], words[-1]})


def _is_total(table: Table, at: int, keys: list[int]) -> bool:
    row = table.rows[at]
    ends = [row[key].strip(" -") for key in keys]
    if len(keys) == 1:  # of vehicles, of which one may well be called Total
        return at > 0 and plain(ends[0]).rstrip(":") in TOTALS and at == len(table) - 1
    if any(map(is_total, row)):
        # An order with one end missing is a fault, even if its customer is called Total.
        return not any(ends) or (
            not all(ends) and any(map(is_total, ends)) and any(map(is_number, row))
        )
    if any(ends) or at != len(table) - 1 or "count" not in table:
        return False
    counts = [cell.strip() for cell in table.cells(table.found["count"][0])]
    numbers = [int(count) if count.isdecimal() and len(count) < 19 else 0 for count in counts]
    return at > 1 and 0 < numbers[-1] == sum(numbers[:-1])
