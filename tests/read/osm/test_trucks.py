"""A truck keeps off what it does not fit, and a fleet does without a place that it cannot reach."""

import json

import pytest
from maps import blocks, extract, places, read, route_by

import pillion

NODES = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (0, 1), 5: (0.5, 0)}
LONG_WAY = (1, 4, 3, 2), "highway=residential"
FLEET = "--osm m.osm --places p.csv --profile truck"


def block(way="", node=""):
    """The short way from 1 to 2 has these tags, and its middle those."""
    way = way if "route=" in way else f"highway=residential {way}"
    return extract(NODES | {5: (0.5, 0, node)}, [((1, 5, 2), way), LONG_WAY])


def is_open(folder, osm, weight=40, **sizes):
    return blocks(read(folder, osm, [(0, 0), (1, 0)], "truck", weight, **sizes)[0])[0][1] == 1


@pytest.mark.parametrize(
    "tags",
    [
        *"maxlength=12 maxaxleload=10 maxweightrating:goods=7.5 maxgcweight=30 maxwidth=2".split(),
        *"maxheight=below_default maxheight=12.5' maxweight=5~ton maxlength:hgv=50'".split(),
        "maxheight=12'-6\"",
        "hgv:conditional=no~@~(length>6)",
        "hgv:conditional=no~@~axleload>8",
        "hgv:conditional=no~@~(22:00-06:00;~Su);~no~@~(weight>7.5~AND~length>12)",
        "hgv=no hgv:conditional=yes~@~(weight<12)",
        "motorcar=yes motor_vehicle:conditional=no~@~(weight>7.5)",
    ],
)
def test_a_limit_binds_on_a_way_and_on_a_plain_node(tmp_path, tags):
    for osm in block(way=tags), block(node=tags):
        assert not is_open(tmp_path, osm)
        assert is_open(tmp_path, osm, 3, height=2.5)


@pytest.mark.parametrize(
    "tags", ["width=2", "construction=yes", "hgv:forward:conditional=no~@~(weight>7.5)"]
)
def test_closed_ways(tmp_path, tags):
    assert not is_open(tmp_path, block(way=tags))


@pytest.mark.parametrize(
    ("way", "node"),
    [
        ("route=ferry foot=no", ""),
        ("route=ferry foot=yes vehicle=yes", ""),
        ("access:conditional=no~@~(weight>3.5) hgv=designated", ""),
        ("hgv:backward:conditional=no~@~(weight>7.5)", ""),
        ("hgv:conditional=no~@~(weight>7.5~AND~length>20)", ""),
        ("maxheight=default maxlength=none width=narrow construction=minor", ""),
        ("", "barrier=swing_gate"),
        ("", "barrier=sliding_gate"),
        ("", "highway=crossing width=2"),
    ],
)
def test_what_is_open(tmp_path, way, node, recwarn):
    assert is_open(tmp_path, block(way, node)) and not recwarn


def test_a_locked_gate_is_closed(tmp_path):
    assert not is_open(tmp_path, block(node="barrier=swing_gate locked=yes"))


def test_length_and_axle_load_suit_the_weight_unless_they_are_given(tmp_path):
    short, weak = block("maxlength=12"), block("maxaxleload=8")
    assert [is_open(tmp_path, short, weight) for weight in (7.5, 26, 40)] == [True, True, False]
    assert [is_open(tmp_path, weak, weight) for weight in (7.5, 12, 18)] == [True, True, False]
    assert is_open(tmp_path, short, length=12) and not is_open(tmp_path, short, 18, length=13)
    assert is_open(tmp_path, weak, axle_load=8) and not is_open(tmp_path, weak, 12, axle_load=9)


def test_the_flags(cli):
    files = {"m_osm": block("maxlength=12 maxaxleload=8"), "o_csv": "from,to\nA,B"}
    files["p_csv"] = places(A=(0, 0), B=(1, 0))
    line = f"solve o.csv {FLEET} --home A --format json --weight 40"
    assert cli(line, **files).plan()["loaded"] > 300
    assert cli(f"{line} --length 39ft --axle-load 8000kg").plan()["loaded"] < 120
    assert (
        "--axle-load describes a truck"
        in cli("solve o.csv --osm m.osm --places p.csv --home A --axle-load 8").refusal()
    )


def test_limits_that_cannot_be_read_are_counted_also_from_the_cache(tmp_path):
    osm = block("maxweight=heavy hgv:conditional=no~@~(length>long)", "maxheight=low")
    for _ in range(2):
        with pytest.warns(pillion.PillionWarning, match="not obeyed: 3, such as .*maxheight=low"):
            assert is_open(tmp_path, osm)


@pytest.fixture
def closed_yard():
    nodes = NODES | {6: (9, 0)}
    ways = [((1, 2), "highway=residential"), LONG_WAY, ((2, 6), "highway=service hgv=no name=Lane")]
    spots = places(A=(0, 0), B=(1, 1), Yard=(8, 0))
    return {
        "m_osm": extract(nodes, ways),
        "p_csv": spots,
        "o_csv": "from,to\nA,B\nB,Yard\nYard,Yard",
    }


@pytest.mark.parametrize("method", ["plain", "search", "hierarchy"])
def test_a_fleet_leaves_the_loads_of_a_place_that_it_cannot_reach(
    cli, tmp_path, closed_yard, method, monkeypatch
):
    route_by(monkeypatch, method)
    job = f"o.csv {FLEET} --home A --vehicles 2"
    result = cli(f"solve {job} -o plan.json --map map.html", **closed_yard)
    assert result.status == 3 and "'Yard' cannot be reached, so its loads are left" in result.err
    text = (tmp_path / "plan.json").read_text()
    assert json.loads(text)["loaded"] > 200
    assert text.count("Yard cannot be reached: its street, 'Lane', is closed to a truck") == 2
    assert cli(f"check plan.json {job}").status == 0


@pytest.mark.parametrize("more", ["--home A", "--home Yard --vehicles 2"])
def test_one_vehicle_and_a_home_must_be_reachable(cli, closed_yard, more):
    refusal = cli(f"solve o.csv {FLEET} {more}", **closed_yard).refusal()
    assert "'Yard' cannot be reached" in refusal and "give it coordinates" in refusal
