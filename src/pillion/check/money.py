"""Adds up a plan's money exactly, and compares it with the cents that the plan states."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction

from pillion.model.fleet import Fleet, Vehicle
from pillion.model.saved import Saved


class Accounts:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._kinds = dict.fromkeys(["fixed", "distance", "hours"], Fraction(0))

    def shift_faults(self, shift: Saved, vehicle: Vehicle, seconds: int) -> Iterator[str]:
        costs = {
            "fixed": Fraction(vehicle.cost),
            "distance": vehicle.per_length * sum(Fraction(leg["length"]) for leg in shift["legs"]),
            "hours": vehicle.per_hour * Fraction(seconds, 3600),
        }
        for kind, cost in costs.items():
            self._kinds[kind] += shift["repeat"] * cost
        yield from _kind_faults(shift, costs)

    def total_faults(self, plan: Saved, changes: Fraction) -> Iterator[str]:
        prices = Fraction(0)
        for left in plan["unserved"]:
            price = self._fleet.prices.get(left["order"] - 1, Fraction(0))
            prices += left["count"] * price
            if "price" in left and left["price"] != (due := _rounded(price)):
                yield f"it leaves order {left['order']} at {left['price']}, but its price is {due}"
        costs = self._kinds | {"prices": prices, "changes": changes}
        yield from (f"it {cause}" for cause in _kind_faults(plan, costs))
        total = sum(costs.values(), Fraction(0))
        if plan["cost"] != _rounded(total):
            yield f"'cost' is {plan['cost']}, but the rates and prices give {_rounded(total)}"
        if plan["status"] == "optimal" and 100 * plan["lower_bound"] < math.floor(100 * total):
            yield "the status is 'optimal', but its bounds make it 'feasible'"


def _kind_faults(owner: Saved, costs: Mapping[str, Fraction]) -> Iterator[str]:
    for kind, stated in owner.get("costs", {}).items():
        if kind in costs and stated != _rounded(costs[kind]):
            yield f"has {stated} as its cost for {kind!r}, not {_rounded(costs[kind])}"


def _rounded(money: Fraction) -> Decimal:
    """To the nearest cent, and a half upwards."""
    return Decimal(f"{math.floor(100 * money + Fraction(1, 2))}e-2")
