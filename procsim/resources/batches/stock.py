"""The contents of a store from which groups are taken.

Parts lie on a belt, and a packer wants three of one order. An *index* has them grouped by order, so
that no one searches. Those she takes are only crossed off, and are swept from the belt later.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import count
from math import log
from typing import TYPE_CHECKING, Any

from procsim.errors import ModelError
from procsim.resources.batches.grouping import Group, Groups, LastCall, Terms
from procsim.resources.ranked import Ranked

if TYPE_CHECKING:
    from procsim.kernel.place import Place
    from procsim.resources.item_order import Shuffled, Sorted

_MOST_IDLE_INDEXES = 4
_MOST_SIZES = 16


class Stocked:
    """An item while it is in the store. `pair` is the item and its time, as the store has them."""

    __slots__ = ("age", "pair", "turn")

    def __init__(self, pair: tuple[Any, float], age: tuple[float, int], turn: Any) -> None:
        self.pair, self.age, self.turn = pair, age, turn


class Stock:
    """A container as in `item_order.py`, around another, from which any item can go cheaply."""

    def __init__(self, store: Place, order: Sorted | Shuffled) -> None:
        self.last_call = LastCall(store._scheduler, store.name, store._changed)
        self.leaving: list[Stocked] = []  # to be given out next, last first
        self.returning: list[Stocked] = []  # to be put back next, last first, and keep their ages
        self._order = order
        self._present: dict[int, Stocked] = {}  # by the id of the pair
        self._indexes: dict[Hashable, Index] = {}  # the last used last
        self._serial_numbers = count()
        for pair, turn in order.turns():
            self._enter(pair, turn)

    def index(self, likeness: Hashable) -> Index:
        """The index for the functions of that likeness."""
        index = self._indexes.pop(likeness, None)
        if index is None:
            idle = [key for key, other in self._indexes.items() if not other.getters]
            for key in idle[:-_MOST_IDLE_INDEXES]:
                del self._indexes[key]
            index = Index(self._present.values(), getattr(self._order, "draw", None))
        self._indexes[likeness] = index
        return index

    def _enter(self, pair: Any, turn: Any) -> None:
        age = self.returning.pop().age if self.returning else (pair[1], next(self._serial_numbers))
        stocked = self._present[id(pair)] = Stocked(pair, age, turn)
        for index in self._indexes.values():
            index.unread[stocked] = None

    def _cross_off(self, pair: Any) -> Any:
        stocked = self._present.pop(id(pair))
        for index in self._indexes.values():
            index.remove(stocked)
        self.last_call.call_off()  # those who still wait will say when they need it
        return pair

    def _is_present(self, pair: Any) -> bool:
        return id(pair) in self._present

    def append(self, pair: Any) -> None:
        self._enter(pair, self._order.append(pair))

    def appendleft(self, pair: Any) -> None:
        self._enter(pair, self._order.appendleft(pair))

    def popleft(self) -> Any:
        if len(self._order) > 2 * len(self._present) + 8:
            self._order.keep_only(self._is_present)
        pair = self.leaving.pop().pair if self.leaving else self._order.popleft()
        while not self._is_present(pair):
            pair = self._order.popleft()
        return self._cross_off(pair)

    def take(self, place: int) -> Any:
        if len(self._order) > len(self._present):
            self._order.keep_only(self._is_present)
        return self._cross_off(self._order.take(place))

    def __iter__(self) -> Iterator[Any]:
        return filter(self._is_present, self._order)

    def __len__(self) -> int:
        return len(self._present)


class Index:
    """The items, grouped by one function. `draw` gives random numbers, if the store goes by them.

    A key is read when a getter looks, so that an error in it is that getter's.
    """

    def __init__(self, present: Iterable[Stocked], draw: Callable[[], float] | None) -> None:
        self.unread = dict.fromkeys(present)
        self.getters = 0  # who wait for one of its groups
        self._groups: Groups[Stocked] = Groups()
        self._group_of: dict[Stocked, Group[Stocked]] = {}
        self._at_least: dict[float, Ranked[Group[Stocked]]] = {}  # the groups of a size, by age
        self._draw = draw
        self._last_turns: dict[Hashable, float] = {}  # of the groups of a random store, by key

    def best(self, terms: Terms) -> Group[Stocked] | None:
        """The ready group with the oldest item, or else the next to be ready by its age."""
        self._read(terms)
        if not self._groups:
            return None
        oldest, large = self._with_at_least(1).first(), self._with_at_least(terms.size)
        return large.first() if large and not terms.is_ready(oldest) else oldest

    def has_group_of(self, size: float) -> bool:
        """Whether a group has so many, of the items that a getter has looked at."""
        return bool(self._with_at_least(size))

    def next_of(self, group: Group[Stocked], terms: Terms) -> list[Stocked]:
        """Those of a group that are to go together."""
        chosen = group.by_turn.firsts(terms.most)
        for stocked in chosen:
            item = stocked.pair[0]
            if self._groups.get(key := terms.key_of(item)) is not group:
                self.remove(stocked)
                self.unread[stocked] = None
                raise ModelError(
                    f"by gave {group.key!r} for {item!r}, and now gives {key!r}. It must not "
                    "change while the item is in the store: remove the item, and add it again."
                )
        return chosen

    def pass_turn(self, group: Group[Stocked], last: Stocked) -> None:
        """Hear which is the last of those that go."""
        if self._draw is not None:
            self._last_turns[group.key] = group.by_turn.rank_of(last)

    def _read(self, terms: Terms) -> None:
        for stocked in list(self.unread):
            key, turn = terms.key_of(stocked.pair[0]), stocked.turn
            if self._draw is not None:
                # An exponential has no memory, so newcomers and the rest are as likely to be next.
                turn = self._last_turns.get(key, 0.0) - log(1.0 - self._draw())
            group = self._group_of[stocked] = self._groups.add(stocked, key, stocked.age, turn)
            self._file(group)
            del self.unread[stocked]
        self.unread.clear()  # or a dict that was once large would stay slow to go through

    def remove(self, stocked: Stocked) -> None:
        """Hear that an item has left the store."""
        group = self._group_of.pop(stocked, None)
        if group is None:
            del self.unread[stocked]
            return
        self._groups.remove(stocked, group)
        self._file(group)
        if not group:
            self._last_turns.pop(group.key, None)

    def _file(self, group: Group[Stocked]) -> None:
        members = len(group)
        age = group.age() if members else None
        for size, groups in self._at_least.items():
            groups.put(group, age if members >= size else None)

    def _with_at_least(self, size: float) -> Ranked[Group[Stocked]]:
        if size not in self._at_least:
            if len(self._at_least) >= _MOST_SIZES:
                self._at_least.clear()
            self._at_least[size] = groups = Ranked[Group[Stocked]]()
            for group in self._groups.values():
                groups.put(group, group.age() if len(group) >= size else None)
        return self._at_least[size]
