"""What all the replications of a study share, and the running of one of them."""

from __future__ import annotations

import copy
import inspect
import math
import reprlib
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from datetime import date, datetime, timedelta
from typing import Any

import attrs

from procsim.diagnostics import idle, randomness
from procsim.errors import InputError, StallWarning, UnknownName
from procsim.experiments.figures import Outcome
from procsim.experiments.warned import hearing
from procsim.inputs.distributions import Distribution
from procsim.inputs.foreign import mend_copying
from procsim.inputs.tables.table import Table
from procsim.inputs.timebase import TimeBase
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation
from procsim.stats.report import gathered

Params = Mapping[str, Any]
Job = tuple[Params, int]

_PLAIN = {type(None), bool, int, float, str, bytes, date, datetime, timedelta}
_SET_BY_THE_STUDY = ("seed", "replication", "antithetic")
OPTIONS = {
    name: parameter.default
    for name, parameter in inspect.signature(Simulation).parameters.items()
    if name not in _SET_BY_THE_STUDY
}


class Scenario(dict[str, Any]):
    """All the parameters of one scenario, which remember its `name` and those that it `varied`.

    The name is for people. A checkpoint goes by the parameters, so renaming loses no replication.
    """

    def __init__(self, fixed: Params, varied: Params, name: str | None = None) -> None:
        super().__init__({**fixed, **varied})
        self.varied = dict(varied)
        self.name = name


def scenario_name(params: Params) -> str | None:
    """The name of the scenario that has these parameters, if it was given one."""
    return params.name if isinstance(params, Scenario) else None


@attrs.frozen
class Plan:
    """A model and how to run it. With parameters and a number, it fixes a replication."""

    model: Callable[..., object]
    until: Any
    seed: int
    antithetic: bool
    options: Params

    def identity(self, number: int) -> dict[str, Any]:
        """The arguments of `Simulation` that tell this replication from the others."""
        if self.antithetic:
            return {"replication": number // 2, "antithetic": bool(number % 2)}
        return {"replication": number}

    def span(self) -> dict[str, Any]:
        """The terms of its results that are times, the same however they were written."""
        option = self.options.get
        clock = TimeBase(option("unit"), option("start"), option("resolution"))
        until = self.until
        if callable(until):
            until = str(getattr(until, "__name__", type(until).__name__))
        elif until is not None:
            until = clock.future(until, "until", 0.0)
        warmup = clock.future(option("warmup", 0), "warmup", 0.0)
        period, cycle = (
            None if option(name) is None else clock.duration(option(name), name)
            for name in ("periods", "cycle")
        )
        span = {"until": None if until == math.inf else until, "warmup": warmup}
        return span | {"unit": clock.unit, "start": clock.start, "period": period, "cycle": cycle}

    def run(self, params: Params, number: int) -> Outcome:
        """Run one replication, on its own copy of all that it could alter."""
        params, options = copies(params, self.options)
        with hearing() as heard, Simulation(self.seed, **self.identity(number), **options) as sim:
            with _watching(sim, self.model, params):
                mistake = idle.misplaced(self.model, self.model(sim, **params), sim)
                still = sim.now == 0 and not backstage.population(sim) and sim.peek() == math.inf
                figures, weights, samples = gathered(sim.run(self.until))
                backstage.freeze_as_reported(sim)
            if still and isinstance(self.model, type) and not _computes(sim, figures):
                mistake = idle.starts_nothing(self.model)
            if mistake:
                backstage.warn(sim, mistake, StallWarning)
            if sim.now < sim.warmup:
                backstage.warn(
                    sim,
                    "the run ended within the warm-up, so nothing was counted. Shorten warmup=, "
                    "or run for longer.",
                )
        return Outcome(figures, tuple(heard), weights, samples)


def _watching(sim: Simulation, model: Any, params: Params) -> AbstractContextManager[None]:
    """A watch for randomness that escapes the seed, on a few replications."""
    if not randomness.is_watched(sim.replication):
        return nullcontext()
    return randomness.watching(model, params, lambda: backstage.has_drawn(sim))


def _computes(sim: Simulation, figures: Mapping[str, float]) -> bool:
    """Whether a simulation in which nothing happens has figures all the same."""
    return any(
        figures.get(f"{name}.count") if kind == "tally" else kind in ("output", "state", "arrivals")
        for name, kind in backstage.kinds(sim).items()
    )


def name_of(model: Any) -> str:
    """What the modeller calls a model, or "model" if it has no name that could be typed."""
    name = str(getattr(model, "__name__", ""))
    return name if name.isidentifier() else "model"


def parameters_of(model: Any) -> dict[str, inspect.Parameter]:
    """A model's own parameters by name, as far as its signature tells."""
    return {
        each.name: each
        for each in _signature(model)[1:]
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    }


def defaults_of(model: Any) -> dict[str, Any]:
    """The defaults of those of a model's parameters that have one."""
    return {n: p.default for n, p in parameters_of(model).items() if p.default is not p.empty}


def takes_any_name(model: Any) -> bool:
    """Whether a model may have parameters that its signature does not list."""
    taken = _signature(model)
    return not taken or any(each.kind is each.VAR_KEYWORD for each in taken)


def _signature(model: Any) -> list[inspect.Parameter]:
    # An annotation may name what is imported only for the type checker, and compiled functions
    # may not tell at all.
    for evaluate in (True, False):
        with suppress(Exception):
            return list(inspect.signature(model, eval_str=evaluate).parameters.values())
    return []


def check_model(model: Any) -> None:
    """Refuse what cannot furnish a simulation."""
    advice = 'A model is a function that furnishes a simulation: "def bank(sim): ...".'
    if not callable(model):
        raise InputError(
            f"the model cannot be {reprlib.repr(model)}. {advice} Pass it without calling it."
        )
    lazy = inspect.isgeneratorfunction, inspect.iscoroutinefunction, inspect.isasyncgenfunction
    if any(test(model) for test in lazy):
        raise InputError(
            f"{name_of(model)} yields or is async, so calling it sets up nothing. {advice} "
            "It starts its processes with sim.start or sim.arrivals."
        )


def check_options(options: Params, until: Any) -> None:
    """Refuse options, and a time to stop, that no simulation would take."""
    for name in options:
        if name not in OPTIONS:
            raise UnknownName(
                f"{UnknownName.among('option', name, OPTIONS)} "
                "The model's own parameters go in params={...}."
            )
    Simulation(0, **options).close()
    if not callable(until):
        others = {name: value for name, value in options.items() if name != "inputs"}
        with Simulation(0, **others) as empty:
            report = empty.run(until)
        if until is not None and report.time <= report.warmup and report.warmup:
            raise InputError(
                f"the warm-up lasts as long as the run, {until}, so nothing would count."
            )
    for name, value in (options.get("inputs") or {}).items():
        _check_copy(f"the input {name!r}", value)


def check_params(model: Callable[..., object], params: Any) -> None:
    """Refuse parameters that the model does not take, lacks, or could not have afresh."""
    if not isinstance(params, Mapping) or not all(isinstance(name, str) for name in params):
        raise InputError(
            f'params takes names and values, as in {{"tellers": 4}}, not {reprlib.repr(params)}.'
        )
    for name, value in params.items():
        _check_copy(f"the parameter {name!r}", value)
    try:
        signature = inspect.signature(model, follow_wrapped=False)
    except (TypeError, ValueError):  # compiled functions may not tell
        return
    taken = list(signature.parameters.values())
    if not taken:
        raise InputError(
            f"{name_of(model)} takes no arguments, but a model is given the simulation to "
            f'furnish. Write "def {name_of(model)}(sim): ...".'
        )
    if not any(each.kind is each.VAR_KEYWORD for each in taken):
        known = [each.name for each in taken[1:] if each.kind is not each.VAR_POSITIONAL]
        for name in params:
            if name not in known:
                raise UnknownName.among(f"parameter of {name_of(model)}", name, known)
    try:
        signature.bind(None, **params)
    except TypeError as error:
        raise InputError(
            f"{name_of(model)} cannot be called: {error}. It is given the simulation, and then "
            "params={name: value}."
        ) from None


def _check_copy(what: str, value: Any) -> None:
    try:
        _copy(value, {})
    except Exception as error:
        raise InputError(
            f"{what} cannot be copied ({error}), and each replication needs its own. "
            "Give a list, or make it inside the model."
        ) from None


def copies(params: Params, options: Params) -> tuple[Params, Params]:
    """Parameters and options for one run, which may alter them as it likes."""
    memo: dict[int, Any] = {}  # one for all, so that what was shared stays shared
    if inputs := options.get("inputs"):
        options = {**options, "inputs": {name: _copy(inputs[name], memo) for name in inputs}}
    return {name: _copy(value, memo) for name, value in params.items()}, options


def _copy(value: Any, memo: dict[int, Any]) -> Any:
    if type(value) in _PLAIN or isinstance(value, Distribution | Table):
        return value
    if isinstance(value, list | tuple) and set(map(type, value)) <= _PLAIN:
        # A long trace, without a call for each value.
        return memo.setdefault(id(value), copy.copy(value))
    mend_copying()
    return copy.deepcopy(value, memo)
