"""The legs as a pandas DataFrame."""

from typing import Any

from pillion.model.errors import PillionError
from pillion.model.route import Result
from pillion.write.csv import UNROLLED
from pillion.write.steps import order_name, steps


def legs_frame(plan: Result) -> Any:
    """With the columns of the CSV."""
    try:
        import pandas
    except ImportError:
        raise PillionError("to_frame needs pandas: pip install pandas") from None
    number = plan.problem.travel.scale.number
    rows = [
        (at, *leg[:3], order_name(plan, leg) or None, leg.length, times, number(total))
        for at, leg, times, _, total, _ in steps(plan, UNROLLED)
    ]
    columns = ["leg", "from", "to", "order", "name", "length", "times", "total"]
    return pandas.DataFrame(rows, columns=columns).astype({"order": "Int64"})
