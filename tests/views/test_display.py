from html.parser import HTMLParser

import pytest

import procsim as ps

NAME = "<img src=x onerror=alert(1)>&$a$"


class Page(HTMLParser):
    """The tags of a fragment, its text, and its tables' rows."""

    def __init__(self, shown):
        super().__init__()
        self.tags, self.rows, self.text, self._in_cell = set(), [], "", False
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell = self._in_cell and tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self.rows[-1][-1] += data


def customer(till, minutes):
    with (yield ps.capture(till)):
        yield ps.wait_for(minutes)


def shop(sim, minutes=3, name=NAME, count=3):
    sim.arrivals(customer, sim.resource(name), minutes, every=2, count=count, name=f"{name}!")


def test_a_simulation_shows_its_clock_resources_waiters_and_events(sim):
    shop(sim, name="till")
    sim.run(until=4.5)
    page = Page(sim)
    assert "t = 4.5" in page.text
    assert ["till", "1 of 1", "1", "till!-1", "till!-2"] in page.rows
    assert ["till!-2", "capture(till)", "4"] in [row[:3] for row in page.rows]
    assert page.rows[-2:] == [["5", "till!-1 ends wait_for(3)"], ["6", "till!-3 arrives"]]
    assert ["holds", "1 till"] in Page(sim["till"].holders[0]).rows


def test_a_report_shows_the_cells_that_it_prints(sim):
    shop(sim, name="till")
    report = sim.run()
    printed = [line.split() for line in str(report).splitlines()[1:] if line]
    assert Page(report).rows == printed


def test_long_lists_are_cut_with_a_count(sim):
    shop(sim, minutes=10_000, count=500)
    sim.run(until=1000)
    assert "and 494 more" in Page(sim).text
    assert "... and 489 more" in Page(sim).text
    assert len(Page(sim.trace).rows) == 61
    assert f"... and {len(sim.trace) - 60} more" in Page(sim.trace).text


def pair():
    return ps.sweep(shop, {"minutes": [1, 3]}, 2, seed=1)


LOOKS = {
    "simulation": lambda sim: sim,
    "process": lambda sim: sim[NAME].holders[0],
    "report": lambda sim: sim.report(),
    "trace": lambda sim: sim.trace,
    "snapshots": lambda sim: sim.snapshots(),
    "blocked": lambda sim: sim.blocked(),
    "results": lambda sim: pair()[1],
    "sweep": lambda sim: pair(),
    "comparison": lambda sim: ps.compare(*pair()),
    "table": lambda sim: ps.Table({NAME: [NAME]}),
    "selection": lambda sim: ps.select_best(
        shop, {"minutes": [1, 3]}, minimize=f"{NAME}.wait.mean", indifference=1
    ),
}


@pytest.mark.parametrize("look", LOOKS)
def test_a_users_name_stays_text(sim, look):
    shop(sim)
    sim.run(until=4.5)
    page = Page(LOOKS[look](sim))
    assert NAME in page.text
    assert "img" not in page.tags


def test_fits_show_a_row_for_each_family():
    fits = ps.fit([0, 1, 0, 0, 2, 1, 3, 1, 0, 2, 1, 1, 4, 2, 0, 1, 2, 3, 1, 0])
    assert [row[0].partition("(")[0] for row in Page(fits).rows[1:]] == [fit.name for fit in fits]
