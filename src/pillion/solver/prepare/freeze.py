"""Takes large counts out of the search, so that it sees small numbers only.

The best round differs from the best flow by cycles, none of negative cost, and one cycle for each
join is enough. With g groups, some best round therefore keeps all but g - 1 trips on each of the
flow's arcs. An arc with g trips or more is certain, which merges its groups and lowers g in turn.
"""

import numpy as np

from pillion.model.arrays import sum_by
from pillion.solver.network import Network, Trips


def freeze(network: Network, flow: Trips) -> tuple[Network, Trips, Trips]:
    """The network left to decide, its share of the optimal `flow`, and the trips frozen."""
    groups, label = network.groups, np.arange(network.groups)
    while groups > 1:
        fewer, label = network.components(flow.arcs.take(flow.counts >= groups))
        if fewer == groups:
            break
        groups = fewer
    # One trip stays on every arc, so that no node is left without supply.
    kept = np.minimum(flow.counts, max(1, groups - 1))
    rest = Network(
        network.legs,
        sum_by(flow.arcs.tails, kept, len(network.supply)),
        sum_by(flow.arcs.heads, kept, len(network.demand)),
        groups,
        label[network.drop_group],
        label[network.pickup_group],
    )
    return rest, Trips(flow.arcs, kept), Trips.of(flow.arcs, flow.counts - kept)
