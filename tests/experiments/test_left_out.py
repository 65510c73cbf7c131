"""Figures that leave out a growing queue say so, and their innocent neighbours do not."""

import json
from contextlib import suppress

import pytest

import procsim as ps
from procsim.cli import main

WAIT, GROWS = "till.wait.mean", "The queue for till grows"
ORDERS = {"order": ["fifo", "lifo"]}
DAY = {"until": 480, "seed": 1, "progress": False}


def shop(sim, order="fifo", load=1.2, tills=1, closing=None, patience=None):
    till = sim.resource("till", tills, discipline=order, target=5)
    service, bills = (sim.stream(name, ps.Exponential(1)) for name in ("service", "bills"))
    delay, bill = sim.tally("delay"), sim.tally("bill")

    def customer():
        came, work, rank = sim.now, service(), int(sim.current.kind == "routine")
        with suppress(ps.TimedOut), (yield ps.capture(till, priority=rank, timeout=patience)):
            delay.add(sim.now - came)
            yield ps.wait_for(work)
            bill.add(bills())

    kind = ps.Discrete({"urgent": 0.2, "routine": 0.8})
    sim.arrivals(customer, rate=load, until=closing, kind=kind)
    sim.output("cost", lambda: tills + 2 * till.wait.mean)
    sim.output("crowding", lambda: 3 * till.queue_length)


@pytest.fixture(scope="module")
def study():
    return ps.sweep(shop, ORDERS, 10, periods=240, **DAY)


def test_every_table_says_that_the_queue_grows(study):
    change = ps.compare(*study)
    for shown in (study["lifo"], study, study.against("fifo"), change):
        assert GROWS in repr(shown)
        assert GROWS in shown._repr_html_()
        assert GROWS in shown.to_json()
    assert "wait.mean leaves out those in it" in study.table(WAIT, against="fifo")
    assert "grows" not in study.table("till.queue.mean", "till.within", against="fifo")


@pytest.mark.parametrize(
    "name",
    [
        *(f"till.{end}" for end in ("wait.mean", "wait.p90", "p_wait", "wait.mean.pooled@1")),
        *("till[routine].wait.mean", "customer.time.mean", "customer[routine].time.p90.pooled"),
        *("delay.mean", "delay.p90", "cost"),
    ],
)
def test_a_verdict_warns_once_at_the_modellers_line(study, name):
    change = ps.compare(*study)
    with pytest.warns(ps.EstimateWarning, match=r"grows.*arrivals\(until=") as heard:
        change.verdict(name)
        assert "leaves out those in it" in change.summary(name)
    assert [each.filename for each in heard if "grows" in str(each.message)] == [__file__]


@pytest.mark.parametrize(
    "name",
    [
        *("till.queue.mean", "till.utilization", "till.within", "customer.in_system.mean"),
        *("till[urgent].wait.mean", "customer[urgent].time.mean", "bill.mean", "crowding"),
    ],
)
def test_a_figure_that_leaves_nobody_out_is_quiet(study, name):
    assert "leaves out" not in ps.compare(*study).summary(name)


@pytest.mark.parametrize(
    "terms",
    [
        {"params": {"load": 0.8}},
        {"params": {"load": 0.9}},
        {"params": {"closing": 200}, "until": None},
        {"params": {"patience": 5}},
    ],
)
def test_a_queue_that_is_stable_or_is_served_in_the_end_is_quiet(terms):
    study = ps.sweep(shop, ORDERS, 10, **DAY | terms)
    assert "those in it" not in f"{study}{ps.compare(*study).summary(WAIT)}"


def test_a_choice_that_rests_on_such_waits_has_no_guarantee():
    with pytest.warns(ps.EstimateWarning, match=GROWS) as heard:
        choice = ps.select_best(shop, ORDERS, minimize=WAIT, indifference=10, first_stage=5, **DAY)
    assert (len(heard), choice.guaranteed, GROWS in repr(choice)) == (1, False, True)


def test_an_overloaded_scenario_that_loses_all_the_same_leaves_the_guarantee():
    grid = {"tills": [1, 3]}
    choice = ps.select_best(shop, grid, minimize=WAIT, indifference=10, first_stage=5, **DAY)
    assert (choice.best, choice.guaranteed) == ({"tills": 3}, True)
    assert f"tills=1: {GROWS}" in repr(choice)


def test_a_precision_warns_only_if_it_rests_on_such_waits():
    with pytest.warns(ps.EstimateWarning, match=GROWS) as heard:
        ps.replicate(shop, precision={WAIT: 0.5, "delay.mean": 0.5}, **DAY)
    assert len(heard) == 1
    assert ps.replicate(shop, precision={"till.queue.mean": 0.5}, **DAY).reached


def job(machine, work=1):
    with (yield ps.capture(machine)):
        yield ps.wait_for(work)


@pytest.mark.parametrize(("rate", "told"), [(1.4, True), (0.7, False)])
@pytest.mark.parametrize("part", ["pool", "conveyor", "batch"])
def test_other_parts_with_a_queue(part, rate, told):
    def bake(lots, oven):
        yield ps.wait_for(2)

    def lot(load):
        yield ps.join(load)

    def plant(sim):
        if part == "batch":
            sim.arrivals(lot, sim.batch("x", bake, 2, using=sim.resource("oven")), rate=rate)
        else:
            x = sim.pool("x", 1) if part == "pool" else sim.conveyor("x", 1, transit=1, gap=1)
            sim.arrivals(job if part == "pool" else box, x, rate=rate)

    def box(belt):
        with (yield ps.capture(belt)):
            yield ps.ride(belt)

    assert ("The queue for x grows" in repr(ps.replicate(plant, 3, **DAY))) is told


def test_a_backlog_that_shrinks_but_does_not_clear_is_told():
    def pile(sim):
        sim.arrivals(job, sim.resource("lathe"), at=[0] * 100)

    told = repr(ps.replicate(pile, 2, until=49.5))
    assert "lathe does not clear: a run ends with about 50 still waiting" in told


def test_a_rare_kind_that_starves_is_told_though_the_queue_stays_short():
    def starving(sim):
        lathe = sim.resource("lathe")

        def hog():
            while True:
                yield from job(lathe)

        def humble():
            with (yield ps.capture(lathe, priority=1)):
                pass

        sim.arrivals(humble, at=[0, 5], kind="low")
        for _ in range(4):
            sim.start(hog, at=1)

    study = ps.sweep(starving, [{}], 2, until=400)
    assert "does not clear" in study.table("lathe[low].wait.mean")


@pytest.mark.parametrize("choosy", [False, True])
def test_a_closed_system_is_quiet(choosy):
    def closed(sim):
        lathes = [sim.resource(f"lathe{i}") for i in range(3 if choosy else 1)]
        work = sim.stream("work", ps.Exponential(1))

        def pallet():
            while True:
                with (yield ps.capture_any(*lathes) if choosy else ps.capture(*lathes)):
                    yield ps.wait_for(work())

        sim.arrivals(pallet, at=[0] * 30)

    assert "those in it" not in repr(ps.replicate(closed, 5, until=200, seed=1))


@pytest.mark.parametrize(("rate", "told"), [(1.3, True), (0.8, False)])
def test_a_store_that_serves_as_a_queue(rate, told):
    def line(sim):
        tray = sim.store("tray")

        def order():
            yield ps.put(tray, 1)

        def clerk():
            while True:
                yield ps.get(tray)
                yield ps.wait_for(1)

        sim.arrivals(order, rate=rate)
        sim.start(clerk)

    results = ps.replicate(line, 5, **DAY).select("tray.stay.mean")
    assert ("The queue in tray grows" in repr(results)) is told


def test_the_command_says_so(tmp_path, capsys):
    file = tmp_path / "busy.py"
    file.write_text(
        "import procsim as ps\n"
        "def customer(till):\n"
        "    with (yield ps.capture(till)):\n"
        "        yield ps.wait_for(1)\n"
        "def busy(sim, order='fifo'):\n"
        "    sim.arrivals(customer, sim.resource('till', discipline=order), rate=1.3)\n"
    )
    line = ["run", str(file), "--until", "300", "--seed", "1", "--replications", "4"]
    assert main([*line, "--set", "order=fifo,lifo"]) == 0
    assert GROWS in capsys.readouterr().out
    assert main([*line, "--json"]) == 0
    assert GROWS in " ".join(json.loads(capsys.readouterr().out)["doubts"])
