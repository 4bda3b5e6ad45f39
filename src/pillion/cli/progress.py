"""One line on a terminal that shows how the search stands."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pillion.cli.status import tell
from pillion.model.printable import printable
from pillion.model.settings import Progress

QUIET_SECONDS = 0.7
"""Work that ends sooner shows nothing."""


@contextmanager
def progress_line(is_wanted: bool) -> Iterator[Callable[[Progress], None] | None]:
    shown = ""

    def write(line: str) -> None:
        nonlocal shown
        line = line[: shutil.get_terminal_size().columns - 1]
        if line != shown:
            tell(f"\r{line:{len(shown)}}" + ("" if line else "\r"))
        shown = line

    def show(progress: Progress) -> None:
        if progress.seconds >= QUIET_SECONDS:
            write(_describe(progress))

    try:
        yield show if is_wanted and sys.stderr.isatty() else None
    finally:
        write("")


def show_bar(task: str, share: float) -> None:
    """Shows how far long reading has come. The bar goes away when the share reaches 1."""
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns - 1
        bar = f"[{'#' * int(20 * share):20}] {share:4.0%}  {printable(task)}" if share < 1 else ""
        tell(f"\r{bar[:width]:{width}}\r")


def _describe(progress: Progress) -> str:
    stage, length, bound, seconds = progress
    start = f"{seconds:3.0f} s  {stage}:"
    if length is None:
        return f"{start} no plan yet"
    gap = length - bound
    share = f" ({gap / length:.2%})" if length else ""
    return f"{start} best {length:.15g}, bound {bound:.15g}, gap {gap:.9g}{share}"
