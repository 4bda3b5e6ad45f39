"""Cuts a flow into duties that can be driven."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from pillion.fleet.first import filled
from pillion.fleet.flow.successors import Flow
from pillion.fleet.instance import COUNT, Instance
from pillion.fleet.roster import Drive, Duty, Roster

KINDS_TRIED = 8


def roster_from(instance: Instance, flow: Flow) -> Roster:
    idle, repeats = instance.kinds[:, COUNT].copy(), Counter[Duty]()
    waiting = list(_chains(len(instance.orders), flow))[::-1]
    while waiting and idle.any():
        stops, amount = waiting.pop()
        kinds = np.flatnonzero((idle > 0) & instance.allowed[:, stops[0]])[:KINDS_TRIED].tolist()
        duties = filter(None, (_longest_start(instance, kind, stops) for kind in kinds))
        duty, taken = min(duties, key=lambda d: (-len(d.stops), d.cost), default=None), amount
        if duty:
            taken = min(amount, int(idle[duty.kind]))
            repeats[duty] += taken
            idle[duty.kind] -= taken
            waiting += [(stops, amount - taken)] * (taken < amount)
        if rest := stops[len(duty.stops) if duty else 1 :]:
            waiting.append((rest, taken))
    return filled(instance, Roster(repeats))


def _chains(orders: int, flow: Flow) -> Iterator[tuple[list[int], int]]:
    """Paths from yard to yard, and then circles, each with how often it is driven."""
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


def _longest_start(instance: Instance, kind: int, stops: list[int]) -> Duty | None:
    vehicle, size, cost = instance.kinds[kind].tolist(), 0, 0
    drive = Drive.start(vehicle)
    for at, stop in enumerate(stops, 1):
        after = drive.serve(instance, instance.orders[stop].tolist())
        if after is None or not instance.allowed[kind, stop]:
            break
        if done := (drive := after).finish(instance, vehicle):
            size, cost = at, done.cost
    return Duty(kind, tuple(stops[:size]), cost) if size else None
