"""Edge assembly crossover for costs that are the same both ways, so that stretches may reverse.

Tours are rows of successors, as in `crossover`. Here a visit has two links, in no order.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from pillion.engine.kernels import kernel
from pillion.model.arrays import Ints
from pillion.single.improve.crossover import CHILDREN
from pillion.single.improve.moves import VisitCosts, below


class UndirectedChild(NamedTuple):
    """Room to breed in. The first six have entries 2 v and 2 v + 1 for each visit v."""

    mothers: Ints
    links: Ints
    best: Ints
    mothers_open: Ints
    fathers_open: Ints
    """The links that are on no alternating cycle yet; -1 for the others."""
    seen_at: Ints
    walk: Ints
    cycles: Ints
    cycle_starts: Ints
    changed: Ints
    is_changed: Ints
    subtour_of: Ints
    subtour_visits: Ints
    subtour_sizes: Ints


def room(size: int) -> UndirectedChild:
    return UndirectedChild._make(np.zeros((len(UndirectedChild._fields), 3 * size), np.int64))


@kernel
def breed(
    costs: VisitCosts, tours: Ints, child: UndirectedChild, counters: Any, parents: tuple[int, int]
) -> int:
    """Replace the mother, the first parent, by her best child if one is shorter. Gives the gain."""
    mother, father, size = tours[parents[0]], tours[parents[1]], tours.shape[1]
    for visit in range(size):
        for links in (child.mothers, child.links, child.mothers_open):
            links[2 * visit], links[2 * mother[visit] + 1] = mother[visit], visit
        child.fathers_open[2 * visit] = father[visit]
        child.fathers_open[2 * father[visit] + 1] = visit
    cycles = _alternating_cycles(child, counters, size)
    counters.work += 10 * size

    best_score, best_gain, first = 0.0, 0, below(counters, max(cycles, 1))
    for number in range(min(cycles, CHILDREN)):
        pick = (first + number * cycles // min(cycles, CHILDREN)) % cycles
        cycle, changed = child.cycles[child.cycle_starts[pick] : child.cycle_starts[pick + 1]], 0
        for at in range(len(cycle)):  # even steps are the mother's, odd ones the father's
            new = cycle[(at + 1) % len(cycle)] if at % 2 else cycle[at - 1]
            changed = _relink(child, changed, cycle[at], cycle[at ^ 1], new)
        changed, is_whole = _patch(costs, child, counters, changed)
        gain = 0  # twice over, since each edge is met from both ends
        if is_whole:
            for visit in child.changed[:changed]:
                for link in range(2 * visit, 2 * visit + 2):
                    gain += costs.rows[visit, child.mothers[link]]
                    gain -= costs.rows[visit, child.links[link]]
        if gain > 0:
            score = gain / max(_variety_lost(tours, child, changed), 1e-9)
            counters.work += changed * len(tours)
            if score > best_score:
                best_score, best_gain = score, gain // 2
                for link in range(2 * size):
                    child.best[link] = child.links[link]
        for visit in child.changed[:changed]:
            child.is_changed[visit] = 0
            for link in range(2 * visit, 2 * visit + 2):
                child.links[link] = child.mothers[link]
    if best_gain:
        before, visit = child.best[1], 0
        for _ in range(size):
            mother[visit] = _onwards(child.best, before, visit)
            before, visit = visit, mother[visit]
    return best_gain


def _onwards(links: Ints, before: int, visit: int) -> int:
    """A visit's other neighbour."""
    return int(links[2 * visit] + links[2 * visit + 1] - before)


def _has_edge(links: Ints, visit: int, other: int) -> bool:
    return other in (links[2 * visit], links[2 * visit + 1])


def _replace(links: Ints, visit: int, old: int, new: int) -> None:
    links[2 * visit if links[2 * visit] == old else 2 * visit + 1] = new


def _close(links: Ints, visit: int, other: int) -> None:
    _replace(links, visit, other, -1)
    _replace(links, other, visit, -1)


@kernel
def _alternating_cycles(child: UndirectedChild, counters: Any, size: int) -> int:
    """Split the edges that only one parent has into cycles that take them in turns; how many."""
    for link in range(2 * size):
        visit, other, child.seen_at[link] = link >> 1, child.mothers_open[link], -1
        if other >= 0 and _has_edge(child.fathers_open, visit, other):
            _close(child.mothers_open, visit, other)
            _close(child.fathers_open, visit, other)
    count = filled = child.cycle_starts[0] = 0
    for origin in range(size):
        visit, at = origin, 0
        links, others = child.mothers_open, child.fathers_open
        while max(links[2 * visit], links[2 * visit + 1]) >= 0:
            link = 2 * visit + below(counters, 2)
            child.walk[at], child.seen_at[2 * visit + at % 2] = visit, at
            other = links[link if links[link] >= 0 else link ^ 1]
            _close(links, visit, other)
            visit, at, links, others = other, at + 1, others, links
            start = child.seen_at[2 * visit + at % 2]
            if start >= 0:
                for step in range(start, at):  # turned so as to begin with the mother's edge
                    passed = child.walk[step]
                    child.seen_at[2 * passed + step % 2] = -1
                    child.cycles[filled + (step - start + start % 2) % (at - start)] = passed
                filled, count, at = filled + at - start, count + 1, start
                child.cycle_starts[count] = filled
    return count


def _relink(child: UndirectedChild, changed: int, visit: int, old: int, new: int) -> int:
    """Change one of the child's links. Gives the number of visits that are changed now."""
    _replace(child.links, visit, old, new)
    if child.is_changed[visit]:
        return changed
    child.is_changed[visit], child.changed[changed] = 1, visit
    return changed + 1


def _label(child: UndirectedChild, start: int, subtour: int) -> int:
    """Mark the subtour through `start`, and list it in the walk. Gives its size."""
    before, visit, count = child.links[2 * start], start, 0
    while not count or visit != start:
        child.subtour_of[visit], child.walk[count] = subtour, visit
        before, visit, count = visit, _onwards(child.links, before, visit), count + 1
    return count


@kernel
def _patch(
    costs: VisitCosts, child: UndirectedChild, counters: Any, changed: int
) -> tuple[int, bool]:
    """Merge the subtours, smallest first. Gives the visits changed, and whether it worked."""
    table, near, sizes, count = costs.rows, costs.near, child.subtour_sizes, 0
    for visit in child.changed[:changed]:
        child.subtour_of[visit] = -1
    for visit in child.changed[:changed]:
        if child.subtour_of[visit] < 0:
            child.subtour_visits[count], sizes[count] = visit, _label(child, visit, count)
            count += 1
    counters.work += 2 * len(near)
    for _ in range(count - 1):
        small = 0
        for subtour in range(count):
            if sizes[subtour] < sizes[small]:
                small = subtour
        least, a, b, c, d = 0, -1, -1, -1, -1  # edges a-b and c-d become a-c and b-d
        for visit in child.walk[: _label(child, child.subtour_visits[small], small)]:
            for other in near[visit]:
                if other < 0 or child.subtour_of[other] == small:
                    continue
                for across in (child.links[2 * other], child.links[2 * other + 1]):
                    for own in (child.links[2 * visit], child.links[2 * visit + 1]):
                        extra = table[visit, other] + table[own, across]
                        extra -= table[visit, own] + table[other, across]
                        if a < 0 or extra < least:
                            least, a, b, c, d = extra, visit, own, other, across
        counters.work += 2 * sizes[small] * near.shape[1] + count
        if a < 0:
            return changed, False
        sizes[child.subtour_of[c]] += _label(child, a, child.subtour_of[c])
        sizes[small] = len(near) + 1
        for visit, old, new in ((a, b, c), (b, a, d), (c, d, a), (d, c, b)):
            changed = _relink(child, changed, visit, old, new)
    return changed, True


def _variety_lost(tours: Ints, child: UndirectedChild, changed: int) -> float:
    """The fall in the entropy of the population's edges if the child replaced its mother."""
    lost = 0.0
    for visit in child.changed[:changed]:
        for old in child.mothers[2 * visit : 2 * visit + 2]:
            if old > visit and not _has_edge(child.links, visit, old):
                lost -= math.log(_uses(tours, visit, old) - 0.5)
        for new in child.links[2 * visit : 2 * visit + 2]:
            if new > visit and not _has_edge(child.mothers, visit, new):
                lost += math.log(_uses(tours, visit, new) + 0.5)
    return lost


def _uses(tours: Ints, visit: int, other: int) -> int:
    uses = 0
    for member in range(len(tours)):
        uses += tours[member, visit] == other or tours[member, other] == visit
    return uses
