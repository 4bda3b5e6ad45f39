"""Adds up a whole day's duties, and compares them with the plan that was given."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import timedelta
from fractions import Fraction
from typing import NamedTuple, cast

from pillion.day.state import Day, Duties, carriers_of
from pillion.fleet.objective import Totals
from pillion.model.dispatch import Drive, VehicleId
from pillion.model.moments import DAY
from pillion.model.route import Ticks
from pillion.model.scale import Scale
from pillion.model.schedule import Earlier, Move, Schedule, Shift, ShiftLeg, Span, Unserved


class Bounds(NamedTuple):
    """What is proven, as in `Schedule`. None is what holds for any plan."""

    cost: Fraction = Fraction(0)
    vehicles: int = 0
    loads: int | None = None
    priority: int | None = None


class Ledger:
    """The loads, moves and exact cost of a whole day."""

    def __init__(self, day: Day, duties: Duties) -> None:
        self.day, self.duties, fleet = day, duties, day.fleet
        self._carriers, counts = carriers_of(duties), day.problem.counts.tolist()
        carried = [self._carriers[order].total() for order in range(len(counts))]
        self.left = {at: n - carried[at] for at, n in enumerate(counts) if n > carried[at]}
        self.loads, self.priority = sum(carried), day.priority_of(enumerate(carried))
        self.moves = tuple(self._moves()) if day.plan else ()
        moved = sum(move.loads for move in self.moves if move.before and move.after)
        self.change_cost = moved * Fraction(day.change_cost)
        self._costs = {key: day.cost_of(key, duty.drives) for key, duty in duties.items()}
        prices = sum(count * fleet.prices.get(order, 0) for order, count in self.left.items())
        self.cost: Fraction = self.change_cost + prices + sum(map(sum, self._costs.values()))

    @property
    def rank(self) -> Totals:
        """As the solver ranks its plans, but with the cost as a fraction."""
        day, fleet = self.day, self.day.fleet
        return Totals(
            priority=day.priority_of(self.left.items()),
            left=sum(count for order, count in self.left.items() if order not in fleet.prices),
            vehicles=len(self.duties) if fleet.minimizes_vehicles else 0,
            cost=cast(int, self.cost),
        )

    def schedule(
        self, bounds: Bounds, why_left: Callable[[int, int], Unserved], given: "Ledger | None"
    ) -> Schedule:
        """`given` is the plan that was given, if it is valid."""
        day, problem, fleet = self.day, self.day.problem, self.day.fleet
        drives = [drive for duty in self.duties.values() for drive in duty.drives]
        length, carrying, loaded_cost = sum(drive.length for drive in drives), 0, Fraction(0)
        for vehicle, duty in self.duties.items():
            loaded = [drive for drive in duty.drives if drive.order is not None]
            carrying += sum(drive.length for drive in loaded)
            loaded_cost += day.cost_of(vehicle, loaded).distance
        amounts = [self.cost, loaded_cost, bounds.cost, self.change_cost]
        scale, unit = self._unit([*amounts, given.cost if given else Fraction(0)])
        cost, paid, bound, charge = (int(amount * unit) for amount in amounts)
        days_back = -(min([0, *(drive.begins for drive in drives)]) // DAY) if fleet.day else 0
        offset, earlier = days_back * DAY, None
        if day.plan:
            now = None if day.now is None else day.now + offset
            earlier = Earlier(self.moves, now=now, change_cost=charge)
        if earlier and given:
            earlier = earlier._replace(
                cost=int(given.cost * unit), loads=given.loads, vehicles=len(given.duties)
            )
        highest = day.priority_of(enumerate(problem.counts.tolist()))
        priced = sum(count for order, count in self.left.items() if order in fleet.prices)
        most = int(problem.counts.sum()) if bounds.loads is None else bounds.loads
        highest = highest if bounds.priority is None else max(bounds.priority, self.priority)
        return Schedule(
            problem=day.job,
            ticks=Ticks(length, carrying, length - carrying),
            time=sum(drive.seconds for drive in drives),
            cost_scale=scale,
            cost=cost,
            loaded_cost=paid,
            lower_bound=bound,
            day=fleet.day and fleet.day - timedelta(days_back),
            fleet=fleet,
            shifts=tuple(self._shift(vehicle, offset) for vehicle in self.duties),
            unserved=tuple(why_left(order, count) for order, count in self.left.items()),
            vehicles_at_least=bounds.vehicles,
            loads_at_most=max(most, self.loads + priced),
            offset=offset,
            priority=None if fleet.priorities is None else self.priority,
            priority_at_most=None if fleet.priorities is None else highest,
            has_breaks=any(row.breaks for row in fleet.vehicles),
            per_money=unit if fleet.minimizes_cost else 0,
            earlier=earlier,
        )

    def _unit(self, amounts: list[Fraction]) -> tuple[Scale, int]:
        """So many ticks to 1 that each amount is whole."""
        unit = math.lcm(*(amount.denominator for amount in amounts))
        if self.day.fleet.minimizes_cost:
            return Scale(), unit
        decimals = self.day.job.travel.costs.scale.decimals
        while 10**decimals % unit:
            decimals += 1
        return Scale(decimals), 10**decimals

    def _shift(self, vehicle: VehicleId, offset: int) -> Shift:
        fleet, travel, duty = self.day.fleet, self.day.problem.travel, self.duties[vehicle]

        def leg(drive: Drive) -> ShiftLeg:
            ends = travel.places[drive.origin], travel.places[drive.destination]
            length, times = travel.scale.number(drive.length), (drive.depart, drive.arrive)
            plain = ShiftLeg(*ends, None, length, *(moment + offset for moment in times))
            if drive.order is None:
                return plain
            return plain.but(order=drive.order + 1, unload=drive.unload + offset)

        row = fleet.vehicles[vehicle.row]
        return Shift(row.name, 1, tuple(map(leg, duty.drives))).but(
            breaks=tuple(Span(start + offset, end + offset) for start, end in duty.breaks),
            cost=self._costs[vehicle] if fleet.minimizes_cost else None,
            number=vehicle.number if row.count > 1 else None,
        )

    def _moves(self) -> Iterator[Move]:
        """Of the loads that vehicles gain, as many as can be are taken to be new to the plan."""
        name = self.day.name
        for order, count in enumerate(self.day.problem.counts.tolist()):
            held, carried = self.day.holders.get(order, Counter()), self._carriers[order]
            if held == carried:
                continue
            lost = [*map(name, (held - carried).elements())]
            gained = [*map(name, (carried - held).elements())]
            moved = max(0, len(gained) - (count - held.total()))
            pairs: list[tuple[str | None, str | None]] = [*zip(lost[:moved], gained, strict=False)]
            pairs += [(None, after) for after in gained[moved:]]
            pairs += [(before, None) for before in lost[moved:]]
            yield from (Move(order + 1, loads, *pair) for pair, loads in Counter(pairs).items())
