"""Nothing is claimed from a sample that is flat because a rare event has yet to come."""

from contextlib import suppress

import pytest

import procsim as ps

BEDS = {"beds": [8, 9]}
CHOICE = {"minimize": "cost", "indifference": 0.5, "progress": False}


def ward(sim, beds=8, colour="white"):
    """By Erlang's loss formula, 8 beds cost about 11 and 9 beds about 9.7."""
    bed, stay = sim.resource("bed", beds, queue_limit=0), sim.stream("stay", ps.Exponential(1))

    def patient():
        length = stay()
        with suppress(ps.QueueFull), (yield ps.capture(bed)):
            yield ps.wait_for(length)

    sim.arrivals(patient, rate=2, until=20)
    sim.output("cost", lambda: beds + 100 * bed.balked)


def clockwork(sim, beds=8):
    sim.arrivals(lambda: None, every=1, until=5, name="tick")
    sim.output("cost", lambda: beds)


@pytest.fixture(scope="module")
def lucky():
    """A seed whose first 20 days turn nobody away."""
    return next(s for s in range(20) if not ps.replicate(ward, 20, seed=s)["cost"].std)


def test_a_choice_waits_for_the_rare_event(lucky):
    choice = ps.select_best(ward, BEDS, seed=lucky, **CHOICE | {"indifference": 1.3})
    assert (choice.best, choice.guaranteed) == ({"beds": 9}, True)


@pytest.mark.parametrize(
    "rare",
    [
        lambda sim: sim.stream("luck", ps.Bernoulli(1e-9))(),
        lambda sim: sim.rng("luck").random() < 1e-9,
        lambda sim: sim.replication == 10**9,
    ],
)
def test_a_choice_that_never_sees_it_has_no_guarantee(rare):
    def bet(sim, beds):
        cost = beds + 1e12 * rare(sim) * (beds == 8)
        sim.output("cost", lambda: cost)

    with pytest.warns(ps.EstimateWarning, match="no variance in 300.*first_stage") as heard:
        choice = ps.select_best(bet, BEDS, seed=1, **CHOICE)
    assert (choice.guaranteed, [each.filename for each in heard]) == (False, [__file__])
    assert "no guarantee" in repr(choice)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_model_that_draws_nothing_is_exact_at_once(workers):
    choice = ps.select_best(clockwork, BEDS, workers=workers, **CHOICE)
    assert (choice.best, choice.guaranteed, choice.results[0].n) == ({"beds": 8}, True, 20)
    assert "draws nothing at random" in repr(choice)


def test_scenarios_that_agree_in_every_figure_are_called_a_tie():
    terms = CHOICE | {"minimize": "patient.time.mean"}
    choice = ps.select_best(ward, {"colour": ["white", "blue"]}, seed=1, **terms)
    assert (choice.guaranteed, choice.results[0].n) == (False, 100)
    assert "ties with colour='blue'" in repr(choice)


def test_losers_that_never_differ_hold_nothing_up():
    def score(sim, level):
        value = level + sim.stream(f"noise {level > 0}", ps.Normal(0, 0.1))()
        sim.output("cost", lambda: value)

    choice = ps.select_best(score, {"level": [0, 5, 6]}, seed=1, **CHOICE)
    assert (choice.index, choice.guaranteed, choice.results[0].n) == (0, True, 20)


def test_a_precision_waits_for_the_rare_event(lucky):
    assert ps.replicate(ward, seed=lucky, precision={"cost": 0.3})["cost"].mean > 9


def test_a_precision_is_not_claimed_for_a_figure_that_never_varied():
    with pytest.warns(ps.EstimateWarning, match="cost had no variance in 80") as heard:
        results = ps.replicate(ward, 80, params={"beds": 30}, seed=1, precision={"cost": 0.1})
    assert (results.reached, len(heard)) == (False, 1)


def test_a_comparison_claims_no_sure_difference(lucky):
    study = ps.sweep(ward, BEDS, 20, seed=lucky)
    change = ps.compare(*study)
    with pytest.warns(ps.EstimateWarning, match="no variance in 20 pairs") as heard:
        assert change.verdict("cost") == "unclear"
        assert "rarer than about 1 run in 6" in change.summary("cost")
        assert "rarer than about 1 run in 6" in change.summary("bed.balked")
    assert len(heard) == 1
    for table in repr(change), study.table("cost", against=8), repr(study.against(8)):
        assert "had no variance" in table


def test_a_figure_that_varies_in_step_is_the_same_with_no_warning(lucky):
    assert ps.compare(*ps.sweep(ward, BEDS, 20, seed=lucky)).verdict("patient.arrived") == "same"


def test_a_comparison_in_which_nothing_varies_says_what_that_means():
    change = ps.compare(*ps.sweep(clockwork, BEDS, 10))
    assert change.verdict("cost") == "higher"
    assert "exact if nothing is drawn at random" in change.summary("cost")
