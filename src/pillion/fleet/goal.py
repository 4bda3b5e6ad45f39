"""What a search or a bound is about. Loads, vehicles and cost each get a goal of their own."""

from typing import NamedTuple

from pillion.fleet.instance import COL, COST, COUNT, EARLY, LATE, PAID, Instance, largest_into
from pillion.fleet.roster import Roster
from pillion.model.arrays import exact_dot, ints


class Goal(NamedTuple):
    """Minimise weight × cost + per_vehicle × vehicles + per_left × loads left.

    Only plans count that leave at most `may_leave` loads, and use `least` to `most` vehicles.
    """

    weight: int
    """0 or 1."""
    per_vehicle: int
    per_left: int
    may_leave: int
    most: int
    least: int = 0

    def value(self, instance: Instance, roster: Roster) -> int:
        left = instance.loads - roster.loads
        return self.weight * roster.cost + self.per_vehicle * roster.vehicles + self.per_left * left


class Extent(NamedTuple):
    """How dear things can get."""

    plan: int
    """No plan costs more."""
    shift: int
    """More than it usually costs to send a vehicle for one load."""


def extent_of(instance: Instance) -> Extent:
    table, orders, kinds = instance.table, instance.orders, instance.kinds
    hours = int((kinds[:, LATE] - kinds[:, EARLY]).max())
    into = largest_into(table, PAID, hours)
    loads = into[orders[:, COL]] + orders[:, COST]
    shift = int((into[kinds[:, COL]] + kinds[:, COST]).max())
    plan = exact_dot(ints(loads), orders[:, COUNT]) + shift * instance.most_vehicles
    return Extent(plan, shift + int(loads.max()) + 1)


def search_goal(instance: Instance, extent: Extent, counts_vehicles: bool) -> Goal:
    """All three in one. The weights are only large enough to steer; `Roster.rank` decides."""
    per_vehicle = 2 * extent.shift * counts_vehicles
    per_left = 2 * extent.shift + 2 * per_vehicle
    return Goal(1, per_vehicle, per_left, instance.loads, instance.most_vehicles)
