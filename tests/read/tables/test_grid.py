"""The short cut for plain text gives the same cells as the csv module."""

import csv
import io
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from pillion.read.tables import grid
from pillion.read.tables.layout import find_table
from pillion.read.tables.reading import Reading
from pillion.read.tables.vocabulary import ORDERS

CELLS = st.sampled_from(["a", "a", "a", "12", "b c", "é", "", " ", " d", "e "])
ROWS = st.lists(CELLS, min_size=2, max_size=2) | st.lists(CELLS, max_size=4)


@given(st.lists(ROWS), st.sampled_from(",\t "), st.sampled_from(["", "\n"]), st.integers(0, 3))
def test_batches_hold_every_row_with_its_line(rows, separator, end, start):
    text = "\n".join(map(separator.join, rows)) + end
    read = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    expected = [(line, row) for line, row in enumerate(read, 1) if "".join(row).strip()]
    with patch.object(grid, "_PIECE", 8):
        batches = list(grid.TextGrid(text, "t", separator).batches(start))
    found = [pair for each in batches for pair in zip(each.lines, each.rows, strict=True)]
    assert found == expected[start:]
    for each in batches:
        is_even = all(len(row) == 2 for row in each.rows)
        assert list(map(list, zip(*each.columns(2), strict=True))) == (each.rows if is_even else [])


def test_rows_without_data_are_found_far_from_the_end(recwarn):
    orders = ["Yard,Mill,1"] * 10_000
    lines = ["from,to,count", *orders, "from,to,count", *orders, "-,-,Total", *orders]
    reading = Reading()
    table = find_table(grid.TextGrid("\n".join(lines), "t", ","), ORDERS, reading)
    assert len(table) == 30_000 and table.lines[-1] == len(lines)
    assert reading.notes == ["t, line 10002: taken as the header again, not as data"]
    assert "line 20003: taken as a total" in str(recwarn.pop().message)
