"""Runs improve and prove side by side.

They take turns measured in work done, never in seconds, and trade results only between turns. So
a search that ends in a proof takes the same steps each time, and with any number of threads.
"""

import math
from concurrent.futures import ThreadPoolExecutor

from pillion.model.errors import PillionError
from pillion.model.settings import Settings
from pillion.solver.control import Control
from pillion.solver.improve.improver import Improver
from pillion.solver.join import join
from pillion.solver.network import Flow, Network, Trips
from pillion.solver.prepare.freeze import freeze
from pillion.solver.prove.prover import Prover

FIRST_TURN, IMPROVE_FROM, LONGEST_TURN = 30_000, 100_000, 250_000
"""In units of work, each a microsecond or two. Quick proofs never load the local search."""


def search(network: Network, flow: Flow, control: Control, settings: Settings) -> None:
    """Return once the best round is proven, or it is proven that there is none."""
    rest, share, frozen = freeze(network, flow.trips)

    def publish(trips: Trips) -> None:
        control.offer(trips + frozen)

    first = join(rest, share, flow.prices, control) if len(frozen.counts) else control.best
    prover = Prover(rest, Flow(share, flow.prices, share.length), control)
    prover.offer(first)
    improver = Improver(rest, flow.prices, control, int(settings.seed), publish)
    steps = prover.steps()

    def prove(turn: int) -> int:
        spent, published = 0, None
        for work in steps:
            if prover.best and prover.best is not published:
                publish(published := prover.best)
            if prover.bound < math.inf:
                control.raise_bound(int(prover.bound) + frozen.length)
            control.check()
            if (spent := spent + work) >= turn:
                return spent
        return 0

    turn = spent = FIRST_TURN
    with ThreadPoolExecutor(1, "pillion") as other_core:
        while spent and not prover.is_proven:
            known = prover.best
            if turn < IMPROVE_FROM:
                improved, spent = known, prove(turn)
            elif settings.cores > 1:
                pending = other_core.submit(improver.run, spent, known, prover.take_hints())
                spent, improved = prove(turn), pending.result()
            else:
                improved, spent = improver.run(spent, known, prover.take_hints()), prove(turn)
            prover.offer(improved)
            turn = min(2 * turn, LONGEST_TURN)
            control.stage = "prove" if improved is known else "improve"
    # Two rounds of one length may have raced to the control; the prover's is the repeatable one.
    if prover.best:
        control.best = prover.best + frozen
        control.raise_bound(int(prover.bound) + frozen.length)
    elif not prover.is_proven:
        raise PillionError("no round was found, and the LP solver failed before ruling one out")
