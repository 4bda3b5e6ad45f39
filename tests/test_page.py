"""The HTML page in a real browser."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture(params=[2, 9000], ids=["legs", "flow"])
def page(request, browser, cli, examples, tmp_path):
    orders = f"from,to,count,name\nQuarry,Station,{request.param},<img src=x>\nHarbour,Mill,1,"
    roads = examples / "villages" / "roads.csv"
    assert cli("solve o.csv --home Depot --map m.html --roads", roads, o_csv=orders).status == 0
    page, troubles, address = browser.new_page(), [], (tmp_path / "m.html").as_uri()
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", troubles.append)
    page.on("request", lambda sent: sent.url == address or troubles.append(sent.url))
    page.goto(address)
    yield page
    page.close()
    assert not troubles


def view(page):
    return [float(number) for number in page.get_attribute("#map", "viewBox").split()]


def chosen(page):
    return page.inner_text("tr[aria-current] td"), page.get_attribute("#chosen", "d")


def test_stepping_and_clicking_highlight_a_leg(page):
    assert "proven shortest" in page.inner_text("header") and "<img src=x>" in page.inner_text(
        "main"
    )
    page.keyboard.press("ArrowRight")
    first = chosen(page)
    page.keyboard.press("ArrowDown")
    second = chosen(page)
    assert (first[0], second[0]) == ("1", "2") and first[1] and first[1] != second[1]
    page.click("tr.leg")
    assert chosen(page) == first and page.inner_text("#current").startswith("Leg 1: Depot")
    if page.query_selector("[data-leg]"):
        page.click("[data-leg='2']")
        assert chosen(page) == second


def test_zoom_and_pan(page):
    whole = view(page)
    page.click("#zoom-in")
    closer = view(page)
    page.mouse.move(300, 300)
    page.mouse.wheel(0, -400)
    page.wait_for_timeout(200)
    closest = view(page)
    assert closest[2] < closer[2] < whole[2]
    page.mouse.down()
    page.mouse.move(400, 300)
    page.mouse.up()
    assert view(page)[0] < closest[0]
    page.keyboard.press("Escape")
    assert view(page) == whole


def test_side_by_side_on_a_desk_and_stacked_on_a_phone(page):
    def boxes():
        return (page.locator(part).bounding_box() for part in ("figure", "main"))

    figure, itinerary = boxes()
    assert figure["x"] + figure["width"] <= itinerary["x"]
    page.set_viewport_size({"width": 360, "height": 700})
    figure, itinerary = boxes()
    assert figure["y"] + figure["height"] <= itinerary["y"] + 1 and itinerary["height"] > 150
    for part in ("html", "main"):
        assert page.eval_on_selector(part, "element => element.scrollWidth") <= 360


def test_print_shows_every_leg_and_no_buttons(page):
    page.emulate_media(media="print")
    assert not page.is_visible("#next") and page.is_visible("#map")
    assert page.eval_on_selector("main", "main => main.scrollHeight <= main.clientHeight + 1")
