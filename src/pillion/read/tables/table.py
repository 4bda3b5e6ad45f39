"""Finds a table in a file: its sheet, its header, and the column for each role."""

from collections.abc import Callable
from dataclasses import dataclass

from pillion.errors import InputError
from pillion.read.source import read_bytes, source_name
from pillion.read.tables.encoding import decode
from pillion.read.tables.grid import LOOK_AHEAD, Grid, Row, split_text
from pillion.read.tables.headers import ORDERS, PLACES, ROADS, Kind, fit, words_of
from pillion.read.tables.reading import Reading, quoted, warn


@dataclass
class Table:
    """The rows below the header, all as wide as it is."""

    grid: Grid
    header: Row | None
    columns: dict[str, int]

    def column(self, role: str) -> list[str]:
        at = self.columns[role]
        return [row[at] for row in self.grid.rows]

    def unit(self, role: str) -> str:
        return words_of(self.header[self.columns[role]])[1] if self.header else ""

    def warn_of_unused(self, role: str, resembles: Callable[[list[str]], bool]) -> None:
        """With no column for an optional role, point out an unknown one whose values would fit."""
        for at, header in enumerate(self.header or ()):
            is_free = role not in self.columns and at not in self.columns.values()
            if is_free and self.grid.rows and resembles([r[at].strip() for r in self.grid.rows]):
                warn(
                    f"{self.grid.name}: column {quoted(header)} is not used; "
                    f"if it is the {role}, use --column {role}={at + 1}"
                )


def read_table(path: str, kind: Kind, reading: Reading) -> Table:
    def is_header(row: Row) -> bool:
        return not _missing(kind, _candidates(row, kind, reading))

    return find_table(read_grid(path, kind, reading, is_header), kind, reading)


def read_grid(path: str, kind: Kind, reading: Reading, is_header: Callable[[Row], bool]) -> Grid:
    data, name = read_bytes(path), source_name(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from pillion.read.tables.workbook import read_sheets

        return _choose_sheet(read_sheets(data, name), name, kind, reading, is_header)
    grid = split_text(decode(data, name, reading), name, max(2, len(kind.required)), is_header)
    if not grid.rows:
        raise InputError(f"{name}: the file is empty")
    return grid


def _choose_sheet(
    grids: list[Grid], name: str, kind: Kind, reading: Reading, is_header: Callable[[Row], bool]
) -> Grid:
    if not grids:
        raise InputError(f"{name}: the workbook is empty")
    if (wanted := reading.sheets.get(kind.name)) is not None:
        for grid in grids:
            if grid.sheet.casefold().strip() == wanted.casefold().strip():
                return grid
        titles = ", ".join(quoted(grid.sheet) for grid in grids)
        raise InputError(f"{name}: there is no sheet {quoted(wanted)} with data, only {titles}")

    def merit(grid: Grid) -> tuple[bool, ...]:
        start = grid.rows[:LOOK_AHEAD]
        others = {"orders": [ROADS], "matrix": [ORDERS, PLACES]}.get(kind.name, [])
        is_other = any(not _missing(k, _candidates(r, k, reading)) for k in others for r in start)
        return (
            any(map(is_header, start)),
            not is_other,
            fit(grid.sheet, kind.sheet_names) > 0,
            max(map(_filled, start)) > 1,
        )

    best = [grid for grid in grids if merit(grid) == max(map(merit, grids))]
    if len(best) > 1:
        titles = " or ".join(quoted(grid.sheet) for grid in best)
        raise InputError(
            f"{name}: the {kind.name} could be on sheet {titles}; "
            f"choose with --sheet {kind.name}=NAME"
        )
    return best[0]


def find_table(grid: Grid, kind: Kind, reading: Reading) -> Table:
    start = grid.rows[:LOOK_AHEAD]
    first = next((at for at, row in enumerate(start) if _filled(row) > 1), 0)
    for at, row in enumerate(start):
        found = _candidates(row, kind, reading)
        if _missing(kind, found) or not _names_in(row, found, kind, reading):
            continue
        header = [cell.strip() for cell in row]
        for above in range(at):
            if _filled(start[above]) == _filled(header):
                warn(f"{grid.where(above)}: skipped, since it stands above the header")
        columns = _settle(found, header, grid.where(at), kind, reading)
        return Table(_body(grid, at + 1, header, len(header), reading), header, columns)

    row = start[first]
    found = _candidates(row, kind, reading)
    # One such word may well be a place, like "Start"; it is a header only if the rest agrees.
    names = [name for name in _names_in(row, found, kind, reading) if len(name) > 1]
    is_sure = any(fit(name, role) == 3 for name in names for role in kind.roles.values())
    if is_sure and not any(char.isdigit() for cell in row for char in cell):
        missing = _missing(kind, found)
        raise InputError(
            f"{grid.where(first)}: no column for {' or '.join(map(repr, missing))} among "
            f"{', '.join(quoted(cell.strip()) for cell in row[:12])}; "
            f"name it with --column {missing[0]}=HEADER"
        )
    return _without_header(grid, first, kind, reading)


def _names_in(row: Row, found: dict[str, list[int]], kind: Kind, reading: Reading) -> list[str]:
    """The cells that were found by their words, not by a column number."""
    cells = {role: row[at[0]].strip() for role, at in found.items()}
    return [
        cell
        for role, cell in cells.items()
        if _by_number(role, kind, reading) < 0 or fit(cell, kind.roles[role])
    ]


def _without_header(grid: Grid, first: int, kind: Kind, reading: Reading) -> Table:
    numbered = {role: at for role in kind.roles if (at := _by_number(role, kind, reading)) >= 0}
    for above in range(first):
        warn(f"{grid.where(above)}: {quoted(''.join(grid.rows[above]))} is taken as a title")

    rows = grid.rows[first:]
    margin = min(next(at for at, cell in enumerate(row) if cell.strip()) for row in rows)
    width = max(map(_width, rows))
    roles = list(kind.roles)[: 3 if kind is PLACES else 4]
    if not numbered and _has_index(rows, margin, width - margin - len(kind.required), kind):
        margin += 1
    columns = dict(zip(roles, range(margin, width), strict=False))
    if numbered:
        columns = {r: at for r, at in columns.items() if at not in numbered.values()} | numbered
        reading.columns_used |= {_flag(role, kind, reading) for role in numbered}
    elif width > margin + len(roles):
        raise InputError(
            f"{grid.where(first)}: there are {width - margin} columns and no header that names "
            f"them; add one, or number them as in --column {roles[0]}=1"
        )
    if missing := _missing(kind, {r: [at] for r, at in columns.items() if at < width}):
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
        if row == again or (row[0].startswith("#") and _filled(row) == 1):
            continue
        if len(row) < width:
            row = row + [""] * (width - len(row))
        elif len(row) > width and _width(row) > width:
            hint = "; put quotes round a cell that has a comma in it" * (grid.separator == ",")
            reading.fault(grid.where(at), f"{_width(row)} cells under {width} headers{hint}")
            continue
        body.rows.append(row)
        body.lines.append(grid.lines[at])
    return body


def _candidates(row: Row, kind: Kind, reading: Reading) -> dict[str, list[int]]:
    """For each role, the cells that name it best. A flag's choice shuts out all others."""
    row, found = row[:200], {}
    for role in kind.roles:
        wanted = reading.columns.get(_flag(role, kind, reading), "").casefold().strip()
        same = [at for at, cell in enumerate(row) if wanted and cell.casefold().strip() == wanted]
        if 0 <= (number := _by_number(role, kind, reading)) < len(row):
            found[role] = [number]
        elif same and number < 0:
            found[role] = same
    taken = {at for cells in found.values() for at in cells}
    for role, names in kind.roles.items():
        fits = [0 if at in taken else fit(cell, names) for at, cell in enumerate(row)]
        if role not in found and (best := max(fits, default=0)):
            found[role] = [at for at, each in enumerate(fits) if each == best]
    return found


def _settle(
    found: dict[str, list[int]], header: Row, where: str, kind: Kind, reading: Reading
) -> dict[str, int]:
    for role, cells in found.items():
        flag = _flag(role, kind, reading)
        if reading.columns.get(flag, "").casefold().strip() in (
            header[cells[0]].casefold().strip(),
            str(cells[0] + 1),
        ):
            reading.columns_used.add(flag)
        # Any of several labels serves to name an order.
        if len(cells) > 1 and (kind, role) != (ORDERS, "name"):
            names = " and ".join(f"{at + 1} {quoted(header[at])}" for at in cells)
            raise InputError(
                f"{where}: columns {names} could each be the {role!r}; "
                f"choose with --column {kind.name}.{role}=HEADER (or its number)"
            )
    return {role: cells[0] for role, cells in found.items()}


def _missing(kind: Kind, found: dict[str, list[int]]) -> list[str]:
    on_earth = kind is PLACES and {"lat", "lon"} & set(found) and not {"x", "y"} <= set(found)
    required = ("name", "lat", "lon") if on_earth else kind.required
    return [role for role in required if role not in found]


def _flag(role: str, kind: Kind, reading: Reading) -> str:
    return qualified if (qualified := f"{kind.name}.{role}") in reading.columns else role


def _by_number(role: str, kind: Kind, reading: Reading) -> int:
    wanted = reading.columns.get(_flag(role, kind, reading), "")
    return int(wanted) - 1 if wanted.isdecimal() and len(wanted) < 6 else -1


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _width(row: Row) -> int:
    return max(at for at, cell in enumerate(row, 1) if cell.strip())
