import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { button, drop, jobId, painted, shared, textFile, verifies } from "./harness.js";

const site = shared();
const { onPage } = site;

const clique = (size, prefix) => Array.from({ length: size }, (_, u) => Array.from({ length: u }, (_, v) => [prefix + v, prefix + u])).flat();
const top = async (page, selector) => (await page.locator(selector).boundingBox()).y;
const guessed = (page) => page.getByText("This looks like a graph").waitFor();

async function solved(page, problem) {
  await drop(page, "job.json", JSON.stringify({ problem: { kind: "graph", ...problem }, options: { effort: "fast" } }));
  await page.locator(".graph").waitFor();
  const [result, picture] = await Promise.all(["result", "picture"].map((part) => site.server.get(`jobs/${jobId(page)}/${part}`)));
  return { result, picture };
}

async function submitted(page) {
  await page.getByLabel("Effort").selectOption("fast");
  await button(page, "Solve").click();
  await page.locator(".graph").waitFor();
  return (await site.server.get(`jobs/${jobId(page)}/input`)).problem;
}

onPage("a file's name or first lines tell a graph from a table", async (page) => {
  for (const [name, content, layout] of [
    ["a.csv", "from,to,weight\na,b,1\nc,d,2\n", "edges"],
    ["b.csv", '\ufeff"Weight";"Kind";"Target ID";"Source ID"\r\n1;x;a;b\r\n2;y;c;d\r\n', "edges"],
    ["c.tsv", Buffer.from("\ufeffsrc\tdst\na\tb\nb\tc\n", "utf16le"), "edges"],
    ["d.csv.gz", gzipSync(`node_1,node_2\n${"1,2\n2,3\n".repeat(50_000)}`), "edges"],
    ["e.txt", "# Nodes: 3\n0\t1\n1\t2\n", "edges"],
    ["f.xml", '<?xml version="1.0"?>\n<graphml>', "edges"],
    ["g.graph", "3 2\n2\n1 3\n2\n", "edges"],
    ["out.h", "% bip unweighted\n1 5\n", "edges"],
    ["i.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n% A path\n3 3 2\n2 1\n3 2\n", "edges"],
    ["j.mtx", "%%MatrixMarket matrix coordinate real general\n2 3 1\n2 1 1\n", ""],
    ["k.txt", "0.5 1\n1 0.25\n", ""],
    ["l.csv.gz", "no gzip", "table"],
    ["m.csv", "age,source,height,target\n31,web,170,1\n45,shop,181,0\n", "table"],
    ["n.csv", "guest,from,to\nAda,2026-01-02,2026-01-05\nBo,2026-01-05,2026-01-09\n", "table"],
  ]) {
    await page.setInputFiles("#files", textFile(name, content));
    await page.locator("#chosen", { hasText: name }).waitFor();
    assert.equal(await page.inputValue("#layout"), layout, name);
  }
}, { expected: [422] });

onPage("a list of edges under a title is a graph, until the user calls it a table", async (page) => {
  await drop(page, "roads.csv", "Our roads\nfrom,to,km\na,b,1.5\nb,c,2.5\nc,a,3.5\nc,d,1.5\n");
  await guessed(page);
  await page.getByLabel("What the file holds").selectOption("table");
  await page.getByText("4 rows, 3 columns").waitFor();
  assert.equal(await page.inputValue("#layout"), "table");
  assert.equal(await page.getByLabel("Repeats").isVisible(), false);
});

onPage("a dropped list of edges is solved with its repeats merged", async (page) => {
  await drop(page, "calls.csv", "weight,from,to\n1,Ada,Bo\n2,Bo,Ada\n4,Bo,Cy\n");
  await guessed(page);
  await page.getByLabel("Repeats").selectOption("add");
  assert.equal((await submitted(page)).repeats, "add");
  assert.deepEqual((await page.locator(".graph text").allTextContents()).sort(), ["Ada", "Bo", "Cy"]);
  assert.match(await page.textContent("#warnings"), /the sum of its weights/);
  assert.match(await page.textContent("#profile-lead"), /^No edge of the tree has a leverage of 0.4 or less/);
});

onPage("several graph files are the weightings of one job", async (page) => {
  const pajek = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2\n2 3\n';
  await page.setInputFiles("#files", [textFile("day.net", pajek), textFile("night.csv", "source,target\nb,c\nc,d\n")]);
  await guessed(page);
  assert.deepEqual((await submitted(page)).weightings, [[1, 1, 0], [0, 1, 1]]);
  assert.equal(await page.textContent("h1"), "day.net and 1 more");
  await verifies(page);
});

onPage("a pinned forest opens on its profile, names the place, draws that cut and fits a phone", async (page) => {
  const edges = [...clique(14, "a"), ["a0", "ear"], ["ear", "lobe"], ["lobe", "a1"], ...clique(5, "b")];
  const { result, picture } = await solved(page, { edges, vertices: ["alone"] });
  assert.ok((await top(page, "#profile")) < (await top(page, "#answer")));
  assert.match(await page.textContent("#pinned"), /^The thinness is pinned at 1: .*"ear", "lobe"/);
  assert.match(await page.textContent("#meaning"), /3 components, so the answer is a spanning forest/);
  assert.match(await page.textContent("#witness"), /cut off k pieces/);
  assert.ok(await page.getByText("an estimate, not certified").isVisible());
  await page.getByRole("heading", { name: "Spanning forest" }).waitFor();

  await painted(page, "#profile");
  assert.equal(await page.locator("#profile path").count(), 2);
  const column = (at) => page.getByRole("table", { name: "Thinness by leverage" }).locator(`td:nth-child(${at})`).allTextContents();
  assert.deepEqual(await column(3), result.profile.levels.map((level) => String(level.edges)));
  assert.deepEqual(await column(5), picture.random_profile.levels.map((level) => String(level.edges)));
  const [ours, random] = await Promise.all([2, 4].map(async (at) => (await column(at))[3]));
  assert.match(await page.textContent("#profile-lead"), new RegExp(`thinness of ${ours} in .* up to 0.2, against ${random} for a random forest`));

  assert.match(await page.textContent("#cut"), /^The cut that pins the thinness .* both edges that cross it/);
  assert.equal(await page.locator(".graph .chosen.across line").count(), 2);
  assert.equal(await page.locator(".graph circle").count(), 22);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await verifies(page);
}, { viewport: { width: 360, height: 740 } });

onPage("any other tree opens on its thinness, and draws its thickest cut", async (page) => {
  const { cut } = (await solved(page, { edges: clique(30, "v") })).picture.graph;
  assert.ok((await top(page, "#answer")) < (await top(page, "#profile")));
  assert.equal(await page.locator("#pinned").isVisible(), false);
  assert.match(await page.textContent("#witness"), /coloured in two/);
  assert.match(await page.textContent("#cut"), new RegExp(`^The thickest cut .* ${cut.tree_edges} of the ${cut.edges} edges`));
  const counts = await Promise.all([".side", ".across line", ".chosen.across line"].map((part) => page.locator(`.graph ${part}`).count()));
  assert.deepEqual(counts, [cut.vertices, cut.edges, cut.tree_edges]);
});

onPage("a result from before there were profiles is shown without one", async (page) => {
  await page.route("**/result", async (route) => {
    const result = await (await route.fetch()).json();
    await route.fulfill({ json: { ...result, profile: undefined, pinned: undefined, components: undefined } });
  });
  await solved(page, { edges: [[0, 1], [1, 2]] });
  assert.equal(await page.locator("#profile").isVisible(), false);
  assert.equal(await page.textContent("#value"), "1");
});

onPage("a value that cannot be confirmed is shown as an upper bound", async (page) => {
  const edges = clique(4, "v");
  await solved(page, { edges, weightings: [edges.map((_, at) => (at ? 1e-200 : 1e200))], sparsify: { keep: 4 } });
  assert.match(await page.locator("#value").textContent(), /^≤ /);
  assert.match(await page.locator("#meaning").textContent(), /a proved upper bound/);
  assert.match(await page.locator("#tables").textContent(), /≤ /);
  await verifies(page);
});
