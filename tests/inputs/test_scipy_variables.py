"""scipy's random variables serve wherever its frozen distributions do."""

import copy
import copyreg

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import procsim as ps
from procsim import blocks
from procsim.experiments.fingerprint import digest
from procsim.testing import mg1, runs

if not hasattr(stats, "Binomial"):
    pytest.skip("needs a scipy that has discrete random variables", allow_module_level=True)

Gamma = stats.make_distribution(stats.gamma)
NORMAL, COUNT = stats.Normal(mu=5, sigma=1), stats.Binomial(n=5, p=0.3)
HALVES = stats.Mixture([stats.Uniform(a=1, b=2), stats.Uniform(a=2, b=3)])
TWINS = [
    (NORMAL, stats.norm(5, 1)),
    (2 * Gamma(a=3) + 1, stats.gamma(3, 1, 2)),
    (stats.truncate(NORMAL, lb=4), stats.truncnorm(-1, np.inf, 5)),
    (stats.exp(stats.Normal()), stats.lognorm(1)),
    (HALVES, stats.uniform(1, 2)),
    (COUNT, stats.binom(5, 0.3)),
    (stats.make_distribution(stats.poisson)(mu=3), stats.poisson(3)),
]
twins = pytest.mark.parametrize(("new", "old"), TWINS, ids=[old.dist.name for _, old in TWINS])


def draws(what, **options):
    stream = ps.Simulation(seed=1, **options).stream("s", what)
    return [stream() for _ in range(40)]


@twins
def test_it_draws_what_its_frozen_twin_does(new, old):
    for antithetic in False, True:
        found, wanted = (draws(each, antithetic=antithetic) for each in (new, old))
        assert found == pytest.approx(wanted)
        assert type(found[0]) is type(wanted[0])
    assert draws(1, inputs={"s": new}) == draws(new)


@twins
def test_it_is_a_component_of_a_mixture(new, old):
    found, wanted = (ps.Mixture([(each, 0.5), (ps.Uniform(0, 4), 0.5)]) for each in (new, old))
    assert (found.mean, found.std, found.cdf(1.5)) == pytest.approx(
        (wanted.mean, wanted.std, wanted.cdf(1.5))
    )
    assert draws(found) == pytest.approx(draws(wanted))


def line(sim, time, count):
    machine = sim.resource("machine")
    machine.breakdowns(up=time, down=time)
    sim.arrivals(lambda: None, every=time, batch=count, name="lot")
    blocks.build(sim, [blocks.generate(every=time), blocks.advance(time), blocks.terminate()])


def test_it_serves_a_model_as_its_twin_does():
    found, wanted = (
        ps.replicate(line, 2, until=60, seed=1, params={"time": time, "count": count})
        for time, count in zip(TWINS[1], TWINS[5], strict=True)
    )
    assert dict(found.runs[1]) == pytest.approx(dict(wanted.runs[1]), nan_ok=True)


@pytest.mark.parametrize("what", [NORMAL, HALVES, COUNT], ids=["normal", "mixture", "count"])
def test_hypothesis_chooses_its_values(what):
    values = set()

    @settings(max_examples=10)
    @given(runs(lambda sim: values.add(sim.stream("s", what)())))
    def examine(sim):
        pass

    examine()
    assert len(values) > 1
    assert (what.pdf(list(values)) > 0).all()


def test_a_checkpoint_knows_it_after_use_and_tells_it_from_others():
    variables = [new for new, _ in TWINS] + [
        stats.Normal(mu=5, sigma=2),
        Gamma(a=3),
        stats.make_distribution(stats.invgamma)(a=3),
        Gamma(a=3) ** 3,
        Gamma(a=3) ** 5,
        stats.Mixture(HALVES.components, weights=[0.25, 0.75]),
    ]
    before = [digest(each) for each in variables]
    for each in variables:
        each.icdf(0.3), each.mean(), each.support()
    assert [digest(copy.deepcopy(each)) for each in variables] == before
    assert len(set(before)) == len(before)


def test_a_normal_that_scipy_spoiled_in_copying_is_never_drawn_from(monkeypatch):
    monkeypatch.delitem(copyreg.dispatch_table, stats.Normal, raising=False)
    for what in NORMAL, stats.Mixture([NORMAL + 1]):
        if (twin := copy.deepcopy(what)).mean() != what.mean():
            with pytest.raises(ps.InputError, match="made a standard normal of it"):
                draws(twin)


def test_mistakes_get_the_hints_of_a_frozen_one(sim):
    with pytest.raises(ps.InputError, match="Make a stream of it"):
        ps.wait_for(NORMAL)
    with pytest.raises(ps.InputError, match="Call it with its parameters"):
        sim.stream("s", stats.Normal)
    for unusable in stats.Normal(mu=1, sigma=-1), stats.Normal(mu=[1, 2], sigma=1):
        with pytest.raises(ps.InputError, match="Each must be a single number"):
            sim.stream("s", unusable)
    with pytest.raises(ps.InputError, match="strictly between 0 and 1"):
        sim.stream("s", stats.Mixture([NORMAL, NORMAL]), source=[0.0])()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_normal_keeps_its_parameters_in_a_study(workers):
    def model(sim, given):
        for name, what in {"given": given, "global": NORMAL, "input": 0}.items():
            sim.output(name, sim.stream(name, what, source=[0.5]))

    call = {"params": {"given": NORMAL + 1}, "inputs": {"input": NORMAL}, "workers": workers}
    results = ps.replicate(model, 2, **call)
    assert [results[name].mean for name in ("given", "global", "input")] == [6, 5, 5]


def test_it_draws_kinds_and_is_no_label_or_operand(sim):
    sim.arrivals(lambda: None, every=1, count=20, kind=COUNT, name="lot")
    assert any("[1]" in name for name in sim.run())
    with pytest.raises(ps.InputError, match="a kind is a label"):
        ps.Simulation().start(lambda: None, kind=COUNT)
    with pytest.raises(ps.InputError, match="combined only with a number"):
        ps.Uniform(0, 1) + NORMAL
    assert mg1(0.1, NORMAL) == mg1(0.1, 5, std=1)
