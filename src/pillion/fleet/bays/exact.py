"""Small days, exactly: every plan that could be better, and every order of taking turns.

Plans are built route by route, the most promising first. What the rest of a plan can cost at best
comes from a dynamic programme that ignores the bays. Each set of routes is then timed by branch and
bound. If more handlings overlap than there are bays, then two of them must not: intervals that
overlap in pairs share a moment. So each branch puts one before another.
"""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator
from functools import cache
from itertools import pairwise, permutations
from operator import add, sub
from typing import Any, NamedTuple

import numpy as np

from pillion.fleet import rules
from pillion.fleet.bays.sites import UNLIMITED, Sites
from pillion.fleet.bays.timing import Ranges, RouteTimer
from pillion.fleet.instance import FAR, Instance
from pillion.fleet.objective import Totals
from pillion.fleet.solution import Route, Solution
from pillion.fleet.state import SearchState
from pillion.model.arrays import Ints, ints
from pillion.model.fleet import FOREVER

MOST_LOADS, MOST_STEPS, MOST_CHOICES = 40, 60_000, 400_000
"""Of the job; of listing its routes; and of the dynamic programme. Each is about a second."""

_Counts = tuple[int, ...]
"""The loads of each order, and then the vehicles of each type."""
_Rank = tuple[int, ...]


class _TooMany(Exception):
    """The day is not small."""


class _Choice(NamedTuple):
    """Routes that take the same loads and vehicle, the cheapest first; or none, to leave a load."""

    takes: _Counts
    rank: _Rank
    routes: list[Route]


class PlanSearch:
    def __init__(self, state: SearchState, sites: Sites) -> None:
        self._state, self._sites, self._timer = state, sites, RouteTimer(sites)
        self._choices = defaultdict[int, list[_Choice]](list)
        """By the first order that they take."""
        self._rests: dict[_Counts, _Rank] = {}
        self._weighed, self._doubt = 0, Totals(FAR)
        """The best rank of a plan that could be neither timed nor ruled out."""

    def steps(self) -> Iterator[bool]:
        state, instance = self._state, self._sites.instance
        everything = (*instance.orders.loads.tolist(), *instance.types.available.tolist())
        try:
            self._list_choices()
            self._rest(everything)
        except _TooMany:
            return
        yield from self._extend(everything, (0, 0, 0, 0), [], (-1, 0, 0))
        if self._doubt >= state.objective.rank(best := state.totals):
            for goal in state.objective.open_goals(best, Totals()):
                state.prove(goal, goal.value(best))

    def _list_choices(self) -> None:
        instance, alike = self._sites.instance, defaultdict[_Counts, list[Route]](list)
        orders, size = len(instance.orders), len(instance.orders) + len(instance.types)
        for route in sorted(_every_route(instance), key=lambda route: route.cost):
            taken = np.bincount([*route.stops, orders + route.vehicle_type], minlength=size)
            alike[tuple(taken.tolist())].append(route)
        for takes, routes in alike.items():
            rank = self._state.objective.rank(Totals(vehicles=1, cost=routes[0].cost))
            self._choices[min(routes[0].stops)].append(_Choice(takes, rank, routes))
        for at, order in enumerate(instance.orders_at(slice(None))):
            takes = tuple(int(other == at) for other in range(size))
            self._choices[at].append(
                _Choice(takes, (order.priority, order.required, 0, order.price), [])
            )

    def _options(self, left: _Counts) -> Iterator[tuple[_Rank, int, int, _Counts]]:
        """The choices for the first order left, each with its least rank and what it leaves."""
        first = next((at for at in range(len(self._sites.of)) if left[at]), -1)
        for at, choice in enumerate(self._choices[first]):
            if min(after := tuple(map(sub, left, choice.takes))) >= 0:
                yield tuple(map(add, choice.rank, self._rest(after))), first, at, after

    def _rest(self, left: _Counts) -> _Rank:
        if left not in self._rests:
            self._state.check()
            self._weighed += len(self._choices[int(np.argmax(ints(left) > 0))]) + 10
            if self._weighed > MOST_CHOICES:
                raise _TooMany
            self._rests[left] = min(
                (rank for rank, *_ in self._options(left)), default=(0, 0, 0, 0)
            )
        return self._rests[left]

    def _extend(
        self, left: _Counts, rank: _Rank, routes: list[Route], last: tuple[int, int, int]
    ) -> Iterator[bool]:
        """All plans that begin so. Routes come in a fixed order, so each plan is tried once."""
        state = self._state
        for rest, first, at, after in sorted(self._options(left)):
            if tuple(map(add, rank, rest)) >= state.objective.rank(state.totals):
                return
            choice = self._choices[first][at]
            more = tuple(map(add, rank, choice.rank))
            if not choice.routes:
                yield from self._extend(after, more, routes, (first, at, 0))
            for index, route in enumerate(choice.routes):
                if (first, at, index) < last:
                    continue
                own = (*more[:-1], more[-1] + route.cost - choice.rank[-1])
                hoped = Totals(*map(add, own, self._rest(after)))
                if hoped >= state.objective.rank(state.totals):
                    break
                if (yield from self._can_pay([*routes, route], hoped)):
                    yield from self._extend(after, own, [*routes, route], (first, at, index))

    def _can_pay(self, routes: list[Route], hoped: Totals) -> Generator[bool, None, bool]:
        """Offers the best timing of these routes. Whether a better plan might have them all."""
        state, plain = self._state, sum(route.cost for route in routes)
        best = state.objective.rank(state.totals)
        ceiling = plain + best.cost - hoped.cost if hoped[:-1] == best[:-1] else FAR
        turns = TurnSearch(self._sites, self._timer, routes, ceiling)
        offered = None
        for _ in turns.steps():
            if turns.best and turns.best is not offered:
                state.offer(offered := turns.best)
            yield True
        if turns.doubt < turns.ceiling:
            self._doubt = min(self._doubt, hoped._replace(cost=hoped.cost + turns.doubt - plain))
        return turns.best is not None or turns.doubt < ceiling


def _every_route(instance: Instance) -> Iterator[Route]:
    """Each sequence of loads that a vehicle could drive without bays and breaks, at that cost."""
    if instance.loads > MOST_LOADS:
        raise _TooMany
    orders, steps = instance.orders_at(slice(None)), 0
    for own, allowed in enumerate(instance.allowed):
        vehicle, usable = instance.vehicle(own), allowed.nonzero()[0].tolist()
        stack: list[tuple[tuple[int, ...], Any, Any]] = [((), rules.start(vehicle), vehicle)]
        while stack:
            stops, state, here = stack.pop()
            whole = rules.finish(state, instance.cell(here, vehicle), vehicle)
            if stops and rules.is_feasible(whole, vehicle.longest):
                yield Route(own, stops, whole.cost)
            if (steps := steps + len(usable)) > MOST_STEPS:
                raise _TooMany
            for at in usable:
                if stops.count(at) < orders[at].loads:
                    after = rules.serve(state, instance.cell(here, orders[at]), orders[at], vehicle)
                    if after.time <= vehicle.closes and rules.is_feasible(after, vehicle.longest):
                        stack.append(((*stops, at), after, orders[at]))


class _Turns(NamedTuple):
    """A branch. Handlings are numbered through all routes, and then those that are held anyway."""

    opens: Ints
    closes: Ints
    """For each handling, the first and the last moment at which it may begin."""
    pairs: frozenset[tuple[int, int]]
    """Of each, the first must end before the second begins."""


class TurnSearch:
    """The cheapest timing of some routes together, if that costs less than `ceiling`.

    One that it misses costs at least `doubt`: FAR, unless a route could not be timed exactly.
    """

    def __init__(self, sites: Sites, timer: RouteTimer, routes: list[Route], ceiling: int) -> None:
        self._timer, self._routes, self._bays, self._held = timer, routes, sites.bays, sites.held
        self.ceiling, self.doubt, self._unit = ceiling, FAR, _unit_of(sites)
        self.best: Solution | None = None
        stops = [stop for route in routes for stop in route.stops]
        self._site = np.append(sites.of[stops], sites.held.site)
        self._seconds = np.append(sites.seconds[stops], sites.held.end - sites.held.start)
        self._starts = np.cumsum([0, *(2 * len(route.stops) for route in routes)]).tolist()
        self._twins = set[tuple[int, int]]()
        """Of two equal routes, the later need not take its first bay before the earlier."""
        for one, other in permutations(range(len(routes)), 2):
            first = int(np.argmax(sites.of[[*routes[one].stops]] != UNLIMITED))
            if one > other and routes[one] == routes[other]:
                self._twins.add((self._starts[one] + first, self._starts[other] + first))
        self._least, self._timed = cache(self._least_of), cache(self._timer.timed)

    def steps(self) -> Iterator[bool]:
        free, held = np.full(self._starts[-1], FAR), self._held.start
        stack = [_Turns(np.append(-free, held), np.append(free, held), frozenset())]
        while stack:
            stack += self._explore(stack.pop())
            yield True

    def _explore(self, turns: _Turns) -> list[_Turns]:
        """The branches that are left of one, the most promising last."""
        seconds, least, soonest = self._seconds, 0, turns.opens.copy()
        for at, (route, ranges) in enumerate(self._ranges(turns)):
            cost, soonest[self._starts[at] : self._starts[at + 1]] = self._least(route, ranges)
            if (least := least + cost) >= self.ceiling:
                return []
        opens, closes = turns.opens.copy(), turns.closes.copy()
        for one, other in turns.pairs:
            if soonest[other] < soonest[one] + seconds[one]:
                opens[other] = max(opens[other], soonest[one] + seconds[one])
            if turns.closes[other] < FAR:
                closes[one] = min(closes[one], turns.closes[other] - seconds[one])
        if (opens > closes).any():
            return []
        if (opens != turns.opens).any() or (closes != turns.closes).any():
            return [_Turns(opens, closes, turns.pairs)]

        each = (self._timed(r.vehicle_type, r.stops, ranges=own) for r, own in self._ranges(turns))
        timed = [route for route in each if route]
        if len(timed) < len(self._routes):
            self.doubt = min(self.doubt, least)
            return []
        begins = np.append([begin for route in timed for begin in route.begins], self._held.start)
        if not (crowd := self._crowd(begins)):
            if (cost := sum(route.cost for route in timed)) < self.ceiling:
                self.best, self.ceiling = Solution(Counter(timed)), cost
            if cost > least:
                self.doubt = min(self.doubt, least)
            return []
        pairs = [*permutations(crowd, 2)]
        for one, other in turns.pairs.intersection(pairs):
            # Either the first ends by some moment in their overlap, or the second begins after it.
            unit, overlap = self._unit, begins[one] + seconds[one] - begins[other]
            moment = begins[other] + (overlap - 1) // 2 // unit * unit
            closes[one] = moment - seconds[one]
            opens[one], opens[other] = max(opens[one], moment + unit - seconds[one]), moment + unit
            return [turns._replace(opens=opens), turns._replace(closes=closes)]
        pairs.sort(key=lambda pair: begins[pair[1]] - begins[pair[0]] - seconds[pair[0]])
        pairs = [
            pair for pair in pairs if pair not in self._twins and not _leads(turns, *pair[::-1])
        ]
        return [turns._replace(pairs=turns.pairs | {pair}) for pair in pairs]

    def _crowd(self, begins: Ints) -> list[int]:
        """The first handlings to overlap that are one more than their site has bays."""
        site, ends = self._site, begins + self._seconds
        covers = (site[:, None] == site) & (begins <= begins[:, None]) & (begins[:, None] < ends)
        is_over = (site != UNLIMITED) & (covers.sum(axis=1) > self._bays[site])
        over = np.flatnonzero(is_over & covers[:, : self._starts[-1]].any(axis=1))
        if not len(over):
            return []
        first = over[begins[over].argmin()]
        crowd: list[int] = np.flatnonzero(covers[first])[: self._bays[site[first]] + 1].tolist()
        return crowd

    def _ranges(self, turns: _Turns) -> Iterator[tuple[Route, Ranges]]:
        opens, closes = tuple(turns.opens.tolist()), tuple(turns.closes.tolist())
        for route, (first, last) in zip(self._routes, pairwise(self._starts), strict=True):
            yield route, Ranges(opens[first:last], closes[first:last])

    def _least_of(self, route: Route, ranges: Ranges) -> tuple[int, Ints]:
        return self._timer.least_cost(route.vehicle_type, route.stops, ranges), self._timer.soonest


def _leads(turns: _Turns, one: int, other: int) -> bool:
    """Whether the pairs already put one handling before the other."""
    seen, stack = {one}, [one]
    while stack:
        at = stack.pop()
        new = {second for first, second in turns.pairs if first == at} - seen
        seen |= new
        stack += new
    return other in seen


def _unit_of(sites: Sites) -> int:
    """Seconds that divide every time in the job. Without breaks, each rule bounds a moment or
    the difference of two, so some best timing has only such multiples."""
    table, _, types, _, details = sites.instance
    if len(details.breaks):
        return 1
    legs = table.time[table.time <= sites.instance.hours.max()]
    handlings, windows, held = details.handlings, details.windows, sites.held
    moments = [own[end] for own in (handlings, windows, types) for end in ("opens", "closes")]
    lengths = handlings.seconds, handlings.drive, legs, types.longest
    times = np.concatenate(
        [ints(each).ravel() for each in (*moments, *lengths, held.start, held.end)]
    )
    return max(1, int(np.gcd.reduce(times[np.abs(times) < FOREVER // 2])))
