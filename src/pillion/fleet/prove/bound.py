"""Turns any prices, and an exact pass under them, into a lower bound in whole numbers.

A plan's value is its shifts' reduced costs, plus what the prices pay for its loads and vehicles.
Each term is replaced by the least it can be, so bad prices give a weak bound, never a wrong one.
"""

from typing import NamedTuple

from pillion.fleet.graph import Prices
from pillion.fleet.instance import COST, COUNT
from pillion.fleet.master.lp import Master
from pillion.model.arrays import Ints, exact_dot, least_sum


class Certificate(NamedTuple):
    """Its numbers are in units of one over `scale`."""

    prices: Prices
    scale: int
    total: int
    lost: int
    """What shifts that still pay take off the total."""

    @property
    def bound(self) -> int:
        return -(-self.total // self.scale)

    def bound_with(self, reduced: int) -> int:
        """On plans that have a shift whose reduced cost is at least this."""
        return -(-(self.total + reduced) // self.scale)

    def limit(self, value: int) -> int:
        """Every shift of a plan under this value has a reduced cost under the result."""
        return (value - 1) * self.scale - self.total + 1


def certify(master: Master, prices: Prices, least: Ints) -> Certificate:
    """`least` is the exact pass's answer for each kind and last order."""
    instance, goal, scale = master.instance, master.goal, master.scale
    counts, fleet = instance.counts, instance.kinds[:, COUNT]
    paid = goal.weight * scale * instance.loaded + exact_dot(prices.prizes, counts)
    leaving = scale * (goal.per_left - goal.weight * instance.orders[:, COST]) - prices.prizes
    paid += least_sum(leaving, counts, 0, goal.may_leave)
    # The tolls were put on the shifts in place of their vehicles' own weight.
    refunds = goal.per_vehicle * scale - prices.tolls
    by_kind = least_sum(refunds + least.min(axis=1), fleet, goal.least, goal.most)
    clear = least_sum(refunds, fleet, goal.least, goal.most)
    by_order = clear + least_sum(least.min(axis=0), counts, 0, goal.most)
    total = paid + max(by_kind, by_order)
    return Certificate(prices, scale, total, paid + clear - total)
