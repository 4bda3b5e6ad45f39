"""The order of the stages. Each reports to the control, so any of them may be the last."""

import math

import numpy as np

from pillion.model.arrays import NO_WAY, ints
from pillion.model.settings import Settings
from pillion.solver.balance.flows import balance
from pillion.solver.control import Control
from pillion.solver.join import join
from pillion.solver.network import Flow, Loads, Network, Trips
from pillion.solver.small import best_sequence, is_small
from pillion.travel.roads import Roads

FEW_COMPONENTS = 100


def run_stages(network: Network, loads: Loads, control: Control, settings: Settings) -> None:
    """Returning with no plan in `control` proves that there is none."""
    if is_small(loads.counts[:-1].tolist()):
        control.stage = "small"
        if trips := solve_small(network, loads):
            control.offer(trips)
            control.raise_bound(trips.length)
        return

    flow = None
    for flow in balance(network, control):
        control.raise_bound(flow.bound + flow.detour)
        control.balanced = flow.trips
        # Where balancing takes a while, its early flows are worth having as plans.
        is_better = not control.best or flow.trips.length < 0.998 * control.best.length
        is_slow = control.is_late or not network.legs.has_table
        is_early = flow.bound < flow.trips.length
        if is_early and is_better and is_slow and not _is_scattered(network, flow):
            _join(network, flow, control)
    if flow is None:
        return

    # Joining a few components may be free, and then nothing has to be compiled.
    control.stage, stages = "join", [_join, _solve_on_tree]
    for stage in stages[:: -1 if _is_scattered(network, flow) else 1]:
        stage(network, flow, control)
        if control.is_proven:
            return
        control.check()

    control.stage = "prove"
    from pillion.solver.search import search  # loads Numba and HiGHS

    search(network, flow, control, settings)


def _is_scattered(network: Network, flow: Flow) -> bool:
    return network.components(flow.trips.arcs)[0] > FEW_COMPONENTS


def _join(network: Network, flow: Flow, control: Control) -> None:
    if trips := join(network, flow.trips, flow.prices, control):
        control.offer(trips)


def _solve_on_tree(network: Network, flow: Flow, control: Control) -> None:
    if isinstance(network.legs.travel, Roads):
        from pillion.solver.tree.rounds import solve_on_tree  # loads SciPy

        solve_on_tree(network, control)


def solve_small(network: Network, loads: Loads) -> Trips | None:
    rows = network.legs.block(loads.drops, loads.pickups).tolist()
    table = [[math.inf if length == NO_WAY else length for length in row] for row in rows]
    length, sequence = best_sequence(table, loads.counts[:-1].tolist())
    if length == math.inf:
        return None
    orders = ints([len(table) - 1, *sequence])
    arcs = network.legs.arcs(loads.drops[orders], loads.pickups[np.roll(orders, -1)])
    return Trips.of(arcs, np.ones_like(orders))
