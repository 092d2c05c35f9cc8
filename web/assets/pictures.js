// Pictures of an answer: its place between the bounds, and its spectrum, row sums, graph or multipliers.

import { COLOURS, chart } from "./charts.js";
import { count, element, number, partName } from "./dom.js";
import { drawGraph, legendOfCut } from "./graph.js";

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
 * The ranks of evenly spaced order statistics.
 * @param {number[]} shown
 * @param {number} total
 */
const ranksOf = (shown, total) => shown.map((_, at) => 1 + Math.round((at * (total - 1)) / Math.max(1, shown.length - 1)));

/**
 * @param {import("./api.js").CloseUp} graph
 * @param {import("./api.js").Cut} cut
 * @param {boolean} isPinned
 */
function aboutCut({ vertices, weighting_names }, cut, isPinned) {
  const side = cut.vertices === 1 && cut.side.length === 1 ? `the vertex ${vertices[cut.side[0]]}` : count(cut.vertices, "vertex", "vertices");
  const all = ["the only edge that crosses it", "both edges that cross it"][cut.edges - 1] ?? `all ${number(cut.edges)} edges that cross it`;
  const weighting = weighting_names.length > 1 ? ` in “${weighting_names[cut.weighting]}”` : "";
  const some = `${number(cut.tree_edges)} of the ${number(cut.edges)} edges that cross it, with ${number(cut.share)} of their weight${weighting}`;
  const which = isPinned ? "The cut that pins the thinness" : "The thickest cut that was found";
  return `${which} is around ${side}: the tree has ${cut.tree_edges === cut.edges ? all : some}.`;
}

/**
 * @param {HTMLElement} card
 * @param {import("./api.js").Picture} picture
 * @param {import("./api.js").Result} result
 * @param {AbortSignal} signal
 */
export function drawPicture(card, { graph, sparsifier, spectra, rows, row_count }, { sizes, part_names, components = 1, pinned }, signal) {
  /** @type {(title: string, about: string) => void} */
  const head = (title, about) => card.replaceChildren(element("h2", {}, title), element("p", { className: "muted" }, about));
  if (graph) {
    const { vertices, vertex_count, is_complete, cut } = graph;
    const kept = sparsifier ? `${number(sparsifier.kept)} of ${number(sparsifier.labels)} edges are kept, the wider the more they are multiplied` : "";
    const near = vertices.length < vertex_count ? ` A close-up of ${vertices.length} of its ${number(vertex_count)} vertices, around ${cut ? "the cut" : vertices[0]}, without the edges that lead out.` : "";
    const sampled = is_complete ? "" : " Only a sample of the edges is drawn.";
    const tree = components > 1 ? "forest" : "tree";
    const coloured = sizes ? `The edges of ${partName(part_names, sizes.length - 1)} are coloured` : kept || `The ${tree}'s edges are coloured`;
    head(sizes ? "The split" : sparsifier ? "Sparsifier" : `Spanning ${tree}`, `${coloured}, and the graph's others grey.${near}${sampled}`);
    drawGraph(card, graph);
    if (cut) card.append(legendOfCut(cut), element("p", { id: "cut" }, aboutCut(graph, cut, Boolean(pinned))));
    return;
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
  const subject = sizes ? "each part less its share of the whole" : "the signed sum";
  const shown = all.length > lists.length ? ` The first ${lists.length} of ${all.length} parts are shown.` : "";
  const sampled = total > length ? ` ${number(length)} evenly spaced rows are shown.` : "";
  head(title, `The ${count(total, spectra ? "eigenvalue" : "row")} of ${subject}, in rising order.${shown}${sampled}`);
  const series = lists.map((_, part) => (sizes ? (part_names?.[part] ?? `Part ${part}`) : spectra ? "Eigenvalue" : "Row sum"));
  chart(card, { title, x: "Rank", series, height: 220 }, signal)(ranksOf(lists[0], total), lists);
}
