// What a job's page offers to download: the input, the best answer so far, and the answer in each format that can hold it.

import { Refusal, download } from "./api.js";
import { byId, element, onPress, setText } from "./dom.js";

const GRAPH_FORMATS = { edges: "Edge list", mtx: "Matrix Market", graphml: "GraphML", gml: "GML" };

/**
 * @param {string} id
 * @param {string} route
 * @param {string} ending Of the file's name.
 */
const save = (id, route, ending) => download(`jobs/${id}/${route}`, `signwalk-${id.slice(-8)}-${ending}`);

/** @type {(id: string, label: string, route: string, ending: string) => HTMLElement} */
const downloadButton = (id, label, route, ending) => onPress(element("button", {}, label), () => save(id, route, ending));

/** @param {string} id */
export function offerInput(id) {
  byId("downloads").append(downloadButton(id, "Input", "input", "input.json"));
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
export function offerBest(id, signal) {
  const note = byId("no-best");
  const buttons = [["CSV", "best/csv"], ["JSON", "best"]].map(([format, route]) =>
    onPress(element("button", {}, `Best so far (${format})`), async () => {
      setText(note, "");
      await save(id, route, `uncertified.${format.toLowerCase()}`).catch((error) => {
        if (!(error instanceof Refusal && error.status === 409)) throw error;
        if (!signal.aborted) setText(note, "The search has no complete answer yet. Try again in a little while.");
      });
    }));
  byId("best-downloads").append(...buttons);
}

/**
 * @param {string} id
 * @param {import("./api.js").Result} result
 */
function offerGraph(id, { sizes, kept, thinness_by_weighting, error_by_weighting }) {
  const [stem, about] = sizes ? ["parts", "Every edge, with its part"] : kept ? ["sparsifier", "The kept edges, with their new weights"] : ["tree", "The tree's edges"];
  // A matrix holds one weighting, and no parts.
  const fitsMatrix = (thinness_by_weighting ?? error_by_weighting)?.length === 1;
  const formats = Object.entries(GRAPH_FORMATS).filter(([format]) => format !== "mtx" || fitsMatrix);
  byId("graph-downloads").replaceChildren(...formats.map(([format, label]) => downloadButton(id, label, `result/${format}`, `${stem}.${format}`)));
  setText(byId("as-graph-about"), about);
  byId("as-graph").hidden = false;
  byId("walk").before(byId("saving"));
}

/**
 * @param {string} id
 * @param {import("./api.js").Result} result
 */
export function offerAnswer(id, result) {
  byId("downloads").replaceChildren(
    downloadButton(id, "Answer (CSV)", "result?format=csv", "answer.csv"),
    downloadButton(id, "Result (JSON)", "result", "result.json"),
    downloadButton(id, "Certificate", "certificate", "certificate.json"),
  );
  offerInput(id);
  if (result.kind === "graph") offerGraph(id, result);
}
