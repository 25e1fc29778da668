// Requests to the station, which fail with words that a person can read.

export const NO_ANSWER = "The station does not answer.";

/** @param {string} url */
export async function get(url, limitMs = 120_000) {
  const response = await fetch(url, { signal: AbortSignal.timeout(limitMs) }).catch(() => {
    throw new Error(NO_ANSWER);
  });
  if (response.ok) return response;
  // The station gives its reason as plain text. Anything else comes from a proxy.
  const isOwn = response.headers.get("content-type")?.startsWith("text/plain");
  const reason = isOwn ? (await response.text()).trim() : "";
  if (!reason) throw new Error(`${NO_ANSWER} A proxy reports error ${response.status}.`);
  throw new Error(`${reason[0].toUpperCase()}${reason.slice(1)}.`);
}

/** @param {unknown} error */
export function reasonOf(error) {
  return error instanceof Error && error.name === "Error" ? error.message : NO_ANSWER;
}
