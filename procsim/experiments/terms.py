"""The terms of a study: what a checkpoint keeps of it, to know it again."""

from __future__ import annotations

import platform
import reprlib
import sys
from typing import Any

import attrs

from procsim.experiments.fingerprint import Reader
from procsim.experiments.first_edition import EARLIER
from procsim.experiments.plan import OPTIONS, Params

Hashes = dict[str, dict[str, str]]


@attrs.frozen
class Kept:
    """Terms as a file holds them. Each thing has a hash by its bytecode, and one by its source."""

    python: str
    model: Hashes  # for each reading of the code, the hashes of its parts
    settings: Hashes
    params: Hashes

    @property
    def is_current(self) -> bool:
        """Whether the hashes were made as they are today."""
        return self.model["bytecode"][""].startswith(Reader.mark)

    def difference(self, kept: Kept, reading: str) -> str | None:
        """How the study that was `kept` differs from this one by that reading, if it does."""
        then, now = kept.model[reading], self.model[reading]
        if then[""] != now[""]:
            changed = (name for name in now if name and then.get(name, now[name]) != now[name])
            cause = next(changed, None)
            detail = f"{cause} has changed" if cause else "its code or its defaults differ"
            if reading == "source":
                detail += f", or its source cannot be compared with that under {kept.python}"
            return f"another model: {detail}"
        for before, after in (kept.settings, self.settings), (kept.params, self.params):
            for name in sorted({*before, *after}):
                old, new = before.get(name, {}), after.get(name, {})
                if old.get(reading) != new.get(reading):
                    was, wanted = (
                        f"{name}={entry['text']}" if entry else f"no {name} given"
                        for entry in (old, new)
                    )
                    if was == wanted:
                        return f"another value of {name}"
                    return f"{was}, and this call has {wanted}"
        return None


@attrs.frozen
class Terms:
    """All that replications must share, the seed apart, to belong to one study."""

    model: Any
    settings: Params
    params: Params

    @classmethod
    def of(cls, model: Any, until: Any, antithetic: bool, options: Params, fixed: Params) -> Terms:
        """The terms of a call, without the settings that it leaves as they usually are."""
        settings = {"until": until, "antithetic": antithetic, **options}
        settings.pop("check", None)  # it changes no figure
        settings["inputs"] = dict(sorted((options.get("inputs") or {}).items())) or None
        usual = {"until": None, "antithetic": False, **OPTIONS}
        unusual = {
            name: int(value) if isinstance(value, float) and value.is_integer() else value
            for name, value in settings.items()
            if value != usual[name]
        }
        return cls(model, unusual, fixed)

    def hashed(self, reader: type[Reader] = Reader) -> Kept:
        """The terms as they stand now, for a file to keep."""
        readings = {"bytecode": False, "source": True}

        def entries(values: Params) -> Hashes:
            return {
                name: {"text": in_brief(value)}
                | {each: reader.hash_of(value, source=readings[each]) for each in readings}
                for name, value in values.items()
            }

        return Kept(
            f"{sys.implementation.name} {platform.python_version()}",
            {each: reader.fingerprint(self.model, source=readings[each]) for each in readings},
            entries(self.settings),
            entries(self.params),
        )

    def objection(self, kept: Kept, now: Kept) -> str | None:
        """How the study that was `kept` differs from this one, whose hashes are `now`."""
        if kept.python != now.python:
            readings = ["source"]
        else:  # the first edition took a source on trust, though it might have been edited since
            readings = ["bytecode", "source"] if kept.is_current else ["bytecode"]
        hashed = [now] if kept.is_current else map(self.hashed, EARLIER)
        found = [each.difference(kept, reading) for each in hashed for reading in readings]
        return found[0] if all(found) else None


def in_brief(value: Any) -> str:
    """A value for people to read."""
    brief = reprlib.Repr()
    brief.maxother = brief.maxstring = 80
    return str(getattr(value, "__name__", None) or brief.repr(value))
