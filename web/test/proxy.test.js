// The service behind a real nginx, with both configured as docs/proxy.md says.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { LONG, SMALL, button, downloaded, inRepository, jobId, painted, startBrowser, startServer, verifies, visit } from "./harness.js";

/** The proxy's name in the page. The browser is told that it is loopback. */
const NAME = "lab.example";
const NOBODY = 65534;

const manual = readFileSync(inRepository("docs/proxy.md"), "utf8");
const block = (language) => new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "m").exec(manual)[1];

async function freePort() {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address();
  await once(listener.close(), "close");
  return port;
}

/** Runs nginx as one unprivileged process in a folder of its own, with `location` passing requests to `server`. */
async function startProxy(server, location, port) {
  const directory = mkdtempSync(join(tmpdir(), "signwalk-nginx-"));
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  if (user.uid) chownSync(directory, NOBODY, NOBODY);
  writeFileSync(join(directory, "nginx.conf"), `
    daemon off;
    master_process off;
    pid nginx.pid;
    error_log stderr;
    events {}
    http {
      access_log off;
      ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`).join(" ")}
      server {
        listen 127.0.0.1:${port};
        location = /favicon.ico { return 204; }
        ${location.replace(":8080", `:${new URL(server.url).port}`)}
      }
    }`);
  const child = spawn("nginx", ["-p", directory, "-c", "nginx.conf", "-e", "stderr"], {
    ...user,
    cwd: directory,
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: ["ignore", "ignore", "inherit"],
  });
  await once(child, "spawn");
  // nginx writes this file once it listens.
  while (!existsSync(join(directory, "nginx.pid"))) {
    assert.equal(child.exitCode ?? child.signalCode, null, "nginx stopped");
    await sleep(20);
  }
  return {
    url: `http://${NAME}:${port}/signwalk`,
    async stop() {
      if (child.kill("SIGKILL")) await once(child, "exit");
      rmSync(directory, { recursive: true });
    },
  };
}

let browser, server, proxy;

before(async () => {
  browser = await startBrowser(["--no-proxy-server", `--host-resolver-rules=MAP ${NAME} 127.0.0.1`]);
  server = await startServer({}, block("toml"));
  proxy = await startProxy(server, block("nginx"), await freePort());
});
after(() => Promise.all([browser?.close(), proxy?.stop(), server?.stop()]));

const throughProxy = (name, steps) => test(name, () => visit(browser, proxy, steps));

/** Submits a job from the page, so that the request has the browser's `Host` and `Origin`. */
const post = (page, body) => page.evaluate(async (body) => {
  const reply = await fetch("v1/jobs", { method: "POST", body });
  return { status: reply.status, location: reply.headers.get("Location"), body: await reply.json() };
}, body);

throughProxy("under a prefix, an example is solved, drawn, verified and downloaded", async (page) => {
  await button(page, /Two like halves/).click();
  await painted(page, "#picture");
  await verifies(page);
  assert.deepEqual(JSON.parse(await downloaded(page, "Result (JSON)")), await server.get(`jobs/${jobId(page)}/result`));
  await page.getByRole("link", { name: "Jobs", exact: true }).click();
  await page.getByRole("link", { name: "Two like halves" }).waitFor();
});

throughProxy("under a prefix, a table is uploaded and comes back with its parts", async (page) => {
  const file = inRepository("examples/people.csv");
  await page.setInputFiles("#files", file);
  await page.getByRole("table", { name: "The first rows" }).waitFor();
  await page.getByLabel("Effort").selectOption("fast");
  await button(page, "Split").click();
  const lines = (await downloaded(page, "Download CSV")).trim().split("\n");
  assert.match(lines[0], /,part\r?$/);
  assert.equal(lines.length, readFileSync(file, "utf8").trim().split("\n").length);
  assert.equal(await page.locator(".plot").first().evaluate((plot) => getComputedStyle(plot).display), "grid");
});

throughProxy("the link to the API's page keeps the prefix, and so does that page's own", async (page) => {
  await page.getByRole("link", { name: "API" }).click();
  await page.waitForURL(`${proxy.url}/docs`);
  assert.equal(await page.title(), "signwalk API");
  assert.equal(await page.getByRole("link", { name: "openapi.json" }).first().evaluate((link) => link.href), `${proxy.url}/openapi.json`);
  await page.goBack();
});

test("the prefix without its last slash leads to the dashboard", async () => {
  const direct = proxy.url.replace(NAME, "127.0.0.1");
  const reply = await fetch(direct, { redirect: "manual" });
  assert.deepEqual([reply.status, reply.headers.get("Location")], [301, `${direct}/`]);
});

throughProxy("a body over nginx's default limit is taken, and its Location has the prefix", async (page) => {
  const { status, location, body } = await post(page, JSON.stringify({ problem: SMALL }) + " ".repeat(2 ** 21));
  assert.deepEqual([status, location], [202, `/signwalk/v1/jobs/${body.id}`]);
  assert.equal(await page.evaluate(async (path) => (await (await fetch(path)).json()).id, location), body.id);
});

throughProxy("OpenAPI's servers have the prefix", async (page) => {
  const { servers } = await page.evaluate(async () => (await fetch("openapi.json")).json());
  assert.deepEqual(servers?.map(({ url }) => url), ["/signwalk"]);
});

throughProxy("events come through while the job runs, and then its end", async (page) => {
  // A queued job's stream holds one short event, which a proxy that buffers would keep back.
  const [running, queued] = [await server.submit(LONG), await server.submit(LONG)];
  await page.evaluate((ids) => {
    window.heard = {};
    for (const id of ids) {
      const [source, events] = [new EventSource(`v1/jobs/${id}/events`), (window.heard[id] = {})];
      for (const type of ["status", "epoch", "end"]) source.addEventListener(type, ({ data }) => (events[type] = JSON.parse(data)));
      source.addEventListener("end", () => source.close());
    }
  }, [running, queued]);
  const hears = async (id, type) => (await page.waitForFunction(([id, type]) => window.heard[id][type], [id, type])).jsonValue();
  assert.equal((await hears(queued, "status")).status, "queued");
  await hears(running, "epoch");
  assert.equal((await server.get(`jobs/${running}`)).status, "running");
  for (const id of [queued, running]) {
    await page.evaluate((id) => fetch(`v1/jobs/${id}/cancel`, { method: "POST" }).then(() => {}), id);
    assert.equal((await hears(id, "end")).status, "cancelled");
  }
});

const hosts = { SIGNWALK_ALLOWED_HOSTS: NAME };
for (const [title, directive, settings, missing] of [
  ["nginx's default Host", "", {}, "cors_origins"],
  ["Host $host", "proxy_set_header Host $host;", {}, "allowed_hosts"],
  ["Host $host, allowed but on another port", "proxy_set_header Host $host;", hosts, "cors_origins"],
]) {
  test(`with ${title}, a POST gets a 403 that names ${missing}, and the settings admit it`, async (t) => {
    async function submitWith(settingsFor) {
      const service = await startServer(settingsFor(`http://${NAME}:${port}`));
      t.after(service.stop);
      const front = await startProxy(service, block("nginx").replace(/proxy_set_header Host .*;/, directive), port);
      const page = await browser.newPage();
      try {
        await page.goto(`${front.url}/`);
        return await post(page, JSON.stringify({ problem: SMALL }));
      } finally {
        await page.close();
        await front.stop();
      }
    }
    const port = await freePort();
    const refused = await submitWith(() => settings);
    assert.equal(refused.status, 403);
    assert.match(refused.body.detail, new RegExp(missing));
    const admitted = await submitWith((origin) => ({ ...(directive && hosts), SIGNWALK_CORS_ORIGINS: origin }));
    assert.equal(admitted.status, 202);
  });
}
