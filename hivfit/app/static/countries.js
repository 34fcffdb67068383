// The folder's countries, and the examples.
import { button, byId, element, say } from "./page.js";
import { askWhatIf, reportOf, startRun } from "./run.js";

function line({ key, name, error, fitted, counted, report }, unfitted) {
  const isReported = report && (fitted || counted);
  const action = fitted || isReported ? "update" : "fit";
  const condition = counted ? "state_counted" : fitted ? "state_fitted" : unfitted;
  return element(
    "li",
    {},
    element("b", {}, name),
    element("span", { className: error ? "warn" : "soft" }, error || say(condition)),
    isReported && element("a", { href: reportOf(key), target: "_blank" }, say("report")),
    fitted && button(say("ask_what_if"), () => askWhatIf(key)),
    !error && button(say(action), () => startRun(key), { "aria-label": say(`${action}_named`, { name }) }),
  );
}

export function open({ countries, examples }) {
  const hasFits = countries.some((country) => country.fitted);
  byId("no-fits").hidden = hasFits;
  byId("country-list").replaceChildren(
    ...countries.map((country) => line(country, "state_unfitted")),
    ...(hasFits ? [] : examples).map((country) => line(country, "state_example")),
  );
}
