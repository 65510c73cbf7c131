"""Waiters in order of their turn, among whom one can search without passing each."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from procsim.kernel.place import Waiter


class Lineup:
    """A treap: a search tree by turn, which is also a heap by random weights and so stays shallow.

    Each step costs O(log n). A waiter's turn must not change while it is here.
    """

    def __init__(self) -> None:
        self._root: Node | None = None
        self._weight = 1

    def add(self, waiter: Waiter) -> None:
        """Take in a waiter."""
        self._weight = self._weight * 48271 % 2147483647  # Lehmer's generator
        node: Node = Node.__new__(Node)
        node.waiter, node.weight, node.need = waiter, self._weight, waiter.need()
        node.ahead = node.behind = None
        self._root = _with(self._root, node)

    def remove(self, waiter: Waiter) -> None:
        """Take out one who is here."""
        self._root = _without(self._root, waiter)

    def first(self, behind: Waiter | None, room: float) -> Waiter | None:
        """The first whose `need` is at most `room`, of all or of those behind some waiter."""
        return _first(self._root, behind, room)


class Node:
    """A waiter, with the trees of those ahead of it and behind it."""

    waiter: Waiter
    weight: int
    need: float
    least_need: float  # in its whole tree
    ahead: Node | None
    behind: Node | None

    def join(self, ahead: Node | None, behind: Node | None) -> Node:
        """Be the root of these two."""
        self.ahead, self.behind, self.least_need = ahead, behind, self.need
        if ahead is not None:
            self.least_need = min(self.least_need, ahead.least_need)
        if behind is not None:
            self.least_need = min(self.least_need, behind.least_need)
        return self


def _with(tree: Node | None, node: Node) -> Node:
    if tree is None:
        return node.join(None, None)
    if node.waiter._precedes(tree.waiter):
        child = _with(tree.ahead, node)
        if child.weight > tree.weight:
            return child.join(child.ahead, tree.join(child.behind, tree.behind))
        return tree.join(child, tree.behind)
    child = _with(tree.behind, node)
    if child.weight > tree.weight:
        return child.join(tree.join(tree.ahead, child.ahead), child.behind)
    return tree.join(tree.ahead, child)


def _without(tree: Node | None, waiter: Waiter) -> Node | None:
    assert tree is not None
    if tree.waiter is waiter:
        return _merged(tree.ahead, tree.behind)
    if waiter._precedes(tree.waiter):
        return tree.join(_without(tree.ahead, waiter), tree.behind)
    return tree.join(tree.ahead, _without(tree.behind, waiter))


def _merged(ahead: Node | None, behind: Node | None) -> Node | None:
    if ahead is None or behind is None:
        return behind if ahead is None else ahead
    if ahead.weight > behind.weight:
        return ahead.join(ahead.ahead, _merged(ahead.behind, behind))
    return behind.join(_merged(ahead, behind.ahead), behind.behind)


def _first(tree: Node | None, behind: Waiter | None, room: float) -> Waiter | None:
    while tree is not None and tree.least_need <= room:
        if behind is None or behind._precedes(tree.waiter):
            found = _first(tree.ahead, behind, room)
            if found is not None:
                return found
            if tree.need <= room:
                return tree.waiter
        tree = tree.behind
    return None
