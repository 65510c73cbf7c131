"""Asking for several statistics at once, as in `*.wait.mean`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence

from procsim.errors import InputError, UnknownName

_POOLED = ".pooled"
# These set a kind or a period apart from the whole, as in nurse[urgent].wait.mean@3.
_FENCES = "[]@"


def all_matching(patterns: Sequence[str], names: Collection[str]) -> list[str]:
    """The names that any of one or more patterns stands for, each once."""
    if not patterns:
        raise InputError('name a statistic, or a pattern such as "*.wait.mean".')
    return list(dict.fromkeys(name for pattern in patterns for name in matching(pattern, names)))


def matching(pattern: str, names: Iterable[str]) -> list[str]:
    """The names that a pattern stands for, in their own order. It is an error if there is none.

    `*` is any text without `[`, `]` or `@`, save those of the three that the pattern has itself.
    Results answer to names that they do not list. So a name with no `*` is passed through, and
    `.pooled` at the end of a pattern is appended to whatever the rest of it matches.

    >>> matching("*.wait.mean.pooled", ["nurse.wait.mean", "nurse[urgent].wait.mean"])
    ['nurse.wait.mean.pooled']
    """
    if not isinstance(pattern, str):
        raise InputError(
            f'a statistic is a name or a pattern, such as "*.wait.mean", not {pattern!r}. '
            "Give several as separate arguments."
        )
    if "*" not in pattern:
        return [pattern]
    pattern = re.sub(r"\.pooled(@[\d*]+)$", r"\1.pooled", pattern)
    stem, known = pattern.removesuffix(_POOLED), list(dict.fromkeys(names))
    fences = re.escape("".join(mark for mark in _FENCES if mark not in stem))
    star = f"[^{fences}]*" if fences else ".*"
    fits = re.compile(star.join(map(re.escape, re.split(r"\*+", stem))), re.DOTALL).fullmatch
    if found := [name + pattern[len(stem) :] for name in known if fits(name)]:
        return found
    raise UnknownName(f"no statistic matches {pattern!r}. {UnknownName.hint(stem, known)}")
