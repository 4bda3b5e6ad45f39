"""The public Roads and Points, and the DataFrames that they and `solve` read by their columns."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from pillion.model.errors import InputError
from pillion.model.messages import warn, wording_errors
from pillion.model.problem import Order
from pillion.read.job.inputs import Inputs
from pillion.read.job.options import start_reading
from pillion.read.job.place_list import choose_names, read_places
from pillion.read.tables.columns import is_header
from pillion.read.tables.coordinates import doubt_degrees
from pillion.read.tables.layout import check_number, find_table, read_table
from pillion.read.tables.names import Names
from pillion.read.tables.orders import read_counts, read_labels
from pillion.read.tables.reading import listing
from pillion.read.tables.records import frame_grid
from pillion.read.tables.roads import Need, read_roads
from pillion.read.tables.vocabulary import ORDERS, PLACES, ROADS
from pillion.travel.points import PointSet
from pillion.travel.roads import RoadNetwork


class Roads(RoadNetwork):
    """A road network, from rows of (from, to, length) or (from, to, length, oneway).

    A DataFrame is read by its columns, as a file is. `places` adds places that no road touches.
    `coordinates` maps places to (x, y), or with `latlon` to (latitude, longitude); they serve
    drawing only. Decimal lengths are kept exactly, unless `decimals` says how to round them.
    """

    def __init__(
        self,
        roads: Iterable[Sequence[Any]],
        *,
        places: Iterable[Hashable] = (),
        coordinates: Mapping[Any, Sequence[float]] | None = None,
        latlon: bool = False,
        decimals: int | None = None,
    ) -> None:
        unit = ""
        if hasattr(roads, "columns"):
            roads, unit = _roads_of(roads)
        if hasattr(coordinates, "columns"):
            coordinates, latlon, _ = _points_of(coordinates, latlon or None, wants_z=False)
        super().__init__(
            roads, places=places, coordinates=coordinates, latlon=latlon, decimals=decimals
        )
        self.unit = unit


class Points(PointSet):
    """Places with coordinates, as a mapping from place to (x, y) or (x, y, z), or a list.

    With the metric "great-circle" the pairs are (latitude, longitude) and lengths are metres. A
    DataFrame is read by its columns, as a file is; the default metric is "great-circle" if they
    are lat and lon, and in every other case "euclidean". Each distance is rounded to `decimals`
    places. The default is 2 for "great-circle", else 3, or as many more as give the map's width
    seven digits.
    """

    def __init__(
        self, coordinates: Any, metric: str | None = None, *, decimals: int | None = None
    ) -> None:
        unit, is_lonlat = "", False
        if hasattr(coordinates, "columns"):
            on_earth = None if metric is None else metric == "great-circle"
            coordinates, is_lonlat, unit = _points_of(coordinates, on_earth, wants_z=True)
        if metric is None:
            metric = "great-circle" if is_lonlat else "euclidean"
        super().__init__(coordinates, metric, decimals=decimals)
        self.unit = self.unit or unit


@wording_errors()
def _roads_of(frame: Any) -> tuple[list[tuple[Hashable, Hashable, float, bool]], str]:
    """Rows of from, to, length and oneway, and the unit of the lengths."""
    reading = start_reading(Inputs(frame))
    table = read_table(frame, ROADS, reading)
    roads = read_roads(table, reading, False, Need.NO)
    reading.stop_at_faults()
    places: list[Hashable] = [*roads.names.places]
    for role in ("to", "from"):
        values = dict(zip(table.column(role), table.values(role) or (), strict=True))
        for cell, value in values.items():
            places[roads.names.match(cell)] = value
    tails, heads = ([places[at] for at in side.tolist()] for side in (roads.tails, roads.heads))
    rows = zip(tails, heads, roads.lengths.tolist(), roads.oneway.tolist(), strict=True)
    return list(rows), roads.unit


@wording_errors()
def _points_of(
    frame: Any, on_earth: bool | None, *, wants_z: bool
) -> tuple[dict[Hashable, list[float]], bool, str]:
    """Each place's coordinates, whether those are latitude and longitude, and their unit."""
    reading = start_reading(Inputs(frame))
    table = read_table(frame, PLACES, reading)
    choose_names(table, None, reading)
    places, rows = read_places(table, reading, on_earth, wants_z=wants_z, looks_up=False)
    reading.stop_at_faults()
    if wants_z and on_earth is None and not places.is_lonlat and not places.unit:
        doubt_degrees(places.coordinates, table.name, reading)
    names = table.values("name") if "name" in table else None
    names = names or [frame.index[line - 1] for line in table.lines]
    points = np.flip(places.coordinates, axis=1) if places.is_lonlat else places.coordinates
    by_name = dict(zip((names[row] for row in rows), points.tolist(), strict=True))
    return by_name, bool(places.is_lonlat), places.unit


def orders_of(frame: Any) -> list[Order]:
    """The rows of a DataFrame for `solve`. Places keep their own values, not their text."""
    from pillion.read.doubts.unused import suspects  # its word lists are slow to compile

    check_number(len(frame), "the DataFrame")
    grid = frame_grid(frame, "the DataFrame", False)
    reading = start_reading(Inputs(frame, decimal="point"))
    if not grid.rows:
        return []
    table = None
    if not grid.has_header or is_header(grid.start[0], ORDERS, reading):
        table = find_table(grid, ORDERS, reading)
    if table is None or "from" not in table or "to" not in table:
        raise InputError(
            f"the DataFrame needs columns 'from' and 'to'; it has {listing(frame.columns, 30)}"
        )
    counts = read_counts(table, reading)
    reading.stop_at_faults()
    table.column("from"), table.column("to")  # either may be in doubt
    labels = [label or None for label in read_labels(table)] or repeat(None)
    columns = suspects([table], False, Names("", reading), reading)
    if doubted := [column.header for column, _ in columns]:
        warn(f"the DataFrame's columns {listing(doubted)} may be rules; only a Job can use them")
    ends = table.values("from") or [], table.values("to") or []
    return list(map(Order, *ends, counts.tolist(), labels))
