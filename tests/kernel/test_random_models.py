"""Random models have one history, by the short cuts or the long way, in either style."""

from concurrent.futures import ThreadPoolExecutor

import plant
import pytest
from crowd import STYLES, history
from marks import slow_after

import procsim as ps

SEEDS = 150 if ps.COMPILED else 50


@pytest.mark.parametrize("first", slow_after(2, range(0, SEEDS, 25)))
def test_the_short_cuts_give_what_the_long_way_gives(first):
    for seed in range(first, first + 25):
        long_way = history(seed, STYLES[seed % 3], check=True)
        for style in STYLES:
            assert history(seed, style) == long_way, (seed, style)
        assert history(seed, "mixed", record=True) == long_way, (seed, "recorded")


@pytest.mark.parametrize("first", slow_after(1, range(0, 2 * SEEDS, 100)))
def test_random_delays_keep_the_invariants_and_have_one_history(first):
    for seed in range(first, first + 100):
        checked = plant.history(seed, check=True)
        assert plant.history(seed) == plant.history(seed, record=True) == checked, seed


@pytest.mark.parametrize("seed", range(2))
def test_the_styles_agree_with_more_processes_than_the_pool_has_greenlets(seed):
    expected = history(seed, "generator", sleepers=1300, record=True)
    assert history(seed, "greenlet", sleepers=1300) == expected


# All threads share the warning filters, so one that leaves `history` would take away another's.
@pytest.mark.filterwarnings("ignore::procsim.errors.SimulationWarning")
def test_threads_do_not_disturb_each_others_models():
    def run(seed):
        return history(seed, "mixed")

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, range(30))) == list(map(run, range(30)))
