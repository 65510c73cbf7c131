"""Passing a grant from one process to another."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.diagnostics import blame, forever
from procsim.errors import InputError, ModelError
from procsim.kernel.process import Process

if TYPE_CHECKING:
    from procsim.resources.grant import Grant


def pass_to(grant: Grant, heir: Any) -> None:
    """Make `heir` the holder of all that a grant has yet to free."""
    if grant.process._scheduler.closed:
        return
    if not isinstance(heir, Process):
        raise InputError(
            f'pass_to takes a process, not {heir!r}. Write "grant.pass_to(sim.start(cleaner))".'
        )
    grant.resource._admit(heir)
    parts = grant._parts()
    if not parts:
        raise ModelError(f"{grant!r} is no longer held, so there is nothing to pass on.")
    if not heir.alive:
        raise ModelError(f"{heir.name} has ended, and cannot take over {grant.resource.name}.")
    for part in parts:
        if part.process is not heir:
            _change_hands(part, heir)
    grant.process, grant._passed = heir, True
    heir._scheduler.settle()


def _change_hands(grant: Grant, heir: Process) -> None:
    giver, scheduler = grant.process, heir._scheduler
    name = grant.place.name if grant._displaced else grant.resource.name
    scheduler.note(giver, "pass", name, heir.name)
    if grant._loss is None:
        scheduler.note(heir, "receive", name, grant.units)
    grant._item = grant.item
    giver._forget(grant)
    heir._hold(grant)
    grant.process, grant._passed, grant._ordinary = heir, True, False
    if grant._displaced:
        grant._mark_priority()
        giver._stall(-1, False)
        heir._stall(1, False)
    elif grant._loss is not None:  # it was preempted as the giver's work ended
        giver._retract(grant._loss)
        heir._disturb(grant._loss, heir._is_waiting())
    grant._holder_changed()


def warn_of_no_handover(grant: Grant) -> None:
    """Warn that the running process has had a `with` block on a grant that was not passed to it."""
    scheduler: Any = grant.process._scheduler
    line = blame.line_of(blame.callers_frame())
    scheduler.warn(forever.not_the_holder(grant.resource.name, line))
