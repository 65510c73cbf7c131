"""The plots of a search show its candidates where they are."""

import pytest
from matplotlib.figure import Figure

import procsim as ps


def model(sim, n):
    sim.output("cost", lambda: 10 * n + 25 * (n == 3))
    sim.output("wait", lambda: 12 / n)


def lines(plot, *arguments):
    ax = plot(*arguments, ax=Figure().add_subplot())
    return {line.get_label(): line.get_xydata().tolist() for line in ax.lines}, ax


@pytest.fixture(scope="module")
def found():
    return ps.optimize(model, {"n": [1, 2, 3, 4, 6]}, minimize="cost", at_most={"wait": 5}, seed=1)


def test_progress_ends_at_the_best(found):
    drawn, ax = lines(ps.plots.progress, found)
    assert drawn["best so far"][-1] == [found.spent, 40]
    dots = {each.get_label(): sorted(each.get_offsets()[:, 1]) for each in ax.collections}
    assert dots == {"within the limits": [40, 55, 60], "beyond them": [10, 20]}


def test_the_tradeoff_leaves_out_what_another_beats_in_both(found):
    drawn, _ = lines(ps.plots.tradeoff, found)
    assert sum(drawn["best for each limit"], []) == pytest.approx([2, 60, 3, 40, 6, 20, 12, 10])  # noqa: RUF017
    assert drawn["chosen"] == [[3, 40]] and drawn["limit: 5"][0][0] == 5


def test_what_cannot_be_drawn_is_refused(found):
    with pytest.raises(ps.UnknownName, match="wait"):
        ps.plots.tradeoff(found, "cost")
    with pytest.raises(ps.InputError, match="needs a search with a limit"):
        ps.plots.tradeoff(ps.optimize(model, {"n": [1, 2]}, minimize="cost", budget=20))
    with pytest.raises(ps.InputError, match="what optimize or staff returns"):
        ps.plots.progress(found.results)
