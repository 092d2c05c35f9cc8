// A tree's profile beside a random tree's. Where a few edges pin the thinness, this is what the page leads with.

import { chart } from "./charts.js";
import { byId, count, element, number, setText, table } from "./dom.js";

/** @typedef {import("./api.js").Profile} Profile */

/** The first sentence quotes the lowest level from this leverage up that has this share of the tree's edges. */
const QUOTED = { leverage: 0.2, share: 0.25 };

/**
 * An estimate is not good for more than three digits, and a level with no edges has none.
 * @param {Profile["levels"][number]} level
 */
const thinnessOf = ({ edges, thinness }) => (edges > 0 ? Number(thinness.toPrecision(3)) : null);

/**
 * @param {Profile} profile
 * @param {Profile | undefined} random
 * @param {string} tree What the answer is called.
 * @param {number} size How many edges it has.
 */
function summary({ levels }, random, tree, size) {
  const found = levels.findIndex(({ leverage, edges }) => leverage >= QUOTED.leverage && edges >= QUOTED.share * size);
  const at = found < 0 ? levels.length - 1 : found;
  const { leverage, edges } = levels[at];
  if (edges === 0) return `No edge of the ${tree} has a leverage of ${number(leverage)} or less.`;
  const against = random?.levels[at].edges ? `, against ${number(thinnessOf(random.levels[at]))} for a random ${tree}` : "";
  const which = `${edges < size ? `the ${number(edges)} of ` : ""}its ${count(size, "edge")} with a leverage up to ${number(leverage)}`;
  return `The ${tree} has a thinness of ${number(thinnessOf(levels[at]))} in ${which}${against}.`;
}

/**
 * Fills the card with a plot and a table.
 * @param {string} title
 * @param {number[]} leverages
 * @param {{name: string, values: (number | null)[], detail: string, details: string[]}[]} answers The job's, and perhaps a random one.
 * @param {AbortSignal} signal
 */
export function drawLevels(title, leverages, answers, signal) {
  const rows = leverages.map((leverage, at) => [number(leverage), ...answers.flatMap(({ values, details }) => [number(values[at]), details[at]])]);
  const headings = ["Leverage up to", ...answers.flatMap(({ name, detail }) => [name, detail])];
  const plot = element("div", { className: "against-random" });
  byId("levels").replaceChildren(plot, element("div", { className: "scroll" }, table(title, headings, rows)));
  const look = { title, x: "Leverage up to", series: answers.map(({ name }) => name), height: 200, xStep: 0.1 };
  chart(plot, look, signal)(leverages, answers.map(({ values }) => values));
}

/**
 * @param {Profile[]} profiles The answer's, and perhaps a random tree's.
 * @param {string} tree
 * @param {AbortSignal} signal
 */
function drawTrees(profiles, tree, signal) {
  const answers = profiles.map(({ levels }, at) => ({
    name: `${at === 0 ? "This" : "Random"} ${tree}`,
    values: levels.map(thinnessOf),
    detail: "Its edges",
    details: levels.map((level) => number(level.edges)),
  }));
  drawLevels("Thinness by leverage", profiles[0].levels.map((level) => level.leverage), answers, signal);
}

/**
 * @param {import("./api.js").Result} result
 * @param {Profile | undefined} random It comes later, with the picture.
 * @param {AbortSignal} signal
 */
export function showProfile({ profile, pinned, components = 1, tree: edges = [] }, random, signal) {
  const card = byId("profile");
  card.hidden = !profile && !pinned;
  if (pinned) byId("answer").before(card);
  byId("pinned").hidden = !pinned;
  setText(byId("pinned"), pinned ? `${pinned.note[0].toUpperCase()}${pinned.note.slice(1)}.` : "");
  byId("profile-lead").hidden = byId("profile-about").hidden = !profile;
  byId("estimate").hidden = !profile || profile.certified;
  if (!profile) return;
  const tree = components > 1 ? "forest" : "tree";
  setText(byId("profile-lead"), summary(profile, random, tree, edges.length));
  if (profile.levels.some((level) => level.edges > 0)) drawTrees(random ? [profile, random] : [profile], tree, signal);
}
