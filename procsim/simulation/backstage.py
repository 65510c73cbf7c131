"""What experiments, tests and views may ask of a simulation, beyond its public API.

They are functions, and not methods, so that a modeller is offered none of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any

from procsim.diagnostics import advice, blame, one_draw
from procsim.errors import SimulationWarning
from procsim.recording.trace import Trace
from procsim.resources import stalls
from procsim.resources.gauge import Gauge
from procsim.resources.grant import grants_of

if TYPE_CHECKING:
    from procsim.inputs.registry import Streams
    from procsim.inputs.timebase import TimeBase
    from procsim.kernel.process import Process
    from procsim.recording.recording import Recording
    from procsim.resources.resource import Resource
    from procsim.simulation.simulation import Simulation
    from procsim.simulation.ties import Shuffler
    from procsim.stats.tally import Tally


def recording(sim: Simulation, purpose: str) -> Recording:
    """All that was recorded so far, or an error that says that `purpose` needs `record=True`."""
    return sim._catalog.recording(purpose)


def is_recorded(sim: Simulation) -> bool:
    """Whether it was made with `record=True`."""
    return sim._scheduler.log is not None


def is_closed(sim: Simulation) -> bool:
    """Whether it has been closed."""
    return sim._scheduler.closed


def freeze_as_reported(sim: Simulation) -> None:
    """Spare its closing the work of a report: it has just given one, and will run no further."""
    sim._catalog.freeze_as_reported()


def kinds(sim: Simulation) -> Mapping[str, str]:
    """The kind of each part, such as "resource", by name and in the order of their making."""
    return sim._catalog.kinds


def timebase(sim: Simulation) -> TimeBase:
    """What turns dates and timedeltas into its clock's numbers."""
    return sim._scheduler.timebase


def streams(sim: Simulation) -> Streams:
    """Its streams, and what replaces them."""
    return sim._streams


def has_drawn(sim: Simulation) -> bool:
    """Whether its model has drawn from a distribution, or asked for a generator."""
    drawn = (stream for stream in sim._streams.made.values() if stream.drawn)
    return bool(sim._streams._generators) or any(map(one_draw.is_random_stream, drawn))


def shuffler(sim: Simulation) -> Shuffler | None:
    """What orders its simultaneous events, under `shuffle_ties=True`."""
    return sim._shuffler


def warn(
    sim: Simulation, message: str, category: type[SimulationWarning] = SimulationWarning
) -> None:
    """Warn the modeller, once for each message."""
    sim._scheduler.warn(message, category)


def deadlock(sim: Simulation) -> str:
    """A cycle of processes that will wait for each other for ever, in words. Empty if none."""
    return stalls.deadlock(sim._scheduler)


@contextmanager
def after_each_step(sim: Simulation, hook: Callable[[], None]) -> Iterator[None]:
    """Meanwhile, have `hook` called after every event and every step of a process."""
    sim._scheduler.after_step.append(hook)
    try:
        yield
    finally:
        sim._scheduler.after_step.remove(hook)


def observations(tally: Tally) -> tuple[Any, Any]:
    """Values from the least to the greatest, and how many observations each stands for."""
    return tally._weighted()


# How things stand now, recorded or not.


def population(sim: Simulation) -> int:
    """How many processes have yet to end."""
    return sim._scheduler.living.size


def future(sim: Simulation, most: int) -> tuple[list[tuple[float, str]], int]:
    """The times and words of the first events to come, and how many there are in all."""
    events = sim._scheduler.events
    return [(notice._key, notice._describe()) for notice in islice(events, most)], events.size


def readings(sim: Simulation) -> dict[str, Any]:
    """The value of each state, the count in each store and the level of each tank."""
    parts = sim._catalog.parts.items()
    return {name: part._measure() for name, part in parts if isinstance(part, Gauge)}


def next_in_line(resource: Resource, most: int) -> list[Process]:
    """The first who wait, without the cost of listing them all."""
    return [grant.process for grant in islice(resource._queue, most)]


def held_by(process: Process) -> list[tuple[int, str]]:
    """The units that a process holds, each with the name of their resource."""
    return [(grant.units, grant.resource.name) for grant in grants_of(process) if grant._holds]


def line_of(process: Process) -> str | None:
    """The modeller's line at which a process waits, as `bank.py:9`."""
    return blame.line_of(process._frame())


def trace_of(process: Process) -> Trace:
    """A process's own records, of which there are none unless the run is recorded."""
    log = process._scheduler.log
    return Trace([] if log is None else [row for row in log.rows() if row[5] == process._trace_id])


def id_in_trace(sim: Simulation, process: Process) -> int:
    """The `process_id` of a process's records, or 0 while it has none."""
    if process._scheduler is not sim._scheduler:
        raise advice.foreign_process(process.name)
    return process._trace_id
