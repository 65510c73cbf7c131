"""`runs`: a Hypothesis strategy of finished simulations."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.experiments.failures import rerun_line
from procsim.experiments.plan import check_model, copies
from procsim.experiments.replication import as_params
from procsim.inputs.checks import as_count
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation

if TYPE_CHECKING:
    from hypothesis.strategies import DrawFn, SearchStrategy

_TRACE_ROWS = 40
_STEPS_IN_AN_INSTANT = 20_000
_ENDLESS_RUNS = 5  # this many too long, and none that ended, show that the model has no end


class _Unset(int):
    """A default, as distinct from the same number given."""


_STEPS = _Unset(50_000)
_STEPS_IF_TIMED = 1_000_000  # such a run is sure to end, however busy


def runs(
    model: Callable[..., object],
    *,
    until: Any = None,
    params: Mapping[str, Any] | None = None,
    shuffle_ties: bool = False,
    max_draws: int = 30,
    max_steps: int = _STEPS,
    **options: Any,
) -> SearchStrategy[Simulation]:
    """Finished runs of a model, checked and recorded, in which Hypothesis chose the random inputs.

    `until`, each of `params` and each option of the `Simulation` is a value or a strategy.
    `shuffle_ties` lets Hypothesis order simultaneous events too. It chooses up to `max_draws`
    values of each stream, and a run of more than `max_steps` is discarded. Left unset, that is a
    million if `until` is a time. A failure shrinks to a small day, which is printed with a line
    that repeats it.

    >>> from hypothesis import given
    >>> from procsim.models.bank import bank
    >>> @given(runs(bank, until=100))
    ... def test_nobody_is_forgotten(sim):
    ...     assert sim.report()["teller.waiting"] <= sim.report()["customer.present"]
    >>> test_nobody_is_forgotten()
    """
    try:
        from hypothesis import strategies as st
    except ImportError:
        raise ImportError("runs needs Hypothesis: pip install hypothesis") from None
    check_model(model)
    if shuffle_ties:
        options["shuffle_ties"] = True
    if max_steps is _STEPS and until is not None and not callable(until):
        max_steps = _STEPS_IF_TIMED
    hunt = _Hunt(model, as_count(max_draws, "max_draws", 1), as_count(max_steps, "max_steps", 1))
    settings = as_params(params)

    @st.composite
    def runs(draw: DrawFn) -> Simulation:
        def settle(values: Mapping[str, Any]) -> dict[str, Any]:
            return {
                k: draw(v) if isinstance(v, st.SearchStrategy) else v for k, v in values.items()
            }

        _stop_the_clock()
        return hunt.run(draw, settle(settings), settle({"until": until})["until"], settle(options))

    return runs()


def _stop_the_clock() -> None:
    """Keep this draw out of Hypothesis's check for slow strategies, since it runs the whole model.

    A strategy has no public way to ask for that. Should the record of times move, the check is
    made again, and nothing else changes.
    """
    from hypothesis.control import cleanup, current_build_context

    times = getattr(current_build_context().data, "draw_times", {})
    place = len(times)  # where this draw will be entered, once it is over
    cleanup(lambda: times.update(dict.fromkeys(list(times)[place : place + 1], 0.0)))


class _Hunt:
    """Runs a model again and again on Hypothesis's inputs."""

    def __init__(self, model: Callable[..., object], max_draws: int, max_steps: int) -> None:
        self._model, self._max_draws, self._max_steps = model, max_draws, max_steps
        self._ended = self._endless = 0

    def run(
        self, draw: DrawFn, params: dict[str, Any], until: Any, options: dict[str, Any]
    ) -> Simulation:
        from hypothesis import note, reject
        from hypothesis.control import cleanup

        from procsim.testing.player import Player

        options = {
            "seed": 0,
            "record": True,
            "check": True,
            "step_limit": _STEPS_IN_AN_INSTANT,
        } | options
        own_params, own_options = copies(params, options)
        sim = Simulation(**own_options)
        cleanup(sim.close)  # after the property, which may ask who is still blocked
        timed = until is not None and not callable(until)
        horizon = backstage.timebase(sim).number(until, "until") if timed else None
        streams = backstage.streams(sim)
        player = streams.stand_in = Player(draw, horizon, self._max_draws)
        if (shuffler := backstage.shuffler(sim)) is not None:
            shuffler.uniform = player(streams.made["ties"])
        day = _Day(sim, self._model, params, until, options, player.played)
        steps = 0

        def count() -> None:
            nonlocal steps
            steps += 1
            if steps > self._max_steps:
                sim.stop()

        try:
            with backstage.after_each_step(sim, count):
                self._model(sim, **own_params)
                sim.run(until)
        except Exception as error:
            error.add_note(repr(day))
            raise
        if steps > self._max_steps:
            self._endless += 1
            if self._endless >= _ENDLESS_RUNS and not self._ended:
                raise InputError(
                    f"no run of the model ends within {self._max_steps} steps. Give runs an "
                    "earlier until=, or raise max_steps."
                )
            reject()
        self._ended += 1
        note(day)
        return sim


class _Day:
    """What a failing example prints. The text is made only if it is shown."""

    def __init__(
        self,
        sim: Simulation,
        model: Callable[..., object],
        params: dict[str, Any],
        until: Any,
        options: dict[str, Any],
        played: dict[str, list[Any]],
    ) -> None:
        self._sim, self._model, self._params, self._until = sim, model, params, until
        self._options, self._played = options, played

    def __repr__(self) -> str:
        options = dict(self._options)
        inputs = {**(options.pop("inputs", None) or {}), **self._played}
        if options["step_limit"] == _STEPS_IN_AN_INSTANT:
            del options["step_limit"]
        line = rerun_line(
            self._model, self._params, self._until, {"inputs": inputs, **options}, True
        )
        story = ""
        if self._options["record"]:
            trace = self._sim.trace
            more = f"\n... and {len(trace) - _TRACE_ROWS} more" * (len(trace) > _TRACE_ROWS)
            story = f"The day:\n{trace[:_TRACE_ROWS]}{more}\n"
        return f"{story}To run it again:\n{line}"
