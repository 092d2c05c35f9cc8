// The service's routes, with the API key that they may need.
// Every URL is relative to the page, so that a proxy may offer the service under any prefix.

import { ask, byId, messageOf, element, setText, typed } from "./dom.js";

/**
 * @typedef {object} Job
 * @property {string} id
 * @property {string | null} name
 * @property {"matrices" | "incidence" | "graph"} kind
 * @property {"signs" | "tree" | "split" | "sparsifier" | null} question
 * @property {boolean | null} table
 * @property {Record<string, string>} metadata
 * @property {number} priority
 * @property {Webhook | null} webhook
 * @property {number} labels
 * @property {"queued" | "running" | "succeeded" | "failed" | "cancelled"} status
 * @property {number | null} queue_position
 * @property {{phase: string | null, fraction: number | null, best_value: number | null} | null} progress
 * @property {number | null} value
 * @property {boolean} value_is_upper_bound
 * @property {string | null} measure
 * @property {number | null} worst_smd
 * @property {boolean} cancel_requested
 * @property {number} attempts
 * @property {{detail: string} | null} error
 * @property {string[] | null} warnings
 * @property {string} created_at
 * @property {string | null} started_at
 * @property {string | null} finished_at
 */

/**
 * @typedef {object} Webhook
 * @property {string} url
 * @property {string} id
 * @property {"waiting" | "pending" | "delivered" | "failed"} state
 * @property {number} attempts
 * @property {string | null} last_attempt_at
 * @property {string | null} next_attempt_at
 * @property {number | null} last_status
 * @property {string | null} last_error
 */

/** @typedef {Record<"index" | "potential_end" | "best_value" | "unfinished_labels" | "unfinished_mass", number> & {halving_round?: number}} Epoch */

/** @typedef {Record<"epsilon" | "rank" | "sum_norm" | "bound" | "paper_constant" | "constant_reached", number>} Theorem */

/** @typedef {{certified: boolean, levels: {leverage: number, edges: number, thinness: number}[]}} Profile */

/** @typedef {{certified: boolean, levels: {leverage: number, sizes: number[], deviation: number}[]}} DeviationProfile */

/**
 * @typedef {object} EdgeSplit What a result says of a split of edges, and its picture of a random one.
 * @property {number} degree_deviation
 * @property {number[]} components_by_part
 * @property {number[]} [components_without_part]
 * @property {DeviationProfile} [deviation_profile]
 */

/** @typedef {{labels: number, kept: number, multipliers: number[], spectrum: number[], random_spectrum: number[], is_estimated: boolean}} Sparsifier */

/**
 * @typedef {object} Result
 * @property {Job["kind"]} kind
 * @property {number[]} [sizes] Present for a split.
 * @property {string[]} [part_names]
 * @property {object} [balance] Present for a table.
 * @property {number[]} [deviation_by_part]
 * @property {number[]} [thinness_by_weighting]
 * @property {number} [thinness_without_bridges]
 * @property {number[]} [tree]
 * @property {number} [components]
 * @property {Profile} [profile]
 * @property {{edges: number[], note: string}} [pinned]
 * @property {number[]} [kept]
 * @property {number[]} [error_by_weighting]
 * @property {boolean} [value_is_upper_bound]
 * @property {number[]} [upper_bounds_at]
 * @property {{name: string, value: number, seconds: number}[]} stages
 * @property {"time_limit" | "cancel"} [stopped_by]
 * @property {string[]} warnings
 * @property {{code: string}[]} [remarks]
 * @property {{lower_bound: number, upper_bound: number, optimal: boolean, witness: {type: string}, theorem: Theorem, notes?: string[]}} certificate
 */

/**
 * @typedef {object} CloseUp
 * @property {string[]} vertices
 * @property {[number, number][]} chosen
 * @property {[number, number][]} others
 * @property {number[]} multipliers
 * @property {number} vertex_count
 * @property {boolean} is_complete
 * @property {string[]} weighting_names
 * @property {Cut} [cut]
 */

/**
 * @typedef {object} Cut
 * @property {number[]} side Those of the close-up's vertices that are on its smaller side.
 * @property {number} vertices
 * @property {number} edges
 * @property {number} tree_edges
 * @property {number} share
 * @property {number} weighting
 */

/**
 * @typedef {object} Preview
 * @property {{name: string, reading: string, reason?: string, distinct: number, missing: number, stray_words?: string[],
 *   has_lookalikes?: boolean}[]} columns
 * @property {string[][]} rows
 * @property {number} row_count
 * @property {string[]} sheets
 * @property {string[]} remarks
 */

/**
 * @typedef {object} Picture
 * @property {number | null} [random_value]
 * @property {Profile} [random_profile]
 * @property {number[][]} [spectra]
 * @property {number[][]} [rows]
 * @property {number} [row_count]
 * @property {CloseUp} [graph]
 * @property {Sparsifier} [sparsifier]
 * @property {EdgeSplit} [random_edge_split]
 * @property {boolean} [has_table]
 */

const KEY = "signwalk-key";

export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} detail
   */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** @type {Promise<void> | undefined} Requests that are refused together share one question. */
let asking;

/** @param {boolean} refused */
async function askForKey(refused) {
  const input = typed("key", HTMLInputElement);
  setText(byId("key-refused"), refused ? "The server does not know that key." : "");
  await ask("key-dialog");
  if (input.validity.valid) sessionStorage.setItem(KEY, input.value.trim());
  input.value = "";
  asking = undefined;
  offerToForgetKey();
}

export function offerToForgetKey() {
  const button = byId("forget-key");
  button.hidden = !sessionStorage.getItem(KEY);
  button.onclick = () => {
    sessionStorage.removeItem(KEY);
    location.reload();
  };
}

/**
 * Gives a successful reply or throws. On a 401 it asks for a key and tries again.
 * @param {string} path Below `v1/`.
 * @param {RequestInit} init
 */
export async function request(path, init = {}) {
  for (;;) {
    const key = sessionStorage.getItem(KEY);
    const headers = new Headers(init.headers);
    if (key) headers.set("Authorization", `Bearer ${key}`);
    const reply = await fetch(`v1/${path}`, { ...init, headers, cache: "no-store" }).catch((error) => {
      throw init.signal?.aborted ? error : new Error("The server cannot be reached.");
    });
    if (reply.ok) return reply;
    const problem = await reply.json().catch(() => ({}));
    if (reply.status !== 401) throw new Refusal(reply.status, problem.detail ?? `The server replied ${reply.status}.`);
    if (key === sessionStorage.getItem(KEY)) await (asking ??= askForKey(Boolean(key)));
  }
}

/**
 * @param {string} path
 * @param {RequestInit} [init]
 */
export async function json(path, init) {
  const document = await (await request(path, init)).json();
  init?.signal?.throwIfAborted();
  return document;
}

/** @param {Job} job */
export const isActive = (job) => job.status === "queued" || job.status === "running";

/**
 * A plain link could not carry the key, so the file goes through a blob.
 * @param {string} path
 * @param {string} filename
 */
export async function download(path, filename) {
  const href = URL.createObjectURL(await (await request(path)).blob());
  element("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Repeats a step until it returns true, through any outage, and rests while the tab is hidden.
 * Event streams would use up the six connections that a browser shares among all of a site's tabs.
 * @param {() => Promise<boolean>} step
 * @param {number} pause In milliseconds.
 * @param {AbortSignal} signal
 */
export async function poll(step, pause, signal) {
  let failing = false;
  while (!signal.aborted) {
    try {
      const done = await step();
      if (failing) setText(byId("trouble"), "");
      failing = false;
      if (done) return;
    } catch (error) {
      if (signal.aborted) return;
      failing = true;
      setText(byId("trouble"), `${messageOf(error)} Trying again…`);
    }
    await new Promise((resolve) => setTimeout(resolve, failing ? 2000 : pause));
    if (document.hidden) {
      await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
    }
  }
}

/**
 * Verifies a job's result. The documents travel as bytes: parsing them here would round large integers.
 * @param {string} id
 * @returns {Promise<{valid: boolean, reason: string | null}>}
 */
export async function verify(id) {
  const fetchBlob = async (/** @type {string} */ part) => (await request(`jobs/${id}/${part}`)).blob();
  const [input, result] = await Promise.all([fetchBlob("input"), fetchBlob("result")]);
  const worker = new Worker("assets/worker.js", { type: "module" });
  /** @type {Blob} */
  const problem = await new Promise((resolve, reject) => {
    const fail = () => reject(new Error("The browser could not read the input. Download it and run signwalk verify."));
    worker.onmessage = ({ data }) => (data ? resolve(data) : fail());
    worker.onerror = fail;
    worker.postMessage(input);
  }).finally(() => worker.terminate());
  const body = new Blob(['{"problem":', problem, ',"result":', result, "}"], { type: "application/json" });
  return json("verify", { method: "POST", body });
}
