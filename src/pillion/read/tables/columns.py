"""Which column plays which role: by a --column flag, or by its header and what it holds."""

import re
from collections.abc import Iterable
from functools import lru_cache

from pillion.read.tables.content import Known, Sample, direction_of
from pillion.read.tables.grid import WIDEST, Row
from pillion.read.tables.headers import BY_MEANING, fit, is_on_side, meanings_of, words_of
from pillion.read.tables.judge import Judge
from pillion.read.tables.reading import Reading
from pillion.read.tables.vocabulary import KINDS, ONLY_QUALIFIED, ORDERS, ROADS, Holds, Kind

NO_COLUMN = "none"
"""As a flag's value: the table has no such column, whatever its headers say."""
NOTE = "note"
"""As a flag's role: the column is only to be shown."""
Found = dict[str, list[int]]
"""For each role, the columns that fit it equally well."""
_ENDS = ("from", "to")


def flag_for(role: str, kind: Kind, reading: Reading) -> str:
    qualified = f"{kind.name}.{role}"
    return qualified if qualified in reading.columns or qualified in ONLY_QUALIFIED else role


def wanted_for(role: str, kind: Kind, reading: Reading) -> str:
    return reading.columns.get(flag_for(role, kind, reading), "").strip()


def wanted_columns(kind: Kind, reading: Reading) -> dict[str, str]:
    """What --column says of each role that it names."""
    roles = kind.roles if reading.columns else ()
    return {role: wanted for role in roles if (wanted := wanted_for(role, kind, reading))}


def is_off(role: str, kind: Kind, reading: Reading) -> bool:
    return wanted_for(role, kind, reading) == NO_COLUMN


def numbered_columns(kind: Kind, reading: Reading) -> dict[str, int]:
    wanted = wanted_columns(kind, reading).items()
    return {role: int(n) - 1 for role, n in wanted if re.fullmatch("0*[1-9][0-9]{0,4}", n)}


def columns_named(wanted: str, header: Row) -> list[int]:
    """Those under a header, whatever its case and spacing."""
    key = wanted.casefold().split()
    return [at for at, cell in enumerate(header) if key and cell.casefold().split() == key]


def noted_columns(header: Row, kind: Kind, noted: Iterable[tuple[str, str]]) -> set[int]:
    """The columns that `--column note=` names, by header or else by number."""
    columns = set()
    for table, wanted in noted:
        if table in ("", kind.name):
            by_number = [int(wanted) - 1] if table and re.fullmatch("[0-9]{1,5}", wanted) else []
            columns.update(by_number or columns_named(wanted, header))
    return columns


def missing_roles(kind: Kind, found: Found) -> list[str]:
    """The roles that lack from the required set that is nearest to being whole."""
    if any(found.keys() >= set(roles) for roles in kind.required):
        return []
    nearest = max(kind.required, key=lambda roles: len(found.keys() & roles))
    return [role for role in nearest if role not in found]


def is_header(row: Row, kind: Kind, reading: Reading) -> bool:
    """Whether a row's words alone name all the columns that the table needs."""
    row = [cell for cell in row[:WIDEST] if not cell.isdecimal()]
    found = _flagged(row, kind, reading, {})
    for at, cell in enumerate(row):
        for role in _required_roles_of(cell, kind.name):
            found.setdefault(role, [at])
    return bool(found) and not missing_roles(kind, found)


@lru_cache(maxsize=4096)
def _required_roles_of(header: str, table: str) -> tuple[str, ...]:
    kind = KINDS[table]
    required = {role for roles in kind.required for role in roles}
    return tuple(role for role in required if fit(header, kind.roles[role]))


def _flagged(header: Row, kind: Kind, reading: Reading, numbered: dict[str, int]) -> Found:
    found = {role: [at] for role, at in numbered.items() if at < len(header)}
    for role, wanted in wanted_columns(kind, reading).items():
        if role not in numbered and (same := columns_named(wanted, header)):
            found[role] = same
    return found


class Chooser:
    """Gives columns their roles. `known` tells the places of the other tables, if any."""

    def __init__(
        self, header: Row, rows: list[Row], kind: Kind, reading: Reading, known: Known | None
    ) -> None:
        self._header, self._kind, self._reading, self._known = header, kind, reading, known
        self._samples = [Sample(rows, at) for at in range(min(len(header), WIDEST))]
        self._judge = Judge(header[:WIDEST], self._samples, kind, known)
        self.flagged = _flagged(header, kind, reading, numbered_columns(kind, reading))
        taken = {at for columns in self.flagged.values() for at in columns}
        noted = noted_columns(header, kind, reading.noted)
        self._usable = [at for at in range(len(self._samples)) if at not in noted]
        self._free = [at for at in self._usable if at not in taken]
        self.by_content: list[str] = []
        """The ends whose headers did not say which they are."""

    def choose(self) -> Found:
        found = dict(self.flagged)
        for role, names in self._kind.roles.items():
            if role in found or is_off(role, self._kind, self._reading):
                continue
            # A column of times that is named as the length still gives the times.
            free = self._usable if role == "time" else self._free
            if names.holds is Holds.MOMENT:  # unless its header stands over places or counts
                others = [found.get(other) for other in (*_ENDS, "home", "end", "count")]
                free = [at for at in free if [at] not in others]
            fits = {at: fit(self._header[at], names) for at in free}
            ranks = {at: self._rank(role, at, each) for at, each in fits.items()}
            if best := max(filter(None, ranks.values()), default=None):
                found[role] = [at for at, rank in ranks.items() if rank == best]
        if self._kind is ORDERS and self._known:
            self._ends_by_content(found, self._known)
        if self._kind is ROADS and not found.keys() & {"oneway", "twoway"}:
            worded = [at for at in self._free if _are_directions(self._samples[at])]
            if worded and not is_off("oneway", ROADS, self._reading):
                found["oneway"] = worded
        return found

    def _rank(self, role: str, at: int, fits: int) -> tuple[float, ...] | None:
        """How well a column plays a role; None if it cannot."""
        header, sample = self._header[at], self._samples[at]
        if role in _ENDS and self._known and (fits or is_on_side(header, role)):
            share = sample.share(self._known)
            if share >= 0.5:
                return 1, fits > BY_MEANING and share > 0.9, share, fits
        if not fits or not self._judge.suits(role, at, fits):
            return None
        if self._kind.roles[role].holds in (Holds.PLACE, Holds.LABEL):
            is_name = "name" in words_of(header) or not sample.are_numbers
            is_label = not meanings_of(header) & {"address", "number"}
            return 0, bool(sample.cells), fits, is_label, is_name
        if role == "length":
            return fits, not fit(header, ROADS.roles["time"])
        return fits, bool(sample.cells)

    def _ends_by_content(self, found: Found, known: Known) -> None:
        """Where no header leads to known places, the columns that hold them do."""
        lost = [role for role in _ENDS if self._is_lost(role, found, known)]
        if not lost:
            return
        used = {at for role, columns in found.items() if role not in lost for at in columns}
        is_called, samples = any(role in found for role in lost), self._samples
        holders = [at for at in self._free if at not in used and _are_places(samples[at], known)]
        holders = [at for at in holders if not (is_called and samples[at].are_numbers)]
        if len(holders) == len(lost):
            found |= {role: [at] for role, at in zip(lost, holders, strict=True)}
            self.by_content = lost

    def _is_lost(self, end: str, found: Found, known: Known) -> bool:
        if end in self.flagged or found.keys() & {f"{end}_lat", f"{end}_x", f"{end}_latlon"}:
            return False
        columns = (self._samples[at].cells for at in found.get(end, ()))
        return all(cells and not any(map(known, cells)) for cells in columns)


def _are_places(sample: Sample, known: Known) -> bool:
    """The last of a few rows may be a total."""
    cells = sample.cells
    return sample.share(known) > 0.8 or (len(cells) > 2 and all(map(known, cells[:-1])))


def _are_directions(sample: Sample) -> bool:
    is_clear = any(len(cell) > 4 and direction_of(cell) for cell in sample.cells)
    return is_clear and sample.mostly(lambda cell: direction_of(cell) is not None)
