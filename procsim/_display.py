"""The hook through which a thing is shown, so that nothing has to import `views/` from below."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

View = TypeVar("View", bound=Callable[..., Any])

_VIEWS: dict[tuple[type, str], Callable[..., Any]] = {}


def view_of(kind: type, form: str = "html") -> Callable[[View], View]:
    """A decorator for the function in `views/` that shows things of a type, in some form."""
    return lambda view: _VIEWS.setdefault((kind, form), view)  # type: ignore[return-value]


def show(thing: object, form: str, *args: Any) -> Any:
    """A thing, as shown by the view for its type or for the nearest base that has one."""
    import_module("procsim.views")  # whose views sign up as it is first loaded
    view = next(_VIEWS[kind, form] for kind in type(thing).__mro__ if (kind, form) in _VIEWS)
    return view(thing, *args)


def html(thing: object, *args: Any) -> str:
    """What a notebook shows of a thing. `args` are for its view."""
    return str(show(thing, "html", *args))
