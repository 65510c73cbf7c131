"""The names of figures, such as `nurse[urgent].wait.mean@3`, and what it means to lack one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from math import isclose, isnan, nan

from procsim.errors import UnknownName

QUANTILES = {"p50": 0.5, "p90": 0.9, "p95": 0.95}

_PERIOD = re.compile(r"@\d+$")
_KIND = re.compile(r"\[([^\[\]]+)\](?=\.[^\[]*$)")
# The figures that a kind has, for a resource, arrivals and a tally, each told by one of its own.
_OF_A_KIND = {
    "p_wait": r"wait\.\w+|p_wait|balked|reneged|p_lost|within|queue\.mean|in_use\.mean",
    "arrived": r"finished|present|time\.\w+|within",
    "total": r"\w+",
}
_SHARE = ".share."
_COUNTS = (
    ".count",
    ".total",
    ".arrived",
    ".finished",
    ".present",
    ".balked",
    ".reneged",
    ".preempted",
)


@lru_cache(maxsize=4096)
def split_period(name: str) -> tuple[str, str]:
    """A name without its period, and the period's ending, such as "@3", or else ""."""
    found = _PERIOD.search(name) if "@" in name else None
    return (name[: found.start()], found[0]) if found else (name, "")


def split_kind(name: str) -> tuple[str, str]:
    """The name of the same figure for all kinds together, and the kind, or else ""."""
    found = _KIND.search(name) if "[" in name else None
    return (name[: found.start()] + name[found.end() :], found[1]) if found else (name, "")


def may_be_absent(name: str) -> bool:
    """Whether a run has a figure only if it met with that label, kind or period."""
    return _SHARE in name or "@" in name or "[" in name


def may_be_zero(name: str) -> bool:
    """Whether a figure that a run lacks can be anything but NaN."""
    endings = (*_COUNTS, ".queue.mean", ".in_use.mean") if "[" in name else _COUNTS
    return may_be_absent(name) and (_SHARE in name or split_period(name)[0].endswith(endings))


def if_absent(name: str, run: Mapping[str, float]) -> float:
    """A figure that a run lacks: 0 for a count, or for time that is all accounted for. Else NaN."""
    whole = split_kind(split_period(name)[0])[0]
    is_count = whole != name and whole.endswith(_COUNTS) and whole in run
    return 0.0 if is_count or accounted_by(name, run) else nan


def accounted_by(name: str, run: Mapping[str, float]) -> str | None:
    """For a time average that a run lacks and so is 0, another over the same time."""
    stem, period = split_period(name)
    part, is_share, label = stem.partition(_SHARE)
    whole, kind = split_kind(stem)
    if kind and whole.endswith((".queue.mean", ".in_use.mean")) and whole + period in run:
        return whole + period if not isnan(run[whole + period]) else None
    if is_share and (mean := f"{part}.mean{period}") in run:
        return mean if _is_level(label, part, run) and not isnan(run[mean]) else None
    if is_share:
        others = [o for o in run if o.startswith(part + _SHARE) and split_period(o)[1] == period]
        return others[0] if isclose(sum(run[other] for other in others), 1) else None
    return None


def _is_level(label: str, part: str, figures: Mapping[str, object]) -> bool:
    """Whether a label is a number as the report writes one, of a part that has `levels=True`."""
    is_number = re.fullmatch(r"-?\d+(\.\d*[1-9])?(e-\d+)?", label)
    return bool(is_number) and any(other.startswith(part + _SHARE) for other in figures)


def is_implied(name: object, figures: Mapping[str, object]) -> bool:
    """Whether a name is sound though not listed: a kind not seen there, or a level not reached."""
    if not isinstance(name, str):
        return False
    stem, period = split_period(name)
    if (found := _KIND.search(stem)) is None:
        part, is_share, label = stem.partition(_SHARE)
        return (
            bool(is_share) and f"{part}.mean{period}" in figures and _is_level(label, part, figures)
        )
    part, figure = stem[: found.start()], stem[found.end() + 1 :]
    return (
        f"{part}.{figure}{period}" in figures
        and any(
            f"{part}.{sign}" in figures and re.fullmatch(its, figure)
            for sign, its in _OF_A_KIND.items()
        )
        # A part may have brackets in its own name, as `bed[2]` has.
        and any(split_kind(other)[0] in figures for other in figures if f"{found[0]}." in other)
    )


def by_period(name: str, figures: Mapping[str, object]) -> list[str]:
    """A figure's name in each of the periods."""
    periods = {split_period(each)[1] for each in figures} - {""}
    if not periods:
        raise UnknownName("there are no periods. Give their length, as in periods=60.")
    return [f"{name}@{period}" for period in range(len(periods))]


def unknown(name: object, known: Iterable[str], what: str = "statistic") -> UnknownName:
    """The error for a name, with the nearest right ones."""
    names = list(known)
    stem, period = split_period(str(name))
    if stem.endswith(".pooled") and stem.removesuffix(".pooled") in names:
        return UnknownName(f"{name} is no figure of a single run. Leave out .pooled here.")
    periods = {split_period(each)[1] for each in names} - {""}
    if period and period not in periods and stem in names:
        hint = f"They go from 0 to {len(periods) - 1}." if periods else "Give periods= for that."
        return UnknownName(f"no {what} is named {name!r}: there is no such period. {hint}")
    if period and stem in names and stem + period not in names:
        return UnknownName(f"{stem} is a figure of the whole run, and has no periods.")
    part = stem.removesuffix(".within")
    if part != stem and any(f"{part}.{sign}" in names for sign in _OF_A_KIND):
        return UnknownName(f"no {what} is named {name!r}. For that, {part} needs a target=.")
    alike = [each for each in names if split_period(each)[1] == (period * (period in periods))]
    return UnknownName.among(what, name, alike, 3 if "[" in stem else 1)
