"""The plan that a caller gets: a route, its totals, and ways to show and save it."""

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING

from pillion.model.route import Block, Leg, Round
from pillion.write.json import json_chunks
from pillion.write.table import notebook_html
from pillion.write.text import summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Plan:
    """A round. Lengths are ints if all those of the input were whole, else floats."""

    def __init__(self, result: Round) -> None:
        self._result = result
        self._number = result.problem.travel.scale.number

    @property
    def route(self) -> tuple[Block, ...]:
        return self._result.route

    @property
    def length(self) -> int | float:
        return self._number(self._result.ticks.length)

    @property
    def loaded(self) -> int | float:
        return self._number(self._result.ticks.loaded)

    @property
    def empty(self) -> int | float:
        return self._number(self._result.ticks.empty)

    @property
    def lower_bound(self) -> int | float:
        """Proven: no round is shorter."""
        return self._number(self._result.ticks.lower_bound)

    @property
    def is_optimal(self) -> bool:
        return self._result.is_optimal

    @property
    def status(self) -> str:
        return self._result.status

    def legs(self) -> Iterator[Leg]:
        """Every leg in driving order, lazily, with repeats unrolled."""
        for block in self.route:
            for _ in range(block.repeat):
                yield from block.legs

    def path(self, leg: Leg) -> list[Hashable]:
        """The places that a leg of this plan passes through, from first to last."""
        return self._result.path(leg)

    def summary(self) -> str:
        """The lengths and the proof or gap, in a few lines of plain words."""
        return summary(self._result)

    def to_json(self, *, paths: bool = False) -> str:
        """The plan as `pillion solve --format json` writes it."""
        return "".join(json_chunks(self._result, paths=paths))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the round on Matplotlib axes, new ones by default, and return them."""
        from pillion.write.map.figure import plot

        return plot(self._result, ax)

    def __repr__(self) -> str:
        return (
            f"<Plan {self.status}: length {self.length}, loaded {self.loaded}, "
            f"empty {self.empty}, lower bound {self.lower_bound}>"
        )

    def _repr_html_(self) -> str:
        return notebook_html(self._result)
