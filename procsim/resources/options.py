"""The options that a resource and a pool have in common, and that most do without."""

from __future__ import annotations

import inspect
from math import inf
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.inputs.checks import as_choice
from procsim.resources.modes import Modes
from procsim.resources.pools.claim import new_claim
from procsim.resources.pools.ranking import Ranking
from procsim.resources.push_out import Bouncer

if TYPE_CHECKING:
    from procsim.resources.resource import Resource


def vet(rank: Any, on_full: str, queue_limit: int | None, modes: bool, capacities: Any) -> None:
    """Refuse options that have no meaning, before anything is made."""
    if as_choice(on_full, "on_full", ("balk", "push_out")) == "push_out" and queue_limit is None:
        raise InputError('on_full="push_out" needs a queue_limit=, or the queue is never full.')
    if modes and any(getattr(capacity, "peak", capacity) == inf for capacity in capacities):
        raise InputError("modes are shares of the time on duty, so they need a finite capacity.")
    if rank is not None and not _takes_two(rank):
        raise InputError(
            'rank takes a function of an item and a member, as in "lambda job, machine: job.due", '
            f"not {rank!r}."
        )


def _takes_two(function: Any) -> bool:
    try:
        inspect.signature(function).bind(None, None)
    except TypeError:
        return False
    except ValueError:  # written in C, and it does not say
        return True
    return not inspect.isgeneratorfunction(function)


def fit(resource: Resource, rank: Any, on_full: str, modes: bool) -> None:
    """Give a new resource or pool the options that `vet` has passed."""
    if rank is not None:
        resource._ranking, resource._make_grant = Ranking(resource, rank), new_claim
    if on_full == "push_out":
        resource._bouncer = Bouncer(resource)
    if modes:
        resource._modes = Modes(resource)
