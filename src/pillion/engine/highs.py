"""Opens HiGHS for linear programmes that are solved again and again from a warm basis."""

from typing import Any

import highspy

_OPTIONS = {"output_flag": False, "presolve": "off", "solver": "simplex"}


def open_highs(**options: object) -> Any:
    highs = highspy.Highs()
    for name, value in (_OPTIONS | options).items():
        highs.setOptionValue(name, value)
    return highs
