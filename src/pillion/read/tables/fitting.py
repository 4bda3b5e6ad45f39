"""Which vehicle may take which load, and which comes first: equipment, sizes and priorities."""

import re
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Floats, Ints, ints
from pillion.model.fleet import EITHER
from pillion.model.limits import MAX_PRIORITY
from pillion.read.clock.durations import Unreadable
from pillion.read.patterns import by_word, regex
from pillion.read.tables.content import BLANKS, availability_of, priority_of
from pillion.read.tables.headers import plain
from pillion.read.tables.names import folded
from pillion.read.tables.numbers import NumberReader
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.times import parsed
from pillion.read.tables.vocabulary import TONNES

_NOTHING = frozenset("- no none false nie brak nein keine non aucun ninguno".split())
_WORD = regex(r"[^\s,;|/+&]*[^\s,;|/+&.]")
_OR = regex(r" (?:or|oder|lub|albo|ou|o) ")
_AND = regex(r" (?:and|und|oraz|et) ")
_STEP = 10
"""A word counts for so many loads of the one below it: about as many as a shift carries."""


class _Measure(NamedTuple):
    kind: str
    factor: float = 0
    """To the kind's smallest unit. 0 for a word that names no unit."""


_MEASURES = by_word(
    {
        _Measure("weight"): "weight payload mass gewicht nutzlast waga masa ladownosc poids peso",
        _Measure("weight", 1): "kg kgs kilos",
        _Measure("weight", 0.45359237): "lb lbs pounds",
        _Measure("weight", 1000): f"{TONNES} to",
        _Measure("volume"): "volume volumen objetosc",
        _Measure("volume", 1): "l litres liters liter litry",
        _Measure("volume", 1000): "m3 cbm",
        _Measure("length", 1): "m ldm metres meters",
        _Measure("length", 0.3048): "ft feet",
        _Measure("people", 1): "seats seat passengers passenger pax people persons sitze "
        "sitzplatze personen fahrgaste miejsca pasazerowie osob places passagers plazas pasajeros",
        _Measure("pallets", 1): "pallets pallet plt plts paletten palety palet palettes palets",
    }
)
_WITH_WORD = regex(r"(.*[0-9]) ?([a-z][a-z0-9]*)\.?")


class Sizes(NamedTuple):
    """Both in the unit of the capacities. Blank is a size of 0, or no limit."""

    sizes: Floats
    capacities: Floats


def read_equipment(table: Table, role: str, reading: Reading) -> list[frozenset[str]]:
    """Each row's words. In `needs`, alternatives are joined by EITHER."""
    parse = _needs if role == "needs" else _words
    return [each or frozenset() for each in parsed(table, role, parse, reading)]


def _words(cell: str, _: str = "") -> frozenset[str]:
    found = frozenset(_WORD.findall(_bare(cell)))
    return frozenset() if found <= _NOTHING else found


def _needs(cell: str, _: str) -> frozenset[str]:
    """`dry van or reefer, lift` has two needs, and so has `van|reefer lift`."""
    needs = set()
    for clause in re.split("[,;+&]", _AND.sub(",", _bare(cell))):
        if len(options := _OR.split(clause)) > 1:
            choices = [[" ".join(sorted(_words(o))) for each in options for o in each.split("|")]]
        else:
            choices = [word.split("|") for word in re.sub(r" ?\| ?", "|", clause).split()]
        for choice in choices:
            if len(words := set(filter(None, (word.strip(".") for word in choice)))) > 1:
                needs.add(EITHER.join(sorted(words)))
            else:
                needs.update(_WORD.findall(" ".join(words)))
    return frozenset() if needs <= _NOTHING | {"any"} else frozenset(needs)


def _bare(cell: str) -> str:
    """A DataFrame's cell may be a list."""
    return " ".join(re.sub(r"[][(){}'\"]", " ", folded(cell)).split())


def read_availability(table: Table, reading: Reading) -> list[bool]:
    def parse(cell: str, _: str) -> bool:
        if (answer := availability_of(cell)) is None:
            raise Unreadable("is not yes or no")
        return answer

    return [answer is not False for answer in parsed(table, "available", parse, reading)]


def read_sizes(orders: Table, vehicles: Table, reading: Reading) -> Sizes | None:
    """None unless both tables have their column, and those measure the same thing."""
    is_flagged = "size" in orders.flagged or "capacity" in vehicles.flagged
    if "size" not in orders or "capacity" not in vehicles:
        if is_flagged:
            reading.doubt(
                "sizes are not checked, since that takes both --column size=HEADER for the orders "
                "and --column capacity=HEADER for the vehicles"
            )
        return None
    titles = f"{quoted(orders.title('size'))} and {quoted(vehicles.title('capacity'))}"
    kinds = [_in_header(orders.title("size")).kind, _in_header(vehicles.title("capacity")).kind]
    if all(kinds) and kinds[0] != kinds[1] and not is_flagged:
        return None
    sizes, size_unit = _measures(orders, "size", reading)
    capacities, capacity_unit = _measures(vehicles, "capacity", reading)
    if size_unit.factor and capacity_unit.factor:
        if size_unit.kind != capacity_unit.kind:
            cause = f"{titles} measure {size_unit.kind} and {capacity_unit.kind}"
            reading.fault(orders.name, cause)
        sizes = np.round(sizes * size_unit.factor / capacity_unit.factor, 9)
    else:
        largest = [np.nanmax(each, initial=0) for each in (sizes, capacities)]
        if 0 < 100 * min(largest) < max(largest):
            reading.doubt(
                f"{orders.name}: {titles} are taken to have one unit, though they go up to "
                f"{largest[0]:g} and {largest[1]:g}; put the units in the headers, as in [kg]"
            )
    return Sizes(np.nan_to_num(sizes), np.where(np.isnan(capacities), np.inf, capacities))


def _in_header(header: str) -> _Measure:
    words = re.findall(r"[a-z][a-z0-9]*", plain(re.sub("(?<=[a-z])(?=[A-Z])", " ", header[:80])))
    found = [_MEASURES[word] for word in words if word in _MEASURES]
    return max(found, key=lambda measure: bool(measure.factor), default=_Measure(""))


def _measures(table: Table, role: str, reading: Reading) -> tuple[Floats, _Measure]:
    """The column's numbers, in the unit of its header or else of its first cell that has one."""
    unit, cells = _in_header(table.title(role)), [*table.column(role)]
    factors = np.ones(len(cells))
    for row, cell in enumerate(cells):
        found = _WITH_WORD.fullmatch(plain(cell.strip()[:80]))
        if found and (own := _MEASURES.get(found[2])) and own.factor:
            unit = unit if unit.factor else own
            if own.kind == unit.kind:
                cells[row], factors[row] = found[1], own.factor / unit.factor
    if unit == _MEASURES["lb"]:  # where pounds are used, 44,000 is no decimal
        cells = [re.sub(r"(?<=\d),(?=\d{3}\b)", "", c) if "," in c else c for c in cells]
    # No cell converts to a unit of "size", so one that has a stray unit is refused.
    reader = NumberReader(reading, table.separator, "size")
    numbers = reader.read(cells, table.where, role, blanks=BLANKS)
    for row in np.flatnonzero(numbers < 0).tolist():
        reading.fault(table.where(row), f"the {role} {quoted(cells[row])} is negative")
    return np.round(numbers * factors, 9), unit


def read_priorities(orders: Table, reading: Reading) -> Ints | None:
    """None where all are 0. The lowest becomes 0, since a load below that would be left."""
    cells = [cell or 0 for cell in parsed(orders, "priority", _priority, reading)]
    numbers = {0, *(cell for cell in cells if isinstance(cell, int))}
    lift = (1 if "low" in cells else 0) - min(numbers)
    values: dict[int | str, int] = {"low": 0} | {number: number + lift for number in numbers}
    for word in (word for word in ("high", "urgent", "critical") if word in cells):
        values[word] = min(max(1, _STEP * max(values.values())), MAX_PRIORITY)
    if max(numbers) + lift > MAX_PRIORITY:
        reading.fault(orders.name, f"the priorities lie more than {MAX_PRIORITY:,} apart")
    priorities = ints([values[cell] for cell in cells])
    if not priorities.any():
        return None
    title, at = orders.title("priority"), orders.used["priority"]
    is_ranked = all(isinstance(cell, int) for cell in cells) and min(numbers - {0}, default=0) == 1
    if is_ranked and max(numbers) > 1 and "priority" not in {title.lower(), *orders.flagged}:
        sentence = (
            f"in {quoted(title)}, {max(numbers)} goes before 1; confirm that with "
            f"{orders.flag('priority', at, is_shared=False)}, or if 1 is the most urgent, "
            "write urgent, high, normal and low"
        )
        reading.doubt(orders.doubt(at, sentence, ["priority"]))
    note = f"{orders.name}: in {quoted(title)}, higher goes first"
    if any(values[cell] != cell for cell in set(cells)):
        written = zip(priorities.tolist(), orders.column("priority"), strict=True)
        examples = sorted({value: cell.strip() or "blank" for value, cell in written}.items())
        note += "; " + ", ".join(f"{cell} counts as {value:,}" for value, cell in examples[:5])
    reading.notes.append(note)
    return priorities


def _priority(cell: str, _: str) -> int | str:
    if (priority := priority_of(cell)) is None:
        raise Unreadable("is not a whole number, or a word such as urgent, high, normal or low")
    return priority
