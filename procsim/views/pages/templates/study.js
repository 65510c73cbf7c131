// The reader's choices, and what each part of the page shows for them.
const MOST_CHARTED = 25;
const study = JSON.parse(document.getElementById("numbers").textContent);
const part = (id) => document.getElementById(id);

// Fills a list to choose from. Its values are the places of the `labels`.
function offer(select, labels, chosen, onChange) {
  select.replaceChildren(...labels.map((label, i) => new Option(label, i, false, i === chosen)));
  select.onchange = onChange;
  return select;
}

const filters = Object.entries(study.parameters).map(([name, values]) => {
  const choices = [...new Set(values)];
  const select = offer(add(add(part("choices"), "label", { textContent: name }), "select"), ["all", ...choices], 0, showScenarios);
  select.setAttribute("aria-label", name);
  return (scenario) => select.value === "0" || values[scenario] === choices[select.value - 1];
});
const chosenScenarios = () => [...study.names.keys()].filter((k) => filters.every((passes) => passes(k)));

// A scenario's change from the base, replication by replication, as an estimate and a verdict.
function change(figure, scenario, base) {
  const values = (figure.unpacked ??= new Float32Array(bytesOf(figure.values).buffer)), n = study.groups;
  const own = values.subarray(scenario * n, scenario * n + n), offset = figure.offsets[scenario] - figure.offsets[base];
  const pairs = Array.from(own, (value, i) => value - values[base * n + i]).filter(Number.isFinite);
  if (!pairs.length) return [null, "no value"];
  const centre = pairs.reduce((sum, x) => sum + x) / pairs.length;
  const spread = Math.sqrt(pairs.reduce((sum, x) => sum + (x - centre) ** 2, 0) / (pairs.length - 1));
  const mean = study.isGrouped ? figure.cells[scenario][0] - figure.cells[base][0] : centre + offset;
  const isFlat = spread <= 1e-6 * own.reduce((most, x) => Math.max(most, Math.abs(x) || 0), 0);
  const half = isFlat ? 0 : (study.t[pairs.length] * spread) / Math.sqrt(pairs.length);
  const direction = mean < 0 ? "lower" : "higher";
  const verdict = isFlat ? `${mean ? direction : "the same"} in every run` : Math.abs(mean) > half ? direction : "could be chance";
  return [[mean, half, (mean > 0 ? "+" : "") + plusMinus(mean, half)], verdict];
}

function showScenarios() {
  const figure = study.figures[part("figure").value], base = +part("base").value, chosen = chosenScenarios();
  const shown = chosen.includes(base) ? chosen : [base, ...chosen];
  const rows = shown.map((k) => [study.names[k], figure.cells[k], ...(k === base ? [null, "the base"] : change(figure, k, base))]);
  const marked = rows[shown.indexOf(base)];
  const unit = figure.unit === "%" ? " (points)" : figure.unit && ` (${figure.unit})`;
  table(part("comparison"), ["Scenario", figure.heading, `Change from the base${unit}`, "Verdict"], rows, marked);

  let charted = rows;
  part("shown").textContent = chosen.length ? "" : "No scenario has all of those values.";
  if (rows.length > MOST_CHARTED) {
    const ranked = rows.filter((row) => row[1]?.[0] != null).sort((a, b) => a[1][0] - b[1][0]);
    charted = ranked.filter((row, i) => row === marked || i < 10 || i >= ranked.length - 10);
    part("shown").textContent = `Of ${rows.length} scenarios, the chart has the ten lowest, the ten highest and the base. Choose a value above to narrow them down.`;
  }
  intervalChart(part("intervals"), figure.heading, charted, marked);

  const main = study.figures.slice(0, study.main);
  part("overview").replaceChildren();
  for (let first = 0; first < main.length; first += 6) {
    const some = main.slice(first, first + 6), lines = shown.map((k) => [study.names[k], ...some.map((each) => each.cells[k])]);
    const host = add(part("overview"), "div", { id: `figures-${first / 6 + 1}` });
    table(host, ["Scenario", ...some.map((each) => each.heading)], lines, lines[shown.indexOf(base)]);
  }
  if (study.profiles) showProfile();
}

function showWaiting() {
  const { words, rows } = study.waiting.scenarios[part("waiting-scenario")?.value ?? 0];
  const heading = `Mean wait (${study.waiting.unit})`, isShared = rows.some((row) => row[4] !== null);
  const headings = ["Queue for", heading, "Share who wait (%)", "Utilization (%)", "Short, during shared waits (%)"];
  const lines = rows.map((row) => [...row.slice(0, 4), ...(isShared ? [row[4] === null ? null : Math.round(100 * row[4])] : [])]);
  part("waiting-words").textContent = words;
  table(part("waiting-table"), headings.slice(0, 4 + isShared), lines);
  part("waiting-chart").hidden = rows.length < 2;
  if (rows.length > 1) intervalChart(part("waiting-chart"), heading, rows, null, true);
}

function showProfile() {
  const figure = study.profiles.figures[part("profile-figure").value], base = +(part("base")?.value ?? 0);
  const chosen = [...new Set([base, ...chosenScenarios()])], drawn = chosen.filter((k) => figure.lines[k]).slice(0, LINES.length);
  const more = chosen.length > drawn.length ? ` These are ${drawn.length} of ${chosen.length} scenarios: choose among them above.` : "";
  part("profile-note").textContent = `${drawn.length > 2 ? "The band is the base's interval" : "A band is the interval"}.${more}`;
  profileChart(part("profile-chart"), study.profiles, figure.heading, drawn.map((k) => [study.names[k], figure.lines[k]]));
}

function showSearch({ limits, headings, rows }) {
  const lines = rows.map((row) => [row.name, ...row.values.map((x) => x && +x.toPrecision(3)), row.n, row.remark]);
  table(part("candidates"), ["Candidate", ...headings, "Runs", "Remark"], lines, lines[0]);
  if (!limits.length) return;
  table(part("limits"), ["Figure", "Estimate", "Limit", "Verdict"], limits);
  const show = () => searchChart(part("search-chart"), study.search, +part("search-limit").value + 1);
  offer(part("search-limit"), headings.slice(1), 0, show).parentNode.parentNode.hidden = headings.length < 3;
  if (headings.length > 1) show();
}

if (study.search) showSearch(study.search);
if (study.profiles) offer(part("profile-figure"), study.profiles.figures.map((each) => each.heading), 0, showProfile);
if (study.names.length > 1) {
  offer(part("figure"), study.figures.map((each) => each.heading), 0, showScenarios);
  offer(part("base"), study.names, study.base, showScenarios);
  if (study.waiting) offer(part("waiting-scenario"), study.names, study.base, showWaiting);
  showScenarios();
} else {
  table(part("overview"), ["Figure", "Estimate"], study.figures.map((each) => [each.heading, each.cells[0]]));
  if (study.profiles) showProfile();
}
if (study.waiting) showWaiting();
