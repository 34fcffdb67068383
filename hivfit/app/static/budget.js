// The best plan for a yearly total.
import { byId, element, explain, fail, locale, mark, notice, numberIn, say, table, unreadable } from "./page.js";
import { ask, Newest, pause } from "./server.js";
import { remember, state } from "./state.js";

// A plan takes seconds and cannot be interrupted, so it waits for the hand to stop.
const QUIET_MILLISECONDS = 500;
const [section, box, slider, status] = ["budget", "amount", "amount-slider", "budget-status"].map(byId);
const percent = new Intl.NumberFormat(locale, { style: "percent" });
const newest = new Newest();
let today = null;

function showAmount() {
  const amount = state.amount ?? today;
  if (document.activeElement !== box) box.value = amount === null ? "" : state.amount ?? Math.round(today);
  slider.disabled = !today;
  if (!today) return;
  slider.value = (100 * amount) / today;
  byId("amount-share").textContent = say("share_of_today", { share: percent.format(amount / today) });
}

function showPlan(plan) {
  const most = Math.max(...plan.programmes.flatMap((line) => [line.today, line.planned]));
  const bar = (spend) => {
    const drawn = element("div");
    drawn.style.width = `${(100 * spend) / most}%`;
    return drawn;
  };
  const rows = plan.programmes.map((line) => {
    const bars = element("td", { className: "bars", "aria-hidden": "true" }, bar(line.today), bar(line.planned));
    return [line.title, line.today_text, line.planned_text, line.advice, bars];
  });
  const headings = ["programme", "spend_today", "spend_planned", "advice"].map((key) => say(key));
  byId("plan").replaceChildren(
    element("h3", {}, plan.title),
    element("p", {}, plan.sentences.join(" ")),
    element("p", {}, element("b", {}, plan.against_today)),
    ...plan.warnings.map((text) => notice(text)),
    ...(rows.length ? [element("p", { className: "soft" }, plan.caption), table(headings, rows)] : []),
  );
}

async function update(wait = 0) {
  const { turn, isNewest } = newest.next();
  remember();
  showAmount();
  byId("plan").classList.add("outdated");
  status.textContent = say("planning");
  await pause(wait);
  try {
    const controls = unreadable(section);
    if (controls.amount) throw { controls };
    const plan = isNewest() && (await ask("budget", { country: state.country, amount: state.amount, ...turn }));
    if (!isNewest()) return;
    mark(section);
    fail();
    status.textContent = "";
    Object.assign(byId("no-budget"), { hidden: !plan.unavailable, textContent: plan.unavailable ?? "" });
    byId("budget-controls").hidden = Boolean(plan.unavailable);
    if (plan.unavailable) return;
    today = plan.today;
    byId("amount-label").textContent = say("total_in", { currency: plan.currency });
    byId("budget-alerts").replaceChildren(...plan.alerts.map((text) => notice(text, "alert")));
    showAmount();
    showPlan(plan);
    byId("plan").classList.remove("outdated");
  } catch (error) {
    if (!isNewest()) return;
    if (error.controls) byId("budget-controls").hidden = false;
    status.textContent = byId("plan").firstChild ? say("not_current") : "";
    explain(section, error);
  }
}

function choose(amount) {
  state.amount = amount;
  update(QUIET_MILLISECONDS);
}

box.oninput = () => choose(numberIn(box));
slider.oninput = () => choose(slider.valueAsNumber === 100 ? null : +((today * slider.valueAsNumber) / 100).toPrecision(3));
byId("amount-today").onclick = () => choose(null);

export function open() {
  today = null;
  for (const id of ["plan", "budget-alerts"]) byId(id).replaceChildren();
  for (const id of ["budget-controls", "no-budget"]) byId(id).hidden = true;
  update();
}
