// Pictures of an answer: its place between the bounds, and its spectrum, row sums, tree or multipliers.

import { COLOURS, chart } from "./charts.js";
import { count, element, number, shape } from "./dom.js";

/** @typedef {import("./api.js").Tree} Tree */

/** A larger tree shows a vertex's name only under the pointer. */
const MOST_NAMED = 40;
/** Of a larger tree, the vertices nearest to its centre are drawn. */
const MOST_DRAWN = 1500;

/**
 * Draws bars on one scale.
 * @param {HTMLElement} list
 * @param {{label: string, value: number, className: string}[]} bars
 */
export function drawBars(list, bars) {
  const most = Math.max(...bars.map((bar) => bar.value)) || 1;
  const rows = bars.map(({ label, value, className }) => {
    const bar = element("span", { className: "bar" });
    bar.style.width = `${(100 * Math.max(0, value)) / most}%`;
    const figure = element("span", { className: "figure" }, number(value));
    const track = element("span", { className: "track" }, bar);
    return element("div", { className }, element("dt", {}, label), element("dd", {}, track, figure));
  });
  list.replaceChildren(...rows);
}

/**
 * Walks a tree breadth first.
 * @param {number[][]} neighbours
 * @param {number} root
 */
function search(neighbours, root) {
  const order = [root];
  const parent = neighbours.map(() => -1);
  for (const vertex of order) {
    for (const next of neighbours[vertex]) {
      if (next === root || parent[next] >= 0) continue;
      parent[next] = vertex;
      order.push(next);
    }
  }
  return { order, parent };
}

/**
 * Hangs a tree from the middle of its longest path, with a column for each leaf, so that no edges cross.
 * @param {Tree} tree
 * @returns {{vertex: number, above: number, x: number, y: number}[]} In the unit square; `above` is a place in this list.
 */
function layOut({ vertices, edges }) {
  const neighbours = vertices.map(() => /** @type {number[]} */ ([]));
  for (const [u, v] of edges) {
    neighbours[u].push(v);
    neighbours[v].push(u);
  }
  const sweep = search(neighbours, search(neighbours, 0).order.at(-1) ?? 0);
  const longest = [];
  for (let vertex = sweep.order.at(-1) ?? 0; vertex >= 0; vertex = sweep.parent[vertex]) longest.push(vertex);
  const { order, parent } = search(neighbours, longest[longest.length >> 1]);
  order.splice(MOST_DRAWN);

  const nodes = vertices.map(() => ({ leaves: 0, start: 0, taken: 0, depth: 0 }));
  for (const vertex of order.toReversed()) {
    nodes[vertex].leaves ||= 1;
    if (parent[vertex] >= 0) nodes[parent[vertex]].leaves += nodes[vertex].leaves;
  }
  for (const vertex of order.slice(1)) {
    const [node, above] = [nodes[vertex], nodes[parent[vertex]]];
    node.start = above.start + above.taken;
    node.depth = above.depth + 1;
    above.taken += node.leaves;
  }
  const [width, height] = [nodes[order[0]].leaves, nodes[order[order.length - 1]].depth || 1];
  const places = new Map(order.map((vertex, place) => [vertex, place]));
  return order.map((vertex) => {
    const { start, leaves, depth } = nodes[vertex];
    return { vertex, above: places.get(parent[vertex]) ?? -1, x: (start + leaves / 2) / width, y: depth / height };
  });
}

/**
 * Positions are percentages, so the drawing fits any width while its text keeps its size.
 * @param {HTMLElement} parent
 * @param {Tree} tree
 */
function drawTree(parent, tree) {
  const places = layOut(tree).map(({ x, y, ...rest }) => ({ ...rest, x: `${4 + 92 * x}%`, y: `${8 + 89 * y}%` }));
  const label = `A tree on ${count(tree.vertices.length, "vertex", "vertices")}. The CSV download lists its edges.`;
  const svg = shape(parent, "svg", { class: "tree", role: "img", "aria-label": label });
  for (const { above, x, y } of places.slice(1)) shape(svg, "line", { x1: x, y1: y, x2: places[above].x, y2: places[above].y });
  const depths = new Set(places.map((place) => place.y)).size;
  if (places.length <= MOST_NAMED) svg.style.minHeight = `${2.2 * depths}rem`;
  const r = Math.max(1, Math.min(5, 40 / Math.sqrt(places.length)));
  places.forEach(({ x, y, vertex }) => {
    const name = tree.vertices[vertex];
    shape(shape(svg, "circle", { cx: x, cy: y, r }), "title").textContent = name;
    if (places.length > MOST_NAMED) return;
    shape(svg, "text", { x, y, dy: -9 }).textContent = name.length > 14 ? `${name.slice(0, 13)}…` : name;
  });
}

/**
 * The ranks of evenly spaced order statistics.
 * @param {number[]} shown
 * @param {number} total
 */
const ranksOf = (shown, total) => shown.map((_, at) => 1 + Math.round((at * (total - 1)) / Math.max(1, shown.length - 1)));

/**
 * @param {HTMLElement} card
 * @param {import("./api.js").Picture} picture
 * @param {boolean} isSplit
 * @param {AbortSignal} signal
 */
export function drawPicture(card, { tree, sparsifier, spectra, rows, row_count }, isSplit, signal) {
  /** @type {(title: string, about: string) => void} */
  const head = (title, about) => card.replaceChildren(element("h2", {}, title), element("p", { className: "muted" }, about));
  if (tree) {
    const shown = tree.vertices.length > MOST_DRAWN ? ` The ${number(MOST_DRAWN)} nearest to it are shown.` : "";
    head("Spanning tree", `${count(tree.vertices.length, "vertex", "vertices")}, hung from the tree's centre.${shown}`);
    return drawTree(card, tree);
  }
  if (sparsifier) {
    const { labels, kept, multipliers } = sparsifier;
    head("Multipliers", `${number(kept)} of ${number(labels)} are kept. Their weights are multiplied by these, in rising order.`);
    if (kept === 0) return;
    return chart(card, { title: "Multipliers", x: "Rank", series: ["Multiplier"], height: 220 }, signal)(ranksOf(multipliers, kept), [multipliers]);
  }
  const all = spectra ?? rows ?? [];
  const lists = all.slice(0, COLOURS).map((list) => list.toSorted((a, b) => a - b));
  const title = spectra ? "Spectrum" : "Row imbalances";
  const length = lists[0]?.length ?? 0;
  if (length === 0) return head(title, "There is nothing to balance.");

  const total = spectra ? length : (row_count ?? length);
  const subject = isSplit ? "each part less its share of the whole" : "the signed sum";
  const shown = all.length > lists.length ? ` The first ${lists.length} of ${all.length} parts are shown.` : "";
  const sampled = total > length ? ` ${number(length)} evenly spaced rows are shown.` : "";
  head(title, `The ${count(total, spectra ? "eigenvalue" : "row")} of ${subject}, in rising order.${shown}${sampled}`);
  const series = lists.map((_, part) => (isSplit ? `Part ${part}` : spectra ? "Eigenvalue" : "Row sum"));
  chart(card, { title, x: "Rank", series, height: 220 }, signal)(ranksOf(lists[0], total), lists);
}
