// The plots of the walk. A job may make many walks, and each gets a line of its own.

import { chart } from "./charts.js";
import { byId, count, element, setText } from "./dom.js";

/** @typedef {import("./api.js").Epoch} Epoch */

/** A stage's value is an estimate, and may be under the certified one by this share. */
const SLACK = 0.02;

/** @type {Record<string, string>} What a round is, by the job's question. */
const ROUNDS = {
  tree: "A walk is one round, which halves the edges that are left.",
  sparsifier: "A walk is one round, which drops some of what is left, and gives the rest more weight.",
  split: "A walk is one round, which divides some of the edges in two.",
};

/**
 * The best whole answer after each epoch and each stage, ending at `best`. A halving round's values are of something
 * else, and one that is well under `best` is of a piece of the problem, or not what the search was after.
 * @param {Epoch[]} epochs
 * @param {{value: number}[]} stages
 * @param {number | null} best
 */
function bestValues(epochs, stages, best) {
  if (best === null) return [];
  const values = [...epochs.filter((epoch) => !epoch.halving_round).map((epoch) => epoch.best_value), ...stages.map((stage) => stage.value)];
  let least = Infinity;
  return [...values.filter((value) => value >= (1 - SLACK) * best), best].map((value) => (least = Math.max(best, Math.min(least, value))));
}

/**
 * A walk starts with a new round, or after one that decided everything.
 * @param {Epoch[]} epochs
 * @returns {import("./charts.js").Stretch[]}
 */
function walksOf(epochs) {
  return epochs.flatMap(({ halving_round }, at) => {
    const before = epochs[at - 1];
    const goesOn = before && before.halving_round === halving_round && before.unfinished_labels > 0;
    return goesOn ? [] : [{ at, labels: halving_round ? [`Round ${halving_round}`, String(halving_round)] : [] }];
  });
}

/**
 * Appends the three plots, and returns the function that draws a job's epochs in them.
 * @param {AbortSignal} signal
 * @returns {(job: import("./api.js").Job, epochs: Epoch[], stages: {value: number}[]) => void}
 */
export function walkCharts(signal) {
  const [potential, best, mass] = [
    ["Potential", "Bounds the imbalance, which grows as the walk decides", "Epoch"],
    ["Best value", "The best answer after each epoch and stage", "Step"],
    ["Unfinished mass", "What is still undecided", "Epoch"],
  ].map(([title, about, x], firstColour) => {
    const caption = element("figcaption", {}, element("h3", {}, title), element("span", { className: "muted" }, about));
    const figure = byId("plots").appendChild(element("figure", {}, caption));
    return chart(figure, { title, x, series: [title], height: 160, firstColour }, signal);
  });
  return (job, epochs, stages) => {
    const [indices, walks] = [epochs.map((epoch) => epoch.index), walksOf(epochs)];
    const stretches = walks.length > 1 ? walks : [];
    const values = bestValues(epochs, stages, job.value ?? job.progress?.best_value ?? null);
    setText(byId("epoch-count"), count(epochs.length, "epoch"));
    const rounds = epochs.some((epoch) => epoch.halving_round) ? (ROUNDS[job.question ?? ""] ?? "") : "";
    byId("rounds").hidden = stretches.length === 0;
    setText(byId("rounds"), `Each of the ${count(walks.length, "walk")} has a line of its own. ${rounds}`.trim());
    potential(indices, [epochs.map((epoch) => epoch.potential_end)], stretches);
    best([...values.keys()], [values]);
    mass(indices, [epochs.map((epoch) => epoch.unfinished_mass)], stretches);
  };
}
