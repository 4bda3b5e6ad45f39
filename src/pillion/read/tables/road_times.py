"""The timing of roads that each have a time."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from pillion.model.arrays import Arcs, Floats, Ints, Mask, ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LENGTH, MAX_ROAD_TOTAL
from pillion.model.timing import Timing
from pillion.travel.roads import Roads


def by_roads(
    ends: tuple[Ints, Ints], lengths: Floats, seconds: Floats, oneway: Mask
) -> Callable[[Roads, bool], Timing]:
    """For roads that each have a time: their timing, once they are built."""

    def build(roads: Roads, minimizes_time: bool) -> Timing:
        from pillion.travel.timed_roads import TimedRoads

        ticks = ints(np.rint(lengths * 10.0**roads.scale.decimals))
        arcs = Arcs.joined(Arcs(*ends, ticks), Arcs(ends[1], ends[0], ticks).take(~oneway))
        times = np.append(seconds, seconds[~oneway])
        room = min(MAX_LENGTH / times.max(initial=1), MAX_ROAD_TOTAL / max(1, times.sum()))
        if room < 1:
            raise InputError(f"the roads' times add up to more than {MAX_ROAD_TOTAL:,} seconds")
        parts = 1
        while (
            10 * parts <= min(room, 10**6)
            and np.abs(times - np.rint(times * parts) / parts).max(initial=0) > 1e-7
        ):
            parts *= 10
        times_in_parts = ints(np.rint(times * parts))
        return TimedRoads(
            roads, arcs, times_in_parts, Fraction(1, parts), minimizes_time=minimizes_time
        )

    return build
