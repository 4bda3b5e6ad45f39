"""What people call tables and columns, in English, Polish, German, French and Spanish.

Words are in lower case and without accents. A header names a role in one of two ways: it is one
of the role's `strong` or `weak` words, or its words mean just what one of the role's `patterns`
says. In a pattern, `a|b` is either meaning and `a?` may be absent; `other` is any unknown word.
"""

from collections.abc import Mapping
from enum import Enum, auto
from itertools import product
from typing import NamedTuple

from pillion.read.patterns import by_word


class Holds(Enum):
    """What a column's cells are. `judge.py` gives it a role only if they look so."""

    PLACE = auto()
    LABEL = auto()
    COUNT = auto()
    MOMENT = auto()
    DURATION = auto()
    COORDINATE = auto()
    POINT = auto()
    """Two coordinates in one cell."""
    OTHER = auto()
    """The header alone decides."""


class Role(NamedTuple):
    label: str
    """In the app's menus."""
    holds: Holds
    strong: frozenset[str]
    weak: frozenset[str]
    patterns: frozenset[frozenset[str]]


class Kind(NamedTuple):
    """A kind of table."""

    name: str
    roles: Mapping[str, Role]
    order: tuple[str, ...]
    """How the columns stand where there is no header."""
    required: tuple[tuple[str, ...], ...]
    """Any one of these sets of roles makes a table of this kind."""
    sheet_names: Role


def _role(label: str, holds: Holds, strong: str, weak: str = "", *patterns: str) -> Role:
    meanings = frozenset(
        frozenset(filter(None, choice))
        for pattern in patterns
        for choice in product(*(part.replace("?", "|").split("|") for part in pattern.split()))
    )
    return Role(label, holds, _set(strong), _set(weak), meanings - {frozenset()})


def _sheets(names: str) -> Role:
    return _role("", Holds.OTHER, names)


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


FILLERS = _set(
    "place location node point address city site stop id name code road of in w the total "
    "miejsce miejscowosc punkt adres miasto nazwa kod drogi deg degrees wgs84 coord coordinate "
    "wspolrzedna gps"
)
"""Left out before a header is compared with a role's words."""
MEANINGS = {
    "": "place location loc node point site stop id name code road of in w the total deg degrees "
    "wgs wgs84 gps coord coordinate station zone dock kiosk terminal hub bin slot rack centroid "
    "vertex airport port trip ride tpep lpep geo decimal dd is miejsce punkt nazwa kod wspolrzedna "
    "stacja stacji wezel stelle standort knoten koordinate lieu nom de du d l la au plus lugar "
    "punto nombre estacion nodo del mas shift work working "
    "arbeit arbeits dienst schicht praca pracy",
    "from": "from od skad von ab desde",
    "to": "to do dokad nach bis until till hasta vers jusqua",
    "pickup": "pickup pick pu origin orig org source src o collect collection departure depart dep "
    "departs odjazd odjazdu wyjazd checkout shipper sender init input odbior odbioru nadanie "
    "nadania zrodlo abhol abholung abfahrt abfahrts quelle absender enlevement ramassage origine "
    "recogida origen salida retiro",
    "drop": "drop dropoff destination dest des dst target arrival arr return term cel docelowy "
    "docelowe docelowa ziel ankunft ankunfts arrivee destino llegada arribo",
    "deliver": "delivery deliver consignee receiver recipient dostawa dostawy liefer lieferung "
    "zustell zustellung empfanger livraison entrega",
    "load": "load",
    "loading": "loading zaladunek zaladunku lade belade beladung chargement carga",
    "unloading": "unload unloading rozladunek rozladunku entlade entladung ablade dechargement "
    "descarga",
    "start": "start started starting starts begin open opens poczatek poczatkowy poczatkowa "
    "poczatkowe startowy wynajmu rozpoczecia beginn anfang debut inicio",
    "end": "end ended stoptime ending ends finish close closes koniec koncowy koncowa koncowe "
    "zwrotu zakonczenia ende fin",
    "first": "1 a",
    "second": "2 b",
    "earliest": "earliest early ready after notbefore release available najwczesniej fruhestens "
    "fruheste fruhester tot temprano verfugbar dostepny",
    "latest": "latest late by before notafter najpozniej spatestens spateste spatester tard tarde",
    "due": "due deadline frist limite",
    "window": "window tw appointment appt okno czasowe awizacja fenster zeitfenster creneau "
    "fenetre plage horaire ventana franja horaria horario",
    "time": "time czas zeit temps tiempo",
    "clock": "datetime timestamp at hour godzina uhrzeit heure hora",
    "date": "date day data dzien datum tag termin jour fecha dia",
    "duration": "duration dauer duree duracion",
    "service": "service handling",
    "distance": "distance dist",
    "lat": "lat latitude szerokosc szer breite breitengrad latitud",
    "lon": "lon lng long longitude dlugosc dlug lange langengrad longitud",
    "x": "x easting",
    "y": "y northing",
    "z": "z",
    "coords": "coordinates coords latlon latlng latlong position geometry geom wkt wspolrzedne "
    "koordinaten coordonnees coordenadas",
    "address": "address addr adres adresse anschrift direccion domicilio",
    "street": "street ulica strasse str rue voie calle",
    "number": "number no nr house housenumber numer domu hausnummer hausnr numero",
    "town": "city town village miasto miejscowosc ort stadt ville commune ciudad localidad",
    "region": "state province prov region country land bundesland kraj pays pais",
    "postcode": "postcode postal zip zipcode pocztowy plz postleitzahl cp",
    "home": "home depot base yard garage baza zajezdnia betriebshof deposito cochera",
    "max": "max maximum longest limit length maks",
}
"""The words that mean each thing. Those that mean nothing are passed over."""
JOINED = {
    ("pick", "up"): "pickup", ("drop", "off"): "dropoff", ("not", "before"): "notbefore",
    ("not", "after"): "notafter", ("post", "code"): "postcode", ("wgs", "84"): "wgs84",
    ("d", "zone"): "destination", ("d", "node"): "destination", ("stop", "time"): "ended",
}  # fmt: skip

TONNES = "t ton tons tonne tonnes tonnen tony tonnage toneladas"
NOT_COUNTS = _set(
    f"{TONNES} kg g lb lbs l m2 m3 litres liters litry cbm gal "
    "eur euro usd gbp pln zl chf € $ £ fare price paid"
)
"""Weights, volumes and money."""
RARELY_COUNTS = _set("number frequency containers trucks")
"""These count loads only where their cells are small, and do not number the rows."""
AMOUNTS = _set("quantity qty amount ilosc menge quantite cantidad")
"""These count loads only where no other column gives their unit."""
DEPARTURES = _set("departure departs depart dep abfahrt odjazd salida")
"""As a whole header, these mean a time unless the column holds the places."""
TOTALS = _set(
    "total totals sum subtotal all razem suma lacznie ogolem summe gesamt gesamtsumme insgesamt "
    "zwischensumme gesamtergebnis somme totaux totales"
)
_YES = "yes y true t 1 1.0 x tak prawda ja j wahr oui vrai si verdadero"
_NO = "no n false f 0 0.0 nie falsz nein falsch non faux falso"
ANSWERS = by_word({True: _YES, False: _NO})
AVAILABILITY = by_word(
    {
        True: f"{_YES} available ok active free inservice verfugbar dostepny disponible",
        False: f"{_NO} unavailable notavailable inactive off out outofservice sick holiday repair "
        "workshop maintenance werkstatt krank urlaub niedostepny warsztat indisponible",
    }
)
_PRIORITIES: dict[int | str, str] = {
    "low": "low lowest verylow minor niedrig gering niski niska basse bas faible baja bajo",
    0: "normal medium standard regular routine no n false mittel nein normalny sredni zwykly nie "
    "normale moyenne non media",
    "high": "high important priority yes y true x hoch wichtig ja wysoki wysoka wazne tak haute "
    "elevee oui alta alto si",
    "urgent": "urgent rush express asap veryhigh dringend eilig pilne pilny pilna urgente",
    "critical": "critical highest emergency kritisch krytyczny critique critica critico",
}
PRIORITIES = by_word(_PRIORITIES)
CURRENCIES = by_word({
    "EUR": "€ eur euro euros", "$": "$ usd aud cad nzd", "GBP": "£ gbp", "PLN": "zł zl pln",
    "CZK": "kč czk", "kr": "kr sek nok dkk", "¥": "¥", "INR": "₹ inr", "CHF": "chf", "HUF": "huf",
    "RON": "ron",
})  # fmt: skip
"""By each sign or word. Those that share a sign count as one."""
RATES = {"per_km": "km", "per_mile": "mi", "per_hour": "h"}
"""The unit that each rate is for."""
FORWARD, BOTH_WAYS, BACKWARD = 1, 0, -1
"""Which way a road runs: from its first end, both ways, or from its second."""
DIRECTIONS = by_word(
    {
        FORWARD: "oneway forward ft jednokierunkowa einbahn einbahnstrasse sensunique",
        BOTH_WAYS: "twoway both b bothways dwukierunkowa beide doublesens ambos",
        BACKWARD: "-1 reverse backward tf",
    }
)

FROM_SIDE, TO_SIDE = "pickup|from|start|loading", "drop|deliver|to|end|unloading"
_WHEN = "time|clock|duration"
_PICKUP, _DROP = "pickup|load|loading", "drop|deliver|unloading"

# A row for each role: its label, what it holds, its strong words, weak words and patterns.
# fmt: off
_FROM = _role("From", Holds.PLACE,
    "from origin source pickup pickupat pickupfrom collectfrom collection skad od zrodlo odbior "
    "odbioru zaladunek zaladunku nadanie nadania von loadplace loadsite shipfrom",
    "start begin src orig tail u z poczatek poczatkowy poczatkowe startowy node1 collect loading "
    "sender nadawca de city1 place1 airport1 anode fnode", f"{FROM_SIDE} from? address|town?",
    f"{FROM_SIDE} number")
_TO = _role("To", Holds.PLACE,
    "to destination target drop dropoff delivery deliverto dokad do cel dostawa dostawy "
    "rozladunek rozladunku docelowy docelowe nach shipto",
    "end finish dst dest head v koniec koncowy koncowe meta node2 deliver unloading recipient "
    "odbiorca a city2 place2 airport2 bnode tnode", f"{TO_SIDE} to? address|town?",
    f"{TO_SIDE} number")
_COUNT = _role("Loads", Holds.COUNT,
    "count quantity qty loads trips runs numberloads numbertrips noloads loadcount people persons "
    "numberpeople ile ilosc liczba ilerazy ileosob liczbaosob iloscosob osoby osob liczbakursow "
    "ilosckursow ilekursow kursy kursow liczbaladunkow iloscladunkow ileladunkow ladunki "
    "tripcount numtrips numloads ntrips truckloads moves anzahl fahrten fuhren ladungen "
    "notrips tripsperday loadsperday numbertrucks notrucks "
    "anzahlfahrten anzahlfuhren anzahlladungen quantite voyages trajets rotations nombredevoyages "
    "nombredetrajets nbvoyages cantidad viajes cargas numerodeviajes",
    "amount n cnt times howmany pallets units pieces pcs demand palety liczbapalet iloscpalet "
    "sztuk sztuki szt menge paletten stuck nombre nb qte palettes palets volume flow "
    "number frequency containers trucks")
_ORDER_NAME = _role("Name", Holds.LABEL, "name ordername jobname nazwa nazwazlecenia",
    "order job label title reference ref customer client description id zlecenie zamowienie "
    "nrzlecenia numerzlecenia orderno jobno ordernumber jobnumber klient opis load loadid loadno "
    "loadnumber ride rideid tripid rentalid shipment booking auftrag auftragsnummer auftragsnr "
    "referencenumber kunde commande nom pedido cliente referencia nombre")
_DURATIONS = (
    "time traveltime duration min minutes czas czasprzejazdu minuty drivetime drivingtime seconds "
    "secs hours freeflowtime fftt vdffftt zeit fahrzeit dauer minuten duree temps tempsdetrajet "
    "tiempo duracion minutos"
)
_TIME = _role("Time", Holds.OTHER, "", _DURATIONS, "duration other?")
_LENGTH = _role("Length", Holds.OTHER,
    "length distance dist tripmiles tripkm km m metres meters kilometres kilometers mi miles "
    "dlugosc odleglosc dystans kilometry metry lange entfernung distanz strecke kilometer "
    "longueur distancia longitud",
    f"len cost weight d koszt waga shapelength shapeleng kosten cout coste {_DURATIONS}",
    "distance other?")
_PLACE_NAME = _role("Name", Holds.LABEL,
    "name place placename locationname nazwa miejsce nazwamiejsca nom nombre",
    "location site stop point node label id code city town address miejscowosc miasto punkt "
    "lokalizacja adres kod osmid nodeid station bin slot zone title depot customer klient ort "
    "standort bezeichnung stadt kunde lieu ville lugar ciudad")


def _position(prefix: str, side: str) -> dict[str, Role]:
    """The coordinates and the address of one end of a row."""
    numbered = side + {"from_": "|first", "to_": "|second"}.get(prefix, "")
    rows = {
        "lat": ("Latitude", Holds.COORDINATE, [f"{numbered} lat other?"]),
        "lon": ("Longitude", Holds.COORDINATE, [f"{numbered} lon other?"]),
        "x": ("x", Holds.COORDINATE, [f"{numbered} x other?"]),
        "y": ("y", Holds.COORDINATE, [f"{numbered} y other?"]),
        "z": ("z", Holds.COORDINATE, [f"{numbered} z"]),
        "latlon": ("Latitude, longitude", Holds.POINT, [f"{side} coords", f"{side} lat lon"]),
        "address": ("Address", Holds.OTHER, [f"{side} address street?"]),
        "street": ("Street", Holds.OTHER, [f"{side} street"]),
        "town": ("Town", Holds.OTHER, [f"{side} town"]),
        "region": ("State or country", Holds.OTHER, [f"{side} region"]),
        "postcode": ("Postcode", Holds.OTHER, [f"{side} postcode"]),
        "number": ("House number", Holds.OTHER, [f"{side} number street?"]),
    }
    end = {"from_": "From", "to_": "To", "end_": "Finish"}.get(prefix)
    roles = {}
    for part, (label, holds, patterns) in rows.items():
        role, label = prefix + part, f"{end}: {label.lower()}" if end else label
        roles[role] = _role(label, holds, role.replace("_", ""), "", *patterns)
    return roles


_SCHEDULED = "scheduleddeparture scheduleddeparturetime scheddeptime crsdeptime"
"""Beside the time at which a trip really left, the timetable's comes first."""


def _window(prefix: str, what: str, more: Mapping[str, list[str]]) -> dict[str, Role]:
    """When loading or unloading may begin. `what` says which, and may be optional."""
    named, verb = what.rstrip("?"), "Unload" if prefix else "Load"
    opens = [f"{named} from|start {_WHEN}?", f"window {what} from|start {_WHEN}?"]
    closes = [f"{named} to|end|due {_WHEN}?", f"window {what} to|end {_WHEN}?"]
    rows: dict[str, tuple[str, list[str]]] = {
        "earliest": (f"{verb} from", [f"earliest {what} window? {_WHEN}?", *opens]),
        "latest": (f"{verb} by", [f"latest {what} window? {_WHEN}?", *closes]),
        "window": (f"{verb}ing window", [f"window {what} {_WHEN}?"]),
        "date": ("Unloading date" if prefix else "Date", []),
        "earliest_date": (f"{verb} from: date", [f"earliest {what} date", f"{named} from date"]),
        "latest_date": (f"{verb} by: date", [f"latest {what} date", f"{named} to|due date"]),
    }
    roles = {}
    for part, (label, patterns) in rows.items():
        role, patterns = prefix + part, patterns + more.get(part, [])
        words = f"{role.replace('_', '')} {_SCHEDULED if role == 'window' else ''}"
        roles[role] = _role(label, Holds.MOMENT, words, "", *patterns)
    return roles


_PICKUP_TIMES = {
    "earliest": ["from time|clock", "earliest start time|clock?"],
    "latest": ["to time|clock", "latest start time|clock?"],
    "window": [f"{_PICKUP}|start time|clock?", "time|clock"],
    "date": [f"{_PICKUP}|start? date"],
}
_DROP_TIMES = {
    "latest": [f"due {_WHEN}?", "deliver|unloading time|clock?"],
    "window": [f"{_DROP} time|clock?"],
    "date": ["deliver|unloading date"],
    "latest_date": ["due date"],
}
_BODIES = "equip equipmenttype trailertype bodytype trucktype vehicletype fahrzeugtyp aufbau"
_ENDS = {"from": _FROM, "to": _TO}
_RATE = (
    "cost costs rate price costper rateper priceper eur usd gbp pln zl kosten kostenpro koszt "
    "kosztza stawka stawkaza cout coutpar coste costepor"
)
"""Such a header names the rate whose unit it has, as `cost per km` and `EUR/h` do."""
_PICKUPS = ("from", "from_lat from_lon", "from_x from_y", "from_latlon", "from_street")
"""The sets of roles that can say where an order begins."""

ORDERS = Kind(
    "orders",
    {
        **_ENDS,
        "count": _COUNT,
        "name": _ORDER_NAME,
        **_window("", f"{_PICKUP}?", _PICKUP_TIMES),
        **_window("drop_", _DROP, _DROP_TIMES),
        "load_time": _role("Loading time", Holds.DURATION, "loadtime pickupduration", "",
            "load|loading time|duration", f"{_PICKUP} service {_WHEN}?"),
        "unload_time": _role("Unloading time", Holds.DURATION,
            "unloadtime dropduration deliveryduration", "", "unloading time|duration",
            f"{_DROP} service {_WHEN}?"),
        "needs": _role("Needs", Holds.OTHER,
            "needs requires requirements skills requiredskills wymaga wymagania benotigt "
            "anforderungen besoins exigences requiere requisitos",
            f"equipment requiredequipment sprzet ausstattung equipement equipo {_BODIES}"),
        "size": _role("Size", Holds.OTHER, "size loadsize rozmiar grosse taille tamano",
            "weight weightkg weightlb weightlbs weightt payload tonnes tons tonnage kg lbs "
            "passengers passengercount pax seats groupsize partysize gewicht tonnen fahrgaste "
            "personen waga masa tony pasazerowie poids passagers peso pasajeros"),
        "price": _role("Price of leaving it", Holds.OTHER, "price preis cena prix precio",
            "priceeur priceusd pricegbp pricepln revenue prize subcontractprice "
            "subcontractorprice"),
        "priority": _role("Priority", Holds.OTHER,
            "priority prio prioritat priorytet priorite prioridad",
            "urgency urgent dringlichkeit dringend pilnosc pilne urgence urgente"),
        "arrival": _role("Arrival", Holds.MOMENT,
            "arrival scheduledarrival scheduledarrivaltime schedarrtime crsarrtime",
            "arrivaltime arrivaldatetime arrives arrive arrivesat arr arrtime ankunft ankunftszeit "
            "przyjazd godzinaprzyjazdu arrivee heurearrivee heuredarrivee llegada horadellegada "
            "horallegada"),
        "duration": _role("Driving time", Holds.OTHER,
            "duration drivingtime drivetime traveltime runningtime runtime journeytime "
            "tripduration fahrzeit fahrtzeit fahrtdauer czasprzejazdu czasjazdy tempsdetrajet",
            "transittime flighttime blocktime dauer duree duracion"),
        "pin": _role("Pinned to", Holds.OTHER,
            "pin pinned pinnedto pinto pinnedvehicle fixedvehicle requiredvehicle przypiety "
            "przypiete festesfahrzeug"),
        "length": _role("Own length", Holds.OTHER, ""),
        **_position("from_", FROM_SIDE),
        **_position("to_", TO_SIDE),
    },
    ("from", "to", "count", "name"),
    tuple((*a.split(), *b.replace("from", "to").split()) for a, b in product(_PICKUPS, repeat=2)),
    _sheets(
        "orders jobs loads trips zlecenia zamowienia kursy ladunki auftrage fahrten commandes "
        "trajets pedidos viajes"),
)
ROADS = Kind(
    "roads",
    {
        **_ENDS,
        "length": _LENGTH,
        "oneway": _role("One way", Holds.OTHER,
            "oneway isoneway directed jednokierunkowa jednokierunkowy jednokierunkowe "
            "jedenkierunek einbahn einbahnstrasse sensunique sentidounico"),
        "twoway": _role("Both ways", Holds.OTHER,
            "twoway bidirectional bothways dwukierunkowa dwukierunkowy dwukierunkowe doublesens "
            "doblesentido"),
        "time": _TIME,
        "back": _role("Length back", Holds.OTHER, "reversecost reverselength"),
        "dir_flag": _role("Direction", Holds.OTHER, "dirflag"),
        "unit": _role("Unit", Holds.OTHER,
            "unit units lengthunit distanceunit jednostka einheit unite unidad"),
    },
    ("from", "to", "length", "oneway"),
    (("from", "to", "length"),),
    _sheets("roads edges links streets network drogi ulice siec strassen routes carreteras"),
)
DIRECTED_HEADERS = ({"fromnodeid", "tonodeid"}, {"u", "v", "key"}, {"initnode", "termnode"})
"""GMNS, OSMnx and TNTP list each direction of a road in a row of its own."""
PLACES = Kind(
    "places",
    {
        "name": _PLACE_NAME,
        **_position("", ""),
        "x": _role("x", Holds.COORDINATE, "x", "easting east xcoord rechtswert", "x other?"),
        "y": _role("y", Holds.COORDINATE, "y", "northing north ycoord hochwert", "y other?"),
        "lat": _role("Latitude", Holds.COORDINATE,
            "lat latitude szerokosc szerokoscgeograficzna szerokoscgeogr szergeogr", "szer n",
            "lat other?"),
        "lon": _role("Longitude", Holds.COORDINATE,
            "lon lng long longitude dlugosc dlugoscgeograficzna dlugoscgeogr dlgeogr", "dl dlug e",
            "lon other?"),
        "latlon": _role("Latitude, longitude", Holds.POINT, "latlon latlng latlong",
            "coordinates coords wspolrzedne gps", "coords", "lat lon"),
        "opening_hours": _role("Opening hours", Holds.MOMENT,
            "openinghours openhours openingtimes businesshours offnungszeiten offnungszeit "
            "oeffnungszeiten godzinyotwarcia heuresdouverture horairesdouverture "
            "horariodeapertura"),
        "opens": _role("Opens", Holds.MOMENT,
            "opens opensat openfrom openingtime opentime otwarcie ouverture apertura", "open"),
        "closes": _role("Closes", Holds.MOMENT,
            "closes closesat openuntil opento closingtime closetime zamkniecie fermeture cierre",
            "close"),
        "bays": _role("Bays", Holds.OTHER,
            "bays loadingbays numberbays docks loadingdocks rampen laderampen ladestellen rampy "
            "stanowiska quais muelles"),
    },
    ("name", "x", "y"),
    (("x", "y"), ("lat", "lon"), ("latlon",), ("address",), ("street",), ("opening_hours",),
        ("bays",)),
    _sheets(
        "places points locations coordinates sites nodes stations miejsca punkty wspolrzedne orte "
        "standorte lieux lugares"),
)
MATRIX = Kind(
    "matrix",
    {**_ENDS, "length": _LENGTH, "time": _TIME},
    ("from", "to", "length"),
    (("from", "to", "length"),),
    _sheets("matrix distances table macierz odleglosci tabela entfernungen matrice distancias"),
)
TIMES = Kind(
    "times",
    {**_ENDS, "time": _TIME},
    ("from", "to", "time"),
    (("from", "to", "time"),),
    _sheets("times durations minutes seconds czasy zeiten fahrzeiten durees temps tiempos"),
)
VEHICLES = Kind(
    "vehicles",
    {
        "name": _role("Name", Holds.LABEL,
            "name vehicle truck van nazwa pojazd samochod fahrzeug lkw nom vehicule camion nombre "
            "vehiculo",
            "id plate registration reg driver crane cab car label kierowca rejestracja "
            "nrrejestracyjny kennzeichen fahrer immatriculation chauffeur matricula conductor"),
        "home": _role("Home", Holds.PLACE, "home", "location standort",
            "home|start|from|pickup home? address|town?"),
        "end": _role("Finishes at", Holds.PLACE, "end", "", "end|to|drop home? address|town?"),
        "count": _role("How many", Holds.COUNT,
            "count quantity qty vehicles trucks numbervehicles numbertrucks ile ilosc liczba "
            "liczbapojazdow anzahl quantite cantidad", "n nombre available"),
        "start": _role("Leaves after", Holds.MOMENT, "start", "arbeitsbeginn clockin",
            f"start|from|earliest|pickup earliest|window? {_WHEN}?"),
        "finish": _role("Back by", Holds.MOMENT, "finish", "arbeitsende clockout",
            f"end|to|latest|drop earliest|latest|window? {_WHEN}?"),
        "hours": _role("Hours", Holds.MOMENT,
            "hours workinghours godziny godzinypracy arbeitszeit horaires horario",
            "shift zmiana schicht turno availability", "window time?"),
        "date": _role("Date", Holds.MOMENT, "date", "", "date"),
        "start_date": _role("Start date", Holds.MOMENT, "startdate", "", "start|from date"),
        "finish_date": _role("Finish date", Holds.MOMENT, "finishdate", "", "end|to date"),
        "shift": _role("Longest shift", Holds.DURATION,
            "shift shiftlength maxshift maxhours schichtdauer schichtlange dlugosczmiany jornada",
            "hours workinghours czaspracy zmiana schicht arbeitszeit turno", "max time|duration?",
            "duration"),
        "cost": _role("Cost", Holds.OTHER,
            "cost fixedcost vehiclecost koszt kosztstaly kosten fixkosten cout coutfixe coste "
            "costo"),
        "per_km": _role("Cost per km", Holds.OTHER, "perkm kmrate kilometersatz", f"{_RATE} km"),
        "per_mile": _role("Cost per mile", Holds.OTHER, "permile mileagerate", f"{_RATE} mi mile"),
        "per_hour": _role("Cost per hour", Holds.OTHER,
            "perhour hourly hourlyrate hourlycost stundensatz stawkagodzinowa tauxhoraire",
            f"{_RATE} wage h hour"),
        "breaks": _role("Breaks", Holds.OTHER, "breaks",
            "break breakrules rests drivinghours hos rules pause pausen przerwy pauses descansos"),
        "has": _role("Equipment", Holds.OTHER,
            "has equipment skills features capabilities wyposazenie sprzet ausstattung equipement "
            "equipo equipamiento", _BODIES),
        "capacity": _role("Capacity", Holds.OTHER,
            "capacity capacitykg capacitylb capacitylbs capacityt kapazitat pojemnosc capacite "
            "capacidad",
            "payload payloadkg payloadlb payloadlbs payloadt maxweight maxload maxpayload seats "
            "passengers tonnes tons nutzlast sitze sitzplatze ladownosc miejsca chargeutile "
            "plazas"),
        "available": _role("Available", Holds.OTHER,
            "available isavailable verfugbar dostepny disponible",
            "availability active inservice aktiv aktywny einsatzbereit"),
        "late": _role("Late by", Holds.OTHER,
            "late lateby delay delayed spoznienie opoznienie verspatung retard retraso"),
        **_position("", "home|start|from?"),
        **_position("end_", "end|to"),
    },
    (),
    tuple((role,) for role in "name home count start finish hours shift lat x street".split()),
    _sheets("vehicles fleet trucks drivers pojazdy flota fahrzeuge fuhrpark vehicules vehiculos"),
)
PLAN = Kind(
    "plan",
    {
        "vehicle": _role("Vehicle", Holds.OTHER,
            "vehicle truck van assignedto assignedvehicle assignedtruck pojazd samochod fahrzeug "
            "lkw vehicule camion vehiculo",
            "driver lorry tractor crane cab car bus block plate vehicleno truckno vehiclenumber "
            "trucknumber kierowca auto fahrer kennzeichen chauffeur conductor"),
        "order": _role("Order", Holds.OTHER, "order zlecenie auftrag commande pedido",
            "job load trip id ref reference shipment orderno jobno loadno ordernumber jobnumber "
            "loadnumber zamowienie nrzlecenia numerzlecenia auftragsnummer auftragsnr kurs"),
        "name": _role("Order's name", Holds.OTHER, "name ordername jobname nazwa nom"),
        **_ENDS,
        "count": _role("Loads", Holds.COUNT, "times count loads trips anzahl ile kursy"),
        "sequence": _role("Turn", Holds.OTHER,
            "sequence seq stop stopno stopnumber turn kolejnosc reihenfolge ordre secuencia"),
        **{
            role: _role(role.replace("_", " ").capitalize(), Holds.OTHER, role.replace("_", ""))
            for role in "leg load_start depart arrive unload_start breaks reason".split()
        },
    },
    (),
    tuple(
        (*vehicle, *order)
        for vehicle in (("vehicle",), ()) for order in (("order",), ("name",), ("from", "to"))
    ),
    _sheets("plan legs tours touren"),
)
# fmt: on
ONLY_QUALIFIED = frozenset(["orders.length"])
"""--column must name these with their table. A plain `length` is that of roads or a matrix."""
KINDS = {kind.name: kind for kind in (ORDERS, ROADS, PLACES, MATRIX, TIMES, VEHICLES, PLAN)}
