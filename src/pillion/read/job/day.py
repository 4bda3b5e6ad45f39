"""A running day's inputs: the plan to start from, the time, late vehicles, and pins."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any

from pillion.model.dispatch import Dispatch, GivenPlan, VehicleId
from pillion.model.errors import InputError
from pillion.model.fleet import FOREVER, Fleet
from pillion.model.messages import warn
from pillion.model.moments import DAY
from pillion.model.problem import Problem
from pillion.read.clock.calendar import Calendar
from pillion.read.clock.durations import Unreadable, parse_duration
from pillion.read.clock.moments import Moment
from pillion.read.job.fleet import FleetReader
from pillion.read.job.inputs import Inputs, flag, value_of
from pillion.read.job.resolver import PlaceResolver
from pillion.read.job.vehicles import vehicle_names
from pillion.read.plans.given import PlanFitter, on_the_clock
from pillion.read.plans.listing import Entry, Listing, whole_number
from pillion.read.plans.matching import Directory, Vehicles
from pillion.read.plans.sources import PlanFile, open_plan
from pillion.read.tables.content import BLANKS
from pillion.read.tables.headers import plain
from pillion.read.tables.names import tidy
from pillion.read.tables.opening import is_path
from pillion.read.tables.reading import Reading, listing, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.times import parsed
from pillion.read.tables.vocabulary import ANSWERS


class DayReader:
    """Opens the plan at once, since it may name columns and places. The rest waits for the job."""

    def __init__(self, inputs: Inputs, orders: Table, reading: Reading) -> None:
        self._inputs, self._orders, self._reading = inputs, orders, reading
        self._listing = None if inputs.plan is None else self._open(inputs.plan)

    def stops(self, resolver: PlaceResolver) -> list[int]:
        """Where the plan has driven empty, as to an order that has been cancelled since."""
        if self._listing is None or self._inputs.now is None:
            return []
        names = dict.fromkeys(each.destination for each in self._listing.entries if each.is_empty)
        return [at for at in resolver.listed_or_written([*names]) if at >= 0]

    def with_plan(self, problem: Problem) -> Problem:
        """A round's problem, which can have nothing of a running day but a plan."""
        plan = self._listing and PlanFitter(self._listing, problem, None, self._reading).plan()
        for name in ("now", "out", "pin", "change_cost"):
            if getattr(self._inputs, name) not in (None, "", [], {}):
                raise InputError(f"{flag(name)} is for vehicles with a clock; add --vehicles")
        return replace(problem, dispatch=Dispatch(plan)) if plan else problem

    def with_dispatch(self, problem: Problem, vehicles: Table, reader: FleetReader) -> Problem:
        """A fleet's problem, with the state of its day."""
        inputs, reading, fleet, now = self._inputs, self._reading, problem.fleet, None
        assert fleet
        if moment := value_of(inputs, "now"):
            entries = on_the_clock(self._listing, fleet) if self._listing else []
            now = _now(moment, fleet, reader.times.calendar, entries, inputs.date_order)
            reading.notes.append(f"it is now {fleet.moment_text(now)}")
        plan = self._listing and PlanFitter(self._listing, problem, now, reading).plan()
        names = Vehicles(fleet.vehicles)
        pins = self._pins_in_column(names, plan) | self._pins_by_flag(problem, names)
        out = [self._vehicle(name, "--out", names) for name in _listed(inputs.out, names)]
        rows = [
            row._replace(is_available=False) if VehicleId(at, 0) in out else row
            for at, row in enumerate(fleet.vehicles)
        ]
        dispatch = Dispatch(
            plan,
            now,
            reader.costs.amount("change_cost"),
            self._delays(vehicles, names),
            frozenset(vehicle for vehicle in out if vehicle.number),
            {order: vehicle for order, vehicle in pins.items() if vehicle.number},
        )
        reading.stop_at_faults()
        fleet = replace(fleet, vehicles=rows, pins={order: to.row for order, to in pins.items()})
        is_running = plan or now is not None or dispatch.out or dispatch.pins
        return replace(problem, fleet=fleet, dispatch=dispatch if is_running else None)

    def _open(self, source: Any) -> Listing:
        orders = self._inputs.orders
        is_own = source is orders
        path = source.path if isinstance(source, PlanFile) else source
        if is_path(path) and is_path(orders):
            with suppress(OSError, ValueError):
                is_own = path == orders or os.path.samefile(path, orders)
        return open_plan(orders if is_own else source, self._reading, self._orders, is_own)

    def _vehicle(self, name: str, where: str, names: Vehicles, hint: str = "") -> VehicleId:
        """The vehicle that a flag or a cell names. Number 0 stands for the whole row."""
        if (row := names.row(name)) is not None:
            return VehicleId(row, 0)
        if vehicle := names.find(name):
            return names.or_row(vehicle)
        known = listing((row.name for row in names.rows), 5)
        self._reading.fault(where, f"{quoted(name)} is not among the vehicles {known}{hint}")
        return VehicleId(0, 0)

    def _delays(self, table: Table, names: Vehicles) -> dict[VehicleId, int]:
        inputs, reading, delays = self._inputs, self._reading, {}
        cells = parsed(table, "late", parse_duration, reading)
        for name, seconds in zip(vehicle_names(table), cells, strict=True):
            if seconds and (row := names.row(name)) is not None:
                delays[VehicleId(row, 0)] = seconds
        if delays and inputs.now is None:
            warn(f"{table.name}: {quoted(table.title('late'))} counts only with --now")
            return {}
        for name, value in _pairs(inputs, "late").items():
            vehicle = self._vehicle(tidy(str(name)), "--late", names)
            try:
                delays[vehicle] = parse_duration(str(value), reading.time_unit)
            except Unreadable as cause:
                reading.fault("--late", f"{quoted(value)} {cause}")
        return delays

    def _pins_in_column(self, names: Vehicles, plan: GivenPlan | None) -> dict[int, VehicleId]:
        table, pins = self._orders, {}
        cells = enumerate(map(tidy, table.column("pin") if "pin" in table else ()))
        filled = {row: cell for row, cell in cells if cell.lower() not in BLANKS}
        if not filled:
            return {}
        is_code = all(cell.isdecimal() and len(cell) > 2 for cell in filled.values())
        if is_code and "pin" not in table.flagged and not any(map(names.find, filled.values())):
            del table.used["pin"]  # it is a gate's, or a postcode
            return {}
        holders = plan.holders() if plan else {}
        for row, cell in filled.items():
            answer = None if names.find(cell) else ANSWERS.get(plain(cell))
            holder, *others = holders.get(row) or [""]
            if answer is None:
                hint = "; if this column names none, use --column pin=none"
                pins[row] = self._vehicle(cell, table.where(row), names, hint)
            elif answer and isinstance(holder, VehicleId) and not others:
                pins[row] = names.or_row(holder)  # it is to stay where the plan has it
            elif answer:
                cause = "names no vehicle, and no --plan has this order on just one"
                self._reading.fault(table.where(row), f"the pin {quoted(cell)} {cause}")
        return pins

    def _pins_by_flag(self, problem: Problem, names: Vehicles) -> dict[int, VehicleId]:
        given, pins = _pairs(self._inputs, "pin"), dict[int, VehicleId]()
        labels = Directory(order.name for order in (problem.orders if given else ()))
        for key, name in given.items():
            orders = labels.all(key) if isinstance(key, str) else []
            if not orders and 1 <= (number := whole_number(str(key)) or 0) <= len(problem.orders):
                orders = [number - 1]
            if not orders:
                self._reading.fault("--pin", f"{quoted(key)} is not the name or number of an order")
            pins |= dict.fromkeys(orders, self._vehicle(tidy(str(name)), "--pin", names))
        return pins


def _listed(value: object, names: Vehicles) -> list[str]:
    if isinstance(value, list | tuple | set | frozenset):
        return [tidy(str(each)) for each in value]
    text = "" if value is None else tidy(str(value))
    return [text] if text and names.find(text) else [*filter(None, map(tidy, text.split(",")))]


def _pairs(inputs: Inputs, name: str) -> Mapping[Any, Any]:
    pairs = getattr(inputs, name)
    if not isinstance(pairs, Mapping | None):
        raise InputError(f"{flag(name)}: a mapping is needed, not {quoted(pairs)}")
    return pairs or {}


def _now(
    moment: Moment, fleet: Fleet, calendar: Calendar, entries: list[Entry], date_order: str | None
) -> int:
    """A time without a date is on the day on which work is under way at that time."""
    moments = [at for entry in entries if entry.times for at in entry.times[:2]]
    moments += [at for row in fleet.vehicles for at in (row.start, row.finish)]
    for side in fleet.earliest, fleet.latest, fleet.drop_earliest, fleet.drop_latest:
        moments += side.tolist()
    moments = [at for at in moments if at and abs(at) < FOREVER] or [0]
    first, last = min(moments), max(moments)
    days = range(first // DAY if fleet.day else 0, last // DAY + 1)
    text = f"--now: {quoted(moment.text)}"
    if not moment.day:
        within = [day for day in days[:400] if first <= calendar.seconds(moment, day) <= last]
        if len(within) > 1 and (moment.seconds or 0) < DAY:
            later = fleet.moment_text(calendar.seconds(moment, within[1]))
            if fleet.day:
                raise InputError(f"{text} could be on several days; give its date, as in {later!r}")
            warn(f"{text} is taken to be on the first day; on the next, write {later}")
        return calendar.seconds(moment, within[0] if len(within) == 1 else 0)
    if not fleet.day:
        return _now(moment._replace(day=None), fleet, calendar, entries, date_order)
    start, written = fleet.day, moment.day
    if written.dates:
        dates = written.dates if not date_order else [written.dates[date_order == "mdy"]]
        options = [
            on.replace(year=year, day=1) + timedelta(on.day - 1)  # 29 February may not exist
            for on in filter(None, dates)
            for year in ([on.year] if written.has_year else range(start.year - 1, start.year + 2))
        ]
        if not options:
            raise InputError(f"{text} is no date with --date-order {date_order}")
        day = min(((on - start).days for on in options), key=abs)
    else:
        day = ((written.weekday or 0) - start.weekday()) % 7
    if not first // DAY - 7 <= day <= last // DAY + 60:
        raise InputError(f"{text} is far from the days of the job, which begins on {start}")
    return calendar.seconds(moment, day)
