"""Giving each part of a `capture_all` its own units, when its pools have members in common.

A job needs a welder and anyone else, and only Ann welds. Then Ann must not be taken as "anyone".
"""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource


def share_out(grants: list[Grant]) -> bool:
    """Whether grants that could each go can go together. If so, each knows its members."""
    for grant in grants:
        if grant.resource._vacancies is not None:
            for other in grants:
                if other is not grant and grant.resource._overlaps(other.resource):  # type: ignore[attr-defined]
                    return _match(grants)
    return True


def _match(grants: list[Any]) -> bool:
    """Find a unit for each that is wanted, moving earlier ones aside if need be."""
    claims = [grant for grant in grants if grant.resource._vacancies is not None]
    taken = Counter({grant.resource: grant.units for grant in grants if grant not in claims})
    total = sum([grant.units for grant in grants])
    wants = [options for claim in claims for options in [claim._options(total)] * claim.units]
    given: dict[int, Resource] = {}
    for want in range(len(wants)):
        if not _give(want, wants, given, taken, set()):
            return False
    members = [given[want] for want in range(len(wants))]
    for claim in claims:
        claim._chosen, members = members[: claim.units], members[claim.units :]
    return True


def _give(
    want: int,
    wants: list[list[Resource]],
    given: dict[int, Resource],
    taken: Counter[Resource],
    tried: set[Resource],
) -> bool:
    for member in wants[want]:
        if taken[member] < member.available:
            taken[member] += 1
            given[want] = member
            return True
    for member in wants[want]:
        if member not in tried:
            tried.add(member)
            for other in [other for other in given if given[other] is member]:
                if _give(other, wants, given, taken, tried):
                    given[want] = member
                    return True
    return False
