"""The table of orders."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from pillion.model.errors import InputError
from pillion.model.limits import MAX_LOADS, MAX_ORDERS
from pillion.model.messages import warn
from pillion.model.problem import Order
from pillion.read.tables.columns import flag_for
from pillion.read.tables.grid import Grid, cell_text
from pillion.read.tables.headers import ORDERS, fit
from pillion.read.tables.names import Names, tidy
from pillion.read.tables.numbers import NumberReader
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table, find_table


def orders_from_table(table: Table, names: Names, reading: Reading) -> list[Order]:
    grid = table.grid
    if len(grid.rows) > MAX_ORDERS:
        raise InputError(f"{grid.name}: {len(grid.rows):,} orders; the limit is {MAX_ORDERS:,}")
    pickups, drops = table.column("from"), table.column("to")
    cells = [cell for pair in zip(pickups, drops, strict=True) for cell in pair]
    positions = names.find(cells, lambda at: grid.where(at // 2))
    counts = _counts(table, reading)
    if not table.header and np.array_equal(np.flatnonzero(positions < 0), [0, 1]) and cells[2:]:
        reading.fault(
            grid.where(0), "if this is the header, use --column from=HEADER and to=HEADER"
        )
    reading.stop_at_faults()
    places = [names.places[position] for position in positions.tolist()]
    return _orders(places[::2], places[1::2], counts, table)


def orders_from_frame(frame: Any) -> list[Order]:
    """From a DataFrame, whose places stay the values that they are."""
    labels = [str(label) for label in frame.columns]
    columns = [frame.iloc[:, at] for at in range(len(labels))]
    texts = [
        ["" if is_blank else cell_text(value) for value, is_blank in zip(c, c.isna(), strict=True)]
        for c in columns
    ]
    rows = [list(row) for row in zip(*texts, strict=True)]
    if labels != [str(at) for at in range(len(labels))]:
        rows.insert(0, labels)
    if not any(cell for row in rows for cell in row):
        return []
    numbered = [(n, row) for n, row in enumerate(rows, 1 + len(frame) - len(rows)) if any(row)]
    grid = Grid("the DataFrame", [row for _, row in numbered], [n for n, _ in numbered])
    reading = Reading(decimal=".")
    table = find_table(grid, ORDERS, reading)
    if table.grid.lines[:1] == [0]:
        raise InputError(f"the DataFrame needs columns 'from' and 'to'; it has {labels}")
    counts = _counts(table, reading)
    reading.stop_at_faults()
    pickups, drops = (columns[table.columns[role]].tolist() for role in ("from", "to"))
    kept = [line - 1 for line in table.grid.lines]
    return _orders([pickups[at] for at in kept], [drops[at] for at in kept], counts, table)


def _orders(
    pickups: Sequence[Hashable], drops: Sequence[Hashable], counts: list[int], table: Table
) -> list[Order]:
    labels = table.column("name") if "name" in table.columns else [""] * len(counts)
    return list(map(Order, pickups, drops, counts, [tidy(label) or None for label in labels]))


def _counts(table: Table, reading: Reading) -> list[int]:
    grid = table.grid
    table.warn_of_unused("count", _could_be_counts, reading)
    if "count" not in table.columns:
        return [1] * len(grid.rows)
    cells, header = table.column("count"), table.header and table.header[table.columns["count"]]
    is_chosen = flag_for("count", ORDERS, reading) in reading.columns
    if header and not is_chosen and 0 < fit(header, ORDERS.roles["count"]) < 3:
        warn(
            f"{grid.name}: column {quoted(header)} is taken as the number of loads, one trip each; "
            "if it is not, use --column count=none"
        )
    counts = NumberReader(reading, grid.separator).read(cells, grid.where, "count", blanks=[""])
    if blanks := [at for at, cell in enumerate(cells) if not cell.strip()]:
        others = f" and {len(blanks) - 1:,} more" if blanks[1:] else ""
        warn(f"{grid.where(blanks[0])}{others}: no count, so 1 is taken")
    counts[np.isnan(counts)] = 1
    for at in np.flatnonzero(
        (counts < 0) | (counts > MAX_LOADS) | (counts != np.rint(counts))
    ).tolist():
        cause = f"the count {quoted(cells[at])} is not a whole number from 0 to {MAX_LOADS:,}"
        reading.fault(grid.where(at), cause)
        counts[at] = 0
    if counts.sum() > MAX_LOADS:
        reading.fault(grid.name, f"there are more than {MAX_LOADS:,} loads, which is the limit")
    return list(map(int, counts.tolist()))


def _could_be_counts(cells: list[str]) -> bool:
    """Mostly whole numbers, which do more than number the rows."""
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 7]
    numbers_rows = len(numbers) == len(cells) and (np.diff(numbers) == 1).all() and numbers[0] < 2
    return 2 * len(numbers) >= max(1, sum(map(bool, cells))) and not numbers_rows
