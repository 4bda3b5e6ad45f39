"""The contest program: a length for each case."""

import sys

from pillion.cli.status import OK, check_standard_output
from pillion.contest import shortest_round
from pillion.model.errors import PillionError
from pillion.read.contest import read_contest
from pillion.read.source import read_bytes, source_name


def run_contest(path: str) -> int:
    check_standard_output()
    name = source_name(path)
    for number, case in enumerate(read_contest(read_bytes(path), name), 1):
        try:
            length = shortest_round(case)
        except PillionError as error:
            raise type(error)(f"{name}, case {number}: {error}") from None
        sys.stdout.buffer.write(b"%d\n" % length)
        sys.stdout.flush()
    return OK
