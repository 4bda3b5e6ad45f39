"""The list of places, each with coordinates or an address; and the addresses in any table."""

import numpy as np

from pillion.model.arrays import Floats, Ints, ints
from pillion.model.errors import InputError
from pillion.model.messages import warn
from pillion.read.job.places import Places
from pillion.read.osm.request import Address
from pillion.read.tables.columns import NO_COLUMN, wanted_for
from pillion.read.tables.coordinates import Coordinates, has_coordinates, read_coordinates
from pillion.read.tables.grid import WIDEST
from pillion.read.tables.mentions import Mentions
from pillion.read.tables.names import UNKNOWN, Names, tidy
from pillion.read.tables.reading import Reading, listing, quoted
from pillion.read.tables.table import Table


def read_places(
    table: Table, reading: Reading, on_earth: bool | None, *, wants_z: bool, looks_up: bool
) -> tuple[Places, Ints]:
    """The places, and the row of each. With `looks_up`, one may have an address instead."""
    addresses = read_addresses(table, "") if looks_up else [None] * len(table)
    if has_coordinates(table, ""):
        located = read_coordinates(table, "", on_earth, wants_z, reading)
    elif looks_up:
        located = Coordinates(np.full((len(table), 2), np.nan), True)
    elif not reading.needs_coordinates:
        located = Coordinates(np.full((len(table), 2), np.nan), False)
        reading.notes.append(f"{table.name}: the places have no coordinates")
    else:
        raise InputError(
            f"{table.name}: no columns for 'lat' and 'lon', or 'x' and 'y', among "
            f"{listing(table.header or (), 30)}; name them as in --column lat=HEADER "
            "--column lon=HEADER, or look addresses up in an extract with --osm FILE"
        )
    rows = located.rows
    if not table.header and on_earth is None and not located.is_lonlat and _could_be_degrees(rows):
        raise InputError(
            f"{table.where(0)}: with no header, these could be x, y or latitude, longitude; "
            "add a header, or say --metric euclidean or --metric great-circle"
        )
    labels = table.column("name") if "name" in table else None
    if labels is None and not any(addresses):
        reading.notes.append(f"{table.name}: the places have no names, so they count from 0")
    cells = labels or [str(each or at) for at, each in enumerate(addresses)]
    # A place with no coordinates at all is a fault only once an order names it.
    is_blank = np.isnan(rows[:, 0]) & np.isnan(rows[:, 1])
    if looks_up or not reading.needs_coordinates:
        is_blank &= np.array([not tidy(cell) for cell in cells], dtype=bool)
    if is_blank.any():
        warn(f"{table.where_all(np.flatnonzero(is_blank).tolist())}: no coordinates, so left out")
    kept = np.flatnonzero(~is_blank)
    names = Names(table.name, reading)
    positions = names.define([cells[at] for at in kept.tolist()], lambda at: table.where(kept[at]))

    kept, positions = kept[positions != UNKNOWN], positions[positions != UNKNOWN]
    firsts = ints(kept[np.unique(positions, return_index=True)[1]])
    differs = np.asarray((np.abs(rows[kept] - rows[firsts[positions]]) > 0).any(axis=1))
    if any(addresses):
        pairs = zip(kept.tolist(), firsts[positions].tolist(), strict=True)
        is_other = [addresses[row] != addresses[first] for row, first in pairs]
        differs = differs | (np.isnan(rows[kept, 0]) & np.array(is_other, dtype=bool))
    for at in np.flatnonzero(differs).tolist():
        name, line = names.places[positions[at]], table.lines[firsts[positions[at]]]
        reading.fault(table.where(kept[at]), f"{quoted(name)} has other coordinates in row {line}")
    places = Places(names, located.is_lonlat)
    places.locate(located._replace(rows=rows[firsts]), lambda at: table.where(firsts[at]))
    if looks_up:
        places.addresses = {at: each for at, row in enumerate(firsts) if (each := addresses[row])}
    return places, firsts


def choose_names(table: Table, mentions: Mentions | None, reading: Reading) -> None:
    """The column that names the places is the one by which the orders know them."""
    is_settled = "name" in table.flagged or wanted_for("name", table.kind, reading) == NO_COLUMN
    if not table.header or is_settled:
        return
    called = table.found.get("name", [])
    roles = "name", "x", "y", "z", "lat", "lon", "latlon"
    taken = {at for role in roles for at in table.found.get(role, ())}
    others = [at for at in range(min(len(table.header), WIDEST)) if at not in taken]
    if mentions is None:
        worded = [at for at in others if not table.sample(at).are_numbers]
        best = called[:1] or [at for at in others if not table.header[at]][:1] or worded[:1]
    elif len(called) == 1 and (not others or mentions.are_among(table.cells(called[0]))):
        best = called
    else:
        ranks = {}
        for at in [*called, *others]:
            cells = table.cells(at)
            ordered, typed = mentions.share_among(cells)
            is_distinct = len(set(cells)) >= 0.9 * len(cells)
            if at in called or (ordered > 0.8 and is_distinct):
                ranks[at] = round(ordered, 1), typed, at in called, is_distinct
        best = sorted(ranks, key=ranks.__getitem__, reverse=True)[:1]
        is_numbered = mentions.share_among(map(str, range(len(table))))[0] > 0.8
        has_addresses = "street" in table or "address" in table
        if not best and others and not is_numbered and not has_addresses:
            choose_names(table, None, reading)
    table.found |= {"name": best} if best else {}


def _could_be_degrees(rows: Floats) -> bool:
    rows = rows[~np.isnan(rows)]
    return bool((np.abs(rows) <= 180).all() and (rows != np.rint(rows)).any())


def is_in_address(table: Table, role: str, prefix: str) -> bool:
    """Whether the column that would name a place is just one part of an address in several."""
    streets = [table.found.get(prefix + part) for part in ("street", "address")]
    parts = streets + [table.found.get(prefix + part) for part in ("number", "postcode", "town")]
    return any(streets) and sum(map(bool, parts)) > 1 and table.found[role] in parts


def address_roles(table: Table, prefix: str) -> list[str | None]:
    """The role, if any, that holds each field of an `Address`. Empty without a street."""
    main = next((prefix + part for part in ("street", "address") if prefix + part in table), None)
    if main is None:
        return []
    roles = [main, *(prefix + part for part in ("number", "postcode", "town"))]
    present = set(table.found)
    # A number that stands before the street, in a column called No, counts the rows.
    is_guess = (number := prefix + "number") in present - table.flagged
    if is_guess and table.found[number] < table.found[main] and len(table.title(number)) < 4:
        present.remove(number)
    return [role if role in present else None for role in roles]


def read_addresses(table: Table, prefix: str) -> list[Address | None]:
    """Each row's address, from one column or several; None where it has none."""
    if not (roles := address_roles(table, prefix)):
        return [None] * len(table)
    parts = [map(tidy, table.column(role)) if role else [""] * len(table) for role in roles]
    return [Address(*each) if each[0] else None for each in zip(*parts, strict=True)]
