"""A mixture: one part in ten is dead on arrival, and the others last an exponential time."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from typing import Any, SupportsIndex

import attrs
import numpy as np
from numpy.typing import NDArray

from procsim.errors import InputError
from procsim.inputs.arithmetic import Transformed
from procsim.inputs.blend import Blend
from procsim.inputs.discrete import SUM_TOLERANCE, Discrete, literal
from procsim.inputs.distributions import Distribution, Floats, in_unit, unit_of
from procsim.inputs.empirical import Empirical
from procsim.inputs.foreign import FromScipy, is_scipys
from procsim.inputs.values import is_number, is_number_or_bool, is_series, real


@attrs.frozen(init=False, repr=False)
class Mixture(Distribution):
    """A value from one of several components, given as `{component: probability}`.

    A component is a number or a distribution. A higher uniform never gives a lower value, and the
    order of the table does not matter. Components that may be equal go in a list of pairs.

    >>> life = ps.Mixture({0: 0.1, ps.Exponential(1000): 0.9})
    >>> life.mean, life.cdf(0), life.ppf(0.05), round(life.ppf(0.55))
    (900.0, 0.1, 0.0, 693)
    """

    components: tuple[Any, ...]
    probabilities: tuple[float, ...]
    _parts: Parts = attrs.field(init=False, eq=False)
    _joined: Discrete | Blend = attrs.field(init=False, eq=False)  # all of `_parts` together
    _counts: bool | None = attrs.field(init=False, eq=False)  # asked late: it may import scipy

    def __init__(self, table: Mapping[Any, float] | Iterable[tuple[Any, float]]) -> None:
        pairs = _pairs(table)
        components = tuple(_component(component) for component, _ in pairs)
        shares = tuple(real(p, self._label(f"probability of {each!r}")) for each, p in pairs)
        self._set("components", components)
        self._set("probabilities", shares)
        self._require(all(p >= 0 for p in shares), "a probability cannot be negative.")
        total = math.fsum(shares)
        self._require(
            abs(total - 1) <= SUM_TOLERANCE,
            f"the probabilities sum to {total:.12g}, not 1. If they are weights, divide each by "
            "their total. If two components can be equal, a dict keeps only one of them: give a "
            "list of (component, probability) pairs.",
        )
        units = {unit_of(each) for each in components if isinstance(each, Distribution)}
        known = sorted(unit for unit in units if unit is not None)
        self._require(
            len(known) <= 1,
            f"its components were made from data in {' and in '.join(known)}. Convert them to "
            "one unit, as 60 * hours gives minutes.",
        )
        in_unit(self, known[0] if known else None)
        parts = Parts.of(
            (piece, p / total * share)
            for component, p in zip(components, shares, strict=True)
            if p
            for piece, share in _pieces(component)
        )
        self._require(
            parts.are_numbers() or not parts.spreads,
            "a Discrete whose values are not all numbers can be mixed only with other tables.",
        )
        self._set("_parts", parts)
        self._set("_joined", Blend(parts.points, parts.spreads) if parts.spreads else parts.table())
        self._set("_counts", None)

    def __repr__(self) -> str:
        pairs = list(zip(map(literal, self.components), self.probabilities, strict=True))
        if len(set(self.components)) < len(pairs):
            return f"Mixture([{', '.join(f'({each}, {p})' for each, p in pairs)}])"
        return f"Mixture({{{', '.join(f'{each}: {p}' for each, p in pairs)}}})"

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return Mixture, (list(zip(self.components, self.probabilities, strict=True)),)

    @property
    def mean(self) -> float:
        """The components' means, weighted by their probabilities."""
        if isinstance(self._joined, Discrete):
            return self._joined.mean
        means = [(spread.mean, p) for spread, p in self._parts.spreads]
        return math.fsum(float(mean) * p for mean, p in [*self._parts.points.items(), *means])

    @property
    def std(self) -> float:
        """The standard deviation, from the spread within the components and that between them."""
        if math.isinf(mean := self.mean):
            return math.inf
        terms = [p * (float(value) - mean) ** 2 for value, p in self._parts.points.items()]
        terms += [p * (each.std**2 + (each.mean - mean) ** 2) for each, p in self._parts.spreads]
        return math.sqrt(math.fsum(terms))

    @property
    def support(self) -> tuple[float, float]:
        """From the least value of any component to the greatest. There may be gaps between."""
        if isinstance(self._joined, Discrete):
            return self._joined.support
        ends = [*self._parts.points, *(x for each, _ in self._parts.spreads for x in each.support)]
        low, high = min(ends), max(ends)
        return (low, high) if self._gives_counts() else (float(low), float(high))

    def _gives_counts(self) -> bool:
        if self._counts is None:
            self._set("_counts", self._parts.are_whole())
        return bool(self._counts)

    def _is_always_finite(self) -> bool:
        if isinstance(self._joined, Discrete):
            return self._joined._is_always_finite()
        return all(map(math.isfinite, self._parts.points))

    def _ppf(self, u: Floats) -> NDArray[Any]:
        if isinstance(self._joined, Discrete):
            return self._joined._ppf(u)
        values = self._joined.ppf(u)
        if (u == 0).any() or (u == 1).any():
            values[u == 0], values[u == 1] = self.support
        if not self._gives_counts():
            return values
        if (np.abs(values) < 2.0**63).all():
            return values.astype(np.int64)
        return np.array([v if math.isinf(v) else int(v) for v in values.tolist()], dtype=object)

    def _cdf(self, x: Floats) -> Floats:
        shares: Floats = self._joined.cdf(x)
        return shares


@attrs.frozen(eq=False)
class Parts:
    """A distribution taken apart into single values and what is spread out, with their shares."""

    points: dict[Any, float]
    spreads: list[tuple[Distribution, float]]

    @classmethod
    def of(cls, pieces: Iterable[tuple[Any, float]]) -> Parts:
        parts = cls({}, [])
        for piece, share in pieces:
            if isinstance(piece, _Spread):
                parts.spreads.append((piece.distribution, share))
            else:
                parts.points[piece] = parts.points.get(piece, 0.0) + share
        return parts

    def are_numbers(self) -> bool:
        return all(map(is_number_or_bool, self.points))

    def are_whole(self) -> bool:
        """Whether every value is an integer, apart from an infinity that is listed."""
        if any(spread._is_smooth() for spread, _ in self.spreads):
            return False
        usual = [spread.ppf(0.5) for spread, _ in self.spreads]
        return all(isinstance(x, int) or math.isinf(x) for x in [*self.points, *usual])

    def table(self) -> Discrete:
        """The single values alone, rising if they are numbers."""
        values = sorted(self.points) if self.are_numbers() else self.points
        return Discrete(weights={value: self.points[value] for value in values})


@attrs.frozen
class _Spread:
    """Marks a piece that is drawn from, since a Discrete's value can be anything at all."""

    distribution: Distribution


def parts_of(distribution: Distribution) -> Parts:
    """The parts of any distribution, through nested mixtures and arithmetic."""
    return Parts.of(_pieces(distribution))


def _pieces(component: Any) -> Iterator[tuple[Any, float]]:
    if is_number_or_bool(component):
        yield component, 1.0
    elif isinstance(component, Mixture):
        yield from component._parts.points.items()
        yield from ((_Spread(spread), p) for spread, p in component._parts.spreads)
    elif isinstance(component, Discrete):
        pairs = zip(component.values, component.probabilities, strict=True)
        yield from (pair for pair in pairs if pair[1])
    elif isinstance(component, Empirical) and not component.interpolate:
        size = len(component.data)
        yield from ((value, count / size) for value, count in Counter(component.data).items())
    elif isinstance(component, Transformed):
        for piece, p in _pieces(component.base):
            if isinstance(piece, _Spread):
                yield _Spread(attrs.evolve(component, base=piece.distribution)), p
            else:
                yield component._apply(piece), p
    elif is_scipys(component):
        if hasattr(getattr(component, "dist", None), "xk"):  # a table, perhaps of fractions
            values = component.dist.xk + (component.support()[0] - component.dist.xk[0])
            pairs = zip(values.tolist(), component.dist.pk.tolist(), strict=True)
            yield from (pair for pair in pairs if pair[1])
        else:
            yield _Spread(FromScipy(component, "a Mixture's component")), 1.0
    else:
        low, high = component.support
        yield low if low == high else _Spread(component), 1.0


def _pairs(table: Any) -> list[Any]:
    rows = table.items() if hasattr(table, "items") else table if is_series(table) else ()
    pairs = list(rows)
    if not pairs or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InputError(
            "Mixture takes a table of components and their probabilities, such as "
            f"Mixture({{0: 0.1, Exponential(1000): 0.9}}), not {reprlib.repr(table)}."
        )
    return pairs


def _component(given: Any) -> Any:
    if isinstance(given, Distribution) or is_scipys(given):
        return given
    if is_number(given) or isinstance(given, timedelta | np.timedelta64):
        number = real(given, "a Mixture's component", finite=False)
        return int(given) if isinstance(given, numbers.Integral) else number
    if isinstance(given, type) or hasattr(given, "freeze"):
        advice = "Call it with its parameters."
    elif hasattr(given, "what"):
        advice = "Give the stream's distribution, and make one stream of the mixture."
    else:
        advice = "For a choice among labels, use Discrete."
    raise InputError(
        f"a Mixture's component is a number or a distribution, not {reprlib.repr(given)}. {advice}"
    )
