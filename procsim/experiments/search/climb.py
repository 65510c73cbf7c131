"""The search behind `optimize`: look around, climb from several places, and then look closely.

A *climb* is a pattern search. It tries the moves from its centre, and goes to the best if that is
better. Where none is, it shortens its steps if the moves were clearly worse, and otherwise doubles
the number of replications. Moves are *raced*: each gets a few replications, and only those that
may yet beat the centre get more.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from procsim.experiments.search.space import Point, Space
from procsim.experiments.search.standings import Standings, violation
from procsim.experiments.search.surface import Surface
from procsim.experiments.search.trials import Spent, Trial, Trials

# Shares of the budget.
_LOOKING_AROUND = 0.12
_FIRST_CLIMBS = 0.35
_A_HEAT = 0.06  # of a race
_FIRST_RADIUS = 0.125  # of each axis
_Z = 1.7  # standard errors by which a rival must trail to be dropped
_SURE = 3.0  # standard errors by which a rival must lead to displace the leader
_REPEATS = 3  # climbs that end at a known summit, after which there is taken to be no other
_REACH = 4  # steps, within which a surface is fitted
_FITTED_AN_AXIS = 20  # the most points
_AT_A_TIME = 16  # candidates, so that Ctrl-C loses little


class Climber:
    """Spends the budget of some `trials` in a `space`. Their last leader is then its choice."""

    def __init__(self, trials: Trials, space: Space, rng: np.random.Generator) -> None:
        self._trials, self._space, self._rng = trials, space, rng
        self._budget = budget = trials.left
        self._few = max(2, min(round(math.sqrt(budget) / 10), budget // (100 * len(space.axes))))
        self._most = max(self._few, budget // 12)  # draws that the best will have had, at least
        self._climbed: list[Trial] = []  # the centres of all climbs so far
        self._radius = _FIRST_RADIUS  # at which the last climb ended
        self._last_fit: tuple[object, tuple[Standings, Surface] | None] = None, None

    def run(self) -> None:
        """Search. Where a small space is soon settled, it ends with some of the budget unspent."""
        with suppress(Spent):
            self._look_around()
            if summit := self._climb_from_several():
                self._close_in(*summit)
            self._settle()

    def ranking(self) -> list[Trial]:
        """All the usable trials, the best first. One that may only be lucky so far gives way."""
        if not (trials := self._trials.usable()):
            return []
        enough, noisy = max(trial.n for trial in trials) / 2, self._noisy_figures()
        ranked = self._ranked()
        return sorted(
            ranked,
            key=lambda trial: (
                ranked[trial],
                trial.n < enough and _may_hide_an_event(trial, noisy),
            ),
        )

    def _ranked(self) -> dict[Trial, float]:
        """As they stand on the draws that they have had, with how far each misses the limits."""
        trials = self._trials.usable()
        centre = self._trials.leader or self._best_of(trials, self._few)[0]
        standings = Standings(centre, trials, centre.n)
        # Of so many, some have been lucky. One that is to displace the leader must be far ahead.
        standings.objectives += standings.reach(_SURE)[:, 0] * standings.errors[:, 0]
        return {standings.trials[k]: standings.violations[k] for k in standings.order()}

    def rivals(self, best: Trial) -> list[Trial]:
        """Those that could not be told from the best, the most promising first."""
        standings = Standings(best, self._trials.usable(), best.n, margin=0)
        return [standings.trials[k] for k in standings.in_the_running(_Z)]

    def _look_around(self) -> None:
        """Try points from all over the space."""
        trials = self._trials
        points = self._space.sample(
            max(2, int(_LOOKING_AROUND * self._budget) // self._few), self._rng
        )
        for first in range(0, len(points), _AT_A_TIME):
            trials.extend(trials.at(points[first : first + _AT_A_TIME]), self._few)

    def _best_of(self, trials: Sequence[Trial], n: int) -> list[Trial]:
        if not (trials := [each for each in trials if each.error is None]):
            return []
        standings = Standings(max(trials, key=lambda trial: trial.n), trials, n, self._most)
        return [standings.trials[k] for k in standings.order()]

    def _climb_from_several(self) -> tuple[Trial, float] | None:
        """The best summit, and the radius at which its climb ended."""
        trials, space, n = self._trials, self._space, 2 * self._few
        floor = trials.left * (1 - _FIRST_CLIMBS / (1 - _LOOKING_AROUND))
        summits: dict[Trial, float] = {}
        repeats = 0
        for start in self._best_of(trials.usable(), self._few):
            if summits and (trials.left < floor or repeats == _REPEATS):
                break
            seen = np.array([each.point for each in self._climbed]).reshape(-1, len(space.axes))
            near = space.distances(seen, start.point, space.steps(_FIRST_RADIUS)) <= 1
            if start.error is None and not near.any():
                trials.lead(trials.leader or start)
                summit, radius = self._climb(
                    start, _FIRST_RADIUS, n, floor if summits else floor / 2
                )
                repeats += summit in summits
                summits.setdefault(summit, radius)
                for best in self._best_of([*summits], n)[:1]:
                    trials.lead(best)
        return next(((best, summits[best]) for best in self._best_of([*summits], n)), None)

    def _close_in(self, centre: Trial, radius: float) -> None:
        """Climb on with ever more draws, and each time race all that is still in the running."""
        trials, n = self._trials, 2 * self._few
        # Whether a limit is met takes many draws to tell, however clear the differences are.
        trials.held = min(self._most, trials.left // 4) if len(centre.values) > 1 else 0
        with suppress(Spent):
            while trials.left > n and n < self._most and trials.usable():
                rounds = max(1, round(math.log2(self._most / n)))
                n, floor = 2 * n, trials.left * (1 - 1 / rounds)
                centre = centre if centre.error is None else self.ranking()[0]
                trials.lead(centre := self._race(centre, trials.usable(), n, radius))
                centre, radius = self._climb(centre, radius, n, floor, leads=True)
        trials.held, self._radius = 0, radius

    def _settle(self) -> None:
        """Race the best against its rivals, until it has none or the budget is spent."""
        trials = self._trials
        while trials.usable():
            best = next(iter(self._ranked()))
            standings = Standings(best, trials.usable(), best.n)
            is_sure = not standings.violations[0] and not standings.in_the_running(_Z)
            if (
                best.n >= self._most
                and is_sure
                and not _may_hide_an_event(best, self._noisy_figures())
            ):
                return
            more = max(min(best.n, trials.left // 2), min(self._most - best.n, trials.left))
            if more <= best.n // 8:  # too few to change anything
                return
            n = best.n + more
            trials.lead(best)
            self._race(best, trials.usable(), n, self._radius)

    def _noisy_figures(self) -> Any:
        """Whether each has varied for any trial."""
        return np.any(
            [(each.values != each.values[:, :1]).any(axis=1) for each in self._trials.usable()], 0
        )

    def _climb(
        self, centre: Trial, radius: float, n: int, floor: float, leads: bool = False
    ) -> tuple[Trial, float]:
        """Go on until more draws are needed, or the budget is down to `floor`."""
        trials, space, passed = self._trials, self._space, {centre}
        others = set() if leads else set(self._climbed)
        while trials.extend([centre], n):
            self._climbed.append(centre)
            better, were_clear = self._poll(centre, radius, n, passed)
            if better is not centre:
                centre = better
                passed.add(centre)
                if leads:
                    trials.lead(centre)
            elif were_clear and max(space.steps(radius)) > 1:
                radius /= 2
            else:
                break
            if trials.left < floor or centre in others:
                break
        return centre, radius

    def _poll(self, centre: Trial, radius: float, n: int, passed: set[Trial]) -> tuple[Trial, bool]:
        """The best of the moves, the likeliest tried first, and whether most were clearly worse."""
        space, steps = self._space, self._space.steps(radius)
        singles = space.single_moves(centre.point, steps, self._rng)
        doubles = space.joint_moves(centre.point, steps)
        likely = self._suggest(centre, radius, n, singles + doubles)
        if likely:
            doubles.sort(key={point: place for place, point in enumerate(likely)}.__getitem__)

        def batches() -> Iterator[list[Point]]:
            yield from (likely[:3], singles, doubles[: 2 * len(steps) + 4])
            yield self._repairs(centre, steps, n)  # which needs the results of the others

        for batch in batches():
            rivals = [each for each in self._trials.at(batch) if each not in passed]
            if (better := self._race(centre, rivals, n, radius)) is not centre:
                return better, True
        standings = Standings(centre, self._trials.at(singles), n, self._most)
        return centre, len(standings.in_the_running(_Z)) <= len(singles) // 4

    def _repairs(self, centre: Trial, steps: list[int], n: int) -> list[Point]:
        """The moves from those that would be better, and that only just miss the limits."""
        if len(centre.values) == 1:
            return []
        standings = Standings(centre, self._trials.usable(), n, self._most)
        better = (standings.differences[:, 0] < 0) & (standings.violations > 0)
        nearest = np.flatnonzero(better)[np.argsort(standings.violations[better])[:2]]
        moves = (
            self._space.single_moves(standings.trials[k].point, steps, self._rng) for k in nearest
        )
        return [point for each in moves for point in each]

    def _race(self, centre: Trial, rivals: Sequence[Trial], n: int, radius: float) -> Trial:
        """The best, once those that may beat the centre have had `n` draws too."""
        trials, count = self._trials, self._few
        if not trials.extend([centre], n) or not rivals:
            return centre
        rivals = trials.extend(rivals, count)
        while rivals and count < n:
            count = min(2 * count, n)
            if all(each.n >= count for each in rivals):
                continue
            standings = Standings(centre, rivals, n, self._most)
            running = [standings.trials[k] for k in standings.in_the_running(_Z)]
            short = [each for each in running if each.n < count]
            with suppress(Spent):
                trials.extend(short[: max(2, int(_A_HEAT * self._budget) // count)], count)
            rivals = [each for each in running if each.n >= count and each.error is None]
        if not rivals:
            return centre
        standings = Standings(centre, rivals, n, self._most)
        if standings.in_the_running(_Z):
            self._smooth(standings, radius, n)
        return standings.trials[standings.order()[0]]

    def _smooth(self, standings: Standings, radius: float, n: int) -> None:
        if standings.errors[:, 0].any() and (fit := self._fit(standings.trials[0], radius, n)):
            smoothed = dict(zip(fit[0].trials, fit[1].smoothed.tolist(), strict=True))
            for k, trial in enumerate(standings.trials):
                standings.objectives[k] = smoothed.get(trial, standings.objectives[k])

    def _fit(self, centre: Trial, radius: float, n: int) -> tuple[Standings, Surface] | None:
        """A surface through the trials near a centre, if there are enough."""
        terms = centre, radius, n, self._trials.spent
        if terms != self._last_fit[0]:
            self._last_fit = terms, self._new_fit(centre, radius, n)
        return self._last_fit[1]

    def _new_fit(self, centre: Trial, radius: float, n: int) -> tuple[Standings, Surface] | None:
        space, trials, steps = self._space, self._trials.usable(), self._space.steps(radius)
        points = np.array([trial.point for trial in trials])
        distances = space.distances(points, centre.point, steps)
        near = [
            k
            for k in distances.argsort(kind="stable")[: _FITTED_AN_AXIS * len(steps)]
            if distances[k] <= _REACH
        ]
        if not space.ordered or len(near) < len(space.ordered) + 2:
            return None
        standings = Standings(centre, [trials[k] for k in near], n, self._most)
        objectives, variances = standings.against_all()
        # A wait that has run away would bend the whole surface.
        excesses = np.arcsinh(standings.means[:, 1:] + standings.margins)
        offsets = self._offsets([trial.point for trial in standings.trials], centre.point, steps)
        return standings, Surface(offsets, np.column_stack([objectives, excesses]), variances)

    def _offsets(self, points: Sequence[Point], centre: Point, steps: list[int]) -> np.ndarray:
        return ((np.array(points) - centre) / steps)[:, self._space.ordered]  # type: ignore[no-any-return]

    def _suggest(self, centre: Trial, radius: float, n: int, moves: list[Point]) -> list[Point]:
        """The moves, and some points around them, in the order in which a surface has them."""
        if not (fit := self._fit(centre, radius, n)):
            return []
        space, steps = self._space, self._space.steps(radius)

        def ranked(points: list[Point]) -> list[Point]:
            foreseen = fit[1].at(self._offsets(points, centre.point, steps))
            return [points[k] for k in np.lexsort((foreseen[:, 0], violation(foreseen[:, 1:])))]

        best = ranked([centre.point, *moves])[0]
        reach = 2 * np.array(steps) * space.is_ordered
        for spread in (0.5, 0.2, 0.07)[: 1 + (max(steps) > 2) + (max(steps) > 10)]:
            scatter = self._rng.normal(size=(100, len(steps))) * spread * reach
            around = space.points(
                centre.point + (best + scatter - centre.point).clip(-reach, reach)
            )
            best = next(filter(space.allows, ranked(list(dict.fromkeys([best, *around])))))
        return [
            p
            for p in ranked(list(dict.fromkeys([centre.point, best, *moves])))
            if p != centre.point
        ]


def _may_hide_an_event(trial: Trial, noisy: Any) -> bool:
    """Whether a figure that is noisy has never varied for it."""
    return bool((np.ptp(trial.values[noisy], axis=1) == 0).any())
