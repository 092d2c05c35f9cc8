// Cuts the `problem` out of a job's JSON, byte for byte, and off the page's thread, since a job can be huge.

const [QUOTE, BACKSLASH, COLON, COMMA, OPEN, CLOSE, OPEN_LIST, CLOSE_LIST] = new TextEncoder().encode('"\\:,{}[]');

/**
 * @param {Blob} job Valid JSON, as the server has accepted it.
 * @returns {Promise<Blob | null>}
 */
async function problemOf(job) {
  const bytes = new Uint8Array(await job.arrayBuffer());
  let depth = 0;
  let lastString = 0;
  let start = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      lastString = at++;
      while (at < bytes.length && bytes[at] !== QUOTE) at += bytes[at] === BACKSLASH ? 2 : 1;
    } else if (depth === 1 && byte === COLON) {
      if (JSON.parse(new TextDecoder().decode(bytes.subarray(lastString, at))) === "problem") start = at + 1;
    } else if (depth === 1 && start > 0 && (byte === COMMA || byte === CLOSE)) {
      return job.slice(start, at);
    } else if (byte === OPEN || byte === OPEN_LIST) {
      depth++;
    } else if (byte === CLOSE || byte === CLOSE_LIST) {
      depth--;
    }
  }
  return null;
}

onmessage = async ({ data }) => postMessage(await problemOf(data).catch(() => null));
