// Shows an answer: its totals, charts, comparison and warnings.
import { Figure, legendKey } from "./figures.js";
import { button, byId, element, notice, say } from "./page.js";
import { startRun } from "./run.js";

const REFERENCE = { colour: "#0072B2", dash: "none" };
const CURRENT = { colour: "#D55E00", dash: "7 4" };
const PUBLISHED = { colour: "#1a1a1a", dash: "4 7" };
const OTHER_REFERENCES = ["#777777", "#56B4E9", "#333333", "#aaaaaa"].map((colour) => ({ colour, dash: "none", plain: true }));
const PINS = [["#009E73", "2 3"], ["#CC79A7", "10 3 2 3"], ["#B8860B", "4 2"], ["#5D3A9B", "12 4"]].map(([colour, dash]) => ({ colour, dash, plain: true }));
const figures = Array.from({ length: 4 }, () => new Figure(byId("charts"), 200, { downloads: true }));
const r0Lines = element("div", { className: "legend" });
const r0 = new Figure(byId("r0"), 160, { downloads: true });
r0.svg.before(r0Lines);

const legendOf = (lines) => lines.map((line) => element("span", {}, legendKey(line), line.name));

// One is given once, however many scenarios have it, and names them unless they all do.
function warningsOf({ scenario, pins, cautions }) {
  const shown = [scenario, ...pins].filter((one) => one.totals.length);
  const ofScenarios = [...new Set(shown.flatMap((one) => one.cautions))].map((text) => {
    const titles = new Set(shown.filter((one) => one.cautions.includes(text)).map((one) => one.title));
    return shown.every((one) => titles.has(one.title)) ? text : `${[...titles].join("; ")} — ${text}`;
  });
  return [...new Set([...ofScenarios, ...cautions])];
}

function totalParts(total) {
  return [
    element("b", {}, total.value),
    element("span", {}, total.range),
    total.detail && element("span", {}, total.detail),
    total.flag && element("span", { className: "warn" }, total.flag),
    total.rests_on && element("span", { className: "soft" }, say("from_models", { models: total.rests_on })),
  ];
}

function showTotals({ scenario, source }) {
  const tile = (total) => element("div", { className: "total", id: total.key }, element("span", {}, total.label), totalParts(total));
  const described = scenario.description === scenario.title ? "" : `${scenario.description}.`;
  const summary = [element("b", {}, `${scenario.title}. `), element("span", { className: "soft" }, `${described} ${scenario.against} ${source}.`)];
  byId("summary").className = scenario.problem ? "notice alert" : "";
  byId("summary").replaceChildren(...(scenario.totals.length ? summary : [scenario.problem || say("start_here")]));
  byId("totals").replaceChildren(...scenario.totals.map(tile));
}

function showCharts(answer, country, warnings) {
  const shared = { source: answer.source, alerts: answer.alerts };
  const legend = new Map();
  // A reference keeps its look in every chart, though R may rest on other models than the rest.
  const references = [...new Set(answer.charts.flatMap((chart) => chart.references.map((line) => line.name)))];
  figures.forEach((figure, number) => {
    const chart = answer.charts[number];
    figure.element.hidden = !chart;
    if (!chart) return;
    const lookOf = (line) => (references.indexOf(line.name) ? OTHER_REFERENCES[(references.indexOf(line.name) - 1) % 4] : REFERENCE);
    const lines = [
      ...chart.references.map((line, place) => ({ ...line, ...lookOf(line), plain: place > 0 })),
      ...chart.lines.map((line) => ({ ...line, ...(PINS[line.pin] ?? CURRENT) })),
    ];
    const own = [...lines, ...(chart.dots.length ? [{ name: say("published"), ...PUBLISHED }] : [])];
    for (const line of own) legend.set(line.colour + line.name, line);
    const footnotes = [say("bands_note"), answer.unlike, ...warnings, say("preamble")];
    figure.draw({ ...chart, ...shared, lines, legend: own, footnotes, file: `${country}_${chart.indicator}` });
  });
  byId("legend").replaceChildren(...legendOf([...legend.values()]));
  byId("r0").hidden = !answer.r0;
  if (!answer.r0) return;
  const lines = answer.r0.posteriors.map((one, number) => ({ ...one, name: `${one.name}. ${one.text}`, colour: (number ? CURRENT : REFERENCE).colour, dash: "none" }));
  // It comes first only when it is what the user is moving.
  (lines.length > 1 ? byId("totals") : byId("charts")).after(byId("r0"));
  r0Lines.replaceChildren(...legendOf(lines));
  const footnotes = [answer.scenario.description, ...answer.cautions, say("preamble")];
  r0.draw({ ...answer.r0, ...shared, title: say("r0_title"), unit: say("r0_axis"), lines, legend: lines, footnotes, file: `${country}_R0` });
}

function showComparison({ scenario, pins, unlike }, { onEdit, onRemove }) {
  const focused = byId("compared").contains(document.activeElement) && document.activeElement.id;
  const shown = [...(scenario.totals.length ? [[scenario, null]] : []), ...pins.map((pin, number) => [pin, number])];
  // Totals with different labels, such as for other ages, never share a column.
  const labels = [...new Set(shown.flatMap(([one]) => one.totals.map((total) => total.label)))];
  const row = ([one, number]) => {
    const act = (key, action) => button(say(key), () => action(number), { id: `${key}-pin-${number}`, className: "link", "aria-label": say(`${key}_named`, { name: one.title }) });
    const actions = number === null ? element("span", { className: "soft" }, say("in_controls")) : [act("edit", onEdit), act("remove", onRemove)];
    const described = one.description && one.description !== one.title ? `${one.description}. ` : "";
    const about = element("div", { className: "soft" }, described, one.against);
    const cell = (label) => {
      const total = one.totals.find((own) => own.label === label);
      return element("td", { "data-label": label }, total ? totalParts(total) : "–");
    };
    const cells = one.problem ? element("td", { colSpan: labels.length || 1, className: "warn" }, one.problem) : labels.map(cell);
    return element("tr", {}, element("th", { scope: "row" }, element("div", {}, legendKey(PINS[number] ?? CURRENT), one.title), about, actions), cells);
  };
  const { tHead, tBodies } = byId("compared").querySelector("table");
  byId("compared").hidden = !pins.length;
  byId("unlike").textContent = unlike;
  tHead.replaceChildren(element("tr", {}, [say("scenario"), ...labels].map((text) => element("th", { scope: "col" }, text))));
  tBodies[0].replaceChildren(...(pins.length ? shown.map(row) : []));
  if (focused) byId(focused)?.focus();
}

function showAlerts({ alerts, can_refit }, country) {
  const shown = JSON.stringify([alerts, country]);
  if (byId("alerts").dataset.shown === shown) return;
  byId("alerts").dataset.shown = shown;
  byId("alerts").replaceChildren(...alerts.map((text) => notice(text, "alert")));
  if (can_refit) byId("alerts").firstChild.append(" ", button(say("fit_again"), () => startRun(country)));
}

export function showAnswer(answer, country, pinActions) {
  const warnings = warningsOf(answer);
  byId("numbers").hidden = false;
  showAlerts(answer, country);
  showTotals(answer);
  showCharts(answer, country, warnings);
  showComparison(answer, pinActions);
  byId("caution-list").replaceChildren(...warnings.map((text) => notice(text)));
  byId("notes").textContent = [...new Set([answer.scenario, ...answer.pins].flatMap((one) => one.notes))].join(" ");
  Object.assign(byId("to-cautions"), { hidden: !warnings.length, textContent: say("caution_count", { count: warnings.length }) });
}

// A picture would outlive the page's note that its numbers are provisional.
export function allowDownloads(allowed) {
  for (const figure of [...figures, r0]) for (const own of figure.buttons) own.disabled = !allowed;
}
