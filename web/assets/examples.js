// The one-click examples. Their data is made up, and the same every time.

/**
 * The Park–Miller generator, uniform on (0, 1).
 * @param {number} seed
 */
const generator = (seed) => () => (seed = (seed * 48271) % 2147483647) / 2147483647;

/** @param {number} length */
const range = (length) => Array.from({ length }, (_, at) => at);

function vectors() {
  const random = generator(20261);
  const vector = () => range(8).map(() => Math.round(2000 * random() - 1000) / 1000);
  return { kind: "matrices", whiten: true, vectors: range(100).map(vector) };
}

function sets() {
  const random = generator(20262);
  return { kind: "incidence", elements: 100, sets: range(60).map(() => range(100).filter(() => random() < 0.3)) };
}

function graph() {
  const random = generator(20263);
  const sites = "airport bank campus clinic depot dock farm hall lab library market mill museum park station tower".split(" ");
  const edges = sites.flatMap((from, at) => sites.slice(at + 1).map((to) => [from, to]));
  return { kind: "graph", edges, weightings: range(2).map(() => edges.map(() => Math.ceil(9 * random()))) };
}

const sparsifier = () => ({ ...graph(), sparsify: { keep: 48 } });

function split() {
  const random = generator(20264);
  const tags = range(40).map((tag) => range(200).filter(() => random() < 0.05 + tag / 120));
  return { kind: "incidence", elements: 200, sets: tags, split: { shares: [0.6, 0.2, 0.2], exact_sizes: true } };
}

/** @type {{kind: string, name: string, about: string, problem: () => object}[]} */
export const EXAMPLES = [
  { kind: "Split", name: "Train, validate, test", about: "200 tagged items, cut 60/20/20", problem: split },
  { kind: "Vectors", name: "Two like halves", about: "100 vectors in 8 dimensions", problem: vectors },
  { kind: "Sets", name: "Two fair colours", about: "100 elements in 60 sets", problem: sets },
  { kind: "Graph", name: "A thin backbone", about: "16 sites, by day and by night", problem: graph },
  { kind: "Sparsifier", name: "Fewer roads, the same flow", about: "48 of those sites' 120 links", problem: sparsifier },
];
