// Submitting files and examples.

import { json } from "./api.js";
import { byId, element, messageOf, setText, typed } from "./dom.js";
import { EXAMPLES } from "./examples.js";

/** @param {File} file */
const isJob = (file) => /\.json(\.gz)?$/i.test(file.name);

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
 * @returns {RequestInit}
 */
function uploadRequest(form, files) {
  const body = new FormData();
  new FormData(form).forEach((value, field) => value !== "" && body.append(field, value));
  if (!body.has("name")) body.set("name", files[0].name);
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
 * Shows, and lets the form send, only the fields that a layout has.
 * @param {HTMLFormElement} form
 * @param {string} layout
 */
function offerFields(form, layout) {
  for (const label of form.querySelectorAll("label")) {
    if (!label.dataset.layouts) continue;
    label.hidden = !label.dataset.layouts.split(" ").includes(layout);
    label.querySelector("input")?.toggleAttribute("disabled", label.hidden);
  }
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

/** @param {AbortSignal} signal */
export function showSubmit(signal) {
  const form = typed("submit", HTMLFormElement);
  const picker = typed("files", HTMLInputElement);
  const layout = typed("layout", HTMLSelectElement);
  const [sending, refusal, reading] = ["sending", "refusal", "reading"].map(byId);
  /** @type {File[]} */
  let chosen = [];

  /**
   * Submits jobs, and opens the page of a single one. Leaving this page does not stop an upload.
   * @param {[string, RequestInit][]} requests Each with what to call it.
   */
  async function send(requests) {
    if (sending.textContent) return setText(refusal, "Wait until this upload has ended.");
    const refusals = [];
    setText(refusal, "");
    for (const [name, init] of requests) {
      setText(sending, `Sending ${name}…`);
      try {
        const job = await json("jobs", { method: "POST", ...init });
        if (requests.length === 1 && !signal.aborted) location.hash = `#/jobs/${job.id}`;
      } catch (error) {
        refusals.push(requests.length === 1 && !signal.aborted ? messageOf(error) : `${name}: ${messageOf(error)}`);
      }
    }
    setText(sending, "");
    setText(signal.aborted ? byId("trouble") : refusal, refusals.join("\n"));
  }

  /** @param {File[]} files */
  function take(files) {
    if (files.length === 0) return;
    chosen = files;
    setText(byId("chosen"), files.length > 3 ? `${files.length} files` : files.map((file) => file.name).join(", "));
    setText(refusal, "");
    // A JSON job says everything itself. Other files need a layout, which is never guessed.
    reading.hidden = files.every(isJob);
    if (reading.hidden) return void send(files.map((file) => [file.name, jobRequest(file)]));
    typed("name", HTMLInputElement).placeholder = files[0].name;
    layout.focus();
  }

  acceptDrops(take, signal);
  picker.onchange = () => {
    take([...(picker.files ?? [])]);
    // Otherwise choosing the same file again, after mending it, would do nothing.
    picker.value = "";
  };
  layout.onchange = () => offerFields(form, layout.value);
  offerFields(form, "");
  form.onsubmit = (event) => {
    event.preventDefault();
    send([[chosen[0].name, uploadRequest(form, chosen)]]);
  };

  for (const { kind, name, about, problem } of EXAMPLES) {
    const button = element(
      "button",
      { onclick: () => send([["the example", { body: JSON.stringify({ name, problem: problem() }) }]]) },
      element("span", { className: "kind" }, kind),
      element("strong", {}, name),
      element("span", { className: "muted" }, about),
    );
    byId("examples").append(button);
  }
}
