"""Takes a few loads through every kernel of the fleet's search, which compiles them."""

from itertools import islice

import numpy as np

from pillion.fleet.bays.draft import Draft
from pillion.fleet.bays.planner import GridPlanner
from pillion.fleet.bays.sites import HELD, Occupancy, Sites, fewest_free, hold
from pillion.fleet.columns.dive import dive
from pillion.fleet.columns.generation import ColumnGeneration, guide_from
from pillion.fleet.columns.master import Master
from pillion.fleet.exact.certificate import certify
from pillion.fleet.exact.one_vehicle import DaySearch
from pillion.fleet.flow.chains import solution_from
from pillion.fleet.flow.successors import flows
from pillion.fleet.greedy import filled
from pillion.fleet.instance import (
    DRIVER,
    FAR,
    HANDLING,
    NO_DETAILS,
    WINDOW,
    Cell,
    Details,
    FleetOrder,
    Instance,
    Rows,
    VehicleType,
    rows,
    rows_of,
)
from pillion.fleet.local_search.annealer import Annealer
from pillion.fleet.objective import Objective
from pillion.fleet.pauses import step_address
from pillion.fleet.pricing.exact import ExactPricer
from pillion.fleet.pricing.graph import whole_graphs
from pillion.fleet.pricing.lazy_graphs import LazyGraphs
from pillion.fleet.replay import broken_rules, may_be_carried, timetable
from pillion.fleet.solution import Solution
from pillion.fleet.state import SearchState
from pillion.model.arrays import ints


def warm_up() -> None:
    rng, loads, state = np.random.default_rng(0), 8, SearchState()
    table, own = rows((loads + 1, loads + 1), Cell._fields, np.int32), np.arange(loads)
    table["distance"], table["time"] = rng.integers(1, 20, (2, *table.shape))
    orders = rows_of(FleetOrder._fields, loads, row=own, column=own, closes=400, loads=1, busy=5)
    types = rows_of(VehicleType._fields, 1, row=loads, column=loads, closes=400, longest=FAR)
    orders["required"] = types["available"] = types["per_distance"] = 1
    instance = Instance(table, orders, types, np.ones((1, loads), dtype=bool), NO_DETAILS)
    state.open(Objective(instance))
    state.offer(filled(instance, Solution()))
    goal = state.objective.search_goal()
    solution_from(instance, flow := next(flows(state, goal)))
    guide = guide_from(state, flow, goal)
    if graphs := whole_graphs(instance, state.halt):
        day = DaySearch(state, guide, graphs.forwards)
        list(islice(day.ascend(), 20))
        list(day.steps())
    master = Master(instance, goal, guide.scales, guide.duals, 0)
    generation = ColumnGeneration(state, master, guide, rng)
    list(generation.converge(4))
    lazy = LazyGraphs(instance, generation.pricer.graphs, 0, state.halt)
    certify(master, ExactPricer(instance, state.halt), lazy)
    list(dive(generation, 1, 1, 0.2, rng))
    list(Annealer(instance, state.incumbent, goal, guide, rng).run(1, 1.0))
    drivers, always = np.zeros(1, DRIVER).view(Rows), rows_of(WINDOW, 1, closes=FAR)
    drivers["leave_by"], handlings = 400, rows((loads, 2), HANDLING)
    handlings["closes"], handlings["last"] = 400, 1
    detailed = instance._replace(
        details=Details(handlings, always, NO_DETAILS.breaks, drivers, step_address())
    )
    timetable(detailed, 0, [0], handlings[:1])
    broken_rules(detailed, 0, 0)
    may_be_carried(detailed)
    handlings["seconds"], types["available"] = 2, 2
    _warm_up_bays(Sites(detailed, np.zeros((loads, 2), np.int64), ints([1]), rows(0, HELD)), rng)


def _warm_up_bays(sites: Sites, rng: np.random.Generator) -> None:
    state, draft = SearchState(), Draft(sites)
    state.open(Objective(sites.instance))
    list(draft.insert_left(rng))
    fewest_free(draft.occupancy, 0, 0, 1)
    hold(Occupancy.of(sites, 0), 0, 0, 1, 1)
    state.offer(draft.solution())
    planner = GridPlanner(state, sites)
    list(planner.dive(rng))
    list(islice(planner.improve(rng), 2))
