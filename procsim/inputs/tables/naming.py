"""What a column's name says of its cells."""

from __future__ import annotations

import re

from procsim.inputs.tables.column import key_of

_SURELY_A_DURATION = re.compile(
    r"duration|elapsed|length|inter.?arrival|\bgap|\btime to\b"
    r"|(wait|delay).* (at|before|for|until) "
).search
_A_DURATION = r"service|gap|wait|delay|handl|talk|processing|repair"
_A_MOMENT = (
    r"start|beg[aiu]n|finish|\bend|(?<!week)end(ed|time)?$|exit|complet|\bdone|depart(?!ment)"
    r"|\b(left|leave|stop|clos|enter|entry|arriv|clock)|stamp|\b(at|in|out|from|to|until)$"
)
_CLUES = re.compile(f"({_A_DURATION})|{_A_MOMENT}").finditer
_COUNTS = re.compile(
    r"(.* )?(count|volume|frequency|arrivals|calls|visits|visitors|patients|customers|orders"
    r"|admissions|attendances|requests|offered)( .*)?|(n|num|no|nr|number|#)\.? (of .*|\w+s)"
).fullmatch
_A_STEP_OF_TIME = re.compile(
    r"\b(t|time|second|minute|hour|day|week|month|period|interval|slot|start|from)s?\b"
).search


def words_of(label: str | int) -> str:
    """A name in small letters, with spaces between its words, however they were joined."""
    return key_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(label)))


def is_surely_a_duration(label: str | int) -> bool:
    """Whether a name leaves no doubt that 08:30:00 under it is a length of time."""
    return bool(_SURELY_A_DURATION(words_of(label)))


def is_a_duration(label: str | int) -> bool:
    """The last clue counts: "start delay" is a length of time, and "service end" is not."""
    clues = list(_CLUES(words_of(label)))
    return is_surely_a_duration(label) or bool(clues and clues[-1][1])


def is_a_count(label: str | int) -> bool:
    """Whether a name is one for how many came."""
    return bool(_COUNTS(words_of(label)))


def is_a_step_of_time(label: str | int) -> bool:
    """Whether numbers under a name may say which interval a row is about."""
    return bool(_A_STEP_OF_TIME(words_of(label)))
