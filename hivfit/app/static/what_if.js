// The scenario's controls, and the questions that they ask.
import { allowDownloads, showAnswer } from "./answer.js";
import { ChangeControls } from "./changes.js";
import { button, byId, element, explain, fail, fill, mark, numberIn, options, say, setup, unreadable } from "./page.js";
import { download } from "./pictures.js";
import { startRun } from "./run.js";
import { ask, Newest, pause, request } from "./server.js";
import { remember, state } from "./state.js";

// Refining waits for the hand to stop, since the next first answer would have to wait for it.
const QUIET_MILLISECONDS = 350;
const [section, status] = [byId("what_if"), byId("status")];
const [questions, openings] = [new Newest(), new Newest()];
// `edits` counts changes to the question, and `layouts` those that add, remove or replace controls.
let [offered, controls, edits, layouts, isAsking] = [null, [], 0, 0, false];

const model = () => offered.models.find(({ name }) => name === state.model);
const isSet = () => state.scenario.changes.some((change) => change.level != null);

function question() {
  const { country, model, scenario, pins, first, last, ages } = state;
  return { country, model, scenario, pins, first, last, ages };
}

// `phase` is working, draft, refined or invalid.
function setPhase(phase, text) {
  section.dataset.phase = phase;
  status.textContent = text;
  status.className = phase === "refined" ? "soft" : "warn";
  byId("numbers").classList.toggle("outdated", phase === "working" || phase === "invalid");
  allowDownloads(phase === "refined");
}

// Returns whether the answer is a draft that is still wanted.
async function answer(draft) {
  const [{ turn, isNewest }, edit, layout] = [questions.next(), edits, layouts];
  try {
    const mistakes = unreadable(section);
    if (Object.keys(mistakes).length) throw { controls: mistakes };
    const found = await ask("answer", { ...question(), draft, ...turn });
    if (!isNewest() || layout !== layouts) return false;
    // While a slider moves, each draft is newer than the one shown, though already behind the hand.
    showAnswer(found, state.country, pinActions);
    if (edit !== edits) return false;
    mark(section);
    fail();
    found.today.forEach((today, number) => controls[number].showToday(today));
    for (const end of ["first", "last"]) byId(end).placeholder = found[end];
    setPhase(found.draft ? "draft" : "refined", found.status);
    return found.draft;
  } catch (error) {
    if (!isNewest() || edit !== edits) return false;
    explain(section, error);
    setPhase("invalid", byId("numbers").hidden ? "" : say("not_current"));
    return false;
  }
}

// One first answer is asked for at a time, and always for the controls as they then are.
async function update() {
  edits += 1;
  remember();
  byId("saved").replaceChildren();
  if (!offered) return;
  setPhase("working", say(byId("numbers").hidden ? "loading" : "working"));
  if (isAsking) return;
  isAsking = true;
  let [edit, needsRefining] = [null, false];
  while (edit !== edits && offered) {
    edit = edits;
    needsRefining = await answer(true);
  }
  isAsking = false;
  await pause(QUIET_MILLISECONDS);
  if (needsRefining && edit === edits) await answer(false);
}

function offerFor(change) {
  if (!change.parameter) return { label: change.lever, forms: [], ...offered.levers[change.lever], people: model().people };
  const meaning = offered.models.find(({ name }) => name === change.model)?.meanings[change.parameter];
  return { label: `${change.parameter}: ${meaning ?? change.model}`, forms: offered.parameter_forms, people: {} };
}

function showLeverList() {
  const levers = model().levers.filter((key) => key in offered.levers);
  const named = (harms) => levers.filter((key) => offered.levers[key].harms === harms).map((key) => [key, offered.levers[key].label]);
  const parameters = model().parameters.map((name) => [`parameter:${name}`, `${name}: ${model().meanings[name]}`]);
  const groups = Object.entries({ gains: named(false), losses: named(true), parameters }).filter(([, pairs]) => pairs.length);
  const lists = groups.map(([key, pairs]) => element("optgroup", { label: say(key) }, options(pairs)));
  byId("lever").replaceChildren(new Option(say("choose"), ""), ...lists);
}

// Builds the controls anew from the state.
function layOut() {
  const { scenario } = state;
  layouts += 1;
  controls = scenario.changes.map((change, number) => {
    const onRemove = () => {
      scenario.changes.splice(number, 1);
      layOut();
      byId("lever").focus();
    };
    return new ChangeControls(change, number, offerFor(change), { onEdit: update, onRemove });
  });
  byId("changes").replaceChildren(...controls.map((one) => one.element));
  byId("add-change").disabled = controls.length >= setup.limits.changes;
  fill(byId("model"), offered.models.map(({ name, title }) => [name, title]), state.model);
  fill(byId("against"), offered.against, scenario.against);
  showLeverList();
  byId("title").value = scenario.title;
  for (const id of ["first", "last", "ages"]) byId(id).value = state[id] ?? "";
  update();
}

function addChange() {
  const [key, parameter] = byId("lever").value.split(":");
  if (!key) return byId("lever").focus();
  const what = parameter ? { model: state.model, parameter, form: offered.parameter_forms[0] } : { lever: key, form: offered.levers[key].forms[0] };
  state.scenario.changes.push({ ...what, start: state.scenario.changes.at(-1)?.start ?? offered.start, ramp: 1 });
  layOut();
  controls.at(-1).box.focus();
}

const pinActions = {
  onEdit(number) {
    // The two change places, so that nothing is lost.
    [state.scenario] = state.pins.splice(number, 1, ...(isSet() ? [state.scenario] : []));
    layOut();
    controls[0]?.box.focus();
  },
  onRemove(number) {
    state.pins.splice(number, 1);
    layOut();
    byId("pin").focus();
  },
};

function pin() {
  if (section.dataset.phase === "invalid") return section.querySelector("[aria-invalid]")?.focus();
  const refusal = !isSet() ? "set_first" : state.pins.length >= setup.limits.pins ? "pins_full" : "";
  if (refusal) return mark(byId("keeping"), { title: say(refusal) });
  state.pins.push(structuredClone(state.scenario));
  state.scenario.title = "";
  layOut();
}

async function attempt(action) {
  try {
    const controls = unreadable(section);
    if (Object.keys(controls).length) throw { controls };
    await action();
  } catch (error) {
    explain(section, error);
  }
}

async function save() {
  const { country } = state;
  const { names } = await ask("save", question());
  mark(byId("keeping"));
  offered = await ask("controls", { country });
  fill(byId("against"), offered.against, state.scenario.against);
  byId("saved").replaceChildren(say("saved", { names: names.join(", ") }), " ", button(say("update_report"), () => startRun(country)));
}

async function saveWorkbook() {
  download(await (await request("workbook", question())).blob(), `${state.country}_what_if.xlsx`);
}

function bind(id, event, set) {
  byId(id).addEventListener(event, () => {
    set(byId(id));
    update();
  });
}

bind("against", "change", (select) => (state.scenario.against = select.value));
bind("ages", "change", (select) => (state.ages = select.value));
bind("title", "input", (input) => (state.scenario.title = input.value));
for (const end of ["first", "last"]) bind(end, "input", (input) => (state[end] = numberIn(input)));
byId("model").onchange = (event) => {
  state.model = event.target.value;
  layOut();
};
byId("add-change").onclick = addChange;
byId("pin").onclick = pin;
byId("save").onclick = () => attempt(save);
byId("workbook").onclick = () => attempt(saveWorkbook);
byId("to-cautions").onclick = () => byId("cautions").focus();

export async function open() {
  const { isNewest } = openings.next();
  [offered, edits, layouts] = [null, edits + 1, layouts + 1];
  for (const id of ["numbers", "to-cautions"]) byId(id).hidden = true;
  for (const id of ["settings", "keeping"]) byId(id).inert = true;
  byId("alerts").replaceChildren();
  delete byId("alerts").dataset.shown;
  setPhase("working", say("loading"));
  try {
    const found = await ask("controls", { country: state.country });
    if (!isNewest()) return;
    offered = found;
    if (!model()) state.model = offered.models[0].name;
    for (const id of ["settings", "keeping"]) byId(id).inert = false;
    layOut();
  } catch (error) {
    if (!isNewest()) return;
    fail(error.message);
    setPhase("invalid", "");
  }
}
