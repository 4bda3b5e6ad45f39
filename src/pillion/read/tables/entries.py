"""Entries of a table of distances that are missing, cannot be right, or are mere marks."""

import re

import numpy as np

from pillion.model.arrays import Floats, Ints
from pillion.model.limits import MAX_LENGTH
from pillion.model.messages import warn
from pillion.read.tables.matrix import Square
from pillion.read.tables.reading import Reading

_MARK = re.compile(r"[9.]+|10+|32767|65535|2147483647|4294967295")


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
