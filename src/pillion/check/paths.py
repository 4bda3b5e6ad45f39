"""Whether the path that a plan gives for a leg can be driven, and is as long as the leg."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from pillion.model.problem import Problem
from pillion.travel.roads import Roads


class Paths:
    def __init__(self, problem: Problem) -> None:
        self._travel, self._timing = problem.travel, problem.timing

    def faults(self, path: list[int], ends: tuple[int, int], length: int) -> Iterator[str]:
        roads, places = self._roads, self._travel.places
        if not path or (path[0], path[-1]) != ends or (roads is None and len(path) > 2):
            yield "has a path that does not lead straight from its start to its end"
        if roads is not None:
            steps = [step for step in pairwise(path) if step[0] != step[1]]
            for tail, head in (step for step in steps if step not in roads):
                yield f"has a path from {str(places[tail])!r} to {str(places[head])!r} on no road"
            if (total := sum(roads[step] for step in steps)) != length:
                yield f"has a path of length {self._travel.scale.text(total)}"

    @cached_property
    def _roads(self) -> dict[tuple[int, int], int] | None:
        if not isinstance(self._travel, Roads):
            return None
        from pillion.travel.timed_roads import TimedRoads  # loads SciPy

        arcs = self._timing.arcs if isinstance(self._timing, TimedRoads) else self._travel.arcs
        ends = zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True)
        return dict(zip(ends, arcs.lengths.tolist(), strict=True))
