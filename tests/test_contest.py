import random
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import Instance, floyd_warshall

import pillion
from pillion import contest
from pillion.read import contest as reader
from pillion.read.contest import read_contest

EXAMPLE = "1\n5 7 2\n1 2 7\n1 3 5\n1 5 2\n2 4 10\n2 5 1\n3 4 3\n3 5 4\n3\n1 4 2\n5 3 1\n5 1 1\n"


@pytest.mark.parametrize(
    "data",
    [
        EXAMPLE.encode("utf-8-sig"),
        EXAMPLE.encode("utf-16"),
        EXAMPLE.replace("\n", "\r\n\r\n").encode(),
        EXAMPLE.replace("\n", " ").strip().encode(),
    ],
)
def test_forms_change_nothing(cli, data):
    assert cli("contest a.in", a_in=data) == (0, "43\n", "")


@pytest.mark.parametrize(
    ("case", "answer"),
    [
        ("2 3 1  1 2 9  2 1 4  1 2 6  1  1 2 1", 8),  # parallel roads
        ("2 2 1  1 1 5  1 2 3  1  2 2 1", 6),  # a loop, and an order that only needs a visit
        ("2 1 1  1 2 3  0", 0),
        ("3 1 1  1 2 3  2  3 3 0  1 2 1", 6),  # no load, so place 3 may be cut off
        ("1000000000000 1 1  1 1000000000000 5  1  1 1000000000000 1000000000", 10**10),
    ],
)
def test_edge_cases(cli, case, answer):
    assert cli("contest a.in", a_in=f"1 {case}").out == f"{answer}\n"


@pytest.mark.parametrize("is_small", [True, False])
def test_random_cases_agree_with_brute_force(cli, monkeypatch, is_small):
    monkeypatch.setattr(reader, "_PIECE", 7)
    if not is_small:
        monkeypatch.setattr(contest, "is_small", lambda counts: False)
    rng, numbers, answers = random.Random(0), [60], ""
    for _ in range(60):
        size = rng.randint(1, 12)
        pairs = [(n, n - 1) for n in range(1, size)]
        pairs += [rng.choices(range(size), k=2) for _ in range(rng.choice([0, 300]))]
        roads = [(a, b, rng.randint(0, 99) + 900 * (0 in (a, b)), False) for a, b in pairs]
        orders = [
            (*rng.choices(range(size), k=2), rng.randint(0, 3)) for _ in range(rng.randint(0, 5))
        ]
        answers += f"{Instance(None, floyd_warshall(size, roads), orders, 0).optimum()}\n"
        numbers += [size, len(roads), 1, *(n for a, b, d, _ in roads for n in (a + 1, b + 1, d))]
        numbers += [len(orders), *(n for a, b, count in orders for n in (a + 1, b + 1, count))]
    assert cli("contest a.in", a_in=" ".join(map(str, numbers))).out == answers


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "a.in, line 1: the input ends before the number of cases"),
        (EXAMPLE.replace("2 4 10", "2 4 1.5"), "case 1, line 6: '1.5' is not a whole number"),
        (EXAMPLE.replace("2 4 10", "2 4 -1"), "case 1, line 6: '-1' is not a whole number"),
        (EXAMPLE.replace("2 4 10", "2 6 1"), "case 1, line 6: road 4 names place 6"),
        (EXAMPLE.replace("5 7 2", "5 7 0"), "case 1, line 2: home is 0"),
        ("2" + EXAMPLE[1:], "case 2, line 13: the input ends before the number of places"),
        (
            "1\n5 99999999999999 1\n1 2 3\n",
            "line 3: the input ends before road 2 of 99999999999999",
        ),
        (EXAMPLE + "7\n", "line 14: more follows"),
    ],
)
def test_malformed_input(cli, text, message):
    assert message in cli("contest a.in", a_in=text).refusal()


def test_a_place_that_is_cut_off(cli):
    message = cli("contest a.in", a_in="1  3 1 1  1 2 5  2  1 2 1  3 1 1").refusal(1)
    assert "case 1: order 2: 3 cannot be reached from home 1" in message


@given(
    st.binary(max_size=40)
    | st.lists(st.integers(0, 4)).map(lambda n: str(n)[1:-1].replace(",", "").encode())
)
def test_any_bytes_raise_only_pillion_errors(data):
    try:
        assert all(contest.shortest_round(case) >= 0 for case in read_contest(data, "a"))
    except pillion.PillionError as error:
        assert str(error)


def test_the_program_imports_nothing_slow():
    line = [sys.executable, "-X", "importtime", "-m", "pillion"]
    run = subprocess.run(line, input=EXAMPLE, capture_output=True, text=True, check=True)
    assert run.stdout == "43\n"
    assert "numpy" not in run.stderr and "argparse" not in run.stderr


def test_solve_shows_one_case(cli):
    text = "2  2 1 1  1 2 3  0" + EXAMPLE[1:]
    assert cli("solve a.in --case 2 --format json", a_in=text).plan()["length"] == 43
    assert cli("solve a.in --end 2 --format json").plan()["length"] == 3
    assert "nothing to drive" in cli("solve a.in").out
    assert "no case 3" in cli("solve a.in --case 3").refusal()
