"""Dynamic programming over the set of loads taken and the last of them, a load at a time."""

from typing import NamedTuple

import numpy as np

from pillion.engine.kernels import kernel, scratch
from pillion.fleet import pauses, rules
from pillion.fleet.instance import DRIVER, FAR, Instance, Rows, rows
from pillion.fleet.pauses import FRONT
from pillion.fleet.pricing.graph import Graph
from pillion.fleet.pricing.labels import (
    Driving,
    Terms,
    bucket_of,
    delivered,
    driven_label,
    ending_cost,
    first_drivers,
    first_label,
    last_label,
    next_drivers,
    next_label,
    store,
)
from pillion.fleet.rules import ShiftState
from pillion.model.arrays import Ints

STATE = (*ShiftState._fields, "node", "parent", "key", "next", "outlook")
"""A label, with its set's hash, and the least cost that it can end with."""
DOMINATED = 64 * FAR
"""As an outlook."""
WORD = 63
"""The bits of a set in one signed 64-bit number."""
URGENT = 12
"""So many of the loads that close soonest are checked to be still within reach."""


class Layer(NamedTuple):
    states: Rows
    sets: Ints
    """A row of bits for each state."""
    drivers: Rows
    """One for each state, where there are details."""

    @classmethod
    def empty(cls, size: int, instance: Instance) -> "Layer":
        sets = np.zeros((size, instance.loads // WORD + 1), np.int64)
        drivers = np.zeros(size if instance.has_details else 0, DRIVER)
        return cls(rows(size, STATE), sets, drivers.view(Rows))

    def take(self, which: Ints) -> "Layer":
        drivers = self.drivers[which] if len(self.drivers) else self.drivers
        return Layer(self.states[which], self.sets[which], drivers)


class Remainder(NamedTuple):
    """What each order adds at the least, to bound a route that must take so many more loads."""

    costs: Ints
    by_cost: Ints
    times: Ints
    by_time: Ints
    to_end: Ints
    """The least time from an order's start to the route's end."""


class Space(NamedTuple):
    graph: Graph
    nodes: Rows
    terms: Terms
    driving: Driving
    ahead: Ints
    """Completion bounds."""
    first_bit: Ints
    """Each order has a bit for each load, and these fill from the lowest."""
    keys: Ints
    """A random number for each bit."""
    soonest: Ints
    """If every load must be taken: the least lag from each order to each other. Else empty."""
    rest: Remainder


@kernel
def first_layer(space: Space, layer: Layer) -> int:
    """Fills an empty layer, and gives how many states it holds; -1 if there is no room."""
    count, terms, driving, front = 0, space.terms, space.driving, scratch(FRONT, DRIVER)
    for at in range(len(space.nodes)):
        node, bit = space.nodes[at], space.first_bit[at]
        first = first_label(terms, node)
        if not rules.is_feasible(first, terms.longest):
            continue
        found = first_drivers(driving, at, node, front)
        if found < 0 or count + found > len(layer.states):
            return -1
        for index in range(found):
            new = layer.states[count]
            own = driven_label(terms, driving, front[index], at, node, first)
            if len(driving.driver):
                layer.drivers[count] = front[index]
            if own.time <= node.closes:
                store(new, own)
                new.node, new.parent, new.key = at, -1, space.keys[bit]
                new.outlook = own.cost + space.ahead[at, bucket_of(node, own.time)]
                if new.outlook < terms.limit:
                    layer.sets[count, bit // WORD] = 1 << bit % WORD
                    count += 1
    return count


@kernel
def finish_layer(space: Space, layer: Layer, costs: Ints) -> bool:
    """For each state, its cost as a whole route; at least the limit if it cannot end there.

    False if some driver's last leg overflowed, so that the costs do not rank the routes truly.
    """
    terms, driving = space.terms, space.driving
    free, front = scratch(FRONT, DRIVER), scratch(FRONT, DRIVER)
    for index in range(len(costs)):
        at = layer.states[index].node
        whole = last_label(terms, layer.states[index], space.nodes[at])
        costs[index] = whole.cost if rules.is_feasible(whole, terms.longest) else terms.limit
        if len(driving.driver) and costs[index] < terms.limit:
            frees = delivered(driving, layer.drivers, index, at, free)
            seconds = space.nodes[at].out_time - driving.busy[at]
            if pauses.shortest(driving.regime, pauses.copy(free, frees, front), frees, seconds) < 0:
                return False
            cost = ending_cost(terms, driving, free, frees, at, space.nodes[at], whole, front)
            costs[index] = terms.limit if cost == 8 * FAR else cost
    return True


@kernel
def next_layer(
    space: Space, layer: Layer, longer: Layer, lists: Ints, urgent: Ints, more: int, halt: Ints
) -> tuple[int, int]:
    """Gives how many states `longer` holds, and how many of `layer` there was room to extend.

    `lists` starts as all -1. A state must still take `more` loads.
    """
    (starts, arcs), nodes, terms, driving, ahead, first_bit, keys, soonest, rest = space
    count, free, front = 0, scratch(FRONT, DRIVER), scratch(FRONT, DRIVER)
    for parent in range(len(layer.states)):
        state, taken, pressing = layer.states[parent], layer.sets[parent], 0
        frees = delivered(driving, layer.drivers, parent, state.node, free)
        if frees < 0 or halt[0]:
            return count, parent
        for order in range(len(soonest)):
            if not _has(taken, first_bit[order] + nodes[order].loads - 1):
                urgent[pressing] = order
                if (pressing := pressing + 1) == len(urgent):
                    break
        costs = _least_rest(space, taken, rest.costs, rest.by_cost, more)
        times = _least_rest(space, taken, rest.times, rest.by_time, more)
        for index in range(starts[state.node], starts[state.node + 1]):
            at = arcs[index].head
            head = nodes[at]
            further = next_label(terms, state, arcs[index], head)
            if not rules.is_feasible(further, terms.longest):
                continue
            outlook, to_go = further.cost + ahead[at, bucket_of(head, further.time)], 0
            if more > 0:
                outlook += max(costs[0], costs[1] - rest.costs[at])
                to_go = max(times[0], times[1] - rest.times[at]) + rest.to_end[at]
            if outlook >= terms.limit or further.time + to_go > terms.closes:
                continue
            bit, stop = first_bit[at], first_bit[at] + head.loads
            while bit < stop and _has(taken, bit):
                bit += 1
            fits, checked = bit < stop and further.duration + to_go <= terms.longest, 0
            while fits and checked < pressing:
                other, checked = urgent[checked], checked + 1
                fits = other == at or further.time + soonest[at, other] <= nodes[other].closes
            if not fits:
                continue
            found = next_drivers(driving, free, frees, state.node, arcs[index], front)
            if found < 0 or count + found > len(longer.states):
                return count, parent
            for driver in range(found):
                new = longer.states[count]
                own = driven_label(terms, driving, front[driver], at, head, further)
                if len(driving.driver):
                    longer.drivers[count] = front[driver]
                if own.time > head.closes:
                    continue
                store(new, own)
                new.node, new.parent, new.key = at, parent, state.key ^ keys[bit]
                new.outlook = max(outlook, own.cost + ahead[at, bucket_of(head, own.time)])
                for word in range(len(taken)):
                    longer.sets[count, word] = taken[word]
                longer.sets[count, bit // WORD] |= 1 << bit % WORD
                if new.outlook < terms.limit:
                    count += _admit(space, longer, count, lists)
    return count, len(layer.states)


def _has(taken: Ints, bit: int) -> bool:
    return bool(taken[bit // WORD] >> bit % WORD & 1)


@kernel
def _least_rest(space: Space, taken: Ints, each: Ints, ranked: Ints, more: int) -> tuple[int, int]:
    """The least sums of `more` less one, and of `more`, among the loads not yet taken."""
    total, last = 0, 0
    for order in ranked[: len(ranked) if more > 0 else 0]:
        first = space.first_bit[order]
        for bit in range(first, first + space.nodes[order].loads):
            if more and not _has(taken, bit):
                last, more = each[order], more - 1
                total += last
    return total - last, total


def _dominates(space: Space, layer: Layer, first: int, second: int) -> bool:
    one, other, drivers = layer.states[first], layer.states[second], layer.drivers
    if len(drivers):
        saving = other.cost - one.cost
        return pauses.dominates(space.driving.regime, drivers[first], drivers[second], saving)
    return rules.dominates(one, other, space.terms.per_wait, space.terms.longest)


def _admit(space: Space, layer: Layer, at: int, lists: Ints) -> bool:
    """Whether a new state is kept. It is weighed against those with its set and last order."""
    states, sets, _ = layer
    new = states[at]
    slot = (new.key + new.node) * 6364136223846793005 >> 32 & len(lists) - 1
    before, rival = -1, lists[slot]
    while rival >= 0:
        old = states[rival]
        is_alike = old.key == new.key and old.node == new.node
        for word in range(sets.shape[1] if is_alike else 0):
            is_alike &= sets[rival, word] == sets[at, word]
        if is_alike and _dominates(space, layer, rival, at):
            return False
        if not (is_alike and _dominates(space, layer, at, rival)):
            before = rival
        elif before < 0:
            old.outlook, lists[slot] = DOMINATED, old.next
        else:
            old.outlook, states[before].next = DOMINATED, old.next
        rival = old.next
    new.next, lists[slot] = lists[slot], at
    return True
