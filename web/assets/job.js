// A job's page: its progress and epochs while it runs, and then its answer and its webhook's delivery.

import { drafts } from "./again.js";
import { showAnswer, showRemarks, showVerdict } from "./answer.js";
import { Refusal, isActive, json, poll, request } from "./api.js";
import { byId, confirmDeletion, duration, element, factsOf, nameOf, number, onPress, setText, showStatus, typed } from "./dom.js";
import { offerBest, offerInput } from "./downloads.js";
import { foldSolver } from "./report.js";
import { walkCharts } from "./walk.js";

/** @typedef {import("./api.js").Job} Job */
/** @typedef {import("./api.js").Epoch} Epoch */

/** @type {Record<string, string>} */
const PHASES = { preparing: "Preparing", walk: "Walking", greedy: "Greedy search", polish: "Polishing", certifying: "Certifying" };

/** The class of the badge for each state of a webhook. */
const TONES = { waiting: "", pending: "queued", delivered: "succeeded", failed: "failed" };

/**
 * Leaves a list that has not changed alone, so that a selection survives.
 * @param {HTMLElement} list
 * @param {string[][]} pairs Each is a term and its text.
 */
function showPairs(list, pairs) {
  if (list.textContent === pairs.flat().join("")) return;
  list.replaceChildren(...pairs.flatMap(([term, text]) => [element("dt", {}, term), element("dd", {}, element("bdi", {}, text))]));
}

/** @param {Job} job */
function showWebhook(job) {
  byId("webhook").hidden = !job.webhook;
  if (!job.webhook) return;
  const { url, id, state, attempts, last_attempt_at, next_attempt_at, last_status, last_error } = job.webhook;
  const badge = byId("webhook-state");
  badge.className = `badge ${TONES[state]}`;
  setText(badge, state === "waiting" ? "waiting for the job to end" : state);
  const time = (/** @type {string | null} */ at) => (at ? new Date(at).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" }) : "");
  const pairs = [
    ["URL", url],
    ["Id", id],
    ["Attempts", attempts > 0 ? number(attempts) : ""],
    ["Last attempt", time(last_attempt_at)],
    last_status === null ? ["Last error", last_error?.replaceAll("_", " ") ?? ""] : ["Last reply", `HTTP ${last_status}`],
    ["Next attempt", time(next_attempt_at)],
  ];
  showPairs(byId("webhook-pairs"), pairs.filter(([, text]) => text));
  byId("announce").hidden = isActive(job);
}

/** @param {Job} job */
function progressOf({ id, status, queue_position, progress }) {
  if (status === "queued") return `Waiting for a worker, at place ${number(queue_position)} in the queue`;
  const phase = progress?.phase ?? "preparing";
  const best = typeof progress?.best_value === "number" && !drafts.has(id) ? ` · best so far ${number(progress.best_value)}` : "";
  return `${PHASES[phase] ?? phase} · ${Math.round(100 * (progress?.fraction ?? 0))}%${best}`;
}

/** @param {Job} job */
function showState(job) {
  document.title = `${nameOf(job)} · signwalk`;
  setText(byId("title"), nameOf(job));
  showStatus(byId("status"), job);
  const { started_at, finished_at } = job;
  const took = started_at && finished_at ? ` · took ${duration((Date.parse(finished_at) - Date.parse(started_at)) / 1000)}` : "";
  const priority = job.priority === 0 ? "" : ` · priority ${job.priority}`;
  setText(byId("facts"), factsOf(job) + took + priority);
  const unanswered = job.status === "cancelled" && job.value === null ? "It was cancelled before it had an answer." : "";
  setText(byId("failure"), job.error?.detail ?? unanswered);
  byId("cancel").hidden = byId("working").hidden = !isActive(job);
  byId("best").hidden = job.status !== "running";
  byId("delete").hidden = byId("saving").hidden = false;
  setText(byId("phase"), progressOf(job));
  typed("progress", HTMLProgressElement).value = job.progress?.fraction ?? 0;
  showRemarks(job.warnings ?? []);
  const metadata = Object.entries(job.metadata);
  byId("metadata").hidden = metadata.length === 0;
  showPairs(byId("metadata-pairs"), metadata);
  showWebhook(job);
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
  /** @type {Epoch[]} */
  let epochs = [];
  /** @type {ReturnType<typeof walkCharts> | undefined} */
  let drawEpochs;
  let attempt = 0;
  let announcing = new AbortController();

  /**
   * @param {Job} job
   * @param {{value: number}[]} stages
   */
  async function followEpochs(job, stages) {
    // Another attempt may go back to an earlier epoch.
    if (job.attempts !== attempt) epochs = [];
    attempt = job.attempts;
    const from = (epochs.at(-1)?.index ?? -1) + 1;
    const fresh = (await json(`jobs/${id}/epochs?from=${from}`, { signal })).epochs;
    epochs = epochs.concat(fresh);
    byId("walk").hidden = epochs.length === 0;
    if (epochs.length === 0) return;
    drawEpochs ??= walkCharts(signal);
    drawEpochs(job, epochs, stages);
  }

  /**
   * Ends the polling of a job that is gone, and throws any other error again.
   * @param {unknown} error
   */
  function endIfMissing(error) {
    if (signal.aborted || !(error instanceof Refusal && error.status === 404)) throw error;
    showMissing();
    return true;
  }

  /** A delivery goes on after the job has ended, so it is followed apart from the answer, which is drawn once. */
  function followWebhook() {
    announcing.abort();
    announcing = new AbortController();
    const following = AbortSignal.any([signal, announcing.signal]);
    async function look() {
      /** @type {Job} */
      const job = await json(`jobs/${id}`, { signal: following });
      showWebhook(job);
      return job.webhook?.state !== "pending";
    }
    poll(() => look().catch(endIfMissing), 1000, following);
  }

  async function step() {
    /** @type {Job} */
    const job = await json(`jobs/${id}`, { signal });
    showState(job);
    /** @type {import("./api.js").Result | undefined} */
    const result = job.value === null ? undefined : await json(`jobs/${id}/result`, { signal });
    if (result?.balance) foldSolver();
    await followEpochs(job, result?.stages ?? []);
    if (result && job.value !== null) await showAnswer(job, job.value, result, signal);
    if (isActive(job)) return false;
    if (job.webhook) followWebhook();
    return true;
  }

  if (drafts.has(id)) foldSolver();
  offerInput(id);
  offerBest(id, signal);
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
  onPress(byId("announce"), async () => {
    showWebhook(await json(`jobs/${id}/webhook`, { method: "POST", signal }));
    followWebhook();
  });
  poll(() => step().catch(endIfMissing), 400, signal);
}
