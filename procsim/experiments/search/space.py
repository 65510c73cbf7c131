"""The candidates that a search may try, and the moves that lead from one to its neighbours.

A *point* has a position on each axis. With `where=lambda a, b: a + b <= 10` the best point often
lies on that edge, where no move along one axis is both allowed and better. So a move that crosses
the edge *slides*: another axis gives way, by as little as will do.
"""

from __future__ import annotations

import inspect
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from procsim.errors import InputError, UnknownName
from procsim.experiments.search.axes import as_axes
from procsim.experiments.tables import describe

Point: TypeAlias = tuple[int, ...]

_MOST_LOOKS = 100_000  # calls of `where`, in looking for the first points that pass it
_MOST_CHOICES = 12  # of one axis, that are tried at a time
_GIVE = 8  # how many of its steps an axis may give way by


class Space:
    """The axes, and the `where` that rules out some of their combinations."""

    def __init__(
        self, space: Any, where: Any, fixed: Mapping[str, Any], defaults: Mapping[str, Any]
    ) -> None:
        self.axes = as_axes(space)
        self.sizes = np.array([len(axis.values) for axis in self.axes])
        self.size = math.prod(self.sizes.tolist())
        self.is_ordered = np.array([axis.ordered for axis in self.axes])
        self.ordered = np.flatnonzero(self.is_ordered & (self.sizes > 1)).tolist()
        self._values = [cache(axis.values.__getitem__) for axis in self.axes]
        self._names = [axis.name for axis in self.axes]
        self._where = None if where is None else _caller_of(where, self._names, fixed, defaults)
        self._allowed: dict[Point, bool] = {}
        self._scattered: list[Point] = []  # allowed points, for where no move leads anywhere
        self.is_sparse = False  # so few were found that there may be others far from them all

    def params(self, point: Point) -> dict[str, Any]:
        """The parameters that a point stands for."""
        return {n: value(at) for n, value, at in zip(self._names, self._values, point, strict=True)}

    def allows(self, point: Point) -> bool:
        """Whether `where` passes it."""
        if self._where is None:
            return True
        if point not in self._allowed:
            try:
                self._allowed[point] = bool(self._where(self.params(point)))
            except Exception as error:
                error.add_note(f"in where=, with {describe(self.params(point))}")
                raise
        return self._allowed[point]

    def sample(self, count: int, rng: np.random.Generator) -> list[Point]:
        """So many allowed points, well spread, or all of them if there are not many more."""
        found: dict[Point, None] = {}
        if self.size > 2 * count:
            for _ in range(10):
                found |= dict.fromkeys(filter(self.allows, self._hypercube(count, rng)))
                if len(found) >= count:
                    return list(found)[:count]
        if self.size <= _MOST_LOOKS:
            every = list(filter(self.allows, itertools.product(*map(range, self.sizes))))
            count *= 2 if len(every) <= 2 * count else 1
        else:
            self._hunt(found, count, rng)
            found |= dict.fromkeys(self._wander(list(found), count, rng))
            every, self.is_sparse = list(found), len(found) < count
        found = dict.fromkeys(every[k] for k in rng.permutation(len(every)))
        self._scattered = list(found)[: 10 * count]
        if not found:
            tried = "" if self.size <= _MOST_LOOKS else " that was tried. Narrow the ranges"
            raise InputError(f"where= passes no combination of the parameters{tried}.")
        return list(found)[:count]

    def _hypercube(self, count: int, rng: np.random.Generator) -> list[Point]:
        """A Latin one: each axis is cut into `count` parts, and each part is used once."""
        parts = rng.random((count, len(self.axes))).argsort(axis=0)
        return self.points((parts + rng.random(parts.shape)) / count * self.sizes - 0.5)

    def _hunt(self, found: dict[Point, None], count: int, rng: np.random.Generator) -> None:
        """Look for allowed points: in boxes of all sizes, at round values, and around any found."""
        shape = 1000, len(self.axes)
        for _ in range(_MOST_LOOKS // shape[0]):
            ends = np.sort(rng.choice([0, 0, 1, *rng.random(2)], (shape[0], 2)), axis=1)
            shares = ends[:, :1] + np.diff(ends) * rng.random((shape[0], 1)) * rng.random(shape)
            shares = np.concatenate(
                [shares, 1 - shares[:300], rng.random((100, shape[1])).round(1)]
            )
            shares = np.where(self.is_ordered, shares, rng.random(shares.shape))
            positions = shares * (self.sizes - 1)
            if found:
                low, high = np.min([*found], axis=0), np.max([*found], axis=0)
                reach = (high - low + np.minimum(high, self.sizes - low)) / 2 + 1
                near = rng.uniform(
                    (low - reach).clip(0), np.minimum(high + reach, self.sizes), (2000, shape[1])
                )
                positions = np.concatenate([positions[::3], near])
            found |= dict.fromkeys(filter(self.allows, self.points(positions)))
            if len(found) >= count:
                return

    def _wander(self, known: list[Point], count: int, rng: np.random.Generator) -> Iterator[Point]:
        """Allowed points that are some moves away from those known."""
        for point in itertools.islice(itertools.cycle(known), count):
            for _ in range(3 * len(self.axes)):
                steps = self.steps(0.5 * rng.random() ** 2)
                axis, other = rng.integers(len(self.axes), size=2).tolist()
                moved = self._moved(point, axis, int(rng.choice([-1, 1])) * steps[axis])
                slid = self._slid(moved, other, steps[other], moved[axis] - point[axis])
                point = moved if self.allows(moved) else next(slid, point)
            yield point

    def points(self, positions: Any) -> list[Point]:
        """The nearest points to the rows of an array."""
        return list(map(tuple, np.rint(positions).clip(0, self.sizes - 1).astype(int).tolist()))

    def steps(self, radius: float) -> list[int]:
        """For each axis, a share of its length."""
        return [max(1, round(radius * (size - 1))) for size in self.sizes.tolist()]

    def distances(self, points: Any, centre: Point, steps: Any) -> Any:
        """From a centre, in steps on the furthest axis. Another choice is infinitely far."""
        apart = np.abs(points - centre)
        return np.where(self.is_ordered | (apart == 0), apart / steps, math.inf).max(axis=1)

    def single_moves(self, centre: Point, steps: list[int], rng: Any) -> list[Point]:
        """A step each way on each axis, or to the edge and along it, and each other choice."""
        moves: list[Point] = []
        for axis, sign in itertools.product(self.ordered, (-1, 1)):
            moved = self._moved(centre, axis, sign * steps[axis])
            moves.append(moved if self.allows(moved) else self._edge(centre, moved))
            moves += self._slides(moved, axis, steps, moved[axis] - centre[axis])
        for axis in np.flatnonzero(~self.is_ordered).tolist():
            for choice in rng.permutation(self.sizes[axis])[:_MOST_CHOICES].tolist():
                moved = self._moved(centre, axis, choice - centre[axis])
                moves += [moved, *self._slides(moved, axis, steps, 0)]
        if len(moves := self._others(centre, moves)) < len(self.axes) and self._scattered:
            apart = (np.abs(np.subtract(self._scattered, centre)) / self.sizes).sum(axis=1)
            moves += [
                self._scattered[k] for k in apart.argsort(kind="stable")[: 2 * len(steps) + 1]
            ]
        return self._others(centre, moves)

    def joint_moves(self, centre: Point, steps: list[int]) -> list[Point]:
        """A step on each of two axes, such as one nurse more for one doctor fewer.

        With a `where`, also on several in a row, which an order such as a <= b <= c may tie.
        """
        moves = [
            self._moved(self._moved(centre, a, one * steps[a]), b, other * steps[b])
            for a, b in itertools.combinations(self.ordered, 2)
            for one, other in ((1, -1), (-1, 1), (1, 1), (-1, -1))
        ]
        ends = range(len(self.ordered) + 1 if self._where else 0)
        for (first, last), sign in itertools.product(itertools.combinations(ends, 2), (-1, 1)):
            if last - first > 2:
                is_moved = np.isin(range(len(steps)), self.ordered[first:last])
                moves[:0] = self.points([centre + sign * is_moved * steps])
        return self._others(centre, moves)

    def _others(self, centre: Point, moves: Iterable[Point]) -> list[Point]:
        return [each for each in dict.fromkeys(moves) if each != centre and self.allows(each)]

    def _moved(self, point: Point, axis: int, by: int) -> Point:
        position = min(max(point[axis] + by, 0), int(self.sizes[axis]) - 1)
        return (*point[:axis], position, *point[axis + 1 :])

    def _slides(self, moved: Point, axis: int, steps: list[int], by: int) -> list[Point]:
        others = [] if self.allows(moved) else [each for each in self.ordered if each != axis]
        return [each for other in others for each in self._slid(moved, other, steps[other], by)]

    def _slid(self, outside: Point, axis: int, step: int, by: int) -> Iterator[Point]:
        """The nearest allowed point each way on an axis. `by` as much may keep a sum the same."""
        near = range(1, min(_GIVE * step, 2 * _GIVE) + 1)
        offsets = sorted({*near, abs(by), *(step * 2**k for k in range(_GIVE.bit_length()))})
        for sign in -1, 1:
            tried = (self._moved(outside, axis, sign * offset) for offset in offsets)
            if (inside := next(filter(self.allows, tried), None)) is not None:
                yield self._edge(inside, outside)

    def _edge(self, inside: Point, outside: Point) -> Point:
        """The last allowed point on the way from one to another that differs on one axis."""
        while (middle := tuple((a + b) // 2 for a, b in zip(inside, outside, strict=True))) not in (
            inside,
            outside,
        ):
            inside, outside = (middle, outside) if self.allows(middle) else (inside, middle)
        return inside


def _caller_of(
    where: Any, names: list[str], given: Mapping[str, Any], defaults: Mapping[str, Any]
) -> Callable[[dict[str, Any]], object]:
    """What calls `where` with the parameters that it names, and all the varied ones for `**`."""
    if not callable(where):
        raise InputError(
            f'where takes a function of the parameters, as in "lambda s, S: s <= S", not {where!r}.'
        )
    taken = inspect.signature(where).parameters.values()
    takes_all = any(each.kind is each.VAR_KEYWORD for each in taken)
    named = [each for each in taken if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
    others = {**defaults, **given}
    for each in named:
        if each.name not in (*names, *others) and each.default is each.empty:
            raise UnknownName(
                f"where= takes parameters by name, and there is no {each.name!r}. "
                f"{UnknownName.hint(each.name, dict.fromkeys([*names, *others]))}"
            )
    fixed = {
        each.name: others[each.name]
        for each in named
        if each.name not in names and (each.default is each.empty or each.name in given)
    }
    wanted = names if takes_all else [each.name for each in named if each.name in names]
    return lambda params: where(**fixed, **{name: params[name] for name in wanted})
