"""Gives coordinates to the stops that have none, and says what each became."""

from collections.abc import Iterable
from functools import partial
from itertools import groupby

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.travel import Located
from pillion.read.osm.addresses import spelling
from pillion.read.osm.addresses.gazetteer import BUILDING, ROAD, Gazetteer
from pillion.read.osm.addresses.index import Index, make_index
from pillion.read.osm.addresses.match import OTHER_TOWNS, Match, Query
from pillion.read.osm.cache import Cache
from pillion.read.osm.request import Stops
from pillion.read.tables.reading import Reading, quoted
from pillion.travel.streets.network import metres_between

TOGETHER = 200
"""Matches within so many metres of the one that is taken are one place."""
NAMESAKE = 1000
"""Within so many metres, a bus stop or a street gives way to what it is named after."""
LISTED, REPORTED = 5, 100
"""Candidates in a message, and look-ups in the report. More would not be read."""


def locate(path: str, cache: Cache, stops: Stops, reading: Reading) -> list[Located]:
    points = zip(stops.names, stops.lonlat.tolist(), strict=True)
    located = [Located(name, lat, lon, "") for name, (lon, lat) in points]
    if not (wanted := np.flatnonzero(np.isnan(stops.lonlat).any(axis=1)).tolist()):
        return located
    gazetteer = Gazetteer(cache.get(Index, (), partial(make_index, path)))
    lines, doubtful = [], {}
    for at in wanted:
        name, text = stops.names[at], str((stops.addresses or {}).get(at) or stops.names[at])
        query = Query(text, gazetteer)
        matches = list(query.matches())
        places = _apart(_best(matches))
        if not places:
            reading.fault(
                stops.where(at), partial(_no_match, path, text, query, matches, gazetteer)
            )
        elif len(places) > 1:
            reading.fault(stops.where(at), _several(text, places))
        else:
            thing, by_name, doubts, *_ = places[0]
            located[at] = Located(name, thing.lat, thing.lon, thing.text(by_name=by_name))
            lines.append(f"  {quoted(name)} is {_shown(places[0])}")
            if doubts:
                taken = f"{quoted(text)} is taken as {_shown(places[0])}"
                doubtful[at] = f"{taken}, though {' and '.join(doubts)}"
    reading.stop_at_faults()
    stops.warn_of(doubtful, "addresses do not quite match what is mapped")
    more = [f"  ... and {len(lines) - REPORTED:,} more"] if len(lines) > REPORTED else []
    title = f"{path}: {len(lines):,} looked up; --save-places FILE keeps them as a table"
    reading.notes += [title, *lines[:REPORTED], *more]
    return located


def _best(matches: list[Match]) -> list[Match]:
    def flaws(match: Match) -> tuple[int, int]:
        return len(set(match.doubts or ()) - {OTHER_TOWNS}), -match.used

    possible = [match for match in matches if match.doubts is not None]
    least = min(map(flaws, possible), default=None)
    kept: list[Match] = []
    ranked = sorted((match for match in possible if flaws(match) == least), key=_rank)
    for _, alike in groupby(ranked, _rank):
        points = _points(kept)
        kept += [m for m in alike if not (metres_between(points, m.thing.point) < NAMESAKE).any()]
    return kept


def _rank(match: Match) -> int:
    return match.thing.rank if match.by_name else BUILDING


def _apart(matches: list[Match]) -> list[Match]:
    """One match for each place: a direct one near its middle."""
    places = []
    while matches:
        points = _points(matches)
        spread = metres_between(points, np.median(points, axis=0))
        is_direct = np.array([match.is_direct for match in matches])
        chosen = matches[int(np.where(is_direct, spread - TOGETHER / 2, spread).argmin())]
        places.append(chosen)
        is_far = metres_between(points, chosen.thing.point) > TOGETHER
        matches = [match for match, far in zip(matches, is_far, strict=True) if far]
    return places


def _points(matches: list[Match]) -> Floats:
    return np.array([(match.thing.lon, match.thing.lat) for match in matches]).reshape(-1, 2)


def _shown(match: Match) -> str:
    thing = match.thing
    return f"{thing.text(by_name=match.by_name)!r} at {thing.lat:.5f},{thing.lon:.5f}"


def _listed(texts: Iterable[str]) -> str:
    found = list(dict.fromkeys(texts))
    more = f"; and {len(found) - LISTED:,} more" if len(found) > LISTED else ""
    return "; ".join(found[:LISTED]) + more


def _several(text: str, places: list[Match]) -> str:
    advice = (
        "a house number" if all(_rank(each) == ROAD for each in places) else "the town or postcode"
    )
    return (
        f"{quoted(text)} could be {len(places):,} places: {_listed(map(_shown, places))}. "
        f"Add {advice}, or give its coordinates"
    )


def _no_match(
    path: str, text: str, query: Query, matches: list[Match], gazetteer: Gazetteer
) -> str:
    missing = f"{quoted(text)} is not an address or a name in {path}"
    if houses := [match for match in matches if not match.by_name]:
        return f"{missing}; there is {_listed(map(_shown, _apart(houses)))}"
    for key, _, number in sorted(query.streets(), key=lambda found: -len(found[1]))[:1]:
        on_street, wanted = gazetteer.houses(key), int(spelling.stem(number[0].text))
        stems = sorted(filter(None, on_street), key=lambda stem: abs(int(stem) - wanted))
        near = (gazetteer.thing(at) for stem in stems[:3] for at, _ in on_street[stem])
        texts = (repr(thing.text(by_name=False)) for thing in near)
        return f"{missing}; the nearest numbers are {_listed(texts) or 'not mapped'}"
    parts = [
        spelling.joined([word.text for word in words if not word.text[0].isdecimal()])
        for _, words in groupby(query.words, lambda word: word.part)
    ]
    parts = [part for part in parts[:3] if not gazetteer.is_town(part)] or parts[:1]
    alike = sorted((each for part in parts for each in gazetteer.alike(part, 3)), reverse=True)
    if alike and alike[0][0] == 100 and any(word.text[0].isdecimal() for word in query.words):
        return f"{missing}; {quoted(alike[0][1])} is there, but not with that number"
    if alike:
        return f"{missing}; the nearest names are {_listed(repr(name) for _, name in alike)}"
    return missing + ("" if gazetteer.has_houses else ", which has no house numbers")
