"""The files that a command line asks for: tested before the search, and never lost after it."""

import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from pillion.cli.status import complain, tell
from pillion.model.errors import InputError, PillionError
from pillion.model.problem import Problem
from pillion.plan import Plan
from pillion.write.files import WriteError, check_target, is_stream, spare_paths
from pillion.write.formats import FORMATS, MAPS, check_format, extensions, format_of


class Output:
    """Refuses what it can before the solving starts."""

    def __init__(self, options: Namespace, inputs: list[str], *, only_files: bool = False) -> None:
        self._options, self._only_files = options, only_files
        self._path: str | None = None if options.output == "-" else options.output
        form = options.format or format_of(self._path or "")
        if form is None or form not in FORMATS:
            hint = "--map for a picture" if form else "--format"
            raise InputError(
                f"-o {self._path}: the extension is not {extensions(FORMATS)}; use {hint}"
            )
        self._form = form
        if self._path is not None:
            check_target(self._path, inputs)
        elif form in ("xlsx", "zip") and sys.stdout and sys.stdout.isatty():
            what = "a workbook" if form == "xlsx" else "an archive"
            raise InputError(f"{what} cannot be shown on a terminal; use -o plan.{form}")
        if options.map is not None:
            if format_of(options.map) not in MAPS:
                raise InputError(f"--map {options.map}: use {extensions(MAPS)}")
            check_target(options.map, [*inputs, *filter(None, [self._path])])
        if options.drivers is not None:
            if format_of(options.drivers) != "zip":
                raise InputError(f"--drivers {options.drivers}: name an archive, as in drivers.zip")
            check_target(options.drivers, [*inputs, *filter(None, [self._path])])

    def check(self, problem: Problem) -> None:
        check_format(self._form, problem)

    def write(self, plan: Plan) -> None:
        """Each output is written even if another fails, and a first Ctrl-C waits for them all."""
        options = self._options
        targets: list[tuple[str | None, str | None]] = []
        if self._path is not None or not self._only_files:
            targets.append((self._path, self._form))
        targets += ((path, None) for path in (options.map, options.drivers) if path is not None)
        failures: list[Exception] = []
        with _patience():
            for path, form in targets:
                try:
                    self._save(plan, path, form)
                except (PillionError, OSError) as error:
                    failures.append(error)
            if self._path is not None and not options.quiet and not self._only_files:
                tell(plan.summary(readable=True) + "\n")
        # A reader that has seen enough and closed the pipe matters less than a lost file.
        failures.sort(key=lambda error: isinstance(error, BrokenPipeError))
        for failure in failures[1:]:
            if isinstance(failure, PillionError):
                complain(str(failure))
        if failures:
            raise failures[0]

    def _save(self, plan: Plan, path: str | None, form: str | None) -> None:
        options = self._options
        save = partial(
            plan.save, format=form, paths=options.paths, semicolons=options.semicolons,
            language=options.language,
        )  # fmt: skip
        try:
            save(path or sys.stdout)
        except WriteError as error:
            for spare in spare_paths(path) if path and not is_stream(path) else ():
                with suppress(WriteError):
                    save(spare)
                    raise InputError(f"{error}\nit was saved as {spare} instead") from None
            raise


@contextmanager
def _patience() -> Iterator[None]:
    """Holds a first Ctrl-C back until the block is done. A second one acts at once."""
    previous = signal.getsignal(signal.SIGINT)
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or previous is not signal.default_int_handler:
        yield
        return
    pressed = []

    def hold(*_: object) -> None:
        signal.signal(signal.SIGINT, previous)
        pressed.append(True)
        # Standard error may be in the midst of a write, which cannot be entered twice.
        with suppress(RuntimeError):
            complain("finishing the output first; press Ctrl-C again to lose it")

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if pressed:
        raise KeyboardInterrupt
