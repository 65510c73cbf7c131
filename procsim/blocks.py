"""The transaction-flow world view of GPSS: a model as a list of blocks.

A *transaction* is made by a `generate` block, and moves from each block to the next unless a
`transfer` sends it to a label. `build` turns the list into ordinary processes.

>>> from procsim import blocks as b
>>> sim = ps.Simulation(seed=1)
>>> barber = sim.resource("barber")
>>> b.build(sim, [
...     b.generate(every=10, count=3),
...     b.seize(barber), b.advance(15), b.release(barber),
...     b.terminate(),
... ])
>>> sim.run()["barber.wait.max"]
10.0

Where a block takes a *value*, that is a constant, a distribution, a stream, or a function of the
transaction. A distribution becomes a stream named after the block's label, or else like
`advance.3`, after its place in the list.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any

import attrs

from procsim.errors import InputError, ModelError, UnknownName
from procsim.inputs import Bernoulli, Stream
from procsim.inputs.values import is_distribution
from procsim.kernel.request import Request, Steps
from procsim.kernel.until import wait_until
from procsim.kernel.waits import wait_for
from procsim.resources.capture import capture, free
from procsim.resources.resource import Resource
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation
from procsim.stats.tally import Tally

__all__ = [
    "Block",
    "Transaction",
    "advance",
    "assign",
    "build",
    "gate",
    "generate",
    "release",
    "seize",
    "tabulate",
    "terminate",
    "transfer",
]


class Transaction(SimpleNamespace):
    """What moves through the blocks. It has `born`, a table's `row`, and whatever was assigned."""

    born: float


# What a block does with a transaction: a request to wait on, a place to go to, or nothing.
_Action = Callable[[Transaction], Request | int | None]


@attrs.frozen
class Block:
    """One step of a model, as made by the functions of this module."""

    kind: str
    label: str | None
    terms: dict[str, Any]


def generate(*, label: str | None = None, **arrivals: Any) -> Block:
    """Make transactions. The arguments are those of `Simulation.arrivals`, such as `every`."""
    return Block("generate", label, arrivals)


def seize(
    resource: Resource | str, units: Any = 1, *, priority: Any = 0, label: str | None = None
) -> Block:
    """Capture units of a resource, given itself or its name. `units` and `priority` are values."""
    return Block("seize", label, {"resource": resource, "units": units, "priority": priority})


def advance(duration: Any, *, label: str | None = None) -> Block:
    """Wait for a duration, which is a value."""
    return Block("advance", label, {"duration": duration})


def release(resource: Resource | str, units: Any = None, *, label: str | None = None) -> Block:
    """Free units of a resource: by default all that the transaction holds."""
    return Block("release", label, {"resource": resource, "units": units})


def gate(condition: Any, *, on: Any = None, label: str | None = None) -> Block:
    """Wait until a function of the transaction is true, or for a threshold or a signal."""
    return Block("gate", label, {"condition": condition, "on": on})


def assign(name: str, value: Any, *, label: str | None = None) -> Block:
    """Give the transaction an attribute."""
    return Block("assign", label, {"name": name, "value": value})


def transfer(
    to: str,
    *,
    chance: Any = None,
    when: Callable[[Transaction], object] | None = None,
    label: str | None = None,
) -> Block:
    """Go to the block labelled `to`: always, with a probability, or `when` a test is true."""
    if chance is not None and when is not None:
        raise InputError("a transfer goes by chance= or by when=, not both.")
    if when is not None and not callable(when):
        raise InputError(f'when= takes a test, as in "lambda t: t.size > 3", not {when!r}.')
    return Block("transfer", label, {"to": to, "chance": chance, "when": when})


def tabulate(tally: Tally | str, value: Any = None, *, label: str | None = None) -> Block:
    """Add a value to a tally, which is made if need be. By default, the time since `born`."""
    return Block("tabulate", label, {"tally": tally, "value": value})


def terminate(*, label: str | None = None) -> Block:
    """End the transaction. It frees all that it holds."""
    return Block("terminate", label, {})


def build(sim: Simulation, blocks: Sequence[Block]) -> None:
    """Furnish a simulation with the blocks. A wrong label or a dead end is an error now."""
    blocks = list(blocks)
    places = _check(blocks)
    actions = [_action(sim, block, i, places, len(blocks)) for i, block in enumerate(blocks)]

    def transaction(place: int, row: Any = None) -> Steps:
        moving = Transaction(born=sim.now, **({} if row is None else {"row": row}))
        while place < len(actions):
            outcome = actions[place](moving)
            if isinstance(outcome, Request):
                yield outcome
            elif outcome is not None and outcome <= place:
                yield wait_until(lambda: True)  # a step, so that a loop with no delay is caught
            place = outcome if isinstance(outcome, int) else place + 1

    sources = [i for i, block in enumerate(blocks) if block.kind == "generate"]
    for number, place in enumerate(sources, 1):
        name = blocks[place].label or "transaction" + f"{number}" * (len(sources) > 1)
        sim.arrivals(transaction, place + 1, **{"name": name, **blocks[place].terms})


def _check(blocks: list[Block]) -> dict[str, int]:
    """The place of each label, once the flow is known to be whole."""
    places: dict[str, int] = {}
    for place, block in enumerate(blocks):
        if not isinstance(block, Block):
            raise InputError(f"item {place + 1} is {block!r}, not a block such as terminate().")
        if block.label in places:
            raise ModelError(f"the label {block.label!r} is used twice.")
        if block.label is not None:
            places[block.label] = place
    if not blocks or blocks[0].kind != "generate":
        raise ModelError("a list of blocks begins with generate.")
    for place, block in enumerate(blocks):
        which = f"block {place + 1} ({block.kind})"
        always = block.terms.get("chance") is None and block.terms.get("when") is None
        if block.kind == "transfer":
            if (to := block.terms["to"]) not in places:
                raise UnknownName(f"{which}: {UnknownName.among('label', to, places)}")
            if blocks[places[to]].kind == "generate":
                raise ModelError(f"{which} leads to a generate block, which nothing may enter.")
        leaves = block.kind == "terminate" or (block.kind == "transfer" and always)
        if not leaves and (place + 1 == len(blocks) or blocks[place + 1].kind == "generate"):
            raise ModelError(f"{which} leads nowhere. Follow it with terminate or a transfer.")
    return places


def _action(sim: Simulation, block: Block, place: int, places: dict[str, int], end: int) -> _Action:
    terms, name = block.terms, block.label or f"{block.kind}.{place + 1}"

    def value(given: Any, suffix: str = "") -> Callable[[Transaction], Any]:
        source = sim.stream(name + suffix, given) if is_distribution(given) else given
        if isinstance(source, Stream):
            return lambda _: source()
        return source if callable(source) else lambda _: source

    if block.kind in ("seize", "release"):
        resource = (
            sim[terms["resource"]] if isinstance(terms["resource"], str) else terms["resource"]
        )
        units = value(terms["units"], ".units")
        if block.kind == "release":
            return lambda t: free(resource, units(t))
        priority = value(terms["priority"], ".priority")
        return lambda t: capture(resource, units(t), priority=priority(t))
    if block.kind == "advance":
        duration = value(terms["duration"])
        return lambda t: wait_for(duration(t))
    if block.kind == "gate":
        test, on = terms["condition"], terms["on"]
        return lambda t: wait_until((lambda: test(t)) if callable(test) else test, on=on)
    if block.kind == "assign":
        given = value(terms["value"])
        return lambda t: setattr(t, terms["name"], given(t))
    if block.kind == "transfer":
        chance, when = terms["chance"], terms["when"]
        goes = value(Bernoulli(chance) if chance is not None else True if when is None else when)
        return lambda t: places[terms["to"]] if goes(t) else None
    if block.kind == "tabulate":
        tally = terms["tally"]
        if isinstance(tally, str):
            tally = sim[tally] if tally in backstage.kinds(sim) else sim.tally(tally)
        figure = value((lambda t: sim.now - t.born) if terms["value"] is None else terms["value"])
        return lambda t: tally.add(figure(t))
    return lambda _: end
