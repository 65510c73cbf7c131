"""A checkpoint of each format that was ever released opens whole, and continues."""

import shutil
from pathlib import Path

import pytest
from scipy import stats
from stored import (
    file_fixture,  # noqa: F401
    ran_fixture,  # noqa: F401
    sql,
)

import procsim as ps

FORMAT_1 = Path(__file__).with_name("format1.db")
FORMAT_2 = Path(__file__).with_name("format2.db")


def kiosk(sim, clerks):  # format*.db hold this function's fingerprint, so its code must stay
    clerk = sim.resource("clerk", clerks)

    def buyer():
        with (yield ps.capture(clerk)):
            yield ps.wait_for(3 + sim.replication)

    sim.arrivals(buyer, every=2, count=3)


def test_a_checkpoint_of_format_1_opens_and_continues(file, ran):
    shutil.copy(FORMAT_1, file)
    assert sql(file, "PRAGMA user_version") == [(1,)]
    results = ps.replicate(kiosk, 4, until=50, params={"clerks": 1}, checkpoint=file)
    assert ran == [3]
    # Service outlasts the gap by 1 + i, so the three buyers wait 0, 1 + i and 2 + 2i.
    assert list(results["clerk.wait.mean"].values) == [1, 2, 3, 4]


def test_a_checkpoint_of_format_1_continues_as_a_named_scenario(file, ran):
    shutil.copy(FORMAT_1, file)
    study = ps.sweep(kiosk, {"base": {}}, 4, until=50, params={"clerks": 1}, checkpoint=file)
    assert (ran, study["base"].n) == ([3], 4)
    assert sql(file, "PRAGMA user_version") == [(2,)]


def test_a_checkpoint_of_format_1_is_left_as_it_is_until_it_is_added_to(file, ran):
    shutil.copy(FORMAT_1, file)
    ps.replicate(kiosk, 3, until=50, params={"clerks": 1}, checkpoint=file)
    assert (ran, file.read_bytes()) == ([], FORMAT_1.read_bytes())


@pytest.mark.parametrize("n", [3, 5])
def test_what_format_1_never_stored_is_not_estimated_from_the_rest(file, n):
    shutil.copy(FORMAT_1, file)
    for _ in range(2):  # the second time, from a file of both kinds of row
        results = ps.replicate(kiosk, n, until=50, params={"clerks": 1}, checkpoint=file)
        assert results["clerk.wait.mean.pooled"].mean == pytest.approx((n + 1) / 2)
        for name in "clerk.wait.p90", "clerk.wait.p90.pooled", "clerk.utilization.pooled":
            assert name not in results
            with pytest.raises(ps.UnknownName, match="never stored: 3 of these replications"):
                results[name]


def test_a_checkpoint_of_format_2_opens_and_continues(file, ran):
    shutil.copy(FORMAT_2, file)
    assert sql(file, "PRAGMA user_version") == [(2,)]
    results = ps.replicate(kiosk, 4, until=50, params={"clerks": 1}, periods=25, checkpoint=file)
    assert ran == [3]
    # The twelve waits are 0, 0, 0, 0, 1, 2, 2, 3, 4, 4, 6 and 8.
    assert results["clerk.wait.p50@0.pooled"].mean == pytest.approx(2)
    assert results["clerk.queue.mean.pooled"].mean == pytest.approx(30 / 200)


def stall(sim, service):  # annotated1.db holds this function's fingerprint, so its code must stay
    times = sim.stream("service", service)

    def buyer(size: int = 2) -> float:
        minutes: float = size * times()
        return minutes

    sim.output("minutes", buyer)


def test_first_edition_hashes_of_annotations_and_of_scipy_are_still_known(file, ran):
    shutil.copy(FORMAT_1.with_name("annotated1.db"), file)
    services = {"service": [stats.gamma(2, scale=3), stats.rv_discrete(values=([4], [1]))()]}
    for _ in range(2):
        study = ps.sweep(stall, services, 3, checkpoint=file)
    assert ran == [2, 2]
    assert study.results[1]["minutes"].values == (8, 8, 8)
