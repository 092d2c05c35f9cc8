// Sparsifiers and splits of edges: asking for them, reading their pages, and taking them away as graphs.

import assert from "node:assert/strict";
import { button, downloaded, drop, jobId, painted, shared, verifies } from "./harness.js";

const site = shared();
const { onPage } = site;

const PHONE = { viewport: { width: 360, height: 740 }, colorScheme: "dark" };

const clique = (size) => Array.from({ length: size }, (_, u) => Array.from({ length: u }, (_, v) => [`v${v}`, `v${u}`])).flat();
const csvOf = (edges) => `from,to\n${edges.join("\n")}\n`;
const sum = (values) => values.reduce((a, b) => a + b);
const top = async (page, selector) => (await page.locator(selector).boundingBox()).y;
const fits = async (page) => assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
const formats = (page) => page.getByRole("group", { name: "As a graph" }).getByRole("button").allTextContents();
const column = (page, name, at) => page.getByRole("table", { name, exact: true }).locator(`td:nth-child(${at})`).allTextContents();

/** Waits for the picture, and gives the server's documents of the job. */
async function finished(page) {
  await page.locator("#picture h2").waitFor();
  const parts = ["input", "result", "picture", "epochs"];
  const [{ problem }, result, picture, { epochs }] = await Promise.all(parts.map((part) => site.server.get(`jobs/${jobId(page)}/${part}`)));
  return { problem, result, picture, epochs };
}

async function solved(page, problem) {
  await page.goto("./");
  await drop(page, "job.json", JSON.stringify({ problem: { kind: "graph", ...problem }, options: { effort: "fast" } }));
  return finished(page);
}

async function choose(page, text, goal) {
  await drop(page, "links.csv", text);
  await page.getByLabel("What to find").selectOption(goal);
  await page.getByLabel("Effort").selectOption("fast");
}

onPage("a sparsifier is asked for by its error, keeps the marked edges, and says what the error promises", async (page) => {
  const edges = clique(24);
  await choose(page, `from,to,weight,vital\n${edges.map((edge, at) => `${edge},1,${at < 3 ? "yes" : ""}`).join("\n")}`, "sparsifier");
  await button(page, "Solve").click();
  assert.match(await page.getByLabel("Edges to keep", { exact: true }).evaluate((input) => input.validationMessage), /or an error/);
  await page.getByLabel("Edges to keep", { exact: true }).fill("100");
  await page.getByLabel("an error of at most").fill("50%");
  await page.getByLabel("Column that marks").fill("vital");
  await button(page, "Solve").click();
  const { problem, result } = await finished(page);
  assert.deepEqual([problem.sparsify, problem.must_keep], [{ error: 0.5 }, [0, 1, 2]]);

  assert.equal(await page.locator("#answer h2").first().textContent(), "Edges kept");
  assert.equal(await page.textContent("#kept-count"), `${result.kept.length} of 276`);
  const [, percent] = /^Every cut and quadratic form is within ([\d.]+)% of the whole graph's\.$/.exec(await page.textContent("#guarantee"));
  const slack = percent - 100 * result.certificate.upper_bound;
  assert.ok(slack > -1e-9 && slack < 0.1 && percent <= 50, percent);

  assert.deepEqual(await formats(page), ["Edge list", "Matrix Market", "GraphML", "GML"]);
  assert.match(await downloaded(page, "Matrix Market"), new RegExp(`^24 24 ${result.kept.length}$`, "m"));
  assert.equal((await downloaded(page, "GraphML")).match(/<edge /g).length, result.kept.length);
  assert.match(await downloaded(page, "Edge list"), /^v0\sv1\s[\d.]+$/m);
});

onPage("a percentage is rounded up, but not for a double's noise", async (page) => {
  const shown = await page.evaluate(async () => [0.4021, 0.3, 0.07, 0.29999, 0.9991, 1.5, 1e-7].map((await import("/assets/dom.js")).percentAtMost));
  assert.deepEqual(shown, ["40.3%", "30%", "7%", "30%", "100%", "150%", "1e-5%"]);
});

onPage("a sparsifier's spectrum fills the certified band, and sampling's leaves it", async (page) => {
  const edges = clique(24);
  await solved(page, { edges, weightings: [edges.map(() => 1), edges.map((_, at) => 1 + (at % 3))], sparsify: { keep: 90 } });
  await painted(page, "#spectrum");
  const [band, ours, random] = await Promise.all([".band", ".series-0 path", ".series-1 path"].map((part) =>
    page.locator(`#spectrum ${part}`).evaluate((node) => [node.getBBox().y, node.getBBox().y + node.getBBox().height])));
  const margins = ([high, low]) => [high - band[0], band[1] - low];
  assert.ok(Math.abs(Math.min(...margins(ours))) < 0.5, `${ours} in ${band}`);
  assert.ok(Math.min(...margins(random)) < -1, `${random} in ${band}`);
  assert.equal(await page.locator("#spectrum-estimate").isVisible(), false);
  assert.match(await page.textContent("#guarantee"), /in every weighting/);
  assert.deepEqual(await formats(page), ["Edge list", "GraphML", "GML"]);
  await fits(page);
}, PHONE);

onPage("vectors are sparsified to an error, and are no graph", async (page) => {
  await drop(page, "v.txt", Array.from({ length: 60 }, (_, at) => [1, 2, 3].map((axis) => Math.sin(axis * at * at + axis).toFixed(3))).join("\n"));
  await page.getByLabel("What the file holds").selectOption("vectors");
  await page.getByLabel("Effort").selectOption("fast");
  await page.getByLabel("an error of at most").fill("0.4");
  await button(page, "Solve").click();
  const { result } = await finished(page);
  assert.equal(await page.textContent("#kept-count"), `${result.kept.length} of 60`);
  assert.match(await page.textContent("#guarantee"), /^Every quadratic form is /);
  await painted(page, "#spectrum");
  assert.deepEqual(await formats(page), []);
});

onPage("where only the whole will do, the page says so", async (page) => {
  await solved(page, { edges: [[0, 1], [1, 2], [2, 2]], sparsify: { error: 0.1 } });
  assert.equal(await page.textContent("#kept-count"), "2 of 2");
  assert.match(await page.textContent("#guarantee"), /the answer is the whole/);
});

onPage("each round of a tree, a sparsifier and a split has its own line and its number", async (page) => {
  for (const question of [{}, { sparsify: { keep: 90 } }, { split: { parts: 4 } }]) {
    const { epochs } = await solved(page, { edges: clique(30), ...question });
    const starts = epochs.filter((epoch, at) => epoch.halving_round !== epochs[at - 1]?.halving_round || epochs[at - 1].unfinished_labels === 0);
    assert.ok(starts.length > 1, JSON.stringify(question));
    for (const name of ["Potential", "Unfinished mass"]) {
      const plot = page.getByRole("img", { name: new RegExp(`^${name}`) });
      assert.equal((await plot.locator("path").getAttribute("d")).match(/M/g).length, starts.length);
      const labels = await plot.locator("text.stretch").allTextContents();
      assert.deepEqual(labels.map((label) => Number(label.replace("Round ", ""))), starts.map((epoch) => epoch.halving_round));
    }
    assert.match(await page.textContent("#rounds"), new RegExp(`^Each of the ${starts.length} walks .* one round`));
  }
});

onPage("a tree keeps the marked edges and downloads as a graph, and another goal's fields are not sent", async (page) => {
  await choose(page, "from,to,weight,vital\na,b,1,\nb,c,1,\nc,a,9,x\n", "split");
  await page.getByLabel("Equal parts").fill("2");
  assert.equal(await page.getByLabel("Column that marks").isVisible(), false);
  await page.getByLabel("What to find").selectOption("tree");
  await page.getByLabel("Column that marks").fill("vital");
  await button(page, "Solve").click();
  assert.ok((await finished(page)).result.tree.includes(2));
  assert.deepEqual(await formats(page), ["Edge list", "Matrix Market", "GraphML", "GML"]);
  assert.equal((await downloaded(page, "GML")).match(/edge \[/g).length, 2);
  assert.equal(await page.locator("#kept:visible, #spectrum:visible, #edge-split:visible").count(), 0);
});

onPage("the example of held-out links is shown beside a random split", async (page) => {
  await button(page, /Links to predict/).click();
  const { result, picture } = await finished(page);
  const random = picture.random_edge_split;
  assert.equal(await page.textContent("#split-sizes"), result.sizes.join(" + "));
  assert.equal(await page.textContent("#connection"), "“train” keeps the graph connected.");
  assert.deepEqual(await column(page, "Parts", 3), result.components_by_part.map((own, part) => `${own} (${random.components_by_part[part]})`));
  assert.deepEqual((await page.locator("#degrees .figure").allTextContents()).map(Number), [result.degree_deviation, random.degree_deviation]);
  assert.ok(result.degree_deviation < random.degree_deviation);
  for (const [at, { deviation_profile }] of [[3, result], [5, random]]) {
    assert.deepEqual(await column(page, "Deviation by leverage", at), deviation_profile.levels.map((level) => level.sizes.join(" + ")));
  }
  await painted(page, "#profile");
  assert.match(await page.textContent("#picture"), /The edges of “test” are coloured/);
  assert.equal(await page.locator(".graph .chosen line").count(), result.sizes[1]);
  assert.deepEqual(await formats(page), ["Edge list", "GraphML", "GML"]);
  assert.equal((await downloaded(page, "GraphML")).match(/>test</g).length, result.sizes[1]);
  await verifies(page);

  await page.goBack();
  const row = page.locator("#jobs li", { hasText: "Links to predict" });
  assert.match(await row.locator(".muted").textContent(), /^split of edges · /);
  assert.equal(await row.locator(".figure").textContent(), "");
});

onPage("folds of a graph with a leaf lead with what is cut off, and leave the pinned deviation for last", async (page) => {
  await choose(page, csvOf([...clique(14), ["v0", "leaf"], ["v1", "v1"]]), "split");
  await page.getByLabel("Equal parts").fill("4");
  await page.getByLabel("What must stay connected").selectOption({ label: "the rest, whichever fold is left out" });
  await fits(page);
  await button(page, "Split").click();
  const { result, picture } = await finished(page);
  assert.equal(await page.textContent("#split-sizes"), "4 parts of 23");
  assert.match(await page.textContent("#unassigned"), /^In no part: 1 loop/);
  assert.match(await page.textContent("#connection"), /cuts off 1 piece in all/);
  assert.match(await page.textContent("#random-connection"), new RegExp(`cut off ${sum(picture.random_edge_split.components_without_part) - 4} piece`));
  assert.deepEqual((await column(page, "Parts", 3)).map((cell) => parseInt(cell)), result.components_without_part);
  const tops = await Promise.all(["#edge-split", "#picture", "#profile", "#value"].map((part) => top(page, part)));
  assert.deepEqual(tops, tops.toSorted((a, b) => a - b));
  assert.match(await page.textContent("#witness"), /says nothing of the rest .* no split is under 0.75/);
  assert.doesNotMatch(await page.locator("main").innerText(), /tree|forest/i);
  await fits(page);
  await verifies(page);
}, PHONE);

onPage("the part to keep connected is chosen among the shares, and too small a share is refused with the least", async (page) => {
  const connected = page.getByLabel("What must stay connected");
  await choose(page, csvOf(clique(8)), "split");
  await page.getByLabel("Or shares").fill("<b>fit=10, test=90");
  assert.deepEqual(await connected.locator("option").allTextContents(), ["nothing", "<b>fit", "test"]);
  await connected.selectOption("<b>fit");
  await button(page, "Split").click();
  await page.locator("#refusal", { hasText: "The least share that works is 25" }).waitFor();
  await page.getByLabel("Or shares").clear();
  await page.getByLabel("Or shares").fill("<b>fit=90, test=10");
  await button(page, "Split").click();
  assert.equal((await finished(page)).problem.split.connected, "<b>fit");
  assert.equal(await page.textContent("#connection"), "“<b>fit” keeps the graph connected.");
  assert.equal(await page.locator("b").count(), 0);
}, { expected: [422] });

onPage("a split that connects nothing says so", async (page) => {
  await solved(page, { edges: [[0, 1], [1, 2], [2, 3], [3, 4]], split: { parts: 2 } });
  assert.equal(await page.textContent("#connection"), "No part keeps the graph connected: the largest, part 0, has 3 components.");
  assert.equal(await page.textContent("#profile-lead"), "No edge has a leverage of 0.4 or less.");
});
