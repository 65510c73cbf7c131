"""Copying an `lru_cache` with what it remembers, which may be what it would no longer compute."""

from __future__ import annotations

import functools
import gc
import pickle
from collections.abc import Callable, Iterator
from typing import Any

Entry = tuple[tuple[Any, ...], dict[str, Any], Any]  # of a cache: args, keywords and result


def entries(cached: Any) -> Iterator[Entry]:
    """What a cache holds, oldest first. Only the garbage collector is shown that."""
    size, options = cached.cache_info().currsize, cached.cache_parameters()
    if not size:
        return
    held = gc.get_referents(cached)
    # A bounded cache shows its type, then a key, a result and a type for each entry, then the rest.
    rest = 1 if options["maxsize"] is None else 1 + 3 * size
    table = next((each for each in held[rest:] if type(each) is dict), {})
    mark = next((each for each in held[rest:] if type(each) is object), None)  # before keywords
    pairs = list(zip(held[1:rest:3], held[2:rest:3], strict=False)) or list(table.items())
    if len(table) != size or mark is None or {id(key) for key, _ in pairs} != {*map(id, table)}:
        raise pickle.PicklingError("cannot read what an lru_cache holds")
    for key, result in pairs:
        yield *_arguments(key, mark, options["typed"]), result


def _arguments(key: Any, mark: object, typed: bool) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """The call that a key stands for. A typed one ends with the type of each argument."""
    if type(key) is not tuple:
        return (key,), {}
    split = next((place for place, each in enumerate(key) if each is mark), None)
    if split is None:
        return key[: len(key) // 2] if typed else key, {}
    named = key[split + 1 :]
    if typed:
        named = named[: (len(named) - split) // 3 * 2]
    return key[:split], dict(zip(named[::2], named[1::2], strict=True))


def empty(function: Callable[..., Any], results: list[Any], options: dict[str, Any]) -> Any:
    """An `lru_cache` of a function, which takes any waiting `results` in place of calling it."""

    def call(*args: Any, **keywords: Any) -> Any:
        return results.pop() if results else function(*args, **keywords)

    return functools.lru_cache(**options)(call)


def fill(cached: Callable[..., Any], results: list[Any], entries: list[Entry]) -> None:
    """Make a cache remember what the caller's does."""
    for args, keywords, result in entries:
        results[:] = [result]
        cached(*args, **keywords)
    results.clear()
