import pytest

import procsim as ps
from procsim import blocking, capture, first_of, get, wait_for, wait_until


def job(minutes):
    yield wait_for(minutes)


def both_processes(sim, stock, desk):
    yield wait_until(sim.start(job, 9) and sim.start(job, 2))


def both_thresholds(sim, stock, desk):
    low, high = stock.below(3), stock.above(1)
    yield ps.wait_until(low and high, timeout=5)


def three_on_several_lines(sim, stock, desk):
    yield wait_until(
        (stock.below(3) or stock.above(8))  # a comment, to keep the lines apart
        and stock.above(1)
        and stock.above(2)
    )


def both_in_a_plain_function(sim, stock, desk):
    blocking.wait_until(stock.below(3) and stock.above(1))


def both_in_a_helper(sim, stock, desk):
    yield from both_processes(sim, stock, desk)


@pytest.fixture
def parts(sim):
    return sim, sim.state("stock", 5), sim.resource("desk")


@pytest.mark.parametrize(
    "process",
    [
        both_processes,
        both_thresholds,
        three_on_several_lines,
        both_in_a_plain_function,
        both_in_a_helper,
    ],
)
def test_waiting_until_one_and_another_is_refused(sim, parts, process):
    with pytest.raises(ps.ModelError, match=r"test_and_or.py:\d+ waits for only one.*lambda"):
        sim.start(process, *parts)


def either_request(sim, stock, desk):
    yield capture(desk) or wait_for(5)


def either_by_a_variable(sim, stock, desk):
    request = capture(desk, priority=1)
    yield request or wait_for(5)


def either_delay(sim, stock, desk):
    yield ps.wait_until(stock.below(3)) or ps.wait_until(stock.above(8))


@pytest.mark.parametrize("process", [either_request, either_by_a_variable, either_delay])
def test_one_request_or_another_is_refused(sim, parts, process):
    with pytest.raises(ps.ModelError, match=r'test_and_or.py:\d+ is followed by "or".*first_of'):
        sim.start(process, *parts)


def either_threshold(sim, stock, desk):
    yield wait_until(stock.below(3) or stock.above(8))


def either_from_a_list(sim, stock, desk):
    limits = [stock.below(9), stock.above(8)]
    yield first_of(wait_for(1), ps.wait_until(limits[0] or limits[1], timeout=3))


def a_threshold_or_a_time(sim, stock, desk):
    blocking.wait_until(None or stock.below(3) or 480)


def either_by_keyword(sim, stock, desk):
    yield wait_until(what=stock.below(3) or 480)


def either_in_a_comprehension(sim, stock, desk):
    yield first_of(*(wait_until(stock.below(3) or time) for time in (240, 480)))


@pytest.mark.parametrize(
    "process",
    [
        either_threshold,
        either_from_a_list,
        a_threshold_or_a_time,
        either_by_keyword,
        either_in_a_comprehension,
    ],
)
def test_waiting_until_a_threshold_or_something_else_is_refused(sim, parts, process):
    sim.start(process, *parts)
    with pytest.raises(ps.ModelError, match=r"test_and_or.py:\d+.*stock.below\(\d\) or.*first_of"):
        sim.run()


def test_thresholds_are_caught_where_the_function_is_not_read_beforehand(sim, parts):
    sim.start(both_thresholds(*parts))
    with pytest.raises(ps.ModelError, match=r"stock.below\(3\) and ...\) waits for only one"):
        sim.run()


def test_sound_uses_are_left_alone(sim, parts):
    _, stock, desk = parts
    low, high, times = stock.below(9), stock.above(1), []

    def process(deadline=None, given=None):
        yield wait_until(deadline or 1)
        yield wait_until((deadline and deadline + 1) or 2)
        yield wait_until(3 if low and high else 0)
        yield wait_until((sim.now and 3) + 1)
        yield wait_until(max(sim.now and 5, 0), timeout=deadline and 1)
        times.append(sim.now)
        yield wait_until(lambda: low and high, timeout=(low and 5) or None)
        yield wait_until(low if high or low else high)
        request = capture(desk) if deadline else None
        yield request or wait_for(1)
        yield (deadline and capture(desk)) or wait_for(1)
        if deadline:
            given = capture(desk)
        yield given or wait_for(1)
        times.append((yield get(shelf)) or sim.now)

    def plain():
        times.append(blocking.get(shelf) or "empty box")

    shelf = sim.store("shelf", items=[0, 0])
    sim.start(process), sim.start(plain)
    sim.run()
    assert times == ["empty box", 5, 8]


def test_a_timeout_that_is_given_first_is_not_what_is_waited_until(sim):
    def process(patience=None):
        yield wait_until(timeout=patience and 2 * patience, what=3)

    assert sim.run(until=sim.start(process)).time == 3


def test_a_comparison_keeps_its_own_advice(sim):
    def process():
        yield wait_until(0 < sim.now < 3)

    sim.start(process)
    with pytest.raises(ps.InputError, match="the result of a test"):
        sim.run()
