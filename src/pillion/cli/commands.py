"""The commands `solve`, `check` and `app`: read, hand over, write."""

import logging
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pillion.cli.arguments import make_parser
from pillion.cli.output import Output
from pillion.cli.progress import progress_line, show_bar
from pillion.cli.status import (
    FAILED,
    INTERRUPTED,
    LOADS_LEFT,
    OK,
    check_standard_output,
    complain,
    tell,
)
from pillion.contest import print_lengths
from pillion.job import Job
from pillion.model.errors import Interrupted, PillionWarning
from pillion.model.messages import naming_flags
from pillion.model.settings import DEFAULT_TIME_LIMIT, Settings
from pillion.plan import result_of
from pillion.read.job.inputs import INPUTS, Inputs, files_of
from pillion.write.files import check_target
from pillion.write.headline import loads_missed


def run_command(arguments: list[str], started: float) -> int:
    parser = make_parser(arguments)
    try:
        options = parser.parse_args(arguments)
    except SystemExit:  # after --help
        return OK
    with warnings.catch_warnings(), naming_flags(), _notices(getattr(options, "quiet", False)):
        warnings.simplefilter("always", PillionWarning)
        warnings.showwarning = lambda message, *_: complain(f"warning: {message}")
        match options.command:
            case "contest":
                check_standard_output()
                print_lengths(options.file)
                return OK
            case "solve":
                return _solve(options, started)
            case "check":
                return _check(options)
            case "app" if options.shortcut:
                from pillion.app.shortcut import make_shortcut

                print(f"Open {make_shortcut()} to start Pillion.")
                return OK
            case "app":
                return _serve(options.port, not options.no_browser)
    if options.version:
        from importlib.metadata import version

        print(f"pillion {version('pillion')}")
    else:
        parser.print_help()
    return OK


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        share = getattr(record, "share", None)
        if share is None:
            complain(record.getMessage())
        else:
            show_bar(record.getMessage(), share)


@contextmanager
def _notices(is_quiet: bool) -> Iterator[None]:
    """What the library logs, such as that it is compiling."""
    handler = logging.NullHandler() if is_quiet else _Notices()
    logger = logging.getLogger("pillion")
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _solve(options: Namespace, started: float) -> int:
    if options.output in (None, "-"):
        check_standard_output()
    output = Output(options, files_of(Inputs(**_keywords(options))))
    job = Job(**_keywords(options))
    output.check(job.problem)
    if options.save_places is not None:
        check_target(options.save_places, filter(None, [options.output, options.map]))
        job.save_places(options.save_places)
    if job.report.lines and not options.quiet:
        complain(str(job.report))
    limits = options.time_limit, job.saved_time_limit, DEFAULT_TIME_LIMIT
    time_limit = next(limit for limit in limits if limit is not None)
    try:
        with progress_line(not options.quiet) as progress:
            settings = Settings(time_limit, options.seed, options.threads, progress, started)
            plan = job.solve_with(settings)
    except Interrupted as stop:
        complain("interrupted; this is the best plan so far")
        output.write(stop.plan)
        return INTERRUPTED
    output.write(plan)
    return LOADS_LEFT if loads_missed(result_of(plan)) else OK


def _check(options: Namespace) -> int:
    from pillion.read.plans.sources import PlanFile

    keywords, path = _keywords(options), options.checked
    is_printed = options.output == "-" or (options.format and options.output is None)
    taken = [*files_of(Inputs(**keywords)), path]
    output = Output(options, taken, only_files=not is_printed)
    file = PlanFile.read(path)
    is_table = file.saved_text() is None
    is_own = is_table and options.plan is None
    if is_own:
        keywords["plan"] = file
    job = Job(**keywords)
    output.check(job.problem)
    review = job.review(None if is_own else file) if is_table else None
    if review:
        is_watched = bool(is_printed) or (sys.stdout is not None and sys.stdout.isatty())
        verdict = f"{review.verdict()}\n{review.plan.totals(readable=is_watched)}"
    else:
        verdict = job.check(file)
    has_faults = review is not None and bool(review.faults)
    if has_faults or not options.quiet:
        (tell if is_printed else sys.stdout.write)(verdict + "\n")
    if is_printed or options.output or options.map or options.drivers:
        output.write((review or job.review(file)).plan)
    return FAILED if has_faults else OK


def _keywords(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("orders", *INPUTS)}


def _serve(port: int, opens_browser: bool) -> int:
    """Says where the page is, opens it, and serves it until Ctrl-C."""
    import webbrowser

    from pillion.app.server import open_site

    with open_site(port) as site:
        # However it is asked to end, it leaves by way of removing the uploads.
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: site.end())
        print(site.address, flush=True)
        complain("the page is at this address, for this computer only; Ctrl-C ends it")
        if opens_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(site.address,), daemon=True).start()
        site.serve()
    return OK
