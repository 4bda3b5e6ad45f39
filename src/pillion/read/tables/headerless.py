"""The columns of a table that has no header."""

from pillion.model.errors import InputError
from pillion.read.tables.columns import (
    NO_COLUMN,
    Found,
    missing_roles,
    numbered_columns,
    wanted_for,
)
from pillion.read.tables.content import is_number
from pillion.read.tables.grid import Row, cell_at, used_width
from pillion.read.tables.reading import Reading
from pillion.read.tables.vocabulary import ORDERS, PLACES, Kind


def positional_columns(
    rows: list[Row], where: str, kind: Kind, reading: Reading
) -> tuple[Found, set[str]]:
    """The column of each role, and the roles that flags gave."""
    numbered = numbered_columns(kind, reading)
    width, margin = max(map(used_width, rows)), 0
    while not any(cell_at(row, margin).strip() for row in rows) and margin < width:
        margin += 1
    roles, needed = kind.order, kind.order[: 2 if kind is ORDERS else 3]
    if kind is PLACES and width - margin == 2 and all(map(is_number, rows[0][margin:width])):
        roles = ("x", "y")
    elif not numbered and _has_index(rows, margin, width - margin - len(needed), kind):
        margin += 1
    columns = dict(zip(roles, range(margin, width), strict=False))
    if numbered:
        columns = {r: at for r, at in columns.items() if at not in numbered.values()} | numbered
        if "lat" in numbered:
            columns = {role: at for role, at in columns.items() if role not in ("x", "y")}
    elif width > margin + len(roles):
        advice = " ".join(f"--column {kind.name}.{r}={n}" for n, r in enumerate(needed, 1))
        raise InputError(
            f"{where}: there are {width - margin} columns and no header that names them; "
            + (f"add one, or number them as in {advice}" if roles else "add one")
        )
    found = {
        role: [at]
        for role, at in columns.items()
        if at < width and wanted_for(role, kind, reading) != NO_COLUMN
    }
    if missing := missing_roles(kind, found):
        raise InputError(
            f"{where}: there is no column for {missing[0]!r}; {kind.name} need {', '.join(needed)}"
        )
    return found, set(numbered) & set(found)


def _has_index(rows: list[Row], margin: int, spare: int, kind: Kind) -> bool:
    """Whether a first column that counts the rows cannot be a column of places."""
    if spare <= 0 or cell_at(rows[0], margin).strip() not in ("0", "1"):
        return False
    firsts = [cell_at(row, margin).strip() for row in rows]
    counts_up = any(firsts == list(map(str, range(n, n + len(rows)))) for n in (0, 1))
    is_text = any(cell_at(row, margin + 2).strip()[:1].isalpha() for row in rows)
    return counts_up and (kind is PLACES or is_text)
