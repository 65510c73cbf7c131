// Tables that the reader can sort and download. All text goes in as text, and never as HTML.
const ROWS_AT_FIRST = 25;

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// A cell is text, a number, an estimate as [mean, half-width, text], or null.
const textOf = (cell) => (Array.isArray(cell) ? cell[2] : typeof cell === "number" ? plusMinus(cell) : cell ?? "");
const keyOf = (cell) => (Array.isArray(cell) ? cell[0] : cell);

// The twin of `plus_minus` in figures.py.
function plusMinus(mean, width) {
  if (!Number.isFinite(mean)) return "no value";
  const fixed = (x, places) => {
    const digits = Math.min(Math.max(places, 0), 20), rounded = Math.round(x * 10 ** places) / 10 ** places + 0;
    return rounded.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  };
  if (!(width > 1e-9 * Math.abs(mean))) return Math.abs(mean) >= 1000 ? fixed(mean, 0) : String(+mean.toPrecision(4));
  const places = 1 - Math.floor(Math.log10(+width.toPrecision(2)));
  return `${fixed(mean, places)} ± ${fixed(width, places)}`;
}

function asCsv(headings, rows) {
  const isEstimate = headings.map((_, i) => rows.some((row) => Array.isArray(row[i])));
  const field = (value) => {
    if (typeof value !== "string") return Number.isFinite(value) ? String(value) : "";
    // A spreadsheet would run what looks like a formula.
    const isRisky = /^[\t\r]|^[\s\p{C}]*[=+\-@]/u.test(value.normalize("NFKC"));
    return `"${(isRisky ? "'" + value : value).replaceAll('"', '""')}"`;
  };
  const lines = [
    headings.flatMap((heading, i) => (isEstimate[i] ? [heading, `${heading}: half-width`] : [heading])),
    ...rows.map((row) => row.flatMap((cell, i) => (isEstimate[i] ? [cell?.[0], cell?.[1]] : [cell]))),
  ];
  return "\ufeff" + lines.map((line) => line.map(field).join(",") + "\r\n").join("");
}

function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 1000);
}

function compareKeys(a, b) {
  return typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b;
}

// Draws a table in `host`, which remembers how it is sorted. `marked` is a row to set off.
function table(host, headings, rows, marked = null) {
  const state = (host.state ??= { column: null, sign: 1, isWhole: false });
  const isWords = headings.map((_, i) => rows.some((row) => typeof row[i] === "string" && row[i]));
  const sorted = [...rows];
  if (state.column !== null && state.column < headings.length) {
    sorted.sort((one, other) => {
      const a = keyOf(one[state.column]), b = keyOf(other[state.column]);
      return (a == null) - (b == null) || (a == null ? 0 : state.sign * compareKeys(a, b));
    });
  }
  const again = (selector) => {
    table(host, headings, rows, marked);
    host.querySelector(selector)?.focus();
  };
  host.className = "table";
  host.replaceChildren();
  const grid = add(host, "table"), head = add(add(grid, "thead"), "tr"), body = add(grid, "tbody");
  headings.forEach((heading, i) => {
    const cell = add(head, "th", { scope: "col", className: isWords[i] ? "words" : "" });
    if (i === state.column) cell.setAttribute("aria-sort", state.sign > 0 ? "ascending" : "descending");
    add(cell, "button", { textContent: heading, title: "Sort" }).onclick = () => {
      Object.assign(state, { column: i, sign: i === state.column ? -state.sign : 1 });
      again(`th:nth-child(${i + 1}) button`);
    };
  });
  const isCut = !state.isWhole && rows.length > ROWS_AT_FIRST + 5;
  sorted.forEach((row, place) => {
    const line = add(body, "tr", { className: row === marked ? "marked" : "" });
    if (isCut && place >= ROWS_AT_FIRST) line.className += " later";
    row.forEach((cell, i) => {
      const node = add(line, i ? "td" : "th", { textContent: textOf(cell), className: isWords[i] ? "words" : "" });
      if (i) node.dataset.heading = headings[i];
      else node.scope = "row";
    });
  });
  if (isCut) {
    add(host, "button", { textContent: `Show all ${rows.length} rows` }).onclick = () => {
      state.isWhole = true;
      again(":scope > button");
    };
  }
  add(host, "button", { textContent: "Download as CSV" }).onclick = () => download(`${host.id}.csv`, asCsv(headings, sorted));
}
