"""A grocery counter (Banks and Carson). How long is a visit, and how often 4 minutes or more?

Customers come 1 to 8 minutes apart, the first as the shop opens, and need 1 to 6 minutes each.
"""

import procsim as ps
from procsim import capture, wait_for
from procsim.models import Question

SERVICE = ps.Discrete({1: 0.10, 2: 0.20, 3: 0.30, 4: 0.25, 5: 0.10, 6: 0.05})


def checkout(sim: ps.Simulation, customers: int = 20, long: float = 4) -> None:
    """Serve `customers` customers. A visit of `long` minutes or more counts as a long one."""
    counter = sim.resource("counter")
    service = sim.stream("service", SERVICE)
    long_visit = sim.tally("long_visit")

    def customer() -> ps.Steps:
        came = sim.now
        with (yield capture(counter)):
            yield wait_for(service())
        long_visit.add(sim.now - came >= long)

    sim.arrivals(customer, every=ps.Integers(1, 8), first=0, count=customers)


QUESTION = Question(
    "How long does a visit take, and what share take 4 minutes or more?",
    {"customers": [20, 100, 500]},
    ["customer.time.mean", "long_visit.mean", "counter.utilization"],
    replications=200,
    unit="minutes",
)
