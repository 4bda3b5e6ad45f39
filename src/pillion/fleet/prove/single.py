"""One vehicle that takes every load: ever wider searches of its day, until one is complete."""

from collections.abc import Iterator

from pillion.fleet.board import Board
from pillion.fleet.goal import Goal
from pillion.fleet.graph import Graph
from pillion.fleet.price.exact import ExactPricer, TooManyLabels
from pillion.fleet.prove.listing import Lister, soonest_lags
from pillion.fleet.prove.prover import Prover
from pillion.fleet.roster import Roster

EVERY_LOAD = Goal(1, 0, 0, 0, 1)
FIRST_WIDTH, WIDER = 100, 3
MOST_STATES = 60_000_000


def search_day(
    board: Board, prover: Prover, pricer: ExactPricer, graphs: tuple[Graph, Graph]
) -> Iterator[bool]:
    """`prover` is for EVERY_LOAD, and supplies the prices that prune and rank the states."""
    loads, soonest, width = board.instance.loads, soonest_lags(graphs[0]), FIRST_WIDTH
    try:
        while width * (loads + 100) <= MOST_STATES:
            yield from prover.price(passes=1 + 2 * (width > FIRST_WIDTH))
            certificate, ceiling = prover.certificate, board.ceiling(EVERY_LOAD)
            assert certificate is not None
            lister = Lister(board, pricer, graphs, certificate.prices, certificate.limit(ceiling))
            if len((days := lister.whole_days(width, soonest)).kinds):
                board.offer(Roster({days.duty(0): 1}))
                ceiling = min(ceiling, days.duty(0).cost)
            bound = min(ceiling, certificate.bound_with(lister.dropped))
            board.prove(EVERY_LOAD, bound)
            if bound > board.extent.plan:
                board.prove(Goal(0, 0, 1, loads, 1), 1)
            if bound == ceiling:
                return
            width *= WIDER
            yield True
    except TooManyLabels:
        return
