"""How rules on breaks, sites, money and priorities are read."""

import re
from decimal import Decimal
from fractions import Fraction

import pandas as pd
import pytest

import pillion

H, MIN = 3600, 60
pytestmark = pytest.mark.filterwarnings("error::pillion.PillionWarning")
COST = {"minimize": "cost", "per_hour": 1}


@pytest.fixture
def job(tmp_path):
    """A job on three places. Text with a line break is the content of a file."""

    def make(orders="from,to\nB,C", **keywords):
        roads = "from,to,length [m]\nA,B,1000\nB,C,2000"
        given = {"orders": orders, "roads": roads, "home": "A", "speed": "36km/h", "vehicles": 2}
        given |= keywords
        for name, value in given.items():
            if isinstance(value, str) and "\n" in value:
                given[name] = tmp_path / f"{name}.csv"
                given[name].write_text(value, encoding="utf-8")
        return pillion.Job(**given)

    return make


def rules(job, row=0):
    return [rule[:4] for rule in job.problem.fleet.vehicles[row].breaks]


def by_name(job, field):
    places = job.problem.travel.places
    return {places[at]: value for at, value in getattr(job.problem.fleet, field).items()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("45min after 4h30 driving", [(45 * MIN, "driving", 4.5 * H, (0, 0))]),
        ("0:45 break after 4,5 h of Driving", [(45 * MIN, "driving", 4.5 * H, (0, 0))]),
        ("30 min after 6h work", [(30 * MIN, "work", 6 * H, (0, 0))]),
        ("11h after 13h", [(11 * H, "span", 13 * H, (0, 0))]),
        ("1h at 12:00", [(H, "clock", 0, (12 * H, 12 * H))]),
        ("8h at 22:00-02:00", [(8 * H, "clock", 0, (22 * H, 26 * H))]),
        ("30min at 11-1 pm,1h after 9h",
         [(30 * MIN, "clock", 0, (11 * H, 13 * H)), (H, "span", 9 * H, (0, 0))]),
        ("30min at 11:00-13:00,1h after 9h",
         [(30 * MIN, "clock", 0, (11 * H, 13 * H)), (H, "span", 9 * H, (0, 0))]),
        (["US", "10h after 14h"],
         [(30 * MIN, "driving", 8 * H, (0, 0)), (10 * H, "driving", 11 * H, (0, 0)),
          (10 * H, "span", 14 * H, (0, 0))]),
        ("eu",
         [(45 * MIN, "driving", 4.5 * H, (0, 0)), (45 * MIN, "work", 6 * H, (0, 0)),
          (11 * H, "driving", 9 * H, (0, 0)), (11 * H, "span", 13 * H, (0, 0))]),
        ("none", []),
    ],
)  # fmt: skip
def test_rules_on_breaks(job, text, expected):
    assert rules(job(breaks=text)) == expected


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"breaks": "uk"}, "'uk' is not eu, us, or a rule such as"),
        ({"breaks": ""}, "is not eu, us"),
        ({"breaks": "eu, 30min"}, "has '30min', which is not eu"),
        ({"breaks": "45 after 4h driving"}, "'45' where a duration"),
        ({"breaks": "45min after 4h flying"}, "'4h flying' where a duration"),
        ({"breaks": "0min after 4h"}, "a duration over 0"),
        ({"breaks": "30min at Mon 11:00-13:00"}, "not times of day"),
        ({"breaks": "30min at lunch"}, "not times of day"),
        ({"breaks": "24h at 11:00-13:00"}, "leaves no time for work"),
        ({"breaks": "eu, us"}, "makes 7 rules; a vehicle can have 6"),
        ({"breaks": "9h at 05:00-06:00", "hours": "06:00-14:00"}, "no time for work from 06:00"),
        ({"breaks": "eu", "load_time": "6h01"}, "line 2: loading takes 6 h 1 min"),
        ({"breaks": "23h at 06:00-07:00", "unload_time": "3h"}, "allows 2 h of work on end"),
        ({"vehicles": "name,breaks\nVan,30min"}, "line 2: breaks '30min' is not eu"),
        ({"places": "name,bays\nB,0"}, "line 2: bays '0' is not a whole number from 1"),
        ({"places": "name,bays\nB,1\nC,2.5"}, "line 3: bays '2.5'"),
        ({"places": "name,opening_hours\nB,7:00-9:00\nB,10:00-12:00"}, "line 3: 'B' has other"),
        ({"places": "name,bays\nB,1", "roads": None}, "no columns for 'lat' and 'lon'"),
        ({"orders": 'from,to,latest,window\nB,C,9:00,"7:00-8:00, 10:00-12:00"'}, "leave its"),
        ({"orders": "from,to,priority\nB,C,1\nB,C,2\nB,C,soon"}, "line 4: priority 'soon'"),
        ({"orders": "from,to,priority\nB,C,2000000"}, "more than 1,000,000 apart"),
        ({"minimize": "cost", "vehicles": None}, "needs a fleet"),
        ({**COST, "per_km": 1, "per_mile": 2}, "cannot be given together"),
        ({**COST, "per_km": "-1"}, "the rate '-1' is not from 0"),
        ({**COST, "per_km": "1/mile"}, "is not a number"),
        ({**COST, "per_km": ""}, "the rate is missing"),
        ({**COST, "per_km": 0.00001}, "more than 4 decimals"),
        ({**COST, "vehicle_cost": "5km"}, "the cost '5km' is not a number"),
        ({**COST, "vehicles": "name,cost [km]\nVan,5"}, "a vehicle's cost is money"),
        ({**COST, "vehicles": "name,per_km,per_mile\nVan,1,2"}, "line 2: there is a rate per km"),
        ({**COST, "orders": "from,to,price\nB,C,€5\nB,C,$5"}, "line 3: '$5' is in $"),
        ({**COST, "orders": "from,to,price\nB,C,ask"}, "line 2: the price 'ask' is not a number"),
        ({**COST, "per_km": 1, "speed": None, "roads": "from,to,minutes\nA,B,1\nB,C,2"},
         "these distances are times"),
    ],
)  # fmt: skip
def test_what_cannot_be_read_or_kept_is_refused(job, keywords, message):
    with pytest.raises(pillion.InputError, match=re.escape(message)):
        job(**keywords)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"breaks": "eu", "vehicles": None}, "breaks= is not used"),
        ({"breaks": "eu", "vehicles": "name,breaks\nVan,us"}, "every row"),
        ({"vehicles": "name,break\nVan,30min"}, "a rule on breaks is written as"),
        ({"per_km": 1}, "rates count only with minimize='cost'"),
        ({"vehicles": "name,per_hour\nVan,36"}, "rates count only with minimize='cost'"),
        ({"orders": "from,to,x\nB,C,90", "column": {"price": "x"}}, "prices count only with"),
        ({"minimize": "cost"}, "nothing to count"),
        ({**COST, "orders": "from,to,fee\nB,C,90"}, "if it is the 'price'"),
        ({**COST, "orders": "from,to,price,priority\nB,C,9,1\nB,C,,0"}, "whatever its priority"),
        ({"orders": "from,to,priority\nB,C,P1\nB,C,P2"}, "priorities in 'priority' are not used"),
        ({"places": "name,x,y,bays\nA,0,0,\nB,300,400,1", "roads": None, "unit": "m",
          "orders": "from_x,from_y,to_x,to_y\n300,400,0,0"}, "no order names such a place"),
        ({"places": "name,bays\nBB,1"}, "has no 'BB'"),
        ({"places": "name,bays\nB,1", "vehicles": None}, "bays"),
        ({"places": "name,opening_hours\nB,07:00-09:00", "vehicles": None}, "opening_hours"),
    ],
)  # fmt: skip
def test_nothing_is_dropped_in_silence(job, keywords, message):
    with pytest.warns(pillion.PillionWarning, match=re.escape(message)):
        job(**keywords)


def test_a_cell_of_breaks_replaces_the_flag(job):
    fleet = job(vehicles="name,breaks\nTruck,\nRig,us\nVan,none", breaks="eu", load_time="7h")
    assert [len(rules(fleet, row)) for row in range(3)] == [4, 3, 0]
    assert "breaks: 45min after 4h30 driving, 45min after 6h work" in str(fleet.report)
    assert "breaks" in fleet.problem.basis.rules
    assert "no breaks" in job().problem.basis.missing


def test_sites_need_no_coordinates(job):
    places = 'name,opening_hours,bays\nA,24/7,\nB,"13:00-16:00, 7:00-12:00",2\nC,22:00-06:00,\n'
    for table in places, places.replace("name,", "Grube,"):
        sites = job(places=table)
        assert by_name(sites, "bays") == {"B": 2}
        assert by_name(sites, "opening_hours") == {
            "B": ((7 * H, 12 * H), (13 * H, 16 * H)),
            "C": ((22 * H, 30 * H),),
        }
        assert sites.problem.travel.geography is None
    assert job(places="name,phone\nB,555 0101").problem.basis.place_notes


@pytest.mark.parametrize("header", ["opening_hours", "opens"])
@pytest.mark.parametrize(
    "cell", ["Mo-Fr 07:00-16:00", "Mo 07:00-16:00", "Mo-Fr 08:00-17:00; Sa 08:00-12:00", "closed"]
)
def test_hours_that_are_not_just_times_of_day_are_a_doubt(job, header, cell):
    places = f"name,{header}\nB,{cell}\nC,07:00-16:00"
    with pytest.warns(pillion.PillionWarning, match=re.escape(f"as {cell!r} (line 2)")):
        sites = job(places=places)
    assert by_name(sites, "opening_hours") == {"C": ((7 * H, 16 * H),)}
    with pytest.raises(pillion.InputError, match="not just times of day"):
        job(places=places, strict=True)
    assert not job(places=places, column={"note": header}, strict=True).problem.fleet.opening_hours


def test_sites_with_some_coordinates_and_two_columns_of_hours(job):
    sites = job(places="name,x,y,opens,closes,docks\nA,0,0,,,\nB,,,07:00,15:30,1\nC,5,5,,12:00,")
    assert by_name(sites, "opening_hours") == {"B": ((7 * H, 15.5 * H),), "C": ((0, 12 * H),)}
    assert by_name(sites, "bays") == {"B": 1}


def test_sites_from_a_frame(job):
    places = pd.DataFrame({"name": list("ABC"), "x": [0, 1, 2], "y": 0, "bays": [None, 3, None]})
    assert by_name(job(places=places, roads=None, unit="km"), "bays") == {"B": 3}


def test_lists_of_windows(job):
    fleet = job(
        'from,to,window,drop_window\nB,C,"13:00-14:00, 8:00-9:00","10:00-11:00; 15:00-16:00"\n'
        'B,C,"8:00-10:00, 9:00-11:00",\nB,C,8:00-9:00,'
    ).problem.fleet
    assert fleet.windows == {0: ((8 * H, 9 * H), (13 * H, 14 * H))}
    assert fleet.drop_windows == {0: ((10 * H, 11 * H), (15 * H, 16 * H))}
    assert fleet.earliest.tolist() == [8 * H] * 3
    assert fleet.latest.tolist() == [14 * H, 11 * H, 9 * H]


def test_listed_windows_take_their_rows_date(job):
    fleet = job(
        'from,to,date,window\nB,C,2027-03-01,8:00-9:00\nB,C,2027-03-02,"8:00-9:00, 22:00-02:00"'
    ).problem.fleet
    assert fleet.windows == {1: ((32 * H, 33 * H), (46 * H, 50 * H))}


def test_rates_fall_back_on_the_flags(job):
    rows = job(
        vehicles="name,cost,per_km,per_mile,per_hour\n"
        "Own,,,,-\nHired,€ 450.50,0,,42\nRig,0,,1.6,0",
        minimize="cost", vehicle_cost=80, per_km=0.9, per_hour="36/h",
    ).problem.fleet.vehicles  # fmt: skip
    assert [row.cost for row in rows] == [80, Decimal("450.5"), 0]
    assert [row.per_length for row in rows] == [Fraction(9, 10_000), 0, Fraction(1600, 1_609_344)]
    assert [row.per_hour for row in rows] == [36, 42, 0]


@pytest.mark.parametrize(
    "header",
    ["fixed cost;cost per km;cost per hour", "cost;cost/km;hourly rate", "Fixkosten;€/km;EUR/h",
     "cost (€);cost (€/km);wage (€/h)", "cost;rate_km;rate_per_hour"],
)  # fmt: skip
def test_headers_of_rates(job, header):
    fleet = job(vehicles=f"name;{header}\nOwn;120;0,9;36,50", minimize="cost").problem.fleet
    row = fleet.vehicles[0]
    assert (row.cost, row.per_length, row.per_hour) == (120, Fraction(9, 10_000), 36.5)


def test_prices_count_only_in_money(job):
    orders = 'from,to,price\nB,C,"$1,200.50"\nB,C,\nB,C,0'
    assert job(orders, **COST).problem.fleet.prices == {0: Fraction(2401, 2), 2: 0}
    assert not job(orders).problem.fleet.prices
    assert "'price' is not used; prices count only with" in str(job(orders).report)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("3,,1", [3, 0, 1]),
        ("urgent,,normal", [1, 0, 0]),
        ("Urgent,high,,LOW", [100, 10, 1, 0]),
        ("low,", [0, 1]),
        ("-1,,2", [0, 1, 3]),
        ("5,dringend", [5, 50]),
        ("0,,normal", None),
    ],
)
def test_priorities(job, cells, expected):
    orders = "from,to,priority\n" + "\n".join(f"B,C,{cell}" for cell in cells.split(","))
    priorities = job(orders).problem.fleet.priorities
    assert (priorities if priorities is None else priorities.tolist()) == expected


def test_the_cost_of_a_change_is_in_the_currency_of_the_other_amounts():
    points = pillion.Points({"A": (0, 0), "B": (30, 40)})
    keywords = {"places": points, "home": "A", "unit": "m", "speed": "1m/s", "vehicles": 1}
    keywords |= {"minimize": "cost", "per_hour": "$36"}
    assert pillion.Job([("A", "B")], **keywords, change_cost="$5").solve().cost == 1
    with pytest.raises(pillion.InputError, match="give all in one currency"):
        pillion.Job([("A", "B")], **keywords, change_cost="€5")
