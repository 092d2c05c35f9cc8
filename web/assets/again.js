// A table's job as its form had it, to be run again with changes.

import { json } from "./api.js";

/**
 * @typedef {object} Draft
 * @property {File[]} files
 * @property {Record<string, string>} [settings] By the name or id of the form's field.
 * @property {import("./check.js").Role[]} [roles]
 */

/** @type {Map<string, Draft>} Those of the tables that this page has sent, by job. */
export const drafts = new Map();

/** @param {string} cell */
const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;

/**
 * Where the file is no longer at hand, it is made again from the stored cells, in UTF-8.
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Draft>}
 */
export async function draftOf(id, signal) {
  const kept = drafts.get(id);
  if (kept) return { ...kept, roles: structuredClone(kept.roles) };
  const { name, options, problem } = await json(`jobs/${id}/input`, { signal });
  const { table, split, columns } = problem;
  if (!table) throw new Error("That job was not made from a file of a table.");
  /** @type {string[][]} */
  const rows = [table.header, ...table.rows];
  const text = rows.map((cells) => cells.map(quoted).join(table.delimiter)).join("\n");
  const mark = table.byte_order_mark || table.encoding || table.worksheet ? "\ufeff" : "";
  const file = new File([mark, text], `${String(name ?? "table").replace(/\.\w+$/, "")}.csv`);

  const roles = rows[0].map((given, at) => {
    // As the server names a column whose heading is empty or taken.
    const heading = !given ? `column ${at + 1}` : rows[0].indexOf(given) < at ? `${given} (column ${at + 1})` : given;
    /** @type {{weight?: number, tags?: unknown} | undefined} */
    const column = columns?.find((/** @type {{name: string}} */ column) => column.name === heading);
    const holdsFigures = table.categorical.includes(at) && rows.slice(1).some((cells) => /^[\d.,-]+$/.test(cells[at]));
    return {
      isGroup: table.groups?.includes(at),
      isStratum: split.stratify?.includes(heading),
      weight: column?.weight ?? (columns && !column ? 0 : undefined),
      isMerged: table.merged?.includes(at),
      field: column?.tags ? "tags" : holdsFigures ? "categorical" : "",
    };
  });
  /** @type {number[] | undefined} */
  const shares = split.shares ?? (split.names && Array(split.parts).fill(1));
  const settings = {
    parts: shares ? "" : split.parts,
    shares: shares?.map((share, part) => (split.names ? `${split.names[part]}=${share}` : share)).join(","),
    size_by: split.size_by,
    size_tolerance: split.size_tolerance,
    missing: table.missing?.join(","),
    group_copies: split.grouped_by?.endsWith("distinct row") ? "true" : "",
    header: "yes",
    footer: 0,
    decimal: table.decimal_comma ? "comma" : "point",
    effort: options?.effort ?? "default",
    seed: options?.seed,
    "time-limit": options?.time_limit_s,
  };
  return { files: [file], roles, settings: Object.fromEntries(Object.entries(settings).map(([key, value]) => [key, String(value ?? "")])) };
}
