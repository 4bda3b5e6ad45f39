"""Opens a given plan: saved JSON, a plan in memory, a mapping, or a table."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from numbers import Integral
from typing import Any

from pillion.model.errors import InputError
from pillion.model.route import FLEET_VERSION
from pillion.model.saved import Saved, parse_plan
from pillion.read.plans.listing import Entry, Listing, Times, limited
from pillion.read.plans.table import PlanTable, own_table
from pillion.read.source import decode_as, decode_marked, read_bytes, source_name
from pillion.read.tables.headers import fit
from pillion.read.tables.layout import find_table
from pillion.read.tables.names import tidy
from pillion.read.tables.opening import is_path, open_grid
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.records import is_frame
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import PLAN


@dataclass(frozen=True)
class PlanFile:
    """A file that is read only once, since it may be a pipe."""

    path: str
    data: bytes = field(repr=False)

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "PlanFile":
        return cls(os.fsdecode(path), read_bytes(os.fsdecode(path)))

    @property
    def name(self) -> str:
        return source_name(self.path)

    def saved_text(self) -> str | None:
        """Its text, if it is meant as a plan saved as JSON. None for a table."""
        start = self.data[:4096].translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip()[:1]
        is_records = re.match(rb"[^{]{1,99}{", self.data) and start == b"["
        if start != b"{" and (is_records or not self.path.lower().endswith(".json")):
            return None
        return decode_marked(self.data, self.name) or decode_as(self.data, "utf-8", self.name)


def open_plan(source: Any, reading: Reading, orders: Table | None, is_own: bool) -> Listing:
    """`is_own` says that the plan is in the same file or DataFrame as the `orders`."""
    if is_own and orders is not None and not _has_plan_sheet(source, reading):
        return own_table(orders, reading)
    if not is_frame(source) and hasattr(source, "to_json"):
        return _saved(source.to_json(), "the plan")
    if isinstance(source, Mapping):
        if "version" in source and source.keys() & {"shifts", "route"}:
            return _saved(json.dumps(source, default=str), "the plan")
        return _mapping(source)
    source = PlanFile.read(source) if is_path(source) else source
    if isinstance(source, PlanFile):
        if (text := source.saved_text()) is not None:
            return _saved(text, source.name)
        grid = open_grid(source.path, PLAN, reading, source.data)
    elif is_frame(source):
        grid = open_grid(source, PLAN, reading)
    else:
        raise InputError(f"a plan or the path of one is needed, not {type(source).__name__}")
    return PlanTable(find_table(grid, PLAN, reading), reading).listing()


def _has_plan_sheet(source: Any, reading: Reading) -> bool:
    sheets = reading.workbooks.get(source_name(os.fsdecode(source)), []) if is_path(source) else []
    others = [grid for grid in sheets if grid.name not in reading.sheets_used]
    return "plan" in reading.sheets or any(fit(grid.sheet, PLAN.sheet_names) for grid in others)


def _mapping(routes: Mapping[Any, Any]) -> Listing:
    entries = []
    for vehicle, orders in routes.items():
        where = f"the plan, vehicle {quoted(vehicle)}"
        if isinstance(orders, str | bytes) or not isinstance(orders, Iterable):
            raise InputError(f"{where}: a list of orders is needed, not {quoted(orders)}")
        for order in orders:
            if isinstance(order, Integral):
                entries.append(Entry(where, tidy(str(vehicle)), number=int(order)))
            else:
                entries.append(Entry(where, tidy(str(vehicle)), order=tidy(str(order))))
    return Listing("the plan", entries)


def _saved(text: str, name: str) -> Listing:
    plan = parse_plan(text, name)
    try:
        is_dated = plan["version"] == FLEET_VERSION and plan["day"] is not None
        day = date.fromisoformat(plan["day"]) if is_dated else None
    except ValueError:
        raise InputError(f"{name}: 'day' is {quoted(plan['day'])}, not a date") from None
    return Listing(name, limited(name, _saved_entries(plan, name)), day, is_saved=True)


def _saved_entries(plan: Saved, name: str) -> Iterator[Entry]:
    is_fleet, numbers = plan["version"] == FLEET_VERSION, Counter[str]()
    for count, block in enumerate(plan["shifts" if is_fleet else "route"], 1):
        vehicle = block["vehicle"] if is_fleet else ""
        numbers[vehicle] = block.get("number", numbers[vehicle] + 1) - 1
        breaks = tuple((each["start"], each["end"]) for each in block.get("breaks", ()))
        for _ in range(block["repeat"] if block["legs"] else 0):
            numbers[vehicle] += 1
            for at, leg in enumerate(block["legs"], 1):
                times = None
                if is_fleet:
                    own = breaks if at == 1 else ()
                    times = Times(leg["depart"], leg["arrive"], None, leg.get("unload"), own)
                yield Entry(
                    f"{name}, {'shift' if is_fleet else 'block'} {count}, leg {at}",
                    vehicle,
                    vehicle_number=numbers[vehicle] if is_fleet else None,
                    name=leg.get("name") or "",
                    number=leg["order"],
                    origin=leg["from"],
                    destination=leg["to"],
                    is_empty=leg["order"] is None,
                    times=times,
                )
