"""Exit statuses, and messages on standard error."""

import os
import sys

from pillion.model.errors import InputError
from pillion.model.printable import printable

OK, FAILED, BAD_INPUT, LOADS_LEFT, INTERRUPTED = 0, 1, 2, 3, 130


def complain(message: str) -> None:
    # On a terminal, a message takes the place of the progress line.
    start = "\r\x1b[K" if sys.stderr.isatty() and os.name == "posix" else ""
    tell(start + "".join(f"pillion: {printable(line)}\n" for line in message.split("\n")))


def tell(text: str) -> None:
    """Nobody listening on standard error is no reason to lose a plan."""
    try:
        sys.stderr.write(text)
        sys.stderr.flush()
    except OSError:
        silence(sys.stderr.fileno())


def silence(descriptor: int) -> None:
    """What is still buffered must not fail a second time on the way out."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def plug_closed_streams() -> None:
    """Else the next file opened would take a closed stream's number, and get what is printed."""
    for descriptor in (0, 1, 2):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, os.O_RDWR)  # takes the lowest free number
    if sys.stderr is None:
        sys.stderr = open(2, "w", errors="backslashreplace", closefd=False)  # noqa: SIM115


def check_standard_output() -> None:
    if sys.stdout is None:
        raise InputError("standard output is closed, so the result has nowhere to go")
