// Adding a country: the files, what was read in them, and the user's word to write it.
import { Figure } from "./figures.js";
import { byId, element, explain, fail, fill, mark, notice, numberIn, options, say, setup, table } from "./page.js";
import { folderChanged, startRun } from "./run.js";
import { ask, Newest } from "./server.js";

const MOST_PLOTS = 12;
const OPTIONS = ["area", "indicator", "unit", "age", "prefer", "last-year"];
const [section, status, newest] = [byId("data"), byId("reading-status"), new Newest()];
let [upload, version] = ["", ""];

function choices() {
  const [country, indicator, unit, age, prefer] = OPTIONS.map((id) => byId(id).value);
  const columns = [...byId("columns").querySelectorAll("select")].filter((select) => select.value);
  const pairs = columns.map((select) => [select.value, select.name]);
  return { upload, country, indicator, unit, age, prefer, last_year: numberIn(byId("last-year")), columns: pairs };
}

function offerChoices({ titles, files, has_spectrum }) {
  const role = (title) => {
    const groups = [["column_indicators", setup.indicators], ["column_roles", setup.roles]];
    const lists = groups.map(([key, pairs]) => element("optgroup", { label: say(key) }, options(pairs)));
    return element("label", {}, title, element("select", { name: title, onchange: read }, new Option(say("as_read"), ""), lists));
  };
  byId("columns").replaceChildren(...titles.map(role));
  byId("settle").hidden = !titles.length;
  fill(byId("prefer"), [["", say("choose")], ...files.map((name) => [name, name])], "");
  byId("prefer").parentElement.hidden = files.length < 2;
  byId("last-year").parentElement.hidden = !has_spectrum;
}

function showRead({ name, notes, series, series_count, unfittable }) {
  const plots = element("div", { className: "charts" });
  const rows = series.map(({ title, kind, years }) => [title, kind, years]);
  byId("preview").replaceChildren(
    element("h3", {}, say("what_was_read", { name })),
    plots,
    element("details", {}, element("summary", {}, say("all_series", { count: series_count })), table(["series", "kind", "years"].map((key) => say(key)), rows)),
    element("h3", {}, say("assumed")),
    notes.length ? element("ul", { lang: "en" }, notes.map((note) => element("li", {}, note))) : say("nothing_assumed"),
    notice(unfittable && say("unfittable", { reason: unfittable })),
  );
  for (const { title, kind, unit, dots, censored } of series.slice(0, MOST_PLOTS)) {
    const note = censored && say("censored", { values: censored });
    new Figure(plots, 170).draw({ title: `${title} (${kind})`, unit, lines: [], dots, note });
  }
}

async function read(isNew) {
  const { isNewest } = newest.next();
  status.textContent = say("reading");
  byId("adding").hidden = true;
  try {
    const found = await ask("preview", choices());
    if (!isNewest()) return;
    if (isNew === true) offerChoices(found);
    if (isNew === true || found.areas?.length > 1) byId("areas").replaceChildren(...options(found.areas ?? []));
    byId("reading").hidden = false;
    mark(section, found.needs_area ? { area: found.problem } : {});
    if (found.problem) byId("preview").replaceChildren(notice(found.needs_area ? "" : found.problem, "alert"));
    else showRead(found);
    // Notes quote the titles that they are about.
    const isDoubtful = found.titles.some((title) => found.notes?.some((note) => note.includes(`'${title}'`)));
    if (isDoubtful || (found.problem && !found.needs_area)) byId("settle").open = true;
    version = found.version ?? "";
    byId("outcome").textContent = found.outcome ?? "";
    byId("agreed").checked = false;
    byId("agreement").hidden = !version;
    byId("add-and-fit").hidden = Boolean(found.unfittable);
    byId("adding").hidden = Boolean(found.problem);
  } catch (error) {
    if (isNewest()) explain(section, error);
  }
  if (isNewest()) status.textContent = "";
}

async function take(files) {
  if (!files.length) return;
  const { isNewest } = newest.next();
  byId("reading").hidden = true;
  fail();
  const isTooLarge = files.reduce((bytes, file) => bytes + file.size, 0) > setup.limits.bytes;
  mark(section, isTooLarge ? { files: say("too_large", { megabytes: setup.limits.bytes / 1e6 }) } : {});
  status.textContent = isTooLarge ? "" : say("reading");
  if (isTooLarge) return;
  const form = new FormData();
  for (const file of files) form.append("files", file);
  try {
    const stored = await ask("upload", form);
    if (!isNewest()) return;
    upload = stored.upload;
    for (const id of OPTIONS) byId(id).value = "";
    byId("columns").replaceChildren();
    byId("settle").open = false;
    await read(true);
  } catch (error) {
    status.textContent = "";
    explain(section, error);
  }
}

async function add(thenFit) {
  try {
    const { country, done } = await ask("add", { ...choices(), agreed: byId("agreed").checked ? version : "" });
    mark(section);
    byId("reading").hidden = true;
    byId("files").value = "";
    status.textContent = done;
    if (thenFit) await startRun(country);
    else byId("files").focus();
    folderChanged();
  } catch (error) {
    explain(section, error);
  }
}

for (const id of OPTIONS) byId(id).onchange = read;
byId("files").onchange = (event) => take([...event.target.files]);
byId("add-and-fit").onclick = () => add(true);
byId("add-only").onclick = () => add(false);
section.ondragover = (event) => {
  event.preventDefault();
  byId("drop").classList.add("over");
};
section.ondragleave = () => byId("drop").classList.remove("over");
section.ondrop = (event) => {
  event.preventDefault();
  byId("drop").classList.remove("over");
  byId("files").files = event.dataTransfer.files;
  take([...byId("files").files]);
};
