"""The replay, as a browser draws it, and the page that holds it."""

import sys

import pytest

import procsim as ps
from procsim.cli import main
from procsim.models.bank import bank

SEEK = """(root, time) => {
    const slider = root.querySelector("input");
    slider.value = time;
    slider.dispatchEvent(new Event("input"));
}"""

# Who is where is read from positions on the screen, from right to left.
LOOK = """(root, name) => {
    const all = (within, selector) => [...within.querySelectorAll(selector)];
    const lane = all(root, ".psr-station").find((node) => node.dataset.name === name);
    const box = lane.querySelector(".psr-line").getBoundingClientRect();
    const strip = lane.querySelector(".psr-lane").getBoundingClientRect();
    const tokens = all(root, ".psr-token")
        .map((node) => [node.dataset.name, node.getBoundingClientRect()])
        .filter(([, at]) => at.top >= strip.top && at.bottom <= strip.bottom)
        .sort((a, b) => b[1].x - a[1].x);
    return {
        queue: tokens.filter(([, at]) => at.x < box.right).map(([name]) => name),
        served: tokens.filter(([, at]) => at.x > box.right).map(([name]) => name).sort(),
        more: lane.querySelector(".psr-more").textContent,
        status: lane.querySelector(".psr-status").textContent,
        slots: all(lane, ".psr-slot").map((node) => node.dataset.state).sort(),
    };
}"""

# JupyterLab sets innerHTML, which runs no script, and then replaces each script with a copy.
AS_JUPYTER = """([html, attachedFirst]) => {
    const host = document.createElement("div");
    if (attachedFirst) document.body.append(host);
    host.innerHTML = html;
    for (const script of [...host.getElementsByTagName("script")]) {
        const copy = document.createElement("script");
        for (const { name, value } of script.attributes) copy.setAttribute(name, value);
        copy.textContent = script.textContent;
        script.replaceWith(copy);
    }
    document.body.append(host);
}"""


def show(page, replay):
    page.set_content(replay.html)
    return page.locator(".procsim-replay")


def look(root, name, time):
    root.evaluate(SEEK, time)
    return root.evaluate(LOOK, name)


def run_bank(**params):
    sim = ps.Simulation(seed=1, unit="minutes", record=True)
    bank(sim, **params)
    sim.run()
    return sim


def clinic(discipline="fifo"):
    sim = ps.Simulation(seed=2, record=True)
    scanner = sim.resource("scanner", 2)
    shifts = ps.Schedule({0: 3, 40: 1, 70: 3}, period=100)
    doctor = sim.resource("doctor", shifts, on_drop="preempt", discipline=discipline)
    desk = sim.resource("desk")
    scanner.breakdowns(up=45, down=15, units=1)
    work = sim.stream("work", ps.Exponential(1))

    def patient():
        for station, mean in ((desk, 1), (doctor, 6), (scanner, 4)):
            try:
                with (yield ps.capture(station, priority=1 + (work() > 1), timeout=40)):
                    yield ps.wait_for(mean * work())
            except ps.TimedOut:
                return

    def emergency():
        with (yield ps.capture(doctor, preempt=True)):
            yield ps.wait_for(5 * work())

    sim.arrivals(patient, every=ps.Exponential(2))
    sim.arrivals(emergency, every=13)
    return sim


def test_the_queue_drawn_is_the_queue_in_the_trace(page):
    sim = run_bank(tellers=2)
    root, lengths = show(page, ps.animate(sim)), []
    for time in (0, 7.5, 30, 61, 240, 480, sim.now):
        queue, served = [], set()
        for record in (record for record in sim.trace if record.time <= time):
            if record.action == "queue":
                queue.append(record.process)
            elif record.action == "capture":
                queue = [name for name in queue if name != record.process]
                served.add(record.process)
            elif record.action == "free":
                served.remove(record.process)
        seen = look(root, "teller", time)
        assert (seen["queue"], seen["served"]) == (queue[:10], sorted(served))
        assert seen["more"] == (f"+{len(queue) - 10}" if len(queue) > 10 else "")
        assert root.locator(".psr-clock").inner_text() == f"{time:.1f} minutes"
        lengths.append(len(queue))
    assert min(lengths) == 0 and max(lengths) > 10


@pytest.mark.parametrize(("discipline", "start"), [("fifo", 0), ("lifo", 50)])
def test_priorities_preemption_and_reneging_are_drawn_as_they_were(page, discipline, start):
    sim, truth = clinic(discipline), {}
    for time in range(start + 2, 200, 12):
        report = sim.run(until=time + 0.5)
        for name in ("doctor", "scanner"):
            part = sim[name]
            waiting, holders = ([p.name for p in ones] for ones in (part.waiting, part.holders))
            truth[name, sim.now] = waiting[:10], sorted(holders), part.available
    assert report["doctor.preempted"] and report["doctor.reneged"]
    root = show(page, ps.animate(sim, start=start))
    for (name, time), expected in truth.items():
        seen = look(root, name, time)
        assert (seen["queue"], seen["served"], seen["slots"].count("free")) == expected


def test_stations_follow_the_flow_and_show_shifts_and_breakdowns(page):
    sim = clinic()
    sim.run(until=100)
    root = show(page, ps.animate(sim))
    assert root.locator(".psr-name title").all_text_contents() == ["desk", "doctor", "scanner"]
    assert look(root, "doctor", 50)["slots"] == ["busy", "off", "off"]
    assert look(root, "scanner", 50)["slots"].count("broken") == 1
    assert "broken" not in look(root, "scanner", 61)["slots"]


def test_stores_tanks_states_and_unlimited_resources(page):
    sim = ps.Simulation(seed=1, record=True)
    shelf, tank = sim.store("shelf", 1), sim.tank("tank", 100, level=50, rate=-2)
    light, room = sim.state("light", "red"), sim.resource("room", float("inf"))

    def maker():
        with (yield ps.capture(room, units=2)):
            yield ps.wait_for(3)
        light.value = "green"
        yield ps.put(shelf, "part", timeout=100)

    sim.arrivals(maker, at=[1, 2])
    sim.run(until=30)
    root = show(page, ps.animate(sim))
    assert look(root, "room", 2)["status"] == "4 in use"
    assert root.locator(".psr-value").text_content() == "red"
    assert look(root, tank.name, 10)["status"] == "holds 30 of 100"
    assert root.locator(".psr-value").text_content() == "green"
    seen = look(root, "shelf", 30)
    assert (seen["queue"], seen["status"]) == (["maker-2"], "holds 1 of 1")


def test_a_saved_replay_plays_pauses_and_stops_at_the_end(page, tmp_path):
    ps.animate(run_bank(), end=60).save(tmp_path / "bank.html")
    page.goto((tmp_path / "bank.html").as_uri())
    button, slider = page.locator("button"), page.locator("input")
    button.click()
    page.wait_for_function("document.getAnimations().length > 0")  # someone glides
    button.click()
    paused = float(slider.input_value())
    page.wait_for_timeout(100)
    assert 0 < paused == float(slider.input_value()) < 60
    page.select_option("select", "64")
    button.click()
    page.wait_for_function("document.querySelector('input').value == 60")
    assert button.inner_text() == "Play"


def test_copies_inserted_as_jupyter_does_are_independent(page):
    html = ps.animate(run_bank()).html
    for attached_first in (True, False, True):
        page.evaluate(AS_JUPYTER, [html, attached_first])
    page.locator(".procsim-replay").nth(1).evaluate(SEEK, 100)
    clocks = page.locator(".psr-clock").all_inner_texts()
    assert clocks == ["0.0 minutes", "100.0 minutes", "0.0 minutes"]


@pytest.mark.parametrize("name", ["</script><b>", "<img src=x onerror=alert(1)>", "<!--<script>"])
def test_names_stay_text(page, name):
    sim = ps.Simulation(seed=1, record=True)
    desk = sim.resource(name)
    sim.state("sign", name)

    def visitor():
        with (yield ps.capture(desk)):
            yield ps.wait_for(5)

    sim.arrivals(visitor, at=[0, 1], name=f"{name}é")
    sim.run()
    root = show(page, ps.animate(sim))
    assert look(root, name, 2)["queue"] == [f"{name}é-2"]
    assert root.locator(".psr-value").text_content() == name
    assert page.locator("img, b").count() == 0


def test_an_empty_run_can_be_played(page):
    show(page, ps.animate(ps.Simulation(seed=1, record=True))).locator("button").click()
    page.wait_for_function("document.querySelector('button').textContent == 'Play'")


def test_a_long_run_is_cut_and_says_so(page):
    sim = run_bank(closing=8000)
    replay = ps.animate(sim)
    assert 5000 < replay.end < 7000 and len(replay.html) < 700_000
    assert "at most 10,000 changes" in show(page, replay).locator(".psr-note").inner_text()
    assert ps.animate(sim, start=replay.end).end == sim.now


def test_mistakes_are_explained():
    with pytest.raises(ps.ModelError, match=r"record=True"):
        ps.animate(ps.Simulation(seed=1))
    sim = run_bank(closing=10)
    with pytest.raises(ps.InputError, match="the run covers 0 to"):
        ps.animate(sim, start=1000)
    with pytest.raises(ps.InputError, match="before the start"):
        ps.animate(sim, start=5, end=4)


def test_the_command_writes_the_report_plots_and_replay(page, tmp_path, capsys):
    file = tmp_path / "bank.html"
    assert main(["run", "bank", "--seed", "1", "--until", "60", "--html", str(file)]) == 0
    assert capsys.readouterr().out.startswith("Time 0 to 60")
    page.goto(file.as_uri())
    assert "utilization" in page.locator("section").first.inner_text()
    assert page.evaluate("[...document.images].map((i) => i.naturalWidth > 0)") == [True] * 3
    assert page.locator(".psr-station").count() == 1


def test_a_long_run_is_plotted_in_days_and_a_wide_table_fits(page, tmp_path, monkeypatch):
    from matplotlib.figure import Figure

    labels, save = [], Figure.savefig
    monkeypatch.setattr(
        Figure,
        "savefig",
        lambda f, *a, **k: (labels.append(f.axes[0].get_xlabel()), save(f, *a, **k)),
    )
    file = tmp_path / "a.html"
    assert main(["run", "clinic", "--seed", "1", "--html", str(file)]) == 0
    assert labels[:2] == ["time from the start (days)", "wait (minutes)"]
    page.set_viewport_size({"width": 760, "height": 800})
    page.goto(file.as_uri())
    assert page.evaluate(
        "[...document.querySelectorAll('table')].every((t) => t.offsetWidth < 740)"
    )


def test_a_missing_folder_is_noticed_before_the_run(tmp_path, capsys):
    assert main(["run", "bank", "--html", str(tmp_path / "nowhere" / "a.html")]) == 2
    assert "no such folder" in capsys.readouterr().err


def test_without_matplotlib_the_page_says_so(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    ps.save_page(run_bank(closing=10), tmp_path / "bank.html", title="<b>")
    text = (tmp_path / "bank.html").read_text("utf-8")
    assert "matplotlib is not installed" in text and "procsim-replay" in text
    assert "<h1>&lt;b&gt;</h1>" in text
