"""What is asked of an extract. Importing this loads nothing heavy."""

from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from pillion.model.arrays import Floats, Mask
from pillion.model.messages import warn
from pillion.read.tables.reading import FAULTS_SHOWN, quoted


class Address(NamedTuple):
    """`street` may hold a whole address, or the name of something mapped."""

    street: str
    number: str = ""
    postcode: str = ""
    town: str = ""

    def __str__(self) -> str:
        halves = f"{self.street} {self.number}".strip(), f"{self.postcode} {self.town}".strip()
        return ", ".join(filter(None, halves))


class Stops(NamedTuple):
    """The places that the job uses, with distinct names."""

    names: list[str]
    lonlat: Floats
    """NaN for those that are to be looked up."""
    where: Callable[[int], str]
    addresses: dict[int, Address] | None = None
    """By position. A place with neither coordinates nor an address is looked up by its name."""
    is_optional: Mask | None = None
    """Those that a fleet leaves out if they cannot be reached."""

    def name(self, at: int) -> str:
        return quoted(self.names[at])

    def warn_of(self, remarks: dict[int, str], others: str) -> None:
        """A warning for each of the first few stops, and one that counts the `others`."""
        for at, remark in islice(remarks.items(), FAULTS_SHOWN):
            warn(f"{self.where(at)}: {remark}")
        if len(remarks) > FAULTS_SHOWN:
            warn(f"{len(remarks) - FAULTS_SHOWN:,} more {others}")


class StreetVehicle(NamedTuple):
    profile: str | None = None
    """Without one, a car's ways are taken, and there are no times."""
    weight: float | None = None
    """Tonnes."""
    height: float | None = None
    """Metres."""
    length: float | None = None
    axle_load: float | None = None
    top_speed: float | None = None
    """Metres a second."""
    minimizes_time: bool = False
    unit: str = "m"
    """Of the lengths that it is told."""
