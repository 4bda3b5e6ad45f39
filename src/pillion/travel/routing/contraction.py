"""Builds a contraction hierarchy: places are taken out in turn, and shortcuts keep the ways.

This is Dibbelt, Strasser and Wagner's customizable hierarchy. Taking a place out joins all its
higher neighbours; the lowest of them is its parent, and the others are among its ancestors.
Each way has two measures, compared first by one and then by the other.
"""

from typing import NamedTuple

import numpy as np

from pillion.engine.kernels import kernel
from pillion.model.arrays import NO_WAY, Arcs, Ints, ints

END, FIRST, SECOND, MIDDLE = range(4)
"""The columns of a link. A road has no middle; a shortcut passes one lower place."""
MAX_EDGES_PER_ARC = 20
SLICE = 200_000_000


class Contracted(NamedTuple):
    """Places go by rank, and each subtree is a stretch of ranks with its root last.

    List 2 * rank has the links up from a place, and the next list those down to it.
    """

    ranks: Ints
    parents: Ints
    sizes: Ints
    """Of each place's subtree."""
    starts: Ints
    links: Ints


def contract(order: Ints, arcs: Arcs, seconds: Ints) -> Contracted | None:
    """None if there would be too many shortcuts."""
    size = len(order)
    ranks, tree = np.empty_like(order), np.full((4, size + 1), size)
    ranks[order] = np.arange(size)
    _grow_tree(*_lower_neighbours(ranks, arcs), tree)
    parents, sizes = np.empty_like(order), np.empty_like(order)
    parents[tree[1, :size]], sizes[tree[1, :size]] = tree[1, tree[0, :size]], tree[2, :size]
    ranks = tree[1, ranks]

    below = _lower_neighbours(ranks, arcs)
    counts, most = np.zeros_like(order), MAX_EDGES_PER_ARC * len(arcs.tails) + 2**22
    if not _list_edges(*below, parents, np.full(size, -1), counts, ints([]), most):
        return None
    starts = np.append(0, np.cumsum(counts))
    uppers = np.empty(starts[-1], np.int64)
    _list_edges(*below, parents, np.full(size, -1), starts[:-1].copy(), uppers, most)

    # Each edge has both measures upwards, and then both downwards.
    tails, heads = ranks[arcs.tails], ranks[arcs.heads]
    lowers = np.repeat(np.arange(size), counts)
    keys = np.minimum(tails, heads) << 32 | np.maximum(tails, heads)
    edges = np.searchsorted(lowers << 32 | uppers, keys)
    ways, middles = np.full((len(uppers), 4), NO_WAY), np.full((len(uppers), 2), -1)
    ways[edges, 2 * (tails > heads)], ways[edges, 2 * (tails > heads) + 1] = arcs.lengths, seconds
    place = 0
    while place < size:
        place = _add_shortcuts(starts, uppers, ways, middles, place)
    while place:
        place = _drop_detours(starts, uppers, ways, middles, place)

    edges, sides = np.nonzero((middles > -2) & (ways[:, ::2] < NO_WAY))
    owners = 2 * lowers[edges] + sides
    by_owner = np.argsort(owners, kind="stable")
    edges, sides = edges[by_owner], sides[by_owner]
    columns = uppers[edges], ways.reshape(-1, 2, 2)[edges, sides], middles[edges, sides]
    starts = np.append(0, np.cumsum(np.bincount(owners, minlength=2 * size)))
    return Contracted(ranks, parents, sizes, starts, np.column_stack(columns))


def _lower_neighbours(ranks: Ints, arcs: Arcs) -> tuple[Ints, Ints]:
    tails, heads = ranks[arcs.tails], ranks[arcs.heads]
    keys = np.sort(np.maximum(tails, heads) << 32 | np.minimum(tails, heads))
    return ints(np.searchsorted(keys >> 32, np.arange(len(ranks) + 1))), keys & 2**32 - 1


@kernel
def is_less(first: int, second: int, other_first: int, other_second: int) -> bool:
    return first < other_first or (first == other_first and second < other_second)


@kernel
def _grow_tree(starts: Ints, lowers: Ints, tree: Ints) -> None:
    """Rows of parents (roots have one past the last place), new ranks, sizes, and ranks unused."""
    size = len(starts) - 1
    for place in range(size):
        for at in range(starts[place], starts[place + 1]):
            node = lowers[at]
            while node < place:  # row 1 leads to the top of the tree so far
                above, tree[1, node] = tree[1, node], place
                if above == size:
                    tree[0, node] = place
                node = above
    for place in range(size):
        tree[2, place] = 1
    for place in range(size):
        tree[2, tree[0, place]] += tree[2, place]
    for place in range(size - 1, -1, -1):
        parent = tree[0, place]
        tree[1, place] = tree[3, place] = tree[3, parent] - 1
        tree[3, parent] -= tree[2, place]


@kernel
def _list_edges(
    starts: Ints, lowers: Ints, parents: Ints, seen: Ints, counts: Ints, uppers: Ints, most: int
) -> bool:
    """Count each place's higher neighbours, and list them if there is room; False past `most`."""
    for place in range(len(parents)):
        seen[place] = place
        for at in range(starts[place], starts[place + 1]):
            node = lowers[at]
            while seen[node] != place:
                if len(uppers):
                    uppers[counts[node]] = place
                counts[node] += 1
                most -= 1
                seen[node], node = place, parents[node]
        if most < 0:
            return False
    return True


@kernel
def _add_shortcuts(starts: Ints, uppers: Ints, ways: Ints, middles: Ints, place: int) -> int:
    """From `place` up, for a slice of work: let the ways through each place serve those above."""
    work = 0
    while place < len(starts) - 1 and work < SLICE:
        end = starts[place + 1]
        for near in range(starts[place], end):
            across = starts[uppers[near]]
            for far in range(near + 1, end):
                while uppers[across] != uppers[far]:
                    across += 1
                _lower(ways, middles, across, 0, near, 2, far, 0, place)
                _lower(ways, middles, across, 2, near, 0, far, 2, place)
            work += end - near
        place += 1
    return place


@kernel
def _drop_detours(starts: Ints, uppers: Ints, ways: Ints, middles: Ints, place: int) -> int:
    """From `place` down: give a middle of -2 to links that a way over higher places beats."""
    work = 0
    while place and work < SLICE:
        place -= 1
        end = starts[place + 1]
        for near in range(starts[place], end):
            across = starts[uppers[near]]
            for far in range(near + 1, end):
                while uppers[across] != uppers[far]:
                    across += 1
                _lower(ways, middles, far, 0, near, 0, across, 0, -2)
                _lower(ways, middles, far, 2, near, 2, across, 2, -2)
                _lower(ways, middles, near, 0, far, 0, across, 2, -2)
                _lower(ways, middles, near, 2, far, 2, across, 0, -2)
            work += 2 * (end - near)
    return place


@kernel
def _lower(
    ways: Ints, middles: Ints, edge: int, at: int, a: int, at_a: int, b: int, at_b: int, middle: int
) -> None:
    """Let one direction of an edge be no longer than those of `a` and `b` together."""
    first = ways[a, at_a] + ways[b, at_b]
    if first <= ways[edge, at]:
        second = ways[a, at_a + 1] + ways[b, at_b + 1]
        if is_less(first, second, ways[edge, at], ways[edge, at + 1]):
            ways[edge, at], ways[edge, at + 1], middles[edge, at >> 1] = first, second, middle
