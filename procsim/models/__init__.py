"""Ready models, to run with `procsim run NAME` and to copy from.

Each is a module here that holds a function of the same name, and the `QUESTION` that it answers.
"""

import importlib
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

import procsim as ps

__all__ = ["Question", "find", "names", "question"]


@attrs.frozen
class Question:
    """What a ready model is run to find out: the scenarios to try, and the statistics to show."""

    text: str
    scenarios: Mapping[str, Sequence[Any] | Mapping[str, Any]] | Sequence[Mapping[str, Any]]
    statistics: Sequence[str]
    replications: int
    until: float | None = None
    warmup: float = 0
    postscript: Callable[[int], str] | None = None  # given the seed, more to print
    unit: str | None = None  # of the clock, for a page

    def answer(self, sweep: "ps.Sweep") -> str:
        """The question and a table. For two scenarios, also what the second changes."""
        parts = [self.text, sweep.table(*self.statistics)]
        if len(sweep) == 2:
            pair = sweep.results[::-1] if sweep.base is sweep.results[1] else sweep.results
            parts.append(ps.compare(*pair).summary(sweep.statistics(*self.statistics)[0]))
        if self.postscript is not None:
            parts.append(self.postscript(sweep.seed))
        return "\n\n".join(parts)


def names() -> list[str]:
    """The names of the ready models, in alphabetical order."""
    modules = pkgutil.iter_modules(__path__)
    return sorted(module.name for module in modules if not module.name.startswith("_"))


def find(name: str) -> Callable[..., object]:
    """The ready model of that name.

    >>> from procsim import models
    >>> sim = ps.Simulation(seed=1)
    >>> models.find("bank")(sim, tellers=4)
    >>> sim["teller"].capacity
    4
    """
    if name not in names():
        raise ps.UnknownName.among("ready model", name, names())
    model: Callable[..., object] = getattr(importlib.import_module(f"{__name__}.{name}"), name)
    return model


def question(name: str) -> Question:
    """The question that a ready model answers."""
    asked: Question = importlib.import_module(find(name).__module__).QUESTION
    return asked
