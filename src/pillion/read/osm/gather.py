"""Takes from an extract the ways and nodes that a vehicle or a map needs, and no others."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pillion.engine.graphs import distinct
from pillion.model.arrays import Ints, Mask, best_of_each, ints
from pillion.model.errors import InputError
from pillion.read.osm import sizes, water
from pillion.read.osm.elements import MISSING, WAY, OsmWays, Relation
from pillion.read.osm.extract import Extract, positions_in
from pillion.read.osm.profiles import Profile
from pillion.read.osm.tags import Obstacle, Road, is_rule, obstacle, road
from pillion.travel.streets.network import Array

MAX_ROAD_NODES = 200_000_000
"""Turns are numbered in 32 bits, and a node can have about ten."""
_ROAD = np.dtype([*((field, np.float32) for field in Road._fields), ("name", np.int32)])
_OBSTACLE = np.dtype([(field, np.uint8) for field in Obstacle._fields])


class Chains(NamedTuple):
    """Ways, each with its nodes in a row."""

    ids: Ints
    versions: Ints
    sizes: Ints
    refs: Ints
    facts: Array
    """A row for each way."""


class RoadNodes(NamedTuple):
    ids: Ints
    """Sorted."""
    points: Array
    is_barred: Mask
    delays: Array
    """Seconds lost on reaching each node along its way, and against it."""


class Gathered(NamedTuple):
    roads: Chains
    """Its facts have the fields of a `Road`, and the position of its `name`."""
    names: list[str]
    waters: Chains
    """Its facts are the `water.forms`."""
    nodes: RoadNodes
    restrictions: list[Relation]
    lakes: list[Relation]
    unread: Counter[str]
    """How often each limit that is not understood stands on a road or its node."""


def gather(extract: Extract, profile: Profile, path: str) -> Gathered:
    restrictions: list[Relation] = []
    lakes: list[Relation] = []
    for relations in extract.relations():
        restrictions += relations.chosen(relations.of_type("restriction"))
        is_wet = water.forms(relations.tags) == water.AREA
        lakes += relations.chosen(relations.of_type("multipolygon") & is_wet)
    shores = np.unique(ints([m.id for lake in lakes for m in lake.members if m.kind == WAY]))

    @lru_cache(2**16)
    def judge(tags: frozenset[tuple[str, str]]) -> tuple[Road, list[str]]:
        found = road(dict(tags), profile) or Road(0, 0, -1, False, 0)
        return found, sizes.unread(dict(tags), profile) if found.forward or found.backward else []

    placed, unread = list[tuple[Ints, Array]](), Counter[str]()
    roads, waters, names, count = [], [], {"": 0}, 0
    for ways in extract.ways():
        chosen = np.flatnonzero(ways.tags.having("highway", "route"))
        kinds, which = ways.tags.kinds(chosen, is_rule)
        rules = [judge(frozenset(tags.items())) for tags in kinds]
        facts = np.array([(*rule, 0) for rule, _ in rules], _ROAD)[which]
        _count(unread, [texts for _, texts in rules], which)
        chosen, facts = chosen[facts["kind"] >= 0], facts[facts["kind"] >= 0]
        facts["name"] = ways.tags.numbered(ways.tags.first("name", "ref")[chosen], names)
        roads.append(_take(ways, np.isin(np.arange(len(ways.ids)), chosen), facts))
        if (count := count + len(roads[-1].refs)) > MAX_ROAD_NODES:
            raise InputError(f"{path}: more than {MAX_ROAD_NODES:,} road nodes, which is the limit")
        forms = water.forms(ways.tags)
        is_wet = forms != water.DRY
        is_wet[positions_in(shores, ways.ids)[0]] = True
        waters.append(_take(ways, is_wet, forms[is_wet]))
        placed += own_points(ways)
    if not count:
        raise InputError(f"{path}: there is no road in it that a {profile.name} may use")
    all_roads, all_waters = _joined(roads), _joined(waters)
    ids = distinct(np.concatenate([all_roads.refs, all_waters.refs]))
    nodes = _locate(extract, ids, placed, profile, unread)
    return Gathered(all_roads, list(names), all_waters, nodes, restrictions, lakes, unread)


def _count(unread: Counter[str], kinds: list[list[str]], which: Ints) -> None:
    for texts, count in zip(kinds, np.bincount(which).tolist(), strict=True):
        unread.update(dict.fromkeys(texts, count))


def _take(ways: OsmWays, is_chosen: Mask, facts: Array) -> Chains:
    refs = ways.refs[np.repeat(is_chosen, ways.sizes)]
    return Chains(ways.ids[is_chosen], ways.versions[is_chosen], ways.sizes[is_chosen], refs, facts)


def own_points(ways: OsmWays) -> Iterator[tuple[Ints, Array]]:
    """Nodes and their coordinates, where ways carry them, as those from Overpass may."""
    if ways.points is not None and (is_known := ways.points[:, 0] != MISSING).any():
        yield ways.refs[is_known], ways.points[is_known].astype(np.int32)


def blank_points(ids: Ints, placed: list[tuple[Ints, Array]]) -> Array:
    """A row for each id, filled in only from `placed`."""
    points = np.full((len(ids), 2), MISSING, np.int32)
    for refs, known in placed:
        found, at = positions_in(ids, refs)
        points[at] = known[found]
    return points


def _joined(parts: list[Chains]) -> Chains:
    """Empties the list. Of a way that merged extracts repeat, the newest version counts."""
    ids, versions, counts, refs, facts = map(np.concatenate, zip(*parts, strict=True))
    parts.clear()
    if (ids[1:] > ids[:-1]).all():
        return Chains(ids, versions, counts, refs, facts)
    is_kept = np.zeros(len(ids), dtype=bool)
    is_kept[best_of_each(ids, -versions, 1)] = True
    refs = refs[np.repeat(is_kept, counts)]
    return Chains(ids[is_kept], versions[is_kept], counts[is_kept], refs, facts[is_kept])


def _locate(
    extract: Extract,
    ids: Ints,
    placed: list[tuple[Ints, Array]],
    profile: Profile,
    unread: Counter[str],
) -> RoadNodes:
    points = blank_points(ids, placed)
    is_barred, delays = np.zeros(len(ids), dtype=bool), np.zeros((len(ids), 2), np.uint8)
    for nodes in extract.nodes():
        found, at = positions_in(ids, nodes.ids)
        is_known = nodes.points[found, 0] != MISSING
        points[at[is_known]] = nodes.points.take(found[is_known], axis=0)
        if len(found) and len(nodes.tags.owners):
            is_marked = np.isin(found, nodes.tags.owners[nodes.tags.rows(is_rule)])
            kinds, which = nodes.tags.kinds(found[is_marked], is_rule)
            facts = np.array([obstacle(tags, profile) for tags in kinds], _OBSTACLE)[which]
            _count(unread, [sizes.unread(tags, profile) for tags in kinds], which)
            is_barred[at[is_marked]] = facts["is_barred"]
            delays[at[is_marked]] = np.column_stack([facts["forward"], facts["backward"]])
    return RoadNodes(ids, points, is_barred, delays)
