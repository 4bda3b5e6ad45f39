"""The master's columns, and the kernels that add, weigh and drop them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pillion.engine.kernels import draw, kernel
from pillion.fleet.instance import Instance, Rows, rows
from pillion.fleet.objective import Totals
from pillion.fleet.pricing.labels import Priced
from pillion.fleet.replay import replayed
from pillion.model.arrays import Floats, Ints, Mask

COLUMN = "cost", "share", "reduced", "curvature"
"""A column's cost, its value in the LP, its reduced cost, and how fast its value raises that."""
ROW = "raw", "step", "low", "high"
"""A row's dual before it is held between low and high, and how far a unit of use lowers it."""
FLEET_ROWS = 3
"""After its orders, a route lists its type's row, and those of the most and fewest vehicles."""
MOST_CROWDED = 2.0
"""Once a load is in so many new routes, more of them add little to the LP."""


class ColumnStore(NamedTuple):
    size: Ints
    starts: Ints
    entries: NDArray[np.int32]
    """Rows; one that is listed twice counts twice."""
    numbers: Rows
    keys: Ints
    seen: Ints
    """A column's key, at its own low bits. A collision only lets a twin in."""
    crowding: Floats
    """For each order, the routes added for each of its loads since the last solve."""
    active: Ints
    counts: Ints
    random: Ints
    """Room for `descend` to work in."""

    @classmethod
    def empty(cls, columns: int, entries: int, lp_rows: int, seed: int) -> "ColumnStore":
        sizes = 1, columns + 1, columns, 4 << columns.bit_length(), columns, lp_rows
        size, starts, keys, seen, active, counts = (np.zeros(n, np.int64) for n in sizes)
        listed, numbers = np.zeros(entries, np.int32), rows(columns, COLUMN, np.float64)
        crowding = np.zeros(lp_rows)
        return cls(
            size, starts, listed, numbers, keys, seen, crowding, active, counts, np.array([seed])
        )


@kernel
def harvest(
    instance: Instance,
    columns: ColumnStore,
    weights: Totals,
    priced: Priced,
    lasts: Ints,
    left: Ints,
) -> int:
    """Adds the routes that end at the orders `lasts`, unless better ones have crowded theirs."""
    own, labels, endings, is_backwards = priced
    size, starts, entries = columns[:3]
    before, fleet = size[0], len(instance.orders) + len(instance.types)
    for last in lasts:
        label, first = endings[last].label, starts[size[0]]
        length = wanted_length(columns, labels, label)
        if not length or first + length + FLEET_ROWS > len(entries):
            continue
        stops, key = entries[first : first + length], own + 1
        for at in range(length):
            stops[at if is_backwards else length - 1 - at] = labels[label].node
            label = labels[label].parent
        for order in stops:
            key = mixed(key, order)
        if is_known(columns, key):
            continue
        driven, cost, _ = replayed(instance, own, stops, False)
        if not driven:
            continue
        for order in stops:
            columns.crowding[order] += 1 / left[order]
            cost -= instance.orders[order].cost
        end = first + length
        entries[end], entries[end + 1], entries[end + 2] = len(left) + own, fleet, fleet + 1
        append(columns, key, end + FLEET_ROWS).cost = weights.cost * cost + weights.vehicles
    return int(size[0] - before)


def wanted_length(columns: ColumnStore, labels: Rows, label: int) -> int:
    """The labels on the way to this one; 0 if their orders are crowded, or the store is full."""
    length, crowd = 0, 0.0
    while label >= 0:
        length, crowd = length + 1, crowd + columns.crowding[labels[label].node]
        label = labels[label].parent
    return 0 if crowd > MOST_CROWDED * length or columns.size[0] == len(columns.keys) else length


def mixed(key: int, value: int) -> int:
    """One step of a column's hash. The factor is that of Knuth's MMIX generator."""
    key = (key + value) * 6364136223846793005
    return key ^ key >> 29


def is_known(columns: ColumnStore, key: int) -> bool:
    return bool(columns.seen[key & len(columns.seen) - 1] == key)


def append(columns: ColumnStore, key: int, end: int) -> Any:
    """Makes a column of the entries from the last one's up to `end`, and gives its numbers."""
    at, new = columns.size[0], columns.numbers[columns.size[0]]
    columns.seen[key & len(columns.seen) - 1] = columns.keys[at] = key
    columns.size[0], columns.starts[at + 1], new.share, new.reduced = at + 1, end, 0.0, 0.0
    return new


@kernel
def keep_columns(columns: ColumnStore, wanted: Mask, room: Ints) -> None:
    """Keeps the wanted columns that list no row more often than it has `room`."""
    size, starts, entries, numbers, keys, seen = columns[:6]
    kept, end, first = 0, 0, 0
    for column in range(size[0]):
        own, fits = entries[first : starts[column + 1]], wanted[column]
        first = starts[column + 1]
        if fits:
            for row in own:
                room[row] -= 1
                fits &= room[row] >= 0
            for row in own:
                room[row] += 1
        wanted[column] = fits
        if not fits:
            seen[keys[column] & len(seen) - 1] = 0
            continue
        for row in own:
            entries[end] = row
            end += 1
        numbers[kept], keys[kept] = numbers[column], keys[column]
        kept += 1
        starts[kept] = end
    size[0] = kept


@kernel
def descend(
    columns: ColumnStore,
    lp_rows: Rows,
    needs: Ints,
    duals: Floats,
    rounds: int,
    sweeps: int,
    near: float,
) -> None:
    """The method of multipliers, by coordinate descent. Moves the shares and the duals.

    After a round's first sweep, only the columns in use or within `near` of paying are visited.
    """
    size, starts, entries, numbers, _, _, _, active, counts, random = columns
    for at in range(len(lp_rows)):
        lp_rows[at].raw = duals[at] + lp_rows[at].step * needs[at]
    for index in range(size[0]):
        numbers[index].curvature = 0.0
        if numbers[index].share > 0:
            for at in range(starts[index], starts[index + 1]):
                lp_rows[entries[at]].raw -= lp_rows[entries[at]].step * numbers[index].share
    for _ in range(rounds):
        live = size[0]
        for index in range(live):
            active[index] = live - 1 - index
        for _ in range(sweeps):
            kept = 0
            for turn in range(live):
                index = active[turn]
                column, first, stop = numbers[index], starts[index], starts[index + 1]
                share, slope = column.share, column.cost
                for at in range(first, stop):
                    row = lp_rows[entries[at]]
                    slope -= min(max(row.raw, row.low), row.high)
                column.reduced = slope
                if share > 0 or slope < 0:
                    if column.curvature == 0:
                        column.curvature = _curvature(entries[first:stop], lp_rows, counts)
                    move = max(-share, -slope / column.curvature)
                    column.share = share + move
                    for at in range(first, stop):
                        lp_rows[entries[at]].raw -= lp_rows[entries[at]].step * move
                if share > 0 or slope < near:
                    other = draw(random, kept + 1)
                    active[kept] = active[other]
                    active[other] = index
                    kept += 1
            live = kept
        for at in range(len(lp_rows)):
            row = lp_rows[at]
            dual = min(max(row.raw, row.low), row.high)
            row.raw += dual - duals[at]
            duals[at] = dual


@kernel
def _curvature(own: NDArray[np.int32], lp_rows: Rows, counts: Ints) -> float:
    """The sum over a column's rows of step × coefficient²."""
    curvature = 0.0
    for row in own:
        curvature += lp_rows[row].step * (2 * counts[row] + 1)
        counts[row] += 1
    for row in own:
        counts[row] = 0
    return curvature
