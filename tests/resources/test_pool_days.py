"""Pools and ranks on generated days, against a plain resource and against a slow, obvious model."""

import heapq
from itertools import count

import pytest
from cast import Cast
from hypothesis import given
from hypothesis import strategies as st
from marks import hangs_on_the_clock

import procsim as ps

SMALL = st.integers(0, 4)
JOB = st.fixed_dictionaries(
    {
        "at": st.integers(0, 12),
        "work": st.integers(0, 6),
        "priority": st.integers(0, 2),
        "timeout": st.none() | SMALL,
    }
)


@hangs_on_the_clock
@given(
    jobs=st.lists(st.tuples(JOB, st.integers(1, 3), st.booleans()), max_size=14),
    size=st.integers(1, 4),
    preemptive=st.booleans(),
    on_preempt=st.sampled_from(["resume", "restart", "raise"]),
    choose=st.sampled_from(["first", "longest_idle", "cyclic", "random"]),
    options=st.fixed_dictionaries(
        {
            "discipline": st.sampled_from(["fifo", "lifo", "random"]),
            "queue_limit": st.none() | SMALL,
            "overtake": st.booleans(),
        }
    ),
)
def test_like_members_give_a_plain_resources_figures(
    style, jobs, size, preemptive, on_preempt, choose, options
):
    def day(make, **more):
        with ps.Simulation(seed=1, check=True, warmup=2, periods=5) as sim:
            cast, desk = Cast(sim, style), make(sim, "desk", size, target=1, **options, **more)
            for name, (job, units, preempt) in enumerate(jobs):
                terms = {"preempt": preempt} if preemptive else {"units": min(units, size)}
                cast.job(name, desk, on_preempt=on_preempt, **job, **terms)
            return cast.run(), cast.report.to_dict()

    (fates, figures), plain = day(ps.Simulation.pool, choose=choose), day(ps.Simulation.resource)
    assert fates == plain[0]
    assert figures == pytest.approx(plain[1], nan_ok=True)


def rank_at(now, item, member):
    skills, slope, costs = item
    return (slope * now + costs[member]) % 5 if member in skills else None


class Obvious:
    """After each event, list every pair of a waiter and a free member, and grant the best."""

    def __init__(self, pools, jobs):
        self.pools, self.jobs = pools, jobs
        self.events, self.serial = [], count()
        self.waiting, self.busy, self.fates = [], set(), {}
        self.idle_since, self.latest = [0] * 4, [-1] * len(pools)
        for name, job in enumerate(jobs):
            self.plan(job["at"], 0, self.ask, name)
        while self.events:
            self.now, _, _, event, subject = heapq.heappop(self.events)
            event(subject)

    def plan(self, time, rank, event, subject):
        heapq.heappush(self.events, (time, rank, next(self.serial), event, subject))

    def ask(self, name):
        self.waiting.append(name)
        self.dispatch()
        if self.jobs[name]["timeout"] is not None:
            self.plan(self.now + self.jobs[name]["timeout"], 1, self.give_up, name)

    def give_up(self, name):
        if name in self.waiting:
            self.waiting.remove(name)
            self.fates[name] = None

    def free(self, member):
        self.busy.remove(member)
        self.idle_since[member] = self.now
        self.dispatch()

    def best_pair(self, pool):
        members, choose, ranked = self.pools[pool]
        pairs = []
        for turn, name in enumerate(self.waiting):
            job = self.jobs[name]
            for place, member in enumerate(members):
                rank = rank_at(self.now, job["item"], member) if ranked else 0
                if job["pool"] == pool and member not in self.busy and rank is not None:
                    liking = {
                        "first": 0,
                        "longest_idle": self.idle_since[member],
                        "cyclic": place <= self.latest[pool],
                    }
                    pairs.append((job["priority"], rank, turn, liking[choose], place, pool))
        return min(pairs, default=None)

    def dispatch(self):
        while offers := [p for p in map(self.best_pair, range(len(self.pools))) if p]:
            _, _, turn, _, place, pool = min(offers, key=lambda pair: (pair[0], pair[2]))
            name, member = self.waiting.pop(turn), self.pools[pool][0][place]
            self.busy.add(member)
            self.latest[pool], self.fates[name] = place, (member, self.now)
            self.plan(self.now + self.jobs[name]["work"], 0, self.free, member)


MEMBERS = st.lists(st.integers(0, 3), min_size=1, max_size=4, unique=True)
POOL = st.tuples(MEMBERS, st.sampled_from(["first", "longest_idle", "cyclic"]), st.booleans())
ITEM = st.tuples(MEMBERS, SMALL, st.tuples(SMALL, SMALL, SMALL, SMALL))


@pytest.mark.filterwarnings("ignore:nothing else can happen")
@given(
    pools=st.lists(POOL, min_size=1, max_size=3),
    drawn=st.lists(st.tuples(JOB, SMALL, ITEM), min_size=5, max_size=20),
    check=st.booleans(),
)
@pytest.mark.slow
def test_overlapping_pools_with_ranks_do_as_the_obvious_model_does(style, pools, drawn, check):
    jobs = [job | {"pool": pool % len(pools), "item": item} for job, pool, item in drawn]
    fates = {}
    with ps.Simulation(seed=1, check=check) as sim:
        staff = [sim.resource(str(number)) for number in range(4)]

        def rank(item, member):
            return rank_at(sim.now, item, int(member.name))

        made = [
            sim.pool(
                f"p{i}", [staff[m] for m in members], choose=rule, rank=rank if ranked else None
            )
            for i, (members, rule, ranked) in enumerate(pools)
        ]

        def life(name, pool, at, work, priority, timeout, item):
            try:
                with (yield ps.capture(pool, priority=priority, timeout=timeout, item=item)) as got:
                    fates[name] = int(got.resource.name), sim.now
                    yield ps.wait_for(work)
            except ps.TimedOut:
                fates[name] = None

        for name, job in enumerate(jobs):
            terms = [job[key] for key in ("at", "work", "priority", "timeout", "item")]
            sim.start(style(life), name, made[job["pool"]], *terms, at=job["at"])
        sim.run()
        assert [member.available for member in staff] == [1] * 4
    assert fates == Obvious(pools, jobs).fates
