"""The legs as a pandas DataFrame."""

from typing import Any

from pillion.model.errors import PillionError
from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.write.duties import MOMENTS
from pillion.write.rows import LENGTHS, columns, rows


def legs_frame(plan: Result) -> Any:
    """With the columns of the CSV. Moments are timestamps, or without dates, times since 0:00."""
    try:
        import pandas
    except ImportError:
        raise PillionError("to_frame needs pandas: pip install pandas") from None
    names, number = columns(plan), plan.problem.travel.scale.number
    listed, name = list(rows(plan)), names.index("name")
    lengths = [names.index(each) for each in LENGTHS]
    for row in listed:
        row[name] = row[name] or None
        for at in lengths:
            row[at] = number(row[at])
    frame = pandas.DataFrame(listed, columns=names).astype({"order": "Int64"})
    if isinstance(plan, Schedule):
        for moment in MOMENTS:
            since = pandas.to_timedelta(frame[moment].astype(float), unit="s")
            frame[moment] = pandas.Timestamp(plan.day) + since if plan.day else since
        frame.attrs["unserved"] = [left._asdict() for left in plan.unserved]
    return frame
