import linecache
import sys
from functools import partial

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


class Ward:
    def treat(self, minutes=5):
        yield ps.wait_for(minutes)

    @classmethod
    def clean(cls):
        yield ps.wait_for(1)

    @staticmethod
    def air():
        yield ps.wait_for(1)


class Desk:
    def treat(self, minutes=5):
        pass


class Wing:
    __slots__ = ("ward",)

    def __init__(self):
        self.ward = Ward()


WARD, DESK, WING = Ward(), Desk(), Wing()
module = type(sys)("module")
module.helper = treatment


def visit(minutes, ward):
    ward.treat(minutes)
    yield ps.wait_for(1)


def process_of(body, **members):
    """A bound method with that body, and a code object that no other test has had read."""
    lines = "".join(f"        {line}\n" for line in body.split("\n"))
    names = dict(globals())
    text = f"class Made(Ward):\n    def run(self):\n{lines}        yield ps.wait_for(1)\n"
    file = f"<made {hash(text)}>"
    linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
    exec(compile(text, file, "exec"), names)
    for name, member in members.items():
        setattr(names["Made"], name, member)
    made = names["Made"]()
    made.ward, made.desk = Ward(), Desk()
    return made.run


@pytest.mark.parametrize(
    ("body", "name"),
    [
        ("self.treat(3)", "self.treat"),
        ("self.treat(minutes=3)", "self.treat"),
        ("self.treat(minutes=3 if self else 4)", "self.treat"),
        ("self.treat(*[3], **{})", "self.treat"),
        ("(self\n    .ward\n    .treat(3))", "self.ward.treat"),
        ("self.clean()", "self.clean"),
        ("self.air()", "self.air"),
        ("super().treat()", "super().treat"),
        ("Ward.treat(self)", "Ward.treat"),
        ("WARD.treat()", "WARD.treat"),
        ("WING.ward.treat()", "WING.ward.treat"),
        ("module.helper()", "module.helper"),
        ("later = lambda: self\nself.treat()", "self.treat"),
        ("for _ in range(2):\n    self.treat()", "self.treat"),
        ("yield from self.treat()\nif self:\n    self.treat()", "self.treat"),
        ("if self:\n    yield from self.treat(1)\nelse:\n    self.treat(2)", "self.treat"),
        ("yield from visit(3, self.ward)", "ward.treat"),
        ("yield from visit(-2 * 60, self.ward)", "ward.treat"),
        ("self.desk and self.treat()", "self.treat"),
        ("self.treat() if self.desk else None", "self.treat"),
        ("outcome: str = self.treat()\ndel outcome", "self.treat"),
        ("minutes, outcome = 1, self.treat()\nprint(minutes)", "self.treat"),
        ("outcome = self.treat()\nprint('%s: %s' % (self, outcome))", "self.treat"),
        ("while self.treat() is None:\n    pass", "self.treat"),
        ("assert self.treat()", "self.treat"),
        ("match self.treat():\n    case 'cured':\n        pass", "self.treat"),
        ("beds = {n: 0 for n in range(3)}\nself.treat()", "self.treat"),
        ("beds = [self for self in range(3)]\nself.treat()", "self.treat"),
        ("def other(self):\n    self = DESK\nself.treat()", "self.treat"),
        ("global WARD\nWARD.treat()", "WARD.treat"),
        ("café = 'thé'; self.treat()", "self.treat"),
        (
            "try:\n    yield from self.treat()\nexcept OSError:\n    return\nself.treat()",
            "self.treat",
        ),
    ],
)
def test_a_forgotten_yield_from_on_a_method_is_refused(sim, body, name):
    with pytest.raises(ps.ModelError) as caught:
        sim.start(process_of(body))
    assert f'"yield from {name}(...)"' in str(caught.value)


@pytest.mark.parametrize(
    ("body", "end"),
    [
        ("yield from self.treat(3)", 4),
        ("yield from super().treat(3)", 4),
        ("self.desk.treat()", 1),
        ("self.treat().close()", 1),
        ("list(self.treat.__name__)", 1),
        ("self = DESK\nself.treat()", 1),
        ("WARD = DESK\nWARD.treat()", 1),
        ("self.ward = DESK\nself.ward.treat()", 1),
        ("(DESK if self else WARD).treat()", 1),
        ("(DESK or WARD).treat()", 1),
        ("if self.ward:\n    yield from self.treat()\nelse:\n    self.treat()", 6),
        ("yield from visit(3, self.desk)", 2),
        ("yield from visit(ward=self.desk, minutes=self.ward)", 2),
        ("self.ward = DESK\nyield from visit(len([]) + 1, self.ward)", 2),
        ("if False:\n    self.treat()", 1),
        ("return\nself.treat()", 0),
        ("[self.treat() for self in [DESK] if self.treat()]", 1),
        ("match DESK:\n    case self:\n        self.treat()", 1),
        ("match self.treat():\n    case steps:\n        yield from steps", 6),
        ("def swap():\n    nonlocal self\n    self = DESK\nswap()\nself.treat()", 1),
        ("def swap():\n    self.ward = DESK\nswap()\nself.ward.treat()", 1),
        ("steps = self.treat()\nyield from (lambda: steps)()", 6),
        ("if steps := self.treat():\n    yield from steps", 6),
        ("minutes, *rest = 1, self.treat()\nyield from rest[0]", 6),
        ("(yield from self.treat()) if self.ward else self.treat()", 6),
        ("if self.ward:\n    return (yield from self.treat())\nself.treat()", 5),
        ("try:\n    yield from self.treat()\nexcept TypeError:\n    self.treat()", 6),
    ],
)
def test_methods_that_lose_no_step_are_left_alone(sim, body, end):
    assert sim.run(until=sim.start(process_of(body))).time == end


def test_the_receivers_own_class_decides(sim):
    assert sim.run(until=sim.start(process_of("self.treat()", treat=Desk.treat))).time == 1


def test_a_closure_a_class_method_a_partial_and_a_callable_object_are_read(sim):
    ward = Ward()

    def enclosed():
        ward.treat()

    class Round(Ward):
        @classmethod
        def daily(cls):
            cls.clean()

        def __call__(self):
            self.air()

    for process in enclosed, Round.daily, Round(), partial(visit, 3, ward):
        with pytest.raises(ps.ModelError, match="does nothing"):
            sim.start(process)


def test_arguments_are_read_when_they_are_given(sim):
    def patient(ward):
        ward.treat()

    with pytest.raises(ps.ModelError, match=r"yield from ward\.treat"):
        sim.start(patient, Ward())


def test_the_check_runs_none_of_the_model(sim):
    asked = []

    class Lazy:
        ward = property(lambda self: asked.append("ward"))
        __class__ = property(lambda self: asked.append("class"))

        def __getattr__(self, name):
            asked.append(name)

    lazy = Lazy()

    def process():
        lazy.ward.treat()
        lazy.other.treat()
        lazy()

    sim.start(process)
    assert asked == []


def test_a_private_method_is_found_under_the_name_that_python_gives_it(sim):
    with pytest.raises(ps.ModelError, match=r"yield from self\._Made__rest"):
        sim.start(process_of("self.__rest()", _Made__rest=Ward.treat))


def test_a_function_is_read_once(sim):
    def patient(place):
        place.treat()
        yield ps.wait_for(1)

    sim.start(patient, Desk())
    sim.start(patient, Ward())  # a first start with a ward is refused
    sim.start(partial(patient, Ward()))
    assert sim.run().time == 1


def assigns():
    outcome = treatment()  # noqa: F841
    yield ps.wait_for(1)


def assigns_and_tests():
    outcome = treatment()
    yield ps.wait_for(1)
    if not outcome or outcome == "cured" or outcome in ("well", "better"):
        print(f"{outcome}")


def asks_it_at_once():
    if treatment():
        yield ps.wait_for(1)


def compares_it():
    yield ps.wait_for(1)
    return treatment() == "cured"


def compares_it_with_a_name():
    wanted = "cured"
    other = treatment()
    yield ps.wait_for(1)
    return other == wanted or other == sys.platform


def hands_it_back():
    yield ps.wait_for(1)
    return treatment()


def ignores_what_is_handed_back():
    yield from hands_it_back()
    yield ps.wait_for(1)


@pytest.mark.parametrize(
    "process",
    [
        assigns,
        assigns_and_tests,
        asks_it_at_once,
        compares_it,
        compares_it_with_a_name,
        ignores_what_is_handed_back,
    ],
)
def test_a_generator_taken_for_its_result_is_refused(sim, process):
    with pytest.raises(ps.ModelError, match=r"test_lint.py:\d+ does nothing.*yield from treatment"):
        sim.start(process)


def test_a_process_that_returns_a_helper_unrun_is_refused(sim):
    sim.start(hands_it_back)
    with pytest.raises(ps.ModelError, match=r"return \(yield from treatment\(...\)\)"):
        sim.run()


def test_a_generator_that_is_kept_to_be_run_is_left_alone(sim):
    def process():
        first, second = treatment(1), treatment(2)
        maybe = treatment(4)
        if maybe:
            yield from maybe
        either = treatment(8) or None
        aside = treatment(16)
        yield ps.wait_until(sim.start(aside))
        following = yield from hands_it_back()
        for steps in (first, second, either, following):
            yield from steps

    assert sim.run(until=sim.start(process)).time == 1 + 2 + 4 + 8 + 16 + 1 + 5


def test_a_generator_that_is_searched_is_left_alone(sim):
    def readings():
        yield from (3, 4)

    def process():
        if 4 in readings():
            yield ps.wait_for(1)

    assert sim.run(until=sim.start(process)).time == 1


def test_a_generator_of_data_can_be_a_result(sim):
    def readings():
        yield from (3, 4)

    def process():
        yield ps.wait_for(1)
        return readings()

    def uninterested():
        yield from process()

    sim.start(uninterested)
    survey = sim.start(process)
    sim.run()
    assert list(survey.result) == [3, 4]
