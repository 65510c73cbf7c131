import pytest
from cast import Cast
from hypothesis import given
from hypothesis import strategies as st
from jobs import sim_both_ways  # noqa: F401

import procsim as ps
from procsim import capture, ride, wait_for, wait_until


class Line(Cast):
    """A part's fate is when it got on, was at the end, and got off."""

    def part(self, name, belt, at=0, opens=0, unload=0, **terms):
        def life():
            with (yield capture(belt)):
                on = self.sim.now
                yield ride(belt, **terms)
                at_end = self.sim.now
                yield wait_until(max(opens, at_end + unload))
            return on, at_end, self.sim.now

        return self.start(name, life, at=at)


@pytest.fixture
def line(sim, style):
    return Line(sim, style)


@pytest.fixture
def belt(sim):
    return sim.conveyor("belt", 3, transit=3, gap=1)


def test_parts_close_up_behind_a_shut_exit(line, belt):
    for part in range(4):
        line.part(part, belt, opens=10)
    assert list(line.run().values()) == [(0, 3, 10), (1, 11, 11), (2, 12, 12), (10, 13, 13)]
    assert line.report["belt.wait.mean"] == 13 / 4
    assert line.report["belt.utilization"] == pytest.approx((10 + 10 + 10 + 3) / (3 * 13))


@given(
    parts=st.lists(st.tuples(st.integers(0, 3), st.integers(0, 5)), max_size=12),
    capacity=st.integers(1, 5),
    transit=st.integers(0, 6),
    gap=st.integers(0, 3),
    check=st.booleans(),
)
def test_any_day_follows_the_two_formulas(style, parts, capacity, transit, gap, check):
    with ps.Simulation(seed=1, check=check) as sim:
        line, belt = Line(sim, style), sim.conveyor("b", capacity, transit=transit, gap=gap)
        asked, expected = 0, []
        for i, (pause, unload) in enumerate(parts):
            asked += pause
            line.part(i, belt, at=asked, unload=unload)
            on_before, _, off_before = expected[-1] if i else (-gap, 0, -gap)
            on = max(asked, on_before + gap, expected[i - capacity][2] if i >= capacity else 0)
            at_end = max(on + transit, off_before + gap)
            expected.append((on, at_end, at_end + unload))
        assert line.run() == dict(enumerate(expected))
        assert sim.now == (expected[-1][2] if parts else 0)


def test_a_breakdown_stops_the_belt_with_all_that_is_on_it(line, belt):
    belt.breakdowns(up=[1.5], down=10)
    for part in range(3):
        line.part(part, belt)
    assert line.run() == {0: (0, 13, 13), 1: (1, 14, 14), 2: (12, 15, 15)}
    assert (line.report["belt.preempted"], line.report["belt.down"]) == (0, 10 / 15)


def test_a_run_goes_on_for_a_rider_who_waits_only_for_the_repair(line, belt):
    belt.breakdowns(up=2, down=5)
    line.part("alone", belt)
    assert line.run() == {"alone": (0, 8, 8)}


def test_outside_its_shift_nothing_gets_on_and_the_rest_ride_off(sim, line):
    belt = sim.conveyor("belt", ps.Schedule({0: 3, 1: 0, 9: 3}), transit=3, gap=1)
    line.part("a", belt)
    line.part("b", belt)
    assert line.run() == {"a": (0, 3, 3), "b": (9, 12, 12)}


def test_a_part_that_is_lifted_off_leaves_the_others_their_times(sim, line, belt):
    line.part("a", belt, opens=6)
    lifted = line.part("b", belt)
    line.part("c", belt)
    line.part("d", belt, timeout=1)
    sim.schedule(lifted.interrupt, at=4)
    assert line.run() == {
        "a": (0, 3, 6),
        "b": (ps.Interrupted, 4),
        "c": (2, 7, 7),
        "d": (ps.TimedOut, 5),
    }


def test_a_ride_that_loses_to_a_rival_can_be_taken_up_again(sim, line, belt):
    def part():
        yield capture(belt)
        lost, _ = yield ps.first_of(ride(belt), wait_for(1))
        yield ride(belt)
        yield ride(belt)
        return lost, sim.now

    line.start("part", part)
    assert line.run() == {"part": (1, 3)}


def test_of_two_places_the_first_gets_off_first(sim, line, belt):
    def pair():
        yield capture(belt)
        yield capture(belt)
        yield ride(belt)
        yield ps.free(belt, 1)
        yield ride(belt)
        return sim.now

    line.start("pair", pair)
    assert line.run() == {"pair": 4}


def test_a_loader_puts_parts_on_and_passes_them_over(sim, line, belt):
    robot = sim.resource("robot")

    def part():
        yield ride(belt)
        return sim.now

    def loader():
        for name in "ab":
            with (yield ps.capture_all(robot, belt)) as grant:
                yield wait_for(0.5)
                yield ps.free(robot)
                grant.pass_to(line.start(name, part, at=sim.now))

    line.start("loader", loader)
    assert line.run() == {"loader": None, "a": 3, "b": 4}


def test_a_part_behind_one_that_waits_for_its_pallet_is_a_deadlock(sim, belt):
    pallet = sim.resource("pallet")

    def first():
        yield capture(belt)
        yield ride(belt)
        yield capture(pallet)

    def second():
        yield ps.capture_all(belt, pallet)
        yield ride(belt)

    sim.start(first), sim.start(second)
    with pytest.raises(ps.Deadlock, match=r"waits for first-1, in ride\(belt\)"):
        sim.run()


@pytest.mark.parametrize(
    ("request_for", "words"),
    [
        (ride, r"ride\(belt\) needs a place on it"),
        (lambda belt: ride("belt"), "ride takes what sim.conveyor"),
        (lambda belt: capture(belt, 2), "Leave out the units"),
        (lambda belt: ps.capture_all({belt: 2}), "Leave out the units"),
        (lambda belt: capture(belt, preempt=True), "Leave out preempt="),
    ],
)
def test_a_request_with_no_meaning_is_refused_at_its_line(line, belt, request_for, words):
    line.ask("bad", lambda: request_for(belt))
    line.part("good", belt)
    with pytest.raises(ps.SimulationError, match=rf"bad at t=0 \(\w+.py:\d+\): .*{words}"):
        line.run()
    assert line.run() == {"good": (0, 3, 3)}


def test_terms_with_no_meaning_are_refused(sim, belt):
    for make, words in [
        (lambda: sim.conveyor("c", 3, transit=-1, gap=1), "negative"),
        (lambda: sim.conveyor("c", 3, transit=float("inf"), gap=1), "finite"),
        (lambda: sim.conveyor("c", 1.5, transit=1, gap=1), "whole number"),
        (lambda: belt.breakdowns(5, 1, units=1), "stops as a whole"),
        (lambda: belt.breakdowns(5, 1, clock="working"), 'clock="busy"'),
        (lambda: sim.pool("belts", [belt]), "use capture_any"),
    ]:
        with pytest.raises(ps.InputError, match=words):
            make()
