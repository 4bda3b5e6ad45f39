"""Routes as linked lists of single loads, with the states that judge a change in constant time."""

from typing import Any, NamedTuple

from pillion.engine.kernels import kernel
from pillion.fleet import rules
from pillion.fleet.instance import FAR, Instance, Rates, Rows, VehicleType
from pillion.fleet.pricing.labels import state_of, store
from pillion.fleet.replay import replayed
from pillion.fleet.rules import ShiftState
from pillion.model.arrays import Ints

NODE = (
    *("row", "column", "opens", "closes", "busy", "distance", "keeper"),  # its order's or vehicle's
    "order",  # -1 at a route's start and end
    *("next", "previous", "route", "place"),  # the route is -1 for a load that is left
    "leg",  # the distance from the node before
    *ShiftState._fields,  # of the route up to and with this node
    *("tail_time", "tail_latest", "tail_duration", "tail_cost"),  # of the route from it on
    "penalty",  # for leaving it
    "missed",  # what it has gained in weight by being left
    "entering",  # the flow's dual
    *("kept_next", "best_next"),  # before this round, and in the best plan
    "is_queued",
)
ROUTE = (*VehicleType._fields, "vehicle_type", "cost", "kept_cost", "is_touched")


class Tours(NamedTuple):
    """Nodes are each route's start, then each route's end, then the loads."""

    instance: Instance
    nodes: Rows
    routes: Rows
    rates: Rates
    """The cheapest vehicle's."""
    stops: Ints
    """Room to list a route's orders."""


def tail_of(node: Any) -> ShiftState:
    return ShiftState(node.tail_time, node.tail_latest, node.tail_duration, node.tail_cost)


@kernel
def replayed_cost(tours: Tours, at: int, whole: ShiftState, after: int, load: int) -> int:
    """A route's cost with the details, or FAR; with a `load` put in `after` a node, unless -1."""
    nodes, route, size = tours.nodes, tours.routes[at], 0
    while True:
        if at == after:
            tours.stops[size], size = nodes[load].order, size + 1
        at = nodes[at].next
        if nodes[at].order < 0:
            break
        tours.stops[size], size = nodes[at].order, size + 1
    duration = replayed(tours.instance, route.vehicle_type, tours.stops[:size], False).duration
    return FAR if duration >= FAR else rules.cost_if_lasting(whole, duration, route)


@kernel
def refresh(tours: Tours, after: int, before: int) -> bool:
    """Brings a route up to date after a change of links, and tells whether it can be driven.

    The change lies `after` one node and `before` another. A route's number and -1 mean all of it.
    """
    table, nodes, at = tours.instance.table, tours.nodes, tours.nodes[after].route
    route, last, end = tours.routes[at], after, at + len(tours.routes)
    store(nodes[at], rules.start(route))
    state, is_feasible = state_of(nodes[after]), True
    while nodes[nodes[last].next].order >= 0:
        tail, head = nodes[last], nodes[nodes[last].next]
        head.previous, head.route, head.place = last, at, tail.place + 1
        leg = table[tail.row, head.column]
        head.leg = leg.distance
        if is_feasible:
            state = rules.serve(state, leg, head, route)
            is_feasible = rules.is_feasible(state, route.longest)
            store(head, state)
        last = tail.next
    nodes[last].next, nodes[end].previous, nodes[end].place = end, last, nodes[last].place + 1
    leg = table[nodes[last].row, route.column]
    whole, nodes[end].leg = rules.finish(state, leg, route), leg.distance
    route.cost, route.is_touched = whole.cost if last != at else 0, True
    if last != at and not (is_feasible and rules.is_feasible(whole, route.longest)):
        return False
    if last != at and len(tours.instance.details.drivers):
        route.cost = replayed_cost(tours, at, whole, -1, -1)
        if route.cost >= FAR:
            route.cost = whole.cost
            return False
    node = nodes[end if before < 0 else before]
    state = rules.end(route) if node.order < 0 else tail_of(node)
    while True:
        node.tail_time, node.tail_latest, node.tail_duration, node.tail_cost = state
        if node.previous == at:
            return True
        head, node = node, nodes[node.previous]
        state = rules.prepend(state, table[node.row, head.column], node, route)
