"""Quick pricing: one label for each order and slot of the day. It finds shifts, but no bound."""

from pillion.engine.kernels import kernel
from pillion.fleet.graph import (
    BEST,
    CLOCK,
    CLOSES,
    HEAD,
    IN_TIME,
    IN_VALUE,
    LAG,
    LAST,
    LOADS,
    NODE,
    OPENS,
    OUT_TIME,
    OUT_VALUE,
    PARENT,
    PRICE,
    PRIZE,
    VALUE,
    Graph,
)
from pillion.fleet.instance import FAR
from pillion.model.arrays import Ints


@kernel
def sketch(
    graph: Graph,
    nodes: Ints,
    weight: int,
    start: int,
    finish: int,
    slots: Ints,
    marks: Ints,
    labels: Ints,
    endings: Ints,
) -> int:
    """Gives the number of labels. No shift takes more loads of an order than there are.

    `slots` holds the value, clock and parent of the label waiting at each slot and order. `marks`
    has for each order its least value so far, its loads still free, its prize and its window.
    """
    starts, arcs = graph
    values, clocks, parents = slots[0], slots[1], slots[2]
    dawn, dusk, count, last_slot = FAR, -FAR, 0, len(values) - 1
    for node in range(len(nodes)):
        endings[node, BEST], marks[node, 0], marks[node, 1] = FAR, FAR, nodes[node, LOADS]
        marks[node, 2], marks[node, 3] = nodes[node, PRIZE], nodes[node, OPENS]
        marks[node, 4] = nodes[node, CLOSES]
        if nodes[node, OPENS] > nodes[node, CLOSES]:
            marks[node, 4] = -FAR
        else:
            dawn, dusk = min(dawn, nodes[node, OPENS]), max(dusk, nodes[node, CLOSES])
    rate = len(values) / (max(dusk - dawn, 0) + 1.001)
    for node in range(len(nodes)):
        for slot in range(len(values)):
            values[slot, node] = FAR
        clock = max(start + nodes[node, IN_TIME], nodes[node, OPENS])
        if clock <= marks[node, 4]:
            slot = min(int((clock - dawn) * rate), last_slot)
            values[slot, node] = nodes[node, IN_VALUE] - nodes[node, PRIZE]
            clocks[slot, node], parents[slot, node] = clock, -1

    for slot in range(len(values)):
        for node in range(len(nodes)):
            value = values[slot, node]
            if value >= marks[node, 0] or count == len(labels):
                continue
            clock, marks[node, 0] = clocks[slot, node], value
            labels[count, NODE], labels[count, CLOCK], labels[count, VALUE] = node, clock, value
            labels[count, PARENT] = parents[slot, node]
            whole = value + nodes[node, OUT_VALUE]
            if clock + nodes[node, OUT_TIME] <= finish and whole < endings[node, BEST]:
                endings[node, BEST], endings[node, LAST] = whole, count
            is_marked = False
            for arc in range(starts[node], starts[node + 1] if slot < last_slot else 0):
                head = arcs[arc, HEAD]
                further = value + weight * arcs[arc, PRICE] - marks[head, 2]
                begins = max(clock + arcs[arc, LAG], marks[head, 3])
                if further >= marks[head, 0] or begins > marks[head, 4]:
                    continue
                later = min(max(int((begins - dawn) * rate), slot + 1), last_slot)
                if further < values[later, head]:
                    if not is_marked:
                        is_marked = True
                        _mark(labels, count, marks, -1)
                    if marks[head, 1] > 0:
                        values[later, head], clocks[later, head] = further, begins
                        parents[later, head] = count
            if is_marked:
                _mark(labels, count, marks, 1)
            count += 1
    return count


@kernel
def _mark(labels: Ints, label: int, marks: Ints, change: int) -> None:
    while label >= 0:
        marks[labels[label, NODE], 1] += change
        label = labels[label, PARENT]
