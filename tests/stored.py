"""What the tests of checkpoints share."""

import sqlite3
from contextlib import closing

import pytest

from procsim.experiments.plan import Plan


@pytest.fixture(name="file")
def file_fixture(tmp_path):
    return tmp_path / "study.db"


@pytest.fixture(name="ran")
def ran_fixture(monkeypatch):
    """The numbers of the replications that were really run."""
    numbers, run = [], Plan.run

    def counted(plan, params, number):
        numbers.append(number)
        return run(plan, params, number)

    monkeypatch.setattr(Plan, "run", counted)
    return numbers


def sql(file, statement):
    with closing(sqlite3.connect(file)) as database, database:
        return database.execute(statement).fetchall()
