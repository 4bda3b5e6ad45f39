"""Sequential exchanges of up to four successors: tails change hands, and stretches move.

As in Lin and Kernighan's method, a chain goes on only while it gains, here in costs less the
flow's duals.
"""

from pillion.engine.kernels import kernel
from pillion.fleet import rules
from pillion.fleet.instance import FAR, Rows
from pillion.fleet.local_search.tours import Tours, refresh, tail_of
from pillion.fleet.pricing.labels import state_of
from pillion.model.arrays import Ints

STEP = "cut", "head", "gain", "tried", "route", "was"
"""Of a chain: the node that gets a new successor, that one, the gain before it, how many have
been tried, the route that is cut, and the successor that it had."""
BREADTHS = (10, 5, 3)
"""The successors tried at each depth."""
DEPTH = len(BREADTHS) + 1


@kernel
def descend(tours: Tours, near: Ints, queue: Ints, waiting: int, chain: Rows) -> None:
    """Makes every exchange that pays, from the first `waiting` nodes of the queue and on."""
    table, nodes = tours.instance.table, tours.nodes
    while waiting:
        waiting -= 1
        first, depth = queue[waiting], 0
        nodes[first].is_queued = False
        if nodes[first].route < 0:
            continue
        freed = nodes[first].next
        chain[0].cut, chain[0].tried = first, 0
        chain[0].gain = _link(tours, first, freed) - nodes[freed].entering
        while depth >= 0:
            step = chain[depth]
            tail = step.cut
            head = (
                near[tail, step.tried] if step.tried < min(BREADTHS[depth], near.shape[1]) else -1
            )
            gain = step.gain - _link(tours, tail, head) if head >= 0 else 0
            if head < 0 or gain + nodes[head].entering <= 0:
                depth -= 1
                continue
            step.tried += 1
            cut, is_new = nodes[head].previous, nodes[head].route >= 0
            for before in range(depth + 1):
                is_new &= chain[before].cut != cut
            if not is_new:
                continue
            if nodes[head].route != nodes[tail].route and nodes[head].order >= 0:
                leg = table[nodes[tail].row, nodes[head].column]
                if nodes[tail].time + leg.time > nodes[head].closes:
                    continue
            gain += _link(tours, cut, head)
            step.head, chain[depth + 1].cut, chain[depth + 1].head = head, cut, freed
            steps = chain[: depth + 2]
            if (
                gain + nodes[freed].entering > _link(tours, cut, freed)
                and _change(tours, steps) < 0
            ):
                if _apply(tours, steps):
                    for each in steps:
                        waiting = enqueue(nodes, queue, waiting, each.cut)
                break
            if depth + 2 < DEPTH:
                depth += 1
                chain[depth].gain, chain[depth].tried = gain, 0


def enqueue(nodes: Rows, queue: Ints, waiting: int, node: int) -> int:
    if nodes[node].is_queued:
        return waiting
    nodes[node].is_queued, queue[waiting] = True, node
    return waiting + 1


def _link(tours: Tours, tail: int, head: int) -> int:
    """About what it costs for `head` to follow `tail`."""
    first, second = tours.nodes[tail], tours.nodes[head]
    leg = tours.instance.table[first.row, second.column]
    cost: int = rules.cost_of(tours.rates, leg.distance, leg.time)
    if first.order >= 0:
        return cost
    return cost + int(first.cost) if second.order >= 0 else 0


@kernel
def _apply(tours: Tours, steps: Rows) -> bool:
    """Makes an exchange, unless with the details it breaks a rule or does not pay after all."""
    nodes, routes, change, is_legal = tours.nodes, tours.routes, 0, True
    for step in steps:
        cut = nodes[step.cut]
        step.was, step.route, cut.next = cut.next, cut.route, step.head
    for step in steps:
        change -= routes[step.route].cost
        is_legal = is_legal and refresh(tours, step.route, -1)
        change += routes[step.route].cost
    if is_legal and change < 0:
        return True
    for step in steps:
        nodes[step.cut].next = step.was
    for step in steps:
        refresh(tours, step.route, -1)
    return False


def _change(tours: Tours, steps: Rows) -> int:
    """What a chain adds to the cost; FAR if it breaks a route, or splits off a cycle."""
    table, allowed = tours.instance.table, tours.instance.allowed
    nodes, routes = tours.nodes, tours.routes
    change, passed = 0, 0
    for start in range(len(steps)):
        at, step = steps[start].cut, start
        own = nodes[at].route
        if _next_cut(nodes, steps, own) != start:
            continue
        route, state = routes[own], state_of(nodes[at])
        change -= route.cost
        while True:
            if step >= 0 and at == steps[step].cut:
                after, passed = steps[step].head, passed + 1
                step = _next_cut(nodes, steps, after)
            else:
                after = nodes[at].next
            if nodes[after].order < 0:
                after = own + len(routes)  # each route keeps its own end
                if at == own:
                    break
            head = nodes[after]
            leg = table[nodes[at].row, head.column]
            is_alike = routes[head.route].vehicle_type == route.vehicle_type
            if head.order < 0 or (step < 0 and is_alike):
                whole = rules.join(state, leg, tail_of(head), route)
                if not rules.is_feasible(whole, route.longest):
                    return FAR
                change += whole.cost
                break
            state, at = rules.serve(state, leg, head, route), after
            if not rules.is_feasible(state, FAR) or not allowed[route.vehicle_type, head.order]:
                return FAR
    return change if passed == len(steps) else FAR


def _next_cut(nodes: Rows, steps: Rows, node: int) -> int:
    """The step whose cut comes first from a node on, in its route; -1 if there is none."""
    found, place = -1, FAR
    for step in range(len(steps)):
        cut = nodes[steps[step].cut]
        if cut.route == nodes[node].route and nodes[node].place <= cut.place < place:
            found, place = step, cut.place
    return found
