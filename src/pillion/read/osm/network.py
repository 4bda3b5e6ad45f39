"""From an extract and a list of places to roads between junctions and places."""

from collections.abc import Hashable

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pillion.model.arrays import Floats, Ints
from pillion.model.errors import InputError
from pillion.model.travel import OSM_CREDIT, Geography
from pillion.read.osm.extract import Streets, read_streets
from pillion.read.osm.snap import check_on_map, snap
from pillion.read.tables.places import Places
from pillion.read.tables.reading import Reading, quoted
from pillion.travel.points import arc_over, in_space
from pillion.travel.roads import Roads


def read_osm(path: str, places: Places, used: list[int], reading: Reading) -> Roads:
    """Only the `used` places have to be on the map."""
    names = [places.names.places[position] for position in used]

    def describe(at: int) -> tuple[str, str]:
        return places.where(used[at]), quoted(names[at])

    streets = read_streets(path)
    check_on_map(streets, places.coordinates[used], describe, reading)
    streets, nodes = snap(largest_part(streets, path), places.coordinates[used], describe)
    return roads_between(streets, names, nodes)


def largest_part(streets: Streets, path: str) -> Streets:
    """The most streets within which a car can get from anywhere to anywhere."""
    ids, lonlat, tails, heads, oneway = streets
    ends = np.append(tails, heads[~oneway]), np.append(heads, tails[~oneway])
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(len(ids), len(ids)))
    part = connected_components(graph, connection="strong")[1]
    inside = part == np.bincount(part).argmax()
    if not (kept := inside[tails] & inside[heads]).any():
        raise InputError(f"{path}: its roads are all one-way, and none leads back")
    return Streets(ids, lonlat, tails[kept], heads[kept], oneway[kept])


def roads_between(streets: Streets, names: list[str], nodes: Ints) -> Roads:
    """Chain the segments between junctions and places into roads, keeping their shapes."""
    ids, lonlat, tails, heads, oneway = streets
    is_stop = np.bincount(np.append(tails, heads), minlength=len(ids)) != 2
    is_stop[nodes] = True
    goes_on = (tails[1:] == heads[:-1]) & (oneway[1:] == oneway[:-1]) & ~is_stop[tails[1:]]
    firsts = np.flatnonzero(np.append(True, ~goes_on))
    lasts = np.append(firsts[1:], len(tails)) - 1
    space = in_space(lonlat)
    metres = np.add.reduceat(arc_over(np.linalg.norm(space[tails] - space[heads], axis=1)), firsts)
    junctions, ends = np.unique([tails[firsts], heads[lasts]], return_inverse=True)
    starts, stops = ends.reshape(2, -1)

    shapes: dict[tuple[int, int], Floats] = {}
    bends = lonlat[heads]
    for road in np.argsort(-metres, kind="stable").tolist():  # of parallel roads, the shortest
        pair, shape = (int(starts[road]), int(stops[road])), bends[firsts[road] : lasts[road]]
        shapes[pair] = shape
        if not oneway[firsts[road]]:
            shapes[pair[::-1]] = shape[::-1]

    # The first place at a node gives it its name; others hang on it by a road of no length.
    taken = set(names)
    labels: list[Hashable] = [_free(f"node/{node}", taken) for node in ids[junctions].tolist()]
    named, hosts = set(), []
    for name, at in zip(names, np.searchsorted(junctions, nodes).tolist(), strict=True):
        if at in named:
            hosts.append(at)
            labels.append(name)
        else:
            named.add(at)
            labels[at] = name
    roads = Roads.from_arrays(
        labels,
        np.append(starts, np.array(hosts, np.int64)),
        np.append(stops, np.arange(len(junctions), len(labels))),
        np.append(metres, np.zeros(len(hosts))),
        np.append(oneway[firsts], np.zeros(len(hosts), dtype=bool)),
        decimals=2,
    )
    coordinates = lonlat[np.append(junctions, junctions[hosts])]
    roads.unit, roads.geography = "m", Geography(coordinates, True, shapes, OSM_CREDIT)
    return roads


def _free(label: str, taken: set[str]) -> str:
    while label in taken:
        label += "'"
    return label
