"""Where results came from: what a page needs, beyond the figures, to tell of them."""

from __future__ import annotations

import inspect
import itertools
import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs

from procsim import _display
from procsim.experiments.failures import literal
from procsim.experiments.plan import Plan, defaults_of, name_of


@attrs.define(eq=False)
class Origin:
    """A model's `name` and `story`, the `call` that repeats its study, and what its runs `warned`.

    Its `plan` can run the model again, and is left behind by a pickle, which could not hold it.
    """

    name: str
    story: str
    defaults: dict[str, str]
    plan: Plan | None
    call: str = ""
    warned: list[str] = attrs.Factory(list)

    @classmethod
    def of(cls, plan: Plan) -> Origin:
        """That of a study which is about to begin."""
        model = getattr(plan.model, "func", plan.model)
        defaults = {name: _typed(value, "...") for name, value in defaults_of(plan.model).items()}
        return cls(name_of(model), _story_of(model), defaults, plan)

    def was_called(self, function: str, *arguments: Any, **terms: Any) -> None:
        """Note the call, leaving out the terms that are as they usually are."""
        plan = self.plan
        assert plan is not None
        terms |= {"until": plan.until, "seed": plan.seed, "antithetic": plan.antithetic}
        given = [
            f"{name}={_typed(value, name)}"
            for name, value in (terms | dict(plan.options)).items()
            if not (value is None or value is False or (type(value) is dict and not value))
            and (name != "confidence" or value != 0.95)
        ]
        listed = [self.name, *(_typed(each, "scenarios") for each in arguments), *given]
        self.call = f"ps.{function}({', '.join(listed)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Origin, (self.name, self.story, self.defaults, None, self.call, self.warned)


def as_written(scenarios: Sequence[Any]) -> Any:
    """Some scenarios in the shortest of the forms that `sweep` takes."""
    if scenarios[0].name is not None:
        return {each.name: each.varied for each in scenarios}
    rows = [{name: _typed(value, name) for name, value in s.varied.items()} for s in scenarios]
    grid = {
        name: list(
            {
                row.get(name): s.varied.get(name) for row, s in zip(rows, scenarios, strict=True)
            }.values()
        )
        for name in rows[0]
    }
    written = [[_typed(value, name) for value in values] for name, values in grid.items()]
    product = itertools.islice(itertools.product(*written), len(rows) + 1)
    is_grid = grid and [dict(zip(grid, each, strict=True)) for each in product] == rows
    return grid if is_grid else [each.varied for each in scenarios]


def _typed(value: Any, name: str) -> str:
    """A value as one would type it, or else a name that stands for it."""
    if isinstance(value, dict):
        return (
            f"{{{', '.join(f'{key!r}: {_typed(each, str(key))}' for key, each in value.items())}}}"
        )
    if type(value) is list and len(value) <= 500:
        return f"[{', '.join(_typed(each, name) for each in value)}]"
    with suppress(Exception):
        return (getattr(value, "__name__", "") != "<lambda>" and literal(value)) or name
    return name


def _story_of(model: Any) -> str:
    """Its docstring. A model that has a module of its own name has the start of its story there."""
    module = sys.modules.get(str(getattr(model, "__module__", "")))
    is_its_own = module is not None and module.__name__.rpartition(".")[2] == name_of(model)
    parts = [inspect.getdoc(module) if is_its_own else None, inspect.getdoc(model)]
    return "\n\n".join(filter(None, parts))


class Reported:
    """What a study returns, which can be written as a page."""

    __slots__ = ()

    def to_html(
        self,
        path: str | os.PathLike[str],
        *,
        title: str | None = None,
        notes: str = "",
        figures: Sequence[str] | Mapping[str, str] | None = None,
        unit: str | None = None,
        replay: bool = True,
    ) -> Path:
        """Write one page for the person who decides, which needs no network and no Python.

        `figures` are the statistics that matter, as names or patterns, or as a dict of what to
        call each. `unit` is the clock's, if the study was given none. For the `replay`, and to
        tell which of several resources holds up a `capture_all`, a few replications are run again.
        """
        terms = {"title": title, "notes": notes, "figures": figures, "unit": unit, "replay": replay}
        return _display.show(self, "page", path, terms)  # type: ignore[no-any-return]
