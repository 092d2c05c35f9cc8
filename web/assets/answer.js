// A job's answer: its value between the bounds, its picture, its tables and its downloads.

import { Refusal, json, verify } from "./api.js";
import { byId, duration, element, messageOf, number, setText, stated, table, worded } from "./dom.js";
import { offerAnswer } from "./downloads.js";
import { aboutDeviation, isEdgeSplit, showEdgeSplit } from "./edge-split.js";
import { drawBars, drawPicture } from "./pictures.js";
import { showProfile } from "./profile.js";
import { showReport } from "./report.js";
import { showKept, showSpectrum } from "./sparsifier.js";
import { theoremCards } from "./theorem.js";

/** @typedef {import("./api.js").Result} Result */

/** For each kind of answer: its measure, what that means, and what it is compared with. */
const WORDS = {
  matrices: ["Discrepancy", "The norm of the signed sum.", "Random signs"],
  incidence: ["Discrepancy", "The largest imbalance in any row.", "Random signs"],
  graph: ["Thinness", "The tree takes at most this share of any cut.", "Random tree"],
  sparsifier: ["Error", "The largest relative difference from the whole.", "Sampling by leverage"],
  split: ["Deviation", "How far the worst part is from its share of the whole.", "Random split"],
};

/** @type {Record<string, string>} Why a tree's lower bound holds, by the type of the certificate's witness. */
const WITNESSES = {
  bridge: "the graph has a bridge, and every spanning tree holds it",
  partition: "some edges cut off k pieces and are fewer than 2k, so every spanning tree holds a whole cut of them",
  bottleneck: "every spanning tree holds an edge with at least that leverage",
  cut: "every spanning tree holds an edge of a cut in which none has a lower leverage",
  density: "the certificate gives potentials on the vertices, and every spanning tree takes that share of their energy",
  stars: "every spanning tree takes at least that share of the weight at some vertex",
  two_colours: "every tree can be coloured in two, and opposite potentials on the colours put at least that share of the energy on the tree",
  exhaustive: "every spanning tree was tried",
};

/**
 * What an answer's value is to be read with.
 * @param {Result} result
 */
function qualifications({ components = 1, kept, sizes, thinness_without_bridges: rest, stopped_by, value_is_upper_bound }) {
  const sentences = [];
  if (value_is_upper_bound) sentences.push("The value could not be confirmed, so this is a proved upper bound on it.");
  if (components > 1 && !sizes) {
    sentences.push(`The graph has ${number(components)} components, so the answer is ${kept ? "a sparsifier of each" : "a spanning forest"}.`);
  }
  if (typeof rest === "number") sentences.push(`Every tree holds the bridges; apart from them the thinness is ${number(rest)}.`);
  if (stopped_by) sentences.push(`The search was cut short by ${stopped_by === "cancel" ? "a cancel" : "its time limit"}.`);
  return sentences;
}

/**
 * @param {Result} result
 * @param {number} value
 */
function aboutLowerBound(result, value) {
  if (isEdgeSplit(result)) return aboutDeviation(result, value);
  const reason = result.tree && WITNESSES[result.certificate.witness.type];
  return reason ? `No tree is under the lower bound: ${reason}.` : "";
}

/** @param {string[]} remarks */
export function showRemarks(remarks) {
  const list = byId("warnings");
  const distinct = [...new Set(remarks)].map(worded);
  byId("remarks").hidden = distinct.length === 0;
  if (list.textContent !== distinct.join("")) list.replaceChildren(...distinct.map((text) => element("li", {}, text)));
}

/**
 * @param {string} title
 * @param {string[]} headings
 * @param {string[][]} rows
 */
function card(title, headings, rows) {
  const scroller = element("div", { className: "scroll" }, table(title, headings, rows));
  return element("section", { className: "card" }, element("h2", {}, title), scroller);
}

/**
 * @param {Result} result
 * @param {string[]} names Of the weightings, as far as they are known.
 */
function showTables(result, names) {
  const { sizes, part_names, deviation_by_part, thinness_by_weighting, error_by_weighting, upper_bounds_at = [], stages } = result;
  /** @type {(values: number[] | undefined, at: number) => string} */
  const valueAt = (values, at) => stated(values?.[at], upper_bounds_at.includes(at));
  const parts = sizes?.map((size, part) => [part_names?.[part] ?? String(part), number(size), valueAt(deviation_by_part, part)]);
  const weightings = (thinness_by_weighting ?? error_by_weighting)?.map((_, at, values) => [names[at] || String(at), valueAt(values, at)]);
  const steps = stages.map((stage) => [stage.name, number(stage.value), duration(stage.seconds)]);
  byId("tables").replaceChildren(
    ...(parts ? [card(isEdgeSplit(result) ? "Deviation by part" : "Parts", ["Part", "Size", "Deviation"], parts)] : []),
    ...(weightings ? [card("Weightings", ["Weighting", error_by_weighting ? "Error" : "Thinness"], weightings)] : []),
    ...(steps.length > 0 ? [card("Stages", ["Stage", "Value", "Time"], steps)] : []),
    ...theoremCards(result),
  );
}

/** @param {string} id */
export async function showVerdict(id) {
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
 * @param {import("./api.js").Job} job
 * @param {number} value
 * @param {Result} result
 * @param {AbortSignal} signal
 */
export async function showAnswer(job, value, result, signal) {
  const { id, warnings } = job;
  if (result.balance) await showReport(job, signal);
  const { certificate } = result;
  const [measure, meaning, random] = WORDS[result.sizes ? "split" : result.kept ? "sparsifier" : result.kind];
  byId("answer").hidden = false;
  byId("optimal").hidden = !certificate.optimal;
  setText(byId("measure"), measure);
  setText(byId("value"), stated(value, result.value_is_upper_bound));
  setText(byId("meaning"), [meaning, "Lower is better.", ...qualifications(result)].join(" "));
  const witness = aboutLowerBound(result, value);
  byId("witness").hidden = !witness;
  setText(byId("witness"), witness);
  const bars = [
    { label: "Lower bound", value: certificate.lower_bound, className: "lower" },
    { label: result.value_is_upper_bound ? "Upper bound" : "This answer", value, className: "ours" },
  ];
  drawBars(byId("bounds"), bars);
  /** @param {import("./api.js").Picture} picture What it adds comes later. */
  function showDetails(picture) {
    if (isEdgeSplit(result)) showEdgeSplit(result, picture.random_edge_split, signal);
    else if (result.kept) showKept(result, value, picture.sparsifier?.labels);
    else showProfile(result, picture.random_profile, signal);
    showTables(result, picture.graph?.weighting_names ?? []);
  }
  showDetails({});
  offerAnswer(id, result);
  showRemarks([...(result.balance ? [] : [...(warnings ?? []), ...result.warnings]), ...(certificate.notes ?? [])]);

  try {
    /** @type {import("./api.js").Picture} */
    const picture = await json(`jobs/${id}/picture`, { signal });
    // Where the answer's own value cannot be confirmed, an estimate for a random one is worth no more.
    if (typeof picture.random_value === "number" && !result.value_is_upper_bound) {
      bars.push({ label: random, value: picture.random_value, className: "random" });
    }
    drawBars(byId("bounds"), bars);
    showDetails(picture);
    if (picture.sparsifier) showSpectrum(result, picture.sparsifier, signal);
    drawPicture(byId("picture"), picture, result, signal);
    if (picture.has_table && !result.balance) await showReport(job, signal);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    byId("picture").replaceChildren(element("p", { className: "empty" }, `No picture: ${error.message}`));
  }
}
