"""Where a job's driving times come from: a speed, a table of times, or the distances' own."""

from fractions import Fraction

import numpy as np

from pillion.model.arrays import NO_WAY, Floats, Ints, ints
from pillion.model.errors import InputError
from pillion.model.timing import Timing
from pillion.model.travel import Travel
from pillion.model.units import METRES, SECONDS
from pillion.read.inputs import Inputs
from pillion.read.options import is_fleet, speeds_of
from pillion.read.tables.names import UNKNOWN, Names
from pillion.read.tables.reading import Reading, quoted
from pillion.travel.points import Points
from pillion.travel.timing import ByAxis, BySpeed, ByTable


def minimizes_time(inputs: Inputs) -> bool:
    return inputs.minimize == "time" or (inputs.profile is not None and inputs.minimize != "length")


def needs_times(inputs: Inputs) -> bool:
    return is_fleet(inputs) or minimizes_time(inputs)


def no_times(inputs: Inputs) -> InputError:
    sources = "--speed 36km/h or --times FILE"
    if inputs.roads is not None:
        sources += ", or give the roads a time column"
    elif inputs.osm is not None:
        sources = f"--profile car, {sources}"
    who = "a fleet" if is_fleet(inputs) else "--minimize time"
    return InputError(f"{who} needs driving times; add {sources}")


def by_speed(travel: Travel, inputs: Inputs) -> Timing:
    if travel.unit in SECONDS:
        raise InputError(f"--speed needs lengths, but the distances are times, in {travel.unit}")
    if travel.unit not in METRES:
        raise InputError(
            "--speed needs the unit of the lengths, which the files do not say; "
            "add --unit m, --unit km or --unit mi"
        )
    tick = METRES[travel.unit] / 10**travel.scale.decimals
    paces = [tick / speed for speed in speeds_of(inputs.speed)]
    if len(paces) == 1:
        return BySpeed(travel, paces[0], minimizes_time=minimizes_time(inputs))
    if not isinstance(travel, Points) or travel.metric == "great-circle":
        raise InputError("--speed: a speed for each axis needs --places with x and y, and no roads")
    if (axes := len(travel.steps(ints([]), ints([])))) != len(paces):
        raise InputError(f"--speed: there are {len(paces)} speeds, but the places have {axes} axes")
    return ByAxis(travel, paces, minimizes_time=minimizes_time(inputs))


def by_own_lengths(travel: Travel, unit: str, inputs: Inputs) -> Timing:
    """For distances that are themselves times, in `unit`."""
    pace = Fraction(SECONDS[unit], 10**travel.scale.decimals)
    return BySpeed(travel, pace, minimizes_time=minimizes_time(inputs))


def by_table(
    travel: Travel, names: Names, seconds: Floats, stops: Ints, inputs: Inputs, reading: Reading
) -> Timing:
    """`seconds` has a row and a column for each of `names`, and NaN where there is no way."""
    rows = np.zeros(len(travel.places), np.int64)
    for stop in np.unique(stops).tolist():
        rows[stop] = names.match(name := str(travel.places[stop]))
        if rows[stop] == UNKNOWN:
            reading.fault("--times", f"{quoted(name)} is not a place in {names.source}")
    reading.stop_at_faults()
    missing = np.isnan(seconds)
    # A microsecond is a float's error, and no reason to round up.
    whole = ints(np.ceil(np.round(np.where(missing, 0, seconds), 6)))
    whole[missing] = NO_WAY
    return ByTable(travel, whole, rows, minimizes_time=minimizes_time(inputs))
