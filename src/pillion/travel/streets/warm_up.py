"""Calls every kernel for large maps once, so that all are compiled."""

from typing import Any

import numpy as np

from pillion.model.arrays import ints
from pillion.travel.streets.contraction import contract_map
from pillion.travel.streets.labels import MapRouter
from pillion.travel.streets.network import Lines, Links, StreetNetwork, TurnGraph
from pillion.travel.streets.search import needed_links
from pillion.travel.streets.stops import Measuring, Spots, Stopping


def warm_up() -> None:
    """Take a leg round a ring of two one-way streets."""
    ends, flags = np.array([[0, 1], [1, 0]], np.int32), np.zeros(2, dtype=bool)
    lines = Lines.of(np.zeros((4, 2), np.int32), ints([0, 2, 4]))
    links = Links(ends, ints([9, 9]), np.array([[1.0, 0], [1.0, 0]]), flags, flags, flags)
    columns = range(4), [0, 1, 1, 2, 2], [2, 0], [0, 0]
    turns = TurnGraph._make(np.array(column, np.int32) for column in columns)
    unused: list[Any] = [None] * (len(StreetNetwork._fields) - 5)
    network = StreetNetwork(lines, links, ints([1, 2]), flags, turns, *unused)
    spots = Spots(ints([0, 0]), ints([3, 6]), np.zeros((2, 2)), {})
    stopping = Stopping(network, spots, Measuring(None, "m", False, False))
    needed_links(stopping, lambda _: None)
    router = MapRouter(contract_map(stopping, lambda _: None), stopping)
    for ask in (router.pairs, router.table, router.states):
        ask(ints([1]), ints([2]))
