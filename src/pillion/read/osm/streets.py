"""From an extract and the places of a job to the travel between them."""

from functools import partial
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Ints, ints
from pillion.model.errors import InputError
from pillion.model.messages import warn
from pillion.model.travel import Travel
from pillion.read.osm.addresses.locate import locate
from pillion.read.osm.cache import Cache
from pillion.read.osm.extract import ProgressBar, open_extract
from pillion.read.osm.gather import gather
from pillion.read.osm.links import cut_ways
from pillion.read.osm.profiles import Profile, profile_for
from pillion.read.osm.request import Stops, StreetVehicle
from pillion.read.osm.restrictions import read_restrictions
from pillion.read.osm.snap import snap
from pillion.read.osm.turns import keep_out, make_turns
from pillion.read.osm.water import outlines
from pillion.read.tables.reading import Reading, quoted
from pillion.travel.streets.network import StreetNetwork, pack, unpack
from pillion.travel.streets.stops import Measuring, Stopping
from pillion.travel.streets.travel import Streets

SMALL = 50_000
"""A network of up to so many states is routed as it is, which needs no compiling."""


class _Needed(NamedTuple):
    """The links that the latest job's legs use, for the cache."""

    links: Ints


def read_streets(path: str, stops: Stops, vehicle: StreetVehicle, reading: Reading) -> Travel:
    """Without a profile there are no driving times. Lines for the report go to `reading.notes`."""
    reading.stop_at_faults()
    cache, profile = Cache(path), profile_for(vehicle)
    located = locate(path, cache, stops, reading)
    lonlat = np.array([(each.lon, each.lat) for each in located])
    sizes = profile.weight, profile.height, profile.length, profile.axle_load
    key: object = profile.name, sizes, profile.keeps_out
    network = cache.get(StreetNetwork, key, partial(prepare, path, profile))
    reading.notes.append(_summary(path, network, profile))
    if unread := network.unread_count.item():
        shown = ", ".join(map(quoted, unpack(network.unread)))
        say = warn if profile.name == "truck" else reading.notes.append
        what = "limits of weight or size that cannot be read, and so are not obeyed"
        say(f"{path}: {what}: {unread:,}, such as {shown}")
    spots = snap(network, lonlat, profile.name, stops, reading)

    is_timed = bool(vehicle.profile)
    measuring = Measuring(
        vehicle.top_speed, vehicle.unit, is_timed, is_timed and vehicle.minimizes_time
    )
    whole = Stopping(network, spots, measuring)
    if len(network.turns.courses) <= SMALL:
        return Streets(whole, whole, located, None)
    key = key, measuring.minimizes_time, measuring.top_speed, whole.centimetres
    if len(links := cache.get(_Needed, key, partial(_search, whole), lonlat.tobytes()).links):
        return Streets(whole, whole.take(links), located, None)

    from pillion.travel.streets.contraction import MapHierarchy, contract_map  # loads Numba
    from pillion.travel.streets.labels import MapRouter

    bar = ProgressBar(f"Preparing the ways of {path}, which is done once")
    hierarchy = cache.get(MapHierarchy, key, partial(contract_map, whole, bar))
    return Streets(whole, whole, located, MapRouter(hierarchy, whole))


def _search(stopping: Stopping) -> _Needed:
    from pillion.travel.streets.search import needed_links  # loads Numba

    return _Needed(needed_links(stopping, ProgressBar("Finding the ways")))


def _summary(path: str, network: StreetNetwork, profile: Profile) -> str:
    is_open = network.links.speeds[:, 0] + network.links.speeds[:, 1] > 0
    kilometres = int(network.links.lengths @ is_open) / 100_000
    text = f"{path}: {kilometres:,.1f} km of road for a {profile.name}"
    if profile.name == "truck":
        text += f" of {profile.weight:g} t and {profile.height:g} m"
        text += f" ({profile.length:g} m long, {profile.axle_load:g} t on an axle)"
    obeyed, broken, timed = network.restrictions.tolist()
    text += f"; turn restrictions: {obeyed:,} obeyed"
    if broken:
        text += f", {broken:,} skipped as broken or not on these roads"
    if timed:
        text += f", {timed:,} skipped as they hold only at certain times"
    return text


def prepare(path: str, profile: Profile) -> StreetNetwork:
    with open_extract(path, f"Reading {path}") as extract:
        roads, names, waters, nodes, relations, lakes, unread = gather(extract, profile, path)
        rows = np.split(np.searchsorted(nodes.ids, waters.refs), np.cumsum(waters.sizes))
        by_id = dict(zip(waters.ids.tolist(), rows, strict=False))
        wet = outlines(by_id, waters.facts.tolist(), lakes, nodes.points)
        cut = cut_ways(roads, nodes)
        if not cut.links.speeds.any():
            raise InputError(f"{path}: there is no road in it that a {profile.name} may use")
        ids, is_barred = nodes.ids[cut.junctions], nodes.is_barred[cut.junctions]
        delays = nodes.delays[cut.junctions]
        del roads, waters, nodes, rows, by_id
        extract.bar(0.8)
        rules = read_restrictions(relations, cut, ids, profile)
        turns = make_turns(cut, is_barred, delays, rules, profile)
        extract.bar(0.9)
        turns = keep_out(turns, cut.is_local, cut.links.lengths)
        if (hub := turns.main_state(cut.links.lengths)) is None:
            raise InputError(f"{path}: its roads are all one-way, and none leads back")
        reach = turns.reach(hub)
    return StreetNetwork(
        cut.shapes,
        cut.links,
        ids,
        is_barred,
        turns,
        reach,
        pack(names),
        *wet,
        rules.counts,
        pack([text for text, _ in unread.most_common(3)]),
        ints([unread.total()]),
    )
