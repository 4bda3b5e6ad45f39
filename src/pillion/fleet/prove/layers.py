"""Dynamic programming over the set of loads taken and the last of them, a load at a time."""

from typing import NamedTuple

import numpy as np

from pillion.engine.kernels import kernel
from pillion.fleet.graph import (
    CLOCK,
    CLOSES,
    GRAIN,
    HEAD,
    IN_TIME,
    IN_VALUE,
    LAG,
    LEAVE_BY,
    LOADS,
    NEXT,
    NODE,
    OPENS,
    OUT_TIME,
    OUT_VALUE,
    PARENT,
    PRICE,
    PRIZE,
    SPENT,
    VALUE,
    Graph,
)
from pillion.fleet.instance import FAR
from pillion.fleet.price.labels import Rules
from pillion.model.arrays import Ints, Mask

KEY, OUTLOOK, SET = 4, 8, 9
"""A state is a label with its set's hash, the least value that it can end with, and the set."""
WORD = 63
URGENT = 12


class Setting(NamedTuple):
    graph: Graph
    nodes: Ints
    ahead: Ints
    first_bit: Ints
    """Each order has a bit for each load, and these fill from the lowest."""
    keys: Ints
    """A random number for each bit."""
    soonest: Ints
    """If every load must be taken: the least lag from each order to each other. Else empty."""
    rest: Ints
    """If so many loads must be taken: for each order, the least that it adds in value and in time,
    the least time from its start to the end, and then the orders by each of the first two."""


def first_layer(setting: Setting, rules: Rules) -> Ints:
    nodes = setting.nodes
    way, clocks = nodes[:, IN_TIME], np.maximum(rules.start + nodes[:, IN_TIME], nodes[:, OPENS])
    own = np.flatnonzero(clocks <= nodes[:, CLOSES])
    states = np.zeros((len(own), SET + int(nodes[:, LOADS].sum()) // WORD + 1), np.int64)
    nodes, way, clocks, bits = nodes[own], way[own], clocks[own], setting.first_bit[own]
    states[:, NODE], states[:, CLOCK], states[:, PARENT] = own, clocks, -1
    states[:, VALUE] = nodes[:, IN_VALUE] - nodes[:, PRIZE]
    if rules.longest < FAR:
        states[:, LEAVE_BY] = np.minimum(rules.leave_by, nodes[:, CLOSES] - way)
        states[:, SPENT] = np.maximum(way, clocks - states[:, LEAVE_BY])
    stretches = clocks - nodes[:, OPENS] >> nodes[:, GRAIN]
    states[:, OUTLOOK] = states[:, VALUE] + setting.ahead[own, stretches]
    states[:, KEY] = setting.keys[bits]
    states[np.arange(len(own)), SET + bits // WORD] = 1 << bits % WORD
    return np.ascontiguousarray(states[states[:, OUTLOOK] < rules.limit])


def can_end(states: Ints, nodes: Ints, rules: Rules) -> tuple[Mask, Ints]:
    """Whether each state makes a shift under the limit, and with what value."""
    way, values = nodes[states[:, NODE], OUT_TIME], nodes[states[:, NODE], OUT_VALUE]
    values = values + states[:, VALUE]
    in_time = (states[:, CLOCK] + way <= rules.finish) & (states[:, SPENT] + way <= rules.longest)
    return in_time & (values < rules.limit), values


@kernel
def next_layer(
    setting: Setting, rules: Rules, states: Ints, longer: Ints, lists: Ints, urgent: Ints, more: int
) -> tuple[int, int]:
    """Gives how many `longer` holds, and how many `states` there was room to extend.

    A state that is beaten keeps its place, with an outlook of FAR. `lists` starts as all -1.
    A state must still take `more` loads.
    """
    (starts, arcs), nodes, ahead, first_bit, keys, soonest, rest = setting
    count, has_shift = 0, rules.longest < FAR
    for parent in range(len(states)):
        if count + len(nodes) >= len(longer):
            return count, parent
        state, pressing = states[parent], 0
        for order in range(len(soonest)):
            bit = first_bit[order] + nodes[order, LOADS] - 1
            if not state[SET + bit // WORD] >> bit % WORD & 1:
                urgent[pressing] = order
                if (pressing := pressing + 1) == len(urgent):
                    break
        values, times = _least_rest(setting, state, 0, more), _least_rest(setting, state, 1, more)
        for arc in range(starts[state[NODE]], starts[state[NODE] + 1]):
            head, lag = arcs[arc, HEAD], arcs[arc, LAG]
            begins = max(state[CLOCK] + lag, nodes[head, OPENS])
            if begins > nodes[head, CLOSES]:
                continue
            value = state[VALUE] + rules.weight * arcs[arc, PRICE] - nodes[head, PRIZE]
            outlook = value + ahead[head, begins - nodes[head, OPENS] >> nodes[head, GRAIN]]
            to_go = 0
            if more > 0:
                outlook += max(values[0], values[1] - rest[0, head])
                to_go = max(times[0], times[1] - rest[1, head]) + rest[2, head]
            if outlook >= rules.limit or begins + to_go > rules.finish:
                continue
            bit, stop = first_bit[head], first_bit[head] + nodes[head, LOADS]
            while bit < stop and state[SET + bit // WORD] >> bit % WORD & 1:
                bit += 1
            by = min(state[LEAVE_BY], nodes[head, CLOSES] - state[SPENT] - lag) if has_shift else 0
            lasted = max(state[SPENT] + lag, begins - by) if has_shift else 0
            fits, at = bit < stop and lasted + to_go <= rules.longest, 0
            while fits and at < pressing:
                other, at = urgent[at], at + 1
                fits = other == head or begins + soonest[head, other] <= nodes[other, CLOSES]
            if not fits:
                continue
            new = longer[count]
            new[NODE], new[CLOCK], new[VALUE], new[PARENT] = head, begins, value, parent
            new[KEY], new[SPENT], new[LEAVE_BY] = state[KEY] ^ keys[bit], lasted, by
            new[OUTLOOK] = outlook
            for word in range(SET, len(new)):
                new[word] = state[word]
            new[SET + bit // WORD] |= 1 << bit % WORD
            count += _settle(longer, count, lists)
    return count, len(states)


@kernel
def _least_rest(setting: Setting, state: Ints, measure: int, more: int) -> tuple[int, int]:
    """The least sums of `more` less one, and of `more`, among the loads not yet taken."""
    total, last = 0, 0
    for at in range(len(setting.nodes) if more > 0 else 0):
        order = setting.rest[3 + measure, at]
        first = setting.first_bit[order]
        for bit in range(first, first + setting.nodes[order, LOADS]):
            if more and not state[SET + bit // WORD] >> bit % WORD & 1:
                last, more = setting.rest[measure, order], more - 1
                total += last
    return total - last, total


@kernel
def _settle(states: Ints, at: int, lists: Ints) -> bool:
    """Whether a new state is kept. It is weighed against those with its set and last order."""
    new = states[at]
    slot = (new[KEY] + new[NODE]) * 6364136223846793005 >> 32 & len(lists) - 1
    before, rival = -1, lists[slot]
    while rival >= 0:
        old, is_beaten = states[rival], False
        is_alike = old[KEY] == new[KEY] and old[NODE] == new[NODE]
        for word in range(SET, len(new) if is_alike else 0):
            is_alike &= old[word] == new[word]
        if is_alike:
            if _is_as_good(old, new):
                return False
            is_beaten = _is_as_good(new, old)
        if not is_beaten:
            before = rival
        elif before < 0:
            old[OUTLOOK], lists[slot] = FAR, old[NEXT]
        else:
            old[OUTLOOK], states[before, NEXT] = FAR, old[NEXT]
        rival = old[NEXT]
    new[NEXT], lists[slot] = lists[slot], at
    return True


@kernel
def _is_as_good(one: Ints, other: Ints) -> bool:
    is_freer = one[SPENT] <= other[SPENT] and one[LEAVE_BY] >= other[LEAVE_BY]
    return bool(one[VALUE] <= other[VALUE] and one[CLOCK] <= other[CLOCK] and is_freer)
