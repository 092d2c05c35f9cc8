// What the paper's theorem promises for a job's input, beside what the answer reached.

import { element, number, table } from "./dom.js";

/** @typedef {import("./api.js").Result} Result */

/** For each kind of problem: the theorem, its bound over the constant, and what ε, r and b stand for. */
const THEOREMS = {
  matrices: {
    claim: "Corollary 9.2 promises signs with a discrepancy of at most C·√(ε·b·ln 2r).",
    symbols: ["the largest norm of one matrix", "the largest rank", "the norm of the sum"],
  },
  incidence: {
    claim: "Corollary 11.1 promises signs with a discrepancy of at most C·√(ε·b·ln 2r).",
    symbols: ["the largest entry", "the most entries in a column", "the largest absolute row sum"],
  },
  graph: {
    claim: "Theorem 10.2 promises a connected graph a tree with a thinness of at most C·ε·ln 2r.",
    symbols: ["the largest leverage of an edge", "the number of weightings"],
  },
};

/**
 * The card for signs or a tree. The paper has no theorem for a split or a sparsifier, so those get none.
 * @param {Result} result
 */
export function theoremCards({ kind, sizes, kept, certificate: { theorem } }) {
  if (sizes || kept) return [];
  const { claim, symbols } = THEOREMS[kind];
  const sizesOfInput = [theorem.epsilon, theorem.rank, theorem.sum_norm];
  const isTrivial = theorem.bound >= theorem.sum_norm;
  const rows = [
    ...symbols.map((meaning, at) => [`${"εrb"[at]}, ${meaning}`, number(sizesOfInput[at])]),
    ["C in the paper", number(theorem.paper_constant)],
    ["C that this answer reaches", number(theorem.constant_reached)],
    [isTrivial ? "The paper's bound, here no better than the trivial one" : "The paper's bound", number(theorem.bound)],
  ];
  const title = "The paper's theorem";
  const about = element("p", { className: "muted" }, `${claim} Its proof covers the paper's constants, not our walk.`);
  return [element("section", { className: "card theorem" }, element("h2", {}, title), about, table(title, ["Figure", "Value"], rows))];
}
