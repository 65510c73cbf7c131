"""Cells that say yes or no. To Python, the text "FALSE" would be true."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from procsim.inputs.tables.spelling import MISSING

_YES = {
    "true",
    "yes",
    "y",
    "t",
    "wahr",
    "vrai",
    "verdadero",
    "vero",
    "waar",
    "ja",
    "oui",
    "sí",
    "on",
}
_NO = {"false", "no", "n", "f", "falsch", "faux", "falso", "onwaar", "nein", "nee", "non", "off"}
_DIGITS = {"1": True, "0": False}


class Truth(str):
    """A word that is true or false as it says, and that still equals its own text."""

    __slots__ = ()

    def __bool__(self) -> bool:
        return self.lower() in _YES

    def __eq__(self, other: object) -> bool:
        if isinstance(other, bool):
            return meaning(self) is other
        return str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


def meaning(text: str) -> bool | None:
    """What a word or a digit says, if it says yes or no."""
    word = text.lower()
    return True if word in _YES else False if word in _NO else _DIGITS.get(word)


def with_truths(texts: Sequence[Any]) -> list[Any]:
    """A column of text. If it is mostly yes and no, those are truths, and the missing false."""
    counts = Counter(texts)
    given = {text: n for text, n in counts.items() if text and text.lower() not in MISSING}
    said = {text for text in given if text.lower() in _YES or text.lower() in _NO}
    # F is as likely to be female, and N north, where it does not stand against T or Y alone.
    letters = {text.lower() for text in given if len(text) == 1}
    if letters not in ({"t", "f"}, {"y", "n"}, {"y"}, {"n"}):
        said = {text for text in said if len(text) > 1}
    if not said or 2 * sum(map(given.__getitem__, said)) < sum(given.values()):
        return list(texts)
    truths = {text: Truth(text) for text in counts if text and (text in said or text not in given)}
    return [truths.get(text, text) for text in texts]
