"""Checks on the places and coordinates that a caller hands to any kind of travel."""

from collections.abc import Hashable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LENGTH, MAX_PLACES
from pillion.model.scale import as_floats


def listed(values: Any, what: str) -> list[Any]:
    try:
        iterator = iter(None if isinstance(values, str | bytes) else values)  # type: ignore[arg-type]
    except TypeError:
        raise InputError(f"{what} must be a list, not {values!r}") from None
    return list(iterator)


def number_places(places: list[Hashable]) -> dict[Hashable, int]:
    """Each place's position, refusing repeats."""
    if len(places) > MAX_PLACES:
        raise InputError(f"there are {len(places):,} places; the limit is {MAX_PLACES:,}")
    try:
        positions = {place: position for position, place in enumerate(places)}
    except TypeError as error:
        raise InputError(f"a place must be hashable ({error})") from None
    if len(positions) < len(places):
        repeated = next(place for at, place in enumerate(places) if positions[place] != at)
        raise InputError(f"place {repeated!r} is listed twice")
    return positions


def coordinate_rows(
    coordinates: Any, latlon: bool, *, allows_z: bool = False
) -> tuple[list[Hashable], Floats]:
    """The places of a mapping, and their rows of x, y or of longitude, latitude."""
    if not isinstance(coordinates, Mapping):
        coordinates = dict(enumerate(listed(coordinates, "the coordinates")))
    places = list(coordinates)
    flat: list[Any] = []
    axes = 2
    for place, point in coordinates.items():
        values = list(islice(point, 4)) if np.iterable(point) else []
        if allows_z and not flat and len(values) == 3:
            axes = 3
        if len(values) != axes:
            number = "three" if axes == 3 else "two"
            raise InputError(f"place {place!r} needs {number} coordinates, not {point!r}")
        flat += values
    rows = as_floats(flat, lambda at: f"a coordinate of {places[at // axes]!r}").reshape(-1, axes)
    bounds = (90, 180) if latlon else MAX_LENGTH
    for at in np.flatnonzero(~(np.abs(rows) <= bounds).all(axis=1))[:1].tolist():
        rule = "latitude within ±90 and longitude within ±180" if latlon else f"±{MAX_LENGTH:,}"
        raise InputError(f"place {places[at]!r} is at {tuple(rows[at].tolist())}; allowed: {rule}")
    return places, np.ascontiguousarray(rows[:, ::-1] if latlon else rows)
