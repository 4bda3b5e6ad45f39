"""Vehicles' costs and rates, and orders' prices. They are money only with --minimize cost."""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from pillion.model.limits import MAX_LENGTH, MAX_MONEY
from pillion.model.messages import warn
from pillion.model.units import METRES, SECONDS, UNITS
from pillion.read.clock.durations import exact_seconds
from pillion.read.job.inputs import Inputs, flag, minimizes_time
from pillion.read.patterns import regex
from pillion.read.tables.content import BLANKS
from pillion.read.tables.grid import Number
from pillion.read.tables.headers import currency_in, rate_unit, without_currency
from pillion.read.tables.numbers import NumberReader
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import RATES

_DECIMALS = 4
"""Of an amount. More would be a spreadsheet's noise, and exact sums must fit 64 bits."""
_SMALL = regex(r"\s*[0-9]{0,3}([.,][0-9]{1,2})?\s*")


class Tariff(NamedTuple):
    """The first three have an entry for each row of vehicles. The prices are by order."""

    fixed: list[Decimal]
    per_length: list[Fraction]
    per_hour: list[Fraction]
    prices: dict[int, Fraction]


class CostReader:
    """For another aim than money there are only fixed costs, in the unit of what is minimised."""

    def __init__(
        self, inputs: Inputs, orders: Table, vehicles: Table, length_unit: str, reading: Reading
    ) -> None:
        self._inputs, self._reading = inputs, reading
        self._orders, self._vehicles = orders, vehicles
        self._length_unit, self._currency = length_unit, ""
        self._cost_unit = "s" if minimizes_time(inputs) else length_unit

    def read(self) -> Tariff:
        if not self._reading.counts_money:
            self._tell_of_unused_money()
            zeros = [Fraction(0)] * len(self._vehicles)
            return Tariff(self._fixed_costs(), zeros, zeros, {})
        cost, per_hour = self.amount("vehicle_cost"), self.amount("per_hour")
        prices = self._column(self._orders, "price")
        tariff = Tariff(
            [_first(own, cost) for own in self._column(self._vehicles, "cost")],
            self._per_length(),
            [Fraction(_first(own, per_hour)) for own in self._column(self._vehicles, "per_hour")],
            {order: Fraction(price) for order, price in enumerate(prices) if price is not None},
        )
        if not any([*tariff.fixed, *tariff.per_length, *tariff.per_hour, *tariff.prices.values()]):
            warn(
                "--minimize cost has nothing to count, so every plan costs 0; give --per-km, "
                "--per-hour or --vehicle-cost, or the orders a column 'price'"
            )
        return tariff

    def amount(self, name: str) -> Decimal | None:
        """The value of the input with this name, if it is given."""
        if (given := getattr(self._inputs, name)) is None:
            return None
        if not self._reading.counts_money:
            return self._in_cost_unit([str(given)], lambda _: flag(name), ",")[0]
        cell = Number(given) if isinstance(given, float) else str(given)
        return self._amounts([cell], lambda _: flag(name), name, ",", blanks=frozenset())[0]

    def _tell_of_unused_money(self) -> None:
        """Columns of rates are doubted elsewhere, with all that are unused."""
        orders, reading, advice = self._orders, self._reading, "count only with --minimize cost"
        for name in RATES:
            if getattr(self._inputs, name) is not None:
                reading.doubt(f"{flag(name)} is not used; rates {advice}")
        if "price" in orders:
            tell = reading.doubt if "price" in orders.flagged else reading.notes.append
            tell(f"{orders.name}: {quoted(orders.title('price'))} is not used; prices {advice}")

    def _fixed_costs(self) -> list[Decimal]:
        """Of each row of vehicles, in the unit of what is minimised."""
        table, unit = self._vehicles, self._cost_unit
        default = self.amount("vehicle_cost") or Decimal(0)
        if "cost" not in table:
            return [default] * len(table)
        cells, own, at = table.column("cost"), table.unit("cost"), table.used["cost"]
        is_money = currency_in(f"{table.title('cost')} {table.units[at] if table.units else ''}")
        # No fleet is planned so finely that a vehicle is worth less than a kilometre.
        is_tiny = unit in ("m", "s") and not own and all(map(_SMALL.fullmatch, cells))
        matters = "cost" not in table.flagged and re.search("[1-9]", "".join(cells))
        if (is_money or is_tiny) and matters:
            sentence = (
                f"{quoted(table.title('cost'))} looks like money, but is added as so many "
                f"{unit or 'units of length'}; plan in money with --minimize cost, confirm it "
                f"with {table.flag('cost', at)}, or use --column vehicles.cost=none"
            )
            self._reading.doubt(table.doubt(at, sentence, ["cost"]))
        cells = [f"{c} {own}" if own and c.strip()[-1:].isdigit() else c for c in cells]
        costs = self._in_cost_unit(cells, table.where, table.separator)
        return [cost if cell.strip() else default for cell, cost in zip(cells, costs, strict=True)]

    def _in_cost_unit(
        self, cells: list[str], where: Callable[[int], str], separator: str
    ) -> list[Decimal]:
        """Costs such as `20km` or `1h30`. A blank is 0."""
        unit, reading, converted = self._cost_unit, self._reading, dict[int, Fraction]()
        for row, cell in enumerate(cells):
            found = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]{1,9})?) ?([a-z]+)", cell.strip().lower())
            if currency_in(cell):
                cause = f"is money, not {unit or 'a length'}; plan in money with --minimize cost"
                reading.fault(where(row), f"the cost {quoted(cell)} {cause}")
                converted[row] = Fraction(0)
            elif unit == "s" and (seconds := exact_seconds(cell)) is not None:
                converted[row] = seconds
            elif found and unit in METRES and (own := UNITS.get(found[2], "")) in METRES:
                converted[row] = Fraction(found[1]) * METRES[own] / METRES[unit]
        bare = ["" if row in converted else cell for row, cell in enumerate(cells)]
        numbers = NumberReader(reading, separator, unit).read(bare, where, "cost", blanks=[""])
        costs = []
        for row, number in enumerate(numbers.tolist()):
            value = float(converted.get(row, 0 if math.isnan(number) else number))
            if not 0 <= value <= MAX_LENGTH:
                reading.fault(where(row), f"the cost {value:.15g} is not from 0 to {MAX_LENGTH:,}")
                value = 0
            costs.append(Decimal(repr(round(value, 6)).removesuffix(".0")))
        return costs

    def _per_length(self) -> list[Fraction]:
        """Each row's money for one unit of length."""
        table, reading, unit = self._vehicles, self._reading, self._length_unit
        sizes = METRES["km"], METRES["mi"]

        def per_metre(*rates: Decimal | None) -> list[Fraction]:
            pairs = zip(rates, sizes, strict=True)
            return [Fraction(rate) / size for rate, size in pairs if rate is not None]

        default, rates = per_metre(self.amount("per_km"), self.amount("per_mile")), []
        cells = zip(self._column(table, "per_km"), self._column(table, "per_mile"), strict=True)
        for row, own in enumerate(per_metre(*each) for each in cells):
            if len(own) > 1:
                reading.fault(table.where(row), "there is a rate per km and one per mile; keep one")
            rates.append([*own, *default, Fraction(0)][0])
        if any(rates) and unit not in METRES:
            cause = "the files do not say their unit; add --unit m, --unit km or --unit mi"
            if unit in SECONDS:
                cause = "these distances are times; use --per-hour"
            reading.fault("a rate per km or mile", f"it needs lengths, but {cause}")
        return [rate * METRES.get(unit, 0) for rate in rates]

    def _column(self, table: Table, role: str) -> list[Decimal | None]:
        if role not in table:
            return [None] * len(table)
        self._note_currency(table.title(role), table.name)
        if role == "cost" and table.unit(role) and role not in table.flagged:
            self._reading.fault(
                table.name,
                f"{quoted(table.title(role))} is in {table.unit(role)}, but with --minimize cost a "
                f"vehicle's cost is money; if it is, use {table.flag(role, table.found[role][0])}",
            )
        return self._amounts(table.column(role), table.where, role, table.separator, BLANKS)

    def _amounts(
        self,
        cells: list[str],
        where: Callable[[int], str],
        role: str,
        separator: str,
        blanks: frozenset[str],
    ) -> list[Decimal | None]:
        what, bare = "rate" if role in RATES else role.removeprefix("vehicle_"), [*cells]
        for row, cell in enumerate(cells):
            if not isinstance(cell, Number) and not cell.isdecimal():
                self._note_currency(cell, where(row))
                if role in RATES and rate_unit(cell) == RATES[role]:
                    cell = re.split("/| per ", cell)[0]
                bare[row] = re.sub(r"(?<=[0-9])[.,][-–]$", "", without_currency(cell))
        # No cell converts to a unit of "money", so 5km is refused.
        reader = NumberReader(self._reading, separator, "money")
        amounts: list[Decimal | None] = []
        for row, number in enumerate(reader.read(bare, where, what, blanks=blanks).tolist()):
            if number < 0 or number > MAX_MONEY:
                cause = f"the {what} {quoted(cells[row])} is not from 0 to {MAX_MONEY:,}"
                self._reading.fault(where(row), cause)
            is_sound = 0 <= number <= MAX_MONEY
            amounts.append(Decimal(repr(round(number, _DECIMALS))) if is_sound else None)
            if is_sound and abs(round(number, _DECIMALS) - number) > number / 1000:
                cause = f"has more than {_DECIMALS} decimals; give all money in a smaller unit"
                self._reading.fault(where(row), f"the {what} {quoted(cells[row])} {cause}")
        return amounts

    def _note_currency(self, text: str, where: str) -> None:
        currency = currency_in(text)
        self._currency = self._currency or currency
        if currency and currency != self._currency:
            cause = f"{quoted(text)} is in {currency}, and other amounts are in {self._currency}"
            self._reading.fault(where, f"{cause}; give all in one currency")


def _first(own: Decimal | None, default: Decimal | None) -> Decimal:
    return own if own is not None else default or Decimal(0)
