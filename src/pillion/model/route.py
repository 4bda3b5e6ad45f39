"""The answer as data: a route, its totals, and how much better any route could be."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pillion.model.arrays import ints
from pillion.model.problem import Problem
from pillion.model.scale import Scale

ROUND_VERSION, FLEET_VERSION = 1, 2
"""Of plans saved as JSON."""


class Leg(NamedTuple):
    """One drive. `order` is the 1-based position of the order carried, or None when empty."""

    origin: Hashable
    destination: Hashable
    order: int | None
    length: int | float

    @property
    def time(self) -> int | None:
        """Seconds of driving, where they are known."""
        return None


class TimedLeg(Leg):
    """The time is no fifth field, since programs unpack a leg into four."""

    seconds: int | None = None

    @property
    def time(self) -> int | None:
        return self.seconds


class Block(NamedTuple):
    """Legs driven `repeat` times over. A block that repeats ends where it starts."""

    repeat: int
    legs: tuple[Leg, ...]


class Ticks(NamedTuple):
    """A plan's lengths, exactly, in ticks of its travel's scale."""

    length: int
    loaded: int
    empty: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(ABC):
    """What a solver finds, and the writers write."""

    problem: Problem
    ticks: Ticks
    time: int | None
    """Seconds of driving, where they are known."""
    cost_scale: Scale
    """Of the next three: seconds where time is minimised, else the unit of lengths."""
    cost: int
    loaded_cost: int
    """The share of the loaded legs, which no planning can change."""
    lower_bound: int

    @property
    @abstractmethod
    def route(self) -> tuple[Block, ...]: ...

    @property
    def minimize(self) -> str:
        return "time" if self.problem.minimizes_time else "length"

    @property
    def is_optimal(self) -> bool:
        return self.lower_bound == self.cost

    @property
    def status(self) -> str:
        return "optimal" if self.is_optimal else "feasible"

    def path(self, leg: Sequence[Hashable]) -> list[Hashable]:
        places = self.problem.travel.places
        return [places[position] for position in self.paths[leg[0], leg[1]]]

    @cached_property
    def paths(self) -> dict[tuple[Hashable, Hashable], list[int]]:
        """The positions passed between the ends of each distinct leg, found all at once."""
        travel = self.problem.travel
        ends = list(dict.fromkeys(leg[:2] for block in self.route for leg in block.legs))
        sources = ints([travel.positions[origin] for origin, _ in ends])
        targets = ints([travel.positions[destination] for _, destination in ends])
        return dict(zip(ends, (self.problem.timing or travel).paths(sources, targets), strict=True))


@dataclass(frozen=True, eq=False, kw_only=True)
class Round(Result):
    """For one vehicle without a clock."""

    blocks: tuple[Block, ...]

    @property
    def route(self) -> tuple[Block, ...]:
        return self.blocks
