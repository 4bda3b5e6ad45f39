"""Compressed sparse rows (CSR), joins and union-find. Neither loads Numba or SciPy."""

import numpy as np

from pillion.model.arrays import Ints, ints, spread


def row_starts(rows: Ints, size: int) -> Ints:
    """With the entries sorted by their `rows`, row r has those from starts[r] to starts[r + 1]."""
    return ints(np.append(0, np.cumsum(np.bincount(rows, minlength=size))))


def by_row(rows: Ints, size: int) -> tuple[Ints, Ints]:
    """The `row_starts`, and the stable order that sorts the entries by row."""
    return row_starts(rows, size), ints(np.argsort(rows, kind="stable"))


def entries_of(starts: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """The entries of some rows: whose each is, by position in `rows`, and where it is."""
    owners, steps = spread(ints(starts[rows + 1] - starts[rows]))
    return owners, starts[rows][owners] + steps


def distinct(keys: Ints) -> Ints:
    """`np.unique`, but many times faster on millions. It sorts the keys in place."""
    keys.sort()
    return np.append(keys[:1], keys[1:][keys[1:] != keys[:-1]])


def matching_pairs(keys: Ints, others: Ints) -> tuple[Ints, Ints]:
    """Each position in `keys`, in order, with each position in `others` that has the same value."""
    order = np.argsort(others, kind="stable")
    first, last = np.searchsorted(others[order], [keys, keys + 1])
    owners, steps = spread(last - first)
    return owners, order[first[owners] + steps]


def find_root(parents: Ints | list[int], item: int) -> int:
    """The root of an item's set, with path halving. A root is its own parent.

    Kernels call `kernel(find_root)`, and merge two sets by making one root the other's parent.
    """
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


class Unions:
    """Disjoint sets of the numbers below `size`. `count` is how many sets there are."""

    def __init__(self, size: int) -> None:
        self._parents = list(range(size))
        self.count = size

    def find(self, item: int) -> int:
        return find_root(self._parents, item)

    def merge(self, first: int, second: int) -> bool:
        """Join two items' sets, and say whether they were apart."""
        first, second = find_root(self._parents, first), find_root(self._parents, second)
        if first == second:
            return False
        self._parents[second] = first
        self.count -= 1
        return True
