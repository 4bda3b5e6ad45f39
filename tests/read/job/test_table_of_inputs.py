"""Each row of the table of inputs reaches Python, the command and the app."""

import inspect

import pytest

import pillion
from pillion.app.form import RUNNING_DAY, with_fields
from pillion.cli.arguments import make_parser
from pillion.model.messages import worded
from pillion.read.job.inputs import INPUTS, Takes, flag
from pillion.read.tables.vocabulary import KINDS


@pytest.mark.parametrize(("name", "row"), INPUTS.items(), ids=INPUTS)
def test_a_row_is_a_typed_keyword_a_flag_and_a_field(name, row):
    keyword = inspect.signature(pillion.Job).parameters[name]
    assert keyword.annotation is not keyword.empty
    assert getattr(make_parser(["solve"]).parse_args(["solve", "o.csv"]), name) is keyword.default
    page = with_fields("<!-- fields --><!-- rare fields -->")
    assert page.count(f'name="{name}"') == (bool(row.label) and name not in RUNNING_DAY)
    assert worded(flag(name)) == name + ("=True" if row.takes is Takes.SWITCH else "=")
    if row.column:
        kind, role = row.column.split(".")
        assert role in KINDS[kind].roles and row.parse


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_the_roles_of_a_table_have_different_labels(kind):
    labels = [role.label for role in kind.roles.values()]
    assert all(labels) and len(set(labels)) == len(labels)
