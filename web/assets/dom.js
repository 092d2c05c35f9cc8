// Building and updating the page. Strings only ever become text nodes, never markup.

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @param {...(Node | string)} children
 */
export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/**
 * Appends an SVG element.
 * @template {keyof SVGElementTagNameMap} K
 * @param {Element} parent
 * @param {K} tag
 * @param {Record<string, string | number>} attributes
 */
export function shape(parent, tag, attributes = {}) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  return parent.appendChild(node);
}

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function typed(id, type) {
  const node = document.getElementById(id);
  if (!(node instanceof type)) throw new Error(`The page has no #${id}.`);
  return node;
}

/** @param {string} id */
export const byId = (id) => typed(id, HTMLElement);

/**
 * Leaves equal text alone, so that a selection survives and a screen reader does not repeat it.
 * @param {Element} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * @param {string} label
 * @param {string[]} headings
 * @param {string[][]} rows
 */
export function table(label, headings, rows) {
  const head = element("thead", {}, element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text))));
  const body = element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map((text) => element("td", {}, text)))));
  return element("table", { ariaLabel: label }, head, body);
}

/**
 * The server's messages put the names of a form's fields in backticks.
 * @param {string} message
 */
export const worded = (message) => message.replace(/`([^`]+)`/g, "“$1”");

/** @param {unknown} error */
export const messageOf = (error) => worded(error instanceof Error ? error.message : String(error));

/** @param {unknown} error */
export function report(error) {
  if (!(error instanceof DOMException && error.name === "AbortError")) setText(byId("trouble"), messageOf(error));
}

/**
 * Runs one action at a time for a button, which keeps the focus meanwhile.
 * @param {HTMLElement} button
 * @param {() => Promise<unknown>} action
 */
export function onPress(button, action) {
  button.onclick = () => {
    if (button.ariaDisabled) return;
    button.ariaDisabled = "true";
    setText(byId("trouble"), "");
    action().catch(report).finally(() => (button.ariaDisabled = null));
  };
  return button;
}

/**
 * Shows a dialog, and gives the value of the button that closed it.
 * @param {string} id
 * @returns {Promise<string>}
 */
export function ask(id) {
  const dialog = typed(id, HTMLDialogElement);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

/** @param {string} name */
export async function confirmDeletion(name) {
  setText(byId("delete-name"), name);
  return (await ask("delete-dialog")) === "delete";
}

/**
 * Four significant digits, or a count in full.
 * @param {number | null | undefined} value
 */
export function number(value) {
  if (value === null || value === undefined) return "–";
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-3 || size >= 1e9) return value.toExponential(2).replace(/\.?0+e/, "e");
  return value.toLocaleString("en", size < 1000 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 0 });
}

/**
 * @param {number | undefined} value
 * @param {boolean | undefined} isBound Whether it is only an upper bound.
 */
export const stated = (value, isBound) => `${isBound ? "≤ " : ""}${number(value)}`;

/**
 * @param {number} amount
 * @param {string} one
 * @param {string} many
 */
export const count = (amount, one, many = `${one}s`) => `${number(amount)} ${amount === 1 ? one : many}`;

/**
 * An upper bound as a percentage of three digits. It is rounded up, so that “within” it stays true.
 * @param {number} share
 */
export function percentAtMost(share) {
  const [digits, power] = share.toExponential(11).split("e").map(Number);
  return `${number(Number(`${Math.ceil(Number(`${digits}e2`))}e${power}`))}%`;
}

/**
 * A part, as a sentence calls it.
 * @param {string[] | undefined} names
 * @param {number} part
 */
export const partName = (names, part) => (names ? `“${names[part]}”` : `part ${part}`);

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 1) return `${Math.round(Math.max(0, seconds) * 1000)} ms`;
  if (seconds < 120) return `${seconds.toFixed(1)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/**
 * A job with no name goes by the end of its id. The start is a time, which jobs of the same minute share.
 * @param {import("./api.js").Job} job
 */
export const nameOf = (job) => job.name?.trim() || `Job ${job.id.slice(-8)}`;

/** @param {import("./api.js").Job} job */
export const splitsEdges = (job) => job.kind === "graph" && job.question === "split";

/** @param {import("./api.js").Job} job */
export function factsOf(job) {
  const thing = { matrices: "item", incidence: "element", graph: "edge" }[job.kind];
  const created = new Date(job.created_at).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const question = job.table ? "table" : splitsEdges(job) ? "split of edges" : job.question;
  return [question, count(job.labels, thing), created].filter(Boolean).join(" · ");
}

/**
 * @param {HTMLElement} badge
 * @param {import("./api.js").Job} job
 */
export function showStatus(badge, job) {
  badge.className = `badge ${job.status}`;
  setText(badge, job.status === "running" && job.cancel_requested ? "stopping" : job.status);
}
