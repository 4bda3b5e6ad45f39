"""The stages for large jobs, run on small ones against brute force."""

import math
import random
import threading

import numpy as np
import pytest
from oracle import KINDS, Instance, floyd_warshall, hard_job, random_instance, street_grid
from test_stages import Staged, sparse, staged  # noqa: F401

import pillion
from pillion.engine.clock import Stopped
from pillion.engine.flow import min_cost_flow
from pillion.model.arrays import Arcs, ints
from pillion.model.problem import make_problem
from pillion.solver import search, solve, stages, watch
from pillion.solver.ascend import ascent
from pillion.solver.ascend.ascent import Ascent
from pillion.solver.balance import apart, on_roads
from pillion.solver.balance.flows import balance
from pillion.solver.balance.junctions import Junctions
from pillion.solver.control import Control
from pillion.solver.improve import undirected
from pillion.solver.improve.improver import Improver
from pillion.solver.improve.visits import nearest
from pillion.solver.join import join
from pillion.solver.network import make_network
from pillion.solver.quick import quick_round
from pillion.solver.tree.rounds import solve_on_tree
from pillion.solver.walk import euler


@pytest.fixture
def short_ascent(monkeypatch):
    monkeypatch.setattr(ascent, "ROUNDS", 3)
    monkeypatch.setattr(ascent, "STEPS", 25)
    monkeypatch.setattr(ascent, "ARCS_PER_NODE", 0)
    monkeypatch.setattr(ascent, "SUSPECTS_PER_BLOCK", 1)


def with_rounds(kind):
    for case in staged(kind):
        flow = case.flows and case.flows[-1]
        if known := flow and join(case.network, flow.trips, flow.prices, Control()):
            yield case, flow, known


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.usefixtures("sparse", "short_ascent")
def test_the_ascent_never_passes_the_optimum_and_closes_much_of_the_gap(kind):
    closed = []
    for case, flow, known in with_rounds(kind):
        climb = Ascent(case.network, flow, known)
        list(climb.steps())
        assert flow.bound <= climb.bound <= case.empty
        if flow.bound < case.empty:
            closed.append((climb.bound - flow.bound) / (case.empty - flow.bound))
    assert not closed or np.mean(closed) > 0.5


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.usefixtures("sparse")
def test_any_prices_on_any_candidates_give_a_true_bound(kind):
    rng = np.random.default_rng(0)
    for case, flow, known in with_rounds(kind):
        if (network := case.network).groups < 2:
            continue
        climb = Ascent(network, flow._replace(bound=0), known)
        candidates = climb._candidates()
        everything = Arcs.joined(*network.legs.cheapest(0 * network.demand))
        everything = everything.take(network.usable(everything))
        for climb._blocks, size in ((1, 0), (3, 0.02), (50, 0.2), (2, 5)):
            spread = size * known.length * climb._scale
            duals = candidates.duals(ints(rng.normal(0, spread, len(network.supply))))
            firsts, ends = duals.stretches
            inside = (firsts[:, None] <= firsts[: network.groups]) & (
                firsts[: network.groups] < ends[:, None]
            )
            leaves, enters = network.ends(everything)
            left = duals.prices.reduced(
                everything._replace(lengths=everything.lengths * climb._scale)
            )
            left -= duals.widths @ (inside[:, enters] & ~inside[:, leaves])
            assert (duals.widths >= 0).all() and not inside.all(axis=1).any()
            assert duals.reduced(everything).tolist() == left.tolist()
            suspects = Arcs.joined(*duals.suspects(climb._blocks))
            assert set(everything.keys()[left < 0]) <= set(suspects.keys())
            list(climb._prove(candidates, duals))
            assert climb.bound <= case.empty


@pytest.mark.usefixtures("short_ascent")
def test_a_search_that_ascends_first_proves_the_same(monkeypatch):
    proven = pillion.solve(*hard_job(40), time_limit=None)
    for name in ("SCATTERED", "MANY_GROUPS", "WIDE_GAP"):
        monkeypatch.setattr(search, name, 0)
    plan = pillion.solve(*hard_job(40), time_limit=None)
    assert plan.is_optimal and plan.length == proven.length


def on_a_tree(seed, shape):
    """Some orders have a twin that goes back, so that their loads cancel and hide stops between."""
    rng = random.Random(f"{shape} {seed}")
    size, reach = rng.randint(3, 16), 4 if "tree" in shape else 1
    pairs = [(place, rng.randrange(max(0, place - reach), place)) for place in range(1, size)]
    pairs += [(0, size - 1)] * ("loop" in shape)
    oneway, longest = rng.choice([0, 0, 0.2, 1]) * ("loop" in shape), rng.choice([2, 30, 10**11])
    roads = [(*pair, rng.randint(0, longest), rng.random() < oneway) for pair in pairs]
    if oneway == 0:  # uphill and downhill
        roads += [(b, a, rng.randint(0, longest), True) for a, b in pairs if rng.random() < 0.3]
    orders = []
    while math.prod(count + 1 for *_, count in orders) < 100:
        a, count = rng.randrange(size), rng.choice([1, 1, 1, 4])
        b = rng.choice([a, a, (a + 1) % size, rng.randrange(size)])
        orders += [(a, b, count), (b, a, count)][: 1 + (a != b and rng.random() < 0.6)]
    end = rng.choice([None, rng.randrange(size)])
    travel = pillion.Roads(roads, places=range(size + 1))
    return Instance(travel, floyd_warshall(size, roads), orders, rng.randrange(size), end)


@pytest.mark.parametrize("shape", ["line", "loop", "tree", "tree with a loop"])
def test_rounds_on_trees_and_loops(shape):
    proven = []
    for seed in range(100):
        case, control = Staged(on_a_tree(seed, shape)), Control()
        if case.is_carriable and case.flows:
            solve_on_tree(case.network, control)
            assert control.bound <= case.empty
            assert bool(control.best) == (case.empty < math.inf)
            if control.best:
                case.replay(control.best)
                proven.append(control.is_proven)
    assert len(proven) > 40 and np.mean(proven) >= (0.95 if "tree" in shape else 1)


def test_the_flow_between_junctions_is_that_on_all_roads():
    for seed in range(150):
        rng = random.Random(seed)
        pairs = [(place, rng.randrange(max(0, place - 2), place)) for place in range(1, 30)]
        pairs += [rng.sample(range(30), 2) for _ in range(rng.choice([0, 1, 3, 9]))]
        arcs = pillion.Roads(
            [(*pair, rng.randint(0, 9), rng.random() < seed % 3 / 20) for pair in pairs]
            + [(*pair, rng.randint(0, 9), True) for pair in pairs[::3]]
        ).arcs
        supply = ints([rng.randint(-3, 3) * rng.choice([0, 1, 1, 10**9]) for _ in range(30)])
        supply[0] -= supply.sum()
        junctions = Junctions(supply, arcs)
        solved = min_cost_flow(junctions.supply, junctions.arcs, junctions.capacity)
        assert bool(solved) == bool(direct := min_cost_flow(supply, arcs))
        if solved:
            flows, potentials = junctions.expand(*solved)
            shipped = np.bincount(arcs.tails, flows, 30) - np.bincount(arcs.heads, flows, 30)
            assert shipped.tolist() == supply.tolist() and flows.min() >= 0
            assert (arcs.lengths + potentials[arcs.tails] >= potentials[arcs.heads]).all()
            assert flows @ arcs.lengths == -potentials @ supply == direct[0] @ arcs.lengths


def grid_job():
    rng = random.Random(0)
    orders = [(rng.randrange(144), rng.randrange(144)) for _ in range(80)]
    return pillion.Roads(street_grid(12, 0)), orders, 0


@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize("executable", [None, "", "/nowhere/python"])
def test_a_large_flow_is_solved_apart_or_else_here(executable, is_open, monkeypatch):
    expected = pillion.solve(*grid_job(), open=is_open)
    monkeypatch.setattr(on_roads, "MAX_CITY_ARCS", 0)
    if executable is None:
        monkeypatch.setattr(apart, "min_cost_flow", None)
    else:
        monkeypatch.setattr("sys.executable", executable)
    plan = pillion.solve(*grid_job(), open=is_open)
    assert plan.is_optimal and plan.length == expected.length


def test_a_flow_apart_stops_with_the_clock():
    control = Control()
    control.cancel()
    with pytest.raises(Stopped):
        apart.flow_apart(ints([1, -1]), Arcs(ints([0]), ints([1]), ints([1])), ints([1]), control)


@pytest.mark.parametrize("kind", KINDS)
def test_quick_rounds_can_be_driven(kind):
    for case in staged(kind):
        for balanced in [None, *(flow.trips for flow in case.flows)]:
            if trips := quick_round(case.network, balanced):
                case.replay(trips)
            else:
                assert kind in ("holes", "one-way")


def test_a_quick_round_keeps_neighbours_together():
    spots = np.random.default_rng(0).random((2000, 2))
    for orders in np.arange(2000).reshape(-1, 2), np.arange(2000).repeat(2).reshape(-1, 2):
        network, _ = make_network(
            make_problem(pillion.Points(spots, decimals=3), orders.tolist(), 0)
        )
        assert quick_round(network, None).length < 100_000  # in a random order, over 500,000


def test_a_stage_that_takes_too_long_does_not_hold_up_the_plan(monkeypatch):
    over = threading.Event()
    monkeypatch.setattr(solve, "run_stages", lambda *_: over.wait(60))
    monkeypatch.setattr(watch, "GRACE", 0)
    with pytest.warns(pillion.PillionWarning, match="this plan is a rough one"):
        plan = pillion.solve(*grid_job(), time_limit=0.05)
    over.set()
    assert sum(leg.order is not None for leg in plan.legs()) == 80 and not plan.is_optimal


def test_a_run_that_has_to_go_on_says_why(monkeypatch):
    def slow(network, loads, control, settings):
        while not control.warnings:
            control.check()
            threading.Event().wait(0.01)
        stages.run_stages(network, loads, control, settings)

    monkeypatch.setattr(solve, "run_stages", slow)
    monkeypatch.setattr(watch, "GRACE", 0)
    table = [[1 if b == (a + 2) % 5 else None for b in range(5)] for a in range(5)]
    with pytest.warns(pillion.PillionWarning, match="past the time limit.*ways are missing"):
        plan = pillion.solve(
            pillion.Matrix(table), [(n, n) for n in range(1, 5)], 0, time_limit=1e-9
        )
    assert plan.length == 5


def test_undirected_children_are_tours_and_shorter_by_their_gain():
    rng = np.random.default_rng(0)
    for size in (8, 9, 30, 120):
        costs = rng.integers(0, 50, (size, size))
        costs += costs.T
        tours, everyone = np.empty((12, size), np.int64), np.arange(size)
        for tour in tours:
            order = rng.permutation(size)
            tour[order] = np.roll(order, 1)
        scratch = np.zeros((undirected.ROWS, undirected.WIDTH * size), np.int64)
        state, gains = ints([1, 0, 0, 0]), 0
        for mother, father in rng.integers(0, 12, (300, 2)).tolist():
            before = costs[everyone, tours[mother]].sum()
            gain = undirected.breed(costs, nearest(costs), tours, scratch, state, mother, father)
            assert before - costs[everyone, tours[mother]].sum() == gain >= 0
            passed = [0]
            for _ in everyone:
                passed.append(tours[mother, passed[-1]])
            assert sorted(passed[1:]) == everyone.tolist()
            gains += gain
        assert gains


def test_clusters_on_a_circle_are_put_in_order():
    rng = np.random.default_rng(0)
    angles = np.repeat(rng.permutation(12), 25) * np.pi / 6
    spots = np.column_stack([np.cos(angles), np.sin(angles)]) * 10**6 + rng.normal(0, 30, (300, 2))
    problem = make_problem(pillion.Points(spots, decimals=0), [(n, n) for n in range(1, 300)], 0)
    network, _ = make_network(problem)
    *_, flow = balance(network, Control())
    first = join(network, flow.trips, flow.prices, Control())
    best = Improver(network, flow.prices, Control(), 0, lambda _: None).run(20_000, first, None)
    assert network.is_round(best) and best.length < 1.01 * 24 * math.sin(math.pi / 12) * 10**6


@pytest.mark.parametrize("kind", ["two-way", "twins", "euclidean"])
def test_a_walk_without_repeats_can_be_driven(kind, monkeypatch):
    monkeypatch.setattr(euler, "MANY_ARCS", 0)
    for case, _, known in with_rounds(kind):
        case.replay(known)


@pytest.mark.parametrize("kind", ["two-way", "one-way"])
def test_the_least_detour_is_a_bound_and_often_the_whole_gap(kind):
    is_exact = []
    for case in (Staged(random_instance(seed, kind, states=40)) for seed in range(250)):
        if case.is_carriable and case.flows and (flow := case.flows[-1]).bound < case.empty:
            assert flow.bound + flow.detour <= case.empty
            is_exact.append(flow.bound + flow.detour == case.empty)
    assert sum(is_exact) > 0.3 * len(is_exact) > 10
