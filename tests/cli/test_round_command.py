import json
import os
import random
import signal
import subprocess

import pytest

import pillion.write.json

FILES = {"r_csv": "from,to,length,oneway\nA,B,2,no\nB,C,1,yes", "o_csv": "from,to\nA,B"}
SOLVE = "solve o.csv --roads r.csv --home A"


@pytest.fixture
def long_job(tmp_path):
    """Too hard to be proven soon."""
    rng = random.Random(0)
    places = "".join(f"{n},{rng.randrange(9999)},{rng.randrange(9999)}\n" for n in range(1500))
    (tmp_path / "p.csv").write_text("name,x,y\n" + places)
    (tmp_path / "o.csv").write_text("from,to\n" + "".join(f"{n},{n}\n" for n in range(1500)))
    return ["solve", tmp_path / "o.csv", "--places", tmp_path / "p.csv", "--home", "0"]


def read_until(terminal, text):
    shown = b""
    while text not in shown:
        shown += os.read(terminal, 4096)
    return shown.decode()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve o.csv", "with --home PLACE"),
        ("solve o.csv --roads r.csv", "--home PLACE"),
        ("solve o.csv --osm x.osm --home A", "x.osm"),
        ("solve none.csv --roads r.csv --home A", "none.csv: cannot be read"),
        (f"{SOLVE} --end Bb", "--end: 'Bb' is not a place in r.csv; the nearest name is 'B'"),
        (f"{SOLVE} --end B --open", "not allowed with"),
        (f"{SOLVE} --time-limit nan", "not a number of seconds"),
        (f"{SOLVE} --metric manhattan", "is for --places with no other distances"),
        (f"{SOLVE} -o a.csv -o b.json", "only once"),
        (f"{SOLVE} --column from=1", "say which"),
        (f"{SOLVE} -o p.png", "use --map"),
        (f"{SOLVE} --map p.bmp", "use .html"),
        (f"{SOLVE} -o no/p.json", "its folder does not exist"),
        (f"{SOLVE} -o ./r.csv", "would overwrite r.csv"),
        (f"{SOLVE} --format gpx", "needs latitudes and longitudes"),
    ],
)
def test_bad_usage(cli, line, message):
    assert message in cli(line, **FILES).refusal()


def test_no_round_names_the_row(cli):
    result = cli(SOLVE, r_csv=FILES["r_csv"], o_csv="from,to,name\nA,B,\n\nB,C,eggs")
    assert "o.csv, line 4: order 2 ('eggs'): 'C' cannot be left" in result.refusal(1)


def test_a_link_to_an_input_is_not_overwritten(cli, tmp_path):
    cli(SOLVE, **FILES)
    os.link(tmp_path / "o.csv", tmp_path / "same.csv")
    assert "would overwrite o.csv" in cli(f"{SOLVE} -o same.csv").refusal()


def test_a_failed_write_leaves_the_old_file_and_no_other(cli, tmp_path, monkeypatch):
    def full_disk(*_, **__):
        yield "half"
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(pillion.write.json, "json_chunks", full_disk)
    assert "p.json: cannot be written" in cli(f"{SOLVE} -o p.json", p_json="old", **FILES).refusal()
    assert (tmp_path / "p.json").read_text() == "old"
    assert sorted(os.listdir(tmp_path)) == ["o.csv", "p.json", "r.csv"]


def test_a_closed_pipe_ends_quietly(command, examples):
    reading, writing = os.pipe()
    os.close(reading)
    for verb in ("contest", "solve --quiet"):
        line = [*command, *verb.split(), examples / "contest.in"]
        run = subprocess.run(line, stdout=writing, stderr=subprocess.PIPE)
        assert (run.returncode, run.stderr) == (0, b"")


def test_a_terminal_as_input_gets_the_help(command):
    _, terminal = pytest.importorskip("pty").openpty()
    assert b"usage: pillion" in subprocess.check_output(command, stdin=terminal)


def test_a_long_itinerary_is_summarised_on_a_terminal_only(command, long_job):
    screen, terminal = pytest.importorskip("pty").openpty()
    line = [*command, *long_job, "--time-limit", "0"]
    subprocess.run(line, stdout=terminal, check=True)
    assert read_until(screen, b"-o plan.txt").count("\n") < 30
    assert subprocess.check_output(line).count(b"\n") > 2900


def test_progress_shows_and_ctrl_c_prints_the_best_plan(command, long_job):
    screen, terminal = pytest.importorskip("pty").openpty()
    line = [*command, *long_job, "--format", "json", "--time-limit", "200"]
    process = subprocess.Popen(
        line, stdout=subprocess.PIPE, stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip
    assert "bound" in read_until(screen, b"gap")
    process.send_signal(signal.SIGINT)
    plan = json.loads(process.communicate()[0])
    assert process.returncode == 130 and plan["status"] == "feasible"
