// A real server on loopback, and a browser that notes whatever a page should never do.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const SMALL = { kind: "incidence", elements: 4, sets: [[0, 1], [1, 2, 3]] };

const vectors = Array.from({ length: 1500 }, (_, i) => Array.from({ length: 100 }, (_, j) => Math.sin((i + 1) * (j + 1) ** 1.5)));

/** A job that runs until a test cancels it. */
export const LONG = { problem: { kind: "matrices", vectors }, options: { effort: "thorough" } };

/** `settings` are environment variables, and `config` is the text of a file of settings. */
export async function startServer(settings = {}, config = "") {
  const directory = mkdtempSync(join(tmpdir(), "signwalk-"));
  writeFileSync(join(directory, "settings.toml"), config);
  const binary = process.env.SIGNWALK_BIN ?? inRepository("target/debug/signwalk");
  const child = spawn(binary, ["serve", "--listen", "127.0.0.1:0", "--workers", "1"], {
    cwd: directory,
    env: { SIGNWALK_CONFIG: "settings.toml", SIGNWALK_THREADS_PER_JOB: "1", ...settings },
    stdio: ["ignore", "ignore", "pipe"],
  });
  const url = await new Promise((resolve, reject) => {
    let log = "";
    child.stderr.on("data", (text) => {
      const found = /listening on (http:\/\/127\.0\.0\.1:\d+)\D/.exec((log += text));
      if (found) resolve(found[1]);
    });
    child.on("error", reject).on("exit", () => reject(new Error(`The server stopped: ${log}`)));
  });
  return {
    url,
    get: async (path) => (await fetch(`${url}/v1/${path}`)).json(),
    async submit(job) {
      const reply = await fetch(`${url}/v1/jobs`, { method: "POST", body: JSON.stringify(job) });
      assert.equal(reply.status, 202, await reply.clone().text());
      return (await reply.json()).id;
    },
    async stop() {
      if (child.kill("SIGKILL")) await once(child, "exit");
      rmSync(directory, { recursive: true });
    },
  };
}

export function startBrowser(flags = []) {
  const name = process.env.CHROMIUM ?? "chromium";
  const executablePath = execFileSync("sh", ["-c", 'command -v "$0"', name], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", ...flags] });
}

/**
 * Runs `steps` on a new page. Fails on an exception, a request outside the server's URL, or a console error other than the
 * browser's note of a reply whose status is among `expected`.
 */
export async function visit(browser, server, steps, { expected = [], ...options } = {}) {
  const context = await browser.newContext({ baseURL: `${server.url}/`, ...options });
  context.setDefaultTimeout(60_000);
  const faults = [];
  context.on("request", (request) => request.url().replace(/^blob:/, "").startsWith(`${server.url}/`) || faults.push(request.url()));
  context.on("weberror", (fault) => faults.push(fault.error().stack));
  context.on("console", (message) => {
    const status = Number(/status of (\d+)/.exec(message.text())?.[1]);
    if (message.type() === "error" && !expected.includes(status)) faults.push(`${message.text()} ${message.location().url}`);
  });
  try {
    const page = await context.newPage();
    await page.goto("./");
    await steps(page);
    assert.equal(await page.locator("#trouble").textContent(), "");
  } finally {
    await context.close();
    assert.deepEqual(faults, []);
  }
}

/** Starts a server and a browser for a file's tests. `onPage` defines a test on a new page. */
export function shared(settings) {
  const state = { onPage: (name, steps, options) => test(name, () => visit(state.browser, state.server, steps, options)) };
  before(async () => Object.assign(state, { server: await startServer(settings), browser: await startBrowser() }));
  after(() => Promise.all([state.browser?.close(), state.server?.stop()]));
  return state;
}

export const button = (page, name) => page.getByRole("button", { name, exact: typeof name === "string" });

export const textFile = (name, text) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });

export const jobId = (page) => page.url().split("/").at(-1);

export async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle((file) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([file.text], file.name));
    return transfer;
  }, { name, text });
  await page.dispatchEvent("#drop", "drop", { dataTransfer });
}

export async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return readFileSync(await download.path(), "utf8");
}

export async function verifies(page) {
  await button(page, "Verify certificate").click();
  assert.match(await page.locator("#verdict:is(.good, .bad)").textContent(), /^Valid/);
}

/** Waits for the chart in `selector`, and checks the screen for its line's colour, which is no grey like the axes'. */
export async function painted(page, selector) {
  const svg = page.locator(`${selector} .chart svg`);
  await svg.locator("path").first().waitFor({ state: "attached" });
  const png = await svg.screenshot({ caret: "initial" });
  const coloured = await svg.evaluate(async (svg, bytes) => {
    const stroke = getComputedStyle(svg.querySelector("path")).stroke.match(/\d+/g).map(Number);
    const image = await createImageBitmap(new Blob([Uint8Array.from(bytes)]));
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context.drawImage(image, 0, 0);
    const { data } = context.getImageData(0, 0, image.width, image.height);
    return Math.abs(stroke[0] - stroke[2]) > 80 && data.some((_, at) => at % 4 === 0 && stroke.every((part, i) => data[at + i] === part));
  }, [...png]);
  assert.ok(coloured, `${selector} shows no line`);
}
