"""A file that keeps each finished replication, so that a study can be stopped and continued.

It is an SQLite database of text and JSON, described in docs/clusters.md. Opening one runs no code.
"""

from __future__ import annotations

import base64
import json
import operator
import os
import platform
import reprlib
import sqlite3
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import attrs

from procsim.errors import InputError
from procsim.experiments.figures import Outcome
from procsim.experiments.fingerprint import digest, fingerprint
from procsim.experiments.plan import OPTIONS, Params
from procsim.stats.figures import Sample

FORMAT = 2
APPLICATION_ID = int.from_bytes(b"PSIM", "big")

_TABLES = (
    "CREATE TABLE study (terms TEXT NOT NULL, crc INTEGER NOT NULL)",
    "CREATE TABLE scenarios (scenario TEXT PRIMARY KEY, params TEXT NOT NULL)",
    """CREATE TABLE replications (
        scenario TEXT NOT NULL, number INTEGER NOT NULL,
        figures TEXT NOT NULL, warnings TEXT NOT NULL, crc INTEGER NOT NULL, pooling TEXT,
        PRIMARY KEY (scenario, number))""",
)
_START_AFRESH = "Name another file, or delete this one to start afresh."


@attrs.frozen
class Terms:
    """All that replications must share, the seed apart, to belong to one study."""

    python: str
    model: dict[str, dict[str, str]]  # for each reading of the code, the hashes of its parts
    settings: dict[str, dict[str, str]]
    params: dict[str, dict[str, str]]

    @classmethod
    def of(cls, model: Any, until: Any, antithetic: bool, options: Params, fixed: Params) -> Terms:
        settings = {"until": until, "antithetic": antithetic, **options}
        settings.pop("check", None)  # it changes no figure
        settings["inputs"] = dict(sorted((options.get("inputs") or {}).items())) or None
        usual = {"until": None, "antithetic": False, **OPTIONS}
        return cls(
            f"{sys.implementation.name} {platform.python_version()}",
            {"bytecode": fingerprint(model), "source": fingerprint(model, source=True)},
            {
                name: _entry(int(value) if _is_whole(value) else value)
                for name, value in settings.items()
                if value != usual[name]
            },
            {name: _entry(value) for name, value in fixed.items()},
        )

    def objection(self, kept: Terms) -> str | None:
        """How the study that was `kept` differs from this one, if it does."""
        reading = "bytecode" if kept.python == self.python else "source"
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


class Checkpoint:
    """An open checkpoint, which no other study can use until it is closed.

    An existing file's seed replaces `seed`, or must equal it if `insist`. A new file is made when
    there is a first replication to keep, so a call that fails at once leaves nothing to delete.
    """

    def __init__(self, path: Any, terms: Terms, seed: int, *, insist: bool) -> None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            raise InputError(f'checkpoint takes the name of a file, as "study.db", not {path!r}.')
        self.path = Path(path).expanduser()
        self.seed = seed
        self._file = self.path.absolute()
        self._terms = terms
        self._scenarios: dict[int, tuple[Params, str]] = {}
        self._listed: set[str] = set()
        self._database: sqlite3.Connection | None = None
        self._exists = self._writing = False
        self._format = FORMAT
        folder = self._file.parent
        if self._file.is_dir():
            raise self._refusal("is a folder. Name a file.")
        if self._file.exists():
            try:
                self._read_terms(insist)
            except BaseException:
                self.close()
                raise
        elif not folder.is_dir() or not os.access(folder, os.W_OK):
            raise self._refusal(f"cannot be made: {folder} is no folder that can be written to.")

    def find(self, params: Params, number: int) -> Outcome | None:
        """The replication, if it is kept."""
        scenario = self._scenario(params)
        if not self._exists:
            return None
        with self._connected() as database:
            row = database.execute(
                "SELECT * FROM replications WHERE scenario = ? AND number = ?",
                (scenario, int(number)),
            ).fetchone()
        if row is None:
            return None
        _, _, figures, warned, crc, *later = row
        pooling = later[0] if later else None  # format 1 has no such column
        if crc != _crc(scenario, number, figures, warned, *filter(None, [pooling])):
            raise self._refusal(f"is damaged at replication {number}. {_START_AFRESH}")
        figures = json.loads(figures)
        pooled_by = _read_pooling(pooling, figures) if pooling else (_counts_in(figures), None)
        return Outcome(figures, tuple(json.loads(warned)), *pooled_by)

    def check_writable(self) -> None:
        """Refuse to go on if replications could not be kept, before any time is spent on them."""
        for place in self._file, self._file.parent:  # the log is written beside the file
            if place.exists() and not os.access(place, os.W_OK):
                raise self._refusal(
                    f"cannot take more replications: {place} is read-only. "
                    "Allow writing, or continue from a copy in another folder."
                )

    def keep(self, params: Params, number: int, outcome: Outcome) -> None:
        """Add a replication. Once this returns, killing the process does not lose it."""
        scenario = self._scenario(params)
        figures = json.dumps(outcome.figures, separators=(",", ":"), default=_plain)
        row = scenario, int(number), figures, json.dumps(outcome.warned)
        pooling = _pooling_as_text(outcome)
        with self._connected() as database:
            if not self._writing:
                self._begin_writing(database)
            if scenario not in self._listed:
                shown = json.dumps({name: _text(value) for name, value in params.items()})
                database.execute("INSERT OR IGNORE INTO scenarios VALUES (?, ?)", (scenario, shown))
                self._listed.add(scenario)
            database.execute(
                "INSERT OR IGNORE INTO replications VALUES (?, ?, ?, ?, ?, ?)",
                (*row, _crc(*row, pooling), pooling),
            )

    def close(self) -> None:
        """Leave one ordinary file, with no log beside it."""
        if (database := self._database) is not None:
            self._database = None
            if self._writing:
                with suppress(sqlite3.Error):  # the log then stays, and is read the next time
                    database.rollback()
                    database.execute("PRAGMA journal_mode = DELETE")
            database.close()

    def _scenario(self, params: Params) -> str:
        if id(params) not in self._scenarios:
            self._scenarios[id(params)] = params, digest(dict(sorted(params.items())))
        return self._scenarios[id(params)][1]

    def _read_terms(self, insist: bool) -> None:
        with self._connected() as database:
            (mark,) = database.execute("PRAGMA application_id").fetchone()
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if mark != APPLICATION_ID:
                if self._file.stat().st_size == 0:
                    return
                raise self._refusal("is not a procsim checkpoint. Name another file.")
            if version > FORMAT:
                raise self._refusal(
                    f"has format {version}, and this procsim reads up to format {FORMAT}. "
                    "Continue it with the later procsim that made it."
                )
            sound = database.execute("PRAGMA integrity_check(1)").fetchone() == ("ok",)
            rows = database.execute("SELECT terms, crc FROM study").fetchall()
        if not sound or len(rows) != 1 or _crc(rows[0][0]) != rows[0][1]:
            raise self._refusal(f"is damaged. {_START_AFRESH}")
        kept = json.loads(rows[0][0])
        seed = kept.pop("seed")
        objection = self._terms.objection(Terms(**kept))
        if objection is None and insist and seed != self.seed:
            objection = f"seed={seed}, and this call has seed={self.seed}"
        if objection is not None:
            raise self._refusal(f"was made with {objection}. {_START_AFRESH}")
        self.seed, self._exists, self._format = seed, True, version

    def _begin_writing(self, database: sqlite3.Connection) -> None:
        if not self._exists:
            terms = json.dumps({"seed": self.seed, **attrs.asdict(self._terms)})
            database.execute("BEGIN EXCLUSIVE")
            if database.execute("SELECT 1 FROM sqlite_master").fetchone():
                raise self._refusal("was made by another study meanwhile. Name another file.")
            database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            database.execute(f"PRAGMA user_version = {FORMAT}")
            for table in _TABLES:
                database.execute(table)
            database.execute("INSERT INTO study VALUES (?, ?)", (terms, _crc(terms)))
            database.execute("COMMIT")
        elif self._format == 1:
            database.execute("BEGIN EXCLUSIVE")
            database.execute("ALTER TABLE replications ADD COLUMN pooling TEXT")
            database.execute(f"PRAGMA user_version = {FORMAT}")
            database.execute("COMMIT")
        self._exists = self._writing = True
        # A commit is then an append to a log, with no wait for the disk. A power cut can lose the
        # latest ones, and cannot spoil the file.
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = NORMAL")

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        try:
            if self._database is None:
                self._database = sqlite3.connect(self._file, timeout=1, isolation_level=None)
                # This also spares the log its shared memory, which network drives lack.
                self._database.execute("PRAGMA locking_mode = EXCLUSIVE")
            yield self._database
        except (sqlite3.Error, UnicodeDecodeError) as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            if code == sqlite3.SQLITE_NOTADB:
                reason = "is not a procsim checkpoint. Name another file."
            elif code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                reason = "is in use by another study or program. Let that one finish first."
            elif code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR):
                reason = f"is damaged ({error}). {_START_AFRESH}"
            else:
                reason = f"cannot be used: {error}."
            raise self._refusal(reason) from None

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"the checkpoint {self.path} {reason}")


def _pooling_as_text(outcome: Outcome) -> str:
    weights = [outcome.weights.get(name) for name in outcome.figures]
    samples = {
        name: [base64.b64encode(sample.packed).decode(), sample.kept]
        for name, sample in (outcome.samples or {}).items()
    }
    return json.dumps({"weights": weights, "samples": samples}, separators=(",", ":"))


def _read_pooling(
    text: str, figures: dict[str, float]
) -> tuple[dict[str, float], dict[str, Sample]]:
    found = json.loads(text)
    weights = zip(figures, found["weights"], strict=True)
    samples = found["samples"].items()
    return (
        {name: weight for name, weight in weights if weight is not None},
        {name: Sample(base64.b64decode(packed), kept) for name, (packed, kept) in samples},
    )


def _counts_in(figures: dict[str, float]) -> dict[str, float]:
    """The weights that format 1 holds among its figures: the counts of observations."""
    counted_by = {".time.mean": ".finished", ".mean": ".count", ".p_wait": ".wait.count"}
    return {
        name: figures[count]
        for name in figures
        for ending, its_count in counted_by.items()
        if name.endswith(ending) and (count := name.removesuffix(ending) + its_count) in figures
    }


def _entry(value: Any) -> dict[str, str]:
    return {"text": _text(value), "bytecode": digest(value), "source": digest(value, source=True)}


def _text(value: Any) -> str:
    brief = reprlib.Repr()
    brief.maxother = brief.maxstring = 80
    return str(getattr(value, "__name__", None) or brief.repr(value))


def _is_whole(value: Any) -> bool:
    return isinstance(value, float) and value.is_integer()


def _plain(number: Any) -> float:
    return operator.index(number) if hasattr(number, "__index__") else float(number)


def _crc(*columns: object) -> int:
    return zlib.crc32("\n".join(map(str, columns)).encode())
