"""The arguments of the `procsim` command."""

from __future__ import annotations

import argparse
import inspect
from contextlib import suppress
from typing import Any, NoReturn

import procsim as ps
from procsim import models
from procsim.cli import data, running, searching
from procsim.cli.settings import read_number
from procsim.cli.telling import UsageError


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation in someone's script would break on the day another option is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f'{message}. See "{self.prog} --help".')


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="procsim",
        description="Discrete-event simulation in which a customer is a Python function.",
        epilog='Try "procsim run bank".',
    )
    kernel = "compiled" if ps.COMPILED else "interpreted"
    top.add_argument("--version", action="version", version=f"procsim {ps.__version__} ({kernel})")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    run = commands.add_parser(
        "run",
        help="run a model and print its statistics",
        description="Run a model: a function whose first argument is the simulation to furnish.",
        epilog="example: procsim run bank --seed 1 --set tellers=4",
    )
    run.set_defaults(action=running.run)
    _add_what_both_take(run)
    run.add_argument(
        "--set",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        dest="settings",
        help="give a parameter a value, or several to sweep: tellers=2,3,4; may be repeated",
    )
    run.add_argument(
        "--scenarios",
        metavar="FILE",
        help="sweep the rows of a table, which has a column for each parameter and one of names",
    )
    run.add_argument(
        "--against", metavar="NAME", help="also give each scenario's change from this one"
    )
    run.add_argument(
        "--show",
        metavar="STATISTIC",
        action="append",
        default=[],
        help="give only this statistic, or a pattern such as '*.wait.mean@*'; may be repeated",
    )
    run.add_argument(
        "--replications",
        metavar="N",
        type=_count,
        help=f"run N times, for intervals (a sweep's default: {running.SWEEP_REPLICATIONS})",
    )
    run.add_argument("--trace", action="store_true", help="print all that happens, too")

    optimize = commands.add_parser(
        "optimize",
        help="search for a model's best parameters, or its least roster",
        description="Search for the parameters that give the least or the greatest of a statistic, "
        "within limits on others.",
        epilog="example: procsim optimize bank --set tellers=3..8 --maximize teller.utilization "
        "--at-most teller.wait.mean=1",
    )
    optimize.set_defaults(action=searching.optimize)
    _add_what_both_take(optimize)
    searching.add_options(optimize)
    optimize.add_argument(
        "--budget", metavar="N", type=_count, help="the most replications to run in all"
    )

    commands.add_parser("list", help="list the ready models").set_defaults(action=_list)

    fit = commands.add_parser(
        "fit",
        help="rank distributions for a column of data",
        description="Rank distributions by how well they fit a column of a CSV, text or xlsx file.",
        epilog="example: procsim fit log.csv:service",
    )
    fit.set_defaults(action=data.fit)
    fit.add_argument("file", metavar="FILE[:COLUMN]", help="a column is a name, or a number from 1")
    fit.add_argument("--column", metavar="COLUMN", help="another way to name the column")
    fit.add_argument("--unit", metavar="NAME", help="the unit in which to count durations")
    fit.add_argument("--skip-missing", action="store_true", help="leave out the empty cells")
    data.add_reading_options(fit)
    return top


def _add_what_both_take(command: argparse.ArgumentParser) -> None:
    """The model, how to run it, and how to give the answer."""
    command.add_argument(
        "model",
        metavar="MODEL",
        help=f"path/to/model.py:function, or a ready model: {', '.join(models.names())}",
    )
    command.add_argument(
        "--until", metavar="T", type=_time, help="stop at this time (default: when nothing is left)"
    )
    command.add_argument(
        "--seed", metavar="S", type=int, help="fix the random numbers (default: a fresh seed)"
    )
    command.add_argument(
        "--periods",
        metavar="T",
        type=_time,
        help="also give the figures for periods of this length",
    )
    command.add_argument(
        "--cycle",
        metavar="T",
        type=_time,
        help="fold the periods into a day or week of this length",
    )
    command.add_argument(
        "--input",
        metavar="STREAM=FILE[:COLUMN]",
        action="append",
        default=[],
        dest="inputs",
        help="replace a stream with recorded values; may be repeated",
    )
    command.add_argument(
        "--warmup", metavar="T", type=_time, help="start the statistics at this time"
    )
    command.add_argument("--unit", metavar="NAME", help="the unit of time, such as minutes")
    command.add_argument(
        "--workers", metavar="N", type=int, default=1, help="run in N processes; -1 is every core"
    )
    command.add_argument(
        "--checkpoint", metavar="FILE", help="keep finished replications here, and go on from them"
    )
    command.add_argument(
        "--csv", metavar="FILE", nargs="?", const="-", help="write CSV to a file, or else print it"
    )
    command.add_argument("--json", action="store_true", help="print JSON in place of the tables")
    command.add_argument(
        "--html", metavar="FILE", help="write a page that tells of the run, the study or the search"
    )
    data.add_reading_options(command)


def _list(options: argparse.Namespace) -> None:
    width = max(map(len, models.names()))
    for name in models.names():
        story = inspect.getdoc(inspect.getmodule(models.find(name))) or ""
        print(f"{name:<{width}}  {story.splitlines()[0]}")


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"a count is a whole number from 1 up, not {text!r}")
    return int(text)


def _time(text: str) -> float:
    with suppress(ValueError):
        if (time := read_number(text)) >= 0:
            return time
    raise argparse.ArgumentTypeError(f"a time is a number from 0 up, not {text!r}")
