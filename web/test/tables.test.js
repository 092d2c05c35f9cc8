import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { button, downloaded, jobId, shared, textFile, verifies } from "./harness.js";

const site = shared();
const { onPage } = site;

const lineOf = (page, column) => page.locator("#roles li", { has: page.getByText(column, { exact: true }) });
const isPressed = async (page, name) => (await button(page, name).getAttribute("aria-pressed")) === "true";

async function split(page) {
  await page.getByLabel("Effort").selectOption("fast");
  await button(page, "Split").click();
  await page.locator(".verdict").waitFor();
  return site.server.get(`jobs/${jobId(page)}/result`);
}

onPage("a table is checked, split by what was clicked, read, and run again", async (page) => {
  const people = Array.from({ length: 24 }, (_, i) => `p${i},${20 + ((i * 17) % 41)},${i % 4 < 2 ? "north" : "south"},f${i >> 1}`);
  await page.setInputFiles("#files", textFile("people.csv", ["Our survey", 'id,age,site,"family, or home"', ...people].join("\n")));
  await page.getByText("24 rows, 4 columns").waitFor();
  await page.locator("#guesses", { hasText: "skipped as a title" }).waitFor();
  assert.match(await lineOf(page, "id").textContent(), /not balanced/);
  assert.equal(await page.getByRole("table", { name: "The first rows" }).locator("tbody tr").count(), 8);
  for (const name of ["Group: family, or home", "Stratum: site", "Weight 3: age"]) await button(page, name).click();
  await lineOf(page, "family, or home").getByText("12 groups").waitFor();
  await page.getByLabel("Equal parts").fill("3");

  const { assignment, sizes, balance } = await split(page);
  assert.deepEqual([sizes, balance.columns[0].weight, balance.strata.columns], [[8, 8, 8], 3, ["site"]]);
  assert.ok(assignment.every((part, at) => part === assignment[at ^ 1]));
  assert.match(await page.textContent(".verdict"), /The parts are [^]*24 rows in 3 parts of 8/);
  assert.equal(await page.locator(".imbalance circle").count(), 2);
  const listed = await page.getByRole("table", { name: "part 1" }).locator("td:first-child").allTextContents();
  assert.deepEqual(listed, assignment.flatMap((part, at) => (part === 1 ? [`p${at}`] : [])));
  assert.match(await downloaded(page, "Download CSV"), new RegExp(`^id,age.*,part\np0,20,north,f0,${assignment[0]}\n`));
  assert.match(await downloaded(page, "Download Excel"), /^PK/);
  assert.match(await downloaded(page, "Download this report"), /^<!doctype html>/i);
  assert.equal(await page.locator("#value").isVisible(), false);
  await page.getByText("The certificate and the solver's plots").click();
  await verifies(page);

  // Once with the file at hand, and once from the stored job alone.
  for (const parts of [2, 6]) {
    if (parts === 6) await page.reload();
    await button(page, "Run again with changes").click();
    await page.getByText("24 rows, 4 columns").waitFor();
    for (const name of ["Group: family, or home", "Stratum: site", "Weight 3: age"]) assert.ok(await isPressed(page, name), name);
    await page.getByLabel("Equal parts").fill(String(parts));
    const again = await split(page);
    assert.deepEqual([again.sizes.length, again.balance.columns.map((column) => column.weight)], [parts, [3, 1]]);
  }
});

onPage("the example of a table fits a phone, and its answer opens on the verdict", async (page) => {
  const fits = async () => assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await button(page, /Three arms/).click();
  await page.getByText("60 rows, 6 columns").waitFor();
  await fits();
  assert.deepEqual((await split(page)).part_names, ["control", "low", "high"]);
  await fits();
  assert.ok((await button(page, "Download CSV").boundingBox()).y < 740);
}, { viewport: { width: 360, height: 740 }, colorScheme: "dark" });

onPage("a workbook offers its sheets, and comes back as one", async (page) => {
  await page.setInputFiles("#files", fileURLToPath(new URL("../../tests/data/workbooks/plants.xlsx", import.meta.url)));
  await lineOf(page, "sown").getByText("dates").waitFor();
  await page.getByLabel("Sheet").selectOption("Notes");
  await page.locator("#unread", { hasText: "has no rows" }).waitFor();
  await page.getByLabel("Sheet").selectOption("Plants");
  await page.getByText("12 rows, 5 columns").waitFor();
  await split(page);
  assert.equal(await page.textContent(".verdict .primary"), "Download Excel");
}, { expected: [422] });

onPage("a column with a slip is shown as such, and its text stays text", async (page) => {
  const rows = Array.from({ length: 14 }, (_, i) => `${i === 5 ? "<img src=x>" : 1.5 + i},<i>${i % 2}</i>`);
  await page.setInputFiles("#files", textFile("<u>.csv", ["<s>dose,arm", ...rows].join("\n")));
  await lineOf(page, "<s>dose").getByText("in a column of numbers").waitFor();
  await page.getByLabel("Read as: <s>dose").selectOption("categorical");
  await lineOf(page, "<s>dose").getByText("14 categories").waitFor();
  await split(page);
  await page.locator(".rows td", { hasText: "<img src=x>" }).waitFor();
  assert.equal(await page.locator("img, i, s, u").count(), 0);
});

onPage("a stray word is taken for missing with a click, spellings are merged, and a column is ignored", async (page) => {
  const rows = Array.from({ length: 16 }, (_, i) => `${i === 5 ? "unknown" : 20 + i},${"FMfM"[i % 4]},${i === 3 ? "LINE" : 900 + i * i},${i ? i / 4 : -999}`);
  await page.setInputFiles("#files", textFile("people.csv", ["age,sex,ticket,dose", ...rows].join("\n")));
  await lineOf(page, "age").getByText("Take “unknown” for missing").click();
  await lineOf(page, "age").getByText("numbers, 1 row with none").waitFor();
  await button(page, "Ignore: ticket").click();
  await lineOf(page, "ticket").getByText("not balanced: ignored").waitFor();
  await button(page, "Merge spellings: sex").click();
  await lineOf(page, "sex").getByText("2 categories").waitFor();
  await page.getByLabel("Also missing").fill("-999");
  await page.getByLabel("Also missing").blur();
  await lineOf(page, "dose").getByText("numbers, 1 row with none").waitFor();

  // Once from the file, and once from the stored job alone.
  for (const isAgain of [false, true]) {
    if (isAgain) {
      await page.reload();
      await button(page, "Run again with changes").click();
      await page.getByText("16 rows, 4 columns").waitFor();
    }
    const { balance } = await split(page);
    const counts = balance.columns.map((column) => [column.name, column.categories.map((category) => category.count)]);
    assert.deepEqual(counts, [["age", [1]], ["sex", [8, 8]], ["dose", [1]]]);
    assert.match(await downloaded(page, "Download CSV"), /\nunknown,M,925,1.25,/);
  }
});
