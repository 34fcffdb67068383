// What every view needs: the wording, elements, and messages at controls. Text is only ever set as text.
export const byId = (id) => document.getElementById(id);
export const setup = JSON.parse(byId("setup").textContent);
export const locale = document.documentElement.lang;

export const say = (key, fields = {}) => setup.phrases[key].replace(/\{(\w+)\}/g, (_, name) => fields[name]);

// Children that are empty are left out. A property with a hyphen is an attribute.
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...children.flat().filter(Boolean));
  return made;
}

export const button = (text, onclick, properties = {}) => element("button", { type: "button", onclick, ...properties }, text);
export const notice = (text, kind = "") => element("p", { className: `notice ${kind}` }, text);
export const options = (pairs) => pairs.map(([value, name]) => new Option(name, value));

// A value that the list lacks, as from an old address, is added to it, so that the control never shows another.
export function fill(select, pairs, value) {
  const known = pairs.some(([own]) => own === value);
  select.replaceChildren(...options(known ? pairs : [...pairs, [value, value]]));
  select.value = value;
}

export const numberIn = (input) => (Number.isFinite(input.valueAsNumber) ? input.valueAsNumber : null);

// Boxes with text that is no number. The browser reports their value as empty.
export function unreadable(within) {
  const bad = [...within.querySelectorAll("input[type=number][data-control]")].filter((input) => input.validity.badInput);
  return Object.fromEntries(bad.map((input) => [input.dataset.control, say("not_a_number")]));
}

// Replaces the messages in a part of the page. Returns those for which it has no control.
export function mark(within, messages = {}) {
  for (const old of within.querySelectorAll(".mistake")) old.remove();
  const left = { ...messages };
  for (const control of within.querySelectorAll("[data-control]")) {
    const name = control.dataset.control;
    for (const attribute of ["aria-invalid", "aria-describedby"]) control.removeAttribute(attribute);
    if (!(name in left)) continue;
    const message = element("span", { className: "mistake", id: `mistake-${name}`, role: "alert" }, left[name]);
    (control.closest("label") ?? control).append(message);
    control.closest("details")?.setAttribute("open", "");
    control.setAttribute("aria-invalid", "true");
    control.setAttribute("aria-describedby", message.id);
    delete left[name];
  }
  return Object.values(left);
}

export function fail(message = "") {
  byId("failure").textContent = message;
  byId("failure").hidden = !message;
}

// An error goes to its controls, or else to the top of the page.
export function explain(within, error) {
  const left = mark(within, error.controls);
  fail(error.controls ? left.join(" ") : error.message);
  if (!byId("failure").hidden) byId("failure").scrollIntoView({ block: "nearest" });
}

export function table(headings, rows, properties = {}) {
  const head = element("tr", {}, headings.map((text) => element("th", { scope: "col" }, text)));
  const body = rows.map(([first, ...cells]) =>
    element("tr", {}, element("th", { scope: "row" }, first), cells.map((cell) => (cell instanceof Node ? cell : element("td", {}, cell)))),
  );
  return element("table", properties, element("thead", {}, head), element("tbody", {}, body));
}
