"""An unused column in its table: what its header is about, and which roles its times may have."""

from functools import cached_property

from pillion.read.clock.looks import is_range, names_a_day
from pillion.read.doubts import words
from pillion.read.doubts.shapes import Shape
from pillion.read.doubts.words import Topic, topic_of
from pillion.read.tables.headers import meanings_of, plain, unit_of
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import PLACES, VEHICLES, Holds

_OF_POSITION = ("address", "street", "number", "postcode", "town", "region")


class TableColumn(Shape):
    def __init__(self, table: Table, at: int) -> None:
        super().__init__(table.columns[at])
        self.table, self.at = table, at
        self.header = table.header_of(at)
        self.roles = [role for role, columns in table.found.items() if at in columns]
        """Those that its header suggested, whether or not they were read."""
        self.holds = {table.kind.roles[role].holds for role in self.roles}
        self.meanings, self.unit = meanings_of(self.header), unit_of(self.header)
        self.topic = topic_of(self.header)
        if any(role.endswith(_OF_POSITION) and role != "number" for role in self.roles):
            self.topic = Topic.LABEL
        elif self.numbers and topic_of(self.units) in (Topic.MEASURE, Topic.MONEY):
            self.topic = topic_of(self.units)

    @cached_property
    def is_quantity(self) -> bool:
        """Whether it holds numbers that measure or count something."""
        is_label = self.topic is Topic.LABEL or self.holds & {Holds.COORDINATE, Holds.PLACE}
        if not any(self.numbers) or is_label:
            return False
        return self.topic in (Topic.MEASURE, Topic.MONEY) or not self.are_identifiers(self.at == 0)


def time_roles(column: TableColumn) -> list[str]:
    """The roles that times could have, the likeliest first."""
    meanings, kind = column.meanings, column.table.kind
    first = column.first
    is_date = "date" in meanings or names_a_day(first) or words.WEEKDAYS.has(plain(first))
    own = [role for role in column.roles if kind.roles[role].holds is not Holds.LABEL]
    if kind is PLACES:
        return ["opening_hours"] if any(map(is_range, column.some[:40])) else ["opens", "closes"]
    if kind is VEHICLES:
        roles = ["finish", "start"] if _follows_time(column) else ["start", "finish"]
        roles = ["hours", *roles] if "-" in first else [*roles, "hours"]
    elif meanings & {"service", "duration"}:
        roles = ["load_time", "unload_time", "duration"]
    elif meanings & {"deliver", "due", "unloading"}:
        roles = ["drop_date" if is_date else "drop_latest", "drop_window", "drop_earliest"]
    elif meanings & {"drop", "end", "to"}:
        roles = ["drop_date"] if is_date else ["arrival"]
    elif _follows_time(column):
        roles = ["latest", "arrival", "drop_latest", "window"]
    elif _follows_drop(column):
        roles = ["drop_window" if is_range(first) else "arrival", "drop_latest", "window"]
    else:
        roles = ["window", "earliest", "latest", "drop_latest"]
    if is_date and not roles[0].startswith("drop"):
        own.append("date")
    return list(dict.fromkeys(own + roles))


def _follows_time(column: TableColumn) -> bool:
    """Whether the column to its left holds times of day too, so that this may end a range."""
    return column.at > 0 and _has_times_of_day(column.table, column.at - 1)


def _follows_drop(column: TableColumn) -> bool:
    """Whether it stands after the drop, and other times before that."""
    drop = column.table.used.get("to", column.at)
    return drop < column.at and any(_has_times_of_day(column.table, at) for at in range(drop))


def _has_times_of_day(table: Table, at: int) -> bool:
    sample = table.sample(at)
    if any(":" in cell for cell in sample.cells):
        return True
    return sample.are_times and not names_a_day(sample.cells[0])
