import pytest

import procsim as ps


@pytest.fixture
def job(style):
    @style
    def job(resource, work, options):
        try:
            with (yield ps.capture(resource, **options)):
                yield ps.wait_for(work)
        except ps.TimedOut:
            pass

    return job


def test_snapshots_are_the_checkout_counters_table_in_banks_and_carson(sim, style):
    counter, service = sim.resource("counter"), sim.stream("service", [4, 1, 4, 3, 2, 4])
    slow = sim.tally("slow")

    @style
    def customer():
        came = sim.now
        with (yield ps.capture(counter)):
            yield ps.wait_for(service())
        slow.add(sim.now - came >= 4)

    sim.arrivals(customer, every=[8, 6, 1, 8, 3, 8], first=0)
    sim.run(until=21)
    totals = "counter.busy counter.queue.max customer.time.total customer.finished slow.total"
    table = [
        (
            row.time,
            *row.state.values(),
            ", ".join(f"{'A' if 'arrives' in what else 'D'} {time:g}" for time, what in row.future),
            *(row.statistics[name] for name in totals.split()),
        )
        for row in sim.snapshots()
    ]
    assert table == [
        (0, 0, 1, "D 4, A 8", 0, 0, 0, 0, 0),
        (4, 0, 0, "A 8", 4, 0, 4, 1, 1),
        (8, 0, 1, "D 9, A 14", 4, 0, 4, 1, 1),
        (9, 0, 0, "A 14", 5, 0, 5, 2, 1),
        (14, 0, 1, "A 15, D 18", 5, 0, 5, 2, 1),
        (15, 1, 1, "D 18, A 23", 6, 1, 5, 2, 1),
        (18, 0, 1, "D 21, A 23", 9, 1, 9, 3, 2),
        (21, 0, 0, "A 23", 12, 1, 15, 4, 3),
    ]
    frame = sim.snapshots().to_frame()
    assert frame["counter.members"][5] == ["customer-4"]
    assert list(frame["event"][:2]) == ["customer-1 arrives", "customer-1 ends wait_for(4)"]


def test_snapshots_say_when_they_stop_and_the_run_ends_where_it_should(sim):
    ticks = sim.arrivals(lambda: None, every=1, name="tick")
    sim.run(until=lambda: ticks.finished == 5000)
    assert sim.now == 5000
    sim.run(until=5100)
    assert (len(sim.snapshots()), sim.snapshots().complete) == (5000, False)
    assert "Only the first 5000" in repr(sim.snapshots())


def test_stages_follow_a_preemption_and_a_renege(sim, job):
    doctor = sim.resource("doctor")
    sim.start(job, doctor, 5, {"priority": 2}, name="Ann")
    sim.start(job, doctor, 2, {"priority": 0, "preempt": True}, name="Bob", at=1)
    sim.start(job, doctor, 1, {"priority": 2, "timeout": 2}, name="Cy", at=2)
    sim.run(until=6)
    frame = sim.stages().fillna("")
    assert frame[["process", "stage", "start", "end", "outcome"]].values.tolist() == [
        ["Ann", "served", 0, 1, "preempt"],
        ["Ann", "preempted", 1, 3, "regain"],
        ["Bob", "served", 1, 3, "free"],
        ["Cy", "waiting", 2, 4, "leave"],
        ["Ann", "served", 3, 6, ""],
    ]


def test_a_resources_series_has_its_queue_use_and_capacity(sim, job):
    till = sim.resource("till", ps.Schedule({0: 1, 3: 2}))
    sim.arrivals(job, till, 4, {}, at=[0, 1])
    sim.run(until=8)
    assert sim.series("till")[["time", "queue", "in_use", "capacity"]].values.tolist() == [
        [0, 0, 1, 1],
        [1, 1, 1, 1],
        [3, 0, 2, 2],
        [4, 0, 1, 2],
        [7, 0, 0, 2],
        [8, 0, 0, 2],
    ]
    assert sim.series("job").values.tolist() == [[0, 1], [1, 2], [4, 1], [7, 0], [8, 0]]
    assert list(sim.trace.to_frame()["action"][:2]) == ["arrive", "capture"]


def test_a_tanks_series_has_the_corner_where_it_fills(sim):
    sim.tank("tank", 10, level=4, rate=2)
    sim.run(until=5)
    assert sim.series("tank").values.tolist() == [[0, 4], [3, 10], [5, 10]]


def test_a_story_says_who_held_it_and_who_was_ahead(sim, job):
    teller = sim.resource("teller")
    for name, at, priority in [
        ("Ann", 0, 1),
        ("Bob", 1, 1),
        ("Cy", 2, 1),
        ("Di", 3, 0),
        ("Ed", 3, 1),
    ]:
        sim.start(job, teller, 4, {"priority": priority}, name=name, at=at)
    sim.run()
    assert sim.explain("Cy").splitlines() == [
        "Cy was here for 14, 10 of it waiting.",
        "   2  starts",
        "   2  waits 10 for teller",
        "        held meanwhile by Ann, Di, Bob",
        "        ahead in the queue: Bob",
        "        came later and went ahead: Di",
        "  12  holds teller for 4",
        "  16  ends",
    ]


def test_a_story_blames_the_shift_and_the_breakdown(job):
    with ps.Simulation(record=True, unit="hours") as sim:
        lathe = sim.resource("lathe", ps.Schedule({0: 0, 2: 1}))
        lathe.breakdowns(up=[3], down=1.5)
        order = sim.start(job, lathe, 2, {})
        sim.run()
    story = sim.explain(order)
    assert "lathe was closed for 2 hours of that time (shift)" in story
    assert "holds lathe for 1 hour, until preempted by a breakdown" in story
    assert "lathe had a breakdown for 1.5 hours of that time" in story


@pytest.mark.parametrize("look", ["snapshots()", "explain('x')", "stages()", "series('r')"])
def test_without_a_record_the_error_says_to_turn_it_on(look):
    sim = ps.Simulation()
    sim.resource("r")
    with pytest.raises(ps.ModelError, match="record=True"):
        eval(f"sim.{look}")


def test_a_story_counts_a_wait_for_a_signal_as_waiting(sim):
    ferry = sim.signal("ferry")
    sim.start(lambda: ps.blocking.wait_until(ferry), name="Ann")
    sim.schedule(ferry.fire, at=9)
    sim.run()
    assert sim.explain("Ann").startswith("Ann was here for 9, 9 of it waiting.")
