"""What people call the columns of each table, in English and Polish."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from pillion.model.units import UNITS

_FILLERS = frozenset(
    "place location node point address city site stop id name code road of in w the total "
    "miejsce miejscowosc punkt adres miasto nazwa kod drogi deg degrees wgs84 coord coordinate "
    "wspolrzedna gps".split()
)


class Role(NamedTuple):
    """Headers for one column. A `weak` one counts only where no `strong` one is present."""

    strong: frozenset[str]
    weak: frozenset[str]

    @classmethod
    def of(cls, strong: str, weak: str = "") -> "Role":
        return cls(frozenset(strong.split()), frozenset(weak.split()))


class Kind(NamedTuple):
    """A kind of table. Without a header, its columns stand in the order of `roles`."""

    name: str
    roles: Mapping[str, Role]
    required: tuple[str, ...]
    sheet_names: Role


_FROM = Role.of(
    "from origin source pickup pickupat pickupfrom collectfrom collection skad od zrodlo odbior "
    "odbioru zaladunek zaladunku nadanie nadania",
    "start begin src orig tail u z poczatek poczatkowy poczatkowe startowy node1 collect loading "
    "sender nadawca",
)
_TO = Role.of(
    "to destination target drop dropoff delivery deliverto dokad do cel dostawa dostawy "
    "rozladunek rozladunku docelowy docelowe",
    "end finish dst dest head v koniec koncowy koncowe meta node2 deliver unloading recipient "
    "odbiorca",
)
_COUNT = Role.of(
    "count quantity qty loads trips runs numberloads numbertrips noloads loadcount people persons "
    "passengers numberpeople ile ilosc liczba ilerazy ileosob liczbaosob iloscosob osoby osob "
    "pasazerowie liczbakursow ilosckursow ilekursow kursy kursow liczbaladunkow iloscladunkow "
    "ileladunkow ladunki",
    "amount n times howmany pallets units pieces pcs demand palety liczbapalet iloscpalet sztuk "
    "sztuki szt",
)
_MEASURES = frozenset("t kg g lb lbs l m2 m3 ton tons tonnes tony litres liters litry".split())
_ORDER_NAME = Role.of(
    "name ordername jobname nazwa nazwazlecenia",
    "order job label title reference ref customer client description id zlecenie zamowienie "
    "nrzlecenia numerzlecenia orderno jobno ordernumber jobnumber klient opis",
)
_LENGTH = Role.of(
    "length distance dist len km m metres meters kilometres kilometers mi miles dlugosc "
    "odleglosc dystans kilometry metry",
    "cost weight d time traveltime duration min minutes koszt waga czas czasprzejazdu minuty",
)
_ONEWAY = Role.of(
    "oneway isoneway directed jednokierunkowa jednokierunkowy jednokierunkowe jedenkierunek"
)
_TWOWAY = Role.of("twoway bidirectional bothways dwukierunkowa dwukierunkowy dwukierunkowe")
_PLACE_NAME = Role.of(
    "name place placename locationname nazwa miejsce nazwamiejsca",
    "location site stop point node label id code city town address miejscowosc miasto punkt "
    "lokalizacja adres kod",
)
_LAT = Role.of("lat latitude szerokosc szerokoscgeograficzna szerokoscgeogr szergeogr", "szer n")
_LON = Role.of(
    "lon lng long longitude dlugosc dlugoscgeograficzna dlugoscgeogr dlgeogr", "dl dlug e"
)

ORDERS = Kind(
    "orders",
    {"from": _FROM, "to": _TO, "count": _COUNT, "name": _ORDER_NAME}
    | {
        role: Role.of(role.replace("_", ""))
        for role in "earliest latest window date drop_earliest drop_latest drop_window drop_date "
        "load_time unload_time needs".split()
    },
    ("from", "to"),
    Role.of("orders jobs loads trips zlecenia zamowienia kursy ladunki"),
)
ROADS = Kind(
    "roads",
    {
        "from": _FROM,
        "to": _TO,
        "length": _LENGTH,
        "oneway": _ONEWAY,
        "twoway": _TWOWAY,
        "time": Role.of("time traveltime duration czas czasprzejazdu", "min minutes minuty"),
    },
    ("from", "to", "length"),
    Role.of("roads edges streets network drogi ulice siec"),
)
PLACES = Kind(
    "places",
    {
        "name": _PLACE_NAME,
        "x": Role.of("x", "easting east"),
        "y": Role.of("y", "northing north"),
        "lat": _LAT,
        "lon": _LON,
        "latlon": Role.of("latlon latlng latlong", "coordinates coords wspolrzedne gps"),
    },
    ("name", "x", "y"),
    Role.of("places points locations coordinates sites miejsca punkty wspolrzedne"),
)
MATRIX = Kind("matrix", {}, (), Role.of("matrix distances table macierz odleglosci tabela"))
TIMES = Kind("times", {}, (), Role.of("times durations czasy"))
VEHICLES = Kind(
    "vehicles",
    {
        role: Role.of(role)
        for role in "name home end count start finish hours date shift cost has".split()
    },
    (),
    Role.of("vehicles fleet trucks pojazdy flota"),
)
KINDS = {kind.name: kind for kind in (ORDERS, ROADS, PLACES, MATRIX, TIMES, VEHICLES)}


def plain(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[tuple[str, ...], str]:
    """A header's words without accents or brackets, and its unit."""
    text = plain(re.sub("(?<=[a-z])(?=[A-Z])", " ", header[:80]))
    every = re.findall(r"[^\W_]+", text)
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*?\)|\[.*?\]", " ", text)) or every
    unit = next((UNITS[word] for word in reversed(every) if word in UNITS and word != "in"), "")
    return tuple(words), unit


def fit(header: str, role: Role) -> int:
    """How well a header names a role: 0 for not at all, up to 3."""
    if role is _COUNT and _MEASURES.intersection(re.findall(r"\w+", header[:80].lower())):
        return 0  # tonnes are not trips
    words = words_of(header)[0]
    core = [word for word in words if word not in _FILLERS]
    bare = "".join(word for word in core if word not in UNITS) or "".join(core)
    if "".join(words) in role.strong or bare in role.strong:
        return 3
    return 2 if "".join(words) in role.weak else int(bare in role.weak)
