"""Builds a contraction hierarchy: places are taken out in turn, and shortcuts keep the ways.

This is Dibbelt, Strasser and Wagner's customizable hierarchy. Taking a place out joins all its
higher neighbours; the lowest of them is its parent, and the others are among its ancestors.
Each way has two measures, compared first by one and then by the other.
"""

from typing import Any, NamedTuple

import numpy as np

from pillion.engine.graphs import by_row, row_starts
from pillion.engine.kernels import kernel
from pillion.model.arrays import NO_WAY, Arcs, Ints, Records, ints, records

LINK = "end first second middle"
"""A link's higher end and two measures. A shortcut has a lower place in the middle, a road -1."""
BEATEN = -2
"""In place of the middle, where a way over higher places is better."""
MAX_EDGES_PER_ARC = 20
"""With more shortcuts the graph is nothing like roads, and Dijkstra is the better choice."""
SLICE = 200_000_000
"""Triangles in one call of a kernel, which nothing can interrupt."""


class Contracted(NamedTuple):
    """Places go by rank. Each has its ancestors in the elimination tree above it.

    List 2 * rank has the links up from a place, and the next list those down to it.
    """

    ranks: Ints
    parents: Ints
    sizes: Ints
    """Of each place's subtree."""
    starts: Ints
    links: Records


def contract(order: Ints, arcs: Arcs, ties: Ints) -> Contracted | None:
    """None if there would be too many shortcuts."""
    size = len(order)
    ranks = ints(np.argsort(order))
    # The elimination tree. Its roots have one more place as their parent, after the last.
    tree = records(size + 1, "parent top size rank free")
    tree["parent"] = tree["top"] = tree["rank"] = tree["free"] = size
    tree["size"] = 1
    _grow_tree(*_lower_neighbours(ranks, arcs), tree)
    # Numbered anew, each subtree is a stretch of ranks, and so lies together in memory.
    parents, sizes, renamed = np.empty_like(order), np.empty_like(order), tree["rank"][:size]
    parents[renamed], sizes[renamed] = tree["rank"][tree["parent"][:size]], tree["size"][:size]
    ranks = renamed[ranks]

    below = _lower_neighbours(ranks, arcs)
    counts, most = np.zeros_like(order), MAX_EDGES_PER_ARC * len(arcs.tails) + 2**22
    if not _list_edges(below, parents, np.full(size, -1), counts, ints([]), most):
        return None
    starts = np.append(0, np.cumsum(counts))
    uppers = np.empty(starts[-1], np.int64)
    _list_edges(below, parents, np.full(size, -1), starts[:-1].copy(), uppers, most)

    # Each edge is a link upwards, and then one downwards.
    tails, heads = ranks[arcs.tails], ranks[arcs.heads]
    lowers = np.repeat(np.arange(size), counts)
    keys = np.minimum(tails, heads) << 32 | np.maximum(tails, heads)
    edges = np.searchsorted(lowers << 32 | uppers, keys)
    links = records(2 * len(uppers), LINK)
    links["end"], links["first"], links["second"] = np.repeat(uppers, 2), NO_WAY, NO_WAY
    roads, links["middle"] = 2 * edges + (tails > heads), -1
    links["first"][roads], links["second"][roads] = arcs.lengths, ties
    for place, step in (0, 1), (size - 1, -1):
        while 0 <= place < size:
            place = _customize(starts, uppers, links, place, step)
    kept = np.flatnonzero((links["middle"] != BEATEN) & (links["first"] < NO_WAY))
    starts, by_owner = by_row(2 * lowers[kept >> 1] + (kept & 1), 2 * size)
    return Contracted(ranks, parents, sizes, starts, links[kept[by_owner]])


def _lower_neighbours(ranks: Ints, arcs: Arcs) -> tuple[Ints, Ints]:
    tails, heads = ranks[arcs.tails], ranks[arcs.heads]
    keys = np.sort(np.maximum(tails, heads) << 32 | np.minimum(tails, heads))
    return row_starts(keys >> 32, len(ranks)), keys & 2**32 - 1


@kernel
def is_less(first: int, second: int, other_first: int, other_second: int) -> bool:
    return first < other_first or (first == other_first and second < other_second)


@kernel
def _grow_tree(starts: Ints, lowers: Ints, tree: Records) -> None:
    """Each place's parent, the size of its subtree, and a rank in postorder.

    This is Liu's algorithm, in which `top` leads to the top of the tree so far.
    """
    size = len(starts) - 1
    for place in range(size):
        for node in lowers[starts[place] : starts[place + 1]]:
            while node < place:
                above, tree[node].top = tree[node].top, place
                if above == size:
                    tree[node].parent = place
                node = above
    for own in tree[:size]:
        tree[own.parent].size += own.size
    for place in range(size - 1, -1, -1):
        own, parent = tree[place], tree[tree[place].parent]
        own.rank = own.free = parent.free - 1
        parent.free -= own.size


@kernel
def _list_edges(
    below: tuple[Ints, Ints], parents: Ints, seen: Ints, counts: Ints, uppers: Ints, most: int
) -> bool:
    """Count each place's higher neighbours, and list them if there is room; False past `most`."""
    starts, lowers = below
    for place in range(len(parents)):
        seen[place] = place
        for node in lowers[starts[place] : starts[place + 1]]:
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
def _customize(starts: Ints, uppers: Ints, links: Records, place: int, step: int) -> int:
    """A slice of work on the triangles above each place in turn. Gives the next place.

    Going up, the ways through a place serve those above. Going down, the links that a way over
    higher places beats are marked.
    """
    work = 0
    while 0 <= place < len(starts) - 1 and work < SLICE:
        end = starts[place + 1]
        for near in range(starts[place], end):
            across, to_near, from_near = starts[uppers[near]], links[2 * near], links[2 * near + 1]
            for far in range(near + 1, end):
                while uppers[across] != uppers[far]:
                    across += 1
                to_far, from_far = links[2 * far], links[2 * far + 1]
                onwards, back = links[2 * across], links[2 * across + 1]
                if step > 0:
                    _lower(onwards, from_near, to_far, place)
                    _lower(back, to_near, from_far, place)
                else:
                    _lower(to_far, to_near, onwards, BEATEN)
                    _lower(from_far, from_near, back, BEATEN)
                    _lower(to_near, to_far, back, BEATEN)
                    _lower(from_near, from_far, onwards, BEATEN)
            work += end - near
        place += step
    return place


@kernel
def _lower(link: Any, one: Any, other: Any, middle: int) -> None:
    """Let a link be no longer than two others together."""
    first = one.first + other.first
    if first <= link.first and is_less(first, one.second + other.second, link.first, link.second):
        link.first, link.second, link.middle = first, one.second + other.second, middle
