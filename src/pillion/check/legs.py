"""What holds for every leg, path and total, whoever drives it."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from pillion.model.arrays import NO_WAY, ints
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.saved import Saved
from pillion.travel.roads import RoadNetwork

if TYPE_CHECKING:
    from pillion.check.streets import StreetPaths


class Legs:
    """Measures a plan's legs afresh, and adds them up as they are driven."""

    def __init__(self, blocks: list[Saved], problem: Problem) -> None:
        self._problem, self._scale = problem, problem.travel.scale
        # On streets, the junctions that follow are no places to stop at.
        self.names = list(map(str, problem.travel.places[: len(problem.travel.positions)]))
        self.positions = {name: position for position, name in enumerate(self.names)}
        self._paths = _Paths(problem, self.positions)
        legs = [leg for block in blocks for leg in block["legs"]]
        pairs = {tuple(self.positions.get(leg[end], -1) for end in ("from", "to")) for leg in legs}
        known = [pair for pair in pairs if min(pair) >= 0]
        sources, targets = ints(known).reshape(-1, 2).T
        if problem.travel.is_timed:
            lengths, seconds = problem.travel.measure(sources, targets)
        else:
            lengths, seconds = problem.travel.lengths(sources, targets), np.zeros_like(sources)
        self._lengths = dict(zip(known, lengths.tolist(), strict=True))
        self._seconds = dict(zip(known, seconds.tolist(), strict=True))
        self._loaded = problem.loaded_legs() if problem.fleet else None
        self.carried = [0] * len(problem.orders)
        self.driven = {"loaded": 0, "empty": 0, "length": 0}
        self.time = 0

    def seconds(self, leg: Saved) -> int:
        if self._loaded and leg["order"]:
            return int(self._loaded.seconds[leg["order"] - 1])
        return int(self._seconds[self.positions[leg["from"]], self.positions[leg["to"]]])

    def drive(self, leg: Saved, here: int, repeat: int) -> Iterator[str]:
        """The leg's faults. If it has none, it is added to the totals."""
        for name in (leg["from"], leg["to"]):
            if name not in self.positions:
                yield f"names {name!r}, which is not a known place"
        ends = self.positions[leg["from"]], self.positions[leg["to"]]
        if here not in (ends[0], ANYWHERE):
            yield f"does not start where the vehicle is, at {self.names[here]!r}"
        if (number := leg["order"]) is not None:
            if not 1 <= number <= len(self.carried):
                yield f"carries order {number}, but there are {len(self.carried)} orders"
            pickup, drop = map(str, self._problem.orders[number - 1][:2])
            if (pickup, drop) != (leg["from"], leg["to"]):
                yield f"carries order {number}, which goes from {pickup!r} to {drop!r}"
            self.carried[number - 1] += repeat
        length = way = self._lengths[ends]
        if self._loaded and number:
            length = int(self._loaded.lengths[number - 1])
        if length == NO_WAY:
            yield "cannot be driven: there is no way"
        if slack := self._paths.slack(length):
            saved = round(Fraction(leg["length"]) * self._scale.per_unit)
            length = way = saved if abs(saved - length) <= slack else length
        if not self._equals(leg["length"], length):
            yield f"has length {leg['length']}, but the way is {self._scale.text(length)}"
        if "path" in leg:
            yield from self._paths.faults(leg["path"], (leg["from"], leg["to"]), way)
        self.driven["empty" if number is None else "loaded"] += repeat * length
        self.driven["length"] += repeat * length
        self.time += repeat * self.seconds(leg)

    def total_faults(
        self, plan: Saved, vehicle_costs: Fraction | None = Fraction(0)
    ) -> Iterator[str]:
        """`vehicle_costs` is None where the cost is money, which is added up elsewhere."""
        for key, ticks in self.driven.items():
            if not self._equals(plan[key], ticks):
                yield f"{key!r} is {plan[key]}, but the legs give {self._scale.text(ticks)}"
        if self._problem.travel.is_timed and plan.get("time", self.time) != self.time:
            yield f"'time' is {plan['time']}, but the legs give {self.time}"
        measure = "time" if self._problem.minimizes_time else "length"
        is_measured = "cost" in plan and vehicle_costs is not None
        if is_measured and Fraction(plan["cost"]) - Fraction(plan[measure]) != vehicle_costs:
            extra = " plus the vehicles' costs" if vehicle_costs else ""
            yield f"'cost' is {plan['cost']}, which is not its {measure}{extra}"
        key = "cost" if "cost" in plan else "length"
        if plan["lower_bound"] > plan[key]:
            yield f"the lower bound {plan['lower_bound']} is above the {key} {plan[key]}"

    def _equals(self, number: int | Decimal, ticks: int) -> bool:
        exact = number if type(number) is int else Fraction(number)
        return bool(exact * self._scale.per_unit == ticks)


class _Paths:
    """Whether the path that a plan gives for a leg can be driven, and is as long as the leg."""

    def __init__(self, problem: Problem, positions: dict[str, int]) -> None:
        self._travel, self._positions = problem.travel, positions

    def slack(self, length: int) -> int:
        """The ticks by which a saved length may be out.

        Streets are rounded to centimetres piece by piece, and releases differ in where they cut.
        """
        return 5 + length // 10_000 if self._streets and not self._travel.is_timed else 0

    def faults(self, names: list[str], ends: tuple[str, str], length: int) -> Iterator[str]:
        roads, places = self._roads, self._travel.places
        for name in () if self._streets else names:
            if name not in self._positions:
                yield f"names {name!r}, which is not a known place"
        is_direct = roads is None and not self._streets
        if not names or (names[0], names[-1]) != ends or (is_direct and len(names) > 2):
            yield "has a path that does not lead straight from its start to its end"
        if self._streets:
            slack = self.slack(length)
            yield from self._streets.faults(names, range(length - slack, length + slack + 1))
        elif roads is not None:
            path = [self._positions[name] for name in names]
            steps = [step for step in pairwise(path) if step[0] != step[1]]
            for tail, head in (step for step in steps if step not in roads):
                yield f"has a path from {str(places[tail])!r} to {str(places[head])!r} on no road"
            if (total := sum(roads[step] for step in steps)) != length:
                yield f"has a path of length {self._travel.scale.text(total)}"

    @cached_property
    def _streets(self) -> "StreetPaths | None":
        if not self._travel.geography or self._travel.geography.streets is None:
            return None
        from pillion.check.streets import StreetPaths  # loads SciPy
        from pillion.travel.streets.travel import Streets

        return StreetPaths(self._travel) if isinstance(self._travel, Streets) else None

    @cached_property
    def _roads(self) -> dict[tuple[int, int], int] | None:
        if not isinstance(self._travel, RoadNetwork):
            return None
        arcs = self._travel.arcs
        ends = zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True)
        return dict(zip(ends, arcs.lengths.tolist(), strict=True))
