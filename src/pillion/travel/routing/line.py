"""Lays the places of a road network along a line that keeps most neighbours close."""

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from pillion.model.arrays import Arcs, Ints, components, ints
from pillion.travel.routing.dijkstra import sparse_graph


def along_roads(size: int, arcs: Arcs) -> Ints:
    """Each place's position on a walk round the shortest roads that connect the places."""
    # SciPy would drop roads of length zero, and make a grid of equal roads into long strips.
    graph = sparse_graph(size, arcs)
    graph.data += 1 - np.random.default_rng(0).random(len(graph.data))
    tree = minimum_spanning_tree(graph)
    tails, heads = map(ints, tree.tocoo().coords)
    roots = np.unique(components(size, tails, heads)[1], return_index=True)[1]
    tails, heads = np.append(tails, np.full_like(roots, size)), np.append(heads, roots)
    rooted = sparse_graph(size + 1, Arcs(tails, heads, np.ones_like(tails)))
    order, parents = (part.tolist() for part in breadth_first_order(rooted, size, directed=False))
    # SciPy's own depth-first search takes quadratic time on a hub.
    sizes, free, positions = [1] * (size + 1), [0] * (size + 1), [0] * size
    for place in order[:0:-1]:
        sizes[parents[place]] += sizes[place]
    for place in order[1:]:
        positions[place] = position = free[parents[place]]
        free[place], free[parents[place]] = position + 1, position + sizes[place]
    return ints(positions)
