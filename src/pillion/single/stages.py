"""The order of the stages. Each reports to the state, so any of them may be the last."""

import math

import numpy as np

from pillion.model.arrays import NO_WAY, ints
from pillion.model.settings import Settings
from pillion.single.balance.flows import balance
from pillion.single.join import join
from pillion.single.network import Loads, Network, TripFlow, Trips
from pillion.single.small import best_sequence, is_small
from pillion.single.state import RoundState
from pillion.travel.roads import RoadNetwork


def run_stages(network: Network, loads: Loads, state: RoundState, settings: Settings) -> None:
    """Returning with no plan in `state` proves that there is none."""
    if is_small(loads.counts[:-1].tolist()):
        state.stage = "small"
        if trips := solve_small(network, loads):
            state.offer(trips)
            state.raise_bound(trips.length)
        return

    flow = None
    for flow in balance(network, state):
        state.raise_bound(flow.bound + flow.detour)
        state.balanced = flow.trips
        # Where balancing takes a while, its early flows are worth having as plans.
        is_better = not state.best or flow.trips.length < 0.998 * state.best.length
        is_slow = state.is_late or not network.legs.has_table
        is_early = flow.bound < flow.trips.length
        if is_early and is_better and is_slow and not network.is_scattered(flow.trips):
            _join(network, flow, state)
    if flow is None:
        return

    # Joining a few components may be free, and then nothing has to be compiled.
    state.stage = "join"
    stages = _join, _solve_on_tree
    for stage in reversed(stages) if network.is_scattered(flow.trips) else stages:
        stage(network, flow, state)
        if state.is_proven:
            return
        state.check()

    state.stage = "prove"
    from pillion.single.search import search  # loads Numba and HiGHS

    search(network, flow, state, settings)


def _join(network: Network, flow: TripFlow, state: RoundState) -> None:
    if trips := join(network, flow.trips, flow.prices, state):
        state.offer(trips)


def _solve_on_tree(network: Network, flow: TripFlow, state: RoundState) -> None:
    if isinstance(network.legs.travel, RoadNetwork):
        from pillion.single.tree import solve_on_tree  # loads SciPy

        solve_on_tree(network, state)


def solve_small(network: Network, loads: Loads) -> Trips | None:
    rows = network.legs.block(loads.drops, loads.pickups).tolist()
    table = [[math.inf if length == NO_WAY else length for length in row] for row in rows]
    length, sequence = best_sequence(table, loads.counts[:-1].tolist())
    if length == math.inf:
        return None
    orders = ints([len(table) - 1, *sequence])
    arcs = network.legs.arcs(loads.drops[orders], loads.pickups[np.roll(orders, -1)])
    return Trips.of(arcs, np.ones_like(orders))
