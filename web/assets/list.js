// The job list and its search. Rows are updated in place, so that the keyboard's focus stays where it is.

import { Refusal, download, isActive, json, poll, request } from "./api.js";
import {
  byId, confirmDeletion, element, factsOf, messageOf, nameOf, number, onPress, percentAtMost, report, setText, showStatus, splitsEdges, stated, typed,
} from "./dom.js";

/** @typedef {import("./api.js").Job} Job */

const PAGE_SIZE = 20;

/** How many milliseconds after the last keystroke a search is sent. */
const TYPING_PAUSE = 300;

/** How many milliseconds the answer to a search is kept, since the server may have to read every job for it. */
const SEARCH_PAUSE = { whileActive: 5000, otherwise: 30_000 };

/** A term of a search: an optional `key=`, and then a phrase in quotes or a word. */
const TERM = /(?=\S)(?:([\w.:/-]+)=)?(?:"([^"]*)"?|(\S*))/g;

/** What the list is narrowed to. It outlives the page, so that it is still there on coming back from a job. */
let wanted = { text: "", status: "" };

/**
 * The filters that a search stands for. Each `key=value` is metadata, and the other terms together are a part of the name.
 * @param {string} text
 */
function filtersOf(text) {
  const filters = new URLSearchParams();
  const words = [];
  for (const [, key, phrase, word] of text.replace(/[“”]/g, '"').matchAll(TERM)) {
    if (key) filters.append(`metadata.${key}`, phrase ?? word);
    else if (phrase ?? word) words.push(phrase ?? word);
  }
  if (words.length > 0) filters.set("search", words.join(" "));
  return filters;
}

function whyEmpty() {
  const jobs = wanted.status ? `${wanted.status} jobs` : "jobs";
  if (wanted.text) return `No ${jobs} match the search.`;
  return wanted.status ? `No ${jobs}.` : "No jobs yet. Drop a file, or try an example.";
}

/**
 * A row's one figure: the job's place in the queue, a table's worst SMD if it has one, or the answer's value.
 * A split of edges has none: a single bridge or leaf can set its deviation, however good the split.
 * @param {Job} job
 */
function figureOf(job) {
  if (job.value === null) return job.queue_position ? `place ${number(job.queue_position)}` : "";
  if (job.worst_smd !== null) return `worst SMD ${job.worst_smd.toFixed(3)}`;
  if (splitsEdges(job)) return "";
  if (job.measure === "error") return job.value === 0 ? "exact" : `within ${percentAtMost(job.value)}`;
  const measure = job.measure ?? (job.kind === "graph" ? "thinness" : "value");
  return `${measure} ${stated(job.value, job.value_is_upper_bound)}`;
}

/**
 * @param {Job} job
 * @param {() => Promise<void>} refresh
 */
function makeRow(job, refresh) {
  const [path, name] = [`jobs/${job.id}`, nameOf(job)];
  /** @type {(label: string, action: () => Promise<unknown>) => HTMLElement} */
  const button = (label, action) => onPress(element("button", { ariaLabel: `${label} ${name}` }, label), action);
  const link = element("a", { href: `#/${path}`, title: name }, element("bdi", {}, name));
  const cancel = button("Cancel", async () => {
    await request(`${path}/cancel`, { method: "POST" });
    link.focus();
    await refresh();
  });
  const [query, ending] = job.measure === "deviation" ? ["?format=csv", "parts.csv"] : ["", "result.json"];
  const save = button("Download", () => download(`${path}/result${query}`, `signwalk-${job.id.slice(-8)}-${ending}`));
  const remove = button("Delete", async () => {
    if (!(await confirmDeletion(name))) return;
    await request(path, { method: "DELETE" });
    document.getElementById("jobs-title")?.focus();
    await refresh();
  });
  const badge = element("span");
  const value = element("span", { className: "figure" });
  const bar = element("progress", { ariaLabel: "Progress" });
  const node = element(
    "li",
    {},
    element("div", { className: "what" }, link, element("span", { className: "muted" }, factsOf(job))),
    element("div", { className: "state" }, badge, bar, value),
    element("div", { className: "actions" }, cancel, save, remove),
  );

  /** @param {Job} now */
  function update(now) {
    showStatus(badge, now);
    bar.hidden = now.status !== "running";
    bar.value = now.progress?.fraction ?? 0;
    setText(value, figureOf(now));
    cancel.hidden = !isActive(now);
    save.hidden = now.value === null;
  }
  return { node, update };
}

/** @param {AbortSignal} signal */
export function showList(signal) {
  const [list, empty, newer, older] = ["jobs", "no-jobs", "newer", "older"].map(byId);
  const filter = typed("filter", HTMLSelectElement);
  const search = typed("search", HTMLInputElement);
  /** @type {Map<string, ReturnType<typeof makeRow>>} */
  const rows = new Map();
  /** @type {string[]} The cursors of the pages walked through. */
  let cursors = [];
  let latest = 0;
  let typing = 0;
  /** When a search is next sent unasked. */
  let due = 0;

  /**
   * @param {Job[]} jobs
   * @param {string} [refusal] Why the server would not search.
   */
  function draw(jobs, refusal) {
    for (const [id, row] of rows) {
      if (jobs.some((job) => job.id === id)) continue;
      row.node.remove();
      rows.delete(id);
    }
    jobs.forEach((job, at) => {
      const row = rows.get(job.id) ?? makeRow(job, refresh);
      rows.set(job.id, row);
      row.update(job);
      if (list.children[at] !== row.node) list.insertBefore(row.node, list.children[at] ?? null);
    });
    empty.hidden = jobs.length > 0;
    setText(empty, empty.hidden ? "" : (refusal ?? whyEmpty()));
  }

  /** @returns {Promise<void>} */
  async function refresh() {
    const query = filtersOf(wanted.text);
    query.set("limit", String(PAGE_SIZE));
    if (wanted.status) query.set("status", wanted.status);
    if (cursors.length > 0) query.set("cursor", cursors[cursors.length - 1]);
    const turn = ++latest;
    due = Infinity;
    const page = await json(`jobs?${query}`, { signal }).catch((error) => {
      if (turn === latest) due = 0;
      if (!(error instanceof Refusal && error.status === 400)) throw error;
      return { jobs: [], next_cursor: null, refusal: messageOf(error) };
    });
    if (turn !== latest) return;
    due = performance.now() + (page.jobs.some(isActive) ? SEARCH_PAUSE.whileActive : SEARCH_PAUSE.otherwise);
    if (page.jobs.length === 0 && cursors.pop()) return refresh();
    draw(page.jobs, page.refusal);
    newer.hidden = cursors.length === 0;
    older.hidden = page.next_cursor === null;
    const turnTo = (/** @type {string[]} */ path) => () => {
      cursors = path;
      byId("jobs-title").focus();
      return refresh();
    };
    onPress(newer, turnTo(cursors.slice(0, -1)));
    onPress(older, turnTo([...cursors, page.next_cursor]));
  }

  function narrow() {
    clearTimeout(typing);
    wanted = { text: search.value.trim(), status: filter.value };
    cursors = [];
    refresh().catch(report);
  }

  search.value = wanted.text;
  filter.value = wanted.status;
  filter.onchange = narrow;
  search.oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(narrow, TYPING_PAUSE);
  };
  byId("finding").onsubmit = (event) => {
    event.preventDefault();
    narrow();
  };
  signal.addEventListener("abort", () => clearTimeout(typing));
  poll(async () => {
    if (!wanted.text || performance.now() >= due) await refresh();
    return false;
  }, 1000, signal);
}
