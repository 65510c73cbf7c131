"""Random scripts that mix every feature, with many ties. `workshop` keeps the books.

Set PROCSIM_EXAMPLES to a few thousand for a deep search.
"""

import os

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test
from marks import hangs_on_the_clock
from workshop import Workshop

import procsim as ps

EXAMPLES = int(os.environ.get("PROCSIM_EXAMPLES", "40"))


def one_of(*values):
    return st.sampled_from(values)


def step(verb, *arguments):
    return st.tuples(st.just(verb), *arguments)


SHIFTS = ps.Schedule({0: 2, 2: 0, 3: 1}, period=5), ps.Schedule({0: 1, 1: 3, 4: 2}, period=6)
RESOURCE = st.fixed_dictionaries(
    {
        "capacity": one_of(1, 2, 3, *SHIFTS),
        "discipline": one_of("fifo", "lifo", "random"),
        "queue_limit": one_of(None, None, 0, 2),
        "overtake": st.booleans(),
        "on_drop": one_of("finish", "preempt"),
    }
)
FAILURES = st.none() | st.fixed_dictionaries(
    {
        "up": st.integers(1, 4),
        "down": st.integers(0, 2),
        "units": one_of(None, 1),
        "clock": one_of("calendar", "busy"),
        "repairer": st.booleans(),
    }
)
TIMEOUT = one_of(None, None, 0, 1, 2, 4)
TERMS = st.fixed_dictionaries(
    {
        "priority": st.integers(-1, 2),
        "timeout": TIMEOUT,
        "on_preempt": one_of("resume", "resume", "restart", "raise"),
    }
)
POKE = one_of("interrupt", "suspend", "resume", "cancel", "ring", "turn", "flow", "resize")
WATCH = one_of("threshold", "equals", "predicate", "on", "flood", "ebb", "bell", "end")
WORK = step("work", st.integers(0, 3), st.booleans())
SIMPLE = st.one_of(
    WORK,
    step("meddle", POKE, st.integers(0, 11)),
    step("stock", TIMEOUT),
    step("take", st.integers(1, 2), TIMEOUT),
    step("pour", st.integers(1, 3), TIMEOUT),
    step("draw", st.integers(1, 3), TIMEOUT),
    step("watch", WATCH, st.integers(0, 3), TIMEOUT),
)


def holding(steps):
    how = one_of("one", "preempt", "preempt", "all", "any", "race")
    wanted = st.dictionaries(st.integers(0, 2), one_of(1, 1, 2), min_size=1)
    script = st.tuples(st.lists(steps, max_size=2), WORK).map(lambda pair: [*pair[0], pair[1]])
    return step("hold", how, wanted, TERMS, script)


def mixed(*strategies):
    """Each as likely as the others, however many branches it has."""
    return one_of(*strategies).flatmap(lambda strategy: strategy)


SCRIPT = st.lists(mixed(holding(mixed(SIMPLE, holding(SIMPLE))), SIMPLE), min_size=1, max_size=3)


class Twins(RuleBasedStateMachine):
    """One workshop is recorded and checked. Its twin is neither, and must do just the same."""

    def __init__(self, style):
        super().__init__()
        self.style, self.twins = style, []

    @initialize(layout=st.lists(st.tuples(RESOURCE, FAILURES), min_size=3, max_size=3))
    def build(self, layout):
        self.twins = [Workshop(layout, self.style, record=on, check=on) for on in (True, False)]

    @rule(entries=st.lists(st.tuples(SCRIPT, st.integers(0, 2), st.booleans()), max_size=4))
    def enter(self, entries):
        for twin in self.twins:
            for entry in entries:
                twin.enter(*entry)

    @rule(verb=POKE, number=st.integers(0, 11), delay=one_of(None, 0, 1, 2))
    def poke(self, verb, number, delay):
        for twin in self.twins:
            if delay is None:
                twin.poke(verb, number)
            else:
                twin.sim.schedule(twin.poke, verb, number, after=delay)

    @rule(ticks=st.integers(1, 3))
    def advance(self, ticks):
        for twin in self.twins:
            for _ in range(ticks):
                twin.tick()
        watched, plain = self.twins
        assert plain.history == watched.history
        full = watched.sim.report()  # recording adds quantiles
        for name, value in plain.sim.report().items():
            assert repr(value) == repr(full[name]), name

    def teardown(self):
        try:
            if self.twins:
                self.advance(4)
                for twin in self.twins:
                    for number in range(len(twin.actors)):
                        twin.poke("resume", number)
                self.advance(4)
        finally:
            for twin in self.twins:
                twin.sim.close()


@hangs_on_the_clock
@pytest.mark.filterwarnings("ignore:the run ended with a deadlock")
@pytest.mark.slow
def test_every_mixture_of_features_keeps_the_invariants(style):
    options = settings(
        max_examples=EXAMPLES, stateful_step_count=12, suppress_health_check=list(HealthCheck)
    )
    run_state_machine_as_test(lambda: Twins(style), settings=options)
