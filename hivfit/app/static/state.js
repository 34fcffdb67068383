// All that the user has chosen. The address holds it, after the #.
import { setup } from "./page.js";

const TEXTS = { view: "what_if", country: "", model: "", ages: "15-49" };
const NUMBERS = ["first", "last", "amount"];
// Browsers refuse a page that rewrites its address too often.
const QUIET_MILLISECONDS = 150;
let timer;

export const state = {};

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

// The server checks every value. This only gives an address that was cut short, or edited, the right shape.
function asScenario(given) {
  const changes = Array.isArray(given?.changes) ? given.changes.filter((change) => typeof change?.form === "string") : [];
  return { title: String(given?.title ?? ""), against: String(given?.against ?? "baseline"), changes };
}

export function restore() {
  const given = new URLSearchParams(location.hash.slice(1));
  for (const [name, usual] of Object.entries(TEXTS)) state[name] = given.get(name) ?? usual;
  for (const name of NUMBERS) state[name] = given.get(name) && Number.isFinite(+given.get(name)) ? +given.get(name) : null;
  if (state.ages !== "15+") state.ages = TEXTS.ages;
  state.scenario = asScenario(parsed(given.get("scenario")));
  const pins = parsed(given.get("pins"));
  state.pins = Array.isArray(pins) ? pins.slice(0, setup.limits.pins).map(asScenario) : [];
}

export function address() {
  const kept = new URLSearchParams();
  const brief = (value) => JSON.stringify(value, (_, own) => (own === null || own === "" ? undefined : own));
  for (const [name, usual] of Object.entries(TEXTS)) if (state[name] !== usual) kept.set(name, state[name]);
  for (const name of NUMBERS) if (state[name] !== null) kept.set(name, state[name]);
  kept.set("scenario", brief(state.scenario));
  if (state.pins.length) kept.set("pins", brief(state.pins));
  return Object.assign(new URL(location), { hash: kept });
}

export function remember() {
  clearTimeout(timer);
  timer = setTimeout(() => history.replaceState(null, "", address()), QUIET_MILLISECONDS);
}
