"""The master's columns, and the kernels that add, weigh and drop them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pillion.engine.kernels import draw, kernel
from pillion.fleet.graph import BEST, LAST, NODE, PARENT
from pillion.fleet.instance import COL, COST, PAID, ROW, Instance
from pillion.model.arrays import Floats, Ints, Mask

CHARGE, SHARE, REDUCED, CURVE = range(4)
"""A column's cost, its share in the LP, its reduced cost, and how fast the share raises that."""
RAW, WEIGHT, LOW, HIGH = range(4)
"""A row: its price before it is held between LOW and HIGH, and how far a unit of use lowers it."""
SHIFT_ROWS = 3
"""After its orders, a shift lists its kind's row, and those of the most and least vehicles."""


class Columns(NamedTuple):
    size: Ints
    starts: Ints
    entries: NDArray[np.int32]
    """Rows; one that is listed twice counts twice."""
    numbers: Floats
    keys: Ints
    seen: Ints
    """A column's key, at its own low bits. A collision only lets a twin in."""

    @classmethod
    def empty(cls, columns: int, entries: int) -> "Columns":
        size, starts, keys = (np.zeros(n, np.int64) for n in (1, columns + 1, columns))
        seen = np.zeros(4 << columns.bit_length(), np.int64)
        return cls(size, starts, np.zeros(entries, np.int32), np.zeros((columns, 4)), keys, seen)


@kernel
def harvest(
    instance: Instance,
    columns: Columns,
    kind: int,
    charges: tuple[float, float],
    labels: Ints,
    endings: Ints,
    ranked: Ints,
    is_backwards: bool,
    crowding: Floats,
    left: Ints,
    most_crowded: float,
) -> int:
    """Adds the shifts that end at the `ranked` orders, unless better ones have crowded theirs."""
    table, orders, kinds, _ = instance
    size, starts, entries, numbers, keys, seen = columns
    before = size[0]
    for last in ranked:
        if endings[last, BEST] >= 0 or size[0] == len(keys):
            break
        label, length, crowd = endings[last, LAST], 0, 0.0
        while label >= 0:
            length, crowd = length + 1, crowd + crowding[labels[label, NODE]]
            label = labels[label, PARENT]
        first = starts[size[0]]
        if crowd > most_crowded * length or first + length + SHIFT_ROWS > len(entries):
            continue
        label = endings[last, LAST]
        for at in range(length):
            entries[first + (at if is_backwards else length - 1 - at)] = labels[label, NODE]
            label = labels[label, PARENT]
        row, cost, key = kinds[kind, ROW], kinds[kind, COST], kind + 1
        for order in entries[first : first + length]:
            cost += table[row, orders[order, COL], PAID]
            row, key = orders[order, ROW], (key + order) * 6364136223846793005
            key ^= key >> 29
        if seen[key & len(seen) - 1] == key:
            continue
        for order in entries[first : first + length]:
            crowding[order] += 1 / left[order]
        for at in range(SHIFT_ROWS):
            entries[first + length + at] = len(orders) + (len(kinds) + at - 1 if at else kind)
        cost += table[row, kinds[kind, COL], PAID]
        numbers[size[0], CHARGE], numbers[size[0], SHARE] = charges[0] * cost + charges[1], 0.0
        numbers[size[0], REDUCED] = 0.0
        seen[key & len(seen) - 1] = keys[size[0]] = key
        size[0] += 1
        starts[size[0]] = first + length + SHIFT_ROWS
    return int(size[0] - before)


@kernel
def keep_columns(columns: Columns, wanted: Mask, room: Ints) -> None:
    """Keeps the wanted columns that list no row more often than it has `room`."""
    size, starts, entries, numbers, keys, seen = columns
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
        if not fits:
            seen[keys[column] & len(seen) - 1] = 0
            continue
        for row in own:
            entries[end] = row
            end += 1
        for field in range(4):
            numbers[kept, field] = numbers[column, field]
        keys[kept] = keys[column]
        kept += 1
        starts[kept] = end
    size[0] = kept


@kernel
def descend(
    columns: Columns,
    rows: Floats,
    needs: Ints,
    duals: Floats,
    rounds: int,
    sweeps: int,
    near: float,
    active: Ints,
    counts: Ints,
    random: Ints,
) -> None:
    """The method of multipliers, one column at a time. Moves the shares and the duals."""
    size, starts, entries, numbers, _, _ = columns
    for row in range(len(rows)):
        rows[row, RAW] = duals[row] + rows[row, WEIGHT] * needs[row]
    for column in range(size[0]):
        numbers[column, CURVE] = 0.0
        if numbers[column, SHARE] > 0:
            for at in range(starts[column], starts[column + 1]):
                rows[entries[at], RAW] -= rows[entries[at], WEIGHT] * numbers[column, SHARE]
    for _ in range(rounds):
        live = size[0]
        for column in range(live):
            active[column] = live - 1 - column
        for _ in range(sweeps):
            kept = 0
            for turn in range(live):
                column = active[turn]
                first, stop, slope = starts[column], starts[column + 1], numbers[column, CHARGE]
                for at in range(first, stop):
                    row = entries[at]
                    slope -= min(max(rows[row, RAW], rows[row, LOW]), rows[row, HIGH])
                share, numbers[column, REDUCED] = numbers[column, SHARE], slope
                if share > 0 or slope < 0:
                    if numbers[column, CURVE] == 0:
                        numbers[column, CURVE] = _curve(entries[first:stop], rows, counts)
                    move = max(-share, -slope / numbers[column, CURVE])
                    numbers[column, SHARE] = share + move
                    for at in range(first, stop):
                        rows[entries[at], RAW] -= rows[entries[at], WEIGHT] * move
                if share > 0 or slope < near:
                    other = draw(random, kept + 1)
                    active[kept] = active[other]
                    active[other] = column
                    kept += 1
            live = kept
        for row in range(len(rows)):
            price = min(max(rows[row, RAW], rows[row, LOW]), rows[row, HIGH])
            rows[row, RAW] += price - duals[row]
            duals[row] = price


@kernel
def _curve(own: NDArray[np.int32], rows: Floats, counts: Ints) -> float:
    curve = 0.0
    for row in own:
        curve += rows[row, WEIGHT] * (2 * counts[row] + 1)
        counts[row] += 1
    for row in own:
        counts[row] = 0
    return curve
