// Submitting files and examples.

import { draftOf, drafts } from "./again.js";
import { json } from "./api.js";
import { appendRoles, checkPanel } from "./check.js";
import { byId, element, messageOf, report, setText, typed } from "./dom.js";
import { EXAMPLES } from "./examples.js";
import { offerFields, watchFields } from "./fields.js";
import { headsEdges, likelyLayout } from "./layouts.js";

/** @param {File} file */
const isJob = (file) => /\.json(\.gz)?$/i.test(file.name);

/** @param {File[]} files */
const nameOf = (files) => (files.length > 1 ? `${files[0].name} and ${files.length - 1} more` : files[0].name);

/**
 * @param {File} file
 * @returns {RequestInit}
 */
function jobRequest(file) {
  const headers = new Headers({ "Content-Type": "application/json" });
  if (/\.gz$/i.test(file.name)) headers.set("Content-Encoding", "gzip");
  return { body: file, headers };
}

/**
 * @param {HTMLFormElement} form
 * @param {File[]} files
 * @param {import("./check.js").Role[]} roles
 * @returns {RequestInit}
 */
function uploadRequest(form, files, roles) {
  const body = new FormData();
  new FormData(form).forEach((value, field) => value !== "" && body.append(field, value));
  if (!body.has("name")) body.set("name", nameOf(files));
  if (body.get("layout") === "table") {
    appendRoles(body, roles);
    if (!body.has("parts") && !body.has("shares")) body.set("parts", "2");
    if (!body.has("size_tolerance")) body.set("size_tolerance", "auto");
  }
  const numberIn = (/** @type {string} */ id) => {
    const input = typed(id, HTMLInputElement);
    return input.value === "" ? undefined : input.valueAsNumber;
  };
  const effort = typed("effort", HTMLSelectElement).value;
  body.set("options", JSON.stringify({ effort, seed: numberIn("seed"), time_limit_s: numberIn("time-limit") }));
  files.forEach((file) => body.append("file", file));
  return { body };
}

/**
 * Takes a drop anywhere on the page, since a near miss would make the browser open the file.
 * @param {(files: File[]) => void} take
 * @param {AbortSignal} signal
 */
function acceptDrops(take, signal) {
  const zone = byId("drop");
  /** @param {DragEvent} event */
  function handle(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop") take([...event.dataTransfer.files]);
  }
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) addEventListener(type, handle, { signal });
}

/**
 * The form's own fields, each with its name or id.
 * @param {HTMLFormElement} form
 * @returns {[string, HTMLInputElement | HTMLSelectElement][]}
 */
function settingsOf(form) {
  const fields = [...form.querySelectorAll("input"), ...form.querySelectorAll("select")];
  return fields.filter((field) => field.closest(".fields") && field.type !== "checkbox").map((field) => [field.name || field.id, field]);
}

/** @param {string[]} sheets */
function offerSheets(sheets) {
  const select = typed("sheet", HTMLSelectElement);
  const chosen = select.value;
  select.replaceChildren(element("option", { value: "" }, "detect"), ...sheets.map((value) => element("option", { value }, value)));
  select.value = sheets.includes(chosen) ? chosen : "";
  byId("sheet-label").hidden = sheets.length < 2;
}

/**
 * @param {AbortSignal} signal
 * @param {string} [earlier] A table's job, to start from.
 */
export function showSubmit(signal, earlier) {
  const form = typed("submit", HTMLFormElement);
  const picker = typed("files", HTMLInputElement);
  const layout = typed("layout", HTMLSelectElement);
  const [sending, refusal, reading, check, unread] = ["sending", "refusal", "reading", "check", "unread"].map(byId);
  /** @type {File[]} */
  let chosen = [];
  /** @type {import("./check.js").Role[]} */
  let roles = [];
  let showPreview = checkPanel(roles, preview);
  let previewing = new AbortController();
  /** Whether the layout is the page's own guess, which a look at the table may still change. */
  let isGuess = false;

  /**
   * Submits jobs, and opens the page of a single one. Leaving this page does not stop an upload.
   * @param {[string, RequestInit][]} requests Each with what to call it.
   * @param {import("./again.js").Draft} [draft]
   */
  async function send(requests, draft) {
    if (sending.textContent) return setText(refusal, "Wait until this upload has ended.");
    const refusals = [];
    setText(refusal, "");
    for (const [name, init] of requests) {
      setText(sending, `Sending ${name}…`);
      try {
        const job = await json("jobs", { method: "POST", ...init });
        if (draft) drafts.set(job.id, draft);
        if (requests.length === 1 && !signal.aborted) location.hash = `#/jobs/${job.id}`;
      } catch (error) {
        refusals.push(requests.length === 1 && !signal.aborted ? messageOf(error) : `${name}: ${messageOf(error)}`);
      }
    }
    setText(sending, "");
    setText(signal.aborted ? byId("trouble") : refusal, refusals.join("\n"));
  }

  /** Shows the fields of the chosen layout, and for a table how the server reads it. */
  async function preview() {
    previewing.abort();
    previewing = new AbortController();
    const isTable = !reading.hidden && layout.value === "table";
    offerFields(form);
    byId("guess").hidden = !isGuess || layout.value !== "edges";
    byId("trying").hidden = !reading.hidden;
    byId("step-upload").ariaCurrent = reading.hidden ? "step" : null;
    byId("step-check").ariaCurrent = reading.hidden ? null : "step";
    setText(unread, "");
    if (!isTable) return void (check.hidden = true);
    const wanted = AbortSignal.any([signal, previewing.signal]);
    try {
      /** @type {import("./api.js").Preview} */
      const seen = await json("preview", { method: "POST", signal: wanted, ...uploadRequest(form, chosen, roles) });
      offerSheets(seen.sheets);
      // Only the server can look into a workbook, or find a header under a title.
      if (isGuess && headsEdges(seen.columns.map((column) => column.name), seen.rows)) {
        layout.value = "edges";
        return void preview();
      }
      isGuess = false;
      showPreview(seen);
      check.hidden = false;
    } catch (error) {
      if (wanted.aborted) return;
      setText(unread, messageOf(error));
      typed("more", HTMLDetailsElement).open = true;
    }
  }

  /** @param {import("./check.js").Role[]} given */
  function startOver(given) {
    roles = given;
    showPreview = checkPanel(roles, preview);
    check.hidden = true;
    preview();
  }

  /** @param {import("./again.js").Draft} draft */
  async function take({ files, settings, roles = [] }) {
    if (files.length === 0) return;
    // A file that was mended and chosen again keeps its layout.
    if (chosen[0]?.name !== files[0].name || chosen.length !== files.length) {
      layout.value = settings ? "table" : files.every(isJob) ? "" : await likelyLayout(files);
      if (signal.aborted) return;
      isGuess = !settings;
    }
    chosen = files;
    setText(byId("chosen"), files.length > 3 ? `${files.length} files` : files.map((file) => file.name).join(", "));
    setText(refusal, "");
    offerSheets(settings?.sheet ? [settings.sheet] : []);
    for (const [key, field] of settingsOf(form)) field.value = settings?.[key] ?? field.value;
    // A JSON job says everything itself.
    reading.hidden = files.every(isJob);
    startOver(roles);
    if (reading.hidden) return void send(files.map((file) => [file.name, jobRequest(file)]));
    typed("name", HTMLInputElement).placeholder = nameOf(files);
    layout.focus();
  }

  watchFields(form);
  acceptDrops((files) => take({ files }), signal);
  picker.onchange = () => {
    take({ files: [...(picker.files ?? [])] });
    // Otherwise choosing the same file again, after mending it, would do nothing.
    picker.value = "";
  };
  layout.onchange = () => {
    isGuess = false;
    preview();
  };
  // Another sheet or delimiter makes other columns.
  for (const field of form.querySelectorAll("[data-reading]")) {
    field.addEventListener("change", () => (field.matches("[name=sheet], [name=delimiter]") ? startOver([]) : preview()));
  }
  form.onsubmit = (event) => {
    event.preventDefault();
    const settings = Object.fromEntries(settingsOf(form).map(([key, field]) => [key, field.value]));
    const draft = layout.value === "table" ? { files: chosen, settings, roles: structuredClone(roles) } : undefined;
    send([[chosen[0].name, uploadRequest(form, chosen, roles)]], draft);
  };

  for (const { kind, name, about, problem, draft } of EXAMPLES) {
    const button = element(
      "button",
      { onclick: () => (draft ? take(draft()) : send([["the example", { body: JSON.stringify({ name, problem: problem?.() }) }]])) },
      element("span", { className: "kind" }, kind),
      element("strong", {}, name),
      element("span", { className: "muted" }, about),
    );
    byId("examples").append(button);
  }
  preview();
  if (earlier) draftOf(earlier, signal).then(take, report);
}
