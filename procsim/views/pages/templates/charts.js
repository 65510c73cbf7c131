// Charts, drawn by Plotly in the page's own colours.
// After Okabe and Ito. Each line has a dash of its own too, for print and for the colour-blind.
const LINES = [["#1f83c4", "solid"], ["#e69f00", "dash"], ["#009e73", "dot"], ["#cc79a7", "dashdot"], ["#d55e00", "longdash"], ["#8c8c8c", "solid"]];

const plotly = (async () => {
  const packed = new Blob([bytesOf(document.getElementById("plotly").textContent)]);
  const source = await new Response(packed.stream().pipeThrough(new DecompressionStream("gzip"))).text();
  add(document.head, "script", { textContent: source });
  return window.Plotly;
})();

function bytesOf(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
// Plotly would read some tags.
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

// Text in lines of so many characters, of which there are at most two.
function folded(text, width) {
  const lines = text.match(new RegExp(`(?=\\S).{1,${width}}(?=\\s|$)|\\S{${width}}`, "gsu")) ?? [""];
  return lines.slice(0, 2).map(literal).join("<br>") + (lines.length > 2 ? "…" : "");
}

const charts = new Map();

// `describe(width)` gives the traces, the layout and the words. It is asked again when the page's look changes.
async function chart(host, describe) {
  charts.set(host, describe);
  const Plotly = await plotly, width = host.clientWidth;
  if (width < 100) return; // it is hidden
  const { traces, layout, words } = describe(width);
  const axis = (own = {}) => ({
    gridcolor: colour("rule"), zerolinecolor: colour("faint"), automargin: true, fixedrange: true, separatethousands: true, ...own,
    title: { text: folded(own.title ?? "", Math.floor((own === layout.yaxis ? layout.height : width) / 9)), standoff: 10 },
  });
  host.setAttribute("role", "img");
  host.setAttribute("aria-label", words);
  Plotly.react(host, traces, {
    width, margin: { l: 10, r: 14, t: 10, b: 10 }, showlegend: false, paper_bgcolor: "#0000", plot_bgcolor: "#0000",
    font: { family: "system-ui, sans-serif", size: 13, color: colour("ink") },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
    ...layout, xaxis: axis(layout.xaxis), yaxis: axis(layout.yaxis),
  }, { displayModeBar: false });
}

const redraw = () => charts.forEach((describe, host) => chart(host, describe));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
matchMedia("print").addEventListener("change", redraw);
addEventListener("resize", redraw);

// A row for each estimate, with its interval. `marked` is the row to set off, if any.
function intervalChart(host, heading, rows, marked, asBars = false) {
  chart(host, (width) => {
    const places = rows.map((_, i) => i), isMarked = rows.map((row) => row === marked);
    const labels = rows.map(([name]) => folded(name, Math.max(12, Math.floor(width / 20))));
    const trace = {
      x: rows.map(([, cell]) => cell?.[0]), y: places, type: asBars ? "bar" : "scatter", mode: "markers", orientation: "h",
      error_x: { array: rows.map(([, cell]) => cell?.[1] ?? 0), color: colour(asBars ? "ink" : "faint"), thickness: 1.5, width: 4 },
      marker: {
        color: isMarked.map((is) => colour(is ? "base" : "accent")),
        ...(asBars ? {} : { size: 10, symbol: isMarked.map((is) => (is ? "diamond" : "circle")) }),
      },
      hovertext: rows.map(([name, cell]) => literal(`${name}: ${textOf(cell)}`)), hoverinfo: "text", cliponaxis: false,
    };
    const line = { type: "line", x0: marked?.[1]?.[0], x1: marked?.[1]?.[0], yref: "paper", y0: 0, y1: 1, layer: "below" };
    const layout = {
      height: 80 + rows.length * (labels.some((label) => label.includes("<br>")) ? 40 : 30),
      xaxis: { title: heading }, bargap: 0.4,
      yaxis: { tickvals: places, ticktext: labels, range: [rows.length - 0.5, -0.5], showgrid: false, zeroline: false, ticklabelstandoff: 8 },
      shapes: line.x0 == null ? [] : [{ ...line, line: { color: colour("base"), width: 1, dash: "dot" } }],
    };
    return { traces: [trace], layout, words: `${heading}, with intervals. The table below has the same figures.` };
  });
}

// A step line for each scenario, with its interval as a band. Of more than two, only the first has one.
function profileChart(host, profiles, heading, lines) {
  const x = profiles.edges.flatMap((edge) => [edge, edge]).slice(1, -1);
  chart(host, (width) => {
    const traces = lines.flatMap(([name, cells], i) => {
      const [color, dash] = LINES[i];
      const y = (sign) => cells.flatMap(([mean, half]) => Array(2).fill(mean === null ? null : mean + sign * half));
      // A band for each period by itself, as one that has no value would leave a hole in a longer one.
      const boxes = cells.flatMap(([mean, half], k) => half === null || (i && lines.length > 2) ? [] : [
        [x[2 * k], mean - half], [x[2 * k], mean + half], [x[2 * k + 1], mean + half], [x[2 * k + 1], mean - half], [null, null],
      ]);
      return [
        { x: boxes.map((p) => p[0]), y: boxes.map((p) => p[1]), mode: "none", fill: "toself", fillcolor: `${color}2a`, showlegend: false, hoverinfo: "skip" },
        { x, y: y(0), name: folded(name, Math.floor(width / 9)), mode: "lines", line: { color, dash, width: 2 }, yhoverformat: ".3r" },
      ];
    });
    const layout = {
      height: 340 + 20 * lines.length * (width < 600), showlegend: lines.length > 1, hovermode: "closest",
      xaxis: { title: profiles.heading, tickformat: profiles.isOneDay ? "%H:%M" : undefined, showgrid: false, zeroline: false, range: [x[0], x.at(-1)] },
      yaxis: { title: heading, rangemode: lines.every(([, cells]) => cells.every(([mean]) => mean >= 0)) ? "nonnegative" : "normal" },
    };
    return { traces, layout, words: `${heading}, period by period.` };
  });
}

// What a search sought, against one of its limited figures.
function searchChart(host, search, column) {
  chart(host, () => {
    const [chosen, ...others] = search.rows.filter((row) => row.values[0] !== null);
    const trace = (rows, name, marker) => ({
      x: rows.map((row) => row.values[column]), y: rows.map((row) => row.values[0]), name, mode: "markers", marker,
      hovertext: rows.map((row) => literal(row.name)), hoverinfo: "text",
    });
    // The far ones, such as a queue that has run away, are left off the scale.
    const range = (i, needed) => {
      const apart = others.map((row) => Math.abs(row.values[i] - chosen.values[i]));
      const reach = others.length > 20 ? 3 * apart.toSorted((a, b) => a - b)[apart.length >> 1] : Infinity;
      const near = [chosen.values[i], ...needed, ...others.filter((_, k) => apart[k] <= reach).map((row) => row.values[i])];
      const low = Math.min(...near), high = Math.max(...near), pad = 0.06 * (high - low) || 1;
      return [low - pad, high + pad];
    };
    const bound = search.bounds[column], upright = range(0, []);
    const traces = [
      trace(others, "tried", { color: colour("accent"), size: 7, opacity: 0.55 }),
      { x: [bound, bound], y: upright, name: "limit", mode: "lines", line: { color: colour("ink"), dash: "dash", width: 1 }, hoverinfo: "skip" },
      trace([chosen], "chosen", { color: colour("base"), size: 15, symbol: "diamond" }),
    ];
    const layout = {
      height: 380, showlegend: true, hovermode: "closest",
      xaxis: { title: search.headings[column], range: range(column, [bound]) }, yaxis: { title: search.headings[0], range: upright },
    };
    return { traces, layout, words: `${search.headings[0]} against ${search.headings[column]}, for each candidate.` };
  });
}
