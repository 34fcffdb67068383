// The workflow's progress. Every tab shows the same run.
import { byId, fail, say } from "./page.js";
import { ask } from "./server.js";

const EVERY_MILLISECONDS = 700;
let [known, timer, wasRunning, country] = [new Map(), null, false, ""];

export const reportOf = (key) => `/results/${encodeURIComponent(key)}/report.html`;
export const askWhatIf = (key) => dispatchEvent(new CustomEvent("ask-what-if", { detail: key }));
export const folderChanged = () => dispatchEvent(new Event("folder-changed"));

function show(run) {
  const isRunning = run.state === "running";
  const hadFocus = document.activeElement === byId("run-cancel");
  clearTimeout(timer);
  if (isRunning) timer = setTimeout(followRun, EVERY_MILLISECONDS);
  // A run that ended before this page saw it is old news.
  if (!isRunning && !wasRunning) return;
  [wasRunning, country] = [isRunning, run.country];
  const title = say(`run_${run.state}`, { name: known.get(country)?.name ?? country });
  if (byId("run-title").textContent !== title) byId("run-title").textContent = title;
  byId("run").hidden = false;
  byId("run-doing").textContent = isRunning ? run.doing : "";
  byId("run-progress").value = run.share;
  byId("run-log").textContent = run.log;
  byId("run-report").href = reportOf(country);
  for (const id of ["run-progress", "run-cancel"]) byId(id).hidden = !isRunning;
  byId("run-report").hidden = run.state !== "done";
  byId("run-ask").hidden = run.state !== "done" || Boolean(known.get(country)?.counted);
  if (isRunning) return;
  byId("run-details").open = run.state !== "cancelled";
  if (hadFocus) (run.state === "done" ? byId("run-report") : byId("run-details").firstChild).focus();
  folderChanged();
}

const showing = (question) => question.then(show, (error) => fail(error.message));

export function followRun(folder) {
  if (folder) known = new Map([...folder.examples, ...folder.countries].map((one) => [one.key, one]));
  return showing(ask("run"));
}

export async function startRun(key) {
  fail();
  byId("run-details").open = false;
  await showing(ask("run", { country: key }));
  scrollTo(0, 0);
  byId("run-cancel").focus();
}

byId("run-cancel").onclick = () => showing(ask("cancel", {}));
byId("run-ask").onclick = () => {
  byId("run").hidden = true;
  askWhatIf(country);
};
