"""The table of orders: a row for each, or a wide table of counts between places."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from pillion.model.arrays import Floats, Ints, ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LOADS, MAX_ORDERS
from pillion.model.messages import warn
from pillion.model.problem import checked_order
from pillion.model.units import UNITS
from pillion.read.clock.looks import is_moment, names_a_day
from pillion.read.clock.numerals import in_ascii_digits
from pillion.read.patterns import regex
from pillion.read.tables.body import is_total
from pillion.read.tables.columns import is_header, wanted_for
from pillion.read.tables.content import Known, is_number
from pillion.read.tables.coordinates import has_coordinates
from pillion.read.tables.grid import (
    LOOK_AHEAD,
    WIDEST,
    Grid,
    Number,
    cell_at,
    cell_text,
    used_width,
)
from pillion.read.tables.headers import STRONG, fit, is_on_side, plain, words_of
from pillion.read.tables.layout import check_number, find_table
from pillion.read.tables.names import tidied, tidy
from pillion.read.tables.numbers import NumberReader
from pillion.read.tables.reading import Reading, listing, quoted
from pillion.read.tables.table import Table, table_of
from pillion.read.tables.vocabulary import AMOUNTS, ANSWERS, NOT_COUNTS, ORDERS

_WORDED_COUNT = regex(r"[x×]? ?([0-9]{1,9}) ?([^\W\d]+|×)?")
_NOTHING = regex(r"\s*(0+([.,]0*)?([eE][-+]?0+)?|[-–—xX]|)\s*")


def orders_table(grid: Grid, reading: Reading, known: Known | None) -> Table:
    if known and not wanted_for("from", ORDERS, reading):
        _refuse_printed_timetable(grid, known, reading)
        if (wide := _unfolded(grid, known, reading)) is not None:
            return wide
    return find_table(grid, ORDERS, reading, known)


def _refuse_printed_timetable(grid: Grid, known: Known, reading: Reading) -> None:
    """Stops down the side or across the top, and times in the cells."""
    top, *rows = (row[:WIDEST] for row in grid.start[:LOOK_AHEAD] or [[]])
    cells = [cell for row in rows for cell in row[1:] if cell.strip()]
    if not cells or not all(":" in cell and is_moment(cell) for cell in cells):
        return
    has_stops = all(known(row[0]) for row in rows) or all(map(known, top[1:]))
    if has_stops and not is_header(top, ORDERS, reading):
        raise InputError(
            f"{grid.name}: this is a timetable of stops; give each trip a row, with its first and "
            "last stop in columns 'from' and 'to', and its 'departure' and 'arrival'"
        )


def rows_table(orders: Iterable[Sequence[Any]]) -> Table:
    """The table of a caller's rows of (from, to, count, name)."""
    if isinstance(orders, Mapping | bytes) or not np.iterable(orders):
        wanted = "a path, a DataFrame or rows of (from, to)"
        raise InputError(f"the orders must be {wanted}, not {type(orders).__name__}")
    given = list(islice(orders, MAX_ORDERS + 1))
    check_number(len(given), "the orders")
    checked = [checked_order(row, number) for number, row in enumerate(given, 1)]
    rows = [
        [*map(cell_text, order[:2]), Number(order.count), order.name or ""] for order in checked
    ]
    grid = Grid("the orders", [list(ORDERS.order), *rows], range(len(rows) + 1))
    grid.has_header, grid.values = True, lambda at: [order[at] for order in checked]
    return table_of(ORDERS, grid, ORDERS.order, rows, grid.lines[1:])


def prefer_typed_names(table: Table, reading: Reading) -> None:
    """Of rows with coordinates, any label serves. Best is the kind that --home uses."""
    if not table.header or table.flagged & {"from", "to"} or not has_coordinates(table, "from_"):
        return
    typed = {tidy(name).casefold() for name in reading.names}
    labels = [at for at in range(len(table.header[:WIDEST])) if not table.sample(at).are_moments]
    sides = [[at for at in labels if is_on_side(table.header[at], role)] for role in ("from", "to")]
    pairs = list(zip(*(table.found.get(role, ()) for role in ("from", "to")), strict=False))
    pairs = list(dict.fromkeys([*pairs, *zip(*sides, strict=False)]))
    for pair in pairs if len(pairs) > 1 else ():
        if any(typed & {tidy(cell).casefold() for cell in set(table.cells(at))} for at in pair):
            table.found |= {"from": [pair[0]], "to": [pair[1]]}
            return
    table.found |= {role: table.found[role][:1] for role in ("from", "to") if role in table}


def read_labels(table: Table) -> list[str]:
    return tidied(table.column("name")) if "name" in table else []


def read_counts(table: Table, reading: Reading) -> Ints:
    if "count" not in table:
        return np.ones(len(table), np.int64)
    cells, header = table.column("count"), table.title("count")
    cells = _spelt_as_numbers(cells, header, "count" in table.flagged)
    # No length or time converts to a unit of "loads", so a cell that has one is refused.
    numbers = NumberReader(reading, table.separator, "loads")
    counts = numbers.read(cells, table.where, "count", blanks=[""])
    if blanks := [at for at in np.flatnonzero(np.isnan(counts)).tolist() if not cells[at].strip()]:
        warn(f"{table.where_all(blanks)}: no count, so 1 is taken")
    counts[np.isnan(counts)] = 1
    is_bad = (counts < 0) | (counts > MAX_LOADS) | (counts != np.rint(counts))
    hint = f"; if {quoted(header)} is no number of trips, use --column count=none"
    for at in np.flatnonzero(is_bad).tolist():
        cause = f"the count {quoted(cells[at])} is not a whole number from 0 to {MAX_LOADS:,}"
        reading.fault(table.where(at), cause if header.lower() == "count" else cause + hint)
    counts[is_bad] = 0
    if "count" not in table.flagged and table.header and _may_be_no_count(header, counts):
        at = table.used["count"]
        sentence = (
            f"column {quoted(header)} is taken as the number of loads, one trip each; confirm that "
            f"with {table.flag('count', at, is_shared=False)}, or use --column count=none"
        )
        reading.doubt(table.doubt(at, sentence, ["count"]))
    if counts.sum() > MAX_LOADS:
        reading.fault(table.name, f"there are more than {MAX_LOADS:,} loads, which is the limit")
    return ints(counts)


def _spelt_as_numbers(cells: list[str], header: str, is_flagged: bool) -> list[str]:
    """Counts such as `3x` and `2 loads`. Among marks, or under a day, a blank is none."""
    if all(map(str.isdecimal, distinct := set(cells))) and "".join(distinct).isascii():
        return cells
    answers = {cell: ANSWERS.get(plain(cell.strip())) for cell in distinct if cell.strip()}
    are_marks = None not in answers.values() and any(cell.strip().isalpha() for cell in answers)
    spelt = {}
    for cell in distinct:
        text = in_ascii_digits(cell.strip())
        found = _WORDED_COUNT.fullmatch(plain(text))
        if is_flagged and are_marks:
            spelt[cell] = "1" if answers.get(cell) else "0"
        elif not text and is_flagged and names_a_day(header):
            spelt[cell] = "0"
        elif found and _counts_loads(found[2] or "x", is_flagged):
            spelt[cell] = found[1]
    return [spelt.get(cell, cell) for cell in cells]


def _counts_loads(word: str, is_flagged: bool) -> bool:
    if word in ("x", "×", "load", "trip") or word in ORDERS.roles["count"].strong:
        return True
    return is_flagged and len(word) > 3 and word not in NOT_COUNTS and word not in UNITS


def _may_be_no_count(header: str, counts: Floats) -> bool:
    """A quantity of 24 is as likely to be one load's tonnes or pallets as 24 trips."""
    is_amount = AMOUNTS.intersection(words_of(header)) and counts.max(initial=0) >= 10
    return bool(is_amount) or fit(header, ORDERS.roles["count"]) < STRONG


def _unfolded(grid: Grid, known: Known, reading: Reading) -> Table | None:
    """A row for each count of a table that has places down its side and across its top."""
    start = grid.start[:LOOK_AHEAD]
    top = next((at for at, row in enumerate(start[:-1]) if used_width(row) > 1), None)
    if top is None or is_header(start[top], ORDERS, reading) or known(start[top][0]):
        return None
    header, below = start[top][: used_width(start[top])], start[top + 1 :]
    columns = [at for at, cell in enumerate(header) if at and (known(cell) or not is_total(cell))]
    cells = [cell for row in below for cell in row[1:WIDEST]]
    words = sum(not is_number(cell) and not _NOTHING.fullmatch(cell) for cell in cells)
    if (
        is_number(header[0])
        or (len(columns) < 2 and header[0].strip())
        or 2 * sum(known(header[at]) for at in columns) <= len(columns)
        or 2 * sum(known(row[0]) for row in below) < len(below)
        or 10 * words > len(cells)
        or len({header[at] for at in columns}) < len(columns)
    ):
        return None
    rows, lines = [], []
    for row, line in zip(grid.rows[top + 1 :], grid.lines[top + 1 :], strict=True):
        if is_total(row[0]) and not known(row[0]):
            warn(f"{grid.at_line(line)}: taken as a total, not as data")
            continue
        if (width := used_width(row)) > len(header):
            reading.fault(grid.at_line(line), f"{width} cells under {len(header)} headers")
        for at in columns:
            if not _NOTHING.fullmatch(cell_at(row, at)):
                rows.append([row[0], header[at], row[at]])
                lines.append(line)
        check_number(len(rows), grid.name)
    totals = [cell for at, cell in enumerate(header) if at and at not in columns]
    reading.notes.append(
        f"{grid.name}: a table of counts, from each row's place to each column's"
        + (f"; taken as a total: {listing(totals)}" if totals else "")
    )
    grid.values = None
    return table_of(ORDERS, grid, ORDERS.order[:3], rows, lines)
