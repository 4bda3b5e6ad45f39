"""Passes successors round among up to four nodes: tails change hands, and stretches move."""

from pillion.engine.kernels import kernel
from pillion.fleet.improve.routes import (
    ENTERING,
    FREE,
    KIND,
    LEAVE_BY,
    LONGEST,
    NEXT,
    ORDER,
    PLACE,
    PREV,
    QUEUED,
    ROUTE,
    SPENT,
    Routes,
    duration,
    link,
    refresh,
)
from pillion.fleet.instance import COL, EARLY, FAR, LATE, ROW, SPAN, TIME
from pillion.model.arrays import Ints

DEPTH = 4
CUT, HEAD, GAIN, TRIED = range(4)
"""A step of a chain: the node that gets a new successor, that one, the gain before it, and how
many have been tried."""
BREADTHS = (10, 5, 3)


@kernel
def descend(state: Routes, near: Ints, queue: Ints, waiting: int, chain: Ints) -> None:
    """Makes every exchange that pays, from the first `waiting` nodes of the queue and on.

    A chain goes on only while it gains, in costs less the flow's prices.
    """
    table, nodes, routes, _ = state
    while waiting:
        waiting -= 1
        first, depth = queue[waiting], 0
        nodes[first, QUEUED] = 0
        if nodes[first, ROUTE] < 0:
            continue
        freed = nodes[first, NEXT]
        chain[0, CUT], chain[0, TRIED] = first, 0
        chain[0, GAIN] = link(table, nodes, first, freed) - nodes[freed, ENTERING]
        while depth >= 0:
            tail, tried = chain[depth, CUT], chain[depth, TRIED]
            head = near[tail, tried] if tried < min(BREADTHS[depth], near.shape[1]) else -1
            gain = chain[depth, GAIN] - link(table, nodes, tail, head) if head >= 0 else 0
            if head < 0 or gain + nodes[head, ENTERING] <= 0:
                depth -= 1
                continue
            chain[depth, TRIED] += 1
            cut, is_new = nodes[head, PREV], nodes[head, ROUTE] >= 0
            for step in range(depth + 1):
                is_new &= chain[step, CUT] != cut
            if not is_new:
                continue
            if nodes[head, ROUTE] != nodes[tail, ROUTE] and nodes[head, ORDER] >= 0:
                way = table[nodes[tail, ROW], nodes[head, COL], TIME]
                if nodes[tail, FREE] + way > nodes[head, LATE]:
                    continue
            gain += link(table, nodes, cut, head)
            chain[depth, HEAD], chain[depth + 1, CUT], chain[depth + 1, HEAD] = head, cut, freed
            closed = gain + nodes[freed, ENTERING] - link(table, nodes, cut, freed)
            if closed > 0 and _surcharge(state, chain, depth + 2) < closed:
                for step in range(depth + 2):
                    nodes[chain[step, CUT], NEXT] = chain[step, HEAD]
                    chain[step, GAIN] = nodes[chain[step, CUT], ROUTE]
                for step in range(depth + 2):
                    refresh(table, nodes, routes, chain[step, GAIN])
                    waiting = enqueue(nodes, queue, waiting, chain[step, CUT])
                break
            if depth + 2 < DEPTH:
                depth += 1
                chain[depth, GAIN], chain[depth, TRIED] = gain, 0


@kernel
def enqueue(nodes: Ints, queue: Ints, waiting: int, node: int) -> int:
    if nodes[node, QUEUED]:
        return waiting
    nodes[node, QUEUED], queue[waiting] = 1, node
    return waiting + 1


@kernel
def _surcharge(state: Routes, chain: Ints, size: int) -> int:
    """What it adds that each route keeps its own end; FAR if one breaks, or a circle splits off."""
    table, nodes, routes, allowed = state
    surcharge, passed = 0, 0
    for start in range(size):
        node = chain[start, CUT]
        route = nodes[node, ROUTE]
        if _next_cut(nodes, chain, size, route) != start:
            continue
        free, spent, leave_by = nodes[node, FREE], nodes[node, SPENT], nodes[node, LEAVE_BY]
        step, kind = start, routes[route, KIND]
        while True:
            if step >= 0 and node == chain[step, CUT]:
                head, passed = chain[step, HEAD], passed + 1
                step = _next_cut(nodes, chain, size, head)
            else:
                head = nodes[node, NEXT]
            if nodes[head, ORDER] < 0:
                end = route + len(routes)
                surcharge += link(table, nodes, node, end) - link(table, nodes, node, head)
                head = end
                if node == route:
                    break
            way = table[nodes[node, ROW], nodes[head, COL], TIME]
            if nodes[head, ORDER] < 0 or (step < 0 and routes[nodes[head, ROUTE], KIND] == kind):
                if duration(nodes, head, way, free, spent, leave_by) > routes[route, LONGEST]:
                    return FAR
                break
            if free + way > nodes[head, LATE] or not allowed[kind, nodes[head, ORDER]]:
                return FAR
            leave_by = min(leave_by, nodes[head, LATE] - spent - way)
            free = max(free + way, nodes[head, EARLY]) + nodes[head, SPAN]
            spent, node = spent + way + nodes[head, SPAN], head
    return surcharge if passed == size else FAR


@kernel
def _next_cut(nodes: Ints, chain: Ints, size: int, node: int) -> int:
    """The step whose cut comes first from a node on, in its route; -1 if there is none."""
    found, place = -1, FAR
    for step in range(size):
        cut = chain[step, CUT]
        if (
            nodes[cut, ROUTE] == nodes[node, ROUTE]
            and nodes[node, PLACE] <= nodes[cut, PLACE] < place
        ):
            found, place = step, nodes[cut, PLACE]
    return found
