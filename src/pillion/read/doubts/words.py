"""Words in many languages that make a doubt surer, or spare one.

They only sharpen what the shape of the cells already tells, so a language that is missing here
gets a few more doubts. A `*` stands for any ending or beginning.
"""

import re
from collections.abc import Iterable
from enum import Enum, auto

from pillion.read.patterns import regex
from pillion.read.tables.headers import plain, plain_words, words_of
from pillion.read.tables.vocabulary import ANSWERS, TONNES


class WordList:
    """A list of words. As a pattern it would take longer to compile than most tables to read."""

    def __init__(self, words: str) -> None:
        listed = plain(words).split()
        self._whole = frozenset(word for word in listed if "*" not in word)
        self._starts = tuple(word[:-1] for word in listed if word.endswith("*"))
        self._ends = tuple(word[1:] for word in listed if word.startswith("*"))

    def has(self, word: str) -> bool:
        return word in self._whole or word.startswith(self._starts) or word.endswith(self._ends)

    def has_any(self, words: Iterable[str]) -> bool:
        return any(map(self.has, words))


YES_OR_NO = frozenset(ANSWERS).union(
    plain(
        "nee nej nei ne nao sim ano kyllä ei joo igen nem da nu evet hayır jah taip jā nē ya tidak "
        "có không ndiyo hapana да нет ні так не ναι όχι 是 否 はい いいえ "
        "あり なし 예 아니오 نعم لا כן לא "
        "हाँ नहीं ✓ ✔ ✗ ✘ ☑ ☐ ○ × +"
    ).split()
)
CALLED_OFF = WordList(
    "cancel* cxl* void* postponed deleted rejected storn* abgesagt entfällt verschoben anulo* "
    "anulad* anulat* annul* geannul* odwołan* zrušen* peruttu peruutettu avbokad* aflyst* avlyst* "
    "inställd kansell* törölve lemond* iptal otkazan* batal dibatalkan отмен* скасован* ακυρ* "
    "取消* 已取消 キャンセル 취소* ملغ*"
)
"""These are a doubt anywhere in a cell."""
SURELY_OFF = WordList("cancelled canceled cxl storniert storno anulowane annulé annulée cancelado")
"""Those that are nobody's name."""
ONLY = WordList("only must needs requires nur tylko uniquement seulement solo")
VEHICLE = WordList("truck* van vans lorry trailer* vehicle* artic rigid lkw fahrzeug* auto camion*")
STATES = WordList(
    "confirmed unconfirmed pending tentative open closed done delivered complete completed hold "
    "draft booked ready active inactive urgent rush bestätigt offen erledigt geliefert geschlossen "
    "gesperrt dringend potwierdzon* wykonan* zrealizowan* zamknięt* piln* confirmé confirmée livré "
    "livrée fermé fermée confirmad* pendiente entregad* cerrad* urgente confermat* consegnat* "
    "chiuso bevestigd geleverd gesloten"
)
OUT_OF_SERVICE = WordList(
    "unavailable broken breakdown repair* workshop maintenance sick holiday vacation oos defekt "
    "werkstatt reparatur krank urlaub awaria serwis naprawa warsztat urlop panne atelier congé "
    "avería taller officina guasto"
)
CLOSED = WordList(
    "closed blocked gesperrt geschlossen zamknięt* fermé fermée cerrad* chiuso chiusa"
)
WEEKDAYS = WordList(
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag måndag tisdag tirsdag onsdag "
    "torsdag fredag lördag lørdag söndag søndag lunedì martedì mercoledì giovedì venerdì sabato "
    "domenica segunda terça quarta quinta sexta maanantai tiistai keskiviikko torstai perjantai "
    "lauantai sunnuntai pondělí úterý středa čtvrtek pátek neděle hétfő kedd szerda csütörtök "
    "péntek szombat vasárnap luni marți miercuri joi vineri sâmbătă pazartesi salı çarşamba "
    "perşembe cuma cumartesi понедельник вторник среда четверг пятница суббота 星期* *曜日 *曜 "
    "*요일 周一 周二 周三 周四 周五 周六 周日 today tomorrow daily weekdays weekends täglich "
    "werktags"
)
"""Those of languages whose dates are not read."""
CLOCK = regex(
    r"\b(klo|kl|ore|saat|jam|às|om)\.? ?\d|\d ?(uur|hod|óra|ora|час|ч)\b|\d ?[時时点시月]"
    r"|\b\d\d?u\d\d\b|\d：\d\d"
)
WEEKS = regex(
    r"(kw|cw|wk?|week|woche|semaine|sem|semana|tydz|vko|uke|uge|vecka)\.? ?[0-5]?\d(/(20)?\d\d)?"
)
DAYS_OF_SERVICE = regex(
    r"(?=.{3})(mo?)?(tu?)?(we?)?(th?|r)?(fr?)?(sa?)?(su?|u)?|m-(f|sa|su|th)"
    r"|(?=.{7}$)[-._0m1][-._0t2][-._0w3][-._0t4][-._0f5][-._0s6][-._0s7]|[01]{7}"
)
"""As MWF, TuTh, M-F, 1234500 and 1111100."""
ROUND_TRIP = regex(
    r"round[- ]?trip|return( trip)?|r/t|two[- ]way|wait (and|&) return|aller[- ]retour|a/r"
    r"|ida [ye] (vuelta|volta)|hin (und|&) (zu)?ruck|andata e ritorno|tam i z powrotem|retour"
)
WAY_BACK = WordList("return* retour* rück* powrót powrotu regreso vuelta ritorno paluu*")
HEADWAY = WordList("every headway* interval* takt* frequenz cadence częstotliwość frecuencia")
SPEED = regex("speed|kmh|km/h|k?mph|geschwindigkeit|predkosc|vitesse|veloci")
COMPANY = WordList("ltd inc llc plc co corp gmbh ag kg sa sarl sl srl spa bv nv oy ab as aps kft")
MONEY = WordList("margin profit wage* salary payout marge gewinn lohn* fracht marża zysk salaire")
"""Beside those of `Topic.MONEY`. These only keep a column of amounts from the drivers."""
FOR_DRIVERS = WordList(
    "cod cash collect* nachnahme inkasso pobrani* remboursement reembolso id ref* no nr number "
    "code card tag"
)
"""Beside a word for money, these mean a sum to collect, or a number to quote."""


class Topic(Enum):
    """What a header says that its column is about."""

    LABEL = auto()
    """A reference, a name, a phone or an address, whose digits mean nothing."""
    REMARK = auto()
    """Free text, or the kind of goods."""
    MONEY = auto()
    MEASURE = auto()
    """A weight or a volume."""
    PRIORITY = auto()
    STATUS = auto()


_ANYWHERE = {
    Topic.PRIORITY: WordList("prio* urgen* dringlich* pilno* важн* приоритет* öncelik"),
    Topic.STATUS: WordList(
        "situação situación situazione mobility status statut *status estado stato stan stav tila "
        "durum статус 状态 状態"
    ),
    Topic.MONEY: WordList(
        "eur euro usd gbp pln zł chf sek nok dkk czk huf price* fare* fee* rate paid pay revenue "
        "charge tip toll* tax surcharge value cost* preis* *kosten betrag erlös cena stawka koszt* "
        "wartość prix tarif* coût montant precio importe prezzo preço prijs pris hinta ár fiyat "
        "цена стоимость"
    ),
    Topic.MEASURE: WordList(
        f"{TONNES} kg lb lbs m2 m3 cbm ldm gal litres liters litry weight* wt volume* *gewicht "
        "waga masa poids peso vikt vægt vekt paino hmotnost súly greutate ağırlık вес payload "
        "nutzlast ładowność seats sitze capacit* kapazität"
    ),
}
"""One such word settles the topic."""
_THROUGHOUT = {
    Topic.LABEL: WordList(
        "id uuid ref* po bol pro sku order job load shipment booking invoice ticket tracking code "
        "auftrag auftragsnr auftragsnummer bestell* rechnung* lieferschein* zlecenie zlecenia "
        "zamówienie zamówienia faktur* commande pedido ordine ordre tilaus viite lp lfd pos row "
        "index line route linie customer* client* cust shipper consignee broker carrier company "
        "account name* contact* kund* klient* klant* asiakas zákazník* ügyfél megrendelő müşteri "
        "клиент* заказчик firma kontakt* ansprechpartner yhteys* nazw* nom nome naam navn nimi név "
        "driver* fahrer* kierowca chauffeur conductor autista sofőr kuljettaja řidič водитель "
        "dispatcher tel tele* tél* phone* mobil* cell fax handy puh puhelin* тел* mail email url "
        "address* adres* addr anschrift dirección indirizzo osoite street straße ulica rue city "
        "town ort miasto ville ciudad state county country region zip* postcode postal plz plate "
        "reg registration licence license vin kennzeichen rejestrac* immatriculation matrícula "
        "kenteken targa make model* marke marka marque year baujahr color colour gate dock door "
        "tor rampe trailer odometer mileage 客户 顧客 电话 電話* 고객"
    ),
    Topic.REMARK: WordList(
        "note* nota* notiz* remar* comment* coment* kommentar* komment* instruction* info* memo "
        "desc* bemerk* hinweis* beschreibung uwag* opis observa* opmerking* anmärk* merknad* "
        "bemærk* huom* lisätie* poznámk* megj* açıklama not notlar примечан* коммент* 备注 備考 "
        "비고 goods cargo commodity product* produk* produt* material* item freight ware ladung "
        "gut towar ładunek marchandise* mercanc* merce merci carga lading goederen gods vara "
        "tavara zboží áru marfă yük груз type typ tipo kind category art rodzaj unit einheit "
        "jednostka currency"
    ),
}
"""A header has such a topic only if all its other words are `_BESIDE` these."""
_BESIDE = WordList(
    "no nr num numer* number nummer n no nº de du del da do e pickup delivery drop from to start "
    "end origin destination our your internal special home site station person vehicle truck"
)


def topic_of(header: str) -> Topic | None:
    words, every = words_of(header), plain_words(header[:80])
    if re.search("[€$£¥]", header):
        return Topic.MONEY
    for topic, listed in _ANYWHERE.items():
        if listed.has_any([*words, *every]):
            return topic
    topics = [
        next((topic for topic, listed in _THROUGHOUT.items() if listed.has(word)), None)
        for word in words
        if not _BESIDE.has(word) and not word.isdecimal()
    ]
    if not topics or None in topics:
        return None
    return Topic.REMARK if Topic.REMARK in topics else Topic.LABEL
