"""The data frame of requests."""

from cast import Cast

import procsim as ps


def test_a_wait_of_nothing_has_its_row(sim, style):
    cast, desk = Cast(sim, style), sim.resource("desk")
    cast.job("a", desk, 4), cast.job("b", desk, 4)
    cast.run()
    assert sim.requests()["wait"].mean() == 2 == desk.wait.mean


def test_each_request_has_one_row_whatever_becomes_of_it(sim, style):
    cast = Cast(sim, style)
    crew = sim.pool("crew", 2, queue_limit=1, on_full="push_out")
    cast.job("team", crew, 9, units=2, priority=5)
    cast.job("pushed", crew, 1, at=1, priority=2)
    cast.job("leaves", crew, 1, at=2, priority=1, timeout=2)
    cast.job("balks", crew, 1, at=3, priority=1)
    cast.job("preempts", crew, 1, at=5, preempt=True)
    cast.job("waits", crew, 1, at=7)
    cast.run(8)
    assert sim.requests().fillna("").to_numpy().tolist() == [
        ["team", "crew", 0, 0, 2, "served", "crew-1 and crew-2"],
        ["pushed", "crew", 1, 1, 1, "balked", ""],
        ["leaves", "crew", 2, 2, 1, "left", ""],
        ["balks", "crew", 3, 0, 1, "balked", ""],
        ["preempts", "crew", 5, 0, 1, "served", "crew-2"],
        ["waits", "crew", 7, 1, 1, "", ""],
    ]


def test_an_empty_run_has_the_columns():
    assert "wait" in ps.Simulation(record=True).requests()
