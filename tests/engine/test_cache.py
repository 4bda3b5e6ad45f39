"""Kernels on disk: stale, damaged, shared by processes, or with nowhere to go."""

import os
import subprocess
import sys

KERNELS = """
from pillion.engine.kernels import kernel
from pillion.model.stopwatch import STOPWATCH
from pillion_inner import inner
import time

@kernel
def outer(x):
    return inner(x) + 1

paused = time.monotonic() - STOPWATCH.now()
print(outer(1), time.monotonic() - STOPWATCH.now() > paused + 1e-3)
"""


class Kernels:
    """A kernel calls one in another file, which calls a plain function; with their own cache."""

    def __init__(self, folder):
        self.folder, self.cache = folder, folder / "cache"
        self.release(10)

    def release(self, number):
        inner = "from pillion.engine.kernels import kernel\n@kernel\ndef inner(x):\n    return "
        plain = f"def plain(x):\n    return x + {number}"
        (self.folder / "pillion_inner.py").write_text(f"{inner}plain(x)\n{plain}")

    def start(self):
        env = os.environ | {"NUMBA_CACHE_DIR": str(self.cache), "PYTHONDONTWRITEBYTECODE": "1"}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        line = [sys.executable, "-c", KERNELS]
        return subprocess.Popen(line, cwd=self.folder, env=env, text=True, **pipes)

    def run(self):
        return self.start().communicate()


def test_kernels_compile_once_off_the_clock_and_again_only_if_stale_or_damaged(tmp_path):
    kernels = Kernels(tmp_path)
    results = [process.communicate() for process in [kernels.start() for _ in range(2)]]
    assert all(out.startswith("12 ") for out, _ in results)
    assert any(out == "12 True\n" and err.count("compiling") == 1 for out, err in results)
    assert kernels.run() == ("12 False\n", "")
    for at, path in enumerate(kernels.cache.glob("*/*.kernel")):
        data = path.read_bytes()
        path.write_bytes(data[:100] if at else data[:-50] + bytes(50))
    assert kernels.run()[0] == "12 True\n"
    kernels.release(20)
    assert kernels.run()[0] == "22 True\n"


def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path):
    kernels = Kernels(tmp_path)
    kernels.cache.write_text("a file is in the way")
    out, err = kernels.run()
    assert out == "12 True\n" and "cannot be written" in err


def test_a_kernel_is_compiled_around_one_that_was_loaded(tmp_path):
    kernels = Kernels(tmp_path)
    assert kernels.run()[0] == "12 True\n"
    (outer,) = kernels.cache.glob("*/*.outer.*")
    outer.unlink()
    assert kernels.run()[0] == "12 True\n"
    assert kernels.run() == ("12 False\n", "")
