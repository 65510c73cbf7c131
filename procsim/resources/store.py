"""A store: items that some processes put and others get, like parts on a shelf."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError, ModelError, QueueFull
from procsim.inputs.checks import as_capacity, as_choice, as_count
from procsim.kernel import native
from procsim.kernel.constants import WAITING
from procsim.recording.recording import History
from procsim.resources import item_order
from procsim.resources.batches.grouped_get import GroupedGet
from procsim.resources.batches.grouping import Terms
from procsim.resources.batches.stock import Stock
from procsim.resources.buffer import Buffer
from procsim.resources.items import NEXT, ReorderedItems
from procsim.stats.figures import Figures
from procsim.stats.level import Level
from procsim.stats.slicing import WHOLE, Slice
from procsim.stats.tally import Tally

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from procsim.inputs.registry import Streams
    from procsim.kernel.place import Waiter
    from procsim.kernel.process import Process
    from procsim.kernel.scheduler import Scheduler
    from procsim.resources.buffer import Transfer


class Store(Buffer):
    """Items to `put` and `get`, as returned by `Simulation.store`.

    `stay` tallies how long each item was in it, and `get_wait` and `put_wait` the processes' waits.

    >>> sim = ps.Simulation(seed=1)
    >>> jobs = sim.store("jobs", items=["paint", "cut"], key=len)
    >>> jobs.add("weld")
    >>> jobs.items
    ['cut', 'weld', 'paint']
    """

    __slots__ = (
        "_capacity", "_grouped", "_items", "_level", "get_wait", "put_wait",
        "stay",
    )  # fmt: skip

    def __init__(
        self,
        scheduler: Scheduler,
        streams: Streams,
        name: str,
        capacity: float,
        items: Iterable[Any],
        discipline: str,
        key: Callable[[Any], Any] | None,
        levels: bool,
    ) -> None:
        Buffer.__init__(self, scheduler, name)
        self._capacity = as_capacity(capacity, f"the capacity of {name!r}", 1)
        discipline = as_choice(discipline, "discipline", ("fifo", "lifo", "random"))
        self._items = item_order.items_for(streams, name, discipline, key)
        if isinstance(items, str) or not hasattr(items, "__iter__"):
            raise InputError(f"items takes the things in the store, such as a list, not {items!r}.")
        for item in items:
            if self._items.size >= self._capacity:
                raise InputError(f"{name!r} is given more items than its capacity, {capacity}.")
            self._items.add(item, scheduler.now)
        record = scheduler.log is not None
        self._level = Level(scheduler, scheduler.now, self._items.size, record, levels)
        self._grouped: Stock | None = None  # the items, from the first grouped get on
        self.stay = Tally(f"{name}.stay", scheduler, record)
        self.get_wait, self.put_wait = self._getters.waits, self._putters.waits
        # A key may raise, and a random order draws a number for each item that comes in.
        self._takes_short_cuts = key is None and discipline != "random" and scheduler.log is None

    @property
    def capacity(self) -> float:
        """The most items that it holds."""
        return int(self._capacity) if self._capacity < inf else inf

    @property
    def items(self) -> list[Any]:
        """A copy of the items, next out first."""
        return list(self._items)

    def add(self, item: Any) -> None:
        """Put an item without waiting, as an event routine must. Raises `QueueFull` if full."""
        self._vouch()
        if self._items.size >= self._capacity:
            raise QueueFull(f"{self.name} is full.")
        self._stock(item)
        self._scheduler.note(self._scheduler.current, "put", self.name, item)
        self._changed()
        self._scheduler.settle()

    def remove(self, item: Any) -> None:
        """Take out that very item, or else the next that equals it, without waiting.

        It is an error if there is none, so test `item in store` where a getter may have come first.

        >>> shelf = ps.Simulation(seed=1).store("shelf", items=["rye", "spelt"])
        >>> shelf.remove("spelt")
        >>> "spelt" in shelf, list(shelf)
        (False, ['rye'])
        """
        self._vouch()
        place, found = self._find(item)
        if place < 0:
            raise ModelError(
                f'{item!r} is not in {self.name}. If it may be gone, test "if item in store:".'
            )
        self._take(place)
        self._scheduler.note(self._scheduler.current, "get", self.name, found)
        self._changed()
        self._scheduler.settle()

    def _find(self, item: Any) -> tuple[int, Any]:
        """The place of an item, or else of its next equal, and what is there. -1 if absent."""
        for place, other in enumerate(self._items):
            if other is item:
                return place, other
        for place, other in enumerate(self._items):
            if other == item:
                return place, other
        return -1, None

    def __contains__(self, item: object) -> bool:
        return self._find(item)[0] >= 0

    def __iter__(self) -> Iterator[Any]:
        return iter(self.items)  # a copy, since the loop's body may wait or remove

    def __len__(self) -> int:
        return self._items.size

    def _stock(self, item: Any) -> None:
        self._items.add(item, self._scheduler.now)
        self._level.set(self._items.size)

    def _take(self, place: int) -> Any:
        item = self._items.take(place)
        self._level.set(self._items.size)
        self._count_stay(self._items.entered)
        return item

    def _count_stay(self, entered: float) -> None:
        if self._scheduler.counting:
            self.stay._observe(self._scheduler.now - entered, 0, entered)

    def _measure(self) -> Any:
        return self._items.size

    def _reading(self) -> str:
        return f"len({self.name})"

    def _vet(self, putting: bool, load: Any, amount: Any, match: Any) -> Any:
        if amount is not None:
            raise InputError(
                f"{self.name} is a store, which holds items. Only a tank takes amount=."
            )
        if putting:
            if load is ...:
                raise InputError(f'put needs an item: "put({self.name}, item)".')
            return load
        if match is not None and not callable(match):
            raise InputError(f'match takes a test, as in "lambda item: item == {match!r}".')
        if load is ...:
            return None
        if callable(load):
            raise InputError(f'a test for items goes by name: "get({self.name}, match=...)".')
        count = as_count(load, "count")
        if count > self._capacity:
            raise ModelError(
                f"{count} items were asked of {self.name}, which holds {self.capacity}."
            )
        return count

    def _grouped_get(
        self, count: Any, amount: Any, match: Any, most: Any, by: Any, within: Any
    ) -> Transfer:
        self._vet(False, ..., amount, None)
        if match is not None:
            raise InputError(
                "match= does not go with most=, by= or within=. Keep the items that match in a "
                "store of their own, or tell them apart with by=."
            )
        if count is None:
            raise InputError(
                "most=, by= and within= need a count, the fewest to take without waiting for "
                f'more: "get({self.name}, 2, most=3)".'
            )
        terms = Terms(self._scheduler, "count", count, most, by, within)
        if terms.size > self._capacity and terms.within == inf:
            raise InputError(
                f"{count} items were asked of {self.name}, which holds {self.capacity}. Ask for "
                "fewer, or say how long the oldest waits, with within=."
            )
        if self._grouped is None:
            self._grouped = Stock(self, item_order.with_turns(self._items))
            self._items = ReorderedItems(self._grouped)
        return GroupedGet(self, self._grouped, terms, by)

    def _left_waiting(self) -> str:
        """If it is full of groups that are too small ever to go, that in words. Else empty."""
        getters = list(self._getters) if self._items.size >= self._capacity else []
        if not getters or not all(isinstance(g, GroupedGet) and g.is_stuck() for g in getters):
            return ""
        return (
            f"{getters[0].process.name} for {getters[0]!r}, though {self.name} is full, since no "
            "group is large enough; give the get within=, or the store more capacity"
        )

    def _is_nothing(self, transfer: Transfer) -> bool:
        return not transfer.putting and transfer.load == 0

    def _possible(self, transfer: Transfer) -> bool:
        if transfer.putting:
            return self._items.size < self._capacity
        count = 1 if transfer.load is None else transfer.load
        if self._items.size < count:
            return False
        return transfer.match is None or self._search(transfer, count)

    def _search(self, transfer: Any, count: float) -> bool:
        """Whether so many items match. The getter is told the places of the first that do."""
        found = transfer.found = []
        for place, item in enumerate(self._items):
            if transfer.match(item):
                found.append(place)
                if len(found) == count:
                    return True
        return False

    def _next_to_serve(self) -> Waiter | None:
        if self._items.size:
            return Buffer._next_to_serve(self)
        return self._putters.first()  # type: ignore[no-any-return]

    def _carry_out(self, transfer: Transfer) -> Any:
        if transfer.putting:
            self._stock(transfer.load)
            return None
        if transfer.match is not None:
            found = [self._take(place) for place in reversed(transfer.found or ())][::-1]
            return found[0] if transfer.load is None else found
        if transfer.load is None:
            return self._take(NEXT)
        return self._take_several(transfer.load)

    def _take_several(self, count: int) -> list[Any]:
        return [self._take(NEXT) for _ in range(count)]

    def _submit_put(self, put: Transfer, process: Process) -> Any:
        """Short cut: shelve the item, or hand it straight to an ordinary getter."""
        if self._watchers or self._putters.size or self._items.size >= self._capacity:
            return process._submit(put)
        if self._getters.size:
            get = self._getters.first()
            if not get.ordinary or get.parent is not None:
                return process._submit(put)
            self._getters.count_served(get)
            self._getters.remove(get)
            self._count_stay(self._scheduler.now)
            get.process._resume_with(put.load)
            native.keep(self._spare_gets, get)
        else:
            self._stock(put.load)
        self._putters.count_served_at_once()
        put.unused, put.load = 0, ...
        native.keep(self._spare_puts, put)
        return None

    def _submit_get(self, get: Transfer, process: Process) -> Any:
        """Short cut: wait at an empty store, or take the next item from one with no queue."""
        if self._watchers or self._putters.size or (self._items.size and self._getters.size):
            return process._submit(get)
        get.unused = 0
        if not self._items.size:
            get.process = process
            self._getters.add(get)
            process._begin_wait(get)
            return WAITING
        self._getters.count_served_at_once()
        native.keep(self._spare_gets, get)
        return self._take(NEXT)

    def _put_back(self, transfer: Transfer, value: Any) -> None:
        # The room may have been taken meanwhile. Better one too many for a while than one lost.
        for item in reversed([value] if transfer.load is None else value):
            self._items.put_back(item, self._scheduler.now)
        self._level.set(self._items.size)

    def _statistics(self) -> Figures:
        return self._level.figures() | self._observed(WHOLE)

    def _sliced_statistics(self) -> dict[Slice, Figures]:
        periods = self._level.by_period().items()
        return {(0, period): figures | self._observed((0, period)) for period, figures in periods}

    def _observed(self, where: Slice) -> Figures:
        figures: Figures = {}
        tallies = {"stay": self.stay, "get.wait": self.get_wait, "put.wait": self.put_wait}
        for name, tally in tallies.items():
            figures |= tally._at(where)._figures_of(name)
        return figures

    def _history(self) -> History:
        return History({"items": self._level.series.copy})  # type: ignore[union-attr]

    def __repr__(self) -> str:
        return f"<Store {self.name}: {self._items.size} items>"
