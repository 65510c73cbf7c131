"""Where processes come from, which of them are alive, and what they are doing."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

from procsim.errors import cannot_copy

if TYPE_CHECKING:
    from procsim.kernel.process import Process


class Origin:
    """Where processes come from. They are named after it, and it hears of their end."""

    def __init__(self, name: str) -> None:
        self.name = name

    def _depart(self, process: Process) -> None:
        """Hear that a process has ended."""

    def _count(self, step: int, process: Process) -> None:
        """Hear that a process is to be counted, or no longer, under the kind that it has now."""

    def _relabel(self, process: Process, kind: int) -> None:
        """Give one of its processes another kind."""
        step = process._body is not None
        self._count(-step, process)
        process._kind = kind
        self._count(step, process)

    def __reduce__(self) -> NoReturn:
        raise cannot_copy(self)


class Roster:
    """The processes that have not ended, each linked to the next older and the next younger."""

    def __init__(self) -> None:
        self.youngest: Process | None = None
        self.size = 0

    def add(self, process: Process) -> None:
        """Take in a new process."""
        self.size += 1
        if self.youngest is not None:
            self.youngest._younger, process._older = process, self.youngest
        self.youngest = process

    def remove(self, process: Process) -> None:
        """Strike off a process."""
        self.size -= 1
        if process._older is not None:
            process._older._younger = process._younger
        if process._younger is None:
            self.youngest = process._older
        else:
            process._younger._older, process._younger = process._older, None
        if process._older is not None:
            process._older = None

    def oldest_first(self) -> list[Process]:
        """All of them."""
        processes, process = [], self.youngest
        while process is not None:
            processes.append(process)
            process = process._older
        return processes[::-1]


def state_of(process: Process) -> str:
    """What a process is doing, in a few words."""
    if not process.alive:
        state = "cancelled" if process._cancellations else "ended"
    elif process._is_waiting():
        state = f"in {process._awaited_request()!r}"
    else:
        state = "running" if process._scheduler.current is process else "about to run"
    return f"suspended, {state}" if process.suspended else state


def is_entity(process: Process) -> bool:
    """Whether a process came by `arrivals`, whose figures wait for its end."""
    return type(process._origin) is not Origin
