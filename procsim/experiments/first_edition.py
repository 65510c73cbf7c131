"""Fingerprints as the earliest checkpoints hold them. These must never change.

They count the annotations of nested functions and the layout of a data frame, and they miss some
of what an object holds. They serve only to recognise a study, which then gets new ones.
"""

from __future__ import annotations

from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from procsim.experiments.fingerprint import Reader
from procsim.experiments.listing import Listing, Omit
from procsim.experiments.syntax import outline, plainly_assigned


class FirstEdition(Reader):
    """Reads a model as it stands."""

    mark = ""
    omit = Omit.LAYOUT

    def _object(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            data = self._each(value.flat) if value.dtype.hasobject else value.tobytes()
            return "array", str(value.dtype), value.shape, data
        return self.digest(type(value)), self._state(value)

    def _state(self, value: Any) -> Any:
        if (given := self._arguments(value)) is not None:
            return given
        if type(value).__module__.startswith("scipy.") and hasattr(value, "dist"):
            tables = [getattr(value.dist, name, None) for name in ("xk", "pk", "_histogram")]
            return self._each([type(value.dist), value.args, value.kwds, *tables])
        try:
            if hasattr(value, "__wrapped__"):
                return self.digest(value.__wrapped__)
            recipe = value.__reduce_ex__(4)
        except Exception:
            return None
        if isinstance(recipe, str):
            return recipe
        return self._each(list(p) if isinstance(p, Iterator) else p for p in recipe[1:])

    def _declared(self, kind: type) -> list[Any]:
        fields = vars(kind).get("__dataclass_fields__", {}).values()
        return [[field.default_factory for field in fields]]

    def _made_to_order(self, made: FunctionType | type) -> list[Any]:
        return []

    def _syntax(self, code: CodeType, listing: Listing) -> Any:
        return outline(self._file(code).definitions(code))


class BeforeAnnotations(FirstEdition):
    """Reads a model as it stood before it was annotated."""

    omit = Omit.ANNOTATIONS

    def _syntax(self, code: CodeType, listing: Listing) -> Any:
        if listing.acts_on_annotations:
            return None
        return outline([plainly_assigned(each) for each in self._file(code).definitions(code)])


EARLIER = FirstEdition, BeforeAnnotations
