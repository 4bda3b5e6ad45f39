"""What travels with a plan from its tables: the rules, the doubts, and the notes to be shown."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pillion.model.problem import Basis, Notes, Problem
from pillion.model.report import rules_of
from pillion.read.job.place_list import address_roles
from pillion.read.job.travel import TravelReader
from pillion.read.job.vehicles import vehicle_names
from pillion.read.osm.request import Address
from pillion.read.tables.content import is_number
from pillion.read.tables.headers import currency_in, without_currency, words_of
from pillion.read.tables.names import tidy
from pillion.read.tables.reading import Reading
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import RATES


class _Notes(Mapping[Any, Notes]):
    """A table's unused columns, by the key of each row. They are split only when one is shown."""

    def __init__(
        self, table: Table, rows: Mapping[Any, int] | range, without: Sequence[int] = ()
    ) -> None:
        kept = [at for at in table.unused() if at not in without]
        self._columns = [(table.heading(at), table.columns[at]) for at in kept]
        self._rows = rows if kept else {}

    def __getitem__(self, key: Any) -> Notes:
        if key not in self._rows:
            raise KeyError(key)
        row = self._rows[key]
        return [(header, text) for header, cells in self._columns if (text := cells[row].strip())]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)


def make_basis(
    problem: Problem, orders: Table, vehicles: Table, ways: TravelReader, reading: Reading
) -> Basis:
    doubts = [doubt.sentence for doubt in reading.doubts]
    for path in sorted(reading.paths, key=len, reverse=True):  # a plan is passed on to others
        doubts = [doubt.replace(path, os.path.basename(path)) for doubt in doubts]
    place_notes: Mapping[int, Notes] = {}
    addresses = ways.looked_up()
    if (places := ways.listed) and places.unused():
        rows = ways.listed_rows()
        parts = [places.found[role][0] if role else None for role in address_roles(places, "")]
        place_notes = _Notes(places, rows, [at for at in parts if at is not None])
        for position, row in rows.items() if parts else ():
            cells = ["" if at is None else tidy(places.columns[at][row]) for at in parts]
            if cells[0]:
                addresses.setdefault(position, str(Address(*cells)))
    tables = [orders, vehicles, places] if places else [orders, vehicles]
    return Basis(
        *rules_of(problem, ways.measure),
        doubts,
        _Notes(orders, range(len(orders))),
        place_notes,
        _Notes(vehicles, {name: row for row, name in enumerate(vehicle_names(vehicles))}),
        addresses,
        frozenset(header for table in tables for header in _money_headers(table)),
    )


def _money_headers(table: Table) -> Iterator[str]:
    """Of the unused columns that hold amounts, going by their headers or their currency signs."""
    for at in table.unused():
        from pillion.read.doubts import words  # its word lists are slow to compile

        header, sample = table.heading(at), table.sample(at)
        titles = words_of(header)
        is_named = words.topic_of(header) is words.Topic.MONEY or words.MONEY.has_any(titles)
        is_for_drivers = words.FOR_DRIVERS.has_any(titles) or sample.mostly(_is_no_amount)
        has_role = any(at in table.found.get(role, ()) for role in ("price", "cost", *RATES))
        if has_role or ((is_named or sample.mostly(currency_in)) and not is_for_drivers):
            yield header


def _is_no_amount(cell: str) -> bool:
    """Amounts are such as `450`, `450,- €` and `$1.45/km`."""
    return not is_number(re.split("/| per ", without_currency(cell))[0].strip(" -–"))
