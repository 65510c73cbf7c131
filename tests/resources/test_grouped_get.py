"""`get` with `most`, `by` or `within`. Every expected value is worked by hand."""

from collections import Counter
from datetime import timedelta
from functools import partial
from math import inf, nan
from operator import itemgetter

import pytest
from marks import leaves_waiters

import procsim as ps
from procsim.resources.sameness import likeness
from tests.cast import Cast

order = itemgetter(0)


@pytest.fixture(params=[True, False], ids=["checked", "quick"])
def sim(request):
    with ps.Simulation(seed=1, record=request.param, check=request.param) as simulation:
        yield simulation


class Hall(Cast):
    """Parts are named for their order and a number."""

    def store(self, *args, **terms):
        self.belt = self.sim.store("belt", *args, **terms)
        return self.belt

    def parts(self, **times):
        for part, at in times.items():
            self.ask(part, partial(ps.put, self.belt, part), at=at)

    def get(self, name, *count, at=0, **terms):
        return self.ask(name, lambda: ps.get(self.belt, *count, **terms), at=at)

    def packer(self, boxes, count, *, work=0, at=0, **terms):
        def life():
            while True:
                box = yield ps.get(self.belt, count, **terms)
                boxes.append((self.sim.now, " ".join(box)))
                yield ps.wait_for(work)

        self.start("packer", life, at=at)


@pytest.fixture
def hall(sim, style):
    return Hall(sim, style)


def test_case_32_boxes_of_three_or_whatever_has_lain_for_ten(sim, hall):
    belt, boxes = hall.store(), []
    hall.packer(boxes, 3, within=10), hall.packer(boxes, 3, within=10)
    hall.parts(a=1, b=2, c=12, d=30)
    hall.run()
    assert (boxes, len(belt), sim.now) == ([(11, "a b"), (22, "c"), (40, "d")], 0, 40)
    assert (belt.stay.mean, belt.get_wait.mean) == (39 / 4, (11 + 22 + 29) / 3)


def test_the_age_is_the_items_and_not_the_getters(hall):
    hall.store(), hall.parts(a=0, b=15)
    hall.get("late", 3, within=10, at=12), hall.get("next", 3, within=10, at=20)
    fates = hall.run()
    assert (fates["late"], fates["next"]) == ((["a"], 12), (["b"], 25))


def test_a_ready_group_waits_for_that_instants_arrivals_and_beats_the_timeout(hall):
    hall.store(), hall.get("packer", 1, most=inf, timeout=2), hall.parts(a=2, b=2, c=2)
    assert hall.run()["packer"] == (["a", "b", "c"], 2)


def test_an_overdue_part_is_not_passed_over_for_full_boxes(hall):
    boxes = []
    hall.store(items=["b1", "a1", "a2", "a3", "a4", "a5", "a6"])
    hall.packer(boxes, 2, by=order, within=3, work=2), hall.run()
    assert boxes == [(0, "a1 a2"), (2, "a3 a4"), (4, "b1"), (6, "a5 a6")]


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({}, ["b2 b3", "a1 a3", "b1"]),
        ({"discipline": "lifo"}, ["b1 b3", "a3 a1", "b2"]),
        ({"key": itemgetter(1)}, ["b1 b2", "a1 a3", "b3"]),
    ],
)
def test_the_oldest_group_goes_first_and_in_the_stores_order(hall, terms, expected):
    boxes = []
    hall.store(items=["b2", "a1", "a3", "b3", "b1"], **terms)
    hall.packer(boxes, 2, by=order, within=5), hall.run()
    assert [box for _, box in boxes] == expected


def test_in_a_random_store_old_and_new_items_are_as_likely_to_go():
    ages = Counter()

    def packer(belt):
        for new in range(3, 3003):
            belt.add(new)
            present = sorted(belt)
            (taken,) = yield ps.get(belt, 1, most=1)
            ages[present.index(taken)] += 1

    with ps.Simulation(seed=1) as sim:
        sim.start(packer, sim.store("belt", items=range(3), discipline="random")), sim.run()
    assert all(abs(ages[age] - 750) < 4 * 23.7 for age in range(4))  # binomial, 3000 and 1/4


def test_with_by_it_holds_up_no_one_and_without_it_does(hall):
    hall.store(), hall.parts(a1=1, a2=3, a3=4)
    hall.get("by", 3, by=order, timeout=9), hall.get("one")
    hall.get("box", 3, within=5, at=2), hall.get("behind", at=2, timeout=9)
    fates = hall.run()
    assert (fates["one"], fates["box"]) == (("a1", 1), (["a2", "a3"], 8))
    assert (fates["by"], fates["behind"]) == ((ps.TimedOut, 9), (ps.TimedOut, 11))


def test_getters_on_the_same_terms_keep_their_turns_among_the_rest(hall):
    hall.store(), hall.parts(a=1, b=2, c=3, d=4, e=5)
    hall.get("first", 1, by=order), hall.get("plain"), hall.get("second", 1, by=order)
    hall.get("last"), hall.get("urgent", 1, by=order, priority=-1)
    fates = hall.run()
    assert [fates[n][1] for n in ("urgent", "first", "plain", "second", "last")] == [1, 2, 3, 4, 5]
    assert hall.belt.get_wait.mean == 3


def test_it_shares_a_store_with_match_and_remove(sim, hall):
    belt = hall.store(items=["a1", "b1", "a2", "b2", "c1", "b3", "c2"])
    hall.get("pair", 2, by=order), hall.get("picky", match=lambda part: part == "b2", at=1)
    sim.schedule(belt.remove, "b1", at=2), hall.get("next", 2, by=order, at=3)
    assert hall.run() == {"pair": (["a1", "a2"], 0), "picky": ("b2", 1), "next": (["c1", "c2"], 3)}
    assert belt.items == ["b3"]


@leaves_waiters
@pytest.mark.parametrize("how", ["remove", "get", "timeout"])
def test_a_timer_does_not_outlive_its_item_or_its_getter(sim, hall, how):
    belt = hall.store(items=["a1"])
    hall.get("packer", 2, by=order, within=100, timeout=1 if how == "timeout" else None)
    if how == "remove":
        sim.schedule(belt.remove, "a1", at=1)
    elif how == "get":
        hall.get("thief", at=1)
    hall.run()
    assert sim.now == 1


def test_blocked_putters_fill_the_next_box_before_it_goes(hall):
    hall.store(3), hall.parts(a=0, b=0, c=0, d=0, e=0)
    hall.get("one", 4, within=0, at=1), hall.get("two", 4, within=0, at=1)
    fates = hall.run()
    assert (fates["one"], fates["two"]) == ((["a", "b", "c"], 1), (["d", "e"], 1))


def test_a_full_store_with_no_group_to_give_says_so(hall):
    hall.store(2, items=["a1"])
    hall.get("packer", 2, by=order), hall.parts(b1=2), hall.run(until=1)
    with pytest.warns(ps.SimulationWarning, match=r"get\(belt, 2, by=...\), though belt is full"):
        hall.run(until=3)


def test_in_first_of(sim, hall):
    belt = hall.store(items=["a1"])
    hall.ask("hasty", lambda: ps.first_of(ps.get(belt, 2, within=5), ps.wait_for(3)))
    hall.ask("calm", lambda: ps.first_of(ps.wait_for(9), ps.get(belt, 2, within=5)))
    assert hall.run() == {"hasty": ((1, None), 3), "calm": ((1, ["a1"]), 5)}


def test_a_cancelled_getter_gives_back_the_items_with_their_ages(sim, hall):
    belt = hall.store(items=["a1", "b1"])
    packer = hall.get("packer", 2, by=order, within=10)
    sim.schedule(lambda: (belt.add("a2"), packer.cancel()), at=4)
    hall.get("heir", 3, by=order, within=10, at=5)
    assert hall.run() == {"heir": (["a1", "a2"], 10)}


@pytest.mark.parametrize(
    ("by", "error"),
    [(lambda part: [], ps.InputError), (lambda part: nan, ps.InputError), (int, ValueError)],
)
@pytest.mark.parametrize("at", [0, 2])
def test_a_bad_key_is_the_getters_error(hall, by, error, at):
    belt = hall.store()

    def careful():
        with pytest.raises(error):
            yield ps.get(belt, 1, by=by)

    hall.start("careful", careful, at=at), hall.parts(a1=1), hall.get("next", 1, by=order, at=3)
    assert hall.run() == {"careful": None, "a1": (None, 1), "next": (["a1"], 3)}


def test_a_key_that_changes_in_the_store_is_an_error(sim, hall):
    part = ["a"]
    hall.store(items=[part]), hall.get("packer", 2, by=order, within=5)
    sim.schedule(part.insert, 0, "b", at=1)
    with pytest.raises(ps.ModelError, match="now gives 'b'"):
        hall.run()


def test_a_lambda_that_is_made_anew_does_not_sort_the_store_again(hall):
    belt, calls = hall.store(items=range(100)), []

    def packer():
        for _ in range(50):
            yield ps.get(belt, 2, by=lambda n: calls.append(n) or n % 10)

    hall.start("packer", packer), hall.run()
    assert len(calls) == 200  # once to group each, and once as it goes


def test_a_lambda_whose_variable_has_changed_is_another_function(hall):
    belt = hall.store(items=range(40))

    def packer():
        boxes = []
        for step in (2, 3, 5, 7, 11, 13, 2):
            boxes.append((yield ps.get(belt, 2, by=lambda n: n % step)))  # noqa: B023
        return boxes

    hall.start("packer", packer)
    assert hall.run()["packer"] == [[0, 2], [1, 4], [3, 8], [5, 12], [6, 17], [7, 20], [9, 11]]


def test_which_functions_are_alike():
    table = {}

    def makers(n):
        return [
            lambda: itemgetter(n),
            lambda: lambda x: x % n,
            lambda: lambda x, n=n: x % n,
            lambda: lambda x, *, n=n: x % n,
            lambda: partial(pow, exp=n),
            lambda: partial(table.get, n),
        ]

    keys = [likeness(make()) for n in (1, 2) for make in makers(n)]
    assert keys == [likeness(make()) for n in (1, 2) for make in makers(n)]
    assert len(set(keys)) == 12
    assert likeness({}.get) != likeness(table.get)


def test_within_may_be_a_timedelta(style):
    with ps.Simulation(seed=1, unit="hours", check=True) as sim:
        hall = Hall(sim, style)
        hall.store(), hall.parts(a=timedelta(minutes=40))
        hall.get("packer", inf, within=timedelta(minutes=20))
        assert hall.run()["packer"] == (["a"], 1)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"within": 1}, "need a count"),
        ({"count": 0, "within": 1}, "1 or more"),
        ({"count": 2, "most": 1}, "most cannot be less"),
        ({"count": 4, "by": order}, "which holds 3"),
        ({"count": 2, "within": 1, "match": bool}, "match= does not go"),
        ({"amount": 2, "within": 1}, "Only a tank"),
    ],
)
def test_terms_that_cannot_work_are_refused(sim, terms, words):
    with pytest.raises(ps.InputError, match=words):
        ps.get(sim.store("belt", 3), **terms)


def test_only_a_store_has_groups(sim):
    with pytest.raises(ps.InputError, match="no items to group"):
        ps.get(sim.tank("fuel", 9), 2, within=1)
    with pytest.raises(ps.InputError, match="takes a store or a tank"):
        ps.get(sim.resource("oven"), 2, within=1)
