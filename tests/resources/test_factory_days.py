"""Random factories in which pools, ranks, batches, belts and stoppages all meet."""

import random

import pytest
from marks import slow_after

import procsim as ps
from procsim import capture, testing, wait_for
from procsim.stats.report import modes_in

MISHAPS = (ps.TimedOut, ps.QueueFull, ps.Interrupted, ps.Preempted)
pytestmark = pytest.mark.filterwarnings("ignore::procsim.SimulationWarning")


def furnish(sim, dice, style):
    """The places of a factory: those to capture, a belt and a batch."""
    pick = dice.choice

    def options():
        limit = pick([None, None, 0, 2])
        return {
            "rank": pick([None, None, rank]),
            "modes": pick([True, False]),
            "discipline": pick(["fifo", "fifo", "lifo", "random"]),
            "overtake": pick([True, False]),
            "queue_limit": limit,
            "on_full": "balk" if limit is None else pick(["balk", "push_out"]),
        }

    def rank(item, member):
        number = item + int(member.name[1]) if isinstance(item, int) else 1
        return (number * (1 + sim.now)) % 3 if number % 5 else None

    def bake(lots, grant):
        yield wait_for(2, mode="baking")
        return lots

    members = []
    for number in range(4):
        shifts = ps.Schedule({0: 2, dice.randint(2, 6): pick([0, 1]), 9: 1}, period=12)
        on_drop = pick(["finish", "preempt", "delay"])
        capacity = shifts if on_drop != "finish" else pick([1, 2, shifts])
        members.append(sim.resource(f"m{number}", capacity, on_drop=on_drop, **options()))
    rules = ["first", "longest_idle", "cyclic", "random"]
    pools = [
        sim.pool(f"p{n}", dice.sample(members, dice.randint(1, 3)), choose=pick(rules), **options())
        for n in range(3)
    ]
    fitters = sim.pool("f", [sim.resource("f1"), sim.resource("f2")], **options())
    belt = sim.conveyor("belt", 2, transit=2, gap=pick([0, 1]))
    for number in range(dice.randint(0, 4)):
        place = pick([*members, *pools, belt])
        place.breakdowns(
            dice.randint(2, 9),
            dice.randint(1, 3),
            units=None if place is belt else pick([None, 1]),
            repairer=pick([None, None, fitters]),
            clock=pick(["calendar", "busy", "busy" if place is belt else "working", "uses"]),
            preempt=pick([True, False]),
            name=f"stop{number}",
        )
    terms = {"most": 3, "within": 4, "by": lambda item: item % 2, "using": pick(members + pools)}
    return members + pools, belt, sim.batch("load", style(bake), 2, **terms)


def factory(sim, seed, style):
    """Returns a diary of all that the jobs see, which is written as the run goes."""
    dice, diary = random.Random(seed), []
    places, belt, load = furnish(sim, dice, style)

    def ask(pick, item):
        terms = {"priority": pick([0, 1, 2]), "timeout": pick([3, 8, 20]), "item": item}
        terms["on_preempt"] = pick(["resume", "restart", "raise"])
        return pick(
            [
                lambda: capture(pick(places), preempt=pick([True, False]), **terms),
                lambda: capture(pick(places[4:]), 2, preempt=pick([True, False]), **terms),
                lambda: ps.capture_all(pick(places), pick([belt, *places[4:]]), **terms),
                lambda: ps.capture_any(pick(places), pick(places), **terms),
                lambda: ps.first_of(capture(pick(places), **terms), capture(belt)),
            ]
        )()

    def heir():
        try:
            yield wait_for(1, mode="cleaning")
        except MISHAPS as mishap:
            diary.append((sim.now, type(mishap)))

    def job(item):
        pick = random.Random(f"{seed} {item}").choice
        sim.current.kind = pick([None, "a", "b"])
        for _ in range(3):
            try:
                if not pick(range(5)):
                    diary.append((item, (yield ps.join(load, item, timeout=pick([None, 5])))))
                    continue
                outcome = yield ask(pick, item)
                with outcome[1] if isinstance(outcome, tuple) else outcome as grant:
                    diary.append((item, sim.now, [each.name for each in grant.resources]))
                    yield wait_for(pick([0, 1, 3]), mode=pick([None, "setup"]))
                    if belt in grant.resources:
                        yield ps.ride(belt, timeout=9)
                    elif not pick(range(4)):
                        grant.pass_to(sim.start(style(heir)))
            except MISHAPS as mishap:
                diary.append((item, sim.now, type(mishap)))
            except ps.ModelError as error:
                assert "never has more" in str(error) or "no longer held" in str(error)

    for item in range(14):
        process = sim.start(style(job), item, at=dice.randint(0, 15))
        act = dice.choice([None] * 5 + [process.interrupt, process.cancel, process.suspend])
        if act is not None:
            sim.schedule(act, at=(time := dice.randint(0, 25)))
            sim.schedule(process.resume, at=time + 2)
    return diary


@pytest.mark.parametrize("seed", slow_after(15, range(40)))
def test_a_factory_keeps_its_books_however_it_is_run(seed, greenlet_style):
    outcomes = []
    for style, careful in [(lambda life: life, True), (greenlet_style, False)]:
        with ps.Simulation(seed, warmup=3, periods=20, check=careful, record=careful) as sim:
            diary = factory(sim, seed, style)
            report = sim.run(until=80)
            outcomes.append((diary.copy(), report.to_dict()))
            if careful:
                look_at(sim, report)
    assert outcomes[0] == outcomes[1]


def look_at(sim, report):
    testing.assert_littles_law(sim)
    for shares in modes_in(report).values():
        assert sum(shares.values()) == pytest.approx(1)
        assert min(shares.values()) >= 0
    for pool in (sim[f"p{number}"] for number in range(3)):
        in_use = [report[f"{member.name}.in_use.mean"] for member in pool.members]
        assert report[f"{pool.name}.in_use.mean"] == pytest.approx(sum(in_use))
    stages = ps.simulation.backstage.recording(sim, "the test").stages()
    for name in ("m0", "m1", "m2", "m3", "belt", "p0", "p1", "p2", "load"):
        for figure, kinds in ("in_use", {"served"}), ("queue", {"waiting", "preempted"}):
            if figure == "queue" or name[0] in "mb":
                own = [s for s in stages if s.subject == name and s.stage in kinds]
                weights = [s.units if figure == "in_use" else 1 for s in own]
                times = [max(s.end, 3) - max(s.start, 3) for s in own]
                area = sum(time * weight for time, weight in zip(times, weights, strict=True))
                assert area == pytest.approx(report[f"{name}.{figure}.mean"] * 77), (name, figure)
    assert "job-1" in sim.explain("job-1")
    assert "p0" in ps.animate(sim).html
