"""The result page in a real browser."""

import io
import re

import pypdfium2
import pytest
from chromium import browser, needs_chromium, watched_page  # noqa: F401
from schedules import REASON, fleet_day, long_haul

import pillion
from pillion.write.page.data import TILES

pytestmark = needs_chromium
MARKUP = "</script><img src=x onerror=alert(1)>"


@pytest.fixture
def show(browser, tmp_path):  # noqa: F811
    with watched_page(browser, (tmp_path / "plan.html").as_uri()) as page:

        def opened(plan, edit=lambda html: html):
            plan.save(html := io.StringIO(), format="html")
            (tmp_path / "plan.html").write_text(edit(html.getvalue()), "utf-8")
            page.goto((tmp_path / "plan.html").as_uri())
            return page

        yield opened


def villages(examples, count):
    roads = pillion.Job(
        examples / "villages/orders.csv", roads=examples / "villages/roads.csv", home="Depot"
    ).problem.travel
    return pillion.solve(
        roads, [("Quarry", "Station", count, MARKUP), ("Harbour", "Mill")], "Depot"
    )


def centre(page, selector):
    box = page.locator(selector).first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def scale(page):
    """The scale bar's pixels for a kilometre, or for one of its units."""
    label = page.text_content("#map .scale")
    length = float(re.search(r"[\d.]+", label)[0]) / (1000 if label.endswith(" m") else 1)
    return page.eval_on_selector("#map .scale path", "bar => bar.getBBox().width") / length


def pages_printed(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))


@pytest.mark.parametrize("count", [2, 9000], ids=["legs", "flow"])
def test_stepping_and_clicking_choose_a_leg(show, examples, count):
    page = show(villages(examples, count))
    assert "proven shortest" in page.inner_text("header") and MARKUP in page.inner_text("main")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowDown")
    assert page.inner_text("[aria-current] .leg") == "2" == page.text_content("#map .number")
    page.click(".entry")
    assert page.inner_text("#current").startswith("Leg 1: Depot")
    page.keyboard.press("Escape")
    assert not page.query_selector("[aria-current]")


def test_zoom_and_pan(show, examples):
    page = show(villages(examples, 2))
    whole, home = scale(page), centre(page, "#map .star")
    page.mouse.move(700, 300)
    page.mouse.down()
    page.mouse.move(650, 300, steps=3)
    page.wait_for_timeout(100)  # or the map would coast on
    page.mouse.up()
    assert centre(page, "#map .star") == pytest.approx((home[0] - 50, home[1]), abs=2)
    page.click("#zoom-in")
    assert scale(page) > 1.5 * whole
    page.click("#reset")
    assert (scale(page), *centre(page, "#map .star")) == pytest.approx((whole, *home), abs=2)


def test_the_figures_and_the_loads_left_come_first(show):
    page = show(fleet_day(gap=420))
    assert page.locator("dd").all_inner_texts() == ["3 of 6", "3", "78 km", "53.8%", "2 h 10 min"]
    assert "at most 0.5 km shorter (1% of the empty length)" in page.inner_text(".verdict")
    assert REASON in page.inner_text("#left").lower()
    page.click("#left button")
    assert page.inner_text("#current") == "Left behind: Site → Pit"
    assert page.locator("#map .way.left").count() == 1


def test_a_choice_anywhere_shows_everywhere(show):
    page = show(fleet_day(van=MARKUP, name=MARKUP))

    def chosen():
        lane, sheet = page.inner_text(".lane.chosen .label"), page.inner_text(".sheet.chosen b")
        assert lane == sheet and page.inner_text("#current").startswith(lane)
        assert page.locator("#map .faded .way").count()
        return lane, page.locator("#map .number").all_text_contents()

    bars = page.locator(".lane:last-child .bar").evaluate_all("all => all.map(b => b.classList[1])")
    assert bars == ["handling", "loaded", "waiting", "handling"]
    page.click(".sheet >> text=Truck #2")
    assert chosen()[0] == "Truck #2" and sorted(chosen()[1]) == ["1", "2", "3"]
    before = scale(page)
    page.click("#map [data-leg='1']")
    assert page.inner_text("[aria-current] .to") == "Pit" and scale(page) > before
    page.click(".lane:last-child .bar.loaded")
    assert chosen() == (MARKUP, ["1"]) and page.inner_text("[aria-current] .unload") == "25:00"
    page.click("#reset")
    page.mouse.click(*centre(page, "#map .way.loaded >> nth=-1"))
    assert chosen() == (MARKUP, ["1"])


def test_the_scale_bar_is_true(show):
    page = show(
        pillion.solve(pillion.Points({0: (60, 0), 1: (60, 1)}, "great-circle"), [(0, 1)], 0)
    )
    pixels = centre(page, "#map .dot")[0] - centre(page, "#map .star")[0]
    assert pixels / scale(page) == pytest.approx(55.6, rel=0.01)


def test_a_warehouse_has_axes_and_bin_names(show):
    bins = pillion.Points({"Dock": (100, 0), "A1": (130, 10), "idle": (110, 10)}, "chebyshev")
    page = show(pillion.solve(bins, [("Dock", "A1")], "Dock"))
    assert {"Dock", "A1", "idle"} <= set(page.locator("#map .name").all_text_contents())
    x, y = centre(page, "#map .dot:has(title:text('A1'))")
    assert centre(page, "#map .tick:text-is('130')")[0] == pytest.approx(x, abs=1.5)
    assert centre(page, "#map .tick:text-is('10')")[1] == pytest.approx(y, abs=1.5)
    assert page.is_hidden("#tiles")


def test_on_streets_only_the_users_places_are_named(show, examples):
    town = examples / "town"
    job = pillion.Job(
        town / "orders.csv", places=town / "places.csv", osm=town / "town.osm", home="Garage"
    )
    page = show(job.solve())
    names = set(page.locator("#map .top > .name").all_text_contents())
    assert names == {"Garage", "Bakery", "School", "Clinic", "Market"}
    assert "OpenStreetMap contributors, Open Database License" in page.inner_text("#notes")
    assert page.get_attribute("#notes a", "href") == "https://www.openstreetmap.org/copyright"


def test_tiles_come_only_when_switched_on(show):
    # The address is swapped for an image within the page, so no server is asked.
    blank = "data:image/gif;base64,R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==#"
    page = show(fleet_day(), lambda html: html.replace(f'"{TILES}', f'"{blank}').replace(TILES, ""))
    assert TILES not in page.content() and not page.locator(".leaflet-tile").count()
    page.click("#tiles")
    assert page.locator(".leaflet-tile").count() and "Map tiles ©" in page.inner_text("#notes")
    page.click("#tiles")
    assert not page.locator(".leaflet-tile").count()


def test_side_by_side_on_a_desk_and_stacked_on_a_phone(show):
    page = show(fleet_day(van="Wywrotka_Świętokrzyska_" * 4))

    def boxes():
        return (page.locator(part).bounding_box() for part in ("figure", "main"))

    figure, legs = boxes()
    assert legs["x"] + legs["width"] <= figure["x"]
    page.set_viewport_size({"width": 360, "height": 700})
    figure, legs = boxes()
    assert figure["y"] + figure["height"] <= legs["y"]
    page.click(".sheet:last-child h2")
    assert page.eval_on_selector("html", "element => element.scrollWidth") <= 360


def test_it_prints_a_sheet_for_each_driver(show, examples):
    page = show(fleet_day())
    assert pages_printed(page) == 1 + 3
    page.click(".sheet h2")
    assert pages_printed(page) == 1
    assert pages_printed(show(fleet_day(name="</noscript>" + MARKUP))) == 1 + 3
    assert pages_printed(show(villages(examples, 2))) == 1


@pytest.mark.parametrize(
    ("changes", "look", "lead"),
    [
        ({"left": False}, "optimal", "This plan is proven best:"),
        ({"left": False, "gap": 420}, "near", "Close to the best:"),
        ({"left": False, "gap": 9000}, "open", "Not proven best:"),
        ({"left": False, "gap": 1, "minimize": "vehicles", "vehicles_at_least": 2}, "open", "Not"),
        ({}, "short", "3 loads left behind."),
    ],
)
def test_the_verdict_looks_as_good_as_the_plan_is(show, changes, look, lead):
    assert show(fleet_day(**changes)).inner_text(f".verdict.{look} b").startswith(lead)


def test_breaks_windows_notes_and_money_show(show):
    page = show(long_haul(note=MARKUP))
    assert "no working hours" in page.inner_text("#rules") and "'Ab'" in page.inner_text("#doubts")
    assert "cans" in page.inner_text("#better") and "cans" not in page.inner_text("#left")
    assert "Truck #1 → Truck #4" in page.inner_text("#changes")
    bars = page.locator("[data-vehicle=Anna] .bar").evaluate_all("a => a.map(b => b.classList[1])")
    assert bars == "empty handling loaded break loaded rest waiting handling".split()
    page.click("[data-vehicle=Anna] .bar.loaded")
    leg = page.inner_text("[aria-current]")
    assert "12:00–12:40, 10 min to spare" in leg and MARKUP in leg
    assert page.locator(".track .window").count() == 2
    assert "near Forst" in page.text_content("#map .pause")
    paper = pypdfium2.PdfDocument(page.pdf(format="A4"))
    text = " ".join(paper[0].get_textpage().get_text_range().split())
    assert len(paper) == 1 and "Westhafenstraße" in text and "Rest 11 h" in text
    assert "Navigate" not in text and "via" not in text.lower()
    with page.expect_download() as saved:
        page.click("#phone")
    assert saved.value.suggested_filename == "Anna.html"
    page.set_viewport_size({"width": 390, "height": 844})
    page.set_content(saved.value.path().read_text("utf-8"))
    assert MARKUP in page.inner_text(".s-load") and page.locator("a.go").count() == 2
    assert page.eval_on_selector("html", "element => element.scrollWidth") <= 390


def test_the_sketch_never_costs_a_driver_a_second_page(show):
    for lines in (1, 12, 18):
        page = show(long_haul(note="ring the foreman first " * lines))
        page.click(".sheet h2")
        assert pages_printed(page) == 1


def test_a_laptop_shows_every_lane_of_twenty_trucks_beside_a_tall_map(show):
    truck, _ = fleet_day().shifts
    page = show(fleet_day(shifts=(truck.but(repeat=20),)))
    last = page.locator(".lane").last.bounding_box()
    assert last["y"] + last["height"] <= 768 and page.locator("#map").bounding_box()["height"] > 500
    page.click("[data-view=map]")
    assert page.is_hidden("#timeline") and page.locator("#map").bounding_box()["width"] > 1000


def test_a_vehicle_far_down_the_list_shows_its_legs_once_it_is_chosen(show):
    truck, _ = fleet_day().shifts
    page = show(fleet_day(shifts=(truck.but(repeat=80),)))
    assert not page.locator(".sheet:last-child .entry").count()
    page.click(".sheet:last-child h2")
    assert page.locator(".sheet.chosen .to").all_inner_texts() == ["Pit", "Site", "Yard"]
    page.keyboard.press("End")
    assert page.inner_text("#current").startswith("Truck #80 · Leg 3: Site → Yard")
