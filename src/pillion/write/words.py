"""What a driver reads, in each language. Sentences avoid plurals, which differ between them."""

from typing import NamedTuple


class Words(NamedTuple):
    language: str = "en"
    digits: str = ",."
    """The marks for thousands and for decimals."""
    weekdays: str = "Mon Tue Wed Thu Fri Sat Sun"
    months: str = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
    date: str = "{day} {month}"
    day: str = "day {}"
    span: str = "{} to {}"
    tasks: tuple[str, ...] = (
        "Start", "Drive to", "Load", "Unload", "Finish", "Wait", "Queue for a bay", "Break", "Rest",
    )  # fmt: skip
    """In the order of TASKS."""
    titles: tuple[str, ...] = (
        "Time", "Until", "Task", "Place", "Goods and notes", "Window", "Drive there", "Via",
    )  # fmt: skip
    """In the order of TITLES."""
    round: str = "Round from {}"
    loads: str = "loads: {}"
    order: str = "order {}"
    opens: str = "from {}"
    closes: str = "by {}"
    spare: str = "{} to spare"
    late: str = "{} late"
    en_route: str = "on the way to {place}, after about {length}"
    near: str = "near {}"
    street: str = "on {}"
    repeat: str = "Do the following {} times"
    once: str = "Then once"
    navigate: str = "Navigate"
    cars_only: str = "Navigation opens Google Maps, which knows no limits for trucks."
    straight: str = "Lengths and times are estimated from straight lines."
    cut: str = "Only the first stops are listed."

    def task(self, kind: str) -> str:
        return self.tasks[TASKS.index(kind)]

    def title(self, column: str) -> str:
        return self.titles[TITLES.index(column)]


TASKS = ("start", "drive", "load", "unload", "finish", "wait", "queue", "break", "rest")
TITLES = ("time", "until", "task", "place", "goods", "window", "drive", "via")

_POLISH = Words(
    language="pl",
    digits="\N{NO-BREAK SPACE},",
    weekdays="pon. wt. śr. czw. pt. sob. niedz.",
    months="sty lut mar kwi maj cze lip sie wrz paź lis gru",
    day="dzień {}",
    span="{}–{}",
    tasks=(
        "Wyjazd", "Dojazd", "Załadunek", "Rozładunek", "Koniec", "Oczekiwanie", "Kolejka do rampy",
        "Przerwa", "Odpoczynek",
    ),
    titles=("Godzina", "Do", "Zadanie", "Miejsce", "Towar i uwagi", "Okno", "Dojazd", "Przez"),
    round="Trasa, początek: {}",
    loads="ładunki: {}",
    order="zlecenie {}",
    opens="od {}",
    closes="do {}",
    spare="zapas {}",
    late="spóźnienie {}",
    en_route="w drodze (cel: {place}), po około {length}",
    near="w okolicy: {}",
    street="droga: {}",
    repeat="Wykonaj poniższe {} razy",
    once="Następnie jeden raz",
    navigate="Nawiguj",
    cars_only="Nawigacja otwiera Mapy Google, które nie znają ograniczeń dla ciężarówek.",
    straight="Odległości i czasy oszacowano w linii prostej.",
    cut="Podano tylko pierwsze postoje.",
)  # fmt: skip
_GERMAN = Words(
    language="de",
    digits=".,",
    weekdays="Mo Di Mi Do Fr Sa So",
    months="Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    date="{day}. {month}",
    day="Tag {}",
    span="{} bis {}",
    tasks=(
        "Abfahrt", "Anfahrt", "Beladen", "Entladen", "Ende", "Warten", "Warten auf Rampe", "Pause",
        "Ruhezeit",
    ),
    titles=("Zeit", "Bis", "Aufgabe", "Ort", "Ware und Hinweise", "Zeitfenster", "Anfahrt", "Über"),
    round="Tour ab {}",
    loads="Ladungen: {}",
    order="Auftrag {}",
    opens="ab {}",
    closes="bis {}",
    spare="{} Puffer",
    late="{} zu spät",
    en_route="unterwegs nach {place}, nach etwa {length}",
    near="bei {}",
    street="auf {}",
    repeat="Das Folgende {}-mal ausführen",
    once="Danach einmal",
    navigate="Navigieren",
    cars_only="Die Navigation öffnet Google Maps, das keine Lkw-Beschränkungen kennt.",
    straight="Strecken und Zeiten sind nach Luftlinie geschätzt.",
    cut="Nur die ersten Stopps sind aufgeführt.",
)  # fmt: skip
LANGUAGES = {words.language: words for words in (Words(), _POLISH, _GERMAN)}
