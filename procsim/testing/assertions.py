"""What must hold of a run, each with a failure that says who, when and by how much."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import methodcaller
from typing import Any

import numpy as np

from procsim.errors import InputError, ModelError, UnknownName, moment
from procsim.experiments.estimate import Estimate
from procsim.inputs.checks import as_count, as_finite, as_number
from procsim.recording.trace import PHRASES, Trace, TraceRecord
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation
from procsim.stats.report import RESOURCES
from procsim.testing import stays

# pytest leaves this module's frames out of a failed assertion's traceback.
__tracebackhide__ = methodcaller("errisinstance", AssertionError)

_ROUNDING = 1e-9
_QUEUES = (*RESOURCES, "batch")


def assert_conserved(
    sim: Simulation,
    arrivals: Any = None,
    *,
    outcomes: Mapping[str, int] | Iterable[str] | None = None,
) -> None:
    """All who arrived, or were there when the warm-up ended, have finished or are present.

    `arrivals` is one source or its name; by default, all. `outcomes` must add up to those finished:
    either your own counts from time 0, as `{label: count}`, or names in the report, which count
    from the end of the warm-up.

    >>> from procsim.models.bank import bank
    >>> sim = ps.Simulation(seed=1, record=True)
    >>> bank(sim)
    >>> report = sim.run()
    >>> assert_conserved(sim, outcomes=["teller.wait.count", "teller.reneged"])
    """
    trace, report = _trace(sim), sim.report()
    names, warmup = _names(sim, arrivals, "arrivals"), report.warmup
    everyone = []
    for name in names:
        lives = stays.in_system(trace, name)
        everyone += lives
        present = [life for life in lives if not life.ending]
        traced = {
            "arrived": sum(life.start >= warmup for life in lives),
            "finished": sum(warmup <= life.end < math.inf for life in lives),
            "present": len(present),
        }
        reported = {figure: report[f"{name}.{figure}"] for figure in traced}
        if traced != reported:
            carried = sum(life.start < warmup <= life.end for life in lives)
            raise AssertionError(
                f"{name} is not conserved at t={moment(sim.now)}: the report has "
                f"{_sum(reported, ', ')}, but the trace has {_sum(traced, ', ')}, with {carried} "
                f"carried over from the warm-up. Present: {stays.listed(present)}."
            )
    if outcomes is None:
        return
    if isinstance(outcomes, Mapping):
        counts, start = dict(outcomes), 0.0
    else:
        counts, start = {key: report[key] for key in stays.as_names(outcomes, "outcomes")}, warmup
    total = sum(as_count(count, f"the outcome {label!r}") for label, count in counts.items())
    finished = [life for life in everyone if life.ending and life.end >= start]
    if total != len(finished):
        raise AssertionError(
            f"{len(finished)} of {' and '.join(names)} finished from t={moment(start)} to "
            f"{moment(sim.now)}, but the outcomes add up to {total} ({_sum(counts, ' + ')}): "
            f"{abs(total - len(finished))} too {'few' if total < len(finished) else 'many'}. "
            f"Finished: {stays.listed(finished)}."
        )


def assert_littles_law(sim: Simulation, name: Any = None, *, tally: Any = None) -> None:
    """The area under a head count equals the sum of the times spent: L = λW, on this very run.

    `name` is arrivals, or a resource for its queue; by default, all of both. With `tally`, it is
    a state of yours that counts entities, and the tally has the time of each, added as it leaves.
    That check is exact if the state is 0 at the warm-up's end and now, and otherwise allows for
    any order of leaving.

    >>> from procsim.models.bank import bank
    >>> sim = ps.Simulation(seed=1, record=True, warmup=20)
    >>> bank(sim)
    >>> report = sim.run(until=100)
    >>> assert_littles_law(sim)
    """
    trace, report = _trace(sim), sim.report()
    if tally is not None:
        _compare_state_with_tally(sim, name, tally)
        return
    for part in _names(sim, name, "arrivals", *_QUEUES):
        start = max(report.warmup, _time_of_making(sim, part))
        doubtful: list[stays.Stay] = []
        if backstage.kinds(sim)[part] == "arrivals":
            figure, known = f"{part}.in_system.mean", stays.in_system(trace, part)
        else:
            figure = f"{part}.queue.mean"
            records = stays.as_one_queue(trace, part)
            known = stays.spells(records, part, "queue", ("capture", "leave"))
            # The trace shows that a victim of preemption was queueing only when it regains.
            for spell in stays.spells(records, part, "preempt", ("regain", "free")):
                (known if spell.ending == "regain" else doubtful).append(spell)
        span = sim.now - start
        if span <= 0:
            continue
        least = stays.time_within(known, start, sim.now)
        most = least + stays.time_within(doubtful, start, sim.now)
        if not _between(report[figure] * span, least, most, sim.now):
            counted = [stay for stay in known if stay.end >= start]
            raise AssertionError(
                f"Little's law fails from t={moment(start)} to {moment(sim.now)}: {figure} is "
                f"{moment(report[figure])}, but the stays in the trace add up to "
                f"{_range(least, most)}, which gives {_range(least / span, most / span)}. "
                f"Stays: {stays.listed(counted)}."
            )


def _time_of_making(sim: Simulation, part: str) -> float:
    recording = backstage.recording(sim, "Little's law")
    return float(recording.arrays(part, next(iter(recording.histories[part].tracks)))[0][0])


def _compare_state_with_tally(sim: Simulation, state: Any, tally: Any) -> None:
    if state is None:
        raise InputError('tally= goes with a state: assert_littles_law(sim, "inside", tally=...).')
    (name,), (times,) = _names(sim, state, "state"), _names(sim, tally, "tally")
    recording = backstage.recording(sim, "Little's law")
    if not recording.histories[name].numeric:
        raise InputError(f"{name} holds labels. Little's law needs a state that counts entities.")
    report = sim.report()
    least, most = stays.possible_totals(name, recording.changes(name, "value"), report.warmup)
    total, count = report[f"{times}.total"], report[f"{times}.count"]
    if not _between(total, least, most, sim.now):
        raise AssertionError(
            f"Little's law fails from t={moment(report.warmup)} to {moment(sim.now)}: by the state "
            f"{name}, now {sim[name].value}, those who left spent {_range(least, most)} in all, "
            f"but the {count} in the tally {times} add up to {moment(total)}."
        )


def assert_no_deadlock(sim: Simulation) -> None:
    """No processes wait for each other in a cycle, even if the rest of the model carries on.

    Call it before the simulation is closed.

    >>> from procsim.models.bank import bank
    >>> with ps.Simulation(seed=1) as sim:
    ...     bank(sim)
    ...     report = sim.run(until=100)
    ...     assert_no_deadlock(sim)
    """
    if not backstage.is_closed(_simulation(sim)):
        if cycle := backstage.deadlock(sim):
            raise AssertionError(f"deadlock at t={moment(sim.now)}: {cycle}")
        return
    recorded = backstage.is_recorded(sim)
    last = {
        r.process_id: r.action for r in (sim.trace if recorded else ()) if r.process is not None
    }
    if not recorded or set(last.values()) - {"end"}:
        raise ModelError(
            "this simulation is closed, and with it went who waited for whom. Call "
            'assert_no_deadlock before sim.close(), or inside the "with" block.'
        )


def assert_served_in_order(
    sim: Simulation, resource: Any, *, key: Callable[[str], Any] | None = None
) -> None:
    """Nobody captured the resource while someone who should go first was waiting for it.

    The order is that of joining the queue. With `key`, a function of the process's name, the lowest
    goes first and equals in order of joining. Those who left unserved hold nobody up.

    >>> from procsim.models.bank import bank
    >>> sim = ps.Simulation(seed=1, record=True)
    >>> bank(sim)
    >>> report = sim.run(until=100)
    >>> assert_served_in_order(sim, "teller")
    """
    trace: Sequence[TraceRecord] = _trace(sim)
    if resource is None or not (key is None or callable(key)):
        raise InputError('write assert_served_in_order(sim, "teller", key=lambda name: ...).')
    (name,) = _names(sim, resource, *_QUEUES)
    trace = stays.as_one_queue(trace, name)
    queue: list[tuple[Any, int]] = []  # a heap of keys and places in the trace
    places: dict[int | None, deque[tuple[Any, int]]] = defaultdict(deque)
    gone = set()
    for index, record in enumerate(trace):
        if record.subject != name or record.action not in ("queue", "capture", "leave"):
            continue
        own = places[record.process_id]
        if record.action != "queue" and own:
            place = own.popleft()
            gone.add(place[1])
        else:
            place = (key(record.process or "") if key else 0, index)
        if record.action == "queue":
            own.append(place)
            heapq.heappush(queue, place)
        while queue and queue[0][1] in gone:
            heapq.heappop(queue)
        if record.action == "capture" and queue and queue[0] < place:
            served, passed = (
                f"{trace[at].process} (asked at t={moment(trace[at].time)}"
                + (f", key {rank!r})" if key else ")")
                for rank, at in (place, queue[0])
            )
            raise AssertionError(
                f"at t={moment(record.time)} {name} served {served} while {passed} was waiting."
            )


def assert_same_history(
    a: Simulation,
    b: Simulation,
    *,
    actions: str | Iterable[str] | None = None,
    subjects: str | Iterable[str] | None = None,
    context: int = 3,
) -> None:
    """The same things happened in two recorded runs, at the same times and in the same order.

    `actions`, such as "capture", and `subjects`, names of processes, arrivals, resources and the
    like, narrow it down. A failure shows the first difference after `context` common records.
    Objects with no `==` of their own are compared by their class's name and any `name`.

    >>> from procsim.models.bank import bank
    >>> a, b = ps.Simulation(seed=1, record=True), ps.Simulation(seed=1, record=True)
    >>> for sim, tellers in [(a, 3), (b, 4)]:
    ...     bank(sim, tellers=tellers)
    ...     report = sim.run(until=100)
    >>> assert_same_history(a, b, actions="arrive")
    """
    context = as_count(context, "context")
    histories = [list(_trace(a)), list(_trace(b))]
    if subjects is not None:
        known = {*backstage.kinds(a), *backstage.kinds(b)}
        known.update(name for history in histories for r in history for name in _about(r))
        wanted = _among(subjects, "subject", known)
        histories = [[r for r in history if wanted & _about(r)] for history in histories]
    if actions is not None:
        wanted = _among(actions, "action", PHRASES)
        histories = [[r for r in history if r.action in wanted] for history in histories]
    first, second = histories
    pairs = enumerate(zip(first, second, strict=False))
    at = next((i for i, pair in pairs if not _alike(*pair)), min(len(first), len(second)))
    if at == len(first) == len(second):
        return
    texts = [str(history[at]) if at < len(history) else "nothing more" for history in histories]
    if texts[0] == texts[1]:
        texts = [repr(history[at]) for history in histories]
    lines = [f"   {record}" for record in first[max(0, at - context) : at]]
    lines += [f"a: {texts[0]}", f"b: {texts[1]}"]
    raise AssertionError("\n".join([f"the histories part at record {at + 1}:", *lines]))


def _about(record: TraceRecord) -> set[str]:
    return {
        record.subject or "",
        record.process or "",
        (record.process or "").rpartition("-")[0],
    } - {""}


def _among(given: str | Iterable[str], kind: str, known: Iterable[str]) -> set[str]:
    names = set(stays.as_names(given, f"{kind}s"))
    if unknown := names.difference(known):
        raise UnknownName.among(kind, min(unknown), sorted(known))
    return names


def _alike(a: TraceRecord, b: TraceRecord) -> bool:
    head_a, head_b = ((r.time, r.process, r.action, r.subject) for r in (a, b))
    return head_a == head_b and _equal(a.value, b.value)


def _equal(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return _equal(np.asarray(a).tolist(), np.asarray(b).tolist())
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(_equal, a, b))
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_equal(a[key], b[key]) for key in a)
    if not any("__eq__" in vars(kind) for v in (a, b) for kind in type(v).__mro__[:-1]):
        label_a, label_b = ((type(v).__name__, getattr(v, "name", None)) for v in (a, b))
        return label_a == label_b
    return bool(a == b or (a != a and b != b))


def assert_agrees(
    estimate: Estimate | Iterable[float],
    value: float,
    *,
    confidence: float = 0.99,
    tolerance: float = 0,
    precision: float | None = None,
) -> None:
    """A known value lies in the estimate's interval, taken at `confidence`.

    `tolerance` widens the interval on each side, for a rounded value or a known bias. A wide
    interval agrees with anything: `precision` is the most that its half-width may be, as a share of
    the value. A right model fails for one seed in 1 / (1 - confidence), so fix the seed.

    >>> assert_agrees(ps.Estimate([2.9, 3.1, 3.0, 3.2]), 3, precision=0.2)
    """
    values = getattr(estimate, "values", estimate)
    if not isinstance(values, Iterable) or isinstance(values, str):
        raise InputError(
            f'the first argument is an estimate, such as results["teller.wait.mean"], or a list of '
            f"independent values, not a {type(estimate).__name__}."
        )
    found = Estimate(values, confidence)
    tolerance = as_finite(tolerance, "tolerance")
    limit = math.inf if precision is None else as_number(precision, "precision")
    if tolerance < 0 or limit < 0:
        raise InputError("tolerance and precision cannot be negative.")
    if isinstance(value, float) and math.isnan(value):
        raise AssertionError(f"the value is NaN, with which {found} cannot agree.")
    value = as_finite(value, "the value")
    if found.missing:
        raise AssertionError(
            f"{found.missing} of the {len(found.values)} values are NaN, a mean of nothing, so the "
            f"estimate {found} is of the other runs alone."
        )
    if found.n < 2:
        raise AssertionError(f"an interval needs two values or more, and there are {found.n}.")
    interval = (
        f"the {found.confidence * 100:g}% interval from {found.low:.6g} to {found.high:.6g} "
        f"(mean {found.mean:.6g} of {found.n} values)"
    )
    if not abs(found.mean - value) <= found.half_width + tolerance + 1e-12 * abs(value):
        beyond = f", by more than {tolerance:g}" if tolerance else ""
        raise AssertionError(f"{value:.6g} lies outside {interval}{beyond}.")
    if precision is not None and found.half_width > limit * abs(value):
        raise AssertionError(
            f"{interval} is too wide to confirm {value:.6g} to within {limit * 100:g}%. "
            "Make more runs, or longer ones."
        )


def _simulation(sim: Any) -> Simulation:
    if not isinstance(sim, Simulation):
        raise InputError(f"this assertion takes a Simulation, not a {type(sim).__name__}.")
    return sim


def _trace(sim: Simulation) -> Trace:
    return _simulation(sim).trace


def _names(sim: Simulation, part: Any, *kinds: str) -> list[str]:
    """The name of a part of one of those kinds, or for None the names of all such parts."""
    names = [name for name, kind in backstage.kinds(sim).items() if kind in kinds]
    shown = [kind for kind in kinds if kind not in _QUEUES[1:]]  # "resource" stands for them all
    what = " or ".join(shown).replace("arrivals", "source of arrivals")
    if part is None:
        if not names:
            raise InputError(f"this simulation has no {what}, so there is nothing to check.")
        return names
    name = getattr(part, "name", part)
    if not isinstance(name, str) or name not in names:
        raise UnknownName.among(what, name, names)
    if not isinstance(part, str) and sim[name] is not part:
        raise ModelError(f"this {name} belongs to another simulation. Give its name instead.")
    return [name]


def _between(value: float, least: float, most: float, now: float) -> bool:
    slack = _ROUNDING * most + 1e-12 * now
    return least - slack <= value <= most + slack


def _range(least: float, most: float) -> str:
    low, high = moment(least), moment(most)
    return low if low == high else f"between {low} and {high}"


def _sum(counts: Mapping[str, float], joint: str) -> str:
    return joint.join(f"{count} {label}" for label, count in counts.items())
