"""Plans and bounds from the LP on a grid of time: a dive for the whole job, then for its parts."""

import threading

import numpy as np

from pillion.fleet.bays.draft import Draft
from pillion.fleet.bays.grid import TimeGrid
from pillion.fleet.bays.master import MOST_COST, Estimates, GridMaster
from pillion.fleet.bays.sites import UNLIMITED, Occupancy, Sites
from pillion.fleet.columns.generation import ColumnGeneration, Guide, guide_from
from pillion.fleet.columns.master import Master
from pillion.fleet.flow.successors import flows
from pillion.fleet.local_search.neighbourhoods import NeighbourhoodSearch, Part
from pillion.fleet.objective import Goal
from pillion.fleet.pricing.graph import whole_graphs
from pillion.fleet.scheduler import Task
from pillion.fleet.solution import Solution
from pillion.fleet.state import SearchState
from pillion.model.stopwatch import STOPWATCH

FINEST, FINE_ORDERS = 5, 60
"""In an ordinary handling, with up to so many orders. More orders get a coarser grid, for speed."""
WHOLE_ROUNDS, PART_ROUNDS, BOUND_ROUNDS = 40, 10, 60
"""Of pricing, at each pace."""
WHOLE_PACES, PART_PACES = (0.4, 0.3, 0.2, 0.1), (0.3, 0.15)
BOUND_PACES = 0.4, 0.2, 0.1, 0.05, 0.02, 0.01
"""A bound loses whatever routes still pay, for each vehicle, so its duals must settle further."""
WHOLE_DIVE, PART_DIVE = (0.04, 4, 0.15), (0.08, 3, 0.2)
"""The share of routes that a step fixes, and the rounds and pace of the pricing after it."""
PART_LOADS = 60, 300
"""A smaller part has few routes to trade times with; a larger one takes seconds."""
ENDINGS, ENDING_SHARE = 10, (0.03, 0.2)
"""So often, such a share of a dive's last routes is planned again."""
MOST_ORDERS = 1500
"""With more, one pass over the whole job takes too long, and only its parts are priced."""


class GridPlanner:
    """Its tasks may run on several threads."""

    def __init__(self, state: SearchState, sites: Sites) -> None:
        self._state, self._sites, self._goal = state, sites, state.objective.search_goal()
        self._ticks = max(1, round(FINEST * min(1, FINE_ORDERS / len(sites.of)) ** 0.5))
        self._grid = TimeGrid.of(sites, 2 * self._ticks, is_relaxed=False)
        """For parts. It is finer than the whole job's, so they can use the gaps that it leaves."""
        self._tolls = np.zeros((len(sites.bays), self._grid.ticks))
        self._known: Guide | None = None
        self._lock = threading.Lock()

    def dive(self, rng: np.random.Generator) -> Task:
        state, sites, draft = self._state, self._sites, Draft(self._sites)
        if len(sites.of) > MOST_ORDERS:
            return
        state.stage, grid = "price", TimeGrid.of(sites, self._ticks, is_relaxed=False)
        master = self._master(sites, grid, draft.occupancy, self._goal, self._start(grid), rng)
        if master is None:
            return
        master.add(state.incumbent)
        seconds = state.seconds_left / 3 / len(WHOLE_PACES)
        for pace in WHOLE_PACES:
            ends = STOPWATCH.now() + seconds
            for _ in range(WHOLE_ROUNDS):
                if STOPWATCH.now() < ends:
                    master.run(1, pace)
                    yield True
        (_, duals, tolls), fine = master.estimates(), self._grid
        ticks = (fine.dawn + fine.step * np.arange(fine.ticks) - grid.dawn) // grid.step
        self._tolls = tolls[:, np.clip(ticks, 0, grid.ticks - 1)] * fine.step / grid.step
        self._known, state.stage = self._guide._replace(duals=duals), "dive"
        for fixed in master.dive(*WHOLE_DIVE):
            draft.add_all(fixed)
            yield True
        for _ in draft.insert_left(rng):
            yield True
        yield from self._mend_end(draft, rng)

    def improve(self, rng: np.random.Generator) -> Task:
        state, draft = self._state, Draft(self._sites)
        state.stage = "improve"
        while True:
            part = NeighbourhoodSearch(state, self._goal, self._guide, rng).part(PART_LOADS)
            yield from self._replan(state, draft, part, rng)

    def prove(self, rng: np.random.Generator) -> Task:
        """Raises the bound on each total that is open."""
        sites, tried = self._sites, set[Goal]()
        grid = TimeGrid.of(sites, 2 * self._ticks, is_relaxed=True)  # finer, as each leg loses time
        is_too_coarse = grid.step > sites.seconds[sites.of != UNLIMITED].max(initial=0)
        if is_too_coarse or len(sites.of) > MOST_ORDERS:
            return
        while goals := [goal for goal in self._open_goals() if goal not in tried]:
            tried.add(goal := goals[0])
            start = self._start(grid)
            if not goal.weights.cost:
                start = start._replace(usual=0.2, duals=np.full(len(sites.of), 0.2))
            if not (master := self._master(sites, grid, Occupancy.of(sites, 0), goal, start, rng)):
                return
            for pace in BOUND_PACES:
                for _ in range(BOUND_ROUNDS):
                    master.run(1, pace)
                    yield True
                hoped = master.estimate() + goal.weights.cost * sites.instance.loaded_cost
                self._state.prove(goal, master.bound())
                is_in_vain = pace < 0.2 and hoped < goal.value(self._state.standing().bounds)
                if is_in_vain or goal not in self._open_goals():
                    break

    @property
    def _guide(self) -> Guide:
        with self._lock:
            if self._known is None:
                state, goal, rng = self._state, self._goal, np.random.default_rng(0)
                guide = guide_from(state, next(flows(state, goal)), goal)
                master = Master(state.instance, goal, guide.scales, guide.duals, 0)
                related = ColumnGeneration(state, master, guide, rng).neighbours()
                self._known = guide._replace(related=related)
            return self._known

    def _open_goals(self) -> list[Goal]:
        """The LP has no rows for caps, so the weightier totals get weights instead."""
        goals = []
        for weights, *_ in self._state.open_goals():
            if weights.vehicles:
                weights = weights._replace(left=2)
            goals.append(self._goal if weights.cost else Goal(weights, self._goal.caps))
        return goals

    def _start(self, grid: TimeGrid) -> Estimates:
        tolls = np.zeros((len(self._sites.bays), grid.ticks))
        return Estimates(self._guide.scales.dual, self._guide.duals, tolls)

    def _mend_end(self, draft: Draft, rng: np.random.Generator) -> Task:
        """A dive's last routes get the worst gaps, and it may leave loads. So those are planned
        again, in a state of their own, since the incumbent may carry more until then."""
        state, own, instance = self._state, SearchState(), self._sites.instance
        own.open(state.objective)
        own.offer(draft.solution())
        for _ in range(ENDINGS):
            state.offer(own.incumbent)
            if self._goal.value(own.totals) > self._goal.value(state.totals):
                return
            routes = [*own.incumbent.routes.items()]
            old = Solution(dict(routes[-int(len(routes) * rng.uniform(*ENDING_SHARE)) - 1 :]))
            (carried, used), (left, idle) = old.usage(instance), own.incumbent.spare(instance)
            part = Part(old, *instance.part(carried + left, used + idle))
            yield from self._replan(own, draft, part, rng)
        state.offer(own.incumbent)

    def _replan(
        self, state: SearchState, draft: Draft, part: Part, rng: np.random.Generator
    ) -> Task:
        """Plans some routes of a state's incumbent again, around the bays that the others hold."""
        guide, (old, instance, orders, types) = self._guide, part
        if not (routes := state.incumbent.routes) >= old.routes:
            return
        draft.become(rest := routes - old.routes)
        sites = self._sites._replace(instance=instance, of=self._sites.of[orders])
        start = Estimates(guide.scales.dual, guide.duals[orders], self._tolls)
        if master := self._master(sites, self._grid, draft.occupancy, self._goal, start, rng):
            master.add(part.start)
            for pace in PART_PACES:
                master.run(PART_ROUNDS, pace)
                yield True
            for fixed in master.dive(*PART_DIVE):
                draft.add_all(fixed.renamed(orders, types))
                yield True
        for _ in draft.insert_left(rng, orders):
            yield True
        now = state.incumbent.routes
        if not state.offer(draft.solution()) and now != routes and now >= old.routes:
            # The other thread has changed the plan, so these routes may have to find new times.
            new = draft.routes - rest
            draft.become(now - old.routes)
            for route, repeat in new.items():
                draft.place(route.vehicle_type, route.stops, repeat - draft.add(route, repeat))
            state.offer(draft.solution())
        yield True

    def _master(
        self,
        sites: Sites,
        grid: TimeGrid,
        around: Occupancy,
        goal: Goal,
        start: Estimates,
        rng: np.random.Generator,
    ) -> GridMaster | None:
        graphs = whole_graphs(sites.instance, self._state.halt)
        if graphs is None or self._state.objective.usual > MOST_COST:
            return None
        return GridMaster(self._state, sites, graphs.forwards, grid, around, goal, start, rng)
