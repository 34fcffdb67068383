// Chooses the view and the country.
import * as budget from "./budget.js";
import * as countries from "./countries.js";
import "./adding.js";
import { byId, fail, fill } from "./page.js";
import { followRun, reportOf } from "./run.js";
import { ask } from "./server.js";
import { address, remember, restore, state } from "./state.js";
import * as whatIf from "./what_if.js";

const VIEWS = { what_if: whatIf, budget, data: countries };
const tabs = [...document.querySelectorAll("[data-view]")];
let folder = { countries: [], examples: [] };

function show() {
  const fitted = folder.countries.filter((country) => country.fitted);
  const country = fitted.find(({ key }) => key === state.country) ?? (state.country ? null : fitted[0]);
  // An address for a country that has no fits must not show another's numbers.
  const view = !country ? "data" : Object.hasOwn(VIEWS, state.view) ? state.view : "what_if";
  if (country) state.country = country.key;
  for (const tab of tabs) {
    tab.setAttribute("aria-current", tab.dataset.view === view);
    tab.disabled = !fitted.length && tab.dataset.view !== "data";
    byId(tab.dataset.view).hidden = tab.dataset.view !== view;
  }
  fill(byId("country"), fitted.map(({ key, name }) => [key, name]), state.country);
  byId("country-choice").hidden = view === "data";
  Object.assign(byId("report"), { hidden: view === "data" || !country.report, href: reportOf(state.country) });
  remember();
  VIEWS[view].open(folder);
}

async function refresh() {
  try {
    folder = await ask("folder");
    fail();
    show();
    followRun(folder);
  } catch (error) {
    fail(error.message);
  }
}

function go(choices) {
  Object.assign(state, choices);
  if (!folder.countries.some(({ key, fitted }) => fitted && key === state.country)) state.country = "";
  show();
}

for (const tab of tabs) tab.onclick = () => go({ view: tab.dataset.view });
byId("country").onchange = (event) => go({ country: event.target.value, amount: null });
byId("language").onclick = (event) => {
  const other = address();
  other.searchParams.set("lang", event.target.value);
  location.assign(other);
};
addEventListener("folder-changed", refresh);
addEventListener("ask-what-if", (event) => go({ view: "what_if", country: event.detail, amount: null }));
addEventListener("hashchange", () => {
  restore();
  show();
});
restore();
refresh();
