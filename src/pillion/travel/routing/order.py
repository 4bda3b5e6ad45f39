"""The order in which a contraction hierarchy takes places out: few shortcuts, and few levels."""

import math

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import spilu

from pillion.engine.graphs import distinct
from pillion.model.arrays import Arcs, Ints, components, ints


def contraction_order(size: int, arcs: Arcs) -> Ints | None:
    """The places, the first to go first. None if the shortcuts would grow quadratically."""
    thin, left, tails, heads = _thin_out(size, arcs.tails, arcs.heads)
    if not len(left):
        return thin
    if len(tails) > 8 * size:
        return None
    pattern = csc_array((np.full(len(tails), 1e-9), (tails, heads)), (len(left), len(left)))
    # Streets have narrow separators, so a search meets few places at each number of hops.
    labels = components(len(left), tails, heads)[1]
    starts = np.unique(labels, return_index=True)[1]
    hops = dijkstra(pattern, directed=False, indices=starts, unweighted=True, min_only=True)
    rings = np.unique(labels << 32 | ints(hops), return_counts=True)[1]
    if rings.max() > 1000 + 12 * math.sqrt(size):
        return None
    # SuperLU orders by minimum degree before it factorises; dropping every entry skips the rest.
    factors = spilu(
        csc_array(pattern + pattern.T + eye_array(len(left))),
        drop_tol=1,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return np.append(thin, left[np.argsort(factors.perm_c)])


def _thin_out(size: int, tails: Ints, heads: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Places with up to two neighbours in order; the others, and the edges between those.

    Each round takes places that do not touch. Minimum degree would eat a long road from its ends,
    with a level for each place, and takes quadratic time on a hub.
    """
    left, gone, random = np.arange(size), [ints([])], np.random.default_rng(0)
    while True:
        keys = distinct(np.minimum(tails, heads) << 32 | np.maximum(tails, heads))
        tails, heads = keys >> 32, keys & 2**32 - 1
        degrees = np.bincount(np.append(tails, heads), minlength=len(left))
        goes = degrees <= 2
        if 50 * np.count_nonzero(goes) <= len(left):
            return np.concatenate(gone), left, tails, heads
        turns = degrees + random.random(len(left))
        clash = goes[tails] & goes[heads]
        goes[np.where(turns[tails] > turns[heads], tails, heads)[clash]] = False
        cut = goes[tails] | goes[heads]
        inner = np.where(goes[tails], tails, heads)[cut]
        outer = (tails + heads)[cut] - inner
        low, high = np.full(len(left), size), np.full(len(left), -1)
        np.minimum.at(low, inner, outer)
        np.maximum.at(high, inner, outer)
        number = np.cumsum(~goes) - 1
        tails = number[np.append(tails[~cut], low[low < high])]
        heads = number[np.append(heads[~cut], high[low < high])]
        gone.append(left[goes])
        left = left[~goes]
