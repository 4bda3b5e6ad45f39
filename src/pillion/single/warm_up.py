"""Calls every kernel of the one-vehicle solver and of travel once, so that all are compiled."""

from itertools import pairwise

import numpy as np

from pillion.model.arrays import ints
from pillion.model.problem import make_problem
from pillion.single.ascend.ascent import Ascent
from pillion.single.balance.flows import balance
from pillion.single.balance.junctions import Junctions
from pillion.single.improve import crossover, moves
from pillion.single.improve.improver import TourImprover
from pillion.single.join import join
from pillion.single.network import EmptyLegs, connect, make_network
from pillion.single.prove.parity import halved_cuts
from pillion.single.prove.prover import TripBranchAndCut
from pillion.single.state import RoundState
from pillion.single.tree import solve_on_tree
from pillion.travel.points import PointSet
from pillion.travel.roads import RoadNetwork
from pillion.travel.routing.contraction import contract
from pillion.travel.routing.hierarchy import Hierarchy


def warm_up() -> None:
    """Take a few stops down the paths that large problems take."""
    places = np.arange(300)
    rail = RoadNetwork((tail, head, head) for tail, head in pairwise(places.tolist()))
    stops = [(stop, stop) for stop in range(1, 12)]
    for travel in PointSet(np.random.default_rng(0).random((12, 2))), rail:
        network, loads = make_network(make_problem(travel, stops, 0))
        legs = EmptyLegs(travel, network.legs.drops, network.legs.pickups, sparse=True)
        network, state = connect(legs, loads), RoundState()
        *_, flow = balance(network, state)
        first = join(network, flow.trips, flow.prices, state)
        assert first
        solve_on_tree(network, state)
        TourImprover(network, flow.prices, state, 0, state.offer).run(20_000, first, None)
        next(Ascent(network, flow, first).steps())
        list(TripBranchAndCut(network, flow, state).steps())
        list(halved_cuts(network, first.arcs, np.ones(len(first.counts)), first.counts, []))
    tours, counters = ints([[1, 0]]), moves.make_counters(np.random.default_rng(0))
    costs = moves.VisitCosts(np.zeros((2, 2), np.int64), False, tours.T.copy())
    crossover.breed(costs, tours, crossover.room(2), counters, (0, 0))

    junctions = Junctions(np.zeros_like(places), rail.arcs)
    junctions.expand(np.zeros_like(junctions.capacity), junctions.supply)
    contracted = contract(places, rail.arcs, rail.arcs.lengths)
    assert contracted
    Hierarchy(contracted).pairs(places, places, 2)
    Hierarchy(contracted).paths(places[:1], places[1:2])
