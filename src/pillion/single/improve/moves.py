"""Iterated local search that never reverses a stretch: chains of segment swaps, with kicks.

A segment swap is the one 3-opt move that keeps all directions. As in Kanellakis and
Papadimitriou's method, a swap that gains nothing may be reopened by the next.
"""

from typing import Any, NamedTuple

import numpy as np

from pillion.engine.kernels import kernel
from pillion.model.arrays import Ints, Records, records

MAX_CHAIN = 6
"""Swaps in a chain. Each has to be undone if the chain fails, as most do."""
JOURNAL = 4096
"""Swaps that can be undone: far more than the descent from one kick makes."""
_SWAP = records(0, "a b c after_a after_b after_c").dtype
_PRIME = 2**31 - 1


class VisitCosts(NamedTuple):
    """`rows` is a square table, or else each row is a hash table of (head, cost) pairs."""

    rows: Ints
    is_hashed: bool
    near: Ints
    """Each visit's neighbours, the nearest first, padded with -1."""


class VisitOrder(NamedTuple):
    """A tour: the visits in order, and each visit's position."""

    visits: Ints
    positions: Ints


class Descent(NamedTuple):
    """A local search: its tour, the visits still to look at, and the swaps since the last kick."""

    costs: VisitCosts
    tour: VisitOrder
    spare: Ints
    queue: Ints
    is_queued: Ints
    journal: Records
    counters: Any

    @classmethod
    def of(cls, costs: VisitCosts, tour: VisitOrder, queue: Ints, counters: Any) -> "Descent":
        journal = np.empty(JOURNAL, _SWAP)
        counters["queued"] = len(queue)
        return cls(costs, tour, np.empty_like(queue), queue, np.ones_like(queue), journal, counters)


def make_counters(random: np.random.Generator) -> Any:
    """One record: the random seed, the steps of work done, and the sizes of queue and journal."""
    counters = records(1, "seed work queued logged")
    counters["seed"] = random.integers(1, _PRIME)
    return counters[0]


def below(counters: Any, bound: int) -> int:
    """A random number from 0 to bound - 1, by Park and Miller's generator."""
    counters.seed = counters.seed * 48271 % _PRIME
    return int(counters.seed * bound >> 31)


def _slot(rows: Ints, tail: int, head: int) -> int:
    """Where a head is in a hashed row, or would be: Knuth's multiplicative hash, probed in line."""
    mask = rows.shape[1] - 2
    slot = (head * 2654435761 >> 15) & mask
    while rows[tail, slot] != head and rows[tail, slot] >= 0:
        slot = (slot + 2) & mask
    return int(slot)


def cost(costs: VisitCosts, tail: int, head: int) -> int:
    column = _slot(costs.rows, tail, head) + 1 if costs.is_hashed else head
    return int(costs.rows[np.uint64(tail), np.uint64(column)])


@kernel
def fill_rows(rows: Ints, tails: Ints, heads: Ints, values: Ints) -> None:
    for at in range(len(tails)):
        slot = _slot(rows, tails[at], heads[at])
        rows[tails[at], slot], rows[tails[at], slot + 1] = heads[at], values[at]


@kernel
def look_up(costs: VisitCosts, successors: Ints, found: Ints) -> None:
    for visit in range(len(successors)):
        found[visit] = cost(costs, visit, successors[visit])


def _after(tour: VisitOrder, visit: int) -> int:
    return int(tour.visits[_wrapped(tour, tour.positions[np.uint64(visit)] + 1)])


def _before(tour: VisitOrder, visit: int) -> int:
    return int(tour.visits[tour.positions[visit] - 1])


def _ahead(tour: VisitOrder, origin: int, visit: int) -> int:
    """How many steps lead from `origin` to `visit`."""
    steps = tour.positions[np.uint64(visit)] - tour.positions[np.uint64(origin)]
    return int(steps if steps >= 0 else steps + len(tour.visits))


def _wrapped(tour: VisitOrder, at: int) -> Any:
    """A position on up to two laps. Unsigned, an index needs no test for being negative."""
    return np.uint64(at if at < len(tour.visits) else at - len(tour.visits))


@kernel
def _swap(tour: VisitOrder, spare: Ints, a: int, b: int, c: int) -> int:
    """Cut after a, b and c, which lie in that order, and swap the pieces. Gives the work done."""
    visits, positions = tour
    first, second = _ahead(tour, a, b), _ahead(tour, b, c)
    third = len(visits) - first - second
    # Swapping any two of the three pieces gives the same cycle, so the longest stays put.
    if first >= second and first >= third:
        a, first, second = b, second, third
    elif second >= third:
        a, first, second = c, third, first
    start = positions[a] + 1
    for step in range(first):
        spare[np.uint64(second + step)] = visits[_wrapped(tour, start + step)]
    for step in range(second):
        spare[step] = visits[_wrapped(tour, start + first + step)]
    for step in range(first + second):
        at = _wrapped(tour, start + step)
        visits[at], positions[np.uint64(spare[step])] = spare[step], at
    return (first + second) // 3


def _move(search: Descent, a: int, b: int, c: int) -> None:
    tour, counters = search.tour, search.counters
    entry = search.journal[counters.logged]
    entry.a, entry.b, entry.c = a, b, c
    entry.after_a, entry.after_b, entry.after_c = _after(tour, a), _after(tour, b), _after(tour, c)
    counters.logged += 1
    counters.work += _swap(tour, search.spare, a, b, c)


def _undo(search: Descent, mark: int) -> None:
    for at in range(search.counters.logged - 1, mark - 1, -1):
        entry = search.journal[at]
        search.counters.work += _swap(search.tour, search.spare, entry.a, entry.c, entry.b)
    search.counters.logged = mark


def _wake(search: Descent, mark: int) -> None:
    """Queue the ends of every arc that moves since `mark` have changed."""
    counters = search.counters
    for entry in search.journal[mark : counters.logged]:
        for visit in (entry.a, entry.b, entry.c, entry.after_a, entry.after_b, entry.after_c):
            if not search.is_queued[visit]:
                search.is_queued[visit], search.queue[counters.queued] = 1, visit
                counters.queued += 1


@kernel
def _chain(search: Descent, a: int) -> int:
    """Swap segments from the arc after `a` on, each swap reopening the last. Gives any gain."""
    costs, tour, journal, counters = search.costs, search.tour, search.journal, search.counters
    mark, end = counters.logged, _after(tour, a)
    gain = cost(costs, a, end)
    for _ in range(MAX_CHAIN):
        best, best_b, best_c, closed = 0, -1, -1, 0
        for after_b in costs.near[a]:
            if after_b < 0:
                break
            first = gain - cost(costs, a, after_b)
            counters.work += 1
            if first <= 0 or after_b == end:
                continue
            b, reach = _before(tour, after_b), _ahead(tour, end, after_b)
            first += cost(costs, b, after_b)
            counters.work += costs.near.shape[1]
            for after_c in costs.near[b]:
                if after_c < 0 or _ahead(tour, end, after_c) <= reach:
                    continue
                second = first - cost(costs, b, after_c)
                if second <= 0:
                    continue
                c = _before(tour, after_c)
                second += cost(costs, c, after_c)
                if second - cost(costs, c, end) > closed:
                    best_b, best_c, closed = b, c, second - cost(costs, c, end)
                elif not closed and second > best:
                    is_fresh = True  # an arc that the chain has put in is not taken out again
                    for at in range(mark, counters.logged):
                        is_fresh &= b != journal[at].a and b != journal[at].b
                        is_fresh &= c != journal[at].a and c != journal[at].b
                    if is_fresh:
                        best_b, best_c, best = b, c, second
        if best_b < 0:
            break
        _move(search, a, best_b, best_c)
        if closed:
            _wake(search, mark)
            return closed
        a, gain = best_c, best
    _undo(search, mark)
    return 0


@kernel
def _kick(search: Descent) -> int:
    """A random swap among visits that lie close together. Gives the gain, mostly below zero."""
    costs, tour, counters = search.costs, search.tour, search.counters
    a = b = c = below(counters, len(tour.visits))
    for step in range(2 + below(counters, 6)):
        neighbour = costs.near[c, below(counters, costs.near.shape[1])]
        if neighbour >= 0:
            b, c = c if step < 2 else b, _before(tour, neighbour)
    if a in (b, c) or b == c:
        return 0
    if _ahead(tour, a, b) > _ahead(tour, a, c):
        b, c = c, b
    mark, gain = counters.logged, 0
    for visit in (a, b, c):
        gain += cost(costs, visit, _after(tour, visit))
    _move(search, a, b, c)
    _wake(search, mark)
    for visit in (a, b, c):
        gain -= cost(costs, visit, _after(tour, visit))
    return gain


@kernel
def iterate(search: Descent, until: int) -> int:
    """Empty the queue, then kick and descend until the work reaches `until`. Gives the gain."""
    counters, total = search.counters, 0
    while counters.work < until:
        counters.logged = 0
        counters.work += 20
        gain = 0 if counters.queued else _kick(search)
        while counters.queued and counters.logged + MAX_CHAIN < JOURNAL:
            counters.queued -= 1
            visit = search.queue[counters.queued]
            search.is_queued[visit] = 0
            gain += _chain(search, visit)
        if gain < 0:
            _undo(search, 0)
        else:
            total += gain
    return total


@kernel
def scramble(search: Descent, kicks: int) -> None:
    for _ in range(kicks):
        search.counters.logged = 0
        _kick(search)
