"""Amounts as mappers write them. What is not understood is None."""

import re

from pillion.read.osm.profiles import ZONES

_AMOUNT = re.compile(r"([0-9]{1,9}(?:[.,][0-9]{1,9})?) *([a-z/]*)")
_SPEEDS = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "kmph": 1, "mph": 1.609344, "knots": 1.852}
_WEIGHTS = {"": 1, "t": 1, "kg": 0.001, "st": 0.90718474, "lt": 1.0160469, "cwt": 0.05080235}
_WEIGHTS |= {"lbs": 0.00045359237, "lb": 0.00045359237, "tonnes": 1, "tons": 0.90718474}
_WEIGHTS |= {"ton": 0.90718474, "tonne": 1, "to": 1}
_LENGTHS = {"": 1, "m": 1, "cm": 0.01, "ft": 0.3048, "feet": 0.3048, "metres": 1, "meters": 1}
_LENGTHS |= {"metre": 1, "meter": 1, "mm": 0.001}
_FEET = re.compile(
    r"([0-9]{1,3}(?:\.[0-9]{1,9})?) *(?:['′’]|ft) *"
    r"(?:-? *([0-9]{1,2}(?:\.[0-9]{1,9})?) *(?:[\"″”]|''|in)?)?"
)
_CLOCK = re.compile(r"[0-9]{1,4}(:[0-9]{2}){0,2}")
_PERIOD = re.compile(r"P(?:([0-9]{1,2})D)?T?(?:([0-9]{1,3})H)?(?:([0-9]{1,4})M)?(?:([0-9]{1,5})S)?")


def speed(text: str) -> float | None:
    """In km/h. Of several, as for lanes or seasons, the least."""

    def one(part: str) -> float | None:
        if zone := re.fullmatch(r"[a-z-]+:(?:zone:?|urban:)?([0-9]{1,3})", part):
            return float(zone[1]) * (_SPEEDS["mph"] if part[:3] in ("gb:", "uk:", "us:") else 1)
        return _amount(part, _SPEEDS) or ZONES.get(part) or ZONES.get(part.rpartition(":")[2])

    return min(filter(None, map(one, _parts(text))), default=None)


def tonnes(text: str) -> float | None:
    parts = (re.sub(r",(?=[0-9]{3} *(lb|kg))", "", part) for part in _parts(text))
    return min(filter(None, (_amount(part, _WEIGHTS) for part in parts)), default=None)


def metres(text: str) -> float | None:
    def one(part: str) -> float | None:
        if feet := _FEET.fullmatch(part):
            return (float(feet[1]) * 12 + float(feet[2] or 0)) * 0.0254
        return _amount(part, _LENGTHS)

    return min(filter(None, map(one, _parts(text))), default=None)


def seconds(text: str) -> int | None:
    """From mm, h:mm, h:mm:ss or ISO 8601."""
    if found := _PERIOD.fullmatch(text := text.strip()):
        days, hours, minutes, rest = (int(part or 0) for part in found.groups())
    elif _CLOCK.fullmatch(text):
        clock = text if ":" in text else f"0:{text}"
        days, (hours, minutes, rest) = 0, [*map(int, clock.split(":")), 0][:3]
    else:
        return None
    return ((days * 24 + hours) * 60 + minutes) * 60 + rest or None


def _parts(text: str) -> list[str]:
    return [part.strip() for part in re.split("[;|]", text.lower())]


def _amount(text: str, units: dict[str, float]) -> float | None:
    found = _AMOUNT.fullmatch(text)
    if not found or found[2] not in units:
        return None
    return float(found[1].replace(",", ".")) * units[found[2]]
