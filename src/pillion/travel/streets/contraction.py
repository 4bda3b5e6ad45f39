"""Builds the contraction hierarchy of a whole map, which is then kept in the cache.

Taking states out is Gaussian elimination with min for plus and plus for times. As in Duff and
Reid's multifrontal method, each cell of the dissection does its part in one dense table, its front,
at the speed of the processor's vector registers. A second pass, from the top down, finds the true
weights in each front, and keeps only the links that are best ways (Dibbelt, Strasser and Wagner's
perfect customization). The work depends on how many streets a cut crosses, and not on their speeds.
"""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pillion.engine.graphs import by_row
from pillion.engine.kernels import kernel
from pillion.engine.supervise import THREADS
from pillion.model.arrays import NO_WAY, Ints, Records, records
from pillion.travel.streets.dissection import dissect, list_fronts
from pillion.travel.streets.network import Array
from pillion.travel.streets.stops import Stopping

CHUNK = 2**21
"""Entries in the fronts of a part of the map that one call of a kernel works through. They are
worked out twice rather than kept, since all such parts together would fill the memory."""
BLOCK = 16
"""Pivots that are applied to a row together, so that their own rows stay in the cache."""


class MapHierarchy(NamedTuple):
    """List 2 * rank has the links up from a state, and the next list those down to it."""

    states: Array
    parents: Array
    """Of each rank, in a tree in which every link's higher end is an ancestor of its lower one."""
    starts: Ints
    ends: Array
    weights: Ints


class _Fronts(NamedTuple):
    cells: Records
    members: Records
    starts: Ints
    arcs: Records


class _Part(NamedTuple):
    """The fronts of the cells from `first` on, each at its offset in `entries`."""

    first: int
    offsets: Ints
    entries: Ints


class _Kept(NamedTuple):
    """Room for links, which is filled from its end, and the size of every list."""

    ends: Array
    weights: Ints
    sizes: Ints


def contract_map(stopping: Stopping, show: Callable[[float], None]) -> MapHierarchy:
    """It serves any stops with this network and measuring. `show` gets the share that is done."""
    states, cells = dissect(stopping.network)
    show(0)
    ranks = np.empty(int(states.max()) + 1, np.int64)
    ranks[states] = np.arange(len(states))
    tails, heads, *measures = stopping.turns()
    tails, heads, weights = ranks[tails], ranks[heads], stopping.packed(*measures)
    starts, order = by_row(np.minimum(tails, heads), len(states))
    arcs = records(len(order), "other at is_out weight")
    arcs["other"], arcs["is_out"] = np.maximum(tails, heads)[order], (tails < heads)[order]
    arcs["weight"] = weights[order]
    del ranks, tails, heads, order, measures, weights
    work = _Contraction(_Fronts(cells, list_fronts(cells, starts, arcs), starts, arcs))
    pool = ThreadPoolExecutor(1, "pillion")
    try:
        outcome = pool.submit(work.run)
        while wait([outcome], 0.1).not_done:
            show(work.share)
        outcome.result()
    finally:
        work.is_cancelled = True
        pool.shutdown(wait=False)
        show(1)
    parents = np.arange(1, len(states) + 1, dtype=np.int32)
    _link_cells(cells, parents, np.empty(len(cells), np.int64))
    starts = np.append(0, np.cumsum(work.sizes))
    ends, weights, at = np.empty(starts[-1], np.int32), np.empty(starts[-1], np.int64), 0
    for cell in sorted(work.links, reverse=True):
        own = slice(at, at := at + len(work.links[cell][0]))
        ends[own], weights[own] = work.links.pop(cell)
    return MapHierarchy(states.astype(np.int32), parents, starts, ends, weights)


class _Contraction:
    """Recurses through the cells, large halves on threads of their own."""

    def __init__(self, fronts: _Fronts) -> None:
        self._fronts, self._cells = fronts, fronts.cells
        self._pivots, sizes = self._cells["end"] - self._cells["pivots"], self._cells["size"]
        self._offsets = np.append(0, np.cumsum(sizes**2))
        # Copying a front takes about as long as eliminating some tens of its pivots.
        self._effort = np.append(0, np.cumsum((self._pivots + 50.0) * sizes**2))
        self._panels: dict[int, tuple[Ints, Ints]] = {}
        self._lock = threading.Lock()
        self.links: dict[int, tuple[Array, Ints]] = {}
        self.sizes = np.zeros(2 * len(fronts.starts) - 2, np.int64)
        self.share, self.is_cancelled = 0.0, False

    def run(self) -> None:
        self._eliminate(0)
        self._prune(np.empty((0, 0), np.int64), 0)

    def _eliminate(self, cell: int) -> Ints:
        """The cell's front, with the best ways through its inside among the states round it."""
        halves = self._halves(cell)
        fronts = self._each(self._eliminate, halves)
        part, front = self._blank(cell, halves)
        for half in reversed(halves):
            _hand_up(self._fronts, half, fronts.pop(), front)
        _eliminate_cells(self._fronts, part)
        if halves:
            pivots = self._pivots[cell]
            self._panels[cell] = front[:pivots].copy(), front[pivots:, :pivots].copy()
        self._count(part)
        return front

    def _prune(self, above: Ints, cell: int) -> None:
        """List the links of a cell and those inside it. `above` is its parent's front, exact."""
        halves = self._halves(cell)
        part, front = self._blank(cell, halves)
        if halves:
            pivots = self._pivots[cell]
            front[:pivots], front[pivots:, :pivots] = self._panels.pop(cell)
        else:
            _eliminate_cells(self._fronts, part)
        own = slice(cell, cell + len(part.offsets) - 1)
        sizes = self._cells["size"][own]
        room = 2 * int(self._pivots[own] @ sizes)
        kept = _Kept(np.empty(room, np.int32), np.empty(room, np.int64), self.sizes)
        spare = np.empty(sizes.max() * (sizes.max() + 1), np.int64)
        first = _prune_cells(self._fronts, part, above, spare, kept)
        self.links[cell] = kept.ends[first:].copy(), kept.weights[first:].copy()
        self._count(part)
        del kept, spare
        self._each(partial(self._prune, front), halves)

    def _halves(self, cell: int) -> list[int]:
        """None for a cell that is worked through in one go."""
        halves, half, after = [], cell + 1, self._cells["after"]
        while half < after[cell] and self._offsets[after[cell]] - self._offsets[cell] > CHUNK:
            halves.append(half)
            half = int(after[half])
        return halves

    def _blank(self, cell: int, halves: list[int]) -> tuple[_Part, Ints]:
        """Room for a cell's front, and for those inside it unless it has `halves`."""
        if self.is_cancelled:
            raise CancelledError
        last, size = cell + 1 if halves else self._cells["after"][cell], self._cells["size"][cell]
        offsets = self._offsets[cell : last + 1] - self._offsets[cell]
        entries = np.full(offsets[-1], NO_WAY)
        return _Part(cell, offsets, entries), entries[: size**2].reshape(size, size)

    def _each(self, work: Callable[[int], Any], halves: list[int]) -> list[Any]:
        states = sum(self._cells["end"][half] - self._cells["start"][half] for half in halves)
        # With a few more threads than cores, uneven halves leave no core idle.
        if len(halves) < 2 or THREADS < 2 or 3 * THREADS * states < len(self.sizes):
            return [work(half) for half in halves]
        with ThreadPoolExecutor(1, "pillion") as other_core:
            first = other_core.submit(work, halves[0])
            second = work(halves[1])
            return [first.result(), second]

    def _count(self, part: _Part) -> None:
        effort = self._effort[part.first + len(part.offsets) - 1] - self._effort[part.first]
        with self._lock:
            self.share += effort / (2 * self._effort[-1])


@kernel
def _lower(row: Ints, other: Ints, weight: int) -> None:
    for at in range(len(row)):
        row[at] = min(row[at], other[at] + weight)


@kernel
def _where(part: _Part, cell: int) -> slice:
    return slice(part.offsets[cell - part.first], part.offsets[cell - part.first + 1])


@kernel
def _hand_up(fronts: _Fronts, at: int, front: Ints, above: Ints) -> None:
    """Enter the ways through a cell in its parent's front."""
    cell = fronts.cells[at]
    pivots = cell.end - cell.pivots
    members = fronts.members[cell.first : cell.first + cell.size - pivots]
    for tail in range(len(members)):
        source, target = front[pivots + tail, pivots:], above[members[tail].above]
        for head in range(cell.exits):
            column = np.uint64(members[head].above)
            target[column] = min(target[column], source[head])


@kernel
def _eliminate_cells(fronts: _Fronts, part: _Part) -> None:
    """Each pivot's row and column get the best ways over lower states."""
    cells, _, starts, arcs = fronts
    for at in range(part.first + len(part.offsets) - 2, part.first - 1, -1):
        cell = cells[at]
        front = part.entries[_where(part, at)].reshape((cell.size, cell.size))
        pivots = cell.end - cell.pivots
        for pivot in range(pivots):
            for arc in arcs[starts[cell.pivots + pivot] : starts[cell.pivots + pivot + 1]]:
                tail, head = (pivot, arc.at) if arc.is_out else (arc.at, pivot)
                front[tail, head] = min(front[tail, head], arc.weight)
        width = pivots + cell.exits
        for block in range(0, pivots, BLOCK):
            for tail in range(block + 1, cell.size):
                row = front[tail]
                for pivot in range(block, min(block + BLOCK, pivots, tail)):
                    if row[pivot] < NO_WAY:
                        _lower(row[pivot + 1 : width], front[pivot, pivot + 1 :], row[pivot])
        if at > part.first:
            size = cells[cell.parent].size
            above = part.entries[_where(part, cell.parent)].reshape((size, size))
            _hand_up(fronts, at, front, above)


@kernel
def _prune_cells(fronts: _Fronts, part: _Part, above: Ints, spare: Ints, kept: _Kept) -> int:
    """Make each front exact, and keep the links that it does not better. Gives where they begin."""
    cells, first = fronts.cells, len(kept.ends)
    for at in range(part.first, part.first + len(part.offsets) - 1):
        cell = cells[at]
        front = part.entries[_where(part, at)].reshape((cell.size, cell.size))
        pivots, size = cell.end - cell.pivots, cell.size
        members = fronts.members[cell.first : cell.first + size - pivots]
        if at > part.first:
            outer = cells[cell.parent].size
            above = part.entries[_where(part, cell.parent)].reshape((outer, outer))
        for tail in range(len(members)):
            source, target = above[members[tail].above], front[pivots + tail, pivots:]
            for head in range(len(members)):
                target[head] = source[np.uint64(members[head].above)]
        mirror = spare[size : size * (size + 1)].reshape((size, size))
        _transpose(front, mirror)
        for pivot in range(pivots - 1, -1, -1):
            front[pivot, pivot] = mirror[pivot, pivot] = 0
            for side in (1, 0):
                table, other = (mirror, front) if side else (front, mirror)
                row, best, last = table[pivot, pivot + 1 :], spare[: size - pivot - 1], first
                best.fill(NO_WAY)
                for step in range(len(row)):
                    if row[step] < best[step]:  # else a way by an earlier step serves as well
                        _lower(best, table[pivot + 1 + step, pivot + 1 :], row[step])
                for step in range(len(row)):
                    end = pivot + 1 + step
                    if row[step] == best[step] < NO_WAY:
                        first -= 1
                        rank = cell.pivots + end if end < pivots else members[end - pivots].rank
                        kept.ends[first], kept.weights[first] = rank, row[step]
                    row[step] = other[end, pivot] = best[step]
                kept.sizes[2 * (cell.pivots + pivot) + side] = last - first
    return first


@kernel
def _transpose(table: Ints, mirror: Ints) -> None:
    for block in range(0, len(table), BLOCK):
        for column in range(len(table)):
            for row in range(block, min(block + BLOCK, len(table))):
                mirror[np.uint64(column), np.uint64(row)] = table[np.uint64(row), np.uint64(column)]


@kernel
def _link_cells(cells: Records, parents: Array, lowest: Ints) -> None:
    """Give each cell's last pivot the first pivot of the nearest cell round it as its parent."""
    for at, cell in enumerate(cells):
        lowest[at] = lowest[cell.parent] if at else len(parents)
        if cell.pivots < cell.end:
            parents[cell.end - 1], lowest[at] = lowest[at], cell.pivots
