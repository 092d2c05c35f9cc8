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
  const weightings = range(2).map(() => edges.map(() => Math.ceil(9 * random())));
  return { kind: "graph", edges, weightings, weighting_names: ["by day", "by night"] };
}

const sparsifier = () => ({ ...graph(), sparsify: { keep: 48 } });

/** Four circles of friends, with a few links between them. */
function heldOut() {
  const random = generator(20266);
  const pairs = range(60).flatMap((one) => range(one).map((other) => [other, one]));
  const edges = pairs.filter(([one, other]) => random() < (one % 4 === other % 4 ? 0.4 : 0.012));
  return { kind: "graph", edges, split: { shares: [0.7, 0.3], names: ["train", "test"], connected: "train" } };
}

function split() {
  const random = generator(20264);
  const tags = range(40).map((tag) => range(200).filter(() => random() < 0.05 + tag / 120));
  return { kind: "incidence", elements: 200, sets: tags, split: { shares: [0.6, 0.2, 0.2], exact_sizes: true } };
}

/** @returns {import("./again.js").Draft} */
function mice() {
  const random = generator(20265);
  const rows = range(60).map((mouse) => {
    const cage = Math.floor(mouse / 2);
    const born = new Date(Date.UTC(2026, 2, 1 + ((cage * 11) % 40))).toISOString().slice(0, 10);
    const weight = (19 + 5 * (cage % 2) + 3 * (random() + random())).toFixed(1);
    return [`M${101 + mouse}`, `C${cage + 1}`, "FM"[cage % 2], ["+/+", "+/-", "-/-"][Math.floor(3 * random())], born, weight].join(",");
  });
  const file = new File([["mouse,cage,sex,genotype,born,weight_g", ...rows].join("\n")], "mice.csv");
  return { files: [file], settings: { parts: "", shares: "control=1,low=1,high=1" }, roles: [{}, { isGroup: true }] };
}

/** @type {{kind: string, name: string, about: string, problem?: () => object, draft?: () => import("./again.js").Draft}[]} */
export const EXAMPLES = [
  { kind: "Table", name: "Three arms of a study", about: "60 mice, with cages kept whole", draft: mice },
  { kind: "Labels", name: "Train, validate, test", about: "200 tagged items, cut 60/20/20", problem: split },
  { kind: "Vectors", name: "Two like halves", about: "100 vectors in 8 dimensions", problem: vectors },
  { kind: "Sets", name: "Two fair colours", about: "100 elements in 60 sets", problem: sets },
  { kind: "Graph", name: "A thin backbone", about: "16 sites, by day and by night", problem: graph },
  { kind: "Sparsifier", name: "Fewer roads, the same flow", about: "48 of those sites' 120 links", problem: sparsifier },
  { kind: "Split of edges", name: "Links to predict", about: "30% of a network's links held out, and the rest still connected", problem: heldOut },
];
