// Charts that follow their container's width and the colour scheme. uPlot draws them.

import uPlot from "./chart-lib.js";
import { element, number } from "./dom.js";

/** How many `--series-N` colours the style sheet has. */
export const COLOURS = 6;

/** @param {string} name */
const colour = (name) => () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** @returns {uPlot.Axis} */
const axis = () => ({
  stroke: colour("muted"),
  font: "12px system-ui, sans-serif",
  grid: { stroke: colour("line"), width: 1 },
  ticks: { show: false },
  values: (_, ticks) => ticks.map(number),
});

/**
 * A padded range that holds zero, so that rounding noise does not look like change.
 * @type {uPlot.Range.Function}
 */
function withZero(_, least, most) {
  const [low, high] = [Math.min(0, least ?? 0), Math.max(0, most ?? 0)];
  if (low === high) return [-1, 1];
  const pad = (high - low) * 0.08;
  return [low < 0 ? low - pad : 0, high + pad];
}

/**
 * Appends a chart, and returns the function that sets its data: whole numbers for x, then each series' values.
 * @param {HTMLElement} parent
 * @param {{title: string, x: string, series: string[], height: number, firstColour?: number}} look
 * @param {AbortSignal} signal
 * @returns {(xs: number[], series: number[][]) => void}
 */
export function chart(parent, { title, x, series, height, firstColour = 0 }, signal) {
  const box = element("div", { className: "chart", role: "img", ariaLabel: title });
  parent.append(box);
  const wholeSteps = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power));
  /** @type {uPlot.Options} */
  const options = {
    width: box.clientWidth,
    height,
    padding: [10, 16, 0, 0],
    cursor: { y: false, drag: { x: false, y: false } },
    scales: { x: { time: false, range: (_, low, high) => (low === high ? [low - 1, high + 1] : [low, high]) }, y: { range: withZero } },
    axes: [{ ...axis(), incrs: wholeSteps, size: 26 }, { ...axis(), size: 58 }],
    series: [
      { label: x, value: (_, value) => number(value) },
      ...series.map((label, at) => {
        const stroke = colour(`series-${(firstColour + at) % COLOURS}`);
        /** @type {uPlot.Series} */
        const line = { label, stroke, width: 2, points: { fill: stroke, size: 6 }, value: (_, value) => number(value) };
        return line;
      }),
    ],
  };
  const plot = new uPlot(options, [[], ...series.map(() => [])], box);
  /** @type {() => void} With no pointer over the chart, the legend reads the last point. */
  const readLast = () => plot.setLegend({ idx: Math.max(0, plot.data[0].length - 1) });
  plot.over.addEventListener("mouseleave", () => setTimeout(readLast));
  plot.hooks.draw = [() => queueMicrotask(readLast)];

  const observer = new ResizeObserver(() => box.clientWidth > 0 && plot.setSize({ width: box.clientWidth, height }));
  observer.observe(box);
  const repaint = () => {
    box.querySelectorAll(".u-marker").forEach((marker, at) => {
      if (at > 0 && marker instanceof HTMLElement) marker.style.borderColor = `var(--series-${(firstColour + at - 1) % COLOURS})`;
    });
    plot.redraw(false);
  };
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", repaint, { signal });
  signal.addEventListener("abort", () => {
    observer.disconnect();
    plot.destroy();
  });

  return (xs, values) => {
    plot.setData([xs, ...values]);
    const spans = values.map((ys, at) => `${series[at]} from ${number(ys[0])} to ${number(ys.at(-1))}`);
    box.ariaLabel = `${title}: ${spans.join(", ")}`;
  };
}

/**
 * Appends the three plots of the walk, and returns the function that draws epochs in them.
 * @param {HTMLElement} parent
 * @param {boolean} staged Whether the job is a graph's, which takes a walk for each halving round.
 * @param {AbortSignal} signal
 * @returns {(epochs: import("./api.js").Epoch[]) => void}
 */
export function epochCharts(parent, staged, signal) {
  const plots = /** @type {const} */ ([
    ["potential_end", "Potential", "What the walk keeps low"],
    ["best_value", "Best value", staged ? "Of each halving round's signs" : "Of the current walk's roundings"],
    ["unfinished_mass", "Unfinished mass", "What is still undecided"],
  ]).map(([field, title, about], firstColour) => {
    const caption = element("figcaption", {}, element("h3", {}, title), element("span", { className: "muted" }, about));
    const figure = parent.appendChild(element("figure", {}, caption));
    return { field, draw: chart(figure, { title, x: "Epoch", series: [title], height: 160, firstColour }, signal) };
  });
  return (epochs) => {
    for (const { field, draw } of plots) draw(epochs.map((epoch) => epoch.index), [epochs.map((epoch) => epoch[field])]);
  };
}
