// Checking a table before it is split: its first rows, how each column was read, and what the user makes of each.

import { byId, count, element, setText, table, worded } from "./dom.js";

/** @typedef {import("./api.js").Preview} Preview */

/**
 * @typedef {object} Role
 * @property {boolean} [isGroup]
 * @property {boolean} [isStratum]
 * @property {number} [weight]
 * @property {string} [field] `categorical`, `tags` or `ignore`, if the user has said how the column is to be read.
 * @property {string[]} [missing] Words among its numbers that the user has taken for missing values.
 * @property {boolean} [isMerged] Whether names that are spelled alike are one.
 */

const WEIGHTS = [0, 1, 3, 10];

/**
 * Adds the fields that say what the user chose. Columns go by their numbers, since a name may hold anything.
 * @param {FormData} body
 * @param {Role[]} roles
 */
export function appendRoles(body, roles) {
  roles.forEach(({ isGroup, isStratum, weight, field, missing, isMerged }, at) => {
    const column = `#${at + 1}`;
    if (isGroup) body.append("group", column);
    if (isStratum) body.append("stratify", column);
    else if (field && !isGroup) body.append(field, column);
    if (weight !== undefined && !isGroup && (isStratum || field !== "ignore")) body.append("weigh", `${column}=${weight}`);
    if (isMerged) body.append("merge_spellings", column);
    missing?.forEach((word) => body.append("missing", word));
  });
}

/** @param {Preview["columns"][number]} column */
function aboutOf({ reading, reason, distinct, missing }) {
  const gaps = missing > 0 ? `, ${count(missing, "row")} with none` : "";
  // The line's own controls stand for the flags that a refusal goes on to offer.
  if (reason) return reading === "refused" ? worded(reason.replace(/\. Correct it;.*/s, "")) : `not balanced: ${worded(reason)}`;
  if (reading === "categories") return count(distinct, "category", "categories") + gaps;
  return (reading === "groups" ? count(distinct, "group") : reading) + gaps;
}

/**
 * A column's line, and the function that brings it up to date without moving the focus.
 * @param {string} name
 * @param {Role} role
 * @param {() => void} changed
 */
function roleLine(name, role, changed) {
  /** @type {(label: string, meaning: string, change: () => unknown) => HTMLButtonElement} */
  const toggle = (label, meaning, change) => {
    const onclick = () => {
      change();
      changed();
    };
    return element("button", { type: "button", ariaLabel: `${meaning}: ${name}`, onclick }, label);
  };
  const group = toggle("Group", "Group", () => (role.isGroup = !role.isGroup));
  const stratum = toggle("Stratum", "Stratum", () => (role.isStratum = !role.isStratum));
  const choices = [...new Set([...WEIGHTS, role.weight ?? 1])].sort((a, b) => a - b);
  const weights = choices.map((weight) => toggle(weight ? `${weight}×` : "Off", `Weight ${weight}`, () => (role.weight = weight)));
  const options = [["", "as detected"], ["categorical", "categories"], ["tags", "tags"], ["ignore", "ignored"]];
  const holds = document.createElement("select");
  holds.ariaLabel = `Read as: ${name}`;
  holds.append(...options.map(([value, text]) => new Option(text, value)));
  holds.value = role.field ?? "";
  holds.onchange = () => {
    role.field = holds.value;
    changed();
  };
  /** @type {string[]} */
  let strays = [];
  const asMissing = toggle("", "Take the words for missing", () => (role.missing = strays.length ? [...(role.missing ?? []), ...strays] : undefined));
  const ignore = toggle("Ignore the column", "Ignore", () => (holds.value = role.field = "ignore"));
  const merge = toggle("Merge spellings", "Merge spellings", () => (role.isMerged = !role.isMerged));
  const remedies = element("div", { className: "remedies" }, asMissing, ignore, merge);
  const about = element("span");
  const node = element(
    "li",
    {},
    element("div", { className: "what" }, element("strong", {}, element("bdi", {}, name)), about),
    holds,
    element("div", { className: "toggles" }, group, stratum),
    element("div", { className: "toggles joined" }, ...weights),
    remedies,
  );

  /** @param {Preview["columns"][number]} column */
  function update(column) {
    about.className = column.reading === "refused" ? "muted bad" : "muted";
    setText(about, aboutOf(column));
    group.ariaPressed = String(Boolean(role.isGroup));
    stratum.ariaPressed = String(Boolean(role.isStratum));
    holds.disabled = Boolean(role.isGroup || role.isStratum);
    strays = column.stray_words ?? [];
    const words = strays.length ? strays : (role.missing ?? []);
    const shown = words.slice(0, 3).map((word) => `“${word.slice(0, 20)}”`).join(", ");
    setText(asMissing, `Take ${shown}${words.length > 3 ? ` and ${words.length - 3} more` : ""} for missing`);
    asMissing.hidden = words.length === 0;
    asMissing.ariaPressed = String(strays.length === 0);
    ignore.hidden = column.reading !== "refused";
    merge.hidden = !column.has_lookalikes && !role.isMerged;
    merge.ariaPressed = String(Boolean(role.isMerged));
    remedies.hidden = asMissing.hidden && ignore.hidden && merge.hidden;
    const weight = column.reading === "left_out" ? 0 : (role.weight ?? 1);
    weights.forEach((button, at) => {
      button.disabled = Boolean(role.isGroup || (role.field === "ignore" && !role.isStratum));
      button.ariaPressed = String(!role.isGroup && choices[at] === weight);
    });
  }
  return { node, update };
}

/**
 * Returns the function that shows a preview. `roles` is changed in place, and `changed` told of it.
 * @param {Role[]} roles
 * @param {() => void} changed
 * @returns {(preview: Preview) => void}
 */
export function checkPanel(roles, changed) {
  /** @type {ReturnType<typeof roleLine>[]} */
  let lines = [];
  let shown = "";
  return ({ columns, rows, row_count, remarks }) => {
    const names = columns.map((column, at) => column.name || `column ${at + 1}`);
    if (shown !== JSON.stringify(names)) {
      shown = JSON.stringify(names);
      lines = names.map((name, at) => roleLine(name, (roles[at] ??= {}), changed));
      byId("roles").replaceChildren(...lines.map((line) => line.node));
    }
    lines.forEach((line, at) => line.update(columns[at]));
    setText(byId("table-size"), `${count(row_count, "row")}, ${count(columns.length, "column")}`);
    byId("guesses").replaceChildren(...remarks.map((remark) => element("li", {}, worded(remark))));
    byId("first-rows").replaceChildren(table("The first rows", names, rows));
  };
}
