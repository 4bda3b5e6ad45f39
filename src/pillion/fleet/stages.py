"""The order of the stages. Each reports to the board, so any of them may be the last."""

from pillion.fleet.board import Board
from pillion.fleet.goal import Goal
from pillion.fleet.prove.counting import count_time
from pillion.fleet.prove.pool import Pool
from pillion.fleet.prove.tree import Tree
from pillion.fleet.roster import Roster
from pillion.fleet.small import all_duties
from pillion.model.settings import Settings


def run_stages(board: Board, settings: Settings) -> None:
    board.stage = "small"
    if (duties := all_duties(board.instance)) is not None:
        solve_listed(board, Pool.of(duties))
    else:
        from pillion.fleet.search import search  # loads Numba

        search(board, settings)
    count_time(board)


def solve_listed(board: Board, pool: Pool) -> None:
    """With every duty at hand, settle loads, vehicles and cost in turn."""
    tried = set[Goal]()
    while goals := [goal for goal in board.open_goals() if goal not in tried]:
        tried.add(goal := goals[0])
        _settle(board, goal, pool)
    board.offer(Roster())
    if not board.counts_vehicles:
        left = board.instance.loads - board.best.loads
        _settle(board, Goal(0, 1, 0, left, board.instance.most_vehicles), pool, is_brief=True)


def _settle(board: Board, goal: Goal, pool: Pool, *, is_brief: bool = False) -> None:
    tree = Tree(board, goal, pool, 0, goal.value(board.instance, board.best))
    for _ in tree.steps():
        board.prove(goal, tree.bound)
        board.check()
        if is_brief:
            break
    board.prove(goal, tree.bound)
