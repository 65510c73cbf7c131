"""A world in which actors follow scripts that mix every feature, and keep their own books.

All times are whole numbers, so nothing changes between two ticks, and what is seen at each tick
adds up to the exact time integrals.
"""

from collections import Counter
from contextlib import suppress
from math import inf, isnan

from cast import MISHAPS

import procsim as ps

SHELF, VAT = 2, 4


class Actor:
    def __init__(self, name):
        self.name = name
        self.process = None
        self.paused = False
        self.asked = {}  # units by resource, of the capture that it waits in
        self.held = {}
        self.terms = {}  # of its latest capture of each resource
        self.jointly = False
        self.excuse = None  # true while it has reason to wait
        self.deadline = inf
        self.transfer = None
        self.work = self.received = None


class Workshop:
    def __init__(self, layout, style, **options):
        # Units that wear together would fail between two ticks.
        shared = any(f and f["clock"] == "busy" and f["units"] for _, f in layout)
        sim = self.sim = ps.Simulation(seed=1, resolution=1 if shared else None, **options)
        self.style, self.layout = style, layout
        self.resources = [sim.resource(f"r{i}", **terms) for i, (terms, _) in enumerate(layout)]
        for i, (_, failures) in enumerate(layout):
            if failures is not None:
                crew = self.resources[-1] if failures["repairer"] and i < 2 else None
                self.resources[i].breakdowns(**failures | {"repairer": crew})
        self.shelf, self.vat = sim.store("shelf", SHELF), sim.tank("vat", VAT)
        self.pond = sim.tank("pond", 4, level=2, rate=1)
        self.dial, self.bell = sim.state("dial", 0), sim.signal("bell")
        self.actors, self.history, self.doors = [], [], []
        self.offered, self.stocked, self.taken = [], [], []
        self.poured = self.maybe_poured = self.rings = 0
        self.areas = Counter()
        sim.schedule(print, at=1e6)  # a stall is then never final
        sim.run(until=0)

    def enter(self, script, delay, by_arrival):
        actor = Actor(f"a{len(self.actors)}")
        self.actors.append(actor)

        @self.style
        def life():
            actor.process = self.sim.current
            yield from self.follow(actor, script)

        if by_arrival:
            self.sim.arrivals(life, at=[self.sim.now + delay], name=actor.name)
            self.doors.append(actor)
        else:
            actor.process = self.sim.start(life, name=actor.name, after=delay)

    def follow(self, actor, script):
        for verb, *arguments in script:
            try:
                outcome = yield from getattr(self, verb)(actor, *arguments)
            except MISHAPS as error:
                outcome = type(error).__name__, getattr(error, "remaining", None)
                # Which of its holdings is gone it cannot rely on, so it gives them all up.
                if isinstance(error, ps.Preempted) and actor.held:
                    raise
            self.history.append((self.sim.now, actor.name, verb, outcome))

    def delay(self, actor, request, timeout, excuse):
        actor.excuse = excuse
        actor.deadline = inf if timeout is None else self.sim.now + timeout
        try:
            return (yield request)
        except ps.TimedOut:
            assert self.sim.now >= actor.deadline
            raise
        finally:
            actor.excuse, actor.deadline = None, inf

    def work(self, actor, length, listening):
        actor.work, actor.received = length, 0
        restarts = any(actor.terms[r]["on_preempt"] == "restart" for r in actor.held)
        left = 0
        try:
            if not listening:
                yield ps.wait_for(length)
            elif (yield ps.first_of(ps.wait_for(length), ps.wait_until(self.bell)))[0]:
                return "bell"
        except (ps.Interrupted, ps.Preempted) as error:
            left = error.remaining
            assert actor.received + left >= length if restarts else actor.received + left == length
            raise
        finally:
            actor.work = None
        assert actor.received >= length if restarts else actor.received == length
        return "done"

    def hold(self, actor, how, wanted, terms, script):
        needs = {self.resources[i]: units for i, units in wanted.items()}
        needs = {r: units for r, units in needs.items() if r not in actor.held}
        if not needs:
            return None
        if how in ("one", "preempt"):
            needs = dict([next(iter(needs.items()))])
            request = ps.capture(*next(iter(needs.items())), preempt=how == "preempt", **terms)
        elif how == "race":
            request = ps.first_of(*[ps.capture(r, n, **terms) for r, n in needs.items()])
        else:
            request = (ps.capture_all if how == "all" else ps.capture_any)(needs, **terms)
        actor.asked, actor.jointly = needs, how == "all"
        actor.terms |= dict.fromkeys(needs, terms | {"preempt": how == "preempt"})
        try:
            grant = yield from self.delay(
                actor, request, terms["timeout"], lambda: self.is_queued(actor)
            )
        finally:
            actor.asked = {}
        grant = grant[1] if how == "race" else grant
        got = needs if how == "all" else {grant.resource: needs[grant.resource]}
        actor.held |= got
        try:
            with grant:
                yield from self.follow(actor, script)
        finally:
            for resource in got:
                del actor.held[resource]
        return [resource.name for resource in got]

    def is_queued(self, actor):
        return any(actor.process in resource.waiting for resource in actor.asked)

    def stock(self, actor, timeout):
        item = len(self.offered)
        self.offered.append(item)
        request = ps.put(self.shelf, item, timeout=timeout)
        try:
            yield from self.delay(actor, request, timeout, lambda: len(self.shelf) >= SHELF)
        except MISHAPS:
            self.offered[item] = None
            raise
        self.stocked.append(item)

    def take(self, actor, count, timeout):
        actor.transfer = "take", count
        request = ps.get(self.shelf, count, timeout=timeout)
        try:
            items = yield from self.delay(
                actor, request, timeout, lambda: len(self.shelf) < self.largest("take")
            )
        finally:
            actor.transfer = None
        self.taken += items
        return items

    def pour(self, actor, amount, timeout):
        actor.transfer = "pour", amount
        self.maybe_poured += amount  # and stays so if it is cancelled before it hears
        request = ps.put(self.vat, amount, timeout=timeout)
        try:
            yield from self.delay(
                actor, request, timeout, lambda: self.vat.level + self.largest("pour") > VAT
            )
        except MISHAPS:
            self.maybe_poured -= amount
            raise
        finally:
            actor.transfer = None
        self.maybe_poured -= amount
        self.poured += amount

    def draw(self, actor, amount, timeout):
        actor.transfer = "draw", amount
        request = ps.get(self.vat, amount, timeout=timeout)
        try:
            yield from self.delay(
                actor, request, timeout, lambda: self.vat.level < self.largest("draw")
            )
        finally:
            actor.transfer = None
        self.poured -= amount

    def transfers(self, verb):
        return [(a, a.transfer[1]) for a in self.actors if a.transfer and a.transfer[0] == verb]

    def largest(self, verb):
        return max(size for _, size in self.transfers(verb))

    def watch(self, actor, kind, limit, timeout):
        dial, pond, rings = self.dial, self.pond, self.rings
        other = self.actors[limit % len(self.actors)].process
        if kind == "end" and other in (None, actor.process):
            return
        what, met = {
            "threshold": (dial.at_least(limit), lambda: dial.value >= limit),
            "equals": (dial.equals(limit), lambda: dial.value == limit),
            "predicate": (lambda: dial.value < limit,) * 2,
            "on": (lambda: self.resources[0].available >= limit,) * 2,
            "flood": (pond.at_least(limit), lambda: pond.level >= limit),
            "ebb": (pond.at_most(limit), lambda: pond.level <= limit),
            "bell": (self.bell, lambda: self.rings > rings),
            "end": (other, lambda: not other.alive),
        }[kind]
        on = self.resources[0] if kind == "on" else None
        request = ps.wait_until(what, on=on, timeout=timeout)
        yield from self.delay(actor, request, timeout, lambda: not met())
        assert met()

    def meddle(self, actor, verb, number):
        self.poke(verb, number, actor)
        yield from ()

    def poke(self, verb, number, by=None):
        if verb == "ring":
            self.rings += 1
            self.bell.fire()
        elif verb == "turn":
            self.dial.value = number % 4
        elif verb == "flow":
            self.pond.rate = number % 3 - 1
        elif verb == "resize":
            self.resources[number % 3].capacity = number // 3
        elif self.actors and (actor := self.actors[number % len(self.actors)]).process:
            if actor is by and verb == "suspend":
                return
            actor.paused = {"suspend": True, "resume": False}.get(verb, actor.paused)
            getattr(actor.process, verb)()

    def present(self):
        return [actor for actor in self.actors if actor.process and actor.process.alive]

    def tick(self):
        """Finish this instant, check the books, and move on by one."""
        self.sim.run(until=self.sim.now)
        self.audit()
        for actor in self.present():
            equipped = all(actor.process in resource.holders for resource in actor.held)
            if actor.work is not None and equipped and not actor.paused:
                actor.received += 1
        for r in self.resources:
            self.areas[f"{r.name}.in_use.mean"] += r.in_use
            self.areas[f"{r.name}.queue.mean"] += len(r.waiting)
            self.areas[f"{r.name}.down"] += r.down
            self.areas[r] += max(r.capacity, r.in_use)
        self.areas["shelf.mean"] += len(self.shelf)
        self.sim.run(until=self.sim.now + 1)

    def audit(self):
        for resource, (terms, _) in zip(self.resources, self.layout, strict=True):
            self.audit_units(resource, terms)
            self.audit_queue(resource, terms)
        for actor in self.present():
            if actor.excuse is not None and not actor.paused:
                assert actor.excuse(), f"{actor.name} was not woken"
                assert actor.deadline > self.sim.now, f"{actor.name} did not time out"
        self.audit_goods()
        self.audit_report()

    def actor_of(self, process):
        return next((actor for actor in self.actors if actor.process is process), None)

    def units_of(self, process, resource):
        actor = self.actor_of(process)
        return 1 if actor is None else (actor.held | actor.asked)[resource]  # a repair takes one

    def audit_units(self, resource, terms):
        holders, waiting = resource.holders, resource.waiting
        assert resource.in_use == sum(self.units_of(process, resource) for process in holders)
        assert all(process.alive for process in holders + waiting)
        assert len(set(holders + waiting)) == len(holders) + resource.queue_length
        if terms["on_drop"] == "preempt":
            assert resource.in_use <= resource.capacity
        for actor in self.present():
            if not actor.paused and resource in actor.asked:
                assert actor.process not in holders
            if resource in actor.held and actor.terms[resource]["on_preempt"] != "raise":
                assert actor.process in holders + waiting

    def priority_of(self, process, resource):
        actor = self.actor_of(process)
        return 0 if actor is None else actor.terms[resource]["priority"]

    def may_go(self, process, resource):
        line = resource.waiting
        overtake = self.layout[self.resources.index(resource)][0]["overtake"]
        concerned = [process] if overtake else line[: line.index(process) + 1]
        return all(self.units_of(other, resource) <= resource.available for other in concerned)

    def audit_queue(self, resource, terms):
        priorities = [self.priority_of(process, resource) for process in resource.waiting]
        assert priorities == sorted(priorities)
        for process, priority in zip(resource.waiting, priorities, strict=True):
            actor = self.actor_of(process)
            needs = [resource]
            if actor and actor.jointly and resource in actor.asked:
                needs = [r for r in actor.asked if process in r.waiting]
            assert not all(self.may_go(process, r) for r in needs), f"{process} could be served"
            if actor and actor.terms[resource]["preempt"] and not resource.down:
                kept = [p for p in resource.holders if self.priority_of(p, resource) <= priority]
                room = resource.capacity - sum(self.units_of(p, resource) for p in kept)
                units = self.units_of(process, resource)
                assert not resource.available < units <= room, f"{process} could preempt"

    def audit_goods(self):
        def unheard(verb):
            return sum(size for actor, size in self.transfers(verb) if actor.paused)

        found = self.shelf.items + self.taken
        assert len(found) == len(set(found))
        assert set(found) <= set(self.offered)
        assert len(set(self.stocked) - set(found)) <= unheard("take")
        assert self.poured - unheard("draw") <= self.vat.level <= self.poured + self.maybe_poured

    def audit_report(self):
        report, now = self.sim.report(), self.sim.now
        for name, area in self.areas.items():
            if isinstance(name, str):
                assert abs(report[name] * now - area) < 1e-9, name
        for resource in self.resources:
            utilization = report[f"{resource.name}.utilization"]
            with suppress(ZeroDivisionError):
                expected = self.areas[f"{resource.name}.in_use.mean"] / self.areas[resource]
                assert abs(utilization - expected) < 1e-9
            assert isnan(utilization) or 0 <= utilization <= 1
        for actor in self.doors:
            arrived, finished, present = (
                report[f"{actor.name}.{figure}"] for figure in ("arrived", "finished", "present")
            )
            assert arrived == finished + present == (actor.process is not None)
            assert present == (actor in self.present())
