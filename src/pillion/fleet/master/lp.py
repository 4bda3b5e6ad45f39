"""The LP over shifts, solved roughly by the method of multipliers.

It restarts warm whatever changes, and its prices move steadily, where a simplex's would jump.
Nothing here is a proof: prices are only a suggestion, which `prove` turns into a bound.
"""

from typing import NamedTuple

import numpy as np

from pillion.fleet.goal import Goal
from pillion.fleet.graph import BEST, Prices
from pillion.fleet.instance import COST, COUNT, FAR, Instance
from pillion.fleet.master.columns import (
    CHARGE,
    HIGH,
    LOW,
    REDUCED,
    SHARE,
    SHIFT_ROWS,
    WEIGHT,
    Columns,
    descend,
    harvest,
    keep_columns,
)
from pillion.fleet.roster import Roster
from pillion.model.arrays import Floats, Ints, Mask, ints

COLUMNS_PER_ORDER = 8
SWEEPS = 8
CROWD = 2.0
YARD = 0.5


class Scales(NamedTuple):
    price: float
    """Of an ordinary order."""
    dearest: int
    """No leg, vehicle or penalty is much above this."""
    loads_per_shift: float


class Master:
    """Rows: the orders, the kinds, the most and the least vehicles, and the loads left."""

    def __init__(
        self, instance: Instance, goal: Goal, scales: Scales, prizes: Floats, seed: int
    ) -> None:
        self.instance, self.scales = instance, scales
        orders, kinds = len(instance.orders), len(instance.kinds)
        self._orders, self._fleet = orders, orders + kinds
        self.needs = np.concatenate([instance.counts, instance.kinds[:, COUNT], [0, 0, 0]])
        self.left, self.idle = self.needs[:orders], self.needs[orders : self._fleet]
        self.duals = np.append(prizes, np.zeros(kinds + 3))
        self._rows = np.zeros((len(self.needs), 4))
        self._top = min(2.0**50, 1000.0 * scales.dearest)
        self.scale = 2 ** max(0, 46 - int(self._top).bit_length())
        self._kept = int(COLUMNS_PER_ORDER * orders + 300)
        room = 2 * self._kept + 6 * orders
        entries = min(int(room * (1.5 * scales.loads_per_shift + 8)), 2**25)
        self.columns = Columns.empty(room, entries)
        if 0 < goal.may_leave < instance.loads:
            self.columns = Columns.empty(room := room + orders, entries + 2 * orders)
        self._active, self._counts = np.zeros(room, np.int64), np.zeros(len(self.needs), np.int64)
        self.crowding, self._random = np.zeros(orders), ints([seed])
        self._slacks = 0
        if 0 < goal.may_leave < instance.loads:
            self._add_slacks(goal)
        self.aim(goal)

    @property
    def shares(self) -> Floats:
        return self.columns.numbers[: self.columns.size[0], SHARE]

    @property
    def vehicles(self) -> float:
        return float(self.shares[self._slacks :].sum())

    def aim(self, goal: Goal) -> None:
        """Only the number of vehicles may differ from the first goal."""
        self.goal, rows, orders = goal, self._rows, self._orders
        self.needs[self._fleet :] = goal.most, goal.least, goal.may_leave
        rows[:, LOW], rows[:, HIGH] = -self._top, 0
        rows[:orders, HIGH] = self._top
        if goal.may_leave >= self.instance.loads:
            rows[:orders, HIGH] = goal.per_left - goal.weight * self.instance.orders[:, COST]
        rows[self._fleet + 1, LOW : HIGH + 1] = 0, self._top * (goal.least > 0)
        np.clip(self.duals, rows[:, LOW], rows[:, HIGH], out=self.duals)

    def prices(self) -> Prices:
        whole = ints(np.rint(self.duals * self.scale))
        toll = self.goal.per_vehicle * self.scale - whole[self._fleet : self._fleet + 2].sum()
        tolls = toll - whole[self._orders : self._fleet]
        return Prices(self.goal.weight * self.scale, whole[: self._orders], tolls)

    def estimate(self) -> float:
        """The LP's value for what is left, without the loaded legs."""
        return float(self.duals @ self.needs)

    def solve(self, pace: float, rounds: int = 2) -> None:
        """Moves towards the optimum. `pace` is a price's step for a whole order uncovered."""
        orders, fleet, weights = self._orders, self._fleet, self._rows[:, WEIGHT]
        alive = self.left > 0
        step = pace * max(self.scales.price, float(np.abs(self.duals[:orders][alive]).mean()))
        weights[:] = step / np.maximum(self.needs, 1)
        usual = float(self.left[alive].mean())
        weights[orders:] = step / usual / np.maximum(self.needs[orders:] / usual, 1) ** YARD
        weights[fleet] *= self.needs[fleet] < self.idle.sum()
        weights[fleet + 1] *= self.needs[fleet + 1] > 0
        work = self._active, self._counts, self._random
        descend(self.columns, self._rows, self.needs, self.duals, rounds, SWEEPS, step / 20, *work)
        self.crowding[:] = 0
        size, starts, entries, numbers = self.columns[:4]
        fullness = max(size[0] / (1.3 * self._kept), 1.5 * starts[size[0]] / len(entries))
        if fullness > 1:
            reduced, kept = numbers[: size[0], REDUCED], int(size[0] / fullness / 1.3)
            self.keep((reduced <= np.partition(reduced, kept)[kept]) | (self.shares > 0))

    def paying(self, endings: Ints) -> Ints:
        """The orders at which a shift worth having ends, the best first."""
        paying = np.flatnonzero(endings[:, BEST] < -1e-5 * self.scales.price * self.scale)
        return paying[np.argsort(endings[paying, BEST])]

    def harvest(self, kind: int, labels: Ints, endings: Ints, is_backwards: bool) -> int:
        charges = float(self.goal.weight), float(self.goal.per_vehicle)
        found = labels, endings, self.paying(endings), is_backwards
        return harvest(
            self.instance, self.columns, kind, charges, *found, self.crowding, self.left, CROWD
        )

    def add(self, roster: Roster, share: float) -> None:
        """Starts from a plan, with each of its vehicles at `share`."""
        size, starts, entries, numbers = self.columns[:4]
        for duty, repeat in roster.repeats.items():
            own = [*duty.stops, self._orders + duty.kind, self._fleet, self._fleet + 1]
            at, first = size[0], starts[size[0]]
            if at > self._kept or 2 * (first + len(own)) > len(entries):
                break
            empty = duty.cost - int(self.instance.orders[[*duty.stops], COST].sum())
            entries[first : first + len(own)], starts[at + 1] = own, first + len(own)
            numbers[at] = self.goal.weight * empty + self.goal.per_vehicle, share * repeat, 0, 0
            size[0] += 1

    def copy_of(self, goal: Goal) -> "Master":
        """With the same shifts, and prices that suit another goal. This one's has no limits."""
        own, orders, fleet = self.goal, self._orders, self._fleet
        unit = 1 if goal.weight else own.per_left if goal.per_left else max(own.per_vehicle, 1)
        scales = self.scales
        if not goal.weight:
            scales = scales._replace(
                price=0.2 if goal.per_left else 1 / scales.loads_per_shift, dearest=1
            )
        other = Master(
            self.instance, goal, scales, self.duals[:orders] / unit, int(self._random[0])
        )
        other.duals[orders:fleet] = self.duals[orders:fleet] / unit
        other.duals[fleet] = (goal.per_vehicle - own.per_vehicle / unit) * (goal.most < own.most)
        other.duals[fleet + 2] = -own.per_left / unit * (0 < goal.may_leave < own.may_leave)
        other.aim(goal)
        size, first = self.columns.size[0], other.columns.size[0]
        end, own_end = other.columns.starts[first], self.columns.starts[size]
        other.columns.starts[first : first + size + 1] = self.columns.starts[: size + 1] + end
        other.columns.entries[end : end + own_end] = self.columns.entries[:own_end]
        numbers = other.columns.numbers[first : first + size]
        numbers[:] = self.columns.numbers[:size]
        numbers[:, CHARGE] = goal.weight * (numbers[:, CHARGE] - own.per_vehicle) + goal.per_vehicle
        other.columns.size[0] += size
        return other

    def shift(self, column: int) -> tuple[int, Ints]:
        """The kind and stops of a column; no stops for one that leaves a load."""
        own = self.columns.entries[self.columns.starts[column] : self.columns.starts[column + 1]]
        return int(own[-SHIFT_ROWS:][0]) - self._orders, ints(own[:-SHIFT_ROWS])

    def keep(self, wanted: Mask, *, must_fit: bool = False) -> None:
        wanted[: self._slacks] = True
        room = np.full(len(self.needs), FAR)
        if must_fit:
            room[: self._fleet] = self.needs[: self._fleet]
        keep_columns(self.columns, wanted, room)

    def fix(self, column: int, wanted: int) -> int:
        """Takes a shift's loads and vehicles out of the LP, as often as wanted or as they fit."""
        kind, stops = self.shift(column)
        fitting = (self.left[stops] // (stops[:, None] == stops).sum(axis=1)).min()
        if times := int(min(wanted, self.idle[kind], fitting)):
            np.subtract.at(self.left, stops, times)
            self.idle[kind] -= times
            limits = self.needs[self._fleet : self._fleet + 2]
            limits[:] = np.maximum(limits - times, 0)
            self.shares[column] = max(0, self.shares[column] - times)
        return times

    def _add_slacks(self, goal: Goal) -> None:
        """Where only so many loads may be left, leaving one is a column with a row of its own."""
        size, starts, entries, numbers = self.columns[:4]
        size[0] = self._slacks = orders = self._orders
        starts[: orders + 1] = 2 * np.arange(orders + 1)
        entries[: 2 * orders : 2], entries[1 : 2 * orders : 2] = np.arange(orders), self._fleet + 2
        numbers[:orders, CHARGE] = goal.per_left - goal.weight * self.instance.orders[:, COST]
