"""Doubts about unused columns. The cells decide; a known header only tells what digits mean."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from pillion.model.units import METRES
from pillion.read.clock.looks import is_range, names_a_day
from pillion.read.doubts import words
from pillion.read.doubts.column import TableColumn, time_roles
from pillion.read.doubts.words import Topic
from pillion.read.tables.columns import (
    NOTE,
    columns_named,
    is_off,
    noted_columns,
    wanted_for,
)
from pillion.read.tables.content import availability_of, direction_of
from pillion.read.tables.grid import WIDEST
from pillion.read.tables.headers import STRONG, fit, plain, words_of
from pillion.read.tables.names import Names
from pillion.read.tables.reading import FOR_A_FLEET, Reading, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import AMOUNTS, ORDERS, PLACES, RATES, TONNES, VEHICLES, Holds

_FOR_MONEY = "rates count only with --minimize cost"
_TAKE_OUT = "take out any rows that are not to be carried"
_EQUIPMENT = "name any equipment in the orders' column 'needs', and a column 'has' of the vehicles"
_HEAVIEST = 60
"""Tonnes. Few trucks on public roads carry more."""
_OF_TIME = frozenset("earliest latest due window time clock date duration service".split())


class Suspicion(NamedTuple):
    what: str
    """What the cells are, as `times`."""
    example: str
    roles: Sequence[str] = ()
    """Those that it could have. Any that its table lacks, or has filled, are not offered."""
    why: str = ""
    needs_fleet: bool = False
    remedy: str = ""
    """What to change in the table, where no role would do."""


def doubt_unused(tables: Sequence[Table], is_fleet: bool, places: Names, reading: Reading) -> None:
    advised: set[tuple[Table, str]] = set()
    for column, suspicion in suspects(tables, is_fleet, places, reading):
        table, at = column.table, column.at
        title = quoted(column.header) if column.header else f"column {at + 1}"
        if any(not doubt.table and title in doubt.sentence for doubt in reading.doubts):
            continue
        roles = [r for r in suspicion.roles if r in table.kind.roles]
        roles = [role for role in roles if role not in table.used or role == "length"]
        if suspicion.what == "times":  # the advice for all of a table's times must hold together
            roles.sort(key=lambda role: (table, role) in advised)
            advised.update((table, role) for role in roles[:1])
        has_twin = any(
            columns_named(column.header, other.header or []) for other in tables if other != table
        )
        why = f", and {suspicion.why}" if suspicion.why else ""
        said = f"the {suspicion.what} in {title} are not used, such as {quoted(suspicion.example)}"
        advice, lacks_fleet = [said + why], suspicion.needs_fleet and not is_fleet
        if lacks_fleet:
            advice = [f"times and needs are not used ({title})", FOR_A_FLEET]
        if roles and not (lacks_fleet and column.roles):
            is_shared = has_twin or table.kind is not ORDERS or roles[0] == "length"
            flag = table.flag(roles[0], at, is_shared=is_shared)
            others = f" (it could also be {', '.join(roles[1:])})" if roles[1:] else ""
            advice.append(f"if it is the {roles[0]!r}, use {flag}{others}")
        if suspicion.remedy:
            advice.append(suspicion.remedy)
        advice.append(f"if only a note, use {table.flag(NOTE, at, is_shared=has_twin)}")
        reading.doubt(table.doubt(at, "; ".join(advice), roles))


def suspects(
    tables: Sequence[Table], is_fleet: bool, places: Names, reading: Reading
) -> Iterator[tuple[TableColumn, Suspicion]]:
    """The unused columns that may be rules, and that the user has not settled."""
    examiner = _Examiner(tables, is_fleet, places, reading)
    for column in examiner.unused:
        if suspicion := examiner.suspicion(column):
            yield column, suspicion
    orders = tables[0]
    is_guessed = "name" in orders.used.keys() - orders.flagged
    if is_guessed and fit(orders.title("name"), ORDERS.roles["name"]) < STRONG:
        names = TableColumn(orders, orders.used["name"])
        if suspicion := examiner.name_suspicion(names):
            yield names, suspicion


class _Examiner:
    """The first of the `tables` is the orders."""

    def __init__(
        self, tables: Sequence[Table], is_fleet: bool, places: Names, reading: Reading
    ) -> None:
        self._is_fleet, self._places, self._reading = is_fleet, places, reading
        self._tables, self._orders = tables, tables[0]
        self._vehicles = next((table for table in tables if table.kind is VEHICLES), None)
        columns = (TableColumn(table, at) for table in tables for at in self._unsettled(table))
        self.unused = [column for column in columns if column.filled]

    def name_suspicion(self, column: TableColumn) -> Suspicion | None:
        """Of the orders' names, where they come from a header such as Load or Description."""
        why = "they only name the orders"
        if example := column.with_word(words.SURELY_OFF):
            return Suspicion("values", example, (), why, remedy=_TAKE_OUT)
        if column.topic is Topic.REMARK:
            example = column.clock() or column.with_word(words.CALLED_OFF)
            return Suspicion("values", example, (), why) if example else None
        is_countless = "count" not in column.table.used and "load" in column.meanings
        if is_countless and column.are_small and len(column.counts) < column.filled:
            return Suspicion("numbers", column.first, ["count"], why)
        return None

    def _unsettled(self, table: Table) -> list[int]:
        """Setting a role to `none` settles the columns whose headers suggest it."""
        kind, reading, header = table.kind, self._reading, table.header or []
        settled = noted_columns(header, kind, reading.noted)
        for name, role in kind.roles.items() if reading.columns else ():
            if is_off(name, kind, reading):
                settled |= {at for at, cell in enumerate(header[:WIDEST]) if fit(cell, role)}
        if "count" in table.flagged and names_a_day(table.title("count")):  # that day is chosen
            settled |= {at for at, cell in enumerate(header[:WIDEST]) if names_a_day(cell)}
        for other in self._tables:  # one file may serve as two tables
            if other.name == table.name:
                settled.update(other.used.values())
        return [at for at in table.unused() if at < WIDEST and at not in settled]

    def suspicion(self, column: TableColumn) -> Suspicion | None:
        """The first that a test for its kind of table raises."""
        kind = column.table.kind
        if kind is ORDERS:
            tests = [self._waits, self._more_trips, self._days, self._times, self._shared]
            tests += [self._states, self._stops, self._order_numbers]
            tests += [self._restriction, self._few_words]
        elif kind is VEHICLES:
            tests = [self._breaks, self._rates, self._stops, self._days, self._times, self._shared]
            tests += [self._states, self._vehicle_numbers, self._few_words]
        elif kind is PLACES:
            tests = [self._times, self._shared, self._states, self._place_numbers]
        else:
            tests = [self._of_roads]
        return next(filter(None, (test(column) for test in tests)), None)

    def _more_trips(self, column: TableColumn) -> Suspicion | None:
        """A row that stands for a trip back too, or for one every so many minutes."""
        if column.topic in (Topic.LABEL, Topic.MONEY):
            return None
        titles, why = words_of(column.header), "each row is one trip"
        if words.HEADWAY.has_any(titles) and any(map(str.isdigit, column.first)):
            return Suspicion("values", column.first, (), why, remedy="give each departure a row")
        is_back = words.WAY_BACK.has_any(titles) and column.clock()
        if example := is_back or column.round_trip():
            roles = ["arrival"] if is_back else []
            return Suspicion("values", example, roles, why, remedy="give a trip back its own row")
        return None

    def _days(self, column: TableColumn) -> Suspicion | None:
        """The days on which a row holds: in its cells, or as marks or counts under a day."""
        is_day = column.table is self._orders and names_a_day(column.header)
        if is_day and (example := column.answer() or (column.first if column.are_whole else "")):
            why, remedy = "every row is planned once", "plan one day at a time"
            return Suspicion("values", example, ["count"], why, remedy=remedy)
        if column.topic not in (None, Topic.REMARK) or not (example := column.days()):
            return None
        why, remedy = "all rows are planned together", "keep only the rows of the day to be planned"
        return Suspicion("days", example, (), why, remedy=remedy)

    def _times(self, column: TableColumn) -> Suspicion | None:
        kind, is_plain = column.table.kind, column.topic not in (None, Topic.PRIORITY, Topic.STATUS)
        if not is_plain and (example := column.duration()):
            roles = ["load_time", "unload_time", "duration", "shift"]
            if column.meanings & {"drop", "deliver", "unloading"}:
                roles = ["unload_time", "duration"]
            return Suspicion("durations", example, roles, needs_fleet=True)
        example = column.clock()
        if not example and column.topic in (None, Topic.REMARK):
            example = column.worded_time()
        if not example and not is_plain and not self._is_size(column):
            says_time = column.meanings & _OF_TIME and (
                "other" not in column.meanings or any(map(str.isdigit, column.first))
            )
            is_amount = column.unit or AMOUNTS.intersection(words_of(column.header))
            if says_time or column.holds & {Holds.MOMENT, Holds.DURATION}:
                example = column.first
            elif not column.holds & {Holds.COORDINATE, Holds.PLACE} and not is_amount:
                example = column.numeric_time()
        has_hours = kind is VEHICLES and column.table.used.keys() & {"hours", "start"}
        if has_hours and ":" in example and is_range(example):
            remedy = "write a break in a column 'breaks', as in '30min at 12:00-13:00'"
            return Suspicion("times", example, remedy=remedy)
        return (
            Suspicion("times", example, time_roles(column), needs_fleet=True) if example else None
        )

    def _shared(self, column: TableColumn) -> Suspicion | None:
        """Words that the vehicles have in common with the orders or the places."""
        if "needs" in column.roles and not self._is_fleet:
            return Suspicion("words", column.first, needs_fleet=True)
        if not self._vehicles or column.numbers:
            return None
        is_vehicles = column.table is self._vehicles
        for other in self._worded(self._orders if is_vehicles else self._vehicles):
            ours, theirs = (other, column) if is_vehicles else (column, other)
            is_name = theirs.table.used.get("name") == theirs.at
            is_label = Topic.LABEL in (ours.topic, theirs.topic)
            if is_vehicles and "needs" not in other.roles and is_label:
                continue
            shared = ours.items & theirs.items
            if not is_label:
                shared |= {word for word in ours.items & theirs.words if len(word) > 2}
            if not is_label and not is_name:
                shared |= {word for word in theirs.items & ours.words if len(word) > 2}
            if ours.topic is theirs.topic is Topic.REMARK:  # both may well say "call first"
                shared = {word for word in shared if " " not in word}
            if shared := {word for word in shared if not self._places.has(word)}:
                roles = ["has"] if is_vehicles else ["pin"] if is_name else ["needs"]
                why = f"the {other.table.kind.name}' {quoted(other.table.heading(other.at))}"
                remedy = ""
                if roles == ["needs"] and theirs.at not in theirs.table.used.values():
                    remedy = f"a need also takes {theirs.table.flag('has', theirs.at)}"
                return Suspicion("words", min(shared), roles, f"{why} has that too", remedy=remedy)
        return None

    def _worded(self, table: Table) -> list[TableColumn]:
        """A table's columns that may name equipment or a vehicle."""
        unused = [each for each in self.unused if each.table is table and not each.numbers]
        return [*self._used_words[table], *unused]

    @cached_property
    def _used_words(self) -> dict[Table, list[TableColumn]]:
        roles = {self._orders: ["needs"]}
        roles |= {self._vehicles: ["has", "name"]} if self._vehicles else {}
        return {
            t: [TableColumn(t, t.used[r]) for r in own if r in t.used] for t, own in roles.items()
        }

    def _states(self, column: TableColumn) -> Suspicion | None:
        kind = column.table.kind
        if column.topic is Topic.PRIORITY:
            return self._priority(column)
        example = column.with_word(words.CALLED_OFF) if column.topic is not Topic.LABEL else ""
        if kind is VEHICLES and column.topic is not Topic.LABEL:
            example = example or column.with_word(words.OUT_OF_SERVICE)
        if column.topic in (None, Topic.REMARK):
            example = example or column.state()
        if column.topic is Topic.STATUS and column.varies:
            example = example or column.rarest
        is_bits = column.are_whole and max(column.numbers) == 1
        if column.topic is not Topic.MONEY and not (is_bits and column.topic is Topic.LABEL):
            example = example or column.answer()
        if not example:
            return None
        if kind is VEHICLES:
            why = "any vehicle may be used"
            if all(availability_of(value) is not None for value in column.some):
                return Suspicion("values", example, ["available"], why, remedy=_EQUIPMENT)
            remedy = "for one that may not, write 'no' in a column 'available'"
            return Suspicion("values", example, (), why, remedy=remedy)
        if kind is not ORDERS:
            return Suspicion("values", example, (), "every place is taken to be open")
        says_off = words.CALLED_OFF.has_any(words_of(column.header))
        remedy = _TAKE_OUT
        if example == column.with_word(words.CALLED_OFF):
            cells = column.table.columns[column.at]
            rows = [row for row, cell in enumerate(cells) if cell.strip() == example]
            remedy += f", as in {column.table.lines_of(rows)}"
        elif self._vehicles and not says_off and column.answer():
            remedy += f"; {_EQUIPMENT}"
        roles = ["count"] if is_bits and not says_off else []
        return Suspicion("values", example, roles, "every row is planned alike", remedy=remedy)

    def _restriction(self, column: TableColumn) -> Suspicion | None:
        is_worded = self._is_fleet and column.topic in (None, Topic.REMARK)
        if not is_worded or not (example := column.restriction()):
            return None
        return Suspicion("words", example, (), "any vehicle may take it", remedy=_EQUIPMENT)

    def _few_words(self, column: TableColumn) -> Suspicion | None:
        if column.topic or column.roles or not (example := column.few_words()):
            return None
        roles = ["has", "available", *(["needs"] if self._vehicles else [])]
        why = "they may be a status or a kind of vehicle"
        remedy = _TAKE_OUT if column.table is self._orders else ""
        return Suspicion("words", example, roles, why, remedy=remedy)

    def _breaks(self, column: TableColumn) -> Suspicion | None:
        if not fit(column.header, VEHICLES.roles["breaks"]):
            return None
        why = "a rule on breaks is written as in '30min at 11:00-13:00'"
        return Suspicion("values", column.first, ["breaks"], why)

    def _rates(self, column: TableColumn) -> Suspicion | None:
        is_rate = RATES.keys() & column.roles and not self._reading.counts_money
        return Suspicion("rates", column.first, (), _FOR_MONEY) if is_rate else None

    def _priority(self, column: TableColumn) -> Suspicion | None:
        if not self._is_fleet or not column.varies:
            return None
        return Suspicion("priorities", column.first, ["priority"], "any load may be the one left")

    def _waits(self, column: TableColumn) -> Suspicion | None:
        """Some rows name other orders."""
        table = self._orders
        if "name" not in table.used or column.topic is Topic.LABEL:
            return None
        if column.numbers and (column.filled == column.size or column.meanings == {"other"}):
            return None
        if not column.counts.keys() <= self._order_names:
            return None
        pairs = zip(table.columns[table.used["name"]], column.top, strict=False)
        if any(name.strip() and name.strip() == cell.strip() for name, cell in pairs):
            return None
        why = "they name orders, but one order cannot be made to wait for another"
        return Suspicion("values", column.first, (), why)

    @cached_property
    def _order_names(self) -> set[str]:
        return set(map(str.strip, self._orders.columns[self._orders.used["name"]]))

    def _stops(self, column: TableColumn) -> Suspicion | None:
        """Known places, which for an order are neither of its ends."""
        table, is_known = column.table, self._places.has
        values = [value for value in column.some[:50] if plain(value) not in ("open", "anywhere")]
        if (column.numbers and table.kind is ORDERS) or column.topic is Topic.REMARK:
            return None
        if 5 * sum(map(is_known, values)) < 4 * len(values):
            return None
        if table.kind is VEHICLES:
            is_label = column.numbers and not column.is_quantity
            return None if is_label else Suspicion("places", column.first, ["home", "end"])
        if column.topic or column.roles or not values:
            return None
        ends = [table.columns[table.used[role]] for role in ("from", "to") if role in table.used]
        for cell, *own in zip(islice(column.top, 1000), *ends, strict=False):
            if is_known(cell) and self._places.match(cell) not in map(self._places.match, own):
                return Suspicion("places", cell, (), "an order has only one pickup and one drop")
        return None

    def _is_size(self, column: TableColumn) -> bool:
        """Whether its numbers could be a size, and the other table's a capacity, or the reverse."""
        is_named = self._vehicles and {"size", "capacity"}.intersection(column.roles)
        return bool(is_named) and column.topic is not Topic.MONEY and column.is_quantity

    def _has_partner(self, column: TableColumn) -> bool:
        """Whether the other of the orders and the vehicles has numbers to compare these with."""
        other = self._vehicles if column.table is self._orders else self._orders
        return any(
            each.table is other and each.is_quantity and each.topic in (None, Topic.MEASURE)
            for each in self.unused
        )

    def _order_numbers(self, column: TableColumn) -> Suspicion | None:
        if column.topic is Topic.MONEY and self._reading.counts_money:
            is_wanted = "price" not in column.table.used and any(map(str.isdigit, column.first))
            why = "every load must be carried"
            return Suspicion("amounts", column.first, ["price"], why) if is_wanted else None
        if not column.is_quantity or column.topic in (Topic.MONEY, Topic.PRIORITY):
            return None
        example, table = next((v for v in column.some if v != "1"), "1"), column.table
        if column.unit in ("km", "mi") or "distance" in column.meanings:
            why = "each trip's length is computed"
            return Suspicion("lengths", example, ["length"], why) if self._is_fleet else None
        is_countless = "count" not in table.used and not wanted_for("count", ORDERS, self._reading)
        titles = set(words_of(column.header))
        says_count = column.are_whole and not titles.isdisjoint(ORDERS.roles["count"].strong)
        may_count = (column.are_small or says_count) and set(column.numbers) != {1}
        may_count = may_count and column.topic is not Topic.MEASURE
        units = titles | set(column.units.split()) | set(re.findall(r"\w+", column.header))
        if is_countless and units.intersection(TONNES.split()) and max(column.numbers) > _HEAVIEST:
            remedy = "give the number of loads in a column 'count'"
            why = "each row is one load, however heavy"
            return Suspicion("weights", f"{max(column.numbers):g}", (), why, remedy=remedy)
        counts = ["count"] if is_countless and may_count else []
        if self._has_partner(column):
            why = "they may be sizes, which no vehicle's capacity is checked against"
            return Suspicion("numbers", example, [*counts, "size"], why)
        if counts:
            others = ["load_time", "unload_time", "priority"] if self._is_fleet else []
            return Suspicion("numbers", example, counts + others, "each row is one load")
        if not self._is_fleet or column.topic or fit(column.header, ORDERS.roles["count"]):
            return None
        is_untimed = not table.used.keys() & {"window", "earliest", "latest"}
        are_hours = is_untimed and column.are_whole and all(5 <= n <= 22 for n in column.numbers)
        are_minutes = column.are_whole and all(5 <= n <= 120 for n in column.numbers)
        are_minutes = are_minutes and not table.used.keys() & {"load_time", "unload_time"}
        are_times = column.are_round or are_hours or are_minutes or self._reading.time_unit
        if are_times or self._is_in_range(column):
            roles = ["load_time", "unload_time", "duration", "earliest", "latest"]
            return Suspicion("numbers", example, roles, "they may be times")
        is_graded = column.are_small and 1 < len(column.counts) <= 3 and max(column.numbers) <= 3
        return self._priority(column) if is_graded and not column.roles else None

    def _is_in_range(self, column: TableColumn) -> bool:
        """Whether it and a neighbour could be the two ends of a window, in hours or minutes."""
        for other in self.unused:
            if other.table is column.table and abs(other.at - column.at) == 1 and not other.topic:
                opens, closes = (c.numbers for c in sorted([column, other], key=lambda c: c.at))
                is_paired = other.is_quantity and len(opens) == len(closes)
                is_clock = max(closes, default=0) <= 24 or not any(n % 5 for n in opens + closes)
                if is_paired and is_clock and all(map(float.__le__, opens, closes)):
                    return max(closes) <= 1440
        return False

    def _vehicle_numbers(self, column: TableColumn) -> Suspicion | None:
        """Almost any quantity of a vehicle is a rule."""
        is_years = all(1950 < number < 2050 and number != 2000 for number in column.numbers)
        if (
            not column.is_quantity
            or column.topic is Topic.REMARK
            or (is_years and not column.topic)
        ):
            return None
        if column.topic is Topic.MONEY:
            role = next((rate for rate, unit in RATES.items() if unit == column.unit), "cost")
            why = "" if self._reading.counts_money or role == "cost" else _FOR_MONEY
            return Suspicion("amounts", column.first, [role], why)
        if column.unit in METRES or words.SPEED.search(plain(column.header)):
            why = "a vehicle has no speed, range or measures of its own"
            return Suspicion("numbers", column.first, (), why)
        if column.topic is Topic.MEASURE or "capacity" in column.roles:
            why = "no load's size is checked against them"
            is_needed = self._has_partner(column)
            return Suspicion("numbers", column.first, ["capacity"], why) if is_needed else None
        if columns_named(column.header, self._orders.header or []):
            why = "they may be capacities, of which one kind can be checked"
            return Suspicion("numbers", column.first, ["capacity", "count"], why)
        if self._is_in_range(column):
            return Suspicion("numbers", column.first, ["start", "finish"], "they may be times")
        roles = ["count"] if column.are_small else []
        roles.insert(0 if self._has_partner(column) else len(roles), "capacity")
        return Suspicion("numbers", column.first, [*roles, "shift", "start", "finish", "cost"])

    def _place_numbers(self, column: TableColumn) -> Suspicion | None:
        if "bays" in column.roles and not self._is_fleet:
            return Suspicion("bays", column.first, needs_fleet=True)
        if not self._is_fleet or column.topic or column.roles or not column.is_quantity:
            return None
        if column.are_round or self._is_in_range(column):
            return Suspicion("times", column.first, ["opens", "closes"])
        if column.are_whole and max(column.numbers) <= 12:
            return Suspicion("numbers", column.first, ["bays"], "any number may load there at once")
        return None

    def _of_roads(self, column: TableColumn) -> Suspicion | None:
        """Exports of roads have dozens of columns, so only directions and lengths are doubted."""
        table = column.table
        has_directions = bool(table.used.keys() & {"oneway", "twoway", "dir_flag", "back"})
        if not has_directions and "oneway" in table.kind.roles and not column.topic:
            is_worded = any(direction_of(value) is not None for value in column.some[:20])
            if example := column.answer() or (column.few_words() if is_worded else ""):
                return Suspicion("values", example, ["oneway"], "they may say how a road runs")
        if example := column.with_word(words.CLOSED):
            return Suspicion("values", example, (), "every row is taken to be open")
        is_far = column.unit in ("km", "mi")
        if "length" in table.used and is_far and column.numbers and not table.unit("length"):
            why = f"the length is taken from {quoted(table.title('length'))}"
            return Suspicion("lengths", column.first, ["length"], why)
        return None
