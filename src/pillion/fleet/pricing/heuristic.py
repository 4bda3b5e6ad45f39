"""Heuristic pricing: a few arcs for each order, and one label for each order and slot of the day.

It finds routes quickly, but no bound. The arcs are chosen afresh as the duals move.
"""

from typing import Any, NamedTuple

import numpy as np

from pillion.engine.kernels import kernel, scratch
from pillion.fleet import pauses, rules
from pillion.fleet.instance import DRIVER, FAR, Instance, Rates, Rows, rows, rows_of
from pillion.fleet.pairs import Scoring, best_pairs, grains
from pillion.fleet.pauses import FRONT
from pillion.fleet.pricing.graph import Graph, graphs_of
from pillion.fleet.pricing.labels import (
    ENDING,
    LABEL,
    NO_DRIVING,
    NODE,
    Driving,
    Duals,
    Outing,
    Priced,
    Terms,
    delivered,
    driven_label,
    driving_of,
    ending_cost,
    first_drivers,
    first_label,
    last_label,
    lower_completion_bounds,
    may_extend,
    next_drivers,
    next_label,
    no_completion_bounds,
    nodes_of,
    terms_of,
)
from pillion.model.arrays import Ints

ARCS_EACH = 10
"""Out of and into each order. More find little that rechoosing does not, and slow each pass."""
RANKING_BUCKETS = 8
"""Of each window, where pairs are ranked. Each costs a step for every pair."""
SLOTS_PER_LOAD = 4
"""Of a shift's loads, so that a slot is well under the time that one load takes."""
MOST_SLOTS, MOST_CELLS = 2000, 4_000_000
"""Of the day, and of slots times orders: some 400 MB at the most."""


class _Slots(NamedTuple):
    costs: Ints
    waiting: Rows
    """For each slot and order, the cost and the rest of the label that waits there."""
    drivers: Rows
    """Those of the waiting labels, slot after slot."""
    marks: Rows
    """For each order: its window and dual, its least cost so far, and its loads still free."""
    labels: Rows
    endings: Rows


def some_outings(
    instance: Instance, left: Ints, idle: Ints, most: int, rng: np.random.Generator
) -> list[Outing]:
    """At most so many. Where the start is free, some are drawn, each with its whole shift."""
    types, outings = np.flatnonzero(idle), []
    turns = np.repeat(types, np.where(instance.types.longest[types] < FAR, most, 1))
    for own in (rng.permutation(turns)[:most] if len(turns) > most else turns).tolist():
        vehicle = instance.vehicle(own)
        start, finish = vehicle.opens, vehicle.closes
        if vehicle.longest < FAR:
            (order,) = instance.orders_at([rng.choice(np.flatnonzero(left))])
            begins = order.opens + rng.random() * (order.closes - order.opens)
            leaves = int(begins - rng.random() * (vehicle.longest - order.busy))
            start = max(start, min(leaves, finish - vehicle.longest))
            finish = start + vehicle.longest
        outings.append(Outing(own, start, finish, finish))
    return outings


class HeuristicPricer:
    def __init__(self, instance: Instance, loads_per_shift: float, halt: Ints) -> None:
        self._instance, self._halt = instance, halt
        orders = len(instance.orders)
        size = 6 if instance.has_details else 1  # a driver takes room
        slots = SLOTS_PER_LOAD * (loads_per_shift + 2)
        shape = int(min(slots, MOST_SLOTS, MOST_CELLS / orders / size + 16)), orders
        self._slots = _Slots(
            np.empty(shape, np.int64),
            rows(shape, ("time", "latest", "duration", "parent")),
            np.zeros(shape[0] * orders if instance.has_details else 0, DRIVER).view(Rows),
            rows(orders, ("opens", "closes", "dual", "least", "free")),
            rows(shape[0] * orders, LABEL),
            rows(orders, ENDING),
        )

    def choose_arcs(self, left: Ints, scoring: Scoring) -> None:
        pairs = best_pairs(self._instance, left, scoring, ARCS_EACH, self._halt)
        self.graphs = graphs_of(self._instance, pairs.tails, pairs.heads)

    def rechoose_arcs(self, left: Ints, duals: Duals, outings: list[Outing]) -> None:
        """Of all pairs, those on the best routes that join a forward label to a backward one."""
        orders = self._instance.orders
        grain = grains(orders.opens, orders.closes, RANKING_BUCKETS)
        windows = rows_of(NODE, len(orders), opens=orders.opens, grain=grain)
        bounds = [no_completion_bounds(len(orders), RANKING_BUCKETS) for _ in range(2)]
        for outing in outings:
            for is_backwards in False, True:
                labels = self.price(left, duals, outing, is_backwards).labels
                lower_completion_bounds(labels, windows, is_backwards, bounds[is_backwards])
        before, after = (np.minimum(each, FAR // 8) for each in bounds)
        rates = Rates(*(duals.weight * rate for rate in self._instance.least_rates))
        if not any(rates):  # a leg costs only the time of a vehicle, which buckets hardly see
            worth = duals.tolls // np.maximum(self._instance.hours, 1)
            rates = Rates(0, max(int(worth.min()), 1))
        self.choose_arcs(left, Scoring(before, after, rates))

    def price(self, left: Ints, duals: Duals, outing: Outing, is_backwards: bool) -> Priced:
        """The result lasts until the next call."""
        nodes = nodes_of(self._instance, left, duals, outing, is_backwards)
        terms, slots = terms_of(self._instance, duals, outing, is_backwards), self._slots
        driving = NO_DRIVING
        if not is_backwards:
            driving = driving_of(self._instance, outing, terms, is_relaxed=False)
        count = _label_slots(self.graphs[is_backwards], nodes, terms, driving, slots)
        return Priced(outing.vehicle_type, slots.labels[:count], slots.endings, is_backwards)


@kernel
def _label_slots(graph: Graph, nodes: Rows, terms: Terms, driving: Driving, slots: _Slots) -> int:
    """Gives the number of labels. No route takes more loads of an order than there are."""
    starts, arcs = graph
    costs, waiting, drivers, marks, labels, endings = slots
    free, front = scratch(FRONT, DRIVER), scratch(FRONT, DRIVER)
    is_detailed = len(driving.driver) > 0
    dawn, dusk, count, last_slot = FAR, -FAR, 0, len(costs) - 1
    for at in range(len(nodes)):
        node, mark = nodes[at], marks[at]
        mark.opens, mark.closes, mark.dual = node.opens, node.closes, node.dual
        endings[at].cost, mark.least, mark.free = FAR, FAR, node.loads
        if node.opens <= node.closes:
            dawn, dusk = min(dawn, node.opens), max(dusk, node.closes)
    rate = len(costs) / (max(dusk - dawn, 0) + 1.001)
    for slot in range(len(costs)):
        for at in range(len(nodes)):
            costs[slot, at] = FAR
    for at in range(len(nodes)):
        first, chosen = first_label(terms, nodes[at]), 0
        if is_detailed and rules.is_feasible(first, FAR):
            chosen = _least_strained(driving, front, first_drivers(driving, at, nodes[at], front))
            if chosen < 0:
                continue
            first = driven_label(terms, driving, front[chosen], at, nodes[at], first)
        if rules.is_feasible(first, FAR):
            slot = min(int((first.time - dawn) * rate), last_slot)
            costs[slot, at] = first.cost
            _file(waiting[slot, at], first, -1)
            if is_detailed:
                drivers[slot * len(nodes) + at] = front[chosen]

    for slot in range(len(costs)):
        for at in range(len(nodes)):
            if costs[slot, at] >= marks[at].least:
                continue
            own, label = waiting[slot, at], labels[count]
            frees = delivered(driving, drivers, slot * len(nodes) + at, at, free)
            if not frees:
                continue
            state = rules.ShiftState(own.time, own.latest, own.duration, costs[slot, at])
            label.node, label.time, label.parent = at, own.time, own.parent
            label.cost = marks[at].least = state.cost
            whole = last_label(terms, state, nodes[at])
            if whole.cost < endings[at].cost and rules.is_feasible(whole, FAR):
                cost = ending_cost(terms, driving, free, frees, at, nodes[at], whole, front)
                if cost < endings[at].cost:
                    endings[at].cost, endings[at].label = cost, count
            is_marked = False
            for arc in arcs[starts[at] : starts[at + 1] if slot < last_slot else 0]:
                head = np.uint32(arc.head)  # unsigned, so that no look-up tests for a negative
                mark, chosen = marks[head], 0
                if not may_extend(terms, state, arc, mark, mark.least):
                    continue
                further = next_label(terms, state, arc, mark)
                later = min(max(int((further.time - dawn) * rate), slot + 1), last_slot)
                if further.cost >= costs[later, head] or not rules.is_feasible(further, FAR):
                    continue
                if not is_marked:
                    is_marked = True
                    _mark(labels, count, marks, -1)
                if mark.free <= 0:
                    continue
                if is_detailed:
                    found = next_drivers(driving, free, frees, at, arc, front)
                    chosen = _least_strained(driving, front, found)
                    if chosen < 0:
                        continue
                    further = driven_label(terms, driving, front[chosen], arc.head, mark, further)
                    later = min(max(int((further.time - dawn) * rate), slot + 1), last_slot)
                    if further.cost >= costs[later, head] or further.time > mark.closes:
                        continue
                    drivers[later * len(nodes) + arc.head] = front[chosen]
                costs[later, head] = further.cost
                _file(waiting[later, head], further, count)
            if is_marked:
                _mark(labels, count, marks, 1)
            count += 1
    return count


def _file(record: Any, state: Any, parent: int) -> None:
    record.time, record.latest = state.time, state.latest
    record.duration, record.parent = state.duration, parent


@kernel
def _least_strained(driving: Driving, front: Rows, count: int) -> int:
    """The one driver of a front to go on with, or -1."""
    chosen, least = 0 if count > 0 else -1, np.inf
    for at in range(count if count > 1 else 0):
        strain = pauses.strain(driving.regime, front[at])
        if strain < least:
            chosen, least = at, strain
    return chosen


@kernel
def _mark(labels: Rows, label: int, marks: Rows, change: int) -> None:
    """Takes a label's loads from those that are free, or gives them back."""
    while label >= 0:
        marks[labels[label].node].free += change
        label = labels[label].parent
