"""Array types and small array tools shared by travel and solver."""

import operator
from functools import cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Records = NDArray[np.void]
"""Rows of named integers, made by `records`."""

NO_WAY = 2**60
"""The length of a leg that cannot be driven. A few of them add up without overflow."""


def ints(values: ArrayLike) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int64)


def records(count: int | tuple[int, ...], fields: str, number: type = np.int64) -> Records:
    """Rows of zeros with the named fields: `rows[3].price` in a kernel, `rows["price"]` outside.

    Unlike a tuple of arrays, they keep a row's fields together in memory.
    """
    return np.zeros(count, _record_type(fields, number))


@cache  # Numba knows a record type by the object, so each must be made once
def _record_type(fields: str, number: type) -> np.dtype[np.void]:
    return np.dtype([(name, number) for name in fields.split()])


def exact_dot(left: Ints, right: Ints) -> int:
    """The dot product as a Python integer, whatever its size."""
    if np.abs(left.astype(np.float64) * right).sum() < 2.0**62:
        return int(left @ right)
    return int(sum(map(operator.mul, left.tolist(), right.tolist())))


def least_sum(values: Ints, counts: Ints, least: int, most: int) -> int:
    """The least total of `least` to `most` items, where each value is there `counts` times."""
    order = np.argsort(values, kind="stable")
    wanted = max(least, min(most, int(counts[values < 0].sum())))
    before = np.cumsum(counts[order]) - counts[order]
    return exact_dot(values[order], ints(np.clip(wanted - before, 0, counts[order])))


def sum_by(keys: Ints, values: Ints, size: int) -> Ints:
    """Totals for each key. Unlike `bincount`, exact beyond 2**53."""
    totals = np.zeros(size, np.int64)
    np.add.at(totals, keys, values)
    return totals


def best_of_each(keys: Ints, values: Ints, count: int) -> Ints:
    """The positions of the `count` smallest values of each key, sorted by key and value."""
    shift = (int(values.max(initial=0)) - int(least := values.min(initial=0))).bit_length()
    if (int(np.abs(keys).max(initial=0)) + 1) << shift < 2**63:  # one sort is twice as quick
        order = np.argsort((ints(keys) << shift) + (values - least), kind="stable")
    else:
        order = np.lexsort((values, keys))
    ranked = keys[order]
    return ints(order[np.arange(len(order)) - np.searchsorted(ranked, ranked) < count])


def spread(sizes: Ints) -> tuple[Ints, Ints]:
    """Each position as often as its size says, and 0, 1, ... within each."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) - (np.cumsum(sizes) - sizes)[owners]


def components(size: int, tails: Ints, heads: Ints) -> tuple[int, Ints]:
    """The number of connected components, and each node's, whichever way the arcs point."""
    # Not SciPy's: importing it takes longer than solving a small table.
    root = np.arange(size)
    while len(tails):
        low, high = np.minimum(root[tails], root[heads]), np.maximum(root[tails], root[heads])
        apart = low != high
        tails, heads = low[apart], high[apart]
        np.minimum.at(root, heads, tails)
        while not np.array_equal(above := root[root], root):
            root = above
    is_root = root == np.arange(size)
    return int(is_root.sum()), ints((np.cumsum(is_root) - 1)[root])


class Arcs(NamedTuple):
    """Arcs as three parallel arrays."""

    tails: Ints
    heads: Ints
    lengths: Ints

    def take(self, which: Ints | Mask) -> Self:
        return type(self)(self.tails[which], self.heads[which], self.lengths[which])

    def keys(self) -> Ints:
        """One number for each pair of ends, ordered by tail and then head."""
        return self.tails << 32 | self.heads

    def distinct(self) -> Self:
        """The first arc of each pair of ends, sorted."""
        return self.take(ints(np.unique(self.keys(), return_index=True)[1]))

    @classmethod
    def joined(cls, *parts: "Arcs") -> Self:
        nothing = np.empty(0, np.int64)
        return cls(*(np.concatenate([nothing, *(part[i] for part in parts)]) for i in range(3)))
