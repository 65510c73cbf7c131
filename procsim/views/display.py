"""Rich display: the paragraphs and tables that things print, as HTML.

No colour is fixed. Text takes the page's own, and rules are translucent grey, so any theme suits.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from procsim._display import view_of
from procsim.errors import moment
from procsim.experiments.origin import Reported
from procsim.inputs.fitting import Fits
from procsim.inputs.tables.table import Table
from procsim.kernel.process import Process
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation
from procsim.stats.report import RESOURCES
from procsim.stats.text import Grid, Shown, columns, number

_MOST_ROWS = 60
_LISTED = 10
_NAMED = 5
_CELL = (
    "padding:.2em .7em;white-space:nowrap;background:none;text-align:{};border:0;border-bottom:{}"
)


def html(parts: Iterable[str]) -> str:
    """Paragraphs and tables as one fragment. The classes keep MathJax off names with a `$`."""
    body = "".join(_table(p) if isinstance(p, Grid) else _paragraph(p) for p in parts if p)
    return f'<div class="procsim tex2jax_ignore mathjax_ignore">{body}</div>'


@view_of(Shown)
def as_printed(thing: Shown, parts: Iterable[str]) -> str:
    """The same paragraphs and tables that it prints."""
    return html(parts)


@view_of(Reported, "page")
def study_page(study: Any, path: Any, terms: dict[str, Any]) -> Any:
    """The page of a study, whose makings are loaded only now."""
    from procsim.views.pages.study import write

    return write(study, path, **terms)


@view_of(Table)
@view_of(Fits)
def page(thing: object, heading: str, rows: Sequence[Sequence[str]], note: str = "") -> str:
    """A heading, a table whose first row names its columns, and a note."""
    return html([heading, columns(rows), note])


def _text(text: str) -> str:
    # JupyterLab typesets whatever lies between two dollar signs in one run of text.
    return escape(text).replace("$", "<span>$</span>")


def _paragraph(text: str) -> str:
    return f'<p style="margin:.5em 0">{"<br>".join(map(_text, text.splitlines()))}</p>'


def _table(grid: Grid) -> str:
    def row(cells: Sequence[str], tag: str, rule: str) -> str:
        styles = (
            _CELL.format("left" if i in grid.left else "right", rule) for i in range(len(cells))
        )
        inner = (
            f'<{tag} style="{s}">{_text(c)}</{tag}>' for s, c in zip(styles, cells, strict=True)
        )
        return f'<tr style="background:none">{"".join(inner)}</tr>'

    head, *rows = grid.rows
    body = "".join(row(cells, "td", "1px solid #8883") for cells in rows[:_MOST_ROWS])
    style = "border-collapse:collapse;margin:.4em 0 .9em;color:inherit"
    table = (
        f'<div style="overflow-x:auto"><table style="{style}">'
        f"<thead>{row(head, 'th', '1px solid #888')}</thead><tbody>{body}</tbody></table></div>"
    )
    more = len(rows) - _MOST_ROWS
    return table + (_paragraph(f"... and {more} more rows") if more > 0 else "")


@view_of(Simulation)
def simulation(sim: Simulation) -> str:
    """The clock, the resources, who waits for what, and the event list."""
    kinds = backstage.kinds(sim)
    clock = f"t = {moment(sim.now)} {sim.unit or ''}".strip()
    if sim.start_date is not None:
        clock += f" ({sim.date:%Y-%m-%d %H:%M:%S})"
    state = "closed" if backstage.is_closed(sim) else f"{backstage.population(sim)} processes"
    resources = [
        [
            resource.name + " (down)" * resource.down,
            f"{resource.in_use} of {resource.capacity}",
            str(resource.queue_length),
            _names(resource.holders, len(resource.holders)),
            _names(backstage.next_in_line(resource, _NAMED), resource.queue_length),
        ]
        for resource in (sim[name] for name, kind in kinds.items() if kind in RESOURCES)
    ]
    gauges = [
        [name, kinds[name], number(value) if type(value) in (int, float) else str(value)]
        for name, value in backstage.readings(sim).items()
    ]
    blocked = sim.blocked()
    waits = [
        [b.process.name, b.waits_for, f"{b.since:.6g}", b.line or ""] for b in blocked[:_LISTED]
    ]
    future, pending = backstage.future(sim, _LISTED)
    events = [[f"{time:.6g}", what] for time, what in future]
    return html(
        [
            f"Simulation at {clock}, seed {sim.seed}: {state}",
            *_listing(
                ["resource", "in use", "queue", "held by", "next in line"], resources, {0, 3, 4}
            ),
            *_listing(["name", "kind", "value"], gauges, {0, 1}),
            *_listing(["blocked", "waits for", "since", "line"], waits, {0, 1, 3}, len(blocked)),
            *_listing(["time", "future event"], events, {1}, pending),
        ]
    )


@view_of(Process)
def process(subject: Process) -> str:
    """What a process is doing and holding, and its latest records if the run is recorded."""
    facts = [["state", repr(subject).removeprefix(f"<Process {subject.name}: ").removesuffix(">")]]
    if held := [f"{units} {name}" for units, name in backstage.held_by(subject)]:
        facts.append(["holds", ", ".join(held[:_LISTED]) + _more(len(held), _LISTED)])
    if line := backstage.line_of(subject):
        facts.append(["line", line])
    if subject.result is not None:
        facts.append(["result", repr(subject.result)[:200]])
    own = backstage.trace_of(subject)
    records = [[f"{record.time:.6g}", record.text] for record in own[-_LISTED:]]
    earlier = f"After {len(own) - _LISTED} earlier records:" * (len(own) > _LISTED)
    table = columns([["process", subject.name], *facts], left={0, 1})
    return html([table, earlier, *_listing(["time", "action"], records, {1})])


def _listing(head: list[str], rows: list[list[str]], left: set[int], total: int = 0) -> list[str]:
    if not rows:
        return []
    return [columns([head, *rows], left), f"... and {total - len(rows)} more" * (total > len(rows))]


def _names(processes: Sequence[Process], total: int) -> str:
    return ", ".join(each.name for each in processes[:_NAMED]) + _more(total, _NAMED)


def _more(total: int, shown: int) -> str:
    return f" and {total - shown} more" * (total > shown)
