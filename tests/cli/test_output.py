"""A plan is not lost to an output that cannot be written, or to Ctrl-C."""

import builtins
import json
import os
import signal
import zipfile

import pillion.write.json

SOLVE = "solve o.csv --roads r.csv --home A"
FILES = {"o_csv": "from,to\nA,B", "r_csv": "from,to,length\nA,B,2"}


def test_with_an_output_file_the_totals_still_show(cli, tmp_path):
    status, out, err = cli(f"{SOLVE} -o p.json --drivers d.zip --language de", **FILES)
    assert (status, out) == (0, "") and "Total length 4" in err and "proven shortest" in err
    assert b"Beladen" in zipfile.ZipFile(tmp_path / "d.zip").read("Round.html")
    assert cli(f"{SOLVE} -o p.json --quiet").err == ""
    assert "as in drivers.zip" in cli(f"{SOLVE} --drivers d").refusal()


def test_a_file_that_excel_holds_is_refused_before_the_search(cli, monkeypatch):
    def locking(path, mode="r", *args, real=open, **options):
        if str(path).endswith("p.xlsx") and "+" in mode:
            raise PermissionError(13, "Permission denied")
        return real(path, mode, *args, **options)

    monkeypatch.setattr(builtins, "open", locking)
    monkeypatch.setattr("pillion.job.Job.solve_with", None)
    assert "such as Excel, close it" in cli(f"{SOLVE} -o p.xlsx", p_xlsx="old", **FILES).refusal()


def test_a_file_that_is_locked_meanwhile_is_saved_under_another_name(cli, tmp_path, monkeypatch):
    def locking(draft, path, real=os.replace):
        if path.endswith("p.json"):
            raise PermissionError(13, "Permission denied")
        real(draft, path)

    monkeypatch.setattr(os, "replace", locking)
    (tmp_path / "p-2.json").write_text("mine")
    err = cli(f"{SOLVE} -o p.json --map m.html", p_json="old", **FILES).refusal()
    assert "p.json: cannot be written" in err and "saved as p-3.json instead" in err
    assert json.loads((tmp_path / "p-3.json").read_text())["length"] == 4
    assert [(tmp_path / name).read_text() for name in ("p.json", "p-2.json")] == ["old", "mine"]
    assert (tmp_path / "m.html").exists()


def test_a_first_ctrl_c_lets_the_writing_finish_and_a_second_does_not(cli, tmp_path, monkeypatch):
    def interrupted(*args, real=pillion.write.json.json_chunks, **options):
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        yield from real(*args, **options)

    monkeypatch.setattr(pillion.write.json, "json_chunks", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        for presses, written in (2, []), (1, ["m.html", "p.json"]):  # noqa: B007
            assert cli(f"{SOLVE} -o p.json --map m.html", **FILES).status == 130
            assert sorted(set(os.listdir(tmp_path)) - {"o.csv", "r.csv"}) == written
            assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
