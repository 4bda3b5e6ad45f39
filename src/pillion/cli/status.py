"""Exit statuses, and messages on standard error."""

import sys

from pillion.model.printable import printable

OK, FAILED, BAD_INPUT, LOADS_LEFT, INTERRUPTED = 0, 1, 2, 3, 130


def complain(message: str) -> None:
    for line in message.split("\n"):
        print(f"pillion: {printable(line)}", file=sys.stderr, flush=True)
