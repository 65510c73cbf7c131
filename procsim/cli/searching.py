"""The `optimize` command: a search for the best parameters, or for the least roster."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable
from typing import Any

import procsim as ps
from procsim.cli import running
from procsim.cli.finding import Model, find_model
from procsim.cli.settings import by_name, read_number, read_settings
from procsim.cli.telling import UsageError

_NUMBER = r"\s*([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)\s*"
_SPAN = re.compile(rf"\s*(\w+)\s*={_NUMBER}\.\.{_NUMBER}")


def add_options(command: argparse.ArgumentParser) -> None:
    """Those that say what is sought."""
    for flag, metavar, words in (
        (
            "--set",
            "NAME=VALUES",
            "whole numbers 1..15, an interval 0.0..1.0, choices a,b or one value",
        ),
        (
            "--roster",
            "NAME=N,N,...",
            "find the fewest for each of the --periods, starting from these",
        ),
        ("--at-most", "STATISTIC=X", "a limit on a mean"),
        ("--at-least", "STATISTIC=X", "likewise"),
    ):
        command.add_argument(
            flag, metavar=metavar, action="append", default=[], help=f"{words}; may be repeated"
        )
    command.add_argument("--minimize", metavar="STATISTIC", help="seek the least mean of this")
    command.add_argument("--maximize", metavar="STATISTIC", help="or else the greatest")
    command.add_argument(
        "--where", metavar="TEST", help="try only parameters that pass this Python test: 's <= S'"
    )


def optimize(options: argparse.Namespace) -> None:
    """Search, and print what was found, even after Ctrl-C."""
    with running.keeping_stdout_clear(options):
        found = _search(find_model(options.model), options)
    running.give(found, str(found), options)
    if not found.finished:
        raise KeyboardInterrupt


def _search(model: Model, options: argparse.Namespace) -> ps.Search:
    roster = _pairs(options.roster, "--roster", "agents=4,4,4", lambda t: [*map(int, t.split(","))])
    space, fixed = _read_space(model, options.set, roster)
    terms = running.simulation_terms(options) | running.study_terms(model, options)
    terms |= {"params": fixed} | ({"budget": options.budget} if options.budget else {})
    terms["at_most"] = _pairs(options.at_most, "--at-most", "teller.wait.mean=2", read_number)
    terms["at_least"] = _pairs(options.at_least, "--at-least", "agent.within=0.8", read_number)
    if roster:
        if space or options.minimize or options.maximize or options.where:
            raise UsageError(
                "--roster seeks the fewest, and varies nothing else. Give only limits."
            )
        if options.periods is None or not (options.at_most or options.at_least):
            raise UsageError("--roster needs --periods, and a limit in --at-most or --at-least.")
        return ps.staff(by_name(model), roster, **terms)
    if not space:
        raise UsageError("nothing varies. Give a parameter its values, as in --set tellers=3..8.")
    if (options.minimize is None) == (options.maximize is None):
        raise UsageError("name a statistic in one of --minimize and --maximize.")
    terms |= {"minimize": options.minimize, "maximize": options.maximize}
    where = options.where and _as_test(options.where, fixed, list(space))
    return ps.optimize(by_name(model), space, where=where or None, **terms)


def _read_space(
    model: Model, settings: list[str], roster: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The parameters that vary, and those that do not."""
    spans = [_SPAN.fullmatch(setting) for setting in settings]
    # Read as two values, a span's ends are checked as any others are.
    texts = [f"{m[1]}={m[2]},{m[3]}" if m else s for m, s in zip(spans, settings, strict=True)]
    values: dict[str, Any] = read_settings(model, texts, roster)
    fixed = {name: values.pop(name)[0] for name in list(values) if len(values[name]) == 1}
    for name, *ends in (span.groups() for span in spans if span):
        low, high = map(read_number, ends)
        if low > high:
            raise UsageError(f"{name}={'..'.join(ends)} is empty. Give the low end first.")
        is_whole = isinstance(low, int) and isinstance(high, int)
        values[name] = range(int(low), int(high) + 1) if is_whole else (low, high)
    return values, fixed


def _pairs(texts: list[str], flag: str, example: str, read: Callable[[str], Any]) -> dict[str, Any]:
    pairs = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.rpartition("="))
        try:
            if not name or name in pairs:
                raise ValueError
            pairs[name] = read(value)
        except ValueError:
            raise UsageError(
                f"{flag} takes each name once, as in {flag} {example}, not {text!r}."
            ) from None
    return pairs


def _as_test(text: str, fixed: dict[str, Any], varied: list[str]) -> Callable[..., object]:
    try:
        code = compile(text.strip(), "--where", "eval")
    except SyntaxError as error:
        raise UsageError(
            f"--where takes a test in Python, such as 's <= S': {error.msg}."
        ) from None

    def test(**params: Any) -> object:
        try:
            return eval(code, fixed | params)
        except NameError as error:
            names = ", ".join([*varied, *fixed])
            raise UsageError(f"--where: {error}. It may use those of --set: {names}.") from None

    return test
