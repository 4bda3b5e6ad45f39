"""The stages of a job with crowded sites.

The same job without bays is searched beside it, in a state of its own. Every plan with bays is a
plan there, so its bounds hold here. Its plans count only once they have been given times.
"""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from pillion.engine.clock import Stopped
from pillion.fleet.bays.draft import Draft
from pillion.fleet.bays.exact import PlanSearch
from pillion.fleet.bays.planner import GridPlanner
from pillion.fleet.bays.sites import sites_of
from pillion.fleet.exact.counting import count_time
from pillion.fleet.greedy import filled
from pillion.fleet.instance import NO_DETAILS, Instance
from pillion.fleet.objective import Goal, Objective
from pillion.fleet.prepare.model import Model
from pillion.fleet.scheduler import Scheduler, Task, side_by_side
from pillion.fleet.solution import Route, Solution
from pillion.fleet.state import SearchState, Standing
from pillion.model.arrays import Ints
from pillion.model.settings import Settings
from pillion.model.stopwatch import STOPWATCH

FEW_LOADS, HEAD_START = 8, 2.0
"""With so few loads, the exact search has so many seconds before any other is compiled."""
SHARE_WITHOUT_BAYS, SECONDS_WITHOUT_BAYS = 0.2, 30.0
"""The search without bays has at least this share of the time, or else so many seconds."""
TIMING_SECONDS = 3e-4
"""Kept back from the time limit for each load, to tighten the plan and time its shifts."""
FIRST_ROUNDS = 20
"""Of sending idle vehicles for the loads that the first plan has lost in queues."""


class BaySearch:
    def __init__(self, state: SearchState, model: Model, orders: Ints, settings: Settings) -> None:
        """`orders` are those of the model that the state's instance has."""
        self._state, self._settings, instance = state, settings, state.instance
        self._sites = sites_of(model, instance, orders)
        self._plain = instance._replace(details=NO_DETAILS) if model.has_only_bays else instance
        self._deadline = state.deadline
        self._rngs = np.random.default_rng(settings.seed).spawn(4)

    def run(self, given: Solution, run_stages: Callable[[SearchState, Settings], None]) -> None:
        """Starts from a plan that need not keep the bays. Returns once the incumbent is proven."""
        state, sites, rngs = self._state, self._sites, self._rngs
        state.stage = "first"
        self._first_plan(given)
        count_time(state)
        exact, began = PlanSearch(state, sites).steps(), STOPWATCH.now()
        while state.instance.loads <= FEW_LOADS and next(exact, None):
            state.check()
            if STOPWATCH.now() - began > min(HEAD_START, state.seconds_left):
                break
        if not state.open_goals():
            return

        is_alone = self._settings.cores == 1
        relaxed = _WithoutBays(state, self._plain, is_alone=is_alone)
        planner, planning = GridPlanner(state, sites), Scheduler()
        proving = planning if is_alone else Scheduler()
        planning.add("follow", self._follow(relaxed))
        planning.add("exact", exact)
        planning.add("plan", chain(planner.dive(rngs[1]), planner.improve(rngs[1])), 2)
        proving.add("prove", chain(planner.prove(rngs[2]), planner.improve(rngs[3])))

        def prove() -> None:
            with suppress(Stopped):
                run_stages(relaxed, replace(self._settings, threads=1))
            self._work(proving)

        if is_alone:
            prove()
        else:
            side_by_side(lambda: self._work(planning), prove, state.halt)

    def standing(self) -> Standing:
        """The incumbent, without the waits that only the search's grid of time asked for."""
        solution, _, bounds = self._state.standing()
        draft = Draft(self._sites, solution)
        if draft.routes != solution.routes:
            raise AssertionError("the search gave a plan that does not keep the bays")
        draft.tighten()
        return Standing(draft.solution(), self._state.objective.totals(draft.solution()), bounds)

    def _first_plan(self, given: Solution) -> None:
        state, draft, untimed = self._state, Draft(self._sites), Counter[Route]()
        for route, repeat in given.routes.items():
            timed = route.begins and draft.timer.fixed(
                route.vehicle_type, route.stops, route.begins
            )
            untimed[route] = repeat - (draft.add(timed, repeat) if timed else 0)
        for _ in draft.queue(Solution(untimed), self._rngs[0]):
            state.check()
        if given.routes:
            state.offer(draft.solution())
        for turn in range(FIRST_ROUNDS):
            before = draft.solution()
            for route, repeat in (filled(self._plain, before).routes - before.routes).items():
                state.check()
                draft.squeeze(route.vehicle_type, route.stops, repeat)
            if draft.solution().loads == before.loads or (turn and state.is_late):
                break
        state.offer(draft.solution())

    def _follow(self, relaxed: SearchState) -> Task:
        """Gives times to each new plan without bays that is better than the incumbent."""
        state, rng, followed = self._state, self._rngs[0], None
        while True:
            solution, rank = relaxed.incumbent, state.objective.rank
            if solution is followed or rank(relaxed.totals) >= rank(state.totals):
                yield False
                continue
            draft, followed = Draft(self._sites), solution
            for _ in chain(draft.queue(solution, rng), draft.insert_left(rng)):
                yield True
            state.offer(draft.solution())

    def _work(self, scheduler: Scheduler) -> None:
        state, known = self._state, None
        while True:
            state.check()
            if known != (known := (state.totals, dict(state.proven))):
                if not state.open_goals():
                    return
                listed = sum(len(route.stops) for route in state.incumbent.routes)
                state.deadline = self._deadline - TIMING_SECONDS * listed
            scheduler.step()


class _WithoutBays(SearchState):
    """After its turn, it stops if it has the only thread, or if little of the gap is its own."""

    def __init__(self, whole: SearchState, plain: Instance, *, is_alone: bool) -> None:
        super().__init__()
        self._whole, self.halt = whole, whole.halt
        seconds = min(SHARE_WITHOUT_BAYS * whole.seconds_left, SECONDS_WITHOUT_BAYS)
        self._turn_ends = STOPWATCH.now() + seconds * (2 if is_alone else 1)
        self.deadline = self._turn_ends if is_alone else whole.deadline
        self.open(Objective(plain, counts_vehicles=whole.objective.counts_vehicles))

    @property
    def should_stop(self) -> bool:
        return super().should_stop or (
            STOPWATCH.now() > self._turn_ends and self._is_of_little_use()
        )

    def prove(self, goal: Goal, bound: int) -> None:
        super().prove(goal, bound)
        self._whole.prove(goal, bound)

    def _is_of_little_use(self) -> bool:
        _, totals, bounds = self.standing()
        value = self.objective.search_goal().value
        return value(self._whole.totals) - value(totals) > 2 * (value(totals) - value(bounds))
