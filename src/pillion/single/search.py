"""Runs improve and prove side by side.

They take turns measured in work done, never in seconds, and trade results only between turns. So
a search that ends in a proof takes the same steps each time, and with any number of threads.
"""

import math
from concurrent.futures import ThreadPoolExecutor

from pillion.model.errors import PillionError
from pillion.model.settings import Settings
from pillion.single.improve.improver import TourImprover
from pillion.single.join import join
from pillion.single.network import Network, TripFlow, Trips
from pillion.single.prepare import freeze
from pillion.single.prove.prover import TripBranchAndCut
from pillion.single.quick import quick_round
from pillion.single.state import RoundState

FIRST_TURN, IMPROVE_FROM, LONGEST_TURN = 30_000, 100_000, 250_000
"""In units of work, each a microsecond or two. Quick proofs never load the local search."""
MANY_GROUPS, WIDE_GAP = 1000, 0.1
"""With a scattered flow, more groups than this and a wider gap, the LP starts too slowly."""


def search(network: Network, flow: TripFlow, state: RoundState, settings: Settings) -> None:
    """Return once the best round is proven, or it is proven that there is none."""
    rest, share, frozen = freeze(network, flow.trips)

    def publish(trips: Trips) -> None:
        state.offer(trips + frozen)

    first = join(rest, share, flow.prices, state) if len(frozen.counts) else state.best
    is_scattered = rest.is_scattered(share)
    if first and is_scattered and (rough := quick_round(rest, share)):
        first = min(first, rough, key=lambda trips: trips.length)
    prover = TripBranchAndCut(rest, TripFlow(share, flow.prices, share.length), state)
    prover.offer(first)
    prover.raise_bound(state.bound - frozen.length)
    improver = TourImprover(rest, flow.prices, state, int(settings.seed), publish)
    is_wide = first and first.length > (1 + WIDE_GAP) * prover.bound
    ascends = bool(is_scattered and is_wide and rest.groups > MANY_GROUPS)
    steps = prover.steps(ascends=ascends)

    def prove(turn: int) -> int:
        spent, published = 0, None
        for work in steps:
            if prover.best and prover.best is not published:
                publish(published := prover.best)
            if prover.bound < math.inf:
                state.raise_bound(int(prover.bound) + frozen.length)
            state.check()
            if (spent := spent + work) >= turn:
                return spent
        return 0

    turn = spent = FIRST_TURN
    with ThreadPoolExecutor(1, "pillion") as other_core:
        while spent and not prover.is_proven:
            # With no proof in sight, a shorter round is worth more than a higher bound.
            known, allowed = prover.best, 2 * spent if ascends else spent
            if turn < IMPROVE_FROM:
                improved, spent = known, prove(turn)
            elif settings.cores > 1:
                pending = other_core.submit(improver.run, allowed, known, prover.take_hints())
                spent, improved = prove(turn), pending.result()
            else:
                improved, spent = improver.run(allowed, known, prover.take_hints()), prove(turn)
            prover.offer(improved)
            turn = min(2 * turn, LONGEST_TURN)
            state.stage = "prove" if improved is known else "improve"
    # Two rounds of one length may have raced to the state; the prover's is the repeatable one.
    if prover.best:
        state.offer(prover.best + frozen, wins_ties=True)
        state.raise_bound(int(prover.bound) + frozen.length)
    elif not prover.is_proven:
        raise PillionError("no round was found, and the LP solver failed before ruling one out")
