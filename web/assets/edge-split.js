// A split of a graph's edges, beside a random one: its sizes, what stays connected, and how evenly the edges are shared out.
// One edge of high leverage can set the deviation, so that comes last.

import { byId, count, number, partName, setText, table } from "./dom.js";
import { drawBars } from "./pictures.js";
import { drawLevels } from "./profile.js";

/** @typedef {import("./api.js").EdgeSplit} EdgeSplit */
/** @typedef {import("./api.js").DeviationProfile} DeviationProfile */
/** @typedef {import("./api.js").Result & EdgeSplit & {assignment: number[], sizes: number[], components: number}} Result */

/** With more parts, their sizes are given as a range. */
const MOST_LISTED = 3;
/** A lower bound pins the deviation if it is this share of it. */
const PINNING = 0.9;

/**
 * @param {import("./api.js").Result} result
 * @returns {result is Result}
 */
export const isEdgeSplit = (result) => result.kind === "graph" && result.sizes !== undefined;

/** @param {number[]} values */
const sum = (values) => values.reduce((a, b) => a + b, 0);

/** @param {number[]} values */
function rangeOf(values) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return least === most ? number(least) : `${number(least)} to ${number(most)}`;
}

/** @param {number[]} sizes */
const listed = (sizes) => (sizes.length > MOST_LISTED ? `${number(sizes.length)} parts of ${rangeOf(sizes)}` : sizes.map(number).join(" + "));

/** @param {string} text */
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

/**
 * What stays connected, and what does in the random split.
 * @param {Result} result
 * @param {EdgeSplit | undefined} random
 */
function aboutConnection({ sizes, part_names, components, components_by_part, components_without_part }, random) {
  const connected = components > 1 ? `keeps each of the graph's ${number(components)} components connected` : "keeps the graph connected";
  if (components_without_part) {
    const pieces = (/** @type {number[]} */ counts) => sum(counts) - counts.length * components;
    const cutOff = (/** @type {number[]} */ counts) => `${count(pieces(counts), "piece")} in all`;
    const ours = pieces(components_without_part) === 0
      ? `Leaving out any one fold ${connected}.`
      : `Leaving out the folds in turn cuts off ${cutOff(components_without_part)}, the fewest that any folds can.`;
    return [ours, random?.components_without_part ? `Random folds cut off ${cutOff(random.components_without_part)}.` : ""];
  }
  const whole = [...sizes.keys()].filter((part) => components_by_part[part] === components);
  const parts = whole.length > 0 ? whole : [sizes.indexOf(Math.max(...sizes))];
  const names = parts.length === sizes.length ? "every part" : parts.length > MOST_LISTED ? `each of ${parts.length} parts` :
    `${parts.length > 1 ? "each of " : ""}${new Intl.ListFormat("en").format(parts.map((part) => partName(part_names, part)))}`;
  const ours = whole.length > 0
    ? `${capitalised(names)} ${connected}.`
    : `No part ${connected}: the largest, ${names}, has ${count(components_by_part[parts[0]], "component")}.`;
  if (!random) return [ours, ""];
  const counts = parts.map((part) => random.components_by_part[part]);
  const has = counts.every((own) => own === components) ? connected : `has ${rangeOf(counts)} components`;
  return [ours, `In a random split, ${names} ${has}.`];
}

/**
 * @param {Result} result
 * @param {EdgeSplit | undefined} random
 */
function showParts({ sizes, part_names, components, components_by_part, components_without_part }, random) {
  /** @type {(ours: number[], theirs: number[] | undefined) => string[]} */
  const beside = (ours, theirs) => ours.map((own, part) => `${number(own)}${theirs ? ` (${number(theirs[part])})` : ""}`);
  /** @type {[string, string[]][]} */
  const columns = [
    ["Part", sizes.map((_, part) => part_names?.[part] ?? String(part))],
    ["Edges", sizes.map(number)],
    ["Components", beside(components_by_part, random?.components_by_part)],
  ];
  if (components_without_part) columns.splice(2, 0, ["Components without it", beside(components_without_part, random?.components_without_part)]);
  const rows = sizes.map((_, part) => columns.map(([, cells]) => cells[part]));
  byId("split-parts").replaceChildren(table("Parts", columns.map(([heading]) => heading), rows));
  const brackets = random ? " A random split's counts are in brackets." : "";
  setText(byId("parts-about"), `The graph has ${count(components, "component")}. In a part, a vertex with no edge is a component too.${brackets}`);
}

/**
 * @param {EdgeSplit} ours
 * @param {EdgeSplit | undefined} random
 */
function showDegrees({ degree_deviation }, random) {
  setText(byId("evenness"), `At every vertex, each part has its share of the edges to within ${count(degree_deviation, "edge")}.`);
  const bars = [{ label: "This split", value: degree_deviation, className: "ours" }];
  if (random) bars.push({ label: "Random split", value: random.degree_deviation, className: "random" });
  drawBars(byId("degrees"), bars);
}

/**
 * An estimate is not good for more than three digits, and a level with no edges has none.
 * @param {DeviationProfile["levels"][number]} level
 */
const deviationOf = ({ sizes, deviation }) => (sum(sizes) > 0 ? Number(deviation.toPrecision(3)) : null);

/**
 * @param {DeviationProfile} profile
 * @param {DeviationProfile | undefined} random
 * @param {number} total How many edges were split.
 * @param {AbortSignal} signal
 */
function showLevels(profile, random, total, signal) {
  const title = "Deviation by leverage";
  const at = profile.levels.length - 1;
  const { leverage, sizes } = profile.levels[at];
  byId("profile").hidden = false;
  byId("estimate").hidden = profile.certified;
  setText(byId("profile-title"), title);
  if (sum(sizes) === 0) return setText(byId("profile-lead"), `No edge has a leverage of ${number(leverage)} or less.`);
  const which = sum(sizes) < total ? `the ${count(sum(sizes), "edge")} with a leverage up to ${number(leverage)}` : `all ${count(total, "edge")}`;
  const against = random ? `, against ${number(deviationOf(random.levels[at]))} for a random split` : "";
  setText(byId("profile-lead"), `In ${which}, the deviation is ${number(deviationOf(profile.levels[at]))}${against}.`);
  const answers = (random ? [profile, random] : [profile]).map(({ levels }, place) => ({
    name: place === 0 ? "This split" : "Random split",
    values: levels.map(deviationOf),
    detail: sizes.length > MOST_LISTED ? "Edges in a part" : "Edges by part",
    details: levels.map((level) => (sizes.length > MOST_LISTED ? rangeOf : listed)(level.sizes)),
  }));
  drawLevels(title, profile.levels.map((level) => level.leverage), answers, signal);
}

/**
 * Why the deviation says little, where it does.
 * @param {Result} result
 * @param {number} deviation
 */
export function aboutDeviation({ certificate: { witness, lower_bound } }, deviation) {
  if (witness.type !== "bridge") return "";
  const reason = `a bridge goes whole to one part, so no split is under ${number(lower_bound)}`;
  if (lower_bound >= PINNING * deviation) return `This figure says nothing of the rest of the split: ${reason}. Judge it by the figures above.`;
  return `A few edges of high leverage can set this figure: ${reason}. The figures above say more.`;
}

/**
 * @param {Result} result
 * @param {EdgeSplit | undefined} random It comes later, with the picture.
 * @param {AbortSignal} signal
 */
export function showEdgeSplit(result, random, signal) {
  byId("edge-split").hidden = false;
  byId("edge-split").append(byId("picture"));
  byId("answer").before(byId("profile"));
  byId("figures").classList.add("secondary");
  setText(byId("split-sizes"), listed(result.sizes));
  const unassigned = result.assignment.length - sum(result.sizes);
  byId("unassigned").hidden = unassigned === 0;
  setText(byId("unassigned"), `In no part: ${count(unassigned, "loop, merged repeat or weightless edge", "loops, merged repeats or weightless edges")}.`);
  const [ours, theirs] = aboutConnection(result, random);
  setText(byId("connection"), ours);
  setText(byId("random-connection"), theirs);
  showDegrees(result, random);
  showParts(result, random);
  if (result.deviation_profile) showLevels(result.deviation_profile, random?.deviation_profile, sum(result.sizes), signal);
}
