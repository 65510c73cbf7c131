"""Short cut: what numpy's `SeedSequence` makes of a stream's key, worked out in less time.

A short replication seeds each of its streams, and `SeedSequence` takes as long over one as the
stream does to draw its first block. Its algorithm is Melissa O'Neill's `seed_seq_fe`.
"""

from __future__ import annotations

from array import array
from typing import Any

import numpy as np

_WORD = 0xFFFFFFFF
_KEPT, _ADDED = 0xCA01F9DD, 0x4973F715  # the weights in a blend of two words


class Scrambler:
    """A hash of 32-bit words, which is a different one for each word that it is given."""

    def __init__(self, first: int, step: int) -> None:
        self._factor, self._step = first, step

    def scramble(self, word: int) -> int:
        """The hash of the next word."""
        word ^= self._factor
        self._factor = self._factor * self._step & _WORD
        return _fold(word * self._factor)


def _fold(number: int) -> int:
    word = number & _WORD
    return word ^ word >> 16


def _blend(into: int, word: int) -> int:
    return _fold(_KEPT * into - _ADDED * word)


class Seed:
    """Stands for `SeedSequence(key)`, of a key of eight words, to seed a `PCG64`."""

    def __init__(self, words: tuple[int, ...]) -> None:
        self._words = words

    def generate_state(self, count: int, dtype: Any) -> Any:
        """The four 64-bit numbers that `PCG64` asks for."""
        return np.frombuffer(array("Q", _state_from(self._words)), dtype, count)


def _state_from(words: tuple[int, ...]) -> list[int]:
    inward = Scrambler(0x43B0D7E5, 0x931E8875)
    pool = [inward.scramble(word) for word in words[:4]]
    for source in range(len(words)):
        word = pool[source] if source < 4 else words[source]
        for place in range(4):
            if place != source:
                pool[place] = _blend(pool[place], inward.scramble(word))
    outward, state = Scrambler(0x8B51F9DD, 0x58F38DED), []
    for place in 0, 2, 0, 2:
        low = outward.scramble(pool[place])
        state.append(outward.scramble(pool[place + 1]) << 32 | low)
    return state
