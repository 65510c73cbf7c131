"""`runs`: what it draws, what a failure prints, and that it neither hangs nor leaks."""

import enum
import math
import subprocess
import sys
import time
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from scipy import stats

import procsim as ps
from procsim import blocking, capture, wait_for
from procsim.models.bank import bank
from procsim.testing import runs


def examine(strategy, holds=lambda sim: None, examples=25, **options):
    @settings(max_examples=examples, report_multiple_bugs=False, **options)
    @given(strategy)
    def check(sim):
        holds(sim)

    check()


def failure(kind, strategy, holds=lambda sim: None):
    """The error and everything that is printed with it."""
    with pytest.raises(kind) as caught:
        examine(strategy, holds, 200, phases=[Phase.generate, Phase.shrink])
    return caught.value, "\n".join(caught.value.__notes__)


def line_in(notes):
    return notes.partition("To run it again:\n")[2].splitlines()[0]


def draws_of(what):
    values = []

    def model(sim):
        stream = sim.stream("x", what)
        values.extend(stream() for _ in range(25))  # far enough to pass every stage

    examine(runs(model, max_draws=8))
    return values


@pytest.mark.parametrize(
    "what",
    [
        ps.Exponential(mean=2.4),
        ps.Exponential(mean=1e-7),
        ps.Uniform(-3.3, 0.77),
        ps.Uniform(1e6 + 0.001, 1e6 + 0.002),
        ps.Triangular(1.05, 1.05, 7.3),
        ps.Normal(0, 1),
        ps.Normal(5, 3, low=0.25, high=6.5),
        ps.Lognormal(3, 9),
        ps.Gamma(0.1, 2),
        ps.Erlang(3, 5),
        ps.Weibull(0.5, 2),
        ps.Beta(0.3, 0.3, 2.5, 3.5),
        ps.Empirical([1.5, 2.25, 9.1], interpolate=True),
    ],
    ids=repr,
)
def test_continuous_values_lie_within_the_support(what):
    low, high = what.support
    values = draws_of(what)
    assert all(low <= x <= high and math.isfinite(x) for x in values)
    assert len(set(values)) > 3


@pytest.mark.parametrize(
    ("what", "possible"),
    [
        (ps.Bernoulli(0.001), {0, 1}),
        (ps.Bernoulli(0), {0}),
        (ps.Bernoulli(1), {1}),
        (ps.Integers(-2, 3), range(-2, 4)),
        (ps.Geometric(0.3), range(int(ps.Geometric(0.3).support[0]), 1000)),
        (ps.Poisson(4), range(1000)),
        (ps.Discrete({1: 0.5, 5: 0, 10: 0.5}), {1, 10}),
        (ps.Discrete({"red": 0.999, "green": 0.001}), ("red", "green")),
        (ps.Empirical([1.5, 2.25, 9.1]), {1.5, 2.25, 9.1}),
    ],
    ids=repr,
)
def test_discrete_values_are_ones_that_can_occur(what, possible):
    values = set(draws_of(what))
    assert values <= set(possible)
    assert len(values) >= min(3, len(possible))


@pytest.mark.parametrize(
    "what",
    [stats.expon(2, 3), stats.t(3), stats.pareto(1.5), stats.binom(9, 0.4), stats.nbinom(3, 0.5)],
    ids=lambda what: what.dist.name,
)
def test_scipy_values_have_a_positive_density(what):
    density = what.logpmf if hasattr(what, "logpmf") else what.logpdf
    assert (density(draws_of(what)) > -math.inf).all()


def test_constants_and_traces_are_left_alone():
    assert set(draws_of(2.5)) == {2.5}
    assert draws_of(list(range(25)))[:25] == list(range(25))


class Size(enum.Enum):
    SMALL = 1
    LARGE = 2


def shop(sim, clerks=1, limit=None):
    clerk = sim.resource("clerk", capacity=clerks, queue_limit=limit)
    service = sim.stream("service", ps.Exponential(mean=2))

    def customer():
        with blocking.capture(clerk):
            blocking.wait_for(service())

    sim.arrivals(customer, every=ps.Exponential(mean=3))


def crowded(sim, room):
    inside = sim.state("inside", 0)
    stay = sim.stream("stay", stats.expon(0, 2))

    def guest():
        inside.value += 1
        if inside.value > room:
            raise OverflowError(f"{inside.value} inside at {sim.now}")
        yield wait_for(stay())
        inside.value -= 1

    sim.arrivals(guest, rate=ps.Schedule({0: 0.2, 10: 0.5}, period=20))


def labelled(sim):
    colour = sim.stream("colour", ps.Discrete({"red": 0.9, "it's green": 0.1}))
    size = sim.stream("size", ps.Discrete({Size.SMALL: 0.9, Size.LARGE: 0.1}))

    def parcel():
        if (colour(), size()) == ("it's green", Size.LARGE):
            raise OverflowError(f"no room at {sim.now}")

    sim.arrivals(parcel, every=ps.Uniform(1, 2))


def race(sim):
    door = sim.resource("door")

    def guest(minutes):
        with (yield capture(door)):
            yield wait_for(minutes)

    for minutes in (1, 2, 5):
        sim.start(guest, minutes)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (shop, {"params": {"clerks": st.integers(2, 3)}, "until": 30, "max_draws": 5}),
        (shop, {"until": st.integers(20, 30), "warmup": 1, "inputs": {"service": 9}}),
        (race, {"shuffle_ties": True}),
    ],
    ids=["parameters", "options", "ties"],
)
def test_the_printed_line_repeats_a_day_that_broke_the_property(model, options):
    days = []

    def holds(sim):
        days[:] = [str(sim.trace), str(sim.report())]
        assert not sim.report()["door.wait.max" if model is race else "clerk.wait.max"] > 3

    _, notes = failure(AssertionError, runs(model, **options), holds)
    assert "The day:" in notes
    scope = dict(globals())
    exec(line_in(notes), scope)
    with scope["sim"] as again:
        assert [str(again.trace), str(again.report())] == days


@pytest.mark.parametrize(
    ("model", "params"), [(crowded, {"room": st.integers(1, 3)}), (labelled, {})]
)
def test_the_printed_line_repeats_an_error_inside_the_model(model, params):
    error, notes = failure(OverflowError, runs(model, until=20, params=params))
    assert notes.count("The day:") == 1
    scope = dict(globals())
    with pytest.raises(OverflowError) as again:
        exec(line_in(notes), scope)
    scope["sim"].close()
    assert again.value.args == error.args


def lunch(sim):
    till = sim.resource("till", capacity=2)
    service = sim.stream("service", ps.Triangular(0.5, 1, 3))

    def diner():
        with (yield capture(till)):
            yield wait_for(service())

    sim.arrivals(diner, rate=ps.Schedule({0: 0.2, 30: 1.5, 60: 0}, period=90))


def mill(sim):
    machine = sim.resource("machine")
    machine.breakdowns(up=ps.Exponential(mean=20), down=ps.Exponential(mean=2))
    work = sim.stream("work", ps.Exponential(mean=2))

    def job():
        with (yield capture(machine)):
            yield wait_for(work())

    sim.arrivals(job, every=ps.Exponential(mean=4), until=100)


@pytest.mark.parametrize(
    ("model", "until"),
    [(bank, 100), (bank, None), (shop, 100), (lunch, 180), (mill, 100), (mill, None)],
)
def test_default_health_checks_pass_on_ordinary_models(model, until):
    sizes = set()
    examine(runs(model, until=until), lambda sim: sizes.add(len(sim.trace)), 50)
    assert len(sizes) > 10
    assert not set(settings().suppress_health_check) - {HealthCheck.too_slow}


def test_gaps_of_zero_make_a_burst_that_ends():
    queues = []
    examine(runs(bank, until=0), lambda sim: queues.append(sim.report()["customer.arrived"]), 200)
    assert 1 < max(queues) <= 30


@pytest.mark.parametrize("again", [0, 1])
def test_a_feedback_loop_ends_whichever_value_sends_the_job_round(again):
    def rework(sim):
        verdict = sim.stream("verdict", ps.Bernoulli(0.9 if again else 0.1))
        work = sim.stream("work", ps.Exponential(mean=1))

        def job():
            while verdict() == again:
                yield wait_for(work())

        sim.arrivals(job, every=1, count=3)

    def holds(sim):
        assert sim.report()["job.finished"] == 3

    examine(runs(rework), holds)


def test_a_model_with_no_end_is_told_to_have_one():
    with pytest.raises(ps.InputError, match="no run of the model ends within 200 steps"):
        examine(runs(shop, max_steps=200))


def test_a_loop_in_which_no_time_passes_is_an_error():
    def spinning(sim):
        def spin():
            while True:
                yield wait_for(0)

        sim.start(spin)

    with pytest.raises(ps.SimulationError, match="time"):
        examine(runs(spinning, until=1))


@pytest.mark.parametrize("outcome", ["passes", "fails", "raises", "never ends"])
def test_no_greenlet_is_left_suspended(outcome):
    begun, unwound = [], []

    def model(sim):
        nap = sim.stream("nap", ps.Uniform(1, 2))

        def sleeper():
            begun.append(1)
            try:
                while True:
                    blocking.wait_for(nap())
            finally:
                unwound.append(1)

        sim.start(sleeper)
        if outcome == "raises":
            sim.schedule(lambda: 1 / 0, at=3)

    def holds(sim):
        assert len(begun) == len(unwound) + 1, "the property sees the run still open"
        if outcome == "fails":
            raise LookupError

    strategy = runs(model, until=None if outcome == "never ends" else 5, max_steps=50)
    if outcome == "passes":
        examine(strategy, holds)
    else:
        failure((LookupError, ZeroDivisionError, ps.InputError), strategy, holds)
    assert len(begun) == len(unwound) > 0


def test_a_script_that_ends_in_a_failure_exits_with_only_its_own_error():
    script = """
from hypothesis import given, settings
from procsim.models.bank import bank
from procsim.testing import runs

@settings(database=None, derandomize=True)
@given(runs(bank, until=50, max_draws=5))
def short_queue(sim):
    assert not sim.report()["customer.arrived"] >= 2

try:
    short_queue()
except AssertionError as error:
    kept = error
short_queue()
"""
    root = Path(ps.__file__).parent.parent
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=root)
    assert "AssertionError" in done.stderr
    assert "excepthook" not in done.stderr


def test_a_slow_model_passes_the_default_health_checks():
    def slow(sim):
        sim.stream("s", ps.Uniform(0, 1))()
        time.sleep(0.12)  # ten of these are more than Hypothesis allows a strategy

    examine(runs(slow), examples=11, deadline=200, suppress_health_check=[])


def test_a_run_with_a_time_to_end_at_may_be_long():
    def ticking(sim):
        sim.arrivals(lambda: None, every=1, name="tick")

    def holds(sim):
        assert sim.report()["tick.arrived"] >= 59_999

    examine(runs(ticking, until=60_000, record=False), holds, examples=1)


def wide(sim, streams):
    values = [sim.stream(f"s{k}", ps.Exponential(mean=1))() for k in range(streams)]
    sim.output("last", lambda: values[-1])


def test_a_model_may_have_very_many_streams():
    examine(runs(wide, params={"streams": 1200}), examples=11, suppress_health_check=[])


def test_a_late_stream_is_played_too():
    values = set()
    examine(runs(wide, params={"streams": 15}), lambda sim: values.add(sim.report()["last"]), 50)
    assert len(values) > 3
    assert {1, 2} < values  # round ones, which no real draw would be


def test_no_activity_jams_a_long_run():
    def line(sim):
        machine, work = sim.resource("machine"), sim.stream("work", ps.Exponential(mean=0.5))

        def part():
            with (yield capture(machine)):
                yield wait_for(work())

        sim.arrivals(part, every=1)

    def holds(sim):
        assert sim.report()["part.finished"] > 1000

    examine(runs(line, until=1500), holds, examples=3)
