"""The result: a route, its length, and how much shorter any round could be."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from pillion.model.arrays import ints
from pillion.model.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A round. Lengths are ints if all those of the input were whole, else floats."""

    route: tuple[Block, ...]
    _ticks: Ticks
    _problem: Problem

    @property
    def length(self) -> int | float:
        return self._problem.travel.scale.number(self._ticks.length)

    @property
    def loaded(self) -> int | float:
        return self._problem.travel.scale.number(self._ticks.loaded)

    @property
    def empty(self) -> int | float:
        return self._problem.travel.scale.number(self._ticks.empty)

    @property
    def lower_bound(self) -> int | float:
        """Proven: no round is shorter."""
        return self._problem.travel.scale.number(self._ticks.lower_bound)

    @property
    def is_optimal(self) -> bool:
        return self._ticks.lower_bound == self._ticks.length

    @property
    def status(self) -> str:
        return "optimal" if self.is_optimal else "feasible"

    def legs(self) -> Iterator[Leg]:
        """Every leg in driving order, lazily, with repeats unrolled."""
        for block in self.route:
            for _ in range(block.repeat):
                yield from block.legs

    def path(self, leg: Leg) -> list[Hashable]:
        """The places that a leg of this plan passes through, from first to last."""
        places = self._problem.travel.places
        return [places[position] for position in self._paths[leg.origin, leg.destination]]

    def summary(self) -> str:
        """The lengths and the proof or gap, in a few lines of plain words."""
        from pillion.write.text import summary

        return summary(self)

    def to_json(self, *, paths: bool = False) -> str:
        """The plan as `pillion solve --format json` writes it."""
        from pillion.write.json import json_chunks

        return "".join(json_chunks(self, paths=paths))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the round on Matplotlib axes, new ones by default, and return them."""
        from pillion.write.map.figure import plot

        return plot(self, ax)

    def __repr__(self) -> str:
        return (
            f"<Plan {self.status}: length {self.length}, loaded {self.loaded}, "
            f"empty {self.empty}, lower bound {self.lower_bound}>"
        )

    def _repr_html_(self) -> str:
        from pillion.write.table import notebook_html

        return notebook_html(self)

    @cached_property
    def _paths(self) -> dict[tuple[Hashable, Hashable], list[int]]:
        """The positions passed between the ends of each distinct leg, found all at once."""
        travel = self._problem.travel
        ends = list(dict.fromkeys(leg[:2] for block in self.route for leg in block.legs))
        sources = ints([travel.positions[origin] for origin, _ in ends])
        targets = ints([travel.positions[destination] for _, destination in ends])
        return dict(zip(ends, travel.paths(sources, targets), strict=True))
