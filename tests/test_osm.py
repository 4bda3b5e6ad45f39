"""A square block: a short street from A to B, whose tags are under test, and a long way round."""

import osmium
import pytest
from hypothesis import given
from hypothesis import strategies as st

SIDE = 111.195
NODES = {
    1: (0, 0),
    5: (0, 0.0005),
    2: (0, 0.001),
    3: (0.001, 0.001),
    4: (0.001, 0),
    8: (0.0006, 0.0004),
    9: (0.0006, 0.0006),
}
PLACES = "name,lat,lon\nA,0,0\nB,0,0.001\n"
SOLVE = "solve o.csv --places p.csv --osm m.osm --home A --format json"


def xml(street="highway=residential", gate="", missing=(), sign=1):
    def tags(text):
        return "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in text.split())

    ways = [((1, 5, 2), street), ((2, 3, 4, 1), "highway=primary"), ((8, 9), "highway=service")]
    parts = [
        f'<node id="{sign * n}" lat="{lat}" lon="{lon}">{tags(gate) * (n == 5)}</node>'
        for n, (lat, lon) in NODES.items()
        if n not in missing
    ]
    for number, (nodes, text) in enumerate(ways, 1):
        refs = "".join(f'<nd ref="{sign * n}"/>' for n in nodes)
        parts.append(f'<way id="{number}">{refs}{tags(text)}</way>')
    return f'<osm version="0.6">{"".join(parts[::sign])}</osm>'


def sides(cli, osm):
    """How many sides of the block it takes to get there, and back."""
    plan = cli(SOLVE, m_osm=osm, p_csv=PLACES, o_csv="from,to\nA,B").plan()
    return tuple(round(plan[key] / SIDE, 2) for key in ("loaded", "empty"))


BOTH, FORWARD, BACKWARD, NEITHER = (1, 1), (1, 3), (3, 1), (3, 3)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("residential", BOTH),
        ("service", BOTH),
        ("footway", NEITHER),
        ("construction", NEITHER),
        ("track", NEITHER),
        ("track motor_vehicle=yes", BOTH),
        ("service area=yes", NEITHER),
        ("residential oneway=yes", FORWARD),
        ("residential oneway=1", FORWARD),
        ("residential oneway=-1", BACKWARD),
        ("residential oneway=reversible", NEITHER),
        ("residential oneway=alternating", BOTH),
        ("residential oneway=yes oneway:bicycle=no", FORWARD),
        ("residential oneway=yes oneway:motor_vehicle=no", BOTH),
        ("residential junction=roundabout", FORWARD),
        ("motorway", FORWARD),
        ("motorway oneway=no", BOTH),
        ("residential access=private", NEITHER),
        ("residential access=destination", BOTH),
        ("residential access=no motorcar=yes", BOTH),
        ("residential vehicle=no", NEITHER),
        ("residential access=yes motor_vehicle=agricultural", NEITHER),
        ("residential motor_vehicle=yes motorcar=no", NEITHER),
        ("residential motor_vehicle:backward=no", FORWARD),
    ],
)
def test_tagging_rules(cli, tags, expected):
    assert sides(cli, xml(f"highway={tags}")) == expected


@pytest.mark.parametrize(
    ("gate", "expected"),
    [
        ("bollard", NEITHER),
        ("bollard motorcar=yes", BOTH),
        ("gate", BOTH),
        ("gate access=private", NEITHER),
    ],
)
def test_barriers(cli, gate, expected):
    assert sides(cli, xml(gate=f"barrier={gate}")) == expected


def test_a_way_is_cut_where_the_extract_lacks_a_node(cli):
    assert sides(cli, xml(missing=[5])) == NEITHER


def test_an_edited_file_with_new_ids_in_any_order(cli):
    assert sides(cli, xml(sign=-1)) == BOTH


def test_pbf(cli, tmp_path):
    (tmp_path / "a.osm").write_text(xml("highway=motorway"))
    with osmium.SimpleWriter(tmp_path / "a.osm.pbf") as writer:
        for item in osmium.FileProcessor(tmp_path / "a.osm"):
            writer.add(item)
    assert sides(cli, (tmp_path / "a.osm.pbf").read_bytes()) == FORWARD


def test_places_snap_between_nodes_of_the_largest_part(cli):
    places = "name,lat,lon\nA,0,0.0002\nB,0.00061,0.0005\nC,0,0.0002\nUnused,50,50"
    result = cli(SOLVE, m_osm=xml("highway=motorway"), p_csv=places, o_csv="from,to\nA,B\nC,A")
    assert result.plan()["loaded"] == pytest.approx(1.5 * SIDE, abs=0.05)
    assert cli("check x.json" + SOLVE[5:-14], x_json=result.out).status == 0


def test_far_and_outside_places(cli):
    files = {"m_osm": xml().replace('lon="0', 'lon="20'), "o_csv": "from,to\nA,B"}
    far = cli(SOLVE, p_csv="name,lat,lon\nA,0,20\nB,-0.002,20", **files)
    assert far.status == 0 and "line 3: 'B' is 222 m from" in far.err
    assert "swapped?" in cli(SOLVE, p_csv="name,lat,lon\nA,0,20\nB,20,0").refusal()
    message = cli(SOLVE, p_csv="name,lat,lon\nA,0,20\nB,5,5").refusal()
    assert (
        "line 3: 'B' at lat 5.00000, lon 5.00000 is outside the map" in message
        and "swapped" not in message
    )


@given(at=st.integers(0, len(xml())), patch=st.text('09-.<>"/x', max_size=3))
def test_a_damaged_file_gives_a_plan_or_a_message(cli, at, patch):
    result = cli(
        SOLVE, m_osm=xml()[:at] + patch + xml()[at + 1 :], p_csv=PLACES, o_csv="from,to\nA,B"
    )
    assert result.plan()["length"] >= 0 if result.status == 0 else result.refusal()
