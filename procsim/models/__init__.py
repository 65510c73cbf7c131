"""Ready models, to run with `procsim run NAME` and to copy from.

Each is a module here that holds a function of the same name.
"""

import importlib
import pkgutil
from collections.abc import Callable

import procsim as ps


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
