"""The arguments of `Simulation.arrivals` that its overloads share, for type checkers."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, time, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, TypedDict

import numpy as np

from procsim.inputs.schedule import Schedule

_Moment: TypeAlias = float | Decimal | Fraction | timedelta | date | time | np.generic

# All that `at` takes but a table, whose rows are none of these.
ArrivalTimes: TypeAlias = _Moment | Iterable[_Moment]


class Frame(Protocol):
    """A data frame. pandas' own class would be Any, and so match everything, without its stubs."""

    @property
    def columns(self) -> Any: ...
    @property
    def dtypes(self) -> Any: ...


class ArrivalTerms(TypedDict, total=False):
    every: Any
    column: str | int | None
    rate: float | Schedule | None
    first: float | timedelta | date | None
    until: float | timedelta | date | None
    count: int | None
    batch: Any
    name: str | None
    kind: Any
    counts: Any
    sort: bool
    target: float | timedelta | None
