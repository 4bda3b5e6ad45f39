"""Merges drops with the same lengths to every pickup, and pickups likewise.

Twins make many rounds of equal length, and a proof would have to rule out each of them in turn.
"""

import numpy as np

from pillion.model.arrays import Ints, ints
from pillion.solver.network import EmptyLegs, Loads, Network, Trips, connect
from pillion.solver.walk.route import circuit


def merge_twins(network: Network, loads: Loads) -> tuple[Network, Loads]:
    """The same problem with fewer nodes, or these very objects if there are no twins."""
    legs = network.legs
    (drops, drop_of), (pickups, pickup_of) = _classes(legs.table), _classes(legs.table.T)
    if (len(drops), len(pickups)) == legs.table.shape:
        return network, loads
    merged = loads._replace(pickups=pickup_of[loads.pickups], drops=drop_of[loads.drops])
    fewer = EmptyLegs(legs.travel, legs.drops[drops], legs.pickups[pickups])
    return connect(fewer, merged), merged


def part_twins(network: Network, loads: Loads, merged: Loads, trips: Trips) -> Trips:
    """Trips between the real nodes, for the sequence of orders that `trips` give the merged."""
    befores: list[int] = []
    afters: list[int] = []
    counts: list[int] = []
    last = home = len(loads.orders)
    for repeat, arcs in circuit(merged, trips):
        if orders := [arc for arc in arcs if arc < home]:
            befores += last, *orders
            afters += *orders, orders[0]
            counts += 1, *[repeat] * (len(orders) - 1), repeat - 1
            last = orders[-1]
    drops, pickups = loads.drops[[*befores, last]], loads.pickups[[*afters, home]]
    return Trips.of(network.legs.arcs(drops, pickups), ints([*counts, 1]))


def _classes(rows: Ints) -> tuple[Ints, Ints]:
    """The first of each kind of row, and each row's kind."""
    firsts: dict[bytes, int] = {}
    return np.unique(
        ints([firsts.setdefault(row.tobytes(), at) for at, row in enumerate(rows)]),
        return_inverse=True,
    )
