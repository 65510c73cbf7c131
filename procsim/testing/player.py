"""Hypothesis in the place of the random number generator.

On a stream's first draw, Hypothesis gives it a list of values. When they are used up the stream
turns dull, so that the rest of the day costs Hypothesis nothing: it repeats its greatest value,
which as a gap means that no one else comes. Should a model loop on that, ordinary random values
follow. Every value is one that the distribution could have given.

Hypothesis makes only so many choices for one example. So after the first few streams it chooses
one number for each, from which the list follows.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import chain, compress, repeat
from typing import Any

from hypothesis import strategies as st

from procsim.inputs import Stream
from procsim.inputs.values import is_distribution
from procsim.testing.palette import Palette, odd_value, palette

_ODD_VALUES = 99
_STRIKABLE = 16
_KEPT = st.sampled_from([False] + [True] * 15)
_TYPICAL_NEXT = st.sampled_from([False, True, True, True])
_FEW = 3  # so few values have no moods: each mood would be one value over and over
_LISTED_STREAMS = 12
_MOST_SEEDS = 250  # further streams share them
_SEED = st.integers(0, 255)  # 0 stands for an empty list
_LONG_RUN = 1000  # units of time, or typical values if those are shorter
_LONG_LIST = 10  # only some days ask for longer lists, or few would fit in an example


class Player:
    """Plays the random streams of one simulation, and keeps what it has played."""

    def __init__(self, draw: st.DrawFn, horizon: float | None, max_draws: int) -> None:
        self.played: dict[str, list[Any]] = {}
        self._draw = draw
        self._horizon = horizon
        self._max_draws = max_draws
        # A place struck from every stream's list at once is one entity fewer, the rest unchanged.
        # Hypothesis would not find that step by shortening the lists one by one.
        self._kept = [draw(_KEPT) for _ in range(min(_STRIKABLE, max_draws))]
        self._long = max_draws // 3
        if self._long > _LONG_LIST and not draw(st.sampled_from([False, False, False, True])):
            self._long = _LONG_LIST
        self._streams = 0  # that have been drawn from
        self._seeds: list[int] = []

    def __call__(self, real: Stream) -> Stream:
        """The stream to use in place of a real one."""
        if not is_distribution(real.what):
            return real
        played: list[Any] = []
        values = self._values(real)

        def supply() -> list[Any]:
            played.append(next(values))
            self.played[real.name] = played
            return played[-1:]

        return Stream(real.name, real.what, supply)

    def _values(self, real: Stream) -> Iterator[Any]:
        draw, most = self._draw, self._max_draws
        if real.name == "ties":
            yield from draw(st.lists(st.sampled_from([0.0, 0.99, 0.5, 0.3, 0.7]), max_size=most))
            yield from repeat(0.0)
        colours = palette(real.what, self._horizon)
        is_gap = real.name.endswith(".gap")
        self._streams += 1
        choose = self._listed if self._streams <= _LISTED_STREAMS else self._seeded
        indices = choose(_moods(colours, is_gap))
        for index in compress(indices, chain(self._kept, repeat(True))):
            if index < len(colours.values):
                yield colours.values[index]
            else:
                yield odd_value(real.what, (index - len(colours.values) + 1) / (_ODD_VALUES + 1))
        if not is_gap and (choose == self._seeded or draw(_TYPICAL_NEXT)):
            yield from repeat(colours.usual, most)
        yield from repeat(colours.greatest if is_gap else self._longest(colours), most)
        yield from iter(real, object())

    def _longest(self, colours: Palette) -> Any:
        """An activity that outlasts a long run would queue thousands, each checked at each step."""
        is_long = colours.continuous and (self._horizon or 0) > _LONG_RUN * min(colours.usual, 1)
        return colours.values[-1] if is_long else colours.greatest

    def _listed(self, moods: list[tuple[int, int]]) -> list[int]:
        """The mood and the least length are drawn apart, so that shrinking can drop either."""
        draw, most = self._draw, self._max_draws
        low, high = draw(st.sampled_from(moods))
        shortest = draw(st.sampled_from([0, min(4, most), min(6, most), self._long]))
        return draw(st.lists(st.integers(low, high), min_size=shortest, max_size=most))

    def _seeded(self, moods: list[tuple[int, int]]) -> list[int]:
        place = (self._streams - _LISTED_STREAMS - 1) % _MOST_SEEDS
        if place == len(self._seeds):
            self._seeds.append(self._draw(_SEED))
        if not self._seeds[place]:
            return []
        dice = random.Random(f"{self._seeds[place]} {self._streams}")
        low, high = dice.choice(moods)
        return [dice.randint(low, high) for _ in range(dice.randint(1, self._max_draws))]


def _moods(colours: Palette, is_gap: bool) -> list[tuple[int, int]]:
    """Ranges of places in a palette, or past its end for values that are not round.

    A list keeps to a mood: all small makes a burst, and few distinct values make ties.
    """
    size = len(colours.values)
    moods = [(0, size - 1)]
    if size > _FEW:
        moods += [(0, size // 3), (1, size // 2), (size // 2, size - 1)]
        # Short gaps and long activities make queues, and a day without a queue shows little.
        moods += [(0, size // 2)] * 2 if is_gap else [(size - 3, size - 1)] * 2
    if colours.continuous:
        moods.append((0, size + _ODD_VALUES - 1))
    return moods
