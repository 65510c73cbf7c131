"""One server (Leemis and Park's ssq3). What does the order of service do to the waits?

Jobs come at random, one every 2 on average, and need 1 to 2 each. The door closes, and those inside
are served. A job may be sent round again (`feedback`), or lost when `capacity` jobs are present.
An observer may count the jobs at `sample` times, to compare with the time average.
"""

from itertools import pairwise
from typing import Literal

import procsim as ps
from procsim import capture, wait_for
from procsim.models import Question

Order = Literal["fifo", "lifo", "shortest"]


def single_server(
    sim: ps.Simulation,
    closing: float = 20_000,
    order: Order = "fifo",
    feedback: float = 0,
    capacity: int | None = None,
    sample: Literal["never", "fixed", "random"] = "never",
    sample_gap: float = 10,
) -> None:
    """`feedback` is the chance of going round again. `capacity` counts the job in service."""
    server = sim.resource(
        "server",
        discipline="lifo" if order == "lifo" else "fifo",
        queue_limit=None if capacity is None else capacity - 1,
        keep=True,
    )
    service = sim.stream("service", ps.Uniform(1, 2))
    again = sim.stream("again", ps.Bernoulli(feedback))
    stay = sim.tally("stay")  # of the jobs that were let in

    def visit() -> ps.Steps:
        known = service() if order == "shortest" else None
        with (yield capture(server, priority=known or 0)):
            yield wait_for(service() if known is None else known)

    def job() -> ps.Steps:
        came = sim.now
        try:
            yield from visit()
        except ps.QueueFull:
            return
        while again():
            yield from visit()
        stay.add(sim.now - came)

    jobs = sim.arrivals(job, every=ps.Exponential(mean=2), until=closing)
    if sample != "never":
        seen = sim.tally("seen")
        gap = sample_gap if sample == "fixed" else ps.Exponential(mean=sample_gap)
        sim.arrivals(lambda: seen.add(jobs.present), every=gap, until=closing, name="look")


def histograms(seed: int) -> str:
    """The waits of one run in order of arrival, and beside them with the shortest job first."""
    edges = [0, 1, 2, 4, 8, 16, 32, 64]
    labels = [f"{low} to {high}" for low, high in pairwise(edges)] + [f"above {edges[-1]}"]
    lines = [f"{label:<16}" for label in ["Waits in one run", *labels]]
    orders: tuple[Order, ...] = ("fifo", "shortest")
    for order in orders:
        with ps.Simulation(seed) as sim:
            single_server(sim, order=order)
            sim.run()
            waits = sim["server"].wait.histogram(edges)
        counts = [*waits.counts, waits.above]
        shares = [count / sum(counts) for count in counts]
        cells = [
            f"{count:>5} {share:>6.1%} {'#' * round(30 * share)}"
            for count, share in zip(counts, shares, strict=True)
        ]
        column = [f"order={order!r}", *cells]
        lines = [f"{line}  {cell:<30}" for line, cell in zip(lines, column, strict=True)]
    return "\n".join(line.rstrip() for line in lines)


QUESTION = Question(
    "What does the order of service do to the waits?",
    {"order": ["fifo", "lifo", "shortest"]},
    ["server.wait.mean", "server.wait.p50", "server.wait.p95", "server.wait.max"],
    replications=10,
    postscript=histograms,
)
