"""The legs as rows of plain values, for the CSV, the DataFrame and the workbook."""

from collections.abc import Iterator
from typing import Any

from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.write.duties import MOMENTS, duties
from pillion.write.steps import order_name, steps

UNROLLED = 1_000_000
"""A sheet holds little more."""
LENGTHS = ("length", "total")
"""These columns hold ticks, and those of MOMENTS seconds."""


def columns(plan: Result) -> list[str]:
    names = ["leg", "from", "to", "order", "name", "length", "times", "total"]
    if isinstance(plan, Schedule):
        return ["vehicle", *names, "time", *MOMENTS]
    return names if plan.time is None else [*names, "time"]


def rows(plan: Result, unroll_up_to: int = UNROLLED) -> Iterator[list[Any]]:
    if isinstance(plan, Schedule):
        for duty in duties(plan, unroll_up_to):
            for move in duty.moves:
                leg = move.leg
                yield [
                    duty.name, move.number, *leg[:3], order_name(plan, leg.order), move.ticks,
                    duty.times, move.total, leg.time, *move.moments,
                ]  # fmt: skip
        return
    for step in steps(plan, unroll_up_to):
        name = order_name(plan, step.leg.order)
        row = [step.number, *step.leg[:3], name, step.ticks, step.times, step.total]
        yield row if plan.time is None else [*row, step.leg.time]
