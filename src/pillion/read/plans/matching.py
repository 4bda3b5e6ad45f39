"""Finds a given plan's orders, vehicles and places in a job whose tables may have changed."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property

import numpy as np

from pillion.model.dispatch import VehicleId
from pillion.model.fleet import Vehicle
from pillion.model.printable import printable
from pillion.model.problem import Problem
from pillion.read.patterns import regex
from pillion.read.plans.listing import Entry, whole_number
from pillion.read.tables.names import folded, tidy

_GUARD = regex(r"""(?:^|(?<=[;,]))'(?=[ "]*[-=+@＝＋－＠])""")
"""The apostrophe with which a CSV keeps a name from being run as a formula."""
_NUMBERED = regex(r"(.*?) ?#? ?([0-9]{1,9})'*")
MOST_PAIRS = 4_000_000
"""Orders that look alike are told apart by their windows up to so many pairs, then by turn."""
Misfit = Callable[[int, int], bool]
"""Whether a load, where the plan has it, would break a rule of an order."""


def _key(name: object) -> str:
    text = _GUARD.sub("", printable(tidy(str(name))))
    return text.removesuffix(".0") if text[:-2].isdecimal() else text


class Directory:
    """The positions that have a name: as it is spelt, or failing that, in other capitals."""

    def __init__(self, names: Iterable[object]) -> None:
        self._exact = defaultdict[str, list[int]](list)
        for position, name in enumerate(names):
            if name is not None:
                self._exact[_key(name)].append(position)

    def all(self, name: str) -> list[int]:
        key = _key(name)
        return (self._exact.get(key) or self._loose.get(folded(key), [])) if key else []

    def one(self, name: str) -> int | None:
        return found[0] if len(found := self.all(name)) == 1 else None

    @cached_property
    def _loose(self) -> dict[str, list[int]]:
        loose = defaultdict[str, list[int]](list)
        for key, positions in self._exact.items():
            loose[folded(key)] += positions
        return loose


class Vehicles:
    """Vehicles by the names that plans show: `Flatbed`, or `Tipper #2` in a row of several."""

    def __init__(self, rows: Sequence[Vehicle]) -> None:
        self.rows, self._names = rows, Directory(row.name for row in rows)
        self.are_nameless = len(rows) == 1 and rows[0].name == "vehicle"

    def row(self, name: str) -> int | None:
        return self._names.one(name)

    def or_row(self, vehicle: VehicleId) -> VehicleId:
        """The vehicle; or its row, as number 0, if it is the only one there."""
        return vehicle if self.rows[vehicle.row].count > 1 else VehicleId(vehicle.row, 0)

    def find(self, name: str, number: int | None = None) -> VehicleId | None:
        """The name of a row alone stands for its first vehicle."""
        row = 0 if not name and len(self.rows) == 1 else self.row(name)
        if row is not None and 1 <= (number or 1) <= self.rows[row].count:
            return VehicleId(row, number or 1)
        if number is not None:  # a row has been split since, or rows have been joined
            split = self.row(f"{name} #{number}")
            joined = self.find(name) if number == 1 else None
            return joined if split is None else VehicleId(split, 1)
        if (found := _NUMBERED.fullmatch(name)) and int(found[2]):
            row = 0 if self.are_nameless and not found[1] else self.row(found[1])
            count = 0 if row is None else self.rows[row].count
            is_meant = "#" in name or self.are_nameless or count > 1
            if row is not None and is_meant and int(found[2]) <= count:
                return VehicleId(row, int(found[2]))
        return None

    def find_all(self, entries: Sequence[Entry]) -> list[VehicleId | None]:
        """Where the job's vehicles have no names, any name serves, as far as there are vehicles."""
        names = dict.fromkeys((entry.vehicle, entry.vehicle_number) for entry in entries)
        found = {name: self.find(*name) for name in names}
        if self.are_nameless:
            taken = set(found.values())
            every = (VehicleId(0, number) for number in range(1, self.rows[0].count + 1))
            free = (vehicle for vehicle in every if vehicle not in taken)
            for name in names:
                if found[name] is None and not re.fullmatch(r"vehicle( #\d+)?", name[0]):
                    found[name] = next(free, None)
        return [found[entry.vehicle, entry.vehicle_number] for entry in entries]


class OrderFinder:
    """Matches loads to orders by name, then by their ends, and else by number."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.names = Directory(order.name for order in problem.orders)
        self._ends = list(zip(problem.pickups.tolist(), problem.drops.tolist(), strict=True))
        self._by_ends = defaultdict[tuple[int | None, int | None], list[int]](list)
        for order, ends in enumerate(self._ends):
            self._by_ends[ends].append(order)
        self._positions: dict[str, int | None] = {"": None}

    def place(self, name: str) -> int | None:
        if name not in self._positions:
            exact = self._problem.travel.positions.get(name)
            self._positions[name] = self._places.one(name) if exact is None else exact
        return self._positions[name]

    @cached_property
    def _places(self) -> Directory:
        travel = self._problem.travel
        return Directory(travel.places[: len(travel.positions)])

    def settled(self, entries: Sequence[Entry]) -> list[Entry]:
        """With each `order` as a name or a number. A column holds one or the other."""
        cells = {entry.order for entry in entries if entry.order and not entry.name}
        numbers = {cell: number for cell in cells if (number := whole_number(cell)) is not None}
        as_names = sum(bool(self.names.all(cell)) for cell in numbers)
        as_numbers = sum(1 <= number <= len(self._ends) for number in numbers.values())
        has_names = any(entry.name for entry in entries)
        are_names = as_names >= max(1, as_numbers / 2) and not has_names

        def settle(entry: Entry) -> Entry:
            number = whole_number(entry.order)
            if number is None:
                is_name = not entry.name or bool(self.names.all(entry.order))
            else:
                is_known = bool(self.names.all(entry.order)) and not self.names.all(entry.name)
                is_name = are_names or (is_known and not 1 <= number <= len(self._ends))
            if is_name:
                return entry._replace(name=entry.order)
            return entry if number is None else entry._replace(number=number)

        return [settle(entry) if entry.order else entry for entry in entries]

    def match(self, loads: Sequence[Entry], misfit: Misfit) -> list[int | None]:
        """The order of each load, as far as orders have loads; earlier loads come first."""
        found: list[int | None] = [None] * len(loads)
        room = self._problem.counts.tolist()
        for candidates_of in self._by_name_and_ends, self._by_name, self._by_ends_alone:
            groups = defaultdict[tuple[int, ...], list[int]](list)
            known: dict[Hashable, tuple[int, ...]] = {}
            for at, entry in enumerate(loads):
                if found[at] is None:
                    if (key := (entry.name, entry.origin, entry.destination)) not in known:
                        known[key] = tuple(candidates_of(entry))
                    groups[known[key]].append(at)
            for candidates, members in groups.items():
                orders = [order for order in candidates if room[order]]
                wishes = self._wishes(loads, members, orders, misfit) if len(orders) > 1 else {}
                for at in members:
                    if (wish := wishes.get(at)) is not None and room[wish]:
                        found[at], room[wish] = wish, room[wish] - 1
                for at in (at for at in members if found[at] is None):
                    if orders := [order for order in orders if room[order]]:
                        order = next((o for o in orders if not misfit(at, o)), orders[0])
                        found[at], room[order] = order, room[order] - 1
        for at, entry in enumerate(loads):
            if found[at] is None and (own := self._by_number(entry)) is not None and room[own]:
                found[at], room[own] = own, room[own] - 1
        return found

    def lookalikes(self, entry: Entry) -> list[int]:
        """The orders that a load could belong to, if they had more loads."""
        numbered = [] if (order := self._by_number(entry)) is None else [order]
        return self._by_name(entry) or self._by_ends_alone(entry) or numbered

    def _by_number(self, entry: Entry) -> int | None:
        is_bare = not entry.name and not (entry.origin and entry.destination)
        order = (entry.number or 0) - 1
        return order if is_bare and 0 <= order < len(self._ends) else None

    def _by_name(self, entry: Entry) -> list[int]:
        return self.names.all(entry.name)

    def _by_name_and_ends(self, entry: Entry) -> list[int]:
        ends = self.place(entry.origin), self.place(entry.destination)
        return [order for order in self._by_name(entry) if self._ends[order] == ends]

    def _by_ends_alone(self, entry: Entry) -> list[int]:
        if self._by_name(entry):
            return []
        return self._by_ends.get((self.place(entry.origin), self.place(entry.destination)), [])

    def _wishes(
        self, loads: Sequence[Entry], members: list[int], orders: list[int], misfit: Misfit
    ) -> dict[int, int]:
        """Among orders that look alike, that of each load which has an old number.

        Loads with one number were one order. Old orders are paired with new ones so that the
        fewest rules are broken, then the fewest counts differ, and then they keep their turn.
        """
        bundles = defaultdict[int, list[int]](list)
        for at in members:
            if (number := loads[at].number) is not None:
                bundles[number - 1].append(at)
        counts, known = self._problem.counts, set(orders)
        if all(
            old in known and len(own) <= counts[old] and not any(misfit(at, old) for at in own)
            for old, own in bundles.items()
        ):
            return {at: old for old, own in bundles.items() for at in own}
        if len(members) * len(orders) > MOST_PAIRS:
            return {}
        from scipy.optimize import linear_sum_assignment

        olds, size = sorted(bundles), len(bundles) + len(orders)
        costs = np.zeros((len(olds), len(orders)))
        for turn, old in enumerate(olds):
            own = bundles[old]
            broken = np.array([sum(misfit(at, order) for at in own) for order in orders])
            broken += np.maximum(len(own) - counts[orders], 0)
            shifted = ((np.arange(len(orders)) - turn) / size) ** 2 + (np.array(orders) != old)
            costs[turn] = (broken * size + (counts[orders] != len(own))) * 2 * size + shifted
        pairs = zip(*linear_sum_assignment(costs), strict=True)
        return {at: orders[new] for old, new in pairs for at in bundles[olds[old]]}


def load_text(entry: Entry) -> str:
    """How a message names a load that may be in no order."""
    ends = f"from {entry.origin!r} to {entry.destination!r}" if entry.origin else ""
    if entry.name:
        return f"order {entry.name[:60]!r}"
    return f"the load {ends}" if ends else f"order {entry.number}"
