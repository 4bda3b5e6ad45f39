"""Finds a table among a grid's cells: its header, or that it has none, and where its rows begin."""

from typing import Any, NamedTuple

from pillion.model.errors import InputError
from pillion.model.limits import MAX_ORDERS, MAX_PLACES
from pillion.model.messages import warn
from pillion.read.clock.looks import is_moment
from pillion.read.tables import columns
from pillion.read.tables.body import fill_body
from pillion.read.tables.columns import Chooser, Found, is_header, is_off, missing_roles
from pillion.read.tables.content import Known, Sample, is_number
from pillion.read.tables.grid import (
    LOOK_AHEAD,
    WIDEST,
    Grid,
    Row,
    cell_at,
    filled_cells,
    used_width,
)
from pillion.read.tables.headers import BY_MEANING, STRONG, best_fit, fit, meanings_of
from pillion.read.tables.opening import open_grid
from pillion.read.tables.reading import Reading, listing, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import ORDERS, PLACES, PLAN, VEHICLES, Kind


class Layout(NamedTuple):
    header: Row | None
    top: int
    """The first row of the header, or without one, of the data."""
    body: int
    """The first row of the data."""


def read_table(source: Any, kind: Kind, reading: Reading, known: Known | None = None) -> Table:
    return find_table(open_grid(source, kind, reading), kind, reading, known)


def find_table(grid: Grid, kind: Kind, reading: Reading, known: Known | None = None) -> Table:
    header, top, body = find_layout(grid, kind, reading, known)
    if kind is ORDERS and grid.exceeds(MAX_ORDERS + body):
        raise _too_many(grid.name, MAX_ORDERS, "orders")
    if kind is PLACES and grid.exceeds(MAX_PLACES + body):
        raise _too_many(grid.name, MAX_PLACES, "places")
    _mention_above(grid, top, header, reading)
    if header is None:
        rows = grid.rows[top:]
        found, flagged = positional_columns(rows, grid.where(top), kind, reading)
        width = max(map(used_width, rows))
    else:
        chooser = Chooser(header, grid.start[body:], kind, reading, known)
        found, flagged, width = chooser.choose(), set(chooser.flagged), len(header)
        if kind is VEHICLES:
            _complete_vehicles(found, grid, Layout(header, top, body), reading, known)
        elif (missing := missing_roles(kind, found)) and (
            kind is not PLACES or reading.needs_coordinates
        ):
            raise _no_column(grid.where(top), header, kind, missing, reading)
        if guesses := [f"{quoted(header[found[r][0]])} as {r!r}" for r in chooser.by_content]:
            reading.doubt(
                f"{grid.name}: going by the places in them, columns serve so: "
                f"{', '.join(guesses)}; say which is which with --column from=HEADER and "
                "--column to=HEADER"
            )
    reading.columns_used |= {columns.flag_for(role, kind, reading) for role in flagged}
    table = Table(kind, grid, header, found, flagged=frozenset(flagged))
    fill_body(table, body, width, reading, known)
    return table


def _complete_vehicles(
    found: Found, grid: Grid, layout: Layout, reading: Reading, known: Known | None
) -> None:
    """Every column of the vehicles is optional, but there must be a header."""
    header, where = layout.header or [], grid.where(layout.top)
    has_places = known is not None and not found and any(map(known, header))
    is_vouched_for = grid.has_header or columns.numbered_columns(VEHICLES, reading)
    if (_has_values(header) or has_places) and not is_vouched_for:
        raise InputError(
            f"{where}: this looks like a vehicle, not a header; add a first row that names the "
            "columns, as in name,home,start,finish"
        )
    if missing_roles(VEHICLES, {role: at for role, at in found.items() if role != "count"}):
        first = Sample(grid.start[layout.body :], 0)
        is_place = known is not None and first.share(known) > 0.5
        is_free = not is_off("name", VEHICLES, reading) and found.get("count") != [0]
        if is_free and not (is_place or first.are_numbers or first.are_moments):
            found["name"] = [0]


def check_number(orders: int, name: str) -> None:
    if orders > MAX_ORDERS:
        raise _too_many(name, MAX_ORDERS, "orders")


def _too_many(name: str, limit: int, what: str) -> InputError:
    return InputError(f"{name}: there are more than {limit:,} {what}, which is the limit")


def find_layout(grid: Grid, kind: Kind, reading: Reading, known: Known | None = None) -> Layout:
    start = grid.start[:LOOK_AHEAD]

    def header_at(at: int) -> Layout:
        return Layout([cell.strip() for cell in start[at]], at, at + 1)

    if grid.has_header:
        return header_at(0)
    first = next((at for at, row in enumerate(start) if filled_cells(row) > 1), 0)
    # A title may have a few cells, but not most of a row's.
    usual = sorted(map(filled_cells, start))[len(start) // 2]
    full = next((at for at, row in enumerate(start) if 2 * filled_cells(row) > usual), first)
    top = max(first, full)
    for at in range(top if kind is VEHICLES else 0, len(start)):
        if at + 1 < len(start) and (joined := _two_rows(start[at], start[at + 1], kind, reading)):
            return Layout(joined, at, at + 2)
        if is_header(start[at], kind, reading) and not _is_data(start, at, first, kind, known):
            return header_at(at)
    if kind in (VEHICLES, PLAN) or _is_surely_header(grid.start[top:], kind, reading, known):
        return header_at(top)
    return Layout(None, first, first)


def _two_rows(upper: Row, lower: Row, kind: Kind, reading: Reading) -> Row | None:
    """A header such as Pickup, blank, Drop, blank over Lat, Lon, Lat, Lon."""
    pairs = list(zip(upper + [""] * len(lower), lower, strict=False))[:WIDEST]
    spanned = [below for above, below in pairs[1:] if below.strip() and not above.strip()]
    if len(spanned) < 2 or filled_cells(upper) < 2 or _has_digits(lower):
        return None
    if any("other" in meanings_of(cell) for cell in spanned) or is_header(lower, kind, reading):
        return None
    group, joined = "", []
    for above, below in pairs:
        group = above.strip() or group
        joined.append(" ".join(dict.fromkeys(filter(None, (group, below.strip())))))
    return joined if is_header(joined, kind, reading) else None


def _has_digits(row: Row) -> bool:
    return any(map(str.isdigit, "".join(row[:WIDEST])))


def _has_values(row: Row) -> bool:
    return any(is_number(cell) or is_moment(cell) for cell in row[:WIDEST])


def _is_data(start: list[Row], at: int, first: int, kind: Kind, known: Known | None) -> bool:
    """Whether a row that reads as a header is data: places can be called Start, or Delivery bay."""
    row = start[at]
    if kind is PLACES:  # a place such as Main Street has a header's word in it
        return any(map(is_number, row)) and sum(best_fit(c, kind) > 0 for c in row[:WIDEST]) < 2
    if kind is VEHICLES:  # a truck may be called Van, and stand at the Depot
        cells = [cell for cell in row[:WIDEST] if cell.strip()]
        is_plain = all(best_fit(cell, kind) for cell in cells)
        is_below = at > first and filled_cells(start[at - 1]) >= len(cells)
        is_below = is_below and (not is_plain or bool(known and any(map(known, cells))))
        return is_below or _has_values(cells)
    if kind is not ORDERS or not known:
        return False
    roles = kind.roles["from"], kind.roles["to"]
    ends = [max(row[:WIDEST], key=lambda cell: fit(cell, role)) for role in roles]
    fits = list(map(fit, ends, roles))
    if not all(fits) or not all(map(known, ends)):
        return False
    if at > first or min(fits) == BY_MEANING or any(map(is_number, row)):
        return True
    warn(f"the first row of the orders is taken as a header, though {listing(ends)} are places too")
    return False


def _is_surely_header(rows: list[Row], kind: Kind, reading: Reading, known: Known | None) -> bool:
    """Whether the first row names a role, or is words over numbers or over places."""
    row, below = rows[0][:WIDEST], rows[1:]
    wanted = {each.casefold() for each in columns.wanted_columns(kind, reading).values()} - {
        columns.NO_COLUMN
    }
    if any(cell.strip().casefold() in wanted and not cell.strip().isdecimal() for cell in row):
        return True
    if any(map(is_number, row)) or (known and sum(map(known, row)) > 1):
        return False
    samples = [Sample(below, at) for at in range(len(row))]
    if known and not any(map(known, row)) and sum(s.share(known) > 0.8 for s in samples) > 1:
        has_moments = any(is_moment(cell.strip()) for cell in row)
        return not has_moments and (len(row) > 2 or not _has_digits(row))
    words = [cell for cell in row if len(cell.strip()) > 1 and not (known and known(cell))]
    if sum(best_fit(word, kind) >= STRONG for word in words) >= (2 if _has_digits(row) else 1):
        return True
    return not _has_digits(row) and any(
        cell.strip() and (sample.are_numbers or sample.are_moments)
        for cell, sample in zip(row[2:], samples[2:], strict=True)
    )


def _mention_above(grid: Grid, top: int, header: Row | None, reading: Reading) -> None:
    for at, row in enumerate(grid.start[:top]):
        if header is None:
            warn(f"{grid.where(at)}: {quoted(''.join(row))} is taken as a title")
        elif filled_cells(row) >= min(filled_cells(header), 3) and row[0][:1] not in ("#", "<"):
            warn(f"{grid.where(at)}: skipped, since it stands above the header")
    if header and top:
        reading.notes.append(f"{grid.where(top)}: the header; what stands above it is not read")


def _no_column(
    where: str, header: Row, kind: Kind, missing: list[str], reading: Reading
) -> InputError:
    advice = " ".join(f"--column {kind.name}.{role}=HEADER" for role in missing)
    if (kind is ORDERS and len(missing) == 2) or missing[0] not in ("from", "to"):
        advice = advice.replace(f"{kind.name}.", "")
    if missing[0] == "x":
        advice += " (or lat= and lon=, for degrees)"
    return InputError(
        f"{where}: no column for {' or '.join(map(repr, missing))} among "
        f"{listing(filter(None, header), 30)}; name {'it' if len(missing) == 1 else 'them'} with "
        f"{advice}"
    )


def positional_columns(
    rows: list[Row], where: str, kind: Kind, reading: Reading
) -> tuple[Found, set[str]]:
    """The column of each role, and the roles that flags gave."""
    numbered = columns.numbered_columns(kind, reading)
    width, margin = max(map(used_width, rows)), 0
    while not any(cell_at(row, margin).strip() for row in rows) and margin < width:
        margin += 1
    roles, needed = kind.order, kind.order[: 2 if kind is ORDERS else 3]
    if kind is PLACES and width - margin == 2 and all(map(is_number, rows[0][margin:width])):
        roles = ("x", "y")
    elif not numbered and _has_index(rows, margin, width - margin - len(needed), kind):
        margin += 1
    positions = dict(zip(roles, range(margin, width), strict=False))
    if numbered:
        positions = {r: at for r, at in positions.items() if at not in numbered.values()} | numbered
        if "lat" in numbered:
            positions = {role: at for role, at in positions.items() if role not in ("x", "y")}
    elif width > margin + len(roles):
        advice = " ".join(f"--column {kind.name}.{r}={n}" for n, r in enumerate(needed, 1))
        raise InputError(
            f"{where}: there are {width - margin} columns and no header that names them; "
            + (f"add one, or number them as in {advice}" if roles else "add one")
        )
    usable = set(range(width)) - columns.noted_columns([], kind, reading.noted)
    found = {
        r: [at] for r, at in positions.items() if at in usable and not is_off(r, kind, reading)
    }
    if missing := missing_roles(kind, found):
        raise InputError(
            f"{where}: there is no column for {missing[0]!r}; {kind.name} need {', '.join(needed)}"
        )
    return found, set(numbered) & set(found)


def _has_index(rows: list[Row], margin: int, spare: int, kind: Kind) -> bool:
    """Whether a first column that counts the rows cannot be a column of places."""
    if spare <= 0 or cell_at(rows[0], margin).strip() not in ("0", "1"):
        return False
    firsts = [cell_at(row, margin).strip() for row in rows]
    counts_up = any(firsts == list(map(str, range(n, n + len(rows)))) for n in (0, 1))
    is_text = any(cell_at(row, margin + 2).strip()[:1].isalpha() for row in rows)
    return counts_up and (kind is PLACES or is_text)
