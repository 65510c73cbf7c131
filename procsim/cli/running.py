"""The `run` command: one run, replications, or a sweep."""

from __future__ import annotations

import argparse
import inspect
import json
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from typing import Any

import procsim as ps
from procsim import models
from procsim.cli.data import read_inputs
from procsim.cli.finding import Model, find_model, process_as_model
from procsim.cli.scenarios import place_of_base, read_experiment
from procsim.cli.settings import by_name
from procsim.cli.telling import UsageError

SWEEP_REPLICATIONS = 30


def run(options: argparse.Namespace) -> None:
    """Run a model, and print what comes of it."""
    with keeping_stdout_clear(options):
        outcome, text, trace = _carry_out(options)
    give(outcome, text, options, trace)


def keeping_stdout_clear(options: argparse.Namespace) -> AbstractContextManager[None]:
    """Of what the model prints, if it is to have JSON or CSV. It checks those options first."""
    if options.html and not os.path.isdir(folder := os.path.dirname(options.html) or "."):
        raise UsageError(f"--html cannot write in {folder}, as there is no such folder.")
    if options.json and options.csv == "-":
        raise UsageError("only one of --json and --csv can be printed. Give --csv a file.")
    return _stdout_to_stderr() if options.json or options.csv == "-" else nullcontext()


def give(
    outcome: Any, text: str, options: argparse.Namespace, trace: ps.Trace | None = None
) -> None:
    """Print or write the answer, in the forms that were asked for."""
    if options.json:
        print(_as_json(outcome, trace))
    elif options.csv == "-":
        print(outcome.to_csv(), end="")
    else:
        print(text)
    if options.csv not in (None, "-"):
        outcome.to_csv(options.csv)
    if options.html and not isinstance(outcome, ps.Report):
        with _stdout_to_stderr():  # the model runs again, for the replay
            outcome.to_html(options.html, unit=_unit_for_the_page(options))


def _unit_for_the_page(options: argparse.Namespace) -> str | None:
    is_ready = options.model.isidentifier() and not options.inputs  # which may have their own
    return options.unit or (models.question(options.model).unit if is_ready else None)


def _carry_out(options: argparse.Namespace) -> tuple[Any, str, ps.Trace | None]:
    """The outcome to export, the text to print, and the trace if one was asked for."""
    model = find_model(options.model)
    fixed, grid = read_experiment(model, options)
    count, question = options.replications, None
    terms = simulation_terms(options)
    is_plain = not (fixed or grid or count or options.trace or options.html or options.inputs)
    if options.model.isidentifier() and is_plain:
        question = models.question(options.model)
        grid, count = question.scenarios, question.replications
    base = None if options.against is None else place_of_base(options.against, grid)
    if not grid and count in (None, 1) and not options.checkpoint:
        report, trace = _run_once(by_name(model), fixed, terms, options)
        report = report.select(*options.show) if options.show else report
        return report, str(report), trace
    if options.trace:
        raise UsageError("--trace shows one run, so it goes with neither replications nor a sweep.")
    terms |= study_terms(model, options)
    if not grid:
        results = ps.replicate(by_name(model), count or 1, params=fixed, **terms)
        results = results.select(*options.show) if options.show else results
        return results, str(results), None
    sweep = ps.sweep(by_name(model), grid, count or SWEEP_REPLICATIONS, params=fixed, **terms)
    sweep = sweep.select(*options.show) if options.show else sweep
    if base is not None:
        sweep = sweep.against(sweep.results[base])
    if question is not None and not options.show:
        return sweep, question.answer(sweep), None
    return sweep, str(ps.compare(*sweep) if len(sweep) == 2 and base is None else sweep), None


def simulation_terms(options: argparse.Namespace) -> dict[str, Any]:
    """The options of each `Simulation`. A ready model has its own `--until` and `--warmup`."""
    if options.model.isidentifier():
        ready = models.question(options.model)
        options.until = ready.until if options.until is None else options.until
        options.warmup = ready.warmup if options.warmup is None else options.warmup
    terms = {"inputs": read_inputs(options), "unit": options.unit, "warmup": options.warmup}
    given = {name: value for name, value in terms.items() if value}
    return given | {"periods": options.periods, "cycle": options.cycle}


def study_terms(model: Model, options: argparse.Namespace) -> dict[str, Any]:
    """The further arguments of an experiment."""
    if options.workers != 1 and not model.__module__.startswith("procsim."):
        sys.modules.pop(model.__module__, None)  # workers are then sent it, and need not import it
    terms = {name: getattr(options, name) for name in ("until", "seed", "workers", "checkpoint")}
    return terms | {"progress": None if sys.stderr.isatty() else False}


def _run_once(
    model: Model, params: dict[str, object], terms: dict[str, Any], options: argparse.Namespace
) -> tuple[ps.Report, ps.Trace | None]:
    terms = terms | {"unit": _unit_for_the_page(options)} if options.html else terms
    with ps.Simulation(options.seed, record=bool(options.trace or options.html), **terms) as sim:
        if inspect.isgenerator(model(sim, **params)):
            raise process_as_model(getattr(model, "__name__", "the model"))
        try:
            report = sim.run(options.until)
        except KeyboardInterrupt as stop:
            stop.__notes__ = [f"at t={sim.now:g}."]
            raise
        except Exception as error:
            if options.seed is None:
                error.add_note(f"Repeat this run with --seed {sim.seed}.")
            raise
        finally:
            # Shown even if the run fails.
            trace = sim.trace if options.trace else None
            if trace is not None and not options.json:
                print(trace, end="\n\n")
        if options.html:
            ps.save_page(sim, options.html, title=os.path.basename(options.model))
    return report, trace


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Divert all output, including that of C libraries and child processes."""
    stdout, descriptor = sys.stdout, os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        stdout.flush()
        os.dup2(descriptor, 1)
        os.close(descriptor)


def _as_json(outcome: Any, trace: ps.Trace | None) -> str:
    document = json.loads(outcome.to_json())
    if trace is not None:
        fields = "time", "process", "action", "subject", "text"
        document["trace"] = [{name: getattr(record, name) for name in fields} for record in trace]
    return json.dumps(document, indent=2)
