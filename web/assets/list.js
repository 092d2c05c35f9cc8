// The job list. Rows are updated in place, so that the keyboard's focus stays where it is.

import { download, isActive, json, poll, request } from "./api.js";
import { byId, confirmDeletion, element, factsOf, nameOf, number, onPress, report, setText, showStatus, stated, typed } from "./dom.js";

/** @typedef {import("./api.js").Job} Job */

const PAGE_SIZE = 20;

/**
 * A row's one figure: the job's place in the queue, a table's worst SMD if it has one, or the answer's value.
 * @param {Job} job
 */
function figureOf(job) {
  if (job.value === null) return job.queue_position ? `place ${number(job.queue_position)}` : "";
  if (job.worst_smd !== null) return `worst SMD ${job.worst_smd.toFixed(3)}`;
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
  const save = button("Download", () => download(`${path}/result${query}`, `signwalk-${job.id.slice(0, 8)}-${ending}`));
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
  /** @type {Map<string, ReturnType<typeof makeRow>>} */
  const rows = new Map();
  /** @type {string[]} The cursors of the pages walked through. */
  let cursors = [];
  let latest = 0;

  /** @param {Job[]} jobs */
  function draw(jobs) {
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
    setText(empty, filter.value ? `No ${filter.value} jobs.` : "No jobs yet. Drop a file, or try an example.");
  }

  /** @returns {Promise<void>} */
  async function refresh() {
    const query = new URLSearchParams({ limit: String(PAGE_SIZE) });
    if (filter.value) query.set("status", filter.value);
    if (cursors.length > 0) query.set("cursor", cursors[cursors.length - 1]);
    const turn = ++latest;
    const page = await json(`jobs?${query}`, { signal });
    if (turn !== latest) return;
    if (page.jobs.length === 0 && cursors.pop()) return refresh();
    draw(page.jobs);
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

  filter.onchange = () => {
    cursors = [];
    refresh().catch(report);
  };
  poll(() => refresh().then(() => false), 1000, signal);
}
