"""How near a search comes to a known best, beside random search and Optuna on the same budget.

The peers give each point ten replications, on common random numbers, and choose the best mean
among the points whose mean meets the limit.
"""

import random
import statistics
import sys
import time
import warnings
from importlib.util import find_spec
from pathlib import Path
from unittest import mock

from harness import line

import procsim as ps
from procsim.experiments.study import Study
from procsim.models.call_centre import HOUR, call_centre

sys.path.append(str(Path(__file__).parents[1]))
import known_best as known

BUDGET, EACH, SEEDS = 2000, 10, range(1, 21)
PROBLEMS = {
    "inventory": (known.inventory, known.POLICIES, known.INVENTORY),
    "staffing": (known.network, known.CREWS, known.NETWORK),
}


def distance(problem, best):
    """In percent, and whether the limit is truly met."""
    if problem == "inventory":
        return 100 * abs(known.true_inventory_cost(**best) / 111.1265 - 1), True
    return 100 * abs(known.wages(**best) / 95 - 1), known.true_wait(**best) <= 1


def scored(problem, params, seed):
    """By how much a point misses the limit, and its objective."""
    model, _, terms = PROBLEMS[problem]
    span = {name: terms.get(name) for name in ("until", "warmup")}
    results = ps.replicate(model, EACH, params=params, seed=seed, progress=False, **span)
    excess = sum(max(results[n].mean - most, 0) for n, most in terms.get("at_most", {}).items())
    return excess, results[terms["minimize"]].mean


def ours(problem, seed):
    model, space, terms = PROBLEMS[problem]
    return ps.optimize(model, space, budget=BUDGET, seed=seed, progress=False, **terms).best


def at_random(problem, seed):
    _, space, terms = PROBLEMS[problem]
    source, points = random.Random(seed), []
    while len(points) < BUDGET // EACH:
        point = {name: source.choice(values) for name, values in space.items()}
        points += [point] * terms.get("where", lambda **_: True)(**point)
    return min(points, key=lambda point: scored(problem, point, seed))


def with_optuna(problem, seed):
    import optuna

    _, space, terms = PROBLEMS[problem]
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(
        seed=seed, constraints_func=lambda t: [t.user_attrs["excess"]]
    )
    study, tried = optuna.create_study(sampler=sampler), []
    while len(tried) < BUDGET // EACH:
        trial = study.ask()
        point = {name: trial.suggest_int(name, r[0], r[-1]) for name, r in space.items()}
        is_allowed = terms.get("where", lambda **_: True)(**point)
        excess, value = scored(problem, point, seed) if is_allowed else (1, 1e3)
        tried += [(excess, value, point)] * is_allowed
        trial.set_user_attr("excess", excess)
        study.tell(trial, value)
    return min(tried, key=lambda each: each[:2])[2]


def own_share(problem):
    """Of a search's time, what is not spent in its replications."""
    run, inside = Study.run, []

    def timed(study, jobs):
        begun = time.process_time()
        runs = run(study, jobs)
        inside.append(time.process_time() - begun)
        return runs

    with mock.patch.object(Study, "run", timed):
        begun = time.process_time()
        for seed in 1, 2, 3:
            ours(problem, seed)
        return 1 - sum(inside) / (time.process_time() - begun)


def known_bests():
    warnings.simplefilter("ignore")
    searches = {"procsim": ours, "random search": at_random}
    searches |= {"Optuna": with_optuna} if find_spec("optuna") else {}
    for problem, most in ("inventory", 0.1), ("staffing", 1):
        for name, search in searches.items():
            distances, met = zip(
                *(distance(problem, search(problem, s)) for s in SEEDS), strict=True
            )
            mean, target = statistics.mean(distances), [f"at most {most}"] * (search is ours)
            what = f"{problem}, {name}: percent from the best"
            yield line(what, f"{mean:.3f}", *target, *[mean <= most] * len(target))
            if problem == "staffing":
                yield line(f"  seeds of {len(SEEDS)} that truly meet the limit", sum(met))
        share = own_share(problem)
        yield line(
            f"{problem}: the search's own share of the time",
            f"{share:.3f}",
            "under 0.1",
            share < 0.1,
        )


def rosters():
    begun = time.perf_counter()
    terms = {"at_least": {"agent.within": 0.8}, "periods": HOUR, "seed": 1, "progress": False}
    found = ps.staff(call_centre, {"agents": [4] * 13}, **terms)
    yield line(f"call centre {found.best['agents']}: seconds", f"{time.perf_counter() - begun:.0f}")
