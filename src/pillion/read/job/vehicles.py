"""The table of vehicles, with their names and ends. A round has one blank row."""

from collections import Counter

import numpy as np

from pillion.model.arrays import Ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_VEHICLE_ROWS
from pillion.model.messages import warn
from pillion.model.problem import ANYWHERE
from pillion.read.job.inputs import Inputs, flag, is_count, is_fleet
from pillion.read.job.resolver import NOWHERE, PlaceResolver
from pillion.read.tables.columns import noted_columns
from pillion.read.tables.content import Known
from pillion.read.tables.grid import filled_cells
from pillion.read.tables.layout import read_table
from pillion.read.tables.names import tidy
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table, blank_table
from pillion.read.tables.vocabulary import VEHICLES

VEHICLE_ENDS = {"home": "", "end": "end_"}
"""The role of each end's name, and the prefix of the roles of its coordinates and address."""


def vehicles_table(inputs: Inputs, reading: Reading, known: Known | None) -> Table:
    """Vehicles that flags alone describe are one blank row."""
    if inputs.vehicles is None or is_count(inputs.vehicles):
        return blank_table("--hours", VEHICLES)
    table = read_table(inputs.vehicles, VEHICLES, reading, known)
    if not 1 <= len(table) <= MAX_VEHICLE_ROWS:
        raise InputError(
            f"{table.name}: {len(table):,} rows of vehicles; from 1 to {MAX_VEHICLE_ROWS:,} are "
            "allowed, and vehicles that are alike can share a row with a count"
        )
    if known and inputs.home is None and not table.found.keys() & {"home", "lat", "x", "latlon"}:
        _find_homes(table, known, reading)
    filled = [filled_cells(row) for row in table.start]
    if max(filled) > 2 and (bare := [at for at, cells in enumerate(filled) if cells == 1]):
        warn(f"{table.where_all(bare)}: only one cell is filled, but this is taken as a vehicle")
    return table


def _find_homes(table: Table, known: Known, reading: Reading) -> None:
    """Where nothing else gives a home, the first column that holds known places does."""
    taken = {at for columns in table.found.values() for at in columns}
    taken |= noted_columns(table.header or [], VEHICLES, reading.noted)
    for at in sorted(table.columns.keys() - taken):
        if table.sample(at).share(known) == 1 and not table.sample(at).are_numbers:
            table.found["home"] = [at]
            sentence = (
                f"going by the places in it, {quoted(table.heading(at))} is taken as the home; "
                f"confirm that with {table.flag('home', at)}"
            )
            reading.doubt(table.doubt(at, sentence, ["home"]))
            return


def vehicle_ends(
    inputs: Inputs, vehicles: Table, resolver: PlaceResolver, is_timetable: bool
) -> tuple[Ints, Ints]:
    """Where each row of vehicles starts and finishes. A blank cell falls back on the flag."""
    # A place that has such a name comes first.
    words = {"home": {"anywhere"}, "end": {"anywhere", "open"}}

    def is_anywhere(role: str, value: object) -> bool:
        text = str(value).strip()
        return text.lower() in words[role] and not resolver.names.has(text)

    is_free = {role: np.zeros(len(vehicles), dtype=bool) for role in words}
    for role in words.keys() & vehicles.found.keys():
        cells = vehicles.column(role)
        is_free[role][:] = [is_anywhere(role, cell) for cell in cells]
        vehicles.replace(role, ["" if is_anywhere(role, cell) else cell for cell in cells])
    homes, ends = resolver.columns(vehicles, VEHICLE_ENDS, is_optional=True)
    for role, positions in ("home", homes), ("end", ends):
        positions[is_free[role]] = ANYWHERE
        if (typed := getattr(inputs, role)) is not None:
            place = ANYWHERE if is_anywhere(role, typed) else resolver.typed(typed, flag(role))
            positions[positions == NOWHERE] = place
    is_homeless = is_timetable or (inputs.open and is_fleet(inputs) and (homes == NOWHERE).all())
    if (homes == NOWHERE).any() and not is_homeless:
        if not vehicles.header:
            also = ", or --home anywhere" if is_fleet(inputs) else ""
            raise InputError(f"say where the round starts with --home PLACE{also}")
        where = vehicles.where(int(np.argmax(homes == NOWHERE)))
        raise InputError(f"{where}: this vehicle has no home; give it one, or use --home PLACE")
    if inputs.home is not None and is_anywhere("home", inputs.home) and not is_fleet(inputs):
        raise InputError("--home anywhere is for a fleet, which may be of one; add --vehicles 1")
    homes[homes == NOWHERE] = ANYWHERE
    return homes, np.where(ends == NOWHERE, ANYWHERE if inputs.open else homes, ends)


def vehicle_names(table: Table) -> list[str]:
    """A different name for each row: the second `Van` is `Van (2)`."""
    given = table.column("name") if "name" in table else [""] * len(table)
    names = [
        tidy(name) or ("vehicle" if len(given) == 1 else f"vehicle {row}")
        for row, name in enumerate(given, 1)
    ]
    taken, seen = set(names), Counter[str]()
    for row, name in enumerate(names):
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            names[row] = f"{name} ({seen[name]})"
            taken.add(names[row])
    return names
