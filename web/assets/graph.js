// A tree, a sparsifier or a part of a split, drawn over its graph, and the cut that decides a tree's thinness.

import { count, element, shape } from "./dom.js";

/** @typedef {import("./api.js").CloseUp} CloseUp */

/** With more vertices, a name shows only under the pointer. */
const MOST_NAMED = 40;
/** The side of a cut is named however many vertices there are, unless it has more than this. */
const MOST_NAMED_AT_CUT = 4;
const ROUNDS = 60;

/**
 * The lengths of shortest paths. The answer's edges count less than the others, which keeps them short in the drawing.
 * @param {CloseUp} graph
 */
function distances({ vertices, chosen, others }) {
  // Where nearly all are neighbours, only the answer has a shape to show.
  const density = (chosen.length + others.length) / (vertices.length ** 2 / 2);
  const isDense = density > 0.4;
  const far = isDense ? 3.5 : 12;
  const table = vertices.map((_, u) => vertices.map((_, v) => /** @type {number} */ (u === v ? 0 : far)));
  for (const [u, v] of others) table[u][v] = table[v][u] = isDense ? far : 1.4;
  for (const [u, v] of chosen) table[u][v] = table[v][u] = 1;
  table.forEach((middle, via) => {
    for (const row of table) middle.forEach((onward, to) => (row[to] = Math.min(row[to], row[via] + onward)));
  });
  // Components lie just out of each other's reach, which leaves each the most room.
  const widest = Math.max(...table.flat().filter((distance) => distance < far));
  return isDense ? table : table.map((row) => row.map((distance) => Math.min(distance, widest + 1)));
}

/**
 * Places the vertices in the unit square, as far apart as they are in the graph: by descent on the stress, a pair at a
 * time (Zheng, Pawar and Goodman, 2018). The same graph gets the same drawing.
 * @param {CloseUp} graph
 */
function layOut(graph) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const points = graph.vertices.map(() => [random(), random()]);
  const pairs = distances(graph).flatMap((row, u) => row.slice(0, u).map((distance, v) => ({ u, v, distance })));
  const longest = pairs.reduce((most, pair) => Math.max(most, pair.distance), 1);
  for (let round = 0; round < ROUNDS; round++) {
    const step = longest ** 2 * (0.02 / longest ** 2) ** (round / (ROUNDS - 1));
    for (let left = pairs.length; left > 0; left--) {
      const at = Math.floor(left * random());
      const { u, v, distance } = pairs[at];
      [pairs[at], pairs[left - 1]] = [pairs[left - 1], pairs[at]];
      const gap = [points[u][0] - points[v][0], points[u][1] - points[v][1]];
      const move = (Math.min(1, step / distance ** 2) * (1 - distance / (Math.hypot(...gap) || 1e-9))) / 2;
      gap.forEach((length, axis) => {
        points[u][axis] -= move * length;
        points[v][axis] += move * length;
      });
    }
  }
  const [xs, ys] = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return values.map((value) => (high > low ? (value - low) / (high - low) : 0.5));
  });
  return xs.map((x, at) => ({ x, y: ys[at] }));
}

/**
 * Positions are percentages, so the drawing fits any width while its text keeps its size.
 * @param {HTMLElement} parent
 * @param {CloseUp} graph
 */
export function drawGraph(parent, graph) {
  const { vertices, chosen, others, multipliers, cut } = graph;
  const side = new Set(cut?.side);
  const places = layOut(graph).map(({ x, y }) => ({ x: `${7 + 86 * x}%`, y: `${7 + 90 * y}%` }));
  const label = `${count(chosen.length, "edge")} of the answer among ${count(vertices.length, "vertex", "vertices")}. The CSV download lists them all.`;
  const svg = shape(parent, "svg", { class: "graph", role: "img", "aria-label": label });
  const behind = shape(svg, "g", { class: "others", "stroke-opacity": Math.min(0.6, 6 / Math.sqrt(others.length + 1)) });
  const front = shape(svg, "g", { class: "chosen" });
  // The cut's edges lie over all the others.
  const [othersAcross, chosenAcross] = ["others", "chosen"].map((kind) => shape(svg, "g", { class: `${kind} across` }));
  /** @type {(usual: SVGElement, across: SVGElement, edge: [number, number]) => SVGLineElement} */
  const line = (usual, across, [u, v]) =>
    shape(side.has(u) === side.has(v) ? usual : across, "line", { x1: places[u].x, y1: places[u].y, x2: places[v].x, y2: places[v].y });

  for (const edge of others) line(behind, othersAcross, edge);
  const [width, usual] = [Math.min(2.4, 22 / Math.sqrt(chosen.length + 1)), multipliers.toSorted((a, b) => a - b)[multipliers.length >> 1]];
  chosen.forEach((edge, at) => {
    line(front, chosenAcross, edge).setAttribute("stroke-width", String(width * Math.min(2, multipliers[at] / usual || 1)));
  });
  const [dots, names] = [shape(svg, "g"), shape(svg, "g")];
  const isCrowded = vertices.length > MOST_NAMED;
  vertices.forEach((name, at) => {
    const { x, y } = places[at];
    const look = side.has(at) ? { class: "side", r: 6 } : { class: "", r: isCrowded ? 2.5 : 4.5 };
    shape(shape(dots, "circle", { cx: x, cy: y, ...look }), "title").textContent = name;
    if (isCrowded && !(side.has(at) && side.size <= MOST_NAMED_AT_CUT)) return;
    shape(names, "text", { x, y, dy: -10 }).textContent = name.length > 14 ? `${name.slice(0, 13)}…` : name;
  });
}

/** @param {import("./api.js").Cut} cut */
export function legendOfCut(cut) {
  const entries = [["dot", "The cut's side"], ["", "Crosses it, in the tree"]];
  if (cut.tree_edges < cut.edges) entries.push(["dashed", "Crosses it, not in the tree"]);
  const spans = entries.map(([look, text]) => element("span", {}, element("span", { className: `swatch series-2 ${look}` }), text));
  return element("p", { className: "readout", ariaHidden: "true" }, ...spans);
}
