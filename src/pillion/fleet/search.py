"""The stages of a job that is not small. After the flow, one thread plans and the other proves."""

import math
from functools import cached_property, partial
from itertools import chain

import numpy as np

from pillion.fleet.columns.dive import dive
from pillion.fleet.columns.generation import ColumnGeneration, guide_from
from pillion.fleet.columns.master import Master
from pillion.fleet.exact.counting import count_time
from pillion.fleet.exact.enumeration import MOST_LOADS
from pillion.fleet.exact.one_vehicle import DaySearch
from pillion.fleet.exact.prover import BranchAndPrice
from pillion.fleet.exact.subtours import MOST_ORDERS, SubtourLP
from pillion.fleet.exact.unpriced import FEW_LOADS, search_unpriced
from pillion.fleet.flow.chains import solution_from
from pillion.fleet.flow.hours import count_hours
from pillion.fleet.flow.successors import Flow, flows
from pillion.fleet.greedy import filled, thrifty
from pillion.fleet.local_search.neighbourhoods import LONGEST_DIVED, NeighbourhoodSearch
from pillion.fleet.objective import Goal
from pillion.fleet.pairs import MANY_ORDERS
from pillion.fleet.pricing.exact import ExactPricer
from pillion.fleet.pricing.graph import Graphs, whole_graphs
from pillion.fleet.scheduler import Scheduler, Task, side_by_side
from pillion.fleet.solution import Solution
from pillion.fleet.state import SearchState
from pillion.model.settings import Settings

LONG_SHIFT = 15
"""With more loads to a shift than this, exact pricing is slow, and the subtour LP is tried."""
SETTLED_FLOW = 0.01
"""On a large job, the flow ends once a round closes less than this share of the gap."""
FREE_ORDERS_A_SECOND = 30
"""Where legs are free, the LP settles slowly: with more orders than this, not in time."""
MOST_PRICED = 20_000
"""Exact pricing takes a byte for each pair of orders, so with more the bound stays the flow's."""


def search(state: SearchState, settings: Settings) -> None:
    """Returns once the incumbent is proven best."""
    state.stage = "first"
    state.offer(filled(state.instance, state.incumbent))
    if state.incumbent.loads < state.instance.loads:
        state.offer(filled(state.instance, Solution(), thrifty(state.instance)))
    count_time(state)
    state.stage = "flow"
    if state.instance.is_timetable:
        _follow_flow(state, state.objective.exact_goal(), settings)
    if state.open_goals():
        flow = _follow_flow(state, state.objective.search_goal(counts_vehicles=False), settings)
        if state.open_goals():
            _Portfolio(state, flow, settings).run()


def _follow_flow(state: SearchState, goal: Goal, settings: Settings) -> Flow:
    instance, before = state.instance, -math.inf
    is_slow = len(instance.orders) > MANY_ORDERS and not instance.is_timetable
    for flow in flows(state, goal, settings.cores):
        state.prove(goal, flow.bound)
        state.offer(solution_from(instance, flow))
        gain, before = abs(flow.bound - before), flow.bound
        is_settled = gain < SETTLED_FLOW * (goal.value(state.totals) - flow.bound)
        if is_slow and (is_settled or not any(instance.least_rates)):  # free legs tell it nothing
            break
    return flow


class _Portfolio:
    """Every method that suits the job, each with a share of a thread."""

    def __init__(self, state: SearchState, flow: Flow, settings: Settings) -> None:
        self._state, self._cores, instance = state, settings.cores, state.instance
        self._rngs = rngs = np.random.default_rng(settings.seed).spawn(4)
        self._goal = goal = state.objective.search_goal()
        guide = guide_from(state, flow, goal)
        master = Master(instance, goal, guide.scales, guide.duals, int(settings.seed) % 2**62)
        master.add(state.incumbent)
        self._root = ColumnGeneration(state, master, guide, rngs[0])
        self._guide = guide = guide._replace(related=self._root.neighbours())
        self._improvers = [NeighbourhoodSearch(state, goal, guide, rng) for rng in rngs[1:3]]
        self._settled: Master | None = None
        """The root's LP, once it has settled."""
        self._provers = set[tuple[str, Goal]]()
        is_one = instance.most_vehicles == 1 and instance.loads <= MOST_LOADS
        self._is_one_vehicle = is_one and bool(instance.orders.required.all())
        self._over = np.zeros(1, np.int64)

    def run(self) -> None:
        state, proving = self._state, Scheduler()
        planning = Scheduler() if self._cores > 1 else proving
        orders, is_free = len(state.instance.orders), not any(state.instance.least_rates)
        if is_free and orders > max(MANY_ORDERS, FREE_ORDERS_A_SECOND * state.seconds_left):
            planning.add("plan", self._improve(), 2)
        elif self._guide.scales.loads_per_shift <= LONGEST_DIVED:
            state.stage = "price"
            planning.add("plan", chain(self._price(), self._dive(), self._improve()), 2)
        else:
            planning.add("plan", self._improve(), 2)
            if state.totals.left:  # annealing adds one load at a time, which may never fit
                proving.add("price", chain(self._price(), self._dive()))
            elif not self._is_one_vehicle:
                proving.add("price", self._price())
        if state.instance.loads <= FEW_LOADS and self._graphs:
            weight = 2 if self._is_one_vehicle else 0.5
            proving.add("unpriced", search_unpriced(state, self._graphs), weight)
        proving.add("improve", self._improvers[1].steps(), 0.15)
        if planning is proving:
            self._work(proving, proves=True)
        else:
            prove, plan = partial(self._work, proving, proves=True), partial(self._work, planning)
            side_by_side(prove, plan, self._over)

    def _work(self, scheduler: Scheduler, *, proves: bool = False) -> None:
        while not self._over[0]:
            self._state.check()
            if proves and not self._assign(scheduler):
                return
            scheduler.step()

    def _assign(self, scheduler: Scheduler) -> bool:
        """Keeps a prover at work on each open goal, and tells whether any is open."""
        state, goals = self._state, self._state.open_goals()
        if not goals:
            return False
        tasks: dict[tuple[str, Goal], tuple[Task, float]] = {}
        if self._settled is not None and len(state.instance.orders) <= MOST_PRICED:
            for goal in goals:
                tasks["price", goal] = self._prove(goal, self._settled), 1
        if self._is_one_vehicle and self._graphs and not any(state.standing().bounds.missed):
            tasks["day", self._goal] = self._search_day(self._graphs), 3
        if state.carries_all:
            if state.objective.counts_vehicles and "hours" not in scheduler:
                scheduler.add("hours", count_hours(state))
            is_long = self._guide.scales.loads_per_shift > LONG_SHIFT
            if is_long and len(state.instance.orders) <= MOST_ORDERS and "cuts" not in scheduler:
                scheduler.add("cuts", SubtourLP(state).steps(), 2)
        if tasks.keys() != self._provers:
            count_time(state)
        for name in self._provers - tasks.keys():
            scheduler.drop(name)
        for name, (task, weight) in tasks.items():
            if name not in scheduler:
                scheduler.add(name, task, weight)
        self._provers = set(tasks)
        return True

    def _price(self) -> Task:
        root = self._root
        yield from root.converge(12, self._state.seconds_left / 2)
        self._settled = root.master.copy_for(self._goal)
        guide = self._guide._replace(duals=root.master.order_duals.copy(), related=root.related())
        for improver in self._improvers:
            improver.guide = guide

    def _dive(self) -> Task:
        state, fixed = self._state, Solution()
        state.stage = "dive"
        for fixed in dive(self._root, 0.05, 8, 0.25, self._rngs[0]):  # noqa: B007
            yield True
        state.offer(filled(state.instance, fixed))

    def _improve(self) -> Task:
        self._state.stage = "improve"
        yield from self._improvers[0].steps()

    def _prove(self, goal: Goal, settled: Master) -> Task:
        state = self._state
        generation = ColumnGeneration(state, settled.copy_for(goal), self._guide, self._rngs[3])
        generation.rechoose_arcs()
        if self._goal.weights.vehicles or goal.caps.left:  # else the root's duals already suit it
            yield from generation.converge(8, state.seconds_left / 4)
        yield from BranchAndPrice(generation, self._pricer, self._graphs).steps()

    def _search_day(self, graphs: Graphs) -> Task:
        yield from DaySearch(self._state, self._guide, graphs.forwards).steps()

    @cached_property
    def _pricer(self) -> ExactPricer:
        return ExactPricer(self._state.instance, self._state.halt)

    @cached_property
    def _graphs(self) -> Graphs | None:
        return whole_graphs(self._state.instance, self._state.halt)
