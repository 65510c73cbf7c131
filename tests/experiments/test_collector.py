"""A study slows the garbage collector down while it runs, and no longer."""

import gc

import pytest

import procsim as ps


@pytest.fixture(autouse=True)
def thresholds():
    before = gc.get_threshold()
    yield
    gc.set_threshold(*before)


@pytest.mark.parametrize(("own", "during"), [(700, 10_000), (0, 0), (50_000, 50_000)])
def test_the_modellers_setting_comes_back_even_after_an_error(own, during):
    seen = []

    def model(sim):
        seen.append(gc.get_threshold()[0])
        raise KeyError

    gc.set_threshold(own)
    with pytest.raises(KeyError):
        ps.replicate(model, 2, seed=1)
    assert (seen, gc.get_threshold()[0]) == ([during], own)
