"""Wong's dual ascent: a cheap tree that joins some nodes of a graph, and a bound on any such tree.

Each terminal has a moat round the nodes that reach it by spent arcs. Seen from the root, every
tree enters every such set, and no arc pays more than its length for the moats that it crosses.
Where all junctions are terminals this is Edmonds's algorithm, and the bound is the tree's length.
"""

import heapq
from typing import NamedTuple

import numpy as np

from pillion.engine.clock import Clock
from pillion.engine.graphs import by_row
from pillion.engine.kernels import heap_size, kernel, new_heap, pop, push
from pillion.model.arrays import NO_WAY, Arcs, Ints, Mask, Records, ints, records

SLICE, MAX_SLICES = 10_000_000, 100
"""Arcs looked at between looks at the clock, and in all. The moats so far are always a bound."""


class _DualAscent(NamedTuple):
    """Arcs are sorted by head. Each has some length `left`, or the turn in which it was `spent`."""

    starts: Ints
    arcs: Records
    nodes: Records
    queue: Ints
    inside: Ints


def steiner_tree(is_terminal: Mask, edges: Arcs, clock: Clock) -> tuple[int, Ints | None]:
    """The bound, NO_WAY if there is no tree; and the tree's edges, unless that takes too long."""
    size, (root, *terminals) = len(is_terminal), np.flatnonzero(is_terminal).tolist()
    heads = np.append(edges.heads, edges.tails)
    starts, order = by_row(heads, size)
    arcs, nodes = records(len(heads), "tail left spent"), records(size, "turn is_open")
    arcs["tail"], arcs["left"] = np.append(*edges[:2])[order], np.tile(edges.lengths, 2)[order]
    nodes["is_open"] = is_terminal
    queue = new_heap(len(terminals))
    for terminal in terminals:
        push(queue, 0, terminal)
    ascent, turn, bound = _DualAscent(starts, arcs, nodes, queue, np.empty(size, np.int64)), 0, 0
    for _ in range(MAX_SLICES):
        clock.check()
        turn, bound = _ascend(ascent, turn, bound)
        if bound == NO_WAY:
            break
        if not heap_size(queue):
            spent = np.flatnonzero(arcs["spent"])
            tree = Arcs(arcs["tail"], heads[order], arcs["spent"]).take(spent)
            taken = order[spent[_first_spent(tree, root, terminals)]]
            return bound, taken % max(1, len(edges.tails))
    return bound, None


def _first_spent(spent: Arcs, root: int, terminals: list[int]) -> Ints:
    """Grow a tree from the root, always by the arc spent first; its arcs that lead to terminals."""
    tails, exits = spent.tails.tolist(), dict[int, list[tuple[int, int, int]]]()
    for arc, (head, turn) in enumerate(zip(*(a.tolist() for a in spent[1:]), strict=True)):
        exits.setdefault(tails[arc], []).append((turn, arc, head))
    entries, queue = dict[int, int](), [(0, -1, root)]
    while queue:
        _, arc, node = heapq.heappop(queue)
        if node not in entries:
            entries[node] = arc
            for onwards in exits.get(node, ()):
                heapq.heappush(queue, onwards)
    taken = []
    for node in terminals:
        while (arc := entries.pop(node, -1)) >= 0:
            taken.append(arc)
            node = tails[arc]
    return ints(taken)


@kernel
def _ascend(ascent: _DualAscent, turn: int, bound: int) -> tuple[int, int]:
    """For a slice of work, widen the moat of the terminal with the fewest nodes inside."""
    starts, arcs, nodes, queue, inside = ascent
    work = 0
    while heap_size(queue) and work < SLICE:
        inside[0], count, done, turn = pop(queue)[1], 1, 0, turn + 1
        terminal = nodes[inside[0]]
        terminal.turn = turn
        while done < count and terminal.is_open:
            for arc in arcs[starts[inside[done]] : starts[inside[done] + 1]]:
                tail, work = nodes[arc.tail], work + 1
                if arc.spent and tail.turn != turn:
                    tail.turn, inside[count], count = turn, arc.tail, count + 1
                    if tail.is_open:  # the root, or a terminal with which this one is served
                        terminal.is_open = 0
            done += 1
        if not terminal.is_open:
            continue
        width = NO_WAY
        for node in inside[:count]:
            for arc in arcs[starts[node] : starts[node + 1]]:
                if nodes[arc.tail].turn != turn:
                    width = min(width, arc.left)
        if width == NO_WAY:
            return turn, NO_WAY
        for node in inside[:count]:
            for arc in arcs[starts[node] : starts[node + 1]]:
                if nodes[arc.tail].turn != turn:
                    arc.left -= width
                    arc.spent = 0 if arc.left else turn
        bound += width
        push(queue, count, inside[0])
    return turn, bound
