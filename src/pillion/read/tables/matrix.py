"""A table of distances or of times: square with rows = from, or a list of pairs, or a router's."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Floats, Ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LENGTH, MAX_TABLE_PLACES
from pillion.model.messages import warn
from pillion.model.units import METRES, SECONDS
from pillion.read.patterns import regex
from pillion.read.tables.content import NO_WAY_WORDS, is_number
from pillion.read.tables.grid import LOOK_AHEAD, Grid, Number, cell_at, used_width
from pillion.read.tables.headers import unit_of
from pillion.read.tables.layout import find_table
from pillion.read.tables.mentions import Mentions
from pillion.read.tables.names import UNKNOWN, Names
from pillion.read.tables.numbers import NumberReader, read_seconds
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.roads import Need, read_ends, read_measures, read_times
from pillion.read.tables.routers import RouterGrid
from pillion.read.tables.square import SquareLayout, is_list_of_pairs, square_layout
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import TIMES, Kind

_MARK = regex(r"[9.]+|10+|32767|65535|2147483647|4294967295")
"""Numbers that programs write for no way."""


class Square(NamedTuple):
    """Lengths, seconds or both, between all pairs of places. NaN is no way."""

    names: Names
    lengths: Floats | None
    seconds: Floats | None
    unit: str
    where: Callable[[int, int], str]
    table: Table | None = None
    """The list of pairs that it came from, if any."""
    lonlat: Floats | None = None


class SquareReader:
    """Reads a `Square`. One without labels may follow the `listed` names of --places."""

    def __init__(
        self, reading: Reading, mentions: Mentions, listed: list[str], times: Need
    ) -> None:
        self._reading, self._mentions, self._listed, self._times = reading, mentions, listed, times

    def read(self, grid: Grid, kind: Kind) -> Square:
        if isinstance(grid, RouterGrid):
            return self._routed(grid, kind)
        start = grid.start[:LOOK_AHEAD] or grid.rows[:LOOK_AHEAD]
        width, is_labelled = max(map(used_width, start)), not is_number(start[0][0])
        if width - is_labelled > MAX_TABLE_PLACES and grid.exceeds(MAX_TABLE_PLACES):
            raise _too_many(grid.name)
        if is_list_of_pairs(grid, width, kind, self._reading):
            return self._pairs(find_table(grid, kind, self._reading))
        return self._square(grid, kind)

    def _unlabelled(self, grid: Grid, size: int, own: list[str]) -> Names:
        """Places count from 0, unless the orders know them by the names of a list as long."""
        options = {"count from 0": [str(at) for at in range(size)]}
        lists = {"are its addresses": own, "are those of --places, in order": self._listed}
        options |= {how: each for how, each in lists.items() if len(set(each)) == size == len(each)}
        how = max(options, key=lambda how: self._mentions.share_among(options[how]))
        self._reading.notes.append(f"{grid.name}: it has no labels, so its places {how}")
        return Names.of(options[how], grid.name, self._reading)

    def _routed(self, grid: RouterGrid, kind: Kind) -> Square:
        lengths, seconds = None if kind is TIMES else grid.lengths, grid.seconds
        if lengths is not None and self._times is Need.NO:
            seconds = None
        if (either := seconds if lengths is None else lengths) is None:
            raise InputError(f"{grid.name}: it has no durations; ask the router for them")
        names = self._unlabelled(grid, len(either), grid.addresses)
        places = names.places

        def where(row: int, column: int) -> str:
            return f"{grid.name}, from {quoted(places[row])} to {quoted(places[column])}"

        if guessed := [pair for pair in grid.guessed if 0 <= min(pair) <= max(pair) < len(either)]:
            self._reading.doubt(
                f"{where(*guessed[0])}: the router found no way and gave a straight line "
                f"({len(guessed):,} in all), which is used; ask it again without fallback_speed"
            )
        return Square(names, lengths, seconds, grid.unit, where, lonlat=grid.lonlat)

    def _pairs(self, table: Table) -> Square:
        reading = self._reading
        names, tails, heads = read_ends(table, reading)
        if (size := len(names.places)) > MAX_TABLE_PLACES:
            raise _too_many(table.name)
        lengths, seconds, unit = None, None, ""
        if table.kind is TIMES:
            seconds = read_times(table, "time", reading, NO_WAY_WORDS, "s")
        else:
            lengths, seconds, unit = read_measures(table, reading, self._times, NO_WAY_WORDS)
        reading.stop_at_faults()
        keys = tails * size + heads
        pairs, firsts, inverse = np.unique(keys, return_index=True, return_inverse=True)

        def filled(values: Floats | None) -> Floats | None:
            if values is None:
                return None
            before = values[firsts[inverse]]
            for at in np.flatnonzero((values < before) | (values > before)).tolist():
                line = table.lines[firsts[inverse[at]]]
                advice = "keep one; a trip's own time goes in the orders' column 'duration'"
                cause = f"this pair has another entry in row {line}; {advice}"
                reading.fault(table.where(at), cause)
            square = np.full(size * size, np.nan)
            square[keys] = values
            return square.reshape(size, size)

        def where(row: int, column: int) -> str:
            return table.where(firsts[np.searchsorted(pairs, row * size + column)])

        return Square(names, filled(lengths), filled(seconds), unit, where, table)

    def _square(self, grid: Grid, kind: Kind) -> Square:
        reading = self._reading
        top, labels_at, header = layout = square_layout(grid, self._mentions)
        rows = grid.rows[top:]
        if len(rows) > MAX_TABLE_PLACES:
            raise _too_many(grid.name)

        def row_at(row: int) -> str:
            return grid.where(top + row)

        if labels_at is not None:
            names = Names(f"the rows of {grid.name}", reading)
            positions = names.define([cell_at(row, labels_at) for row in rows], row_at)
            order = _columns_of(names, positions, layout, grid, reading)
        elif any(header):
            names = Names(f"the header of {grid.name}", reading)
            positions = names.define(header, lambda _: grid.where(top - 1))
            order = _columns_of(names, positions, layout, grid, reading)
        else:
            names, order = self._unlabelled(grid, len(rows), []), list(range(len(rows)))
        size, needed = len(rows), max(order) + 1
        cells: list[str] = []
        zero = "0" if grid.separator else Number(0)
        if all(len(below) == len(row) + 1 for row, below in pairwise(rows)) and size > 2:
            rows = [row + [""] * (needed - len(row)) for row in rows]  # the lower half alone
        for at, row in enumerate(rows):
            if len(row) < needed or used_width(row) > len(header):
                reading.fault(row_at(at), f"{len(row)} cells under {len(header)} headers")
                row = [""] * needed
            cells += map(row.__getitem__, order)
            cells[at * size + at] = zero  # the diagonal may hold anything
        grid.refuse_formulas(cells)

        def where(row: int, column: int) -> str:
            return f"{row_at(row)}, column {quoted(names.places[column])}"

        def cell_where(cell: int) -> str:
            return where(*divmod(cell, size))

        unit = "" if labels_at is None else unit_of(header[labels_at])
        lengths = seconds = None
        if kind is TIMES:
            if unit in METRES:
                raise InputError(f"{grid.name}: --times needs times, but this table is in {unit}")
            unit = unit if unit in SECONDS else reading.time_unit or "s"
            values = read_seconds(cells, cell_where, unit, grid.separator, reading, NO_WAY_WORDS)
            seconds = values.reshape(size, size)
            reading.notes.append(f"{grid.name}: bare numbers among its times are in {unit}")
        else:
            numbers = NumberReader(reading, grid.separator, unit)
            values = numbers.read(cells, cell_where, "length", blanks=NO_WAY_WORDS)
            lengths, unit = values.reshape(size, size), numbers.unit
        return Square(names, lengths, seconds, unit, where)


def _columns_of(
    names: Names, positions: Ints, layout: SquareLayout, grid: Grid, reading: Reading
) -> list[int]:
    """The column of each place. One that no row is named after is left out."""
    columns: list[list[int]] = [[] for _ in names.places]
    for column, label in enumerate(layout.header):
        if column != layout.labels_at and (position := names.match(label)) != UNKNOWN:
            columns[position].append(column)
    seen = {UNKNOWN}
    for at, position in enumerate(positions.tolist()):
        if position != UNKNOWN and (position in seen or len(columns[position]) != 1):
            count = len(columns[position]) or "no"
            cause = "has a row already" if position in seen else f"has a row, but {count} columns"
            reading.fault(grid.where(layout.top + at), f"{quoted(names.places[position])} {cause}")
        seen.add(position)
    reading.stop_at_faults()
    return [each[0] for each in columns]


def _too_many(name: str) -> InputError:
    return InputError(f"{name}: the limit for a table is {MAX_TABLE_PLACES:,} places; try --roads")


def checked_entries(
    square: Square, values: Floats, stops: Ints, what: str, reading: Reading
) -> Floats:
    """Only entries between the job's `stops` can spoil it. Other bad ones become no way."""
    np.fill_diagonal(values, 0)
    if (values[np.ix_(stops, stops)] == -1).any() and not ((values < 0) & (values != -1)).any():
        row, column = np.argwhere(values == -1)[0].tolist()
        warn(f"{square.where(row, column)}: -1 is taken as 'no way', here and everywhere")
        values = np.where(values == -1, np.nan, values)
    used = values[np.ix_(stops, stops)]
    for row, column in np.argwhere((used < 0) | (used > MAX_LENGTH)).tolist():
        value = used[row, column]
        cause = "is negative" if value < 0 else f"is over the limit of {MAX_LENGTH:,}"
        where = square.where(stops[row], stops[column])
        reading.fault(where, f"the {what} {value:.15g} {cause}; a blank means no way")
    reading.stop_at_faults()
    if (is_bad := (values < 0) | (values > MAX_LENGTH)).any():
        row, column = np.argwhere(is_bad)[0].tolist()
        warn(
            f"{square.where(row, column)}: {values[row, column]:.15g} is no {what} "
            f"({is_bad.sum():,} in all); no order uses those entries"
        )
        values = np.where(is_bad, np.nan, values)
    largest = float(np.nanmax(used, initial=0))
    if largest >= 999 and _MARK.fullmatch(f"{largest:.15g}"):
        second = np.max(values, initial=0, where=values < largest)
        if largest > 5 * second > 0:
            row, column = np.argwhere(used == largest)[0].tolist()
            warn(
                f"{square.where(stops[row], stops[column])}: {largest:.15g} looks like a mark for "
                f"'no way', but is used as a {what}; a blank means no way"
            )
    return values


def completed(square: Square, name: str, returns: bool) -> Square:
    """Mirrors a table that gives each pair once, if the job `returns` home, as else it cannot."""
    values = square.seconds if square.lengths is None else square.lengths
    assert values is not None
    size, is_given = len(values), ~np.isnan(values)
    np.fill_diagonal(is_given, False)
    if size < 3:
        return square
    is_half = not (is_given & is_given.T).any()
    if is_half and returns and set(is_given.sum(axis=1).tolist()) == set(range(size)):
        warn(f"{name}: each pair is given one way only, and is taken to hold both ways")
        lengths, seconds = (
            None if table is None else np.where(is_given, table, table.T)
            for table in (square.lengths, square.seconds)
        )
        return square._replace(lengths=lengths, seconds=seconds)
    is_long = is_given & (values > 0)
    if square.table and is_half:
        warn(f"{name}: no pair is listed both ways; --roads would read each row as a two-way road")
    elif not square.table and np.tril(is_long).any() != np.triu(is_long).any():
        warn(f"{name}: one half is blank or zero, and is used as given, not mirrored")
    return square
