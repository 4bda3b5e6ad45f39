"""The order of the stages. Each reports to the board, so any of them may be the last."""

from pillion.fleet.board import Board
from pillion.fleet.prove.counting import count_time
from pillion.fleet.prove.pool import Pool
from pillion.fleet.prove.tree import settle
from pillion.fleet.roster import Roster
from pillion.fleet.small import all_duties
from pillion.model.settings import Settings


def run_stages(board: Board, settings: Settings) -> None:
    board.stage = "small"
    if (duties := all_duties(board.instance)) is not None:
        for _ in settle(board, Pool.of(duties)):
            board.check()
        board.offer(Roster())
    else:
        from pillion.fleet.search import search  # loads Numba

        search(board, settings)
    count_time(board)
