"""Ruin and recreate under simulated annealing, with exchanges after each round.

Strings of loads are removed and put back with blinks, after Christiaens and Vanden Berghe's
"Slack induction by string removals" (2020).
"""

import math
from typing import NamedTuple

from pillion.engine.kernels import draw, kernel
from pillion.fleet import rules
from pillion.fleet.instance import FAR, Rows
from pillion.fleet.local_search.exchange import descend, enqueue
from pillion.fleet.local_search.tours import Tours, refresh, replayed_cost, tail_of
from pillion.model.arrays import Ints

MOST_RUINED, LONGEST_STRING, MOST_RETRIED = 14, 8, 6
"""In one round: the loads taken out, those in a row, and the loads left that get another try."""
BLINK = 50
"""One place in so many is overlooked when a load is put back."""


class Workbench(NamedTuple):
    near: Ints
    """For each node, its best successors, then -1."""
    loose: Ints
    queue: Ints
    unserved: Ints
    """Each has room for every node."""
    chain: Rows
    random: Ints
    above_best: Ints
    """How much dearer the plan is than the best one."""


@kernel
def anneal(tours: Tours, bench: Workbench, rounds: int, heat: float, urge: int) -> None:
    """A load gains `urge` in weight each round that it is left, until an easier one makes way."""
    nodes, routes = tours.nodes, tours.routes
    near, loose, queue, unserved, chain, random, above_best = bench
    for _ in range(rounds):
        left = 0
        for at in range(2 * len(routes), len(nodes)):
            if nodes[at].route < 0:
                unserved[left] = at
                left += 1
                nodes[at].missed = min(nodes[at].missed + urge, nodes[at].penalty // 2)
        seed = 2 * len(routes) + draw(random, len(nodes) - 2 * len(routes))
        if left and draw(random, 2):
            seed = unserved[draw(random, left)]
        count, waiting = _ruin(tours, bench, seed)
        change = relief = 0
        for load in loose[:count]:
            change += nodes[load].penalty
            relief -= nodes[load].missed
        for at in range(min(left, MOST_RETRIED)):
            other = at + draw(random, left - at)
            loose[count], unserved[other] = unserved[other], unserved[at]
            count += 1
        _shuffle(nodes, loose[:count], random)
        is_choosy = draw(random, 2)  # a load that does not pay alone may pay with the next
        for load in loose[:count]:
            tail = _cheapest_place(tours, load, nodes[load].penalty if is_choosy else FAR, random)
            if tail >= 0:
                nodes[load].next, nodes[tail].next = nodes[tail].next, load
                refresh(tours, tail, nodes[load].next)
                waiting = enqueue(nodes, queue, enqueue(nodes, queue, waiting, tail), load)
                change -= nodes[load].penalty
                relief += nodes[load].missed
        descend(tours, near, queue, waiting, chain)
        for route in routes:
            change += route.cost - route.kept_cost
        is_kept = change - relief <= -heat * math.log((draw(random, 2**30) + 1) / 2**30)
        if is_kept:
            above_best[0] += change
        settle(tours, is_kept)
        if above_best[0] < 0:
            above_best[0] = 0
            for node in nodes:
                node.best_next = node.next


@kernel
def settle(tours: Tours, is_kept: bool) -> None:
    """Keeps the routes that were touched as they now are, or puts them back as they were."""
    nodes, routes = tours.nodes, tours.routes
    for own in range(len(routes)):
        at = own
        while routes[own].is_touched and at != own + len(routes):
            if is_kept:
                nodes[at].kept_next = nodes[at].next
            elif at != own:
                nodes[at].route = -1
            at = nodes[at].next
    for own in range(len(routes)):
        if routes[own].is_touched and not is_kept:
            at = own
            while at != own + len(routes):
                nodes[at].next = nodes[at].kept_next
                at = nodes[at].next
            refresh(tours, own, -1)
        routes[own].kept_cost, routes[own].is_touched = routes[own].cost, False


@kernel
def _ruin(tours: Tours, bench: Workbench, seed: int) -> tuple[int, int]:
    """Takes out strings of loads, each near the last. Gives how many, and how many are queued."""
    nodes, first_load, random = tours.nodes, 2 * len(tours.routes), bench.random
    wanted, count, waiting = 1 + draw(random, MOST_RUINED), 0, 0
    for _ in range(2 * wanted):
        source, route = seed, nodes[seed].route
        if route >= 0 and nodes[seed].order >= 0:
            length, tail = 1 + draw(random, min(LONGEST_STRING, wanted)), nodes[seed].previous
            for _ in range(draw(random, length)):
                tail = nodes[tail].previous if tail != route else tail
            # Without the triangle inequality, a route can break by losing a load.
            is_intact = True
            while True:
                for _ in range(length):
                    load = nodes[tail].next
                    if nodes[load].order >= 0:
                        nodes[tail].next, nodes[load].route = nodes[load].next, -1
                        bench.loose[count] = load
                        count += 1
                after, before = (tail, nodes[tail].next) if is_intact else (route, -1)
                if refresh(tours, after, before):
                    break
                is_intact = False
                if nodes[nodes[tail].next].order < 0:
                    tail = route
            waiting = enqueue(nodes, bench.queue, waiting, tail)
            if count >= wanted:
                break
            source = tail if draw(random, 2) else bench.loose[draw(random, count)]
        seed = bench.near[source, draw(random, 1 + draw(random, bench.near.shape[1]))]
        if seed < 0 or not draw(random, 10):
            seed = first_load + draw(random, len(nodes) - first_load)
        elif nodes[seed].order < 0:
            seed = nodes[seed].previous
    return count, waiting


@kernel
def _shuffle(nodes: Rows, loose: Ints, random: Ints) -> None:
    """Orders the loads at random, or more often by one of the rules of `_urgency`."""
    for at in range(len(loose)):
        other = draw(random, at + 1)
        loose[at], loose[other] = loose[other], loose[at]
    rule = draw(random, 7)
    if rule < 4:
        for at in range(1, len(loose)):
            while at and _urgency(nodes, loose[at], rule) < _urgency(nodes, loose[at - 1], rule):
                loose[at], loose[at - 1] = loose[at - 1], loose[at]
                at -= 1


def _urgency(nodes: Rows, at: int, rule: int) -> int:
    """The earliest loads first, those with the narrowest windows, the longest, or the dearest."""
    load = nodes[at]
    if rule == 0:
        return int(load.closes)
    if rule == 1:
        return int(load.closes - load.opens)
    return int(-load.busy if rule == 2 else -load.penalty)


def _cheapest_place(tours: Tours, at: int, least: int, random: Ints) -> int:
    """The node after which a load adds least, and under `least`; -1 if there is none."""
    table, allowed = tours.instance.table, tours.instance.allowed
    nodes, routes, is_detailed = tours.nodes, tours.routes, len(tours.instance.details.drivers) > 0
    best, load = -1, nodes[at]
    for own in range(len(routes)):
        route, after = routes[own], own
        if not allowed[route.vehicle_type, load.order]:
            continue
        while after != own + len(routes) and nodes[after].time <= load.closes:
            before, after = after, nodes[after].next
            tail, head = nodes[before], nodes[after]
            if max(tail.time, load.opens) + load.busy > -head.tail_time:
                continue  # too little room even with no driving, so spare the look-ups
            there, on = table[tail.row, load.column], table[load.row, head.column]
            if route.per_distance * (there.distance + on.distance - head.leg) >= least:
                continue  # the detour alone is too dear
            state = rules.serve(tail, there, load, route)
            if not rules.is_feasible(state, route.longest):
                continue
            whole = rules.join(state, on, tail_of(head), route)
            added = whole.cost - route.cost
            if added < least and rules.is_feasible(whole, route.longest) and draw(random, BLINK):
                cost = replayed_cost(tours, own, whole, before, at) if is_detailed else whole.cost
                if cost < FAR and cost - route.cost < least:
                    best, least = before, cost - route.cost
    return best
