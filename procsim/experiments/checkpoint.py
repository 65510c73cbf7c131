"""A file that keeps each finished replication, so that a study can be stopped and continued.

It is an SQLite database of text and JSON, so opening one runs no code. docs/rules/workers.md has
the format.
"""

from __future__ import annotations

import base64
import json
import operator
import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import attrs

from procsim.errors import InputError
from procsim.experiments.figures import Outcome
from procsim.experiments.fingerprint import Reader, digest
from procsim.experiments.first_edition import EARLIER
from procsim.experiments.plan import Params
from procsim.experiments.terms import Kept, in_brief
from procsim.experiments.terms import Terms as Terms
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
_ALIASES = "CREATE TABLE IF NOT EXISTS aliases (scenario TEXT PRIMARY KEY, kept_as TEXT NOT NULL)"
_START_AFRESH = "Name another file, or delete this one to start afresh."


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
        self._hashed = terms.hashed()  # now, before a run can change what the model refers to
        self._is_current = True  # whether the file's terms were hashed in that way
        self._earlier: set[str] = set()  # the scenarios that it has under first-edition hashes
        self._aliases: dict[str, str] = {}  # those hashes, by today's
        self._new_aliases: dict[str, str] = {}  # that the file has yet to be given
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
            while self._new_aliases:
                database.execute(_ALIASES)
                database.execute("INSERT INTO aliases VALUES (?, ?)", self._new_aliases.popitem())
            if scenario not in self._listed:
                shown = json.dumps({name: in_brief(value) for name, value in params.items()})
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
            if self._exists:  # even if it was only read, for a kill may have left it a log
                with suppress(sqlite3.Error):  # the log then stays, and is read the next time
                    database.rollback()
                    database.execute("PRAGMA journal_mode = DELETE")
            database.close()

    def _scenario(self, params: Params) -> str:
        if id(params) not in self._scenarios:
            self._scenarios[id(params)] = params, self._key(dict(sorted(params.items())))
        return self._scenarios[id(params)][1]

    def _key(self, params: Params) -> str:
        """The hash that a scenario's replications are kept under."""
        key = digest(params)
        if key in self._aliases or not self._earlier:
            return self._aliases.get(key, key)
        for earlier in (reader.hash_of(params) for reader in EARLIER):
            if earlier in self._new_aliases.values():
                raise self._refusal(
                    "was begun by an earlier procsim, which could not tell two of these scenarios "
                    "apart. Continue it with only the scenarios that it has, and then add others."
                )
            if earlier in self._earlier and earlier not in self._aliases.values():
                self._aliases[key] = self._new_aliases[key] = earlier
                return earlier
        return key

    def _check_log(self) -> None:
        """Refuse the log of a killed study whose file was replaced. SQLite would mix the two."""
        log = self._file.with_name(f"{self._file.name}-wal")
        if not log.exists() or not self._file.stat().st_size:
            return
        # Through SQLite, since closing a file by other means frees this process's locks on it.
        address = f"{self._file.as_uri()}?immutable=1"
        with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as database:
            if database.serialize()[18] != 2:  # the header's mark of a file that keeps a log
                raise self._refusal(f"has another file's log beside it. Delete {log.name}.")

    def _read_terms(self, insist: bool) -> None:
        self._check_log()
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
            keys = database.execute("SELECT scenario FROM scenarios").fetchall()
            self._earlier = {key for (key,) in keys if not str(key).startswith(Reader.mark)}
            if database.execute("SELECT 1 FROM sqlite_master WHERE name = 'aliases'").fetchone():
                self._aliases = dict(database.execute("SELECT scenario, kept_as FROM aliases"))
        if not sound or len(rows) != 1 or _crc(rows[0][0]) != rows[0][1]:
            raise self._refusal(f"is damaged. {_START_AFRESH}")
        written = json.loads(rows[0][0])
        seed = written.pop("seed")
        kept = Kept(**written)
        objection = self._terms.objection(kept, self._hashed)
        if objection is None and insist and seed != self.seed:
            objection = f"seed={seed}, and this call has seed={self.seed}"
        if objection is not None:
            raise self._refusal(f"was made with {objection}. {_START_AFRESH}")
        self.seed, self._exists, self._format = seed, True, version
        self._is_current = kept.is_current

    def _begin_writing(self, database: sqlite3.Connection) -> None:
        terms = json.dumps({"seed": self.seed, **attrs.asdict(self._hashed)})
        if not self._exists:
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
        if not self._is_current:
            database.execute("UPDATE study SET terms = ?, crc = ?", (terms, _crc(terms)))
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


def _plain(number: Any) -> float:
    return operator.index(number) if hasattr(number, "__index__") else float(number)


def _crc(*columns: object) -> int:
    return zlib.crc32("\n".join(map(str, columns)).encode())
