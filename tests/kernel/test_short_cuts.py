"""The kernel's short cuts, and its C numbers, give what the long way gives."""

import gc
from contextlib import ExitStack

import pytest

import procsim as ps
from procsim import capture, capture_any, free, wait_for


@pytest.mark.parametrize("record", [False, True])
def test_those_whom_one_free_enables_go_in_the_order_they_queued(style, record):
    sim, order = ps.Simulation(record=record), []
    a, b = sim.resource("a", 2), sim.resource("b", 2)

    @style
    def job(request, work):
        with (yield request()):
            order.append(sim.current.name)
            yield wait_for(work)

    sim.start(job, lambda: capture(a, 2), 5, name="all of a")
    sim.start(job, lambda: capture(b), 9, name="one of b")
    sim.start(job, lambda: capture_any({a: 1, b: 2}), 1, name="X", at=1)
    sim.start(job, lambda: capture(a), 1, name="Y", at=2)
    sim.start(job, lambda: capture(b), 1, name="Z", at=3)
    sim.run()
    assert order[2:] == ["X", "Y", "Z"]


@pytest.mark.slow
def test_a_million_grants_of_one_process_are_let_go():
    sim = ps.Simulation()
    tokens = sim.resource("tokens", 10**6)

    def hoarder():
        with ExitStack() as stack:
            for _ in range(10**6):
                last = stack.enter_context((yield capture(tokens)))
        del last

    sim.start(hoarder)
    assert (sim.run()["tokens.wait.count"], tokens.in_use) == (10**6, 0)
    # A long chain of spent grants would overflow the C stack as it is freed.
    sim = tokens = None
    gc.collect()


def test_a_free_that_is_not_yielded_shows_whatever_others_keep():
    sim = ps.Simulation()
    desk = sim.resource("desk")

    def careful():
        yield capture(desk)
        request = free(desk)
        yield request
        yield wait_for(100)

    def careless():
        yield capture(desk)
        free(desk)
        yield wait_for(100)

    sim.start(careful), sim.start(careless)
    with pytest.raises(ps.ModelError, match=r"careless-1 .*never yielded"):
        sim.run(until=50)


@pytest.mark.parametrize(
    ("terms", "words"),
    [({"priority": 1_700_000_000_000_000_001}, "exactly"), ({"units": 2**62}, "too many")],
)
def test_whole_numbers_too_large_to_keep_are_refused(sim, terms, words):
    desk = sim.resource("desk", float("inf"))
    sim.start(lambda: ps.blocking.capture(desk, **terms))
    with pytest.raises(ps.InputError, match=words):
        sim.run()


def test_an_arrival_that_fails_is_not_counted(sim):
    source = sim.arrivals(lambda: None, every=[1, 1, -1], name="job")
    with pytest.raises(ps.InputError, match="negative"):
        sim.run()
    assert (source.arrived, source.finished, source.present) == (1, 1, 0)


def test_yielding_the_class_stop_iteration_is_no_return(sim):
    sim.start(x for x in [StopIteration])
    with pytest.raises(ps.ModelError, match="not a request"):
        sim.run()


def test_a_unit_that_fails_as_it_is_freed_does_not_go_to_the_next_waiter(style):
    with ps.Simulation() as sim:
        lathe, starts = sim.resource("lathe"), []
        lathe.breakdowns(up=[5], down=2)

        @style
        def job():
            with (yield capture(lathe)):
                starts.append(sim.now)
                yield wait_for(5)

        sim.start(job), sim.start(job)
        assert (sim.run()["lathe.preempted"], starts) == (0, [0, 7])


def test_an_item_handed_to_a_first_of_withdraws_its_rivals(style):
    with ps.Simulation() as sim:
        shelf = sim.store("shelf")

        @style
        def picker():
            return (yield ps.first_of(wait_for(9), ps.get(shelf)))

        @style
        def baker():
            yield ps.put(shelf, "loaf")

        process = sim.start(picker)
        sim.start(baker, at=1)
        assert (sim.run().time, process.result) == (1, (1, "loaf"))
