import itertools
import math
import random

import numpy as np
import pytest
from scipy import stats

from procsim.errors import InputError
from procsim.inputs import LCG, Exponential, Integers, Lehmer, Normal, Uniform, make_stream


def stream(what, source, **options):
    return make_stream("x", what, seed=1, replication=0, source=source, **options)


def test_a_small_lcg_goes_round_the_cycle_worked_by_hand():
    source = LCG(a=5, c=0, m=7, seed=4)
    assert list(itertools.islice(source, 7)) == [x / 7 for x in (6, 2, 3, 1, 5, 4, 6)]
    assert source.state == 6


def test_lehmer_passes_leemis_and_parks_self_test():
    source = Lehmer(1)
    for _ in range(10_000):
        source()
    assert source.state == 399268537


@pytest.mark.parametrize(
    ("number", "state", "uniforms"),
    [
        (0, 123456789, [0.05380315429242475, 0.13206084963495882, 0.7092727290975268]),
        (1, 2010924726, [0.43731215383732325, 0.4949778814311036, 0.07731456080326557]),
        (2, 417893401, [0.3811267206357451, 0.36793180805069015, 0.43630641486323735]),
        (3, 281668658, [0.3300705744559274, 0.836699562071217, 0.32456073971677607]),
    ],
)
def test_lehmer_streams_start_where_leemis_and_park_plant_them(number, state, uniforms):
    source = Lehmer(123456789, number)
    assert source.state == state
    assert [source(), source(), source()] == uniforms


@pytest.mark.parametrize(
    ("what", "formula"),
    [
        (Exponential(2), lambda u: -2 * math.log(1 - u)),
        (Uniform(1, 2.7), lambda u: 1 + (2.7 - 1) * u),
        (Integers(10, 50), lambda u: 10 + math.floor(41 * u)),
    ],
)
def test_variates_follow_the_textbook_formulas(what, formula):
    draw = stream(what, Lehmer(123456789))
    expected = [formula(u) for u in itertools.islice(Lehmer(123456789), 300)]
    assert [draw() for _ in expected] == pytest.approx(expected, rel=1e-15, abs=0)


def test_two_streams_that_share_a_source_reproduce_ssq2():
    shared = Lehmer(123456789)
    gap, service = stream(Exponential(2), shared), stream(Uniform(1, 2), shared)
    arrival = departure = delay = 0.0
    for _ in range(10_000):
        arrival += gap()
        delay += max(departure - arrival, 0)
        departure = max(arrival, departure) + service()
    assert arrival / 10_000 == pytest.approx(2.016112327574441, rel=1e-12)
    assert delay / 10_000 == pytest.approx(2.3616200846863666, rel=1e-10)


def test_a_source_is_read_only_on_demand():
    source = LCG(5, 0, 7, 4)
    draw = stream(Uniform(0, 1), source)
    assert not draw.exhausted
    assert source.state == 4
    draw()
    assert source.state == 6


@pytest.mark.parametrize("kind", [random.Random, np.random.default_rng, np.random.RandomState])
def test_other_generators_serve_as_sources(kind):
    twin = kind(7)
    expected = [twin.random() for _ in range(3)]
    for source in (kind(7), kind(7).random):
        draw = stream(Uniform(0, 1), source)
        assert [draw() for _ in expected] == expected


@pytest.mark.parametrize("form", [list, iter, np.array])
def test_random_digits_run_out_by_name(form):
    draw = stream(Uniform(0, 100), form([0.25, 0, 1]))
    assert [draw(), draw(), draw()] == [25, 0, 100]
    for _ in range(2):
        with pytest.raises(InputError, match="stream 'x' has run out after 3 uniforms"):
            draw()


def test_antithetic_applies_to_a_given_source():
    assert stream(Uniform(0, 1), [0.25], antithetic=True)() == 0.75


def test_a_uniform_of_zero_stays_within_a_scipy_support():
    assert stream(stats.poisson(3), [0])() == 0


@pytest.mark.parametrize("u", [64, -0.1, math.nan, "0.5", None, True])
def test_what_is_no_uniform_is_refused(u):
    with pytest.raises(InputError, match="a uniform is a number from 0 to 1"):
        stream(Uniform(0, 1), [u])()


@pytest.mark.parametrize(
    ("what", "u"), [(Exponential(1), 1), (Normal(0, 1), 0), (stats.poisson(3), 1)]
)
def test_a_uniform_that_gives_infinity_is_refused(what, u):
    with pytest.raises(InputError, match=r"stream 'x'.*strictly between 0 and 1"):
        stream(what, [u])()


@pytest.mark.parametrize("source", [42, "0.5", {0.5}, Lehmer, Uniform(0, 1)])
def test_what_is_no_source_is_refused(source):
    with pytest.raises(InputError, match="source of stream 'x' cannot be"):
        stream(Uniform(0, 1), source)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LCG(5, 0, 7, 0), "stays 0"),
        (lambda: LCG(5, 0, 7, 7), "from 0 to m - 1"),
        (lambda: LCG(5, 0, 0, 1), "m >= 2"),
        (lambda: LCG(5.5, 0, 7, 1), "whole number"),
        (lambda: Lehmer(0), "from 1 to"),
        (lambda: Lehmer(1, 256), "from 0 to 255"),
    ],
)
def test_a_generator_that_cannot_work_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
