"""Shifts as linked lists of single loads, with what is needed to judge a change at once."""

from typing import NamedTuple

from pillion.engine.kernels import kernel
from pillion.fleet.instance import COL, EARLY, FAR, LATE, PAID, ROW, SPAN, TIME, Table
from pillion.model.arrays import Ints, Mask

ORDER, WORTH, NEXT, PREV, ROUTE, PLACE = range(5, 11)
"""A node, after an order's first five: its order or -1, what leaving it costs or, at a start, what
using the vehicle does, its neighbours, its route or -1, and its place there."""
FREE, SPENT, LEAVE_BY = range(11, 14)
"""Of the route up to and with a node, as in `Drive`."""
START_BY, REST, DONE = range(14, 17)
"""Of the route from a node on: its latest start, its time without waiting, its earliest end."""
KEPT, BEST, ENTERING, QUEUED, MISSED = range(17, 22)
"""The next node before this round, and in the best plan; the flow's price; a mark; and
what a load has gained in weight by being left."""
NODE_FIELDS = 22
KIND, LONGEST, COST, KEPT_COST, TOUCHED = range(5)
"""A route."""


class Routes(NamedTuple):
    """Nodes are each route's start, then each route's end, then the loads."""

    table: Table
    nodes: Ints
    routes: Ints
    allowed: Mask


@kernel
def link(table: Table, nodes: Ints, tail: int, head: int) -> int:
    """What it costs for `head` to follow `tail`."""
    paid = table[nodes[tail, ROW], nodes[head, COL], PAID]
    if nodes[tail, ORDER] >= 0:
        return int(paid + 0)
    return int(paid + nodes[tail, WORTH]) if nodes[head, ORDER] >= 0 else 0


@kernel
def duration(nodes: Ints, head: int, way: int, free: int, spent: int, leave_by: int) -> int:
    """Of a shift that has got so far, and drives `way` to the rest of a route; over FAR if late."""
    if free + way > nodes[head, START_BY]:
        return FAR + 1
    done = max(free + way + nodes[head, REST], nodes[head, DONE])
    leaves = min(leave_by, nodes[head, START_BY] - spent - way)
    return int(max(spent + way + nodes[head, REST], done - leaves))


@kernel
def refresh(table: Table, nodes: Ints, routes: Ints, route: int) -> bool:
    """After a change of links. Whether the route can be driven; else its times mean nothing."""
    node, end, cost, is_sound = route, route + len(routes), 0, True
    while node != end:
        head = nodes[node, NEXT] if nodes[nodes[node, NEXT], ORDER] >= 0 else end
        way = table[nodes[node, ROW], nodes[head, COL], TIME] * (node != route or head != end)
        nodes[node, NEXT], nodes[head, PREV] = head, node
        nodes[head, ROUTE], nodes[head, PLACE] = route, nodes[node, PLACE] + 1
        is_sound &= nodes[node, FREE] + way <= nodes[head, LATE] or (node == route and head == end)
        if is_sound:
            cost += link(table, nodes, node, head)
            begins, spent = (
                max(nodes[node, FREE] + way, nodes[head, EARLY]),
                nodes[node, SPENT] + way,
            )
            nodes[head, FREE], nodes[head, SPENT] = (
                begins + nodes[head, SPAN],
                spent + nodes[head, SPAN],
            )
            nodes[head, LEAVE_BY] = min(nodes[node, LEAVE_BY], nodes[head, LATE] - spent)
        node = head
    routes[route, COST], routes[route, TOUCHED] = cost, 1
    lasts = max(nodes[end, SPENT], nodes[end, FREE] - nodes[end, LEAVE_BY])
    if not is_sound or (lasts > routes[route, LONGEST] and nodes[end, PLACE] > 1):
        return False
    while nodes[node, PREV] != route:
        head, node = node, nodes[node, PREV]
        lag = nodes[node, SPAN] + table[nodes[node, ROW], nodes[head, COL], TIME]
        nodes[node, START_BY] = min(nodes[node, LATE], nodes[head, START_BY] - lag)
        nodes[node, REST] = nodes[head, REST] + lag
        nodes[node, DONE] = max(nodes[node, EARLY] + nodes[node, REST], nodes[head, DONE])
    return True
