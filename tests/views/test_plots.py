"""The plots draw the figures of the run, and say what they are."""

import math
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import procsim as ps
from procsim import plots
from procsim.models.bank import bank
from procsim.simulation import backstage
from procsim.views.plots.canvas import thin

WAIT = "teller.wait.mean"


def new_axes():
    return FigureCanvasAgg(Figure()).figure.add_subplot()


@pytest.fixture
def ax():
    return new_axes()


def drawn(ax, label):
    handles, labels = ax.get_legend_handles_labels()
    return handles[labels.index(label)]


def points(ax, label):
    return [tuple(point) for point in drawn(ax, label).get_xydata().tolist()]


def spans(collection):
    """The start, end and middle height of each bar."""
    boxes = [path.get_extents() for path in collection.get_paths()]
    return [(box.x0, box.x1, round((box.y0 + box.y1) / 2, 6)) for box in boxes]


def rows(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def job(resource, duration, terms):
    try:
        with (yield ps.capture(resource, **terms)):
            yield ps.wait_for(duration)
    except ps.TimedOut:
        pass


@pytest.fixture
def shop():
    """b waits for a, which c preempts from 2 to 3. d gives up at 4."""
    with ps.Simulation(seed=1, record=True, unit="hours") as sim:
        lathe = sim.resource("lathe")
        sim.start(job, lathe, 4, {"priority": 1}, name="a")
        sim.start(job, lathe, 2, {"priority": 1}, name="b", at=1)
        sim.start(job, lathe, 1, {"preempt": True}, name="c", at=2)
        sim.start(job, lathe, 1, {"priority": 1, "timeout": 0.5}, name="d", at=3.5)
        sim.run(until=8)
        yield sim


def test_queue_draws_the_queue_use_and_capacity(shop, ax):
    assert plots.queue(shop, ax=ax) is ax
    times, queued = np.array(points(ax, "waiting")).T
    assert np.diff(times) @ queued[:-1] / 8 == pytest.approx(shop.report()["lathe.queue.mean"])
    assert points(ax, "waiting") == backstage.recording(shop, "a test").series("lathe")["queue"]
    (use,) = drawn(ax, "in use").get_paths()
    assert [use.contains_point((time, 0.5)) for time in (0.1, 6.9, 7.1)] == [True, True, False]
    assert points(ax, "capacity") == [(0, 1), (8, 1)]
    assert ax.get_xlabel() == "time (hours)"


def test_queue_marks_breakdowns_shifts_and_the_warmup(ax):
    sim = ps.Simulation(seed=1, record=True, warmup=3)
    lathe = sim.resource("lathe")
    lathe.breakdowns(up=8, down=2)
    sim.schedule(setattr, lathe, "capacity", 2, at=12)
    sim.run(until=19)
    plots.queue(sim, lathe, ax=ax)
    assert [span[:2] for span in spans(drawn(ax, "broken down"))] == [(8, 10), (18, 19)]
    assert points(ax, "capacity") == [(0, 1), (12, 2), (19, 2)]
    shade = drawn(ax, "warm-up")
    assert shade.get_path().get_extents(shade.get_patch_transform()).x1 == 3
    assert ax.get_xlabel() == "time"


def test_a_tank_runs_straight_and_a_store_in_steps(sim):
    sim.tank("fuel", 10, level=4, rate=2)
    sim.schedule(sim.store("parts").add, "bolt", at=1)
    sim.run(until=5)
    fuel, parts = (plots.series(sim, name, ax=new_axes()) for name in ("fuel", "parts"))
    assert np.interp([0, 1.5, 3, 5], *drawn(fuel, "level").get_data()).tolist() == [4, 7, 10, 10]
    assert points(parts, "items") == [(0, 0), (1, 1), (5, 1)]
    assert [each.lines[0].get_drawstyle() for each in (fuel, parts)] == ["default", "steps-post"]


def test_labels_are_rows_of_bars_and_stay_text(sim, ax):
    light = sim.state(r"_$\bad{$", "_red")
    sim.schedule(light.set, r"$\oops$", at=3)
    sim.run(until=4)
    plots.series(sim, ax=ax).figure.canvas.draw()  # as mathematics, neither would parse
    assert rows(ax) == ["_red", r"\$\oops\$"]
    assert [spans(bars) for bars in ax.collections] == [[(0, 3, 0)], [(3, 4, 1)]]


def test_thinning_keeps_each_columns_extremes():
    times, values = np.arange(1e6), np.random.default_rng(1).normal(size=1_000_000)
    kept_times, kept = thin(times, values, 1000)
    assert len(kept) <= 4000
    assert (np.diff(kept_times) > 0).all()
    assert (kept_times[0], kept_times[-1]) == (0, 999_999)
    columns = values.reshape(1000, 1000)
    assert {*columns.max(axis=1), *columns.min(axis=1)} <= set(kept)


def test_a_long_series_is_thinned_and_keeps_its_peak(ax):
    sim = ps.Simulation(seed=1, record=True)
    level = sim.state("level", 0)
    for time in range(1, 20_000):
        sim.schedule(level.set, 99 if time == 12_345 else time % 7, at=time)
    sim.run()
    found = points(plots.series(sim, ax=ax), "value")
    assert len(found) <= 4000
    assert (12_345, 99) in found


def test_waits_need_only_keep(ax):
    sim = ps.Simulation(seed=1)
    sim.arrivals(job, sim.resource("till", keep=True), 2, {}, at=[0, 0, 0])
    sim.run()
    plots.waits(sim, bins=[0, 1, 3], ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [1, 1]
    assert ax.get_title("left") == "till: 3 waits, 1 of them zero, 1 outside the bins"
    assert points(ax, "mean 2")[0][0] == 2


def test_arrivals_give_times_and_numbers_in_the_system(sim, ax):
    sim.arrivals(job, sim.resource("till"), 2, {}, at=[0, 0])
    sim.run()
    plots.waits(sim, "job", ax=ax)
    assert {bar.get_center()[0]: bar.get_height() for bar in ax.patches} == {2: 1, 3: 0, 4: 1}
    assert points(plots.series(sim, ax=new_axes()), "in the system") == [(0, 2), (2, 1), (4, 0)]


def test_timeline_draws_each_stage(shop, ax):
    plots.timeline(shop, ax=ax)
    assert rows(ax) == ["a", "b", "c", "d"]
    assert spans(drawn(ax, "served")) == [(0, 2, 0), (2, 3, 2), (3, 5, 0), (5, 7, 1)]
    assert spans(drawn(ax, "preempted")) == [(2, 3, 0)]
    assert {(1, 5, 1), (3.5, 4, 3)} <= set(spans(drawn(ax, "waiting")))
    assert points(ax, "left the queue") == [(4, 3)]
    assert rows(plots.timeline(shop, ["c", "a"], ax=new_axes())) == ["c", "a"]


def test_a_long_timeline_is_cut_with_a_count(sim, ax):
    def clock():
        while True:
            yield ps.wait_for(1)

    ticking = sim.start(clock)
    sim.arrivals(job, sim.resource("till"), 1, {}, every=1, count=60)
    sim.run(until=6000)
    assert len(rows(plots.timeline(sim, ax=ax))) == 25
    assert ax.get_title("left") == "Timeline of the first 25 of 60 entities"
    alone = plots.timeline(sim, ticking, ax=new_axes())
    assert alone.get_title("left") == "Timeline, cut after 5,000 stages"


def test_intervals_of_a_sweep_a_list_and_a_comparison():
    study = ps.sweep(bank, {"tellers": [2, 3]}, 4, seed=1, params={"closing": 40})
    change = ps.compare(*study)
    for given, labels, results in [
        (study, ["tellers=2", "tellers=3"], study),
        (list(study), ["tellers=2", "tellers=3"], study),
        ({"now": study[2]}, ["now"], [study[2]]),
        (change, ["tellers=2", "tellers=3", "change"], [*study, change]),
    ]:
        ax = plots.intervals(given, WAIT, ax=new_axes())
        assert rows(ax) == labels
        ends = [bars.get_segments()[0][:, 0].tolist() for bars in ax.collections]
        assert ends == [pytest.approx([each[WAIT].low, each[WAIT].high]) for each in results]


def test_warmup_draws_the_series_and_the_estimate(ax):
    def filling(sim):
        sim.schedule(sim.state("level", 0).set, 5, at=100)
        sim.arrivals(lambda: None, every=1, name="tick")

    result = ps.steady_state(filling, 1000, seed=1, unit="days")
    plots.warmup(result, "level.mean", ax=ax)
    assert tuple(drawn(ax, "each interval").get_ydata()) == result.series["level.mean"]
    assert points(ax, "long run: 5 ± 0") == [(100, 5), (1000, 5)]
    assert drawn(ax, "moving average").get_ydata()[[0, -1]].tolist() == [0, 5]
    assert (ax.get_title("left"), ax.get_xlabel()) == (
        "Warm-up: 100 of 1,000 cut off",
        "time (days)",
    )


def test_a_fit_has_its_density_and_quantiles(ax):
    fits = ps.fit(np.random.default_rng(1).exponential(2, 200), unit="minutes")
    mean = np.mean(fits.data)
    x, y = plots.fit(fits, "Exponential", ax=ax).lines[0].get_data()
    assert y == pytest.approx(np.exp(-x / mean) / mean, rel=1e-3)
    assert sum(bar.get_width() * bar.get_height() for bar in ax.patches) == pytest.approx(1)
    assert ax.get_xlabel() == "value (minutes)"
    x, y = drawn(plots.qq(fits, "Exponential", ax=new_axes()), "data").get_data()
    assert y.tolist() == sorted(fits.data)
    assert x == pytest.approx(-mean * np.log(1 - (np.arange(200) + 0.5) / 200), rel=1e-3)


def test_a_fit_of_counts_has_its_masses(ax):
    plots.fit(ps.fit([0, 1, 0, 0, 2, 1, 3, 1, 0, 2, 1, 1, 4, 2, 0, 1, 2, 3, 1, 0]), ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [0.3, 0.35, 0.2, 0.1, 0.05]
    masses = [math.exp(-1.25) * 1.25**k / math.factorial(k) for k in range(5)]
    assert ax.lines[0].get_ydata() == pytest.approx(masses)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("until", [None, 5])
def test_an_empty_run_draws(sim, until):
    sim.resource("till", math.inf), sim.state("mood", "calm"), sim.tank("fuel", 1)
    if until:
        sim.run(until)
    for plot, *name in [
        (plots.queue,),
        (plots.waits,),
        (plots.timeline,),
        (plots.series, "mood"),
        (plots.series, "fuel"),
    ]:
        plot(sim, *name, ax=new_axes()).figure.canvas.draw()


@pytest.mark.parametrize("plot", [plots.queue, plots.series, plots.timeline])
def test_an_unrecorded_run_is_told_to_record(plot, ax):
    sim = ps.Simulation(seed=1)
    bank(sim)
    with pytest.raises(ps.ModelError, match="record=True"):
        plot(sim, ax=ax)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda sim: plots.queue(sim), "say which.*'lathe', 'drill'"),
        (lambda sim: plots.queue(sim, "lathr"), "lathe"),
        (lambda sim: plots.queue(sim, "bill"), "not the tally 'bill'"),
        (lambda sim: plots.queue(sim.report()), "takes a Simulation"),
        (lambda sim: plots.queue(sim, "lathe", ax=[]), "one matplotlib Axes"),
        (lambda sim: plots.waits(sim, "lathe", bins=0), "bins is"),
        (lambda sim: plots.timeline(sim, ["nobody"]), "nobody"),
        (lambda sim: plots.intervals([], WAIT), "takes a sweep"),
        (lambda sim: plots.qq([1, 2]), "ps.fit"),
    ],
)
def test_mistakes_are_explained(shop, call, message):
    shop.resource("drill"), shop.tally("bill")
    with pytest.raises(ps.InputError, match=message):
        call(shop)


def test_with_no_axes_it_makes_a_pyplot_figure(shop):
    matplotlib.use("Agg")
    from matplotlib import pyplot

    ax = plots.queue(shop)
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)


def test_nothing_is_loaded_early_and_pyplot_is_left_alone():
    code = """
import sys, procsim as ps
assert not {"matplotlib", "ipywidgets", "pandas", "scipy"} & set(sys.modules)
from matplotlib.figure import Figure
sim = ps.Simulation(record=True)
sim.resource("till")
for plot in (ps.plots.queue, ps.plots.waits, ps.plots.timeline):
    plot(sim, ax=Figure().add_subplot())
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True, timeout=60)


def test_a_missing_matplotlib_is_named(shop, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plots.queue(shop)


def test_a_plot_has_a_background_of_its_own_for_a_dark_notebook():
    from matplotlib import pyplot

    with matplotlib.rc_context({"figure.facecolor": (1, 1, 1, 0)}):
        figure = plots.intervals(ps.replicate(bank, 2, seed=1), WAIT).figure
    pyplot.close(figure)
    assert figure.get_facecolor() == (1, 1, 1, 1)
