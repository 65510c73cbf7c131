"""Putting together the page of some results, a sweep or a search."""

from __future__ import annotations

import base64
import functools
import gzip
import json
import os
import re
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import attrs

from procsim._caller import warn
from procsim.errors import InputError
from procsim.experiments.account import Account
from procsim.experiments.origin import Origin
from procsim.experiments.results import Results
from procsim.experiments.search.found import Search, failure_remarks
from procsim.experiments.sweeps import Sweep, filled_in
from procsim.inputs.timebase import TimeBase
from procsim.stats.export import strict
from procsim.views.pages import data, document, reruns, words
from procsim.views.pages.figures import Figures, plain
from procsim.views.replay import animate


@attrs.frozen
class _Study:
    """Some scenarios with what to call them, the one that is the `base`, and what each varies."""

    scenarios: Sequence[Results]
    names: Sequence[str]
    base: int
    varied: Sequence[dict[str, Any]]

    @classmethod
    def of(cls, subject: Results | Sweep | Search) -> _Study:
        if not isinstance(subject, Sweep):
            results = subject.results if isinstance(subject, Search) else subject
            return cls(
                [results],
                [results.name or words.setting(results.varied or {}) or "as given"],
                0,
                [{}],
            )
        fixed = {
            name
            for name in subject.results[0].params
            if not any(name in s for s in subject.scenarios)
        }
        wholes = filled_in(subject.results, subject._defaults)
        varied = [{name: whole[name] for name in whole if name not in fixed} for whole in wholes]
        names = [each.name or words.setting(each.varied or {}) or "as given" for each in subject]
        places = [k for k, each in enumerate(subject) if each is subject.base]
        if subject.base is not None and not places:
            raise InputError("the base of a page must be one of the sweep's own scenarios.")
        return cls(subject.results, names, places[0] if places else 0, varied)


def write(
    subject: Results | Sweep | Search,
    path: str | os.PathLike[str],
    *,
    title: str | None,
    notes: str,
    figures: Any,
    unit: str | None,
    replay: bool,
) -> Any:
    """See `to_html`."""
    if not isinstance(title, str | None) or not isinstance(notes, str):
        raise InputError("a page's title and notes are text.")
    document.check_path(path)
    study = _Study.of(subject)
    scenarios, base = study.scenarios, study.scenarios[study.base]
    origin = Account(base).origin
    if unit is not None and base.unit not in (None, unit := TimeBase(unit, None, None).unit):
        raise InputError(f"the study counts time in {base.unit}, and not in {unit}.")
    unit = unit or base.unit
    if isinstance(subject, Search) and figures is None:
        limited = [*subject.at_most, *subject.at_least]
        figures = limited if subject._is_roster else [subject.statistic, *limited]
    chosen = Figures(scenarios, figures, unit)
    if not chosen.all:
        raise InputError("there are no statistics to show. A model furnishes the simulation.")
    shortages, film, no_film = _rerun(study, origin, unit) if replay else (None, "", "")
    cautions = words.cautions(scenarios, study.names, chosen.main)
    if isinstance(subject, Search):
        answer = words.of_a_search(subject, chosen)
        cautions += [*failure_remarks(subject.failures), *subject._notes]
    elif len(scenarios) > 1:
        answer = words.of_scenarios(scenarios, study.names, study.base, chosen.main)
    else:
        answer = words.of_one(base, chosen.main)
    numbers = {
        "names": study.names,
        "base": study.base,
        "main": len(chosen.main),
        "parameters": {
            plain(n): [words.shown(each[n]) for each in study.varied] for n in study.varied[0]
        },
        **data.comparisons(scenarios, chosen),
        "waiting": data.waiting(scenarios, chosen, shortages or [{}] * len(scenarios)),
        "profiles": data.profiles(scenarios, chosen, unit),
        "search": data.search(subject, chosen) if isinstance(subject, Search) else None,
    }
    return document.write(
        path,
        "study.html",
        title=title or plain(origin.name).capitalize(),
        story=_story(origin.story),
        notes=_paragraphs(notes),
        answer=answer,
        cautions=list(dict.fromkeys(cautions)),
        results=base,
        terms=_terms(study, origin, unit),
        call=origin.call,
        film=film,
        no_film=no_film,
        numbers=numbers,
        # With no "<" in it, no name can end the script or open a comment.
        numbers_as_json=json.dumps(strict(numbers), separators=(",", ":")).replace("<", "\\u003c"),
        plotly=_plotly(),
    )


def _rerun(study: _Study, origin: Origin, unit: str | None) -> tuple[Any, str, str]:
    """The shortages and the replay, or else why there are none."""
    if (plan := origin.plan) is None:
        return None, "", "There is no replay, since these results were saved without their model."
    try:
        with reruns.recorded(plan, study.scenarios[study.base], 0, unit) as sim:
            film = animate(sim).html
        return reruns.shortages(plan, study.scenarios), film, ""
    except Exception as error:  # a file that it reads may be gone, and the results are still good
        warn(reason := f"There is no replay, since the model could not be run again: {error!r}")
        return None, "", reason


def _paragraphs(text: str) -> list[str]:
    return [each for each in text.strip().split("\n\n") if each.strip()]


def _story(docstring: str) -> list[str]:
    """Its paragraphs but for the examples. A name in them is put in quotation marks."""
    paragraphs = _paragraphs(re.sub(r"`(\w+)`", r"“\1”", docstring))
    return [each for each in paragraphs if not each.lstrip().startswith(">>>")]


def _terms(study: _Study, origin: Origin, unit: str | None) -> list[tuple[str, str]]:
    """The parameters, and how the model was run."""
    results = study.scenarios[study.base]

    def time(value: float) -> str:
        return f"{value:,.10g} {unit or 'time units'}"

    params = origin.defaults | {name: words.shown(value) for name, value in results.params.items()}
    for name in study.varied[0]:
        params[name] = "; ".join(dict.fromkeys(words.shown(each[name]) for each in study.varied))
    if results.until is None:
        end = "until nothing is left to do"
    elif isinstance(results.until, str):
        end = f"until {results.until}"
    else:
        end = time(results.until)
    terms = [
        (
            "Replications",
            f"{results.n:,}"
            + " of each scenario" * (len(study.names) > 1)
            + ", in antithetic pairs" * results.antithetic,
        ),
        ("Seed", str(results.seed)),
        ("Length of a run", end),
        ("Warm-up", time(results.warmup) if results.warmup else "none"),
        *([("Period", time(results.period))] if results.period else []),
        ("Version", f"procsim {import_module('procsim').__version__}"),
    ]
    return [*((plain(name), value) for name, value in params.items()), *terms]


@functools.cache
def _plotly() -> str:
    """The plotting library, packed: as it is, it would take all of the page's 5 MB."""
    from plotly.offline import get_plotlyjs

    return base64.b64encode(
        gzip.compress(get_plotlyjs().encode(), mtime=0, compresslevel=6)
    ).decode()
