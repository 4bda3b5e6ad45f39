"""Exact pricing: every label that no other beats in time, value, memory and length of shift."""

from typing import NamedTuple

import numpy as np

from pillion.engine.kernels import kernel, pop, push
from pillion.fleet.graph import (
    BEST,
    CLOCK,
    CLOSES,
    GRAIN,
    HEAD,
    IN_TIME,
    IN_VALUE,
    LAG,
    LAST,
    LEAVE_BY,
    LOADS,
    MEMORY,
    NEXT,
    NODE,
    OPENS,
    OUT_TIME,
    OUT_VALUE,
    PARENT,
    PRICE,
    PRIZE,
    SPENT,
    STRETCHES,
    VALUE,
    Graph,
)
from pillion.fleet.instance import FAR
from pillion.fleet.price.memory import Memory, carried_over
from pillion.model.arrays import Ints

BAR, LEAST, FIRST = range(3)
"""For an order and stretch: the value that a new label must be under, the least value there or
earlier, and the first label of its list."""
BEATEN = -1
"""As a label's memory."""


class Rules(NamedTuple):
    weight: int
    start: int
    leave_by: int
    finish: int
    longest: int
    limit: int
    """Only shifts of a lower value are wanted."""
    remembers: bool


class Workspace(NamedTuple):
    labels: Ints
    heap: Ints
    tables: Ints
    endings: Ints

    @classmethod
    def of(cls, orders: int, labels: int) -> "Workspace":
        shapes = (labels, 8), (labels + 2, 2), (3, orders, STRETCHES), (orders, 2)
        return cls(*(np.empty(shape, np.int64) for shape in shapes))


@kernel
def label_all(
    graph: Graph, nodes: Ints, rules: Rules, memory: Memory, work: Workspace, halt: Ints
) -> int:
    """Gives the number of labels, or -1 if they do not fit. The caller sets the first bars."""
    starts, arcs = graph
    labels, heap, tables, endings = work
    weight, start, leave_by, finish, longest, limit, remembers = rules
    bars, count, has_shift = tables[BAR], 0, longest < FAR
    heap[0, 0] = 0
    for node in range(len(nodes)):
        endings[node, BEST] = limit
        for stretch in range(STRETCHES):
            tables[LEAST, node, stretch], tables[FIRST, node, stretch] = FAR, -1
    for node in range(len(nodes)):
        way, value = nodes[node, IN_TIME], nodes[node, IN_VALUE] - nodes[node, PRIZE]
        clock = max(start + way, nodes[node, OPENS])
        if clock > nodes[node, CLOSES]:
            continue
        stretch, leaves = clock - nodes[node, OPENS] >> nodes[node, GRAIN], 0
        if has_shift:
            leaves = min(leave_by, nodes[node, CLOSES] - way)
        if value < bars[node, stretch]:
            bits = int(remembers and memory.first_bit[node, node] == 0)
            new = node, clock, value, -1, bits, max(way, clock - leaves) * has_shift, leaves
            count = _admit(labels, heap, tables, count, stretch, new, not has_shift)

    while heap[0, 0]:
        _, label = pop(heap)
        node, clock, value = labels[label, NODE], labels[label, CLOCK], labels[label, VALUE]
        bits, spent, leaves = labels[label, MEMORY], labels[label, SPENT], labels[label, LEAVE_BY]
        stretch = clock - nodes[node, OPENS] >> nodes[node, GRAIN]
        own = node, clock, value, -1, bits, spent, leaves
        if bits == BEATEN or _is_beaten(labels, tables, stretch - 1, own):
            continue
        if count + len(nodes) + 1 > len(labels) or abs(value) > FAR // 2 or halt[0]:
            return -1
        whole, way = value + nodes[node, OUT_VALUE], nodes[node, OUT_TIME]
        if whole < endings[node, BEST] and clock + way <= finish and spent + way <= longest:
            endings[node, BEST], endings[node, LAST] = whole, label
        for arc in range(starts[node], starts[node + 1]):
            head, lag = arcs[arc, HEAD], arcs[arc, LAG]
            begins = max(clock + lag, nodes[head, OPENS])
            if begins > nodes[head, CLOSES]:
                continue
            further = value + weight * arcs[arc, PRICE] - nodes[head, PRIZE]
            stretch = begins - nodes[head, OPENS] >> nodes[head, GRAIN]
            if further >= bars[head, stretch]:
                continue
            kept = carried_over(memory, bits, node, head, nodes[head, LOADS]) if remembers else 0
            by = min(leaves, nodes[head, CLOSES] - spent - lag) if has_shift else 0
            lasted = max(spent + lag, begins - by) if has_shift else 0
            if kept >= 0 and lasted <= longest:
                is_plain = not remembers or kept == (memory.first_bit[head, head] == 0)
                new = head, begins, further, label, kept, lasted, by
                count = _admit(
                    labels, heap, tables, count, stretch, new, is_plain and not has_shift
                )
    return count


_Label = tuple[int, int, int, int, int, int, int]


@kernel
def _is_beaten(labels: Ints, tables: Ints, stretch: int, new: _Label) -> bool:
    """By a label in this stretch or an earlier one."""
    node, clock, value, _, bits, spent, leaves = new
    while stretch >= 0 and tables[LEAST, node, stretch] <= value:
        other = tables[FIRST, node, stretch]
        while other >= 0:
            is_ahead = labels[other, VALUE] <= value and labels[other, CLOCK] <= clock
            is_freer = labels[other, SPENT] <= spent and labels[other, LEAVE_BY] >= leaves
            if is_ahead and is_freer and not labels[other, MEMORY] & ~bits:
                return True
            other = labels[other, NEXT]
        stretch -= 1
    return False


@kernel
def _admit(
    labels: Ints, heap: Ints, tables: Ints, count: int, stretch: int, new: _Label, is_plain: bool
) -> int:
    """A plain label beats all that come later at no lower value, so it lowers their bars."""
    if _is_beaten(labels, tables, stretch, new):
        return count
    node, clock, value, parent, bits, spent, leaves = new
    labels[count, NODE], labels[count, CLOCK], labels[count, VALUE] = node, clock, value
    labels[count, PARENT], labels[count, MEMORY] = parent, bits
    labels[count, SPENT], labels[count, LEAVE_BY] = spent, leaves
    before, other = count, tables[FIRST, node, stretch]
    while other >= 0:
        is_ahead = value <= labels[other, VALUE] and clock <= labels[other, CLOCK]
        is_freer = spent <= labels[other, SPENT] and leaves >= labels[other, LEAVE_BY]
        if is_ahead and is_freer and not bits & ~labels[other, MEMORY]:
            labels[other, MEMORY] = BEATEN
        else:
            labels[before, NEXT], before = other, other
        other = labels[other, NEXT]
    labels[before, NEXT], tables[FIRST, node, stretch] = -1, count
    for later in range(stretch, STRETCHES):
        if value < tables[LEAST, node, later]:
            tables[LEAST, node, later] = value
        if is_plain and later > stretch and value < tables[BAR, node, later]:
            tables[BAR, node, later] = value
    push(heap, clock, count)
    return count + 1
