// Finding jobs in the list, and what a row and a job's page say about one.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { isDeepStrictEqual } from "node:util";
import { LONG, SMALL, button, downloaded, jobId, shared } from "./harness.js";

const site = shared({
  SIGNWALK_WEBHOOK_HOSTS: "127.0.0.1",
  SIGNWALK_WEBHOOK_SECRET: `whsec_${Buffer.alloc(32, "dashboard").toString("base64")}`,
});
const { onPage } = site;

const PHONE = { viewport: { width: 360, height: 740 }, colorScheme: "dark", hasTouch: true };

const searchBox = (page) => page.getByRole("searchbox", { name: /^Search jobs/ });
const rowOf = (page, name) => page.locator("#jobs li", { has: page.getByRole("link", { name, exact: true }) });
const fits = async (page) => assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);

async function solved(job) {
  return site.server.get(`jobs/${await site.server.submit({ problem: SMALL, ...job })}?wait=60`);
}

/** Waits until the list holds just these names. */
async function lists(page, names) {
  const shown = () => page.locator("#jobs a").allTextContents();
  for (let tries = 0; tries < 300 && !isDeepStrictEqual(await shown(), names); tries++) await page.waitForTimeout(50);
  assert.deepEqual(await shown(), names);
}

const pairsIn = (page, region) => page.getByRole("region", { name: region }).locator("dt").evaluateAll((terms) =>
  Object.fromEntries(terms.map((term) => [term.textContent, term.nextElementSibling.textContent])));

/** Runs `steps` with a receiver of webhooks, which notes each and replies with its `status` of the moment. */
async function withReceiver(steps) {
  const receiver = { status: 204, heard: [] };
  const listener = createServer(async (request, response) => {
    receiver.heard.push([request.headers["webhook-id"], JSON.parse(await text(request)).type]);
    response.writeHead(receiver.status).end();
  }).listen(0, "127.0.0.1");
  await once(listener, "listening");
  receiver.url = `http://127.0.0.1:${listener.address().port}/hook`;
  try {
    await steps(receiver);
  } finally {
    listener.close().closeAllConnections();
  }
}

onPage("on a phone, words find a part of the name and key=value finds metadata", async (page) => {
  const [york, leeds, sweep] = ["Pilot study, York", "Second pilot", "Sweep n=100 & 5%"];
  await solved({ name: york, metadata: { batch: "7", site: "New York" } });
  await solved({ name: leeds, metadata: { batch: "8", site: "Leeds" } });
  await solved({ name: sweep, metadata: { batch: "7", "lab/run": "a=b&c" } });
  for (const [search, names] of [
    ["PILOT", [leeds, york]],
    [" lot  stu ", [york]],
    ["batch=7", [sweep, york]],
    ["batch=7 pilot", [york]],
    ["lab/run=a=b&c", [sweep]],
    ['site="New York" batch=7', [york]],
    ['"n=100" & 5%', [sweep]],
    ["site=“New York”", [york]],
    ["site=New", []],
  ]) {
    await searchBox(page).fill(search);
    await lists(page, names);
  }
  await page.getByText("No jobs match the search.").waitFor();
  await fits(page);
  assert.ok((await searchBox(page).boundingBox()).width > 240);

  await searchBox(page).fill("second");
  await lists(page, [leeds]);
  await page.getByRole("link", { name: leeds }).tap();
  await page.getByRole("heading", { name: leeds }).waitFor();
  await page.goBack();
  await lists(page, [leeds]);
  assert.equal(await searchBox(page).inputValue(), "second");
  await searchBox(page).clear();
  await lists(page, [sweep, leeds, york]);
}, PHONE);

onPage("a search pages, starts again from its first page, and holds with the status", async (page) => {
  const names = Array.from({ length: 22 }, (_, at) => `Run ${at}`);
  await solved({ name: "Run of another series" });
  for (const name of names) await solved({ name, metadata: { series: "a" } });
  await searchBox(page).fill("run series=a");
  await searchBox(page).press("Enter");
  await lists(page, names.slice(2).reverse());
  await button(page, "Older").click();
  await lists(page, ["Run 1", "Run 0"]);
  assert.equal(await button(page, "Older").isVisible(), false);
  await searchBox(page).fill("run 2");
  await lists(page, ["Run 21", "Run 20", "Run 2"]);
  assert.equal(await button(page, "Newer").isVisible(), false);
  await page.getByLabel("Show jobs by status").selectOption("failed");
  await page.getByText("No failed jobs match the search.").waitFor();
  await page.getByLabel("Show jobs by status").selectOption("succeeded");
  await lists(page, ["Run 21", "Run 20", "Run 2"]);
});

onPage("a search is sent only once the typing pauses", async (page) => {
  await page.clock.install();
  await page.reload();
  await searchBox(page).waitFor();
  await page.clock.pauseAt(Date.now() + 60_000);
  const sent = new Set();
  page.on("request", (request) => sent.add(new URL(request.url()).searchParams.get("search")));
  for (const letter of "unheard") {
    await searchBox(page).press(letter);
    await page.clock.runFor(200);
  }
  await page.clock.resume();
  await page.getByText("No jobs match the search.").waitFor();
  assert.deepEqual([...sent].filter(Boolean), ["unheard"]);
});

onPage("an open search is sent again every half minute, and the plain list every second", async (page) => {
  await solved({ name: "Common" });
  await solved({ name: "Rare 1" });
  await page.clock.install();
  await page.reload();
  await searchBox(page).fill("rare");
  await lists(page, ["Rare 1"]);
  let sent = 0;
  page.on("request", (request) => (sent += Number(request.url().includes("/v1/jobs?"))));
  await solved({ name: "Rare 2" });
  await page.clock.runFor(15_000);
  assert.equal(sent, 0);
  await page.clock.runFor(16_000);
  await lists(page, ["Rare 2", "Rare 1"]);
  assert.equal(sent, 1);

  await searchBox(page).clear();
  await page.locator("#jobs li").nth(2).waitFor();
  await solved({ name: "Latest" });
  await page.getByRole("link", { name: "Latest" }).waitFor({ timeout: 10_000 });
});

onPage("a running job offers its best answer as not certified, and says when it has none", async (page) => {
  const id = await site.server.submit(LONG);
  const queued = await site.server.submit(LONG);
  const offer = page.getByRole("group", { name: "The best answer so far" });
  await page.goto(`/#/jobs/${queued}`);
  await page.getByText("Waiting for a worker").waitFor();
  assert.equal(await offer.isVisible(), false);

  await page.goto(`/#/jobs/${id}`);
  await offer.getByText("not yet certified").waitFor();
  // The queued job's reply stands for the first moments of this one, which a test cannot count on catching.
  await page.route("**/best", (route) => route.continue({ url: route.request().url().replace(id, queued) }), { times: 1 });
  await button(page, "Best so far (JSON)").click();
  await page.getByText("no complete answer yet").waitFor();
  await fits(page);
  await fetch(`${site.server.url}/v1/jobs/${queued}`, { method: "DELETE" });

  while (!(await site.server.get(`jobs/${id}/best`)).signs) await page.waitForTimeout(200);
  const [download, json] = await Promise.all([page.waitForEvent("download"), downloaded(page, "Best so far (JSON)")]);
  assert.match(download.suggestedFilename(), /-uncertified\.json$/);
  assert.deepEqual([JSON.parse(json).certified, JSON.parse(json).signs.length], [false, 1500]);
  assert.equal((await downloaded(page, "Best so far (CSV)")).trim().split("\n").length, 1501);
  assert.equal(await page.textContent("#no-best"), "");
  await button(page, "Cancel").click();
  await page.locator("#answer").waitFor();
  assert.equal(await offer.isVisible(), false);
}, { ...PHONE, expected: [409] });

onPage("a search that the server refuses gives its reason in place of the list", async (page) => {
  const key = "k".repeat(65);
  const { code, detail } = await site.server.get(`jobs?metadata.${key}=1`);
  assert.equal(code, "invalid_query");
  await searchBox(page).fill(`${key}=1`);
  await page.locator("#no-jobs", { hasText: detail.replace(/`([^`]+)`/g, "“$1”") }).waitFor();
  await fits(page);
}, { ...PHONE, expected: [400] });

onPage("a row says what was asked, and gives a table's worst SMD", async (page) => {
  const graph = { kind: "graph", edges: [[0, 1], [1, 2], [2, 3], [3, 0], [0, 2], [1, 3]] };
  for (const [question, measure, problem] of [
    ["signs", "discrepancy", SMALL],
    ["split", "deviation", { ...SMALL, split: { parts: 2 } }],
    ["tree", "thinness", graph],
    ["sparsifier", "within", { ...graph, sparsify: { keep: 4 } }],
  ]) {
    const { id } = await solved({ problem });
    const row = rowOf(page, `Job ${id.slice(-8)}`);
    assert.match(await row.locator(".figure", { hasText: measure }).textContent(), new RegExp(`^${measure} \\d`));
    assert.match(await row.locator(".muted").textContent(), new RegExp(`^${question} · \\d`));
  }

  await button(page, /Three arms/).click();
  await page.getByText("60 rows, 6 columns").waitFor();
  await page.getByLabel("Effort").selectOption("fast");
  await button(page, "Split").click();
  await page.locator(".verdict").waitFor();
  const { balance } = await site.server.get(`jobs/${jobId(page)}/result`);
  await page.goBack();
  const row = rowOf(page, "mice.csv");
  assert.match(await row.locator(".muted").textContent(), /^table · 60 /);
  assert.equal(await row.locator(".figure").textContent(), `worst SMD ${Math.max(...balance.columns.map(({ smd }) => smd)).toFixed(3)}`);
});

onPage("a row marks an upper bound, and does without what a record lacks", async (page) => {
  const job = { ...(await solved({})), value: 0.25 };
  const jobs = [
    { ...job, id: "a", name: "Bounded", question: "tree", measure: "thinness", value_is_upper_bound: true },
    { ...job, id: "b", name: "No SMD", question: "split", measure: "deviation", table: true },
    { ...job, id: "c", name: "No question", question: null, table: null },
  ];
  await page.route("**/v1/jobs?*", (route) => route.fulfill({ json: { jobs, next_cursor: null } }));
  await lists(page, jobs.map(({ name }) => name));
  assert.deepEqual(await page.locator("#jobs .figure").allTextContents(), ["thinness ≤ 0.25", "deviation 0.25", "discrepancy 0.25"]);
  assert.match(await rowOf(page, "No question").locator(".muted").textContent(), /^4 elements · /);
});

onPage("a job's page shows its metadata as text, and a priority unless it is 0", async (page) => {
  const metadata = { batch: "7", note: "<b>bold</b>", empty: "", ["k".repeat(64)]: "v".repeat(256) };
  await page.goto(`/#/jobs/${(await solved({ metadata, priority: -5 })).id}`);
  await page.locator("#answer").waitFor();
  assert.deepEqual(await pairsIn(page, "Metadata"), metadata);
  assert.match(await page.textContent("#facts"), / · priority -5$/);
  await fits(page);

  await page.goto(`/#/jobs/${(await solved({ name: "Plain" })).id}`);
  await page.getByRole("heading", { name: "Plain" }).waitFor();
  assert.doesNotMatch(await page.textContent("#facts"), /priority/);
  assert.equal(await page.getByRole("region", { name: /Metadata|Webhook/ }).count(), 0);
}, PHONE);

onPage("a webhook waits for its job, is delivered, and is announced again with the same id", (page) => withReceiver(async (receiver) => {
  const state = (name) => page.locator("#webhook-state", { hasText: name }).waitFor();
  await page.goto(`/#/jobs/${await site.server.submit({ ...LONG, webhook: receiver.url })}`);
  await state("waiting for the job to end");
  assert.equal(await button(page, "Announce again").isVisible(), false);
  await button(page, "Cancel").click();
  await state("delivered");
  const shown = await pairsIn(page, "Webhook");
  assert.deepEqual([shown.URL, shown.Attempts, shown["Last reply"]], [receiver.url, "1", "HTTP 204"]);

  receiver.status = 200;
  await button(page, "Announce again").click();
  await page.locator("#webhook").getByText("HTTP 200").waitFor();
  await state("delivered");
  assert.deepEqual(receiver.heard, [[shown.Id, "job.cancelled"], [shown.Id, "job.cancelled"]]);
}));

onPage("a webhook that its receiver refuses shows the reply and the next attempt, until it gets through", (page) => withReceiver(async (receiver) => {
  receiver.status = 503;
  await page.goto(`/#/jobs/${(await solved({ webhook: receiver.url })).id}`);
  await page.locator("#webhook").getByText("HTTP 503").waitFor();
  assert.equal(await page.textContent("#webhook-state"), "pending");
  await page.locator("#webhook").getByText("Next attempt").waitFor();
  await fits(page);
  receiver.status = 204;
  await page.locator("#webhook-state", { hasText: "delivered" }).waitFor();
  assert.equal((await pairsIn(page, "Webhook"))["Next attempt"], undefined);
}), PHONE);
