"""Exact labelling: every label that no other dominates in time, cost, memory and duration."""

from typing import Any, NamedTuple

import numpy as np

from pillion.engine.kernels import clear_heap, heap_size, kernel, new_heap, pop, push, scratch
from pillion.fleet import pauses, rules
from pillion.fleet.instance import DRIVER, FAR, Rows, rows
from pillion.fleet.pauses import FRONT
from pillion.fleet.pricing.graph import Graph
from pillion.fleet.pricing.labels import (
    BUCKETS,
    ENDING,
    LABEL,
    Driving,
    Terms,
    bucket_of,
    delivered,
    driven_label,
    ending_cost,
    first_drivers,
    first_label,
    last_label,
    may_extend,
    next_drivers,
    next_label,
    state_of,
    store,
)
from pillion.fleet.pricing.ng_routes import NgMemory, carried_over, own_bits
from pillion.model.arrays import Ints

DOMINATED = -1
"""As a label's memory."""


class Buckets(NamedTuple):
    """The labels of a pass, filed by order and time."""

    labels: Rows
    drivers: Rows
    """One for each label, where there are details."""
    heap: Ints
    bars: Ints
    """For each order and bucket, the cost that a new label must be under."""
    least: Ints
    """The least cost in that bucket or an earlier one."""
    first: Ints
    """The first label of its list."""
    endings: Rows

    @classmethod
    def of(cls, orders: int, labels: int, has_details: bool) -> "Buckets":
        bars, least, first = np.empty((3, orders, BUCKETS), np.int64)
        heap = new_heap(labels)
        drivers = np.zeros(labels if has_details else 0, DRIVER).view(Rows)
        return cls(rows(labels, LABEL), drivers, heap, bars, least, first, rows(orders, ENDING))


class _Labelling(NamedTuple):
    buckets: Buckets
    nodes: Rows
    terms: Terms
    driving: Driving


@kernel
def label_all(
    graph: Graph,
    nodes: Rows,
    terms: Terms,
    driving: Driving,
    memory: NgMemory,
    remembers: bool,
    buckets: Buckets,
    halt: Ints,
) -> int:
    """Gives the number of labels, or -1 if it had to give up. The caller sets the first bars."""
    starts, arcs = graph
    labels, drivers, heap, bars, least, first, endings = buckets
    free, front = scratch(FRONT, DRIVER), scratch(FRONT, DRIVER)
    is_timeless = terms.longest >= FAR and not terms.per_wait and not len(driving.driver)
    run, count = _Labelling(buckets, nodes, terms, driving), 0
    clear_heap(heap)
    for at in range(len(nodes)):
        endings[at].cost = terms.limit
        for bucket in range(BUCKETS):
            least[at, bucket], first[at, bucket] = FAR, -1
    for at in range(len(nodes)):
        state = first_label(terms, nodes[at])
        if not rules.is_feasible(state, terms.longest):
            continue
        found = first_drivers(driving, at, nodes[at], front)
        if found < 0 or count + found >= len(labels):
            return -1
        origin = at, -1, own_bits(memory, at) if remembers else 0
        count = _file(run, count, state, origin, front[:found], is_timeless)

    while heap_size(heap):
        _, parent = pop(heap)
        label = labels[parent]
        at, bits = label.node, label.memory
        state = state_of(label)
        earlier = bucket_of(nodes[at], state.time) - 1
        if bits == DOMINATED or _is_dominated(run, earlier, parent):
            continue
        frees = delivered(driving, drivers, parent, at, free)
        if not frees:
            continue
        if frees < 0 or abs(state.cost) > FAR // 2 or halt[0]:
            return -1
        whole = last_label(terms, state, nodes[at])
        if whole.cost < endings[at].cost and rules.is_feasible(whole, terms.longest):
            cost = ending_cost(terms, driving, free, frees, at, nodes[at], whole, front)
            if cost < endings[at].cost:
                endings[at].cost, endings[at].label = cost, parent
        for arc in arcs[starts[at] : starts[at + 1]]:
            to = np.uint32(arc.head)  # unsigned, so that no look-up tests for a negative
            head = nodes[to]
            if state.time + arc.lag > head.closes:
                continue
            bucket = bucket_of(head, max(state.time + arc.lag, head.opens))
            if not may_extend(terms, state, arc, head, bars[to, bucket]):
                continue
            further = next_label(terms, state, arc, head)
            kept = carried_over(memory, bits, at, arc.head, head.loads) if remembers else 0
            if kept < 0 or not rules.is_feasible(further, terms.longest):
                continue
            found = next_drivers(driving, free, frees, at, arc, front)
            if found < 0 or count + found >= len(labels):
                return -1
            is_plain = is_timeless and (not remembers or kept == own_bits(memory, arc.head))
            origin = arc.head + 0, parent, kept
            count = _file(run, count, further, origin, front[:found], is_plain)
    return count


def _file(
    run: _Labelling,
    count: int,
    state: Any,
    origin: tuple[int, int, int],
    front: Rows,
    is_plain: bool,
) -> int:
    """Adds a step's labels, one for each driver in the front. `origin` is node, parent, memory."""
    (buckets, nodes, terms, driving), at = run, origin[0]
    for index in range(len(front)):
        own = driven_label(terms, driving, front[index], at, nodes[at], state)
        if len(driving.driver):
            buckets.drivers[count] = front[index]
        bucket = bucket_of(nodes[at], own.time)
        if own.time <= nodes[at].closes and own.cost < buckets.bars[at, bucket]:
            new = buckets.labels[count]
            store(new, own)
            new.node, new.parent, new.memory = origin
            count += _admit(run, count, bucket, is_plain)
    return count


def _dominates(run: _Labelling, first: int, second: int) -> bool:
    buckets, _, terms, driving = run
    one, other, drivers = buckets.labels[first], buckets.labels[second], buckets.drivers
    if one.cost > other.cost or one.memory & ~other.memory:
        return False
    if len(driving.driver):
        saving = other.cost - one.cost
        return pauses.dominates(driving.regime, drivers[first], drivers[second], saving)
    return rules.dominates(one, other, terms.per_wait, terms.longest)


def _is_dominated(run: _Labelling, bucket: int, at: int) -> bool:
    """Whether a label is dominated by one in this bucket or an earlier one."""
    buckets, label = run.buckets, run.buckets.labels[at]
    while bucket >= 0 and buckets.least[label.node, bucket] <= label.cost:
        other = buckets.first[label.node, bucket]
        while other >= 0:
            if _dominates(run, other, at):
                return True
            other = buckets.labels[other].next
        bucket -= 1
    return False


def _admit(run: _Labelling, at: int, bucket: int, is_plain: bool) -> bool:
    """Files the label just written, unless it is dominated.

    A plain label dominates all that come later at no lower cost, so it lowers their bars.
    """
    labels, _, heap, bars, least, first, _ = run.buckets
    new = labels[at]
    if _is_dominated(run, bucket, at):
        return False
    node, before, other = new.node, at, first[new.node, bucket]
    while other >= 0:
        if _dominates(run, at, other):
            labels[other].memory = DOMINATED
        else:
            labels[before].next, before = other, other
        other = labels[other].next
    labels[before].next, first[node, bucket] = -1, at
    _lower_from(least[node], bucket, new.cost)
    if is_plain:
        _lower_from(bars[node], bucket + 1, new.cost)
    push(heap, new.time, at)
    return True


def _lower_from(costs: Ints, bucket: int, cost: int) -> None:
    """Holds an order's buckets from this one on to `cost`. Their costs only ever fall with time."""
    while bucket < BUCKETS and cost < costs[bucket]:
        costs[bucket], bucket = cost, bucket + 1
