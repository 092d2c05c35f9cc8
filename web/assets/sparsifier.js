// A sparsifier: how much it keeps, what its error promises, and its spectrum against the whole.

import { chart } from "./charts.js";
import { byId, number, percentAtMost, setText } from "./dom.js";

/** @typedef {import("./api.js").Result} Result */

/** The server thins a longer spectrum to this many order statistics. */
const MOST_EIGENVALUES = 2000;

/**
 * @param {Result} result
 * @param {number} error
 */
function guarantee({ kind, certificate: { upper_bound }, error_by_weighting = [], remarks }, error) {
  const [subject, whole] = kind === "graph" ? ["Every cut and quadratic form", "the whole graph's"] : ["Every quadratic form", "the whole sum's"];
  if (remarks?.some(({ code }) => code === "whole_kept")) return "Nothing smaller was found within the error that was asked for, so the answer is the whole.";
  if (error === 0) return `${subject} is the same as ${whole}.`;
  const where = error_by_weighting.length > 1 ? ", in every weighting" : "";
  const loss = upper_bound >= 1 ? " A bound of 100% or more allows one to vanish, so keep more if you can." : "";
  return `${subject} is within ${percentAtMost(upper_bound)} of ${whole}${where}.${loss}`;
}

/**
 * Heads the answer with what is kept, and leaves the error as a detail.
 * @param {Result} result
 * @param {number} error
 * @param {number | undefined} total It comes later, with the picture.
 */
export function showKept(result, error, total) {
  byId("kept").hidden = false;
  byId("figures").classList.add("secondary");
  setText(byId("kept-title"), result.kind === "graph" ? "Edges kept" : "Items kept");
  setText(byId("kept-count"), `${number(result.kept?.length)}${total === undefined ? "" : ` of ${number(total)}`}`);
  setText(byId("guarantee"), guarantee(result, error));
}

/**
 * @param {Result} result
 * @param {import("./api.js").Sparsifier} sparsifier
 * @param {AbortSignal} signal
 */
export function showSpectrum({ certificate: { upper_bound }, error_by_weighting = [], value_is_upper_bound }, sparsifier, signal) {
  const { spectrum, random_spectrum, is_estimated } = sparsifier;
  // Where the error cannot be confirmed, the eigenvalues are rounding noise.
  if (spectrum.length === 0 || value_is_upper_bound) return;
  byId("spectrum").hidden = false;
  byId("spectrum-estimate").hidden = !is_estimated;
  /** @type {[number, number]} */
  const band = [1 - upper_bound, 1 + upper_bound];
  const sentences = [
    "The eigenvalues relative to the whole, in rising order. With no error they would all be 1.",
    `The certificate proves that this sparsifier's lie in the shaded band, from ${number(Math.max(0, band[0]))} to ${number(band[1])}.`,
    "The dashed line is a random sample of the same size, drawn by leverage.",
    ...(error_by_weighting.length > 1 ? ["Each line is for its worst weighting."] : []),
  ];
  setText(byId("spectrum-about"), sentences.join(" "));
  const areQuantiles = is_estimated || spectrum.length >= MOST_EIGENVALUES;
  const xs = spectrum.map((_, at) => (areQuantiles ? (100 * at) / Math.max(1, spectrum.length - 1) : at + 1));
  const look = { title: "Spectrum against the whole", x: areQuantiles ? "Percentile" : "Rank", series: ["This sparsifier", "Sampling by leverage"] };
  byId("spectrum-plot").replaceChildren();
  chart(byId("spectrum-plot"), { ...look, height: 260, band }, signal)(xs, [spectrum, random_spectrum]);
}
