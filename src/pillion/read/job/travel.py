"""A job's source of distances: it names its places at once, and is built once stops are known."""

import copy
import os
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from pillion.model.arrays import Ints, ints
from pillion.model.errors import InputError
from pillion.model.messages import warn
from pillion.model.scale import Scale
from pillion.model.travel import Geography, Travel
from pillion.read.job.driving import DrivingTimes, need_of_own_times
from pillion.read.job.inputs import FilePath, Inputs, given, is_fleet, minimizes_time, value_of
from pillion.read.job.options import TRUCK_MEASURES
from pillion.read.job.place_list import choose_names, read_places
from pillion.read.job.places import Places
from pillion.read.job.resolver import PlaceResolver
from pillion.read.osm.request import Stops, StreetVehicle
from pillion.read.tables.coordinates import Coordinates, doubt_degrees, warn_of_strays
from pillion.read.tables.layout import read_table
from pillion.read.tables.matrix import Square, SquareReader, checked_entries, completed
from pillion.read.tables.mentions import Mentions
from pillion.read.tables.names import Names
from pillion.read.tables.opening import open_grid
from pillion.read.tables.reading import Reading, counted, listing
from pillion.read.tables.roads import RoadList, read_roads
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import MATRIX, PLACES, ROADS, TIMES, Kind
from pillion.travel.matrix import Matrix, Unconnected
from pillion.travel.points import PointSet
from pillion.travel.roads import RoadNetwork
from pillion.travel.times import at_speed


class TravelReader:
    """The tables or objects that give distances and times, and the `resolver` of their places."""

    def __init__(self, inputs: Inputs, reading: Reading, mentions: Mentions) -> None:
        self._inputs, self._reading = inputs, reading
        self.tables: list[Table] = []
        self.about: list[str] = []
        """How distances and times are measured, for the report."""
        self.measure = ""
        """What lengths are measured on, in a few words."""
        self.listed: Table | None = None
        """The table of places."""
        self._rows = ints([])
        """The row in it of each of its places."""
        self._stops = self._positions = ints([])
        """Where the stops are in the resolver, and in the built travel."""
        named = inputs.roads if inputs.roads is not None else inputs.matrix
        has_points = inputs.osm is not None or inputs.places is not None
        is_timed_only = named is None and not has_points and not mentions.has_points
        self.by_towns = is_timed_only and inputs.times is None
        """Whether nothing gives distances, so that the places must be towns."""
        self.unconnected: Table | None = None
        """The orders, if they need no distances since every trip has its own time."""
        self._places = self._read_places(mentions, named is None)
        need = need_of_own_times(inputs)
        squares = SquareReader(reading, mentions, self._places.names.places, need)
        self._times: Square | Travel | None = inputs.times
        if inputs.times is not None and not isinstance(inputs.times, Travel):
            self._times = self._square(squares, inputs.times, TIMES)

        self._source: Travel | RoadList | Square | None = self._times if is_timed_only else None
        if isinstance(named, Travel):
            self._source = named
        elif inputs.roads is not None:
            self.tables.append(table := read_table(inputs.roads, ROADS, reading))
            self._source = read_roads(table, reading, bool(inputs.oneway), need)
        elif inputs.matrix is not None:
            self._source = self._square(squares, inputs.matrix, MATRIX)
        elif isinstance(inputs.places, PointSet) and inputs.osm is None:
            self._source = inputs.places
        for square in self._source, self._times:
            if isinstance(square, Square) and square.table and square.table not in self.tables:
                self.tables.append(square.table)

        if isinstance(self._source, Travel):
            names = Names.of(self._source.places, repr(self._source), reading)
            self.resolver = PlaceResolver(names, reading, values=self._source.positions)
        elif self._source:
            self.resolver = PlaceResolver(self._source.names, reading)
        else:
            names, looks_up = self._places.names, inputs.osm is not None or self.by_towns
            self.resolver = PlaceResolver(names, reading, self._places, looks_up=looks_up)

    def settle(self, orders: Table) -> None:
        """With no distances and no speed, trips that have their own times need no towns."""
        inputs = self._inputs
        wants_towns = given(inputs).keys() & {"speed", "country", "detour"}
        has_own_times = is_fleet(inputs) and ("arrival" in orders or "duration" in orders)
        if self.by_towns and has_own_times and not wants_towns:
            self.unconnected = orders
        if inputs.country is not None and not self.by_towns:
            warn("--country is not used, since no towns are looked up")

    def _square(self, reader: SquareReader, source: Any, kind: Kind) -> Square:
        grid = open_grid(source, kind, self._reading)
        returns = not self._inputs.open and self._inputs.end is None
        return completed(reader.read(grid, kind), grid.name, returns)

    def _read_places(self, mentions: Mentions, give_distances: bool) -> Places:
        inputs, reading = self._inputs, self._reading
        on_earth = inputs.metric == "great-circle" if inputs.metric else None
        if inputs.osm or (self.by_towns and not inputs.metric):
            on_earth = True
        if inputs.places is None:
            return Places(Names("the orders", reading), on_earth)
        if isinstance(own := inputs.places, Travel):
            if not isinstance(own, PointSet) or not own.geography:
                raise InputError(f"--places: a path, a DataFrame or Points is needed, not {own!r}")
            located = Coordinates(own.geography.coordinates, own.geography.is_lonlat)
            if inputs.metric not in (None, own.metric) or (inputs.osm and not located.is_lonlat):
                raise InputError(f"--places: {own!r} has its own metric, and that does not fit")
            places = Places(Names.of(own.places, repr(own), reading), located.is_lonlat)
            places.locate(located, lambda _: repr(own))
            return places
        self.tables.append(table := read_table(inputs.places, PLACES, reading))
        choose_names(table, mentions, reading)
        places, rows = read_places(
            table, reading, on_earth, wants_z=give_distances, looks_up=inputs.osm is not None
        )
        self.listed, self._rows = table, rows
        return places

    def listed_rows(self) -> dict[int, int]:
        """The row of each stop in the table of places, by its position in the built travel."""
        stops, names = self._stops, self.resolver.names
        if names is not self._places.names:
            stops = self._places.names.match_all([names.places[at] for at in stops])
        is_listed = (stops >= 0) & (stops < len(self._rows))
        rows = self._rows[stops[is_listed]]
        return dict(zip(self._positions[is_listed].tolist(), rows.tolist(), strict=True))

    def looked_up(self) -> dict[int, str]:
        """The addresses that were looked up, by position in the built travel."""
        addresses = self._places.addresses
        pairs = zip(self._stops, self._positions, strict=True) if addresses else ()
        return {int(at): str(addresses[stop]) for stop, at in pairs if stop in addresses}

    def build(self, stops: Ints, bases: Ints) -> tuple[Travel, Ints]:
        """The travel, with any times, and the positions in it of the resolver's sorted `stops`.

        `bases` are where vehicles start and end.
        """
        inputs, source = self._inputs, self._source
        self._stops = stops
        self._positions = stops if inputs.osm is None else np.arange(len(stops))
        if self.unconnected:
            return self._without_ways(self.unconnected), stops
        if isinstance(source, Travel):
            travel, how = self._own(source), f"by {source!r}"
        elif isinstance(source, RoadList):
            travel, how = self._roads(source)
        elif isinstance(source, Square):
            travel, how = self._matrix(source)
        elif inputs.osm is not None:
            travel, how = self._streets(inputs.osm, bases), f"on the streets of {inputs.osm}"
        else:
            travel, how = self._points()
        is_located = not np.isnan(self._places.coordinates).all()
        if source and source is not inputs.places and is_located:
            travel.geography = self._geography()
        unit, detour = value_of(inputs, "unit", ""), value_of(inputs, "detour", 1.0)
        if isinstance(travel, PointSet):
            new_unit = unit if travel.metric == "great-circle" else ""
            travel = travel.rescaled(detour, new_unit) if new_unit or detour != 1 else travel
            how += f", times {detour:g} for detours" if detour != 1 else ""
        elif inputs.detour is not None:
            raise InputError("--detour is for straight lines between coordinates or towns")
        if unit and travel.unit not in ("", unit):
            warn(f"--unit {unit} is not used, since these distances are in {travel.unit}")
        travel.unit = travel.unit or unit
        self.about.append(f"distances: {how}" + (f", in {travel.unit}" if travel.unit else ""))
        driving = DrivingTimes(travel, self._positions, inputs, self._reading)
        travel, how = driving.timed(source, self._times)
        if how:
            aim = "; they are what is minimised" if travel.minimizes_time else ""
            self.about.append(f"driving times: {how}{aim}")
        return travel, self._positions

    def _without_ways(self, orders: Table) -> Travel:
        """Lengths are the orders' own, or else their times."""
        scale, unit = Scale(), "s"
        if "length" in orders:
            scale, unit = Scale(3), orders.unit("length") or value_of(self._inputs, "unit", "")
        self.measure = "no empty driving"
        self.about.append("no distances: vehicles do not drive empty between places")
        travel = Unconnected([*self._places.names.places], scale, unit)
        return at_speed(travel, Fraction(0), minimizes_time=minimizes_time(self._inputs))

    def _own(self, travel: Travel) -> Travel:
        """A caller's travel is copied if it is to get a unit or coordinates."""
        places = self._inputs.places
        is_changed = self._inputs.unit or (places is not None and travel is not places)
        return copy.copy(travel) if is_changed else travel

    def _roads(self, roads: RoadList) -> tuple[Travel, str]:
        try:
            travel = RoadNetwork.from_arrays(
                [*roads.names.places], roads.tails, roads.heads, roads.lengths, roads.oneway
            )
        except InputError as error:
            raise InputError(f"{roads.names.source}: {error}") from None
        travel.unit, self.measure = roads.unit, "the given roads"
        return travel, (
            f"the shortest way on {counted(len(roads.tails), 'road')}, {roads.oneway.sum():,} of "
            f"them one-way, between {counted(len(travel.places), 'place')}"
        )

    def _matrix(self, square: Square) -> tuple[Travel, str]:
        values, what, unit = square.lengths, "length", square.unit
        if values is None:
            assert square.seconds is not None
            values, what, unit = np.round(square.seconds, 6), "time", "s"
        entries = checked_entries(square, values, self._stops, what, self._reading)
        travel = Matrix(entries, square.names.places)
        travel.unit, self.measure = unit, "the given distances"
        if square.lonlat is not None:
            travel.geography = Geography(square.lonlat, is_lonlat=True)
        places = counted(len(travel.places), "place")
        return travel, f"a table of {what}s between {places}, rows = from"

    def _streets(self, path: FilePath, bases: Ints) -> Travel:
        """Its first places are the stops. A fleet can do without any of them but the `bases`."""
        from pillion.read.osm.streets import read_streets

        self._check_points()
        inputs, places, stops = self._inputs, self._places, self._stops.tolist()
        request = Stops(
            [places.names.places[stop] for stop in stops],
            places.coordinates[self._stops],
            lambda at: places.where(stops[at]),
            {at: own for at, stop in enumerate(stops) if (own := places.addresses.get(stop))},
            ~np.isin(stops, bases) if is_fleet(inputs) else None,
        )
        speeds = value_of(inputs, "speed") if inputs.profile else None
        is_timed = inputs.profile is not None and inputs.times is None
        vehicle = StreetVehicle(
            inputs.profile,
            **{name: value_of(inputs, name) for name in TRUCK_MEASURES},
            top_speed=float(speeds[0]) if speeds else None,
            minimizes_time=is_timed and minimizes_time(inputs),
            unit=value_of(inputs, "unit", "m"),
        )
        self.measure = "real streets"
        return read_streets(os.fsdecode(path), request, vehicle, self._reading)

    def _points(self) -> tuple[Travel, str]:
        places, credit = self._places, ""
        if self.by_towns:
            from pillion.read.job.towns import locate_towns

            credit = locate_towns(places, self._inputs, self._reading)
        else:
            self._check_points()
        metric = "great-circle" if places.is_lonlat else self._inputs.metric or "euclidean"
        try:
            names: Any = places.names.places
            travel = PointSet.from_arrays(names, places.coordinates, metric)
        except InputError as error:
            raise InputError(f"{places.names.source}: {error}") from None
        travel.unit = travel.unit or places.unit
        travel.geography = travel.geography and replace(travel.geography, credit=credit)
        self.measure = "ways along the axes" if metric == "manhattan" else "straight lines"
        axes = " in x, y and z" if places.axes == 3 else ""
        return travel, f"{metric}{axes} between {counted(len(names), 'place')}"

    def _check_points(self) -> None:
        places, rows, stops = self._places, self._places.coordinates, self._stops
        if split := places.split_names:
            note = "one name at several positions makes several places, as NAME (2)"
            self._reading.notes.append(f"{note}: {listing(split, 3)}")
        if places.is_lonlat:
            warn_of_strays(
                rows[stops], lambda at: (places.where(stops[at]), places.names.places[stops[at]])
            )
        elif not self._inputs.metric and not places.unit:
            doubt_degrees(rows, places.where(0), self._reading)

    def _geography(self) -> Geography:
        """Coordinates for the places of another table."""
        places = self._places
        unknown = [np.nan, np.nan]  # the last row, which UNKNOWN picks
        rows = np.vstack([places.coordinates[:, :2], unknown])
        found = places.names.match_all(self.resolver.names.places)
        return Geography(rows[found], bool(places.is_lonlat))
