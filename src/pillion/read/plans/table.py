"""A plan in a table: a user's, one of Pillion's, or that of the orders."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from pillion.model.errors import InputError
from pillion.model.messages import warn
from pillion.model.moments import DAY
from pillion.read.clock.durations import Unreadable
from pillion.read.clock.moments import Moment, Spelling, parse_moment
from pillion.read.patterns import regex
from pillion.read.plans.listing import Entry, Listing, Times, limited, whole_number
from pillion.read.tables.body import is_total
from pillion.read.tables.columns import Chooser, flag_for
from pillion.read.tables.names import name_in
from pillion.read.tables.reading import Reading, counted, listing, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import PLAN

_SEVERAL = regex(r"(.*) #([0-9]{1,9}) to #([0-9]{1,9})'*")


def own_table(orders: Table, reading: Reading) -> Listing:
    """The orders' own rows, each with all its loads on the vehicle that it names."""
    header = orders.header or []
    chooser = Chooser(header, orders.start, PLAN, reading, None)
    found = chooser.choose()
    taken = {columns[0] for role, columns in orders.found.items() if role != "pin"}
    for role in ("vehicle", "sequence"):
        is_flagged = role in chooser.flagged
        if columns := [at for at in found.get(role, ()) if is_flagged or at not in taken]:
            orders.found[role] = columns
        if is_flagged:
            reading.columns_used.add(flag_for(role, PLAN, reading))
    if "vehicle" not in orders:
        raise InputError(
            f"{orders.name}: as a plan, it needs a column for 'vehicle', but has "
            f"{listing(filter(None, header), 30)}; name it with --column vehicle=HEADER"
        )
    return PlanTable(orders, reading).own_listing()


class PlanTable:
    """Lists a table's rows as entries. The first date that it meets is the listing's day."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self._table, self._reading = table, reading
        self._day: date | None = None
        self._moments: dict[str, int | None] = {"": None}

    def own_listing(self) -> Listing:
        table, vehicles = self._table, self._cells("vehicle")
        entries = [
            Entry(table.where(row), vehicles[row], number=row + 1)
            for row in self._in_turn([row for row, name in enumerate(vehicles) if name])
        ]
        return self._listing(entries)._replace(is_own=True)

    def listing(self) -> Listing:
        return self._listing(limited(self._table.name, self._entries()))

    def _listing(self, entries: list[Entry]) -> Listing:
        self._reading.stop_at_faults()
        if not entries:
            warn(f"{self._table.name}: no row has a vehicle and an order, so this plan is empty")
        return Listing(self._table.name, entries, self._day)

    def _entries(self) -> Iterator[Entry]:
        table, reading = self._table, self._reading
        roles = "vehicle", "order", "name", "from", "to", "count", "leg"
        vehicles, orders, names, origins, destinations, counts, legs = map(self._cells, roles)
        # Pillion's own tables list the loads that are left, with a reason and no vehicle.
        rows = [row for row, name in enumerate(vehicles) if name or "vehicle" not in table]
        for last in rows[1:][-1:]:
            is_bare = not (names[last] or origins[last] or orders[last].strip("0123456789.,"))
            if is_bare and is_total(vehicles[last]) and vehicles.count(vehicles[last]) == 1:
                warn(f"{table.where(rows.pop())}: taken as a total, not as data")
        idle = [row for row, why in enumerate(self._cells("reason")) if not why + vehicles[row]]
        if idle and "vehicle" in table:
            reading.notes.append(f"{table.where_all(idle)}: no vehicle, so not in the plan")
        times = self._times()
        lists_legs = "order" in table and ("leg" in table or any(times))
        for row in self._in_turn(rows):
            # Where the table lists no legs, a row with only its ends is an order without a name.
            is_empty = lists_legs and not orders[row] and not names[row]
            if not (orders[row] or names[row] or (origins[row] and destinations[row])):
                continue
            entry = Entry(
                table.where(row),
                vehicles[row],
                order=orders[row],
                name=names[row],
                origin=origins[row],
                destination=destinations[row],
                is_empty=is_empty,
                times=times[row],
            )
            if (count := whole_number(counts[row] or "1")) is None:
                cause = f"{table.title('count')} {quoted(counts[row])} is not a number of loads"
                reading.fault(entry.where, cause)
            elif count > 1 and legs[row] and (several := _SEVERAL.fullmatch(entry.vehicle)):
                for number in range(int(several[2]), int(several[3]) + 1):
                    yield entry._replace(vehicle=several[1], vehicle_number=number)
            elif count > 1 and legs[row] and "vehicle" not in table:
                raise InputError(
                    f"{entry.where}: this leg stands for {counted(count, 'leg')} in a block that "
                    "repeats; give the plan as JSON"
                )
            else:
                yield from (entry for _ in range(count))

    def _cells(self, role: str) -> list[str]:
        if role not in self._table:
            return [""] * len(self._table)
        return list(map(name_in, self._table.column(role)))

    def _in_turn(self, rows: list[int]) -> list[int]:
        """As they stand, unless a column numbers each vehicle's loads."""
        table = self._table
        if "sequence" not in table:
            return rows
        cells, turns = self._cells("sequence"), {}
        for row in rows:
            if re.fullmatch(r"[0-9]{1,15}([.,][0-9]{1,9})?", cells[row]):
                turns[row] = float(cells[row].replace(",", "."))
            else:
                self._reading.fault(
                    table.where(row),
                    f"{table.title('sequence')} {quoted(cells[row])} is not a number; to take the "
                    "rows as they stand, use --column plan.sequence=none",
                )
        self._reading.stop_at_faults()
        self._reading.notes.append(
            f"{table.name}: loads are driven in the order of {quoted(table.title('sequence'))}"
        )
        return sorted(rows, key=turns.__getitem__)

    def _times(self) -> list[Times | None]:
        """Where a row has them as Pillion writes them. Any other row is timed afresh."""
        roles = "depart", "arrive", "load_start", "unload_start"
        columns = [list(map(self._moment, self._cells(role))) for role in roles]
        found: list[Times | None] = []
        for depart, arrive, load, unload, cell in zip(*columns, self._cells("breaks"), strict=True):
            spans = [[*map(self._moment, span.split(" to "))] for span in cell.split(", ") if span]
            breaks = tuple((s[0], s[-1]) for s in spans if s[0] is not None and s[-1] is not None)
            is_timed = depart is not None and arrive is not None
            found.append(Times(depart, arrive, load, unload, breaks) if is_timed else None)
        return found

    def _moment(self, cell: str) -> int | None:
        if cell not in self._moments:
            self._moments[cell] = None
            with suppress(Unreadable):
                moment = parse_moment(cell.lower(), Spelling())
                self._moments[cell] = None if moment is None else self._seconds(moment)
        return self._moments[cell]

    def _seconds(self, moment: Moment) -> int | None:
        if not moment.day:
            return moment.seconds
        # Of a date that can be read in two ways, that nearer to the others is meant.
        near = self._day or date.today()
        if not (dates := [each for each in moment.day.dates or () if each]):
            return None
        on = min(dates, key=lambda each: abs(each - near))
        self._day = self._day or on
        return (on - self._day).days * DAY + (moment.seconds or 0)
