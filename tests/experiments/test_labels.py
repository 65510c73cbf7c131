"""A label that a scenario never reaches had none of its time."""

import pytest

import procsim as ps


def line(sim, spare):
    mode = sim.state("mode", "ok")
    if not spare:
        sim.schedule(mode.set, "jam", at=6)


TERMS = {"until": 10, "seed": 1}


def test_a_sweep_gives_it_a_share_of_0():
    study = ps.sweep(line, {"spare": [0, 1]}, 3, **TERMS)
    assert [results["mode.share.jam"].mean for results in study] == pytest.approx([0.4, 0])


def test_so_does_a_comparison():
    without, spared = (ps.replicate(line, 3, params={"spare": s}, **TERMS) for s in (0, 1))
    assert ps.compare(without, spared)["mode.share.jam"].mean == pytest.approx(-0.4)
    assert ps.compare(spared, without)["mode.share.jam"].mean == pytest.approx(0.4)


def test_a_scenario_without_the_state_has_no_share():
    def model(sim, watched):
        sim.tally("other")
        if watched:
            line(sim, False)

    study = ps.sweep(model, {"watched": [False, True]}, 2, **TERMS)
    assert ["mode.share.jam" in results for results in study] == [False, True]


def test_the_scenario_that_never_jams_is_selected():
    choice = ps.select_best(
        line, {"spare": [0, 1]}, minimize="mode.share.jam", indifference=0.1, **TERMS
    )
    assert choice.best == {"spare": 1}
    assert [row["mean"] for row in choice.to_frame().to_dict("records")] == pytest.approx([0.4, 0])


def test_a_misspelt_label_is_still_refused():
    with pytest.raises(ps.UnknownName, match=r"mode\.share\.jam"):
        ps.select_best(line, {"spare": [0, 1]}, minimize="mode.share.jm", indifference=1, **TERMS)


def test_an_output_that_is_named_like_a_share_is_not_taken_for_one():
    def market(sim, rival):
        sim.output("market.share.ours", lambda: 0.3)
        if rival:
            sim.output("market.share.rival", lambda: 0.2)

    study = ps.sweep(market, {"rival": [False, True]}, 2, **TERMS)
    assert ["market.share.rival" in results for results in study] == [False, True]
