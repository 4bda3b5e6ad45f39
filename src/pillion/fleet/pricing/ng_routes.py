"""What a label remembers, so that it does not take a load twice: ng-routes.

At each order a label keeps count of only a few others. Every real shift is still allowed, so the
bound holds, and the few are learnt from the cycles that would otherwise pay (Baldacci, Mingozzi and
Roberti, 2011).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pillion.engine.kernels import kernel
from pillion.fleet.instance import FAR, Rows
from pillion.model.arrays import Ints

MOST_COUNTED = 4
"""An order of more loads is not remembered."""
BITS = 62
"""Of a memory, which must stay a positive 64-bit number."""


class NgMemory(NamedTuple):
    """An order has a bit for each of its loads, and these fill from the lowest."""

    sizes: Ints
    owners: NDArray[np.int32]
    """For each order: whose each bit is there."""
    first_bit: NDArray[np.int8]
    """For each order and each other: where the other's bits begin, or -1."""

    @classmethod
    def of(cls, counts: Ints) -> "NgMemory":
        orders, is_counted = len(counts), counts <= MOST_COUNTED
        first_bit = np.full((orders, orders), -1, np.int8)
        np.fill_diagonal(first_bit, np.where(is_counted, 0, -1))
        owners = np.repeat(np.arange(orders, dtype=np.int32), BITS).reshape(orders, BITS)
        return cls(np.where(is_counted, counts, 0), owners, first_bit)


def own_bits(memory: NgMemory, node: int) -> int:
    """The memory of a label that knows only of the load that it is taking."""
    return 1 if memory.first_bit[node, node] == 0 else 0


@kernel
def carried_over(memory: NgMemory, bits: int, node: int, head: int, loads: int) -> int:
    """The bits at `head`, coming from `node`; -1 if all its `loads` are known to be taken."""
    _, owners, first_bit = memory
    if first_bit[node, head] >= 0 and bits >> (first_bit[node, head] + loads - 1) & 1:
        return -1
    kept, bit = 0, 0
    while bits >> bit:
        if bits >> bit & 1 and first_bit[head, owners[node, bit]] >= 0:
            other = owners[node, bit]
            kept |= 1 << (first_bit[head, other] + bit - first_bit[node, other])
        bit += 1
    return kept | kept + 1 if first_bit[head, head] == 0 else kept


@kernel
def learn(
    memory: NgMemory, counts: Ints, labels: Rows, endings: Rows, ranked: Ints, most: int
) -> None:
    """Rules out the shortest cycle of each ranked route that has one, and strikes that route off.

    No order gets more than `most` bits.
    """
    sizes, owners, first_bit = memory
    for last in ranked:
        label, shortest, chosen = endings[last].label, 64, -1
        while label >= 0:
            order, back, steps = labels[label].node, labels[label].parent, 0
            seen, fits = 0, counts[order] <= MOST_COUNTED
            while back >= 0 and fits and seen < counts[order] and steps < shortest:
                node = labels[back].node
                seen, steps = seen + (node == order), steps + 1
                fits = first_bit[node, order] >= 0 or sizes[node] + counts[order] <= most
                back = labels[back].parent
            if fits and seen == counts[order] and steps < shortest:
                shortest, chosen = steps, label
            label = labels[label].parent
        if chosen < 0:
            continue
        order, back = labels[chosen].node, chosen
        for _ in range(shortest):
            back = labels[back].parent
            node = labels[back].node
            if first_bit[node, order] < 0:
                first_bit[node, order] = sizes[node]
                for _ in range(counts[order]):
                    owners[node, sizes[node]] = order
                    sizes[node] += 1
        endings[last].cost = FAR
