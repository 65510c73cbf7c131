"""Batches and grouped gets against slow, obvious models, on days that are full of ties."""

from collections import namedtuple
from contextlib import suppress
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import procsim as ps

Lot = namedtuple("Lot", "at number key priority patience")
Terms = namedtuple("Terms", "size most within")
END = 80


@st.composite
def terms(draw):
    size = draw(st.integers(1, 4))
    most = size + draw(st.sampled_from([0, 1, 2, inf]))
    return Terms(size, most, draw(st.sampled_from([0, 1, 3, 6, inf])))


@st.composite
def days(draw):
    patience = st.sampled_from([inf, inf, 0, 1, 4])
    row = st.tuples(st.integers(0, 9), st.sampled_from("abc"), st.integers(0, 1), patience)
    rows = sorted(draw(st.lists(row, min_size=4, max_size=20)), key=lambda row: row[0])
    return [Lot(at, number, *rest) for number, (at, *rest) in enumerate(rows)]


def ready_groups(lots, terms, now):
    groups = [[lot for lot in lots if lot.key == key] for key in "abc"]
    return [g for g in groups if g and (len(g) >= terms.size or now >= g[0].at + terms.within)]


def slow_batches(day, terms, ovens, work):
    """At each tick ovens come free, lots arrive one by one, the last call comes, and some leave."""
    waiting, loads, ends = [], [], []

    def load(now, last_call):
        while sum(end > now for end in ends) < ovens:
            ready = ready_groups(waiting, terms, now)
            full = [group for group in ready if len(group) >= terms.most]
            if ovens == inf and full:
                ready = full
            if not (full or (ready and last_call)):
                break
            best = min(ready, key=lambda g: (min(lot.priority for lot in g), g[0].number))
            if best not in full and not last_call:
                break
            lots = sorted(best, key=lambda lot: lot.priority)[: min(terms.most, len(best))]
            waiting[:] = [lot for lot in waiting if lot not in lots]
            loads.append((now, lots)), ends.append(now + work)

    for now in range(END):
        load(now, False)
        for lot in [lot for lot in day if lot.at == now]:
            waiting.append(lot), load(now, False)
        load(now, True)
        waiting[:] = [lot for lot in waiting if now < lot.at + lot.patience]
    return loads


def run_batches(style, day, terms, ovens, work, check):
    loads, fates = [], []

    def bake(lots, *grant):
        loads.append((sim.now, lots))
        yield ps.wait_for(work)
        return lots

    def life(lot):
        try:
            patience = None if lot.patience == inf else lot.patience
            assert lot in (yield ps.join(load, lot, priority=lot.priority, timeout=patience))
            fates.append(("baked", lot))
        except ps.TimedOut:
            fates.append(("left", lot))

    with ps.Simulation(seed=1, check=check, record=check) as sim:
        oven = sim.resource("oven", ovens) if ovens < inf else None
        load = sim.batch("load", style(bake), **terms._asdict(), by=lambda lot: lot.key, using=oven)
        lots = iter(day)

        def arrive():
            yield from life(next(lots))

        sim.arrivals(style(arrive), at=[lot.at for lot in day])
        sim.schedule(sim.stop, at=END), sim.run()
        baked = sorted(lot for _, lots in loads for lot in lots)
        assert baked == sorted(lot for fate, lot in fates if fate == "baked")
        assert len({lot for _, lot in fates}) + load.queue_length == len(day)
        assert load.in_use == 0 and (oven is None or oven.in_use == oven.queue_length == 0)
    return loads


@settings(max_examples=150)
@given(days(), terms(), st.sampled_from([1, 2, 3, inf]), st.integers(1, 3), st.booleans())
def test_batches_agree_with_the_slow_model(style, day, terms, ovens, work, check):
    loads = run_batches(style, day, terms, ovens, work, check)
    assert sorted(loads) == sorted(slow_batches(day, terms, ovens, work))


MISHAPS = st.sampled_from(["interrupt", "cancel", "suspend", "preempt", "close", "cut short"])


@pytest.mark.slow
@settings(max_examples=150)
@given(days(), terms(), st.lists(st.tuples(st.integers(0, 12), MISHAPS, st.integers(0, 19))))
def test_whatever_happens_no_lot_is_lost_or_baked_twice(style, day, terms, mishaps):
    baked, routines = [], []

    def bake(lots, grant):
        baked.extend(lots), routines.append(sim.current)
        yield ps.wait_for(2)
        return lots

    def life(lot):
        joins = [ps.join(load, lot, priority=lot.priority) for load in loads[lot.number % 2 :]]
        with suppress(ps.Interrupted):
            index, lots = yield ps.first_of(ps.wait_for(min(lot.patience, 30)), *joins)
            assert (lot in lots) if index else (lot not in baked)

    def meddler(mishap, number):
        lot = lots[number % len(lots)]
        if mishap == "preempt":
            yield ps.capture(oven, priority=-1, preempt=True)
        elif mishap == "close":
            oven.capacity = 0
        elif mishap != "cut short":
            getattr(lot, mishap)()
        elif routines:
            routines[-1].cancel()
        yield ps.wait_for(1)
        oven.capacity = 2
        lot.resume()

    with ps.Simulation(seed=1, check=True, record=True) as sim:
        oven = sim.resource("oven", 2, on_drop="preempt")
        rules = {**terms._asdict(), "by": lambda lot: lot.key, "using": oven}
        loads = [sim.batch(name, style(bake), **rules) for name in ("one", "other")]
        lots = [sim.start(style(life), lot, at=lot.at) for lot in day]
        for at, *rest in mishaps:
            sim.start(style(meddler), *rest, at=at)
        sim.run()
        assert len(set(baked)) == len(baked)
        assert not sim.blocked() and not any(lot.alive for lot in lots)
        assert [(place.in_use, place.queue_length) for place in (oven, *loads)] == [(0, 0)] * 3


def slow_boxes(day, terms, packers, work, turn):
    """The same for a store. Every third tick, before all else, its next item is taken away."""
    belt, boxes, ends = [], [], []

    def pack(now, last_call):
        while sum(end > now for end in ends) < packers:
            best = min(ready_groups(belt, terms, now), default=None)
            if best is None or not (last_call or len(best) >= terms.most):
                break
            box = sorted(best, key=turn)[: min(terms.most, len(best))]
            belt[:] = [lot for lot in belt if lot not in box]
            boxes.append((now, box)), ends.append(now + work)

    for now in range(END):
        if belt and not now % 3:
            belt.remove(min(belt, key=turn))
            ends_now = [end for end in ends if end == now]
            ends += [now + 0.5] * len(ends_now)  # those who come back now are not yet there
            pack(now, False)
            ends[:] = [end for end in ends if end != now + 0.5]
        pack(now, False)
        for lot in [lot for lot in day if lot.at == now]:
            belt.append(lot), pack(now, False)
        pack(now, True)
    return boxes, sorted(belt, key=turn)


ORDERS = [
    ({}, lambda lot: lot.number),
    ({"discipline": "lifo"}, lambda lot: -lot.number),
    ({"key": lambda lot: lot.priority}, lambda lot: (lot.priority, lot.number)),
]


@settings(max_examples=150)
@given(
    days(), terms(), st.integers(1, 3), st.integers(1, 3), st.sampled_from(ORDERS), st.booleans()
)
def test_grouped_gets_agree_with_the_slow_model(style, day, terms, packers, work, order, check):
    boxes, lots = [], iter(day)

    def packer():
        while True:
            box = yield ps.get(
                belt, terms.size, most=terms.most, by=lambda lot: lot.key, within=terms.within
            )
            boxes.append((sim.now, box))
            yield ps.wait_for(work)

    def part():
        yield ps.put(belt, next(lots))

    with ps.Simulation(seed=1, check=check, record=check) as sim:
        belt = sim.store("belt", **order[0])
        for _ in range(packers):
            sim.start(style(packer))
        for at in range(0, END, 3):
            sim.schedule(
                lambda: belt.remove(belt.items[0]) if belt.items else None, at=at, priority=-1
            )
        sim.arrivals(style(part), at=[lot.at for lot in day])
        sim.run(until=END - 0.5)
        assert (boxes, belt.items) == slow_boxes(day, terms, packers, work, order[1])


GETS = st.one_of(
    st.sampled_from([{}, {"count": 2}, {"match": lambda lot: lot.key == "a"}]),
    st.builds(
        lambda terms, by: {
            "count": terms.size,
            "most": terms.most,
            "within": terms.within,
            "by": by,
        },
        terms(),
        st.sampled_from([None, lambda lot: lot.key, lambda lot: lot.priority]),
    ),
)
GETTERS = st.tuples(st.integers(0, 9), GETS, st.integers(0, 1), st.sampled_from([None, 0, 2, 7]))


@pytest.mark.slow
@settings(max_examples=150)
@given(days(), st.lists(GETTERS, max_size=12), st.sampled_from(["fifo", "lifo", "random"]))
def test_any_mix_of_gets_loses_nothing_and_checking_changes_nothing(
    style, day, getters, discipline
):
    def run(check):
        taken, put = [], []

        def getter(terms, priority, timeout):
            try:
                got = yield ps.get(belt, **terms, priority=priority, timeout=timeout)
                taken.append((sim.now, got if "count" in terms else [got]))
            except ps.TimedOut:
                pass

        def putter(lot):
            yield ps.put(belt, lot)
            put.append(lot)

        with ps.Simulation(seed=1, check=check, record=check) as sim:
            belt = sim.store("belt", 5, discipline=discipline)
            for lot in day:
                sim.start(style(putter), lot, at=lot.at)
            for at, *rest in getters:
                sim.start(style(getter), *rest, at=at)
            sim.schedule(sim.stop, at=END), sim.run()
            assert sorted([lot for _, lots in taken for lot in lots] + belt.items) == sorted(put)
            return taken

    assert run(True) == run(False)
