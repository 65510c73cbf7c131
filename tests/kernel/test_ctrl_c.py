"""Ctrl-C stops a run between two steps, so that it can be continued."""

import signal

import pytest
from jobs import bank, bank_report

import procsim as ps


@pytest.fixture(autouse=True)
def usual_handler():
    """A test run started in the background inherits an ignored SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def impatient(log, presses=1):
    for _ in range(presses):
        signal.raise_signal(signal.SIGINT)
    log.append("step finished")
    yield ps.wait_for(1)
    log.append("went on")


@pytest.mark.parametrize("until", [None, 1000, lambda: False], ids=["end", "time", "predicate"])
def test_the_step_is_finished_and_the_run_continues_to_the_same_result(style, until):
    log = []
    with ps.Simulation(seed=1) as sim:
        bank(sim, style)
        sim.start(style(impatient), log, at=50)
        with pytest.raises(KeyboardInterrupt):
            sim.run(until=until)
        assert (sim.now, log) == (50, ["step finished"])
        assert sim.run() == bank_report(style)
    assert log == ["step finished", "went on"]


def test_a_loop_of_steps_can_be_continued_too(sim, style):
    log = []
    sim.start(style(impatient), log)
    with pytest.raises(KeyboardInterrupt):
        while sim.step():
            pass
    sim.run()
    assert log == ["step finished", "went on"]


def test_a_second_ctrl_c_breaks_into_the_step(sim, style):
    log = []
    sim.start(style(impatient), log, 2)
    with pytest.raises(KeyboardInterrupt):
        sim.run()
    assert log == []
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_handler_of_the_modellers_own_is_left_in_charge(sim, style):
    log = []

    def handler(*_):
        log.append("handled")

    signal.signal(signal.SIGINT, handler)
    sim.start(style(impatient), log)
    sim.run()
    assert log == ["handled", "step finished", "went on"]
    assert signal.getsignal(signal.SIGINT) is handler
