"""Running, stepping, stopping and closing a simulation, and its seeds and inputs."""

import math
import time

import pytest
from jobs import Desk, bank, bank_report, counter, sim_both_ways  # noqa: F401

import procsim as ps


def ticker(sim, ticks, count=10):
    for _ in range(count):
        yield ps.wait_for(1)
        ticks.append(sim.now)


def test_an_empty_simulation_ends_at_once(sim):
    assert (sim.peek(), sim.step()) == (math.inf, False)
    assert (len(sim.run()), sim.now) == (0, 0)


@pytest.mark.parametrize(("until", "count"), [(0, 0), (3, 3), (3.5, 3), (25, 10)])
def test_until_a_time_includes_its_events_and_ends_the_clock_there(sim, style, until, count):
    ticks = []
    sim.start(style(ticker), sim, ticks)
    report = sim.run(until=until)
    assert (len(ticks), sim.now, report.time) == (count, until, until)


def test_until_a_time_includes_all_that_follows_within_its_instant(sim, style):
    counter(sim, style, 0, at=[5, 5])
    assert sim.run(until=5)["customer.finished"] == 2


def test_until_infinity_is_until_nothing_is_left(sim, style):
    sim.start(style(ticker), sim, [])
    assert sim.run(until=math.inf).time == 10


def test_until_a_predicate_stops_as_soon_as_it_holds(sim, style):
    ticks = []
    for _ in range(3):
        sim.start(style(ticker), sim, ticks)
    sim.run(until=lambda: len(ticks) == 4)
    assert (ticks, sim.now, sim.peek()) == ([1, 1, 1, 2], 2, 2)


def test_until_a_predicate_is_tested_between_the_processes_that_one_event_wakes(sim, style):
    desk = Desk(sim, style, capacity=3)
    desk.send("big", at=0, work=5, units=3)
    for name in "ABC":
        desk.send(name, at=1, work=1)
    sim.run(until=lambda: "A" in desk.spans)
    assert list(desk.spans) == ["big", "A"]


def test_until_a_predicate_that_already_holds_runs_nothing(sim, style):
    sim.start(style(ticker), sim, [])
    assert sim.run(until=lambda: True).time == 0


def test_until_a_process_stops_at_its_end(sim, style):
    sim.start(style(ticker), sim, [])
    short = sim.start(style(ticker), sim, [], 3)
    assert [sim.run(until=short).time, sim.run(until=short).time, sim.run().time] == [3, 3, 10]


def test_a_goal_that_is_never_met_brings_a_warning(sim, style):
    sim.start(style(ticker), sim, [])
    with pytest.warns(ps.SimulationWarning, match="t=10.*until"):
        sim.run(until=lambda: False)


def test_a_step_is_one_event_with_all_that_it_enables(sim, style):
    desk = Desk(sim, style)
    desk.send("A", at=0, work=5)
    desk.send("B", at=0, work=2)
    history = []
    while (due := sim.peek()) < math.inf:
        assert sim.step()
        history.append((due, sim.now, desk.resource.queue_length, "".join(desk.spans)))
    assert history == [(0, 0, 0, "A"), (0, 0, 1, "A"), (5, 5, 0, "AB"), (7, 7, 0, "AB")]
    assert (sim.step(), sim.now) == (False, 7)


@pytest.mark.parametrize("until", [None, 100])
def test_stop_ends_the_run_when_its_caller_waits_and_the_run_can_go_on(sim, style, until):
    log = []

    @style
    def stopper():
        sim.stop()
        log.append("stopped")
        yield ps.wait_for(0)
        log.append("went on")

    sim.start(stopper, at=4)
    assert (sim.run(until=until).time, log) == (4, ["stopped"])
    assert (sim.run(until=6).time, log) == (6, ["stopped", "went on"])


def test_a_scheduled_stop_ends_endless_arrivals(sim, style):
    counter(sim, style, 1, every=2)
    sim.schedule(sim.stop, at=7.5)
    report = sim.run()
    assert (report.time, report["customer.finished"]) == (7.5, 3)


def test_a_process_can_take_a_report_in_passing(sim, style):
    counter(sim, style, 3, at=[0])

    @style
    def auditor():
        yield ps.wait_for(4)
        return sim.report()["teller.utilization"]

    process = sim.start(auditor)
    sim.run(until=10)
    assert process.result == 0.75


def test_a_paced_run_keeps_to_the_wall_clock(sim, style):
    ticks = []
    sim.start(style(ticker), sim, ticks, 3)
    begun = time.monotonic()
    sim.run(until=5, pace=100)
    assert time.monotonic() - begun >= 0.049
    assert (ticks, sim.now) == ([1, 2, 3], 5)


def test_a_progress_bar_changes_no_number(style, capsys):
    with ps.Simulation(seed=1) as sim:
        bank(sim, style)
        sim.run(until=50, progress=True)
        assert sim.run(progress=True) == bank_report(style)
    assert "100%" in capsys.readouterr().err


def test_closing_unwinds_the_waiting_and_leaves_the_statistics(sim, style):
    desk, left = sim.resource("desk"), []
    bill, inside = sim.tally("bill"), sim.state("inside", 0)
    sim.output("left", lambda: len(left))

    @style
    def guest():
        inside.value += 1
        try:
            yield ps.capture(desk)
            yield ps.wait_for(10)
        finally:
            left.append(sim.current.name)
            bill.add(1)
            inside.value -= 1
            yield ps.free(desk)

    sim.arrivals(guest, at=[0, 1, 2, 50])
    before = sim.run(until=5)
    sim.close()
    assert left == ["guest-1", "guest-2", "guest-3"]
    assert sim.report() == before
    assert (sim.now, sim.peek()) == (5, math.inf)


def test_closing_is_not_caught_by_except_exception(sim, style):
    caught = []

    @style
    def stubborn():
        while True:
            try:
                yield ps.wait_for(1)
            except Exception as error:
                caught.append(error)

    process = sim.start(stubborn)
    sim.run(until=3)
    sim.close()
    assert (process.alive, caught) == (False, [])


def test_closing_does_not_run_a_process_that_has_yet_to_start(sim, style):
    ticks = []
    process = sim.start(style(ticker), sim, ticks)
    sim.close()
    sim.close()
    assert (process.alive, ticks) == (False, [])


def test_a_with_block_closes_the_simulation_on_an_error_too(style):
    with pytest.raises(LookupError), ps.Simulation(seed=1) as sim:
        process = sim.start(style(ticker), sim, [])
        sim.run(until=2)
        raise LookupError
    assert not process.alive


def test_one_seed_gives_one_result_and_another_seed_another(style):
    assert bank_report(style, seed=7) == bank_report(style, seed=7) != bank_report(style, seed=8)


def test_a_fresh_seed_is_shown_and_repeats_the_run(style):
    report = bank_report(style, seed=None, count=20)
    assert f"seed {report.seed}" in str(report)
    assert report == bank_report(style, seed=report.seed, count=20)
    assert ps.Simulation().seed != report.seed


def test_replications_of_one_seed_differ():
    sims = [ps.Simulation(seed=1, replication=number) for number in (0, 1, 2, 1)]
    draws = [sim.stream("u", ps.Uniform(0, 1))() for sim in sims]
    assert len(set(draws)) == 3
    assert draws[1] == draws[3]


def test_arrival_times_depend_on_neither_capacity_nor_other_streams(style):
    def arrival_times(tellers, unrelated):
        with ps.Simulation(seed=5, record=True) as sim:
            if unrelated:
                sim.stream("weather", ps.Uniform(0, 1))()
            bank(sim, style, count=50, tellers=tellers)
            sim.run()
            return tuple(record.time for record in sim.trace if record.action == "arrive")

    (times,) = {arrival_times(tellers, other) for tellers in (1, 2) for other in (False, True)}
    assert len(times) == 50


def test_inputs_turn_a_random_model_into_a_hand_simulation(style):
    inputs = {"customer.gap": [5, 1, 3, 3], "service": [2, 4, 3, 1]}
    with ps.Simulation(seed=1, inputs=inputs) as sim:
        bank(sim, style, tellers=1)
        report = sim.run()
    assert (report.time, report["teller.wait.mean"]) == (15, 1.25)  # Horton's bank


def test_inputs_can_put_a_distribution_in_place_of_a_number(style):
    inputs = {"customer.gap": ps.Exponential(mean=1), "service": ps.Exponential(mean=1.7)}
    with ps.Simulation(seed=1, inputs=inputs) as sim:
        counter(sim, style, 3, capacity=2, every=4, count=200)
        assert sim.run() == bank_report(style)


def test_parts_are_found_by_name(sim):
    teller = sim.resource("teller")
    assert sim["teller"] is teller
    with pytest.raises(KeyError, match="Did you mean 'teller'"):
        sim["teler"]
