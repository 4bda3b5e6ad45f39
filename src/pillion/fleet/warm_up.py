"""Takes a few loads through every kernel of the fleet's search, which compiles them."""

from itertools import islice

import numpy as np

from pillion.fleet.board import Board
from pillion.fleet.dive import dive
from pillion.fleet.first import filled
from pillion.fleet.flow.successors import flows
from pillion.fleet.generate import Generation, guide_from
from pillion.fleet.goal import extent_of, search_goal
from pillion.fleet.graph import whole_graph
from pillion.fleet.improve.local import LocalSearch
from pillion.fleet.instance import FAR, Instance
from pillion.fleet.master.lp import Master
from pillion.fleet.prove.single import DaySearch
from pillion.fleet.roster import Roster
from pillion.model.arrays import ints


def warm_up() -> None:
    rng, loads = np.random.default_rng(0), 8
    table = rng.integers(1, 20, (loads + 1, loads + 1, 2), dtype=np.int32)
    orders = ints([[at, at, 0, 400, 5, 1, 3] for at in range(loads)])
    kinds = ints([[loads, loads, 0, 400, FAR, 1, 0]])
    instance, board = Instance(table, orders, kinds, np.ones((1, loads), dtype=bool)), Board()
    board.open(instance, extent_of(instance))
    board.offer(filled(instance, Roster()))
    goal = search_goal(instance, board.extent, counts_vehicles=False)
    guide = guide_from(board, next(flows(board, goal)), goal)
    if graph := whole_graph(instance, False, loads**2):
        day = DaySearch(board, guide, graph)
        list(islice(day.ascend(), 20))
        list(day.steps())
    generation = Generation(
        board, Master(instance, goal, guide.scales, guide.prizes, 0), guide, rng
    )
    list(generation.converge(4))
    list(dive(generation, 1, 1, 0.2, rng))
    list(LocalSearch(instance, board.best, goal, guide, rng).run(1, 1.0))
