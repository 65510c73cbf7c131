"""Noticing a sample that has too little variance to say how far off its mean may be.

A ward that turns someone away on one day in forty will often show none in twenty days. The
interval is then ± 0, which is no knowledge of the days that were not seen.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

FEWEST_TO_BOUND = 6  # replications, to say anything of how rare an unseen event is
_MOST_EXCEPTIONS = 2
_ROUNDING = 1e-12  # relative


def is_flat(values: Any, less: Any = 0.0) -> bool:
    """Whether `values - less` is one number, but for rounding and for one or two rare events."""
    gaps, rounding = _gaps(values, less)
    most = min(_MOST_EXCEPTIONS, len(gaps) // 5)
    return len(gaps) > 1 and bool((abs(gaps - np.median(gaps)) > rounding).sum() <= most)


def are_apart_by(values: Any, less: Any, gap: float) -> bool:
    """Whether `values - less` is that number, but for rounding, wherever it is known."""
    gaps, rounding = _gaps(values, less)
    return bool(len(gaps) and (abs(gaps - gap) <= rounding).all())


def _gaps(values: Any, less: Any) -> tuple[Any, Any]:
    """The differences that are known, and how far rounding may have moved each."""
    values, less = np.broadcast_arrays(values, less)
    known = np.isfinite(values) & np.isfinite(less)
    values, less = values[known], less[known]
    return values - less, _ROUNDING * (abs(values) + abs(less))


def unseen(n: int) -> str:
    """What so many replications cannot rule out. It is the rule of three, at 95%."""
    if n < FEWEST_TO_BOUND:
        return "even a common event may have been missed"
    return f"an event rarer than about 1 run in {n // 3} may have been missed"


def changes_remark(names: Sequence[str], n: int) -> str:
    """For a table of changes."""
    some = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
    return f"The change in {some} had no variance, or next to none: {unseen(n)}."


def change_remark(n: int, is_random: bool) -> str:
    """For a sentence on one change."""
    if is_random:
        return f"The change had no variance, or next to none: {unseen(n)}."
    return f"No figure varied. That is exact if nothing is drawn at random; else {unseen(n)}."


def change_warning(name: str, n: int) -> str:
    """For a verdict."""
    return (
        f"the change in {name} had no variance in {n} pairs, or next to none, so it is not sure: "
        f"{unseen(n)}. Run more replications, or compare a figure that varies."
    )


def choice_remark(rivals: Sequence[str], n: int, twins: bool) -> str:
    """For a selection that is left with rivals, or with `twins` that had all the same figures."""
    others = " and ".join(rivals)
    if twins:
        return (
            f"It ties with {others}: every figure was the same in all {n} replications. There is "
            f"no guarantee that they never differ: {unseen(n)}."
        )
    return (
        f"Its difference from {others} had no variance in {n} replications, or next to none, so "
        f"there is no guarantee: {unseen(n)}."
    )


def choice_warning(leader: str, remark: str) -> str:
    """For a selection."""
    return f"{leader} leads so far. {remark} To look for longer, raise first_stage."


def precision_warning(names: Sequence[str], n: int) -> str:
    """For a precision."""
    return (
        f"the precision was not reached: {' and '.join(names)} had no variance in {n} "
        f"replications, or next to none, and {unseen(n)}. Give a larger n, or leave out of "
        "precision= what cannot vary."
    )
