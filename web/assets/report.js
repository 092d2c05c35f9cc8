// A table's result: the server's report, with the downloads under its verdict.

import { download, request } from "./api.js";
import { byId, element, nameOf, onPress, typed } from "./dom.js";

/** For a table, the solver's own figures are a detail. */
export function foldSolver() {
  const solver = typed("solver", HTMLDetailsElement);
  const summary = solver.querySelector("summary");
  if (!summary?.hidden) return;
  summary.hidden = solver.open = false;
}

/**
 * @param {import("./api.js").Job} job
 * @param {AbortSignal} signal
 */
export async function showReport(job, signal) {
  const path = `jobs/${job.id}/result?format=`;
  const page = await (await request(`${path}html`, { signal })).text();
  signal.throwIfAborted();
  // The only markup that comes from the server, which has escaped the user's text. Its style sheet is loaded already.
  const main = new DOMParser().parseFromString(page.slice(page.indexOf("<main>")), "text/html").querySelector("main");
  const report = byId("report");
  report.replaceChildren(...(main?.children ?? []));

  const [, stem, ending = ""] = /^(.*?)(\.\w{3,4})?$/s.exec(nameOf(job)) ?? [];
  const formats = [["csv", "CSV"], ["xlsx", "Excel"]];
  if (/^\.(xls|ods)/i.test(ending)) formats.reverse();
  const buttons = [...formats, ["html", "this report"]].map(([format, label], at) => {
    const button = element("button", { className: at === 0 ? "primary" : "" }, `Download ${label}`);
    return onPress(button, () => download(path + format, `${stem}-parts.${format}`));
  });
  report.querySelector(".verdict p")?.after(element("div", { className: "actions start" }, ...buttons));
  report.hidden = false;
  const again = byId("again");
  again.hidden = !report.querySelector(".rows");
  again.onclick = () => (location.hash = `#/again/${job.id}`);
  foldSolver();
}
