// Shows the page that the address names: `#/`, `#/jobs/ID`, or `#/again/ID` for the first with a job's table.

import { offerToForgetKey } from "./api.js";
import { byId, setText, typed } from "./dom.js";
import { showJob } from "./job.js";
import { showList } from "./list.js";
import { showSubmit } from "./submit.js";

/** Aborted on leaving a page, which ends its requests and frees its charts. */
let visit = new AbortController();

function route() {
  visit.abort();
  visit = new AbortController();
  const id = /^#\/jobs\/([\w-]+)$/.exec(location.hash)?.[1];
  const template = typed(id ? "job-page" : "home-page", HTMLTemplateElement);
  document.querySelector("main")?.replaceChildren(template.content.cloneNode(true));
  document.title = "signwalk";
  setText(byId("trouble"), "");
  if (id) {
    showJob(id, visit.signal);
  } else {
    showSubmit(visit.signal, /^#\/again\/([\w-]+)$/.exec(location.hash)?.[1]);
    showList(visit.signal);
  }
}

addEventListener("hashchange", () => {
  route();
  document.querySelector("h1")?.focus({ preventScroll: true });
  scrollTo(0, 0);
});
offerToForgetKey();
route();
