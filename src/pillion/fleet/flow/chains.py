"""Cuts a flow into routes that can be driven."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from pillion.fleet.flow.successors import Flow
from pillion.fleet.greedy import filled
from pillion.fleet.instance import Instance
from pillion.fleet.replay import longest_start
from pillion.fleet.solution import Route, Solution
from pillion.model.arrays import ints

TYPES_TRIED = 8
"""The nearest to each chain, so that many vehicle types do not make this slow."""


def solution_from(instance: Instance, flow: Flow) -> Solution:
    """Each chain goes to the idle vehicle that can drive most of it, and its rest to the next."""
    idle, routes = instance.types.available.copy(), Counter[Route]()
    waiting = [(ints(stops), amount) for stops, amount in _chains(len(instance.orders), flow)][::-1]
    while waiting and idle.any():
        stops, amount = waiting.pop()
        types = np.flatnonzero((idle > 0) & instance.allowed[:, stops[0]])
        if len(types) > TYPES_TRIED:
            away = instance.table.time[instance.types.row[types], instance.orders.column[stops[0]]]
            types = types[np.argsort(away)[:TYPES_TRIED]]
        starts = [
            (*longest_start(instance, own, stops, 1, False)[:2], own) for own in types.tolist()
        ]
        size, cost, own = min(starts, key=lambda start: (-start[0], start[1]), default=(0, 0, 0))
        taken = amount
        if size:
            taken = min(amount, int(idle[own]))
            routes[Route(own, tuple(stops[:size].tolist()), cost)] += taken
            idle[own] -= taken
        if taken < amount:
            waiting.append((stops, amount - taken))
        if len(rest := stops[max(size, 1) :]):
            waiting.append((rest, taken))
    return filled(instance, Solution(routes))


def _chains(orders: int, flow: Flow) -> Iterator[tuple[list[int], int]]:
    """Paths from yard to yard, and then cycles, each with how often it is driven."""
    exits: dict[int, list[list[int]]] = {}
    for tail, head, amount in np.column_stack([*flow.arcs[:2], flow.amounts]).tolist():
        if min(tail, head) < orders:
            exits.setdefault(tail, []).append([head, amount])
    for start in sorted(exits, reverse=True):
        while exits[start]:
            nodes, taken, seen = [start], [], {start: 0}
            while True:
                taken.append(exits[nodes[-1]][-1])
                if (head := taken[-1][0]) >= orders or head in seen:
                    break
                seen[head] = len(nodes)
                nodes.append(head)
            first = seen[head] if head < orders else 0
            amount = min(arc[1] for arc in taken[first:])
            for node, arc in zip(nodes[first:], taken[first:], strict=True):
                arc[1] -= amount
                if not arc[1]:
                    exits[node].pop()
            yield [node for node in nodes[first:] if node < orders], amount
