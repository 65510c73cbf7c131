from collections import Counter

import pytest
from cast import Cast
from jobs import sim_both_ways  # noqa: F401

import procsim as ps
import procsim.testing
from procsim import capture, capture_all, free, wait_for


class Ward(Cast):
    """A cast whose jobs' fates are who served them at first, and from when to when."""

    def job(self, name, *needs, work, at=0, **terms):
        def life():
            several = len(needs) > 1 and not isinstance(needs[1], int)
            with (yield (capture_all if several else capture)(*needs, **terms)) as grant:
                served, who = self.sim.now, "+".join(each.name for each in grant.resources)
                yield wait_for(work)
            return who, served, self.sim.now

        return self.start(name, life, at=at)


@pytest.fixture
def ward(sim, style):
    return Ward(sim, style)


def staff(sim, *names, **options):
    return [sim.resource(name, **options) for name in names]


def test_a_member_of_two_pools_serves_whoever_asked_first(sim, ward):
    ann, bob = staff(sim, "ann", "bob")
    weld, anyone = sim.pool("weld", [ann]), sim.pool("any", [ann, bob])
    for at, (pool, work) in enumerate([(anyone, 5), (anyone, 6), (weld, 4), (anyone, 1)]):
        ward.job(at, pool, work=work, at=at)
    assert ward.run() == {0: ("ann", 0, 5), 1: ("bob", 1, 7), 2: ("ann", 5, 9), 3: ("bob", 7, 8)}
    report = ward.report
    assert (report["weld.wait.mean"], report["any.wait.mean"]) == (3, pytest.approx(4 / 3))
    assert report["weld.reneged"] == report["any.reneged"] == 0
    assert (report["weld.utilization"], report["any.in_use.mean"]) == (1, pytest.approx(16 / 9))


@pytest.mark.parametrize("discipline", ["fifo", "lifo", "random"])
def test_between_queues_priority_counts_and_then_the_time_of_asking(sim, ward, discipline):
    ann = sim.resource("ann")
    pool = sim.pool("pool", [ann], discipline=discipline)
    ward.job("first", ann, work=5)
    ward.job("direct", ann, work=1, at=1)
    ward.job("pooled", pool, work=1, at=2)
    ward.job("urgent", pool, work=1, at=3, priority=-1)
    fates = ward.run()
    assert [fates[name][1] for name in ("urgent", "direct", "pooled")] == [5, 6, 7]


@pytest.mark.parametrize(
    ("choose", "expected"), [("first", "1211"), ("cyclic", "1231"), ("longest_idle", "1232")]
)
def test_choose_picks_among_the_free(sim, ward, choose, expected):
    crew = sim.pool("c", 3, choose=choose)
    for job, (at, work) in enumerate([(0, 3), (1, 1), (4, 1), (6, 1)]):
        ward.job(job, crew, work=work, at=at)
    fates = ward.run()
    assert "".join(fates[job][0][-1] for job in range(4)) == expected


@pytest.mark.parametrize(("units", "teams"), [(1, 4), (2, 6)])
def test_a_random_choice_is_even_and_the_same_under_check(units, teams):
    def choices(check):
        sim, found = ps.Simulation(seed=1, check=check), []
        crew = sim.pool("crew", 4, choose="random")

        def job():
            with (yield capture(crew, units)) as grant:
                found.append(frozenset(member.name for member in grant.resources))

        sim.arrivals(job, every=1, count=1200)
        sim.run()
        return found

    counts = Counter(found := choices(False))
    assert found == choices(True)
    assert len(counts) == teams
    assert all(abs(count - 1200 / teams) < 4 * (1200 / teams) ** 0.5 for count in counts.values())


def test_members_that_it_made_have_no_rows_unless_asked(sim):
    quiet, told = sim.pool("quiet", 2), sim.pool("told", 2, report_members=True)
    rows = {name.partition(".")[0] for name in sim.run(until=1)}
    assert rows == {"quiet", "told", "told-1", "told-2"}
    assert [sim["quiet-1"], sim["told-2"]] == [quiet.members[0], told.members[1]]


def test_a_pool_among_the_members_stands_for_its_own(sim):
    ann, bob, cy = staff(sim, "ann", "bob", "cy")
    early, late = sim.pool("early", [ann, bob]), sim.pool("late", [bob, cy])
    assert sim.pool("all", [early, late]).members == [ann, bob, cy]


def test_a_pool_made_in_mid_run_knows_who_is_busy(sim, ward):
    ann, bob = staff(sim, "ann", "bob")
    ward.job("a", ann, work=4)
    ward.run(2)
    crew = sim.pool("crew", [ann, bob])
    assert (crew.in_use, crew.available, crew.capacity) == (1, 1, 2)
    assert sim.run(until=6)["crew.utilization"] == 2 / 8


def test_members_keep_their_shifts(sim, ward):
    day = sim.resource("day", ps.Schedule({8: 1, 16: 0}, period=24))
    late = sim.resource("late", ps.Schedule({12: 1, 20: 0}, period=24))
    crew = sim.pool("crew", [day, late])
    for name, at, work in [("a", 0, 10), ("b", 9, 1), ("c", 21, 1)]:
        ward.job(name, crew, work=work, at=at)
    assert ward.run() == {"a": ("day", 8, 18), "b": ("late", 12, 13), "c": ("day", 32, 33)}
    assert ward.report["crew.utilization"] == pytest.approx(12 / (10 + 8 + 1))


def test_a_predicate_on_a_pool_is_woken_by_a_members_shift(sim, ward):
    crew = sim.pool("crew", [sim.resource("day", ps.Schedule({8: 1, 16: 0}, period=24))])
    ward.ask("early", lambda: ps.wait_until(lambda: crew.available, on=crew))
    assert ward.run()["early"] == (None, 8)


def test_work_stays_in_a_member_that_breaks_down(sim, ward):
    mills = sim.pool("mill", 2)
    mills.members[0].breakdowns(up=[2], down=3)
    ward.job("a", mills, work=4)
    ward.job("b", mills, work=1, at=3)
    assert ward.run() == {"a": ("mill-1", 0, 7), "b": ("mill-2", 3, 4)}
    assert (ward.report["mill.preempted"], ward.report["mill.down"]) == (1, 3 / 7)


def test_work_that_a_shift_cuts_off_is_taken_up_by_a_colleague(sim, ward):
    day = sim.resource("day", ps.Schedule({0: 1, 5: 0}), on_drop="preempt")
    crew = sim.pool("crew", [day, sim.resource("night", ps.Schedule({6: 1}))])

    def patient():
        with (yield capture(crew)) as grant:
            yield wait_for(8)
        return grant.resource.name, sim.now

    ward.start("a", patient)
    assert ward.run() == {"a": ("night", 9)}


def test_a_repaired_member_first_takes_up_the_work_that_is_in_it(sim, ward):
    crew = sim.pool("crew", 2)
    crew.members[0].breakdowns(up=[2], down=1)
    ward.job("stays", crew, work=4, priority=1)
    ward.job("moves", crew, work=4, priority=1)
    ward.job("emergency", crew, work=20, at=1, preempt=True)
    fates = ward.run()
    assert (fates["stays"], fates["moves"]) == (("crew-1", 0, 5), ("crew-2", 0, 8))


def test_an_emergency_takes_the_member_with_the_least_urgent_work(sim, ward):
    crew = sim.pool("crew", 2)
    ward.job("a", crew, work=3, priority=1)
    ward.job("b", crew, work=5, priority=2)
    ward.job("c", crew, work=9, at=1, preempt=True)
    assert ward.run() == {"a": ("crew-1", 0, 3), "b": ("crew-2", 0, 7), "c": ("crew-2", 1, 10)}


def test_each_member_of_a_pool_fails_by_itself(sim, ward):
    mills = sim.pool("mill", 2)
    mills.breakdowns(up=3, down=1, clock="busy")
    ward.job("a", mills, work=4)
    ward.job("b", mills, work=4, at=2)
    assert ward.run() == {"a": ("mill-1", 0, 5), "b": ("mill-2", 2, 7)}


def test_a_pool_makes_repairs_and_its_rank_is_told_what_broke(sim, ward):
    can_mend = {"fitter-1": "press", "fitter-2": "lathe"}
    fitters = sim.pool(
        "fitter", 2, rank=lambda broken, fitter: 0 if can_mend[fitter.name] == broken.name else None
    )
    lathe = sim.resource("lathe")
    lathe.breakdowns(up=[1], down=2, repairer=fitters)
    ward.job("elsewhere", fitters.members[1], work=4)
    ward.job("part", lathe, work=2)
    assert ward.run()["part"] == ("lathe", 0, 7)


def test_several_units_come_from_several_members_and_hold_up_the_queue(sim, ward):
    crew = sim.pool("c", [sim.resource("ann"), sim.resource("temps", 2)])
    ward.job("a", crew, 2, work=4)
    ward.job("b", crew, 3, work=1, at=1)
    ward.job("c", crew, work=1, at=2)
    assert ward.run() == {"a": ("ann+temps", 0, 4), "b": ("ann+temps", 4, 5), "c": ("ann", 5, 6)}
    assert ward.report["c.wait.count"] == 3


def test_an_endless_member_takes_the_overflow(sim, ward):
    crew = sim.pool("crew", [sim.resource("ann"), sim.resource("agency", float("inf"))])
    for job in range(3):
        ward.job(job, crew, work=1)
    assert [who for who, _, _ in ward.run().values()] == ["ann", "agency", "agency"]
    assert crew.capacity == crew.available == float("inf")


def test_a_grant_is_freed_by_its_pool_its_member_or_itself(sim, ward):
    crew, seen = sim.pool("crew", 3), []

    def job():
        team = yield capture(crew, 3)
        for request in (lambda: free(crew, 1), lambda: free(team.resource), lambda: free(team)):
            seen.append(crew.in_use)
            yield request()
        return team.units, crew.in_use

    ward.start("job", job)
    assert (ward.run(), seen) == ({"job": (3, 0)}, [3, 2, 1])


def test_capture_all_says_which_member(sim, ward):
    machine, crew = sim.resource("machine"), sim.pool("crew", 2)
    ward.job("other", crew, work=9)
    ward.job("setter", machine, work=2)
    ward.ask("job", lambda: capture_all(machine, crew), at=1)
    grant, when = ward.run()["job"]
    assert (grant[crew], grant[machine], grant.resource) == (crew.members[1], machine, machine)
    assert when == 2
    with pytest.raises(ps.InputError, match="has nothing of crew-1"):
        grant[crew.members[0]]


def test_pools_that_overlap_give_different_members(sim, ward):
    ann, bob = staff(sim, "ann", "bob")
    anyone, weld = sim.pool("any", [ann, bob]), sim.pool("weld", [ann])
    ward.job("a", anyone, weld, work=2)
    ward.job("b", bob, work=3, at=2.5)
    ward.job("c", anyone, ann, work=1, at=3)
    assert ward.run() == {
        "a": ("bob+ann", 0, 2),
        "b": ("bob", 2.5, 5.5),
        "c": ("bob+ann", 5.5, 6.5),
    }


def test_capture_any_and_first_of_take_pools(sim, ward):
    crew, spare = sim.pool("crew", 1), sim.resource("spare")
    ward.job("a", crew, work=2)
    ward.job("b", spare, work=9)
    ward.ask("any", lambda: ps.capture_any(spare, crew), at=1)
    ward.ask("first", lambda: ps.first_of(wait_for(0.5), capture(crew)), at=1)
    fates = ward.run()
    assert (fates["any"][0].resource.name, fates["any"][1]) == ("crew-1", 2)
    assert fates["first"] == ((0, None), 1.5)
    assert (crew.reneged, spare.reneged) == (1, 0)


def test_a_caller_balks_or_gives_up_once_however_many_members(sim, ward):
    crew = sim.pool("crew", 2, queue_limit=1, target=1)
    for job in range(4):
        ward.job(job, crew, work=5, timeout=2)
    fates = ward.run()
    assert (fates[2], fates[3]) == ((ps.TimedOut, 2), (ps.QueueFull, 0))
    assert [ward.report[f"crew.{name}"] for name in ("balked", "reneged", "within")] == [1, 1, 0.5]


def test_a_deadlock_through_a_pool_is_named(sim, style):
    crew, van = sim.pool("crew", 2), sim.resource("van")

    def job(first, second):
        yield capture(first)
        yield wait_for(1)
        yield capture(second)

    for order in [(crew, van), (crew, van), (van, crew)]:
        sim.start(style(job), *order)
    with pytest.raises(ps.Deadlock, match=r"holds crew-1 and waits for van.*waits for crew\."):
        sim.run()


@pytest.mark.parametrize("overlapping", [False, True])
def test_a_team_that_is_never_on_duty_together_is_warned_of(sim, ward, overlapping):
    day = sim.resource("day", ps.Schedule({0: 1, 12: 0}, period=24))
    crew = sim.pool("crew", [day, sim.resource("night", ps.Schedule({0: 0, 12: 1}, period=24))])
    ward.job("team", crew, day if overlapping else 2, work=1)
    with pytest.warns(ps.SimulationWarning, match="left queued: team for"):
        ward.run()
    assert sim.now == 0


def test_it_is_no_deadlock_while_another_member_will_come_free(sim):
    crew, van = sim.pool("crew", 2), sim.resource("van")

    def job(first, second, work):
        yield capture(first)
        yield wait_for(work)
        if second:
            yield capture(second)

    for terms in [(crew, van, 1), (crew, None, 9), (van, crew, 1)]:
        sim.start(job, *terms)
    sim.run(until=5)
    ps.testing.assert_no_deadlock(sim)
    assert sim.run().time == 9


@pytest.mark.parametrize(
    ("members", "options", "words"),
    [
        (lambda ann: [], {}, "has no members"),
        (lambda ann: 0, {}, "has no members"),
        (lambda ann: 1.5, {}, "whole number"),
        (lambda ann: [ann, ann], {}, "ann is named twice"),
        (lambda ann: ["ann"], {}, "Pass what sim.resource"),
        (lambda ann: ann, {}, "a list of resources"),
        (lambda ann: {ann}, {}, "a list of resources"),
        (lambda ann: ps.Schedule({0: 2}), {}, "Shifts go on the members"),
        (lambda ann: [ps.Simulation().resource("x")], {}, "another simulation"),
        (lambda ann: 2, {"choose": "best"}, "choose must be"),
        (lambda ann: 2, {"choose": "random", "discipline": "x"}, "discipline must be"),
        (lambda ann: [ann], {"rank": lambda job: 0}, "an item and a member"),
        (lambda ann: [ann], {"on_full": "push_out"}, "needs a queue_limit"),
    ],
)
def test_a_bad_pool_is_refused_and_leaves_nothing_behind(sim, members, options, words):
    ann = sim.resource("ann")
    with pytest.raises(ps.SimulationError, match=words):
        sim.pool("crew", members(ann), **options)
    assert sim.pool("crew", 2, choose="random").capacity == 2
    assert {name.partition(".")[0] for name in sim.run()} == {"ann", "crew"}


def test_a_pools_capacity_is_not_set_and_more_than_it_has_is_an_error(sim, ward):
    crew = sim.pool("crew", 2)
    with pytest.raises(ps.ModelError, match="Set theirs"):
        crew.capacity = 3
    ward.job("big", crew, 3, work=1)
    with pytest.raises(ps.ModelError, match="3 units of crew were asked for, and it has only 2"):
        ward.run()
