"""Finds a table among a grid's cells: its header, or that it has none, and its rows."""

from collections.abc import Callable
from dataclasses import dataclass

from pillion.model.errors import InputError
from pillion.model.messages import warn
from pillion.read.tables.columns import (
    NO_COLUMN,
    candidate_columns,
    flag_for,
    header_words,
    missing_roles,
    numbered_column,
    settle_columns,
)
from pillion.read.tables.grid import LOOK_AHEAD, Grid, Row, filled_cells, used_width
from pillion.read.tables.headers import PLACES, Kind, fit, words_of
from pillion.read.tables.opening import read_grid
from pillion.read.tables.reading import Reading, quoted


@dataclass
class Table:
    """The rows below the header, all as wide as it is."""

    grid: Grid
    header: Row | None
    columns: dict[str, int]

    def __len__(self) -> int:
        return len(self.grid.rows)

    @property
    def name(self) -> str:
        return self.grid.name

    @property
    def separator(self) -> str:
        return self.grid.separator

    def where(self, row: int) -> str:
        return self.grid.where(row) if self.grid.lines else self.name

    def title(self, role: str) -> str:
        return self.header[self.columns[role]] if self.header else role

    def column(self, role: str) -> list[str]:
        at = self.columns[role]
        return [row[at] for row in self.grid.rows]

    def unit(self, role: str) -> str:
        return words_of(self.header[self.columns[role]])[1] if self.header else ""

    def warn_of_unused(
        self, role: str, resembles: Callable[[list[str]], bool], reading: Reading
    ) -> None:
        """With no column for an optional role, point out an unknown one whose values would fit."""
        if reading.columns.get(role) == NO_COLUMN:
            return
        for at, header in enumerate(self.header or ()):
            is_free = role not in self.columns and at not in self.columns.values()
            if is_free and self.grid.rows and resembles([r[at].strip() for r in self.grid.rows]):
                warn(
                    f"{self.grid.name}: column {quoted(header)} is not used; "
                    f"if it is the {role}, use --column {role}={at + 1}, else --column {role}=none"
                )


def blank_table(name: str, kind: Kind) -> Table:
    return Table(Grid(name, [[]], []), None, {})


def read_table(path: str, kind: Kind, reading: Reading) -> Table:
    def is_header(row: Row) -> bool:
        found = candidate_columns(row, kind, reading)
        return bool(found) and not missing_roles(kind, found)

    return find_table(read_grid(path, kind, reading, is_header), kind, reading)


def find_table(grid: Grid, kind: Kind, reading: Reading) -> Table:
    start = grid.rows[:LOOK_AHEAD]
    first = next((at for at, row in enumerate(start) if filled_cells(row) > 1), 0)
    for at, row in enumerate(start):
        found = candidate_columns(row, kind, reading)
        if missing_roles(kind, found) or not header_words(row, found, kind, reading):
            continue
        header = [cell.strip() for cell in row]
        for above in range(at):
            if filled_cells(start[above]) == filled_cells(header):
                warn(f"{grid.where(above)}: skipped, since it stands above the header")
        columns = settle_columns(found, header, grid.where(at), kind, reading)
        return Table(_body(grid, at + 1, header, len(header), reading), header, columns)

    row = start[first]
    found = candidate_columns(row, kind, reading)
    if not _is_surely_header(start[first : first + 2], found, kind, reading):
        return _without_header(grid, first, kind, reading)
    if missing := missing_roles(kind, found):
        raise InputError(
            f"{grid.where(first)}: no column for {' or '.join(map(repr, missing))} among "
            f"{', '.join(quoted(cell.strip()) for cell in row[:12])}; "
            f"name it with --column {missing[0]}=HEADER"
            + " (or lat= and lon=, for degrees)"
            * (missing[0] == "x")
        )
    columns = settle_columns(found, row, grid.where(first), kind, reading)
    return Table(_body(grid, first + 1, row, len(row), reading), row, columns)


def _is_surely_header(
    rows: list[Row], found: dict[str, list[int]], kind: Kind, reading: Reading
) -> bool:
    """Whether the first of two rows is words only, and stands over numbers or names a role."""
    if any(char.isdigit() for cell in rows[0] for char in cell):
        return False
    names = [name for name in header_words(rows[0], found, kind, reading) if len(name) > 1]
    pairs = zip(rows[0][2:], rows[-1][2:], strict=False)
    return any(fit(name, role) == 3 for name in names for role in kind.roles.values()) or any(
        above.strip() and below.strip()[-1:].isdigit() and below.strip()[0] in "-0123456789"
        for above, below in pairs
    )


def _without_header(grid: Grid, first: int, kind: Kind, reading: Reading) -> Table:
    numbered = {
        role: at for role in kind.roles if (at := numbered_column(role, kind, reading)) >= 0
    }
    for above in range(first):
        warn(f"{grid.where(above)}: {quoted(''.join(grid.rows[above]))} is taken as a title")

    rows = grid.rows[first:]
    margin = min(next(at for at, cell in enumerate(row) if cell.strip()) for row in rows)
    width = max(map(used_width, rows))
    roles = list(kind.roles)[: 3 if kind is PLACES else 4]
    if not numbered and _has_index(rows, margin, width - margin - len(kind.required), kind):
        margin += 1
    columns = dict(zip(roles, range(margin, width), strict=False))
    if numbered:
        columns = {r: at for r, at in columns.items() if at not in numbered.values()} | numbered
        reading.columns_used |= {flag_for(role, kind, reading) for role in numbered}
    elif width > margin + len(roles):
        raise InputError(
            f"{grid.where(first)}: there are {width - margin} columns and no header that names "
            f"them; add one, or number them as in --column {kind.name}.{roles[0]}=1"
        )
    if missing := missing_roles(kind, {r: [at] for r, at in columns.items() if at < width}):
        raise InputError(
            f"{grid.where(first)}: there is no column for {missing[0]!r}; "
            f"{kind.name} need {', '.join(kind.required)}"
        )
    columns = {role: at for role, at in columns.items() if at < width}
    return Table(_body(grid, first, None, width, reading), None, columns)


def _has_index(rows: list[Row], margin: int, spare: int, kind: Kind) -> bool:
    """Whether a first column that counts the rows cannot be a column of places."""
    firsts = [row[margin].strip() if len(row) > margin else "" for row in rows]
    counts_up = any(firsts == list(map(str, range(n, n + len(rows)))) for n in (0, 1))
    thirds = [row[margin + 2].strip() for row in rows if len(row) > margin + 2]
    is_text = any(cell[:1].isalpha() for cell in thirds)
    return spare > 0 and counts_up and (kind is PLACES or is_text)


def _body(grid: Grid, start: int, header: Row | None, width: int, reading: Reading) -> Grid:
    body = Grid(grid.name, [], [], grid.separator)
    again = grid.rows[start - 1] if header else None
    for at, row in enumerate(grid.rows[start:], start):
        if row == again or (row[0].startswith("#") and filled_cells(row) == 1):
            continue
        if len(row) < width:
            row = row + [""] * (width - len(row))
        elif len(row) > width and used_width(row) > width:
            hint = "; put quotes round a cell that has a comma in it" * (grid.separator == ",")
            reading.fault(grid.where(at), f"{used_width(row)} cells under {width} headers{hint}")
            continue
        body.rows.append(row)
        body.lines.append(grid.lines[at])
    return body
