"""Tables of plain values, and the small ones beside a plan: loads left, moves and costs."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Cost, Schedule
from pillion.write.activities import DRAWN_LEGS, Left, cargo, itineraries, loads_left
from pillion.write.columns import ENDS, Column
from pillion.write.figures import Readable, counted

LOADS, PRICE = Column("Loads", "count"), Column("Price each", "money")


class PlainTable(NamedTuple):
    columns: list[Column]
    rows: list[list[Any]]
    """Plain values; None is a blank."""
    name: str = ""
    title: str = ""

    def add(self, column: Column, cells: Iterable[Any], *, always: bool = False) -> None:
        """One more column, unless it would be blank."""
        cells = list(cells)
        if always or any(cell is not None for cell in cells):
            self.columns.append(column)
            for row, cell in zip(self.rows, cells, strict=True):
                row.append(cell)

    def worded(self, figures: Readable) -> Iterator[list[str]]:
        ways: dict[str, Any] = {"count": "{:,}".format, "money": figures.money}
        words = [ways.get(column.kind, printable) for column in self.columns]
        for row in self.rows:
            pairs = zip(words, row, strict=True)
            yield ["" if value is None else word(value) for word, value in pairs]


def side_tables(plan: Result) -> list[PlainTable]:
    """Those that have any rows."""
    tables = *left_tables(plan), moves_table(plan), cost_table(plan)
    return [table for table in tables if table and table.rows]


def left_groups(plan: Result) -> dict[str, list[Left]]:
    """The loads that do not fit, apart from those that are cheaper to leave."""
    left = list(loads_left(plan))
    return {
        "Left behind": [each for each in left if not each.by_choice],
        "Better left": [each for each in left if each.by_choice],
    }


def left_tables(plan: Result) -> Iterator[PlainTable]:
    for name, group in left_groups(plan).items():
        rows = [
            [_order(each.carrying), each.origin, each.destination, each.loads] for each in group
        ]
        title = f"{name}: {counted(sum(each.loads for each in group), 'load')}"
        table = PlainTable([Column("Order"), *ENDS, LOADS], rows, name, title)
        table.add(PRICE, (each.price for each in group))
        table.add(Column("Why"), (each.reason for each in group))
        yield table


def moves_table(plan: Result) -> PlainTable | None:
    if not isinstance(plan, Schedule) or plan.earlier is None:
        return None
    rows, nobody = [], "no vehicle"
    for number, loads, before, after in plan.earlier.moves:
        order = plan.problem.orders[number - 1]
        name = _order(cargo(number, order.name or ""))
        rows.append([name, order.pickup, order.drop, loads, before or nobody, after or nobody])
    columns = [Column("Order"), *ENDS, LOADS, Column("Was on"), Column("Now on")]
    return PlainTable(columns, rows, "Changes", "Changes")


def cost_table(plan: Result) -> PlainTable | None:
    """By vehicle and by kind, without kinds that cost nothing. Its last row is the total."""
    if not isinstance(plan, Schedule) or (total := plan.cost_by_kind) is None:
        return None
    costs = [
        (each.name, each.shift.cost.times(each.times))
        for each in itineraries(plan, DRAWN_LEGS)
        if each.shift and each.shift.cost
    ]
    if total.prices:
        costs.append(("Loads left", Cost(prices=total.prices)))
    if total.changes:
        costs.append(("Loads moved", Cost(changes=total.changes)))
    kinds = [kind for kind in ("fixed", "distance", "hours") if getattr(total, kind)]
    rows = [
        [name, *(getattr(cost, kind) or None for kind in kinds), sum(cost)]
        for name, cost in (*costs, ("Total", total))
    ]
    columns = [Column("Vehicle"), *(Column(kind.title(), "money") for kind in (*kinds, "total"))]
    return PlainTable(columns, rows, "Costs", "Costs")


def _order(carrying: str) -> str:
    return carrying.removeprefix("order ")
