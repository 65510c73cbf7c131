"""The answer in words, on a study's page."""

from contextlib import suppress

import pytest

import procsim as ps


def priced(sim, price=5):
    sim.output("cost", lambda: price)


def words(tmp_path, **prices):
    plans = {name: {"price": price} for name, price in prices.items()}
    study = ps.sweep(priced, plans, 2, seed=1)
    return study.to_html(tmp_path / "page.html", replay=False).read_text("utf-8")


def test_each_of_a_few_scenarios_is_told(tmp_path):
    assert (
        "Cost: 5 in the base (now). It is highest with dear: 9, which is 4 higher in every run."
        " With fair it is 6, which is 1 higher in every run. With alike it is the same."
    ) in words(tmp_path, now=5, fair=6, dear=9, alike=5)


def test_of_many_only_the_lowest_and_the_highest_are(tmp_path):
    assert (
        "Cost: 5 in the base (now). It is lowest with cheap: 2, which is 3 lower in every run."
        " It is highest with dear: 9, which is 4 higher in every run.<"
    ) in words(tmp_path, now=5, cheap=2, fair=6, dear=9, alike=5)


def page_of(model, tmp_path, **options):
    results = ps.replicate(model, 2, seed=1, unit="minutes")
    return results.to_html(tmp_path / "page.html", replay=False, **options).read_text("utf-8")


def test_a_wait_at_a_store_is_told(tmp_path):
    def kitchen(sim):
        trays, washer = sim.store("trays", items=["tray"]), sim.resource("washer")

        def dish():
            tray = yield ps.get(trays)
            with (yield ps.capture(washer)):
                yield ps.wait_for(3)
            yield ps.put(trays, tray)

        sim.arrivals(dish, at=[0, 0, 0])  # they wait 0, 3 and 6

    words = "had to wait for a resource. Mean wait to get from trays: 3 minutes."
    assert words in page_of(kitchen, tmp_path)


@pytest.mark.parametrize(
    ("patience", "figure", "is_said"),
    [
        (1, "caller.within.pooled", True),
        (1, "caller[new].time.mean", True),
        (1, "desk.wait.mean", False),
        (None, "caller.time.mean", False),
    ],
)
def test_stays_that_count_those_who_gave_up_get_a_caution(tmp_path, patience, figure, is_said):
    def office(sim):
        desk = sim.resource("desk")

        def caller():
            with suppress(ps.TimedOut), (yield ps.capture(desk, timeout=patience)):
                yield ps.wait_for(10)

        sim.arrivals(caller, at=[0, 0], target=5, kind="new")

    said = "also counts those who gave up or were turned away at desk."
    assert (said in page_of(office, tmp_path, figures=[figure])) == is_said
