"""A `get` for a group of a store's items, by the rules in `grouping.py`.

Ten packers wait for boxes on the same terms. If the first cannot have one, nor can the rest. So
they are a cohort in the store's queue, and a change costs one look.
"""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

from procsim.errors import moment
from procsim.resources.buffer import Transfer
from procsim.resources.sameness import likeness

if TYPE_CHECKING:
    from collections.abc import Hashable

    from procsim.resources.batches.grouping import Group, Terms
    from procsim.resources.batches.stock import Index, Stock, Stocked
    from procsim.resources.store import Store


class GroupedGet(Transfer):
    """The request that `get` makes when it is given `most`, `by` or `within`."""

    _index: Index
    _waits: bool  # from joining the queue until it is withdrawn, which is after it is served
    _group: Group[Stocked]  # which it can have, and those of it that it is to take
    _chosen: list[Stocked]

    def __init__(self, store: Store, stock: Stock, terms: Terms, by: Any) -> None:
        self.aim(store, store._getters)
        self.buffer, self.load, self.choosy = store, terms.size, by is not None
        self._stock, self._terms, self._likeness = stock, terms, likeness(by)
        self._numbers = terms.size, terms.most, terms.within

    def attempt(self) -> Any:
        self._index = self._stock.index(self._likeness)
        return Transfer.attempt(self)

    def can_go(self) -> bool:
        try:
            return self._choose()
        except Exception as error:
            if not self.queued:
                raise
            self._failure = error  # it belongs to this process, and not to the one that is running
            return True

    def _choose(self) -> bool:
        """Pick the items that it can have now. Failing that, ask for a last call in time."""
        terms, last_call = self._terms, self._stock.last_call
        group = self._index.best(terms)
        if group is None:
            return False
        ready = terms.is_ready(group)
        if terms.is_full(group) or (ready and last_call.is_now):
            self._group, self._chosen = group, self._index.next_of(group, terms)
            return True
        if self.queued:
            last_call.bring_forward(self.place._scheduler.now if ready else terms.due(group))
        return False

    def take(self) -> Any:
        store = self.place
        self._index.pass_turn(self._group, self._chosen[-1])
        self._stock.leaving = self._chosen[::-1]
        items = store._take_several(len(self._chosen))
        store._scheduler.note(self.process, "get", store.name, items.copy())
        store._changed()
        return items

    def undo(self, value: Any) -> None:
        self._stock.returning = self._chosen.copy()
        Transfer.undo(self, value)

    def likeness(self) -> Hashable:
        return self._index, self._numbers

    def enlist(self) -> None:
        self._index = self._stock.index(self._likeness)
        self._index.getters += 1
        self._waits = True
        if self.queue.size:
            self.queue.keep_cohorts()  # however short the queue, as a look costs much
        Transfer.enlist(self)
        self.place._unsettle()

    def delist(self) -> None:
        if self._waits:
            self._waits = False
            self._index.getters -= 1
            Transfer.delist(self)
            self._stock.last_call.call_off()  # those who still wait will say when they need it
            self.place._unsettle()

    def is_stuck(self) -> bool:
        """Whether, as it waits, nothing but another item can make a group ready for it."""
        terms = self._terms
        return terms.within == inf and not self._index.has_group_of(terms.size)

    def __repr__(self) -> str:
        size, most, within = self._numbers
        words = [self.place.name, f"{size}"]
        words += [f"most={most}"] * (most != size) + ["by=..."] * self.choosy
        words += [f"within={moment(within)}"] * (within < inf)
        return f"get({', '.join(words)})"
