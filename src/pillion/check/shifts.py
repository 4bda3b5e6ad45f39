"""Replays a fleet's shifts against the clock."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from pillion.check.breaks import break_faults, driving
from pillion.check.day import DayRules
from pillion.check.legs import Legs
from pillion.check.money import Accounts
from pillion.check.sites import SiteCheck
from pillion.model.arrays import NO_WAY
from pillion.model.dispatch import VehicleId
from pillion.model.fleet import FOREVER, Fleet, Range, Vehicle, Work
from pillion.model.moments import DAY, duration_text
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.saved import Saved


class Finding(NamedTuple):
    """A fault, and where in the plan it lies."""

    cause: str
    shift: int = 0
    leg: int = 0
    """Each is counted from 1, or 0 where it is about no single one."""
    is_bygone: bool = False
    """It was past mending at --now."""


class Shifts:
    def __init__(self, plan: Saved, problem: Problem, fleet: Fleet) -> None:
        self._plan, self._problem, self._fleet = plan, problem, fleet
        self._legs, self._at = Legs(plan["shifts"], problem), fleet.moment_text
        self._sites, self._accounts = SiteCheck(fleet, self._legs.names), Accounts(fleet)
        self.weeks: list[tuple[Vehicle, int, int]] = []
        """Each shift's vehicle, with its seconds of driving and of work."""
        self._moved = 0
        """The loads that are not with their keeper."""
        self._offset = 0
        """Added to the plan's seconds to give the fleet's."""

    def findings(self) -> Iterator[Finding]:
        """The plan's faults. It goes on after a broken rule, but not after an unknown name."""
        plan, fleet = self._plan, self._fleet
        rows = {vehicle.name: row for row, vehicle in enumerate(fleet.vehicles)}
        yield from map(Finding, self._day_faults())
        day = DayRules(plan, self._problem, fleet, self._offset)
        used, last = Counter[str](), Counter[str]()
        for number, shift in enumerate(plan["shifts"], 1):
            name, repeat = shift["vehicle"], shift["repeat"]
            if name not in rows:
                yield Finding(f"shift {number} is driven by {name!r}, which is not a known vehicle")
            if repeat < 1:
                yield Finding(f"shift {number} is repeated {repeat} times")
            used[name] += repeat
            first, vehicle = shift.get("number", last[name] + 1), fleet.vehicles[rows[name]]
            last[name] = first + repeat - 1
            if (most := max(used[name], last[name])) > vehicle.count:
                yield Finding(f"shift {number} makes {most} of {name!r}, which has {vehicle.count}")
            drivers = day.vehicles(rows[name], first, repeat)
            for finding in self._shift_faults(shift, vehicle, day, drivers):
                yield finding._replace(shift=number, is_bygone=finding.is_bygone and day.forgives)
            for driver in drivers:
                for leg, cause in day.shift_faults(driver, shift["legs"]):
                    yield Finding(cause, number, leg)
        yield from map(Finding, self._plan_faults(day, used))

    def worded(self, finding: Finding) -> str:
        """With the numbers by which the shift and the leg are found in the file."""
        if not finding.shift:
            return finding.cause
        shift = self._plan["shifts"][finding.shift - 1]
        where = f"shift {finding.shift} ({shift['vehicle']!r})"
        if finding.leg:
            leg = shift["legs"][finding.leg - 1]
            where += f", leg {finding.leg} ({leg['from']!r} to {leg['to']!r})"
        return f"{where} {finding.cause}"

    def _plan_faults(self, day: DayRules, used: Counter[str]) -> Iterator[str]:
        plan, rows = self._plan, {vehicle.name: vehicle for vehicle in self._fleet.vehicles}
        yield from day.plan_faults()
        yield from self._sites.bay_faults()
        yield from self._load_faults()
        yield from self._aim_faults()
        changes = self._moved * Fraction(self._fleet.change_cost) + day.charge()
        if self._fleet.minimizes_cost:
            yield from self._legs.total_faults(plan, None)
            yield from self._accounts.total_faults(plan, changes)
        else:
            costs = sum((Fraction(rows[name].cost) * n for name, n in used.items()), changes)
            yield from self._legs.total_faults(plan, costs)
        yield from self._claim_faults(used.total())

    def _day_faults(self) -> Iterator[str]:
        day, first = self._plan["day"], self._fleet.day
        if (day is None) != (first is None):
            yield f"'day' is {day or 'null'}, but the inputs have {'' if first else 'no '}dates"
        if first:
            try:
                self._offset = (date.fromisoformat(day) - first).days * DAY
            except ValueError:
                yield f"'day' is {day!r}, not a date"

    def _shift_faults(
        self, shift: Saved, vehicle: Vehicle, day: DayRules, drivers: list[VehicleId]
    ) -> Iterator[Finding]:
        replay, fleet, legs, repeat = self._legs, self._fleet, shift["legs"], shift["repeat"]
        here, was_empty, began, work = vehicle.home, False, None, list[Work]()
        breaks = [
            (each["start"] + self._offset, each["end"] + self._offset)
            for each in shift.get("breaks", ())
        ]
        if any(a > b for a, b in pairwise(moment for each in breaks for moment in each)):
            yield Finding("has breaks that overlap, or are out of order")
        free = vehicle.start if vehicle.start > -FOREVER else -2 * FOREVER
        if not legs:
            yield Finding("has no legs")
        if here == ANYWHERE and legs[0]["order"] is None:
            yield Finding("starts anywhere, but drives before its first pickup")
        begun, past_work, has_dawdled = day.begun(legs), list[Work](), False
        for at, leg in enumerate(legs, 1):
            fault = partial(Finding, leg=at, is_bygone=at <= begun)
            yield from (Finding(cause, leg=at) for cause in replay.drive(leg, here, repeat))
            depart, arrive = leg["depart"] + self._offset, leg["arrive"] + self._offset
            pieces = driving(depart, arrive, breaks)
            driven = sum(piece.end - piece.start for piece in pieces) + min(arrive - depart, 0)
            if driven != (seconds := replay.seconds(leg)) and seconds < NO_WAY:
                beside = "" if driven == arrive - depart else " without its breaks"
                yield Finding(f"takes {driven} s{beside}, but the way is {seconds} s", leg=at)
            there, order, begins = replay.positions[leg["to"]], leg["order"], day.begins(leg)
            if at == begun + 1:
                free = max(day.ready(driver, free) for driver in drivers)
                has_dawdled = begins > free and not vehicle.breaks
            if begins < free:
                doing = "begins loading" if order else "departs"
                yield fault(f"{doing} at {self._at(begins)}, but is free only at {self._at(free)}")
            free, began = arrive, begins if began is None else began
            if order:
                if (unloads := day.unloads(leg)) < arrive:
                    cause = f"begins unloading at {self._at(unloads)}, before it arrives"
                    yield Finding(cause, leg=at)
                then = vehicle._replace(is_available=True) if at <= begun else vehicle
                yield from map(fault, self._order_faults(order - 1, then, begins, unloads, repeat))
                free = unloads + int(fleet.unload_time[order - 1])
                pieces = [Work(begins, depart, False), *pieces, Work(unloads, free, False)]
            elif here != there and was_empty and at > begun + 1:
                yield fault("follows another empty leg, but each goes straight to the next stop")
            here, was_empty = there, order is None and (was_empty or here != there)
            work += (piece for piece in pieces if piece.end > piece.start)
            past_work = [*work] if at == begun else past_work
        has_stopped = 0 < begun == len(legs)
        if vehicle.end == ANYWHERE and was_empty and not has_stopped:
            yield Finding("is open, but goes on after its last drop")
        if vehicle.end not in (ANYWHERE, here) and not (has_stopped and day.is_out(drivers[0])):
            yield Finding(f"ends at {replay.names[here]!r}, not at {replay.names[vehicle.end]!r}")
        goes_straight = not has_dawdled and not any(leg["order"] for leg in legs[begun:])
        fault = partial(Finding, is_bygone=begun > 0 and goes_straight)
        if free > vehicle.finish < FOREVER:
            finish = self._at(vehicle.finish)
            yield fault(f"is over at {self._at(free)}, but must finish by {finish}")
        if began is not None and free - began > vehicle.shift < FOREVER:
            longest = duration_text(vehicle.shift)
            yield fault(f"lasts {duration_text(free - began)}, not up to {longest}")
        yield from self._break_faults(vehicle, work, past_work, breaks)
        if fleet.minimizes_cost and began is not None:
            causes = self._accounts.shift_faults(shift, vehicle, free - began)
            yield from map(Finding, causes)

    def _break_faults(
        self, vehicle: Vehicle, work: list[Work], past_work: list[Work], breaks: list[Range]
    ) -> Iterator[Finding]:
        """A rule that the past has broken is past mending."""
        driven = sum(piece.end - piece.start for piece in work if piece.is_driving)
        self.weeks.append((vehicle, driven, sum(piece.end - piece.start for piece in work)))
        rules, fleet = vehicle.breaks, self._fleet
        broken = [rule for rule in rules if any(break_faults([rule], past_work, (), fleet))]
        for cause in break_faults(broken, work, (), fleet):
            yield Finding(cause, is_bygone=True)
        kept = [rule for rule in rules if rule not in broken]
        yield from map(Finding, break_faults(kept, [*vehicle.past, *work], breaks, fleet))

    def _order_faults(
        self, at: int, vehicle: Vehicle, loads: int, unloads: int, repeat: int
    ) -> Iterator[str]:
        fleet, problem = self._fleet, self._problem
        if misfit := fleet.misfit(vehicle, at):
            yield f"carries order {at + 1}, but the vehicle {misfit}"
        if at in fleet.keepers and fleet.vehicles[fleet.keepers[at]].name != vehicle.name:
            self._moved += repeat
        for doing, place, moment, seconds in (
            ("loading", problem.pickups.item(at), loads, fleet.load_time.item(at)),
            ("unloading", problem.drops.item(at), unloads, fleet.unload_time.item(at)),
        ):
            causes = (
                *self._sites.window_faults(at, moment, unloading=doing == "unloading"),
                *self._sites.use(place, moment, seconds, repeat),
            )
            if causes:
                yield f"begins {doing} at {self._at(moment)}{''.join(causes)}"

    def _load_faults(self) -> Iterator[str]:
        left, orders = Counter[int](), self._problem.orders
        for each in self._plan["unserved"]:
            if not 1 <= each["order"] <= len(orders) or each["count"] < 1:
                yield f"it cannot leave {each['count']} load(s) of order {each['order']}"
            left[each["order"]] += each["count"]
        for number, (order, times) in enumerate(zip(orders, self._legs.carried, strict=True), 1):
            if times + left[number] != order.count:
                yield (
                    f"order {number} has {order.count} load(s), but the plan carries {times} "
                    f"and leaves {left[number]}"
                )

    def _aim_faults(self) -> Iterator[str]:
        aim, claimed = "time" if self._problem.minimizes_time else "length", self._plan["minimize"]
        if self._fleet.minimizes_cost or self._fleet.minimizes_vehicles:
            aim = "cost" if self._fleet.minimizes_cost else "vehicles"
        if claimed != aim:
            yield f"it minimises {claimed!r}, but the inputs mean --minimize {aim}"

    def _priority_faults(self) -> Iterator[str]:
        """A plan of an earlier release knew no priorities, and claims none."""
        plan, fleet, carried = self._plan, self._fleet, self._legs.carried
        if "priority" not in plan:
            return
        ranks = [] if fleet.priorities is None else fleet.priorities.tolist()
        total = sum(rank * carried[at] for at, rank in enumerate(ranks) if at not in fleet.prices)
        if plan["priority"] != total:
            yield f"'priority' is {plan['priority']}, but the loads carried give {total}"
        if plan["priority_at_most"] < total:
            yield f"'priority_at_most' is {plan['priority_at_most']}, but it carries {total}"

    def _claim_faults(self, vehicles: int) -> Iterator[str]:
        plan, fleet, loads = self._plan, self._fleet, sum(self._legs.carried)
        yield from self._priority_faults()
        if plan["vehicles"] != vehicles:
            yield f"'vehicles' is {plan['vehicles']}, but the shifts use {vehicles}"
        if plan["vehicles_at_least"] > vehicles:
            yield f"'vehicles_at_least' is {plan['vehicles_at_least']}, but it uses {vehicles}"
        # The bound counts every load with a price as carried.
        priced = (left for left in plan["unserved"] if left["order"] - 1 in fleet.prices)
        loads += sum(left["count"] for left in priced)
        if plan.get("loads_at_most", loads) < loads:
            yield f"'loads_at_most' is {plan['loads_at_most']}, but it carries {loads}"
        is_proven = (
            (fleet.minimizes_cost or plan["lower_bound"] == plan["cost"])
            and plan.get("loads_at_most", loads) == loads
            and plan.get("priority_at_most") == plan.get("priority")
            and (not fleet.minimizes_vehicles or plan["vehicles_at_least"] == vehicles)
        )
        allowed = ["optimal" if is_proven else "feasible"]
        # Rounding to cents can hide a gap, and the accounts test the bound of an optimal plan.
        if fleet.minimizes_cost or (plan["unserved"] and "loads_at_most" not in plan):
            allowed.append("feasible")
        if plan["status"] not in allowed:
            yield f"the status is {plan['status']!r}, but its bounds make it {allowed[0]!r}"
