"""Driving times, behind one interface whatever they come from."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from pillion.model.arrays import Ints
from pillion.model.travel import Travel


class Measures(NamedTuple):
    """Of legs: ticks of length, and whole seconds rounded up. Both are NO_WAY, or neither."""

    lengths: Ints
    seconds: Ints


class Timing(ABC):
    """Each leg takes the way that is least in what is minimised, and has that way's measures."""

    def __init__(self, travel: Travel, *, minimizes_time: bool) -> None:
        self.travel, self.minimizes_time = travel, minimizes_time

    @property
    @abstractmethod
    def costs(self) -> Travel:
        """The same places, with what is minimised as the lengths between them."""

    @abstractmethod
    def measure(self, sources: Ints, targets: Ints) -> Measures:
        """From each source to its own target."""

    @abstractmethod
    def tables(self, sources: Ints, targets: Ints) -> Measures:
        """From every source to every target."""

    def paths(self, sources: Ints, targets: Ints) -> list[list[int]]:
        """The ways that `measure` measures."""
        return self.travel.paths(sources, targets)
