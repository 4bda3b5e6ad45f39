"""The stages of a job that is not small. After the flow, one thread plans and the other proves."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cached_property
from itertools import chain

import numpy as np

from pillion.engine.clock import Stopped
from pillion.fleet.board import Board
from pillion.fleet.dive import dive
from pillion.fleet.first import filled
from pillion.fleet.flow.chains import roster_from
from pillion.fleet.flow.hours import count_hours
from pillion.fleet.flow.successors import Flow, exact_goal, flows
from pillion.fleet.generate import Generation, guide_from, related_by_arcs
from pillion.fleet.goal import Goal, search_goal
from pillion.fleet.graph import Graph, whole_graph
from pillion.fleet.improve.improver import LONGEST_DIVED, Advice, Improver
from pillion.fleet.master.lp import Master
from pillion.fleet.price.exact import ExactPricer
from pillion.fleet.prove.circles import MOST_ORDERS, Circles
from pillion.fleet.prove.counting import count_time
from pillion.fleet.prove.few import FEW_LOADS, search_few
from pillion.fleet.prove.listing import MOST_LOADS
from pillion.fleet.prove.prover import Prover
from pillion.fleet.prove.single import EVERY_LOAD, DaySearch
from pillion.fleet.roster import Roster
from pillion.fleet.turns import Task, Turns
from pillion.model.settings import Settings

LONG_SHIFT = 15
MOST_PRICED, MOST_ARCS = 10_000, 36_000_000
"""Beyond so many orders, or pairs that can follow each other, the bound stays the flow's."""


def search(board: Board, settings: Settings) -> None:
    """Returns once the best plan is proven."""
    board.stage = "first"
    board.offer(filled(board.instance, Roster()))
    count_time(board)
    board.stage = "flow"
    if board.instance.is_timetable:
        _follow_flow(board, exact_goal(board), settings)
    if board.open_goals():
        flow = _follow_flow(board, search_goal(board.instance, board.extent, False), settings)
        if board.open_goals():
            _Search(board, flow, settings).run()


def _follow_flow(board: Board, goal: Goal, settings: Settings) -> Flow:
    for flow in flows(board, goal, settings.cores):
        board.prove(goal, flow.bound)
        board.offer(roster_from(board.instance, flow))
    return flow


class _Search:
    def __init__(self, board: Board, flow: Flow, settings: Settings) -> None:
        self._board, self._cores, instance = board, settings.cores, board.instance
        self._rngs = np.random.default_rng(settings.seed).spawn(4)
        self._goal = goal = search_goal(instance, board.extent, board.counts_vehicles)
        self._guide = guide = guide_from(board, flow, goal)
        master = Master(instance, goal, guide.scales, guide.prizes, int(settings.seed) % 2**62)
        master.add(board.best, 1)
        self._root = Generation(board, master, guide, self._rngs[0])
        advice = Advice(guide, related_by_arcs(self._root.pricer.graphs, self._rngs[0]))
        self._improvers = [Improver(board, goal, advice, rng) for rng in self._rngs[1:3]]
        self._settled: Master | None = None
        """The root's LP, once it has settled."""
        self._goals = set[Goal]()
        self._is_single = instance.most_vehicles == 1 and instance.loads <= MOST_LOADS
        self._is_over = False

    def run(self) -> None:
        proving = Turns()
        planning = Turns() if self._cores > 1 else proving
        if self._guide.scales.loads_per_shift <= LONGEST_DIVED:
            self._board.stage = "price"
            planning.add("plan", chain(self._price(), self._dive(), self._improve()), 2)
        else:
            planning.add("plan", self._improve(), 2)
            if not self._is_single or self._board.best.loads < self._board.instance.loads:
                proving.add("price", self._price())
        if self._board.instance.loads <= FEW_LOADS and self._graphs:
            proving.add("few", search_few(self._board, self._graphs), 2 if self._is_single else 0.5)
        proving.add("improve", self._improvers[1].steps(), 0.15)
        if planning is proving:
            self._work(proving, proves=True)
            return
        with ThreadPoolExecutor(1, "pillion") as other_core:
            pending = other_core.submit(self._work, planning, proves=False)
            with suppress(Stopped):
                self._work(proving, proves=True)
            pending.result()

    def _work(self, turns: Turns, *, proves: bool) -> None:
        try:
            while not self._is_over:
                self._board.check()
                if proves and not self._assign(turns):
                    break
                turns.step()
        finally:
            self._is_over = True

    def _assign(self, turns: Turns) -> bool:
        """Keeps a prover at work on each open goal. Whether any is open."""
        board, goals = self._board, self._board.open_goals()
        if not goals:
            return False
        tasks: dict[Goal, Task] = {}
        if self._settled is not None and self._graphs is not None:
            tasks = {goal: self._prove(goal, self._settled, self._graphs) for goal in goals}
        if (
            self._is_single
            and self._graphs
            and board.standing().loads_at_most == board.instance.loads
        ):
            tasks[EVERY_LOAD] = self._search_day(self._graphs[0])
        if board.best.loads == board.instance.loads:
            if board.counts_vehicles and "hours" not in turns:
                turns.add("hours", self._count_hours())
            is_long = self._guide.scales.loads_per_shift > LONG_SHIFT
            if is_long and len(board.instance.orders) <= MOST_ORDERS and "circles" not in turns:
                turns.add("circles", Circles(board).steps(), 2)
        if tasks.keys() != self._goals:
            count_time(board)
        for goal in self._goals - tasks.keys():
            turns.drop(goal)
        for goal, task in tasks.items():
            if goal not in turns:
                turns.add(goal, task, 3 if goal == EVERY_LOAD and self._is_single else 1)
        self._goals = set(tasks)
        return True

    def _price(self) -> Task:
        root, guide = self._root, self._guide
        yield from root.converge(12, self._board.seconds_left / 2)
        self._settled = root.master.copy_of(self._goal)
        prizes = root.master.duals[: len(guide.prizes)].copy()
        advice = Advice(guide._replace(prizes=prizes), root.related())
        for improver in self._improvers:
            improver.advice = advice

    def _dive(self) -> Task:
        board, fixed = self._board, Roster()
        board.stage = "dive"
        for fixed in dive(self._root, 0.05, 8, 0.25, self._rngs[0]):  # noqa: B007
            yield True
        board.offer(filled(board.instance, fixed))

    def _improve(self) -> Task:
        self._board.stage = "improve"
        yield from self._improvers[0].steps()

    def _prove(self, goal: Goal, settled: Master, graphs: tuple[Graph, Graph]) -> Task:
        board = self._board
        generation = Generation(board, settled.copy_of(goal), self._guide, self._rngs[3])
        generation.rechoose_arcs()
        if self._goal.per_vehicle or goal.may_leave:
            yield from generation.converge(8, board.seconds_left / 4)
        yield from Prover(board, generation, self._pricer, graphs).steps()

    def _count_hours(self) -> Task:
        count_hours(self._board)
        yield True

    def _search_day(self, graph: Graph) -> Task:
        yield from DaySearch(self._board, self._guide, graph).steps()

    @cached_property
    def _pricer(self) -> ExactPricer:
        return ExactPricer(self._board.instance, self._board.halt)

    @cached_property
    def _graphs(self) -> tuple[Graph, Graph] | None:
        instance = self._board.instance
        if len(instance.orders) > MOST_PRICED:
            return None
        forwards, backwards = (whole_graph(instance, way, MOST_ARCS) for way in (False, True))
        return forwards and backwards and (forwards, backwards)
