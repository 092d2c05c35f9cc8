// A job's page: its progress and epochs while it runs, and then its answer.

import { Refusal, download, isActive, json, poll, request, verify } from "./api.js";
import { epochCharts } from "./charts.js";
import {
  byId, confirmDeletion, count, duration, element, factsOf, messageOf, nameOf, number, onPress, setText, showStatus, typed,
} from "./dom.js";
import { drawBars, drawPicture } from "./pictures.js";

/** @typedef {import("./api.js").Job} Job */
/** @typedef {import("./api.js").Result} Result */

/** For each kind of answer: its measure, what that means, and what it is compared with. */
const WORDS = {
  matrices: ["Discrepancy", "The norm of the signed sum.", "Random signs"],
  incidence: ["Discrepancy", "The largest imbalance in any row.", "Random signs"],
  graph: ["Thinness", "The tree takes at most this share of any cut.", "Random tree"],
  sparsifier: ["Error", "What is kept is within this share of the whole, in every cut or direction.", "Random sampling"],
  split: ["Deviation", "How far the worst part is from its share of the whole.", "Random split"],
};

/** @type {Record<string, string>} */
const PHASES = { preparing: "Preparing", walk: "Walking", greedy: "Greedy search", polish: "Polishing", certifying: "Certifying" };

/** @param {Job} job */
function progressOf({ status, queue_position, progress }) {
  if (status === "queued") return `Waiting for a worker, at place ${number(queue_position)} in the queue`;
  const phase = progress?.phase ?? "preparing";
  const best = typeof progress?.best_value === "number" ? ` · best so far ${number(progress.best_value)}` : "";
  return `${PHASES[phase] ?? phase} · ${Math.round(100 * (progress?.fraction ?? 0))}%${best}`;
}

/** @param {string[]} remarks */
function showRemarks(remarks) {
  const list = byId("warnings");
  const distinct = [...new Set(remarks)];
  byId("remarks").hidden = distinct.length === 0;
  if (list.textContent !== distinct.join("")) list.replaceChildren(...distinct.map((text) => element("li", {}, text)));
}

/** @param {Job} job */
function showState(job) {
  document.title = `${nameOf(job)} · signwalk`;
  setText(byId("title"), nameOf(job));
  showStatus(byId("status"), job);
  const { started_at, finished_at } = job;
  const took = started_at && finished_at ? ` · took ${duration((Date.parse(finished_at) - Date.parse(started_at)) / 1000)}` : "";
  setText(byId("facts"), factsOf(job) + took);
  const unanswered = job.status === "cancelled" && job.value === null ? "It was cancelled before it had an answer." : "";
  setText(byId("failure"), job.error?.detail ?? unanswered);
  byId("cancel").hidden = byId("working").hidden = !isActive(job);
  byId("delete").hidden = byId("saving").hidden = false;
  setText(byId("phase"), progressOf(job));
  typed("progress", HTMLProgressElement).value = job.progress?.fraction ?? 0;
  showRemarks(job.warnings ?? []);
}

/**
 * @param {string} title
 * @param {string[]} headings
 * @param {string[][]} rows
 */
function table(title, headings, rows) {
  const head = element("thead", {}, element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text))));
  const body = element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map((text) => element("td", {}, text)))));
  const scroller = element("div", { className: "scroll" }, element("table", { ariaLabel: title }, head, body));
  return element("section", { className: "card" }, element("h2", {}, title), scroller);
}

/** @param {Result} result */
function tablesOf({ sizes, deviation_by_part, thinness_by_weighting, error_by_weighting, stages }) {
  const parts = sizes?.map((size, part) => [String(part), number(size), number(deviation_by_part?.[part])]);
  const weightings = (thinness_by_weighting ?? error_by_weighting)?.map((value, at) => [String(at), number(value)]);
  const steps = stages.map((stage) => [stage.name, number(stage.value), duration(stage.seconds)]);
  return [
    ...(parts ? [table("Parts", ["Part", "Size", "Deviation"], parts)] : []),
    ...(weightings ? [table("Weightings", ["Weighting", error_by_weighting ? "Error" : "Thinness"], weightings)] : []),
    ...(steps.length > 0 ? [table("Stages", ["Stage", "Value", "Time"], steps)] : []),
  ];
}

/**
 * @param {string} id
 * @param {string} label
 * @param {string} route
 * @param {string} ending Of the file's name.
 */
function downloadButton(id, label, route, ending) {
  return onPress(element("button", {}, label), () => download(`jobs/${id}/${route}`, `signwalk-${id.slice(0, 8)}-${ending}`));
}

/** @param {string} id */
async function showVerdict(id) {
  const verdict = byId("verdict");
  /** @type {(tone: string, text: string) => void} */
  const say = (tone, text) => {
    verdict.className = `note ${tone}`;
    setText(verdict, text);
  };
  say("", "Checking…");
  try {
    const { valid, reason } = await verify(id);
    if (valid) say("good", "Valid: the server rechecked the answer and both bounds from the input alone.");
    else say("bad", `Not valid: ${reason}`);
  } catch (error) {
    say("bad", `Not checked: ${messageOf(error)}`);
  }
}

/**
 * @param {Job} job
 * @param {number} value
 * @param {AbortSignal} signal
 */
async function showAnswer({ id, warnings }, value, signal) {
  /** @type {Result} */
  const result = await json(`jobs/${id}/result`, { signal });
  const { certificate, stopped_by } = result;
  const [measure, meaning, random] = WORDS[result.sizes ? "split" : result.kept ? "sparsifier" : result.kind];
  const stopped = stopped_by ? ` The search was cut short by ${stopped_by === "cancel" ? "a cancel" : "its time limit"}.` : "";
  byId("answer").hidden = false;
  byId("optimal").hidden = !certificate.optimal;
  setText(byId("measure"), measure);
  setText(byId("value"), number(value));
  const rest = result.thinness_without_bridges;
  const bridges = typeof rest === "number" ? ` Every tree holds the bridges; apart from them it is ${number(rest)}.` : "";
  setText(byId("meaning"), `${meaning} Lower is better.${bridges}${stopped}`);
  const bars = [
    { label: "Lower bound", value: certificate.lower_bound, className: "lower" },
    { label: "This answer", value, className: "ours" },
  ];
  drawBars(byId("bounds"), bars);
  byId("tables").replaceChildren(...tablesOf(result));
  showRemarks([...(warnings ?? []), ...result.warnings, ...(certificate.notes ?? [])]);
  byId("downloads").replaceChildren(
    downloadButton(id, "Answer (CSV)", "result?format=csv", "answer.csv"),
    downloadButton(id, "Result (JSON)", "result", "result.json"),
    downloadButton(id, "Certificate", "certificate", "certificate.json"),
    downloadButton(id, "Input", "input", "input.json"),
  );

  try {
    /** @type {import("./api.js").Picture} */
    const picture = await json(`jobs/${id}/picture`, { signal });
    if (typeof picture.random_value === "number") bars.push({ label: random, value: picture.random_value, className: "random" });
    drawBars(byId("bounds"), bars);
    drawPicture(byId("picture"), picture, Boolean(result.sizes), signal);
    if (picture.has_table) await showBalance(id, signal);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    byId("picture").replaceChildren(element("p", { className: "empty" }, `No picture: ${error.message}`));
  }
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
async function showBalance(id, signal) {
  const [card, text] = [byId("balance"), byId("balance-text")];
  byId("downloads").append(downloadButton(id, "Balance table", "result?format=balance", "balance.txt"));
  setText(text, await (await request(`jobs/${id}/result?format=balance`, { signal })).text());
  card.hidden = false;
}

function showMissing() {
  const heading = element("h1", { tabIndex: -1 }, "No such job");
  const lead = element("p", { className: "lead" }, "It was deleted, or belongs to another key. ");
  lead.append(element("a", { href: "#/" }, "See all jobs"));
  document.querySelector("main")?.replaceChildren(heading, lead);
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
export function showJob(id, signal) {
  /** @type {import("./api.js").Epoch[]} */
  let epochs = [];
  /** @type {ReturnType<typeof epochCharts> | undefined} */
  let drawEpochs;
  let attempt = 0;

  /** @param {Job} job */
  async function followEpochs(job) {
    // Another attempt may go back to an earlier epoch.
    if (job.attempts !== attempt) epochs = [];
    attempt = job.attempts;
    const from = (epochs.at(-1)?.index ?? -1) + 1;
    const fresh = (await json(`jobs/${id}/epochs?from=${from}`, { signal })).epochs;
    epochs = epochs.concat(fresh);
    byId("walk").hidden = epochs.length === 0;
    if (fresh.length === 0) return;
    setText(byId("epoch-count"), count(epochs.length, "epoch"));
    drawEpochs ??= epochCharts(byId("plots"), job.kind === "graph", signal);
    drawEpochs(epochs);
  }

  async function step() {
    try {
      /** @type {Job} */
      const job = await json(`jobs/${id}`, { signal });
      showState(job);
      await followEpochs(job);
      if (job.value !== null) await showAnswer(job, job.value, signal);
      return !isActive(job);
    } catch (error) {
      if (signal.aborted || !(error instanceof Refusal && error.status === 404)) throw error;
      showMissing();
      return true;
    }
  }

  byId("downloads").append(downloadButton(id, "Input", "input", "input.json"));
  onPress(byId("verify"), () => showVerdict(id));
  onPress(byId("cancel"), async () => {
    await request(`jobs/${id}/cancel`, { method: "POST" });
    document.querySelector("h1")?.focus();
  });
  onPress(byId("delete"), async () => {
    if (!(await confirmDeletion(byId("title").textContent ?? ""))) return;
    await request(`jobs/${id}`, { method: "DELETE" });
    location.hash = "#/";
  });
  poll(step, 400, signal);
}
