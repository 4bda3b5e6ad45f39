"""Gives a job's places the coordinates of the towns that they name."""

from collections.abc import Mapping
from datetime import datetime

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.errors import InputError
from pillion.read.clock.zones import zone_of
from pillion.read.job.inputs import Inputs
from pillion.read.job.places import Places
from pillion.read.tables.names import tidy
from pillion.read.tables.reading import Reading, listing, quoted
from pillion.read.tables.table import Table
from pillion.read.towns.gazetteer import CREDIT, Town, address_of, cities_nearest
from pillion.read.towns.lookup import TownMatch, countries_of, find_towns

_SOURCES = (
    "--places with their coordinates, --roads, --matrix or --osm (which may name the same "
    "workbook), or columns from_lat, from_lon, to_lat and to_lon"
)
_MOST_TOWNS = 100_000
"""Names. A job with more is not one between towns, so none is looked up."""
_DOUBTS_SHOWN = 8
_WIDE = 4
"""Degrees of longitude. A narrower job seldom crosses a zone, and is spared loading the cities."""
_VILLAGE = 20_000
"""People. Words such as Mill and Hub are also villages, which then lie in different countries."""


def name_by_towns(table: Table, ends: Mapping[str, str], reading: Reading) -> None:
    """Joins columns such as Origin City and Origin State into the names of places.

    `ends` has the role of each name, and the prefix of the roles of its parts.
    """
    has_streets = any(f"from_{part}" in table for part in ("street", "address"))
    for role, prefix in ends.items():
        for part in ("street", "address"):  # only --osm can find those
            table.found.pop(prefix + part, None)
        if prefix + "town" in table and role not in table.flagged:
            table.found[role] = table.found[prefix + "town"]
        if role in table and (region := prefix + "region") in table:
            table.used[region] = table.found[region][0]
            parts = [table.column(role), *map(table.cells, table.found[region])]
            rows = (list(map(tidy, row)) for row in zip(*parts, strict=True))
            table.replace(role, [", ".join(filter(None, row)) if row[0] else "" for row in rows])
    if has_streets and "from" in table and "to" in table:
        pairs = zip(table.column("from"), table.column("to"), strict=True)
        if local := [row for row, (first, last) in enumerate(pairs) if tidy(first) == tidy(last)]:
            reading.doubt(
                f"{table.where_all(local)}: a trip within one town is taken to have no length; "
                "to go by its streets, add --osm FILE"
            )


def locate_towns(places: Places, inputs: Inputs, reading: Reading) -> str:
    """Fills in the coordinates that `places` lacks. Returns the credit that a map must show."""
    lacking = np.flatnonzero(np.isnan(places.coordinates[:, 0])).tolist()
    if len(lacking) > _MOST_TOWNS:
        raise InputError(f"{places.where(0)}: {len(lacking):,} places need {_SOURCES}")
    names = [str(places.names.places[at]) for at in lacking]
    countries = countries_of(str(inputs.country)) if inputs.country else []
    matches = find_towns(names, countries)
    found = {at: match for at, match in zip(lacking, matches, strict=True) if match}
    if len(found) < len(lacking):
        _refuse(places, [at for at in lacking if at not in found], len(found), inputs, reading)
    for at, match in found.items():
        places.coordinates[at] = match.town.lon, match.town.lat
    towns = [match.town for match in found.values()]
    reading.notes.append(
        "places are the centres of towns, from GeoNames: " + listing(towns, 12, address_of)
    )
    _doubt_rivals(places, found, reading)
    is_scattered = 2 * len({town.country for town in towns}) > len(towns) > 1
    are_bare = not countries and not any("," in name for name in names)
    if is_scattered and are_bare and any(town.people < _VILLAGE for town in towns):
        reading.doubt(
            f"the places are taken as towns in several countries, {listing(towns, 4, address_of)}; "
            "if they are, add --country, and if not, give their coordinates with --places"
        )
    if towns and reading.has_local_times:
        _doubt_time_zones(towns, reading)
    return CREDIT


def _refuse(
    places: Places, unknown: list[int], known: int, inputs: Inputs, reading: Reading
) -> None:
    within = f" in {inputs.country}" if inputs.country else ""
    if len(unknown) >= known:
        names = listing((places.names.places[at] for at in unknown), 3)
        raise InputError(
            f"{places.where(unknown[0])}: there are no distances, and no town{within} is called "
            f"{names}; add {_SOURCES}"
        )
    for at in unknown:
        reading.fault(
            places.where(at),
            f"no town{within} is called {quoted(places.names.places[at])}; write a town near it, "
            "or its latitude and longitude as in 50.87,20.63, or give all places with --places",
        )
    reading.stop_at_faults()


def _doubt_rivals(places: Places, found: Mapping[int, TownMatch], reading: Reading) -> None:
    doubtful = [at for at, match in found.items() if match.rivals]
    for at in doubtful[:_DOUBTS_SHOWN]:
        town, rivals = found[at]
        is_namesake = address_of(town) in map(address_of, rivals)
        advice = "its latitude and longitude" if is_namesake else quoted(address_of(town))
        word = _with_position if is_namesake else address_of
        reading.doubt(
            f"{places.where(at)}: {quoted(places.names.places[at])} is taken as {word(town)}, "
            f"but could be {' or '.join(map(word, rivals[:3]))}; write {advice} to settle it"
        )
    if rest := [places.names.places[at] for at in doubtful[_DOUBTS_SHOWN:]]:
        reading.doubt(f"these could each be several towns too: {listing(rest, 30)}")


def _with_position(town: Town) -> str:
    return f"{address_of(town)} at {town.lat:.3f},{town.lon:.3f}"


def doubt_zones_at(points: Floats, reading: Reading) -> None:
    """For places with longitudes and latitudes, by the cities nearest to the outermost."""
    points = points[~np.isnan(points).any(axis=1)]
    if len(points) and np.ptp(points[:, 0]) >= _WIDE:
        outermost = points[[*points.argmin(axis=0), *points.argmax(axis=0)]]
        _doubt_time_zones(cities_nearest(outermost), reading)


def _doubt_time_zones(towns: list[Town], reading: Reading) -> None:
    """A load board gives each town's own time, but a plan has one clock."""
    now = datetime.now()
    first, offsets = towns[0], [zone_of(town.time_zone).utcoffset(now) for town in towns]
    others = (town for town, own in zip(towns, offsets, strict=True) if own != offsets[0])
    if second := next(others, None):
        reading.doubt(
            f"{address_of(first)} and {address_of(second)} lie in different time zones, but all "
            "times are taken to be on one clock; if they are local, add each one's zone, as in "
            f"08:00 CT, and if not, add --time-zone {first.time_zone}"
        )
