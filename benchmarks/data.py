"""The instances in a data folder, and running a command while measuring it."""

import compileall
import csv
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from generate import write_city

import pillion
from pillion.precompile import precompile

PILLION = str(Path(sys.executable).with_name("pillion"))


class City(NamedTuple):
    name: str
    orders: Path
    roads: Path
    home: str
    expected: dict

    def arguments(self):
        return [str(self.orders), "--roads", str(self.roads), "--home", self.home]

    def counts(self):
        return [int(row["count"]) for row in read_rows(self.orders)]


class Run(NamedTuple):
    output: bytes
    seconds: float
    megabytes: int
    is_complete: bool


def warm_up():
    """Compile the kernels, and the modules as installing would."""
    compileall.compile_dir(Path(pillion.__file__).parent, quiet=1)
    precompile()


def read_rows(path):
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def folder_or_grid(folder, seed, scratch):
    if folder is None:
        write_city(scratch / "cities" / "grid", seed)
    return folder or scratch


def cities(folder):
    expected = {row["instance"]: row for row in read_rows(folder / "cities" / "expected.csv")}
    for orders in sorted(folder.glob("cities/*/*.csv"), key=lambda path: path.stat().st_size):
        if orders.name != "roads.csv":
            name = f"{orders.parent.name}/{orders.stem}"
            known = expected.get(name, {})
            home = known.get("home") or read_rows(orders)[0]["from"]
            yield City(name, orders, orders.with_name("roads.csv"), home, known)


def measure(command, stdin=os.devnull, cap=3600):
    """Wall time and peak memory of a whole process, which is killed after `cap` seconds."""
    with tempfile.TemporaryDirectory() as folder, open(stdin, "rb") as source:
        report = Path(folder, "report")
        launch = [sys.executable, Path(__file__).with_name("launch.py"), report, str(cap), *command]
        output = subprocess.run(launch, stdin=source, stdout=subprocess.PIPE, check=True).stdout
        seconds, megabytes, status = report.read_text().split()
    return Run(output, float(seconds), int(megabytes), status == "0")


def solve(arguments, *flags):
    """Pillion's run, and the totals of its plan."""
    run = measure([PILLION, "solve", *arguments, "--format", "json", "--quiet", *flags])
    if not run.is_complete:
        raise SystemExit(f"pillion failed on {arguments}")
    return run, json.loads(run.output.partition(b",\n")[0] + b"}")


def gap(plan):
    """The proven gap, as a share of the empty length."""
    share = (plan["length"] - plan["lower_bound"]) / (plan["empty"] or 1)
    return "proven" if plan["status"] == "optimal" else f"{max(share, 1e-5):.3%}"


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles):
    print()
    print_row(*titles)
    print_row(*["---"] * len(titles))
