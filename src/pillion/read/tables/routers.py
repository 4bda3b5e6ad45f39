"""The tables of distances that OSRM, openrouteservice and Google give as JSON."""

from typing import Any

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.errors import InputError
from pillion.model.limits import MAX_TABLE_PLACES
from pillion.read.tables.grid import Grid
from pillion.read.tables.reading import quoted


class RouterGrid(Grid):
    """Square tables with NaN where there is no way. Either one may be missing."""

    def __init__(self, name: str, lengths: Floats | None, seconds: Floats | None) -> None:
        if lengths is None and seconds is None:
            raise ValueError("neither distances nor durations")
        super().__init__(name, [["distances", "durations"]], [0])
        self.lengths, self.seconds, self.unit = lengths, seconds, "m"
        self.addresses: list[str] = []
        self.lonlat: Floats | None = None
        self.guessed: list[tuple[int, int]] = []
        """The entries for which the router found no way, and gave the straight line."""


def router_grid(data: Any, name: str) -> RouterGrid | None:
    """A router's table; None for JSON of any other kind."""
    try:
        if isinstance(data, list):
            is_routes = any(isinstance(e, dict) and "destinationIndex" in e for e in data[:3])
            return _google_routes(data, name) if is_routes else None
        status = data.get("code", data.get("status", "ok"))
        if "error" in data or (isinstance(status, str) and status.lower() != "ok"):
            cause = data.get("message") or data.get("error_message") or data.get("error") or status
            raise InputError(f"{name}: this is a router's error message: {quoted(cause)}")
        if "rows" in data and "origin_addresses" in data:
            return _google(data, name)
        return _osrm(data, name) if data.keys() & {"distances", "durations"} else None
    except InputError:
        raise
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError):
        raise InputError(f"{name}: this is a router's table, but its entries are damaged") from None


def _osrm(data: dict[str, Any], name: str) -> RouterGrid:
    grid = RouterGrid(name, *(_square(data.get(key), name) for key in ("distances", "durations")))
    tables = [table for table in (grid.lengths, grid.seconds) if table is not None]
    (size,) = set(map(len, tables))
    for table in tables:  # between two points on one spot, OSRM's rounding can go below 0
        table[(table > -1) & (table < 0)] = 0
    guessed = data.get("fallback_speed_cells") or ()
    grid.guessed = [(int(row), int(column)) for row, column in guessed]
    starts, ends = (
        [point["location"][:2] for point in data.get(key) or () if point and "location" in point]
        for key in ("sources", "destinations")
    )
    if len(starts) == len(ends) == size:
        _check_same(np.allclose(starts, ends, rtol=0, atol=1e-4), name)
        grid.lonlat = np.array(starts, dtype=np.float64)
    unit = data.get("metadata", {}).get("query", {}).get("units")
    grid.unit = unit if unit in {"km", "mi"} else "m"
    return grid


def _google(data: dict[str, Any], name: str) -> RouterGrid:
    def table(key: str) -> Floats | None:
        rows = [[e.get(key, {}).get("value") for e in row["elements"]] for row in data["rows"]]
        square = _square(rows, name)
        return None if square is None or np.isnan(square).all() else square

    grid = RouterGrid(name, table("distance"), table("duration"))
    grid.addresses = list(map(str, data["origin_addresses"]))
    _check_same(grid.addresses == data.get("destination_addresses", grid.addresses), name)
    return grid


def _google_routes(elements: list[dict[str, Any]], name: str) -> RouterGrid:
    """The answer of Google's Routes API, which leaves out every field that is 0."""
    ends = np.array([[e.get("originIndex", 0), e.get("destinationIndex", 0)] for e in elements])
    _check_same(ends.min() >= 0 and len(set(ends.max(axis=0))) == 1, name)
    size = int(ends.max()) + 1
    _check_size(size, name)
    lengths, seconds = np.full((2, size, size), np.nan)
    for (row, column), element in zip(ends.tolist(), elements, strict=True):
        has_failed = element.get("status", {}).get("code")
        # Asked for no condition, it marks a missing route only by giving no measure of it.
        is_measured = element.keys() & {"distanceMeters", "duration"} or row == column
        condition = element.get("condition", "" if is_measured else "ROUTE_NOT_FOUND")
        if condition != "ROUTE_NOT_FOUND" and not has_failed:
            lengths[row, column] = element.get("distanceMeters", 0)
            seconds[row, column] = float(element.get("duration", "0").removesuffix("s"))
    has_lengths = any("distanceMeters" in element for element in elements)
    has_seconds = any("duration" in element for element in elements)
    return RouterGrid(name, lengths if has_lengths else None, seconds if has_seconds else None)


def _square(rows: Any, name: str) -> Floats | None:
    if rows is None:
        return None
    _check_size(len(rows), name)
    table = np.array(rows, dtype=np.float64)
    _check_same(table.shape == (len(rows), len(rows)), name)
    return table


def _check_size(size: int, name: str) -> None:
    if size > MAX_TABLE_PLACES:
        raise InputError(f"{name}: {size:,} places; the limit is {MAX_TABLE_PLACES:,}")


def _check_same(are_same: object, name: str) -> None:
    if not are_same:
        raise InputError(
            f"{name}: its origins are not its destinations; "
            "ask the router for all pairs of one list"
        )
