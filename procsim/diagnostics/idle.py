"""Models that leave the simulation they were given with nothing to do."""

from __future__ import annotations

import inspect
from typing import Any

from procsim.diagnostics import blame

STARTS_NOTHING = "starts nothing in the simulation that it is given"


def misplaced(model: Any, result: object, sim: object) -> str | None:
    """The warning for a model that returns what it should have put in `sim`."""
    if inspect.isgenerator(result) or inspect.iscoroutine(result):
        return (
            f"{_who(model)} returns {result.__name__}(...), which nothing runs. "
            f'Write "sim.start({result.__name__}, ...)".'
        )
    if isinstance(result, type(sim)) and result is not sim:
        return (
            f"{_who(model)} returns a Simulation of its own, which the study neither seeds nor "
            'reports. Furnish the one that it is given: "def model(sim): sim.arrivals(...)".'
        )
    return None


def starts_nothing(model: type) -> str:
    """The warning for a class, given as a model, that has started and computed nothing."""
    return (
        f"{_who(model)} {STARTS_NOTHING}, so there is nothing to report. A study only makes an "
        'instance. Start the processes in __init__(self, sim), or write "def model(sim): '
        f'sim.start({model.__name__}(sim).run)" with the name of your method.'
    )


def _who(model: Any) -> str:
    model = getattr(model, "func", model)
    function = inspect.getattr_static(model, "__init__") if isinstance(model, type) else model
    name = getattr(model, "__name__", type(model).__name__)
    code = getattr(function, "__code__", None)
    return f"the model {name}" + (f" ({blame.place(code, code.co_firstlineno)})" if code else "")
