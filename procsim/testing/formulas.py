"""The long-run figures of the queues that theory can solve, to check a model against."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from procsim.errors import InputError
from procsim.inputs.checks import as_count, as_finite
from procsim.inputs.distributions import Floats
from procsim.inputs.foreign import as_ours
from procsim.inputs.values import is_distribution, is_number


@attrs.frozen
class QueueFigures:
    """A queue in its steady state, named as in a report for a resource `R` and arrivals `A`.

    `utilization` and `p_wait` are `R`'s. `wait` and `queue` are `R.wait.mean` and `R.queue.mean`,
    `time` and `in_system` are `A.time.mean` and `A.in_system.mean`. `p_block` is the share of
    arrivals turned away, whom `p_wait`, `wait` and `time` leave out. `throughput` is the number
    served in a unit of time.

    >>> mmc(1, 2).in_system
    1.0
    """

    utilization: float
    p_wait: float
    wait: float
    queue: float
    time: float
    in_system: float
    p_block: float
    throughput: float


def erlang_b(load: float, servers: int) -> float:
    """The share of arrivals lost with no room to wait. `load` is arrival rate x mean service.

    >>> round(erlang_b(2, 2), 6)
    0.4
    """
    load, lost = _not_negative(load, "load"), 1.0
    for n in range(1, as_count(servers, "servers") + 1):
        lost = load * lost / (n + load * lost)
    return lost


def erlang_c(load: float, servers: int) -> float:
    """The share of arrivals who wait in M/M/c. `load` is arrival rate x mean service.

    >>> round(erlang_c(2, 3), 4)
    0.4444
    """
    load, servers = _not_negative(load, "load"), as_count(servers, "servers", 1)
    _require_stable(load, servers)
    lost = erlang_b(load, servers)
    return servers * lost / (servers - load + load * lost)


def mmc(arrival_rate: float, service_rate: float, servers: int = 1) -> QueueFigures:
    """M/M/c: Poisson arrivals, exponential service, and room for all to wait.

    >>> round(mmc(1, 1 / 2.4, servers=3).wait, 3)
    2.589
    """
    rate, service = _rate(arrival_rate, "arrival_rate"), 1 / _rate(service_rate, "service_rate")
    load, servers = rate / float(service_rate), as_count(servers, "servers", 1)
    p_wait = erlang_c(load, servers)
    return _figures(rate, service, servers, p_wait, p_wait * service / (servers - load))


def mmck(arrival_rate: float, service_rate: float, servers: int, capacity: int) -> QueueFigures:
    """M/M/c/K: those who find `capacity` present, in service or waiting, are turned away.

    The resource that matches it has `queue_limit=capacity - servers`.

    >>> round(mmck(1, 1, servers=1, capacity=4).p_block, 6)
    0.2
    """
    rate, speed = _rate(arrival_rate, "arrival_rate"), _rate(service_rate, "service_rate")
    servers, capacity = as_count(servers, "servers", 1), as_count(capacity, "capacity")
    if capacity < servers:
        raise InputError(
            f"capacity counts those in service too, so it cannot be {capacity} with {servers} "
            "servers. Give servers plus places to wait."
        )
    figures, full = _birth_and_death(np.full(capacity, rate), speed, servers)
    return attrs.evolve(figures, p_block=full)


def mg1(arrival_rate: float, service: Any, *, std: float | None = None) -> QueueFigures:
    """M/G/1, by Pollaczek and Khinchine. `service` is a distribution, or a mean with `std`.

    >>> mg1(0.5, ps.Exponential(mean=1)).wait, mg1(0.5, 1, std=0).wait
    (1.0, 0.5)
    """
    rate = _rate(arrival_rate, "arrival_rate")
    if is_number(service) and std is not None:
        mean, spread = service, std
    elif std is None and is_distribution(service) and hasattr(ours := as_ours(service), "std"):
        mean, spread = (x() if callable(x) else x for x in (ours.mean, ours.std))
    else:
        raise InputError(
            "give the service time as a distribution, mg1(0.5, ps.Uniform(1, 2)), or as a mean "
            "and a standard deviation, mg1(0.5, 1.5, std=0.3)."
        )
    mean = _not_negative(mean, "the mean service time")
    spread = _not_negative(spread, "the standard deviation of service")
    load = rate * mean
    _require_stable(load, 1)
    return _figures(rate, mean, 1, load, rate * (mean**2 + spread**2) / (2 * (1 - load)))


def machine_repair(
    machines: int, failure_rate: float, repair_rate: float, repairers: int = 1
) -> QueueFigures:
    """Machines that each fail at a rate while they run, and queue for exponential repairs.

    `utilization` is the repairers', `in_system` the number of machines down, `time` how long one is
    down, and `throughput` the repairs in a unit of time.

    >>> round(machine_repair(2, failure_rate=1, repair_rate=2).in_system, 6)
    0.8
    """
    running = np.arange(as_count(machines, "machines", 1), 0, -1)
    failures, speed = (
        running * _rate(failure_rate, "failure_rate"),
        _rate(repair_rate, "repair_rate"),
    )
    return _birth_and_death(failures, speed, as_count(repairers, "repairers", 1))[0]


def _birth_and_death(births: Floats, speed: float, servers: int) -> tuple[QueueFigures, float]:
    """The figures when `births[n]` join while n are present, and the share of time spent full."""
    present = np.arange(len(births) + 1)
    ratios = births / (speed * np.minimum(present[1:], servers))
    # The ratios never rise, so products taken outwards from the likeliest state cannot overflow.
    mode = int(np.count_nonzero(ratios > 1))
    with np.errstate(under="ignore"):
        below, above = np.cumprod(1 / ratios[:mode][::-1])[::-1], np.cumprod(ratios[mode:])
        shares = np.concatenate([below, [1.0], above])
        shares /= shares.sum()
        joining = births * shares[:-1]
        queue = float((np.maximum(present - servers, 0) * shares).sum())
    rate = math.fsum(joining)
    p_wait = math.fsum(joining[servers:]) / rate
    return _figures(rate, 1 / speed, servers, p_wait, queue / rate), float(shares[-1])


def _figures(rate: float, service: float, servers: int, p_wait: float, wait: float) -> QueueFigures:
    return QueueFigures(
        utilization=min(1.0, rate * service / servers),
        p_wait=p_wait,
        wait=wait,
        queue=rate * wait,
        time=wait + service,
        in_system=rate * (wait + service),
        p_block=0.0,
        throughput=rate,
    )


def _require_stable(load: float, servers: int) -> None:
    # 0.3 / 0.1 falls short of 3 by rounding alone.
    if load >= servers * (1 - 1e-15):
        raise InputError(
            f"the queue is unstable: the arrivals bring work for {load:g} servers, and there "
            f"must be more than that, not {servers}. A rate is 1 / mean time."
        )


def _not_negative(value: Any, what: str) -> float:
    if (number := as_finite(value, what)) < 0:
        raise InputError(f"{what} cannot be negative, as {value!r} is.")
    return number


def _rate(value: Any, what: str) -> float:
    if is_distribution(value):
        raise InputError(f"{what} is a number, 1 / mean time, not the distribution {value!r}.")
    if (number := as_finite(value, what)) <= 0:
        raise InputError(f"{what} must be above 0, not {value!r}.")
    return number
