"""Plans as the solver holds them: routes, each driven by some number of vehicles."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from pillion.fleet import rules
from pillion.fleet.instance import Instance
from pillion.model.arrays import Ints, ints, sum_by


class Route(NamedTuple):
    """One vehicle's orders in turn. The cost includes the loaded legs and the vehicle's own."""

    vehicle_type: int
    stops: tuple[int, ...]
    cost: int
    begins: tuple[int, ...] = ()
    """Where sites are crowded: when each loading and unloading takes its bay, or FAR for none."""

    def renamed(self, orders: Ints, types: Ints) -> "Route":
        stops = tuple(orders[[*self.stops]].tolist())
        return self._replace(vehicle_type=int(types[self.vehicle_type]), stops=stops)


def drive(instance: Instance, vehicle_type: int, stops: Iterable[int]) -> rules.ShiftState | None:
    """The whole shift that serves these stops; None if it breaks a rule, details aside."""
    vehicle, stops = instance.vehicle(vehicle_type), list(stops)
    state = rules.start(vehicle)
    here: Any = vehicle
    for order in instance.orders_at(stops):
        state, here = rules.serve(state, instance.cell(here, order), order, vehicle), order
        if not rules.is_feasible(state, vehicle.longest):
            return None
    state = rules.finish(state, instance.cell(here, vehicle), vehicle)
    is_allowed = instance.allowed[vehicle_type, stops].all()
    return state if is_allowed and rules.is_feasible(state, vehicle.longest) else None


def legal_route(instance: Instance, vehicle_type: int, stops: Iterable[int]) -> Route | None:
    """The route with these stops, or None if it breaks any rule."""
    stops = tuple(stops)
    if instance.has_details:
        from pillion.fleet.replay import replayed  # loads Numba

        found = replayed(instance, vehicle_type, ints(stops), False)
        return Route(vehicle_type, stops, found.cost) if found.stops else None
    whole = drive(instance, vehicle_type, stops)
    return whole and Route(vehicle_type, stops, whole.cost)


def make_route(instance: Instance, vehicle_type: int, stops: Iterable[int]) -> Route:
    if (route := legal_route(instance, vehicle_type, stops)) is None:
        raise AssertionError("the search gave a shift that cannot be driven")
    return route


class Solution:
    """Routes, and how often each is driven. It is never changed once it is made."""

    def __init__(self, routes: Mapping[Route, int] | None = None) -> None:
        self.routes = Counter({route: n for route, n in (routes or {}).items() if n})
        self.vehicles = self.routes.total()
        self.loads = sum(len(route.stops) * n for route, n in self.routes.items())
        self.cost = sum(route.cost * n for route, n in self.routes.items())

    def __add__(self, other: "Solution") -> "Solution":
        return Solution(self.routes + other.routes)

    def times(self, factor: int) -> "Solution":
        return Solution({route: n * factor for route, n in self.routes.items()})

    def renamed(self, orders: Ints, types: Ints) -> "Solution":
        return Solution({route.renamed(orders, types): n for route, n in self.routes.items()})

    def usage(self, instance: Instance) -> tuple[Ints, Ints]:
        """The loads carried of each order, and the vehicles used of each type."""
        repeats = ints([*self.routes.values()])
        stops = ints([stop for route in self.routes for stop in route.stops])
        each = np.repeat(repeats, ints([len(route.stops) for route in self.routes]))
        types = ints([route.vehicle_type for route in self.routes])
        carried = sum_by(stops, each, len(instance.orders))
        return carried, sum_by(types, repeats, len(instance.types))

    def spare(self, instance: Instance) -> tuple[Ints, Ints]:
        """The loads left of each order, and the idle vehicles of each type."""
        carried, used = self.usage(instance)
        return instance.orders.loads - carried, instance.types.available - used

    def fits(self, instance: Instance) -> bool:
        """Whether it uses no load or vehicle twice."""
        return all((spare >= 0).all() for spare in self.spare(instance))
