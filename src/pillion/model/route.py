"""The answer as data: a route, its totals, and how much better any route could be."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pillion.model.arrays import ints
from pillion.model.problem import Problem

FORMAT_VERSION = 1
"""Of a plan saved as JSON."""


class Leg(NamedTuple):
    """One drive. `order` is the 1-based position of the order carried, or None when empty."""

    origin: Hashable
    destination: Hashable
    order: int | None
    length: int | float


class Block(NamedTuple):
    """Legs driven `repeat` times over. A block that repeats ends where it starts."""

    repeat: int
    legs: tuple[Leg, ...]


class Ticks(NamedTuple):
    """A plan's totals, exactly, in ticks of its travel's scale."""

    length: int
    loaded: int
    empty: int
    lower_bound: int


@dataclass(frozen=True, eq=False)
class Round:
    """What the solver finds, and the writers write."""

    problem: Problem
    route: tuple[Block, ...]
    ticks: Ticks

    @property
    def is_optimal(self) -> bool:
        return self.ticks.lower_bound == self.ticks.length

    @property
    def status(self) -> str:
        return "optimal" if self.is_optimal else "feasible"

    def path(self, leg: Leg) -> list[Hashable]:
        places = self.problem.travel.places
        return [places[position] for position in self.paths[leg.origin, leg.destination]]

    @cached_property
    def paths(self) -> dict[tuple[Hashable, Hashable], list[int]]:
        """The positions passed between the ends of each distinct leg, found all at once."""
        travel = self.problem.travel
        ends = list(dict.fromkeys(leg[:2] for block in self.route for leg in block.legs))
        sources = ints([travel.positions[origin] for origin, _ in ends])
        targets = ints([travel.positions[destination] for _, destination in ends])
        return dict(zip(ends, travel.paths(sources, targets), strict=True))
