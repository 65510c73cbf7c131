"""All the streams of one simulation, and the replacements that `inputs=` gives for them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from procsim.errors import InputError, ModelError, UnknownName
from procsim.inputs.distributions import Distribution, unit_of
from procsim.inputs.sources import own_generator
from procsim.inputs.streams import Stream
from procsim.inputs.supplies import make_stream
from procsim.inputs.tables.replay import column_of
from procsim.inputs.units import UnitCheck
from procsim.inputs.values import is_distribution

_REFIT = (
    "Make it from data in the simulation's unit: fit(values, unit=...) converts timedeltas, and "
    "a column that has a unit in its file."
)


class Streams:
    """Makes a replication's streams, each under a name of its own."""

    def __init__(
        self, seed: int, replication: int, antithetic: bool, inputs: Mapping[str, Any] | None
    ) -> None:
        if inputs is not None and not isinstance(inputs, Mapping):
            raise InputError(
                f'inputs takes stream names and their values, as in {{"service": [4, 1, 3]}}, '
                f"not {inputs!r}."
            )
        self.seed = seed
        self.replication = replication
        self.antithetic = antithetic
        self.inputs = dict(inputs or {})
        self.made: dict[str, Stream] = {}
        self._generators: dict[str, np.random.Generator] = {}
        self.stand_in: Callable[[Stream], Stream] | None = None  # may replace any not in `inputs`
        self.units = UnitCheck()
        self.owner: Any = None  # the clock of their simulation
        self.in_doubt = False  # a report was given while a name in `inputs` was unused
        self.tell_doubts = True  # off where nobody sees a report before the simulation is closed

    def make(self, name: str, what: Any, source: Any = None) -> Stream:
        """A new stream of `what`, or of its replacement."""
        if isinstance(name, str):
            if name in self.made:
                raise ModelError(
                    f"there is already a stream named {name!r}. Make each stream once, where the "
                    "model is set up, and pass it to the processes that draw from it."
                )
            what = self.inputs.get(name, what)
        stream = make_stream(
            name,
            what,
            seed=self.seed,
            replication=self.replication,
            antithetic=self.antithetic,
            source=source,
        )
        if isinstance(what, Distribution):
            if (unit := unit_of(what)) is not None:
                self.units.meet(f"the distribution of stream {name!r}", unit, _REFIT)
        elif (column := column_of(what)) is not None:
            column.show_to(self.units)
        if self.stand_in is not None and name not in self.inputs:
            stream = self.stand_in(stream)
        if self.owner is not None:
            stream._belong(self.owner)
        self.made[name] = stream
        return stream

    def generator(self, name: str) -> np.random.Generator:
        """The numpy generator of that name, which is made when it is first asked for."""
        if not isinstance(name, str):
            raise InputError(
                f'rng takes a name, as in sim.rng("routing"), not {name!r}. '
                "Its seed is the simulation's."
            )
        if name not in self._generators:
            self._generators[name] = own_generator(name, self.seed, self.replication)
        return self._generators[name]

    def drawer(self, name: str, what: Any) -> tuple[Callable[[], Any], Stream | None]:
        """What to call for each value of an argument such as `every`, and the trace if it is one.

        A callable is used as it is. Anything else becomes the stream `name`.
        """
        if callable(what) and not isinstance(what, type) and not is_distribution(what):
            return what, None
        stream = self.make(name, what)
        return stream, stream if stream.is_trace else None

    @contextmanager
    def all_or_none(self) -> Iterator[None]:
        """Forget the streams of a call that fails, so that it can be corrected and made again."""
        before = len(self.made)
        try:
            yield
        except BaseException:
            self.keep_first(before)
            raise

    def keep_first(self, count: int) -> None:
        """Forget all the streams but so many."""
        while len(self.made) > count:
            self.made.popitem()

    def check_inputs(self) -> None:
        """Refuse a replacement that no stream has taken up, now that none will."""
        self.in_doubt = False
        for error in self._unused():
            raise UnknownName(f"inputs has a name that the model does not use: {error}")

    def doubts(self) -> list[str]:
        """What to warn of at a pause, after which a process may yet make the stream."""
        unused = [
            f"inputs has a name that the model has not used so far: {e}" for e in self._unused()
        ]
        self.in_doubt = bool(unused)
        return unused if self.tell_doubts else []

    def _unused(self) -> list[UnknownName]:
        names = [name for name in self.inputs if name not in self.made]
        return [
            UnknownName(f"{name!r} is from sim.rng, and only a stream can be replaced.")
            if name in self._generators
            else UnknownName.among("stream", name, self.made)
            for name in names
        ]
