"""Sets the annealing up on single loads, and reads its best plan."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from pillion.fleet import rules
from pillion.fleet.columns.generation import Guide
from pillion.fleet.instance import FAR, Instance, Rates, rows
from pillion.fleet.local_search.anneal import Workbench, anneal, settle
from pillion.fleet.local_search.exchange import DEPTH, STEP
from pillion.fleet.local_search.tours import NODE, ROUTE, Tours, refresh
from pillion.fleet.objective import Goal
from pillion.fleet.solution import Solution, make_route
from pillion.model.arrays import Ints, ints
from pillion.model.travel import BATCH

NEAR = 10
"""The successors that a node may take in an exchange."""
COOLING = 30
"""A run ends at its first heat over this."""
STEPS = 100_000
"""Rounds times loads in one call of the kernel: some milliseconds."""
PER_LOAD, PER_VEHICLE = 8, 4
"""Times the goal's weights, so that no heat trades a load or a vehicle for driving."""

FREE_DRIVING = 0.4, 2.5
"""Where driving costs nothing, an average leg is charged between so many ordinary duals."""
MONEY = "fixed", "per_distance", "per_second", "change_cost"


class Annealer:
    def __init__(
        self,
        instance: Instance,
        start: Solution,
        goal: Goal,
        guide: Guide,
        rng: np.random.Generator,
    ) -> None:
        self._instance, orders, weights = instance, instance.orders, goal.weights
        types = np.repeat(np.arange(len(instance.types)), instance.types.available)
        loads, size = np.repeat(np.arange(len(orders)), orders.loads), len(types)
        nodes, routes = rows(2 * size + len(loads), NODE), rows(size, ROUTE)
        for own in routes, nodes[:size], nodes[size : 2 * size]:
            own.fill_from(instance.types[types])
        routes["vehicle_type"] = types
        routes["fixed"] = routes.fixed + PER_VEHICLE * weights.vehicles
        nodes[2 * size :].fill_from(orders[loads])
        nodes["order"] = np.append(np.full(2 * size, -1), loads)
        nodes["route"] = np.concatenate([np.arange(size), np.arange(size), np.full(len(loads), -1)])
        lost = goal.penalties(orders) + orders.cost - orders.price
        nodes.penalty[2 * size :] = (PER_LOAD * lost + orders.price)[loads]
        nodes.entering[size:] = guide.entering[np.append(types + len(orders), loads)]
        successors = nodes.next
        successors[:size] = np.arange(size) + size

        free_route = np.searchsorted(types, np.arange(len(instance.types))).tolist()
        free_load = (np.searchsorted(loads, np.arange(len(orders))) + 2 * size).tolist()
        for route in start.routes.elements():
            path = [free_route[route.vehicle_type]]
            free_route[route.vehicle_type] += 1
            for stop in route.stops:
                path.append(free_load[stop])
                free_load[stop] += 1
            successors[path] = [*path[1:], path[0] + size]
        nodes["best_next"] = successors
        self._scale, rates = 1, instance.least_rates
        if not any(rates):  # where driving is free, less of it still leaves room for more loads
            legs = instance.table.distance[orders.row, rng.permutation(orders.column)]
            usual = float(np.median(legs + orders.distance)) + 1
            self._scale = int(usual / guide.scales.dual / rng.uniform(*FREE_DRIVING)) + 1
            self._scale = min(self._scale, FAR // 2**12 // (int(nodes.penalty.max()) + 1) + 1)
            for money in nodes.penalty, nodes.entering, *(getattr(routes, f) for f in MONEY):
                money *= self._scale
            routes["per_distance"], rates = routes.per_distance + 1, Rates(1, 0)
        self._tours = Tours(instance, nodes, routes, rates, np.zeros(len(nodes), np.int64))
        for at in range(size):
            refresh(self._tours, at, -1)
        settle(self._tours, True)
        near, (loose, queue, unserved) = self._nearest(rng), np.zeros((3, len(nodes)), np.int64)
        random, chain = ints([int(rng.integers(2**62))]), rows(DEPTH, STEP)
        self._bench = Workbench(near, loose, queue, unserved, chain, random, ints([0]))

    def run(self, rounds: int, heat: float, urge: int = 0) -> Iterator[float]:
        """Cools from `heat` over so many rounds, and pauses often with the share that is done."""
        calls = max(8, rounds * len(self._tours.nodes) // STEPS)
        for call in range(calls):
            now = self._scale * heat / COOLING ** (call / calls)
            anneal(self._tours, self._bench, rounds // calls + 1, now, self._scale * urge)
            yield (call + 1) / calls

    def best(self) -> Solution:
        nodes, routes = self._tours.nodes, []
        after, orders = nodes.best_next.tolist(), nodes.order.tolist()
        for node, vehicle_type in enumerate(self._tours.routes.vehicle_type.tolist()):
            stops = []
            while orders[node := after[node]] >= 0:
                stops.append(orders[node])
            if stops:
                routes.append(make_route(self._instance, vehicle_type, stops))
        return Solution(Counter(routes))

    def _nearest(self, rng: np.random.Generator) -> Ints:
        """For each node, the successors that cost least beside their duals, then -1."""
        _, nodes, routes, rates, _ = self._tours
        # Ends that are alike would crowd out all else, so a few stand for them.
        ends = rng.permutation(len(routes))
        ends = np.append(ends[np.unique(routes.vehicle_type[ends], return_index=True)[1]], ends[:2])
        loads = np.arange(2 * len(routes), len(nodes))
        heads = rng.permutation(np.append(np.unique(ends) + len(routes), loads))
        count, step, second = min(NEAR, len(heads)), BATCH // len(heads) + 1, nodes[heads]
        near = np.full((len(nodes), count), -1)
        for top in range(0, len(nodes), step):
            tails = np.arange(top, min(top + step, len(nodes)))
            first = nodes[tails[:, None]]
            legs = self._instance.cells(first, second)
            fits = rules.can_follow(first, legs.time, second) & (tails[:, None] != heads)
            fits &= (first.order >= 0) | (second.order >= 0)
            scores = np.where(fits, rules.cost_of(rates, *legs) - second.entering, FAR)
            best = np.argpartition(scores, count - 1, axis=1)[:, :count]
            best = np.take_along_axis(best, np.take_along_axis(scores, best, 1).argsort(axis=1), 1)
            near[tails] = np.where(np.take_along_axis(fits, best, 1), heads[best], -1)
        return near
