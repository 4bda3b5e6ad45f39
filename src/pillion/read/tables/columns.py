"""Which column plays which role: by its header, or by a --column flag."""

from pillion.model.errors import InputError
from pillion.read.tables.grid import Row
from pillion.read.tables.headers import ORDERS, PLACES, Kind, fit
from pillion.read.tables.reading import Reading, quoted

NO_COLUMN = "none"
"""As a flag's value: the table has no such column, whatever its headers say."""


def candidate_columns(row: Row, kind: Kind, reading: Reading) -> dict[str, list[int]]:
    """For each role, the cells that name it best. A flag's choice shuts out all others."""
    row, found = row[:200], {}
    for role in kind.roles:
        wanted = reading.columns.get(flag_for(role, kind, reading), "").casefold().strip()
        same = [at for at, cell in enumerate(row) if wanted and cell.casefold().strip() == wanted]
        if 0 <= (number := numbered_column(role, kind, reading)) < len(row):
            found[role] = [number]
        elif same and number < 0:
            found[role] = same
    taken = {at for cells in found.values() for at in cells}
    for role, names in kind.roles.items():
        fits = [0 if at in taken else fit(cell, names) for at, cell in enumerate(row)]
        is_off = reading.columns.get(flag_for(role, kind, reading)) == NO_COLUMN
        if role not in found and not is_off and (best := max(fits, default=0)):
            found[role] = [at for at, each in enumerate(fits) if each == best]
    return found


def settle_columns(
    found: dict[str, list[int]], header: Row, where: str, kind: Kind, reading: Reading
) -> dict[str, int]:
    for role, cells in found.items():
        flag = flag_for(role, kind, reading)
        if reading.columns.get(flag, "").casefold().strip() in (
            header[cells[0]].casefold().strip(),
            str(cells[0] + 1),
        ):
            reading.columns_used.add(flag)
        # Any of several labels serves to name an order.
        if len(cells) > 1 and (kind, role) != (ORDERS, "name") and role != "time":
            names = " and ".join(f"{at + 1} {quoted(header[at])}" for at in cells)
            raise InputError(
                f"{where}: columns {names} could each be the {role!r}; "
                f"choose with --column {kind.name}.{role}=HEADER (or its number)"
            )
    return {role: cells[0] for role, cells in found.items()}


def missing_roles(kind: Kind, found: dict[str, list[int]]) -> list[str]:
    if kind is PLACES and "latlon" in found:
        return [] if "name" in found else ["name"]
    on_earth = kind is PLACES and {"lat", "lon"} & set(found) and not {"x", "y"} <= set(found)
    required = ("name", "lat", "lon") if on_earth else kind.required
    return [role for role in required if role not in found]


def flag_for(role: str, kind: Kind, reading: Reading) -> str:
    return qualified if (qualified := f"{kind.name}.{role}") in reading.columns else role


def numbered_column(role: str, kind: Kind, reading: Reading) -> int:
    wanted = reading.columns.get(flag_for(role, kind, reading), "")
    return int(wanted) - 1 if wanted.isdecimal() and len(wanted) < 6 else -1


def header_words(row: Row, found: dict[str, list[int]], kind: Kind, reading: Reading) -> list[str]:
    """The cells that were found by their words, not by a column number."""
    cells = {role: row[at[0]].strip() for role, at in found.items()}
    return [
        cell
        for role, cell in cells.items()
        if numbered_column(role, kind, reading) < 0 or fit(cell, kind.roles[role])
    ]
