"""Who waits for what, and what to say when they will wait for ever."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from math import inf
from typing import NamedTuple, TypeAlias

import attrs

from procsim.diagnostics import blame, forever
from procsim.errors import Deadlock, ModelError, StallWarning, moment
from procsim.kernel import roster
from procsim.kernel.place import Place
from procsim.kernel.process import Process
from procsim.kernel.request import Request
from procsim.kernel.scheduler import Scheduler
from procsim.kernel.waits import Activity, Appointment, Join
from procsim.resources import selection
from procsim.resources.buffer import Transfer
from procsim.resources.grant import Grant, grants_of
from procsim.resources.joint import Several
from procsim.resources.resource import Resource
from procsim.resources.store import Store
from procsim.stats.text import Shown, columns


class Awaited(NamedTuple):
    """A process that must go on before a wait can end, and in words what is waited for."""

    process: Process
    what: str


class _Any:
    """Several nodes of the wait-for graph as one, so that each waiter needs but one edge."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.nodes = nodes


class _Supply:
    """The resources that can serve a grant, summed up."""

    def __init__(self, members: list[Resource]) -> None:
        self.members = members
        self.most = sum(map(_most, members))
        self.unless_repaired = _left(members, lambda each: each._in_use + each._capacity.down)
        self.unless_freed = _left(members, lambda each: each._in_use + each._capacity.due)
        self.any_member = _Any(members)
        self.any_repair = _Any([repair for each in members for repair in _repairs(each)])


class _Supplies(dict[Resource | Grant, _Supply]):
    """Those that one search has met. All who wait at a place share one, unless a rank says no."""

    def of(self, grant: Grant) -> _Supply:
        key = grant if getattr(grant, "_refusers", None) else grant.place
        if key not in self:
            self[key] = _Supply(grant._suppliers())
        return self[key]


# One way for a wait to end: all of these grants are served, or that process goes on.
Option: TypeAlias = list[Grant] | Awaited
Node: TypeAlias = Process | Resource | _Any

_NAMED = 3
_SHOWN = 60


@attrs.frozen
class Blocked:
    """A process that waits for something other than its own time to pass."""

    process: Process
    waits_for: str
    since: float
    line: str | None


class BlockedList(Shown, list[Blocked]):
    """What `Simulation.blocked` returns: a list that prints as a table."""

    def _parts(self) -> list[str]:
        rows = [[b.process.name, b.waits_for, moment(b.since), b.line or ""] for b in self[:_SHOWN]]
        table = columns([["process", "waits for", "since", "line"], *rows], left={0, 1, 3})
        more = f"... and {len(self) - _SHOWN} more" if len(self) > _SHOWN else ""
        return [table, more] if self else ["No process is blocked."]


def blocked(scheduler: Scheduler) -> BlockedList:
    """The processes in a delay, preempted or suspended, longest waiting first."""
    found = []
    for process in scheduler.living.oldest_first():
        reasons = ["resume()"] if process.suspended else []
        reasons += [f"{grant.place.name} (preempted)" for grant in _displaced(process)]
        since = process._stalled_since if reasons else scheduler.now
        if (request := process._awaited_request()) is not None and not isinstance(
            request, Activity
        ):
            reasons.append(repr(request))
            since = min(since, request.since)
        if reasons:
            line = blame.line_of(process._frame())
            found.append(Blocked(process, " and ".join(reasons), since, line))
    return BlockedList(sorted(found, key=lambda entry: entry.since))


def report_stall(scheduler: Scheduler, places: Sequence[Place], final: bool) -> None:
    """Say why processes are left waiting when nothing else can happen.

    Unless the stall is `final`, the modeller may be about to raise a capacity.
    """
    queued = [each for each in places if isinstance(each, Resource) and each._queue.size]
    for resource in queued if final else ():
        most = sum(map(_most, resource._members()))
        for grant in resource._queue:
            _refuse_if_too_large(grant, most)
    suspects = [p for p in scheduler.living.oldest_first() if grants_of(p) or p._joiners]
    if cycle := _find_cycle(suspects, None):
        raise Deadlock(f"deadlock: {_describe(cycle)}")
    texts = [*map(_describe_queue, queued), *(place._left_waiting() for place in places)]
    if left := [text for text in texts if text]:
        scheduler.warn(
            f"nothing else can happen, and processes are left queued: {'; '.join(left)}. "
            "sim.blocked() lists them."
        )
    else:
        _report_stranded(scheduler, final)


def _report_stranded(scheduler: Scheduler, final: bool) -> None:
    """Warn of other waits that cannot end. At a pause, only the entities' are taken to be amiss."""
    waiters, at_rest = [], {}
    for process in scheduler.living.oldest_first():
        request = process._awaited_request()
        if process._background or not (final or roster.is_entity(process)):
            continue
        if process.suspended or (request is not None and not _is_for_ever(request)):
            frames = forever.frames_of(process._body, frame := process._frame())
            where = tuple([(each.f_code, each.f_lasti) for each in frames])
            if where not in at_rest:
                at_rest[where] = not frames or forever.is_at_rest(frames)
            if not at_rest[where] or _leaves_items(request):
                what = "suspend()" if process.suspended else repr(request)
                waiters.append((process.name, what, blame.line_of(frame)))
    if waiters:
        scheduler.warn(forever.stranded(waiters), StallWarning)


def _is_for_ever(request: Request) -> bool:
    """Whether the modeller has asked to wait until the end of time."""
    return isinstance(request, Activity | Appointment)


def _leaves_items(request: Request | None) -> bool:
    """Whether it is a `get` for more than the items that lie in its store."""
    if not isinstance(request, Transfer) or request.putting or request.match is not None:
        return False
    return isinstance(request.place, Store) and len(request.place) > 0


def report_horizon(scheduler: Scheduler, resources: Sequence[Resource]) -> None:
    """Warn of a deadlock among some processes while the rest of the model carries on."""
    holders = (g.process for r in resources if r._queue.size for g in r._holdings())
    stuck = _stuck(holders)
    if stuck and (
        cycle := _find_cycle([p for p in scheduler.living.oldest_first() if p in stuck], stuck)
    ):
        scheduler.warn(f"the run ended with a deadlock: {_describe(cycle)}")


def deadlock(scheduler: Scheduler) -> str:
    """A cycle of processes that will wait for each other for ever, in words. Empty if none."""
    live = scheduler.living.oldest_first()
    stuck = _stuck(live) if scheduler.has_work() else None
    cycle = _find_cycle([p for p in live if stuck is None or p in stuck], stuck)
    return _describe(cycle) if cycle else ""


def _displaced(process: Process) -> list[Grant]:
    return [grant for grant in grants_of(process) if grant._displaced]


def _options(process: Process) -> tuple[list[Option], bool]:
    """The ways for a wait to end that depend on other processes, and whether there is no other."""
    if (request := process._awaited_request()) is None:
        return [], False
    options: list[Option] = []
    only = True
    for leaf in request.leaves():
        only = only and not (leaf.timer and leaf.timer._scheduled)
        if isinstance(leaf, Grant):
            options.append([leaf])
        elif isinstance(leaf, Several):
            options += leaf.options()
        elif isinstance(leaf, Join):
            options.append(Awaited(leaf.other, f"the end of {leaf.other.name}"))
        elif hasattr(leaf, "awaited") and (other := leaf.awaited()) is not None:
            options.append(Awaited(other, f"{other.name}, in {leaf!r}"))
        elif (
            isinstance(leaf, Activity)
            and not leaf._scheduled
            and (displaced := _displaced(process))
        ):
            options.append(displaced)
        else:
            only = False
    return options, only


def _most(resource: Resource) -> float:
    return max(resource._capacity.prospects())


def _left(members: list[Resource], taken: Callable[[Resource], float]) -> float:
    """The most units that some resources can ever have, besides those that are taken."""
    return sum(max(0, _most(each) - taken(each)) for each in members if taken(each) < inf)


def _repairs(resource: Resource) -> dict[Process, float]:
    """The repairs in progress, each with the units that it will give back."""
    cycles = resource._capacity.cycles
    return {cycle.repair: cycle.units for cycle in cycles if cycle.failed and cycle.repair}


def _awaited_by(node: Node, supplies: _Supplies) -> Iterator[Node]:
    """The edges of the wait-for graph: process to resource or process, resource to holders."""
    if not isinstance(node, Process):
        yield from node.holders if isinstance(node, Resource) else node.nodes
        return
    for option in _options(node)[0]:
        if isinstance(option, Awaited):
            yield option.process
            continue
        for grant in option:
            supply = supplies.of(grant)
            if grant.units > supply.most:
                continue  # no holder is to blame for that
            if grant.units > supply.unless_repaired:
                yield supply.any_repair
            if grant.units > supply.unless_freed:
                yield supply.any_member
            elif ahead := selection.blocker(grant):
                yield ahead.process


def _find_cycle(starts: Iterable[Process], among: set[Process] | None) -> list[Process]:
    """A cycle of processes in the wait-for graph, or an empty list."""
    done: set[Node] = set()
    supplies = _Supplies()
    for start in starts:
        path: dict[Node, Iterator[Node]] = {}
        if start not in done:
            path[start] = _awaited_by(start, supplies)
        while path:
            node = next(next(reversed(path.values())), None)
            if node is None:
                done.add(path.popitem()[0])
            elif node in path:
                nodes = list(path)
                return [n for n in nodes[nodes.index(node) :] if isinstance(n, Process)]
            elif node not in done and (
                among is None or node in among or not isinstance(node, Process)
            ):
                path[node] = _awaited_by(node, supplies)
    return []


def _stuck(suspects: Iterable[Process]) -> set[Process]:
    """The processes, reached from `suspects`, that could not go on if all others ended."""
    stuck: set[Process] = set()
    seen: set[Node] = set()
    frontier: list[Node] = list(suspects)
    supplies = _Supplies()
    while frontier:
        node = frontier.pop()
        if node not in seen:
            seen.add(node)
            if not isinstance(node, Process) or _options(node)[1]:
                frontier += _awaited_by(node, supplies)
                stuck.update([node] if isinstance(node, Process) else [])
    while hopeful := _hopeful(stuck, supplies):
        stuck -= hopeful
    return stuck


def _hopeful(stuck: set[Process], supplies: _Supplies) -> set[Process]:
    """Those of some processes that could go on though the rest of them never did."""
    kept = Counter[Resource]()
    for grant in (g for p in stuck for g in grants_of(p) if g._holds):
        kept[grant.resource] += grant.units

    def lost(member: Resource) -> float:
        repairs = _repairs(member)
        return kept[member] + sum(repairs[repair] for repair in repairs if repair in stuck)

    left = cache(lambda supply: _left(supply.members, lost))
    return {
        process
        for process in stuck
        if any(_can_end(o, stuck, lambda g: left(supplies.of(g))) for o in _options(process)[0])
    }


def _can_end(option: Option, stuck: set[Process], most_for: Callable[[Grant], float]) -> bool:
    if isinstance(option, Awaited):
        return option.process not in stuck
    for grant in option:
        most = most_for(grant)
        ahead = selection.blocker(grant) if grant.place._largest_request > 1 else None
        if grant.units > most or (ahead and ahead.process in stuck and ahead.units > most):
            return False
    return True


def _refuse_if_too_large(grant: Grant, most: float) -> None:
    process, resource = grant.process, grant.place
    if 0 < most < grant.units and not grant._displaced and len(_options(process)[0]) == 1:
        error = ModelError(
            f"{grant.units} units of {resource.name} were asked for, and it has only {most}. "
            "Ask for fewer, or raise its capacity."
        )
        raise process._blame(error)


def _describe(cycle: list[Process]) -> str:
    parts = []
    for process in cycle:
        held = [g.resource.name for g in grants_of(process) if g._holds]
        holds = f"holds {' and '.join(dict.fromkeys(held))} and " if held else ""
        wanted = [
            o.what if isinstance(o, Awaited) else " and ".join(g.place.name for g in o)
            for o in _options(process)[0]
        ]
        line = blame.line_of(process._frame())
        parts.append(
            f"{process.name}{f' ({line})' if line else ''} {holds}waits for {' or '.join(wanted)}"
        )
    return (
        f"{'; '.join(parts)}. Capture resources in one agreed order, or together with capture_all."
    )


def _describe_queue(resource: Resource) -> str:
    waiting = [process for process in resource.waiting if not process._background]
    if not waiting:
        return ""
    if resource._ranking is not None and resource.available:
        state = "where the rank was None for too much of what is free, when it was last read"
    elif resource.holders:
        state = f"held by {_names(resource.holders)}"
    else:
        state = "which is down" if resource.down else f"which has capacity {resource.capacity}"
    return f"{_names(waiting)} for {resource.name}, {state}"


def _names(processes: list[Process]) -> str:
    more = f" and {len(processes) - _NAMED} more" if len(processes) > _NAMED else ""
    return ", ".join(process.name for process in processes[:_NAMED]) + more
