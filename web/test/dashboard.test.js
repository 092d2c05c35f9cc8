import assert from "node:assert/strict";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { LONG, SMALL, button, downloaded, drop, jobId, painted, shared, startServer, textFile, verifies, visit } from "./harness.js";

const site = shared();
const { onPage } = site;

const figures = async (locator) => (await locator.allTextContents()).map(Number);
const near = (shown, exact) => assert.ok(Math.abs(shown - exact) <= 5e-3 * Math.abs(exact), `${shown} for ${exact}`);

for (const [example, measure, picture] of [
  [/Two like halves/, "Discrepancy", "Spectrum"],
  [/Two fair colours/, "Discrepancy", "Row imbalances"],
  [/A thin backbone/, "Thinness", "Spanning tree"],
  [/Fewer roads/, "Error", "Sparsifier"],
  [/Train, validate, test/, "Deviation", "Row imbalances"],
]) {
  onPage(`the example ${example.source} is solved, drawn and verified`, async (page) => {
    await button(page, example).click();
    await page.getByRole("heading", { name: picture }).waitFor();
    assert.equal(await page.textContent("#measure"), measure);

    const path = `jobs/${jobId(page)}`;
    const [job, result, drawn] = await Promise.all([path, `${path}/result`, `${path}/picture`].map(site.server.get));
    const [lower, value, random] = await figures(page.locator("#bounds .figure"));
    near(lower, result.certificate.lower_bound);
    near(value, job.value);
    near(random, drawn.random_value);
    assert.ok(lower <= value && value < random);

    const theorem = await page.getByRole("table", { name: "The paper's theorem" }).locator("td:last-child").allTextContents();
    assert.equal(theorem.length > 0, !result.sizes && !result.kept);
    if (theorem.length > 0) {
      near(Number(theorem[0]), result.certificate.theorem.epsilon);
      near(Number(theorem.at(-2)), result.certificate.theorem.constant_reached);
    }

    const edges = result.tree ?? result.kept;
    if (edges) {
      assert.equal(await page.locator(".graph .chosen line").count(), edges.length);
      assert.equal(await page.locator(".graph line").count(), job.labels);
      assert.deepEqual(await page.getByRole("table", { name: "Weightings" }).locator("td:first-child").allTextContents(), ["by day", "by night"]);
    } else {
      await painted(page, "#picture");
    }
    if (await page.locator("#walk").isVisible()) {
      const best = page.locator("#plots figure", { hasText: "Best value" });
      await painted(page, "#plots figure:nth-child(2)");
      const depths = (await best.locator("path").getAttribute("d")).split("L").map((point) => parseFloat(point.split(" ")[1]));
      assert.deepEqual(depths, depths.toSorted((a, b) => a - b), "the best value rises");
      near((await figures(best.locator(".figure")))[1], job.value);
    }
    if (result.sizes) {
      assert.deepEqual(await figures(page.getByRole("table", { name: "Parts" }).locator("td:nth-child(2)")), [120, 40, 40]);
    }
    await verifies(page);
    await page.goBack();
    await page.locator("#jobs li").first().getByText(new RegExp(`^${result.kept ? "within" : measure.toLowerCase()} \\d`)).waitFor();
  });
}

onPage("a plot reads out its last point, or the one that the mouse, a finger or the keys choose", async (page) => {
  await button(page.locator("#examples"), /Two like halves/).click();
  await painted(page, "#picture");
  const spectrum = (await site.server.get(`jobs/${jobId(page)}/picture`)).spectra[0].toSorted((a, b) => a - b);
  const plot = page.getByRole("img", { name: /^Spectrum: Eigenvalue from -[\d.]+ to [\d.]+$/ });
  async function reads(rank, marked = true) {
    const [shownRank, value] = await figures(page.locator("#picture .readout .figure"));
    assert.equal(shownRank, rank);
    near(value, spectrum[rank - 1]);
    assert.equal(await plot.locator(".marker circle").count(), Number(marked));
  }
  async function beside(rank, offset) {
    const { x, y, width } = await plot.locator(".series-0 circle").nth(rank - 1).boundingBox();
    return [x + width / 2 + offset, y];
  }
  await page.mouse.move(0, 0);
  await reads(8, false);
  for (const [rank, offset] of [[1, -10], [3, 10], [6, -10]]) {
    await page.mouse.move(...(await beside(rank, offset)));
    await reads(rank);
  }
  await page.mouse.move(0, 0);
  await reads(8, false);

  await plot.focus();
  for (const [key, rank] of [["ArrowLeft", 7], ["Home", 1], ["ArrowLeft", 1], ["ArrowRight", 2], ["End", 8], ["ArrowRight", 8]]) {
    await page.keyboard.press(key);
    await reads(rank);
  }
  await page.keyboard.press("Tab");
  await reads(8, false);

  await page.setViewportSize({ width: 360, height: 740 });
  await page.waitForFunction(() => document.querySelector("#picture path").getBoundingClientRect().right < 360);
  await plot.scrollIntoViewIfNeeded();
  await page.touchscreen.tap(...(await beside(4, 5)));
  await reads(4);
  await page.getByRole("heading", { name: "Spectrum" }).tap();
  await reads(8, false);
}, { hasTouch: true });

onPage("a plot has round ticks and stays in its box, whatever its values", async (page) => {
  for (const [values, yTicks, last] of [
    [[], "", "–"],
    [[3], "0 1 2 3", "3"],
    [[0, 0, 0], "-1 -0.5 0 0.5 1", "0"],
    [[-0.3, -0.3], "-0.3 -0.2 -0.1 0", "-0.3"],
    [[1, null, 2, null], "0 0.5 1 1.5 2", "–"],
    [[-Number.MAX_VALUE, 1e308], "-1e+308 0 1e+308", "1e+308"],
    [[1e-300, 3e-300], "0 1e-300 2e-300 3e-300", "3e-300"],
    [[0, Number.MIN_VALUE], "0", "4.94e-324"],
    [Array.from({ length: 20_000 }, (_, at) => at), "0 5,000 10,000 15,000", "19,999"],
  ]) {
    const faults = await page.evaluate(async (json) => {
      const { chart } = await import("/assets/charts.js");
      const [main, values] = [document.querySelector("main"), JSON.parse(json)];
      document.querySelector(".chart")?.remove();
      chart(main, { title: "Plot", x: "x", series: ["y"], height: 160 }, new AbortController().signal)([...values.keys()], [values]);
      const boxes = (selector) => [...main.querySelectorAll(`.chart ${selector}`)].map((node) => node.getBoundingClientRect());
      const [[frame], labels] = [boxes("svg"), boxes(".x")];
      return {
        outside: boxes("svg *:not(g)").some((box) =>
          box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom),
        crowded: labels.slice(1).some((box, at) => box.left < labels[at].right),
      };
    }, JSON.stringify(values));
    assert.deepEqual(faults, { outside: false, crowded: false }, yTicks);
    assert.equal((await page.locator(".chart .y").allTextContents()).join(" "), yTicks);
    assert.equal(await page.locator(".readout .figure").last().textContent(), last);
    if (values.length === 1) assert.deepEqual(await figures(page.locator(".chart .x")), [0]);
    if (values.length > 0) await painted(page, "main");
  }
}, { viewport: { width: 360, height: 740 }, colorScheme: "dark" });

onPage("a long job shows its progress and epochs live, and can be cancelled and deleted", async (page) => {
  const id = await site.server.submit({ name: "Long", ...LONG });
  const row = (name) => page.locator("#jobs li", { hasText: name });
  await row("Long").getByText("running").waitFor();
  await site.server.submit({ name: "Behind", ...LONG });
  await row("Behind").getByText("place 1").waitFor();
  await button(page, "Cancel Behind").click();
  await row("Behind").getByText("cancelled").waitFor();

  await page.getByRole("link", { name: "Long" }).click();
  await page.locator("#epoch-count", { hasText: "epoch" }).waitFor();
  const first = await page.textContent("#epoch-count");
  await page.waitForFunction((first) => document.querySelector("#epoch-count").textContent !== first, first);
  for (const plot of [1, 2, 3]) await painted(page, `#plots figure:nth-child(${plot})`);
  assert.equal(await page.textContent("#status"), "running");

  await button(page, "Cancel").click();
  await page.getByText("cut short by a cancel").waitFor();
  assert.equal(await page.textContent("#status"), "cancelled");
  const { epochs } = await site.server.get(`jobs/${id}/epochs`);
  assert.equal(await page.textContent("#epoch-count"), `${epochs.length} epochs`);

  await button(page, "Delete").click();
  await button(page, "Keep").click();
  assert.equal((await site.server.get(`jobs/${id}`)).id, id);
  await button(page, "Delete").click();
  await button(page.getByRole("dialog"), "Delete").click();
  await row("Behind").waitFor();
  assert.equal((await site.server.get(`jobs/${id}`)).code, "job_not_found");
  await page.goto(`/#/jobs/${id}`);
  await page.getByRole("heading", { name: "No such job" }).waitFor();
}, { expected: [404] });

onPage("a dropped file is read by its layout, and its answer downloads", async (page) => {
  await drop(page, "roads.csv", "from;to;km\nAshford;Brook;1,5\nBrook;Cliff;2\nCliff;Dale;3\nDale;Ashford;1\nBrook;Dale;4");
  await page.getByLabel("What the file holds").selectOption("edges");
  await page.getByLabel("Effort").selectOption("fast");
  await button(page, "Solve").click();
  await page.locator(".graph text", { hasText: "Ashford" }).waitFor();
  assert.equal(await page.textContent("h1"), "roads.csv");
  assert.match(await downloaded(page, "Answer (CSV)"), /source,target[^]*Ashford/);
  const result = await site.server.get(`jobs/${jobId(page)}/result`);
  assert.deepEqual(JSON.parse(await downloaded(page, "Result (JSON)")), result);
  assert.deepEqual(JSON.parse(await downloaded(page, "Certificate")), result.certificate);
  assert.equal(JSON.parse(await downloaded(page, "Input")).options.effort, "fast");
  await verifies(page);
});

onPage("a large graph is drawn as a close-up", async (page) => {
  const side = 25;
  const steps = (at) => [1, side, side + 1].map((step) => [at, (at + step) % side ** 2]);
  const edges = Array.from({ length: side ** 2 }, (_, at) => steps(at)).flat();
  await drop(page, "mesh.json", JSON.stringify({ problem: { kind: "graph", edges }, options: { effort: "fast" } }));
  await page.getByText("A close-up of 120 of its 625 vertices").waitFor();
  assert.equal(await page.locator(".graph circle").count(), 120);
});

onPage("a refused file gets the server's reason, and the form is kept", async (page) => {
  await page.setInputFiles("#files", textFile("gap.csv", "1,2\n3,NA\n5,6\n"));
  await page.getByLabel("What the file holds").selectOption("vectors");
  await page.getByLabel("Whiten").check();
  await button(page, "Solve").click();
  await page.locator("#refusal", { hasText: "row 2" }).waitFor();
  await page.setInputFiles("#files", textFile("gap.csv", "1,2\n3,4\n5,7\n"));
  await button(page, "Solve").click();
  await page.locator("#status.succeeded").waitFor();
  assert.equal((await site.server.get(`jobs/${jobId(page)}/input`)).problem.whiten, true);
}, { expected: [422] });

onPage("verifying keeps integers that a double would merge, and rejects a false claim", async (page) => {
  const edges = "[9007199254740992, 9007199254740993], [9007199254740993, 1], [1, 9007199254740992]";
  const job = `\ufeff{"name": "\\"problem\\": {[,\\\\", "problem" : {"kind": "graph", "edges": [${edges}]}, "options": {}}`;
  await page.setInputFiles("#files", textFile("big.json.gz", gzipSync(job)));
  await verifies(page);

  const result = await site.server.get(`jobs/${jobId(page)}/result`);
  result.certificate.upper_bound /= 2;
  await page.route("**/result", (route) => route.fulfill({ json: result }));
  await button(page, "Verify certificate").click();
  await page.locator("#verdict.bad", { hasText: "Not valid" }).waitFor();
});

onPage("names stay text, and long ones fit a phone", async (page) => {
  const name = `<img src=x onerror="throw 1"><b>${"wide".repeat(60)}`;
  const edges = [[name, "<i>b</i>"], ["<i>b</i>", "c"], ["c", name], [name, name]];
  const check = async () => {
    assert.equal(await page.locator("img, b, i").count(), 0);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  };
  await drop(page, "job.json", JSON.stringify({ name, problem: { kind: "graph", edges } }));
  await page.locator(".graph text", { hasText: "<i>b</i>" }).waitFor();
  assert.equal(await page.textContent("h1"), name);
  await check();
  await page.goBack();
  await drop(page, "<b>.csv", "1");
  await button(page, `Delete ${name}`).click();
  assert.equal(await page.textContent("#delete-name"), name);
  await check();
}, { viewport: { width: 360, height: 740 }, colorScheme: "dark" });

onPage("the keyboard alone submits, verifies and deletes", async (page) => {
  const focused = (target) => target.evaluate((node) => node === document.activeElement);
  async function tabTo(target) {
    for (let tabs = 0; !(await focused(target)); tabs++) {
      assert.ok(tabs < 40, `Tab never reaches ${target}`);
      await page.keyboard.press("Tab");
    }
  }
  const press = (target) => tabTo(target).then(() => page.keyboard.press("Enter"));
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page.locator("#files"))]);
  await chooser.setFiles(textFile("typed.json", JSON.stringify({ name: "Typed", problem: SMALL })));
  await press(button(page, "Verify certificate"));
  await page.locator("#verdict.good").waitFor();
  await press(page.getByRole("link", { name: "Jobs", exact: true }));

  await tabTo(button(page, "Delete Typed"));
  await site.server.submit({ name: "Newcomer", problem: SMALL });
  await page.getByRole("link", { name: "Newcomer" }).waitFor();
  assert.ok(await focused(button(page, "Delete Typed")), "the list's update took the focus");
  await page.keyboard.press("Enter");
  await press(button(page.getByRole("dialog"), "Delete"));
  await page.getByRole("link", { name: "Typed" }).waitFor({ state: "detached" });
});

onPage("the list pages and filters", async (page) => {
  for (let at = 0; at <= 20; at++) await site.server.submit({ name: `Batch ${at}`, problem: SMALL });
  await page.getByRole("link", { name: "Batch 20" }).waitFor();
  assert.equal(await page.locator("#jobs li").count(), 20);
  await button(page, "Older").click();
  assert.equal(JSON.parse(await downloaded(page, "Download Batch 0")).signs.length, 4);
  await button(page, "Newer").click();
  await page.getByRole("link", { name: "Batch 20" }).waitFor();
  await page.getByLabel("Show jobs by status").selectOption("failed");
  await page.getByText("No failed jobs.").waitFor();
});

test("a server with keys asks for one, and the tab keeps it until told to forget", async (t) => {
  const key = "a-key-for-the-dashboard-test-0123456789";
  const locked = await startServer({ SIGNWALK_API_KEYS: key });
  t.after(locked.stop);
  await visit(site.browser, locked, async (page) => {
    const field = page.getByLabel("API key", { exact: true });
    await field.fill("wrong");
    await field.press("Enter");
    await page.getByText("does not know that key").waitFor();
    await field.fill(key);
    await field.press("Enter");
    await page.getByText("No jobs yet").waitFor();
    await drop(page, "job.json", JSON.stringify({ problem: SMALL }));
    await page.locator("#status.succeeded").waitFor();
    await page.reload();
    await verifies(page);
    assert.equal(JSON.parse(await downloaded(page, "Result (JSON)")).signs.length, 4);
    await button(page, "Forget key").click();
    await field.waitFor();
  }, { expected: [401] });
});
