"""Breaks, opening hours and several windows, against trying work and idling in every tick."""

import json
from contextlib import suppress
from itertools import permutations

import pytest
from fleet_stages import assert_true_to_ticks, solved, stage_of
from fleet_ticks import ALWAYS, BREAKS, FEATURES, MONEY, Case

import pillion
from pillion.fleet.exact.certificate import certify
from pillion.fleet.exact.enumeration import Enumerator
from pillion.fleet.exact.unpriced import search_unpriced
from pillion.fleet.objective import Objective
from pillion.fleet.pauses import FRONT
from pillion.fleet.prepare.model import make_model
from pillion.fleet.pricing.exact import ExactPricer, TooManyLabels
from pillion.fleet.pricing.graph import whole_graphs
from pillion.fleet.pricing.labels import Duals
from pillion.fleet.replay import replayed
from pillion.fleet.state import SearchState
from pillion.model.arrays import ints
from pillion.model.settings import Settings

ALONE = [[name] for name in FEATURES if name not in ("bays", "past")]
MIXTURES = [
    ["driving", "work", "span", "past"],
    ["span", "windows", "shift", "rates"],
    ["driving", "opening_hours", "rates"],
    [*BREAKS, "past"],
    [*BREAKS, "windows", "opening_hours"],
    ["clock", "shift", "rates"],
    ["driving", "span", "past", "shift", "rates"],
    [*MONEY, "driving", "keepers", "pins"],
    None,
]


def may_be_inexact(vehicle):
    measures = {rule.measure for rule in vehicle.breaks}
    return "clock" in measures or ("span" in measures and bool(vehicle.past))


def route_costs(case):
    """For every short route: its cost with the rules relaxed, its true cost, and its legal cost."""
    problem = case.problem()
    model = make_model(problem, problem.fleet, SearchState())
    for own, (row, *_) in enumerate(model.rows if model.orders else ()):
        for size in 1, 2, 3:
            for stops in permutations(range(len(model.orders)), size):
                orders = [case.orders[model.orders[stop][0]] for stop in stops]
                true = case.cost(case.vehicles[row], orders)
                found = (replayed(model.instance, own, ints(stops), way) for way in (True, False))
                relaxed, strict = (each.cost if each.stops else 10**30 for each in found)
                yield relaxed, 10**30 if true is None else true * model.unit, strict


@pytest.mark.parametrize("features", ALONE + MIXTURES, ids=str)
def test_a_routes_cost_is_exact_or_else_lies_between_the_two_regimes(features):
    legal = inexact = 0
    for seed in range(150):
        case = Case(seed, features)
        for relaxed, true, strict in route_costs(case):
            assert relaxed <= true <= strict, seed
            assert relaxed == strict or any(map(may_be_inexact, case.vehicles)), seed
            legal += true < 10**30
            inexact += relaxed < strict
    assert legal > 50 and inexact <= legal / 20


@pytest.mark.parametrize("features", ALONE + MIXTURES, ids=str)
def test_small_days_end_proven_and_true(features):
    proven = 0
    for seed in range(100, 112):
        schedule = solved(case := Case(seed, features), Settings(20, seed, 1))
        assert_true_to_ticks(case, schedule)
        proven += schedule.is_optimal
    assert proven >= 11


@pytest.mark.parametrize(
    "features", [["work"], ["clock"], ["work", "clock", "past", "shift", "rates"]], ids=str
)
def test_without_windows_an_owed_pause_prunes_no_legal_route(features):
    closed = 0
    for seed in range(70):
        case = Case(seed, features)
        case.orders = [each._replace(windows=ALWAYS, drop_windows=ALWAYS) for each in case.orders]
        case.vehicles = [
            row._replace(finish=row.start + (6 + seed % 9) * case.tick) for row in case.vehicles
        ]
        if stage := stage_of(case):
            master, pricer = (
                stage.generation(stage.goal).master,
                ExactPricer(stage.instance, stage.state.halt),
            )
            with suppress(TooManyLabels):
                assert certify(master, pricer, stage.graphs).bound <= stage.least(stage.goal), seed
            list(search_unpriced(stage.state, stage.graphs))
            stage.assert_all_bounds_hold()
            closed += not stage.state.open_goals()
    assert closed > 55


def test_a_vehicle_without_hours_begins_no_sooner_than_it_must(cli):
    files = {
        "orders_csv": "from,to,latest\nA,B,2027-03-04 12:00\nB,A,\n",
        "places_csv": "name,x,y,opening_hours\nA,0,0,07:00-15:00\nB,30000,0,07:00-15:00\n",
    }
    line = "solve orders.csv --places places.csv --home A --vehicles 1 --unit m --speed 60km/h"
    plan = cli(line, "--load-time", "10min", "--format", "json", **files).plan()
    assert (plan["day"], plan["shifts"][0]["legs"][0]["depart"]) == ("2027-03-04", 7 * 3600 + 600)


def test_a_last_leg_with_more_pauses_than_there_is_room_for_gives_no_false_proof(tmp_path):
    (ways := tmp_path / "ways.csv").write_text(
        f"from,to,length\nH,A,1\nA,H,1\nA,B,1\nB,H,{FRONT + 10}\n"
    )
    day = {"unit": "km", "speed": "60km/h", "hours": "06:00-20:00", "load_time": "1min"}
    breaks = "1min after 1min driving"
    job = pillion.Job([("A", "B")], matrix=ways, home="H", vehicles=1, breaks=breaks, **day)
    state = SearchState()
    instance = make_model(job.problem, job.problem.fleet, state).instance
    state.open(Objective(instance))
    duals = Duals(1, -instance.orders.cost, ints([0]))
    searched = ExactPricer(instance, state.halt), whole_graphs(instance, state.halt), duals
    with pytest.raises(TooManyLabels):
        Enumerator(state, *searched, 10**6, is_guided=False).beam(10, 1)
    assert job.solve(time_limit=0.5).loads_at_most == 1  # the driving and its pauses fit the hours


def test_a_vehicle_under_way_is_not_said_to_drive_from_home(cli):
    files = {
        "orders_csv": "from,to\nH,A\n",
        "places_csv": "name,x,y\nH,0,0\nA,50000,0\n",
    }
    line = "solve orders.csv --places places.csv --home H --vehicles 1 --unit m --speed 60km/h"
    line += " --hours 06:00-10:00 --load-time 5min --format json"
    breaks = "--breaks", "45min after 3h driving"
    files["plan_json"] = cli(line, *breaks, **files).out
    files["orders_csv"] += "H,A\n"
    result = cli(line, *breaks, "--plan", "plan.json", "--now", "06:30", **files)
    (left,) = json.loads(result.out)["unserved"]
    assert left["reason"].startswith("driving straight there and back, no vehicle can carry it")
