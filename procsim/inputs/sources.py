"""Where uniforms come from.

A stream normally has a generator of its own. To follow a textbook digit for digit, give it the
book's generator, or the book's table of random numbers, as its `source`.
"""

from __future__ import annotations

import hashlib
import json
import random
import reprlib
from collections.abc import Callable, Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from procsim.errors import InputError
from procsim.inputs.distributions import Floats
from procsim.inputs.values import is_number, is_series, plain_list, whole

_SPARE_BITS, _ONE = np.uint64(11), np.uint64(1)


class LCG:
    """A linear congruential generator: a call sets `state` to (a * state + c) mod m.

    It returns the new state divided by m. Iterating does the same.

    >>> source = LCG(a=5, c=3, m=16, seed=7)
    >>> source(), source.state
    (0.375, 6)
    """

    def __init__(self, a: int, c: int, m: int, seed: int) -> None:
        self.a = whole(a, "LCG's multiplier a")
        self.c = whole(c, "LCG's increment c")
        self.m = whole(m, "LCG's modulus m")
        self.state = whole(seed, "LCG's seed")
        if self.a < 1 or self.c < 0 or self.m < 2:
            raise InputError(f"{self!r}: it needs a >= 1, c >= 0 and m >= 2.")
        if not 0 <= self.state < self.m:
            raise InputError(f"{self!r}: the seed must be from 0 to m - 1.")
        if self.state == self.c == 0:
            raise InputError(f"{self!r}: with c=0 a seed of 0 stays 0 for ever. Choose another.")

    def __call__(self) -> float:
        self.state = (self.a * self.state + self.c) % self.m
        return self.state / self.m

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> float:
        return self()

    def __repr__(self) -> str:
        return f"LCG(a={self.a}, c={self.c}, m={self.m}, seed={self.state})"


class Lehmer(LCG):
    """Leemis and Park's generator, whose 256 streams start far apart on one cycle.

    >>> Lehmer(123456789, stream=1).state
    2010924726
    """

    def __init__(self, seed: int, stream: int = 0) -> None:
        multiplier, jump, modulus = 48271, 22925, 2**31 - 1
        seed, stream = whole(seed, "Lehmer's seed"), whole(stream, "Lehmer's stream")
        if not 0 < seed < modulus:
            raise InputError(f"Lehmer's seed must be from 1 to {modulus - 1}, not {seed}.")
        if not 0 <= stream < 256:
            raise InputError(f"Lehmer's stream must be from 0 to 255, not {stream}.")
        super().__init__(multiplier, 0, modulus, seed * pow(jump, stream, modulus) % modulus)

    def __repr__(self) -> str:
        return f"Lehmer(seed={self.state})"


def _bits_for(key: tuple[int | str, ...]) -> np.random.PCG64:
    # JSON keeps seed 1, replication 23 apart from seed 12, replication 3.
    digest = hashlib.sha256(json.dumps(key).encode("ascii")).digest()
    # As numpy would cut up the whole number that the digest spells, but quicker.
    words = np.frombuffer(digest[::-1], "<u4").astype(np.uint32)
    return np.random.PCG64(words if words[-1] else int.from_bytes(digest, "big"))


def own_generator(name: str, seed: int, replication: int) -> np.random.Generator:
    """A numpy generator that depends on the seed, replication and name alone."""
    # With a stream's key, it would repeat the uniforms of the stream that has its name.
    return np.random.Generator(_bits_for((seed, replication, name, "rng")))


class OwnUniforms:
    """A stream's own PCG64 generator, which depends on the seed, replication and name alone."""

    def __init__(self, name: str, seed: int, replication: int) -> None:
        self._key = (seed, replication, name)
        self._bits: np.random.PCG64 | None = None  # seeding is dear, and not every stream is used

    def take(self, wanted: int) -> Floats:
        """The next `wanted` uniforms."""
        if self._bits is None:
            self._bits = _bits_for(self._key)
        # The midpoints of 2**52 equal cells: never 0 or 1, and 1 - u is exactly another of them.
        # numpy promises that the raw bits never change, which it does not for Generator's methods.
        odd: NDArray[Any] = self._bits.random_raw(wanted) >> _SPARE_BITS | _ONE
        return odd.view(np.int64) * 2.0**-53


class GivenUniforms:
    """The `source` that a modeller gave a stream, checked as it is read."""

    def __init__(self, name: str, source: Any) -> None:
        self._label = f"the source of stream {name!r}"
        self._taken = 0
        self._next: Callable[[], Any]
        if isinstance(source, random.Random | np.random.Generator | np.random.RandomState):
            self._next = source.random
        elif callable(source) and not isinstance(source, type):
            self._next = source
        elif isinstance(source, Iterator):
            self._next = source.__next__
        elif is_series(source):
            self._next = iter(plain_list(source, self._label)).__next__
        else:
            raise InputError(
                f"{self._label} cannot be {reprlib.repr(source)}. Give a generator such as "
                "Lehmer(seed=1), a function that returns a uniform, or a list of uniforms."
            )

    def take(self, wanted: int) -> Floats:
        """One uniform, however many are wanted: the one after it may be another stream's."""
        try:
            u = self._next()
        except StopIteration:
            uniforms = "uniform" if self._taken == 1 else "uniforms"
            raise InputError(
                f"{self._label} has run out after {self._taken} {uniforms}. "
                "Give it more, or end the run sooner."
            ) from None
        if not is_number(u) or not 0 <= float(u) <= 1:
            raise InputError(
                f"{self._label} gave {reprlib.repr(u)}, but a uniform is a number from 0 to 1. "
                "Write the random digits 64 as 0.64."
            )
        self._taken += 1
        return np.array([float(u)])
