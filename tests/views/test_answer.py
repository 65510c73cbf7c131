"""The answer in words, on a study's page."""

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
