"""Each vehicle's rules on breaks, and the errors for those that cannot be kept."""

import numpy as np

from pillion.model.arrays import Ints
from pillion.model.fleet import FOREVER, BreakRule, Fleet, Vehicle
from pillion.model.moments import DAY, duration_text
from pillion.read.clock.breaks import NO_BREAKS, parse_breaks
from pillion.read.job.inputs import Inputs, value_of
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.times import parsed


def read_breaks(inputs: Inputs, vehicles: Table, reading: Reading) -> list[tuple[BreakRule, ...]]:
    """A cell takes the place of the flag. Here `none` is no blank, but means no rules."""
    default = value_of(inputs, "breaks", ())
    cells = parsed(vehicles, "breaks", parse_breaks, reading)
    rules = [default if own is None else own for own in cells]
    for row, cell in enumerate(vehicles.column("breaks") if "breaks" in vehicles else ()):
        if cell.strip().lower() in NO_BREAKS:
            rules[row] = ()
    if default and default not in rules:
        reading.doubt(
            f"--breaks is not used, since every row of {vehicles.name} has rules of its own; "
            "to use it, add --column breaks=none"
        )
    for each in [each for each in dict.fromkeys(rules) if each][:3]:
        reading.notes.append(f"breaks: {', '.join(rule.text for rule in each)}")
    return rules


def refuse_unkept(fleet: Fleet, counts: Ints, orders: Table, reading: Reading) -> None:
    """Faults for a pause that fills a vehicle's hours, and for handling that no rule allows."""
    rows = [vehicle for vehicle in fleet.vehicles if vehicle.is_available]
    for vehicle in rows:
        for rule in vehicle.breaks:
            if _fills_hours(rule, vehicle, fleet):
                reading.fault(
                    f"the hours of {quoted(vehicle.name)}",
                    f"the rule {quoted(rule.text)} leaves no time for work from "
                    f"{fleet.moment_text(vehicle.start)} to {fleet.moment_text(vehicle.finish)}",
                )
    if not rows or not all(vehicle.breaks for vehicle in rows):
        return
    mildest = max((min(row.breaks, key=_longest_work) for row in rows), key=_longest_work)
    for doing, seconds in ("loading", fleet.load_time), ("unloading", fleet.unload_time):
        late = np.flatnonzero((seconds > _longest_work(mildest)) & (counts > 0)).tolist()
        if late:
            reading.fault(
                orders.where_all(late),
                f"{doing} takes {duration_text(seconds.item(late[0]))} and cannot be interrupted, "
                f"but the rule {quoted(mildest.text)} allows "
                f"{duration_text(_longest_work(mildest))} of work on end",
            )


def _longest_work(rule: BreakRule) -> int:
    """Of loading or unloading. By the clock, one day's pause is early and the next one's late."""
    if rule.measure == "clock":
        return DAY + rule.window[1] - rule.window[0] - rule.pause
    return FOREVER if rule.measure == "driving" else rule.limit


def _fills_hours(rule: BreakRule, vehicle: Vehicle, fleet: Fleet) -> bool:
    """Whether the pause covers the vehicle's hours, wherever in its window it begins."""
    if rule.measure != "clock" or not 0 < vehicle.finish - vehicle.start <= rule.pause:
        return False
    windows = fleet.daily([rule.window], vehicle.start - rule.pause, vehicle.start)
    return any(b <= vehicle.start and a + rule.pause >= vehicle.finish for a, b in windows)
