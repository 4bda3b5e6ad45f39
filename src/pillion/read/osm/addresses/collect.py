"""Takes from an extract everything that has a house number or a name."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pillion.engine.graphs import distinct
from pillion.model.arrays import Ints, Records, ints
from pillion.read.osm.elements import MISSING, NODE, WAY, OsmWays, Relation, Tags
from pillion.read.osm.extract import Extract, positions_in
from pillion.read.osm.gather import blank_points, own_points
from pillion.travel.streets.network import Array

_KEYS = {
    "street": ("addr:street", "addr:place"),
    "number": ("addr:housenumber",),
    "postcode": ("addr:postcode",),
    "town": ("addr:city", "addr:town", "addr:village", "addr:place"),
    "name": ("name", "addr:housename"),
}
_FACTS = np.dtype([(field, np.int32) for field in (*_KEYS, "kind")])
"""Of a thing, as positions in the texts."""
_NAMED = np.dtype([("thing", np.int32), ("name", np.int32)])
_KINDS = (
    "place amenity shop office tourism craft healthcare leisure industrial aeroway man_made "
    "historic building landuse railway public_transport highway natural"
).split()
_is_name = re.compile(r"((alt|official|short|loc|int)_)?name(:[a-z]{2})?$|addr:housename$").match
_STEPS = {"all": 1, "1": 1, "odd": 2, "even": 2, "2": 2}


class Collected(NamedTuple):
    texts: list[str]
    facts: Records
    points: Array
    named: Records
    """Each name of each thing."""


class _Row(NamedTuple):
    """A line of interpolation, with the step between its houses' numbers."""

    step: int
    street: int
    refs: Ints


class _Collector:
    def __init__(self) -> None:
        self.texts, self.count = {"": 0}, 0
        self.facts, self.named = [np.empty(0, _FACTS)], [np.empty(0, _NAMED)]

    def add(self, tags: Tags, is_wanted: bool | Array = True) -> Ints:
        """Notes the elements that can be looked up, and gives their positions."""
        names = tags.rows(_is_name)
        is_named = np.zeros(tags.size, dtype=bool)
        is_named[tags.owners[names]] = True
        is_named &= tags.having(*_KINDS, "addr:housename") & is_wanted
        chosen = np.flatnonzero(is_named | (tags.having("addr:housenumber") & is_wanted))
        if len(chosen):
            kinds, which = tags.kinds(chosen, _KINDS.__contains__)
            words = (next((f"{k}={each[k]}" for k in _KINDS if k in each), "") for each in kinds)
            self.facts.append(facts := np.empty(len(chosen), _FACTS))
            for field, keys in _KEYS.items():
                facts[field] = tags.numbered(tags.first(*keys)[chosen], self.texts)
            facts["kind"] = ints(list(map(self.number, words)))[which]
            names = names[is_named[tags.owners[names]]]
            self.named.append(named := np.empty(len(names), _NAMED))
            named["thing"] = self.count + np.searchsorted(chosen, tags.owners[names])
            named["name"] = tags.numbered(tags.values[names], self.texts)
            self.count += len(chosen)
        return chosen

    def number(self, text: str) -> int:
        return self.texts.setdefault(text, len(self.texts))


def collect(extract: Extract) -> Collected:
    """Things are numbered as they are read: areas made of several ways, then ways, then nodes."""
    found, areas, streets = _Collector(), list[int](), list[Relation]()
    for relations in extract.relations():
        streets += relations.chosen(relations.of_type("associatedStreet", "street"))
        chosen = found.add(relations.tags, relations.of_type("multipolygon"))
        for area in relations.chosen(np.isin(np.arange(relations.tags.size), chosen)):
            outer = (m.id for m in area.members if m.kind == WAY and m.role != "inner")
            areas.append(next(outer, 0))
    outlines, outline_of = np.unique(ints(areas), return_inverse=True)

    placed: list[tuple[Ints, Array]] = []
    way_ids, samples, rows = [ints([])], [np.empty((0, 4), np.int64)], list[_Row]()
    outline_samples = np.zeros((len(outlines), 4), np.int64)
    for ways in extract.ways():
        chosen = found.add(ways.tags, ways.sizes > 0)
        way_ids.append(ways.ids[chosen])
        samples.append(_samples(ways, chosen))
        here, at = positions_in(outlines, np.where(ways.sizes > 0, ways.ids, 0))
        outline_samples[at[ways.sizes[here] > 0]] = _samples(ways, here[ways.sizes[here] > 0])
        rows += _rows_of_houses(ways, found)
        placed += own_points(ways)
    refs = np.concatenate([outline_samples[outline_of], *samples])
    del samples
    wanted = distinct(refs.flatten())
    corners, node_ids, points = blank_points(wanted, placed), [ints([])], []
    for nodes in extract.nodes():
        here, at = positions_in(wanted, nodes.ids)
        corners[at] = nodes.points[here]
        if len(nodes.tags.owners):
            chosen = found.add(nodes.tags)
            node_ids.append(nodes.ids[chosen])
            points.append(nodes.points[chosen].astype(np.int32))

    facts = np.concatenate(found.facts)
    ids = {WAY: np.concatenate(way_ids), NODE: np.concatenate(node_ids)}
    for kind, first in ((WAY, len(areas)), (NODE, len(refs))):
        _name_streets(facts[first : first + len(ids[kind])], ids[kind], kind, streets, found)
    located = np.concatenate([_middles(corners, wanted, refs), *points])
    houses, spots = _interpolated(rows, ids[NODE], facts[len(refs) :], located[len(refs) :], found)
    facts, located = np.append(facts, houses), np.vstack([located, spots])
    return Collected(list(found.texts), facts, located, np.concatenate(found.named))


def _samples(ways: OsmWays, chosen: Ints) -> Ints:
    """Four nodes spread round a ring, or the middle node of a line four times."""
    sizes = ways.sizes[chosen]
    firsts = np.cumsum(ways.sizes)[chosen] - sizes
    is_ring = ways.refs[firsts] == ways.refs[firsts + sizes - 1]
    quarters = np.where(is_ring[:, None], np.arange(4), 2)
    return ints(ways.refs[firsts[:, None] + quarters * (sizes - is_ring)[:, None] // 4])


def _middles(corners: Array, ids: Ints, refs: Ints) -> Array:
    totals, counts = np.zeros((len(refs), 2), np.int64), np.zeros((len(refs), 1), np.int64)
    for column in refs.T:
        points = corners[np.searchsorted(ids, column)]
        is_known = points[:, :1] != MISSING
        totals += np.where(is_known, points, 0)
        counts += is_known
    return np.where(counts > 0, totals // np.maximum(counts, 1), MISSING).astype(np.int32)


def _name_streets(
    facts: Records, ids: Ints, kind: int, streets: list[Relation], found: _Collector
) -> None:
    """For houses whose street is given by a relation."""
    names = {
        member.id: found.number(street.tags.get("name", ""))
        for street in streets
        for member in street.members
        if member.kind == kind and member.role in ("house", "address")
    }
    houses, texts = ints(sorted(names.items())).reshape(-1, 2).T
    here, at = positions_in(houses, ids)
    own = facts["street"]
    own[here] = np.where(own[here], own[here], texts[at])


def _rows_of_houses(ways: OsmWays, found: _Collector) -> Iterator[_Row]:
    forms, streets = ways.tags.first("addr:interpolation"), ways.tags.first("addr:street")
    stops, text = np.cumsum(ways.sizes), ways.tags.text
    for at in np.flatnonzero(forms).tolist():
        if step := _STEPS.get(text(forms[at])):
            refs = ways.refs[stops[at] - ways.sizes[at] : stops[at]].copy()
            yield _Row(step, found.number(text(streets[at])), refs)


def _interpolated(
    rows: list[_Row], ids: Ints, facts: Records, points: Array, found: _Collector
) -> tuple[Records, Array]:
    """The facts and the points of the houses that lie between two numbered nodes."""
    order, texts, houses, spots = np.argsort(ids), list(found.texts), [], []
    ranked, kind = ids[order], found.number("addr=interpolated")
    for step, street, refs in rows:
        nodes = order[positions_in(ranked, refs)[1]].tolist()
        numbers = {at: texts[facts["number"][at]] for at in nodes if points[at, 0] != MISSING}
        ends = [(int(text), at) for at, text in numbers.items() if re.fullmatch("[0-9]{1,6}", text)]
        for (low, a), (high, b) in map(sorted, pairwise(ends)):
            own_street, _, postcode, town, *_ = facts[a].tolist()
            span = ints(points[b]) - points[a]
            for number in range(low + step, high if high < low + 1000 else low, step):
                address = street or own_street, found.number(str(number)), postcode, town
                houses.append((*address, 0, kind))
                spots.append(points[a] + span * (number - low) // (high - low))
    return np.array(houses, _FACTS), np.array(spots, np.int32).reshape(-1, 2)
