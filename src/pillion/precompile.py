"""`python -m pillion.precompile` compiles every kernel now, so no search has to wait for it."""

import numpy as np

from pillion.model.problem import make_problem
from pillion.solver.balance.roads import balance
from pillion.solver.control import Control
from pillion.solver.improve.improver import Improver
from pillion.solver.join import join
from pillion.solver.network import EmptyLegs, connect, make_network
from pillion.solver.prove.prover import Prover
from pillion.travel.points import Points
from pillion.travel.roads import Roads


def precompile() -> None:
    """Take a few stops down the paths that large problems take."""
    stops = [(stop, stop) for stop in range(1, 12)]
    spots = np.random.default_rng(0).random((12, 2))
    for travel in Points(spots), Roads((stop - 1, stop, stop) for stop, _ in stops):
        network, loads = make_network(make_problem(travel, stops, 0))
        network = connect(
            EmptyLegs(travel, network.legs.drops, network.legs.pickups, sparse=True), loads
        )
        control = Control()
        *_, flow = balance(network, control)
        first = join(network, flow.trips, flow.prices, control)
        Improver(network, flow.prices, control, 0, control.offer).run(20_000, first, None)
        list(Prover(network, flow, control).steps())


if __name__ == "__main__":
    precompile()
