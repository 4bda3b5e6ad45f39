"""Where a job's driving times come from: a speed, a table of times, or the distances' own."""

from fractions import Fraction

import numpy as np

from pillion.model.arrays import NO_WAY, Arcs, Floats, Ints, ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LENGTH, MAX_ROAD_TOTAL, MAX_TABLE_PLACES
from pillion.model.travel import Travel
from pillion.model.units import METRES, SECONDS
from pillion.read.job.inputs import Inputs, is_fleet, minimizes_time, value_of
from pillion.read.tables.grid import cell_text
from pillion.read.tables.matrix import Square, checked_entries
from pillion.read.tables.names import UNKNOWN, Names
from pillion.read.tables.reading import Reading
from pillion.read.tables.roads import Need, RoadList
from pillion.travel.points import PointSet
from pillion.travel.roads import RoadNetwork
from pillion.travel.times import at_speed, by_axis, by_table


def need_of_own_times(inputs: Inputs) -> Need:
    """Whether the times that come with the distances are wanted."""
    if inputs.speed is not None or inputs.times is not None:
        return Need.NO
    is_needed = is_fleet(inputs) or minimizes_time(inputs) or inputs.time_unit
    return Need.YES if is_needed else Need.IF_CLEAR


class DrivingTimes:
    """Gives a travel its times between the `stops`."""

    def __init__(self, travel: Travel, stops: Ints, inputs: Inputs, reading: Reading) -> None:
        self._travel, self._stops = travel, stops
        self._inputs, self._reading = inputs, reading
        self._by_time = minimizes_time(inputs)

    def timed(
        self, source: Travel | RoadList | Square | None, times: Travel | Square | None
    ) -> tuple[Travel, str]:
        """The travel, and in words how it is timed, if it is. `source` gave its distances."""
        travel, inputs = self._travel, self._inputs
        needs_times = is_fleet(inputs) or self._by_time
        if isinstance(times, Travel):
            return self._by_travel(times), f"by {times!r}"
        if times and times is not source:
            return self._by_square(times), f"by {times.names.source}"
        if travel.has_road_times:
            return travel, f"by the streets, for a {inputs.profile}"
        if inputs.speed is not None:
            return self._by_speed(), f"at {inputs.speed}"
        if isinstance(source, RoadList) and source.seconds is not None:
            return self._by_roads(source, source.seconds), "those of the roads"
        if isinstance(source, Square) and source.seconds is not None and source.lengths is not None:
            return self._by_square(source), "those of the table"
        if travel.unit in SECONDS and (needs_times or times or inputs.time_unit):
            pace = Fraction(SECONDS[travel.unit], 10**travel.scale.decimals)
            return at_speed(travel, pace, minimizes_time=self._by_time), "the distances themselves"
        if not needs_times:
            return travel, ""
        remedies = "--speed 36km/h or --times FILE"
        if inputs.roads is not None:
            remedies += ", or give the roads a time column"
        elif inputs.osm is not None:
            remedies = f"--profile car, {remedies}"
        who = "a fleet" if is_fleet(inputs) else "--minimize time"
        raise InputError(f"{who} needs driving times; add {remedies}")

    def _by_speed(self) -> Travel:
        travel, unit = self._travel, self._travel.unit
        if unit in SECONDS:
            raise InputError(f"--speed needs lengths, but the distances are times, in {unit}")
        if unit not in METRES:
            raise InputError(
                "--speed needs the unit of the lengths, which the files do not say; "
                "add --unit m, --unit km or --unit mi"
            )
        tick = METRES[unit] / 10**travel.scale.decimals
        paces = [tick / speed for speed in value_of(self._inputs, "speed")]
        if len(paces) == 1:
            return at_speed(travel, paces[0], minimizes_time=self._by_time)
        if not isinstance(travel, PointSet) or travel.metric == "great-circle":
            raise InputError(
                "--speed: a speed for each axis needs --places with x and y, and no roads"
            )
        if (axes := len(travel.steps(ints([]), ints([])))) != len(paces):
            raise InputError(
                f"--speed: there are {len(paces)} speeds, but the places have {axes} axes"
            )
        return by_axis(travel, paces, minimizes_time=self._by_time)

    def _by_square(self, square: Square) -> Travel:
        assert square.seconds is not None
        # Times that came with the distances have the same places.
        rows = self._found_in(square.names) if square.lengths is None else self._stops
        seconds = checked_entries(square, square.seconds, rows, "time", self._reading)
        return self._by_table(seconds[np.ix_(rows, rows)])

    def _by_travel(self, times: Travel) -> Travel:
        """`times` is a caller's own Matrix, Roads or Points, whose lengths are times."""
        places, stops = self._travel.places, self._stops.tolist()
        if len(stops) > MAX_TABLE_PLACES:
            raise InputError(f"--times: {len(stops):,} places; the limit is {MAX_TABLE_PLACES:,}")
        rows = ints([times.positions.get(places[stop], UNKNOWN) for stop in stops])
        if (rows == UNKNOWN).any():
            rows = self._found_in(Names.of(times.places, repr(times), self._reading))
        size = SECONDS.get(times.unit) or SECONDS[self._reading.time_unit or "s"]
        ticks, pace = times.table(rows, rows), size / 10**times.scale.decimals
        return self._by_table(np.where(ticks < NO_WAY, ticks * pace, np.nan))

    def _found_in(self, names: Names) -> Ints:
        labels = [cell_text(self._travel.places[stop]) for stop in self._stops.tolist()]
        found = names.find(labels, lambda _: "--times")
        self._reading.stop_at_faults()
        return found

    def _by_table(self, seconds: Floats) -> Travel:
        """`seconds` has a row and a column for each stop, and NaN where there is no way."""
        rows, missing = np.zeros(len(self._travel.places), np.int64), np.isnan(seconds)
        rows[self._stops] = np.arange(len(self._stops))
        # A microsecond is a float's error, and no reason to round up.
        whole = ints(np.ceil(np.round(np.where(missing, 0, seconds), 6)))
        whole[missing] = NO_WAY
        return by_table(self._travel, whole, rows, minimizes_time=self._by_time)

    def _by_roads(self, roads: RoadList, seconds: Floats) -> Travel:
        """Times are kept in as many decimals as they have, and as fit."""
        travel = self._travel
        assert isinstance(travel, RoadNetwork)
        ticks, back = ints(np.rint(roads.lengths * 10.0**travel.scale.decimals)), ~roads.oneway
        arcs = Arcs.joined(
            Arcs(roads.tails, roads.heads, ticks), Arcs(roads.heads, roads.tails, ticks).take(back)
        )
        times = np.append(seconds, seconds[back])
        room = min(10**6, MAX_LENGTH / times.max(initial=1), MAX_ROAD_TOTAL / max(1, times.sum()))
        if room < 1:
            raise InputError(f"the roads' times add up to more than {MAX_ROAD_TOTAL:,} seconds")
        parts = 1  # of a second
        while 10 * parts <= room and (np.abs(times - np.rint(times * parts) / parts) > 1e-7).any():
            parts *= 10
        whole, pace = ints(np.rint(times * parts)), Fraction(1, parts)
        return travel.with_times(arcs, whole, pace, minimizes_time=self._by_time)
