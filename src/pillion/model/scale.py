"""Lengths are whole numbers of ticks inside; a scale turns them into the user's numbers."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from pillion.model.arrays import Floats, Ints, ints
from pillion.model.errors import InputError, PillionWarning
from pillion.model.limits import MAX_LENGTH

MAX_DECIMALS = 18


@dataclass(frozen=True)
class Scale:
    """A tick is 10**-decimals of the user's unit."""

    decimals: int = 0

    @cached_property
    def per_unit(self) -> int:
        """The ticks in one unit."""
        return int(10**self.decimals)

    def number(self, ticks: int) -> int | float:
        """An int where the input had whole numbers only, else the nearest float."""
        return ticks / self.per_unit if self.decimals else ticks

    def ticks(self, number: float) -> int:
        """The inverse of `number`, exact for the length of any one leg."""
        return round(number * self.per_unit)

    def text(self, ticks: int) -> str:
        """The exact value in plain digits, with no trailing zeros."""
        whole, part = divmod(ticks, self.per_unit)
        return f"{whole}.{str(part).zfill(self.decimals)}".rstrip("0") if part else str(whole)


def as_floats(values: Sequence[Any], describe: Callable[[int], str]) -> Floats:
    """Numbers as an array, None as NaN. `describe` names the value at a position in an error."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        # By way of text, a float32 keeps the decimals that it was written with.
        return (values.astype(str) if values.dtype == np.float32 else values).astype(np.float64)
    if set(map(type, values)) <= {int, float}:
        try:
            return np.array(values, dtype=np.float64)
        except OverflowError:
            pass
    numbers = np.full(len(values), np.nan)
    for position, value in enumerate(values):
        if value is None:
            continue
        if isinstance(value, bool) or not isinstance(value, Real | Decimal):
            raise InputError(f"{describe(position)} is {value!r}, not a number")
        try:
            numbers[position] = float(str(value) if isinstance(value, np.float32) else value)
        except (OverflowError, ValueError):
            raise InputError(f"{describe(position)} is out of range") from None
    return numbers


def checked_decimals(decimals: object) -> int:
    if not isinstance(decimals, int) or not 0 <= decimals <= MAX_DECIMALS:
        raise InputError(f"decimals is {decimals!r}, not a whole number from 0 to {MAX_DECIMALS}")
    return decimals


def to_ticks(
    lengths: Floats,
    describe: Callable[[int], str],
    decimals: int | None = None,
    max_total: float = math.inf,
) -> tuple[Ints, Scale]:
    """Scale lengths exactly; with a warning, round those with more digits than the limits hold."""
    for position in np.flatnonzero(~((lengths >= 0) & (lengths <= MAX_LENGTH)))[:1].tolist():
        raise InputError(
            f"{describe(position)} is {lengths[position]:.15g}; "
            f"a length is a number from 0 to {MAX_LENGTH:,}"
        )
    longest, total = float(lengths.max(initial=0)), float(lengths.sum())
    if total > max_total:
        raise InputError(f"the lengths add up to {total:.3g}; the limit is {max_total:,}")
    room = max(
        places
        for places in range(MAX_DECIMALS + 1)
        if longest * 10**places <= MAX_LENGTH and total * 10**places <= max_total
    )
    if decimals is None:
        decimals = _decimals_for(lengths, room)
    elif checked_decimals(decimals) > room:
        raise InputError(f"lengths this long can have at most {room} decimals, not {decimals}")
    return ints(np.rint(lengths * 10.0**decimals)), Scale(decimals)


def _decimals_for(lengths: Floats, room: int) -> int:
    inexact = lengths
    for decimals in range(room + 1):
        scaled = inexact * 10.0**decimals
        # The tolerance is a float's own error, so 0.1 + 0.2 counts as 0.3.
        inexact = inexact[np.abs(scaled - np.rint(scaled)) > scaled * 5e-16]
        if not len(inexact):
            return decimals
    typical = float(np.median(lengths[lengths > 0]))
    decimals = min(room, max(6, 6 - math.floor(math.log10(typical))))
    warnings.warn(
        f"lengths such as {float(inexact[0])!r} have too many digits to add up exactly; "
        f"all are rounded to {decimals} decimals",
        PillionWarning,
        stacklevel=4,
    )
    return decimals
