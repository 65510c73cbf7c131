"""Pools, batches and conveyors in the views and in the assertions."""

import json
import re

import pytest
from matplotlib.figure import Figure

import procsim as ps
from procsim import capture, testing, wait_for


def works(sim):
    """Three parts: two fitters, who take 2, then a belt, and then an oven that takes two."""

    def bake(parts, grant):
        yield wait_for(4, mode="baking")

    crew = sim.pool("crew", 2, modes=True)
    belt = sim.conveyor("belt", 3, transit=3, gap=1)
    load = sim.batch("load", bake, 2, within=9, using=sim.resource("oven", modes=True))

    def part():
        with (yield capture(crew)):
            yield wait_for(2)
            yield capture(belt)
        yield ps.ride(belt)
        yield ps.free(belt)
        yield ps.join(load)

    sim.arrivals(part, at=[0, 0, 0])


@pytest.fixture
def ran(sim):
    works(sim)
    sim.run()
    return sim


@pytest.fixture
def ax():
    return Figure().add_subplot()


def scene_of(sim):
    return json.loads(re.search(r'class="psr-scene"[^>]*>(.*?)</script>', ps.animate(sim).html)[1])


def routes_in(sim):
    scene = scene_of(sim)
    return {tuple(scene["stations"][end]["name"] for end in route) for route in scene["routes"]}


def test_a_story_tells_of_the_pool_the_belt_and_the_batch(ran):
    story = ran.explain("part-3")
    for words in [
        "waits 2 for crew",
        "held meanwhile by part-1, part-2",
        "is given crew-1 by crew",
        "7  is at the end of belt",
        "waits 9 for a batch of load to start",
        "is in load for 4, alone (bake-2)",
    ]:
        assert words in story
    assert "is in load for 4, with part-2" in ran.explain("part-1")
    assert "t=6 bake-1 waits for 4 (baking)" in map(str, ran.trace)


def test_the_replay_has_a_lane_for_each_and_none_for_made_members(ran):
    scene = scene_of(ran)
    lanes = {station["name"]: station["about"] for station in scene["stations"]}
    assert lanes == {"crew": "pool", "belt": "conveyor", "load": "batch", "oven": "resource"}
    at_crew = [stay[2:5] for stay in scene["stays"] if stay[1] == list(lanes).index("crew")]
    assert sorted(at_crew) == [
        ["served", 0, 2],
        ["served", 0, 3],
        ["served", 2, 4],
        ["waiting", 0, 2],
    ]


def test_who_takes_any_of_several_neither_visits_the_others_nor_gives_up(sim, ax):
    tills, door = [sim.resource("left"), sim.resource("right")], sim.resource("door", 3)

    def shopper():
        with (yield ps.capture_any(tills)):
            yield wait_for(2)
        yield capture(door)

    sim.arrivals(shopper, at=[0, 0, 1])
    sim.run()
    assert routes_in(sim) == {("left", "door"), ("right", "door")}
    assert ps.plots.timeline(sim, ax=ax).get_legend_handles_labels()[1] == ["served", "waiting"]


def test_a_named_member_of_a_pool_is_no_further_station(sim):
    crew, door = sim.pool("crew", [sim.resource("ann")]), sim.resource("door")

    def job():
        yield capture(crew)
        yield capture(door)

    sim.start(job)
    sim.run()
    assert routes_in(sim) == {("crew", "door")}


def test_modes_are_drawn_end_to_end(ran, ax):
    ps.plots.modes(ran, ax=ax)
    widths = {
        bars.get_label(): pytest.approx([bar.get_width() for bar in bars]) for bars in ax.containers
    }
    assert widths == {
        "busy": [6 / 40, 0],
        "baking": [0, 8 / 20],
        "blocked": [1 / 40, 0],
        "idle": [33 / 40, 12 / 20],
    }
    assert [bar.get_x() + bar.get_width() for bar in ax.containers[-1]] == pytest.approx([1, 1])


def test_modes_of_a_study_and_what_is_refused(ax):
    results = ps.replicate(works, 2, seed=1)
    assert [t.get_text() for t in ps.plots.modes(results, "oven", ax=ax).get_yticklabels()] == [
        "oven"
    ]
    with pytest.raises(ps.UnknownName, match="belt"):
        ps.plots.modes(results, "belt", ax=ax)
    with pytest.raises(ps.InputError, match="modes=True"):
        ps.plots.modes(ps.Simulation(), ax=ax)


@pytest.mark.parametrize("name", ["crew", "belt", "load"])
def test_each_has_its_plots_its_series_and_its_assertions(ran, ax, name):
    assert ps.plots.queue(ran, name, ax=ax).get_title("left") == f"{name}: queue and use"
    assert "3 waits" in ps.plots.waits(ran, name, ax=ax).get_title("left")
    assert ran.series(name)["queue"].max() == 1
    testing.assert_littles_law(ran, name)
    testing.assert_served_in_order(ran, name)


def test_order_is_judged_in_a_pools_own_queue(sim):
    ann = sim.resource("ann")
    crew = sim.pool("crew", [ann], discipline="lifo")

    def job(place):
        with (yield capture(place)):
            yield wait_for(5)

    for at, place in enumerate([ann, crew, crew, ann]):
        sim.start(job, place, at=at)
    sim.run()
    testing.assert_served_in_order(sim, ann)
    with pytest.raises(AssertionError, match=r"crew served job-3 .* while job-2"):
        testing.assert_served_in_order(sim, crew)
