"""Fits a listed plan to a job: its loads, its vehicles, and those of its times that still hold."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from pillion.model.arrays import NO_WAY
from pillion.model.dispatch import Assignment, Drive, Duty, Fault, GivenPlan, VehicleId
from pillion.model.errors import InputError
from pillion.model.fleet import FOREVER, Fleet, Vehicle
from pillion.model.limits import MAX_PLANNED_LOADS
from pillion.model.messages import warn
from pillion.model.moments import DAY, duration_text, from_local_clock
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.schedule import overlap
from pillion.read.plans.listing import Entry, Listing, Times
from pillion.read.plans.matching import OrderFinder, Vehicles, load_text
from pillion.read.plans.sources import open_plan
from pillion.read.tables.reading import Reading, counted, quoted


class _Unfit(Exception):
    """A leg cannot have been driven as the plan says."""


def read_plan(source: Any, problem: Problem, reading: Reading) -> GivenPlan:
    """A plan for a job that has been read. Its times need not fit."""
    reading = reading.afresh()
    return PlanFitter(open_plan(source, reading, None, False), problem, None, reading).plan()


def on_the_clock(listing: Listing, fleet: Fleet | None) -> list[Entry]:
    """The entries with their times on the job's clock. Times of another kind are dropped."""
    if fleet is None or (listing.is_saved and (listing.day is None) != (fleet.day is None)):
        return [entry._replace(times=None) for entry in listing.entries]
    days = (listing.day - fleet.day).days if listing.day and fleet.day else 0
    changes = () if listing.is_saved else fleet.clock_changes
    if not days and not changes:
        return listing.entries

    def moment(seconds: int) -> int:
        return from_local_clock(seconds + days * DAY, changes)

    def moved(times: Times) -> Times:
        load, unload = (None if at is None else moment(at) for at in (times.load, times.unload))
        breaks = tuple((moment(start), moment(end)) for start, end in times.breaks)
        return Times(moment(times.depart), moment(times.arrive), load, unload, breaks)

    return [entry._replace(times=entry.times and moved(entry.times)) for entry in listing.entries]


class PlanFitter:
    """With `now`, what began earlier must fit the job. The rest need not."""

    def __init__(
        self, listing: Listing, problem: Problem, now: int | None, reading: Reading
    ) -> None:
        self._listing, self._problem, self._reading = listing, problem, reading
        self._now = -FOREVER if now is None else now
        self._finder, fleet = OrderFinder(problem), problem.fleet
        entries = self._finder.settled(on_the_clock(listing, fleet))
        if max(int(problem.counts.sum()), len(entries) // 3) > MAX_PLANNED_LOADS:
            raise InputError(
                f"{listing.name}: a plan can be given for up to {MAX_PLANNED_LOADS:,} loads"
            )
        if listing.is_own:
            counts = problem.counts.tolist()
            entries = [each for each in entries for _ in range(counts[(each.number or 0) - 1])]
        rows = fleet.vehicles if fleet else [Vehicle("vehicle", problem.home, problem.end)]
        self._entries, self._vehicles = entries, Vehicles(rows).find_all(entries)
        self._orders: dict[int, int | None] = {}
        """By the position of each entry that is a load."""

    def plan(self) -> GivenPlan:
        entries, name = self._entries, self._listing.name
        self._match_orders()
        self._refuse_strangers()
        misfits = [self._unknown_order(at) for at, order in self._orders.items() if order is None]
        routes, lost = defaultdict[VehicleId, list[int]](list), defaultdict[str, list[int]](list)
        several = {entry.vehicle for entry in entries if (entry.vehicle_number or 1) > 1}
        for at, (entry, vehicle) in enumerate(zip(entries, self._vehicles, strict=True)):
            if vehicle:
                routes[vehicle].append(at)
            elif entry.vehicle in several and entry.vehicle_number is not None:
                lost[f"{entry.vehicle} #{entry.vehicle_number}"].append(at)
            else:
                lost[entry.vehicle].append(at)
        misfits += (self._unknown_vehicle(title, own) for title, own in lost.items())
        orphans = [(title, order) for title, own in lost.items() for order in self._carried(own)]
        assignments = {vehicle: self._assignment(vehicle, own) for vehicle, own in routes.items()}
        self._reading.stop_at_faults()
        in_order = dict(sorted(assignments.items()))
        return GivenPlan(name, in_order, orphans, [*dict.fromkeys(misfits)])

    def _carried(self, positions: list[int]) -> tuple[int, ...]:
        return tuple(order for at in positions if (order := self._orders.get(at)) is not None)

    def _match_orders(self) -> None:
        entries, fleet = self._entries, self._problem.fleet
        loads = [at for at, entry in enumerate(entries) if not entry.is_empty]
        # Where an order has lost loads, those that are due last go.
        loads.sort(key=lambda at: times.depart if (times := entries[at].times) else FOREVER)

        def misfit(load: int, order: int) -> bool:
            vehicle, times = self._vehicles[loads[load]], entries[loads[load]].times
            if not fleet:
                return False
            row = fleet.vehicles[vehicle.row] if vehicle else None
            if row and (row.lacks(fleet.needs[order]) or fleet.size(order) > row.capacity):
                return True
            if not times:
                return False
            begins = times.depart - fleet.load_time.item(order)
            unloads = times.arrive if times.unload is None else times.unload
            is_early = times.unload is not None and unloads < fleet.drop_earliest.item(order)
            is_in_time = fleet.earliest.item(order) <= begins <= fleet.latest.item(order)
            return is_early or not is_in_time or unloads > fleet.drop_latest.item(order)

        found = self._finder.match([entries[at] for at in loads], misfit)
        self._orders = dict(sorted(zip(loads, found, strict=True)))
        for at, order in self._orders.items():
            name = None if order is None else self._problem.orders[order].name
            if name and entries[at].name and not self._finder.names.all(entries[at].name):
                warn(
                    f"{entries[at].where}: there is no {load_text(entries[at])}, so it is taken "
                    f"to be {quoted(name)}, which has the same ends; others may be taken likewise"
                )
                break

    def _refuse_strangers(self) -> None:
        """A plan that has nothing in common with the job is the wrong file."""
        name, entries, fleet = self._listing.name, self._entries, self._problem.fleet
        if self._orders and all(order is None for order in self._orders.values()):
            raise InputError(
                f"{name}: none of its loads, such as {load_text(entries[min(self._orders)])}, is "
                "among the orders; is it the plan of another job?"
            )
        if not fleet and None in self._vehicles:
            raise InputError(f"{name}: it is for a fleet; give the --vehicles that it had")
        if fleet and entries and not any(self._vehicles):
            cause = f"none of its vehicles, such as {quoted(entries[0].vehicle)}, is in the job"
            if not entries[0].vehicle:
                raise InputError(
                    f"{name}: it does not say which vehicle takes each load; give it a column "
                    "'vehicle', or name one with --column plan.vehicle=HEADER"
                )
            raise InputError(f"{name}: {cause}, which has {quoted(fleet.vehicles[0].name)}")
        day = self._listing.day
        if fleet and fleet.day and day and self._now > -FOREVER:
            last = max((entry.times.arrive for entry in entries if entry.times), default=FOREVER)
            if day < fleet.day and last < 0:
                raise InputError(
                    f"{name}: it is a plan for {day}, but the orders begin on {fleet.day}; "
                    "leave out --now to start from it"
                )

    def _begun(self, at: int) -> str:
        """The words `at 08:15` if the entry began before now; else none."""
        fleet, times = self._problem.fleet, self._entries[at].times
        if not fleet or not times or (begins := self._begins(at, times)) >= self._now:
            return ""
        return f"at {fleet.moment_text(begins)}"

    def _begins(self, at: int, times: Times) -> int:
        fleet, order = self._problem.fleet, self._orders.get(at)
        if times.load is not None:
            return times.load
        return times.depart - (fleet.load_time.item(order) if fleet and order is not None else 0)

    def _unknown_order(self, at: int) -> Fault:
        entry, cause = self._entries[at], "is not among the orders"
        if alike := self._finder.lookalikes(entry):
            loads = int(self._problem.counts[alike].sum())
            cause = f"is in the plan more often than its {counted(loads, 'load')}"
        if when := self._begun(at):
            self._reading.fault(
                entry.where,
                f"{load_text(entry)} {cause}, but was under way {when}, before --now; "
                "keep what has begun in the table of orders",
            )
        return Fault(f"{entry.where}: {load_text(entry)} {cause}")

    def _unknown_vehicle(self, name: str, positions: list[int]) -> Fault:
        where = self._entries[positions[0]].where
        if when := self._begun(positions[0]):
            self._reading.fault(
                where,
                f"{quoted(name)} is not among the vehicles, but began {when}, before --now; "
                "keep it in the table, and say `no` in a column `available`",
            )
        return Fault(f"{where}: {quoted(name)} is not among the vehicles")

    def _assignment(self, vehicle: VehicleId, positions: list[int]) -> Assignment:
        fleet, orders = self._problem.fleet, self._carried(positions)
        if not fleet or not self._has_times:
            return Assignment(orders)
        stated = [(at, times) for at in positions if (times := self._entries[at].times)]
        breaks = sorted({span for _, times in stated for span in times.breaks if span[0] < span[1]})
        drives, here, free = list[Drive](), fleet.vehicles[vehicle.row].home, -2 * FOREVER
        cause = ""
        for at in positions:
            try:
                drives.append(drive := self._drive(at, fleet, here, free, breaks))
            except _Unfit as unfit:
                cause = str(unfit)
                break
            here, free = drive.destination, drive.done
        rest = set(positions[len(drives) :])
        starts = (self._begins(at, times) for at, times in stated if at in rest)
        until = min(starts, default=FOREVER)
        if until < self._now:
            where = self._entries[positions[len(drives)]].where
            if self._listing.is_saved and self._orders.get(min(rest), 0) is not None:
                self._reading.fault(
                    where, f"this leg began before --now, but no longer fits the job: {cause}"
                )
            elif not self._listing.is_saved:
                warn(f"{where}: {cause}, so from here on this vehicle's times are worked out anew")
        return Assignment(orders, Duty(tuple(drives), tuple(breaks)), until)

    def _drive(
        self, at: int, fleet: Fleet, here: int, free: int, breaks: list[tuple[int, int]]
    ) -> Drive:
        """An entry as it is stated, for a vehicle that is `here` and `free` from then."""
        entry, order, problem = self._entries[at], self._orders.get(at), self._problem
        if not (times := entry.times):
            raise _Unfit("it has no times")
        if order is None and not entry.is_empty:
            raise _Unfit(f"{load_text(entry)} is left out")
        origin, destination = map(self._finder.place, (entry.origin, entry.destination))
        loading = unloading = 0
        unload = times.arrive
        if order is not None:
            ends = problem.pickups.item(order), problem.drops.item(order)
            if entry.origin and (origin, destination) != ends:
                pickup, drop, *_ = problem.orders[order]
                raise _Unfit(f"{load_text(entry)} now goes from {quoted(pickup)} to {quoted(drop)}")
            (origin, destination), (length, seconds) = ends, self._loaded[order]
            loading, unloading = fleet.load_time.item(order), fleet.unload_time.item(order)
            opens = max(times.arrive, fleet.drop_earliest.item(order))
            unload = opens if times.unload is None else times.unload
        elif origin is None or destination is None:
            name = entry.origin if origin is None else entry.destination
            raise _Unfit(f"{quoted(name)} is not a place; a cancelled order may stay, with count 0")
        else:
            length, seconds = self._empty[origin, destination]
        if here not in (origin, ANYWHERE):
            place = problem.travel.places[here]
            raise _Unfit(
                f"it starts at {quoted(entry.origin)}, but the vehicle is at {quoted(place)}"
            )
        paused = overlap(breaks, times.depart, times.arrive)
        if (driven := times.arrive - times.depart - paused) != seconds:
            way = "there is no way"
            if seconds < NO_WAY:
                way = f"the way takes {duration_text(seconds)}"
            raise _Unfit(f"it drives for {duration_text(max(driven, 0))}, but {way}")
        begins = times.depart - loading
        if begins < free or unload < times.arrive or self._begins(at, times) != begins:
            raise _Unfit("its times leave too little for loading and unloading")
        return Drive(
            origin, destination, order, length, seconds,
            begins, times.depart, times.arrive, unload, unload + unloading,
        )  # fmt: skip

    @cached_property
    def _has_times(self) -> bool:
        return any(entry.times for entry in self._entries)

    @cached_property
    def _loaded(self) -> list[tuple[int, int]]:
        return self._problem.loaded_legs().by_leg()

    @cached_property
    def _empty(self) -> dict[tuple[int, int], tuple[int, int]]:
        place = self._finder.place
        ends = {(place(e.origin), place(e.destination)) for e in self._entries if e.is_empty}
        known = ((a, b) for a, b in ends if a is not None and b is not None)
        return self._problem.travel.measure_pairs(known)
