"""A batch: processes that are served together, like lots in an oven or passengers in a shuttle.

Each lot *joins*, and waits. When enough have come, one process, the *routine*, does the work for
them all, and they go on when it ends. `grouping.py` has the rules and `dispatch.py` applies them.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from procsim.diagnostics import bodies
from procsim.errors import InputError
from procsim.inputs.checks import Duration
from procsim.inputs.timebase import Time
from procsim.kernel.place import Waiter
from procsim.kernel.process import Process
from procsim.kernel.request import Request, words_for
from procsim.kernel.waitqueue import WaitQueue
from procsim.recording.recording import History
from procsim.resources.batches.dispatch import Dispatcher
from procsim.resources.batches.grouping import Terms
from procsim.resources.batches.member import Member
from procsim.resources.facility import Facility
from procsim.resources.resource import Resource
from procsim.stats.figures import Figures
from procsim.stats.level import Level
from procsim.stats.slicing import Slice
from procsim.stats.tally import Tally

if TYPE_CHECKING:
    from procsim.kernel.scheduler import Scheduler

_NAMED = 3


def join(
    batch: Batch, item: Any = None, *, priority: Time = 0, timeout: Duration | None = None
) -> Request:
    """Wait to be served in a batch. Resumes when its routine ends, with what that returns.

    The routine is given `item`, by default the process. A lower `priority` goes in first. `timeout`
    covers only the time before the batch starts.

    >>> sim = ps.Simulation(seed=1)
    >>> def cross(names):
    ...     yield ps.wait_for(5)
    ...     return len(names)
    >>> ferry = sim.batch("ferry", cross, 2)
    >>> def passenger(name):
    ...     aboard = yield ps.join(ferry, name)
    ...     print(name, "lands at", sim.now, "as one of", aboard)
    >>> _ = sim.start(passenger, "Ann"), sim.start(passenger, "Bob", at=3)
    >>> report = sim.run()
    Ann lands at 8.0 as one of 2
    Bob lands at 8.0 as one of 2
    """
    if not isinstance(batch, Batch):
        advice = 'Pass what sim.batch("name", routine, size) returned.'
        if isinstance(batch, Process):
            advice = 'To wait for the end of a process, write "wait_until(process)".'
        raise InputError(f"join takes a batch, not {words_for(batch)}. {advice}")
    member = Member()
    member.aim(batch, batch._queue)
    member.item = item
    member.set_priority(priority)
    member.issue(timeout)
    return member


class Batch(Facility):
    """Where processes `join` to be served together, as returned by `Simulation.batch`.

    `wait` tallies each one's time until its batch started, and `size` the number in each batch.
    In the queue's figures, a request counts as served when its batch starts.

    >>> sim = ps.Simulation(seed=1)
    >>> def bake(lots):
    ...     yield ps.wait_for(5)
    >>> load = sim.batch("load", bake, 2)
    >>> def lot():
    ...     yield ps.join(load)
    >>> _ = sim.arrivals(lot, at=[0, 1, 2])
    >>> report = sim.run(until=3)
    >>> load.in_use, [process.name for process in load.waiting], load.size.mean
    (2, ['lot-3'], 2.0)
    """

    __slots__ = ("_dispatcher", "_routine", "_terms", "_use", "size")

    def __init__(
        self,
        scheduler: Scheduler,
        name: str,
        start: Callable[..., Process],
        routine: Callable[..., Any],
        size: Any,
        most: Any,
        by: Any,
        within: Any,
        using: Resource | None,
        keep: bool,
        target: Any,
    ) -> None:
        Facility.__init__(self, scheduler, name)
        if using is not None and not (
            isinstance(using, Resource) and using._scheduler is scheduler
        ):
            raise InputError(f"using takes a resource or a pool of this simulation, not {using!r}.")
        _vet_routine(routine, name, using is not None)
        self._routine = routine
        self._terms = Terms(scheduler, "size", size, most, by, within)
        target = None if target is None else scheduler.timebase.duration(target, "target")
        record = scheduler.log is not None
        self._open_queue(WaitQueue(scheduler, name, keep, target))
        self.size = Tally(f"{name}.size", scheduler, keep or record)
        self._use = Level(scheduler, scheduler.now, 0, record)
        self._dispatcher = Dispatcher(self, start, using)

    @property
    def in_use(self) -> int:
        """How many are in batches that have started and not yet ended."""
        return int(self._use.value)

    def _queue_changed(self, waiter: Any) -> None:
        if waiter.queued:
            self._dispatcher.add(waiter)
        else:
            self._dispatcher.remove(waiter)
        self._tell_watchers()

    def _next_to_serve(self) -> Waiter | None:
        return self._dispatcher if self._dispatcher.has_work else None

    def _count_start(self, size: int) -> None:
        self.size.add(float(size))
        self._count_in_use(size)

    def _count_in_use(self, change: int) -> None:
        self._use.set(self._use.value + change)
        self._tell_watchers()

    def _statistics(self) -> Figures:
        return self.size._figures_of("size") | self._queue.figures(self._born)

    def _sliced_statistics(self) -> dict[Slice, Figures]:
        """A batch may be of several kinds, so its size belongs to none."""
        return {
            each: figures if each[0] else self.size._at(each)._figures_of("size") | figures
            for each, figures in self._queue.sliced_figures().items()
        }

    def _history(self) -> History:
        in_use = partial(np.array, self._use.series, float)
        return History({"queue": self._queue.series.array, "in_use": in_use})

    def _faults(self) -> list[str]:
        return Facility._faults(self) + self._dispatcher.faults()

    def _left_waiting(self) -> str:
        """Those whose groups will not be ready unless more come, in words. Empty if none."""
        terms = self._terms
        left = [m for m in self._queue if terms.due(m.group) == inf and len(m.group) < terms.size]
        if not left:
            return ""
        names = ", ".join([member.process.name for member in left[:_NAMED]])
        names += f" and {len(left) - _NAMED} more" if len(left) > _NAMED else ""
        sizes = {member.group: len(member.group) for member in left}.values()
        has = f"has {len(left)}"
        if len(sizes) > 1:
            has = f"has, in each of {len(sizes)} groups, at most {max(sizes)}"
        needs = f"of the {terms.size} that it needs"
        return f"{names} for {self.name}, which {has} {needs}; give it within="

    def __repr__(self) -> str:
        return f"<Batch {self.name}: {self.in_use} being served, {self._queue.size} waiting>"


def _vet_routine(routine: Any, name: str, is_using: bool) -> None:
    """Refuse now what would else fail later, in whichever process completed the first batch."""
    if not callable(routine):
        raise InputError(
            f"the routine of {name!r} must be a function, not {routine!r}. Write "
            f'"sim.batch({name!r}, bake, 3)", and "def bake(items):".'
        )
    bodies.is_generator_function(routine)
    arguments = ["items", "grant"] if is_using else ["items"]
    try:
        inspect.signature(routine, follow_wrapped=False).bind(*arguments)
    except ValueError:
        pass  # a built-in, which does not say what it takes
    except TypeError:
        given = "and the grant of using=" if is_using else "alone, since there is no using="
        raise InputError(
            f"the routine of {name!r} is called with a list of the items {given}. Write "
            f'"def {bodies.label_of(routine)}({", ".join(arguments)}):".'
        ) from None
