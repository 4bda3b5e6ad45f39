"""The nodes, ways and relations in one block of a PBF file, as arrays."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Ints, Mask, ints
from pillion.read.osm.protobuf import (
    UNPACKED,
    Messages,
    fields,
    parts,
    running,
    signed,
    strings,
    varints,
)
from pillion.travel.streets.network import PER_DEGREE

NODE, WAY, RELATION = range(3)
MISSING = 2**31 - 1
"""For both coordinates of a node that has none."""
_KINDS = {1: NODE, 2: NODE, 3: WAY, 4: RELATION}
_DENSE = 2
_NOTHING = memoryview(b"")


class Tags:
    """The tags of `size` elements. Keys and values are positions in the block's strings."""

    def __init__(
        self, text: Callable[[int], str], size: int, owners: Ints, keys: Ints, values: Ints
    ) -> None:
        if len(keys) != len(values):
            raise ValueError("keys and values do not pair up")
        self.text, self.size = text, size
        self.owners, self.keys, self.values = owners, keys, values

    def rows(self, is_wanted: Callable[[str], object]) -> Ints:
        """The tags whose keys are wanted."""
        wanted = [key for key, text in self._keys.items() if is_wanted(text)]
        return np.flatnonzero(np.isin(self.keys, wanted)) if wanted else ints([])

    def having(self, *keys: str) -> Mask:
        found = np.zeros(self.size, dtype=bool)
        found[self.owners[self.rows(keys.__contains__)]] = True
        return found

    def first(self, *keys: str) -> Ints:
        """Each element's value for the first of the keys that it has, or the empty string 0."""
        found = np.zeros(self.size, np.int64)
        for key in reversed(keys):
            rows = self.rows(key.__eq__)
            found[self.owners[rows]] = self.values[rows]
        return found

    def numbered(self, values: Ints, texts: dict[str, int]) -> Ints:
        """Values as their numbers in `texts`, which all blocks share and this adds to."""
        distinct, which = np.unique(values, return_inverse=True)
        numbers = [texts.setdefault(self.text(each), len(texts)) for each in distinct.tolist()]
        return ints(numbers)[which]

    def kinds(
        self, chosen: Ints, is_wanted: Callable[[str], object]
    ) -> tuple[list[dict[str, str]], Ints]:
        """The distinct sets of wanted tags among the chosen elements, and each one's set."""
        rows = self.rows(is_wanted)
        owners, keys, values = self.owners[rows], self.keys[rows], self.values[rows]
        marks = (keys << 32 | values).view(np.uint64)
        for odd in (0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93, 0xD6E8FEB86659FD93):
            marks = (marks ^ marks >> np.uint64(32)) * np.uint64(odd)
        sums = np.zeros(self.size, np.uint64)
        np.add.at(sums, owners, marks)
        _, firsts, which = np.unique(sums[chosen], return_index=True, return_inverse=True)
        spans = np.searchsorted(owners, [chosen[firsts], chosen[firsts] + 1]).T.tolist()
        tags = np.column_stack([keys, values])
        sets = [{self._keys[k]: self.text(v) for k, v in tags[a:b].tolist()} for a, b in spans]
        return sets, which

    @cached_property
    def _keys(self) -> dict[int, str]:
        return {key: self.text(key) for key in np.unique(self.keys).tolist()}


class Nodes(NamedTuple):
    ids: Ints
    points: Ints
    """Longitude and latitude in units of 1 / PER_DEGREE."""
    tags: Tags
    versions: Ints


class OsmWays(NamedTuple):
    ids: Ints
    sizes: Ints
    refs: Ints
    points: Ints | None
    """For each of `refs`, where the file has coordinates on its ways."""
    tags: Tags
    versions: Ints


class Member(NamedTuple):
    kind: int
    id: int
    role: str


class Relation(NamedTuple):
    tags: dict[str, str]
    members: list[Member]


class Relations(NamedTuple):
    messages: Messages
    tags: Tags
    ids: Ints
    versions: Ints

    def of_type(self, *types: str) -> Mask:
        """A type such as restriction:hgv counts as what is before the colon."""
        kinds, which = self.tags.kinds(np.arange(self.tags.size), "type".__eq__)
        found = [kind.get("type", "").partition(":")[0] in types for kind in kinds]
        return np.array(found, dtype=bool)[which]

    def chosen(self, is_chosen: Mask) -> Iterator[Relation]:
        chosen, text = np.flatnonzero(is_chosen), self.tags.text
        sets, which = self.tags.kinds(chosen, bool)
        (roles, _), (ids, sizes), (kinds, _) = map(self.messages.packed, (8, 9, 10))
        rows, stops = np.column_stack([kinds, running(ids, sizes), roles]), np.cumsum(sizes)
        for at, kind in zip(chosen.tolist(), which.tolist(), strict=True):
            members = rows[stops[at] - sizes[at] : stops[at]].tolist()
            yield Relation(sets[kind], [Member(k, i, text(r)) for k, i, r in members])


class PbfBlock:
    def __init__(self, data: bytes) -> None:
        found = list(fields(memoryview(data)))
        lists = [(field, part) for field, part in found if isinstance(part, memoryview)]
        numbers = {field: value for field, value in found if isinstance(value, int)}
        self._table = next((part for field, part in lists if field == 1), _NOTHING)
        self._groups = [part for field, part in lists if field == 2 and len(part)]
        self._step, self._origin = numbers.get(17, 100), [numbers.get(20, 0), numbers.get(19, 0)]
        self.kinds = {_KINDS.get(group[0] >> 3) for group in self._groups}

    def text(self, position: int) -> str:
        return str(self._strings[position], "utf-8", "replace") if position else ""

    def nodes(self) -> Iterator[Nodes]:
        for group in self._of(NODE):
            if group[0] >> 3 == _DENSE:
                yield self._dense_nodes(parts(group)[_DENSE])
            else:
                nodes = Messages(group)
                points = self._points(signed(nodes.number(9)), signed(nodes.number(8)))
                yield Nodes(signed(nodes.number(1)), points, self._tags(nodes), nodes.number(4, 1))

    def ways(self) -> Iterator[OsmWays]:
        for ways in map(Messages, self._of(WAY)):
            (refs, sizes), (lats, placed), (lons, _) = map(ways.packed, (8, 9, 10))
            points = None
            if len(lats):
                points = np.full((len(refs), 2), MISSING)
                known = self._points(running(lons, placed), running(lats, placed))
                points[np.repeat(placed > 0, sizes)] = known
            ids, versions = ways.number(1), ways.number(4, 1)
            yield OsmWays(ids, sizes, running(refs, sizes), points, self._tags(ways), versions)

    def relations(self) -> Iterator[Relations]:
        for each in map(Messages, self._of(RELATION)):
            yield Relations(each, self._tags(each), each.number(1), each.number(4, 1))

    def _of(self, kind: int) -> list[memoryview]:
        return [group for group in self._groups if _KINDS.get(group[0] >> 3) == kind]

    @cached_property
    def _strings(self) -> list[bytes]:
        return strings(bytes(self._table))

    def _dense_nodes(self, message: memoryview) -> Nodes:
        if any(isinstance(value, int) for _, value in fields(message)):
            raise ValueError(UNPACKED)
        lists = parts(message)
        ids, lats, lons, marks = (varints(lists.get(field, _NOTHING))[0] for field in (1, 8, 9, 10))
        if not len(ids) == len(lats) == len(lons):
            raise ValueError("nodes and coordinates do not pair up")
        # Keys and values alternate, and a zero in place of a key ends a node's tags.
        ends = marks == 0
        if np.count_nonzero(ends) > len(ids):  # some value is the empty string
            at, ends = 0, np.zeros_like(ends)
            while at < len(marks):
                ends[at] = marks[at] == 0
                at += 1 if ends[at] else 2
        pairs, owners = marks[~ends], np.cumsum(ends)[~ends]
        tags = Tags(self.text, len(ids), owners[::2], pairs[::2], pairs[1::2])
        ids, lats, lons = (np.cumsum(signed(each)) for each in (ids, lats, lons))
        versions = varints(parts(lists.get(5, _NOTHING)).get(1, _NOTHING))[0]
        return Nodes(
            ids, self._points(lons, lats), tags, versions if len(versions) else np.zeros_like(ids)
        )

    def _tags(self, elements: Messages) -> Tags:
        (keys, sizes), (values, _) = elements.packed(2), elements.packed(3)
        owners = np.repeat(np.arange(elements.size), sizes)
        is_visible = elements.number(4, 6, default=1)[owners] != 0
        return Tags(
            self.text, elements.size, owners[is_visible], keys[is_visible], values[is_visible]
        )

    def _points(self, lons: Ints, lats: Ints) -> Ints:
        if self._step != 100 or any(self._origin):
            lons, lats = (ints([lons, lats]) * self._step + ints(self._origin)[:, None]) // 100
        points = np.column_stack([lons, lats])
        points[(np.abs(lons) > 180 * PER_DEGREE) | (np.abs(lats) > 90 * PER_DEGREE)] = MISSING
        return points
