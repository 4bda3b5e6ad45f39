"""Dijkstra's search on the turns of a network, as they are cached."""

import numpy as np

from pillion.engine.kernels import kernel, pop, push
from pillion.model.arrays import NO_WAY, Ints, Mask
from pillion.travel.streets.network import Array


@kernel
def mark_best_ways(
    starts: Array,
    heads: Array,
    delays: Array,
    costs: Ints,
    per_delay: int,
    sources: Ints,
    departures: Ints,
    ends: Ints,
    is_awaited: Mask,
    slack: int,
    is_used: Mask,
    best: Ints,
    links: Array,
    heap: Ints,
) -> None:
    """Marks the ways to the ends, searching `slack` beyond the last that is awaited.

    `best` must be all NO_WAY, and is left so.
    """
    before, seen = links[0], links[1]
    count = awaited = heap[0, 0] = 0
    for end in ends:
        awaited += is_awaited[end]
    for at in range(len(sources)):
        state = sources[at]
        best[state], before[state], seen[count] = departures[at], -1, state
        count += 1
        push(heap, departures[at], state)
    limit = NO_WAY
    while heap[0, 0] and heap[1, 0] <= limit:
        value, state = pop(heap)
        if value > best[state]:
            continue
        if is_awaited[state]:
            awaited -= 1
            if not awaited:
                limit = value + slack
        for turn in range(starts[state], starts[state + 1]):
            head = heads[turn]
            reached = value + costs[head] + per_delay * delays[turn]
            if reached < best[head]:
                if best[head] == NO_WAY:
                    seen[count] = head
                    count += 1
                best[head], before[head] = reached, state
                push(heap, reached, head)
    for end in ends:
        state = end
        while state >= 0 and best[state] != NO_WAY:
            is_used[state], best[state] = True, NO_WAY
            state = before[state]
    for at in range(count):
        best[seen[at]] = NO_WAY


def warm_up() -> None:
    """Compiles the kernel, on a network of one state."""
    none, one, flags = np.zeros(2, np.int32), np.zeros(1, np.int64), np.zeros(1, dtype=bool)
    room = np.full(1, NO_WAY), np.zeros((2, 1), np.int32), np.zeros((3, 2), np.int64)
    mark_best_ways(none, none, none, one, 0, one, one, one, flags, 0, flags, *room)
