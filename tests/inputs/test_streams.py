import copy
import hashlib
import itertools
import math
import os
import pickle
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from procsim import inputs
from procsim.errors import InputError
from procsim.inputs import (
    Discrete,
    Exponential,
    Normal,
    Poisson,
    Stream,
    Uniform,
    Weibull,
    make_stream,
    supplies,
)

UNIT = Uniform(0, 1)


def stream(what=UNIT, name="service", seed=1, replication=0, **options):
    return make_stream(name, what, seed=seed, replication=replication, **options)


def take(draw, count):
    return [draw() for _ in range(count)]


def printed_by(code, **environment):
    root = Path(inputs.__file__).parents[2]
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=root, env=os.environ | environment, text=True)


def test_the_default_uniforms_never_change():
    key = int(hashlib.sha256(b'[1, 0, "service"]').hexdigest(), 16)
    raw = np.random.PCG64(key).random_raw(100).tolist()
    expected = [(2 * (bits // 4096) + 1) / 2**53 for bits in raw]
    assert take(stream(), 100) == expected
    assert expected[:2] == [0.4110064776745129, 0.5490075569340452]  # in case numpy changes


@pytest.mark.parametrize("hash_seed", ["1", "2"])
def test_another_process_draws_the_same_under_any_hash_seed(hash_seed):
    code = (
        "from procsim.inputs import *;"
        "print(make_stream('service', Uniform(0, 1), seed=1, replication=0)())"
    )
    assert float(printed_by(code, PYTHONHASHSEED=hash_seed)) == stream()()


def test_the_common_distributions_load_neither_scipy_nor_pandas():
    code = (
        "import sys; from procsim.inputs import *;"
        "[make_stream('x', what, seed=1, replication=0)() for what in"
        " (Exponential(1), Triangular(1, 2, 3), Discrete({1: 1}), Empirical([1]), [1], 1)];"
        "print({'scipy', 'pandas'} & set(sys.modules))"
    )
    assert printed_by(code).strip() == "set()"


def test_streams_that_differ_in_any_part_of_their_key_are_independent():
    keys = [("a", 1, 23), ("a", 12, 3), ("3a", 1, 2), ("a", 23, 1), ("b", 1, 23), ("a", -1, 23)]
    samples = np.array([take(stream(UNIT, *key), 5000) for key in keys])
    correlations = np.corrcoef(samples)[np.triu_indices(len(keys), 1)]
    assert abs(correlations).max() < 4 / math.sqrt(5000)
    assert stats.kstest(samples.ravel(), "uniform").pvalue > 0.001


def test_a_numpy_seed_is_the_same_seed():
    assert stream(seed=np.int64(1), replication=np.int32(0))() == stream()()


def test_scenarios_share_their_uniforms():
    assert take(stream(Exponential(2)), 50) == [2 * x for x in take(stream(Exponential(1)), 50)]


def test_antithetic_uniforms_are_exact_complements():
    assert take(stream(antithetic=True), 500) == [1 - u for u in take(stream(), 500)]


@pytest.mark.parametrize(
    "what", [Exponential(2), Weibull(1.5, 2), Normal(1, 2, low=0), Poisson(4)], ids=repr
)
def test_values_do_not_depend_on_the_block_size(what, monkeypatch):
    usual = take(stream(what), 300)
    monkeypatch.setattr(supplies, "FIRST_BLOCK", 1)
    monkeypatch.setattr(supplies, "LARGEST_BLOCK", 3)
    assert take(stream(what), 300) == usual


def test_a_stream_counts_what_it_hands_out():
    service = stream(Exponential(2))
    take(service, 100)
    service.draw()
    assert (service.drawn, service.is_trace, service.exhausted) == (101, False, False)
    assert repr(service) == "<Stream 'service' of Exponential(mean=2.0), 101 drawn>"


@pytest.mark.parametrize(
    ("given", "value"),
    [
        (3, 3),
        (np.float32(2.5), 2.5),
        (np.array(4), 4),
        (math.inf, math.inf),
        (timedelta(minutes=2), timedelta(minutes=2)),
        (np.timedelta64(2_000_000_000, "ns"), timedelta(seconds=2)),
    ],
)
def test_a_constant_repeats_for_ever(given, value):
    constant = stream(given)
    assert {(type(x), x) for x in [constant.what, *take(constant, 600)]} == {(type(value), value)}


@pytest.mark.parametrize(
    ("frozen", "kind"),
    [(stats.gamma(2, scale=3), float), (stats.binom(9, 0.4), int), (stats.geom(0.5, 0.5), float)],
)
def test_a_frozen_scipy_distribution_is_inverted(frozen, kind):
    values = take(stream(frozen), 50)
    assert values == frozen.ppf(take(stream(), 50)).tolist()
    assert set(map(type, values)) == {kind}


def test_a_table_may_hold_labels_or_infinity():
    assert set(take(stream(Discrete({"a": 0.5, math.inf: 0.5})), 50)) == {"a", math.inf}


@pytest.mark.parametrize(
    "form", [list, tuple, iter, np.array, pd.Series, lambda values: iter(np.array(values))]
)
def test_a_trace_is_served_in_order_and_then_runs_out(form):
    trace = stream(form(range(5000)))
    values = take(trace, 4999)
    assert (trace.is_trace, trace.exhausted, trace.drawn) == (True, False, 4999)
    assert [*values, trace()] == list(range(5000))
    assert set(map(type, values)) == {int}
    assert trace.exhausted
    for _ in range(2):
        with pytest.raises(InputError, match="stream 'service' has run out: it had 5000 values"):
            trace()


def test_an_empty_trace_is_exhausted_from_the_start():
    assert stream([]).exhausted


def test_a_sequence_is_copied():
    values = [1, 2]
    trace = stream(values)
    values[0] = 9
    assert (trace(), trace.what) == (1, (1, 2))


def test_an_iterator_is_read_only_as_far_as_it_is_used():
    counter = itertools.count()
    trace = stream(counter)
    repr(trace)
    assert (trace(), next(counter), trace()) == (0, 1, 2)


@pytest.mark.parametrize(
    ("trace", "value"),
    [
        (np.array(["2024-03-01T08:30"], "M8[ns]"), datetime(2024, 3, 1, 8, 30)),
        (np.array(["2024-03-01"], "M8[D]"), datetime(2024, 3, 1)),
        (np.array([90 * 10**9 - 1], "m8[ns]"), timedelta(seconds=90)),
        (iter(np.array([3], "m8[h]")), timedelta(hours=3)),
        (pd.Series(pd.to_timedelta([90], unit="s")), timedelta(seconds=90)),
        (pd.to_datetime(["2024-03-01 07:59:59.999999999Z"]), datetime(2024, 3, 1, 8, tzinfo=UTC)),
    ],
)
def test_times_in_a_trace_become_datetimes_and_timedeltas(trace, value):
    drawn = stream(trace)()
    assert (type(drawn), drawn) == (type(value), value)


@pytest.mark.parametrize(
    ("what", "message"),
    [
        (Exponential, r"Call it with its parameters: Exponential\("),
        (stats.expon, "not frozen"),
        (stats.expon(scale=-1), "cannot use the parameters"),
        (stats.norm([1, 2]), "single number"),
        ("2.5", "without quotes"),
        ({1: 0.5, 2: 0.5}, "Discrete"),
        ({1, 2}, "no order"),
        (lambda: 1, "a function"),
        (None, "Give a number"),
        (math.nan, "not NaN"),
        (np.ones((2, 2)), "one column"),
        (pd.DataFrame({"a": [1]}), "one column"),
        (np.array(["NaT"], "M8[ns]"), "missing time"),
        (pd.Series([pd.NaT]), "missing time"),
        (np.array([1], "m8[M]"), "no fixed length"),
        (np.ma.array([1, 2], mask=[0, 1]), "masked"),
    ],
)
def test_what_cannot_be_a_stream_is_explained(what, message):
    with pytest.raises(InputError, match=f"stream 'service'.*{message}"):
        stream(what)


def test_a_name_must_be_text():
    with pytest.raises(InputError, match="name comes first"):
        stream("service", name=UNIT)


def test_an_uncalled_stream_is_no_condition():
    with pytest.raises(InputError, match="Call it"):
        bool(stream())


def test_any_supply_can_be_plugged_in():
    assert take(Stream("x", None, lambda: [1, 2]), 5) == [1, 2, 1, 2, 1]


@pytest.mark.parametrize("drawn", [0, 3, 32])
@pytest.mark.parametrize("what", [Exponential(2), Poisson(2), list(range(200))])
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_deep_copy_of_a_stream_goes_on_as_the_stream_does(clone, what, drawn):
    original = inputs.make_stream("service", what, seed=1, replication=0)
    for _ in range(drawn):
        original()
    twin = clone(original)
    assert (twin.drawn, twin.is_trace) == (drawn, original.is_trace)
    assert [twin() for _ in range(100)] == [original() for _ in range(100)]


def test_a_shallow_copy_of_a_stream_repeats_none_of_its_values():
    original = inputs.make_stream("service", Exponential(2), seed=1, replication=0)
    original()
    twin = copy.copy(original)
    assert len({draw() for draw in [original, twin] * 50}) == 100


@pytest.mark.parametrize("call", [lambda s: s(3), lambda s: s(size=3), lambda s: s(*[1])])
def test_a_stream_called_with_an_argument_draws_nothing(call):
    stream = make_stream("s", [4, 5], seed=1, replication=0)
    with pytest.raises(TypeError):
        call(stream)
    assert [stream(), next(iter(stream, None))] == [4, 5]
