"""Named processes for small scenes, and a record of what became of each."""

import procsim as ps

MISHAPS = (ps.TimedOut, ps.QueueFull, ps.Interrupted, ps.Preempted)


class Cast:
    """`fates[name]` is what a process returned, or the mishap that ended it and when."""

    def __init__(self, sim, style):
        self.sim, self.style = sim, style
        self.fates, self.errors = {}, {}

    def start(self, name, life, *args, at=0):
        def watched():
            try:
                self.fates[name] = yield from life(*args)
            except MISHAPS as error:
                self.errors[name] = error
                self.fates[name] = type(error), self.sim.now
            return self.fates[name]

        return self.sim.start(self.style(watched), name=name, at=at)

    def job(self, name, resource, work, *, at=0, verb=ps.capture, **terms):
        """Capture, work and free. Its fate is when it was first served and when it ended."""

        def life():
            with (yield verb(resource, **terms)):
                served = self.sim.now
                for part in work if isinstance(work, list) else [work]:
                    yield ps.wait_for(part)
            return served, self.sim.now

        return self.start(name, life, at=at)

    def ask(self, name, make_request, *, at=0):
        """Make one request. Its fate is the value that it resumed with, and when."""

        def life():
            return (yield make_request()), self.sim.now

        return self.start(name, life, at=at)

    def run(self, until=None):
        self.report = self.sim.run(until)
        return self.fates
