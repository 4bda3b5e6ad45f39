"""The shape and the name of the street between two places that follow each other in a path."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import TypeVar

import numpy as np

from pillion.model.arrays import Floats, Ints, ints
from pillion.travel.streets.network import metres_between, unpack
from pillion.travel.streets.stops import Stopping

Step = tuple[int, int]
Value = TypeVar("Value")


class Steps:
    """Places are the stops, and then `junctions`. Only `links` can lie between two junctions."""

    def __init__(self, stopping: Stopping, junctions: Ints, links: Ints) -> None:
        self._network, self._spots, self._links = stopping.network, stopping.spots, links
        self._junctions = np.append(stopping.junctions, junctions)

    def name(self, step: Step) -> str:
        return self._names[int(self._network.links.names[self._link(step)])]

    def shape(self, step: Step) -> Floats:
        link = self._link(step)
        line = self._network.shapes.line(link)
        start, end = (self._offset(place, link) for place in step)
        bends = line[1:-1]
        if min(self._junctions[step[0]], self._junctions[step[1]]) < 0:
            offsets = 100 * np.cumsum(metres_between(line[:-2], bends))
            bends = bends[(min(start, end) + 1 < offsets) & (offsets < max(start, end) - 1)]
        return bends if start <= end else bends[::-1]

    def _link(self, step: Step) -> int:
        for place in step:
            if self._junctions[place] < 0:
                return int(self._spots.links[place])
        low, high = sorted(self._junctions.item(place) for place in step)
        keys, links = self._between
        if (at := keys.searchsorted(key := low << 32 | high)) == len(keys) or keys[at] != key:
            raise KeyError(step)
        return int(links[at])

    def _offset(self, place: int, link: int) -> int:
        if (junction := self._junctions[place]) < 0:
            return int(self._spots.offsets[place])
        links = self._network.links
        return 0 if junction == links.ends[link, 0] else int(links.lengths[link])

    @cached_property
    def _between(self) -> tuple[Ints, Ints]:
        ends = ints(self._network.links.ends[self._links])
        keys, firsts = np.unique(ends.min(axis=1) << 32 | ends.max(axis=1), return_index=True)
        return keys, self._links[firsts]

    @cached_property
    def _names(self) -> list[str]:
        return unpack(self._network.names)


class OnDemand(Mapping[Step, Value]):
    """Works each value out when it is first asked for, and lists only those."""

    def __init__(self, find: Callable[[Step], Value]) -> None:
        self._find, self._found = find, dict[Step, Value]()

    def __getitem__(self, step: Step) -> Value:
        if step not in self._found:
            self._found[step] = self._find(step)
        return self._found[step]

    def __iter__(self) -> Iterator[Step]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def __bool__(self) -> bool:
        return True
