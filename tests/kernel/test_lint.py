import pytest

import procsim as ps


def treatment(minutes=5):
    yield ps.wait_for(minutes)


def forgetful():
    treatment(minutes=2)
    yield ps.wait_for(1)


def outer():
    yield from forgetful()


def plain():
    treatment()


@pytest.mark.parametrize("process", [forgetful, outer, plain])
def test_a_forgotten_yield_from_is_refused(sim, process):
    with pytest.raises(
        ps.ModelError, match=r'test_lint.py:\d+ does nothing.*"yield from treatment'
    ):
        sim.arrivals(process, at=[0])


def test_so_is_one_of_a_local_function(sim):
    def step():
        yield ps.wait_for(1)

    def process():
        step()
        yield ps.wait_for(1)

    with pytest.raises(ps.ModelError, match="yield from step"):
        sim.start(process)


def test_generators_that_are_used_are_left_alone(sim):
    def process():
        sim.start(treatment())
        treatment().close()
        later = treatment()
        yield from treatment(1)
        yield from later

    assert sim.run(until=sim.start(process)).time == 6
