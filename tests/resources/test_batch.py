"""Batches: who goes together, and when. Every expected value is worked by hand."""

import functools
from datetime import datetime, timedelta
from math import inf, nan

import pytest

import procsim as ps
from tests.cast import Cast


@pytest.fixture(params=[True, False], ids=["checked", "quick"])
def sim(request):
    with ps.Simulation(seed=1, record=request.param, check=request.param) as simulation:
        yield simulation


class Shop(Cast):
    """Lots are named for their recipe and a number. `loads` has each batch's start and lots."""

    def __init__(self, sim, style):
        super().__init__(sim, style)
        self.loads, self.routines = [], []

    def batch(self, size, *, work=5, name="load", **terms):
        def bake(lots, *grant):
            self.loads.append((self.sim.now, " ".join(lots)))
            self.routines.append(self.sim.current)
            yield ps.wait_for(work)
            return len(lots)

        self.load = self.sim.batch(name, self.style(bake), size, **terms)
        return self.load

    def lot(self, name, at=0, **terms):
        return self.ask(name, lambda: ps.join(self.load, name, **terms), at=at)

    def lots(self, **times):
        for name, at in times.items():
            self.lot(name, at)


@pytest.fixture
def shop(sim, style):
    return Shop(sim, style)


def recipe(lot):
    return lot[0]


def test_case_31_an_oven_by_recipe(sim, shop):
    shop.batch(2, most=3, within=10, by=recipe, using=sim.resource("oven"))
    shop.lots(a1=0, b1=1, a2=2, a3=2)
    assert shop.run() == {"a1": (3, 7), "a2": (3, 7), "a3": (3, 7), "b1": (1, 16)}
    assert shop.loads == [(2, "a1 a2 a3"), (11, "b1")]
    names = "load.wait.mean", "load.p_wait", "load.queue.mean", "load.size.mean", "oven.utilization"
    assert [shop.report[name] for name in names] == [3, 0.5, 12 / 16, 2, 10 / 16]


def test_the_item_is_the_process_and_the_routine_need_not_wait(sim, shop):
    load = sim.batch("load", lambda members: [member.name for member in members], 2)
    shop.ask("Ann", lambda: ps.join(load)), shop.ask("Bob", lambda: ps.join(load), at=1)
    assert shop.run()["Ann"] == (["Ann", "Bob"], 1)


def test_a_full_group_goes_at_once_and_a_ready_one_after_the_arrivals(sim, shop):
    shop.batch(1, most=3)
    seen = []

    def lot():
        seen.append(shop.load.in_use)
        yield ps.join(shop.load, "x")

    sim.arrivals(shop.style(lot), at=[1] * 5)
    shop.run()
    assert (seen, shop.loads) == ([0, 0, 0, 3, 3], [(1, "x x x"), (1, "x x")])


@pytest.mark.parametrize(("size", "within"), [(inf, 0), (1, None)])
def test_all_of_one_instant_go_together(shop, size, within):
    shop.batch(size, most=inf, within=within)
    shop.lots(a=0, b=0, c=0, d=1)
    shop.run()
    assert shop.loads == [(0, "a b c"), (1, "d")]


def test_a_timer_does_not_outlive_its_group(sim, shop):
    shop.batch(2, within=100, by=recipe)
    shop.lots(a1=0, a2=1), shop.lot("b1", 2, timeout=1)
    shop.run()
    assert sim.now == 6


def test_the_wait_is_counted_from_the_oldest_who_is_still_there(shop):
    shop.batch(3, within=10)
    shop.lot("a", 0, timeout=5), shop.lot("b", 4)
    assert shop.run() == {"a": (ps.TimedOut, 5), "b": (1, 19)}
    assert (shop.load.reneged, shop.load.p_lost) == (1, 0.5)


@pytest.mark.parametrize("using", [False, True])
def test_a_start_at_the_last_moment_wins_and_ends_the_timeout(sim, shop, using):
    shop.batch(3, within=4, using=sim.resource("oven") if using else None)
    shop.lot("a", timeout=4), shop.lot("b", 1, timeout=5)
    assert shop.run() == {"a": (2, 9), "b": (2, 9)}


def test_a_batch_is_made_up_only_when_the_oven_is_free(sim, shop):
    oven = sim.resource("oven", queue_limit=0)
    shop.batch(2, most=3, using=oven)
    shop.job("cleaner", oven, 10)
    shop.lots(a=1, b=2, c=3, d=4), shop.lot("e", 5, priority=-1)
    shop.run()
    assert shop.loads == [(10, "e a b"), (15, "c d")]


def test_the_group_with_the_oldest_item_goes_first_though_another_was_ready_sooner(sim, shop):
    oven = sim.resource("oven")
    shop.batch(2, by=recipe, using=oven)
    shop.job("cleaner", oven, 10)
    shop.lots(a1=1, b1=2, b2=3, a2=4)
    shop.run()
    assert (shop.loads, oven.reneged) == ([(10, "a1 a2"), (15, "b1 b2")], 0)


def test_an_urgent_lot_takes_its_group_past_others_who_want_the_oven(sim, shop):
    oven = sim.resource("oven")
    shop.batch(1, most=2, by=recipe, using=oven)
    shop.job("cleaner", oven, 10), shop.job("fitter", oven, 1, at=1)
    shop.lots(a1=2, b1=3), shop.lot("b2", 4, priority=-1)
    assert shop.run()["fitter"] == (15, 16)
    assert shop.loads == [(10, "b2 b1"), (16, "a1")]


def test_a_group_falls_back_when_its_urgent_lot_leaves(sim, shop):
    oven = sim.resource("oven")
    shop.batch(1, most=2, using=oven)
    shop.job("cleaner", oven, 10), shop.job("fitter", oven, 1, at=1)
    shop.lot("a", 2, priority=-1, timeout=3), shop.lot("b", 3)
    shop.run()
    assert shop.loads == [(11, "b")]


def test_several_ovens_take_several_batches_in_one_instant(sim, shop):
    oven = sim.resource("oven", ps.Schedule({0: 0, 4: 3}))
    shop.batch(1, most=2, using=oven)
    shop.lots(a=0, b=0, c=1, d=1, e=2)
    shop.run()
    assert shop.loads == [(4, "a b"), (4, "c d"), (4, "e")]


def test_a_group_that_ceases_to_be_ready_leaves_the_queue_for_the_oven(sim, shop):
    oven = sim.resource("oven")
    shop.batch(2, within=20, using=oven)
    shop.job("cleaner", oven, 10)
    shop.lot("a", 1), shop.lot("b", 2, timeout=3)
    shop.run(until=4)
    assert [process.name for process in oven.waiting] == ["load"]
    shop.run(until=6)
    assert oven.waiting == []
    shop.run()
    assert shop.loads == [(21, "a")]


def test_a_unit_goes_back_if_the_group_breaks_up_as_it_is_granted(sim, shop):
    oven = sim.resource("oven", queue_limit=0)
    shop.batch(2, most=3, within=20, using=oven)
    shop.job("cleaner", oven, 10)
    shop.lot("a", 1)
    sim.schedule(shop.lot("b", 2).interrupt, at=10, priority=1)
    shop.job("fitter", oven, 1, at=11), shop.job("late", oven, 1, at=11.5)
    fates = shop.run()
    assert (fates["fitter"], fates["late"]) == ((11, 12), (ps.QueueFull, 11.5))
    assert shop.loads == [(21, "a")]


def test_a_loader_that_is_cancelled_is_replaced(sim, shop):
    oven = sim.resource("oven")
    shop.batch(1, using=oven)
    shop.job("cleaner", oven, 10), shop.lot("a", 1)
    sim.schedule(lambda: oven.waiting[0].cancel(), at=2)
    assert shop.run()["a"] == (1, 15)


def test_a_breakdown_stalls_the_routine(sim, shop):
    oven = sim.resource("oven")
    oven.breakdowns(up=[2], down=3)
    shop.batch(1, using=oven), shop.lot("a")
    assert shop.run()["a"] == (1, 8)


def test_the_routine_may_free_the_oven_early(sim, shop):
    def bake(lots, grant):
        with grant:
            yield ps.wait_for(2)
        yield ps.wait_for(10)
        return grant.item

    shop.load = sim.batch("load", shop.style(bake), 1, using=sim.resource("oven"))
    shop.lots(a=0, b=0)
    assert shop.run() == {"a": ("a", 12), "b": ("b", 14)}


def test_a_rival_wins_only_before_the_start(sim, shop):
    load, crane = shop.batch(2), sim.resource("crane")
    shop.job("other", crane, 5)

    def choose(name, patience):
        rivals = ps.first_of(ps.capture(crane), ps.join(load, name))
        return ps.first_of(ps.wait_for(patience), rivals)

    shop.ask("a", lambda: choose("a", 1))
    b = shop.ask("b", lambda: choose("b", 3), at=2)
    shop.lot("c", 3)
    sim.schedule(b.suspend, at=4), sim.schedule(b.resume, at=4.5)
    fates = shop.run()
    assert (fates["a"], fates["b"]) == (((0, None), 1), ((1, (1, 2)), 8))
    assert crane.wait.count == 1


def test_of_two_batches_the_first_to_start_has_the_lot(shop):
    one, other = shop.batch(1, name="one"), shop.batch(1, name="other")
    shop.ask("a", lambda: ps.first_of(ps.join(one, "a"), ps.join(other, "a")))
    assert shop.run() == {"a": ((0, 1), 5)}
    assert (shop.loads, other.reneged) == ([(0, "a")], 1)


def test_one_process_cannot_be_in_a_batch_twice(shop):
    load = shop.batch(2)
    shop.ask("a", lambda: ps.first_of(ps.join(load, "a"), ps.join(load, "b")))
    with pytest.raises(ps.InputError, match="twice"):
        shop.run()


def test_members_may_leave_a_batch_that_has_started(sim, shop):
    shop.batch(3)
    sim.schedule(shop.lot("a").interrupt, at=1), sim.schedule(shop.lot("b").cancel, at=2)
    shop.lot("c"), shop.run(until=3)
    assert (shop.load.in_use, shop.load.reneged) == (1, 0)
    assert shop.run() == {"a": (ps.Interrupted, 1), "c": (3, 5)}


def test_cancelling_the_routine_interrupts_its_members_and_frees_the_oven(sim, shop):
    shop.batch(2, using=sim.resource("oven"))
    shop.lots(a=0, b=0, c=0, d=0)
    sim.schedule(lambda: shop.routines[0].cancel(), at=1)
    cut_short = ps.Interrupted, 1
    assert shop.run() == {"a": cut_short, "b": cut_short, "c": (2, 6), "d": (2, 6)}
    assert shop.errors["a"].cause is shop.routines[0]


def test_an_error_in_the_routine_ends_the_run_and_strands_no_one(sim, shop):
    shop.load = sim.batch("load", lambda lots: 1 / 0, 1)
    shop.lot("a")
    with pytest.raises(ZeroDivisionError):
        shop.run()
    assert shop.run() == {"a": (None, 0)}


@pytest.mark.parametrize(
    ("key", "error"),
    [([], ps.InputError), (nan, ps.InputError), ((1, nan), ps.InputError), (None, KeyError)],
)
def test_a_bad_key_is_an_error_in_the_process_whose_item_it_was(shop, key, error):
    keys = {"a": 1, "c": 1.0} | ({} if key is None else {"b": key})
    load = shop.batch(2, by=keys.__getitem__)

    def careful():
        with pytest.raises(error):
            yield ps.join(load, "b")

    shop.lots(a=0, c=2), shop.start("b", careful, at=1)
    assert shop.run() == {"a": (2, 7), "b": None, "c": (2, 7)}


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"size": 0}, "size must be a whole number, 1 or more"),
        ({"size": 1.5}, "whole number"),
        ({"most": 2.5}, "whole number"),
        ({"most": 1}, "most cannot be less"),
        ({"size": inf}, "within="),
        ({"size": inf, "within": inf}, "within="),
        ({"within": -1}, "negative"),
        ({"by": "recipe"}, "by takes a function"),
        ({"routine": 3}, "must be a function"),
        ({"routine": lambda: None}, r"def lambda\(items\)"),
        ({"routine": lambda items, grant: None}, "no using="),
        ({"using": "oven"}, "resource or a pool"),
    ],
)
def test_a_batch_that_cannot_work_is_refused(sim, terms, words):
    with pytest.raises(ps.InputError, match=words):
        sim.batch("load", **{"routine": print, "size": 2} | terms)


def test_what_goes_with_using_is_checked(sim):
    with ps.Simulation(seed=1) as other, pytest.raises(ps.InputError, match="this simulation"):
        sim.batch("load", print, 2, using=other.resource("oven"))
    with pytest.raises(ps.InputError, match=r"\(items, grant\)"):
        sim.batch("load", functools.partial(lambda n, items: n, 1), 2, using=sim.resource("oven"))


def test_join_is_not_for_a_process(sim):
    with pytest.raises(ps.InputError, match=r"wait_until\(process\)"):
        ps.join(sim.start(print))


def test_dates_and_timedeltas(style):
    with ps.Simulation(seed=1, unit="hours", start=datetime(2027, 1, 1), check=True) as sim:
        shop = Shop(sim, style)
        shop.batch(2, within=timedelta(minutes=20), target=timedelta(minutes=15), work=0)
        shop.lots(a=timedelta(minutes=40), b=2, c=2.25)
        shop.run()
        assert (shop.loads, shop.load.within) == ([(1, "a"), (2.25, "b c")], 2 / 3)


@pytest.mark.parametrize(("within", "start"), [(0.4, 1), (0.6, 2)])
def test_within_keeps_to_the_grid(style, within, start):
    with ps.Simulation(seed=1, resolution=1, check=True) as sim:
        shop = Shop(sim, style)
        shop.batch(2, within=within), shop.lot("a", 1), shop.run()
        assert shop.loads == [(start, "a")]


def test_figures_by_kind_and_period_after_a_warm_up(style):
    with ps.Simulation(seed=1, warmup=5, periods=10, check=True) as sim:
        load = sim.batch("load", lambda lots, grant: None, 2, within=4, using=sim.resource("oven"))

        def lot():
            yield ps.join(load)

        for at, kind in [(0, "x"), (1, "x"), (6, "x"), (8, "y"), (9, "y")]:
            sim.start(style(lot), at=at, kind=kind)
        report = sim.run(until=20)
    expected = {
        "load.size.count": 2,
        "load.size.mean@0": 2,
        "load.size.mean@1": 1,
        "load.wait.mean": 2,
        "load.queue.mean": 6 / 15,
        "load[x].wait.mean": 2,
        "load[y].wait.max": 4,
    }
    assert {name: report[name] for name in expected} == expected
    assert not [name for name in report if name.startswith("oven[")]


def test_a_condition_can_watch_a_batch(shop):
    load = shop.batch(2)
    shop.lots(a=1, b=2)
    shop.ask("waits", lambda: ps.wait_until(lambda: load.queue_length == 1, on=load))
    shop.ask("out", lambda: ps.wait_until(lambda: load.size.count and not load.in_use, on=load))
    fates = shop.run()
    assert (fates["waits"][1], fates["out"][1]) == (1, 7)


def test_the_trace_and_the_history(style):
    with ps.Simulation(seed=1, record=True) as sim:
        shop = Shop(sim, style)
        load = shop.batch(2)
        shop.lot("a", timeout=1), shop.lot("b", 2), shop.lot("c", 3, priority=-1), shop.run()
        assert [(r.time, r.process, r.action, r.value) for r in sim.trace.of("load")] == [
            (0, "a", "join", 1),
            (1, "a", "leave", None),
            (2, "b", "join", 1),
            (3, "c", "join", 1),
            (3, "c", "batch", "bake-1"),
            (3, "b", "batch", "bake-1"),
            (8, "c", "unbatch", None),
            (8, "b", "unbatch", None),
        ]
        assert load._history().tracks["in_use"]().tolist() == [[0, 0], [3, 2], [8, 1], [8, 0]]


def test_whom_a_member_awaits_and_who_is_left(sim, shop):
    oven = sim.resource("oven")
    load = shop.batch(2, by=recipe, using=oven)
    lots = [shop.lot(name) for name in ("a1", "a2", "a3", "a4", "b1")]
    shop.run(until=1)
    awaited = [lot._awaited_request().awaited() for lot in lots]
    assert awaited == [*oven.holders * 2, *oven.waiting * 2, None]
    assert (
        load._left_waiting() == "b1 for load, which has 1 of the 2 that it needs; give it within="
    )
    sim.close()
    assert load.queue_length == 3
