// What chosen files most likely hold. It only sets the form's first choice: the server does the reading.

const TABLE_NAME = /\.(csv|tsv|xlsx|xlsm|xls|ods|fods|arff)$/i;
/** Formats that are not read count too, since the server then says how to convert them. */
const GRAPH_NAME = /\.(graphml|gml|net|paj|m?graph|metis|gr|col|clq|dimacs|edges|edgelist|ncol|adjlist|gexf|tntp|dot|gv)$/i;
/** How GraphML, GML, Pajek, DIMACS, KONECT and MATPOWER show themselves. */
const GRAPH_MARKS = [/^\s*<[^]*<graphml/, /^[ \t]*graph\s*\[/m, /^\*vertices\s+\d/im, /^p\s+[a-z]+\s+\d+\s+\d+\s*$/m, /^%\s*(sym|asym|bip)\s/, /^function mpc/m];
/** The headings of an edge's ends, which are those that the server knows. */
const ENDS = ["source target", "from to", "src dst", "src dest", "source destination", "origin destination", "tail head", "node1 node2", "u v"];
/** A date, a time or a sentence, which is what a table's `from` and `to`, or `source` and `target`, often hold. */
const NO_VERTEX = /^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(T|\s|$)|^\d\d?:\d\d(:\d\d)?$|(\S+\s+){8}/;
const SAMPLE_BYTES = 1 << 16;

/**
 * The first whole lines of a file. Dropping the zeros of UTF-16 decodes enough of it.
 * @param {File} file
 */
async function sampleOf(file) {
  const stream = /\.gz$/i.test(file.name) ? file.stream().pipeThrough(new DecompressionStream("gzip")) : file.stream();
  const [reader, decoder] = [stream.getReader(), new TextDecoder()];
  let text = "";
  while (text.length < SAMPLE_BYTES) {
    const { value } = await reader.read();
    if (!value) break;
    text += decoder.decode(value.subarray(0, SAMPLE_BYTES), { stream: true });
  }
  await reader.cancel();
  const whole = text.length < SAMPLE_BYTES ? text : text.slice(0, text.lastIndexOf("\n") + 1);
  return whole.replaceAll("\0", "").replace(/^\ufffd+/, "");
}

/**
 * Whether some vertex stands in both columns.
 * @param {string[][]} rows
 * @param {number[]} ends
 */
function shareVertices(rows, [source, target]) {
  const sources = new Set(rows.map((row) => row[source]));
  return rows.some((row) => sources.has(row[target]));
}

/**
 * Whether these are the columns of a list of edges. A wide table may have a `source` and a `target` for other
 * reasons, so it must also have weights, or a vertex at both ends.
 * @param {string[]} headings
 * @param {string[][]} rows
 */
export function headsEdges(headings, rows) {
  const words = headings.map((heading) => heading.toLowerCase().replace(/[^a-z\d]/g, ""));
  const bare = words.map((word) => (/\d/.test(word) ? word : word.replace(/^(id|node|vertex|name)+|(id|node|vertex|name)+$/g, "")));
  const pairs = ENDS.map((pair) => pair.split(" ").map((word) => bare.indexOf(word))).filter((ends) => !ends.includes(-1));
  const holdVertices = (/** @type {number[]} */ ends) => rows.filter((row) => NO_VERTEX.test(row[ends[0]]?.slice(0, 200) ?? "")).length <= rows.length / 4;
  return pairs.filter(holdVertices).some((ends) => headings.length <= 3 || words.includes("weight") || shareVertices(rows, ends));
}

/** @param {string} sample */
function listsEdges(sample) {
  const lines = sample.split(/[\r\n]+/).map((line) => line.trim()).filter((line) => line && !/^([#%]|\/\/|sep=)/.test(line));
  const delimiter = ["\t", ";", "|", ","].find((mark) => lines[0]?.includes(mark)) ?? /\s+/;
  const rows = lines.map((line) => line.split(delimiter).map((cell) => cell.replace(/^[\s"]+|[\s"]+$/g, "")));
  if (rows.length < 2) return false;
  if (headsEdges(rows[0], rows.slice(1))) return true;
  const arePairs = rows.every((row) => row.length >= 2 && row.length <= 3 && /^\d+$/.test(row[0]) && /^\d+$/.test(row[1]));
  return arePairs && shareVertices(rows, [0, 1]);
}

/** @param {string} sample */
function isSparseSquareMatrix(sample) {
  const [rows, columns] = /^[ \t]*(\d+)\s+(\d+)/m.exec(sample)?.slice(1) ?? [];
  return /^%%MatrixMarket\s+matrix\s+coordinate\s+(pattern|real|integer)/i.test(sample) && rows === columns;
}

/**
 * @param {File} file
 * @param {boolean} isAlone Several square matrices are more often a family to be signed.
 */
async function isGraph(file, isAlone) {
  if (GRAPH_NAME.test(file.name.replace(/\.gz$/i, ""))) return true;
  // What is wrong with a file is for the server to say.
  const sample = await sampleOf(file).catch(() => "");
  if (sample.startsWith("%%MatrixMarket")) return isAlone && isSparseSquareMatrix(sample);
  return !/\.hgr(\.gz)?$/i.test(file.name) && (GRAPH_MARKS.some((mark) => mark.test(sample)) || listsEdges(sample));
}

/**
 * A layout, or none if the user has to say.
 * @param {File[]} files
 */
export async function likelyLayout(files) {
  const graphs = await Promise.all(files.map((file) => isGraph(file, files.length === 1)));
  if (graphs.every(Boolean)) return "edges";
  return files.length === 1 && TABLE_NAME.test(files[0].name.replace(/\.gz$/i, "")) ? "table" : "";
}
