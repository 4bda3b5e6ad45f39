"""The plans that the page may come back to, and the moves that make one from another."""

import io
from typing import Any, NamedTuple

from pillion.app.board import board
from pillion.job import Job
from pillion.model.errors import InputError
from pillion.plan import Plan, result_of
from pillion.write.formats import FORMATS, MAPS, check_format

MOST_PLANS, MOST_ORDERS = 200, 200_000
"""Beyond either, the oldest plans are forgotten, since each holds its whole job in memory."""
PLACES_TRIED = 60
"""For a moved load, along its new route. Each takes a timing of that route."""
Sequences = dict[str, list[int]]


class Kept(NamedTuple):
    plan: Plan
    page: bytes
    about: dict[str, Any]
    """What the page is told of it."""


class Plans:
    def __init__(self) -> None:
        self._kept: dict[str, Kept] = {}
        self._made = 0

    def __getitem__(self, key: object) -> Kept:
        if not isinstance(key, str) or key not in self._kept:
            raise InputError("that plan is no longer here; make a new one")
        return self._kept[key]

    def keep(self, plan: Plan, job: Job, faults: list[str] | None = None) -> dict[str, Any]:
        """`faults` are the rules broken by a plan that was only timed, and not searched for."""
        plan.save(page := io.BytesIO(), format="html")
        self._made += 1
        formats = [each for each in FORMATS + MAPS if _can_write(each, job)]
        about: dict[str, Any] = {"id": str(self._made), "formats": formats, "faults": faults or []}
        about |= board(result_of(plan)) | {"is_by_hand": faults is not None}
        self._kept[str(self._made)] = Kept(plan, page.getvalue(), about)
        while len(self._kept) > 2 and (len(self._kept) > MOST_PLANS or self._size() > MOST_ORDERS):
            del self._kept[next(iter(self._kept))]
        return about

    def _size(self) -> int:
        return sum(len(result_of(kept.plan).problem.orders) for kept in self._kept.values())


class HandMove(NamedTuple):
    """One load of `order` changes its place. A vehicle of None stands for the loads left."""

    order: int
    source: str | None
    position: int
    """Among the source's loads."""
    target: str | None
    wanted: int
    """Its position among the target's other loads: where it was dropped, or else near in time."""
    is_dropped: bool

    def made(self, job: Job, routes: Sequences) -> tuple[int, Sequences]:
        """The load's new position, and the routes with it there."""
        rest = {vehicle: list(orders) for vehicle, orders in routes.items()}
        if self.source is not None:
            if rest.get(self.source, [])[self.position : self.position + 1] != [self.order]:
                raise InputError("that load is no longer there")
            del rest[self.source][self.position]
        if self.target is None:
            return 0, rest
        route = rest.setdefault(self.target, [])
        position = self._place(job, self.target, route)
        route.insert(position, self.order)
        return position, rest

    def _place(self, job: Job, target: str, route: list[int]) -> int:
        """The cheapest that breaks no rule; but the one wanted, if the load was dropped there and
        fits, or if it fits nowhere. The route is timed alone, which is quick in a large fleet."""
        near = sorted(range(len(route) + 1), key=lambda at: abs(at - self.wanted))
        if self.source == target or not route:
            return near[0]
        faults, costs = len(job.review({target: route}).faults), {}
        for at in near[:PLACES_TRIED]:
            review = job.review({target: [*route[:at], self.order, *route[at:]]})
            if len(review.faults) <= faults:
                costs[at] = review.plan.cost
            if self.is_dropped and near[0] in costs:
                break
        return min(costs, key=costs.__getitem__, default=near[0])


def _can_write(form: str, job: Job) -> bool:
    try:
        check_format(form, job.problem)
    except InputError:
        return False
    return True
