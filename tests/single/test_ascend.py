"""The bound from prices and moats, against brute force."""

import numpy as np
import pytest
from oracle import KINDS, hard_job
from staged import with_rounds

import pillion
from pillion.model.arrays import Arcs, ints
from pillion.single import search
from pillion.single.ascend import ascent
from pillion.single.ascend.ascent import Ascent


@pytest.fixture
def short_ascent(monkeypatch):
    monkeypatch.setattr(ascent, "ROUNDS", 3)
    monkeypatch.setattr(ascent, "STEPS", 25)
    monkeypatch.setattr(ascent, "ARCS_PER_NODE", 0)
    monkeypatch.setattr(ascent, "SUSPECTS_PER_BLOCK", 1)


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
    monkeypatch.setattr("pillion.single.network.FEW_COMPONENTS", 0)
    for name in ("MANY_GROUPS", "WIDE_GAP"):
        monkeypatch.setattr(search, name, 0)
    plan = pillion.solve(*hard_job(40), time_limit=None)
    assert plan.is_optimal and plan.length == proven.length
