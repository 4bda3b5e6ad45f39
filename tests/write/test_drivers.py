"""The pages for drivers' phones."""

import io
import re
import zipfile
from datetime import date
from html import unescape

import openpyxl
import pytest
from schedules import fleet_day, long_haul

import pillion
from pillion.write.page.drivers import file_name
from pillion.write.words import LANGUAGES, TASKS, TITLES


def pages(plan, **options):
    plan.save(file := io.BytesIO(), format="zip", **options)
    archive = zipfile.ZipFile(file)
    return {name: archive.read(name).decode() for name in archive.namelist()}


def words(html):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html.partition("</style>")[2])).split())


def test_each_driver_gets_a_small_page_with_links_to_navigate_and_to_ring():
    anna, truck = pages(long_haul(note="<script>alert(1)</script>")).values()
    assert re.findall('href="((?:tel|https):[^"]*)', anna) == [
        "https://www.google.com/maps/dir/?api=1&amp;destination=51.200000%2C16.600000",
        "tel:+49301234567",
        "https://www.google.com/maps/dir/?api=1&amp;destination=52.500000%2C13.400000",
        "tel:+49301234567",
    ]
    assert "<script" not in anna and "<script>alert(1)" in words(anna) and len(anna) < 8000
    assert "Berlin Westhafenstraße 1, Berlin" in words(anna) and "Gate: B" in words(anna)
    assert "by 15:00 1 h to spare" in words(truck) and "paper" not in words(truck)


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", ["Tue 3 Mar 2026", "Break 45 min", "10 min to spare"]),
        ("pl", ["wt. 3 mar 2026", "Przerwa 45 min", "zapas 10 min"]),
        ("de", ["Di 3. Mär 2026", "Pause 45 min", "10 min Puffer"]),
    ],
)
def test_languages(language, expected):
    text = words(pages(long_haul(day=date(2026, 3, 2)), language=language)["Anna.html"])
    assert all(each in text for each in expected)
    assert len(LANGUAGES[language].tasks) == len(TASKS)
    assert len(LANGUAGES[language].titles) == len(TITLES)


def test_an_unknown_language_is_refused():
    with pytest.raises(pillion.InputError, match="not one of en, pl, de"):
        pages(fleet_day(), language="fr")


def test_the_way_is_listed_only_if_asked_for_and_a_bare_name_gets_no_link():
    plan = pillion.solve(pillion.Roads([("A", "Via", 1.5), ("Via", "C", 1)]), [("A", "C")], "A")
    (page,) = pages(plan, language="pl").values()
    assert "Via" not in words(page) and "https:" not in page and "2,5" in words(page)
    assert "Via" in words(pages(plan, paths=True, language="pl")["Round.html"])


def test_file_names_are_harmless_and_distinct():
    taken = set()
    names = [file_name(name, taken) for name in ("../a", "A", "con", "?", "Żuk #1")]
    assert names == ["a", "A (2)", "con (2)", "vehicle", "Żuk 1"]


@pytest.mark.filterwarnings("ignore::pillion.PillionWarning")
@pytest.mark.parametrize("vehicles", [None, "v.csv"])
@pytest.mark.parametrize(
    ("header", "cell", "is_shown"),
    [
        ("price", "7351", False),
        ("Rate (USD)", "7351.50", False),
        ("Frachtkosten", "7351,-", False),
        ("Margin", "7351", False),
        ("Agreed", "€ 7351", False),
        ("cost per km", "7351", False),
        ("Cash to collect", "€ 7351", True),
        ("Tip ref", "7351", True),
        ("Remark", "the gate costs € 7351", True),
    ],
)
def test_money_reaches_the_office_alone(tmp_path, monkeypatch, vehicles, header, cell, is_shown):
    monkeypatch.chdir(tmp_path)
    for name, start in {"o": "from,to,{}\nA,B,{}", "v": "name,home,{}\nVan,A,{}"}.items():
        (tmp_path / f"{name}.csv").write_text(start.format(header, f'"{cell}"'), "utf-8")
    (tmp_path / "p.csv").write_text(f'name,x,y,{header}\nA,0,0,"{cell}"\nB,30,40,', "utf-8")
    keywords = {"places": "p.csv", "home": "A", "unit": "m", "speed": "1m/s"}
    plan = pillion.Job("o.csv", vehicles=vehicles, **keywords).solve()
    plan.save("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert "7351" in str([*book["Legs"].values])
    assert ("7351" in str([*book.worksheets[-1].values])) == is_shown
    assert ("7351" in "".join(pages(plan).values())) == is_shown


@pytest.mark.parametrize(("header", "address"), [("House number", "Elm Row 17"), ("No", "Elm Row")])
def test_a_number_before_the_street_is_the_house_or_the_row(tmp_path, header, address):
    (places := tmp_path / "p.csv").write_text(f"name,{header},street,x,y\nA,17,Elm Row,0,0")
    plan = pillion.Job([("A", "A")], places=places, home="A").solve()
    (page,) = pages(plan).values()
    assert set(re.findall(r"Elm Row(?: 17)?", page)) == {address}
