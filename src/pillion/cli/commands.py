"""`solve` and `check`: read, hand over, write."""

import warnings
from argparse import Namespace
from dataclasses import fields

from pillion.check.round import CheckFailed, check_plan, parse_plan
from pillion.cli.arguments import make_parser
from pillion.cli.contest import run_contest
from pillion.cli.output import Output
from pillion.cli.progress import progress_line
from pillion.cli.status import INTERRUPTED, OK, complain
from pillion.model.errors import Interrupted, NoRoundError, PillionWarning
from pillion.model.settings import Settings
from pillion.read.problem import Inputs, Job, read_job
from pillion.read.source import decode_as, decode_marked, read_bytes, source_name
from pillion.read.tables.reading import Reading
from pillion.solver.solve import solve_round


def run_command(arguments: list[str], started: float) -> int:
    parser = make_parser()
    try:
        options = parser.parse_args(arguments)
    except SystemExit:  # after --help
        return OK
    with warnings.catch_warnings():
        warnings.simplefilter("always", PillionWarning)
        warnings.showwarning = lambda message, *_: complain(f"warning: {message}")
        match options.command:
            case "contest":
                return run_contest(options.file)
            case "solve":
                return _solve(options, started)
            case "check":
                return _check(options)
    if options.version:
        from importlib.metadata import version

        print(f"pillion {version('pillion')}")
    else:
        parser.print_help()
    return OK


def _solve(options: Namespace, started: float) -> int:
    files = options.file, options.roads, options.matrix, options.places, options.osm
    output = Output(options, [path for path in files if path])
    job = _read(options)
    output.check(job.problem)
    try:
        with progress_line(not options.quiet) as progress:
            settings = Settings(
                options.time_limit, options.seed, options.threads, progress, started
            )
            plan = solve_round(job.problem, settings)
    except Interrupted as stop:
        complain("interrupted; this is the best plan so far")
        output.write(stop.plan)
        return INTERRUPTED
    except NoRoundError as error:
        raise NoRoundError(f"{job.where(error.order)}: {error}") from None
    output.write(plan)
    return OK


def _check(options: Namespace) -> int:
    data, name = read_bytes(options.plan), source_name(options.plan)
    plan = parse_plan(decode_marked(data, name) or decode_as(data, "utf-8", name), name)
    try:
        check_plan(plan, _read(options).problem)
    except CheckFailed as error:
        raise CheckFailed(f"{name} fails the check: {error}") from None
    if not options.quiet:
        print(f"The plan is valid: it carries every load, and its length is {plan['length']}.")
        print("This checks the route and its lengths, not the lower bound.")
    return OK


def _read(options: Namespace) -> Job:
    inputs = Inputs(**{field.name: getattr(options, field.name) for field in fields(Inputs)})
    reading = Reading(
        options.encoding,
        {"point": ".", "comma": ","}.get(options.decimal),
        dict(options.column),
        dict(options.sheet),
        options.ignore_case,
    )
    return read_job(inputs, reading)
