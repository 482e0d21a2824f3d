/** A request that changes something has left, and no answer has come back. */
export class LostAnswerError extends Error {}

/** What a proxy answers when it has lost the service's own answer. */
const GATEWAY_STATUSES = [502, 504];

/** The idempotency key of each URL whose latest POST has no answer yet. */
const unanswered = new Map<string, string>();

// A page on plain HTTP has no `crypto.randomUUID`.
const randomKey = () => crypto.getRandomValues(new Uint32Array(4)).join('-');

async function sendForAnswer(request: Request): Promise<Response> {
  try {
    const response = await fetch(request);
    // The connection can also break in the middle of the body.
    await response.clone().arrayBuffer();
    if (!GATEWAY_STATUSES.includes(response.status)) return response;
  } catch (error) {
    if (request.signal.aborted) throw error;
  }
  throw new LostAnswerError();
}

/**
 * A `fetch` under which no create is carried out twice. A POST keeps its idempotency key until it
 * has an answer, so the service knows a retry, even one with other values, for what it is.
 */
export const sendOnce: typeof fetch = async (input, options) => {
  const request = new Request(input, options);
  const { method, url, headers } = request;
  if (method === 'GET') return fetch(request);
  // What a lost answer told of may be the very thing that goes.
  if (method === 'DELETE') unanswered.clear();
  if (method !== 'POST') return sendForAnswer(request);

  const key = unanswered.get(url) ?? randomKey();
  unanswered.set(url, key);
  headers.set('idempotency-key', key);
  const response = await sendForAnswer(request);
  unanswered.delete(url);
  return response;
};
