"""Edge assembly crossover (Nagata and Kobayashi) for directed tours.

A population is a row of successors for each tour. A child is one parent with one alternating
cycle of the other's arcs, its subtours patched together.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from pillion.engine.kernels import kernel
from pillion.model.arrays import Ints, Records, records
from pillion.single.improve.moves import VisitCosts, below, cost

CHILDREN = 20
"""Tried for each pair of parents. The one that gains most for the variety that it costs wins."""


class DirectedChild(NamedTuple):
    """Room to breed in. A cycle cuts the mother into pieces, and piece k ends at cut k."""

    order: Ints
    position: Ints
    """The mother's visits in order, and where each is."""
    after: Ints
    before: Ints
    changed: Ints
    is_changed: Ints
    cycle_starts: Ints
    cuts: Ints
    subtour_of: Ints
    best_tails: Ints
    best_heads: Ints
    subtours: Records


def room(size: int) -> DirectedChild:
    rows: Any = np.zeros((len(DirectedChild._fields) - 1, size), np.int64)
    return DirectedChild._make([*rows, records(size, "merged_into size visit")])


@kernel
def breed(
    costs: VisitCosts, tours: Ints, child: DirectedChild, counters: Any, parents: tuple[int, int]
) -> int:
    """Replace the mother, the first parent, by her best child if one is shorter. Gives the gain."""
    mother, father, size = tours[parents[0]], tours[parents[1]], tours.shape[1]
    visit = 0
    for at in range(size):
        child.order[at], child.position[visit] = visit, at
        _restore(child, visit, mother[visit])
        visit = mother[visit]
    cycles = 0
    for start in range(size):
        if not child.is_changed[start] and mother[start] != father[start]:
            child.cycle_starts[cycles] = visit = start
            cycles += 1
            while not child.is_changed[visit]:
                child.is_changed[visit], visit = 1, child.before[father[visit]]
    for visit in range(size):
        child.is_changed[visit] = 0
    counters.work += 2 * size

    best_score, best_gain, best_count = 0.0, 0, 0
    for number in range(min(cycles, CHILDREN)):
        pick = number + below(counters, cycles - number)
        start = visit = child.cycle_starts[pick]
        child.cycle_starts[pick], changed = child.cycle_starts[number], 0
        while not changed or visit != start:
            child.cuts[changed], displaced = child.position[visit], child.before[father[visit]]
            changed, visit = _relink(child, changed, visit, father[visit]), displaced
        changed, is_whole = _patch(costs, child, counters, changed)
        gain = 0
        if is_whole:
            for visit in child.changed[:changed]:
                gain += cost(costs, visit, mother[visit]) - cost(costs, visit, child.after[visit])
        if gain > 0:
            score = gain / max(_variety_lost(tours, mother, child, changed), 1e-9)
            counters.work += changed * len(tours)
            if score > best_score:
                best_score, best_gain, best_count = score, gain, changed
                for at, visit in enumerate(child.changed[:changed]):
                    child.best_tails[at], child.best_heads[at] = visit, child.after[visit]
        for visit in child.changed[:changed]:
            _restore(child, visit, mother[visit])
    for at in range(best_count):
        mother[child.best_tails[at]] = child.best_heads[at]
    return best_gain


def _restore(child: DirectedChild, visit: int, after: int) -> None:
    child.after[visit], child.before[after], child.is_changed[visit] = after, visit, 0


def _relink(child: DirectedChild, changed: int, visit: int, after: int) -> int:
    """Give a visit another successor. Gives the number of visits that are changed now."""
    child.after[visit], child.before[after] = after, visit
    if child.is_changed[visit]:
        return changed
    child.is_changed[visit], child.changed[changed] = 1, visit
    return changed + 1


def _variety_lost(tours: Ints, mother: Ints, child: DirectedChild, changed: int) -> float:
    """The fall in the entropy of the population's arcs if the child replaced its mother."""
    lost = 0.0
    for visit in child.changed[:changed]:
        old, new = mother[visit], child.after[visit]
        if old != new:
            olds = news = 0
            for other in range(len(tours)):
                olds += tours[other, visit] == old
                news += tours[other, visit] == new
            lost += math.log((news + 0.5) / (olds - 0.5))
    return lost


def _piece_at(cuts: Ints, position: int) -> int:
    """The piece of the mother that holds a position, by bisection.

    With `np.searchsorted`, loading the kernel would import much of Numba, for a tenth of a second.
    """
    low, high = 0, len(cuts)
    while low < high:
        middle = (low + high) >> 1
        if cuts[middle] < position:
            low = middle + 1
        else:
            high = middle
    return low if low < len(cuts) else 0


@kernel
def _shell_sort(values: Ints) -> None:
    gap = len(values)
    while gap > 1:
        gap = (gap + 2) // 3
        for at in range(gap, len(values)):
            value = values[at]
            while at >= gap and values[at - gap] > value:
                values[at] = values[at - gap]
                at -= gap
            values[at] = value


@kernel
def _patch(
    costs: VisitCosts, child: DirectedChild, counters: Any, changed: int
) -> tuple[int, bool]:
    """Merge the subtours, smallest first. Gives the visits changed, and whether it worked."""
    size, cuts, subtours, count = len(child.order), child.cuts[:changed], child.subtours, 0
    _shell_sort(cuts)
    for piece in range(len(cuts)):
        child.subtour_of[piece] = -1
    for piece in range(len(cuts)):
        if child.subtour_of[piece] < 0:
            subtour = subtours[count]
            subtour.merged_into, subtour.size = count, 0
            while child.subtour_of[piece] < 0:
                child.subtour_of[piece], subtour.visit = count, child.order[cuts[piece]]
                subtour.size += (cuts[piece] - cuts[piece - 1] + size) % size
                piece = _piece_at(cuts, child.position[child.after[subtour.visit]])
            count += 1
    counters.work += 15 * len(cuts)

    for _ in range(count - 1):
        small = -1
        for at in range(count):
            is_whole = subtours[at].merged_into == at
            if is_whole and (small < 0 or subtours[at].size < subtours[small].size):
                small = at
        least, first, second, other, visit = 0, -1, -1, -1, subtours[small].visit
        for _ in range(subtours[small].size):
            after = child.after[visit]
            saved = cost(costs, visit, after)
            for neighbour in costs.near[visit]:
                if neighbour < 0 or neighbour == after:
                    continue
                before = child.before[neighbour]
                extra = cost(costs, visit, neighbour) - saved
                extra += cost(costs, before, after) - cost(costs, before, neighbour)
                if first < 0 or extra < least:
                    piece = _piece_at(cuts, child.position[neighbour])
                    across = subtours[child.subtour_of[piece]].merged_into
                    if across != small:
                        least, first, second, other = extra, visit, before, across
            visit = after
        counters.work += 2 * subtours[small].size * costs.near.shape[1] + count
        if first < 0:
            return changed, False
        for visit, after in ((first, child.after[second]), (second, child.after[first])):
            changed = _relink(child, changed, visit, after)
        subtours[other].size += subtours[small].size
        for subtour in subtours[:count]:
            if subtour.merged_into == small:
                subtour.merged_into = other
    return changed, True
