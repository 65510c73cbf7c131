import math
from collections import Counter

import pytest
from scipy import stats

import procsim as ps
from procsim import first_of, get, put, wait_for


@pytest.fixture
def ask(sim, style):
    """Start a process that makes one request. Its result is the time and what it resumed with."""

    @style
    def asker(make):
        try:
            value = yield make()
        except ps.TimedOut:
            value = "late"
        return sim.now, value

    return lambda make, at=0: sim.start(asker, make, at=at)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ["bb", "a", "cc", "d"]),
        ({"discipline": "lifo"}, ["d", "cc", "a", "bb"]),
        ({"key": len}, ["a", "d", "bb", "cc"]),
        ({"key": len, "discipline": "lifo"}, ["d", "a", "cc", "bb"]),
    ],
)
def test_items_come_out_by_key_and_then_by_discipline(sim, ask, options, expected):
    store = sim.store("store", items=["bb", "a"], **options)
    ask(lambda: put(store, "cc"))
    sim.run()
    store.add("d")
    assert store.items == expected
    getters = [ask(lambda: get(store)) for _ in range(4)]
    sim.run()
    assert [getter.result[1] for getter in getters] == expected


def test_items_with_equal_keys_are_never_compared(sim):
    jobs = [{"due": 2}, {"due": 1, "first": True}, {"due": 1}]
    assert sim.store("s", items=jobs, key=lambda job: job["due"]).items == [*jobs[1:], jobs[0]]


def test_none_is_an_item(sim, ask):
    store = sim.store("store")
    getter = ask(lambda: get(store))
    ask(lambda: put(store, None), at=2)
    sim.run()
    assert getter.result == (2, None)


def test_a_full_store_blocks_its_producer(sim, style):
    store = sim.store("store", capacity=2)
    stored, taken = [], []

    @style
    def producer():
        for item in range(5):
            yield put(store, item)
            stored.append(sim.now)

    @style
    def consumer():
        for _ in range(5):
            yield wait_for(10)
            taken.append((yield get(store)))

    sim.start(producer)
    sim.start(consumer)
    report = sim.run()
    assert (stored, taken) == ([0, 0, 10, 20, 30], [0, 1, 2, 3, 4])
    # Two items until 40, and one until 50.
    assert (report["store.mean"], report["store.min"], report["store.max"]) == (1.8, 1, 2)


def test_getters_are_served_by_priority_and_then_in_turn(sim, ask):
    store = sim.store("store")
    getters = [ask(lambda p=p: get(store, priority=p)) for p in (1, 0, 1, 0)]
    for time, item in enumerate("abcd", 1):
        sim.schedule(store.add, item, at=time)
    sim.run()
    assert [getter.result[1] for getter in getters] == ["c", "a", "d", "b"]


def test_putters_are_served_by_priority_and_then_in_turn(sim, ask):
    store = sim.store("store", capacity=1, items=["a"])
    for item, priority in [("b", 1), ("c", 0), ("d", 1)]:
        ask(lambda item=item, priority=priority: put(store, item, priority=priority))
    getters = [ask(lambda: get(store), at=1) for _ in range(4)]
    sim.run()
    assert [getter.result[1] for getter in getters] == ["a", "c", "b", "d"]


def test_a_batch_takes_nothing_until_it_is_whole_and_holds_up_the_rest(sim, ask):
    store = sim.store("store", items=[1])
    batch, single = ask(lambda: get(store, 3)), ask(lambda: get(store))
    for item in (2, 3, 4):
        sim.schedule(store.add, item, at=item)
    sim.run(until=2)
    assert store.items == [1, 2]
    sim.run()
    assert (batch.result, single.result) == ((3, [1, 2, 3]), (4, 4))


@pytest.mark.parametrize(("count", "expected"), [(None, "a"), (1, ["a"]), (0, [])])
def test_a_count_always_gives_a_list(sim, ask, count, expected):
    store = sim.store("store", items=["a"])
    getter = ask(lambda: get(store, count))
    sim.run()
    assert getter.result == (0, expected)


def test_a_batch_that_times_out_lets_the_next_go(sim, ask):
    store = sim.store("store", items=[1])
    batch, single = ask(lambda: get(store, 2, timeout=5)), ask(lambda: get(store))
    sim.run()
    assert (batch.result, single.result) == ((5, "late"), (5, 1))


def test_a_choosy_getter_holds_up_no_one(sim, ask):
    store = sim.store("store")
    choosy = ask(lambda: get(store, match=lambda n: n > 10))
    plain = ask(lambda: get(store))
    for time, item in enumerate([1, 2, 30], 1):
        sim.schedule(store.add, item, at=time)
    sim.run()
    assert (choosy.result, plain.result, store.items) == ((3, 30), (1, 1), [2])


@pytest.mark.parametrize(
    ("options", "taken", "left"),
    [
        ({}, [8, 2], [5, 3, 6]),
        ({"discipline": "lifo"}, [6, 2], [3, 8, 5]),
        ({"key": abs}, [2, 6], [3, 5, 8]),
    ],
)
def test_a_match_takes_the_first_that_fit_and_leaves_the_order(sim, ask, options, taken, left):
    store = sim.store("store", items=[5, 8, 3, 2, 6], **options)
    getter = ask(lambda: get(store, 2, match=lambda n: n % 2 == 0))
    sim.run()
    assert (getter.result[1], store.items) == (taken, left)


def test_a_failing_match_is_raised_in_the_process_that_gave_it(sim, style):
    store = sim.store("store")

    @style
    def picker():
        with pytest.raises(ZeroDivisionError):
            yield get(store, match=lambda n: 1 / n)
        return sim.now

    process = sim.start(picker)
    sim.schedule(store.add, 0, at=3)
    sim.run()
    assert (process.result, store.items) == (3, [0])


def test_a_put_that_times_out_leaves_nothing_behind(sim, ask):
    store = sim.store("store", capacity=1, items=["a"])
    putter = ask(lambda: put(store, "b", timeout=2))
    ask(lambda: get(store), at=3)
    sim.run()
    assert (putter.result, store.items) == ((2, "late"), [])


def test_an_item_at_the_last_moment_beats_the_timeout(sim, ask):
    store = sim.store("store")
    getter = ask(lambda: get(store, timeout=5))
    ask(lambda: put(store, "a"), at=5)
    sim.run()
    assert getter.result == (5, "a")


def test_first_of_two_stores_takes_from_one(sim, ask):
    left, right = sim.store("left"), sim.store("right")
    getter = ask(lambda: first_of(get(left), get(right)))
    sim.schedule(lambda: (right.add("r"), left.add("l")), at=1)
    sim.run()
    assert (getter.result, left.items, right.items) == ((1, (1, "r")), ["l"], [])


@pytest.mark.parametrize(
    "options", [{}, {"discipline": "lifo"}, {"discipline": "random"}, {"key": len}]
)
def test_a_getter_cancelled_as_it_is_served_gives_its_item_back(sim, ask, options):
    store = sim.store("store", capacity=1, **options)
    getter = ask(lambda: get(store))
    sim.schedule(lambda: (store.add("a"), store.add("b"), getter.cancel()), at=1)
    sim.run()
    assert store.items == ["a", "b"]


def test_add_refuses_a_full_store(sim):
    store = sim.store("store", capacity=1, items=["a"])
    with pytest.raises(ps.QueueFull):
        store.add("b")
    assert (len(store), store.capacity, sim.store("open").capacity) == (1, 1, math.inf)


def test_statistics_start_at_the_warmup():
    with ps.Simulation(seed=1, warmup=4) as sim:
        store = sim.store("store")
        for time in (2, 6):
            sim.schedule(store.add, time, at=time)
        report = sim.run(until=12)
        assert [report[f"store.{name}"] for name in ("mean", "min", "max")] == [14 / 8, 1, 2]


def outcomes(style, round_of):
    """How often each result comes of 900 rounds on a random store."""
    seen = Counter()
    with ps.Simulation(seed=1) as sim:
        store = sim.store("store", discipline="random")

        @style
        def player():
            for _ in range(900):
                seen[(yield from round_of(store))] += 1
                yield get(store, len(store))

        sim.start(player)
        sim.run()
    return list(seen.values())


def test_a_random_store_gives_every_order_equally_often(style):
    def round_of(store):
        for item in "abc":
            yield put(store, item)
        return tuple((yield get(store, 3)))

    counts = outcomes(style, round_of)
    assert len(counts) == 6
    assert stats.chisquare(counts).pvalue > 0.001


def test_an_item_that_a_match_passed_over_is_no_likelier_to_be_next(style):
    def round_of(store):
        for item in "aab":
            yield put(store, item)
        yield get(store, match="a".__eq__)
        return (yield get(store))

    counts = outcomes(style, round_of)
    assert len(counts) == 2
    assert stats.chisquare(counts).pvalue > 0.001


def test_looking_in_a_random_store_changes_nothing(style):
    def history(look):
        with ps.Simulation(seed=1) as sim:
            store = sim.store("store", items=range(20), discipline="random")

            @style
            def picker():
                for item in range(20, 30):
                    yield get(store, 2, match=lambda n: n >= 0)
                    look(store)
                    yield put(store, item)

            sim.start(picker)
            sim.run()
            return store.items

    assert history(lambda store: store.items) == history(len)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda sim, store: sim.store("s", capacity=0), "1 or more"),
        (lambda sim, store: sim.store("s", capacity=1, items=[1, 2]), "more items"),
        (lambda sim, store: sim.store("s", items=3), "such as a list"),
        (lambda sim, store: sim.store("s", key="due"), "takes a function"),
        (lambda sim, store: sim.store("s", key=len, discipline="random"), "equal keys"),
        (lambda sim, store: sim.store("s", items=[1, math.nan], key=abs), "cannot be ordered"),
        (lambda sim, store: sim.store("s", items=[1, "a"], key=lambda x: x), "cannot be ordered"),
        (lambda sim, store: put(store), "needs an item"),
        (lambda sim, store: get(store, 3), "holds 2"),
        (lambda sim, store: get(store, 1.5), "whole number"),
        (lambda sim, store: get(store, bool), "match="),
        (lambda sim, store: get(store, match="red"), "takes a test"),
        (lambda sim, store: get(sim.resource("r")), "capture and free"),
    ],
)
def test_mistakes_are_refused(sim, mistake, message):
    with pytest.raises(ps.SimulationError, match=message):
        mistake(sim, sim.store("store", capacity=2))


@pytest.mark.parametrize("key", [None, len])
@pytest.mark.parametrize("discipline", ["fifo", "lifo"])
def test_a_removed_item_leaves_the_others_in_their_order(sim, discipline, key):
    store = sim.store("store", items=["bb", "a", "cc", "d"], discipline=discipline, key=key)
    rest = [item for item in store.items if item != "cc"]
    assert "cc" in store
    store.remove("cc")
    assert "cc" not in store
    assert list(store) == store.items == rest


@pytest.mark.parametrize("discipline", ["fifo", "lifo", "random"])
def test_a_loop_over_a_store_may_remove(sim, discipline):
    store = sim.store("store", items=range(9), discipline=discipline)
    for item in store:
        if item % 3:
            store.remove(item)
    assert sorted(store) == [0, 3, 6]


@pytest.mark.parametrize("record", [False, True])
def test_a_removal_serves_a_putter_and_is_counted(record):
    def baker():
        for loaf in "abc":
            yield put(store, loaf)
        return sim.now

    def shopper():
        return (yield get(store)), (yield get(store)), sim.now

    sim = ps.Simulation(seed=1, record=record)
    store = sim.store("store", capacity=2)
    baking, shopping = sim.start(baker), sim.start(shopper, at=4)
    sim.schedule(store.remove, "b", at=1)
    sim.schedule(store.remove, "a", at=2)
    sim.schedule(store.add, "d", at=6)
    assert sim.run()["store.mean"] == pytest.approx((2 * 2 + 1 * 2) / 6)
    assert (baking.result, shopping.result) == (1, ("c", "d", 6))


def test_a_removal_is_traced_and_wakes_a_threshold(sim, ask):
    store = sim.store("store", items=["a"])
    watcher = ask(lambda: ps.wait_until(store.below(1)))
    sim.schedule(store.remove, "a", at=3)
    sim.run()
    assert watcher.result == (3, None)
    assert [(r.time, r.value) for r in sim.trace.of("store") if r.action == "get"] == [(3, "a")]


def test_the_very_item_is_removed_before_an_equal_one(sim):
    first, second = [1], [1]
    store = sim.store("store", items=[first, second])
    store.remove(second)
    assert store.items[0] is first
    store.remove(second)
    with pytest.raises(ps.ModelError, match=r"\[1\] is not in store.*if item in store"):
        store.remove(second)


def test_a_store_is_no_list_of_resources(sim):
    with pytest.raises(ps.InputError, match="Store"):
        ps.capture_all(sim.resource("nurse"), sim.store("kits"))


def test_a_store_can_be_told_from_a_word_that_stands_in_its_place(sim):
    route = ["exit", shelf := sim.store("shelf")]
    assert route.index(shelf) == 1
