"""Hypothesis finds each planted bug and shrinks it to a small day, and leaves mended models be."""

import pytest
from hypothesis import Phase, given, settings
from marks import leaves_waiters
from testing.planted import BUGS

from procsim.testing import runs

QUICK = "missed free", "clash of keys"  # a broken property, and an error on a greenlet
each_bug = pytest.mark.parametrize(
    "bug",
    [
        pytest.param(bug, id=name, marks=() if name in QUICK else pytest.mark.slow)
        for name, bug in BUGS.items()
    ],
)


def hunt(bug, mended, made):
    def model(sim):
        made[:] = [sim]
        bug.model(sim, mended)

    @settings(max_examples=200, report_multiple_bugs=False, phases=[Phase.generate, Phase.shrink])
    @given(runs(model, shuffle_ties=bug.shuffle_ties))
    def check(sim):
        bug.holds(sim)

    check()


@leaves_waiters
@each_bug
def test_a_bug_is_found_in_200_examples_and_shrinks_to_five_entities(bug):
    made = []
    with pytest.raises(bug.symptom):
        hunt(bug, False, made)
    assert 1 <= made[-1].report()["customer.arrived"] <= 5


@each_bug
def test_a_mended_model_passes(bug):
    hunt(bug, True, [])
