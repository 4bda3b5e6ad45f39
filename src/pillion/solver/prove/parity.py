"""Finds halved cuts: combs and their directed kin, by elimination modulo two.

Add up the cuts of some tight sets and the balances of some nodes. If every arc in use gets an even
coefficient while the right side is odd, then halving and rounding cuts the solution off (Caprara,
Fischetti and Letchford's mod-2 cuts). A choice of sets is a Python integer, one bit for each.
"""

from collections.abc import Iterable, Iterator
from itertools import compress

import numpy as np

from pillion.engine.unions import Unions
from pillion.model.arrays import Arcs, Floats, Ints, Mask, ints
from pillion.solver.network import Network
from pillion.solver.prove.cuts import Cut, Term, halved_cut

MAX_LOSS = 0.7
"""Arcs with odd coefficients may carry this much; at 1 the cut is no longer violated."""
MAX_NODES = 300
"""Larger cuts slow the LP more than they raise it."""
MAX_GROUPS = 3000
"""The elimination is quadratic, and beyond this a proof is out of reach anyway."""


def halved_cuts(
    network: Network, arcs: Arcs, values: Floats, reduced: Ints, tight: Iterable[Term]
) -> Iterator[Cut]:
    """Violated cuts made of the `tight` sets, preferring those on few nodes."""
    if network.groups > MAX_GROUPS:
        return
    sets = sorted(tight, key=lambda term: len(term.drops))
    drops, nodes = len(network.supply), len(network.supply) + len(network.demand)
    # Keeping the cheapest unused arcs even too makes a cut strong where the LP would look next.
    order = np.lexsort((reduced, -values))[: 4 * nodes]
    ends = np.column_stack([arcs.tails, arcs.heads + drops])[order]
    sizes = ints([len(term.drops) for term in sets])
    # Whole groups give combs; single nodes give cuts that tell directions apart.
    for unit_of in (np.append(network.drop_group, network.pickup_group), np.arange(nodes)):
        chosen, taken = _choose(network, sets, unit_of, ends, values[order])
        taken ^= 2 * taken.sum(axis=1, keepdims=True) > nodes
        spans = taken.sum(axis=1) + 2 * chosen @ sizes
        for at in np.argsort(spans, kind="stable")[: 20 + network.groups // 20]:
            if spans[at] <= MAX_NODES:
                terms = [sets[number] for number in np.flatnonzero(chosen[at])]
                yield halved_cut(network, terms, taken[at, :drops], taken[at, drops:])


def _choose(
    network: Network, sets: list[Term], unit_of: Ints, ends: Ints, values: Floats
) -> tuple[Mask, Mask]:
    """For each violated cut, its sets and its nodes. Nodes of one unit are taken together."""
    holders = [0] * (int(unit_of.max()) + 1)
    odd_sets = 0
    for number, term in enumerate(sets):
        for unit in unit_of[np.append(term.drops, term.pickups + len(network.supply))].tolist():
            holders[unit] |= 1 << number
        odd_sets |= (int(network.supply[term.drops].sum()) - 1) % 2 << number

    # The arcs of a spanning forest are made even by taking nodes; the others only by choosing sets.
    pairs, unions = unit_of[ends].tolist(), Unions(len(holders))
    in_forest = np.array([unions.merge(*pair) for pair in pairs])
    flips = _flips(holders, list(compress(pairs, in_forest)))
    for unit in unit_of[np.append(network.supply, network.demand) % 2 == 1].tolist():
        odd_sets ^= flips[unit]
    others = np.flatnonzero(~in_forest & (values > 1e-7))[::-1]
    odd_on = [
        flips[a] ^ flips[b] ^ holders[a] & holders[b] for a, b in (pairs[at] for at in others)
    ]

    choices = list(_odd_choices(_bits(odd_on, len(sets)).T, odd_sets, values[others]))
    choices = sorted(choices, key=int.bit_count)[:200]
    chosen, switches = _bits(choices, len(sets)), _bits(flips, len(sets)).T.copy()
    taken = [np.logical_xor.reduce(switches[row])[unit_of] for row in chosen]
    return chosen, np.array(taken, dtype=bool).reshape(-1, len(unit_of))


def _flips(holders: list[int], forest: list[list[int]]) -> list[int]:
    """For each unit, the sets whose choice switches it, so that the forest's arcs stay even."""
    neighbours: list[list[int]] = [[] for _ in holders]
    for first, second in forest:
        neighbours[first].append(second)
        neighbours[second].append(first)
    flips = [-1] * len(holders)
    for root in range(len(holders)):
        if flips[root] < 0:
            flips[root], reached = 0, [root]
            for node in reached:
                for other in neighbours[node]:
                    if flips[other] < 0:
                        flips[other] = flips[node] ^ holders[node] & holders[other]
                        reached.append(other)
    return flips


def _odd_choices(odd_arcs: Mask, odd_sets: int, values: Floats) -> Iterator[int]:
    """Choices with an odd right side whose odd arcs carry little. `values` must be rising."""
    weights = values.tolist()
    pivots: dict[int, tuple[int, int]] = {}
    for number, row in enumerate(np.packbits(odd_arcs, axis=1, bitorder="little")):
        arcs, choice = int.from_bytes(row.tobytes(), "little"), 1 << number
        while pivot := pivots.get(arcs.bit_length()):
            arcs, choice = arcs ^ pivot[0], choice ^ pivot[1]
        if arcs:
            pivots[arcs.bit_length()] = arcs, choice
        loss = 0.0
        while arcs and loss < MAX_LOSS:
            heaviest = arcs.bit_length() - 1
            arcs, loss = arcs ^ 1 << heaviest, loss + weights[heaviest]
        if loss < MAX_LOSS and (choice & odd_sets).bit_count() % 2:
            yield choice


def _bits(numbers: list[int], width: int) -> Mask:
    size = width // 8 + 1
    packed = np.frombuffer(
        b"".join(number.to_bytes(size, "little") for number in numbers), np.uint8
    )
    return np.unpackbits(packed.reshape(-1, size), axis=1, count=width, bitorder="little").view(
        bool
    )
