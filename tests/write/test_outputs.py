import csv
import io
import json
import re
from xml.etree import ElementTree

import gpxpy
import numpy as np
import pypdfium2
import pytest
import shapely
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from oracle import KINDS, random_instance, street_grid
from PIL import Image
from pyproj import Geod
from schedules import fleet_day

import pillion
from pillion.write.formats import FORMATS, MAPS, Options
from pillion.write.map.layout import lay_out
from pillion.write.map.lines import thinned
from pillion.write.map.scene import make_scene
from pillion.write.page.page import page_html
from pillion.write.palette import COLOURS

SPHERE = Geod(a=6_371_008.8, f=0)
NAMES = ["<script>&", "=1+1", r"$\bad{$", "\x1b[31m\u202e\x9b", '";@x']
ROADS = [(1, 2, 7), (1, 3, 5), (1, 5, 2), (2, 4, 10), (2, 5, 1), (3, 4, 3), (3, 5, 4)]


@pytest.fixture
def town(examples):
    folder = examples / "town"
    return [
        folder / "orders.csv",
        "--places",
        folder / "places.csv",
        "--osm",
        folder / "town.osm",
        "--home",
        "Garage",
    ]


@pytest.fixture
def odd_names(cli):
    places, orders = io.StringIO(), io.StringIO()
    csv.writer(places).writerows(
        [("name", "lat", "lon"), ("H", 1, 1), *((n, 2, at) for at, n in enumerate(NAMES))]
    )
    csv.writer(orders).writerows([("from", "to", "name"), *(("H", name, name) for name in NAMES)])
    files = {"p_csv": places.getvalue(), "o_csv": orders.getvalue()}
    return lambda flags: cli(f"solve o.csv --places p.csv --home H {flags}", **files)


def test_csv_has_a_row_for_each_leg_and_a_running_total(cli):
    files = {"r_csv": "from,to,length\nA,B,0.1", "o_csv": "from,to,count,name\nA,B,3,żwir"}
    out = cli("solve o.csv --roads r.csv --home A --format csv", **files).out
    assert out.startswith(
        "\ufeffleg,from,to,order,name,length,times,total\r\n1,A,B,1,żwir,0.1,1,0.1\r\n"
    )
    assert [row[-1] for row in csv.reader(out.splitlines()[1:])] == [f"0.{n}" for n in range(1, 7)]
    out = cli(
        "solve o.csv --roads r.csv --home A --format csv --semicolons", o_csv="A,B,1000000001"
    ).out
    assert out.count("\n") < 8 and out.endswith(";200000000,2\r\n")


def test_the_itinerary_folds_long_repeats(cli):
    out = cli(
        "solve o.csv --roads r.csv --home A --paths", r_csv="A,B,1\nB,C,1", o_csv="A,C,1000"
    ).out
    assert out.startswith(
        "Total length 4000: loaded 2000, empty 2000.\nThis round is proven shortest."
    )
    assert re.search(r"Drive the next 2 legs 99\d times", out) and "via B" in out


def test_geojson_lines_are_as_long_as_the_legs(cli, town):
    collection = cli("solve --format geojson", *town).plan()
    assert "ODbL" in collection["license"] and collection["license_url"].endswith("/copyright")
    home, *legs = collection["features"]
    assert home["geometry"]["coordinates"] == pytest.approx([17.0008, 51.0], abs=1e-4)
    for leg in legs:
        line = shapely.from_geojson(json.dumps(leg))
        assert SPHERE.geometry_length(line) == pytest.approx(leg["properties"]["length"], abs=0.1)
    assert sum(leg["properties"]["length"] for leg in legs) == pytest.approx(collection["length"])


def test_geojson_follows_great_circles_across_the_antimeridian(cli):
    files = {"p_csv": "name,lat,lon\nA,35,140\nB,47,-122", "o_csv": "from,to\nA,B"}
    leg = cli("solve o.csv --places p.csv --home A --format geojson", **files).plan()["features"][1]
    line = shapely.from_geojson(json.dumps(leg))
    assert len(line.geoms) == 2 and line.length < 120 and line.bounds[3] > 50
    assert SPHERE.geometry_length(line) == pytest.approx(leg["properties"]["length"], rel=1e-5)


def test_gpx_has_the_track_and_numbered_stops(cli, town):
    plan, gpx = (
        cli("solve --format json", *town).plan(),
        gpxpy.parse(cli("solve --format gpx", *town).out),
    )
    assert gpx.version == "1.1" and gpx.length_2d() == pytest.approx(plan["length"], rel=0.002)
    stops = ["Garage", *(leg["to"] for leg in plan["route"][0]["legs"])]
    assert [point.name for point in gpx.waypoints] == [
        f"{n} {stop}" for n, stop in enumerate(stops)
    ]
    assert "pick up order 1 (bread)" in "".join(point.description for point in gpx.waypoints)


@pytest.mark.parametrize("form", ["text", "json", "csv", "geojson", "gpx"])
def test_no_control_code_reaches_a_terminal(odd_names, form):
    result = odd_names(f"--paths --format {form}")
    assert result.status == 0 and not re.search("[\x1b\x9b\u202e]", result.out + result.err)


def test_names_stay_text(odd_names, tmp_path):
    assert {leg["to"] for leg in odd_names("--format json").plan()["route"][0]["legs"]} == {
        "H",
        *NAMES,
    }
    for separator in ",;":
        rows = csv.reader(odd_names("--paths --format csv").out.splitlines(), delimiter=separator)
        assert not any(cell.startswith(("=", "@")) for row in rows for cell in row)
    assert "1 <script>&" in re.sub(
        r"\d+ <", "1 <", str([p.name for p in gpxpy.parse(odd_names("--format gpx").out).waypoints])
    )
    odd_names("--map m.svg")
    assert set(NAMES[:3]) <= set(ElementTree.parse(tmp_path / "m.svg").getroot().itertext())
    odd_names("--map m.html")
    assert "<script>&" not in (tmp_path / "m.html").read_text("utf-8")
    notebook = pillion.solve(pillion.Roads([(*NAMES[:2], 1)]), [NAMES[:2]], NAMES[0])._repr_html_()
    assert "&lt;script&gt;&amp;" in notebook and "proven shortest" in notebook


@pytest.mark.parametrize("form", ["png", "pdf"])
def test_a_picture_shows_each_leg_where_it_runs_and_in_its_colour(form):
    points = pillion.Points({"west": (0, 0), "east": (100, 0), "north": (50, 80)})
    pillion.solve(points, [("west", "east")], "north").save(file := io.BytesIO(), format=form)
    if form == "pdf":
        page = pypdfium2.PdfDocument(file.getvalue())[0]
        assert {"west", "east", "north", "shortest."} <= set(
            page.get_textpage().get_text_range().split()
        )
    picture = page.render(scale=2).to_pil() if form == "pdf" else Image.open(file)
    pixels = np.asarray(picture.convert("RGB")) / 255
    spans = {}
    for kind in "loaded", "empty":
        # The legend is in the lowest tenth.
        is_alike = np.abs(pixels[: -len(pixels) // 10] - to_rgb(COLOURS[kind])).max(axis=2) < 0.05
        rows, columns = np.nonzero(is_alike)
        spans[kind] = np.ptp(columns), np.ptp(rows), np.median(rows)
    (wide, high, base), (empty_wide, empty_high, middle) = spans.values()
    assert wide > 0.6 * picture.width and high < 0.1 * wide and base > middle
    assert empty_high / empty_wide == pytest.approx(0.8, abs=0.05)


def test_a_picture_of_streets_credits_them(cli, town, tmp_path):
    assert cli("solve --map m.svg", *town).status == 0
    assert "OpenStreetMap" in (tmp_path / "m.svg").read_text("utf-8")


def test_plot_shows_legs_places_lengths_and_totals():
    plan = pillion.solve(pillion.Roads(ROADS), [(1, 4, 2), (5, 3, 1), (5, 1, 1)], 2)
    ax = Figure().subplots()
    assert plan.plot(ax) is ax and "43" in ax.get_title()
    assert {"8", "10", "4"} <= {text.get_text() for text in ax.texts}
    assert [key.get_linestyle() for key in ax.get_legend().get_lines()[:2]] == ["-", "--"]
    twins = [s.line + s.shift for s in make_scene(plan._result).strokes if s.step.order == 1]
    assert np.hypot(*(twins[0].mean(axis=0) - twins[1].mean(axis=0))) > 3


def test_a_large_plan_is_drawn_as_flow():
    scene = make_scene(pillion.solve(pillion.Roads(ROADS), [(1, 4, 10**6), (5, 3, 9)], 2)._result)
    assert not scene.strokes and {band.kind for band in scene.bands} == {"loaded", "empty"}
    assert len({band.width for band in scene.bands}) > 1


def test_a_map_of_the_earth_keeps_its_proportions():
    points = pillion.Points({"a": (60, 0), "b": (60, 0.02), "c": (60.01, 0)}, "great-circle")
    a, b, c = make_scene(pillion.solve(points, [("b", "c")], "a")._result).canvas.at([0, 1, 2])
    assert np.hypot(*(a - b)) == pytest.approx(np.hypot(*(a - c)), rel=0.01)


def test_a_layout_resembles_the_lengths():
    roads, places = pillion.Roads(street_grid(20, 0)), np.arange(400)
    points = lay_out(roads, places)
    drawn = np.hypot(*(points[:, None] - points).T)
    assert np.corrcoef(drawn.ravel(), roads.table(places, places).ravel())[0, 1] > 0.93


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_any_plan_can_be_drawn(kind):
    for seed in range(12):
        instance = random_instance(seed, kind, states=40)
        if instance.optimum() < np.inf:
            result = instance.solve()._result
            data = json.loads(
                re.search('id="data">(.*?)</script>', page_html(result, Options("html")))[1]
            )
            assert np.abs(np.concatenate([[0], *data["ways"]])).max() < 1e6
            assert all(np.isfinite(s.line + s.shift).all() for s in make_scene(result).strokes)


@pytest.mark.parametrize("form", FORMATS + MAPS)
def test_python_saves_what_the_command_writes(cli, town, tmp_path, form):
    name = "txt" if form == "text" else form
    flag = "--map" if form in MAPS else "-o"
    assert cli(f"solve --paths --semicolons {flag} command.{name}", *town).status == 0
    plan = pillion.Job(town[0], places=town[2], osm=town[4], home="Garage").solve()
    plan.save(f"python.{name}", paths=True, semicolons=True)
    plan.save(held := io.BytesIO(), format=form, paths=True, semicolons=True)
    written = (tmp_path / f"command.{name}").read_bytes()
    assert written == (tmp_path / f"python.{name}").read_bytes() == held.getvalue()


def test_save_refuses_what_it_cannot_write(tmp_path):
    (orders := tmp_path / "o.csv").write_text("from,to\n1,4")
    (roads := tmp_path / "r.csv").write_text("from,to,length\n1,4,2")
    plan = pillion.Job(orders, roads=roads, home="1").solve()
    for name, cause in [("o.csv", "overwrite"), ("p.doc", "extension"), ("p.gpx", "latitudes")]:
        with pytest.raises(pillion.InputError, match=cause):
            plan.save(tmp_path / name)
    assert sorted(tmp_path.iterdir()) == [orders, roads] and orders.read_text() == "from,to\n1,4"


def test_thinning_keeps_every_line_within_the_tolerance():
    generator = np.random.default_rng(1)
    lines = [generator.normal(size=(size, 2)).cumsum(axis=0) for size in (1, 2, 3, 400, 50)]
    for line, thin in zip(lines, thinned(lines, 1.5), strict=True):
        assert (thin[[0, -1]] == line[[0, -1]]).all() and len(thin) <= max(3, len(line) / 2)
        drawn = shapely.LineString([thin[0], *thin])
        assert shapely.distance(shapely.points(line), drawn).max() <= 1.5
    assert sum(map(len, thinned(lines, 0, 30))) == 30


def test_a_fleet_is_drawn_with_its_timeline(tmp_path):
    plan = fleet_day(van=r"_$\bad{$")
    ax = plan.plot_timeline(Figure().subplots())
    assert [label.get_text() for label in ax.get_yticklabels()][:2] == ["Truck #1", "Truck #2"]
    kinds = [text.get_text() for text in ax.get_legend().get_texts()]
    seconds = [sum(np.ptp(p.vertices[:, 0]) for p in c.get_paths()) for c in ax.collections]
    assert dict(zip(kinds, seconds, strict=True)) == {
        "loaded": 3600, "empty": 4200, "handling": 2700, "waiting": 2 * 2400 + 6000,
    }  # fmt: skip
    plan.save(tmp_path / "day.svg")
    texts = [text.strip() for text in ElementTree.parse(tmp_path / "day.svg").getroot().itertext()]
    assert texts.count(r"_$\bad{$") == 2 and {"08:00", "Mill", "waiting", "2 km"} <= set(texts)


def test_a_round_has_a_timeline_unless_it_is_folded():
    ax = pillion.solve(pillion.Roads(ROADS), [(1, 4)], 1).plot_timeline(Figure().subplots())
    assert ax.get_xlabel() == "Length" and ax.dataLim.intervalx.tolist() == [0, 16]
    with pytest.raises(pillion.InputError, match="too many legs"):
        pillion.solve(pillion.Roads(ROADS), [(1, 4, 999)], 1).plot_timeline(Figure().subplots())


def test_ways_on_an_extract_are_told_by_their_streets(cli, tmp_path):
    nodes = "".join(f'<node id="{at}" lat="51" lon="17.00{at}"/>' for at in range(1, 5))
    ways = "".join(
        f'<way id="{at}"><nd ref="{at}"/><nd ref="{at + 1}"/><tag k="highway" v="residential"/>'
        f'<tag k="name" v="{name}"/></way>'
        for at, name in enumerate(["Long St", "Long St", "&lt;b&gt; Lane"], 1)
    )
    out = cli(
        "solve o.csv --places p.csv --osm t.osm --home A --paths --map m.html",
        o_csv="from,to\nA,B", p_csv="name,lat,lon\nA,51,17.001\nB,51,17.004",
        t_osm=f'<osm version="0.6">{nodes}{ways}</osm>',
    ).out  # fmt: skip
    page = (tmp_path / "m.html").read_text("utf-8")
    assert "via Long St, <b> Lane\n" in out and "via &lt;b&gt; Lane, Long St" in page
    assert "node/" not in out + page
