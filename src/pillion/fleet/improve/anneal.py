"""Ruin and recreate under simulated annealing, with exchanges after each round."""

import math

from pillion.engine.kernels import draw, kernel
from pillion.fleet.improve.exchange import descend, enqueue
from pillion.fleet.improve.routes import (
    BEST,
    COST,
    FREE,
    KEPT,
    KEPT_COST,
    KIND,
    LEAVE_BY,
    LONGEST,
    MISSED,
    NEXT,
    ORDER,
    PREV,
    ROUTE,
    SPENT,
    START_BY,
    TOUCHED,
    WORTH,
    Routes,
    duration,
    link,
    refresh,
)
from pillion.fleet.instance import COL, EARLY, FAR, LATE, ROW, SPAN, TIME
from pillion.model.arrays import Ints

RANDOM, ABOVE_BEST = range(2)
"""What lasts from call to call: the generator, and how far the plan is above the best one."""
MOST_RUINED, LONGEST_STRING, MOST_RETRIED = 14, 8, 6
BLINK = 50
"""One place in so many is overlooked when a load is put back."""


@kernel
def anneal(
    state: Routes,
    near: Ints,
    work: Ints,
    chain: Ints,
    memo: Ints,
    rounds: int,
    heat: float,
    urge: int,
) -> None:
    """`work` has three rows with room for every node.

    A load gains `urge` in weight for each round that it is left, until an easier one makes way.
    """
    table, nodes, routes, _ = state
    loose, queue, waiting_loads = work[0], work[1], work[2]
    for _ in range(rounds):
        left = 0
        for node in range(2 * len(routes), len(nodes)):
            if nodes[node, ROUTE] < 0:
                waiting_loads[left] = node
                left += 1
                nodes[node, MISSED] = min(nodes[node, MISSED] + urge, nodes[node, WORTH] // 2)
        seed = 2 * len(routes) + draw(memo, len(nodes) - 2 * len(routes))
        if left and draw(memo, 2):
            seed = waiting_loads[draw(memo, left)]
        count, waiting = _ruin(state, near, seed, loose, queue, memo)
        change = relief = 0
        for at in range(count):
            change += nodes[loose[at], WORTH]
            relief -= nodes[loose[at], MISSED]
        for at in range(min(left, MOST_RETRIED)):
            other = at + draw(memo, left - at)
            loose[count], waiting_loads[other] = waiting_loads[other], waiting_loads[at]
            count += 1
        _shuffle(nodes, loose, count, memo)
        for load in loose[:count]:
            tail = _cheapest_place(state, load, memo)
            if tail >= 0:
                nodes[load, NEXT], nodes[tail, NEXT] = nodes[tail, NEXT], load
                refresh(table, nodes, routes, nodes[tail, ROUTE])
                waiting = enqueue(nodes, queue, enqueue(nodes, queue, waiting, tail), load)
                change -= nodes[load, WORTH]
                relief += nodes[load, MISSED]
        descend(state, near, queue, waiting, chain)
        for route in range(len(routes)):
            change += routes[route, COST] - routes[route, KEPT_COST]
        is_kept = change - relief <= -heat * math.log((draw(memo, 2**30) + 1) / 2**30)
        if is_kept:
            memo[ABOVE_BEST] += change
        settle(state, is_kept)
        if memo[ABOVE_BEST] < 0:
            memo[ABOVE_BEST] = 0
            for node in range(len(nodes)):
                nodes[node, BEST] = nodes[node, NEXT]


@kernel
def settle(state: Routes, is_kept: bool) -> None:
    """Keeps the routes that were touched as they now are, or puts them back as they were."""
    table, nodes, routes, _ = state
    for route in range(len(routes)):
        node = route if routes[route, TOUCHED] else route + len(routes)
        while node != route + len(routes):
            if is_kept:
                nodes[node, KEPT] = nodes[node, NEXT]
            elif node != route:
                nodes[node, ROUTE] = -1
            node = nodes[node, NEXT]
    for route in range(len(routes)):
        if routes[route, TOUCHED] and not is_kept:
            node = route
            while node != route + len(routes):
                nodes[node, NEXT] = nodes[node, KEPT]
                node = nodes[node, NEXT]
            refresh(table, nodes, routes, route)
        routes[route, KEPT_COST], routes[route, TOUCHED] = routes[route, COST], 0


@kernel
def _ruin(
    state: Routes, near: Ints, seed: int, loose: Ints, queue: Ints, memo: Ints
) -> tuple[int, int]:
    """Takes out strings of loads, each near the last. Gives how many, and how many are queued."""
    table, nodes, routes, _ = state
    wanted, count, waiting = 1 + draw(memo, MOST_RUINED), 0, 0
    for _ in range(2 * wanted):
        source = seed
        route = nodes[seed, ROUTE]
        if route >= 0 and nodes[seed, ORDER] >= 0:
            length = 1 + draw(memo, min(LONGEST_STRING, wanted))
            tail = nodes[seed, PREV]
            for _ in range(draw(memo, length)):
                tail = nodes[tail, PREV] if tail != route else tail
            is_sound = False
            # Without the triangle inequality, a route can break by losing a load.
            while not is_sound:
                for _ in range(length):
                    load = nodes[tail, NEXT]
                    if nodes[load, ORDER] >= 0:
                        nodes[tail, NEXT], nodes[load, ROUTE] = nodes[load, NEXT], -1
                        loose[count] = load
                        count += 1
                is_sound = refresh(table, nodes, routes, route)
                if not is_sound:
                    tail = tail if nodes[nodes[tail, NEXT], ORDER] >= 0 else route
            waiting = enqueue(nodes, queue, waiting, tail)
            if count >= wanted:
                break
            source = tail if draw(memo, 2) else loose[draw(memo, count)]
        seed = near[source, draw(memo, 1 + draw(memo, near.shape[1]))]
        if seed < 0 or not draw(memo, 10):
            seed = 2 * len(routes) + draw(memo, len(nodes) - 2 * len(routes))
        elif nodes[seed, ORDER] < 0:
            seed = nodes[seed, PREV]
    return count, waiting


@kernel
def _shuffle(nodes: Ints, loose: Ints, count: int, memo: Ints) -> None:
    """At random, or else the narrowest windows, the earliest or the longest loads first."""
    for at in range(count):
        other = draw(memo, at + 1)
        loose[at], loose[other] = loose[other], loose[at]
    rule = draw(memo, 6)
    for at in range(1, count if rule < 3 else 0):
        while at and _urgency(nodes, loose[at], rule) < _urgency(nodes, loose[at - 1], rule):
            loose[at], loose[at - 1] = loose[at - 1], loose[at]
            at -= 1


@kernel
def _urgency(nodes: Ints, load: int, rule: int) -> int:
    return int(-nodes[load, SPAN] if rule == 2 else nodes[load, LATE] - rule * nodes[load, EARLY])


@kernel
def _cheapest_place(state: Routes, load: int, memo: Ints) -> int:
    """The node after which a load adds least; -1 if it fits nowhere."""
    table, nodes, routes, allowed = state
    best, least, late, busy = -1, FAR, nodes[load, LATE], nodes[load, SPAN]
    for route in range(len(routes)):
        head = route if allowed[routes[route, KIND], nodes[load, ORDER]] else route + len(routes)
        while head != route + len(routes) and nodes[head, FREE] <= late:
            tail, head = head, nodes[head, NEXT]
            if max(nodes[tail, FREE], nodes[load, EARLY]) + busy > nodes[head, START_BY]:
                continue
            way = table[nodes[tail, ROW], nodes[load, COL], TIME]
            if nodes[tail, FREE] + way > late:
                continue
            free = max(nodes[tail, FREE] + way, nodes[load, EARLY]) + busy
            spent = nodes[tail, SPENT] + way
            leave_by = min(nodes[tail, LEAVE_BY], late - spent)
            way = table[nodes[load, ROW], nodes[head, COL], TIME]
            if duration(nodes, head, way, free, spent + busy, leave_by) > routes[route, LONGEST]:
                continue
            added = link(table, nodes, tail, load) + link(table, nodes, load, head)
            added -= link(table, nodes, tail, head)
            if added < least and draw(memo, BLINK):
                best, least = tail, added
    return best
