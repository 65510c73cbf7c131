"""A study's answer, and what its reader must know, in sentences."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from procsim.experiments.account import Account
from procsim.experiments.comparison import Comparison, compare
from procsim.experiments.estimate import Estimate
from procsim.experiments.results import Results
from procsim.experiments.search.found import Search
from procsim.stats.names import split_kind
from procsim.stats.text import brief
from procsim.views.pages.figures import Figure, Figures, plain

_MOST_ANSWERED = 3  # figures
_FEW = 4  # scenarios
_OF_A_STAY = re.compile(r"([^[]+?)(\[.*\])?\.(time\.|within)", re.S)


def setting(params: Mapping[str, object]) -> str:
    """Parameters for the reader."""
    return ", ".join(f"{plain(name)} = {shown(value)}" for name, value in params.items())


def shown(value: object) -> str:
    """A parameter's value."""
    return str(value) if isinstance(value, str | list) and len(str(value)) <= 400 else brief(value)


def of_one(results: Results, figures: Sequence[Figure]) -> list[str]:
    """The answer where there is nothing to compare."""
    return [f"{each.label}: {each.in_words(results[each.name])}." for each in figures]


def of_scenarios(
    scenarios: Sequence[Results], names: Sequence[str], base: int, figures: Sequence[Figure]
) -> list[str]:
    """The answer for each of the first figures that the base has."""
    answers = [_across(scenarios, names, base, figure) for figure in figures[:_MOST_ANSWERED]]
    return [answer for answer in answers if answer]


def _across(scenarios: Sequence[Results], names: Sequence[str], base: int, figure: Figure) -> str:
    """Where a figure is lowest and highest, beside the base. Of a few scenarios, all are told."""

    def at(place: int) -> str:
        change = _change(compare(scenarios[base], scenarios[place]), figure)
        return f"{figure.in_words(scenarios[place][figure.name])}, {change}."

    means = np.array(
        [each[figure.name].mean if figure.name in each else np.nan for each in scenarios]
    )
    if math.isnan(means[base]):
        return ""
    value = figure.in_words(scenarios[base][figure.name])
    words = [f"{figure.label}: {value} in the base ({names[base]})."]
    if np.nanmin(means) == np.nanmax(means):
        return f"{words[0]} It is the same in every scenario."
    untold = [place for place, mean in enumerate(means) if place != base and not math.isnan(mean)]
    is_alone = len(untold) == 1
    ends = {} if is_alone else {"lowest": means, "highest": -means}
    for end, order in ends.items():
        place, second = np.argsort(order, kind="stable")[:2].tolist()
        if means[place] != means[base]:
            untold.remove(place)
            words.append(f"It is {end} with {names[place]}: {at(place)}")
            if second != base and _are_alike(scenarios[place], scenarios[second], figure):
                words.append(f"It may be just as {end[:-3]} with {names[second]}.")
    if is_alone or len(scenarios) <= _FEW:
        for place in untold:
            rest = "the same." if means[place] == means[base] else at(place)
            words.append(f"With {names[place]} it is {rest}")
    return " ".join(words)


def _are_alike(a: Results, b: Results, figure: Figure) -> bool:
    return figure.name in b and 0 in compare(a, b)._change(figure.name)


def _change(comparison: Comparison, figure: Figure) -> str:
    verdict, change = comparison._verdict(figure.name), comparison._change(figure.name)
    size = figure.in_words(
        Estimate(np.sign(change.mean) * np.array(change.values), change.confidence), True
    )
    if change.std <= 1e-9 * abs(change.mean):
        return f"which is {size} {'lower' if change.mean < 0 else 'higher'} in every run"
    return (
        "a difference that could be chance"
        if verdict == "unclear"
        else f"which is {size} {verdict}"
    )


def of_a_search(found: Search, figures: Figures) -> list[str]:
    """What was found, whether it meets the limits, and how sure that is."""
    if found._is_roster:
        total = sum(map(sum, found.best.values()))
        first = f"The smallest roster that was found has {total} in all: {setting(found.best)}."
    else:
        figure = figures.figure(found.statistic)
        value = figure.in_words(found.results[found.statistic])
        end = "lowest" if found.minimize else "highest"
        first = f"The best choice is {setting(found.best)}."
        first += f" {figure.label}: {value}, the {end} found."
    verdict = {
        "met": "It meets every limit.",
        "not met": "But it does not meet the limits: the search found nothing that does.",
        "too close to call": "Whether it meets every limit is too close to call.",
    }[found.verdict]
    if not found.finished:
        verdict = "The search was stopped early, so this has not been checked, and may be luck."
    sentences = [first, *[verdict] * (bool(found._judged) or not found.finished)]
    if found.rivals:
        rivals = "; ".join(setting(each.params) for each in found.rivals[:3])
        more = f"; and {len(found.rivals) - 3} more" * (len(found.rivals) > 3)
        sentences.append(f"It could not be told apart from {rivals}{more}.")
    return sentences + [
        f"That is the {end}est value of {plain(name)} that was allowed. One beyond may do better."
        for name, end in found.at_end.items()
    ]


def of_waiting(results: Results, figures: Figures, short: Mapping[str, float]) -> str:
    """The waits for resources, and then at stores, where it may be an idle server who waits."""
    names = [n for n in figures.waits_at_stores() if n in results and results[n].mean > 0]
    names.sort(key=lambda name: -results[name].mean)
    at_stores = of_one(results, [figures.figure(name) for name in names[:_MOST_ANSWERED]])
    return " ".join([_of_resources(results, figures, short), *at_stores])


def _of_resources(results: Results, figures: Figures, short: Mapping[str, float]) -> str:
    """Where the longest wait is, and which of those that share a wait holds it up."""
    waits = {p: results[f"{p}.wait.mean"] for p in figures.places() if f"{p}.wait.mean" in results}
    waits = {place: estimate for place, estimate in waits.items() if estimate.mean > 0}
    if not waits:
        return "No one who was served had to wait for a resource."
    longest = max(waits, key=lambda place: (round(waits[place].mean, 9), short.get(place, 0)))
    value = figures.figure(f"{longest}.wait.mean").in_words(waits[longest])
    words = f"The longest wait is for {plain(longest)}: {value} on average."
    if len(short) > 1:
        first, *others = sorted(short, key=lambda place: -short[place])
        rest = " and ".join(f"{short[place]:.0%} for {plain(place)}" for place in others[:3])
        cause = f"It is mostly {plain(first)} that holds them up: there was"
        if short[first] - short[others[0]] < 0.1:
            cause = f"No single one holds them up: for {plain(first)} there was"
        words += (
            f" Some wait for several resources at once, and count at each. {cause} too little free "
            f"during {short[first]:.0%} of that waiting, against {rest}."
        )
    return words


def _counting_the_lost(results: Results, shown: Sequence[str]) -> list[str]:
    """One who gives up has a short stay, which flatters the times in the system."""
    values = Account(results).values
    parts = [found[1] for name in shown if (found := _OF_A_STAY.match(name))]
    arrivals = [part for part in dict.fromkeys(parts) if f"{part}.arrived" in values]
    losing = [
        plain(name.removesuffix(".p_lost"))
        for name, shares in values.items()
        if name.endswith(".p_lost") and not split_kind(name)[1] and (shares > 0).any()
    ]
    return [
        f"The time per {plain(part)}, and any share within its target, also counts those who "
        f"gave up or were turned away at {' or '.join(losing[:3])}."
        for part in arrivals
        if losing
    ]


def cautions(
    scenarios: Sequence[Results], names: Sequence[str], figures: Sequence[Figure]
) -> list[str]:
    """What the runs warned of, and what the main figures leave out."""
    found: dict[str, list[str]] = {}
    shown = [each.name for each in figures]
    for name, results in zip(names, scenarios, strict=True):
        for remark in Account(results).remarks(shown) + _counting_the_lost(results, shown):
            found.setdefault(remark, []).append(name)
    remarks = [
        remark
        if len(where) == len(names)
        else f"With {'; '.join(where[:3])}{' and others' * (len(where) > 3)}: {remark}"
        for remark, where in found.items()
    ]
    return [*Account(scenarios[0]).origin.warned, *remarks]
