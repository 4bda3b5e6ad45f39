"""The run itself: compiling, memory, closed streams, forks and process pools."""

import json
import os
import pickle
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pytest
from oracle import hard_job

import pillion
from pillion.check.replay import CheckFailed
from pillion.engine.clock import Clock
from pillion.engine.supervise import supervise
from pillion.model.messages import worded
from pillion.model.stopwatch import STOPWATCH

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits and forks")


def python(code, *, timeout=300, **options):
    line = [sys.executable, "-c", textwrap.dedent(code)]
    return subprocess.run(line, capture_output=True, text=True, timeout=timeout, **options)


@pytest.mark.parametrize("name", ["released_program.py", "released_fleet_program.py"])
def test_a_program_for_an_earlier_release_prints_the_same(name):
    program = Path(__file__).with_name(name)
    printed = subprocess.check_output(
        [sys.executable, program], text=True, env=os.environ | {"MPLBACKEND": "agg"}
    )
    assert printed == program.with_suffix(".txt").read_text()


def test_precompile_leaves_nothing_to_compile():
    subprocess.run([sys.executable, "-m", "pillion.precompile"], check=True, capture_output=True)
    run = python(
        """
        import pandas, pillion, random
        random.seed(0)
        spots = [(random.randrange(9999), random.randrange(9999)) for _ in range(120)]
        points, orders = pillion.Points(spots), [(n, n + 1) for n in range(0, 120, 2)]
        pillion.solve(points, [(n, n) for n in range(120)], 0, time_limit=2)
        for fleet in {"vehicles": 20, "hours": "0:00-1:30"}, {"vehicles": 1}:
            job = pillion.Job(orders, places=points, home=0, unit="m", speed="9m/s", **fleet)
            job.solve(time_limit=1)
        places = pandas.DataFrame(spots, columns=["x", "y"]).assign(name=range(120))
        day = dict(places=places, home=0, unit="m", speed="9m/s", vehicles=9, load_time="5min")
        for loads in [(n % 3, n) for n in range(3, 63)], [(1, n) for n in range(3, 8)]:
            for rules in (
                {"breaks": "15min after 30min driving"},
                {"places": places.assign(bays=1)},
                {"minimize": "cost", "per_km": 2, "per_hour": 30},
            ):
                job = day | {"hours": "0:00-4:00"} | rules
                plan = pillion.Job(loads, **job).solve(time_limit=0.5)
                pillion.Job(loads, **job, plan=plan, now="0:20").solve(time_limit=0.3)
        """
    )
    assert (run.returncode, run.stderr) == (0, "")


def test_easy_jobs_load_no_compiler(examples):
    run = python(
        """
        import sys, pillion
        pillion.Job("villages/orders.csv", roads="villages/roads.csv", home="Depot").solve()
        day = {"places": "haulage/places.csv", "vehicles": "haulage/trucks.csv"}
        pillion.Job("haulage/orders.csv", **day, speed="50km/h", load_time="30min").solve()
        print("numba" in sys.modules)
        """,
        cwd=examples,
    )
    assert run.stdout == "False\n"


def test_the_limit_waits_for_the_compiler():
    class Planned(Clock):
        has_plan = True

    def work():
        time.sleep(0.3)
        stages.append((clock.stage, clock.should_stop))

    STOPWATCH.pause()
    try:
        clock, stages = Planned(STOPWATCH.now() + 0.01, "prove"), []
        supervise(work, clock, lambda: None)
    finally:
        STOPWATCH.resume()
    assert stages == [("compile", False)]


@pytest.mark.parametrize("error", [MemoryError(), ImportError("failed to map segment")])
def test_a_search_that_runs_out_of_memory_keeps_its_plan(monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr("pillion.single.search.search", fail)
    with pytest.warns(pillion.PillionWarning, match="memory ran out"):
        assert pillion.solve(*hard_job(70)).status == "feasible"


@on_linux
@pytest.mark.parametrize("kilobytes", [60_000, 200_000, 400_000])
def test_short_of_memory_there_is_a_plan_or_a_plain_word(command, tmp_path, kilobytes):
    places = "".join(f"{n},{n * n % 997},{n**3 % 991}\n" for n in range(200))
    (tmp_path / "p.csv").write_text("name,x,y\n" + places)
    (tmp_path / "o.csv").write_text("from,to\n" + "".join(f"{n},{n}\n" for n in range(200)))
    line = f'ulimit -v {kilobytes}; exec "$@" solve o.csv --places p.csv --home 0 --format json'
    run = subprocess.run(
        ["sh", "-c", line, "sh", *command],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert "memory ran out" in run.stderr and "Traceback" not in run.stderr
    assert run.returncode == 2 or json.loads(run.stdout)["route"]


@on_linux
@pytest.mark.parametrize("streams", ["2>&1 | true", "2>&-", ">&-", "<&- >&- 2>&-", "2>/dev/full"])
def test_the_file_is_written_whatever_becomes_of_the_streams(command, tmp_path, streams):
    (tmp_path / "r.csv").write_text("from,to,length\nA,B,2")
    (tmp_path / "o.csv").write_text("from,to,count\nA,B,")  # the blank count gives a warning
    line = f'set -o pipefail; "$@" solve o.csv --roads r.csv --home A -o p.json {streams}'
    run = subprocess.run(["bash", "-c", line, "bash", *command], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0 and b"Traceback" not in run.stderr
    assert json.loads((tmp_path / "p.json").read_text())["length"] == 4


@on_linux
def test_a_result_with_nowhere_to_go_is_an_error(command, examples):
    for verb in "contest", "solve":
        line = ["sh", "-c", f'"$@" {verb} contest.in >&-', "sh", *command]
        run = subprocess.run(line, cwd=examples, capture_output=True, text=True)
        assert run.returncode == 2 and "standard output is closed" in run.stderr


@on_linux
def test_a_child_forked_after_a_time_limit_can_search():
    run = python(
        """
        import multiprocessing, random, sys, pillion
        rng = random.Random(2)
        points = pillion.Points([(rng.random(), rng.random()) for _ in range(40)])

        def stop_while_loading(progress):
            if progress.length and "numba" in sys.modules:
                raise KeyboardInterrupt

        def solve(progress=None):
            stops = [(n, n) for n in range(40)]
            return pillion.solve(points, stops, 0, time_limit=None, progress=progress)

        try:
            solve(stop_while_loading)
        except pillion.Interrupted:
            with multiprocessing.get_context("fork").Pool(1) as pool:
                print(pool.apply_async(solve).get(200).status)
        """
    )
    assert run.stdout == "optimal\n"


def test_every_error_pickles():
    plan = pillion.solve(pillion.Roads([(1, 2, 3)]), [(1, 2)], 1)
    kinds = pillion.PillionError, pillion.InputError, pillion.PillionWarning, CheckFailed
    for error in *(kind("why") for kind in kinds), pillion.NoRoundError("why", 3):
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy), vars(copy)) == (type(error), "why", vars(error))
    assert pickle.loads(pickle.dumps(pillion.Interrupted(plan))).plan.length == 6


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("say where with --home PLACE", "say where with home=..."),
        ("use --column count=none", "use column={'count': 'none'}"),
        ("--decimal point or --decimal comma", "decimal='point' or decimal='comma'"),
        ("give --load-time 10min, or --ignore-case", "give load_time='10min', or ignore_case=True"),
        ("'--open' is not a place in a--b.csv", "'--open' is not a place in a--b.csv"),
    ],
)
def test_python_callers_read_keywords(flags, keywords):
    assert worded(flags) == keywords
