// Line plots in SVG, which follow their container's width and read out the point under the pointer.

import { element, number, setText, shape } from "./dom.js";

/** How many `series-N` colours the style sheet has. */
export const COLOURS = 6;

/** Pixels between a plot and its labels, and between the labels and the edge. */
const GAP = 7;
/** Points get dots if each has this many pixels of the width. */
const DOT_ROOM = 12;
/** Steps are at most 2.5 times apart, so five is the least that always leaves two ticks. */
const Y_STEPS = 5;
/** Below this, doubles are too sparse to hold round numbers. */
const FINEST_STEP = 1e-320;

/** @typedef {[low: number, high: number]} Range */

/**
 * @typedef {object} Stretch Points that have a line of their own.
 * @property {number} at The first of them.
 * @property {string[]} labels What to head it with, from the longest wording to the shortest.
 */

/**
 * @typedef {object} Look
 * @property {string} title
 * @property {string} x
 * @property {string[]} series
 * @property {number} height
 * @property {number} [firstColour]
 * @property {number} [xStep] The least step between the ticks of x, which by default are whole numbers.
 * @property {Range} [band] Values to shade, with a line through their middle.
 */

/**
 * The multiples of 1, 2 or 5 times a power of ten that cut a range into at most `steps` steps.
 * @param {Range} range
 * @param {number} steps
 * @param {number} finest The least step.
 */
function ticks([low, high], steps, finest) {
  // Dividing first avoids overflow, and going through decimal text avoids the rounding of 10 ** power.
  const [digits, power] = Math.max(finest, high / steps - low / steps).toExponential(3).split("e").map(Number);
  const factor = [1, 2, 5].find((round) => round >= digits) ?? 10;
  /** @param {number} times */
  const multiple = (times) => Number(`${times * factor}e${power}`);
  const first = Math.floor(low / multiple(1));
  return Array.from({ length: steps + 2 }, (_, at) => multiple(first + at)).filter((tick) => low <= tick && tick <= high);
}

/**
 * Maps a range onto pixels, even if its length is more than a double holds.
 * @param {Range} range
 * @param {number} from
 * @param {number} to
 * @returns {(value: number) => number}
 */
function scale([low, high], from, to) {
  const size = Math.max(-low, high);
  const [start, end] = [low / size, high / size];
  return (value) => Math.round(10 * (from + ((to - from) * (value / size - start)) / (end - start))) / 10;
}

/**
 * @param {number} low
 * @param {number} high
 * @returns {Range} Widened, if it would be a single value.
 */
const widened = (low, high) => (low < high ? [low, high] : [low - 1, high + 1]);

/**
 * Holds zero, so that rounding noise does not look like change.
 * @param {(number | null)[]} values
 */
function rangeWithZero(values) {
  const finite = values.map(Number).filter(Number.isFinite);
  return widened(finite.reduce((a, b) => Math.min(a, b), 0), finite.reduce((a, b) => Math.max(a, b), 0));
}

/**
 * Draws the grid and its labels, and returns the scales of the room that they leave.
 * @param {SVGElement} layer
 * @param {{width: number, height: number, headroom: number}} size
 * @param {Range} xRange
 * @param {Range} yRange
 * @param {number} xStep The least step between the ticks of x.
 */
function drawAxes(layer, { width, height, headroom }, xRange, yRange, xStep) {
  /** @param {number} value */
  function measure(value) {
    const probe = shape(layer, "text");
    probe.textContent = number(value);
    const bounds = probe.getBBox();
    probe.remove();
    return bounds;
  }
  const yTicks = ticks(yRange, Y_STEPS, FINEST_STEP);
  const xLabel = measure(xRange[1]);
  const left = Math.max(...yTicks.map((tick) => measure(tick).width)) + 2 * GAP;
  const right = width - xLabel.width / 2 - GAP;
  const [top, bottom] = [headroom + xLabel.height / 2 + GAP / 2, height - xLabel.height - GAP];
  const [x, y] = [scale(widened(...xRange), left, right), scale(yRange, bottom, top)];

  const xSteps = Math.max(2, Math.floor((right - left) / (xLabel.width + 4 * GAP)));
  for (const tick of ticks(xRange, xSteps, xStep)) {
    shape(layer, "line", { x1: x(tick), x2: x(tick), y1: top, y2: bottom });
    shape(layer, "text", { class: "x", x: x(tick), y: bottom + GAP, dy: "0.9em", "text-anchor": "middle" }).textContent = number(tick);
  }
  for (const tick of yTicks) {
    shape(layer, "line", { x1: left, x2: right, y1: y(tick), y2: y(tick) }).classList.toggle("zero", tick === 0);
    shape(layer, "text", { class: "y", x: left - GAP, y: y(tick), dy: "0.35em", "text-anchor": "end" }).textContent = number(tick);
  }
  return { x, y, left, right, top, bottom };
}

/**
 * @param {SVGElement} layer
 * @param {ReturnType<typeof drawAxes>} frame
 * @param {Range} band
 */
function drawBand(layer, { y, left, right }, [low, high]) {
  const middle = y((low + high) / 2);
  shape(layer, "rect", { class: "band", x: left, width: Math.max(0, right - left), y: y(high), height: y(low) - y(high) });
  shape(layer, "line", { class: "middle", x1: left, x2: right, y1: middle, y2: middle });
}

/**
 * Shades every other stretch, and heads each with the first of its labels that fits.
 * @param {SVGElement} layer
 * @param {ReturnType<typeof drawAxes>} frame
 * @param {number[]} columns
 * @param {Stretch[]} stretches
 */
function drawStretches(layer, { left, right, top, bottom }, columns, stretches) {
  const borders = [left, ...stretches.slice(1).map(({ at }) => (columns[at - 1] + columns[at]) / 2), right];
  stretches.forEach(({ labels }, at) => {
    const [x, width] = [borders[at], Math.max(0, borders[at + 1] - borders[at])];
    if (at % 2 === 1) shape(layer, "rect", { class: "stretch", x, width, y: top, height: bottom - top });
    if (labels.length === 0 || width < GAP) return;
    const text = shape(layer, "text", { class: "stretch", x: x + width / 2, y: top - GAP, "text-anchor": "middle" });
    const fits = (/** @type {string} */ label) => {
      text.textContent = label;
      return text.getBBox().width + GAP / 2 <= width;
    };
    if (!labels.some(fits)) text.remove();
  });
}

/**
 * Draws a line, with a gap where a point has no height, and before each of the `starts`.
 * @param {SVGElement} layer
 * @param {number[]} columns
 * @param {(number | null)[]} heights
 * @param {boolean} dotted
 * @param {Set<number>} starts
 */
function drawLine(layer, columns, heights, dotted, starts) {
  let d = "";
  heights.forEach((cy, at) => {
    if (cy === null) return;
    const cx = columns[at];
    // The stroke of no length shows a point that has no neighbour.
    d += typeof heights[at - 1] === "number" && !starts.has(at) ? `L${cx} ${cy}` : `M${cx} ${cy}h0`;
    if (dotted) shape(layer, "circle", { cx, cy, r: 3 });
  });
  shape(layer, "path", { d });
}

/**
 * Lets the mouse, a finger and the keys choose a point. A finger's choice outlasts its touch, so that a tap can be read.
 * @param {SVGSVGElement} svg
 * @param {() => {columns: number[], at: number}} state Each point's pixel column, and the point that is read out.
 * @param {(at: number | null) => void} choose
 * @param {AbortSignal} signal
 */
function onChoice(svg, state, choose, signal) {
  svg.onpointerdown = svg.onpointermove = ({ clientX }) => {
    const x = clientX - svg.getBoundingClientRect().left;
    const { columns } = state();
    choose(columns.reduce((best, column, at) => (Math.abs(column - x) <= Math.abs(columns[best] - x) ? at : best), 0));
  };
  svg.onpointerleave = ({ pointerType }) => {
    if (pointerType !== "touch") choose(null);
  };
  svg.onpointercancel = svg.onblur = () => choose(null);
  document.addEventListener("pointerdown", (event) => event.composedPath().includes(svg) || choose(null), { signal });
  svg.onkeydown = (event) => {
    const { columns, at } = state();
    const next = { ArrowLeft: Math.max(0, at - 1), ArrowRight: at + 1, Home: 0, End: columns.length - 1 }[event.key];
    if (next === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    choose(Math.min(next, columns.length - 1));
  };
}

/**
 * Appends a chart, and returns the function that sets its data: rising numbers for x, each series' values, and any stretches.
 * @param {HTMLElement} parent
 * @param {Look} look
 * @param {AbortSignal} signal
 * @returns {(xs: number[], series: (number | null)[][], stretches?: Stretch[]) => void}
 */
export function chart(parent, { title, x, series, height, firstColour = 0, xStep = 1, band }, signal) {
  const box = parent.appendChild(element("div", { className: "chart" }));
  const svg = shape(box, "svg", { height, tabindex: 0, role: "img", "aria-label": title });
  const [plot, marker] = [shape(svg, "g"), shape(svg, "g", { class: "marker" })];
  const readout = box.appendChild(element("p", { className: "readout", ariaAtomic: "true" }));
  const colours = series.map((_, line) => `series-${(firstColour + line) % COLOURS}`);
  const figures = [x, ...series].map((label, at) => {
    const swatch = at > 0 ? element("span", { className: `swatch ${colours[at - 1]}` }) : "";
    const entry = readout.appendChild(element("span", {}, swatch, `${label}: `));
    return entry.appendChild(element("span", { className: "figure" }));
  });

  /** @type {{xs: number[], values: (number | null)[][], stretches: Stretch[]}} */
  let data = { xs: [], values: [], stretches: [] };
  /** @type {{columns: number[], lines: (number | null)[][], top: number, bottom: number}} The data in pixels. */
  let drawn = { columns: [], lines: [], top: 0, bottom: 0 };
  /** @type {number | null} */
  let chosen = null;
  const current = () => Math.min(chosen ?? Infinity, data.xs.length - 1);

  function read() {
    const at = current();
    // A screen reader hears the points that are chosen, and not every new epoch.
    readout.ariaLive = chosen === null ? "off" : "polite";
    [data.xs, ...data.values].forEach((list, line) => setText(figures[line], number(list[at])));
    marker.replaceChildren();
    const cx = drawn.columns[at];
    if (chosen === null || cx === undefined) return;
    shape(marker, "line", { x1: cx, x2: cx, y1: drawn.top, y2: drawn.bottom });
    drawn.lines.forEach(({ [at]: cy }, line) => cy === null || shape(marker, "circle", { class: colours[line], cx, cy, r: 5 }));
  }

  function draw() {
    const { xs, values, stretches } = data;
    const width = box.clientWidth;
    plot.replaceChildren();
    if (width > 0 && xs.length > 0) {
      const size = { width, height, headroom: stretches.some(({ labels }) => labels.length > 0) ? 2 * GAP : 0 };
      const frame = drawAxes(plot, size, [xs[0], xs[xs.length - 1]], rangeWithZero([...values.flat(), ...(band ?? [])]), xStep);
      const { x, y, top, bottom } = frame;
      const lines = values.map((ys) => ys.map((value) => (value !== null && Number.isFinite(value) ? y(value) : null)));
      drawn = { columns: xs.map(x), lines, top, bottom };
      if (band) drawBand(plot, frame, band);
      drawStretches(plot, frame, drawn.columns, stretches);
      const starts = new Set(stretches.map(({ at }) => at));
      const dotted = xs.length * DOT_ROOM <= width;
      lines.forEach((heights, line) => drawLine(shape(plot, "g", { class: colours[line] }), drawn.columns, heights, dotted, starts));
    }
    read();
  }

  onChoice(svg, () => ({ columns: drawn.columns, at: current() }), (at) => {
    chosen = at;
    read();
  }, signal);
  const observer = new ResizeObserver(draw);
  observer.observe(svg);
  signal.addEventListener("abort", () => observer.disconnect());

  return (xs, values, stretches = []) => {
    data = { xs, values, stretches };
    const spans = values.map((ys, at) => `${series[at]} from ${number(ys[0])} to ${number(ys.at(-1))}`);
    svg.ariaLabel = `${title}: ${spans.join(", ")}`;
    draw();
  };
}
