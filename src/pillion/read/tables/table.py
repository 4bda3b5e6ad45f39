"""The rows of a table, and the columns that have roles."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import Any

from pillion.model.errors import InputError
from pillion.model.report import Doubt
from pillion.model.units import UNITS
from pillion.read.tables.columns import Found, columns_named
from pillion.read.tables.content import Sample
from pillion.read.tables.grid import SAMPLE, Grid, Row
from pillion.read.tables.headers import unit_of
from pillion.read.tables.reading import quoted
from pillion.read.tables.vocabulary import Kind

_JOINT = "\0"
"""Between joined cells, since hardly any text has it."""


class Cells(Sequence[str]):
    """A column in pieces. Cells of text are joined, since a million strings are large."""

    def __init__(self, pieces: list[str | Sequence[str]]) -> None:
        self.pieces = pieces

    def __iter__(self) -> Iterator[str]:
        pieces = (each.split(_JOINT) if isinstance(each, str) else each for each in self.pieces)
        return chain.from_iterable(pieces)

    def texts(self) -> Iterator[str]:
        """Each piece as one text, which is quicker to search than its cells."""
        return (piece if isinstance(piece, str) else _JOINT.join(piece) for piece in self.pieces)

    @cached_property
    def _all(self) -> list[str]:
        return list(iter(self))

    def __len__(self) -> int:
        return len(self._all)

    def __getitem__(self, at: Any) -> Any:
        return self._all[at]


@dataclass(eq=False)
class Table:
    """The cells below the header, by column."""

    kind: Kind
    grid: Grid
    header: Row | None
    found: Found
    flagged: frozenset[str] = frozenset()
    """The roles that --column gave."""
    units: Row = field(default_factory=list)
    """The row of units below the header, if there is one."""
    used: dict[str, int] = field(default_factory=dict)
    """The columns that have been read."""
    start: list[Row] = field(default_factory=list)
    """The first rows."""
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    columns: dict[int, Cells] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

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
        return unit_of(self.title(role)) or UNITS.get(below, "")

    def cells(self, column: int) -> list[str]:
        return list(iter(self.columns.get(column, ())))

    def header_of(self, column: int) -> str:
        return self.header[column] if self.header else ""

    def heading(self, column: int) -> str:
        return self.header_of(column) or f"column {column + 1}"

    def unused(self) -> list[int]:
        """The columns that have a header or cells, and have not been read."""
        free = [at for at in self.columns if at not in self.used.values()]
        return [at for at in free if self.header_of(at) or any(map(str.strip, self.columns[at]))]

    def lines_of(self, rows: Sequence[int]) -> str:
        """As `where_all`, without the table's name: `lines 3, 7`."""
        return self.where_all(rows).removeprefix(f"{self.name}, ") if rows else ""

    def flag(self, role: str, column: int, *, is_shared: bool = True) -> str:
        """The flag that gives a column a role. If `is_shared`, it names the table too."""
        header = self.header_of(column)
        is_plain = re.fullmatch(r"(?!none$|[0-9]+$)[^\x00-\x1f'\"`$!\\]{1,60}", header)
        if not is_plain or not header.isprintable() or columns_named(header, self.header or [])[1:]:
            return f"--column {self.kind.name}.{role}={column + 1}"
        value = header if re.fullmatch(r"\w+", header) else f'"{header}"'
        return f"--column {f'{self.kind.name}.' if is_shared else ''}{role}={value}"

    def doubt(self, column: int, sentence: str, roles: Sequence[str] = ()) -> Doubt:
        """A doubt about one column, for `Reading.doubt`."""
        header = self.header_of(column)
        return Doubt(f"{self.name}: {sentence}", self.kind.name, column, header, tuple(roles))

    def sample(self, column: int) -> Sample:
        return Sample(self.start, column)

    def extend(self, columns: list[Sequence[str]], lines: Sequence[int]) -> None:
        self.start += map(list, islice(zip(*columns, strict=True), SAMPLE - len(self.start)))
        self.lines.fromlist(list(lines))  # twice as quick as `extend`
        for column, cells in enumerate(columns):
            joined = _JOINT.join(cells) if self.separator else ""
            is_sound = self.separator and joined.count(_JOINT) == len(cells) - 1
            self.columns.setdefault(column, Cells([])).pieces.append(joined if is_sound else cells)

    def replace(self, role: str, cells: list[str]) -> None:
        self.columns[self.found[role][0]] = Cells([cells])

    def column(self, role: str) -> list[str]:
        """The cells of a role. A doubt between columns is an error only now that one is needed."""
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


def table_of(
    kind: Kind, grid: Grid, roles: Sequence[str], rows: list[Row], lines: Sequence[int]
) -> Table:
    """A table of rows that are known to hold these roles, in this order."""
    found = {role: [at] for at, role in enumerate(roles)}
    table = Table(kind, grid, list(roles) or None, found, frozenset(roles))
    table.extend(list(zip(*rows, strict=True)), lines)
    return table


def blank_table(name: str, kind: Kind) -> Table:
    """One row with no cells, so that flags say everything."""
    return table_of(kind, Grid(name, [], []), (), [[]], [0])
