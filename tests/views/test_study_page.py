"""The page of a study, as a browser shows it."""

import csv
import io
import pickle
import re
import warnings
from datetime import datetime

import pytest

import procsim as ps
from procsim.cli import main
from procsim.models.bank import bank
from procsim.models.clinic import clinic
from procsim.views.pages.figures import plus_minus

GRID = {"day_nurses": [2, 3, 4], "rooms": [3, 4]}
NASTY = "=1+1</script><img src=x onerror=alert(1)>\"'{{7*7}}<b>&amp;"


@pytest.fixture(scope="module")
def study():
    terms = {"periods": 60, "cycle": 1440, "unit": "minutes", "params": {"days": 2}}
    return ps.sweep(clinic, GRID, 5, seed=1, **terms)


@pytest.fixture(scope="module")
def clinic_page(study, tmp_path_factory):
    return study.to_html(tmp_path_factory.mktemp("page") / "clinic.html", notes="For the board.")


@pytest.fixture(scope="module")
def clinic_tab(shared_page, clinic_page):
    """Plotly takes seconds to start, so tests that cannot disturb each other share one load."""
    open_page(shared_page, clinic_page)
    return shared_page


def open_page(page, file):
    page.set_default_timeout(60_000)
    page.goto(file.as_uri())
    page.wait_for_function("window.Plotly")


def rows(page, name):
    return page.locator(f"#{name} tbody tr").evaluate_all(
        "(rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent))"
    )


def downloaded(page, name):
    with page.expect_download() as download:
        page.locator(f"#{name}").get_by_text("Download as CSV").click()
    return list(csv.reader(io.StringIO(download.value.path().read_text("utf-8-sig"))))


def text_of(file):
    return re.sub(r"<(script|style)\b.*?</\1>", "", file.read_text("utf-8"), flags=re.S)


@pytest.mark.parametrize(
    ("mean", "width", "words"),
    [
        (3.14159, 0.234, "3.14 ± 0.23"),
        (123456, 2345, "123,500 ± 2,300"),
        (-0.001, 0.996, "0.0 ± 1.0"),
        (6000, 0, "6,000"),
        (0.123456, float("nan"), "0.1235"),
        (float("nan"), 1, "no value"),
    ],
)
def test_no_more_digits_than_the_interval_bears(mean, width, words, clinic_tab):
    assert plus_minus(mean, width) == words
    assert clinic_tab.evaluate("(pair) => plusMinus(...pair)", [mean, width]) == words


def test_it_reads_from_the_top_like_a_report(page, clinic_page, study):
    open_page(page, clinic_page)
    assert clinic_page.stat().st_size < 5e6
    assert page.locator("h1, h2").all_inner_texts() == [
        *("Clinic", "The answer", "The scenarios side by side", "Where the waiting is"),
        *("Period by period", "Cautions", "Watch a run", "How it was made"),
    ]
    assert page.locator(".story").first.inner_text().startswith("A walk-in clinic.")
    assert page.locator(".note").first.inner_text() == "For the board."
    answer = page.locator("#answer").inner_text()
    assert f"Mean urgent wait: {study[2, 3]['urgent_wait.mean']!r} minutes in the base" in answer
    assert "lowest with day nurses = 4, rooms = 4" in answer and "95% confidence" in answer
    assert "Gave up (%)" in page.locator("#overview thead").inner_text()
    assert page.locator("#profile-chart .xtitle").text_content() == "Time from the start (hours)"
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("+document.querySelector('#replay input').value > 0")


def test_the_call_reproduces_the_study(clinic_tab, study):
    again = eval(clinic_tab.locator("#method code").inner_text())
    assert again.to_json() == study.to_json()


def test_the_reader_chooses_the_figure_the_base_and_the_values(page, clinic_page, study):
    open_page(page, clinic_page)
    page.locator("#figure").select_option(label="Mean time per patient (minutes)")
    page.locator("#base").select_option(label="day nurses = 3, rooms = 4")
    page.get_by_label("rooms", exact=True).select_option(label="4")
    head, *lines = downloaded(page, "comparison")
    assert [line[0][13] for line in lines] == ["2", "3", "4"]
    assert [line[-1] for line in lines] == ["higher", "the base", "lower"]
    for line, nurses in (lines[0], 2), (lines[2], 4):
        own, change = (
            each["patient.time.mean"]
            for each in (study[nurses, 4], ps.compare(study[3, 4], study[nurses, 4]))
        )
        expected = [own.mean, own.half_width, change.mean, change.half_width]
        assert [*map(float, line[1:5])] == pytest.approx(expected, rel=1e-4)
    assert head[1:3] == [
        "Mean time per patient (minutes)",
        "Mean time per patient (minutes): half-width",
    ]
    page.wait_for_function("document.querySelectorAll('#intervals .point').length === 3")


def test_a_table_is_sorted_from_the_keyboard(clinic_tab):
    clinic_tab.locator("#comparison th button").nth(1).focus()
    for reverse in False, True:
        clinic_tab.keyboard.press("Enter")
        means = [float(row[1].split()[0]) for row in rows(clinic_tab, "comparison")]
        assert means == sorted(means, reverse=reverse) and means[0] != means[-1]


@pytest.mark.parametrize(("nurses", "rooms", "blamed"), [(1, 3, "nurse"), (3, 1, "room")])
@pytest.mark.parametrize("kind", ["resource", "pool"])
def test_it_says_which_of_two_resources_held_a_wait_up(nurses, rooms, blamed, kind, tmp_path):
    def ward(sim):
        room, nurse = sim.resource("room", rooms), getattr(sim, kind)("nurse", nurses)

        def patient():
            with (yield ps.capture_all(room, nurse)):
                yield ps.wait_for(4)

        sim.arrivals(patient, every=ps.Exponential(5), count=50)

    words = text_of(ps.replicate(ward, 3, seed=1).to_html(tmp_path / "a.html"))
    assert f"The longest wait is for {blamed}" in words
    assert (
        f"mostly {blamed} that holds them up" in words
        and "100% of that waiting, against 0%" in words
    )


def test_every_warning_of_the_runs_is_there(tmp_path):
    def model(sim):
        sim.tally("x").add(sim.replication)
        for word in "one two three four five six seven eight nine ten".split():  # noqa: SIM905
            warnings.warn(f"mind {word}", ps.SimulationWarning, stacklevel=1)

    with pytest.warns(ps.SimulationWarning):
        results = ps.replicate(model, 3, seed=1)
    assert (
        len(
            re.findall(
                r"3 of 3 replications warned.*?mind", text_of(results.to_html(tmp_path / "a.html"))
            )
        )
        == 10
    )


def test_names_stay_text(page, tmp_path):
    def model(sim, label=NASTY):
        desk = sim.resource(NASTY)
        sim.resource("other")

        def visitor():
            with (yield ps.capture(desk)):
                yield ps.wait_for(len(label) / 60)

        sim.arrivals(visitor, every=ps.Exponential(1), count=20)

    model.__doc__ = NASTY
    study = ps.sweep(model, {NASTY: {}, "-2": {"label": "<i>"}}, 3, seed=1, periods=5)
    figures = {f"{NASTY}.wait.mean": NASTY}
    open_page(page, study.to_html(tmp_path / "a.html", title=NASTY, notes=NASTY, figures=figures))
    page.wait_for_selector("#intervals .main-svg")
    assert page.locator("main :is(img, b, i)").count() == 0
    assert (
        page.title()
        == page.locator(".story").inner_text()
        == rows(page, "comparison")[0][0]
        == NASTY
    )
    assert "</script>" in page.locator("#intervals .xtitle").text_content()
    head, first, second = downloaded(page, "comparison")
    assert (head[1], first[0], second[0]) == (f"'{NASTY} (time units)", f"'{NASTY}", "'-2")
    assert float(second[3]) < 0


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_it_fits_a_phone_in_light_and_dark(page, clinic_page, scheme):
    page.set_viewport_size({"width": 360, "height": 700})
    page.emulate_media(color_scheme=scheme)
    open_page(page, clinic_page)
    page.wait_for_selector("#profile-chart .main-svg")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    ink = page.locator("#intervals .xtitle").evaluate("(text) => text.style.fill")
    assert (int(re.findall(r"\d+", ink)[0]) > 200) == (scheme == "dark")


@pytest.mark.slow
def test_two_hundred_scenarios_with_many_replications(page, tmp_path):
    def model(sim, a, b):
        luck = sim.rng("luck").normal()
        for number in range(30):
            sim.output(f"y{number}", lambda: a + b * luck)

    study = ps.sweep(model, {"a": range(20), "b": range(1, 11)}, 40, seed=1, progress=False)
    open_page(page, file := study.to_html(tmp_path / "a.html"))
    assert file.stat().st_size < 5e6
    page.wait_for_selector("#intervals .point")
    assert page.locator("#intervals .point").count() <= 21
    assert page.locator("#comparison tbody tr:visible").count() == 25
    *_, last = downloaded(page, "comparison")
    change = ps.compare(study[0, 1], study[19, 10])["y0"]
    assert float(last[3]) == pytest.approx(change.mean)
    assert float(last[4]) == pytest.approx(change.half_width, rel=0.35)  # it is from groups


def test_a_search(page, tmp_path):
    terms = {"maximize": "teller.utilization", "at_most": {"teller.wait.mean": 1}}
    found = ps.optimize(bank, {"tellers": range(3, 9)}, budget=200, seed=1, **terms)
    open_page(page, found.to_html(tmp_path / "a.html", unit="minutes"))
    assert "The best choice is tellers = 4." in page.locator("#answer").inner_text()
    assert rows(page, "limits") == [
        ["Mean wait for teller (minutes)", "0.419 ± 0.071", "at most 1", "met"]
    ]
    assert len(rows(page, "candidates")) == 6
    page.wait_for_selector("#search-chart .point")
    assert eval(page.locator("#method code").inner_text()).to_json() == found.to_json()


def test_a_roster_by_the_clock(page, tmp_path):
    from known_best import help_line

    terms = {
        "params": {"rates": [0.5, 1], "length": 60},
        "unit": "minutes",
        "start": datetime(2026, 1, 5, 8),
    }
    found = ps.staff(
        help_line,
        {"agents": [4, 4]},
        at_least={"agent.within": 0.8},
        periods=60,
        budget=100,
        seed=1,
        **terms,
    )
    open_page(page, found.to_html(tmp_path / "a.html"))
    assert f"agents = {found.best['agents']}" in page.locator("#answer").inner_text()
    assert [row[2] for row in rows(page, "limits")] == ["at least 80"] * 2
    assert "09:00" in page.locator("#profile-chart .xaxislayer-above").text_content()


def test_selected_figures_and_the_base_are_kept(tmp_path):
    study = ps.sweep(bank, {"three": {}, "four": {"tellers": 4}}, 5, seed=1).against("four")
    words = text_of(study.select("teller.p_wait").to_html(tmp_path / "a.html", replay=False))
    assert re.search(
        r"Share who wait for teller: .*% in the base \(four\)\. With three .* higher", words
    )
    assert "Watch a run" not in words


def test_a_base_from_elsewhere_is_not_passed_over(study, tmp_path):
    with pytest.raises(ps.InputError, match="one of the sweep's own"):
        study.against(ps.replicate(bank, 2, seed=1)).to_html(tmp_path / "a.html")


def test_results_without_their_model_still_have_a_page(tmp_path):
    results = pickle.loads(pickle.dumps(ps.replicate(lambda sim: bank(sim), 2, seed=1)))
    assert "saved without their model" in text_of(results.to_html(tmp_path / "a.html"))


def test_a_model_that_cannot_run_again(tmp_path):
    tellers = [3, 3]
    results = ps.replicate(lambda sim: bank(sim, tellers.pop()), 2, seed=1)
    with pytest.warns(ps.SimulationWarning, match="could not be run again"):
        assert "IndexError" in text_of(results.to_html(tmp_path / "a.html"))


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"figures": ["gave_up.men"]}, "gave_up.mean"),
        ({"figures": {"gave_up.mean": 1}}, "what to call them"),
        ({"title": 3}, "are text"),
        ({"unit": "hours"}, "counts time in minutes"),
        ({"path": "nowhere/a.html"}, "no such folder"),
    ],
)
def test_bad_input(study, tmp_path, terms, words):
    with pytest.raises((ps.InputError, ps.UnknownName), match=words):
        study.to_html(**({"path": tmp_path / "a.html"} | terms))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run bank --set tellers=3,4 --replications 3", "minutes in the base (tellers = 3)"),
        ("run bank --replications 3", "Mean wait for teller"),
        ("optimize bank --set tellers=3..5 --minimize teller.wait.mean --budget 40", "tellers = 5"),
    ],
)
def test_the_command_writes_it(line, words, tmp_path):
    assert main([*line.split(), "--seed", "1", "--html", str(tmp_path / "a.html")]) == 0
    assert words in text_of(tmp_path / "a.html")
