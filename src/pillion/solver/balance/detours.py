"""What it costs at least to tie in a stray part of a flow on roads, such as a home off the way.

A round differs from the best flow by cycles, which cost their roads' reduced lengths and may undo
flow for free. Together they must lead from each part to a place of another, and back.
"""

import numpy as np

from pillion.model.arrays import Arcs, Ints, components, ints
from pillion.solver.network import Network

MAX_PARTS, PARTS_TRIED = 50, 6
"""Among more parts, one detour says too little to be worth finding."""


def least_detour(network: Network, stops: Ints, arcs: Arcs, flows: Ints, potentials: Ints) -> int:
    """`stops` are the places of the drops and then of the pickups."""
    from scipy.sparse.csgraph import dijkstra

    from pillion.travel.routing.dijkstra import sparse_graph

    size, used = len(potentials), arcs.take(flows > 0)
    groups = np.append(network.drop_group, network.pickup_group) + size
    ties = np.append(used.tails, stops), np.append(used.heads, groups)
    places = np.unique(ties[0])
    part = components(size + network.groups, *ties)[1][places]
    parts, sizes = np.unique(part, return_counts=True)
    if not 1 < len(parts) <= MAX_PARTS:
        return 0
    # Cut down, the lengths add up exactly as floats, and the bound is only weaker.
    reduced = np.minimum(
        arcs.lengths + potentials[arcs.tails] - potentials[arcs.heads], 2**52 // size
    )
    undone = Arcs(used.heads, used.tails, 0 * used.lengths)
    graph = sparse_graph(size, Arcs.joined(undone, arcs._replace(lengths=reduced)).distinct())
    least = 0
    for stray in parts[np.argsort(sizes, kind="stable")[:-1][:PARTS_TRIED]]:
        own = ints(places[part == stray])
        there, back = (dijkstra(way, indices=own, min_only=True) for way in (graph, graph.T))
        if (detour := (there + back)[places[part != stray]].min()) < np.inf:
            least = max(least, int(detour))
    return least
