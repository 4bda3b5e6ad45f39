"""Runs a command and writes its seconds, peak megabytes and status to a file.

python launch.py REPORT CAP COMMAND...

A child's peak memory starts at its parent's size, so the parent has to be this small.
"""

import os
import signal
import sys
import time

report, cap, *command = sys.argv[1:]
started = time.perf_counter()
child = os.posix_spawn(command[0], command, os.environ)
signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
signal.alarm(int(cap))
_, status, usage = os.wait4(child, 0)
seconds = time.perf_counter() - started
with open(report, "w") as file:
    print(seconds, usage.ru_maxrss >> (20 if sys.platform == "darwin" else 10), status, file=file)
