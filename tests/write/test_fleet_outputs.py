"""Fleets and driving times in words and in the data formats."""

import csv
import io
import json
from dataclasses import replace
from datetime import date
from fractions import Fraction

import gpxpy
import pandas as pd
import pytest
from fleet_oracle import Case
from schedules import REASON, fleet_day

import pillion
from pillion.fleet.solve import solve_fleet
from pillion.model.problem import make_problem
from pillion.model.scale import Scale
from pillion.model.settings import Settings
from pillion.single.solve import solve_round
from pillion.travel.times import at_speed
from pillion.write.activities import MOMENTS
from pillion.write.formats import FORMATS, MAPS, Options
from pillion.write.text import text_chunks

DAY = date(2026, 3, 2)


def saved(plan, form, **options):
    plan.save(file := io.StringIO(), format=form, **options)
    return file.getvalue().removeprefix("\ufeff")


def on_terminal(plan):
    return "".join(text_chunks(plan._result, Options("text", terminal="utf-8")))


def test_text_goes_vehicle_by_vehicle():
    text = saved(fleet_day(), "text")
    assert text.startswith(
        "Total length 78000 m: loaded 36000 m, empty 42000 m.\n"
        "This plan is proven best: no plan carries more loads; "
        "no plan with as many loads is shorter.\n"
        "3 of 6 loads carried on 3 vehicles; 53.8% of the length is empty.\n"
        "Driving time 2 h 10 min.\n\n"
        "Left behind: 3 loads\n"
        "  Order      From  To   Loads  Why\n"
        f"  3 (steel)  Site  Pit      3  {REASON}\n\n"
        "Truck #1: 06:00 to 07:50, 1 load, 33 km, 63.6% empty\n"
        "Leg  From  To    Load   Depart  Arrive  Unload  Done   Length (km)  Carrying\n"
        "  1  Yard  Pit          06:00   06:10                          6.0  empty\n"
        "  2  Pit   Site  06:50  07:00   07:20   07:20   07:25         12.0  order 1 (sand)\n"
    )
    assert "Truck #2: 06:00" in text and "Van: 22:50 to 25:05, 1 load" in text
    dated = saved(fleet_day(day=DAY), "text")
    assert "Van: Mon 2 Mar 2026, 22:50 to 3 Mar 01:05" in dated
    assert "2 Mar 22:50 23:00 23:20 3 Mar 01:00 01:05" in " ".join(dated.split())


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({}, "This plan is proven best: no plan is shorter."),
        ({"minimize": "time"}, "This plan is proven best: no plan has less driving time."),
        ({"gap": 1},
         "Not proven best: a plan could be at most 1 m shorter (0.01% of the empty length)."),
        ({"gap": 61, "minimize": "time"},
         "Not proven best: a plan could take at most 1 min 1 s less driving "
         "(1.46% of the empty driving time)."),
        ({"vehicle_cost": 1000},
         "This plan is proven best: no plan costs less than its 81000 m, "
         "vehicles' costs included."),
        ({"vehicle_cost": 1000, "gap": 450},
         "Not proven best: a plan could cost at most 450 m less than its 81000 m "
         "(1% of the cost of empty driving and vehicles)."),
        ({"vehicle_cost": 1, "cost_scale": Scale(1), "cost": 780_015, "lower_bound": 780_015},
         "This plan is proven best: no plan costs less than its 78001.5 m, "
         "vehicles' costs included."),
        ({"minimize": "vehicles"},
         "This plan is proven best: no plan uses fewer vehicles; "
         "no plan with no more vehicles is shorter."),
        ({"minimize": "vehicles", "vehicles_at_least": 2},
         "Not proven best: a plan needs at least 2 vehicles; "
         "no plan with no more vehicles is shorter."),
        ({"lower_bound": 0}, "Not proven best: there is no lower bound yet."),
        ({"vehicles_at_least": 1}, "This plan is proven best: no plan is shorter."),
        ({"left": True, "loads_at_most": 5},
         "Not proven best: up to 2 more loads might fit; no plan with as many loads is shorter."),
    ],
)  # fmt: skip
def test_the_verdict_claims_only_what_is_proven(changes, verdict):
    assert fleet_day(**{"left": False} | changes).summary().split("\n")[1] == verdict


def test_a_terminal_gets_readable_figures_and_a_gap_rounded_up():
    assert on_terminal(fleet_day(gap=101, left=False)).startswith(
        "All 3 loads carried on 3 vehicles; 53.8% of the length is empty.\n"
        "Total length 78 km: loaded 36 km, empty 42 km.\n"
        "Not proven best: a plan could be at most 0.2 km shorter (0.25% of the empty length).\n"
    )
    points = pillion.Points({"a": (50, 10), "b": (57.35, 10)}, "great-circle")
    text = on_terminal(pillion.solve(points, [("a", "b")], "a"))
    assert text.startswith("Total length 1,634.6 km in straight lines: loaded 817.3 km")
    assert "Length (km)" in text


def test_csv_has_the_clock_and_the_loads_left():
    rows = list(csv.DictReader(saved(fleet_day(van="=Van"), "csv", paths=True).splitlines()))
    assert [row["vehicle"] for row in rows] == [*["Truck #1"] * 3, *["Truck #2"] * 3, "'=Van", ""]
    assert list(rows[6].values())[1:] == [
        "1", "Mill", "Yard", "2", "", "12000", "1", "12000", "1200",
        "22:50:00", "23:00:00", "23:20:00", "25:00:00", "25:05:00", "", "Mill > Yard",
    ]  # fmt: skip
    assert {key: cell for key, cell in rows[7].items() if cell} == {
        "from": "Site", "to": "Pit", "order": "3", "name": "steel", "times": "3", "reason": REASON,
    }  # fmt: skip
    assert ",2026-03-03 01:05:00," in saved(fleet_day(day=DAY), "csv")


def test_windows_follow_a_day_that_was_moved():
    assert ",25:30:00,25:35:00" in saved(fleet_day(offset=1800), "csv")


def test_vehicles_that_drive_alike_stay_folded_in_a_huge_plan():
    truck, van = fleet_day().shifts
    plan = fleet_day(shifts=(truck._replace(repeat=10**6), truck._replace(repeat=1), van))
    text = saved(plan, "text")
    assert "Truck #1 to #1000000: 06:00 to 07:50, each 1 load" in text and "#1000001: " in text
    assert (plan.to_frame().eval("length * times")).sum() == 33_000 * 1_000_001 + 12_000


def test_geojson_and_gpx_go_by_vehicle():
    features = [f["properties"] for f in json.loads(saved(fleet_day(), "geojson"))["features"]]
    assert [f["name"] for f in features if f["kind"] == "home"] == ["Yard", "Mill"]
    assert features[-2] | {"vehicle": "Van", "unload_start": "25:00:00"} == features[-2]
    assert features[-1] | {"kind": "left", "count": 3, "reason": REASON} == features[-1]
    gpx = gpxpy.parse(saved(fleet_day(), "gpx"))
    assert [track.name for track in gpx.tracks] == ["Truck #1", "Truck #2", "Van"]
    assert (gpx.waypoints[1].name, gpx.waypoints[1].description) == (
        "Truck #1: 1 Pit", "06:10 arrive; 06:50 pick up order 1 (sand); 07:00 depart",
    )  # fmt: skip
    assert gpx.waypoints[-1].description.endswith(REASON)


def test_the_frame_and_the_notebook():
    frame = fleet_day(day=DAY).to_frame()
    assert frame.groupby("vehicle")["length"].sum().tolist() == [33_000, 33_000, 12_000]
    assert frame["unload_end"].max() == pd.Timestamp("2026-03-03 01:05")
    assert frame["load_start"].isna().tolist() == frame["order"].isna().tolist()
    assert frame.attrs["unserved"] == [{"order": 3, "count": 3, "reason": REASON}]
    assert fleet_day().to_frame()["depart"][0] == pd.Timedelta(hours=6)
    notebook = fleet_day(van="<b>")._repr_html_()
    assert "&lt;b&gt;: 22:50 to 25:05" in notebook and REASON in notebook


@pytest.mark.parametrize("form", FORMATS + MAPS)
def test_a_fleet_that_carries_nothing_can_be_written(form):
    idle = fleet_day(shifts=(), time=0, cost=0, loaded_cost=0, lower_bound=0)
    idle = pillion.FleetPlan(replace(idle._result, ticks=type(idle._result.ticks)(0, 0, 0)))
    idle.save(file := io.BytesIO(), format=form)
    assert form in ("xlsx", "zip", "svg", "png", "pdf") or REASON.encode() in file.getvalue()
    assert idle.to_frame().empty and file.getvalue()


def test_one_vehicle_shows_its_driving_times():
    roads = pillion.Roads([("A", "B", 6000)])
    timed = at_speed(roads, Fraction(1, 10), minimizes_time=True)
    result = solve_round(replace(make_problem(roads, [("A", "B")], "A"), travel=timed), Settings())
    assert saved(plan := pillion.Plan(result), "text").startswith(
        "Total length 12000: loaded 6000, empty 6000.\nThis round is proven quickest.\n"
        "Driving time 20 min.\n\nLeg  From  To  Length    Time  Carrying\n"
        "  1  A     B     6000  10 min  order 1\n"
    )
    assert saved(plan, "csv").startswith("leg,from,to,order,name,length,times,total,time\r\n")
    assert plan.to_frame()["time"].tolist() == [600, 600]
    assert "could take at most 1 min less driving (10% of the empty driving time)" in (
        pillion.Plan(replace(result, lower_bound=1140)).summary()
    )


def test_the_moments_shown_keep_every_window_and_never_overlap():
    for seed in range(60):
        problem = Case(seed).problem()
        result, fleet = (
            solve_fleet(problem, problem.fleet, Settings(1)),
            problem.fleet,
        )
        frame = pillion.FleetPlan(result).to_frame()
        assert frame["vehicle"].nunique() == result.vehicles
        midnight = pd.Timestamp(result.day) if result.day else pd.Timedelta(0)
        clock = (frame[list(MOMENTS)] - midnight) / pd.Timedelta(seconds=1) - result.offset
        for _, own in clock.groupby(frame["vehicle"]):
            assert pd.Series(own.to_numpy().ravel()).dropna().is_monotonic_increasing
        for at, order in frame["order"].dropna().items():
            loads, departs, _, unloads, ends = clock.loc[at]
            assert fleet.earliest[order - 1] <= loads <= fleet.latest[order - 1]
            assert fleet.drop_earliest[order - 1] <= unloads <= fleet.drop_latest[order - 1]
            assert departs - loads == fleet.load_time[order - 1]
            assert ends - unloads == fleet.unload_time[order - 1]


def test_a_timetable_without_distances_reads_in_hours(cli):
    trips = "from,to,departure,arrival\nA,B,06:00,08:30"
    err = cli("solve t.csv --home anywhere --vehicles 1 -o p.json", t_csv=trips).err
    assert "Total length 2 h 30 min: loaded 2 h 30 min" in err
