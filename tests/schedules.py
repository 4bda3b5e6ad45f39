"""A fleet's day written out leg by leg, so that tests of the outputs depend on no solver."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pillion
from pillion.model.arrays import ints
from pillion.model.fleet import FOREVER, Fleet, Vehicle
from pillion.model.problem import Basis, make_problem
from pillion.model.route import Ticks
from pillion.model.scale import Scale
from pillion.model.schedule import Cost, Earlier, Move, Schedule, Shift, ShiftLeg, Span, Unserved
from pillion.travel.times import at_speed

HOUR = 3600
PLACES = {"Yard": (51.0, 17.0), "Pit": (51.0, 17.1), "Site": (51.1, 17.1), "Mill": (51.1, 17.0)}
ROADS = [("Yard", "Pit", 6000), ("Pit", "Site", 12_000), ("Site", "Mill", 6000)]
ROADS += [("Mill", "Yard", 12_000), ("Site", "Yard", 15_000)]
REASON = "no vehicle has a crane"


def fleet_day(*, left=True, minimize="length", vehicle_cost=0, name="sand", van="Van", **changes):
    """Two trucks each take a load of sand. The van waits to drop its planks. Steel is left."""
    roads = pillion.Roads(ROADS, coordinates=PLACES, latlon=True)
    roads.unit = "m"
    orders = [("Pit", "Site", 2, name), ("Mill", "Yard", 1), ("Site", "Pit", 3 * left, "steel")]
    cost = Decimal(vehicle_cost)
    fleet = Fleet(
        [Vehicle("Truck", 0, 0, 3, cost=cost), Vehicle(van, 3, 0, cost=cost)],
        ints([0] * 3), ints([FOREVER] * 3), ints([0, 25 * HOUR, 0]), ints([FOREVER] * 3),
        ints([600] * 3), ints([300] * 3), [frozenset()] * 3,
        minimizes_vehicles=minimize == "vehicles",
    )  # fmt: skip
    timed = at_speed(roads, Fraction(1, 10), minimizes_time=minimize == "time")
    truck = (
        ShiftLeg("Yard", "Pit", None, 6000, 6 * HOUR, 6 * HOUR + 600),
        ShiftLeg("Pit", "Site", 1, 12_000, 7 * HOUR, 7 * HOUR + 1200),
        ShiftLeg("Site", "Yard", None, 15_000, 7 * HOUR + 1500, 7 * HOUR + 3000),
    )
    planks = (ShiftLeg("Mill", "Yard", 2, 12_000, 23 * HOUR, 23 * HOUR + 1200),)
    per = 10 if minimize == "time" else 1
    total = 78_000 // per + 3 * vehicle_cost
    schedule = Schedule(
        problem=replace(make_problem(roads, orders, "Yard"), travel=timed, fleet=fleet),
        ticks=Ticks(78_000, 36_000, 42_000), time=7800, cost_scale=Scale(), cost=total,
        loaded_cost=36_000 // per, lower_bound=total - changes.pop("gap", 0), fleet=fleet,
        shifts=(Shift("Truck", 2, truck), Shift(van, 1, planks)),
        unserved=(Unserved(3, 3, REASON),) * left, vehicles_at_least=3, loads_at_most=3, day=None,
        **{key: changes.pop(key) for key in ["offset"] if key in changes},
    )  # fmt: skip
    return pillion.FleetPlan(replace(schedule, **changes))


def at(clock):
    hours, minutes = clock.split(":")
    return int(hours) * HOUR + int(minutes) * 60


def long_haul(*, note="ring first", **changes):
    """Two days with breaks, windows, money, notes and an earlier plan, at a minute a kilometre.

    Anna takes paper to Berlin with a break in mid-leg, sleeps there, and unloads in the morning.
    A truck waits at the mill while she loads. Cans do not pay, and steel does not fit.
    """
    places = {
        "Yard": (51.1, 17.0),
        "Mill": (51.2, 16.6),
        "Forst": (51.7, 14),
        "Berlin": (52.5, 13.4),
    }
    rows = [("Yard", "Mill", 30), ("Mill", "Forst", 230), ("Forst", "Berlin", 130)]
    roads = pillion.Roads(rows, coordinates=places, latlon=True)
    roads.unit = "km"
    orders = [("Mill", "Berlin", 1, "paper"), ("Mill", "Yard", 1, "pulp")]
    orders += ("Yard", "Forst", 2, "cans"), ("Yard", "Mill", 1, "steel")
    fleet = Fleet(
        [Vehicle("Anna", 0, -1), Vehicle("Truck", 0, 0, 5)],
        ints([at("12:00"), 0, 0, 0]), ints([at("12:40"), *[FOREVER] * 3]),
        ints([at("31:00"), 0, 0, 0]), ints([at("34:00"), at("15:00"), FOREVER, FOREVER]),
        ints([1800] * 4), ints([1200] * 4), [frozenset()] * 4,
    )  # fmt: skip
    anna = (
        ShiftLeg("Yard", "Mill", None, 30, at("12:00"), at("12:30")),
        ShiftLeg("Mill", "Berlin", 1, 360, at("13:00"), at("19:45")).but(unload=at("31:30")),
    )
    truck = (
        ShiftLeg("Yard", "Mill", None, 30, at("11:50"), at("12:20")),
        ShiftLeg("Mill", "Yard", 2, 30, at("13:30"), at("14:00")),
    )
    breaks = Span(at("17:00"), at("17:45")), Span(at("19:45"), at("30:45"))
    basis = Basis(
        rules=["windows", "breaks: eu"], missing=["no working hours"],
        doubts=["the column 'Ab' holds times"],
        order_notes={0: [("Telefon", "+49 (0)30 1234567"), ("Remarks", note), ("Ref", "20260302")]},
        place_notes={3: [("Gate", "B")]}, vehicle_notes={"Anna": [("Plate", "DW 123")]},
        addresses={3: "Westhafenstraße 1, Berlin"},
    )  # fmt: skip
    problem = make_problem(roads, orders, "Yard")
    travel = at_speed(roads, Fraction(60), minimizes_time=False)
    schedule = Schedule(
        problem=replace(problem, travel=travel, fleet=fleet, basis=basis),
        ticks=Ticks(450, 390, 60), time=27_000, cost_scale=Scale(), per_money=3, cost=4325,
        loaded_cost=0, lower_bound=4325, fleet=fleet, has_breaks=True,
        shifts=(
            Shift("Anna", 1, anna).but(breaks=breaks, cost=Cost(100, 390, Fraction(1985, 3))),
            Shift("Truck", 1, truck).but(cost=Cost(100, 60, 20), number=4),
        ),
        unserved=(
            Unserved(3, 2, "it costs more than its price").but(price=Fraction(50), by_choice=True),
            Unserved(4, 1, REASON),
        ),
        vehicles_at_least=1, loads_at_most=4,
        earlier=Earlier((Move(2, 1, "Truck #1", "Truck #4"),), 4595, 2, 3, change_cost=30),
    )  # fmt: skip
    return pillion.FleetPlan(replace(schedule, **changes))
