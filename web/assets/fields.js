// Which of the form's fields apply: by the layout, and for a graph by what is to be found.

import { byId, element, setText, typed } from "./dom.js";

/** @type {Record<string, [ids: string[], demand: string]>} For a graph's goal, the fields of which exactly one is needed. */
const ALTERNATIVES = {
  sparsifier: [["keep", "error"], "Give a number of edges to keep, or an error."],
  split: [["parts", "shares"], "Give a number of equal parts, or their shares."],
};

/** A select of more parts than this would be no help. */
const MOST_OFFERED = 20;

/** @param {string} id */
const input = (id) => typed(id, HTMLInputElement);

/** What is asked of a graph, or nothing for another layout. */
const goalOf = () => (["edges", "adjacency"].includes(typed("layout", HTMLSelectElement).value) ? typed("goal", HTMLSelectElement).value : "");

/** Offers each part that the form names as the one to stay connected, and for equal folds their complements. */
function offerConnected() {
  const shares = input("shares").value.split(",").filter((share) => share.trim()).map((share) => share.split("=").map((word) => word.trim()));
  const equals = Math.max(0, Math.min(MOST_OFFERED, Math.floor(input("parts").valueAsNumber || 0)));
  const parts = shares.length > 0 ? shares : Array.from({ length: equals }, () => ["1"]);
  const choices = parts.map(([name, share], part) => (share === undefined ? [String(part), `part ${part}`] : [name, name]));
  if (parts.length > 1 && new Set(parts.map((share) => parseFloat(share.at(-1) ?? ""))).size === 1) {
    choices.unshift(["complements", "the rest, whichever fold is left out"]);
  }
  const select = typed("connected", HTMLSelectElement);
  select.replaceChildren(...[["", "nothing"], ...choices].map(([value, text]) => element("option", { value }, text)));
  // The user's choice outlasts the keystrokes during which its part is not there.
  select.value = choices.some(([value]) => value === select.dataset.chosen) ? (select.dataset.chosen ?? "") : "";
}

/**
 * Shows, and lets the form send, only the fields that apply.
 * @param {HTMLFormElement} form
 */
export function offerFields(form) {
  const [layout, goal] = [typed("layout", HTMLSelectElement).value, goalOf()];
  for (const label of form.querySelectorAll("label")) {
    const { layouts, goals } = label.dataset;
    if (!layouts && !goals) continue;
    const applies = layouts?.split(" ").includes(layout) || goals?.split(" ").includes(goal);
    // An adjacency matrix has no column to mark edges in.
    label.hidden = !applies || (label.id === "must-keep" && layout !== "edges");
    label.querySelector("input, select")?.toggleAttribute("disabled", label.hidden);
  }
  for (const [own, [ids, demand]] of Object.entries(ALTERNATIVES)) {
    input(ids[0]).setCustomValidity(own === goal && ids.every((id) => !input(id).value.trim()) ? demand : "");
  }
  offerConnected();
  setText(byId("keep-label"), goal ? "Edges to keep" : "Or sparsify, keeping");
  setText(byId("go"), layout === "table" || goal === "split" ? "Split" : "Solve");
}

/**
 * Keeps the fields in step with what is typed. To type in one of two alternatives empties the other.
 * @param {HTMLFormElement} form
 */
export function watchFields(form) {
  const connected = typed("connected", HTMLSelectElement);
  connected.onchange = () => (connected.dataset.chosen = connected.value);
  byId("goal").onchange = () => offerFields(form);
  for (const [ids] of Object.values(ALTERNATIVES)) {
    ids.forEach((id, at) => {
      input(id).oninput = () => {
        if (input(id).value) input(ids[1 - at]).value = "";
        offerFields(form);
      };
    });
  }
}
