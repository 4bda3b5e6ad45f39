"""The vehicles of a fleet job and the clock of its orders, from flags and tables."""

import math
from collections.abc import Collection, Sequence
from typing import Any

from pillion.model.arrays import Ints, ints
from pillion.model.errors import InputError
from pillion.model.fleet import FOREVER, Fleet, Vehicle
from pillion.model.limits import MAX_FLEET_LOADS
from pillion.model.travel import Travel
from pillion.read.job.breaks import read_breaks, refuse_unkept
from pillion.read.job.costs import CostReader
from pillion.read.job.inputs import INPUTS, Inputs, value_of
from pillion.read.job.sites import with_sites
from pillion.read.job.travel import TravelReader
from pillion.read.job.trips import read_own_lengths
from pillion.read.job.values import ANY, parse_count
from pillion.read.job.vehicles import vehicle_names
from pillion.read.job.windows import read_times
from pillion.read.tables.fitting import (
    read_availability,
    read_equipment,
    read_priorities,
    read_sizes,
)
from pillion.read.tables.headers import STRONG, fit
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.times import parsed


class FleetReader:
    """Reads a fleet's cells at once. Homes and costs wait for the places and their unit."""

    costs: CostReader
    """Known once the fleet is made."""

    def __init__(self, inputs: Inputs, orders: Table, vehicles: Table, reading: Reading) -> None:
        self._inputs, self._reading = inputs, reading
        self._orders, self._vehicles = orders, vehicles
        self._load_time = ints(self._by_row("load_time", 0))
        self._unload_time = ints(self._by_row("unload_time", 0))
        self._shifts = self._by_row("shift", FOREVER)
        self._counts = parsed(vehicles, "count", parse_count, reading)
        self._breaks = read_breaks(inputs, vehicles, reading)
        self.times = read_times(inputs, orders, vehicles, self._load_time, reading)

    def fleet(
        self, ends: Sequence[tuple[int, int]], counts: Ints, travel: Travel, ways: TravelReader
    ) -> Fleet:
        """The fleet, given each row's home and end, and each order's loads."""
        table, reading, calendar = self._vehicles, self._reading, self.times.calendar
        sizes, loads = read_sizes(self._orders, table, reading), int(counts.sum())
        if loads > MAX_FLEET_LOADS:
            raise InputError(
                f"{self._orders.name}: {loads:,} loads; a fleet's limit is {MAX_FLEET_LOADS:,}"
            )
        size = value_of(self._inputs, "vehicles", 1)
        numbers = [size if count is None else count for count in self._counts]
        self.costs = CostReader(self._inputs, self._orders, table, travel.unit, reading)
        tariff = self.costs.read()
        rows = zip(
            vehicle_names(table),
            *zip(*ends, strict=True),
            [max(loads, 1) if count == ANY else count for count in numbers],
            *calendar.hours,
            self._shifts,
            tariff.fixed,
            read_equipment(table, "has", reading),
            sizes.capacities.tolist() if sizes else [math.inf] * len(table),
            read_availability(table, reading),
            self._breaks,
            tariff.per_length,
            tariff.per_hour,
            strict=True,
        )
        vehicles = [Vehicle(*row) for row in rows]
        if idle := [vehicle.name for vehicle in vehicles if not vehicle.count]:
            if len(idle) == len(vehicles):
                reading.fault(table.name, "every count is 0, so there is no vehicle")
            reading.notes.append(f"left out, with a count of 0: {', '.join(map(quoted, idle[:5]))}")
        own_lengths = read_own_lengths(self._orders, self.times.own_seconds, travel, reading)
        loading, unloading = self.times.loading, self.times.unloading
        fleet = Fleet(
            [vehicle for vehicle in vehicles if vehicle.count],
            earliest=loading.earliest,
            latest=loading.latest,
            drop_earliest=unloading.earliest,
            drop_latest=unloading.latest,
            load_time=self._load_time,
            unload_time=self._unload_time,
            needs=self._needs(),
            day=calendar.day,
            minimizes_vehicles=self._inputs.minimize == "vehicles",
            sizes=sizes.sizes if sizes else None,
            own_seconds=self.times.own_seconds,
            own_lengths=own_lengths,
            clock_changes=calendar.changes,
            windows=loading.several,
            drop_windows=unloading.several,
            minimizes_cost=reading.counts_money,
            prices=tariff.prices,
            priorities=self._priorities(tariff.prices),
        )
        refuse_unkept(fleet, counts, self._orders, reading)
        reading.stop_at_faults()
        return with_sites(fleet, ways, reading)

    def _priorities(self, prices: Collection[int]) -> Ints | None:
        priorities = read_priorities(self._orders, self._reading)
        if priorities is not None and prices:
            lowest = priorities.min()
            if both := [order for order in prices if priorities[order] > lowest]:
                self._reading.doubt(
                    f"{self._orders.where_all(both)}: a load with a price is carried only if that "
                    "pays, whatever its priority; if it must go, leave its price blank"
                )
        return priorities

    def _by_row(self, name: str, default: object) -> list[Any]:
        """An input's value in each row of its column: the cell, else the flag, else `default`."""
        row, default = INPUTS[name], value_of(self._inputs, name, default)
        kind, role = row.column.split(".")
        assert row.parse
        table = self._orders if kind == "orders" else self._vehicles
        values = parsed(table, role, row.parse, self._reading)
        return [default if value is None else value for value in values]

    def _needs(self) -> list[frozenset[str]]:
        """A header such as Equipment binds only where the vehicles have any."""
        orders = self._orders
        needs = read_equipment(orders, "needs", self._reading)
        if (
            "needs" in orders
            and not _is_certain(orders, "needs")
            and not self._has_equipment_for(needs)
        ):
            orders.used.pop("needs")
            return [frozenset()] * len(orders)
        return needs

    def _has_equipment_for(self, needs: list[frozenset[str]]) -> bool:
        """A header such as Truck type lists equipment only if some order asks for what it holds."""
        table = self._vehicles
        if "has" not in table:
            return False
        if _is_certain(table, "has"):
            return True
        asked = {word for each in set(needs) for need in each for word in need.split()}
        return any(asked & has for has in read_equipment(table, "has", self._reading))


def _is_certain(table: Table, role: str) -> bool:
    return role in table.flagged or fit(table.title(role), table.kind.roles[role]) >= STRONG
