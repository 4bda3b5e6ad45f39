"""Makes a round that follows a fractional solution of the LP."""

import numpy as np

from pillion.engine.flow import min_cost_flow
from pillion.model.arrays import Arcs, Floats, ints, sum_by
from pillion.solver.network import Network, Trips
from pillion.solver.prove.branching import WHOLE


def nearest_flow(network: Network, arcs: Arcs, values: Floats) -> Trips | None:
    """Balanced whole trips, each arc's value rounded up or down."""
    counts = np.maximum(ints(np.floor(values + WHOLE)), 0)
    parts = values - counts
    loose = parts > WHOLE
    drops = len(network.supply)
    supply = np.append(
        network.supply - sum_by(arcs.tails, counts, drops),
        sum_by(arcs.heads, counts, len(network.demand)) - network.demand,
    )
    choices = Arcs(arcs.tails, arcs.heads + drops, ints(1000 * (1 - parts))).take(loose)
    if not (solved := min_cost_flow(supply, choices, np.ones_like(choices.tails))):
        return None
    counts[loose] += solved[0]
    return Trips.of(arcs, counts)
